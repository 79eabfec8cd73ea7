"""What the surrogate knows of a profile: the wind that the best of a few simple loops would meet.

A crosswind kite's power goes with the cube of the wind along its tether (Loyd 1980). So each
candidate loop gets the mean of w(z) cos(elevation) around it, scaled for air density, and the best
of them is the profile's equivalent speed. Power is nearly a function of that speed alone.
"""

import numpy as np

from awe_profiles.flight.circle import loop_radius_m
from awe_profiles.flight.wing import Wing
from awe_profiles.flyer import Flyer
from awe_profiles.soft_kite import features as soft_kite
from awe_profiles.soft_kite.kite import SoftKite
from awe_profiles.wind.profiles import Profiles
from awe_profiles.wind.series import density_factor

_ROUND_LOOPS = 10
_HIGHEST_ELEVATION_RAD = np.radians(55)
# Flattened loops along the lowest height, as height over width. They turn harder and fly further
# from downwind, which costs this much speed for each step in width over height.
_FLATTENINGS = np.array([0.75, 0.5, 0.3])
_FLATTENING_LOSS = 0.025
_ANGLES_RAD = (np.arange(8) + 0.5) * np.pi / 8  # from the top of a loop to its bottom
_REPORTED_LOOPS = [0, 2, 5, -2, -1]


def features(wing: Flyer, profiles: Profiles) -> np.ndarray:
    """One row a profile: the equivalent speed in m/s, then the shape of the wind around it."""
    if isinstance(wing, SoftKite):
        return soft_kite.features(wing, profiles)
    if isinstance(wing, Wing):
        return _loop_features(wing, profiles)
    raise TypeError(f"a {type(wing).__name__} has no surrogate")


def _loop_features(wing: Wing, profiles: Profiles) -> np.ndarray:
    length_m = wing.typical_length_m
    aspect = np.r_[np.ones(_ROUND_LOOPS), _FLATTENINGS]
    half_height_rad = np.arcsin(loop_radius_m(wing) / length_m) * aspect
    centre_rad = np.arcsin(wing.limits.min_height_m / length_m) + half_height_rad
    highest_rad = max(_HIGHEST_ELEVATION_RAD, centre_rad[0])
    centre_rad[:_ROUND_LOOPS] = np.linspace(centre_rad[0], highest_rad, _ROUND_LOOPS)
    elevation_rad = centre_rad[:, None] + half_height_rad[:, None] * np.cos(_ANGLES_RAD)

    wind = profiles.at(length_m * np.sin(elevation_rad).ravel()).reshape(-1, *elevation_rad.shape)
    wind *= density_factor(profiles.air_density_kg_per_m3)[:, None, None]
    means = (wind * np.cos(elevation_rad)).mean(axis=2) * (1 - _FLATTENING_LOSS * (1 / aspect - 1))
    rows, best = np.arange(len(means)), np.abs(means).argmax(axis=1)
    speed = np.abs(means[rows, best])

    scale = np.maximum(speed, 1)[:, None]
    around = wind[rows, best] * np.exp(-1j * np.angle(means[rows, best]))[:, None] / scale
    slope, bulge = around @ np.cos(_ANGLES_RAD), around @ np.cos(2 * _ANGLES_RAD)
    return np.column_stack(
        [
            speed,
            centre_rad[best],
            slope.real,  # shear
            slope.imag,  # veer
            bulge.real,  # a jet
            np.abs(means[:, _REPORTED_LOOPS]) / scale,
            profiles.air_density_kg_per_m3,
        ]
    )
