"""A rigid wing of either mode as a farm's unit, with everything taken from its solved orbits.

The envelope holds the whole wing on the orbits of all speeds, reel-in included. The ring is that of
the orbit that pulls hardest.

Over a periodic orbit the air bears what the tether pulls, so the thrust is the mean
of the tether's force along the wind.
"""

import numpy as np
from scipy.interpolate import PchipInterpolator

from awe_profiles.farm.ground.envelope import Envelope
from awe_profiles.farm.smoothing.cycle import Cycle
from awe_profiles.farm.unit import LOOP_SAMPLES, Curves, FarmUnit, Hardware, Ring
from awe_profiles.flight.dynamics import POSITION, REEL_SPEED
from awe_profiles.flight.orbit import WEIGHTS, Orbit, orbit_mean
from awe_profiles.flight.speed_sweep import is_rated, orbits_by_speed, period_losses_kw
from awe_profiles.flight.wing import Wing

_SPEED_STEP_M_PER_S = 0.05


def rigid_unit(wing: Wing, shear_exponent: float) -> FarmUnit:
    orbits = orbits_by_speed(wing, shear_exponent)
    flown = {speed: orbit for speed, orbit in orbits.items() if orbit.mean_power_kw > 0}
    loops_m = [_loop_m(orbit) for orbit in flown.values()]
    ring = _ring(wing, max(flown.values(), key=_thrust_n))

    solved = np.array(list(orbits))
    at_centre = solved * (ring.height_m / wing.operating_height_m) ** shear_exponent
    rated_kw = wing.rated_power_kw
    values = [
        [rated_kw if is_rated(wing, orbit) else orbit.mean_power_kw for orbit in orbits.values()],
        [_thrust_n(orbit) for orbit in orbits.values()] / ring.wind_force_n(at_centre),
        [_working_tension_n(wing, orbit) for orbit in orbits.values()],
    ]
    pumping = not wing.generates_on_board
    speeds = np.linspace(solved[0], solved[-1], round(np.ptp(solved) / _SPEED_STEP_M_PER_S) + 1)
    curves = PchipInterpolator(solved, values, axis=1)(speeds)
    power_kw, thrust, tension_n = curves * (curves[0] > 0)
    periods_s = np.interp(speeds, solved, [orbit.period_s for orbit in orbits.values()])

    def cycle_at(speed_m_per_s: float) -> Cycle:
        orbit = flown[min(flown, key=lambda speed: abs(speed - speed_m_per_s))]
        steps_kw = orbit.output("power_w") @ WEIGHTS / 1e3
        if not wing.caps_mean_power and is_rated(wing, orbit):
            steps_kw = np.full(1, wing.rated_power_kw)  # its ripple is the solver's tolerance
        return Cycle.through(orbit.period_s, steps_kw)

    return FarmUnit(
        wing.rated_power_kw,
        wing.operating_height_m,
        wing.limits.cut_out_m_per_s,
        Curves(speeds, power_kw, thrust, tension_n, periods_s if pumping else None),
        ring,
        Envelope.around(np.vstack(loops_m), wing.span_m / 2),
        wing.span_m,
        loops_m=loops_m,
        hardware=Hardware(
            "rigid",
            "ground" if pumping else "on board",
            wing.area_m2,
            wing.mass_kg,
            wing.tether.length_m,
            wing.tether.diameter_m,
            wing.tether.mass_kg,
            max(float(orbit.output("tension_n").max()) for orbit in flown.values()),
            max(rated_kw, *(orbit.output("power_w").max() / 1e3 for orbit in flown.values())),
            rated_kw,
        ),
        airborne_kg={"wing": wing.mass_kg, "tether": wing.tether.mass_kg},
        cycle_at=cycle_at,
        period_losses_kw=lambda: period_losses_kw(wing, shear_exponent),
    )


def _loop_m(orbit: Orbit) -> np.ndarray:
    return orbit.states_at(np.arange(LOOP_SAMPLES) / LOOP_SAMPLES)[:, POSITION]


def _thrust_n(orbit: Orbit) -> float:
    position_m = orbit.states[..., POSITION]
    length_m = np.linalg.norm(position_m, axis=-1)
    return orbit_mean(orbit.output("tension_n") * position_m[..., 0] / length_m)


def _working_tension_n(wing: Wing, orbit: Orbit) -> float:
    """Return the mean tension that wears the tether; for a pumping wing, in reel-out."""
    working = np.ones(orbit.heights_m.shape)
    if not wing.generates_on_board:
        working = working * (orbit.states[..., REEL_SPEED] >= 0)
    return orbit_mean(orbit.output("tension_n") * working) / orbit_mean(working)


def _ring(wing: Wing, orbit: Orbit) -> Ring:
    """Make a ring one span wide, around the path's mean radius."""
    loop_m = _loop_m(orbit)
    steps_m = np.linalg.norm(np.roll(loop_m, -1, axis=0) - loop_m, axis=1)
    centre_m = np.average(loop_m, axis=0, weights=steps_m)
    diameter_m = 2 * np.average(np.linalg.norm(loop_m - centre_m, axis=1), weights=steps_m)
    downwind_m, _, height_m = centre_m
    outer_m, inner_m = diameter_m + wing.span_m, max(diameter_m - wing.span_m, 0)
    return Ring(outer_m, inner_m, height_m, downwind_m, np.arctan2(height_m, downwind_m))
