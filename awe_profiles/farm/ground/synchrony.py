"""The gap between tethers whose envelopes overlap, and which only flying in step keeps apart.

The two tethers are sampled over their loop, over each allowed lag and over the direction of the
wind. The gap changes no faster than the kites move, so the sampling's largest error is subtracted.
"""

import numpy as np

from awe_profiles.farm.unit import FarmUnit

_ANGLES = 180


def tether_gap_m(unit: FarmUnit, distance_m: float, lag_share: float) -> tuple[float, float]:
    """A lower bound on the gap, and the stations' angle to the wind in degrees where it is least.

    `lag_share` is the part of a loop by which two units may be out of step.
    """
    # Swapping the two units turns the angle by half a turn, and the lags cover both orders.
    angles_rad = (np.arange(_ANGLES) + 0.5) * np.pi / _ANGLES
    offsets_m = distance_m * np.column_stack(
        [np.cos(angles_rad), np.sin(angles_rad), 0 * angles_rad]
    )
    gaps_m = np.full(_ANGLES, np.inf)
    for loop_m in unit.loops_m():
        step_m = np.linalg.norm(loop_m - np.roll(loop_m, 1, axis=0), axis=1).max()
        most = min(int(np.ceil(lag_share * len(loop_m))), len(loop_m) // 2)
        for lag in range(-most, most + 1):
            apart_m = _segment_distance_m(loop_m, np.roll(loop_m, lag, axis=0), offsets_m)
            gaps_m = np.minimum(gaps_m, apart_m.min(axis=1) - step_m)
    gap_m = gaps_m.min() - distance_m * np.pi / _ANGLES / 2
    return float(gap_m), float(np.degrees(angles_rad[gaps_m.argmin()]))


def _segment_distance_m(first: np.ndarray, second: np.ndarray, offsets_m: np.ndarray) -> np.ndarray:
    """Between the tethers from the origin to `first`, and from an offset along `second`.

    Of shape (offset, sample).
    """
    own, other = np.sum(first**2, axis=1), np.sum(second**2, axis=1)
    both = np.sum(first * second, axis=1)
    to_first, to_second = offsets_m @ first.T, offsets_m @ second.T
    crossing = np.maximum(own * other - both**2, 1e-9 * own * other)  # parallel: any start will do
    along = ((to_first * other - both * to_second) / crossing).clip(0, 1)
    along_other = ((both * along - to_second) / other).clip(0, 1)
    along = ((both * along_other + to_first) / own).clip(0, 1)
    square = (
        np.sum(offsets_m**2, axis=1)[:, None]
        + along * (along * own - 2 * to_first - 2 * along_other * both)
        + along_other * (along_other * other + 2 * to_second)
    )
    return np.sqrt(square.clip(0))
