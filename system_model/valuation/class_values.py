"""What one more MW of a wind technology is worth in each class: exact, from the duals.

value_k = full-load hours_k x mean price       energy
          + the gain or loss from timing       profile
          - the price of any power that it draws, which counts in those two
          + firm share x price of firm capacity
          - land rent_k / density
          - the cost of smoothing and of the connection, which the system pays even for free AWE

In a network each class is a bus with its own price, and the value of firm capacity is that of a MW
to any rules that the user has added.
"""

import numpy as np
import xarray as xr

from system_model.features.capture_prices import ZERO_PRICE_EUR_PER_MWH
from system_model.features.offshore import connection_eur_per_mw_year
from system_model.inputs import PowerSystem, Region
from system_model.parameters import capital_recovery_factor
from system_model.solution import by_region
from system_model.technologies import Wind

# Each part's name, without `_eur_per_mw_year`, and the sign with which it counts.
PARTS = {
    "energy_value": 1,
    "profile_value": 1,
    "firm_value": 1,
    "land_rent": -1,
    "smoothing_cost": -1,
    "connection_cost": -1,
}
VINTAGE_COSTS = ["smoothing_cost_eur_per_mw_year", "connection_cost_eur_per_mw_year"]
# What a network's solution has only for these values, and is too large to keep.
CLASS_SERIES = [
    *("class_generation_mw", "class_price_eur_per_mwh"),
    *("class_rule_value_eur_per_mw_year", "shedding_eur_per_mwh"),
]
_SET_BY_SHEDDING = 0.5  # of the price of lost load, above which a price is taken to follow from it


def class_values(system: PowerSystem, solution: xr.Dataset, name: str) -> xr.Dataset:
    """Compute the annual value per class, its parts, and the break-even cost that it pays for."""
    hosts = system.with_technology(name)
    parts = {
        place: _in_region(system, region, solution.sel(region=place, drop=True), name)
        for place, region in hosts.items()
    }
    plant = next(iter(hosts.values())).technologies[name]
    rate = plant.cost_of_capital(system.interest_rate)
    return with_totals(by_region(parts), capital_recovery_factor(rate, plant.life_years))


def with_totals(parts: xr.Dataset, annuity: float) -> xr.Dataset:
    value = sum(sign * parts.variables[f"{part}_eur_per_mw_year"] for part, sign in PARTS.items())
    return parts.assign(
        class_value_eur_per_mw_year=value, class_break_even_meur_per_mw=value / annuity / 1e6
    )


def new_awe_output(
    system: PowerSystem, solution: xr.Dataset, name: str, new_mw: xr.DataArray
) -> dict[str, float]:
    """Sum what new plant delivers and earns in a year. All of its technology is curtailed alike.

    What it earns is net of the power that it draws.
    """
    sums = np.zeros(3)
    for place, region in system.with_technology(name).items():
        if place not in new_mw.indexes["region"]:
            continue
        at, hours = solution.sel(region=place), region.annual_hours.to_numpy()
        energy_mwh, prices = (
            hours * _new_output_mw(region, at, name, new_mw.loc[place]),
            _prices(at),
        )
        mean_prices = np.average(prices, axis=1, weights=hours, keepdims=True)
        sums += [(energy_mwh * price).sum() for price in (1, prices, mean_prices)]
        sizes_mw = new_mw.loc[place].loc[region.series.indexes["wind_class"]].to_numpy()
        drawn_mwh = hours * sizes_mw[:, None] * region.wind_draw(name).to_numpy()
        sums[1:] -= [(drawn_mwh * price).sum() for price in (prices, mean_prices)]
    names = "awe_delivered_mwh", "awe_revenue_eur", "awe_revenue_at_mean_price_eur"
    return dict(zip(names, sums.tolist(), strict=True))


def _new_output_mw(
    region: Region, solution: xr.Dataset, name: str, new_mw: xr.DataArray
) -> np.ndarray:
    if "class_generation_mw" in solution:  # which is negative where it draws
        return solution["class_generation_mw"].to_numpy() * (region.wind_draw(name).data == 0)
    factor = region.wind_factor(name).to_numpy()
    new, standing = (
        sizes_mw.loc[region.series.indexes["wind_class"]].to_numpy() @ factor
        for sizes_mw in (new_mw, solution["wind_capacity_mw"].loc[name])
    )
    part = new / np.where(standing > 0, np.maximum(standing, new), 1)
    return part * solution["generation_mw"].loc[name].to_numpy()


def _prices(solution: xr.Dataset) -> np.ndarray:
    """Give the prices over time: a row for each class of a network, or else one for all."""
    return np.atleast_2d(solution.get("class_price_eur_per_mwh", solution["price_eur_per_mwh"]))


def _in_region(system: PowerSystem, region: Region, solution: xr.Dataset, name: str) -> xr.Dataset:
    plant, hours = region.of_kind(Wind)[name], region.annual_hours.to_numpy()
    factor, classes = region.wind_factor(name).to_numpy(), region.series.indexes["wind_class"]
    # Where the price is below its running cost, it is curtailed.
    prices = _prices(solution)
    margin, draw = (prices - plant.running_cost_eur_per_mwh).clip(0), region.wind_draw(name).data
    energy = factor @ hours * np.average(margin, axis=1, weights=hours)
    energy -= draw @ hours * np.average(prices, axis=1, weights=hours)
    firm = plant.firm_share * float(solution["firm_price_eur_per_mw_year"])
    rent = solution["land_rent_eur_per_km2"].loc[classes].to_numpy()
    parts: dict[str, np.ndarray | float] = {
        "energy_value": energy,
        "profile_value": (factor * margin - draw * prices) @ hours - energy,
        "firm_value": np.asarray(solution.get("class_rule_value_eur_per_mw_year", firm)),
        "land_rent": rent / plant.usable_density_mw_per_km2,
        "smoothing_cost": 1e3 * system.smoothing_eur_per_kw_year.get(name, 0),
        "connection_cost": connection_eur_per_mw_year(region, name, system.interest_rate).data,
    }
    values = {f"{part}_eur_per_mw_year": parts[part] for part in PARTS}
    values["class_earning_hours"] = (factor * (prices > ZERO_PRICE_EUR_PER_MWH)) @ hours
    if system.network:
        is_short = prices > _SET_BY_SHEDDING * float(solution["shedding_eur_per_mwh"])
        values["class_mean_price_eur_per_mwh"] = np.average(prices, axis=1, weights=hours)
        values["class_shedding_value_eur_per_mw_year"] = (factor * margin * is_short) @ hours
    allowed = region.open_area_km2(name).to_numpy() > 0
    return xr.Dataset(
        {key: ("wind_class", np.where(allowed, value, np.nan)) for key, value in values.items()},
        {"wind_class": classes},
    )
