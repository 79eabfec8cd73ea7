"""A soft pumping kite as a farm's unit, with everything taken from its best cycles.

Its power is that at the terminals, since the farm prices its own store and that store's loss. Its
wake is one ring, at mid-stroke of the cycle that pulls hardest, which carries the cycle's mean of
the traction force. The envelope is the cone that its turns fill at the lowest elevation flown; it
does not hold the retraction, nor the steeper traction of strong winds.
"""

from functools import lru_cache

import numpy as np

from awe_profiles.awe_unit import FlightError
from awe_profiles.farm.ground.envelope import Envelope
from awe_profiles.farm.smoothing.cycle import Cycle
from awe_profiles.farm.unit import Curves, FarmUnit, Hardware, Ring
from awe_profiles.soft_kite.cycle import PumpingCycle
from awe_profiles.soft_kite.kite import SoftKite
from awe_profiles.soft_kite.optimum import best_cycle
from awe_profiles.wind.series import power_law_wind

_SPEED_STEP_M_PER_S = 0.5


@lru_cache(maxsize=8)
def soft_unit(kite: SoftKite, shear_exponent: float) -> FarmUnit:
    """Solve a kite under a power law in standard air, by the speed at operating height."""
    steps = int(np.ceil(kite.cut_out_m_per_s / _SPEED_STEP_M_PER_S))
    speeds = np.linspace(0, kite.cut_out_m_per_s, steps + 1)
    at_100_m = speeds * (100 / kite.operating_height_m) ** shear_exponent
    profiles = kite.fit(power_law_wind(at_100_m, shear_exponent))
    solved = {row: best_cycle(kite, profiles.take(row)) for row in range(1, len(speeds))}
    mean_kw = {row: cycle.mean(cycle.electrical_kw()) for row, cycle in solved.items() if cycle}
    flown = {row: cycle for row, cycle in solved.items() if cycle and mean_kw[row] > 0}
    if not flown:
        raise FlightError("the kite yields no power in any wind below its cut-out")
    rows, cycles = list(flown), list(flown.values())
    terminals = [terminal_cycle(cycle) for cycle in cycles]

    def curve(values: list[float] | np.ndarray) -> np.ndarray:
        return np.bincount(rows, values, len(speeds))

    power_kw = np.minimum([cycle.mean_kw for cycle in terminals], kite.rated_power_kw)
    ring = _ring(kite, max(cycles, key=_thrust_n))
    at_centre = speeds[rows] * (ring.height_m / kite.operating_height_m) ** shear_exponent
    lowest_rad = min(cycle.settings.elevation_rad for cycle in cycles)
    half_angle_rad = float(np.arcsin(kite.turning_radius_m / kite.tether_length_m))
    envelope = Envelope(lowest_rad, half_angle_rad, kite.tether_length_m)
    thrust = curve([_thrust_n(cycle) for cycle in cycles] / ring.wind_force_n(at_centre))
    tension_n = curve([cycle.settings.traction_n for cycle in cycles])
    period_s = np.interp(speeds, speeds[rows], [cycle.period_s for cycle in cycles])
    gain = np.interp(speeds, speeds[rows], power_kw / [mean_kw[row] for row in rows])
    return FarmUnit(
        kite.rated_power_kw,
        kite.operating_height_m,
        kite.cut_out_m_per_s,
        Curves(speeds, curve(power_kw), thrust, tension_n, period_s, gain),
        ring,
        envelope,
        kite.span_m,
        hardware=Hardware(
            "soft",
            "ground",
            kite.area_m2,
            kite.kite_mass_kg,
            kite.tether_length_m,
            kite.tether_diameter_m,
            kite.tether_kg_per_m * kite.tether_length_m,
            kite.max_tension_n,
            kite.machine_power_kw,
            kite.nameplate_kw,
        ),
        airborne_kg={
            "wing": kite.kite_mass_kg,
            "control unit": kite.control_unit_mass_kg,
            "tether": kite.tether_kg_per_m * kite.tether_length_m,
        },
        cycle_at=lambda speed_m_per_s: terminals[np.abs(speeds[rows] - speed_m_per_s).argmin()],
        leaves_envelope=True,
    )


def terminal_cycle(cycle: PumpingCycle) -> Cycle:
    """Return the power at the generator's terminals, as steps."""
    power_kw = cycle.electrical_kw(stored=False)
    steps_kw = (power_kw[1:] + power_kw[:-1]) / 2
    return Cycle.of_steps(*zip(np.diff(cycle.time_s), steps_kw, strict=True))


def _thrust_n(cycle: PumpingCycle) -> float:
    duty = cycle.phase_times_s[-1] / cycle.period_s
    return float(duty * cycle.settings.traction_n * np.cos(cycle.settings.elevation_rad))


def _ring(kite: SoftKite, cycle: PumpingCycle) -> Ring:
    """Make a ring one span wide, around a turn at mid-stroke."""
    _, _, shortest_m, longest_m, elevation_rad, _ = cycle.settings
    middle_m = (shortest_m + longest_m) / 2
    return Ring.around(2 * kite.turning_radius_m, kite.span_m, middle_m, elevation_rad)
