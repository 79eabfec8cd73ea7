"""Where the surrogate's candidate loops may lie, between a wing's floor and its ceiling."""

import numpy as np

from awe_profiles.flight.wing import Wing


def room_for_loops(
    wing: Wing, length_m: np.ndarray | float, top_rad: float, aspect: np.ndarray | float = 1
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return a loop's half height, and the lowest and highest elevation of its centre, in radians.

    `aspect` is its height over its width, and a loop that does not fit is flattened further. The
    centre rises no higher than `top_rad`, unless the floor lifts it.
    """
    floor_rad, ceiling_rad = (
        np.arcsin(np.minimum(height_m / length_m, 1))
        for height_m in (wing.limits.min_height_m, wing.max_height_m or np.inf)
    )
    wanted_rad = aspect * np.arcsin(wing.loop_radius_m / length_m)
    half_height_rad = np.minimum(wanted_rad, (ceiling_rad - floor_rad) / 2)
    lowest_rad = floor_rad + half_height_rad
    return half_height_rad, lowest_rad, np.clip(top_rad, lowest_rad, ceiling_rad - half_height_rad)
