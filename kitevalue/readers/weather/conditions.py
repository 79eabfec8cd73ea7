"""The temperature or the gusts that weather files hold beside their wind."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np
import xarray as xr

from kitevalue.errors import InputError
from kitevalue.readers.table import name_key
from kitevalue.readers.time.timestamps import row_times
from kitevalue.readers.weather.archive import Block
from kitevalue.readers.weather.columns import column_values
from kitevalue.readers.weather.finding import find_files
from kitevalue.readers.weather.grid import WindGrid
from kitevalue.readers.weather.height_levels import candidates
from kitevalue.readers.weather.places import chosen_cell
from kitevalue.readers.weather.site_tables import described_table
from kitevalue.readers.weather.sources import (
    Evidence,
    Source,
    source_of_column,
    spelt_as_in_file,
    with_entries,
)
from kitevalue.readers.weather.variables import DENSITY_HEIGHT_M, Gap, variables_key
from kitevalue.runtime.notes import Notes
from kitevalue.schema.resources import WindGridFile, WindSite
from kitevalue.schema.weather import Variable

Condition = Literal["temperature", "gust"]

_GUST = re.compile(r"(?:(?:wind_?)?speed_(?:of_)?|wind_?)?gusts?(?:_speed)?")
# The names of ECMWF and of MERRA-2, each with its height.
_SHORT_NAMES = {
    "temperature": dict.fromkeys(("t2m", "2t", "2m_temperature"), 2.0),
    "gust": dict.fromkeys(("i10fg", "fg10", "10fg", "instantaneous_10m_wind_gust"), 10.0),
}
_EXAMPLES = {"temperature": "{quantity: temperature, unit: degC}", "gust": "{quantity: gust}"}
_VALUES_AT_ONCE = 1_000_000


class NoConditionError(InputError):
    """The files do not hold that quantity."""


def read_condition(
    path: Path,
    entry: WindSite | WindGridFile,
    condition: Condition,
    places_deg: np.ndarray | None = None,
) -> xr.Dataset:
    """Read `value` over (time, cell), in K or m/s. `attrs["column"]` says what was read.

    A grid is read at the cells whose latitudes and longitudes are the rows of `places_deg`. Of
    several heights, the nearest to flight is taken. The wind's reader has told of the files.
    """
    files, gaps = find_files(path), list[Gap]()
    if isinstance(entry, WindSite) and "table" in files.values():
        parts = [_from_table(file, entry, condition, gaps) for file in files]
        series = xr.concat(parts, "time").sortby("time")
    else:
        grid = WindGrid(path, files, entry, entry, Notes())
        if isinstance(entry, WindSite):
            cells = [chosen_cell(grid.places, entry, path, Notes())]
        else:
            assert places_deg is not None
            centres = zip(grid.latitude_deg, grid.longitude_deg, strict=True)
            numbers = {centre: number for number, centre in enumerate(centres)}
            cells = [numbers[tuple(place)] for place in places_deg]
        series = _from_grid(grid, np.array(cells), condition, gaps)
    impossible = next((gap for gap in gaps if gap.impossible), None)
    if impossible and not entry.fill:
        raise InputError(f"{impossible.text}; {impossible.fix or 'correct it, or add `fill`'}")
    if series["value"].isnull().all():
        raise NoConditionError(f"{path}: '{series.attrs['column']}' holds no values")
    return series


def _from_table(path: Path, site: WindSite, condition: Condition, gaps: list[Gap]) -> xr.Dataset:
    described = described_table(path, site, site, Notes())
    reading = described.reading
    table = replace(described.table, missing_values=reading.missing_values)
    entries = spelt_as_in_file(site.variables, list(table.cells.columns), path)
    if names := [name for name, entry in entries.items() if entry.quantity == "time"]:
        reading = reading.model_copy(update={"time_column": names[0]})
    recognised = {name: source_of_column(name) for name in table.cells.columns}
    sources = with_entries(recognised, described.variables, entries, path)
    source = _chosen(sources, entries, condition, path)
    times = row_times(table, reading)
    values = column_values(table, source, gaps)[:, None]
    series = xr.Dataset({"value": (("time", "cell"), values)}, {"time": times.starts})
    zone = times.zone or described.zone or ""
    return series.isel(time=~np.isnat(times.starts)).assign_attrs(
        column=source.name, time_zone=zone
    )


def _from_grid(
    grid: WindGrid, cells: np.ndarray, condition: Condition, gaps: list[Gap]
) -> xr.Dataset:
    archive, wind = grid.layout.archive, grid.layout.wind
    sources = dict.fromkeys(archive.names) | candidates(archive)[1]
    for name in list(sources):
        attributes = archive.arrays(name)[0].attrs
        if condition == "gust" and attributes.get("standard_name") == "wind_speed_of_gust":
            sources[name] = Source(name, "gust", (), None, Evidence.STANDARD_NAME)
    source = _chosen(sources, archive.entries, condition, archive.origin)
    field = archive.field_of([source], wind)
    if field.level_kind == "pressure":
        raise NoConditionError(
            f"{archive.origin}: {source.name} is on pressure levels, which may be under the "
            "ground; add the temperature at 2 m (t2m)"
        )
    # Model levels are numbered from the top, so the last is next to the ground.
    is_by_height = field.level_kind == "height"
    level = np.abs(field.levels - DENSITY_HEIGHT_M).argmin() if is_by_height else -1
    parts = []
    for times in np.array_split(wind.times, -(-len(wind.times) * len(cells) // _VALUES_AT_ONCE)):
        archive.close_outside(times)
        parts.append(field.read(Block(cells, times, gaps), field.levels[[level]])[..., 0].T)
    values = {"value": (("time", "cell"), np.concatenate(parts))}
    return xr.Dataset(values, {"time": grid.times}, {"column": source.name})


def _chosen(
    sources: Mapping[str, Source | None],
    entries: Mapping[str, Variable],
    condition: Condition,
    origin: object,
) -> Source:
    """Choose what the user names, or else what is nearest to the height of flight."""
    found = []
    for name in dict.fromkeys([*sources, *entries]):
        entry, source = entries.get(name, Variable()), _recognised(name, condition)
        if (known := sources.get(name)) and known.quantity == condition:
            source = known
        if entry.quantity == condition:
            source = replace(
                source or Source(name, "", (), None, Evidence.USER), evidence=Evidence.USER
            )
        if source and entry.quantity in (None, condition):
            found.append(
                replace(
                    source,
                    quantity="speed" if condition == "gust" else condition,  # for units and range
                    heights_m=source.heights_m if entry.height_m is None else (entry.height_m,),
                    unit=entry.unit or source.unit,
                )
            )
    if not found:
        fix = variables_key({"NAME": _EXAMPLES[condition]})
        raise NoConditionError(
            f"{origin} has no {condition} among {', '.join(list(sources)[:12])}; if one of them "
            f"is that, say so with {fix}"
        )

    def rank(source: Source) -> tuple[bool, float]:
        distances_m = [abs(height_m - DENSITY_HEIGHT_M) for height_m in source.heights_m]
        return source.evidence != Evidence.USER, min(distances_m, default=np.inf)

    best, *others = sorted(found, key=rank)
    if others and rank(others[0]) == rank(best):
        raise InputError(
            f"{origin}: both '{best.name}' and '{others[0].name}' may give the {condition}; "
            f"name one, like {variables_key({best.name: condition})}"
        )
    return best


def _recognised(name: str, condition: Condition) -> Source | None:
    key = name_key(name)
    if height_m := _SHORT_NAMES[condition].get(key):
        return Source(name, condition, (height_m,), None, Evidence.FORMAT)
    # A gust's height and unit are written as those of a mean speed are.
    if condition == "gust" and _GUST.search(key):
        source = source_of_column(_GUST.sub("speed", key))
        return replace(source, name=name) if source and source.quantity == "speed" else None
    return None
