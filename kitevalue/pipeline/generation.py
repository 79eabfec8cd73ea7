"""From the weather of a scenario's sites and grids to the wind classes of the system model."""

import json
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from awe_profiles.awe_unit import AweUnit
from awe_profiles.fleet import Block, Fleet, Source, fleet_outputs
from awe_profiles.surrogate.forest import Samples
from awe_profiles.tasks import Progress, Runner
from awe_profiles.wind_classes import class_weights, wind_classes
from kitevalue.inputs.loading import Inputs
from kitevalue.inputs.operation import Groundings, Rules
from kitevalue.inputs.time.timeline import Held
from kitevalue.inputs.weather import Weather, all_cells
from kitevalue.pipeline.farm.effect import FarmEffect
from kitevalue.pipeline.losses import (
    IDLE,
    NET,
    WITHOUT_FARM,
    Profiles,
    Supply,
    after_losses,
    operation_of,
)
from kitevalue.pipeline.surrogates import training_for
from kitevalue.schema.scenario import WindPlant
from system_model.steps import annual_hours
from system_model.technologies import of_kind

_OF_A_CLASS = ["area_km2", "offshore", "connection_eur_per_kw", "speed_100m_m_per_s"]
_OF_A_CLASS += ["speed_200m_m_per_s"]  # for its shear
_OF_A_CELL = ["latitude_deg", "longitude_deg", "area_km2", "wind_class", "speed_100m_m_per_s"]
_DIMENSIONS = ("wind_technology", "wind_class", "time")

_Place = tuple[str, int]  # a region, and the number of its site or grid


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
    profiles: dict[tuple[str, str], Profiles]  # by region and technology, after each loss


@dataclass(frozen=True)
class _Output:
    profiles: Profiles  # by the place's own classes
    full_load_hours: np.ndarray  # of each cell, after losses


def generation(
    inputs: Inputs, farms: dict[str, FarmEffect], runner: Runner, progress: Progress
) -> Generation:
    outputs, records = {}, {}
    for name in inputs.scenario.plants(WindPlant):
        outputs[name], record = _outputs(inputs, name, farms.get(name), runner, progress)
        if record:
            records[name] = record
    series, profiles = {}, {}
    for place, region in inputs.regions.items():
        data, plants = region.series, _plants(inputs, place)
        if region.sites and not inputs.network:
            data = data.assign(_classes(region.sites))
        if "wind_class" in data.dims:
            for name in plants:
                profiles[place, name] = _of_classes(inputs, place, name, outputs[name]) or _given(
                    inputs, place, name, farms.get(name)
                )
            data = data.assign(_series({name: profiles[place, name] for name in plants}))
        series[place] = data if farms else data.drop_vars(WITHOUT_FARM, errors="ignore")
    cells = pd.DataFrame() if inputs.network else _cell_table(inputs, outputs)
    return Generation(series, records, cells, profiles)


def profiles_of_wing(
    inputs: Inputs,
    region: str,
    name: str,
    wing: AweUnit,
    samples: Samples,
    runner: Runner,
    progress: Progress,
) -> Profiles:
    """Predict, with no flight solve, what a technology would give in a region with another wing."""
    places = {place: one for place, one in _places(inputs, name).items() if place[0] == region}
    outputs, _, _ = _flown(inputs, name, places, Fleet(wing, samples), 0, runner, progress)
    return _of_classes(inputs, region, name, outputs)


def _plants(inputs: Inputs, region: str) -> dict[str, WindPlant]:
    return of_kind(inputs.scenario.plants_in(region), WindPlant)


def _year_hours(inputs: Inputs) -> np.ndarray:
    return annual_hours(next(iter(inputs.regions.values())).series).to_numpy()


def _places(inputs: Inputs, name: str) -> dict[_Place, tuple[Weather, Source]]:
    scenario, year_hours = inputs.scenario, float(_year_hours(inputs).sum())
    return {
        (region, number): (weather, _source(weather, plant, year_hours, wind.smoothing_m_per_s))
        for region in scenario.region_names
        if scenario.has_weather(name) and (plant := _plants(inputs, region).get(name))
        if (wind := scenario.wind_of(region))
        for number, weather in enumerate(inputs.regions[region].sites)
        if weather.entry.placement == plant.placement
    }


