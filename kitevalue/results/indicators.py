"""The indicators of every profile in a run's dataset."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from awe_profiles import indicators
from kitevalue.schema.scenario import AwePlant, Scenario, SolarPlant, TurbinePlant, WindPlant
from system_model.technologies import PLACEMENTS

# Of rated power. Losses can keep a farm under 0.9 in any wind, so "high" must start well below.
LOW_OUTPUT, HIGH_OUTPUT = 0.1, 0.75
_COLUMNS = [
    "region",
    "technology",
    "wind_class",
    "area_km2",
    "speed_100m_m_per_s",
    "full_load_hours",
    "downtime_hours",
    "gini",
    "one_minus_gini",
    "r_squared_with_turbine",
    "shear_exponent",
    "hours_below_10_percent",
    "hours_above_75_percent",
]


def indicator_table(dataset: xr.Dataset, scenario: Scenario) -> pd.DataFrame:
    """Make a row for each wind technology and class, and each solar technology, by region."""
    rows = [
        {"region": name} | row
        for name in scenario.region_names
        for row in _rows(dataset.sel(region=name), scenario)
    ]
    return pd.DataFrame(rows, columns=_COLUMNS).astype({"wind_class": "Int64"})


def open_classes(region: xr.Dataset, scenario: Scenario) -> dict[str, list[int]]:
    """List the classes of one region in which each wind technology may stand, if there are any."""
    classes, placements = {}, region.get("offshore", 0)
    for name, plant in scenario.plants(WindPlant).items():
        if "wind_factor" in region and name in region["wind_technology"]:
            present = region["wind_factor"].sel(wind_technology=name).notnull().all("time")
            if "is_open" in region:
                present &= region["is_open"].sel(wind_technology=name) > 0
            if (is_open := present & (placements == PLACEMENTS.index(plant.placement))).any():
                classes[name] = region["wind_class"][is_open].to_numpy().tolist()
    return classes


def _rows(region: xr.Dataset, scenario: Scenario) -> Iterator[dict[str, object]]:
    hours, classes = region["annual_hours"].to_numpy(), open_classes(region, scenario)
    turbines = [name for name in scenario.plants(TurbinePlant) if name in classes]

    def common(name: str, factor: xr.DataArray, idle: xr.DataArray) -> dict[str, object]:
        gini = indicators.gini(factor.data, hours)
        return {
            "technology": name,
            "full_load_hours": indicators.full_load_hours(factor.data, hours),
            "downtime_hours": float(idle.data @ hours),
            "gini": gini,
            "one_minus_gini": 1 - gini,
            "hours_below_10_percent": indicators.hours_below(factor.data, hours, LOW_OUTPUT),
            "hours_above_75_percent": indicators.hours_above(factor.data, hours, HIGH_OUTPUT),
        }

    for name in scenario.technologies:
        if name in scenario.plants(SolarPlant) and region["solar_factor"].notnull().all():
            yield common(name, region["solar_factor"], region["solar_idle_share"])
        for number in classes.get(name, ()):
            land = region.sel(wind_class=number, wind_technology=name)
            factor = land["wind_factor"]
            row = common(name, factor, land["idle_share"]) | {"wind_class": number}
            if "wind_draw" in land:
                net = factor - land["wind_draw"].fillna(0)
                row["full_load_hours"] = indicators.full_load_hours(net.data, hours)
            row |= {key: float(land.get(key, np.nan)) for key in ("area_km2", "speed_100m_m_per_s")}
            speeds = (float(land.get(f"speed_{height}m_m_per_s", np.nan)) for height in (100, 200))
            row["shear_exponent"] = indicators.shear_exponent(*speeds)
            turbine = next((other for other in turbines if number in classes[other]), None)
            if turbine and name in scenario.plants(AwePlant):
                rival = region["wind_factor"].sel(wind_class=number, wind_technology=turbine).data
                row["r_squared_with_turbine"] = indicators.r_squared(factor.data, rival, hours)
            yield row
