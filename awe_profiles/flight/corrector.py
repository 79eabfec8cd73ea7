"""Newton's method from a nearby solution: sequential quadratic programming.

An interior-point method crawls when a warm start changes which limits bind. Here each iteration
condenses the dynamics away and solves the small dense quadratic program that is left exactly, so a
few iterations suffice. It may give up, and then IPOPT takes over.
"""

from collections.abc import Callable
from dataclasses import dataclass

import casadi as ca
import numpy as np
from scipy import sparse

from awe_profiles.flight.buffered import Buffered
from awe_profiles.flight.condensing import Condensed, Layout
from awe_profiles.flight.quadratic import QuadraticModel
from awe_profiles.flight.stages import Program

FEASIBLE = 1e-4  # the largest violation of a scaled constraint that counts as none
_LEAST_GAIN = 3e-4  # in the objective: 0.003 % of rated power
_ITERATIONS, _TRIALS, _SECOND_ORDER_CORRECTIONS = 30, 6, 3
_FIRST_DAMPING, _LEAST_DAMPING, _CONVERGED_DAMPING = 4e-3, 1e-4, 2e-2
_BINDING_FORCE = 1e-3  # an interior-point start has small multipliers on every limit


@dataclass(frozen=True)
class Iterate:
    """Primal and dual values, in CasADi's convention."""

    x: np.ndarray
    lam_x: np.ndarray
    lam_g: np.ndarray


@dataclass(frozen=True)
class _Point:
    """The program's values at one set of variables. A limit is broken where its excess is > 0."""

    x: np.ndarray
    parameters: np.ndarray
    cost: float
    constraints: np.ndarray
    defects: np.ndarray
    excess: np.ndarray

    @property
    def violation(self) -> float:
        return float(max(np.abs(self.defects).max(), self.excess.max()))

    def merit(self, multipliers: np.ndarray, forces: np.ndarray) -> float:
        """The cost plus an exact penalty: each violation is priced above its multiplier."""
        defects = np.sum((2 * np.abs(multipliers) + 0.01) * np.abs(self.defects))
        return float(self.cost + defects + (2 * forces + 0.05) @ np.maximum(self.excess, 0))


