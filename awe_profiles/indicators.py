"""Indicators of a generation profile. `hours` are the hours of a year that each step stands for."""

import numpy as np


def full_load_hours(factor: np.ndarray, hours: np.ndarray) -> float:
    return float(factor @ hours)


def hours_below(factor: np.ndarray, hours: np.ndarray, level: float) -> float:
    # Rounded, so that averaging does not move an output that is at the level to either side.
    return float(hours[factor.round(9) < level].sum())


def hours_above(factor: np.ndarray, hours: np.ndarray, level: float) -> float:
    return float(hours[factor.round(9) > level].sum())


def shear_exponent(speed_100m_m_per_s: float, speed_200m_m_per_s: float) -> float:
    """Return the exponent of the power law through both speeds, or NaN for a calm or no data."""
    if not (speed_100m_m_per_s > 0 and speed_200m_m_per_s > 0):
        return np.nan
    return float(np.log2(speed_200m_m_per_s / speed_100m_m_per_s))


def duration_curve(factor: np.ndarray, hours: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Sort the factors from highest to lowest, with the hours for which each is reached."""
    order = np.argsort(-factor, kind="stable")
    return factor[order], hours[order].cumsum()


def gini(factor: np.ndarray, hours: np.ndarray) -> float:
    """Return the Gini coefficient: one minus twice the area under the Lorenz curve.

    It is 0 for a constant output, near 1 for all energy in one step, and NaN for no output.
    """
    if not factor.any():
        return np.nan
    order = np.argsort(factor)
    energy = (factor * hours)[order]
    lorenz = (energy.cumsum() - energy / 2) / energy.sum()
    return float(1 - 2 * lorenz @ hours[order] / hours.sum())


def r_squared(factor: np.ndarray, other: np.ndarray, hours: np.ndarray) -> float:
    """Return the squared correlation of two profiles, or NaN if one is constant."""
    if np.ptp(factor) < 1e-9 or np.ptp(other) < 1e-9:
        return np.nan
    covariance = np.cov(factor, other, aweights=hours)
    return float(covariance[0, 1] ** 2 / (covariance[0, 0] * covariance[1, 1]))
