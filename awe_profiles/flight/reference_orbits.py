"""Orbits at whole wind speeds, continued from one cold start, which give any profile a near start.

Pumping cycles come in families, such as one loop or several long swings, whose optima are several
percent apart. A path through real profiles would carry one family far into the wind of another, and
a result would depend on what else was solved. So these orbits decide each wind's family.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from awe_profiles.awe_unit import RATED_FRACTION, FlightError
from awe_profiles.flight.homotopy import best_cold_start, power_law_parameters
from awe_profiles.flight.linearisation import Iterate
from awe_profiles.flight.solver import FlightSolver, Solution
from awe_profiles.wind.profiles import Profiles
from awe_profiles.wind.series import density_factor

SPEEDS_M_PER_S = (3, 30)  # at 100 m
_SPEEDS_AHEAD = 2
_FAMILY_RATIO = 1.3  # periods within this ratio are of one family


class ReferenceOrbits:
    """The orbits in profiles of one shear exponent, each solved when it is first needed.

    The first is continued from that of `origin`, whose shape it keeps, or else is a cold start.
    """

    def __init__(
        self, solver: FlightSolver, shear: float, origin: "ReferenceOrbits | None" = None
    ) -> None:
        self._solver, self._wing = solver, solver.collocation.wing
        self.shear, self._origin = shear, origin
        self._has_families = self._wing.reeling is not None
        self._first_m_per_s = 10 if self._has_families else 8
        self._by_speed: dict[int, Solution | None] = {}

    @property
    def first(self) -> Solution | None:
        """Return the orbit from which the others are continued. If it fails, there is no other."""
        return self.at(self._first_m_per_s)

    def in_shear(self, shear: float) -> "ReferenceOrbits":
        """Return the orbits of the same shape under another exponent."""
        return self if shear == self.shear else ReferenceOrbits(self._solver, shear, self)

    def nearest(self, wind_parameters: np.ndarray) -> Solution | None:
        """Return the reference with the same wind at operating height, or the next family's."""
        height_m = self._wing.operating_height_m
        profile = Profiles.from_parameters(self._wing.height_band_m, wind_parameters)
        aloft = np.abs(profile.at(height_m)) * density_factor(wind_parameters[-1])
        speed = round(aloft.item() * (100 / height_m) ** self.shear)
        found = self.at(speed)
        looks_ahead = self._has_families and speed > self._first_m_per_s
        if looks_ahead and found and self._family_matters(found):
            # Continuation leaves a family only where that ends, but the next one is better earlier.
            for ahead in range(speed + 1, speed + 1 + _SPEEDS_AHEAD):
                later = self.at(ahead)
                if later and self._is_other_family(later, found.iterate):
                    return later
        return found

    def is_of_family(self, start: Iterate, wind_parameters: np.ndarray) -> bool:
        found = self.nearest(wind_parameters) if self._has_families else None
        return found is None or not self._is_other_family(found, start)

    def _is_other_family(self, found: Solution, other: Iterate) -> bool:
        """Tell the families apart by their periods, which are the last variables."""
        ratio = found.iterate.x[-1] / other.x[-1]
        return self._family_matters(found) and not 1 / _FAMILY_RATIO < ratio < _FAMILY_RATIO

    def _family_matters(self, found: Solution) -> bool:
        """Tell whether an orbit is at partial load: no other power depends on the family."""
        return 0 < found.orbit.mean_power_kw < RATED_FRACTION * self._wing.rated_power_kw

    def at(self, speed_m_per_s: int) -> Solution | None:
        """Solve the reference at this speed at 100 m. If that fails, the one before stands in."""
        speed_m_per_s = int(np.clip(speed_m_per_s, *SPEEDS_M_PER_S))
        if speed_m_per_s not in self._by_speed:
            wind, found = power_law_parameters(self._wing, speed_m_per_s, self.shear), None
            if speed_m_per_s == self._first_m_per_s:
                with suppress(FlightError):
                    found = self._first_orbit(wind)
            elif before := self.at(speed_m_per_s + np.sign(self._first_m_per_s - speed_m_per_s)):
                found = self._solver.warm(before.iterate, wind) or before
            if found:  # a model takes megabytes, and a reference is never freed
                found = replace(found, iterate=replace(found.iterate, model=None))
            self._by_speed[speed_m_per_s] = found
        return self._by_speed[speed_m_per_s]

    def _first_orbit(self, wind_parameters: np.ndarray) -> Solution | None:
        if self._origin is None:
            return best_cold_start(self._solver, wind_parameters)
        origin = self._origin.first
        return origin and (self._solver.warm(origin.iterate, wind_parameters) or origin)
