"""From the weather of a scenario's sites and grids to the wind classes of the system model."""

import json
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from awe_profiles.fleet import Block, Fleet, Output, Source, fleet_outputs
from awe_profiles.tasks import Progress, Runner
from awe_profiles.wind_classes import class_weights, wind_classes
from kitevalue.inputs.loading import Inputs
from kitevalue.inputs.weather import Weather, all_cells
from kitevalue.pipeline.farm.effect import FarmEffect
from kitevalue.pipeline.surrogates import training_for
from kitevalue.schema.scenario import WindPlant
from system_model.steps import annual_hours
from system_model.technologies import of_kind

WITHOUT_FARM = "wind_factor_without_farm"
_SERIES = ("wind_factor", WITHOUT_FARM, "idle_share")  # the parts of an `Output`
_OF_A_CLASS = ["area_km2", "offshore", "connection_eur_per_kw", "speed_100m_m_per_s"]
_OF_A_CLASS += ["speed_200m_m_per_s"]  # for its shear
_OF_A_CELL = ["latitude_deg", "longitude_deg", "area_km2", "wind_class", "speed_100m_m_per_s"]

_Outputs = dict[tuple[str, int], Output]  # by region and the number of its site or grid


@dataclass(frozen=True)
class FlightRecord:
    """How far one AWE technology's profiles can be trusted."""

    samples: int
    samples_sha256: str
    error_share_of_rated: float
    steps_by_source: dict[str, int]
    share_above_data: float


@dataclass(frozen=True)
class Generation:
    series: dict[str, xr.Dataset]  # each region's, with its wind classes
    records: dict[str, FlightRecord]  # by technology
    cells: pd.DataFrame  # those of grids, with each technology's full-load hours


def generation(
    inputs: Inputs, farms: dict[str, FarmEffect], runner: Runner, progress: Progress
) -> Generation:
    outputs, records = {}, {}
    for name in inputs.scenario.plants(WindPlant):
        outputs[name], record = _outputs(inputs, name, farms.get(name), runner, progress)
        if record:
            records[name] = record
    series = {}
    for name, region in inputs.regions.items():
        data = region.series
        if region.sites and not inputs.network:
            data = data.assign(_classes(inputs, name, outputs))
        elif "wind_factor" in data:
            data = _given_profiles_in_farms(data, farms)
        if region.sites and inputs.network:
            data = _with_bus_profiles(data, inputs, outputs)
        series[name] = data if farms else data.drop_vars(WITHOUT_FARM, errors="ignore")
    cells = pd.DataFrame() if inputs.network else _cell_table(inputs, outputs)
    return Generation(series, records, cells)


def _outputs(
    inputs: Inputs,
    name: str,
    farm: FarmEffect | None,
    runner: Runner,
    progress: Progress,
) -> tuple[_Outputs, FlightRecord | None]:
    """Compute a technology's output at the weather's steps, and average it to the model's."""
    scenario, placement = inputs.scenario, inputs.scenario.plants(WindPlant)[name].placement
    year_hours = float(annual_hours(next(iter(inputs.regions.values())).series).sum())
    places = {
        (region, number): (weather, _source(weather, year_hours, wind.smoothing_m_per_s))
        for region in scenario.region_names
        if name in scenario.plants_in(region) and scenario.has_weather(name)
        if (wind := scenario.wind_of(region))
        for number, weather in enumerate(inputs.regions[region].sites)
        if weather.entry.placement == placement
    }
    if not places:
        return {}, None
    unit, losses = (inputs.wings | inputs.turbines)[name], farm.losses if farm else ()
    weathers, sources = map(list, zip(*places.values(), strict=True))

    wing, settings, training = inputs.wings.get(name), scenario.surrogate, None
    if wing and wing.is_solved:
        training = inputs.files.cache.get_or_compute(
            "training",
            wing,
            lambda: training_for(
                wing, settings.training_minutes, runner, progress, inputs.files.notes
            ),
        )
    fleet = Fleet(unit, training.samples if training else None, losses)

    def compute() -> tuple[list[tuple[np.ndarray, np.ndarray]], dict[str, int], float]:
        blocks = (Block(k, *block) for k, site in enumerate(weathers) for block in site.blocks())
        outputs, tally = fleet_outputs(
            fleet, sources, blocks, settings.solve_budget, runner, progress, f"profiles of {name}"
        )
        averaged = [
            (_averaged(inputs, output.by_class, weather), output.full_load_hours)
            for output, weather in zip(outputs, weathers, strict=True)
        ]
        return averaged, dict(tally.steps_by_source), tally.above_data / max(tally.flying, 1)

    winds = json.dumps([weather.key for weather in weathers], default=str)
    arrays, steps_by_source, share_above_data = inputs.files.cache.get_or_compute(
        "profiles", (fleet, sources, winds, settings.solve_budget), compute, stored=True
    )
    outputs = {place: Output(*parts) for place, parts in zip(places, arrays, strict=True)}
    if training is None:
        return outputs, None
    samples = training.samples
    return outputs, FlightRecord(
        len(samples), samples.sha256(), training.error, steps_by_source, share_above_data
    )


