"""The flight that obeys the wing's dynamics and lies closest to a log (after Malz et al. 2019).

    minimise  the integral of  sum ((state - measured) / noise)² + |d wind / dt|² / walk²
    such that the dynamics hold at every node of a Radau grid,

over position, velocity, attitude, body rates and surface angles, with time in seconds. The surface
rates, the winch's acceleration and the three components of the wind are free. The wing's limits do
not apply, and nothing is periodic. Nothing that the winch measured enters, so force and power are
predictions.

The variables are the first state and wind and then, per interval, the controls, the states at the
three nodes and the wind at the end.
"""

from dataclasses import dataclass
from typing import Annotated

import casadi as ca
import numpy as np
from pydantic import Field
from scipy.interpolate import CubicSpline

from awe_profiles.awe_unit import FlightError
from awe_profiles.casadi_tools import one_thread, repeat_stage
from awe_profiles.fitting.log import FlightLog
from awe_profiles.flight import dynamics
from awe_profiles.flight.dynamics import ATTITUDE, LENGTH, OUTPUTS, POSITION, REEL_SPEED, VELOCITY
from awe_profiles.flight.orbit import NODES, WEIGHTS, node_phases
from awe_profiles.flight.wing import Wing
from awe_profiles.validated import Positive, Validated

MOST_INTERVALS = 3000
_STATES, _CONTROLS, _AXES = REEL_SPEED + 1, dynamics.DRIVE + 1, 3
_POINT = _STATES + _AXES  # what an interval takes over from the one before it
_BLOCK = _CONTROLS + len(NODES) * _STATES + _AXES
# How far the first state may break the invariants, in metres, m/s and radians.
_START_TOLERANCE = 1e-3


class Noise(Validated):
    """The standard deviation of the error in a mean over one second, on each axis.

    A navigation filter's errors last for seconds, so a faster log is no more certain.
    """

    position_m: Positive = 1.2
    """The error of a mean over one second, on each axis. On the AP2, position and integrated
    velocity differ by 0.7 to 1.8 m."""
    velocity_m_per_s: Positive = 0.5
    """On the AP2, velocity and the position's rate differ by 0.3 to 0.6 m/s."""
    attitude_rad: Positive = 0.03
    """On the AP2, attitude and integrated body rates differ by 0.02 to 0.03 rad."""
    body_rate_rad_per_s: Positive = 0.017
    """On the AP2, body rates and the attitude's rate differ by 0.011 to 0.022 rad/s."""
    surface_rad: Positive = 0.01
    """A judgement: about two steps of the AP2's log, for play and rigging."""


class FitSettings(Validated):
    """What a fit assumes of the sensors, the wind and the air.

    The defaults come from how far the AP2's sensors disagree, and not from the result.
    """

    noise: Noise = Noise()
    """The errors that weigh the states."""
    # The standard deviation of each wind component's change in one second.
    wind_walk_m_per_s: Positive = 1.0
    """How much each component of the wind changes in a second, as in the AP2's log."""
    air_density_kg_per_m3: Annotated[float, Field(ge=0.5, le=1.6)] = 1.225
    """The air's density, which a log lacks."""
    step_s: Annotated[float, Field(ge=0.02, le=0.5)] = 0.1
    """The step of the collocation."""
    # How much later the winch's columns show an event than the wing's. None finds it from the log.
    winch_delay_s: float | None = None
    """How far the winch's columns run behind the wing's. By default the shift of up to 10 s that
    best matches the reel speed to the wing's motion, if that halves the mismatch."""


@dataclass(frozen=True)
class FittedFlight:
    """The fit at each sample of the log, in SI units and the log's axes."""

    states: np.ndarray
    wind_m_per_s: np.ndarray
    outputs: np.ndarray

    def output(self, name: str) -> np.ndarray:
        return self.outputs[:, OUTPUTS.index(name)]


def fit_flight(wing: Wing, log: FlightLog, settings: FitSettings) -> FittedFlight:
    """Fit a flight to the log. Raise ValueError for a drag wing, FlightError on failure."""
    if not wing.reeling:
        raise ValueError("only a rigid pumping wing can be fitted; give one of `kind: pumping`")
    intervals = max(1, round(log.duration_s / settings.step_s))
    step_s = log.duration_s / intervals
    motion = _motion(wing, settings.air_density_kg_per_m3)
    measured = CubicSpline(log.time_s, measured_states(log))
    targets = measured(node_phases(intervals) * log.duration_s).reshape(intervals, -1)

    stage = _interval(motion, settings, step_s)
    program = repeat_stage(
        stage,
        _BLOCK * np.arange(intervals)[:, None] + np.arange(_POINT + _BLOCK),
        np.arange(targets.size).reshape(intervals, -1),
        np.column_stack([targets, np.arange(intervals) == 0]),
    )
    solver = program.ipopt({"tol": 1e-5, "max_iter": 100})

    wind = _steady_wind_m_per_s(log)
    blocks = np.hstack([np.zeros((intervals, _CONTROLS)), targets, np.tile(wind, (intervals, 1))])
    with one_thread():
        solution = solver(x0=np.r_[measured(0), wind, blocks.ravel()], lbg=0, ubg=0)
    if (status := solver.stats()["return_status"]) != "Solve_Succeeded":
        raise FlightError(f"no flight of this wing was found near the log ({status})")
    return _sampled(motion, solution["x"].full().ravel(), log.time_s, step_s)


