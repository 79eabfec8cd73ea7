"""The wind of one table, from the columns that its format, the user or their names identify."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from awe_profiles.wind.series import components, wind_dataset
from kitevalue.readers.table import Table, name_key, read_table
from kitevalue.readers.time.columns import stamp_texts, time_columns
from kitevalue.readers.time.timestamps import RowTimes, row_times, skipped_time
from kitevalue.readers.weather.places import UNKNOWN_PLACE, Places
from kitevalue.readers.weather.sources import (
    Evidence,
    Source,
    air_density,
    chosen_sources,
    is_statistic,
    nearest_vanes,
    proposed_entry,
    source_of_column,
    spelt_as_in_file,
    with_entries,
)
from kitevalue.readers.weather.variables import (
    DENSITY_HEIGHT_M,
    QUANTITIES,
    Gap,
    screened,
    variables_key,
)
from kitevalue.runtime.notes import Notes
from kitevalue.schema.reading import Reading
from kitevalue.schema.weather import SiteOptions, Variable

NUMBER = r"-?\d+(?:\.\d+)?"
Chosen = Mapping[str, list[Source]]

# To pass over such a name in silence would lose a level or the veer.
_NEAR_MISS = re.compile(r"(?:wind_?)?(?:(?P<direction>dir|direction|wd)|speed|ws)_?\d.*")
_WESTERLY_DEG = 270


@dataclass(frozen=True)
class WindFile:
    """A file whose format is not yet known, with the user's keys. Each format looks at it."""

    path: Path
    opening: str  # its first lines
    header_line: int | None  # if a format's `HEADER` finds it
    options: SiteOptions
    reading: Reading
    notes: Notes

    @cached_property
    def table(self) -> Table:
        defaults = Reading(header_line=self.header_line)
        return read_table(self.path, self.reading.with_defaults(defaults))


@dataclass(frozen=True)
class WindTable:
    """A table with all that its format says of it, in the keys that a user would write."""

    name: str  # of the format
    table: Table
    reading: Reading  # the user's keys over the format's
    variables: Mapping[str, Variable] = field(default_factory=dict)
    place: Places = UNKNOWN_PLACE
    zone: str | None = None  # of its clock, unless the table or the user names another
    # A WindCube's X and Y point to where the wind comes from, and may have several rows a time.
    has_lidar_components: bool = False


def offset_zone(offset_hours: float) -> str:
    hours, minutes = divmod(round(60 * abs(offset_hours)), 60)
    return f"UTC{'-' if offset_hours < 0 else '+'}{hours}:{minutes:02}"


def signed_degrees(number: str, hemisphere: str) -> float:
    return float(number.replace(",", ".")) * (-1 if hemisphere in ("S", "W") else 1)


def tabled_wind(
    described: WindTable, variables: Mapping[str, Variable], notes: Notes, gaps: list[Gap]
) -> xr.Dataset:
    """Read `u` and `v` over (time, height), and any `air_density`. An unknown height is NaN.

    The attributes are `time_zone`, which is empty if it is unknown, and `quantities`.
    """
    reading = described.reading
    table = replace(described.table, missing_values=reading.missing_values)
    entries = spelt_as_in_file(variables, list(table.cells.columns), table.path)
    if names := [name for name, entry in entries.items() if entry.quantity == "time"]:
        reading = reading.model_copy(update={"time_column": names[0]})
    described = replace(described, table=table, reading=reading)
    chosen = _chosen(described, entries, notes)
    heights = [name for name, entry in entries.items() if entry.quantity == "height"]
    heights += [name for name in table.cells if name_key(name) in ("height", "height_m")]
    if not heights or (chosen.get("u") or chosen["speed"])[0].heights_m:
        return _wind(described, chosen, notes, gaps)
    unit = entries.get(heights[0], Variable()).unit
    factor, _ = QUANTITIES["height"].required_conversion(unit, heights[0], str(table.path))
    return _by_rows(described, chosen, factor * table.numbers(heights[0], 0.1), notes, gaps)


def _chosen(described: WindTable, entries: Mapping[str, Variable], notes: Notes) -> Chosen:
    table = described.table
    recognised = {name: source_of_column(name) for name in table.cells.columns}
    sources = with_entries(recognised, described.variables, entries, table.path)
    unclear = {
        name: proposed_entry(name, "direction" if match["direction"] else "speed")
        for name, source in sources.items()
        if not (source or is_statistic(name)) and (match := _NEAR_MISS.fullmatch(name_key(name)))
    }
    if unclear and not any(source and source.is_stated for source in sources.values()):
        raise table.error(
            f"this looks like a wind column; say what it is, like {variables_key(unclear)}, or "
            f"leave it out with {variables_key(dict.fromkeys(unclear, 'ignore'))}",
            column=next(iter(unclear)),
        )
    if unclear:
        notes.warn(f"{table.path}: {', '.join(unclear)} look like wind, and are not used.")
    if not (chosen := chosen_sources(sources, table.path, notes, prefer="speed")):
        example = {str(table.cells.columns[-1]): "{quantity: speed, height_m: 100, unit: m/s}"}
        raise table.error(
            f"no wind columns among {', '.join(table.cells.columns[:12])}; name them like "
            f"speed_100m and direction_100m, or say what each is, like {variables_key(example)}; "
            "if these are not its columns, give `header_line`"
        )
    if "u" in chosen:
        eastward, northward = ({source.heights_m for source in chosen[name]} for name in "uv")
        unpaired, both = eastward ^ northward, chosen["u"] + chosen["v"]
        if lone := [source.name for source in both if source.heights_m in unpaired]:
            raise table.error(
                "u and v are not both given at this height; leave it out with "
                + variables_key(dict.fromkeys(lone, "ignore")),
                column=lone[0],
            )
    return chosen


