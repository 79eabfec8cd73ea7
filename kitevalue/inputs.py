"""Everything that a scenario names, read, checked and laid on the model's steps. Solves nothing."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from awe_profiles import solar
from awe_profiles.flyer import Flyer
from awe_profiles.turbine import Turbine
from kitevalue.errors import InputError
from kitevalue.farms.coupling import load_named_farm
from kitevalue.farms.inputs import FarmInputs
from kitevalue.input_files import InputFiles
from kitevalue.readers.document import read_document
from kitevalue.readers.series import SOLAR_WEATHER
from kitevalue.scenario import ScenarioFile, load_scenario, locate
from kitevalue.schema import (
    AwePlant,
    Column,
    Scenario,
    SolarResource,
    SolarSite,
    TurbinePlant,
    WindPlant,
)
from kitevalue.timeline import HOUR, Timeline, with_ends
from kitevalue.unit_files import read_wing

_MOST_LIGHT_AT_NIGHT = 0.01


@dataclass(frozen=True)
class Inputs:
    source: ScenarioFile
    timeline: Timeline
    series: xr.Dataset  # as `PowerSystem` takes it, but for wind that must still be computed
    site_winds: list[xr.Dataset]  # at their own steps
    wings: dict[str, Flyer]  # by technology
    turbines: dict[str, Turbine]
    farms: dict[str, FarmInputs]
    hashes: dict[str, str]

    @property
    def scenario(self) -> Scenario:
        return self.source.scenario


def load_inputs(name_or_path: str | Path, overrides: Mapping[str, Any]) -> Inputs:
    source = load_scenario(name_or_path, overrides)
    document, scenario, region = source.document, source.scenario, source.scenario.region
    files = InputFiles(document.path.parent)
    for path in filter(None, (document.path, source.cost_set_path)):
        files.record(path)

    def unit_file(name: str, kind: str, unit: str) -> Path:
        return files.record(locate(document, ["technologies", name, kind], kind, unit))

    wings = {
        name: read_wing(unit_file(name, "wing", plant.wing), files)
        for name, plant in scenario.plants(AwePlant).items()
        if plant.wing is not None
    }
    turbines = {
        name: read_document(unit_file(name, "turbine", plant.turbine), Turbine)
        for name, plant in scenario.plants(TurbinePlant).items()
    }
    farms = {
        name: load_named_farm(source, name, plant.farm, wings.get(name))
        for name, plant in scenario.plants(AwePlant).items()
        if plant.farm is not None
    }
    for farm in farms.values():
        files.hashes |= farm.hashes

    timeline = _timeline(source, files)
    series = xr.Dataset(
        {"duration_hours": ("time", timeline.duration_hours)}, {"time": timeline.edges[:-1]}
    )
    series["demand_mw"] = ("time", _power_mw(files, timeline, region.demand))
    if not series["demand_mw"].any():
        raise InputError(f"{files.path(region.demand.file)}: demand is zero throughout; give MW")
    if region.hydro:
        inflow = _power_mw(files, timeline, region.hydro.inflow, may_be_coarser=True)
        series["inflow_mw"] = ("time", inflow)
    if region.solar:
        factor, idle = _solar(files, timeline, region.solar)
        series = series.assign(solar_factor=("time", factor), solar_idle_share=("time", idle))

    winds = []
    if scenario.plants(WindPlant) and region.wind:
        sites = region.wind.sites
        winds = [timeline.crop(files.wind(site.file), files.path(site.file)) for site in sites]
    elif scenario.plants(WindPlant):
        series = series.assign(_own_classes(scenario, files, timeline))
    return Inputs(source, timeline, series, winds, wings, turbines, farms, files.hashes)


def _timeline(source: ScenarioFile, files: InputFiles) -> Timeline:
    """By default the span and the step of the demand."""
    time, column = source.scenario.time, source.scenario.region.demand
    demand = with_ends(files.series(column.file, {}), files.path(column.file))
    starts, ends = demand["time"].to_numpy(), demand["end"].to_numpy()
    start = starts[0] if time.start is None else np.datetime64(time.start)
    end = ends[-1] if time.end is None else np.datetime64(time.end)
    if start >= end:
        raise source.document.error(["time"], f"the start ({start}) must be before the end ({end})")
    return Timeline.spanning(start, end, time.step_hours or (ends[0] - starts[0]) / HOUR)


def _power_mw(
    files: InputFiles, timeline: Timeline, column: Column, may_be_coarser: bool = False
) -> np.ndarray:
    series = files.series(column.file, {column.column: (0, 1e7)})
    series = timeline.crop(series, files.path(column.file), may_be_coarser)
    return timeline.average(series[column.column].to_numpy(), series)


def _own_profile(files: InputFiles, timeline: Timeline, file: str, column: str) -> np.ndarray:
    series = timeline.crop(files.series(file, {column: (0, 1)}), files.path(file))
    return _factor_and_idle(timeline, series[column].to_numpy(), series)


def _factor_and_idle(timeline: Timeline, factor: np.ndarray, series: xr.Dataset) -> np.ndarray:
    """The mean factor in each step, and the part of the step at zero, which the mean would hide."""
    return np.array([timeline.average(values, series) for values in (factor, factor == 0)])


def _solar(files: InputFiles, timeline: Timeline, resource: SolarResource) -> np.ndarray:
    if resource.file is not None and resource.column is not None:
        return _own_profile(files, timeline, resource.file, resource.column)
    efficiency = resource.system_efficiency
    return np.mean([_solar_site(files, timeline, site, efficiency) for site in resource.sites], 0)


def _solar_site(
    files: InputFiles, timeline: Timeline, site: SolarSite, efficiency: float
) -> np.ndarray:
    path = files.path(site.file)
    weather = timeline.crop(files.series(site.file, SOLAR_WEATHER), path)
    if (weather["end"] - weather["time"]).max() > HOUR:
        raise InputError(
            f"{path}: steps of over an hour hide where the sun is; give hourly weather, or a "
            "capacity factor"
        )
    sun = solar.sun_position(weather, site.latitude_deg, site.longitude_deg)
    if (dark := solar.light_at_night(weather, sun)) > _MOST_LIGHT_AT_NIGHT:
        raise InputError(
            f"{path}: {dark:.0%} of the sunlight falls at night; check latitude_deg and "
            "longitude_deg, and give times in UTC, each the start of its step"
        )
    tilt_deg = solar.best_tilt_deg(site.latitude_deg) if site.tilt_deg is None else site.tilt_deg
    equator_deg = 180 if site.latitude_deg >= 0 else 0
    azimuth_deg = equator_deg if site.azimuth_deg is None else site.azimuth_deg
    factor = solar.solar_factor(weather, sun, tilt_deg, azimuth_deg, efficiency)
    return _factor_and_idle(timeline, factor, weather)


def _own_classes(scenario: Scenario, files: InputFiles, timeline: Timeline) -> xr.Dataset:
    names, classes = list(scenario.plants(WindPlant)), scenario.region.wind_classes
    shape = (len(names), len(classes), len(timeline.duration_hours))
    factor, idle = np.empty(shape), np.empty(shape)
    for place in np.ndindex(shape[:2]):
        column = classes[place[1]].profiles[names[place[0]]]
        factor[place], idle[place] = _own_profile(files, timeline, column.file, column.column)
    for name, own in zip(names, factor, strict=True):
        if not own.any():
            column = classes[0].profiles[name]
            raise InputError(
                f"{files.path(column.file)}, column '{column.column}': '{name}' generates nothing "
                f"from {timeline}; name another column, or drop the technology"
            )
    dimensions = ("wind_technology", "wind_class", "time")
    return xr.Dataset(
        {
            "wind_factor": (dimensions, factor),
            "idle_share": (dimensions, idle),
            "area_km2": ("wind_class", [wind_class.area_km2 for wind_class in classes]),
        },
        {"wind_technology": names, "wind_class": np.arange(len(classes)) + 1},
    )
