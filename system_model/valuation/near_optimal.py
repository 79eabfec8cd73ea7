"""The least and the most AWE among the systems that cost nearly the least.

    minimise or maximise the capacity of AWE,   with   cost <= (1 + slack) x least cost

Each bound is a solve of its own, so those of two regions or periods need not hold together.
"""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from system_model.pathway import Plan
from system_model.planning import optimum_of
from system_model.program import build_program
from system_model.solvers.choice import Solver
from system_model.solvers.matrix import SolverError
from system_model.valuation.points import Progress

_BOUNDS = {"least_mw": 1, "most_mw": -1}


def near_optimal_bounds(
    plan: Plan, awe: str, slacks: Sequence[float], solver: Solver, progress: Progress
) -> pd.DataFrame:
    """Give a row for each period, region and slack. The region is empty for their sum."""
    program = build_program(plan, None, solver)
    optimum, groups = optimum_of(program), dict[tuple[int | None, str], list[Any]]()
    for ledger in program.ledger.parts:
        hosts = ledger.system.with_technology(awe)
        sizes = {place: [ledger.regions[place].block.capacity[awe]] for place in hosts}
        if len(hosts) > 1:
            sizes = {"": [size for (size,) in sizes.values()]} | sizes
        groups |= {(ledger.period, place): variables for place, variables in sizes.items()}

    rows: list[dict[str, Any]] = []
    label, count = f"near-optimal bounds of {awe}", len(groups) * len(slacks)
    for (period, place), variables in groups.items():
        for slack in slacks:
            progress(label, len(rows), count)
            most_eur = optimum.cost_eur + slack * abs(optimum.cost_eur)
            row = {"period": period, "region": place, "slack": slack}
            row["optimal_mw"] = optimum.each_value(variables).sum()
            for bound, sign in _BOUNDS.items():
                if (solution := program.extreme(variables, sign, most_eur)) is None:
                    raise SolverError(f"no system was found within a slack of {slack:g}; raise it")
                row[bound] = solution.each_value(variables).sum()
            rows.append(row | {"least_cost_eur": optimum.cost_eur})
    progress(label, count, count)
    return pd.DataFrame(rows)
