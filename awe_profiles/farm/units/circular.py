"""The circular-path pumping kite as a farm's unit.

Its wake is that of one ring at mid-stroke, which carries the cycle's mean force.
"""

import numpy as np

from awe_profiles.farm.ground.envelope import Envelope
from awe_profiles.farm.smoothing.cycle import Cycle
from awe_profiles.farm.unit import Curves, FarmUnit, Hardware, Ring
from awe_profiles.flight.circular_kite import CircularKite
from awe_profiles.wind.series import STANDARD_AIR_DENSITY_KG_PER_M3

_SPEED_STEP_M_PER_S = 0.25
_TETHER_DENSITY_KG_PER_M3 = 724


def circular_unit(kite: CircularKite) -> FarmUnit:
    steps = int(np.ceil((kite.cut_out_m_per_s - kite.cut_in_m_per_s) / _SPEED_STEP_M_PER_S))
    speeds = np.linspace(kite.cut_in_m_per_s, kite.cut_out_m_per_s, steps + 1)
    cycles = kite.best_cycles(speeds)
    elevation_rad, radius_rad = np.radians([kite.elevation_deg, kite.path_radius_deg])
    envelope = Envelope(elevation_rad, radius_rad, kite.tether_length_m)
    diameter_m = 2 * kite.mean_length_m * np.sin(radius_rad)
    ring = Ring.around(diameter_m, kite.span_m, kite.mean_length_m, elevation_rad)
    mean_force_n = cycles.tension_n * cycles.out_s / cycles.period_s
    thrust = mean_force_n / (STANDARD_AIR_DENSITY_KG_PER_M3 / 2 * ring.area_m2 * speeds**2)
    curves = (cycles.power_kw > 0) * np.array([cycles.power_kw, thrust, cycles.tension_n])
    power_kw, thrust, tension_n = curves

    def cycle_at(speed_m_per_s: float) -> Cycle:
        cycle = kite.best_cycles(np.clip([speed_m_per_s], speeds[0], speeds[-1]))
        reel_out = cycle.out_s[0], cycle.generated_kw[0]
        return Cycle.of_steps(reel_out, (cycle.pause_s, 0), (cycle.in_s[0], -cycle.drawn_kw[0]))

    volume_m3 = kite.tether_length_m * np.pi * kite.tether_diameter_m**2 / 4
    return FarmUnit(
        kite.rated_power_kw,
        ring.height_m,
        kite.cut_out_m_per_s,
        Curves(speeds, power_kw, thrust, tension_n, cycles.period_s),
        ring,
        envelope,
        kite.span_m,
        hardware=Hardware(
            kite.wing,
            "ground",
            kite.area_m2,
            kite.mass_kg,
            kite.tether_length_m,
            kite.tether_diameter_m,
            _TETHER_DENSITY_KG_PER_M3 * volume_m3,
            1e3 * kite.max_tension_kn,
            kite.rated_power_kw,
            float(cycles.power_kw.max(initial=0)),
        ),
        airborne_kg={"wing": kite.mass_kg, "tether": _TETHER_DENSITY_KG_PER_M3 * volume_m3},
        cycle_at=cycle_at,
        leaves_envelope=(kite.reel_in_elevation_deg or 0) > kite.top_elevation_deg,
    )
