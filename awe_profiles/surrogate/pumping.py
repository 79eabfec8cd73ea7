"""A rigid pumping wing's inputs to the surrogate, from the best of loops on several tether lengths.

Unlike a drag wing, it chooses its tether's length, and it is heavy for its pull. So each candidate
loop's mean wind along the tether, v, is corrected by a sum of terms with fitted weights:

    equivalent speed = the greatest, over the loops, of v + sum_k weight_k term_k

The terms stand for thin air, the tether's drag, the weight at a high elevation, and an uneven wind
around the loop. Being linear, they carry over to winds that no sample has, where a forest cannot.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from awe_profiles.flight.wing import PumpingWing
from awe_profiles.surrogate.curve import FittedCurve, hats
from awe_profiles.surrogate.loops import room_for_loops
from awe_profiles.wind.profiles import Profiles
from awe_profiles.wind.series import density_factor

_LENGTHS = np.array([0, 0.25, 0.55, 0.9])  # parts of the way from the typical to the greatest
_ELEVATIONS = np.linspace(0, 1, 7) ** 1.3  # parts of the way from the lowest to the highest
_HIGHEST_ELEVATION_RAD, _TYPICAL_ELEVATION_RAD = 0.8, 0.5
_TYPICAL_M_PER_S = 10
_ANGLES_RAD = (np.arange(8) + 0.5) * np.pi / 8  # from the top of a loop to its bottom
_REPORTED_LOOPS = [0, 3, 14, 21]
_ITERATIONS, _DAMPING, _RIDGE = 12, 0.7, 0.002
# Fractions of rated power. Larger errors count by their size, not its square, since the optimum
# jumps between kinds of cycle. Below the second, a wing is landed and its power matters little.
_SMALL_ERROR, _LANDED_POWER, _LANDED_WEIGHT = 0.01, -0.02, 0.2
_STEPS_AT_ONCE = 1024  # so that the terms of all loops stay in the processor's cache


class _Loops(NamedTuple):
    """The candidate loops, and the wind that each meets in m/s, over (profile, loop)."""

    length: np.ndarray  # the logarithm of the tether's length over the typical one
    elevation_rad: np.ndarray  # above the typical one
    thinning: np.ndarray  # the factor on speeds for the air's density
    speed: np.ndarray  # the mean along the tether, in standard air
    shear: np.ndarray  # the first harmonic around the loop, along the mean wind
    veer: np.ndarray  # the same across it
    jet: np.ndarray  # the second harmonic

    def terms(self) -> list[np.ndarray]:
        strength = self.speed / _TYPICAL_M_PER_S
        changing = self.length, self.elevation_rad, self.shear
        return [
            *changing,
            *(strength * term for term in changing),
            3 * np.log(self.thinning),
            np.abs(self.shear),
            self.veer,
            self.jet,
        ]

    def corrected(self, weights: np.ndarray) -> np.ndarray:
        pairs = zip(weights, self.terms(), strict=True)
        return sum((weight * term for weight, term in pairs), start=self.speed)

    def of(self, values: np.ndarray, chosen: np.ndarray) -> np.ndarray:
        """Take each profile's value at its chosen loop."""
        return np.broadcast_to(values, self.speed.shape)[np.arange(len(chosen)), chosen]


@dataclass(frozen=True)
class PumpingFeatures:
    """The features of one wing, with the weights that its samples give."""

    wing: PumpingWing
    weights: np.ndarray

    @classmethod
    def fit(cls, wing: PumpingWing, profiles: Profiles, power: np.ndarray) -> Self:
        """Fit the weights by Gauss-Newton steps, so that power is one curve of the speed."""
        loops = _loops(wing, profiles)
        count = len(terms := loops.terms())
        weights = np.zeros(count)
        for _ in range(_ITERATIONS):
            speeds = loops.corrected(weights)
            best, speed = speeds.argmax(axis=1), speeds.max(axis=1)
            curve = FittedCurve.fit(speed, power)
            error, slope = power - curve(speed), curve(speed + 0.5) - curve(speed - 0.5)
            trust = np.where(power > _LANDED_POWER, 1, _LANDED_WEIGHT)
            trust /= np.sqrt(np.maximum(np.abs(error) / _SMALL_ERROR, 1))
            # The curve is free to move as well, or the weights would creep.
            columns = [*(slope * loops.of(term, best) for term in terms), hats(speed, every=2)]
            jacobian = trust[:, None] * np.column_stack(columns)
            gradient = jacobian.T @ (trust * error)
            gradient[:count] -= _RIDGE * weights
            normal = jacobian.T @ jacobian + _RIDGE * np.eye(len(gradient))
            weights = weights + _DAMPING * np.linalg.solve(normal, gradient)[:count]
        return cls(wing, weights)

    def __call__(self, profiles: Profiles) -> np.ndarray:
        """Return for each profile its equivalent speed in m/s, then the shape of its wind."""
        parts = np.array_split(np.arange(len(profiles)), len(profiles) // _STEPS_AT_ONCE + 1)
        return np.vstack([self._of_part(profiles.take(rows)) for rows in parts])

    def _of_part(self, profiles: Profiles) -> np.ndarray:
        loops = _loops(self.wing, profiles)
        speeds = loops.corrected(self.weights)
        best, speed = speeds.argmax(axis=1), speeds.max(axis=1)
        # The wind at operating height decides which kind of cycle a solve starts from.
        operating = np.abs(profiles.at(self.wing.operating_height_m)) * loops.thinning
        place = [loops.of(values, best) for values in (loops.length, loops.elevation_rad)]
        harmonics = [loops.of(values, best) for values in (loops.shear, loops.veer, loops.jet)]
        shape = np.column_stack([*harmonics, speeds[:, _REPORTED_LOOPS]]) / speed.clip(3)[:, None]
        return np.column_stack([speed, operating, *place, shape, profiles.air_density_kg_per_m3])


def _loops(wing: PumpingWing, profiles: Profiles) -> _Loops:
    typical_m = wing.typical_length_m
    length_m = (typical_m + (wing.tether.length_m - typical_m) * _LENGTHS)[:, None]
    radius_rad, lowest_rad, highest_rad = room_for_loops(wing, length_m, _HIGHEST_ELEVATION_RAD)
    centre_rad = lowest_rad + (highest_rad - lowest_rad) * _ELEVATIONS
    around_rad = centre_rad[..., None] + radius_rad[..., None] * np.cos(_ANGLES_RAD)

    # A loop's mean wind and its harmonics are linear in a profile's coefficients.
    basis = profiles.basis(length_m[..., None] * np.sin(around_rad))
    wind = profiles.along_m_per_s + 1j * profiles.cross_m_per_s
    mean, first, second = (
        wind @ (factor[..., None] * basis).mean(axis=2).reshape(centre_rad.size, -1).T
        for factor in (np.cos(around_rad), np.cos(_ANGLES_RAD), np.cos(2 * _ANGLES_RAD))
    )
    strength = np.abs(mean)
    turn = mean.conj() / strength.clip(1e-6)
    thinning = density_factor(profiles.air_density_kg_per_m3)[:, None]
    return _Loops(
        np.repeat(np.log(length_m / typical_m), len(_ELEVATIONS)),
        centre_rad.ravel() - _TYPICAL_ELEVATION_RAD,
        thinning,
        thinning * strength,
        (first * turn).real,
        (first * turn).imag,
        (second * turn).real,
    )
