"""What the features declare while a model is built, for later features and the solver to use.

A row that is repeated in every step has all its variables on one side. Pyomo then keeps it as one
linear expression, and compiles it twice as fast.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pyomo.environ as pyo
import xarray as xr

from system_model.inputs import PowerSystem, Region
from system_model.solution import Solution
from system_model.steps import Steps
from system_model.technologies import Asset

Expression = Any  # Pyomo's expressions have no common static type
PerStep = Callable[[int], Expression]
Results = dict[str, xr.Variable]  # each name ends in its unit, and sums are per year
# A size's region (none for a link), its technology or link, and its wind class or other part.
SizeKey = tuple[str, str, int | str]

# The kinds of cost that several features have.
CAPITAL, FIXED_OM, RUNNING = "capital", "fixed O&M", "fuel and variable O&M"


@dataclass(frozen=True)
class Limit:
    """Limits that a user set, named so that an infeasible case can point at them.

    Each row is written as an upper limit, since that is the side which gets relaxed.
    """

    description: str
    rows: Sequence[Any]


@dataclass(frozen=True)
class Size:
    """An amount that is built once and then stands, such as a capacity, with its yearly costs."""

    variable: Any
    asset: Asset
    existing: float
    life_years: float
    annuities_eur: dict[str, float]  # by kind, for each unit that is built
    upkeep_eur: dict[str, float]  # by kind, for each unit that stands
    is_power: bool = True  # whether it is the asset's capacity, or a part of that


@dataclass(frozen=True)
class Target:
    """The rows by which a sweep forces new AWE."""

    energy: pyo.Constraint
    capacity: pyo.Constraint
    new_mw: list[Any]  # by region and class
    weight: float  # the part of the objective's years in which that AWE stands


@dataclass(kw_only=True)
class Declarations(ABC):
    """A Pyomo model, with what a solver must know of it."""

    model: pyo.Block
    forced_awe: str | None = None
    # The variables that are chosen once for all steps, such as capacities.
    investments: list[Any] = field(default_factory=list)
    costs_eur: list[tuple[Any, Expression]] = field(default_factory=list)  # a year, with their kind
    limits: list[Limit] = field(default_factory=list)
    # Constraints with many rows of which few bind; the solver adds a row once it is broken.
    lazy: list[pyo.Constraint] = field(default_factory=list)
    # Variables that cost nothing. Of all optima, the solver picks one that uses them least.
    tie_break: list[Any] = field(default_factory=list)
    targets: dict[int | None, Target] = field(default_factory=dict)  # by vintage, in a pathway

    @property
    @abstractmethod
    def parts(self) -> list["Ledger"]:
        """The years whose dispatch it holds."""

    def investment(self, *index: Sequence[Any]) -> pyo.Var:
        """Create a variable that is chosen once for all steps."""
        variable = pyo.Var(*index, within=pyo.NonNegativeReals)
        self.investments.append(variable)
        return variable

    def cost(self, kind: Hashable, *eur_per_year: Expression) -> None:
        self.costs_eur += [(kind, term) for term in eur_per_year]

    def limit(self, description: str, *rows: Any) -> None:
        self.limits.append(Limit(description, rows))

    def include(self, part: "Declarations", place: str) -> None:
        """Take over all that a block of the model has declared, but for its costs."""
        self.investments += part.investments
        self.limits += [Limit(limit.description + place, limit.rows) for limit in part.limits]
        self.lazy += part.lazy
        self.tie_break += part.tie_break


@dataclass(kw_only=True)
class Ledger(Declarations):
    """The declarations for one year of the whole system."""

    system: PowerSystem
    steps: Steps
    period: int | None = None  # in a pathway
    regions: dict[str, "RegionLedger"] = field(default_factory=dict)
    sizes: dict[SizeKey, Size] = field(default_factory=dict)

    @property
    def parts(self) -> list["Ledger"]:
        return [self]

    @cached_property
    def demand_mwh(self) -> float:
        return sum(region.annual_demand_mwh for region in self.system.regions.values())

    def sizes_of(self, technology: str, region: str | None = None) -> dict[SizeKey, Size]:
        """Find the sizes that add up to a technology's capacity, in one region or in all."""
        places = self.regions if region is None else [region]
        return {
            key: size
            for key, size in self.sizes.items()
            if key[0] in places and key[1] == technology and size.is_power
        }

    def annual(self, power: pyo.Var, *index: str | int) -> Expression:
        """Sum a variable whose last index is the step to MWh of the mean year."""
        return pyo.quicksum(
            hours * power[*index, step] for step, hours in enumerate(self.steps.annual_hours)
        )

    def in_year(self, year: int, rates: Sequence[PerStep]) -> Expression:
        """Sum quantities per hour over one weather year."""
        hours, years = self.steps.annual_hours, self.steps.years
        return pyo.quicksum(hours[t] * len(years) * rate(t) for rate in rates for t in years[year])