def _outputs(
    inputs: Inputs,
    name: str,
    farm: FarmEffect | None,
    runner: Runner,
    progress: Progress,
) -> tuple[dict[_Place, _Output], FlightRecord | None]:
    if not (places := _places(inputs, name)):
        return {}, None
    unit, losses = (inputs.wings | inputs.turbines)[name], farm.losses if farm else ()
    wing, settings, training = inputs.wings.get(name), inputs.scenario.surrogate, None
    if wing and wing.is_solved:
        training = inputs.files.cache.get_or_compute(
            "training",
            wing,
            lambda: training_for(
                wing, settings.training_minutes, runner, progress, inputs.files.notes
            ),
        )
    fleet = Fleet(unit, training.samples if training else None, losses)
    outputs, steps_by_source, share_above_data = _flown(
        inputs, name, places, fleet, settings.solve_budget, runner, progress
    )
    if training is None:
        return outputs, None
    samples = training.samples
    return outputs, FlightRecord(
        len(samples), samples.sha256(), training.error, steps_by_source, share_above_data
    )


def _flown(
    inputs: Inputs,
    name: str,
    places: dict[_Place, tuple[Weather, Source]],
    fleet: Fleet,
    solve_budget: int,
    runner: Runner,
    progress: Progress,
) -> tuple[dict[_Place, _Output], dict[str, int], float]:
    """Compute a fleet's output at the weather's steps, and take the technology's losses off it.

    What is stored comes before those losses, so a study that varies them flies only once.
    """
    weathers, sources = map(list, zip(*places.values(), strict=True))

    def compute() -> tuple[list[tuple[np.ndarray, np.ndarray]], dict[str, int], float]:
        blocks = (Block(k, *block) for k, site in enumerate(weathers) for block in site.blocks())
        outputs, tally = fleet_outputs(
            fleet, sources, blocks, solve_budget, runner, progress, f"profiles of {name}"
        )
        arrays = [(output.by_class, output.full_load_hours) for output in outputs]
        return arrays, dict(tally.steps_by_source), tally.above_data / max(tally.flying, 1)

    winds = json.dumps([weather.key for weather in weathers], default=str)
    arrays, steps_by_source, share_above_data = inputs.files.cache.get_or_compute(
        "profiles", (fleet, sources, winds, solve_budget), compute, stored=True
    )
    outputs = {}
    for (region, number), (parts, gross_hours) in zip(places, arrays, strict=True):
        (weather, source), plant = places[region, number], _plants(inputs, region)[name]
        supply = Supply(
            Held(weather.rows["time"].to_numpy(), parts[..., weather.rows["step"].to_numpy()]),
            Rules(inputs, region, name, operation_of(plant)).at_weather(number),
            has_spread=source.spread_m_per_s > 0,
            has_farm=bool(fleet.losses),
        )
        weights = source.weights if source.keeps_cells else np.eye(len(source.weights))
        profiles, hours = after_losses(supply, plant, inputs.timeline, weights, _year_hours(inputs))
        hours = hours if source.keeps_cells else plant.loss_factor * gross_hours
        outputs[region, number] = _Output(profiles, hours)
    return outputs, steps_by_source, share_above_data


def _source(weather: Weather, plant: WindPlant, year_hours: float, spread_m_per_s: float) -> Source:
    """Weigh a site's cells within that site alone, so that its output depends on no other."""
    if (weights := weather.mixes) is None:
        weights = class_weights(weather.cells, weather.cells["wind_class"].to_numpy()).to_numpy()
    rows = weather.rows
    lengths = (rows["end"] - rows["time"]).to_numpy() / np.timedelta64(1, "h")
    hours = np.bincount(rows["step"], lengths)
    keeps_cells = operation_of(plant).is_limited  # each cell has its own nights and launches
    return Source(weights.round(12), hours * year_hours / hours.sum(), spread_m_per_s, keeps_cells)


def _classes(weathers: list[Weather]) -> xr.Dataset:
    cells = all_cells(weathers)
    classes = wind_classes(cells[_OF_A_CLASS], class_weights(cells, cells["wind_class"].to_numpy()))
    return classes.assign(offshore=classes["offshore"].round())


