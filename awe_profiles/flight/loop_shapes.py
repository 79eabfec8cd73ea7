"""The two shapes of a drag-mode loop, and the reference orbit from which each is solved.

A round loop and a flat one are both local optima, up to a third apart. The flat one wins where the
best wind lies in a thin layer: at the lowest height if shear is weak, or aloft in a jet. Within a
shape there are further optima, which differ in the side to which the wing slips. A path through
real profiles would carry both choices far into other winds. So the wind alone decides which shapes
are solved, and from which reference orbits they descend.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import compress
from typing import NamedTuple

import numpy as np

from awe_profiles.flight.homotopy import power_law_parameters
from awe_profiles.flight.linearisation import Iterate
from awe_profiles.flight.orbit import Orbit
from awe_profiles.flight.reference_orbits import SPEEDS_M_PER_S, ReferenceOrbits
from awe_profiles.flight.solver import FlightSolver
from awe_profiles.flight.wing import Wing
from awe_profiles.wind.profiles import Profiles
from awe_profiles.wind.series import density_factor

# The shear exponents of the reference orbits, and the one in which a cold start ends flat.
_ROUND_SHEARS, _FLAT_SHEARS = (0.15, 0.03, 0.3), (-0.15, -0.04, -0.35)
_COLD_FLAT_SHEAR = -0.2
_CLOSE_OPTIMA_SHEAR = -0.1  # below it, a flat loop may slip to either side in several places
_SAME_SHAPE_WIDTH = 0.75  # of the reference's; a round loop is about half as wide as a flat one
# The two shapes give the same power between exponents of -0.07 and 0.025, depending on wing and
# speed. So both are solved in any wind that favours a flat loop as much as one between these does.
_BOTH_SHAPES_SHEARS = (0.035, -0.1)
# That was measured in smooth profiles. One that is this far from every reference, over its own
# speed, gets both shapes too.
_UNUSUAL = 0.3
_FLAT_ASPECT = 0.55  # a flat loop's height over a round one's
_HIGHEST_ELEVATION_RAD, _ELEVATIONS = np.radians(55), 20
_ANGLES_RAD = (np.arange(8) + 0.5) * np.pi / 8  # from the top of a loop to its bottom
_STARTS_HELD = 12  # each has megabytes of matrices


class Origin(NamedTuple):
    """The reference orbit from which a loop descends."""

    references: ReferenceOrbits
    speed_m_per_s: int

    def may_follow(self, descendant: Orbit) -> bool:
        """Tell whether a start from this descendant leads where one from the reference does."""
        if descendant.mean_power_kw <= 0:
            return True
        reference = self.references.at(self.speed_m_per_s)
        # Where a flat loop ceases to be an optimum it turns round, and would stay so.
        has_shape = reference and descendant.width_m > _SAME_SHAPE_WIDTH * reference.orbit.width_m
        return bool(has_shape) and self.references.shear >= _CLOSE_OPTIMA_SHEAR


class _Shape:
    """One shape's reference orbits, and the wind that a simple loop of that shape would meet."""

    def __init__(self, wing: Wing, aspect: float, references: list[ReferenceOrbits]) -> None:
        length_m, self._references = wing.typical_length_m, references
        half_height_rad = aspect * np.arcsin(wing.loop_radius_m / length_m)
        lowest_rad = np.arcsin(wing.limits.min_height_m / length_m) + half_height_rad
        centres_rad = np.linspace(lowest_rad, max(lowest_rad, _HIGHEST_ELEVATION_RAD), _ELEVATIONS)
        elevations_rad = centres_rad[:, None] + half_height_rad * np.cos(_ANGLES_RAD)
        laws = _unit_laws(wing, [each.shear for each in references])
        basis = laws.basis(np.clip(length_m * np.sin(elevations_rad), *wing.height_band_m))
        self._to_means = np.einsum("la,lac->cl", np.cos(elevations_rad), basis) / len(_ANGLES_RAD)
        self._law_speeds = self.speed_m_per_s(laws)
        self._law_points = laws.shape_points()

    def speed_m_per_s(self, profiles: Profiles) -> np.ndarray:
        """Return the mean wind along the tether, around a simple loop at its best elevation."""
        means = (profiles.along_m_per_s + 1j * profiles.cross_m_per_s) @ self._to_means
        return np.abs(means).max(axis=1) * density_factor(profiles.air_density_kg_per_m3)

    def nearest(self, profile: Profiles) -> tuple[Origin, float]:
        """Return the origin of like shear and power, and how far its wind is from this in m/s."""
        speeds = self.speed_m_per_s(profile) / self._law_speeds
        gaps = speeds[:, None] * self._law_points - profile.shape_points()
        distances = np.linalg.norm(gaps, axis=1)
        best = distances.argmin()
        return Origin(self._references[best], round(speeds[best])), distances[best]


class LoopShapes:
    """The starts from which the best loop in any wind is reached."""

    def __init__(self, solver: FlightSolver, round_loops: ReferenceOrbits) -> None:
        self._solver, self._wing = solver, solver.collocation.wing
        flat_loops = ReferenceOrbits(solver, _COLD_FLAT_SHEAR)
        self._round, self._flat = (
            _Shape(self._wing, aspect, [origin.in_shear(shear) for shear in shears])
            for aspect, origin, shears in (
                (1.0, round_loops, _ROUND_SHEARS),
                (_FLAT_ASPECT, flat_loops, _FLAT_SHEARS),
            )
        )
        laws = _unit_laws(self._wing, _BOTH_SHAPES_SHEARS)
        self._flat_above, self._round_below = self._flat_advantage(laws)
        self.start = lru_cache(_STARTS_HELD)(self._with_matrices)

    def origins(self, wind_parameters: np.ndarray) -> list[Origin]:
        """List the origin of each shape that may be the better one in this wind.

        The first is the one that takes off in the weaker wind.
        """
        profile = Profiles.from_parameters(self._wing.height_band_m, wind_parameters)
        nearest = [shape.nearest(profile) for shape in (self._round, self._flat)]
        origins, distances = [origin for origin, _ in nearest], [gap for _, gap in nearest]
        is_unusual = min(distances) > _UNUSUAL * np.linalg.norm(profile.shape_points())
        advantage = self._flat_advantage(profile).item()
        round_may_win = advantage < self._round_below
        # A ceiling squeezes a round loop, and so may favour a flat one in any wind.
        if is_unusual or self._wing.max_height_m is not None:
            return origins if round_may_win else origins[::-1]
        return list(compress(origins, (round_may_win, advantage > self._flat_above)))

    def is_calm(self, wind_parameters: np.ndarray) -> bool:
        """Tell whether the wind is weaker than that of any reference orbit."""
        origins = self.origins(wind_parameters)
        return all(origin.speed_m_per_s < SPEEDS_M_PER_S[0] for origin in origins)

    def _flat_advantage(self, profiles: Profiles) -> np.ndarray:
        round_m_per_s = np.maximum(self._round.speed_m_per_s(profiles), 1e-9)
        return self._flat.speed_m_per_s(profiles) / round_m_per_s

    def _with_matrices(self, origin: Origin) -> Iterate | None:
        found = origin.references.at(origin.speed_m_per_s)
        return self._solver.with_matrices(found) if found else None


def _unit_laws(wing: Wing, shears: Sequence[float]) -> Profiles:
    """Fit a power law of 1 m/s at 100 m for each exponent."""
    parameters = [power_law_parameters(wing, 1.0, shear) for shear in shears]
    return Profiles.from_parameters(wing.height_band_m, np.array(parameters))
