"""Solve a network that kitevalue exported, with the constraints that a network cannot hold.

    python solve_network.py NETWORK.nc

Or, in your own code: network.optimize(extra_functionality=extra_functionality), and for a pathway
with multi_investment_periods=True too.

It needs only PyPSA. Each function below takes its parameters from the entry of its own name in
network.meta["extras"], and a network that has no such entry does not need it. In a pathway, an
entry names the period in which it holds.
"""

import sys
from typing import Any

import numpy as np
import pandas as pd
import pypsa
import xarray as xr

Entries = list[dict[str, Any]]


class Period:
    """One investment period of a network, or all of a network that has none."""

    def __init__(self, network: Any, year: int | None, position: int) -> None:
        self.network, self.model, self.year = network, network.model, year
        ends = np.cumsum(network.meta["steps_in_each_year"])
        self.weather_years = np.split(np.arange(ends[-1]), ends[:-1])
        self.steps = slice(position * ends[-1], (position + 1) * ends[-1])
        self.snapshots = network.snapshots[self.steps].get_level_values(-1).rename("snapshot")
        self.weight, self.years = 1.0, 1.0
        if year is not None:
            weightings = network.investment_period_weightings.loc[year]
            self.weight, self.years = weightings["objective"], weightings["years"]

    def named(self, name: str) -> str:
        return name if self.year is None else f"{name} {self.year}"

    def entries(self, function: str) -> Entries:
        entries = self.network.meta["extras"].get(function, [])
        return [entry for entry in entries if entry.get("period") == self.year]

    def require(self, constraint: Any, name: str) -> None:
        self.model.add_constraints(constraint, name=self.named(name))

    def standing(self, component: str) -> pd.DataFrame:
        parts = self.network.components[component]
        return parts.static[parts.get_active_assets(self.year)]

    def dispatch(self, name: str) -> Any:
        """Give a variable of PyPSA's in this period, with its snapshots labelled by time alone."""
        variable = self.model[name]
        data = variable.data.isel(snapshot=self.steps)
        labels = [label for label, values in data.coords.items() if "snapshot" in values.dims]
        data = data.drop_vars(labels).assign_coords(snapshot=self.snapshots)
        return type(variable)(data, self.model, name)

    def series(self, component: str, attribute: str, names: Any) -> xr.DataArray:
        table = self.network.get_switchable_as_dense(component, attribute).iloc[self.steps]
        coordinates = {"snapshot": self.snapshots, "name": list(names)}
        return xr.DataArray(table[list(names)].to_numpy(), coordinates, list(coordinates))

    def hours(self, weighting: str) -> xr.DataArray:
        """Give each step's hours: the real ones for `stores`, and else those of the mean year."""
        hours = self.network.snapshot_weightings[weighting].to_numpy()[self.steps]
        return xr.DataArray(hours, [self.snapshots])

    def earlier(self, variable: Any, steps: int = 1) -> Any:
        places = np.concatenate([np.roll(year, steps) for year in self.weather_years])
        return variable.isel(snapshot=places).assign_coords(snapshot=self.snapshots)


def extra_functionality(network: Any, snapshots: pd.Index) -> None:
    years = network.investment_periods.tolist() or [None]
    if len(snapshots) != len(years) * sum(network.meta["steps_in_each_year"]):
        raise ValueError("these constraints are for all of the exported snapshots; solve them all")
    if years != [None] and not network._multi_invest:
        raise ValueError("this network is a pathway; solve it with multi_investment_periods=True")
    periods = [Period(network, year, position) for position, year in enumerate(years)]
    of_capacity = shared_land, capacity_limits, growth_limits, firm_margin
    for restore in (*of_capacity, cycling, cyclic_years, yearly_limits, regional_carbon_caps):
        for period in periods:
            if entries := period.entries(restore.__name__):
                restore(period, entries)
    for entry in network.meta["extras"].get("carbon_budget", []):
        carbon_budget(periods, entry["budget_t"])


def shared_land(period: Period, classes: Entries) -> None:
    """The generators of a wind class stand on one area."""
    for number, land in enumerate(classes):
        used_km2 = _capacity(period, "Generator", land["km2_per_mw"])
        period.require(used_km2 <= land["area_km2"], f"shared_land_{number}")


def capacity_limits(period: Period, rows: Entries) -> None:
    """The vintages that stand in a period together keep within a limit on building, or on land."""
    _add_rows(period, rows, "capacity_limit")