def _of_classes(inputs: Inputs, region: str, name: str, outputs: dict[_Place, _Output]) -> Profiles:
    """Mix the profiles of a region's places into those of its classes. Without any it is empty."""
    profiles: Profiles = {}
    for (place, number), output in outputs.items():
        if place == region:
            shares = _class_shares(inputs, region, name, number)
            for key, values in output.profiles.items():
                profiles[key] = profiles.get(key, 0) + shares @ values
    return profiles


def _class_shares(inputs: Inputs, region: str, name: str, number: int) -> np.ndarray:
    """Give the part of each of the region's classes that each class of one place stands for."""
    weathers = inputs.regions[region].sites
    if network := inputs.network:
        sites, mixes = network.sites, weathers[number].mixes
        assert mixes is not None
        rows = sites["bus"].map(network.winds[number].rows)
        rows = rows.where(sites["placement"] == _plants(inputs, region)[name].placement)
        return (rows.to_numpy(float)[:, None] == np.arange(len(mixes))).astype(float)
    count = max(int(weather.cells["wind_class"].max()) for weather in weathers)
    areas_km2 = np.array(
        [np.bincount(one.cells["wind_class"] - 1, one.cells["area_km2"], count) for one in weathers]
    )
    return np.diag(areas_km2[number] / areas_km2.sum(axis=0))[:, areas_km2[number] > 0]


def _given(inputs: Inputs, region: str, name: str, farm: FarmEffect | None) -> Profiles:
    """Take the limits of operation, and a designed farm's losses, off a user's own profiles."""
    plant, timeline = _plants(inputs, region)[name], inputs.timeline
    series = inputs.regions[region].series.sel(wind_technology=name)
    factor, idle = series["wind_factor"].to_numpy(), series[IDLE].to_numpy()
    efficiency = farm.efficiency_by_output(factor) if farm else np.ones_like(factor)
    rules = Rules(inputs, region, name, operation_of(plant))

    def left(starts: np.ndarray, parts: list[np.ndarray], groundings: Groundings) -> Profiles:
        supply = Supply(Held(starts, np.array(parts)), groundings, False, bool(farm), False)
        return after_losses(supply, plant, timeline, np.eye(len(parts[0])), _year_hours(inputs))[0]

    if not rules.keys.is_limited:
        return left(timeline.starts, [efficiency * factor, factor, idle, factor], {})
    profiles: Profiles = {IDLE: idle.copy()}
    for position, profile, groundings in rules.own_profiles():
        starts = np.union1d(profile.starts, timeline.starts)
        starts = starts[starts >= timeline.starts[0]]
        own, share = profile.at(starts), Held(timeline.starts, efficiency[position]).at(starts)
        for key, values in left(starts, [share * own, own, own == 0, own], groundings).items():
            profiles.setdefault(key, np.zeros_like(factor))[position] = values[0]
    return profiles


def _series(profiles: dict[str, Profiles]) -> xr.Dataset:
    """Split each net profile into what the plant offers, and what it draws from the grid."""
    net, without_farm, idle = (
        np.array([one[key] for one in profiles.values()]) for key in (NET, WITHOUT_FARM, IDLE)
    )
    draw = (0.0 - net).clip(0)
    # The system without the farm keeps this draw, so its offer makes up for that.
    series = {"wind_factor": net + draw, WITHOUT_FARM: (without_farm + draw).clip(0), IDLE: idle}
    series |= {"wind_draw": draw} if draw.any() else {}
    return xr.Dataset(
        {name: (_DIMENSIONS, values) for name, values in series.items()},
        {"wind_technology": list(profiles)},
    )


def _cell_table(inputs: Inputs, outputs: dict[str, dict[_Place, _Output]]) -> pd.DataFrame:
    tables = []
    for name, by_place in outputs.items():
        for (region, number), output in by_place.items():
            cells = inputs.regions[region].sites[number].cells
            if cells["latitude_deg"].notnull().all():
                columns: dict[str, object] = {"region": region, "technology": name}
                columns |= {column: cells[column].to_numpy() for column in _OF_A_CELL}
                tables.append(pd.DataFrame(columns | {"full_load_hours": output.full_load_hours}))
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()
