"""Wind at any height, from wind at a few.

Between the levels, speed and direction follow a shape-preserving cubic in log height, which keeps a
jet and never swings outside the data. Beyond the levels the direction is held and the speed follows
a power law, whose exponent is fitted to all levels within a factor of four of the last one.
"""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy.interpolate import PchipInterpolator

# The strong shear of stable nights fades with height; carrying it upwards overstates the wind.
EXTENSION_EXPONENT_RANGE = (-0.1, 0.2)
EXTENSION_RULE = (
    "a power law fitted to the levels within a factor of four of the last one, with its exponent "
    f"held between {EXTENSION_EXPONENT_RANGE[0]} and {EXTENSION_EXPONENT_RANGE[1]} and no "
    "further veer"
)
_CALM_M_PER_S = 0.1


def wind_at(wind: xr.Dataset, heights_m: ArrayLike) -> np.ndarray:
    """The wind as complex numbers u + iv in m/s, of shape (time, height)."""
    wind = wind.sortby("height").transpose("time", "height")
    levels_m = wind["height"].to_numpy()
    if len(levels_m) < 2:
        raise ValueError("a wind profile needs at least two heights")
    velocity = wind["u"].to_numpy() + 1j * wind["v"].to_numpy()
    speed = np.abs(velocity)
    heights = np.atleast_1d(np.asarray(heights_m, float))
    nearest_m = heights.clip(levels_m[0], levels_m[-1])

    def between(values: np.ndarray) -> np.ndarray:
        return PchipInterpolator(np.log(levels_m), values, axis=1)(np.log(nearest_m))

    exponent = np.where(
        heights > levels_m[-1],
        _extension_exponent(levels_m[::-1], speed[:, ::-1])[:, None],
        _extension_exponent(levels_m, speed)[:, None],
    )
    direction_rad = between(np.unwrap(np.angle(velocity), axis=1))
    return between(speed) * (heights / nearest_m) ** exponent * np.exp(1j * direction_rad)


def speed_at(wind: xr.Dataset, height_m: float) -> np.ndarray:
    """The wind speed in m/s at one height, for each step."""
    return np.abs(wind_at(wind, height_m))[:, 0]


def _extension_exponent(levels_m: np.ndarray, speed: np.ndarray) -> np.ndarray:
    """The least-squares shear exponent near the first of the levels."""
    log_height = np.log(levels_m / levels_m[0])
    count = max(2, int((np.abs(log_height) <= np.log(4) + 1e-9).sum()))
    centred = log_height[:count] - log_height[:count].mean()
    slope = np.log(np.maximum(speed[:, :count], _CALM_M_PER_S)) @ centred / (centred @ centred)
    return slope.clip(*EXTENSION_EXPONENT_RANGE)
