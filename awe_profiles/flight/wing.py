"""The description of a rigid drag-mode wing, checked so that a solve on it means something."""

import hashlib
import json
from typing import Annotated, Literal, Self

import numpy as np
import xarray as xr
from pydantic import Field, model_validator

from awe_profiles.validated import Efficiency, Positive, PositiveRange, Range, Unit, Validated
from awe_profiles.wind.profiles import Profiles, fit_profiles

GRAVITY_M_PER_S2 = 9.81


class Tether(Validated):
    """A straight tether of fixed length."""

    length_m: Positive
    mass_kg: Positive
    diameter_m: Annotated[float, Field(gt=0, le=0.5)]
    drag_coefficient: Positive = 1.2


class Coefficient(Validated):
    """An aerodynamic coefficient, as the factor on each input. Angles are in radians."""

    constant: float = 0.0
    alpha: float = 0.0
    alpha_squared: float = 0.0
    beta: float = 0.0
    beta_squared: float = 0.0
    roll_rate: float = 0.0
    pitch_rate: float = 0.0
    yaw_rate: float = 0.0
    aileron: float = 0.0
    elevator: float = 0.0
    rudder: float = 0.0

    def in_straight_flight(self, alpha_rad: np.ndarray) -> np.ndarray:
        """The coefficient without side slip, rotation or deflection."""
        return self.constant + self.alpha * alpha_rad + self.alpha_squared * alpha_rad**2


class Aerodynamics(Validated):
    """Forces in wind axes and moments in body axes."""

    lift: Coefficient
    drag: Coefficient
    side: Coefficient
    roll: Coefficient
    pitch: Coefficient
    yaw: Coefficient


class Limits(Validated):
    """What every orbit must respect. A single number is a limit on the magnitude."""

    min_height_m: Positive = 100.0
    alpha_deg: Range = (-12.0, 2.0)
    beta_deg: Positive = 5.0
    airspeed_m_per_s: PositiveRange = (20.0, 90.0)
    aileron_deg: Positive = 30.0
    elevator_deg: Positive = 45.0
    rudder_deg: Positive = 30.0
    body_rate_rad_per_s: Positive = 1.2
    surface_rate_rad_per_s: Positive = 2.0
    period_s: PositiveRange = (3.0, 40.0)
    max_tension_kn: Positive | None = None
    cut_out_m_per_s: Positive = 25.0


class Wing(Unit):
    """A rigid wing that generates on board (drag mode)."""

    kind: Literal["drag"] = "drag"
    rating_caps: Literal["instantaneous", "mean"] = "instantaneous"
    efficiency: Efficiency
    area_m2: Positive
    span_m: Positive
    chord_m: Positive | None = None
    mass_kg: Positive
    inertia_kg_m2: tuple[Positive, Positive, Positive]
    # Rated orbits are not unique, so their own height cannot decide a cut-out.
    operating_height_m: Positive = 200.0
    tether: Tether
    aerodynamics: Aerodynamics
    limits: Limits = Limits()

    @model_validator(mode="after")
    def _can_fly(self) -> Self:
        lowest_m, highest_m = self.height_band_m
        if not lowest_m <= self.operating_height_m < highest_m:
            raise ValueError(
                f"operating_height_m ({self.operating_height_m:g}) must lie between "
                f"limits.min_height_m ({lowest_m:g}) and tether.length_m ({highest_m:g})"
            )
        alpha_rad = self.alpha_grid_rad()
        drag = self.aerodynamics.drag.in_straight_flight(alpha_rad)
        if drag.min() <= 0:
            raise ValueError(
                f"the drag coefficient is {drag.min():.3f} at alpha = "
                f"{np.degrees(alpha_rad[drag.argmin()]):.1f} deg, which would be free thrust; "
                "correct aerodynamics.drag or narrow limits.alpha_deg"
            )
        if self.aerodynamics.lift.in_straight_flight(alpha_rad).max() <= 0:
            raise ValueError("the wing has no lift within limits.alpha_deg; see aerodynamics.lift")
        return self

    @property
    def height_band_m(self) -> tuple[float, float]:
        """The lowest and highest heights that the wing can reach."""
        return self.limits.min_height_m, self.tether.length_m

    @property
    def mean_chord_m(self) -> float:
        return self.chord_m or self.area_m2 / self.span_m

    @property
    def inertial_mass_kg(self) -> float:
        """A straight tether swings like a rod, which adds a third of its mass."""
        return self.mass_kg + self.tether.mass_kg / 3

    @property
    def weight_n(self) -> float:
        """The wing carries half of the tether's weight."""
        return (self.mass_kg + self.tether.mass_kg / 2) * GRAVITY_M_PER_S2

    @property
    def tether_drag_area_m2(self) -> float:
        """The tether's drag, lumped at the wing: C_T d l / 4."""
        return self.tether.drag_coefficient * self.tether.diameter_m * self.tether.length_m / 4

    def fit(self, wind: xr.Dataset) -> Profiles:
        """A wind dataset as profiles over the heights that this wing can reach."""
        return fit_profiles(wind, self.height_band_m, self.operating_height_m)

    def alpha_grid_rad(self) -> np.ndarray:
        """Angles of attack that span the allowed range."""
        return np.radians(np.linspace(*self.limits.alpha_deg, 101))

    def fingerprint(self) -> str:
        """A hash of the physics alone: editing a note, or adding an optional field, keeps it."""
        physics = self.model_dump(
            exclude={"format", "source", "assumptions"}, exclude_defaults=True
        )
        return hashlib.sha256(json.dumps(physics, sort_keys=True).encode()).hexdigest()[:16]