def measured_states(log: FlightLog) -> np.ndarray:
    """Convert the log to states of the dynamics, with a straight tether."""
    attitude = log.attitude.transpose(0, 2, 1).reshape(-1, 9)
    body = log.position_m, log.velocity_m_per_s, attitude, log.body_rates_rad_per_s
    return np.column_stack([*body, log.surfaces_rad, log.distance_m, log.radial_speed_m_per_s])


def _motion(wing: Wing, density_kg_per_m3: float) -> ca.Function:
    state, control = ca.SX.sym("state", _STATES), ca.SX.sym("control", _CONTROLS)
    wind = ca.SX.sym("wind", _AXES)
    padded = ca.vertcat(control, ca.SX.zeros(dynamics.CONTROLS - _CONTROLS))
    results = dynamics.motion(wing, state, padded, wind, ca.SX(density_kg_per_m3))
    return ca.Function("motion", [state, control, wind], results, {"cse": True})


def _interval(motion: ca.Function, settings: FitSettings, step_s: float) -> ca.Function:
    """Build the function of one interval's cost and defects."""
    start, control = ca.SX.sym("start", _STATES), ca.SX.sym("control", _CONTROLS)
    nodes, targets = (ca.SX.sym(name, _STATES, len(NODES)) for name in ("nodes", "targets"))
    start_wind, end_wind = ca.SX.sym("start_wind", _AXES), ca.SX.sym("end_wind", _AXES)
    is_first = ca.SX.sym("is_first")

    winds = ca.horzcat(*(start_wind + node * (end_wind - start_wind) for node in NODES))
    rates, _ = motion.map(len(NODES))(nodes, control, winds)
    defects = ca.horzcat(start, nodes) @ ca.collocation_coeff(list(NODES))[0] - step_s * rates

    errors = ca.diag(_weights(settings.noise)) @ (nodes - targets)
    cost = (
        step_s * ca.sum1(errors**2) @ WEIGHTS
        + ca.sumsqr(end_wind - start_wind) / (settings.wind_walk_m_per_s**2 * step_s)
        + is_first * ca.sumsqr(_invariants(start) / _START_TOLERANCE)
    )
    variables = ca.veccat(start, start_wind, control, nodes, end_wind)
    inputs = [variables, ca.SX.sym("no_parameters", 0), ca.veccat(targets, is_first)]
    return ca.Function("interval", inputs, [cost, ca.vec(defects)])


def _weights(noise: Noise) -> np.ndarray:
    """Invert each state's noise. The tether's length and speed follow from the position."""
    weights = np.zeros(_STATES)
    weights[POSITION] = 1 / noise.position_m
    weights[VELOCITY] = 1 / noise.velocity_m_per_s
    # A small rotation changes two entries of the matrix by its angle.
    weights[ATTITUDE] = 1 / (np.sqrt(2) * noise.attitude_rad)
    weights[dynamics.BODY_RATES] = 1 / noise.body_rate_rad_per_s
    weights[dynamics.SURFACES] = 1 / noise.surface_rad
    return weights


def _invariants(state: ca.SX) -> ca.SX:
    """Return what is zero for a taut tether and a proper rotation, as the dynamics preserve."""
    attitude, distance_m = ca.reshape(state[ATTITUDE], 3, 3), ca.norm_2(state[POSITION])
    return ca.veccat(
        distance_m - state[LENGTH],
        ca.dot(state[POSITION], state[VELOCITY]) / distance_m - state[REEL_SPEED],
        attitude.T @ attitude - ca.DM.eye(3),
    )


def _steady_wind_m_per_s(log: FlightLog) -> np.ndarray:
    """Guess the horizontal wind in which the nose points most nearly along the airspeed."""
    across = log.attitude[:, :, 1:].transpose(0, 2, 1)
    speeds = across @ log.velocity_m_per_s[:, :, None]
    level = np.linalg.lstsq(across[..., :2].reshape(-1, 2), speeds.ravel(), rcond=None)[0]
    return np.append(level, 0)


def _sampled(
    motion: ca.Function, variables: np.ndarray, time_s: np.ndarray, step_s: float
) -> FittedFlight:
    """Evaluate the solution at these times, from each interval's polynomial."""
    windows = np.lib.stride_tricks.sliding_window_view(variables, _POINT + _BLOCK)[::_BLOCK]
    interval = np.minimum((time_s / step_s).astype(int), len(windows) - 1)
    phase = time_s / step_s - interval
    start, start_wind, control, nodes, end_wind = np.split(
        windows[interval], [_STATES, _POINT, _POINT + _CONTROLS, -_AXES], axis=1
    )
    points = np.hstack([start, nodes]).reshape(len(time_s), -1, _STATES)
    basis = CubicSpline(np.r_[0, NODES], np.eye(1 + len(NODES)))(phase)
    states = np.einsum("tp,tps->ts", basis, points)
    wind = start_wind + phase[:, None] * (end_wind - start_wind)
    _, outputs = motion.map(len(time_s))(states.T, control.T, wind.T)
    return FittedFlight(states, wind, outputs.full().T)
