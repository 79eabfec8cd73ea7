"""How far apart stations must be, by one of several rules, and the check that goes with it."""

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from awe_profiles.farm.errors import FarmError
from awe_profiles.farm.ground.collision import (
    MARGIN_M,
    Collision,
    check_envelopes,
    closest_pair,
    wing_gap_m,
)
from awe_profiles.farm.ground.envelope import Envelope
from awe_profiles.farm.layout import Farm
from awe_profiles.farm.unit import FarmUnit
from awe_profiles.validated import NonNegative, Positive, Validated

Rule = Literal[
    "envelope", "independent", "synchronised", "tether-radius", "falling-wing", "ring", "costa2023"
]
TURBINE_DIAMETERS = 7
_HALVINGS = 10


class Ellipse(Validated):
    """The ground that each unit has to itself. By default it is long along the prevailing wind."""

    long_radius_m: Positive
    """The ellipse's long radius."""
    short_radius_m: Positive
    """Its short radius."""
    direction_deg: Annotated[float, Field(ge=0, le=360)] | None = None
    """The direction of its long axis; by default that of the prevailing wind."""

    @model_validator(mode="after")
    def _is_ordered(self) -> Self:
        if self.long_radius_m < self.short_radius_m:
            raise ValueError("long_radius_m is below short_radius_m; swap them")
        return self


