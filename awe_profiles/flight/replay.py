"""An independent check of an orbit: fly its controls with an adaptive Runge-Kutta integrator.

Collocation knows the dynamics and the limits only at its nodes, and an optimiser exploits whatever
lies between them. Each interval is flown from the orbit's own start state, since a wing without
feedback would drift.
"""

from dataclasses import dataclass

import numpy as np
from scipy.integrate import simpson, solve_ivp

from awe_profiles.flight import dynamics, limits
from awe_profiles.flight.buffered import Buffered
from awe_profiles.flight.orbit import Orbit, orbit_mean
from awe_profiles.flight.wing import Wing

ENERGY_TOLERANCE = 0.005
LIMIT_TOLERANCE = 0.01
_SAMPLES_PER_INTERVAL = 25
_STATE_NAMES = (
    ["position"] * 2 + ["height"] + ["velocity"] * 3 + ["attitude"] * 9 + ["body_rate"] * 3
) + ["aileron", "elevator", "rudder", "tether_length", "reel_speed"]


@dataclass(frozen=True)
class Replay:
    """How the integrator's flight differs from the orbit."""

    mean_power_kw: float  # after paying for the mechanical energy that the flight ends short of
    energy_error: float  # as a fraction of the energy that passes the generator
    position_error_m: float  # the largest at the end of an interval
    limit_excess: float  # the worst, as a fraction of that limit's range
    worst_limit: str

    @property
    def holds(self) -> bool:
        return self.energy_error <= ENERGY_TOLERANCE and self.limit_excess <= LIMIT_TOLERANCE


class Replayer:
    """Flies each interval of a wing's orbits and compares end states, energy and limits."""

    def __init__(self, wing: Wing) -> None:
        self._wing, self._motion = wing, dynamics.equations_of_motion(wing)

    def __call__(self, orbit: Orbit) -> Replay:
        wing, intervals = self._wing, len(orbit.controls)
        motion, controls = Buffered(self._motion.map(intervals)), orbit.controls.ravel()
        wind_parameters = np.tile(orbit.wind_parameters, intervals)

        def evaluate(flat: np.ndarray) -> list[np.ndarray]:
            return motion(flat, controls, wind_parameters, 1)

        step_s = orbit.period_s / intervals
        ends = orbit.states[:, -1]
        flown = solve_ivp(
            lambda _time_s, flat: evaluate(flat)[0],
            (0, step_s),
            np.roll(ends, 1, axis=0).ravel(),
            t_eval=np.linspace(0, step_s, _SAMPLES_PER_INTERVAL),
            rtol=1e-7,
            atol=1e-6,
        )
        if not flown.success:
            return Replay(np.nan, np.inf, np.inf, np.inf, f"none: {flown.message}")
        # Both have the shape (sample, interval, quantity).
        states = flown.y.T.reshape(_SAMPLES_PER_INTERVAL, intervals, -1)
        outputs = np.reshape([evaluate(flat)[1] for flat in flown.y.T], (*states.shape[:2], -1))

        # Energy that collocation invents shows as less power, or as speed or height lost.
        power_w = simpson(outputs[..., -1], x=flown.t, axis=0).sum() / orbit.period_s
        gained_j = _mechanical_energy_j(wing, states[-1]) - _mechanical_energy_j(wing, ends)
        error_w = (
            power_w - 1e3 * orbit.mean_power_kw + wing.efficiency * gained_j.sum() / orbit.period_s
        )
        throughput_w = orbit_mean(np.abs(orbit.output("power_w")))
        excess = _limit_excess(wing, np.concatenate([states, outputs], axis=-1))
        misses_m = (states[-1] - ends)[:, dynamics.POSITION]
        return Replay(
            mean_power_kw=float(orbit.mean_power_kw + error_w / 1e3),
            energy_error=float(abs(error_w) / throughput_w),
            position_error_m=float(np.linalg.norm(misses_m, axis=1).max()),
            limit_excess=max(0.0, float(excess.max())),
            worst_limit=[*_STATE_NAMES[: ends.shape[1]], *dynamics.OUTPUTS][excess.argmax()],
        )


def _mechanical_energy_j(wing: Wing, states: np.ndarray) -> np.ndarray:
    position_m, rates = states[:, dynamics.POSITION], states[:, dynamics.BODY_RATES]
    length_m = np.linalg.norm(position_m, axis=1)
    return (
        wing.inertial_mass_kg(length_m) * (states[:, dynamics.VELOCITY] ** 2).sum(axis=1) / 2
        + np.sum(rates @ wing.inertia_matrix_kg_m2 * rates, axis=1) / 2
        + wing.weight_n(length_m) * position_m[:, 2]
    )


def _limit_excess(wing: Wing, values: np.ndarray) -> np.ndarray:
    """Per state and output, the largest step beyond its limits as a fraction of their range."""
    lower, upper = np.hstack([limits.state_bounds(wing), limits.output_bounds(wing)])
    lowest, highest = values.min(axis=(0, 1)), values.max(axis=(0, 1))
    # A limit on one side only is measured against the range that was flown.
    span = np.where(np.isfinite(upper - lower), upper - lower, highest - lowest)
    return np.maximum(lower - lowest, highest - upper) / np.maximum(span, 1e-9)
