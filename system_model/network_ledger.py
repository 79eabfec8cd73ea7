"""A network's program with our own part: AWE's costs, its land, and the rows that force it.

With n_kv the AWE that is built at the bus k in the period v, and g_kt its output:

    cost += sum_kv (annuity + upkeep) n_kv + sum_kt h_t running cost g_kt
    taken_k + sum of the n_kv that stand / density <= A_k        where the land is limited

The rows that force AWE are those of `features/awe_target.py`. Variables and rows are known by their
positions in the matrix.
"""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import xarray as xr
from scipy import sparse

from system_model.features.capture_prices import ZERO_PRICE_EUR_PER_MWH
from system_model.inputs import PowerSystem, Region
from system_model.ledger import CAPITAL, RUNNING, Declarations, Ledger, Target
from system_model.network import Flows, Linear, Network, NetworkYear
from system_model.pathway import Pathway, Plan
from system_model.solution import ACCURACY, Solution, by_region
from system_model.solvers.matrix import Matrix
from system_model.steps import HOURS_PER_YEAR
from system_model.technologies import Wind

# Forced AWE earns this much more, so that it is the last to be curtailed. No cost includes it.
_PRIORITY_EUR_PER_MWH = 1e-4
_NEGLIGIBLE = 1e-7  # of demand


@dataclass(kw_only=True)
class NetworkLedger(Declarations):
    network: Network
    systems: dict[int | None, PowerSystem]  # by period
    standing: dict[tuple[str, int | None], list[Any]]  # the periods of each design and vintage
    costs: dict[tuple[int | None, str], np.ndarray] = field(default_factory=dict)  # of each column
    closed: list[int] = field(default_factory=list)  # the columns of designs that are left out
    land_rows: dict[int | None, np.ndarray] = field(default_factory=dict)  # by class, or -1
    rows: list[tuple[sparse.csr_array, float, np.ndarray]] = field(default_factory=list)  # bounded

    @property
    def parts(self) -> list[Ledger]:
        return []

    @property
    def weights(self) -> dict[int | None, float]:
        total = sum(self.network.weights.values())
        return {period: weight / total for period, weight in self.network.weights.items()}

    def add_rows(self, entries: Any, lower: float, upper: Any) -> np.ndarray:
        """Add rows, and return their positions."""
        entries = sparse.csr_array(entries)
        first = sum(len(part[2]) for part in self.rows) + self.network.matrix.coefficients.shape[0]
        self.rows.append((entries, lower, np.broadcast_to(upper, entries.shape[0])))
        return first + np.arange(entries.shape[0])

    def built(self, design: str, vintage: int | None) -> sparse.csr_array:
        """Give the operator that picks what is built of a design in each class."""
        columns = self.network.years[vintage].awe[design].built
        sizes, length = {"wind_class": len(columns)}, len(self.network.matrix.costs)
        return Linear.of_terms(sizes, length, np.arange(len(columns)), columns, 1).operator

    def standing_in(self, design: str, period: int | None) -> Any:
        """Give the operator that sums what stands of a design in each class."""
        vintages = [year for year in self.systems if period in self.standing[design, year]]
        return sum(self.built(design, year) for year in vintages)

    def compiled(self) -> tuple[Matrix, list[Any], sparse.csr_array, np.ndarray]:
        """Give the matrix, and the costs and their constants: first in all, and then by kind."""
        network, weights = self.network, self.weights
        total, kinds = network.matrix.costs.copy(), list(self.costs)
        by_kind, constants = [], []
        for (period, kind), of_awe in self.costs.items():
            own = network.years[period].costs_eur[kind]
            by_kind.append(own.operator.toarray()[0] + of_awe)
            constants.append(float(own.offset))
            total += weights[period] * of_awe
        shares = np.array([weights[period] for period, _ in kinds])
        cost_rows = sparse.csr_array(np.array([shares @ by_kind, *by_kind]))
        for period, weight in weights.items() if self.forced_awe else ():
            total -= weight * _PRIORITY_EUR_PER_MWH * self.output_mwh(str(self.forced_awe), period)
        lower, upper = network.matrix.row_bounds
        most = network.matrix.column_bounds[1].copy()
        most[self.closed] = 0
        matrix = replace(
            network.matrix,
            coefficients=sparse.vstack(
                [network.matrix.coefficients, *(part[0] for part in self.rows)], "csr"
            ),
            costs=total,
            column_bounds=(network.matrix.column_bounds[0], most),
            row_bounds=(
                np.concatenate(
                    [lower, *(np.full(len(most), least) for _, least, most in self.rows)]
                ),
                np.concatenate([upper, *(most for _, _, most in self.rows)]),
            ),
        )
        return matrix, kinds, cost_rows, np.array([shares @ constants, *constants])

    def output_mwh(self, design: str, period: int | None) -> np.ndarray:
        """Give the yearly energy of a design for one unit of each column."""
        generation = self.network.years[period].awe[design].generation_mw
        hours = self.systems[period].first_region.annual_hours.to_numpy()
        return np.tile(hours, len(generation.offset)) @ generation.operator

    def of_period(self, solution: Solution, period: int | None, extra_eur: float = 0.0) -> Solution:
        return solution.of_period(period, self.weights[period], {CAPITAL: extra_eur})

    def read(self, solution: Solution, period: int | None, extra_eur: float = 0.0) -> xr.Dataset:
        """Gather the results of one year, as those of a region with the whole network's plant."""
        by_kind, weights = solution.costs_by_kind_eur, self.network.weights
        objective = sum(weights[year] * eur for (year, _), eur in by_kind.items())
        objective += sum(weights.values()) * solution.extra_cost_eur
        solution, year = self.of_period(solution, period, extra_eur), self.network.years[period]
        ((name, region),) = self.systems[period].regions.items()
        results = {key: of(solution.column_values) for key, of in year.of_values.items()}
        results |= {key: of(solution.row_duals) for key, of in year.of_duals.items()}
        count, price = len(self.network.technologies), results["price_eur_per_mwh"]
        results |= _from_flows(year.flows, solution, count, price, region)
        labels = {"technology": self.network.technologies, **region.series.indexes}
        if self.forced_awe:
            results |= self._of_forced_awe(solution, period, year)
        dimensions = {dimension for values in results.values() for dimension in values.dims}
        dataset = xr.Dataset(results, {key: labels[key] for key in labels if key in dimensions})
        costs_eur = solution.costs_by_kind_eur
        return (
            by_region({name: dataset})
            .assign(dict(zip(ACCURACY, solution.accuracy, strict=True)))
            .assign(
                system_cost_eur=solution.cost_eur,
                cost_by_kind_eur=xr.DataArray([*costs_eur.values()], {"cost_kind": [*costs_eur]}),
                solver_method=solution.method,
                network_objective=objective,
            )
        )

    def _of_forced_awe(
        self, solution: Solution, period: int | None, year: NetworkYear
    ) -> dict[str, xr.Variable]:
        awe, duals = year.awe[str(self.forced_awe)], solution.row_duals
        rent = 0.0 - np.append(duals, 0)[self.land_rows[period]]
        # A rule's value is for all of a vintage's life.
        over_life = self.weights[period] / self.targets[period].weight
        return {
            "class_generation_mw": awe.generation_mw(solution.column_values),
            "class_price_eur_per_mwh": awe.price_eur_per_mwh(duals),
            "class_rule_value_eur_per_mw_year": awe.rule_value_eur_per_mw(duals) * over_life,
            "land_rent_eur_per_km2": xr.Variable("wind_class", rent),
            "shedding_eur_per_mwh": xr.Variable((), year.shedding_eur_per_mwh),
        }


