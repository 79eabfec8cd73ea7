"""From a wind profile to a verified orbit: an orbit counts only once its replay holds."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache, cached_property, partial

import numpy as np

from awe_profiles.flight.collocation import RATED_FRACTION
from awe_profiles.flight.corrector import Iterate
from awe_profiles.flight.homotopy import cold_start, power_law_parameters
from awe_profiles.flight.ladder import Ladder
from awe_profiles.flight.orbit import FlightError, Orbit
from awe_profiles.flight.replay import Replayer
from awe_profiles.flight.solver import FlightSolver, Solution
from awe_profiles.flight.wing import PumpingWing, Wing
from awe_profiles.wind.profiles import Profiles

# Long, flat orbits (weak wind under negative shear) need more intervals than the usual ones.
_REFINEMENTS = (1, 2, 4)
# Where the wind hardly grows with height, a round loop and a flat one along the lowest height are
# both local optima, and several percent apart. These shear exponents give one of each.
_ROUND_AND_FLAT_SHEAR = (0.15, -0.5)
_ARCHETYPE_WIND_M_PER_S = 8.0
# The speeds at operating height, over that at the lowest height, at which each can be the better.
_ROUND_AND_FLAT_RANGE = ((0.97, np.inf), (0, 1.02))
_TELLING_POWER = 0.05  # of rated; below it the two differ by too little to pay for a second solve


class Pilot:
    """Finds optimal orbits for one wing. Not safe to share between threads."""

    def __init__(self, wing: Wing) -> None:
        self._wing = wing
        self._solver_on = cache(partial(FlightSolver, wing))
        self._intervals = 20 + (20 * wing.loops if isinstance(wing, PumpingWing) else 0)
        self.solver = self._solver_on(self._intervals, False)
        self.replay = Replayer(wing)
        self._ladder = Ladder(self.solver) if isinstance(wing, PumpingWing) else None

    @cached_property
    def can_fly(self) -> bool:
        """Whether there is an orbit in a fair, steady wind."""
        if self._ladder:
            return self._ladder.rung() is not None
        wind = power_law_parameters(self._wing, _ARCHETYPE_WIND_M_PER_S, _ROUND_AND_FLAT_SHEAR[0])
        with suppress(FlightError):
            return cold_start(self.solver, wind) is not None
        return False

    def fly(
        self,
        wind_parameters: np.ndarray,
        neighbours: Sequence[Iterate] = (),
        keep_shape: bool = False,
    ) -> tuple[Orbit, Iterate]:
        """A verified orbit, and the values from which a similar profile can start.

        Tries each neighbour, and then a cold start. Raises `FlightError` if all fail. With
        `keep_shape`, a flat loop is not tried in place of a round one, nor the other way.
        """
        for first in self._attempts(wind_parameters, neighbours):
            rivals = [first] if keep_shape else [first, *self._other_shape(first.orbit)]
            for solution in sorted(rivals, key=lambda rival: -rival.orbit.mean_power_kw):
                if orbit := self._verified(solution):
                    return orbit, solution.iterate
        raise FlightError("no orbit that was found holds in its replay, even on a finer grid")

    def fly_gently(
        self, wind_parameters: np.ndarray, neighbours: Sequence[Iterate]
    ) -> tuple[Orbit, Iterate]:
        """As `fly`, for a wind that gives rated power: the rated orbit of least mean tension."""
        solver = self._solver_on(self._intervals, True)
        for start in neighbours:
            solution = solver.warm(start, wind_parameters)
            solution = solution or solver.from_guess(start.x, wind_parameters)
            if solution and (orbit := self._verified(solution, least_tension=True)):
                return orbit, solution.iterate
        raise FlightError("no rated orbit of least tension was found")

    def _attempts(
        self, wind_parameters: np.ndarray, neighbours: Sequence[Iterate]
    ) -> Iterator[Solution]:
        if self._ladder:
            neighbours = self._ladder.starts(wind_parameters, list(neighbours))
        for neighbour in neighbours:
            if solution := self.solver.warm(neighbour, wind_parameters):
                yield solution
        yield cold_start(self.solver, wind_parameters)

    def _other_shape(self, orbit: Orbit) -> Iterator[Solution]:
        """The optimum reached from the archetype less like this orbit, where that may be better.

        Without it, a path that starts on one shape keeps it far into the wind that suits the other.
        """
        wing = self._wing
        if (
            self._ladder
            or not _TELLING_POWER < orbit.mean_power_kw / wing.rated_power_kw < RATED_FRACTION
        ):
            return
        profile = Profiles.from_parameters(wing.height_band_m, orbit.wind_parameters)
        low, high = np.abs(profile.at([wing.limits.min_height_m, wing.operating_height_m]))[0]
        unlike = sorted(
            self._archetypes, key=lambda pair: abs(pair[0].orbit.width_m - orbit.width_m)
        )
        for start, (least, most) in unlike[-1:]:
            if least * low < high < most * low and (
                solution := self.solver.warm(start.iterate, orbit.wind_parameters)
            ):
                yield solution

    @cached_property
    def _archetypes(self) -> list[tuple[Solution, tuple[float, float]]]:
        """A round and a flat loop in a fair wind, if the wing can fly them, each with its range."""
        pairs = []
        for exponent, suited in zip(_ROUND_AND_FLAT_SHEAR, _ROUND_AND_FLAT_RANGE, strict=True):
            with suppress(FlightError):
                wind = power_law_parameters(self._wing, _ARCHETYPE_WIND_M_PER_S, exponent)
                pairs.append((cold_start(self.solver, wind), suited))
        return pairs

    def _verified(self, solution: Solution, least_tension: bool = False) -> Orbit | None:
        """The orbit on the coarsest grid on which its replay holds."""
        for intervals in (self._intervals * factor for factor in _REFINEMENTS):
            if intervals > len(solution.orbit.controls):
                solver = self._solver_on(intervals, least_tension)
                start = solver.collocation.refined(solution.orbit, solution.iterate)
                finer = solver.warm(start, solution.orbit.wind_parameters)
                if finer is None:
                    break
                solution = finer
            if self.replay(solution.orbit).holds:
                return solution.orbit
        return None