def growth_limits(period: Period, rows: Entries) -> None:
    """What is built in a period is limited by what stood in the one before."""
    _add_rows(period, rows, "growth_limit")


def firm_margin(period: Period, regions: Entries) -> None:
    """Each region has firm capacity. A store's is limited by its size as well as its power."""
    for number, region in enumerate(regions):
        firm_mw = []
        for place, plant in enumerate(region["plant"]):
            capacity = _capacity(period, plant["component"], plant["mw_per_p_nom"])
            if (per_mwh := plant.get("firm_mw_per_mwh")) is not None:
                if "store" in plant:  # an older export names its one store apart
                    per_mwh = {plant["store"]: per_mwh}
                name = f"firm_store_{number}_{place}"
                lasting = _capacity(period, "Store", per_mwh)
                firm = period.model.add_variables(lower=0, name=period.named(name))
                period.require(firm - capacity <= 0, f"{name}_power")
                period.require(firm - lasting <= 0, f"{name}_energy")
                capacity = firm
            firm_mw.append(plant["firm_share"] * capacity)
        period.require(sum(firm_mw) >= region["needed_mw"], f"firm_margin_{number}")


def cycling(period: Period, plants: Entries) -> None:
    """Output lies between the least load and all of the online capacity, which costs to start and
    to keep idle. What has been online within the start-up time cannot be started."""
    model, parameters = period.model, _by_generator(plants)
    names = parameters.indexes["name"]
    output = period.dispatch("Generator-p").sel(name=names)
    capacity = model["Generator-p_nom"].sel(name=names)
    online, started = (
        model.add_variables(lower=0, coords=[period.snapshots, names], name=period.named(name))
        for name in ("online", "started")
    )
    period.require(output - online * parameters["min_load"] >= 0, "min_load")
    period.require(output - online <= 0, "max_load")
    period.require(online - capacity <= 0, "max_online")
    period.require(started - online + period.earlier(online) >= 0, "start")
    for lag in range(1, int(parameters["start_steps"].max()) + 1):
        excess = started + period.earlier(online, lag) - capacity
        slow = names[parameters["start_steps"].to_numpy() >= lag]
        period.require(excess.sel(name=slow) <= 0, f"start_time_{lag}")
    cost = _of_cycling(period, parameters["start_eur_per_mw"], parameters["idle_eur_per_mwh"])
    cost = (cost * (period.weight * period.hours("objective"))).sum()
    model.objective = model.objective.expression + cost

    emits = parameters["start_co2_t_per_mw"].any() or parameters["idle_co2_t_per_mwh"].any()
    limits, cap = period.network.global_constraints, period.named("carbon_cap")
    if emits and cap in limits.index:
        if (name := f"GlobalConstraint-{cap}") in model.constraints:
            model.remove_constraints(name)  # PyPSA's own row counts only the fuel
        model.add_constraints(_emitted_t(period) <= limits.at[cap, "constant"], name=name)


def cyclic_years(period: Period, stores: Entries) -> None:
    """Before a weather year's first step comes its own last, so no store links two years."""
    model, names = period.model, [store["store"] for store in stores]
    if set(names) != set(period.standing("Store").index):
        raise ValueError("name every store of the network in meta['extras']['cyclic_years']")
    level, output = (period.dispatch(name).sel(name=names) for name in ("Store-e", "Store-p"))
    hours = period.hours("stores")
    retained = (1 - period.series("Store", "standing_loss", names)) ** hours
    balance = period.earlier(level) * retained - level - output * hours
    if (name := "Store-energy_balance") in model.constraints:
        model.remove_constraints(name)
    # PyPSA reads the duals of a row of its own name, and needs them for all snapshots.
    period.require(balance == 0, name if period.year is None else "cyclic_years")


def yearly_limits(period: Period, limits: Entries) -> None:
    """The carbon cap and the renewable share hold in each weather year."""
    network, years = period.network, period.weather_years
    hours = len(years) * period.hours("generators")
    for limit in limits:
        name, mean = limit["constraint"], network.global_constraints.loc[limit["constraint"]]
        per_step = (
            _per_hour(period, period.standing("Generator"), mean["carrier_attribute"]) * hours
        )
        # An older export names no buses, and has no loads but those of electricity.
        buses = limit.get(
            "of_demand_at", list(network.buses.index) if name == "renewable_share" else []
        )
        loads = network.loads.index[network.loads["bus"].isin(buses)]
        demand_mwh = period.series("Load", "p_set", loads).sum("name") * hours
        for number, year in enumerate(years):
            most = mean["constant"] / period.years
            if buses:  # the renewable share is of that year's demand
                most *= len(years) * float(demand_mwh[year].sum() / demand_mwh.sum())
            total = per_step.isel(snapshot=year).sum()
            period.model.add_constraints(total <= most, name=f"{name}_{number}")


