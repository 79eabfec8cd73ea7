"""A soft kite's inputs to the surrogate, from the best of a few rough cycles.

In moderate wind their power goes with the cube of the speed, so its cube root gives an equivalent
speed. That is zero in a calm, stops rising where the winch's limits bind, and falls in a storm, as
the power does.
"""

import numpy as np

from awe_profiles.soft_kite.kite import SoftKite
from awe_profiles.soft_kite.rough import rough_cycles
from awe_profiles.wind.profiles import Profiles

# The equivalent speed of rated power, so that any kite's power spreads over the curve's knots.
_RATED_M_PER_S = 12
_REPORTED_HEIGHTS = np.linspace(0.1, 0.9, 5)  # parts of the band, in log height
_FASTEST_M_PER_S = 30


def features(kite: SoftKite, profiles: Profiles) -> np.ndarray:
    """Return for each profile the equivalent speed in m/s, the wind's shape, and the best cycle."""
    cycles = rough_cycles(kite, profiles)
    speeds = _RATED_M_PER_S * np.cbrt(cycles.electrical_w.T.clip(0) / (1e3 * kite.rated_power_kw))
    speed = speeds.max(axis=1).clip(max=_FASTEST_M_PER_S)
    best = cycles.electrical_w.argmax(axis=0), np.arange(len(profiles))
    bottom_m, top_m = profiles.band_m
    winds = np.abs(profiles.at(bottom_m * (top_m / bottom_m) ** _REPORTED_HEIGHTS)).clip(0.01)
    mean = winds.mean(axis=1)
    by_stroke, shape = speeds / np.maximum(speed, 1)[:, None], winds / mean[:, None]
    cycle = [values[best] for values in cycles[1:]]
    return np.column_stack([speed, mean, by_stroke, shape, profiles.air_density_kg_per_m3, *cycle])
