"""A soft pumping kite. The defaults are those of the unit in Faggiani and Schmehl (2018)."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ModelWrapValidatorHandler, model_validator

from awe_profiles.awe_unit import AweUnit
from awe_profiles.validated import Efficiency, NonNegative, Positive, PositiveRange

# The power of the ratio of areas by which each parameter grows. All others stay as they are.
SCALING = {
    **dict.fromkeys(("rated_power_kw", "nameplate_kw", "machine_power_kw"), 1),
    **dict.fromkeys(("projected_area_m2", "kite_mass_kg", "min_tension_kn"), 1),
    **dict.fromkeys(("span_m", "turning_radius_m"), 0.5),
    **dict.fromkeys(("control_unit_mass_kg", "tether_diameter_m"), 0.5),
}
_LENGTH_BY_CEILING = 1.6  # for first guesses only


class SoftKite(AweUnit):
    """A kite whose size-dependent keys have no default, so that none is inherited unnoticed."""

    kind: Literal["soft"]
    """A soft kite that drives a winch."""
    scaled_to_m2: Positive | None = None
    """Scales the kite to this area on reading. With k the ratio of areas, powers, areas, the kite's
    mass and the least tension scale by k. Span, turning radius, the tether's diameter and the
    control unit's mass scale by √k. These laws are assumed. Keys that `--set` gives, or that stand
    beside a `base`, apply afterwards."""
    objective: Literal["mechanical", "electrical"] = "mechanical"
    """The mean power that is maximised."""
    operating_height_m: Positive = 100.0
    """The height at which the cut-out and the air's density are taken."""
    cut_out_m_per_s: Positive = 25.0
    """Above this wind, the kite lands."""
    max_height_m: Positive | None = None
    """A [ceiling](kites.md#limits-of-operation) on the whole cycle, above ground."""
    self_induction: bool = False
    """Whether the kite slows its own wind in traction."""

    area_m2: Positive
    """The area when it is laid flat."""
    projected_area_m2: Positive
    """The area that it has in flight."""
    span_m: Positive
    """The span, for a farm's wakes and spacing."""
    kite_mass_kg: NonNegative
    """The kite's mass."""
    control_unit_mass_kg: NonNegative
    """The mass of the control unit below it."""
    max_wing_loading_n_per_m2: Positive = 450.0
    """The greatest force on a m² of projected area."""
    powered_lift_coefficient: Positive = 0.8
    """The lift at full power."""
    powered_drag_coefficient: Positive = 0.2
    """The drag at full power."""
    depowered_lift_coefficient: Positive = 0.3
    """The lift in retraction."""
    depowered_drag_coefficient: Positive = 0.1
    """The drag in retraction."""
    turning_radius_m: Positive
    """The radius of its turns."""

    tether_length_m: Positive = 1500.0
    """The whole length."""
    tether_diameter_m: Positive
    """The tether's diameter."""
    tether_density_kg_per_m3: NonNegative = 724.0
    """The tether's density."""
    tether_drag_coefficient: NonNegative = 1.1
    """That of the tether's cross-section."""
    min_tension_kn: Positive
    """The least tension."""

    machine_power_kw: Positive
    """The limit on mechanical power at any instant."""
    nameplate_kw: Positive
    """The nominal power, for costs only."""
    max_reel_speed_m_per_s: Positive = 8.0
    """The greatest speed of reeling in or out."""
    generator_efficiency: Efficiency = 0.9
    """The efficiency while reeling out."""
    motor_efficiency: Efficiency = 0.9
    """The efficiency while reeling in."""
    storage_efficiency: Efficiency = 0.95
    """That of the store that feeds the motor."""

    traction_azimuth_deg: Annotated[float, Field(ge=0, lt=90)] = 10.0
    """The mean azimuth over the figure of eight."""
    traction_course_deg: Annotated[float, Field(ge=0, le=180)] = 100.0
    """The mean course over it: 0 dives, 90 is level and 180 climbs."""
    elevation_deg: PositiveRange = (20.0, 60.0)
    """The range of the elevation in traction."""
    shortest_tether_m: PositiveRange = (200.0, 1000.0)
    """The range of the length at which retraction ends."""
    least_stroke_m: Positive = 100.0
    """The least length that a cycle reels out."""
    min_transition_s: NonNegative = 0.0
    """The least time for both changes of phase together, with the dive."""
    min_power_setting: Annotated[float, Field(ge=0, le=1)] = 0.0
    """The least setting in traction, from 0 (depowered) to 1."""
    min_height_m: Positive = 10.0
    """The lowest height above ground."""
    max_period_s: Positive = 3000.0
    """The longest cycle."""
    gravity_m_per_s2: NonNegative = 9.81
    """The acceleration of gravity."""

    @model_validator(mode="after")
    def _can_pump(self) -> Self:
        lowest_rad = math.radians(self.elevation_deg[0])
        faults = {
            f"projected_area_m2 ({self.projected_area_m2:g}) exceeds the flat area_m2 "
            f"({self.area_m2:g}); to change the size of a kite, write scaled_to_m2": (
                self.projected_area_m2 > self.area_m2
            ),
            f"projected_area_m2 ({self.projected_area_m2:g}), which gives the power, is under half "
            f"of area_m2 ({self.area_m2:g}); to change the size of a kite, write scaled_to_m2": (
                self.projected_area_m2 < self.area_m2 / 2
            ),
            f"min_tension_kn ({self.min_tension_kn:g}) is not below the "
            f"{self.max_tension_n / 1e3:g} kN that the wing bears; lower it, or raise "
            "max_wing_loading_n_per_m2": (self.min_tension_n >= self.max_tension_n),
            f"rated_power_kw ({self.rated_power_kw:g}) is more than the machine can generate; give "
            "the peak of the mean electrical power over a cycle, or raise machine_power_kw": (
                self.rated_power_kw > self.generator_efficiency * self.machine_power_kw
            ),
            "depowered_lift_coefficient exceeds powered_lift_coefficient; swap the two states": (
                self.depowered_lift_coefficient > self.powered_lift_coefficient
            ),
            f"tether_diameter_m ({self.tether_diameter_m:g}) is over a hundredth of span_m; "
            "write it in metres, as 0.012 for 12 mm": self.tether_diameter_m > self.span_m / 100,
            f"tether_length_m ({self.tether_length_m:g}) leaves no room for a stroke; lengthen it, "
            "or lower shortest_tether_m or least_stroke_m": (
                self.shortest_tether_m[0] + self.least_stroke_m >= self.tether_length_m
            ),
            "elevation_deg reaches the zenith, where no kite pulls; end it below 90": (
                self.elevation_deg[1] >= 90
            ),
            f"a turn of radius {self.turning_radius_m:g} m meets the ground at the lowest "
            "elevation; raise elevation_deg (in degrees), or lower turning_radius_m": (
                self.turning_radius_m >= self.tether_length_m * math.sin(lowest_rad)
            ),
            f"operating_height_m ({self.operating_height_m:g}) and min_height_m "
            f"({self.min_height_m:g}) must ascend to tether_length_m; lower the one too high": not (
                self.min_height_m <= self.operating_height_m < self.tether_length_m
            ),
            f"min_transition_s ({self.min_transition_s:g}) takes all of max_period_s "
            f"({self.max_period_s:g}); write it in seconds, as 20": (
                self.min_transition_s >= self.max_period_s
            ),
            "self_induction needs a ring for the kite to sweep; raise turning_radius_m "
            f"({self.turning_radius_m:g}) to at least half of span_m ({self.span_m:g})": (
                self.self_induction and self.turning_radius_m < self.span_m / 2
            ),
        }
        if found := [fault for fault, present in faults.items() if present]:
            raise ValueError(found[0])
        return self

    @model_validator(mode="after")
    def _has_room_under_its_ceiling(self) -> Self:
        if self.max_height_m is None:
            return self
        # A lower ceiling would leave cycles in weak wind only, and no power in the rest.
        length_m = self.shortest_tether_m[0] + self.least_stroke_m
        lowest_rad = math.radians(self.elevation_deg[0])
        turns_m = length_m * math.sin(lowest_rad) + self.turning_radius_m * math.cos(lowest_rad)
        if self.max_height_m < (needed_m := math.ceil(max(length_m, 1.01 * turns_m))):
            raise ValueError(
                f"max_height_m ({self.max_height_m:g}) leaves no room to fly: the shortest cycle "
                f"has {length_m:g} m of tether and needs {needed_m} m, since in strong wind "
                "retraction climbs to the zenith; raise the ceiling, or lower shortest_tether_m "
                "and least_stroke_m"
            )
        if self.max_height_m < self.operating_height_m:
            raise ValueError(
                f"max_height_m ({self.max_height_m:g}) is below operating_height_m "
                f"({self.operating_height_m:g}), where the cut-out is judged; lower that too"
            )
        return self

    @model_validator(mode="wrap")
    @classmethod
    def _scaled(cls, given: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        kite = validate(given)
        if kite.scaled_to_m2 is None:
            return kite
        size = kite.scaled_to_m2 / kite.area_m2
        grown = {key: getattr(kite, key) * size**power for key, power in SCALING.items()}
        unchanged = kite.model_dump(exclude_unset=True, exclude={"scaled_to_m2"})
        return validate(unchanged | grown | {"area_m2": kite.scaled_to_m2})

    @property
    def mass_kg(self) -> float:
        return self.kite_mass_kg + self.control_unit_mass_kg

    @property
    def tether_kg_per_m(self) -> float:
        return self.tether_density_kg_per_m3 * math.pi * self.tether_diameter_m**2 / 4

    @property
    def min_tension_n(self) -> float:
        return 1e3 * self.min_tension_kn

    @property
    def max_tension_n(self) -> float:
        return self.max_wing_loading_n_per_m2 * self.projected_area_m2

    @property
    def swept_area_m2(self) -> float:
        """Return the area of a ring one span wide around a turn, which a farm's wakes also use."""
        return 2 * math.pi * self.turning_radius_m * self.span_m

    @property
    def useful_length_m(self) -> float:
        """Estimate the longest tether from which a retraction stays under the ceiling."""
        if self.max_height_m is None:
            return self.tether_length_m
        return min(_LENGTH_BY_CEILING * self.max_height_m, self.tether_length_m)

    @property
    def wing_area_m2(self) -> float:
        return self.area_m2

    @property
    def height_band_m(self) -> tuple[float, float]:
        # The dive to the traction elevation may reel in beyond the shortest length.
        lowest_m = 0.75 * self.shortest_tether_m[0] * math.sin(math.radians(self.elevation_deg[0]))
        return min(max(lowest_m, self.min_height_m), self.operating_height_m), self.tether_length_m

    @property
    def effective_cut_out_m_per_s(self) -> float:
        return self.cut_out_m_per_s

    def changes_for_rating(self, ratio: float) -> dict[str, float]:
        return {key: ratio * getattr(self, key) for key in ("machine_power_kw", "nameplate_kw")}
