"""The firm capacity that one more MW of wind or solar plant replaces at equal unserved energy.

The system is held as it was built, and run for security of supply alone. With l_t the weights of
the steps that are short, which `features/adequacy.py` gives, and G_t what the added MW could give:

    credit = sum_t l_t G_t

Thermal plant and markets are always there in full, so they move the firm capacity that is lacking,
but not the credit. They are left out.
"""

from dataclasses import replace

import pandas as pd
import xarray as xr

from system_model.features.adequacy import FIRM_EUR_PER_MW
from system_model.inputs import Link, Policy, PowerSystem, Region
from system_model.planning import solve_system
from system_model.solvers.choice import Solver
from system_model.technologies import Solar, Storage, Technology, Thermal, Wind

_NOTABLE_WEIGHT = 1e-4  # of the heaviest step's


def capacity_credits(
    system: PowerSystem, built: xr.Dataset, unserved_share: float, solver: Solver
) -> pd.DataFrame:
    """Tabulate the credit of each solar technology, and of each wind technology in each class."""
    adequacy, rows = solve_system(_as_built(system, built, unserved_share), solver), []
    for place, region in system.regions.items():
        prices = adequacy["price_eur_per_mwh"].loc[place]
        weights = prices * region.annual_hours / FIRM_EUR_PER_MW
        short_hours = float(region.annual(weights > _NOTABLE_WEIGHT * weights.max()))
        factors: dict[tuple[str, int | None], xr.DataArray] = {
            (name, None): region.series["solar_factor"] for name in region.of_kind(Solar)
        }
        for name in region.of_kind(Wind):
            for factor in (region.wind_factor(name) - region.wind_draw(name))[
                region.open_area_km2(name) > 0
            ]:
                factors[name, int(factor["wind_class"])] = factor
        rows += [
            {
                "region": place,
                "technology": name,
                "wind_class": wind_class,
                "capacity_credit": float(weights @ factor),
                "capacity_factor": float(region.annual(factor) / region.annual_hours.sum()),
                "short_hours": short_hours,
            }
            for (name, wind_class), factor in factors.items()
        ]
    return pd.DataFrame(rows)


def _as_built(system: PowerSystem, built: xr.Dataset, unserved_share: float) -> PowerSystem:
    regions = {
        place: _region_as_built(region, built.sel(region=place))
        for place, region in system.regions.items()
    }
    links = {
        name: Link(
            regions=link.regions,
            loss_share=link.loss_share,
            existing_mw=float(built["link_capacity_mw"].loc[name]),
        )
        for name, link in system.links.items()
    }
    return PowerSystem(regions, system.interest_rate, Policy(), links, {}, unserved_share)


def _region_as_built(region: Region, built: xr.Dataset) -> Region:
    plants = {
        name: _plant_as_built(region, name, built.sel(technology=name))
        for name, plant in region.technologies.items()
        if not isinstance(plant, Thermal)
    }
    series = region.series
    if "area_km2" in series:  # what fills its land must not exceed it by a rounding error
        series = series.assign(area_km2=2 * series["area_km2"])
    return replace(region, series=series, technologies=plants, co2_cap_t=None, markets={})


def _plant_as_built(region: Region, name: str, built: xr.Dataset) -> Technology:
    plant = region.technologies[name]
    keys: dict[str, object] = {key: 0.0 for key, value in plant if "_eur_" in key and value}
    keys |= {"existing_mw": float(built["capacity_mw"]), "min_build_mw": 0.0, "max_build_mw": 0.0}
    if isinstance(plant, Wind):
        area_km2 = region.open_area_km2(name)
        sizes_mw = built["wind_capacity_mw"].reindex_like(area_km2)[area_km2 > 0].data.tolist()
        keys |= {"existing_mw": 0.0, "existing_by_class_mw": tuple(sizes_mw)}
    elif isinstance(plant, Storage):
        keys |= {"existing_mwh": float(built["storage_size_mwh"]), "max_build_mwh": 0.0}
        keys |= {"existing_charge_mw": float(built["charge_capacity_mw"]), "max_build_charge_mw": 0}
    return plant.model_copy(update=keys)
