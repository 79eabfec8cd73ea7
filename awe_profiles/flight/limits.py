"""A wing's limits as bounds on its states, controls and outputs, and the scales of those."""

import numpy as np

from awe_profiles.flight import dynamics
from awe_profiles.flight.wing import Wing

Bounds = tuple[np.ndarray, np.ndarray]
# Between the nodes, an orbit may exceed a limit by this part of its range.
LIMIT_TOLERANCE = 0.01


def typical_force_n(wing: Wing) -> float:
    """Return the dynamic pressure of typical flight times the wing area."""
    return 0.6 * wing.typical_airspeed_m_per_s**2 * wing.area_m2


def highest_node_m(wing: Wing) -> float:
    """Return the bound on height, which lies so far below a ceiling that no bulge reaches that."""
    if wing.max_height_m is None:
        return np.inf
    return wing.max_height_m - LIMIT_TOLERANCE * (wing.max_height_m - wing.limits.min_height_m)


def state_bounds(wing: Wing) -> Bounds:
    limits = wing.limits
    upper = np.full(dynamics.state_count(wing), np.inf)
    upper[dynamics.BODY_RATES] = limits.body_rate_rad_per_s
    surfaces_deg = [limits.aileron_deg, limits.elevator_deg, limits.rudder_deg]
    upper[dynamics.SURFACES] = np.radians(surfaces_deg)
    lower = -upper
    lower[dynamics.POSITION][2] = limits.min_height_m
    upper[dynamics.POSITION][2] = highest_node_m(wing)
    if winch := wing.reeling:
        lower[dynamics.LENGTH :] = winch.shortest_tether_m, -winch.reel_in_m_per_s
        upper[dynamics.LENGTH :] = wing.tether.length_m, winch.reel_out_m_per_s
    return lower, upper


def control_bounds(wing: Wing, fictitious: bool) -> Bounds:
    upper = np.full(dynamics.CONTROLS, np.inf if fictitious else 0.0)
    upper[dynamics.SURFACE_RATES] = wing.limits.surface_rate_rad_per_s
    unlimited = wing.caps_mean_power and wing.generates_on_board
    upper[dynamics.DRIVE] = np.inf if unlimited else control_scale(wing)[dynamics.DRIVE]
    return -upper, upper


def output_bounds(wing: Wing) -> Bounds:
    """Return the bounds in the order of `dynamics.OUTPUTS`."""
    limits, angle_deg = wing.limits, wing.limits.tether_angle_deg
    winch_kw = (wing.reeling.max_power_kw if wing.reeling else None) or np.inf
    lower, upper = np.transpose(
        [
            (1e3 * limits.min_tension_kn, 1e3 * (limits.max_tension_kn or np.inf)),
            limits.airspeed_m_per_s,
            np.radians(limits.alpha_deg),
            np.radians((-limits.beta_deg, limits.beta_deg)),
            (np.cos(np.radians(angle_deg)) if angle_deg else -np.inf, np.inf),
            (-1e3 * winch_kw, 1e3 * winch_kw),
            (-np.inf, np.inf),
        ]
    )
    return lower, upper


def state_scale(wing: Wing) -> np.ndarray:
    scale = np.ones(dynamics.state_count(wing))
    scale[dynamics.POSITION] = wing.typical_length_m / 5
    scale[dynamics.VELOCITY] = wing.typical_airspeed_m_per_s
    if wing.reeling:
        scale[dynamics.LENGTH :] = wing.typical_length_m / 5, wing.typical_airspeed_m_per_s / 2
    return scale


def control_scale(wing: Wing) -> np.ndarray:
    scale = np.ones(dynamics.CONTROLS)
    winch = wing.reeling
    scale[dynamics.DRIVE] = winch.acceleration_m_per_s2 if winch else 1e3 * wing.rated_power_kw
    scale[dynamics.FICTITIOUS_FORCE] = typical_force_n(wing)
    scale[dynamics.FICTITIOUS_MOMENT] = typical_force_n(wing) * wing.mean_chord_m
    return scale


def output_scale(wing: Wing) -> np.ndarray:
    rated_w, airspeed = 1e3 * wing.rated_power_kw, wing.typical_airspeed_m_per_s
    return np.array([typical_force_n(wing), airspeed, 0.1, 0.1, 1, rated_w, rated_w])
