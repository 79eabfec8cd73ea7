"""Figures that describe a generation profile. `hours` is the part of a year that each step is."""

import numpy as np


def full_load_hours(factor: np.ndarray, hours: np.ndarray) -> float:
    return float(factor @ hours)


def duration_curve(factor: np.ndarray, hours: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The factors from highest to lowest, and for how many hours each is reached."""
    order = np.argsort(-factor, kind="stable")
    return factor[order], hours[order].cumsum()


def gini(factor: np.ndarray, hours: np.ndarray) -> float:
    """0 for a constant output, towards 1 for all energy in one step; NaN for no output at all.

    One minus twice the area under the Lorenz curve.
    """
    if not factor.any():
        return np.nan
    order = np.argsort(factor)
    energy = (factor * hours)[order]
    lorenz = (energy.cumsum() - energy / 2) / energy.sum()
    return float(1 - 2 * lorenz @ hours[order] / hours.sum())


def r_squared(factor: np.ndarray, other: np.ndarray, hours: np.ndarray) -> float:
    """The squared correlation of two profiles; NaN where one is constant."""
    if np.ptp(factor) < 1e-9 or np.ptp(other) < 1e-9:
        return np.nan
    covariance = np.cov(factor, other, aweights=hours)
    return float(covariance[0, 1] ** 2 / (covariance[0, 0] * covariance[1, 1]))
