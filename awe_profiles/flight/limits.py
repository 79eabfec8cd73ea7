"""A wing's limits as bounds on its states, controls and outputs, and the scales of those."""

import numpy as np

from awe_profiles.flight import dynamics
from awe_profiles.flight.wing import PumpingWing, Wing

Bounds = tuple[np.ndarray, np.ndarray]


def typical_airspeed_m_per_s(wing: Wing) -> float:
    return float(np.mean(wing.limits.airspeed_m_per_s))


def typical_force_n(wing: Wing) -> float:
    """The dynamic pressure of typical flight times the wing area."""
    return 0.6 * typical_airspeed_m_per_s(wing) ** 2 * wing.area_m2


def state_bounds(wing: Wing) -> Bounds:
    limits = wing.limits
    upper = np.full(dynamics.state_count(wing), np.inf)
    upper[dynamics.BODY_RATES] = limits.body_rate_rad_per_s
    upper[dynamics.SURFACES] = np.radians(
        [limits.aileron_deg, limits.elevator_deg, limits.rudder_deg]
    )
    lower = -upper
    lower[dynamics.POSITION][2] = limits.min_height_m
    if isinstance(wing, PumpingWing):
        lower[dynamics.LENGTH :] = wing.winch.shortest_tether_m, -wing.winch.reel_in_m_per_s
        upper[dynamics.LENGTH :] = wing.tether.length_m, wing.winch.reel_out_m_per_s
    return lower, upper


def control_bounds(wing: Wing, fictitious: bool) -> Bounds:
    upper = np.full(dynamics.CONTROLS, np.inf if fictitious else 0.0)
    upper[dynamics.SURFACE_RATES] = wing.limits.surface_rate_rad_per_s
    unlimited = wing.caps_mean_power and not isinstance(wing, PumpingWing)
    upper[dynamics.DRIVE] = np.inf if unlimited else control_scale(wing)[dynamics.DRIVE]
    return -upper, upper


def output_bounds(wing: Wing) -> Bounds:
    """In the order of `dynamics.OUTPUTS`."""
    limits, angle_deg = wing.limits, wing.limits.tether_angle_deg
    winch_kw = (isinstance(wing, PumpingWing) and wing.winch.max_power_kw) or np.inf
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
    scale[dynamics.VELOCITY] = typical_airspeed_m_per_s(wing)
    if isinstance(wing, PumpingWing):
        scale[dynamics.LENGTH :] = wing.typical_length_m / 5, typical_airspeed_m_per_s(wing) / 2
    return scale


def control_scale(wing: Wing) -> np.ndarray:
    scale = np.ones(dynamics.CONTROLS)
    pumping = isinstance(wing, PumpingWing) and wing.winch.acceleration_m_per_s2
    scale[dynamics.DRIVE] = pumping or 1e3 * wing.rated_power_kw
    scale[dynamics.FICTITIOUS_FORCE] = typical_force_n(wing)
    scale[dynamics.FICTITIOUS_MOMENT] = typical_force_n(wing) * wing.mean_chord_m
    return scale


def output_scale(wing: Wing) -> np.ndarray:
    rated_w = 1e3 * wing.rated_power_kw
    return np.array(
        [typical_force_n(wing), typical_airspeed_m_per_s(wing), 0.1, 0.1, 1, rated_w, rated_w]
    )
