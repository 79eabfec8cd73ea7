"""The cheapest system or pathway, with every technology at its own cost and nothing forced."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import xarray as xr
from pyomo.common.gc_manager import PauseGC

from system_model.conflicts import InfeasibleError, explain_conflict
from system_model.inputs import PowerSystem
from system_model.ledger import SizeKey
from system_model.pathway import Pathway
from system_model.program import Program, build_program
from system_model.solution import Solution
from system_model.solvers.choice import HIGHS, Solver
from system_model.vintages import PathwayLedger, build_pathway

Built = Mapping[tuple[int, SizeKey], float]  # by vintage and size


def solve_system(system: PowerSystem, solver: Solver = HIGHS) -> xr.Dataset:
    program = build_program(system, None, solver)
    return program.read(optimum_of(program))


def solve_pathway(pathway: Pathway, solver: Solver = HIGHS) -> dict[int, xr.Dataset]:
    """Give the results of each period."""
    if not pathway.is_myopic:
        program = build_program(pathway, None, solver)
        solution = optimum_of(program)
        return {period: program.ledger.read(solution, period) for period in pathway.periods}
    planner, results = MyopicPlanner(pathway, None, solver), {}
    built: Built = {}
    for period in pathway.periods:
        solution, built = planner.plan(period, built, optimum_of)
        results[period] = planner.program(period).ledger.read(solution, period)
    return results


def optimum_of(program: Program[Any]) -> Solution:
    if (solution := program.solve()) is None:
        raise InfeasibleError(explain_conflict(program))
    return solution


class MyopicPlanner:
    """Plans each period as if it lasted for ever, with what the earlier ones have built."""

    def __init__(self, pathway: Pathway, forced_awe: str | None, solver: Solver) -> None:
        self._pathway, self._forced_awe, self._solver = pathway, forced_awe, solver
        self._programs: dict[int, Program[PathwayLedger]] = {}

    def program(self, period: int) -> Program[PathwayLedger]:
        if period not in self._programs:
            earlier = [self.program(year).ledger for year in self._pathway.periods if year < period]
            with PauseGC():
                ledger = build_pathway(self._pathway, self._forced_awe, [period], earlier)
                self._programs[period] = Program(ledger, self._solver)
        return self._programs[period]

    def plan(
        self, period: int, built: Built, solve: Callable[[Program[Any]], Solution]
    ) -> tuple[Solution, Built]:
        """Solve one period after what was `built` before it, and add what it builds to that.

        Plant that is just enough leaves the prices open, and rounding could make it too little or
        too much. So each earlier build may move by the least amount that the solver can tell.
        Forced AWE is free and would always grow, so it only leaves that much room on its land.
        """
        program = self.program(period)
        builds, solver = program.ledger.builds, program.solver
        sizes = np.array(list(built.values()))
        play = sizes.clip(max=solver.resolution * solver.matrix.scale)
        is_forced = np.array(
            [key[1] == self._forced_awe and key[0] != "" for _, key in built], bool
        )
        most = sizes + np.where(is_forced, -play, play)
        program.hold([builds[key].variable for key in built], sizes - play, most)
        solution = solve(program)
        new = [key for key in builds if key[0] == period]
        sizes = solution.each_value(builds[key].variable for key in new)
        return solution, {**built, **dict(zip(new, sizes.tolist(), strict=True))}
