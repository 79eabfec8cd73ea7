"""How one program is moved from one amount of AWE to the next: warm in turn, or each from cold."""

from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from typing import Any, Literal, NoReturn

import numpy as np
import pyomo.environ as pyo

from system_model.conflicts import InfeasibleError, explain_conflict
from system_model.ledger import Target
from system_model.program import Program
from system_model.solution import Solution
from system_model.solvers.matrix import Matrix

# AWE's mean power before curtailment or its capacity, in MW, or its fixed cost in €/MW a year.
Forced = Literal["mean power", "capacity", "cost"]

_NUDGE, _MARGIN = 1e-6, 1e-3  # of mean demand


@dataclass(frozen=True)
class Room:
    """How much AWE the land and its limits allow."""

    capacity_range_mw: tuple[float, float]
    most_mean_power_mw: float
    capacity_factor_range: tuple[float, float]  # over the wind classes
    mean_demand_mw: float  # that AWE's share is of


@dataclass(frozen=True)
class _Waypoint:
    """A solve at a forced mean power, from whose basis a forced capacity may start."""

    mean_power_mw: float
    built_mw: np.ndarray  # of AWE, by class
    basis: object


class Forcing:
    """Holds the energy or the capacity of AWE in a program, and leaves the other free.

    In a pathway that is the AWE of one `vintage`, and none is built in any other period.
    """

    def __init__(self, program: Program[Any], room: Room, vintage: int | None = None) -> None:
        self.program, self._room, self._target = program, room, program.ledger.targets[vintage]
        self._energy_row, self._capacity_row = self._target.energy, self._target.capacity
        self._rows = {"mean power": self._energy_row, "capacity": self._capacity_row}
        self._waypoints: list[_Waypoint] = []
        self._last_built_mw = np.zeros(0)
        self._conflict_at_any_amount = ""  # once known, it spares every other solve

    def solve(self, forced: Forced, amount: float, description: str) -> Solution:
        """Solve from the last basis, or from a better one that was passed on the way."""
        if forced == "cost":
            with self._at_cost(amount):
                return self._remember(self._solve_free())
        self._release()
        if forced == "capacity":
            if start := self._start_for(amount):
                self.program.set_bounds(self._energy_row, start.mean_power_mw, start.mean_power_mw)
                self.program.solver.return_to(start.basis)
            least, most = self._room.capacity_factor_range
            self._enclose(self._energy_row, amount * least, amount * most)
        solutions = []
        for nudged in self.amounts(forced, amount):
            self.program.set_bounds(self._rows[forced], nudged, nudged)
            solutions.append(self.program.solve())
        if (solution := with_first_duals(solutions)) is None:
            self._explain_failure(self._rows[forced], amount, description)
        self._remember(solution)
        if forced == "mean power" and (basis := self.program.solver.basis()) is not None:
            self._waypoints.append(_Waypoint(amount, self._last_built_mw, basis))
        return solution

    def amounts(self, forced: Forced, amount: float, resolutions: float = 1) -> list[float]:
        """List the amounts to solve: first one for the duals, if that differs, and then this.

        At the ends of what may be built the duals are not unique. Those from just inside are of the
        first or the last unit, and hold at the end itself too. That is by at least so many of the
        solver's `resolutions`.
        """
        if forced == "cost":
            return [amount]
        room, solver = self._room, self.program.solver
        least, most = (
            room.capacity_range_mw if forced == "capacity" else (0, room.most_mean_power_mw)
        )
        least_nudge = resolutions * solver.resolution * solver.matrix.scale
        nudge = max(_NUDGE * room.mean_demand_mw, least_nudge)
        nudge = min(nudge, (most - least) / 2)
        return list(dict.fromkeys([float(np.clip(amount, least + nudge, most - nudge)), amount]))

    def matrix(self, forced: Forced, amount: float) -> Matrix:
        """Give the program at one of those amounts, for a solve from cold."""
        forbid_awe(self.program, but=self._target)
        for kind, row in self._rows.items():
            self.program.set_bounds(
                row, *((amount, amount) if kind == forced else (-np.inf, np.inf))
            )
        with self._at_cost(amount if forced == "cost" else 0):
            return self.program.solver.current()

    def value(self, forced: Forced, solution: Solution) -> float:
        """Give the yearly value of one more MW of what is forced."""
        return float(0.0 - solution.duals(self._rows[forced])[0]) / self._target.weight

    def new_mw(self, solution: Solution) -> np.ndarray:
        """Give the AWE that is built, by region and class."""
        return solution.each_value(self._target.new_mw)

    def _at_cost(self, eur_per_mw_year: float) -> AbstractContextManager[None]:
        target = self._target
        return self.program.with_extra_cost(target.new_mw, target.weight * eur_per_mw_year)

    def _start_for(self, capacity_mw: float) -> _Waypoint | None:
        """Find the waypoint of about this capacity, or None if the last solve is a better start.

        Both curves often choose the same classes. How far they differ at the last solution tells
        how far they will here.
        """
        if not self._waypoints:
            return None

        def nearest(total_mw: float) -> _Waypoint:
            return min(self._waypoints, key=lambda point: abs(point.built_mw.sum() - total_mw))

        start, last_mw = nearest(capacity_mw), self._last_built_mw.sum()
        moved_mw = np.abs(nearest(last_mw).built_mw - self._last_built_mw).sum()
        detour_mw = moved_mw + abs(start.built_mw.sum() - capacity_mw)
        return start if detour_mw < abs(last_mw - capacity_mw) else None

    def _release(self) -> None:
        if self._conflict_at_any_amount:
            raise InfeasibleError(self._conflict_at_any_amount)
        forbid_awe(self.program, but=self._target)
        most_mw = self._room.capacity_range_mw[1]
        self._enclose(self._capacity_row, 0, most_mw)
        self._enclose(self._energy_row, 0, most_mw * self._room.capacity_factor_range[1])

    def _enclose(self, row: pyo.Constraint, least: float, most: float) -> None:
        """Set bounds just outside those that the other rows imply, so that they never bind.

        With no bounds at all, a row that was binding would send the dual simplex back to its start.
        """
        margin = _MARGIN * (most + self._room.mean_demand_mw)
        self.program.set_bounds(row, least - margin, most + margin)

    def _solve_free(self) -> Solution:
        self._release()
        if (solution := self.program.solve()) is None:
            self._conflict_at_any_amount = self._conflict(list(self._rows.values()))
            raise InfeasibleError(self._conflict_at_any_amount)
        return solution

    def _conflict(self, free_rows: list[pyo.Constraint], forced: str | None = None) -> str:
        for row in free_rows:  # once limits are relaxed, they imply no bounds
            self.program.set_bounds(row, -np.inf, np.inf)
        return explain_conflict(self.program, forced)

    def _explain_failure(self, row: pyo.Constraint, target: float, description: str) -> NoReturn:
        self._solve_free()  # which fails first if no amount of AWE would do
        self.program.set_bounds(row, target, target)
        others = [other for other in self._rows.values() if other is not row]
        raise InfeasibleError(self._conflict(others, description))

    def _remember(self, solution: Solution) -> Solution:
        self._last_built_mw = self.new_mw(solution)
        return solution


def forbid_awe(program: Program[Any], but: Target | None = None) -> None:
    """Let no AWE be built in any of a program's periods, or in any but one."""
    for target in program.ledger.targets.values():
        if target is not but:
            program.set_bounds(target.capacity, 0, 0)
            program.set_bounds(target.energy, -np.inf, np.inf)


def with_first_duals(solutions: list[Solution | None]) -> Solution | None:
    """Join the solves of one point: the last one's values, and the first one's duals."""
    if (last := solutions[-1]) is None:
        return None
    first = solutions[0] or last
    return replace(
        last,
        row_duals=first.row_duals,
        method=" and ".join(sorted({first.method, last.method})),
        accuracy=tuple(map(max, first.accuracy, last.accuracy)),
    )
