"""The cold start: a homotopy from a circle flown by fictitious forces to the optimal orbit."""

from collections.abc import Callable

import numpy as np

from awe_profiles.awe_unit import FlightError
from awe_profiles.flight.solver import FlightSolver, Solution
from awe_profiles.flight.wing import Wing
from awe_profiles.wind.series import power_law_wind

_SMALLEST_STEP = 1 / 16
_SAME_OPTIMUM = 5e-4  # of rated power; two solves of one optimum differ by less
_MILD_WIND_M_PER_S, _MILD_SHEAR_EXPONENT = 7.0, 0.15


def power_law_parameters(wing: Wing, speed_100m_m_per_s: float, exponent: float) -> np.ndarray:
    """Return the wind parameters of a power-law profile in standard air."""
    return wing.fit(power_law_wind([speed_100m_m_per_s], exponent)).parameters()[0]


def _advance(
    start: Solution, solve_at: Callable[[Solution, float], Solution | None], step: float
) -> Solution | None:
    """Move a parameter from 0 to 1, halving the step on each failure. None if it gets stuck."""
    reached = 0.0
    while reached < 1:
        solution = solve_at(start, min(1.0, reached + step))
        if solution is not None:
            start, reached = solution, reached + step
        elif (step := step / 2) < _SMALLEST_STEP:
            return None
    return start


def cold_start(solver: FlightSolver, wind_parameters: np.ndarray) -> Solution:
    """Solve the optimal orbit of one profile, with no other solution to start from."""
    try:
        return _from_circle(solver, wind_parameters)
    except FlightError:
        return _from_mild_wind(solver, wind_parameters)


def best_cold_start(solver: FlightSolver, wind_parameters: np.ndarray) -> Solution:
    """Make a cold start, and in drag mode try whether slipping one way alone gives more.

    Where side slip costs little drag, a wing rides its limit. The homotopy may then end in a loop
    that changes sides on its way round, which is a local optimum about 1 % lower.
    """
    cold, wing = cold_start(solver, wind_parameters), solver.collocation.wing
    other = None if wing.reeling else solver.slipping_one_way(cold)
    to_beat_kw = cold.orbit.mean_power_kw + _SAME_OPTIMUM * wing.rated_power_kw
    return other if other and other.orbit.mean_power_kw > to_beat_kw else cold


def _from_mild_wind(solver: FlightSolver, wind_parameters: np.ndarray) -> Solution:
    """Start in a wind that suits the circle, and change it step by step to the wanted one."""
    mild = power_law_parameters(solver.collocation.wing, _MILD_WIND_M_PER_S, _MILD_SHEAR_EXPONENT)

    def solve(start: Solution, fraction: float) -> Solution | None:
        return solver.warm(start.iterate, mild + fraction * (wind_parameters - mild))

    return _require("change the wind", _advance(_from_circle(solver, mild), solve, 0.25))


def _from_circle(solver: FlightSolver, wind_parameters: np.ndarray) -> Solution:
    guess, period_s = solver.collocation.circle_guess(), solver.collocation.circle_period_s

    def solve(start: Solution, aero_share: float, power_share: float) -> Solution | None:
        return solver.from_guess(
            start.iterate.x, wind_parameters, aero_share, power_share, period_s
        )

    tracked = _require("track a circle", solver.from_guess(guess, wind_parameters, 0, 0, period_s))
    flown = _require("real aerodynamics", _advance(tracked, lambda at, to: solve(at, to, 0), 0.5))
    powered = _require("seek power", _advance(flown, lambda at, to: solve(at, 1, to), 0.5))
    return _require("free the period", solver.from_guess(powered.iterate.x, wind_parameters))


def _require(stage: str, solution: Solution | None) -> Solution:
    if solution is None:
        raise FlightError(f"the cold start found no orbit at the stage '{stage}'")
    return solution
