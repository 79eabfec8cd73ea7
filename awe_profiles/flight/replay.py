"""An independent check of an orbit: fly its controls with an adaptive Runge-Kutta integrator.

Collocation knows the dynamics and the limits only at its nodes, and an optimiser exploits whatever
lies between them. Each interval is flown from the orbit's own start state, since a wing without
feedback would drift.
"""

from dataclasses import dataclass
from functools import cache

import casadi as ca
import numpy as np
from scipy.interpolate import CubicSpline

from awe_profiles.casadi_tools import Buffered
from awe_profiles.flight import dynamics, limits
from awe_profiles.flight.limits import LIMIT_TOLERANCE
from awe_profiles.flight.orbit import Orbit, orbit_mean
from awe_profiles.flight.wing import Wing

_FEWEST_STEPS, _MOST_STEPS = 8, 512
_TOLERANCE = 3e-3  # of a step, in any scaled state
ENERGY_TOLERANCE = 0.005
_SAMPLES_PER_STEP = 3
_STATE_NAMES = (
    ["position"] * 2 + ["height"] + ["velocity"] * 3 + ["attitude"] * 9 + ["body_rate"] * 3
) + ["aileron", "elevator", "rudder", "tether_length", "reel_speed"]
_HEIGHT = _STATE_NAMES.index("height")


class Integrator:
    """The classical Runge-Kutta method with error control, for one wing's orbits on any grid.

    All intervals take the same even steps, each step in one call. The rate k5 at a step's end
    starts the next one, and h (k4 - k5) / 6 is the gap to an embedded method of third order. Steps
    are made shorter until that error is small enough.
    """

    def __init__(self, wing: Wing) -> None:
        motion, scale = dynamics.equations_of_motion(wing), limits.state_scale(wing)
        state, control, wind, _ = motion.sx_in()
        rate, step_s = ca.SX.sym("rate", len(scale)), ca.SX.sym("step_s")

        second = motion(state + step_s / 2 * rate, control, wind, 1)[0]
        third = motion(state + step_s / 2 * second, control, wind, 1)[0]
        fourth = motion(state + step_s * third, control, wind, 1)[0]
        end = state + step_s / 6 * (rate + 2 * (second + third) + fourth)
        fifth, outputs = motion(end, control, wind, 1)
        error = step_s / 6 * (fourth - fifth) / scale
        inputs, results = [state, rate, control, wind, step_s], [end, fifth, outputs, error]
        step = ca.Function("step", inputs, results, {"cse": True})

        @cache
        def for_intervals(count: int) -> tuple[Buffered, Buffered]:
            return (
                Buffered(motion.map(count, [False, False, True, True])),
                Buffered(step.map(count, [False, False, False, True, True])),
            )

        self._for_intervals = for_intervals

    def __call__(self, orbit: Orbit) -> tuple[np.ndarray, np.ndarray] | None:
        """Return states and outputs over (time, interval, quantity), or None if they diverge."""
        steps = _FEWEST_STEPS
        while steps <= _MOST_STEPS:
            states, outputs, error = self._fly(orbit, steps)
            if error <= _TOLERANCE:
                return states, outputs
            # The error goes with the fourth power of the step, unless that is unstable.
            steps = int(np.ceil(steps * np.fmin(1.2 * (error / _TOLERANCE) ** 0.25, 3)))
        return None

    def _fly(self, orbit: Orbit, steps: int) -> tuple[np.ndarray, np.ndarray, float]:
        intervals, given = len(orbit.controls), (orbit.controls.ravel(), orbit.met_wind_parameters)
        motion, step = self._for_intervals(intervals)
        state = np.roll(orbit.states[:, -1], 1, axis=0).ravel()
        rate, output = motion(state, *given, 1)
        step_s = orbit.period_s / intervals / steps
        states, outputs, errors = [state], [output], []
        for _ in range(steps):
            state, rate, output, error = step(state, rate, *given, step_s)
            states.append(state)
            outputs.append(output)
            errors.append(error)
        shape = (steps + 1, intervals, -1)
        return np.reshape(states, shape), np.reshape(outputs, shape), np.abs(errors).max()


