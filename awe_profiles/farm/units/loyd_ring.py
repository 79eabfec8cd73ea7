"""A drag-mode wing as an actuator ring at Loyd's ideal limit, after Bosman (2025).

With the wing area S, the ring's area A and the ring's tilt beta, up to the rating:

    P   = (2/27) rho S C_L (C_L / C_D)² (u cos beta)³
    C_T = (4/9) (S / A) C_L (C_L / C_D)² cos² beta

Above the rating the force is held.
"""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field

from awe_profiles.farm.ground.envelope import Envelope
from awe_profiles.farm.unit import Curves, FarmUnit, Hardware, Ring
from awe_profiles.validated import NonNegative, Positive, Unit
from awe_profiles.wind.series import STANDARD_AIR_DENSITY_KG_PER_M3

_SPEED_STEP_M_PER_S, _FASTEST_M_PER_S = 0.01, 120.0


class LoydRing(Unit):
    """Without `elevation_deg` the ring stands upright in the wind, as low as it may fly."""

    kind: Literal["ring"]
    """A drag-mode wing at Loyd's ideal limit."""
    area_m2: Positive
    """The wing's area."""
    span_m: Positive
    """The wing's span."""
    mass_kg: Positive
    """The wing's mass."""
    lift_coefficient: Positive
    """The wing's lift."""
    drag_coefficient: Positive
    """The wing's drag."""
    outer_diameter_m: Positive
    """The outer diameter of the ring that it sweeps."""
    inner_diameter_m: NonNegative
    """The inner diameter of that ring."""
    tether_length_m: Positive
    """The tether's length."""
    tether_diameter_m: Annotated[float, Field(gt=0, le=0.5)]
    """The tether's diameter."""
    tether_mass_kg: Positive
    """The tether's mass."""
    min_height_m: Positive
    """The lowest height above ground."""
    elevation_deg: Annotated[float, Field(gt=0, lt=90)] | None = None
    """Without it the ring stands upright and loses nothing to its elevation, as published, and the
    results warn."""
    cut_in_m_per_s: Positive = 3.5
    """The least wind at the mean height of flight."""
    cut_out_m_per_s: Annotated[float, Field(gt=0, le=40)] = 25.5
    """The greatest wind there."""
    power_curve: Literal["capped", "uncapped"] = "capped"
    """`uncapped` has no rating, cut-in or cut-out."""
    self_induction: Literal["ignored", "included"] = "ignored"
    """Whether the ring slows its own wind."""

    @property
    def envelope(self) -> Envelope:
        """The cone around the ring, whose centre is at the tether's end."""
        half_angle_rad = np.arctan(self.outer_diameter_m / 2 / self.tether_length_m)
        length_m = float(np.hypot(self.outer_diameter_m / 2, self.tether_length_m))
        lowest_rad = half_angle_rad + np.arcsin(min(self.min_height_m / length_m, 1))
        elevation_rad = np.radians(self.elevation_deg) if self.elevation_deg else lowest_rad
        return Envelope(elevation_rad, half_angle_rad, length_m)

    def with_flight(self, changes: dict[str, float]) -> Self:
        """Return a copy with these changes. The tether's mass follows its length."""
        longer = changes.get("tether_length_m", self.tether_length_m) / self.tether_length_m
        return self.model_copy(update=changes | {"tether_mass_kg": longer * self.tether_mass_kg})

    def faults(self) -> dict[str, float]:
        """Name what keeps this design from flying, each with the size of its violation."""
        cone = self.envelope
        lowest_m = cone.length_m * np.sin(cone.elevation_rad - cone.half_angle_rad)
        hole_ratio = self.inner_diameter_m / self.outer_diameter_m
        overlap_m_per_s = self.cut_in_m_per_s + 0.1 - self.cut_out_m_per_s
        excess = {
            "the ring dips below min_height_m": 1 - lowest_m / self.min_height_m,
            "the ring rises past the zenith": cone.elevation_rad + cone.half_angle_rad - np.pi / 2,
            "the ring is wider than twice its tether": cone.half_angle_rad - np.pi / 4,
            "inner_diameter_m is not below outer_diameter_m": hole_ratio - 0.999,
            "cut_in_m_per_s is not below cut_out_m_per_s": overlap_m_per_s,
        }
        return {fault: float(amount) for fault, amount in excess.items() if amount > 1e-12}


def ring_unit(wing: LoydRing) -> FarmUnit:
    envelope, length_m = wing.envelope, wing.tether_length_m
    tilt_rad = envelope.elevation_rad if wing.elevation_deg else 0.0
    height_m, downwind_m = (length_m * part(envelope.elevation_rad) for part in (np.sin, np.cos))
    ring = Ring(wing.outer_diameter_m, wing.inner_diameter_m, height_m, downwind_m, tilt_rad)

    glide = wing.lift_coefficient / wing.drag_coefficient
    loading = 4 / 9 * wing.area_m2 / ring.area_m2 * wing.lift_coefficient
    thrust = loading * (glide * np.cos(tilt_rad)) ** 2
    induction = thrust / (4 + thrust) if wing.self_induction == "included" else 0.0
    thrust *= (1 - induction) ** 2
    tension_n_per_square = STANDARD_AIR_DENSITY_KG_PER_M3 / 2 * ring.area_m2 * thrust
    power_kw_per_cube = tension_n_per_square * (1 - induction) * np.cos(tilt_rad) / 3e3
    rated_m_per_s = np.cbrt(wing.rated_power_kw / power_kw_per_cube)

    if wing.power_curve == "capped":
        lowest, limit, cut_out = wing.cut_in_m_per_s, rated_m_per_s, wing.cut_out_m_per_s
    else:
        lowest, limit, cut_out = _SPEED_STEP_M_PER_S, np.inf, _FASTEST_M_PER_S
    speeds = np.arange(lowest, cut_out + _SPEED_STEP_M_PER_S, _SPEED_STEP_M_PER_S)
    capped = np.minimum(speeds, limit)
    power_kw, tension_n = power_kw_per_cube * capped**3, tension_n_per_square * capped**2
    return FarmUnit(
        wing.rated_power_kw,
        height_m,
        cut_out,
        Curves(speeds, power_kw, thrust * (capped / speeds) ** 2, tension_n),
        ring,
        envelope,
        wing.span_m,
        hardware=Hardware(
            "rigid",
            "on board",
            wing.area_m2,
            wing.mass_kg,
            length_m,
            wing.tether_diameter_m,
            wing.tether_mass_kg,
            tension_n_per_square * rated_m_per_s**2,
            wing.rated_power_kw,
            wing.rated_power_kw,
        ),
        airborne_kg={"wing": wing.mass_kg, "tether": wing.tether_mass_kg},
    )
