"""From a wind profile to a verified orbit: an orbit counts only once its replay holds."""

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from awe_profiles.flight.corrector import Iterate
from awe_profiles.flight.homotopy import cold_start
from awe_profiles.flight.orbit import FlightError, Orbit
from awe_profiles.flight.replay import Replayer
from awe_profiles.flight.solver import FlightSolver, Solution
from awe_profiles.flight.wing import Wing

# Long, flat orbits (weak wind under negative shear) need more intervals than the usual ones.
GRIDS = (20, 40, 80)


class Pilot:
    """Finds optimal orbits for one wing. Not safe to share between threads."""

    def __init__(self, wing: Wing) -> None:
        self._solver_on = cache(lambda intervals: FlightSolver(wing, intervals))
        self.solver = self._solver_on(GRIDS[0])
        self.replay = Replayer(wing)

    def fly(
        self, wind_parameters: np.ndarray, neighbours: Sequence[Iterate] = ()
    ) -> tuple[Orbit, Iterate]:
        """A verified orbit, and the values from which a similar profile can start.

        Tries each neighbour, and then a cold start. Raises `FlightError` if all fail.
        """
        for solution in self._attempts(wind_parameters, neighbours):
            if orbit := self._verified(solution):
                return orbit, solution.iterate
        raise FlightError("no orbit that was found holds in its replay, even on a finer grid")

    def _attempts(
        self, wind_parameters: np.ndarray, neighbours: Sequence[Iterate]
    ) -> Iterator[Solution]:
        for neighbour in neighbours:
            if solution := self.solver.warm(neighbour, wind_parameters):
                yield solution
        yield cold_start(self.solver, wind_parameters)

    def _verified(self, solution: Solution) -> Orbit | None:
        """The orbit on the coarsest grid on which its replay holds."""
        for intervals in GRIDS:
            if intervals > len(solution.orbit.controls):
                solver = self._solver_on(intervals)
                start = solver.collocation.refined(solution.orbit, solution.iterate)
                finer = solver.warm(start, solution.orbit.wind_parameters)
                if finer is None:
                    break
                solution = finer
            if self.replay(solution.orbit).holds:
                return solution.orbit
        return None
