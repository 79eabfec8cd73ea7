"""The wake of one ring: its choice of model, its size and its depth.

From a thrust coefficient C_T, momentum theory gives the first deficit 2a = 1 - sqrt(1 - C_T). The
annular Park model (Karakouzian et al. 2022) spreads both edges linearly and keeps the deficit's
flux:

    D_w = D + 2 alpha x        d_w = max(0, d - 2 alpha x)
    deficit = 2a (D² - d²) / (D_w² - d_w²)
"""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from awe_profiles.farm.wakes import entrainment
from awe_profiles.validated import Positive, Validated

SEA_EXPANSION = 0.038
_VARIANTS: dict[str, dict[str, Any]] = {
    "bosman2025": {
        "initial_deficit": "doubled",
        "thrust_coefficient": 0.312,
        "superposition": "chain",
    },
    "bosman2025-km-refit": {
        "model": "kaufman-martin",
        "entrainment": 0.41,
        "thrust_coefficient": 8 / 9,
        "superposition": "chain",
    },
}
_MODEL_KEYS = {
    "park": {"expansion", "roughness_m"},
    "kaufman-martin": {"entrainment", "integration"},
}


class Wake(Validated):
    """A `variant` sets the keys that a published study used, unless they are given."""

    variant: Literal["default", "bosman2025", "bosman2025-km-refit"] = "default"
    """The variants `bosman2025` set `superposition`, `initial_deficit` and `thrust_coefficient` as
    [that thesis](validation.md#published-farms) did."""
    model: Literal["park", "kaufman-martin", "none"] = "park"
    """The annular Park model, that of Kaufman-Martin et al. (2022), or no wakes."""
    expansion: Annotated[float, Field(gt=0, le=0.5)] = SEA_EXPANSION
    """The growth of a Park wake's radius with distance. The default is for open sea."""
    roughness_m: Annotated[float, Field(gt=0, le=5)] | None = None
    """In place of that, the roughness z₀, which gives 1 / (2 ln(z / z₀)) at the height z."""
    entrainment: Annotated[Positive, Field(le=1)] = 0.31
    """Kaufman-Martin's constant, from 0.15 in calm inflow to 0.6 in turbulent. The default is
    assumed."""
    integration: Literal["table", "direct"] = "table"
    """How that model is solved. Its table is within 0.5 % of direct integration."""
    superposition: Literal["rss", "chain"] = "rss"
    """Deficits add as squares or, with `chain`, multiply along a row."""
    initial_deficit: Literal["momentum", "doubled"] = "momentum"
    """From momentum theory, or twice that."""
    thrust_coefficient: Annotated[float, Field(ge=0, lt=1)] | None = None
    """One value for all speeds; by default the unit's own."""

    @model_validator(mode="before")
    @classmethod
    def _with_variant(cls, keys: Any) -> Any:
        if not isinstance(keys, dict):
            return keys
        return _VARIANTS.get(str(keys.get("variant")), {}) | keys

    @model_validator(mode="after")
    def _has_no_unused_key(self) -> Self:
        for model, keys in _MODEL_KEYS.items():
            if model != self.model and (unused := sorted(keys & self.model_fields_set)):
                raise ValueError(f"{unused[0]} belongs to the model '{model}'; remove it")
        if _MODEL_KEYS["park"] <= self.model_fields_set:
            raise ValueError("give either expansion or roughness_m, from which it follows")
        return self

    def at_height(self, height_m: float) -> Self:
        """Set the expansion from the roughness z0, if that is given: 1 / (2 ln(z / z0))."""
        if self.roughness_m is None:
            return self
        return self.model_copy(update={"expansion": 0.5 / np.log(height_m / self.roughness_m)})

    def first_deficit(self, thrust_coefficient: np.ndarray) -> np.ndarray:
        """Return 2a. A fixed thrust coefficient replaces that of each unit that runs."""
        if self.thrust_coefficient is not None:
            thrust_coefficient = np.where(thrust_coefficient > 0, self.thrust_coefficient, 0)
        factor = 0 if self.model == "none" else 2 if self.initial_deficit == "doubled" else 1
        return factor * (1 - np.sqrt(1 - thrust_coefficient))

    def shape(
        self, distance_m: np.ndarray, outer_m: np.ndarray, inner_m: np.ndarray, first: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return (deficit, D_w, d_w) behind rings of these diameters. The arguments broadcast."""
        if self.model != "kaufman-martin":
            growth_m = 2 * self.expansion * distance_m
            wide_m, core_m = outer_m + growth_m, np.maximum(inner_m - growth_m, 0)
            return first * ((outer_m**2 - inner_m**2) / (wide_m**2 - core_m**2)), wide_m, core_m
        solve = entrainment.tabulated if self.integration == "table" else entrainment.integrated
        distance, induction, holes = np.broadcast_arrays(
            self.entrainment * distance_m / outer_m, first / 2, inner_m / outer_m
        )
        shapes = np.empty((3, *distance.shape))
        for hole in np.unique(inner_m / outer_m) if distance.size else ():
            rows = holes == hole
            shapes[:, rows] = solve(distance[rows], induction[rows], float(hole))
        return first * shapes[0], outer_m * shapes[1], outer_m * shapes[2]
