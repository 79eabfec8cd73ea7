"""A soft kite's inputs to the surrogate, from the power of the best of a few massless cycles.

In weak wind that power goes with the cube of the speed, so its cube root gives an equivalent speed:
the one at operating height, in the reference atmosphere, for a kite with no limits. It stops rising
where the winch's limits bind and falls in a storm, as the power does.
"""

import numpy as np

from awe_profiles.soft_kite.air import SCALE_HEIGHT_M, log_law_profiles
from awe_profiles.soft_kite.kite import SoftKite
from awe_profiles.soft_kite.state import coefficients
from awe_profiles.wind.profiles import Profiles

# From and to, as parts of the way between the least and the greatest length.
_STROKES = np.array(
    [(0, 0.08), (0.1, 0.18), (0.25, 0.33), (0.45, 0.53), (0.7, 0.78),
     (0, 0.25), (0, 0.5), (0, 0.9), (0.15, 0.6), (0.15, 0.95), (0.45, 0.95)]
)  # fmt: skip
_ALONG_STROKE = np.linspace(0, 1, 6)
_STEEPER = np.array([0, 0.2, 0.45, 0.75])  # parts of the range of elevations
_REEL_OUT_SHARE, _REEL_IN_SHARE = 0.22, 0.35  # of the wind, unless the winch limits them
# The mean elevation of retraction grows with the logarithm of the ratio of lengths.
_CLIMB, _STEEPEST_RAD = 0.7, 1.2
_REPORTED_HEIGHTS = np.linspace(0.1, 0.9, 5)  # parts of the band, in log height
_FASTEST_M_PER_S = 30


def features(kite: SoftKite, profiles: Profiles) -> np.ndarray:
    """Return for each profile the equivalent speed in m/s, the wind's shape, and density."""
    reference = log_law_profiles(kite, [1.0], height_m=kite.operating_height_m)
    speeds = np.cbrt(_power_w(kite, profiles) / _power_w(kite, reference).max())
    speed = speeds.max(axis=1).clip(0, _FASTEST_M_PER_S)
    bottom_m, top_m = profiles.band_m
    winds = _wind(profiles, bottom_m * (top_m / bottom_m) ** _REPORTED_HEIGHTS)
    mean = winds.mean(axis=1)
    by_stroke, shape = speeds / np.maximum(speed, 1)[:, None], winds / mean[:, None]
    return np.column_stack([speed, mean, by_stroke, shape, profiles.air_density_kg_per_m3])


def _power_w(kite: SoftKite, profiles: Profiles) -> np.ndarray:
    """Return the net electrical power of each stroke at its best elevation, by profile."""
    least_m = kite.shortest_tether_m[0]
    parts = _STROKES[:, :1] + np.diff(_STROKES) * _ALONG_STROKE
    length_m = (least_m + (kite.useful_length_m - least_m) * parts)[None]
    elevation_rad = np.interp(_STEEPER, (0, 1), np.radians(kite.elevation_deg))[:, None, None]

    def force_by_airspeed(height_m: np.ndarray, power_setting: float) -> tuple[np.ndarray, ...]:
        """Return the force over airspeed² in N s²/m², and the radial share of the airspeed."""
        lift, drag = coefficients(kite, length_m, power_setting)
        thinning = np.exp((kite.operating_height_m - height_m) / SCALE_HEIGHT_M)
        factor = thinning / 2 * kite.projected_area_m2 * np.hypot(lift, drag)
        radial = drag / np.hypot(lift, drag)
        return np.multiply.outer(profiles.air_density_kg_per_m3, factor), radial

    height_m = length_m * np.sin(elevation_rad)
    factor, radial = force_by_airspeed(height_m, 1)
    pull, along = factor / radial**2, _wind(profiles, height_m) * np.cos(elevation_rad)
    traction_n = (pull * ((1 - _REEL_OUT_SHARE) * along) ** 2).mean(axis=-1, keepdims=True)
    traction_n = traction_n.clip(max=kite.max_tension_n)
    out = along - np.sqrt(traction_n / pull)
    limit = np.minimum(kite.max_reel_speed_m_per_s, 1e3 * kite.machine_power_kw / traction_n)
    out -= (out.max(axis=-1, keepdims=True) - limit).clip(0)  # by depowering
    out = out.clip(limit.clip(max=along) / 100)

    climbed = _CLIMB * np.log(length_m[..., -1:] / length_m[..., :1])
    height_m = length_m * np.sin(np.minimum(elevation_rad + climbed, _STEEPEST_RAD))
    wind = _wind(profiles, height_m)
    factor, radial = force_by_airspeed(height_m, 0)
    back = np.minimum(_REEL_IN_SHARE * wind, kite.max_reel_speed_m_per_s)
    retraction_n = factor * (back * radial + np.sqrt(wind**2 - back**2 * (1 - radial**2))) ** 2
    back = np.minimum(back, 1e3 * kite.machine_power_kw / retraction_n)

    drawn_n = retraction_n / (kite.motor_efficiency * kite.storage_efficiency)
    work_n = (kite.generator_efficiency * traction_n - drawn_n).mean(axis=-1)
    pace_s_per_m = (1 / out + 1 / back).mean(axis=-1)
    return (work_n / pace_s_per_m).max(axis=1)


def _wind(profiles: Profiles, height_m: np.ndarray) -> np.ndarray:
    """Return the speeds in m/s at an array of heights, held just above zero."""
    speeds = np.abs(profiles.at(height_m.ravel().clip(*profiles.band_m))).clip(0.01)
    return speeds.reshape(len(profiles), *height_m.shape)
