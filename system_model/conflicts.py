"""Why a program is infeasible, in terms of the limits that its user set."""

from contextlib import ExitStack
from typing import Any

import numpy as np

from system_model.inputs import PowerSystem
from system_model.program import Program
from system_model.technologies import Solar, Storage, Wind


class InfeasibleError(RuntimeError):
    """No system meets the limits; the message says which of them conflict."""


def explain_conflict(program: Program[Any], forced: str | None = None) -> str:
    """Name limits that cannot all hold, though they can once any one of them is relaxed.

    This is a deletion filter: a group of limits stays relaxed if the rest still conflict without
    it, and is otherwise halved. `forced` describes what a sweep holds fixed.
    """
    conflicting, ledger, groups = [], program.ledger, [program.ledger.limits]
    with ExitStack() as relaxed:
        while groups and (limits := groups.pop()):
            rows = [row for limit in limits for row in limit.rows]
            with program.relaxed(rows):
                is_needed = program.solver.has_solution()
            if not is_needed:
                relaxed.enter_context(program.relaxed(rows))
            elif len(limits) == 1:
                conflicting.append(limits[0].description)
            else:
                groups += [limits[len(limits) // 2 :], limits[: len(limits) // 2]]
    context = f"with {forced}, " if forced else ""
    if not conflicting:
        first, *others = ledger.parts
        period = "" if others or first.period is None else f" in {first.period}"
        step = "" if others else _idle_step(first.system)
        markets = ", or let more be imported" if _has_markets(first.system) else ""
        return f"{context}demand cannot be met{period}{step}; add firm plant or storage{markets}"
    return (
        f"{context}no system meets demand within {' and '.join(conflicting)}; "
        f"ease {'that' if len(conflicting) == 1 else 'one of these'}, or offer other plant"
    )


def _has_markets(system: PowerSystem) -> bool:
    return any(region.markets for region in system.regions.values())


def _idle_step(system: PowerSystem) -> str:
    """Name the first step with demand in which the weather gives nothing, if there is one."""
    if len(system.regions) > 1 or system.first_region.flexible_demand or _has_markets(system):
        return ""
    region = system.first_region
    series = region.series
    idle = series["demand_mw"].to_numpy() > 0
    for name in region.of_kind(Wind):
        idle &= region.wind_factor(name).max("wind_class").to_numpy() == 0
    if region.of_kind(Solar):
        idle &= series["solar_factor"].to_numpy() == 0
    if region.of_kind(Storage) or not idle.any():
        return ""
    first = np.datetime_as_string(series["time"].to_numpy()[idle][0], "m")
    return f" at {first}, when no technology can generate"