def _source(weather: Weather, year_hours: float, spread_m_per_s: float) -> Source:
    """Weigh a site's cells within that site alone, so that its output depends on no other."""
    if (weights := weather.mixes) is None:
        weights = class_weights(weather.cells, weather.cells["wind_class"].to_numpy()).to_numpy()
    rows = weather.rows
    lengths = (rows["end"] - rows["time"]).to_numpy() / np.timedelta64(1, "h")
    hours = np.bincount(rows["step"], lengths)
    return Source(weights.round(12), hours * year_hours / hours.sum(), spread_m_per_s)


def _averaged(inputs: Inputs, values: np.ndarray, weather: Weather) -> np.ndarray:
    aligned = values[..., weather.rows["step"].to_numpy()]
    return np.apply_along_axis(inputs.timeline.average, -1, aligned, weather.rows)


def _classes(inputs: Inputs, region: str, outputs: dict[str, _Outputs]) -> xr.Dataset:
    weathers = inputs.regions[region].sites
    plants, cells = of_kind(inputs.scenario.plants_in(region), WindPlant), all_cells(weathers)
    classes = wind_classes(cells[_OF_A_CLASS], class_weights(cells, cells["wind_class"].to_numpy()))
    shape = (len(_SERIES), len(plants), classes.sizes["wind_class"], len(inputs.timeline.starts))
    values = np.zeros(shape)
    for number, weather in enumerate(weathers):
        site_km2 = np.bincount(weather.cells["wind_class"] - 1, weather.cells["area_km2"])
        among = np.flatnonzero(site_km2)
        parts = (site_km2[among] / classes["area_km2"].to_numpy()[among])[:, None]
        for row, (name, plant) in enumerate(plants.items()):
            if output := outputs[name].get((region, number)):
                factors = np.reshape([plant.loss_factor, plant.loss_factor, 1], (-1, 1, 1))
                values[:, row, among] += factors * parts * output.by_class
    dimensions = ("wind_technology", "wind_class", "time")
    series = {name: (dimensions, data) for name, data in zip(_SERIES, values, strict=True)}
    return (
        classes.assign(series)
        .assign(offshore=classes["offshore"].round())
        .assign_coords(wind_technology=list(plants))
    )


def _with_bus_profiles(
    series: xr.Dataset, inputs: Inputs, outputs: dict[str, _Outputs]
) -> xr.Dataset:
    """Fill in, for each bus of a network, the profiles that come from its weather."""
    assert inputs.network is not None
    sites, values = inputs.network.sites, np.array([series[name] for name in _SERIES])
    for row, (name, plant) in enumerate(inputs.scenario.plants(WindPlant).items()):
        factors = np.reshape([plant.loss_factor, plant.loss_factor, 1], (-1, 1, 1))
        for (_, number), output in outputs[name].items():
            mixes = sites["bus"].map(inputs.network.winds[number].rows)
            among = np.flatnonzero(mixes.notna() & (sites["placement"] == plant.placement))
            values[:, row, among] = factors * output.by_class[:, mixes.iloc[among].astype(int)]
    dimensions = series["wind_factor"].dims
    return series.assign(
        {name: (dimensions, data) for name, data in zip(_SERIES, values, strict=True)}
    )


def _given_profiles_in_farms(series: xr.Dataset, farms: dict[str, FarmEffect]) -> xr.Dataset:
    """Take the losses of their designed farms off the profiles that a user gives."""
    factors = series["wind_factor"].copy()
    for name in farms.keys() & set(factors["wind_technology"].to_numpy()):
        factors.loc[name] *= farms[name].efficiency_by_output(factors.loc[name].to_numpy())
    return series.assign({"wind_factor": factors, WITHOUT_FARM: series["wind_factor"]})


def _cell_table(inputs: Inputs, outputs: dict[str, _Outputs]) -> pd.DataFrame:
    tables = []
    for name, by_place in outputs.items():
        for (region, number), output in by_place.items():
            cells = inputs.regions[region].sites[number].cells
            if cells["latitude_deg"].notnull().all():
                plant = of_kind(inputs.scenario.plants_in(region), WindPlant)[name]
                columns: dict[str, object] = {"region": region, "technology": name}
                columns |= {column: cells[column].to_numpy() for column in _OF_A_CELL}
                hours = plant.loss_factor * output.full_load_hours
                tables.append(pd.DataFrame(columns | {"full_load_hours": hours}))
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()