def _from_flows(
    flows: Flows, solution: Solution, count: int, price: xr.Variable, region: Region
) -> dict[str, Any]:
    """Sum what each of `count` technologies gives and takes, and what it earns at its own buses."""
    hours, power_mw = region.annual_hours.data, flows.power_mw(solution.column_values).data
    places, shape = flows.technologies * len(hours) + flows.steps, (count, len(hours))
    fed_mw, prices = power_mw.clip(0), flows.price_eur_per_mwh(solution.row_duals).data
    generation_mw, charge_mw, eur_per_hour = (
        np.bincount(places, values, count * len(hours)).reshape(shape)
        for values in (fed_mw, fed_mw - power_mw, fed_mw * prices)
    )
    energy_mwh, mean_price = generation_mw @ hours, np.average(price, weights=hours)
    is_idle = energy_mwh <= _NEGLIGIBLE * region.annual_demand_mwh
    capture = eur_per_hour @ hours / np.where(is_idle, np.nan, energy_mwh)
    by_technology = {
        "energy_mwh": energy_mwh,
        "charged_mwh": charge_mw @ hours,
        "capture_price_eur_per_mwh": capture,
        "value_factor": capture / (mean_price if mean_price > ZERO_PRICE_EUR_PER_MWH else np.nan),
    }
    return {
        "generation_mw": xr.Variable(("technology", "time"), generation_mw),
        "charge_mw": xr.Variable(("technology", "time"), charge_mw),
        "surplus_mw": 0 * price,
        "renewable_price_eur_per_mwh": xr.Variable((), 0.0),
        "firm_price_eur_per_mw_year": xr.Variable((), 0.0),
        **{name: xr.Variable("technology", values) for name, values in by_technology.items()},
    }


