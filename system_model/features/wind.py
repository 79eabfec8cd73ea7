"""Turbines and AWE in wind classes k, on shared land of area A_k.

s_i = sum_k s_ik
g_it <= sum_k G_ikt s_ik          one dispatch per technology is enough
sum_i s_ik / density_i <= (1 + x) A_k     the dual is the land rent
supply_t -= sum_ik W_ikt s_ik     plant that stands may draw power W, which cannot be curtailed

A share x of the land may serve turbines and AWE together. Each of the two then keeps within A_k on
its own, and the rent is that which AWE pays.
"""

from functools import partial
from operator import mul

import numpy as np
import pyomo.environ as pyo
import xarray as xr

from system_model.ledger import Expression, RegionLedger, Results
from system_model.parameters import readable
from system_model.solution import Solution
from system_model.technologies import Wind


def add_region(ledger: RegionLedger) -> None:
    region, block = ledger.region, ledger.block
    if not (plants := region.of_kind(Wind)):
        return
    names, areas_km2 = list(plants), ledger.values("area_km2")
    classes = range(len(areas_km2))
    factors = {name: region.wind_factor(name).to_numpy().T.tolist() for name in names}
    built = block.wind_capacity = ledger.whole.investment(names, classes)
    sizes = {name: list(built[name, :]) for name in names}

    block.wind_total = pyo.Constraint(
        names, rule=lambda block, name: block.capacity[name] == sum(sizes[name])
    )
    block.wind_available = pyo.Constraint(
        names,
        ledger.whole.model.steps,
        rule=lambda block, name, step: (
            sum(map(mul, factors[name][step], sizes[name])) - block.generation[name, step] >= 0
        ),
    )
    for name in names:
        if (draws := region.wind_draw(name).to_numpy()).any():
            ledger.supply_mw.append(partial(_drawn_mw, draws.T.tolist(), sizes[name]))
    uses = list(region.land_uses().values())
    block.land = pyo.Constraint(
        range(len(uses)),
        classes,
        rule=lambda _, use, k: (
            sum(built[name, k] / plants[name].usable_density_mw_per_km2 for name in uses[use][0])
            <= uses[use][1] * areas_km2[k]
        ),
    )
    land = f"the land for wind ({readable(sum(areas_km2))} km² of area_km2 at the given densities)"
    ledger.limit(land, *block.land.values())
    ledger.available_mw |= {name: partial(_available_mw, ledger, name) for name in names}
    for name in names:
        for k, existing_mw in enumerate(region.existing_wind_mw(name).to_numpy().tolist()):
            ledger.capacity(name, k, built[name, k], existing_mw)
        hours = region.full_load_hours(name).to_numpy() * (region.open_area_km2(name).data > 0)
        ledger.first_mw[name] = region.wind_factor(name).to_numpy()[hours.argmax()]


def _drawn_mw(draws: list[list[float]], sizes: list[Expression], step: int) -> Expression:
    return -sum(draw * size for draw, size in zip(draws[step], sizes, strict=True) if draw)


def _available_mw(ledger: RegionLedger, name: str, solution: Solution) -> np.ndarray:
    names = list(ledger.region.of_kind(Wind))
    built_mw = solution.values(ledger.block.wind_capacity).reshape(len(names), -1)
    return built_mw[names.index(name)] @ ledger.region.wind_factor(name).to_numpy()


def read_region(ledger: RegionLedger, solution: Solution) -> Results:
    if not ledger.region.of_kind(Wind):
        return {}
    uses = list(ledger.region.land_uses())
    rents = 0.0 - solution.duals(ledger.block.land).reshape(len(uses), -1)
    region, built_mw = ledger.region, ledger.by_technology(solution, "wind_capacity", "wind_class")
    drawn_mw = np.zeros((len(region.technologies), region.series.sizes["time"]))
    for row, name in enumerate(region.technologies):
        if name in region.of_kind(Wind):
            drawn_mw[row] = built_mw.data[row] @ region.wind_draw(name).to_numpy()
    return {
        "wind_capacity_mw": built_mw,
        "charge_mw": (charge_mw := xr.Variable(("technology", "time"), drawn_mw)),
        "charged_mwh": ledger.annual_mwh(charge_mw),
        "land_rent_eur_per_km2": xr.Variable(
            "wind_class", [use != "turbines" for use in uses] @ rents
        ),
    }
