"""A region's wind from weather: sites and grids as cells, each with its land and its mean speed."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr
from shapely.geometry.base import BaseGeometry

from awe_profiles.wind.series import wind_dataset
from awe_profiles.wind.vertical import speed_at
from awe_profiles.wind_classes import class_numbers
from kitevalue.errors import InputError
from kitevalue.inputs.files import InputFiles
from kitevalue.inputs.outlines import open_land, require_apart
from kitevalue.inputs.scenario import ScenarioFile
from kitevalue.inputs.time.alignment import align_to_timeline, selected_rows
from kitevalue.inputs.time.spans import HOUR, edges
from kitevalue.inputs.time.timeline import Timeline
from kitevalue.inputs.wind_bias import corrected
from kitevalue.readers.weather.grid import WindGrid
from kitevalue.readers.weather.opening import (
    complete_steps,
    open_grid,
    read_site,
    warn_of_impossible,
)
from kitevalue.readers.weather.variables import Gap
from kitevalue.schema.resources import Area, WindGridFile, WindResource, WindSite
from kitevalue.schema.scenario import WindPlant
from system_model.technologies import PLACEMENTS, of_kind

_PROFILES_A_BLOCK, _SAMPLED_PROFILES = 100_000, 3000
# These keys do not change the wind that is read, so they stay out of its key in the cache.
_LAND_KEYS = {*Area.model_fields, "file", "note", "available_share"}
_LAND_KEYS |= {"speed_scale", "mean_speed_100m_m_per_s"}  # which apply after it is read


@dataclass(frozen=True)
class Weather:
    """The wind of one site or grid. The steps of its file that are used are numbered from 0."""

    entry: WindSite | WindGridFile
    cells: xr.Dataset  # those of `area_parameters`, the mean speed, and a grid's places
    rows: xr.Dataset  # those that cover the study: `time`, `end`, and the file's `step`
    heights_m: np.ndarray
    has_air_density: bool
    blocks: Callable[[], Iterator[tuple[slice, xr.Dataset]]]  # steps, over (cell, time, height)
    key: object  # all that the wind depends on, by content
    sample: xr.Dataset  # profiles at random over its land and time, in the order of time
    whole_file_speeds: Callable[[], np.ndarray]  # each cell's mean at 100 m, whatever the study
    land: BaseGeometry | None = None  # of a grid, in degrees
    mixes: np.ndarray | None = None  # in a network, the shares of its cells that buses have
    speed_scale: float = 1.0  # the correction that its speeds have had, and that its gusts need


def area_parameters(areas: Sequence[Area], dimension: str) -> xr.Dataset:
    return xr.Dataset(
        {
            "area_km2": (dimension, [area.area_km2 for area in areas]),
            "offshore": (dimension, [float(PLACEMENTS.index(area.placement)) for area in areas]),
            "connection_eur_per_kw": (dimension, [area.connection_eur_per_kw for area in areas]),
        }
    )


def read_weather(
    source: ScenarioFile, files: InputFiles, timeline: Timeline, name: str
) -> list[Weather]:
    """Read the sites and grids on which a technology may stand, and number their classes."""
    resource, weather = source.scenario.regions[name].wind, []
    plants = of_kind(source.scenario.plants_in(name), WindPlant)
    if resource and (used := {plant.placement for plant in plants.values()}):
        weather = [
            read_site_weather(site, files, timeline)
            for site in resource.sites
            if site.placement in used
        ]
        grids = [_grid(grid, files, timeline) for grid in resource.grids if grid.placement in used]
        require_apart([grid.land for grid in grids if grid.land], name, source.document)
        weather = _classified([_corrected(one, files) for one in weather + grids], resource)
    for technology, plant in plants.items():
        if plant.existing_by_class_mw:
            _require_one_capacity_a_class(source, name, technology, plant, weather)
    return weather


def _corrected(weather: Weather, files: InputFiles) -> Weather:
    entry, areas_km2 = weather.entry, weather.cells["area_km2"].to_numpy()
    name = entry.name if isinstance(entry, WindSite) else None
    subject = f"{name} in {entry.file}" if name else entry.file
    return corrected([weather], [areas_km2], entry, subject, files)[0]


def all_cells(weather: Sequence[Weather]) -> xr.Dataset:
    return xr.concat([site.cells for site in weather], "cell")


def _classified(weather: list[Weather], resource: WindResource) -> list[Weather]:
    """Give each cell its `wind_class`. The classes on land come first, then those at sea."""
    cells = all_cells(weather)
    numbers = np.zeros(cells.sizes["cell"], int)
    for placement in np.unique(cells["offshore"]):
        among = cells["offshore"].to_numpy() == placement
        numbers[among] = numbers.max() + class_numbers(
            cells.isel(cell=among), resource.classes, resource.class_limits_m_per_s
        )
    parts = np.split(numbers, np.cumsum([site.cells.sizes["cell"] for site in weather])[:-1])
    return [
        replace(site, cells=site.cells.assign(wind_class=("cell", part)))
        for site, part in zip(weather, parts, strict=True)
    ]


def read_site_weather(site: WindSite, files: InputFiles, timeline: Timeline) -> Weather:
    path, options = files.path(site.file), site.model_dump(exclude=_LAND_KEYS)

    def read() -> tuple[xr.Dataset, float, list[str]]:
        wind = read_site(path, site, site, files.notes)
        hashes = files.record_all(path, wind.attrs["paths"])
        wind = align_to_timeline(wind, site, files, timeline)
        return wind, float(speed_at(wind, 100).mean()), hashes

    wind, speed, hashes = files.cache.get_or_compute("site", (path, options, timeline.key), read)
    steps = wind.sizes["time"]

    def blocks() -> Iterator[tuple[slice, xr.Dataset]]:
        whole = wind.reset_coords(drop=True).expand_dims("cell").transpose("cell", "time", ...)
        for start in range(0, steps, _PROFILES_A_BLOCK):
            block = slice(start, min(start + _PROFILES_A_BLOCK, steps))
            yield block, whole.isel(time=block)

    def whole_file_speeds() -> np.ndarray:
        rows = selected_rows(read_site(path, site, site, files.notes), site, files)
        return np.divide(*_time_sums(_speeds(rows), rows))

    places = {"speed_100m_m_per_s": speed, "latitude_deg": np.nan, "longitude_deg": np.nan}
    places["speed_200m_m_per_s"] = float(speed_at(wind, 200).mean())
    cell = {name: ("cell", [value]) for name, value in places.items()}
    return Weather(
        site,
        area_parameters([site], "cell").assign(cell),
        xr.Dataset({"step": ("time", np.arange(steps))}, wind["time"].coords),
        wind["height"].to_numpy(),
        "air_density" in wind,
        blocks,
        (hashes, options, timeline.key),
        _sampled(wind.expand_dims("cell"), np.ones(1), part=1, seed=0),
        lambda: files.cache.get_or_compute("whole site", (path, options), whole_file_speeds),
    )


def _grid(entry: WindGridFile, files: InputFiles, timeline: Timeline) -> Weather:
    path, options = files.path(entry.file), entry.model_dump(exclude=_LAND_KEYS)
    weather = files.cache.get_or_compute(
        "grid",
        (files.folder, path, options, timeline.key),
        lambda: _whole_grid(entry, files, timeline),
    )
    ones = xr.ones_like(weather.cells["area_km2"])
    cells = weather.cells.assign(
        area_km2=entry.available_share * weather.cells["area_km2"],
        offshore=ones * PLACEMENTS.index(entry.placement),
        connection_eur_per_kw=ones * entry.connection_eur_per_kw,
    )
    return replace(weather, entry=entry, cells=cells)


def _whole_grid(entry: WindGridFile, files: InputFiles, timeline: Timeline) -> Weather:
    grid = open_grid(files.path(entry.file), entry, files.notes, entry)
    areas_km2, land = open_land(grid, entry, files)
    return replace(read_cells(grid, areas_km2, entry, files, timeline), land=land)


def read_cells(
    grid: WindGrid,
    areas_km2: np.ndarray,
    entry: WindGridFile,
    files: InputFiles,
    timeline: Timeline,
) -> Weather:
    """Read the cells that have an area once, which checks every value and gives the mean speeds."""
    path, numbers = files.path(entry.file), np.flatnonzero(areas_km2)
    all_steps = xr.Dataset({"step": ("time", np.arange(len(grid.times)))}, {"time": grid.times})
    in_file = all_steps.where(_complete_steps(grid, numbers, files)) if entry.fill else all_steps
    rows = align_to_timeline(in_file, entry, files, timeline)
    if (rows["step"] % 1).any():
        raise InputError(
            f"{path}: a grid is never interpolated in time; give even steps, and "
            "fill missing ones with `method: nearest_day`"
        )
    used, steps, uses = np.unique(rows["step"].astype(int), return_inverse=True, return_counts=True)

    def blocks() -> Iterator[tuple[slice, xr.Dataset]]:
        length = max(_PROFILES_A_BLOCK // len(numbers), 1)
        for run in np.split(np.arange(len(used)), np.flatnonzero(np.diff(used) > 1) + 1):
            for start in run[::length].tolist():
                stop = min(start + length, int(run[-1]) + 1)
                wind = grid.read(numbers, slice(used[start], used[stop - 1] + 1))
                yield slice(start, stop), wind.transpose("cell", "time", ...)

    speeds, has_air_density, samples = np.zeros(len(numbers)), False, []
    speeds_200m = np.zeros(len(numbers))
    for block, wind in blocks():
        speeds += _speeds(wind) @ uses[block] / uses.sum()
        speeds_200m += _speeds(wind, 200) @ uses[block] / uses.sum()
        has_air_density = "air_density" in wind
        part = wind.sizes["time"] / len(used)
        samples.append(_sampled(wind, areas_km2[numbers], part, seed=block.start))
    cells = {
        "area_km2": areas_km2[numbers],
        "speed_100m_m_per_s": speeds,
        "speed_200m_m_per_s": speeds_200m,
        "latitude_deg": grid.latitude_deg[numbers],
        "longitude_deg": grid.longitude_deg[numbers],
    }
    options = entry.model_dump(exclude=_LAND_KEYS | {"outline", "exclusions"})
    hashes = files.record_all(path, grid.paths)
    return Weather(
        entry,
        xr.Dataset({name: ("cell", values) for name, values in cells.items()}),
        rows.assign(step=("time", steps)),
        grid.heights_m,
        has_air_density,
        blocks,
        (hashes, options, numbers.tolist(), timeline.key),
        xr.concat(samples, "time"),
        lambda: files.cache.get_or_compute(
            "whole grid",
            (hashes, options, numbers.tolist()),
            lambda: _whole_grid_speeds(grid, numbers, selected_rows(all_steps, entry, files)),
        ),
    )


def _speeds(wind: xr.Dataset, height_m: float = 100) -> np.ndarray:
    """Find the speed at a height over (cell, time). It is NaN where a level is missing."""
    heights_m = wind["height"].to_numpy()
    u, v = (wind[name].transpose(..., "time", "height").data for name in "uv")
    u, v = u.reshape(-1, len(heights_m)), v.reshape(-1, len(heights_m))
    is_known, speeds = np.isfinite(u + v).all(axis=1), np.full(len(u), np.nan)
    known = wind_dataset(np.arange(is_known.sum()), heights_m, u[is_known], v[is_known])
    speeds[is_known] = speed_at(known, height_m)
    return speeds.reshape(-1, wind.sizes["time"])


def _time_sums(speeds: np.ndarray, rows: xr.Dataset) -> np.ndarray:
    """Sum each cell's known speeds by their hours, and those hours."""
    starts, ends = edges(rows)
    return np.array([np.nan_to_num(speeds), np.isfinite(speeds)]) @ ((ends - starts) / HOUR)