@dataclass
class RegionLedger:
    """The declarations for one region, whose variables and rows stand in a block of the model."""

    whole: Ledger
    name: str
    region: Region
    block: pyo.Block
    supply_mw: list[PerStep] = field(default_factory=list)  # what is drawn counts as negative
    emissions_t_per_hour: list[PerStep] = field(default_factory=list)
    non_renewable_mw: list[PerStep] = field(default_factory=list)
    drawn_mw: dict[str, np.ndarray] = field(
        default_factory=dict
    )  # from each store, by other demands
    # For each technology that the weather drives, what it could give in each step of a solution,
    available_mw: dict[str, Callable[[Solution], np.ndarray]] = field(default_factory=dict)
    first_mw: dict[str, np.ndarray] = field(default_factory=dict)  # and what its first MW could

    def capacity(self, name: str, part: int | str, variable: Any, existing_mw: float) -> None:
        """Declare a technology's capacity, or that in one wind class, with its fixed costs."""
        plant, rate = self.region.technologies[name], self.whole.system.interest_rate
        costs = (
            {CAPITAL: plant.annuity_eur_per_mw_year(rate)},
            {FIXED_OM: 1e3 * plant.fom_eur_per_kw_year},
        )
        size = Size(variable, plant, existing_mw, plant.life_years, *costs)
        self.whole.sizes[self.name, name, part] = size

    def values(self, variable: str) -> list[float]:
        """Give one of the region's series as plain numbers, which Pyomo handles fastest."""
        return np.asarray(self.region.series[variable], float).tolist()

    def limit(self, description: str, *rows: Any) -> None:
        place = f" in {self.name}" if len(self.whole.system.regions) > 1 else ""
        self.whole.limit(description + place, *rows)

    def by_step(self, solution: Solution, variable: str) -> xr.Variable:
        """Read a variable over the steps. It is zero where the region lacks it."""
        found, steps = self.block.component(variable), len(self.whole.steps.hours)
        return xr.Variable("time", np.zeros(steps) if found is None else solution.values(found))

    def by_technology(self, solution: Solution, variable: str, *dimensions: str) -> xr.Variable:
        """Read a variable whose first index is a technology. It is zero for those that lack it."""
        names = list(self.region.technologies)
        values = np.zeros((len(names), *(self.region.series.sizes[name] for name in dimensions)))
        if (found := self.block.component(variable)) is not None and len(found):
            covered = dict.fromkeys(index[0] if dimensions else index for index in found)
            rows = [names.index(name) for name in covered]
            values[rows] = solution.values(found).reshape(len(rows), *values.shape[1:])
        return xr.Variable(("technology", *dimensions), values)

    def annual_mwh(self, power_mw: xr.Variable) -> xr.Variable:
        """Sum a result whose last dimension is the time over the mean year."""
        return xr.Variable(power_mw.dims[:-1], power_mw.data @ self.whole.steps.annual_hours)
