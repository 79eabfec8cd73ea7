"""A Pyomo model held in HiGHS, so that a change of bounds is re-solved from the last basis."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

_STATUS = highspy.HighsModelStatus
# No cost is negative, so the program is never unbounded.
_INFEASIBLE = (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible)
_BROKEN_BY = 1e-6
_TIE_BREAKING_COST = 1e-3


class SolverError(RuntimeError):
    """HiGHS ended with neither an optimum nor a proof that there is none."""


class WarmSolver:
    """Compiles the model once. Rows of `lazy` constraints reach HiGHS only once they are broken.

    Among equal optima it prefers one in which the `sparing` variables are small.
    """

    def __init__(
        self,
        model: pyo.ConcreteModel,
        lazy: Iterable[pyo.Constraint] = (),
        sparing: Iterable[Any] = (),
    ) -> None:
        form = LinearStandardFormCompiler().write(
            model, format=StandardFormFormat.MIXED_STANDARD_FORM
        )
        self._column_of = {id(variable): column for column, variable in enumerate(form.columns)}
        self._row_of = {id(entry.constraint): row for row, entry in enumerate(form.rows)}
        self._matrix, self._costs = form.A.tocsr(), form.c.toarray()[0]
        sides = np.array([int(entry.bound_type) for entry in form.rows])
        self._lower = np.where(sides <= 0, form.rhs, -np.inf)
        self._upper = np.where(sides >= 0, form.rhs, np.inf)
        self._place = np.full(len(sides), -1)  # of each row in HiGHS, or -1

        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        lower, upper = np.array([variable.bounds for variable in form.columns], float).T
        self._bounds = (
            np.where(np.isnan(lower), -np.inf, lower),
            np.where(np.isnan(upper), np.inf, upper),
        )
        self._highs.addVars(len(lower), *self._bounds)
        self._tie_costs = self._costs.copy()
        self._tie_costs[self._columns(sparing)] += _TIE_BREAKING_COST
        self._highs.changeObjectiveOffset(float(form.c_offset[0]))
        self._set_costs(self._costs)
        waiting = [self._rows(constraint.values()) for constraint in lazy]
        self._pass_rows(np.setdiff1d(np.arange(len(sides)), np.concatenate([[], *waiting])))
        self._values = self._duals = np.zeros(0)

    def solve(self) -> bool:
        """Whether there is an optimum, with every lazy row held."""
        if not np.array_equal(self._tie_costs, self._costs):
            # The true costs then start from this basis, and leave it only if it is not optimal.
            self._set_costs(self._tie_costs)
            self._solve_with_lazy_rows()
            self._set_costs(self._costs)
        return self._solve_with_lazy_rows()

    @property
    def cost(self) -> float:
        return float(self._highs.getObjectiveValue())

    def values(self, variable: pyo.Var) -> np.ndarray:
        """Flat, in the order of the variable's index."""
        return self._values[self._columns(variable.values())]

    def duals(self, constraint: pyo.Constraint) -> np.ndarray:
        """The change of cost per unit of each row's right-hand side."""
        return self._duals[self._rows(constraint.values())]

    def set_bounds(self, constraint: pyo.Constraint, lower: float, upper: float) -> None:
        """Move the bounds of a constraint of one row."""
        self._set_row_bounds(self._rows([constraint]), lower, upper)

    @contextmanager
    def lifted(self, constraints: Iterable[Any]) -> Iterator[None]:
        """For a while, these rows have no upper bound."""
        rows = self._rows(constraints)
        lower, upper = self._lower[rows], self._upper[rows]
        self._set_row_bounds(rows, lower, np.inf)
        try:
            yield
        finally:
            self._set_row_bounds(rows, lower, upper)

    def _solve_with_lazy_rows(self) -> bool:
        while self._run():
            solution = self._highs.getSolution()
            self._values = np.clip(solution.col_value, *self._bounds)  # within rounding error
            activity = self._matrix @ self._values
            broken = np.maximum(activity - self._upper, self._lower - activity) > _BROKEN_BY
            rows = np.flatnonzero(broken & (self._place < 0))
            if not len(rows):
                self._duals = np.append(solution.row_dual, 0)[self._place]
                return True
            self._pass_rows(rows)
        return False

    def _run(self) -> bool:
        # Interior point wins from cold; its crossover gives the basis, and exact duals.
        methods = ("simplex", "ipm") if self._highs.getBasis().valid else ("ipm", "simplex")
        for method in methods:
            self._highs.setOptionValue("solver", method)
            self._highs.run()
            status = self._highs.getModelStatus()
            if status == _STATUS.kOptimal or status in _INFEASIBLE:
                return bool(status == _STATUS.kOptimal)
            self._highs.clearSolver()
        raise SolverError(f"HiGHS ended with '{self._highs.modelStatusToString(status)}'")

    def _columns(self, variables: Iterable[Any]) -> np.ndarray:
        return np.array([self._column_of[id(variable)] for variable in variables], int)

    def _rows(self, constraints: Iterable[Any]) -> np.ndarray:
        return np.array([self._row_of[id(constraint)] for constraint in constraints], int)

    def _set_costs(self, costs: np.ndarray) -> None:
        self._highs.changeColsCost(len(costs), np.arange(len(costs)), costs)

    def _set_row_bounds(
        self, rows: np.ndarray, lower: float | np.ndarray, upper: float | np.ndarray
    ) -> None:
        self._lower[rows], self._upper[rows] = lower, upper
        for row in rows:
            self._highs.changeRowBounds(self._place[row], self._lower[row], self._upper[row])

    def _pass_rows(self, rows: np.ndarray) -> None:
        self._place[rows] = self._highs.getNumRow() + np.arange(len(rows))
        part = self._matrix[rows]
        bounds = (self._lower[rows], self._upper[rows])
        status = self._highs.addRows(
            len(rows), *bounds, part.nnz, part.indptr[:-1], part.indices, part.data
        )
        if status == highspy.HighsStatus.kError:
            raise SolverError("HiGHS refused the model; look for inputs of an absurd size")
