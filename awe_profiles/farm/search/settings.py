"""What to search for, and the score that the searches raise."""

from dataclasses import dataclass
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from awe_profiles.validated import Positive, PositiveRange, Validated

Goal = Literal["energy", "lcoe", "value"]


def _below(highest_deg: float) -> AfterValidator:
    def check(pair: tuple[float, float]) -> tuple[float, float]:
        if pair[1] > highest_deg:
            raise ValueError(f"{pair[1]:g} is above {highest_deg:g} degrees; lower it")
        return pair

    return AfterValidator(check)


class FlightRanges(Validated):
    elevation_deg: Annotated[PositiveRange, _below(89)] | None = None
    """The range `[low, high]` of the elevation."""
    path_radius_deg: Annotated[PositiveRange, _below(45)] | None = None
    """The range of the path's angular radius."""
    tether_length_m: PositiveRange | None = None
    """The range of the tether's length."""

    def given(self) -> dict[str, tuple[float, float]]:
        return {name: bounds for name, bounds in self if bounds}


class Search(Validated):
    flight: FlightRanges = FlightRanges()
    """Searches one flight design for all units. Without `layout.count` it tends to many units on
    the shortest tether, unless a clearance, a least stroke or a cost per unit limits that."""
    positions: Literal["free", "grid"] | None = None
    """Searches the positions, freely or on a grid, after any search of the flight."""
    grid_m: Positive | None = None
    """The step of that grid. The box around the site may hold at most 200,000 nodes."""
    elevations_deg: tuple[Annotated[float, Field(gt=0, lt=90)], ...] = ()
    """A list from which each position takes its own elevation."""
    objective: Goal = "energy"
    """`value` is the revenue less the annual costs. All three leave out smoothing and the feeders'
    limit, which only the result counts."""
    method: Literal["default", "bosman2025"] = "default"
    """`bosman2025` searches positions as published, with no repair and no local search."""
    population: Annotated[int, Field(ge=8, le=5000)] | None = None
    """By default 60 for the flight and 24 for positions."""
    generations: Annotated[int, Field(ge=1, le=100_000)] | None = None
    """By default 100 for the flight and 30 for positions."""
    seed: Annotated[int, Field(ge=0)] = 0
    """The same seed gives the same result."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if not (self.positions or self.flight.given()):
            raise ValueError("say what to search: `positions: free`, or ranges under flight")
        if (self.positions == "grid") != (self.grid_m is not None):
            raise ValueError("`positions: grid` and grid_m go together; give both or neither")
        if not self.positions and (self.elevations_deg or self.method != "default"):
            raise ValueError("elevations_deg and method belong to a search of positions")
        if self.elevations_deg and self.flight.given():
            raise ValueError("give either elevations_deg or ranges under flight")
        return self


@dataclass(frozen=True)
class Objective:
    """An `output` is a year's MWh or, for the goal `value`, its revenue in euros."""

    goal: Goal = "energy"
    annual_eur: float = 0.0  # all costs but those of the cables
    cable_eur_per_m_year: float = 0.0

    @property
    def counts_cable(self) -> bool:
        return self.goal != "energy" and self.cable_eur_per_m_year > 0

    def score(self, output: np.ndarray | float, cable_m: np.ndarray | float) -> np.ndarray:
        """Score an output. Higher is better, so a levelised cost is negative."""
        cost_eur = self.annual_eur + self.cable_eur_per_m_year * np.asarray(cable_m)
        if self.goal == "lcoe":
            return -cost_eur / np.maximum(output, 1e-9)
        return np.asarray(output) - (cost_eur if self.goal == "value" else 0)


@dataclass(frozen=True)
class SearchHistory:
    """The best score after each generation, and then after each round of the polish."""

    name: str
    scores: list[float]
    generations: int