def _by_rows(
    described: WindTable, chosen: Chosen, heights_m: np.ndarray, notes: Notes, gaps: list[Gap]
) -> xr.Dataset:
    """Read a table that has a row for each time and height."""
    table, levels = described.table, {}
    for height_m, cells in table.cells.groupby(heights_m):
        wind = _wind(replace(described, table=replace(table, cells=cells)), chosen, notes, gaps)
        levels[height_m] = wind.assign_coords(height=[height_m])
    joined = xr.concat([wind[["u", "v"]] for wind in levels.values()], "height", join="outer")
    for height_m, wind in levels.items():
        if (absent := np.setdiff1d(joined["time"], wind["time"])).size:
            gaps.append(Gap(f"{table.path}: no row gives {height_m:g} m at {absent[0]}"))
    nearest = levels[min(levels, key=lambda height_m: abs(height_m - DENSITY_HEIGHT_M))]
    if "air_density" in nearest:
        joined["air_density"] = nearest["air_density"]
    return joined


def _wind(described: WindTable, chosen: Chosen, notes: Notes, gaps: list[Gap]) -> xr.Dataset:
    table = described.table
    is_of_lidar = described.has_lidar_components and "u" in chosen
    if "u" in chosen:
        (heights_m, u), (_, v) = (_levels(table, chosen[name], notes, gaps) for name in "uv")
        if is_of_lidar and chosen["u"][0].evidence == Evidence.FORMAT:
            u, v = -u, -v
    else:
        heights_m, speed = _levels(table, chosen["speed"], notes, gaps)
        direction_deg = np.array(_WESTERLY_DEG)
        if "direction" in chosen:
            vanes_m, direction_deg = _levels(table, chosen["direction"], notes, gaps)
            direction_deg = direction_deg[:, nearest_vanes(heights_m, vanes_m, table.path, notes)]
        u, v = components(speed, direction_deg)
    density = air_density(chosen, lambda source, _: column_values(table, source, gaps))
    times = _times(described, is_of_lidar, notes)
    notes.include(table.notes)
    if (skipped := np.isnat(times.starts)).any() and not described.reading.skipped_hour:
        raise skipped_time(table, times, skipped, "add `skipped_hour: drop`, or delete its rows")
    wind = wind_dataset(times.starts, heights_m, u, v, density).isel(time=~skipped)
    if wind.indexes["time"].has_duplicates:
        wind = wind.groupby("time").mean()
    zone = times.zone or described.zone or ""
    return wind.assign_attrs(time_zone=zone, quantities=sorted(chosen))


def _times(described: WindTable, may_repeat: bool, notes: Notes) -> RowTimes:
    table, reading = described.table, described.reading
    if not may_repeat:
        return row_times(table, reading)
    # The lidar starts a new file now and then, which gives that hour two part means.
    stamps = stamp_texts(table, time_columns(table, reading.time_column))
    if (repeated := stamps.duplicated()).any():
        notes.warn(
            f"{table.path}: {stamps[repeated].nunique()} times have more than one row, the first "
            f"being {stamps[repeated].iloc[0]}; the mean of their rows is used."
        )
    times = row_times(replace(table, cells=table.cells[~repeated]), reading)
    return replace(times, starts=times.starts[stamps.factorize()[0]], ends=None)


def _levels(
    table: Table, sources: list[Source], notes: Notes, gaps: list[Gap]
) -> tuple[np.ndarray, np.ndarray]:
    """Read one quantity over (time, height). Sensors that share a height are averaged."""
    heights_m, levels = sorted({source.heights_m for source in sources}), []
    for height_m in heights_m:
        sensors = [source for source in sources if source.heights_m == height_m]
        values = np.array([column_values(table, source, gaps) for source in sensors])
        if len(sensors) == 1:
            levels.append(values[0])
            continue
        names = " and ".join(source.name for source in sensors)
        notes.assume(f"{table.path}: {names} share a height, so their mean is used.")
        if sensors[0].quantity == "direction":
            angles = pd.DataFrame(np.radians(values))
            levels.append(np.degrees(np.arctan2(np.sin(angles).mean(), np.cos(angles).mean())))
        else:
            levels.append(pd.DataFrame(values).mean())
    levels_m = [height_m[0] if height_m else np.nan for height_m in heights_m]
    return np.array(levels_m), np.column_stack(levels)


def column_values(table: Table, source: Source, gaps: list[Gap]) -> np.ndarray:
    name = source.name
    conversion = source.conversion(source.unit, f"{table.path}, column '{name}'")
    values = table.numbers(name, gaps=True)[None, :, None]

    def place(index: tuple[int, ...]) -> str:
        return f"{table.path}, line {table.cells.index[index[1]]}, column '{name}': the value"

    return screened(values, conversion, QUANTITIES[source.quantity], name, place, gaps).ravel()
