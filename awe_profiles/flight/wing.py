"""The description of a rigid wing in either mode, checked so that a solve on it means something."""

from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from awe_profiles.awe_unit import AweUnit
from awe_profiles.validated import (
    Efficiency,
    NonNegative,
    Positive,
    PositiveRange,
    Range,
    Validated,
)

# A number, or k0 + k1 alpha + k2 alpha² as [k0, k1, k2].
Factor = float | tuple[float, float, float]
GRAVITY_M_PER_S2 = 9.81
_AIR_DENSITY_KG_PER_M3 = 1.225
_POWER_JUMP_PENALTY = 0.02  # of rated power, for a squared jump of the rating


class Coefficient(Validated):
    """An aerodynamic coefficient, as the factor on each input. Angles are in radians."""

    constant: Factor = 0.0
    """The constant term. A list `[k0, k1, k2]` is the factor k0 + k1 alpha + k2 alpha²."""
    alpha: float = 0.0
    """The factor on the angle of attack. All angles are in radians."""
    alpha_squared: float = 0.0
    """The factor on its square."""
    beta: Factor = 0.0
    """The factor on the side slip."""
    beta_squared: Factor = 0.0
    """The factor on its square."""
    roll_rate: Factor = 0.0
    """The factor on the reduced rate of roll."""
    pitch_rate: Factor = 0.0
    """The factor on the reduced rate of pitch."""
    yaw_rate: Factor = 0.0
    """The factor on the reduced rate of yaw."""
    aileron: Factor = 0.0
    """The factor on the aileron's angle."""
    elevator: Factor = 0.0
    """The factor on the elevator's angle."""
    rudder: Factor = 0.0
    """The factor on the rudder's angle."""

    def value(self, alpha: Any, **others: Any) -> Any:
        """Evaluate for numbers or symbols. An input that is not given is zero."""
        inputs = {"constant": 1, "alpha": alpha, "alpha_squared": alpha**2} | others
        return sum(
            inputs[name]
            * (k if isinstance(k, int | float) else k[0] + alpha * (k[1] + alpha * k[2]))
            for name, k in self
            if name in inputs
        )


