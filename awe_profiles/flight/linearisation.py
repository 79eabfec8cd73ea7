"""A periodic program as Newton's method sees it: values, gradients and quadratic models."""

from dataclasses import dataclass
from functools import cached_property

import casadi as ca
import numpy as np
from scipy import sparse

from awe_profiles.casadi_tools import Buffered, Program
from awe_profiles.flight.condensing import Condensed, Layout
from awe_profiles.flight.quadratic import QuadraticModel

FEASIBLE = 1e-4  # the largest violation of a scaled constraint that counts as none
_LEAST_ACTIVE_MULTIPLIER = 1e-3  # an interior-point solution has small multipliers on every limit


@dataclass(frozen=True)
class Iterate:
    """Primal and dual values, in CasADi's convention, with any model that led to them."""

    x: np.ndarray
    lam_x: np.ndarray
    lam_g: np.ndarray
    model: QuadraticModel | None = None
    induction: float = 0.0  # under which they were solved


@dataclass(frozen=True)
class Duals:
    """The multipliers of the constraints."""

    defects: np.ndarray
    limits: np.ndarray  # never negative


@dataclass(frozen=True)
class Point:
    """The program's values at one set of variables. A limit is broken where its excess is > 0."""

    x: np.ndarray
    parameters: np.ndarray
    constraints: np.ndarray
    defects: np.ndarray
    excess: np.ndarray

    @cached_property
    def violation(self) -> float:
        return float(np.maximum(np.abs(self.defects).max(), self.excess.max()))


class Linearisation:
    """The derivatives of one program within its bounds, for any parameters."""

    def __init__(self, program: Program, layout: Layout, bounds: dict[str, np.ndarray]) -> None:
        self._layout, self._constraints = layout, len(bounds["lbg"])
        problem, derivatives = program.problem, program.derivatives
        self._cost, self._values = (
            Buffered(ca.Function(name, [problem["x"], problem["p"]], [problem[name]]))
            for name in "fg"
        )
        self._gradient = Buffered(program.lagrangian_gradient)
        self._jacobian = Buffered(derivatives["jac_g"])
        self._hessian = Buffered(derivatives["hess_lag"])

        # Constraints and variables are stacked, so that a bound is a row like any other.
        lower, upper = np.r_[bounds["lbg"], bounds["lbx"]], np.r_[bounds["ubg"], bounds["ubx"]]
        below = np.flatnonzero((lower < upper) & np.isfinite(lower))
        above = np.flatnonzero((lower < upper) & np.isfinite(upper))
        self._rows, self._stacked = np.r_[below, above], len(lower)
        self._signs = np.r_[-np.ones(len(below)), np.ones(len(above))]
        self._limits = np.r_[lower[below], upper[above]]

        # A model's matrices are gathered from [0, the nonzeros, 1] by these numbers.
        jacobian = _numbered(derivatives["jac_g"].sparsity_out(1))
        stages = zip(layout.defects, layout.stage_columns(), strict=True)
        self._blocks = np.array([jacobian[rows][:, columns].toarray() for rows, columns in stages])
        ones = sparse.eye_array(jacobian.shape[1], dtype=int) * (jacobian.nnz + 1)
        self._normals = sparse.vstack([jacobian, ones], format="csr")[self._rows]
        self._normal_signs = self._signs.repeat(np.diff(self._normals.indptr))
        triangle = _numbered(derivatives["hess_lag"].sparsity_out(0))
        self._symmetric = triangle.maximum(triangle.T).tocsr()

    def point(self, x: np.ndarray, parameters: np.ndarray) -> Point:
        (constraints,) = self._values(x, parameters)
        excess = self._signs * (np.concatenate([constraints, x])[self._rows] - self._limits)
        return Point(x, parameters, constraints, constraints[self._layout.defects], excess)

    def cost(self, point: Point) -> float:
        return float(self._cost(point.x, point.parameters)[0][0])

    def gradient(self, point: Point, duals: Duals) -> np.ndarray:
        """Return the exact gradient of the Lagrangian."""
        lam_g, lam_x = self._casadi_duals(duals)
        return self._gradient(point.x, point.parameters, 1, lam_g)[0] + lam_x

    def model(self, point: Point, duals: Duals) -> QuadraticModel:
        at = (point.x, point.parameters)
        jacobian = np.r_[0, self._jacobian(*at)[1], 1]
        hessian = np.r_[0, self._hessian(*at, 1, self._casadi_duals(duals)[0])[0]]
        return QuadraticModel(
            Condensed(self._layout, jacobian[self._blocks]),
            _filled(self._symmetric, hessian[self._symmetric.data]),
            _filled(self._normals, jacobian[self._normals.data] * self._normal_signs),
            duals.limits > 0,
        )

    def duals(self, iterate: Iterate) -> Duals:
        limits = self._signs * np.concatenate([iterate.lam_g, iterate.lam_x])[self._rows]
        if iterate.model is None:
            limits[limits < _LEAST_ACTIVE_MULTIPLIER] = 0
        return Duals(iterate.lam_g[self._layout.defects], np.maximum(limits, 0))

    def iterate(self, point: Point, duals: Duals, model: QuadraticModel) -> Iterate:
        lam_g, lam_x = self._casadi_duals(duals)
        return Iterate(point.x, lam_x, lam_g, model)

    def _casadi_duals(self, duals: Duals) -> tuple[np.ndarray, np.ndarray]:
        """Convert to CasADi's multipliers of the constraints and of the variables."""
        stacked = np.bincount(self._rows, self._signs * duals.limits, self._stacked)
        stacked[self._layout.defects] = duals.defects
        return stacked[: self._constraints], stacked[self._constraints :]


def _numbered(pattern: ca.Sparsity) -> sparse.csr_array:
    numbers = np.arange(1, pattern.nnz() + 1)
    return sparse.csc_array((numbers, pattern.row(), pattern.colind()), pattern.shape).tocsr()


def _filled(pattern: sparse.csr_array, values: np.ndarray) -> sparse.csr_array:
    return sparse.csr_array((values, pattern.indices, pattern.indptr), pattern.shape)