@dataclass(frozen=True)
class Replay:
    """How the integrator's flight differs from the orbit."""

    mean_power_kw: float  # after paying for the mechanical energy that the flight ends short of
    energy_error: float  # as a fraction of the energy that passes the generator
    limit_excess: float  # the worst, as a fraction of that limit's range
    worst_limit: str

    @property
    def holds(self) -> bool:
        return self.energy_error <= ENERGY_TOLERANCE and self.limit_excess <= LIMIT_TOLERANCE


class Replayer:
    """The comparison of energy and limits between orbits and their replays."""

    def __init__(self, wing: Wing) -> None:
        self._wing, self._integrator = wing, Integrator(wing)
        self._bounds = np.hstack([limits.state_bounds(wing), limits.output_bounds(wing)])

    def __call__(self, orbit: Orbit) -> Replay:
        if (flown := self._integrator(orbit)) is None:
            return Replay(np.nan, np.inf, np.inf, "none: the integrator did not converge")
        wing, ends, (states, outputs) = self._wing, orbit.states[:, -1], flown
        sampling, weights = _between_steps(len(states))

        # Energy that collocation invents shows as less power, or as speed or height lost.
        power_w = (weights @ outputs[..., -1]).mean()
        gained_j = _mechanical_energy_j(wing, states[-1]) - _mechanical_energy_j(wing, ends)
        gained_w = wing.efficiency * gained_j.sum() / orbit.period_s
        error_w = power_w - 1e3 * orbit.mean_power_kw + gained_w
        throughput_w = orbit_mean(np.abs(orbit.output("power_w")))
        excess = _limit_excess(self._bounds, np.concatenate([states.T, outputs.T]) @ sampling)
        return Replay(
            mean_power_kw=float(orbit.mean_power_kw + error_w / 1e3),
            energy_error=float(abs(error_w) / throughput_w),
            limit_excess=max(0.0, float(excess.max())),
            worst_limit=[*_STATE_NAMES[: ends.shape[1]], *dynamics.OUTPUTS][excess.argmax()],
        )


@cache
def _between_steps(times: int) -> tuple[np.ndarray, np.ndarray]:
    """Return matrices that interpolate values at even times, to show peaks, and average them."""
    spline = CubicSpline(np.linspace(0, 1, times), np.eye(times))
    return spline(np.linspace(0, 1, _SAMPLES_PER_STEP * (times - 1) + 1)).T, spline.integrate(0, 1)


def _mechanical_energy_j(wing: Wing, states: np.ndarray) -> np.ndarray:
    position_m, rates = states[:, dynamics.POSITION], states[:, dynamics.BODY_RATES]
    length_m = np.linalg.norm(position_m, axis=1)
    return (
        wing.inertial_mass_kg(length_m) * (states[:, dynamics.VELOCITY] ** 2).sum(axis=1) / 2
        + np.sum(rates @ wing.inertia_matrix_kg_m2 * rates, axis=1) / 2
        + wing.weight_n(length_m) * position_m[:, 2]
    )


def _limit_excess(bounds: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Return how far each state and output exceeds its limits, over their range."""
    lower, upper = bounds
    lowest, highest = values.min(axis=(1, 2)), values.max(axis=(1, 2))
    # A limit on one side only is measured against the range that was flown.
    span = np.where(np.isfinite(upper - lower), upper - lower, highest - lowest)
    span[_HEIGHT] = min(
        span[_HEIGHT], highest[_HEIGHT] - lowest[_HEIGHT]
    )  # under a far ceiling too
    return np.maximum(lower - lowest, highest - upper) / np.maximum(span, 1e-9)
