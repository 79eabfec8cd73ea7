"""The results of one year of a network, as linear functions of the optimum.

What an asset feeds into the grid is read from the rows of the nodal balances, so efficiencies,
signs and further ports mean what they mean to PyPSA.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import add
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from kitevalue.inputs.network.assets import COMPONENTS, GRID, PLANT, SHEDDING, shedding_prices
from kitevalue.inputs.network.buses import active_assets, least_mw
from kitevalue.inputs.network.loading import NetworkInputs
from kitevalue.pipeline.network.compiled import CompiledModel
from kitevalue.readers.network import PypsaNetwork
from system_model.ledger import CAPITAL, RUNNING
from system_model.network import Flows, Linear, NetworkAwe, NetworkYear
from system_model.steps import annual_hours, year_weight

_GRID, _SHEDDING = -1, -2  # in place of a technology's number


@dataclass(frozen=True)
class YearReader:
    model: CompiledModel
    network: PypsaNetwork  # with what has been added
    inputs: NetworkInputs
    assets: Mapping[str, pd.DataFrame]
    technologies: list[str]
    awe: pd.DataFrame  # as `add_awe` gives it
    objective_weights: Mapping[int | None, float]  # PyPSA's, by period

    def read(self, designs: list[str]) -> NetworkYear:
        steps, columns, coefficients, owners = self._entries[1:]
        terms = columns, coefficients
        of_values = self._sizes() | {
            "curtailed_mwh": self._curtailed_mwh(),
            "emissions_t": self._emissions_t(),
            "lost_load_mw": self._of_values(
                self._time, np.where(owners == _SHEDDING, steps, -1), *terms
            ),
            "grid_loss_mw": self._of_values(
                self._time, np.where(owners == _GRID, steps, -1), columns, -coefficients
            ),
        }
        generators = self._active("Generator")
        shedding = generators.index[generators["role"] == SHEDDING]
        return NetworkYear(
            self._costs(),
            of_values,
            {"price_eur_per_mwh": self._price(), "co2_price_eur_per_t": self._co2_price()},
            self._flows(),
            {design: self._awe(design) for design in designs},
            self._taken_km2(),
            shedding_prices(self.network)[shedding].to_numpy().min(initial=np.inf),
        )

    @property
    def to_a_year(self) -> float:
        """The factor from the hours that the objective weighs to those of a year."""
        return year_weight(self.inputs.snapshots.weight_hours.sum())

    @cached_property
    def balance_rows(self) -> np.ndarray:
        """By step and electric bus."""
        return self.model.balance_rows(self.inputs.electric)[self._snapshots]

    @property
    def _snapshots(self) -> np.ndarray:
        return self.inputs.snapshots.rows

    @property
    def _time(self) -> dict[str, int]:
        return {"time": len(self._snapshots)}

    @property
    def _technology(self) -> dict[str, int]:
        return {"technology": len(self.technologies)}

    @cached_property
    def _hours(self) -> np.ndarray:
        return annual_hours(self.inputs.series).to_numpy()

    def _of_values(self, sizes: dict[str, int], *terms: Any) -> Linear:
        return Linear.of_terms(sizes, len(self.model.costs), *terms)

    def _of_duals(self, sizes: dict[str, int], *terms: Any) -> Linear:
        return Linear.of_terms(sizes, len(self.model.is_own_limit), *terms)

    def _active(self, component: str, period: int | None = None) -> pd.DataFrame:
        names = active_assets(self.network, component, period or self.inputs.period).index
        empty = self.network.components[component].static.assign(role="", technology="")[:0]
        return self.assets[component].loc[names] if component in self.assets else empty

    def _each_component(self) -> Iterator[tuple[str, pd.DataFrame, np.ndarray, np.ndarray]]:
        """Yield the active assets, with the columns of their sizes and the sizes that they have."""
        for component in self.assets:
            assets, size = self._active(component), COMPONENTS[component][0]
            columns = self.model.sizes(f"{component}-{size}", assets.index)
            yield component, assets, columns, np.nan_to_num(assets[size].to_numpy(float), posinf=0)

    def _by_step(self, variable: str, assets: pd.DataFrame) -> np.ndarray:
        if assets.empty or not self.model.has(variable):
            return np.full((len(self._snapshots), len(assets)), -1)
        return self.model.columns(variable, assets.index)[self._snapshots]

    def dense(self, component: str, attribute: str, assets: pd.DataFrame) -> np.ndarray:
        values = self.network.get_switchable_as_dense(component, attribute)
        return values[assets.index].to_numpy(float)[self._snapshots]

    def _owners(self, assets: pd.DataFrame) -> np.ndarray:
        numbers = pd.Index(self.technologies).get_indexer(assets["technology"])
        roles = assets["role"].to_numpy()
        return np.select([roles == PLANT, roles == SHEDDING], [numbers, _SHEDDING], _GRID)

    @cached_property
    def _entries(self) -> tuple[np.ndarray, ...]:
        """The row, step, column, coefficient and owner of each term of the electric balances."""
        owners = np.full(len(self.model.costs) + 1, _GRID)
        for name, variable in self.model.model.variables.items():
            assets = self.assets.get(name.partition("-")[0])
            if assets is not None and set(variable.dims) == {"snapshot", "name"}:
                owners[self.model.columns(name, assets.index)] = self._owners(assets)
        steps, buses = np.nonzero(self.balance_rows >= 0)
        rows = self.balance_rows[steps, buses]
        terms = self.model.coefficients[rows].tocoo()
        return rows[terms.row], steps[terms.row], terms.col, terms.data, owners[terms.col]

    def _flows(self) -> Flows:
        of_plant = self._entries[-1] >= 0
        rows, steps, columns, coefficients, owners = (part[of_plant] for part in self._entries)
        sizes, each = {"flow": len(rows)}, np.arange(len(rows))
        return Flows(
            owners,
            steps,
            self._of_values(sizes, each, columns, coefficients),
            self._of_duals(sizes, each, rows, 1 / self._hours[steps]),
        )

    def _sizes(self) -> dict[str, Linear]:
        """Read capacities in MW of electricity. What only draws power counts as a charger."""
        _, _, columns, coefficients, _ = self._entries
        feeds, draws = np.zeros((2, len(self.model.costs) + 1))
        np.maximum.at(feeds, columns, coefficients)
        np.maximum.at(draws, columns, -coefficients)
        parts: dict[str, list[Linear]] = {}
        for component, assets, sizes, existing in self._each_component():
            output = self._by_step(f"{component}-{COMPONENTS[component][1]}", assets)
            fed, drawn = feeds[output].max(axis=0), draws[output].max(axis=0)
            is_store, owners = component == "Store", self._owners(assets)
            factors = {
                "capacity_mw": 0 if is_store else fed,
                "charge_capacity_mw": 0 if is_store else drawn * (fed == 0),
                "storage_size_mwh": assets.get("max_hours", float(is_store)),
            }
            found = {
                name: self._of_values(self._technology, owners, sizes, factor, existing)
                for name, factor in factors.items()
            }
            of_grid = np.where((assets["role"] == GRID) & (component != "Transformer"), 0, -1)
            found["grid_capacity_mw"] = self._of_values({}, of_grid, sizes, 1, existing)
            if self.inputs.period is not None:
                added = factors["capacity_mw"] * self._is_new(component, assets) * (sizes >= 0)
                found["built_mw"] = self._of_values(
                    self._technology, owners, [sizes, 0 * sizes - 1], added, [existing, -existing]
                )
            for name, part in found.items():
                parts.setdefault(name, []).append(part)
        return {name: reduce(add, terms) for name, terms in parts.items()}

    def _is_new(self, component: str, assets: pd.DataFrame) -> np.ndarray:
        earlier = [
            year for year in self.objective_weights if (year or 0) < (self.inputs.period or 0)
        ]
        stood = [name for year in earlier for name in self._active(component, year).index]
        return ~assets.index.isin(stood)

    def _costs(self) -> dict[str, Linear]:
        """Split the objective. As in PyPSA's, the sizes that exist have no capital cost."""
        costs, weights = self.model.costs, self.objective_weights
        snapshots = self.model.snapshot_of_columns()
        running = np.flatnonzero(np.isin(snapshots, self._snapshots))
        yearly = costs * self.to_a_year
        # A variable of a user's rules is taken to stand in all periods, unless it has snapshots.
        lasting = np.where(snapshots < 0, sum(weights.values()), np.inf)
        existing = np.zeros(len(costs))
        for component, assets in self.assets.items():
            size = COMPONENTS[component][0]
            columns = self.model.sizes(f"{component}-{size}", assets.index)
            stands = {
                year: assets.index.isin(self._active(component, year).index) for year in weights
            }
            years = sum(weight * stands[year] for year, weight in weights.items())
            grows = columns >= 0
            lasting[columns[grows]] = np.where(stands[self.inputs.period], years, np.inf)[grows]
            existing[columns[grows]] = np.nan_to_num(assets[size].to_numpy(float), posinf=0)[grows]
        capital = yearly / lasting
        paid = np.flatnonzero(capital)
        return {
            CAPITAL: self._of_values({}, 0, [*paid, -1], [*capital[paid], -1], capital @ existing),
            RUNNING: self._of_values({}, 0, running, yearly[running] / weights[self.inputs.period]),
        }

    def _curtailed_mwh(self) -> Linear:
        """Read what generators with a varying `p_max_pu` could give and do not."""
        generators = self._active("Generator")
        varying = generators[generators.index.isin(self.network.generators_t["p_max_pu"].columns)]
        owners, sign = self._owners(varying), varying["sign"].to_numpy(float)
        full_load_hours = sign * (self._hours @ self.dense("Generator", "p_max_pu", varying))
        sizes, output = (
            self.model.sizes("Generator-p_nom", varying.index),
            self._by_step("Generator-p", varying),
        )
        available = self._of_values(
            self._technology, owners, sizes, full_load_hours, varying["p_nom"]
        )
        return available + self._of_values(
            self._technology, owners, output, -np.outer(self._hours, sign)
        )

    def _emissions_t(self) -> Linear:
        """Count as PyPSA's limit on primary energy does: fuel, and what leaves a store for good."""
        per_mwh, parts = self.network.carriers["co2_emissions"], []
        weights = self.network.snapshot_weightings.iloc[self._snapshots] * self.to_a_year
        for component, variable, weighting, efficiency, power in (
            ("Generator", "p", "generators", "efficiency", -1),
            ("Store", "p", "stores", None, 0),
            ("StorageUnit", "p_dispatch", "stores", "efficiency_dispatch", -1),
            ("StorageUnit", "p_store", "stores", "efficiency_store", 1),
        ):
            assets = self._active(component)
            is_cyclic = assets.filter(["e_cyclic", "cyclic_state_of_charge"]).any(axis=1)
            factors = assets["carrier"].map(per_mwh).fillna(0)
            assets, factors = assets[(kept := (factors != 0) & ~is_cyclic)], factors[kept]
            rates = np.outer(weights[weighting], factors) * (-1 if variable == "p_store" else 1)
            if efficiency:
                rates = rates * self.dense(component, efficiency, assets) ** power
            parts.append(
                self._of_values({}, 0, self._by_step(f"{component}-{variable}", assets), rates)
            )
        return reduce(add, parts)

    def _price(self) -> Linear:
        """Read the mean of the buses' prices, weighted by their load in each step."""
        rows = self.balance_rows
        load_mw = np.where(rows >= 0, self.model.row_bounds[0][rows].clip(0), 0)
        weights = np.where(load_mw.any(axis=1, keepdims=True), load_mw, rows >= 0)
        weights = weights / weights.sum(axis=1, keepdims=True) / self._hours[:, None]
        return self._of_duals(self._time, np.arange(len(rows))[:, None], rows, weights)

    def _co2_price(self) -> Linear:
        period, caps = self.inputs.period, carbon_caps(self.network, self.model)
        caps = caps[caps["investment_period"].isna() | (caps["investment_period"] == period)]
        years = 1 if period is None else self.network.investment_period_weightings["years"][period]
        return self._of_duals({}, 0, caps["row"].to_numpy(int), -years / self.to_a_year)

    def _awe(self, design: str) -> NetworkAwe:
        generators = self.awe[self.awe["design"] == design]
        new = generators[generators["vintage"] == (self.inputs.period or 0)]
        sizes = {"wind_class": len(self.inputs.sites)} | self._time
        steps = np.arange(sizes["time"])[:, None]

        def entries(of: pd.DataFrame) -> np.ndarray:
            return of["position"].to_numpy(int) * sizes["time"] + steps

        built = np.full(sizes["wind_class"], -1)
        built[new["position"].to_numpy(int)] = self.model.sizes("Generator-p_nom", new.index)
        output = self._by_step("Generator-p", new)
        per_mwh = self._of_values(sizes, entries(new), output, 1 / self._hours[:, None])
        per_mw = self._of_values({"wind_class": len(built)}, np.arange(len(built)), built, 1)
        return NetworkAwe(
            built,
            self._of_values(
                sizes, entries(generators), self._by_step("Generator-p", generators), 1
            ),
            self._worth(per_mwh),
            self._worth(per_mw),
        )

    def _worth(self, columns: Linear) -> Linear:
        """Turn a choice of columns into their value to all rows but their own limits."""
        others = sparse.diags_array(1.0 * ~self.model.is_own_limit) @ self.model.coefficients
        operator = sparse.csr_array(columns.operator @ others.T)
        return Linear(columns.dimensions, operator, 0 * columns.offset)

    def _taken_km2(self) -> Linear:
        turbines, sizes = self.inputs.turbines, {"wind_class": len(self.inputs.sites)}
        columns = self.model.sizes("Generator-p_nom", turbines.index)
        return taken_km2(turbines, sizes, len(self.model.costs), columns)


def taken_km2(
    turbines: pd.DataFrame, sizes: dict[str, int], length: int, columns: np.ndarray
) -> Linear:
    """Read the land of the turbines beyond those that must stand, from their sizes' columns."""
    per_mw = (columns >= 0) / turbines["density_mw_per_km2"].to_numpy(float)
    classes, least = turbines["wind_class"].to_numpy(int) - 1, least_mw(turbines).to_numpy(float)
    return Linear.of_terms(
        sizes, length, classes, [columns, 0 * columns - 1], per_mw, [0 * least, -least]
    )


def global_constraints(network: PypsaNetwork, model: CompiledModel) -> pd.DataFrame:
    """Give those that PyPSA has turned into a row, with that `row`."""
    rows = {
        name: int(model.rows(constraint).item())
        for name in network.global_constraints.index
        if (constraint := f"GlobalConstraint-{name}") in model.model.constraints
        and model.rows(constraint).size == 1
    }
    return (
        network.global_constraints.loc[list(rows)].assign(row=list(rows.values())).query("row >= 0")
    )


def carbon_caps(network: PypsaNetwork, model: CompiledModel) -> pd.DataFrame:
    constraints = global_constraints(network, model)
    return constraints[constraints["carrier_attribute"].eq("co2_emissions")]
