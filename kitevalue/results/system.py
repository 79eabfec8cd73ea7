"""The power system of a run, rebuilt from its results alone."""

import xarray as xr

from kitevalue.pipeline.assembly import assemble, assemble_pathway
from kitevalue.results.run import Results
from system_model.inputs import PowerSystem
from system_model.pathway import Plan

_INPUT_DIMENSIONS = {"region", "time", "wind_class", "wind_technology", "market", "other_demand"}


def plan_of(results: Results) -> Plan:
    systems = {period: system_of(results.in_period(period)) for period in results.periods}
    return assemble_pathway(results.scenario, systems) if systems else system_of(results)


def system_of(results: Results) -> PowerSystem:
    series = {name: _series(results.dataset, name) for name in results.scenario.region_names}
    return assemble(results.scenario, series, results.manifest.get("farms", {}))


def _series(dataset: xr.Dataset, region: str) -> xr.Dataset:
    """Select a region's inputs, without the NaN that pads them to those of the other regions."""
    inputs = [name for name, values in dataset.items() if set(values.dims) <= _INPUT_DIMENSIONS]
    series = dataset[inputs].sel(region=region, drop=True)
    if "wind_factor" in series:
        for dimension in ("wind_class", "wind_technology"):
            series = series.dropna(dimension, how="all", subset=["wind_factor"])
    for name in {"market_price_eur_per_mwh", "other_demand_mw"} & set(series):
        series = series.dropna(series[name].dims[0], how="all", subset=[name])
    return series[[name for name, values in series.items() if values.notnull().any()]]
