"""The surrogate's inputs, from the wind that the best of a few simple loops would meet.

A crosswind kite's power goes with the cube of the wind along its tether (Loyd 1980). So each
candidate loop gets the mean of w(z) cos(elevation) around it, scaled for air density, and the best
of them is the profile's equivalent speed. Power is nearly a function of that speed alone.
"""

from collections.abc import Callable
from functools import partial, singledispatch

import numpy as np

from awe_profiles.awe_unit import AweUnit
from awe_profiles.flight.wing import PumpingWing, Wing
from awe_profiles.soft_kite import features as soft_kite
from awe_profiles.soft_kite.kite import SoftKite
from awe_profiles.surrogate.loops import room_for_loops
from awe_profiles.surrogate.pumping import PumpingFeatures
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


def features_for(
    wing: AweUnit, profiles: Profiles, power: np.ndarray
) -> Callable[[Profiles], np.ndarray]:
    """Return a wing's `features`. A rigid pumping wing's are fitted to these powers over rated."""
    if isinstance(wing, PumpingWing):
        return PumpingFeatures.fit(wing, profiles, power)
    return partial(features, wing)


@singledispatch
def features(wing: AweUnit, profiles: Profiles) -> np.ndarray:
    """Return for each profile its equivalent speed in m/s, then the shape of its wind."""
    raise TypeError(f"a {type(wing).__name__} has no surrogate")


features.register(SoftKite, soft_kite.features)


@features.register
def _loop_features(wing: Wing, profiles: Profiles) -> np.ndarray:
    length_m = wing.typical_length_m
    aspect = np.r_[np.ones(_ROUND_LOOPS), _FLATTENINGS]
    half_height_rad, centre_rad, highest_rad = room_for_loops(
        wing, length_m, _HIGHEST_ELEVATION_RAD, aspect
    )
    centre_rad[:_ROUND_LOOPS] = np.linspace(centre_rad[0], highest_rad[0], _ROUND_LOOPS)
    elevation_rad = centre_rad[:, None] + half_height_rad[:, None] * np.cos(_ANGLES_RAD)

    # All that is asked of a loop is linear in a profile's coefficients: its mean wind along the
    # tether, and the first two harmonics of the wind around it.
    losses = 1 - _FLATTENING_LOSS * (1 / aspect - 1)
    along_tether = np.cos(elevation_rad) * losses[:, None] / len(_ANGLES_RAD)
    basis = profiles.basis(length_m * np.sin(elevation_rad))
    to_means = np.einsum("la,lac->lc", along_tether, basis)
    to_slopes, to_bulges = (np.cos(order * _ANGLES_RAD) @ basis for order in (1, 2))

    parts = profiles.along_m_per_s, profiles.cross_m_per_s
    along, cross = (part @ to_means.T for part in parts)
    squares = along**2 + cross**2
    rows, best = np.arange(len(profiles)), squares.argmax(axis=1)
    thinning = density_factor(profiles.air_density_kg_per_m3)
    strength = np.sqrt(squares[rows, best])
    speed = thinning * strength

    scale = thinning / np.maximum(speed, 1)
    turn = (along[rows, best] - 1j * cross[rows, best]) * (scale / np.maximum(strength, 1e-12))

    def around_best(weights: np.ndarray) -> np.ndarray:
        real, imaginary = ((part @ weights.T)[rows, best] for part in parts)
        return (real + 1j * imaginary) * turn

    slope = around_best(to_slopes)
    shear, veer, jet = slope.real, slope.imag, around_best(to_bulges).real
    by_loop = np.sqrt(squares[:, _REPORTED_LOOPS]) * scale[:, None]
    density = profiles.air_density_kg_per_m3
    return np.column_stack([speed, centre_rad[best], shear, veer, jet, by_loop, density])