class Aerodynamics(Validated):
    """The coefficients of force, in wind axes or body axes, and of moment, in body axes."""

    # Either of these two pairs is given, and `side` is in the same axes.
    lift: Coefficient | None = None
    """The lift, in wind axes."""
    drag: Coefficient | None = None
    """The drag, in wind axes."""
    forward: Coefficient | None = None
    """In place of lift and drag, the forward force in body axes."""
    down: Coefficient | None = None
    """The downward force in body axes."""
    side: Coefficient
    """The side force, in the same axes as the other forces."""
    roll: Coefficient
    """The rolling moment, in body axes."""
    pitch: Coefficient
    """The pitching moment."""
    yaw: Coefficient
    """The yawing moment."""

    @model_validator(mode="after")
    def _has_one_set_of_axes(self) -> Self:
        given = [name for name in ("lift", "drag", "forward", "down") if getattr(self, name)]
        if given not in (["lift", "drag"], ["forward", "down"]):
            raise ValueError(
                "give either lift and drag (wind axes) or forward and down (body axes)"
            )
        return self

    def polar(self, alpha: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return lift and drag without side slip, rotation or deflection; alpha is a tangent."""
        if self.lift and self.drag:
            return self.lift.value(alpha), self.drag.value(alpha)
        forward, down = (part.value(alpha) for part in (self.forward, self.down) if part)
        length = np.hypot(1, alpha)
        return (alpha * forward - down) / length, -(forward + alpha * down) / length


class Tether(Validated):
    """A straight tether. For a pumping wing, these are the values of its whole length."""

    length_m: Positive
    """The whole length."""
    mass_kg: Positive
    """The whole mass. When pumping, the mass aloft follows the length."""
    diameter_m: Annotated[float, Field(gt=0, le=0.5)]
    """The diameter, for its drag."""
    drag_coefficient: Positive = 1.2
    """That of its cross-section."""


class Limits(Validated):
    """What every orbit must respect. A single number is a limit on the magnitude."""

    min_height_m: Positive = 100.0
    """The lowest height above ground."""
    alpha_deg: Range = (-12.0, 2.0)
    """The range of the angle of attack."""
    beta_deg: Positive = 5.0
    """The greatest side slip."""
    airspeed_m_per_s: PositiveRange = (20.0, 90.0)
    """The range of the airspeed."""
    aileron_deg: Positive = 30.0
    """The aileron's greatest angle."""
    elevator_deg: Positive = 45.0
    """The elevator's greatest angle."""
    rudder_deg: Positive = 30.0
    """The rudder's greatest angle."""
    body_rate_rad_per_s: Positive = 1.2
    """The greatest rate of roll, pitch or yaw."""
    surface_rate_rad_per_s: Positive = 2.0
    """The greatest rate of a control surface."""
    period_s: PositiveRange = (3.0, 40.0)
    """The range of the time of an orbit, or of a whole pumping cycle."""
    min_tension_kn: NonNegative = 0.0
    """The least tension."""
    max_tension_kn: Positive | None = None
    """The greatest tension."""
    tether_angle_deg: Annotated[float, Field(gt=0, le=90)] | None = None
    """The greatest angle between the tether and the wing's upward axis."""
    cut_out_m_per_s: Positive = 25.0
    """Above this wind at operating height, the wing lands."""

    @model_validator(mode="after")
    def _has_room_for_tension(self) -> Self:
        if self.min_tension_kn >= (self.max_tension_kn or np.inf):
            raise ValueError("min_tension_kn must be below max_tension_kn")
        return self


class Winch(Validated):
    shortest_tether_m: Positive = 10.0
    """The least length of tether aloft."""
    reel_in_m_per_s: Positive
    """The greatest speed of reeling in."""
    reel_out_m_per_s: Positive
    """The greatest speed of reeling out."""
    acceleration_m_per_s2: Positive
    """The greatest acceleration."""
    max_power_kw: Positive | None = None
    """The greatest mechanical power, in either direction."""


class Wing(AweUnit):
    """A rigid wing, with what drag mode and pumping share."""

    has_smooth_features: ClassVar[bool] = True

    efficiency: Efficiency
    """That of rotors, generator and cable, or of the winch, which also divides the power that it
    draws."""
    area_m2: Positive
    """The wing's area."""
    span_m: Positive
    """The wing's span."""
    chord_m: Positive | None = None
    """By default the area over the span."""
    mass_kg: Positive
    """The wing's mass, without the tether."""
    inertia_kg_m2: tuple[Positive, Positive, Positive]
    """The moments of inertia in roll, pitch and yaw."""
    roll_yaw_inertia_kg_m2: float = 0.0
    """The corner of the matrix of inertia."""
    tether: Tether
    """The tether, which is straight."""
    aerodynamics: Aerodynamics
    """The coefficients of forces and moments."""
    limits: Limits = Limits()
    """What every point of an orbit must keep to. The defaults are those of `drag-666kw`."""
    # A ceiling on the wing's centre. The wind's fit and the cut-out do not move with it.
    max_height_m: Positive | None = None
    """A [ceiling](kites.md#limits-of-operation) on the whole orbit, above ground."""
    self_induction: bool = False
    """Whether the wing slows its own wind."""

    @model_validator(mode="after")
    def _can_fly(self) -> Self:
        lowest_m, highest_m = self.height_band_m
        if not lowest_m <= self.operating_height_m < highest_m:
            raise ValueError(
                f"operating_height_m ({self.operating_height_m:g}) must lie between "
                f"limits.min_height_m ({lowest_m:g}) and tether.length_m ({highest_m:g})"
            )
        if np.linalg.det(self.inertia_matrix_kg_m2) <= 0:
            raise ValueError("roll_yaw_inertia_kg_m2 is larger than any body has; correct it")
        alpha_rad = np.radians(np.linspace(*self.limits.alpha_deg, 101))
        lift, drag = self.aerodynamics.polar(alpha_rad)
        if drag.min() <= 0:
            raise ValueError(
                f"the drag coefficient is {drag.min():.3f} at alpha = "
                f"{np.degrees(alpha_rad[drag.argmin()]):.1f} deg, which would be free thrust; "
                "correct the aerodynamics or narrow limits.alpha_deg"
            )
        if lift.max() <= 0:
            raise ValueError("the wing has no lift within limits.alpha_deg; see its aerodynamics")
        self._check_room_to_turn(float(lift.max()))
        return self

    def _check_room_to_turn(self, greatest_lift: float) -> None:
        """Refuse a ceiling under which not even the tightest turn fits.

        With all its lift to the side, a wing turns on a radius of 2 m / (rho S C_L) at any speed.
        """
        by_lift_m = 2 * self.mass_kg / (_AIR_DENSITY_KG_PER_M3 * self.area_m2 * greatest_lift)
        lowest_m, turn_m = self.limits.min_height_m, max(2 * by_lift_m, self.span_m)
        if self.max_height_m is not None and self.max_height_m < lowest_m + turn_m:
            raise ValueError(
                f"max_height_m ({self.max_height_m:g}) leaves no room to fly above "
                f"limits.min_height_m ({lowest_m:g}), since the wing's tightest turn takes "
                f"{turn_m:.0f} m; raise the first or lower the second"
            )

    @property
    def wing_area_m2(self) -> float:
        return self.area_m2

    @property
    def height_band_m(self) -> tuple[float, float]:
        return self.limits.min_height_m, self.tether.length_m

    @property
    def effective_cut_out_m_per_s(self) -> float:
        return self.limits.cut_out_m_per_s

    @property
    def typical_length_m(self) -> float:
        return self.tether.length_m

    @property
    def typical_airspeed_m_per_s(self) -> float:
        return float(np.mean(self.limits.airspeed_m_per_s))

    @property
    def loop_radius_m(self) -> float:
        """Return three spans, unless the wing cannot turn so tightly or its tether is too short."""
        tightest_m = self.typical_airspeed_m_per_s / (0.6 * self.limits.body_rate_rad_per_s)
        return min(max(3 * self.span_m, tightest_m), 0.4 * self.typical_length_m)

    @property
    def loop_count(self) -> int:
        return 1

    @property
    def caps_mean_power(self) -> bool:
        return True

    @property
    def reeling(self) -> Winch | None:
        """Return the winch, or None where the tether's length is fixed."""
        return None

    @property
    def mean_chord_m(self) -> float:
        return self.chord_m or self.area_m2 / self.span_m

    @property
    def inertia_matrix_kg_m2(self) -> np.ndarray:
        corners = np.fliplr(np.diag([1, 0, 1]))
        return np.diag(self.inertia_kg_m2) + self.roll_yaw_inertia_kg_m2 * corners

    def drive_penalty(self, drive: Any, jump: Any) -> Any:
        """Return the cost, over rated power, of the scaled drive and of its jump to an interval."""
        return _POWER_JUMP_PENALTY * jump**2

    def inertial_mass_kg(self, length_m: Any) -> Any:
        """Add a third of the tether's mass, since a straight tether swings like a rod."""
        return self.mass_kg + self.tether.mass_kg * length_m / self.tether.length_m / 3

    def weight_n(self, length_m: Any) -> Any:
        """Add half of the tether's weight, which the wing carries."""
        tether_kg = self.tether.mass_kg * length_m / self.tether.length_m
        return (self.mass_kg + tether_kg / 2) * GRAVITY_M_PER_S2

    def tether_drag_area_m2(self, length_m: Any) -> Any:
        """Return the tether's drag area, lumped at the wing: C_T d l / 4."""
        return self.tether.drag_coefficient * self.tether.diameter_m * length_m / 4


class DragWing(Wing):
    """A wing that generates on board, on a tether of fixed length."""

    generates_on_board: ClassVar[bool] = True

    kind: Literal["drag"] = "drag"
    """A rigid wing that generates with rotors on board."""
    rating_caps: Literal["instantaneous", "mean"] = "instantaneous"
    """Whether the rating caps the power at every instant, or only its mean over the orbit."""

    @property
    def caps_mean_power(self) -> bool:
        return self.rating_caps == "mean"


class PumpingWing(Wing):
    """A wing that pulls its tether off a winch and is reeled in. It is rated by its mean."""

    default_training_minutes: ClassVar[float] = 30.0

    kind: Literal["pumping"]
    """A rigid wing that drives a winch. It needs `limits.max_tension_kn`."""
    loops: Annotated[int, Field(ge=1, le=6)] = 1
    """The loops of the cycle from which the search starts."""
    winch: Winch
    """The winch's limits."""
    # The part of the rating that the objective subtracts while the winch accelerates fully.
    acceleration_penalty_share: Annotated[float, Field(ge=0.001, le=0.5)] = 0.01
    """The part of the rating that the objective subtracts at the winch's full acceleration.
    Reported power is without it."""

    @model_validator(mode="after")
    def _has_a_stroke(self) -> Self:
        if self.winch.shortest_tether_m >= self.tether.length_m:
            raise ValueError("winch.shortest_tether_m must be below tether.length_m")
        if self.limits.max_tension_kn is None:
            raise ValueError(
                "a pumping wing's power follows from its force; give limits.max_tension_kn"
            )
        return self

    @property
    def typical_length_m(self) -> float:
        """Return the length that reaches the operating height at 30°, with room to reel."""
        shortest_m, longest_m = self.winch.shortest_tether_m, self.tether.length_m
        room_m = (longest_m - shortest_m) / 4
        return float(np.clip(2 * self.operating_height_m, shortest_m + room_m, longest_m - room_m))

    @property
    def loop_count(self) -> int:
        return self.loops

    @property
    def reeling(self) -> Winch:
        return self.winch

    def drive_penalty(self, drive: Any, jump: Any) -> Any:
        return self.acceleration_penalty_share * drive**2

    def changes_for_rating(self, ratio: float) -> dict[str, float]:
        limit_kw = self.winch.max_power_kw
        return {"winch.max_power_kw": ratio * limit_kw} if limit_kw else {}
