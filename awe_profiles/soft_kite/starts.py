"""Settings to start a search from: a grid of strokes and elevations, with massless tensions."""

import itertools
import math

import numpy as np

from awe_profiles.soft_kite.air import Air
from awe_profiles.soft_kite.cycle import Settings
from awe_profiles.soft_kite.kite import SoftKite
from awe_profiles.soft_kite.state import coefficients

# From and to, as parts of the way between the least and the greatest length. A short stroke reels
# in before the kite has climbed far, and a long one from near the zenith: each has its own optimum.
_FAMILIES = (
    ((0, 0), (0.15, 0.15), (0.35, 0.35), (0.65, 0.65)),
    ((0, 0.2), (0, 0.45), (0.2, 0.55)),
    ((0, 0.85), (0.15, 0.9), (0.45, 0.9)),
)
_ELEVATIONS = 5
_RETRACTION_FACTORS = (1.3, 2.0)  # on the force of the wind on the depowered kite at rest
_REEL_SHARE = 0.22  # of the wind along the tether; less than a third, since reeling in takes time


def starts(kite: SoftKite, air: Air) -> list[list[Settings]]:
    """The candidates of each family of strokes."""
    least_m, stroke_m = kite.shortest_tether_m[0], kite.least_stroke_m
    room_m = kite.tether_length_m - least_m - stroke_m
    elevations_rad = np.radians(np.linspace(*kite.elevation_deg, _ELEVATIONS)).tolist()
    return [
        [
            settings
            for (low, high), elevation_rad in itertools.product(family, elevations_rad)
            for settings in _guesses(
                kite,
                air,
                min(least_m + low * room_m, kite.shortest_tether_m[1]),
                least_m + stroke_m + high * room_m,
                elevation_rad,
            )
        ]
        for family in _FAMILIES
    ]


def _guesses(
    kite: SoftKite, air: Air, shortest_m: float, longest_m: float, elevation_rad: float
) -> list[Settings]:
    length_m = (shortest_m + longest_m) / 2
    height_m = length_m * math.sin(elevation_rad)
    wind = air.speed_m_per_s(height_m)
    along = wind * math.cos(elevation_rad) * math.cos(math.radians(kite.traction_azimuth_deg))
    half_mass_kg_per_m = air.density_kg_per_m3(height_m) / 2 * kite.projected_area_m2
    reel = min(_REEL_SHARE * along, 0.8 * kite.max_reel_speed_m_per_s)
    most_n = min(kite.max_tension_n, 1e3 * kite.machine_power_kw / reel)

    # The wing is depowered until the winch can hold it.
    for power_setting in np.linspace(1, kite.min_power_setting, 11).tolist():
        lift, drag = coefficients(kite, length_m, power_setting)
        pull = half_mass_kg_per_m * math.hypot(lift, drag) * (1 + (lift / drag) ** 2)
        traction_n = min(pull * (along - reel) ** 2, most_n)
        if traction_n * (along - math.sqrt(traction_n / pull)) <= 900 * kite.machine_power_kw:
            break
    resting_n = half_mass_kg_per_m * math.hypot(*coefficients(kite, length_m, 0))
    resting_n *= air.speed_m_per_s(length_m) ** 2
    traction_n = max(traction_n, 1.5 * kite.min_tension_n)
    return [
        Settings(traction_n, retraction_n, shortest_m, longest_m, elevation_rad, power_setting)
        for retraction_n in dict.fromkeys(
            max(min(factor * resting_n, 0.7 * traction_n), kite.min_tension_n)
            for factor in _RETRACTION_FACTORS
        )
    ]
