"""The optimal flight problem as a nonlinear program, by direct Radau collocation.

    maximise  mean power - a small penalty on control effort and side slip
    such that the dynamics hold at every node, the orbit is periodic with a free period,
              the limits hold at every node, and at t = 0 the wing does not climb or, pumping,
              the winch stands still (which fixes the phase).

The variables are, per interval, the controls and the states at the three nodes, and last the
period, all scaled to order 1. The parameters are the wind's, then the homotopy's `aero_share` (see
the dynamics) and `power_share`, which fades the objective from tracking a circle (0) to power (1).

Many orbits give rated power. With `least_tension`, the program picks the one of least mean tension.
"""

from itertools import product

import casadi as ca
import numpy as np
from scipy.interpolate import CubicSpline

from awe_profiles.awe_unit import RATED_FRACTION
from awe_profiles.casadi_tools import Buffered, repeat_stage
from awe_profiles.flight import dynamics, limits
from awe_profiles.flight.condensing import Layout
from awe_profiles.flight.dynamics import CONTROLS, DRIVE, OUTPUTS
from awe_profiles.flight.linearisation import Iterate
from awe_profiles.flight.orbit import NODES, WEIGHTS, Orbit, node_phases
from awe_profiles.flight.wing import Wing
from awe_profiles.wind.profiles import WIND_PARAMETERS

# Rated power counts this much in the objective. The penalties are fractions of rated power for each
# squared scaled unit; together they cost about 0.1 % of the power.
POWER_WEIGHT = 10.0
_SURFACE_RATE_PENALTY = 0.02
_SIDE_SLIP_PENALTY = 0.0005
PERIOD_SCALE_S = 10.0
_BETWEEN_NODES = (0.4, 0.83)
_SIDE_SLIP, _TENSION, _POWER = map(OUTPUTS.index, ("beta_rad", "tension_n", "power_w"))
_VERTICAL_SPEED = dynamics.VELOCITY.start + 2


def _checks(wing: Wing) -> list[tuple[int, float]]:
    """List the outputs that are held to their limits, each with its place in an interval.

    Side slip swings fastest, and would bulge past its limit in the two wide gaps between nodes. In
    the long intervals of a pumping cycle all outputs would, and tension jumps at their starts.
    """
    limited = np.flatnonzero(np.isfinite(limits.output_bounds(wing)).any(axis=0)).tolist()
    checks = [(output, node) for node in NODES for output in limited]
    if not wing.reeling:
        return checks + [(_SIDE_SLIP, at) for at in _BETWEEN_NODES]
    return [*checks, *product(limited, _BETWEEN_NODES), (_TENSION, 0.0)]


