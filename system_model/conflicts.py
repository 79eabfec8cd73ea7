"""Why a program is infeasible, in terms of the limits that its user set."""

from contextlib import ExitStack
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from system_model.inputs import PowerSystem
from system_model.network_ledger import NetworkLedger
from system_model.parameters import readable
from system_model.program import Program
from system_model.technologies import Solar, Storage, Wind

_ROUNDING = 1e-5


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
    if not conflicting and isinstance(ledger, NetworkLedger):
        return context + _imbalance(program)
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


def _imbalance(program: Program[NetworkLedger]) -> str:
    """Find the least power that a network lacks or has to spare, and say where and when."""
    matrix, network = program.solver.current(), program.ledger.network
    rows, (lower, upper) = matrix.demand_rows, matrix.column_bounds
    slack = sparse.eye_array(matrix.coefficients.shape[0], format="csc")[:, rows]
    ones = np.ones(2 * len(rows))
    eased = replace(
        matrix,
        coefficients=sparse.hstack([matrix.coefficients, slack, -slack], "csr"),
        costs=np.append(0 * matrix.costs, ones),
        column_bounds=(np.append(lower, 0 * ones), np.append(upper, np.inf * ones)),
    )
    if (optimum := program.choice.load(eased).solve()) is None:
        return (
            "the network is infeasible even if its electricity need not balance; look at the loads "
            "of its other buses, at fixed set points, and at minima that exceed their maxima"
        )
    short_mw, spare_mw = optimum.values[len(lower) :].reshape(2, -1)
    is_short = short_mw.sum() >= spare_mw.sum()
    power_mw = short_mw if is_short else spare_mw
    steps = network.demand_places[power_mw > _ROUNDING * power_mw.max(), 0]
    step, bus = network.demand_places[power_mw.argmax()]
    place = (
        f"in {len(set(steps)):,} of its snapshots, most at the bus '{network.buses[bus]}' "
        f"({readable(power_mw.max())} MW at {network.snapshots[step]})"
    )
    if is_short:
        return (
            f"the network is infeasible: it lacks power {place}; let it shed load with "
            "`policy: {lost_load_eur_per_mwh: 10000}`, or make some plant extendable"
        )
    return (
        f"the network is infeasible: it has power that it cannot use {place}; lower the p_min_pu "
        "or the p_set of the plant that must run"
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