class Spacing(Validated):
    rule: Rule = "envelope"
    """What the distance between stations ensures, with L the tether's length and b the span.
    `envelope`: envelopes never meet, if all units turn together with the wind. `independent`: the
    ground below two units never overlaps. `synchronised`: tethers stay a span apart, if all units
    fly in step, which allows no phase shifts. `tether-radius`: units move freely, at 2 L + b.
    `falling-wing`: a falling wing misses the next station, at L + b / 2. `ring`: parallel rings
    stay apart. `costa2023`: `envelope` as Costa published it, which is wider. No rule gives less
    than the collision check needs."""
    distance_m: Positive | None = None
    """A wider distance than the rule's. Turbines stand 7 diameters apart by default."""
    safety_factor: Annotated[float, Field(ge=1)] = 1.0
    """Multiplies the rule's distance."""
    clearance_m: NonNegative = 0.0
    """The least gap, for sag and control error. At 0, envelopes may touch."""
    misalignment_deg: Annotated[float, Field(ge=0, le=45)] = 0.0
    """How far each unit may be turned from the wind."""
    lag_share: Annotated[float, Field(ge=0, le=0.5)] = 0.05
    """The part of a loop by which synchronised units may be out of step."""
    tether: Literal["fixed", "shortened"] = "fixed"
    """`shortened` lets circular kites stand closer, on a shorter tether in the directions that need
    it."""
    ellipse: Ellipse | None = None
    """With the rule `independent`, each circular kite keeps to this ellipse."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.rule == "synchronised" and self.misalignment_deg:
            raise ValueError("synchronised units cannot be misaligned; remove misalignment_deg")
        if self.rule != "synchronised" and "lag_share" in self.model_fields_set:
            raise ValueError("lag_share belongs to the rule 'synchronised'; remove it")
        if self.ellipse and (self.rule != "independent" or self.distance_m):
            raise ValueError("an ellipse needs `rule: independent` and no distance_m")
        if self.safety_factor > 1 and (self.ellipse or self.tether == "shortened"):
            raise ValueError("safety_factor does not apply to shortened tethers; use clearance_m")
        if self.tether == "shortened" and self.rule != "envelope":
            raise ValueError("a shortened tether belongs to the rule 'envelope'")
        return self

    def envelope(self, unit: FarmUnit) -> Envelope | None:
        """Return the unit's envelope, widened by the misalignment."""
        envelope = unit.envelope and unit.envelope.widened(np.radians(self.misalignment_deg))
        if envelope and not envelope.is_sound:
            raise FarmError(
                "spacing.misalignment_deg" if self.misalignment_deg else "unit",
                f"the envelope is {np.degrees(envelope.half_angle_rad):.0f}° to each side at an "
                f"elevation of {np.degrees(envelope.elevation_rad):.0f}°, but must stay off the "
                "ground and within 45°; narrow it, or fly higher",
            )
        return envelope

    def reach_m(self, unit: FarmUnit) -> float:
        return (self.envelope(unit) or unit).reach_m

    def station_distance_m(self, unit: FarmUnit) -> float:
        """Return the distance of equal units on level ground. It passes the collision check."""
        envelope = self.envelope(unit)
        least_m = self.safety_factor * self._by_rule_m(unit, envelope)
        if self.distance_m is None:
            turbines_m = self.safety_factor * 2 * TURBINE_DIAMETERS * unit.reach_m
            return least_m if envelope else max(least_m, turbines_m)
        if self.distance_m < least_m and self.tether == "fixed":
            raise FarmError(
                "spacing.distance_m",
                f"the rule '{self.rule}' needs {np.ceil(least_m):.0f} m or more; give that, or "
                "leave the distance out",
            )
        return self.distance_m

    def distances_m(self, units: Sequence[FarmUnit]) -> np.ndarray:
        """Return the matrix of distances that each two of these units need on level ground."""
        equal_m = [self.station_distance_m(unit) for unit in units]
        distances_m = np.maximum.outer(equal_m, equal_m)
        for first, second in combinations(range(len(units)), 2):
            needed_m = self.safety_factor * self._unequal_m(units[first], units[second])
            distances_m[first, second] = max(distances_m[first, second], needed_m)
        return np.maximum(distances_m, distances_m.T)

    def check(self, farm: Farm) -> Collision:
        """Check a farm for collisions in every direction of the wind."""
        for unit in farm.units:
            self.envelope(unit)
        if self.rule != "synchronised" or len(farm) < 2:
            return check_envelopes(farm, self.clearance_m, np.radians(self.misalignment_deg))
        if not (farm.is_uniform and farm.units[0].envelope):
            raise FarmError("spacing.rule", "only equal kites on level ground can be synchronised")
        pair, distance_m, bearing_deg = closest_pair(farm)
        gap_m, angle_deg = wing_gap_m(farm.units[0], distance_m, self.lag_share)
        return Collision.of(gap_m >= self.clearance_m, pair, bearing_deg + angle_deg, gap_m)

    def _by_rule_m(self, unit: FarmUnit, envelope: Envelope | None) -> float:
        clearance_m = self.clearance_m
        if envelope is None:
            if self.rule not in ("envelope", "independent"):
                raise FarmError("spacing.rule", "this rule is for kites; give a turbine distance_m")
            return 2 * unit.reach_m + clearance_m
        length_m = unit.hardware.tether_length_m if unit.hardware else envelope.length_m
        safe_m = envelope.spacing_m(clearance_m)
        if self.rule == "synchronised":
            return _least_m(
                lambda at_m: wing_gap_m(unit, at_m, self.lag_share)[0] >= clearance_m + MARGIN_M,
                4 * envelope.length_m + 2 * (unit.span_m + clearance_m),
            )
        by_rule_m = {
            "envelope": safe_m,
            "independent": 2 * envelope.reach_m + clearance_m,
            "tether-radius": 2 * length_m + unit.span_m,
            "falling-wing": length_m + unit.span_m / 2,
            "ring": (unit.ring.outer_diameter_m + clearance_m) / np.sin(envelope.elevation_rad),
            "costa2023": envelope.published_along_m,
        }
        return max(by_rule_m[self.rule], safe_m)

    def _unequal_m(self, first: FarmUnit, second: FarmUnit) -> float:
        roomy = self.model_copy(update={"clearance_m": self.clearance_m + MARGIN_M})

        def is_clear(distance_m: float) -> bool:
            stations_m = np.array([[0, 0, 0], [distance_m, 0, 0]])
            pair = Farm(stations_m, (first, second), np.array([[0, 1]]))
            return roomy.check(pair).status == "clear"

        return _least_m(is_clear, self.reach_m(first) + self.reach_m(second) + roomy.clearance_m)


def _least_m(is_clear: Callable[[float], bool], clear_m: float) -> float:
    """Find the least clear distance by bisection, from one that is clear."""
    unclear_m = 0.0
    for _ in range(_HALVINGS):
        middle_m = (unclear_m + clear_m) / 2
        unclear_m, clear_m = (unclear_m, middle_m) if is_clear(middle_m) else (middle_m, clear_m)
    return clear_m
