"""The surrogate's first guess: power over rated, as a piecewise linear curve of one speed."""

from dataclasses import dataclass
from typing import Self

import numpy as np

_KNOTS_M_PER_S = np.arange(0, 30.1, 0.5)
_STIFFNESS = 0.01


def hats(speed_m_per_s: np.ndarray, every: int = 1) -> np.ndarray:
    """Evaluate the curve's basis, with one column for each knot, or for every so many."""
    knots = _KNOTS_M_PER_S[::every]
    return np.column_stack([np.interp(speed_m_per_s, knots, hat) for hat in np.eye(len(knots))])


@dataclass(frozen=True)
class FittedCurve:
    at_knots: np.ndarray

    @classmethod
    def fit(cls, speed_m_per_s: np.ndarray, power: np.ndarray) -> Self:
        """Fit the curve by least squares. It is flat where there are no samples."""
        basis, identity = hats(speed_m_per_s), np.eye(len(_KNOTS_M_PER_S))
        penalty = np.vstack([np.diff(identity, order, axis=0) for order in (1, 2)])
        normal = basis.T @ basis + _STIFFNESS * penalty.T @ penalty
        return cls(np.linalg.solve(normal, basis.T @ power))

    def __call__(self, speed_m_per_s: np.ndarray) -> np.ndarray:
        return np.interp(speed_m_per_s, _KNOTS_M_PER_S, self.at_knots)
