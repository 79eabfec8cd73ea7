"""A wing's limits as bounds on its states, controls and outputs, and the scales of those."""

import numpy as np

from awe_profiles.flight import dynamics
from awe_profiles.flight.wing import Wing

Bounds = tuple[np.ndarray, np.ndarray]


def typical_airspeed_m_per_s(wing: Wing) -> float:
    return float(np.mean(wing.limits.airspeed_m_per_s))


def typical_force_n(wing: Wing) -> float:
    """The dynamic pressure of typical flight times the wing area."""
    return 0.6 * typical_airspeed_m_per_s(wing) ** 2 * wing.area_m2


def state_bounds(wing: Wing) -> Bounds:
    limits = wing.limits
    upper = np.full(dynamics.STATES, np.inf)
    upper[dynamics.BODY_RATES] = limits.body_rate_rad_per_s
    upper[dynamics.SURFACES] = np.radians(
        [limits.aileron_deg, limits.elevator_deg, limits.rudder_deg]
    )
    lower = -upper
    lower[dynamics.POSITION][2] = limits.min_height_m
    return lower, upper


def control_bounds(wing: Wing, fictitious: bool) -> Bounds:
    upper = np.full(dynamics.CONTROLS, np.inf if fictitious else 0.0)
    upper[dynamics.SURFACE_RATES] = wing.limits.surface_rate_rad_per_s
    capped = wing.rating_caps == "instantaneous"
    upper[dynamics.POWER] = 1e3 * wing.rated_power_kw if capped else np.inf
    return -upper, upper


def output_bounds(wing: Wing) -> Bounds:
    """In the order of `dynamics.OUTPUTS`."""
    limits = wing.limits
    lower, upper = np.transpose(
        [
            (0, 1e3 * (limits.max_tension_kn or np.inf)),
            limits.airspeed_m_per_s,
            np.radians(limits.alpha_deg),
            np.radians((-limits.beta_deg, limits.beta_deg)),
        ]
    )
    return lower, upper


def state_scale(wing: Wing) -> np.ndarray:
    scale = np.ones(dynamics.STATES)
    scale[dynamics.POSITION] = wing.tether.length_m / 5
    scale[dynamics.VELOCITY] = typical_airspeed_m_per_s(wing)
    return scale


def control_scale(wing: Wing) -> np.ndarray:
    scale = np.ones(dynamics.CONTROLS)
    scale[dynamics.POWER] = 1e3 * wing.rated_power_kw
    scale[dynamics.FICTITIOUS_FORCE] = typical_force_n(wing)
    scale[dynamics.FICTITIOUS_MOMENT] = typical_force_n(wing) * wing.mean_chord_m
    return scale


def output_scale(wing: Wing) -> np.ndarray:
    return np.array([typical_force_n(wing), typical_airspeed_m_per_s(wing), 0.1, 0.1])
