"""One wing's orbits from the weakest wind that pays to its cut-out, in one shape of profile."""

from contextlib import suppress
from functools import lru_cache

import numpy as np
from threadpoolctl import threadpool_limits

from awe_profiles.flight.collocation import RATED_FRACTION
from awe_profiles.flight.homotopy import power_law_parameters
from awe_profiles.flight.orbit import FlightError, Orbit
from awe_profiles.flight.pilot import Pilot
from awe_profiles.flight.wing import Wing

_FIRST_M_PER_S, _STEP_M_PER_S = 8.0, 0.5
_WIDEST_GAP_M_PER_S = 2.0


@lru_cache(maxsize=8)
def orbits_by_speed(wing: Wing, shear_exponent: float) -> dict[float, Orbit]:
    """By rising speed at the operating height, under a power law in standard air.

    The first orbit yields no power, if one so weak can be flown. Rated orbits are those of least
    mean tension. A speed at which no orbit is found is left out, unless that leaves a wide gap.
    """
    pilot, cut_out = Pilot(wing), wing.limits.cut_out_m_per_s
    first = min(_FIRST_M_PER_S, cut_out)

    def wind(speed: float) -> np.ndarray:
        at_100m = speed * (100 / wing.operating_height_m) ** shear_exponent
        return power_law_parameters(wing, at_100m, shear_exponent)

    orbits = {}
    with threadpool_limits(1):
        start = pilot.fly(wind(first), keep_shape=True)[1]
        weaker = np.arange(first, 0, -_STEP_M_PER_S)
        stronger = np.append(np.arange(first, cut_out, _STEP_M_PER_S), cut_out)[1:]
        for speeds in (weaker, stronger):
            iterate, stays_rated = start, False
            for speed in speeds.tolist():
                with suppress(FlightError):
                    if not stays_rated:
                        orbit, iterate = pilot.fly(wind(speed), [iterate], keep_shape=True)
                    if stays_rated or is_rated(wing, orbit):
                        orbit, iterate = pilot.fly_gently(wind(speed), [iterate])
                        stays_rated = speeds is stronger
                    orbits[speed] = orbit
                    if speeds is weaker and orbit.mean_power_kw <= 0:
                        break
    orbits = dict(sorted(orbits.items()))
    if not any(orbit.mean_power_kw > 0 for orbit in orbits.values()):
        raise FlightError("the wing generates nothing at any wind speed")
    solved = list(orbits)
    # Beyond a last orbit at rated power, the power is known and the thrust small.
    solved += [] if is_rated(wing, orbits[solved[-1]]) else [cut_out]
    if (wide := np.flatnonzero(np.diff(solved) > _WIDEST_GAP_M_PER_S)).size:
        raise FlightError(
            f"no orbit was found from {solved[wide[0]]:g} to {solved[wide[0] + 1]:g} m/s"
        )
    return orbits


def is_rated(wing: Wing, orbit: Orbit) -> bool:
    """The least tension is at the very limit of what counts, which a solver may miss by a hair."""
    return orbit.mean_power_kw >= (RATED_FRACTION - 2e-4) * wing.rated_power_kw
