"""From a wind profile to a verified orbit: an orbit counts only once its replay holds."""

import threading
from collections import ChainMap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache, partial

import numpy as np

from awe_profiles.awe_unit import RATED_FRACTION, FlightError
from awe_profiles.flight.homotopy import best_cold_start
from awe_profiles.flight.linearisation import Iterate
from awe_profiles.flight.loop_shapes import LoopShapes, Origin
from awe_profiles.flight.orbit import Orbit
from awe_profiles.flight.reference_orbits import ReferenceOrbits
from awe_profiles.flight.replay import Replayer
from awe_profiles.flight.solver import FlightSolver, Solution
from awe_profiles.flight.wing import Wing

# Long, flat orbits (weak wind under negative shear) need more intervals than the usual ones.
_GRIDS = 3
_REFERENCE_SHEAR = 0.15
# Of rated power. A finer grid adds less than this, so a wing further below zero lands.
_LANDED_POWER = -0.002
_SURELY_LANDED_POWER = -0.01  # of rated; no other shape of loop takes off from below it
_SIMILAR_PERIODS = 0.15  # relative; the shapes and families of orbits are further apart

Grids = tuple[Solution, ...]  # one orbit on the usual grid, then on any finer ones that it needed


@dataclass(frozen=True)
class WarmStart(Iterate):
    """A start for a similar profile, with the related solutions that it may need."""

    is_decided: bool = False  # whether it is rated or landed, so that no better orbit matters
    finer: tuple[Solution, ...] = ()  # this orbit on finer grids, if its replay asked for them
    loops: dict[Origin, Grids] = field(default_factory=dict)  # each shape that was solved