class Corrector:
    """Solves one periodic program for any parameters."""

    def __init__(self, program: Program, layout: Layout, bounds: dict[str, np.ndarray]) -> None:
        self._layout = layout
        problem, derivatives = program.problem, program.derivatives
        self._values = Buffered(ca.Function("values", problem, ["x", "p"], ["f", "g"]))
        self._gradient = Buffered(derivatives["grad_f"])
        self._jacobian = Buffered(derivatives["jac_g"])
        self._hessian = Buffered(derivatives["hess_lag"])

        # Constraints and variables are stacked, so that a bound is a row like any other.
        lower, upper = np.r_[bounds["lbg"], bounds["lbx"]], np.r_[bounds["ubg"], bounds["ubx"]]
        below = np.flatnonzero((lower < upper) & np.isfinite(lower))
        above = np.flatnonzero((lower < upper) & np.isfinite(upper))
        self._rows = np.r_[below, above]
        self._signs = np.r_[-np.ones(len(below)), np.ones(len(above))]
        self._limits = np.r_[lower[below], upper[above]]

        # Each iteration's matrices are gathered from [0, the nonzeros, 1] by these numbers.
        jacobian = _numbered(derivatives["jac_g"].sparsity_out(1))
        stages = zip(layout.defects, layout.stage_columns(), strict=True)
        self._blocks = np.array([jacobian[rows][:, columns].toarray() for rows, columns in stages])
        ones = sparse.eye_array(jacobian.shape[1], dtype=int) * (jacobian.nnz + 1)
        self._normals = sparse.vstack([jacobian, ones], format="csr")[self._rows]
        triangle = _numbered(derivatives["hess_lag"].sparsity_out(0))
        self._symmetric = triangle.maximum(triangle.T).tocsr()

    def solve(
        self, start: Iterate, parameters: np.ndarray, good_enough: Callable[[np.ndarray], bool]
    ) -> Iterate | None:
        """The optimum, or the first point whose constraint values are `good_enough`; else None."""
        try:
            with np.errstate(all="ignore"):
                return self._iterate(start, parameters, good_enough)
        except (ArithmeticError, ValueError, np.linalg.LinAlgError):
            return None

    def _iterate(
        self, start: Iterate, parameters: np.ndarray, good_enough: Callable[[np.ndarray], bool]
    ) -> Iterate | None:
        point, lam_g, damping = self._point(start.x, parameters), start.lam_g, _FIRST_DAMPING
        binding = self._signs * np.r_[lam_g, start.lam_x][self._rows] > _BINDING_FORCE
        for _ in range(_ITERATIONS):
            model = self._model(point, lam_g, binding)
            for _ in range(_TRIALS):
                step, forces, gain_left = model.step(point.defects, point.excess, damping)
                pull = model.gradient + model.hessian @ step + forces @ model.normals
                multipliers = model.condensed.multipliers(pull)
                trial, success = self._try(model, point, step, damping, (multipliers, forces))
                if success > 0:
                    break
                damping *= 5
            else:
                return None

            point, binding = trial, forces > 0
            stacked = np.bincount(self._rows, self._signs * forces, len(lam_g) + len(point.x))
            lam_g, lam_x = np.split(stacked, [len(lam_g)])
            lam_g[self._layout.defects] = multipliers
            converged = gain_left < _LEAST_GAIN and damping <= _CONVERGED_DAMPING
            if point.violation < FEASIBLE and (converged or good_enough(point.constraints)):
                return Iterate(point.x, lam_x, lam_g)
            if success > 0.5:
                damping = max(damping / 4, _LEAST_DAMPING)
        return None

    def _model(self, point: _Point, lam_g: np.ndarray, binding: np.ndarray) -> QuadraticModel:
        at = (point.x, point.parameters)
        jacobian = np.r_[0, self._jacobian(*at)[1], 1]
        return QuadraticModel(
            Condensed(self._layout, jacobian[self._blocks]),
            self._gradient(*at)[1],
            _filled(self._symmetric, np.r_[0, self._hessian(*at, 1, lam_g)[0]]),
            sparse.diags_array(self._signs) @ _filled(self._normals, jacobian),
            binding,
        )

    def _try(
        self,
        model: QuadraticModel,
        point: _Point,
        step: np.ndarray,
        damping: float,
        duals: tuple[np.ndarray, np.ndarray],
    ) -> tuple[_Point, float]:
        """The point that the step leads to, and its gain in merit over the predicted one.

        A straight step leaves the curved constraints, so it is bent back to them a few times.
        """
        before = point.merit(*duals)
        curving = max(step @ (model.hessian @ step), 0) / 2
        predicted = max(before - point.cost - model.gradient @ step - curving, _LEAST_GAIN / 10)
        best = self._point(point.x + step, point.parameters)
        for _ in range(_SECOND_ORDER_CORRECTIONS):
            on_course = before - best.merit(*duals) > 0.8 * predicted
            if best.violation < FEASIBLE / 3 or (on_course and best.violation > 30 * FEASIBLE):
                break
            defects = best.defects - model.condensed.defect_change(step)
            try:
                step = model.step(defects, best.excess - model.normals @ step, damping)[0]
            except ArithmeticError:
                break
            bent = self._point(point.x + step, point.parameters)
            if not bent.merit(*duals) < best.merit(*duals):
                break
            best = bent
        # Close to the optimum the gain drowns in the penalty's noise; the step is still good.
        noise = _LEAST_GAIN if predicted < _LEAST_GAIN else 0
        return best, (before - best.merit(*duals) + noise) / predicted

    def _point(self, x: np.ndarray, parameters: np.ndarray) -> _Point:
        cost, constraints = self._values(x, parameters)
        excess = self._signs * (np.r_[constraints, x][self._rows] - self._limits)
        return _Point(
            x, parameters, cost[0], constraints, constraints[self._layout.defects], excess
        )


def _numbered(pattern: ca.Sparsity) -> sparse.csr_array:
    numbers = np.arange(1, pattern.nnz() + 1)
    return sparse.csc_array((numbers, pattern.row(), pattern.colind()), pattern.shape).tocsr()


def _filled(numbered: sparse.csr_array, values: np.ndarray) -> sparse.csr_array:
    structure = (numbered.indices, numbered.indptr)
    return sparse.csr_array((values[numbered.data], *structure), numbered.shape)
