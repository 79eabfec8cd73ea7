"""One solve of the collocation program: from a guess, a neighbour, or a coarser grid."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import casadi as ca
import numpy as np

from awe_profiles.awe_unit import RATED_FRACTION
from awe_profiles.flight.chord import chord_steps
from awe_profiles.flight.collocation import Collocation
from awe_profiles.flight.corrector import correct
from awe_profiles.flight.induction import caused_induction
from awe_profiles.flight.linearisation import FEASIBLE, Iterate, Linearisation
from awe_profiles.flight.orbit import Orbit, slowed
from awe_profiles.flight.wing import Wing

# The barrier is held, not driven to zero. At ten times this value it keeps side slip from its limit
# in weak wind, which costs the large wing 2 % of its power at 4 m/s.
BARRIER = 1e-6
_OPTIONS = {
    "mu_target": BARRIER,
    "tol": 1e-3,
    "constr_viol_tol": FEASIBLE,
    "compl_inf_tol": BARRIER,
    "max_iter": 300,
    "fast_step_computation": "yes",
}
# A small barrier allows only tiny steps, so a warm start begins a little inside the limits.
_PUSHES = ("bound_push", "bound_frac", "slack_bound_push", "slack_bound_frac", "mult_bound_push")
_WARM_OPTIONS = {
    "warm_start_init_point": "yes",
    "mu_init": 1e-3,
    "max_iter": 100,
    **{f"warm_start_{name}": 1e-2 for name in _PUSHES},
}
# A larger push could land on the other side of the side slip, which is another local optimum.
_EXACT_OPTIONS = _WARM_OPTIONS | {
    "tol": 1e-7,
    "constr_viol_tol": 1e-8,
    "max_iter": 300,
    "mu_init": 1e-4,
    **{f"warm_start_{name}": 1e-4 for name in _PUSHES},
}
# The corrector's dense matrices grow with the cube of the grid; beyond this IPOPT is the faster.
_MOST_CORRECTED_INTERVALS = 40
_INDUCTION_TOLERANCE = 3e-4  # power goes with the cube of the wind, so this is 0.1 % of it
_INDUCTION_ROUNDS = 12
_NUMERICAL_ERRORS = (ArithmeticError, ValueError, np.linalg.LinAlgError)


@dataclass(frozen=True)
class Solution:
    """An orbit with the primal and dual values that start the next solve."""

    orbit: Orbit
    iterate: Iterate


_Solve = Callable[[Iterate, np.ndarray], Solution | None]  # from a start, in the wind that is met


class FlightSolver:
    """A wing's program on one grid. Each method gives None where its solver fails."""

    def __init__(self, wing: Wing, intervals: int, least_tension: bool = False) -> None:
        self.collocation = collocation = Collocation(wing, intervals, least_tension)
        self._bounds = collocation.bounds()
        self._program = Linearisation(collocation.program, collocation.layout, self._bounds)
        self._stop = _StopAtRated(self._bounds)
        self._cold, self._warm = self._ipopt({}), self._ipopt(_WARM_OPTIONS)
        self._exact: dict[float, ca.Function] = {}  # by barrier

    def _ipopt(self, options: dict[str, object]) -> ca.Function:
        return self.collocation.program.ipopt(_OPTIONS | options, iteration_callback=self._stop)

    def from_guess(
        self,
        guess: np.ndarray,
        wind_parameters: np.ndarray,
        aero_share: float = 1.0,
        power_share: float = 1.0,
        period_s: float | None = None,
    ) -> Solution | None:
        """Run IPOPT from primal values alone, at a point of the homotopy."""
        bounds = self.collocation.bounds(fictitious=aero_share < 1, period_s=period_s)
        start = Iterate(guess, np.zeros_like(guess), np.zeros_like(bounds["lbg"]))
        solve = partial(self._run, self._cold, bounds, homotopy=(aero_share, power_share))
        if period_s:  # a stage of the cold start, which needs no induction yet
            return solve(start, wind_parameters)
        return self._in_own_wake(solve, start, wind_parameters, again=self._fastest)

    def slipping_one_way(self, solution: Solution) -> Solution | None:
        """Solve again with the side slip held to one side, and then release it."""
        start, orbit = solution.iterate, solution.orbit
        bounds = self.collocation.bounds(one_sided=True)
        held = self._run(self._cold, bounds, start, orbit.met_wind_parameters)
        return held and self.warm(
            replace(held.iterate, induction=orbit.induction), orbit.wind_parameters
        )

    def from_neighbour(self, start: Iterate, wind_parameters: np.ndarray) -> Solution | None:
        """Run IPOPT from the primal and dual values of a similar problem."""
        return self._in_own_wake(
            partial(self._run, self._warm, self._bounds), start, wind_parameters
        )

    def exact(
        self,
        start: Iterate,
        wind_parameters: np.ndarray,
        period_s: float | None = None,
        barrier: float = BARRIER,
    ) -> Solution | None:
        """Run IPOPT from a start to a tolerance at which small differences of power count."""
        if barrier not in self._exact:
            held = {"mu_target": barrier, "compl_inf_tol": barrier / 100}
            self._exact[barrier] = self._ipopt(_EXACT_OPTIONS | held)
        bounds = self.collocation.bounds(period_s=period_s)
        return self._in_own_wake(
            partial(self._run, self._exact[barrier], bounds), start, wind_parameters
        )

    def warm(self, start: Iterate, wind_parameters: np.ndarray) -> Solution | None:
        """Solve from a similar problem's values, by the fastest method that succeeds."""
        return self._in_own_wake(self._fastest, start, wind_parameters)

    def followed(self, start: Iterate, wind_parameters: np.ndarray) -> Solution | None:
        """Solve by chord steps, which need a close start."""
        return self._in_own_wake(partial(self._newton, chord_steps), start, wind_parameters)

    def corrected(self, start: Iterate, wind_parameters: np.ndarray) -> Solution | None:
        """Solve by the corrector, which is faster than IPOPT but gives up sooner."""
        return self._in_own_wake(partial(self._newton, correct), start, wind_parameters)

    def with_matrices(self, solution: Solution) -> Iterate:
        """Build the matrices at a solution once, for all the solves that start from it."""
        program, start = self._program, solution.iterate
        point = program.point(start.x, np.append(solution.orbit.met_wind_parameters, (1, 1)))
        duals = program.duals(start)
        with suppress(*_NUMERICAL_ERRORS), np.errstate(all="ignore"):
            ready = program.iterate(point, duals, program.model(point, duals))
            return replace(ready, induction=start.induction)
        return start

    def _in_own_wake(
        self,
        solve: _Solve,
        start: Iterate,
        wind_parameters: np.ndarray,
        again: _Solve | None = None,
    ) -> Solution | None:
        """Repeat a solve in slowed wind until the orbit causes the induction that it meets."""
        wing, induction = self.collocation.wing, start.induction
        if not wing.self_induction:
            return solve(start, wind_parameters)
        for _ in range(_INDUCTION_ROUNDS):
            if (solution := solve(start, slowed(wind_parameters, induction))) is None:
                return None
            orbit = replace(solution.orbit, wind_parameters=wind_parameters, induction=induction)
            start, solve = replace(solution.iterate, induction=induction), again or solve
            missing = caused_induction(wing, orbit) - induction
            # Less wind cannot lift a landed wing, and more cannot raise a rated one.
            is_rated = orbit.mean_power_kw >= RATED_FRACTION * wing.rated_power_kw
            is_rated &= not self.collocation.least_tension
            is_decided = orbit.mean_power_kw < 0 if missing > 0 else is_rated
            if is_decided or abs(missing) < _INDUCTION_TOLERANCE:
                return Solution(orbit, start)
            induction += missing
        return None

    def _fastest(self, start: Iterate, wind_parameters: np.ndarray) -> Solution | None:
        solution = self._newton(chord_steps, start, wind_parameters)
        if not solution and self.collocation.intervals <= _MOST_CORRECTED_INTERVALS:
            solution = self._newton(correct, start, wind_parameters)
        return solution or self._run(self._warm, self._bounds, start, wind_parameters)

    def _newton(
        self, method: Callable[..., Iterate | None], start: Iterate, wind_parameters: np.ndarray
    ) -> Solution | None:
        is_enough = (lambda _: False) if self.collocation.least_tension else _reaches_rated
        try:
            with np.errstate(all="ignore"):
                iterate = method(
                    self._program, start, np.append(wind_parameters, (1, 1)), is_enough
                )
        except _NUMERICAL_ERRORS:
            return None
        if iterate is None:
            return None
        return Solution(self.collocation.orbit(iterate.x, wind_parameters), iterate)

    def _run(
        self,
        ipopt: ca.Function,
        bounds: dict[str, np.ndarray],
        start: Iterate,
        wind_parameters: np.ndarray,
        homotopy: tuple[float, float] = (1, 1),
    ) -> Solution | None:
        self._stop.armed = homotopy[0] == 1 and not self.collocation.least_tension
        parameters = np.r_[wind_parameters, homotopy]
        result = ipopt(p=parameters, x0=start.x, lam_x0=start.lam_x, lam_g0=start.lam_g, **bounds)
        converged = ipopt.stats()["return_status"] == "Solve_Succeeded"
        if not (converged or self._stop.is_settled(result["g"])):
            return None
        iterate = Iterate(*(result[name].full().ravel() for name in ("x", "lam_x", "lam_g")))
        return Solution(self.collocation.orbit(iterate.x, wind_parameters), iterate)


def _reaches_rated(constraints: np.ndarray) -> bool:
    return bool(constraints[-1] >= RATED_FRACTION)  # the last one is mean power over rated


class _StopAtRated(ca.Callback):
    """A callback that ends IPOPT's solve at the first feasible rated orbit."""

    def __init__(self, bounds: dict[str, np.ndarray]) -> None:
        super().__init__()
        self.armed = False
        self._lower, self._upper = bounds["lbg"] - FEASIBLE, bounds["ubg"] + FEASIBLE
        self.construct("stop_at_rated", {})

    def is_settled(self, constraints: ca.DM) -> bool:
        values = constraints.full().ravel()
        feasible = np.all((self._lower <= values) & (values <= self._upper))
        return bool(self.armed and feasible and _reaches_rated(values))

    def get_n_in(self) -> int:
        return int(ca.nlpsol_n_out())

    def get_sparsity_in(self, index: int) -> ca.Sparsity:
        if ca.nlpsol_out(index) == "g":
            return ca.Sparsity.dense(len(self._lower))
        return ca.Sparsity(0, 0)

    def eval(self, arguments: list[ca.DM]) -> list[bool]:
        return [self.is_settled(arguments[ca.nlpsol_out().index("g")])]