class OrbitFinder:
    """The search for one wing's optimal orbits. It is not safe to share between threads."""

    def __init__(self, wing: Wing) -> None:
        self._wing = wing
        self._solver_on = cache(partial(FlightSolver, wing))
        self._intervals = 20 + 20 * wing.loop_count if wing.reeling else 20
        self.solver = self._solver_on(self._intervals, False)
        self.replay = Replayer(wing)
        self._references = ReferenceOrbits(self.solver, _REFERENCE_SHEAR)
        self._shapes = None if wing.reeling else LoopShapes(self.solver, self._references)

    @property
    def can_fly(self) -> bool:
        """Tell whether there is an orbit in a moderate, steady wind."""
        return self._references.first is not None

    def find(
        self,
        wind_parameters: np.ndarray,
        neighbours: Sequence[Iterate] = (),
        keep_shape: bool = False,
    ) -> tuple[Orbit, WarmStart]:
        """Find a verified orbit, and a start for similar profiles, or raise `FlightError`.

        A drag wing takes the better shape of loop. A pumping wing, or one that is to `keep_shape`,
        starts from each neighbour, then from any pumping reference, and then cold.
        """
        starts = [start for start in neighbours if isinstance(start, WarmStart)]
        finer = [solution for start in starts for solution in start.finer]
        grids: Grids = ()
        loops: dict[Origin, Grids] = {}
        if self._shapes and not keep_shape:
            grids = self._decided(wind_parameters, starts, finer)
            if not grids:
                known = ChainMap(*(start.loops for start in starts))
                loops = self._loops(self._shapes, wind_parameters, known)
                grids, loops = self._best(loops, known)
        if not grids:
            attempts = self._attempts(wind_parameters, neighbours)
            grids = next(filter(None, (self._verified(each, finer) for each in attempts)), ())
        if not grids:
            raise FlightError("no orbit that was found holds in its replay, even on a finer grid")
        orbit, values = grids[-1].orbit, vars(grids[0].iterate)
        is_decided = self._is_decided(orbit)
        return orbit, WarmStart(**values, is_decided=is_decided, finer=grids[1:], loops=loops)

    def find_least_tension(
        self, wind_parameters: np.ndarray, neighbours: Sequence[Iterate]
    ) -> tuple[Orbit, Iterate]:
        """Find the rated orbit of least mean tension, in a wind that gives rated power."""
        solver = self._solver_on(self._intervals, True)
        for start in neighbours:
            solution = solver.warm(start, wind_parameters)
            solution = solution or solver.from_guess(start.x, wind_parameters)
            if solution and (grids := self._verified(solution, (), least_tension=True)):
                return grids[-1].orbit, solution.iterate
        raise FlightError("no rated orbit of least tension was found")

    def _decided(
        self, wind_parameters: np.ndarray, starts: Sequence[WarmStart], finer: Sequence[Solution]
    ) -> Grids:
        """Follow a neighbour that is rated or landed, and keep the result only if it is so too."""
        if not (starts and starts[0].is_decided):
            return ()
        solution = self.solver.warm(starts[0], wind_parameters)
        if not (solution and self._is_decided(solution.orbit)):
            return ()
        grids = self._verified(solution, finer)
        return grids if grids and self._is_decided(grids[-1].orbit) else ()

    def _is_decided(self, orbit: Orbit) -> bool:
        """Tell whether an orbit is rated, or so far from yielding that no other shape would."""
        power = orbit.mean_power_kw / self._wing.rated_power_kw
        if self._shapes and power < _LANDED_POWER and self._shapes.is_calm(orbit.wind_parameters):
            return True
        return not _SURELY_LANDED_POWER < power < RATED_FRACTION

    def _loops(
        self, shapes: LoopShapes, wind_parameters: np.ndarray, known: Mapping[Origin, Grids]
    ) -> dict[Origin, Grids]:
        """Solve each shape that may be the better one, from its origin or a `known` descendant."""
        loops: dict[Origin, Grids] = {}
        for origin in shapes.origins(wind_parameters):
            solution = None
            if origin in known:
                solution = self.solver.followed(known[origin][0].iterate, wind_parameters)
            if not solution and (start := shapes.start(origin)):
                solution = self.solver.warm(start, wind_parameters)
            if solution:
                loops[origin] = (solution,)
                power = solution.orbit.mean_power_kw / self._wing.rated_power_kw
                if not _LANDED_POWER < power < RATED_FRACTION and self._holds(solution.orbit):
                    break
        return loops

    def _best(
        self, loops: dict[Origin, Grids], known: Mapping[Origin, Grids]
    ) -> tuple[Grids, dict[Origin, Grids]]:
        """Verify the loops that may be the best. Return the best, and those fit to be followed."""
        best: Grids = ()
        best_kw, may_yield_kw = -np.inf, -_LANDED_POWER * self._wing.rated_power_kw
        for origin in sorted(loops, key=lambda each: -loops[each][0].orbit.mean_power_kw):
            (coarse,) = loops[origin]
            if coarse.orbit.mean_power_kw <= best_kw:
                break
            grids = self._verified(coarse, known.get(origin, ())[1:])
            loops = loops | {origin: grids}
            if grids and grids[-1].orbit.mean_power_kw > best_kw:
                best, best_kw = grids, grids[-1].orbit.mean_power_kw
            elif not best and coarse.orbit.mean_power_kw > may_yield_kw:
                best_kw = 0.0  # so the other shape cannot show that the wing lands
        return best, {
            origin: grids
            for origin, grids in loops.items()
            if grids and origin.may_follow(grids[0].orbit)
        }

    def _attempts(
        self, wind_parameters: np.ndarray, neighbours: Sequence[Iterate]
    ) -> Iterator[Solution]:
        for start in neighbours:
            is_usable = self._references.is_of_family(start, wind_parameters)
            if is_usable and (solution := self.solver.warm(start, wind_parameters)):
                yield solution
        found = self._references.nearest(wind_parameters) if self._wing.reeling else None
        if found and (solution := self.solver.warm(found.iterate, wind_parameters)):
            yield solution
        yield best_cold_start(self.solver, wind_parameters)

    def _verified(
        self, solution: Solution, nearby: Sequence[Solution], least_tension: bool = False
    ) -> Grids:
        """Refine the grid until the replay holds. Return each grid's solution, or none at all."""
        grids = [solution]
        while not self._holds(grids[-1].orbit):
            finer = self._refined(grids[-1], nearby, least_tension) if len(grids) < _GRIDS else None
            if finer is None:
                return ()
            grids.append(finer)
        return tuple(grids)

    def _holds(self, orbit: Orbit) -> bool:
        """Accept an orbit whose replay holds, or which lands the wing even beyond its limits."""
        replay, landed_kw = self.replay(orbit), _LANDED_POWER * self._wing.rated_power_kw
        return replay.holds or all(flown.mean_power_kw < landed_kw for flown in (replay, orbit))

    def _refined(
        self, coarse: Solution, nearby: Sequence[Solution], least_tension: bool
    ) -> Solution | None:
        """Solve on twice as many intervals, from a neighbour's similar orbit if there is one."""
        orbit, intervals = coarse.orbit, 2 * len(coarse.orbit.controls)
        solver, wind = self._solver_on(intervals, least_tension), orbit.wind_parameters
        alike = [
            other.iterate
            for other in nearby
            if len(other.orbit.controls) == intervals
            and abs(other.orbit.period_s / orbit.period_s - 1) < _SIMILAR_PERIODS
        ]
        followed = solver.followed(alike[0], wind) if alike else None
        return followed or solver.warm(solver.collocation.refined(orbit, coarse.iterate), wind)


def finder_for(wing: Wing) -> OrbitFinder:
    """Return this thread's finder for a wing, since building one costs dozens of solves."""
    return _cached_finder(wing, threading.get_ident())


@lru_cache(maxsize=8)
def _cached_finder(wing: Wing, _thread: int) -> OrbitFinder:
    return OrbitFinder(wing)