def build_network(plan: Plan, forced_awe: str | None) -> NetworkLedger:
    """Add our part to the network of a plan. `forced_awe` names the design that a sweep forces."""
    systems: dict[Any, PowerSystem] = (
        dict(plan.periods) if isinstance(plan, Pathway) else {None: plan}
    )
    network = next(iter(systems.values())).network
    assert network is not None
    standing: dict[tuple[str, int | None], list[Any]] = {}
    for vintage, system in systems.items():
        for design in network.years[vintage].awe:
            plant, standing[design, vintage] = (
                system.first_region.technologies.get(design),
                [vintage],
            )
            if plant and isinstance(plan, Pathway):
                standing[design, vintage] = plan.standing(vintage, plant.life_years)
    ledger = NetworkLedger(
        model=None, forced_awe=forced_awe, network=network, systems=systems, standing=standing
    )
    for description, rows in network.limits.items():
        ledger.limit(description, *rows)
    for period in systems:
        _add_costs(ledger, period)
        _limit_building(ledger, period)
        _add_land(ledger, period)
        if forced_awe is not None:
            _add_target(ledger, period, forced_awe)
    return ledger


def _designs(ledger: NetworkLedger, period: int | None) -> dict[str, Wind]:
    return ledger.systems[period].first_region.of_kind(Wind)


def _add_costs(ledger: NetworkLedger, period: int | None) -> None:
    capital, running = np.zeros((2, len(ledger.network.matrix.costs)))
    for (design, vintage), periods in ledger.standing.items():
        system = ledger.systems[vintage]
        if period in periods and (plant := _designs(ledger, vintage).get(design)):
            fixed_eur = plant.fixed_cost_eur_per_mw_year(system.interest_rate)
            fixed_eur += 1e3 * system.smoothing_eur_per_kw_year.get(design, 0)
            capital += fixed_eur * ledger.built(design, vintage).sum(axis=0)
    for design, plant in _designs(ledger, period).items():
        # Its output is net of what it draws, which saves no running cost.
        region = ledger.systems[period].first_region
        drawn_mwh = region.annual(region.wind_draw(design)).data @ ledger.standing_in(
            design, period
        )
        running += plant.running_cost_eur_per_mwh * (ledger.output_mwh(design, period) + drawn_mwh)
    ledger.costs |= {(period, CAPITAL): capital, (period, RUNNING): running}


def _limit_building(ledger: NetworkLedger, period: int | None) -> None:
    """Hold each design within its own limits, and build none of one that has been left out."""
    for design in ledger.network.years[period].awe:
        new_mw, plant = (
            ledger.built(design, period).sum(axis=0),
            _designs(ledger, period).get(design),
        )
        if plant is None:
            ledger.closed += np.flatnonzero(new_mw).tolist()
            continue
        sums = {
            "max_growth_mw": new_mw,
            "max_build_mw": ledger.standing_in(design, period).sum(axis=0),
        }
        for key, entries in sums.items():
            if (most_mw := getattr(plant, key)) is not None:
                rows = ledger.add_rows([entries], -np.inf, most_mw)
                ledger.limit(f"the limit on '{design}' ({key}: {most_mw:g})", *rows)


def _add_land(ledger: NetworkLedger, period: int | None) -> None:
    """Limit the land, even with every design left out, since the turbines rely on these rows."""
    plants, series = _designs(ledger, period), ledger.systems[period].first_region.series
    area_km2 = np.asarray(series.get("area_km2", ()))
    taken, limited = ledger.network.years[period].taken_km2, np.flatnonzero(np.isfinite(area_km2))
    used = sum(
        (
            ledger.standing_in(design, period) / plant.usable_density_mw_per_km2
            for design, plant in plants.items()
        ),
        taken.operator,
    )
    ledger.land_rows[period] = rows = np.full(len(area_km2), -1)
    if len(limited):
        rows[limited] = ledger.add_rows(used[limited], -np.inf, (area_km2 - taken.offset)[limited])
        when = "" if period is None else f" in {period}"
        ledger.limit(f"the land that AWE shares with turbines{when}", *rows[limited])


def _add_target(ledger: NetworkLedger, period: int | None, awe: str) -> None:
    built, region = ledger.built(awe, period), ledger.systems[period].first_region
    factors = region.full_load_hours(awe).to_numpy() / HOURS_PER_YEAR
    energy, capacity = ledger.add_rows([factors @ built, built.sum(axis=0)], 0, np.inf)
    weight = sum(ledger.weights[year] for year in ledger.standing[awe, period])
    columns = ledger.network.years[period].awe[awe].built
    ledger.targets[period] = Target(energy, capacity, columns.tolist(), weight)
