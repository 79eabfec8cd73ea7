"""What the features share while a model is built."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyomo.environ as pyo

from system_model.inputs import PowerSystem

Expression = Any  # Pyomo's expressions have no common static type


@dataclass(frozen=True)
class Limit:
    """Upper limits that a user set, named so that an infeasible case can point at them."""

    description: str
    rows: list[Any]


@dataclass
class Ledger:
    """Features write their terms here, and later ones close the sums."""

    system: PowerSystem
    model: pyo.ConcreteModel
    costs_eur: list[Expression] = field(default_factory=list)  # per year
    emissions_t: list[Expression] = field(default_factory=list)  # per year
    limits: list[Limit] = field(default_factory=list)
    # Constraints with many rows of which few bind; the solver adds a row once it is broken.
    lazy: list[pyo.Constraint] = field(default_factory=list)
    # Variables that cost nothing. Of all optima, the solver picks one that uses them least.
    sparing: list[Any] = field(default_factory=list)
    forced_awe: str | None = None

    def __post_init__(self) -> None:
        self.hours: list[float] = self.system.series["duration_hours"].to_numpy().tolist()
        self.annual_hours: list[float] = self.system.annual_hours.to_numpy().tolist()
        self.year_weight = self.annual_hours[0] / self.hours[0]

    def before(self, step: int, steps: int = 1) -> int:
        """An earlier step, in cyclic time."""
        return (step - steps) % len(self.hours)

    def annual(self, power: pyo.Var, name: str) -> Expression:
        """A year's MWh of a variable over (technology, step)."""
        return pyo.quicksum(
            hours * power[name, step] for step, hours in enumerate(self.annual_hours)
        )

    def values(self, variable: str) -> list[float]:
        """One of the system's series as plain numbers, which Pyomo handles fastest."""
        return np.asarray(self.system.series[variable], float).tolist()
