"""A solved model as a labelled dataset."""

from itertools import groupby

import numpy as np
import pyomo.environ as pyo
import xarray as xr

from system_model.ledger import Ledger
from system_model.solver import WarmSolver
from system_model.technologies import Solar, Wind


def read_solution(ledger: Ledger, solver: WarmSolver) -> xr.Dataset:
    """Investments, dispatch and prices. Each name ends in its unit, and sums are per year."""
    system, model, series = ledger.system, ledger.model, ledger.system.series
    names = list(system.technologies)

    def per_technology(variable: pyo.Var | None, dimension: str | None = None) -> xr.DataArray:
        """Zero for the technologies, if any, that the variable does not cover."""
        coords = {"technology": names} | ({dimension: series[dimension]} if dimension else {})
        values = xr.DataArray(0.0, coords, list(coords))
        if variable is not None:
            own = list(dict.fromkeys(index[0] if dimension else index for index in variable))
            values.loc[own] = solver.values(variable).reshape(len(own), *values.shape[1:]) + 0.0
        return values

    capacity = per_technology(model.capacity)
    generation = per_technology(model.generation, "time")
    charge = per_technology(model.component("charge"), "time")
    available = xr.zeros_like(generation)
    solution = xr.Dataset()
    if system.of_kind(Wind):
        built = solution["wind_capacity_mw"] = per_technology(model.wind_capacity, "wind_class")
        solution["land_rent_eur_per_km2"] = ("wind_class", 0.0 - solver.duals(model.land))
        for name in system.of_kind(Wind):
            available.loc[name] = built.loc[name].to_numpy() @ system.wind_factor(name).to_numpy()
    for name in system.of_kind(Solar):
        available.loc[name] = float(capacity.loc[name]) * series["solar_factor"].to_numpy()

    # The program may dispatch free plant beyond demand, which is curtailment by another name.
    weather_driven = [*system.of_kind(Wind), *system.of_kind(Solar)]
    surplus = (generation - charge).sum("technology") - series["demand_mw"]
    dispatched = generation.sel(technology=weather_driven).sum("technology")
    used = (dispatched - surplus).clip(0)
    surplus = (surplus - dispatched).clip(0)
    for names_in_rank in _merit_order(ledger, weather_driven):
        offered = available.loc[names_in_rank].sum("technology")
        taken = np.minimum(used, offered)
        generation.loc[names_in_rank] = available.loc[names_in_rank] * (
            taken / offered.where(offered > 0, 1)
        )
        used = used - taken
    curtailed = (available - generation).where(generation["technology"].isin(weather_driven), 0)

    cap = model.component("carbon_cap")
    return solution.assign(
        system_cost_eur=solver.cost,
        capacity_mw=capacity,
        storage_size_mwh=per_technology(model.component("storage_size")),
        energy_mwh=system.annual(generation),
        charged_mwh=system.annual(charge),
        curtailed_mwh=system.annual(curtailed),
        generation_mw=generation,
        charge_mw=charge,
        level_mwh=per_technology(model.component("storage_level"), "time")
        + per_technology(model.component("reservoir_level"), "time"),
        surplus_mw=surplus,
        price_eur_per_mwh=solver.duals(model.balance) / system.annual_hours,
        emissions_t=solver.values(model.emissions)[0] + 0.0,
        co2_price_eur_per_t=0.0 if cap is None else 0.0 - solver.duals(cap)[0],
    )


def _merit_order(ledger: Ledger, names: list[str]) -> list[list[str]]:
    """Ranks by running cost, with forced AWE first. Those in one rank are curtailed pro rata, since
    the program would choose among them arbitrarily."""

    def rank(name: str) -> tuple[bool, float]:
        return name != ledger.forced_awe, ledger.system.technologies[name].running_cost_eur_per_mwh

    return [list(group) for _, group in groupby(sorted(names, key=rank), rank)]