class Collocation:
    """The program of one wing on one grid, and the translation between its variables and orbits."""

    def __init__(self, wing: Wing, intervals: int, least_tension: bool = False) -> None:
        self.wing, self.intervals, self.least_tension = wing, intervals, least_tension
        self._motion = dynamics.equations_of_motion(wing)
        outputs = self._motion.slice("outputs", range(4), [1]).expand()
        self._outputs = Buffered(outputs.map(intervals * len(NODES), [False, False, True, True]))
        self._state_scale = limits.state_scale(wing)
        self._control_scale = limits.control_scale(wing)
        self._output_scale = limits.output_scale(wing)
        self._checks = _checks(wing)
        self._states = states = dynamics.state_count(wing)
        self._circle, self.circle_period_s = _circular_flight(wing, node_phases(intervals))

        stage = self._interval()
        index = np.arange(intervals * (CONTROLS + len(NODES) * states)).reshape(intervals, -1)
        previous = np.roll(index, 1, axis=0)
        period = np.full(intervals, index.size)
        rows = np.arange(intervals * (stage.numel_out(1) - 1)).reshape(intervals, -1)
        self.layout = Layout(
            nodes=index[:, CONTROLS:],
            controls=index[:, : DRIVE + 1],
            defects=rows[:, : len(NODES) * states],
            period=index.size,
            states=states,
            phase_state=dynamics.REEL_SPEED if wing.reeling else _VERTICAL_SPEED,
        )
        self.program = repeat_stage(
            stage,
            np.column_stack([index, previous[:, -states:], previous[:, DRIVE], period]),
            np.column_stack([rows, np.full(intervals, rows.size)]),
            (self._circle / self._state_scale).reshape(intervals, -1),
        )

    def _interval(self) -> ca.Function:
        """Build one interval's cost and rows: defects, limited outputs, share of mean power."""
        control, start = ca.SX.sym("control", CONTROLS), ca.SX.sym("start", self._states)
        nodes, circle = (ca.SX.sym(name, self._states, len(NODES)) for name in ("nodes", "circle"))
        previous_drive, period = ca.SX.sym("previous_drive"), ca.SX.sym("period")
        wind = ca.SX.sym("wind", WIND_PARAMETERS)
        aero_share, power_share = ca.SX.sym("aero_share"), ca.SX.sym("power_share")

        states = ca.horzcat(start, nodes)
        rates, outputs = self._motion.map(1 + len(NODES))(
            ca.diag(self._state_scale) @ states, self._control_scale * control, wind, aero_share
        )
        slopes = states @ ca.collocation_coeff(list(NODES))[0]
        step_s = period * PERIOD_SCALE_S / self.intervals
        defects = slopes - step_s * (ca.diag(1 / self._state_scale) @ rates[:, 1:])
        scaled = ca.diag(1 / self._output_scale) @ outputs
        side_slip = scaled[_SIDE_SLIP, :]
        cubic = CubicSpline(np.r_[0, NODES], np.eye(4))
        limited = [scaled[i, :] @ ca.sparsify(ca.DM(cubic(at)), 1e-12) for i, at in self._checks]

        power, drive = scaled[_POWER, 1:] @ WEIGHTS, control[DRIVE]
        # A smooth power curve jumps half as far on a grid twice as fine.
        power_jump = (drive - previous_drive) * self.intervals / 20
        penalty = (
            _SURFACE_RATE_PENALTY * ca.sumsqr(control[dynamics.SURFACE_RATES])
            + _SIDE_SLIP_PENALTY * side_slip[1:] ** 2 @ WEIGHTS
            + self.wing.drive_penalty(drive, power_jump)
        )
        tracking = ca.sumsqr(nodes - circle) + 0.01 * ca.sumsqr(control)
        gain = -scaled[_TENSION, 1:] @ WEIGHTS if self.least_tension else power
        cost = (1 - power_share) * tracking + POWER_WEIGHT * (penalty - power_share * gain)
        variables = ca.veccat(control, nodes, start, previous_drive, period)
        inputs = [variables, ca.vertcat(wind, aero_share, power_share), ca.vec(circle)]
        rows = ca.veccat(defects, *limited, power / self.intervals)
        return ca.Function("interval", inputs, [cost / self.intervals, rows])

    def bounds(
        self, fictitious: bool = False, period_s: float | None = None, one_sided: bool = False
    ) -> dict[str, np.ndarray]:
        """Return the bounds on variables and constraints, by the names that CasADi gives them.

        If `one_sided`, the side slip may not be negative.
        """
        periods_s = (period_s, period_s) if period_s else self.wing.limits.period_s
        mean_power = (
            RATED_FRACTION if self.least_tension else -np.inf,
            1.0 if self.wing.caps_mean_power else np.inf,
        )
        bounds = {}
        for side, name in enumerate(("lb", "ub")):
            states = np.tile(limits.state_bounds(self.wing)[side], (self.intervals, len(NODES), 1))
            states[-1, -1, self.layout.phase_state] = 0
            controls = limits.control_bounds(self.wing, fictitious)[side]
            bounds[f"{name}x"] = self._pack(states, controls, periods_s[side])
            outputs = limits.output_bounds(self.wing)[side] / self._output_scale
            if one_sided:
                outputs[_SIDE_SLIP] = max(outputs[_SIDE_SLIP], 0)
            checked = outputs[[output for output, _ in self._checks]]
            rows = np.r_[np.zeros(len(NODES) * self._states), checked]
            bounds[f"{name}g"] = np.r_[np.tile(rows, self.intervals), mean_power[side]]
        return bounds

    def circle_guess(self) -> np.ndarray:
        return self._pack(self._circle, np.zeros(CONTROLS), self.circle_period_s)

    def refined(self, orbit: Orbit, iterate: Iterate) -> Iterate:
        """Interpolate a solution on half as many intervals to a start on this grid."""
        states = orbit.states_at(node_phases(self.intervals))
        states[-1, -1] = orbit.states[-1, -1]

        def halved(duals: np.ndarray) -> np.ndarray:
            blocks = duals[:-1].reshape(len(orbit.controls), -1)
            return np.append(blocks.repeat(2, axis=0) / 2, duals[-1])

        lam_g = halved(iterate.lam_g)
        lam_g[self.layout.defects] *= 2  # a defect shrinks with its interval, and a limit does not
        variables = self._pack(states, orbit.controls.repeat(2, axis=0), orbit.period_s)
        return Iterate(variables, halved(iterate.lam_x), lam_g, induction=orbit.induction)

    def _pack(self, states: np.ndarray, controls: np.ndarray, period_s: float) -> np.ndarray:
        blocks = np.empty((self.intervals, CONTROLS + len(NODES) * self._states))
        blocks[:, :CONTROLS] = controls / self._control_scale
        blocks[:, CONTROLS:] = (states / self._state_scale).reshape(self.intervals, -1)
        return np.append(blocks, period_s / PERIOD_SCALE_S)

    def orbit(self, variables: np.ndarray, wind_parameters: np.ndarray) -> Orbit:
        blocks = variables[:-1].reshape(self.intervals, -1)
        states = blocks[:, CONTROLS:].reshape(-1, self._states) * self._state_scale
        controls = blocks[:, :CONTROLS] * self._control_scale
        (outputs,) = self._outputs(
            states.ravel(), controls.repeat(len(NODES), axis=0).ravel(), wind_parameters, 1
        )
        return Orbit(
            wind_parameters=wind_parameters,
            period_s=float(variables[-1] * PERIOD_SCALE_S),
            states=states.reshape(self.intervals, len(NODES), -1),
            controls=controls,
            outputs=outputs.reshape(self.intervals, len(NODES), -1),
        )


