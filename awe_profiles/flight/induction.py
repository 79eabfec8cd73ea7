"""How much a wing slows its own wind, by momentum theory on the band that it sweeps.

A thrust T on the area A, through which the air passes at V, slows that air by u = T / (2 rho A V).
The induction is a = u / (w + u), where w is the wind that the wing meets. In drag mode V = w, which
gives the usual C_T = 4a (1 - a). A pumping wing moves downwind while it pulls, so its V is less.

The band is one span wide, and as long as one loop seen from upwind. T, V and w are means over the
orbit weighted by thrust, since a pumping wing meets its wake in the phase in which it pulls.

This is an upper bound. Momentum theory counts the whole wake, and the nearest part of that is
already in the wing's drag coefficient, as induced drag.
"""

import numpy as np

from awe_profiles.flight.dynamics import POSITION, VELOCITY
from awe_profiles.flight.orbit import Orbit, orbit_mean
from awe_profiles.flight.wing import Wing
from awe_profiles.wind.profiles import Profiles

# Here the far wake stands still, and momentum theory ends. It takes a near calm, in which a wing
# needs power to stay aloft.
GREATEST_INDUCTION = 0.5


def caused_induction(wing: Wing, orbit: Orbit) -> float:
    """Return the part of the free wind that this orbit's thrust takes away."""
    position_m, velocity = orbit.states[..., POSITION], orbit.states[..., VELOCITY]
    thrust_n = orbit.output("tension_n") * position_m[..., 0] / np.linalg.norm(position_m, axis=-1)
    weights = np.abs(thrust_n) / orbit_mean(np.abs(thrust_n))
    profile = Profiles.from_parameters(wing.height_band_m, orbit.met_wind_parameters)
    wind = profile.at(orbit.heights_m.ravel()).real.reshape(thrust_n.shape)
    met, passing = orbit_mean(weights * wind), orbit_mean(weights * (wind - velocity[..., 0]))
    if min(met, passing) <= 0:
        return GREATEST_INDUCTION

    path_m = orbit.period_s * orbit_mean(np.linalg.norm(velocity[..., 1:], axis=-1))
    area_m2 = wing.span_m * path_m / wing.loop_count
    density = orbit.wind_parameters[-1]
    slowing = max(orbit_mean(weights * thrust_n), 0) / (2 * density * area_m2 * passing)
    return float(min(slowing / (met + slowing), GREATEST_INDUCTION))
