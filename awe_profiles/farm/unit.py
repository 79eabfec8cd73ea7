"""What the farm model knows of a unit, whatever its kind."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from awe_profiles.farm.ground.envelope import Envelope
from awe_profiles.farm.smoothing.cycle import Cycle
from awe_profiles.wind.series import STANDARD_AIR_DENSITY_KG_PER_M3

LOOP_SAMPLES = 120


@dataclass(frozen=True)
class Ring:
    """The area that a unit sweeps, which sheds its wake. A rotor has no hole."""

    outer_diameter_m: float
    inner_diameter_m: float
    height_m: float  # of the centre, above the station
    downwind_m: float = 0.0
    tilt_rad: float = 0.0

    @classmethod
    def around(
        cls, loop_diameter_m: float, span_m: float, length_m: float, elevation_rad: float
    ) -> Self:
        """Make a ring one span wide, around a loop whose centre is this far along the tether."""
        outer_m, inner_m = loop_diameter_m + span_m, max(loop_diameter_m - span_m, 0)
        height_m, downwind_m = length_m * np.sin(elevation_rad), length_m * np.cos(elevation_rad)
        return cls(outer_m, inner_m, height_m, downwind_m, elevation_rad)

    @property
    def area_m2(self) -> float:
        return np.pi * (self.outer_diameter_m**2 - self.inner_diameter_m**2) / 4

    def wind_force_n(self, speed_m_per_s: np.ndarray) -> np.ndarray:
        """Return the thrust in standard air at a thrust coefficient of 1."""
        pressure_pa = STANDARD_AIR_DENSITY_KG_PER_M3 / 2 * speed_m_per_s**2
        return pressure_pa * self.area_m2 * np.cos(self.tilt_rad)


@dataclass(frozen=True)
class Curves:
    """Curves by wind speed in standard air: zero below the first speed, held beyond the last."""

    speeds_m_per_s: np.ndarray
    power_kw: np.ndarray
    thrust_coefficient: np.ndarray  # of the ring as the wind sees it
    tension_n: np.ndarray | None = None
    period_s: np.ndarray | None = None  # of a pumping cycle
    # The power in a farm over that of a single unit, which loses some in a storage of its own.
    gain: np.ndarray | None = None


@dataclass(frozen=True)
class Hardware:
    """The sizes that the cost models price."""

    wing: Literal["soft", "rigid"]
    generation: Literal["ground", "on board"]
    wing_area_m2: float
    wing_mass_kg: float
    tether_length_m: float
    tether_diameter_m: float
    tether_mass_kg: float
    max_tension_n: float
    machine_power_kw: float
    nameplate_kw: float


@dataclass(frozen=True)
class FarmUnit:
    rated_power_kw: float
    wind_height_m: float  # where the speeds of the curves and the cut-out are taken
    cut_out_m_per_s: float
    curves: Curves
    ring: Ring
    # A turbine has none of these.
    envelope: Envelope | None = None
    span_m: float = 0.0
    loops_m: Sequence[np.ndarray] = ()  # positions at even times, unless on the envelope's rim
    hardware: Hardware | None = None
    airborne_kg: dict[str, float] = field(default_factory=dict)  # by part, of those that are known
    cycle_at: Callable[[float], Cycle] | None = None  # by wind speed; None for a steady output
    leaves_envelope: bool = False  # while reeling in
    # Rows of a speed, and the losses at a fixed period for unit spreads of speed and of shear.
    period_losses_kw: Callable[[], np.ndarray] | None = None

    @property
    def reach_m(self) -> float:
        """The greatest horizontal distance of the unit from its station."""
        return self.envelope.reach_m if self.envelope else self.ring.outer_diameter_m / 2

    @property
    def peak_power_kw(self) -> float:
        return float(self.curves.power_kw.max())

    def power_kw(self, speed_m_per_s: ArrayLike, density_factor: ArrayLike = 1.0) -> np.ndarray:
        return self.interpolate(self.curves.power_kw, speed_m_per_s, density_factor)

    def thrust_coefficient(
        self, speed_m_per_s: ArrayLike, density_factor: ArrayLike = 1.0
    ) -> np.ndarray:
        return self.interpolate(self.curves.thrust_coefficient, speed_m_per_s, density_factor)

    def interpolate(
        self, curve: np.ndarray, speed_m_per_s: ArrayLike, density_factor: ArrayLike = 1.0
    ) -> np.ndarray:
        """Look up a curve. `density_factor` gives the speed of equal power in standard air."""
        speed = np.asarray(speed_m_per_s)
        values = np.interp(speed * density_factor, self.curves.speeds_m_per_s, curve, left=0)
        return np.where(speed <= self.cut_out_m_per_s, values, 0.0)
