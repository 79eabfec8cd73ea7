"""The quadratic program of one Newton iteration, with the dynamics condensed away."""

import numpy as np
from scipy import sparse
from scipy.linalg import eigh
from scipy.optimize import nnls

from awe_profiles.flight.condensing import Condensed

# Curvature is often negative across limits that bind. A spring on those limits makes the model
# convex there without moving its solution, as long as they go on binding.
_BINDING_STIFFNESS = 0.3
_SATISFIED = 1e-9


class QuadraticModel:
    """min g'd + d'Hd/2  such that the linearised defects vanish and excess + normals d <= 0."""

    def __init__(
        self,
        condensed: Condensed,
        gradient: np.ndarray,
        hessian: sparse.csr_array,
        normals: sparse.csr_array,
        binding: np.ndarray,
    ) -> None:
        self.condensed, self.gradient, self.hessian = condensed, gradient, hessian
        self.normals, self._binding, self._considered = normals, binding, binding.copy()
        basis = condensed.null_space
        springs = normals[binding] @ basis
        reduced = basis.T @ (hessian @ basis) + _BINDING_STIFFNESS * springs.T @ springs
        self._curvatures, directions = eigh(reduced, basis.T @ basis, check_finite=False)
        self._basis = basis @ directions  # orthonormal, and it makes the Hessian diagonal
        self._reduced_normals = normals @ self._basis

    def step(
        self, defects: np.ndarray, excess: np.ndarray, damping: float
    ) -> tuple[np.ndarray, np.ndarray, float]:
        """The step, the limits' multipliers, and the gain left beyond regaining feasibility.

        Raises `ArithmeticError` where the linearised limits contradict each other.
        """
        basis, normals = self._basis, self._reduced_normals
        restoring = self.condensed.restoring_step(defects)
        restoring -= basis @ (restoring @ basis)
        excess = excess + self.normals @ restoring
        slope = (self.gradient + self.hessian @ restoring) @ basis
        slope += _BINDING_STIFFNESS * excess[self._binding] @ normals[self._binding]
        curvature = np.abs(self._curvatures) + damping
        unconstrained = -slope / curvature

        # Few of the limits matter: start from those that bound before, and add the broken ones.
        considered, forces = self._considered, np.zeros(len(excess))
        while True:
            rows = normals[considered]
            forces[considered] = _least_distance_forces(
                rows / np.sqrt(curvature), excess[considered] + rows @ unconstrained
            )
            move = unconstrained - forces[considered] @ rows / curvature
            broken = (excess + normals @ move > _SATISFIED) & ~considered
            if not broken.any():
                return restoring + basis @ move, forces, float(curvature @ move**2 / 2)
            considered |= broken


def _least_distance_forces(normals: np.ndarray, excess: np.ndarray) -> np.ndarray:
    """The multipliers of min |y|²/2 with excess + normals y <= 0, by non-negative least squares."""
    if not len(excess):
        return excess
    system = np.vstack([normals.T, excess])
    lengths = np.linalg.norm(system, axis=0)
    try:
        weights, residual = nnls(system / lengths, np.eye(len(system))[-1])
    except (RuntimeError, ValueError) as error:
        raise ArithmeticError("the quadratic program did not converge") from error
    if residual < 1e-6:
        raise ArithmeticError("the linearised limits contradict each other")
    return weights / lengths / residual**2