def regional_carbon_caps(period: Period, caps: Entries) -> None:
    """What the generators at one bus emit has a cap of its own, in each weather year."""
    years, generators = period.weather_years, period.standing("Generator")
    hours = len(years) * period.hours("generators")
    for place, cap in enumerate(caps):
        at_bus = generators[generators["bus"] == cap["bus"]]
        per_step = _per_hour(period, at_bus, _co2_column(period)) * hours
        for number, year in enumerate(years):
            total = per_step.isel(snapshot=year).sum()
            period.require(total <= cap["cap_t"], f"regional_cap_{place}_{number}")


def carbon_budget(periods: list[Period], budget_t: float) -> None:
    """The emissions of all years together have a limit."""
    emitted_t = sum(_emitted_t(period) for period in periods)
    periods[0].model.add_constraints(emitted_t <= budget_t, name="carbon_budget")


def _emitted_t(period: Period) -> Any:
    """Sum the emissions of all the years of a period."""
    per_hour = _per_hour(period, period.standing("Generator"), _co2_column(period))
    return (per_hour * (period.years * period.hours("generators"))).sum()


def _co2_column(period: Period) -> str:
    """Name the carriers' column of carbon. Each period has its own if a fuel's carbon changes."""
    column = f"co2_emissions_{period.year}"
    return column if column in period.network.carriers else "co2_emissions"


def _per_hour(period: Period, generators: pd.DataFrame, column: str) -> Any:
    """Sum an attribute of the fuel that these generators burn, with the CO2 of their cycling."""
    names = generators.index.rename("name")
    per_fuel = xr.DataArray(generators["carrier"].map(period.network.carriers[column]), [names])
    per_mwh = per_fuel / period.series("Generator", "efficiency", names)
    per_hour = (period.dispatch("Generator-p").sel(name=names) * per_mwh).sum("name")
    plants = [plant for plant in period.entries("cycling") if plant["generator"] in names]
    if column == _co2_column(period) and plants:
        rates = _by_generator(plants)
        per_hour += _of_cycling(period, rates["start_co2_t_per_mw"], rates["idle_co2_t_per_mwh"])
    return per_hour


def _by_generator(plants: Entries) -> xr.Dataset:
    return pd.DataFrame(plants).set_index("generator").rename_axis("name").to_xarray()


def _of_cycling(period: Period, per_start: xr.DataArray, per_idle: xr.DataArray) -> Any:
    """Sum a cost or an emission of cycling, per hour of each step."""
    names = per_idle.indexes["name"]
    online, started = (
        period.model[period.named(name)].sel(name=names) for name in ("online", "started")
    )
    idle = online - period.dispatch("Generator-p").sel(name=names)
    return (started * (per_start / period.hours("stores")) + idle * per_idle).sum("name")


def _add_rows(period: Period, rows: Entries, name: str) -> None:
    for number, row in enumerate(rows):
        total = _capacity(period, row["component"], row["factors"])
        label = period.named(f"{name}_{number}")
        period.model.add_constraints(total, row["sense"], row["constant"], name=label)


def _capacity(period: Period, component: str, factors: dict[str, float]) -> Any:
    """Sum the nominal sizes of some parts, each times its factor."""
    sizes = period.model["Store-e_nom" if component == "Store" else f"{component}-p_nom"]
    weights = xr.DataArray(list(factors.values()), {"name": list(factors)})
    return (sizes.sel(name=list(factors)) * weights).sum("name")


def main(path: str) -> None:
    network = pypsa.Network(path)
    is_pathway = not network.investment_periods.empty
    _, condition = network.optimize(
        multi_investment_periods=is_pathway, extra_functionality=extra_functionality
    )
    if condition != "optimal":
        sys.exit(f"The solve ended with: {condition}")
    cost_eur = network.meta["present_cost_eur" if is_pathway else "system_cost_eur"]
    unit = "EUR of present cost" if is_pathway else "EUR a year"
    print(f"PyPSA:     {network.objective:,.2f} {unit}")
    print(f"kitevalue: {cost_eur:,.2f} {unit}")
    for omission in network.meta.get("left_out", []):
        print(f"Only kitevalue's model has {omission}.")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
