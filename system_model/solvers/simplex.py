"""A matrix held in HiGHS, which keeps its basis from one solve to the next.

Another share or capacity is solved by dual simplex from the last basis, and another cost of AWE by
primal simplex. Where optima tie, each point is first solved with a small cost on charging, trade,
delay and other free plant, so that curtailment does not depend on the path of the solver.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import highspy
import numpy as np

from system_model.solvers.matrix import (
    Bound,
    Matrix,
    MatrixSolver,
    Optimum,
    Options,
    SolverError,
    UnboundedError,
)

_STATUS = highspy.HighsModelStatus
_BROKEN_BY = 1e-6
# After a change of costs alone the primal method goes on, where the dual one would start over.
_PRIMAL_OR_DUAL = {"simplex_strategy": 0}
_PRICING, _DEVEX, _STEEPEST_EDGE = "simplex_dual_edge_weight_strategy", 1, 2
_MOST_ITERATIONS = "simplex_iteration_limit"
_DEVEX_ITERATIONS = 1500


def highs_with(options: Options) -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    for name, value in options.items():
        if highs.setOptionValue(name, str(value)) == highspy.HighsStatus.kError:
            raise ValueError(f"HiGHS has no option {name} that takes {value!r}; see its manual")
    return highs


class Simplex(MatrixSolver):
    """Each solve starts from the last one's basis. Lazy rows reach HiGHS once they are broken."""

    def __init__(self, matrix: Matrix, options: Options) -> None:
        super().__init__(matrix)
        self._options, self._highs = options, highs_with({**_PRIMAL_OR_DUAL, **options})
        row_count, column_count = self.coefficients.shape
        self._costs_in_highs = np.zeros(column_count)
        self._row_in_highs = np.full(row_count, -1)  # -1 for a lazy row that it does not have yet
        self._highs.addVars(column_count, *self._column_bounds)
        self._pass_rows(np.setdiff1d(np.arange(row_count), matrix.lazy_rows))
        self._solution = self._highs.getSolution()  # of the last solve

    def set_row_bounds(self, rows: np.ndarray, lower: Bound, upper: Bound) -> None:
        was_fixed = np.equal(*self._row_bounds[:, rows])
        super().set_row_bounds(rows, lower, upper)
        duals = self._duals()[rows] if was_fixed.any() and self._solution.dual_valid else 0
        bounds = self._row_bounds[:, rows]
        for sides in (_binding(duals, *bounds), bounds):
            for row, least, most in zip(self._row_in_highs[rows], *sides, strict=True):
                if row >= 0:
                    self._highs.changeRowBounds(row, least, most)

    def set_column_bounds(self, columns: np.ndarray, lower: Bound, upper: Bound) -> None:
        super().set_column_bounds(columns, lower, upper)
        self._pass_column_bounds(columns, *self._column_bounds[:, columns])

    def add_row(self, coefficients: np.ndarray, lower: float, upper: float) -> int:
        row = super().add_row(coefficients, lower, upper)
        self._row_in_highs = np.append(self._row_in_highs, -1)
        self._pass_rows(np.array([row]))
        return row

    def basis(self) -> highspy.HighsBasis | None:
        return None if "solver" in self._options else self._highs.getBasis()

    def return_to(self, basis: highspy.HighsBasis) -> None:
        """Rows that came after the basis are slack in it. A solve gives it its duals again."""
        later_rows = self._highs.getNumRow() - len(basis.row_status)
        basis.row_status = basis.row_status + [highspy.HighsBasisStatus.kBasic] * later_rows
        self._highs.setBasis(basis)
        self._restart_clock()
        self._run()

    def _solve_scaled(self) -> Optimum | None:
        self._restart_clock()
        self._pass_costs(self.costs + self._tie_costs)
        if (optimum := self._optimum()) is None or not self._tie_costs.any():
            return optimum
        # The true costs start from that basis, and leave it only if it is not optimal.
        with self._excursion():
            self._pass_costs(self.costs)
            return self._optimum()

    def _restart_clock(self) -> None:
        """Let the option `time_limit` count from here, since HiGHS's own clock never restarts."""
        if "time_limit" in self._options:
            limit_s = self._highs.getRunTime() + float(self._options["time_limit"])
            self._highs.setOptionValue("time_limit", limit_s)

    @contextmanager
    def _excursion(self) -> Iterator[None]:
        """Restore the costs and the basis after what is solved within."""
        costs, basis, rows = self._costs_in_highs, self._highs.getBasis(), self._highs.getNumRow()
        yield
        self._pass_costs(costs)
        if rows == self._highs.getNumRow() and self._highs.getInfo().simplex_iteration_count:
            self._highs.setBasis(basis)

    def _values(self) -> np.ndarray:
        return np.array(self._solution.col_value[: len(self.costs)])

    def _duals(self) -> np.ndarray:
        duals = np.zeros(self._highs.getNumRow() + 1)  # 0 for rows that the last solve lacked
        solved = self._solution.row_dual
        duals[: len(solved)] = solved
        return duals[self._row_in_highs]

    def _optimum(self, by_simplex: bool = False) -> Optimum | None:
        """Solve, and add the lazy rows that are broken, until none is."""
        lower, upper = self._row_bounds
        while self._run(by_simplex):
            values = self._values()
            activity = self.coefficients @ values
            broken = np.maximum(activity - upper, lower - activity) > _BROKEN_BY
            if not len(rows := np.flatnonzero(broken & (self._row_in_highs < 0))):
                return Optimum(values, self._duals())
            self._pass_rows(rows)
        return None

    def _run(self, by_simplex: bool = False) -> bool:
        """Solve the rows that HiGHS has so far, and tell whether they have an optimum."""
        # Interior point wins from cold; its crossover gives the basis, and exact duals.
        is_warm = by_simplex or self._highs.getBasis().valid
        methods = ["simplex", "ipm"] if is_warm else ["ipm", "simplex"]
        for method in [self._options["solver"]] if "solver" in self._options else methods:
            status = self._run_by(method)
            if status in (_STATUS.kOptimal, _STATUS.kInfeasible):
                self._solution = self._highs.getSolution()
                return bool(status == _STATUS.kOptimal)
            if status == _STATUS.kUnbounded:
                raise UnboundedError("the cost has no lower bound")
            self._highs.clearSolver()
        raise SolverError(f"HiGHS ended with '{self._highs.modelStatusToString(status)}'")

    def _run_by(self, method: float | str) -> highspy.HighsModelStatus:
        """Try Devex pricing first: steepest edge's weights cost more than a short solve."""
        patience = _DEVEX_ITERATIONS if self._highs.getBasis().valid else highspy.kHighsIInf
        for pricing, iterations in [(_DEVEX, patience), (_STEEPEST_EDGE, highspy.kHighsIInf)]:
            defaults = {"solver": method, _PRICING: pricing, _MOST_ITERATIONS: iterations}
            for name, value in defaults.items():
                self._highs.setOptionValue(name, str(self._options.get(name, value)))
            _use_threads(self._highs)
            self._highs.run()
            if (status := self._highs.getModelStatus()) != _STATUS.kIterationLimit:
                break
        return status

    def _pass_costs(self, costs: np.ndarray) -> None:
        changed = np.flatnonzero(costs != self._costs_in_highs)
        self._highs.changeColsCost(len(changed), changed, costs[changed])
        self._costs_in_highs = costs.copy()

    def _pass_column_bounds(self, columns: np.ndarray, *bounds: np.ndarray) -> None:
        duals = np.array(self._solution.col_dual)[columns] if self._solution.dual_valid else 0
        for sides in (_binding(duals, *bounds), bounds):
            self._highs.changeColsBounds(len(columns), columns, *sides)

    def _pass_rows(self, rows: np.ndarray) -> None:
        self._row_in_highs[rows] = self._highs.getNumRow() + np.arange(len(rows))
        part, bounds = self.coefficients[rows], self._row_bounds[:, rows]
        status = self._highs.addRows(
            len(rows), *bounds, part.nnz, part.indptr[:-1], part.indices, part.data
        )
        if status == highspy.HighsStatus.kError:
            raise SolverError("HiGHS refused the model; look for inputs of an absurd size")


def _use_threads(highs: highspy.Highs) -> None:
    """Let HiGHS start its threads anew, since it would refuse another number in one process."""
    if highs.getOptions().threads:
        highspy.Highs.resetGlobalScheduler(True)


def _binding(duals: Bound, lower: np.ndarray, upper: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Keep only the bounds that the duals press on.

    Passed before both, they tell HiGHS on which side to leave what was fixed. On the wrong one the
    basis is not dual feasible, and the dual method starts over.
    """
    return np.where(duals < 0, -np.inf, lower), np.where(duals > 0, np.inf, upper)
