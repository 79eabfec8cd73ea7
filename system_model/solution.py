"""An optimum in terms of the Pyomo model's variables and constraints."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
import xarray as xr

ACCURACY = ("solver_gap", "solver_primal_residual", "solver_dual_residual")


class Positions:
    """Where Pyomo's variables, or its constraints, stand in the matrix."""

    def __init__(self, parts: Iterable[Any]) -> None:
        self._position = {id(part): position for position, part in enumerate(parts)}
        self._of_component: dict[int, np.ndarray] = {}

    def __call__(self, parts: Iterable[Any]) -> np.ndarray:
        """Find parts that must be in the matrix."""
        if ((positions := self.find(parts)) < 0).any():
            raise KeyError("a variable that is in no row, or an empty row, is not in the program")
        return positions

    def find(self, parts: Iterable[Any]) -> np.ndarray:
        """Find parts, with -1 for those that are not in the matrix."""
        return np.array([self._position.get(id(part), -1) for part in parts], int)

    def pick(self, values: np.ndarray, component: Any) -> np.ndarray:
        """Pick a component's values in the order of its index, with 0 for any that is absent."""
        if id(component) not in self._of_component:
            self._of_component[id(component)] = self.find(component.values())
        return np.append(values, 0)[self._of_component[id(component)]] + 0.0


class Numbers(Positions):
    """The positions of a program that came as a matrix, whose parts are known by their numbers."""

    def __init__(self) -> None:
        super().__init__(())

    def find(self, parts: Iterable[Any]) -> np.ndarray:
        return np.array(list(parts), int)

    def pick(self, values: np.ndarray, component: Any) -> np.ndarray:
        return values[np.atleast_1d(component)]


@dataclass(frozen=True)
class Solution:
    columns: Positions
    rows: Positions
    column_values: np.ndarray
    row_duals: np.ndarray
    row_surpluses: np.ndarray  # above their lower bounds
    cost_eur: float
    costs_by_kind_eur: dict[Any, float]
    extra_cost_eur: float  # that a sweep has put on AWE, which `cost_eur` includes
    method: str
    accuracy: tuple[float, ...]  # the gap, and the primal and the dual residual

    def of_period(self, period: int | None, weight: float, extra_eur: Mapping[str, float]) -> Self:
        """Give the prices and the costs of one year of a period that has this weight in the cost.

        The costs must be by period and kind. `extra_eur` is added to them, by kind.
        """
        by_kind = self.costs_by_kind_eur.items()
        costs_eur = {kind: eur for (year, kind), eur in by_kind if year == period}
        costs_eur |= {kind: costs_eur.get(kind, 0) + eur for kind, eur in extra_eur.items()}
        return replace(
            self,
            row_duals=self.row_duals / weight,
            cost_eur=sum(costs_eur.values()),
            costs_by_kind_eur=costs_eur,
            extra_cost_eur=0.0,
        )

    def values(self, variable: Any) -> np.ndarray:
        return self.columns.pick(self.column_values, variable)

    def value(self, variable: Any) -> float:
        """Give the value of a single entry of a variable."""
        return float(self.column_values[self.columns([variable])[0]])

    def each_value(self, entries: Iterable[Any]) -> np.ndarray:
        """Give the values of entries of any variables, with 0 for one that is in no row."""
        columns = self.columns.find(entries)
        return np.where(columns >= 0, self.column_values[columns], 0.0)

    def duals(self, constraint: Any) -> np.ndarray:
        """Give the change of cost per unit of each row's right-hand side."""
        return self.rows.pick(self.row_duals, constraint)

    def surpluses(self, constraint: Any) -> np.ndarray:
        return self.rows.pick(self.row_surpluses, constraint)

    def shadow_price(self, limit: Any) -> xr.Variable:
        """Give the cost of tightening all rows of an upper limit by one unit; 0 if it is None."""
        return xr.Variable((), 0.0 if limit is None else 0.0 - self.duals(limit).sum())


def by_region(parts: dict[str, xr.Dataset]) -> xr.Dataset:
    """Join the regions' datasets, with NaN for what a region lacks. Labels keep their order."""
    labels: dict[Hashable, pd.Index] = {}
    for part in parts.values():
        for name, index in part.indexes.items():
            known = labels.setdefault(name, index)
            if len(new := index.difference(known, sort=False)):
                labels[name] = known.append(new)
    variables: dict[Hashable, xr.Variable] = {}
    for row, part in enumerate(parts.values()):
        places = {name: labels[name].get_indexer(index) for name, index in part.indexes.items()}
        for name in part.data_vars:
            variable = part.variables[name]
            if name not in variables:
                shape = len(parts), *(len(labels[dimension]) for dimension in variable.dims)
                variables[name] = xr.Variable(("region", *variable.dims), np.full(shape, np.nan))
            whole = variables[name]
            among = np.ix_([row], *(places[dimension] for dimension in whole.dims[1:]))
            whole.data[among] = variable.transpose(*whole.dims[1:]).data
    return xr.Dataset(variables, {"region": list(parts)} | labels)
