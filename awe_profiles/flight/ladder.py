"""A pumping wing's cycles at whole wind speeds, each continued from the one nearer a fair wind.

Cycles come in families, such as one loop or several long swings, whose optima are several percent
apart. A path through real profiles would carry one family far into the wind of another, and a
result would depend on what else was solved. So the ladder says which family each wind has.
"""

from contextlib import suppress

import numpy as np

from awe_profiles.flight.collocation import RATED_FRACTION
from awe_profiles.flight.corrector import Iterate
from awe_profiles.flight.homotopy import cold_start, power_law_parameters
from awe_profiles.flight.orbit import FlightError
from awe_profiles.flight.solver import FlightSolver, Solution
from awe_profiles.wind.profiles import Profiles
from awe_profiles.wind.series import density_factor

_FAIR_M_PER_S, _SHEAR = 10, 0.15  # at 100 m
_RUNGS_M_PER_S = (3, 30)
_LIKE_PERIODS = 1.3


class Ladder:
    """Rungs are solved when they are first needed."""

    def __init__(self, solver: FlightSolver) -> None:
        self._solver, self._wing = solver, solver.collocation.wing
        self._rungs: dict[int, Solution | None] = {}

    def starts(self, wind_parameters: np.ndarray, neighbours: list[Iterate]) -> list[Iterate]:
        """Those neighbours that are of this wind's family, and then its rung."""
        wing = self._wing
        profile = Profiles.from_parameters(wing.height_band_m, wind_parameters)
        aloft = np.abs(profile.at(wing.operating_height_m)) * density_factor(wind_parameters[-1])
        speed = round(aloft.item() * (100 / wing.operating_height_m) ** _SHEAR)
        if (rung := self.rung(int(np.clip(speed, *_RUNGS_M_PER_S)))) is None:
            return neighbours
        # On the ground and at rated power, the family decides nothing.
        if 0 < rung.orbit.mean_power_kw < RATED_FRACTION * wing.rated_power_kw:
            ratios = (other.x[-1] / rung.iterate.x[-1] for other in neighbours)
            pairs = zip(neighbours, ratios, strict=True)
            neighbours = [other for other, ratio in pairs if max(ratio, 1 / ratio) < _LIKE_PERIODS]
        return [*neighbours, rung.iterate]

    def rung(self, speed_m_per_s: int = _FAIR_M_PER_S) -> Solution | None:
        """One that cannot be solved is the one before it. None if the first cannot."""
        if speed_m_per_s not in self._rungs:
            wind, found = power_law_parameters(self._wing, speed_m_per_s, _SHEAR), None
            if speed_m_per_s == _FAIR_M_PER_S:
                with suppress(FlightError):
                    found = cold_start(self._solver, wind)
            elif before := self.rung(speed_m_per_s + (1 if speed_m_per_s < _FAIR_M_PER_S else -1)):
                found = self._solver.warm(before.iterate, wind) or before
            self._rungs[speed_m_per_s] = found
        return self._rungs[speed_m_per_s]
