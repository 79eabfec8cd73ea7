"""The one labelled dataset of a run. `variables.csv` has the unit and meaning of each variable."""

from pathlib import Path

import pandas as pd
import xarray as xr

from kitevalue.pipeline.preparation import Prepared
from kitevalue.schema.scenario import ALL_REGIONS
from kitevalue.studies.curves import BREAK_EVEN, NO_FARM
from kitevalue.studies.study import Run
from system_model.solution import by_region

FORMAT = 1
_CURVES = {BREAK_EVEN: " (break-even curve)", NO_FARM: " (without the farm)", "": ""}
_TEXTS = {prefix + name: "" for prefix in _CURVES for name in ("status", "note", "solver_method")}
# The dimensions whose names may differ by period, each with a variable that tells which are in use.
_NAMES = {
    "technology": "capacity_mw",
    "wind_technology": "wind_factor",
    "turbine": "turbine_cost_meur_per_mw",
    "link": "link_capacity_mw",
    "market": "market_price_eur_per_mwh",
    "other_demand": "other_demand_mw",
}


def run_dataset(run: Run) -> xr.Dataset:
    """Join a run's curves. A pathway's are those of one year for each `period`."""
    years = {
        period: _of_one_year(run.prepared.in_period(period), curves)
        for period, curves in run.curves.items()
    }
    if None in years:
        return years[None]
    periods = pd.Index(list(years), name="period")
    dataset = xr.concat(years.values(), periods, data_vars="all", join="outer", fill_value=_TEXTS)
    for dimension in _NAMES.keys() & dataset.dims:  # whose names an outer join may have sorted
        names = (name for year in years.values() for name in year.indexes.get(dimension, ()))
        dataset = dataset.reindex({dimension: list(dict.fromkeys(names))})
    return dataset.transpose("region", ...)


def of_one_period(dataset: xr.Dataset, period: int) -> xr.Dataset:
    """Select a period as the dataset of one year, without the labels that only others have."""
    year = dataset.sel(period=period, drop=True)
    for dimension, variable in (("share", "status"), ("point", f"{BREAK_EVEN}status")):
        if dimension in year.dims:
            is_used = year[variable] != ""
            year = year.isel({dimension: is_used.any(set(is_used.dims) - {dimension}).data})
    # The periods of a network may have different snapshots.
    for dimension, variable in (*_NAMES.items(), ("time", "duration_hours")):
        if dimension in year.dims and variable in year:
            year = year.dropna(dimension, how="all", subset=[variable])
    return year


def _of_one_year(prepared: Prepared, curves: dict[str, xr.Dataset]) -> xr.Dataset:
    """Join the input series and each AWE technology's curves.

    With several regions, the results of the whole system have no `region`, so no sum doubles them.
    """
    scenario, system = prepared.scenario, prepared.system
    designs = pd.Index(list(curves), name="awe_technology", dtype=object)
    dataset = xr.concat(curves.values(), designs, data_vars="all", join="outer", fill_value=_TEXTS)
    series = by_region(
        {
            name: region.series.assign(annual_hours=region.annual_hours)
            for name, region in system.regions.items()
        }
    )
    shared = {"region", "wind_class", "market", "other_demand"} & set(dataset.dims)
    labels = {name: series[name] for name in shared}
    technologies = system.network.technologies if system.network else list(scenario.technologies)
    dataset = dataset.reindex(labels | {"technology": technologies}).assign(series)
    described = variable_attributes()
    for name, values in dataset.data_vars.items():
        values.attrs = described.get(str(name), {})
    first, *others = system.regions
    if not others:
        dataset = dataset.squeeze("region", drop=True).expand_dims(region=[first])
    scope = scenario.study.awe_region or (ALL_REGIONS if others else first)
    return dataset.transpose("region", ...).assign_attrs(format=FORMAT, awe_region=scope)


def variable_attributes() -> dict[str, dict[str, str]]:
    """Give the `long_name` of each variable on each curve, and its `units` unless it is a text."""
    table = pd.read_csv(Path(__file__).with_name("variables.csv"), dtype=str, na_filter=False)
    return {
        prefix + name: {"long_name": long_name + curve} | ({"units": units} if units else {})
        for name, units, long_name in table.itertuples(index=False)
        for prefix, curve in _CURVES.items()
    }


def of_the_system(dataset: xr.Dataset) -> xr.Dataset:
    """Select the results that belong to no one region, labelled with the region of AWE's share."""
    scope = dataset.attrs.get("awe_region", dataset["region"][0].item())
    return dataset.isel(region=[0]).assign_coords(region=[scope])
