"""The first guess of a cold start: a circle, nose along the path, belly to the ground station."""

import numpy as np

from awe_profiles.flight import dynamics
from awe_profiles.flight.limits import typical_airspeed_m_per_s
from awe_profiles.flight.wing import PumpingWing, Wing


def loop_radius_m(wing: Wing) -> float:
    """Three spans, unless the wing cannot turn so tightly or its tether is too short for that."""
    tightest_m = typical_airspeed_m_per_s(wing) / (0.6 * wing.limits.body_rate_rad_per_s)
    return min(max(3 * wing.span_m, tightest_m), 0.4 * wing.typical_length_m)


def circular_flight(wing: Wing, phases: np.ndarray) -> tuple[np.ndarray, float]:
    """The states at these fractions of a period, from the top of the circle, and that period."""
    limits, length_m = wing.limits, wing.typical_length_m
    speed = typical_airspeed_m_per_s(wing)
    radius_m = loop_radius_m(wing)
    cone_rad = np.arcsin(radius_m / length_m)
    elevation_rad = max(np.radians(30), np.arcsin(limits.min_height_m / length_m) + 1.1 * cone_rad)

    axis = np.array([np.cos(elevation_rad), 0, np.sin(elevation_rad)])
    up = np.array([-np.sin(elevation_rad), 0, np.cos(elevation_rad)])
    sideways = np.cross(axis, up)
    loops = wing.loops if isinstance(wing, PumpingWing) else 1
    angle = 2 * np.pi * loops * phases[..., None]
    outward = np.cos(angle) * up + np.sin(angle) * sideways
    position = length_m * np.cos(cone_rad) * axis + radius_m * outward
    nose = np.cross(axis, outward)
    belly = -position / length_m
    body_axes = np.stack([nose, np.cross(belly, nose), belly], axis=-2)

    states = np.zeros((*phases.shape, dynamics.state_count(wing)))
    states[..., dynamics.POSITION] = position
    states[..., dynamics.VELOCITY] = speed * nose
    states[..., dynamics.ATTITUDE] = body_axes.reshape(*phases.shape, 9)
    states[..., dynamics.BODY_RATES] = body_axes @ axis * speed / radius_m
    if isinstance(wing, PumpingWing):
        states[..., dynamics.LENGTH] = length_m
    return states, 2 * np.pi * loops * radius_m / speed