def _whole_grid_speeds(grid: WindGrid, cells: np.ndarray, rows: xr.Dataset) -> np.ndarray:
    length, sums = max(_PROFILES_A_BLOCK // len(cells), 1), np.zeros((2, len(cells)))
    for start in range(0, rows.sizes["time"], length):
        block = rows.isel(time=slice(start, start + length))
        steps = block["step"].to_numpy().astype(int)
        wind = grid.read(cells, slice(steps[0], steps[-1] + 1), [])
        sums += _time_sums(_speeds(wind)[:, steps - steps[0]], block)
    return sums[0] / sums[1]


def _complete_steps(grid: WindGrid, cells: np.ndarray, files: InputFiles) -> xr.DataArray:
    """Find the steps at which no cell has a missing or impossible value."""
    length, complete = max(_PROFILES_A_BLOCK // len(cells), 1), []
    for start in range(0, len(grid.times), length):
        gaps: list[Gap] = []
        wind = grid.read(cells, slice(start, start + length), gaps)
        complete.append(complete_steps(wind))
        warn_of_impossible(gaps, files.notes)
    return xr.concat(complete, "time")


def _sampled(wind: xr.Dataset, areas_km2: np.ndarray, part: float, seed: int) -> xr.Dataset:
    """Draw profiles, weighted by area, from a wind that covers this `part` of all the steps."""
    steps = wind.sizes["time"]
    count = min(math.ceil(part * _SAMPLED_PROFILES), steps * len(areas_km2))
    random = np.random.default_rng(seed)
    times = np.sort(random.choice(steps, count, replace=count > steps))
    cells = random.choice(len(areas_km2), count, p=areas_km2 / areas_km2.sum())
    picked = {
        name: values.transpose("cell", "time", ...).to_numpy()[cells, times]
        for name, values in wind.items()
        if name in ("u", "v", "air_density")
    }
    return wind_dataset(
        np.arange(count), wind["height"], picked["u"], picked["v"], picked.get("air_density")
    )


def _require_one_capacity_a_class(
    source: ScenarioFile, region: str, name: str, plant: WindPlant, weather: list[Weather]
) -> None:
    given = source.scenario.regions[region].wind_classes
    count = sum(area.placement == plant.placement for area in given)
    if weather:
        cells = all_cells([site for site in weather if site.entry.placement == plant.placement])
        count = len(np.unique(cells["wind_class"]))
    if len(plant.existing_by_class_mw) != count:
        raise source.document.error(
            [*source.scenario.keys_of(name, region), "existing_by_class_mw"],
            f"{region} has {count} {plant.placement} classes; give one figure for each",
        )