def _circular_flight(wing: Wing, phases: np.ndarray) -> tuple[np.ndarray, float]:
    """Return the states at these fractions of a period of circular flight, and that period.

    The wing starts at the top, with its nose along the path and its belly to the ground station.
    """
    lowest_m, length_m = wing.limits.min_height_m, wing.typical_length_m
    speed, radius_m, loops = wing.typical_airspeed_m_per_s, wing.loop_radius_m, wing.loop_count
    cone_rad = np.arcsin(radius_m / length_m)
    # Under a low ceiling the circle does not fit, and the flight that tracks it is flattened.
    fitting_rad = np.arcsin(min(limits.highest_node_m(wing) / length_m, 1)) - cone_rad
    lowest_rad = np.arcsin(lowest_m / length_m) + 1.1 * cone_rad
    elevation_rad = max(np.radians(30), lowest_rad)
    if wing.max_height_m is not None:
        elevation_rad = min(elevation_rad, max(fitting_rad, (fitting_rad + lowest_rad) / 2))

    axis = np.array([np.cos(elevation_rad), 0, np.sin(elevation_rad)])
    up = np.array([-np.sin(elevation_rad), 0, np.cos(elevation_rad)])
    sideways = np.cross(axis, up)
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
    if wing.reeling:
        states[..., dynamics.LENGTH] = length_m
    return states, 2 * np.pi * loops * radius_m / speed
