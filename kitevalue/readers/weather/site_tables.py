"""One site's wind from tables, in whichever format their columns show."""

import re
from pathlib import Path

import numpy as np
import xarray as xr

from awe_profiles.wind.series import wind_dataset
from kitevalue.errors import InputError
from kitevalue.readers.text import read_content
from kitevalue.readers.weather import (
    many_sites,
    nora3,
    open_meteo,
    wind_toolkit,
    windcube,
    windographer,
    zephir,
)
from kitevalue.readers.weather.atmosphere import standard_density
from kitevalue.readers.weather.columns import WindFile, WindTable, tabled_wind
from kitevalue.readers.weather.heights import settled_heights
from kitevalue.readers.weather.layout import standard_air_remark, unused_terrain_remark
from kitevalue.readers.weather.places import Places, chosen_cell
from kitevalue.readers.weather.variables import Gap
from kitevalue.runtime.notes import Notes
from kitevalue.schema.reading import Reading
from kitevalue.schema.weather import SiteOptions

# Each has `describe`, and the first to recognise a file reads it. A format whose titles would
# pass for data also has `HEADER`, a pattern whose match ends on the line of the column names.
_FORMATS = (open_meteo, many_sites, wind_toolkit, windographer, windcube, zephir, nora3)
_AWESIO = re.compile(r"^\s*(awesIO_version:|schema:.*wind_resource)", re.MULTILINE)
_OPENING_BYTES = 10_000


def site_from_tables(
    origin: object,
    paths: list[Path],
    options: SiteOptions,
    reading: Reading,
    notes: Notes,
    gaps: list[Gap],
) -> tuple[str, xr.Dataset]:
    """Read the format's name and the wind. Several tables are periods of one record."""
    parts, seen = {}, set[str]()
    for path in paths:
        described = described_table(path, options, reading, of_file := Notes())
        parts[path] = described.place, tabled_wind(described, options.variables, of_file, gaps)
        _include_once(of_file, path, notes, seen)
    wind = _joined(parts).sortby("time")

    found_m = wind["height"].to_numpy()
    heights_m, ratios = settled_heights(found_m, options, f"{origin}: the wind", notes)
    density = wind.get("air_density")
    if options.terrain_m is not None and density is not None:
        notes.warn(unused_terrain_remark(origin))
    elif options.terrain_m is not None:
        density = xr.full_like(wind["time"], standard_density(options.terrain_m), float)
        notes.assume(standard_air_remark(origin))
    u, v = (wind[name].to_numpy() * ratios for name in "uv")
    zones = [part.attrs["time_zone"] for _, part in parts.values()]
    has_direction = not {"u", "direction"}.isdisjoint(wind.attrs["quantities"])
    wind = wind_dataset(wind["time"].data, heights_m, u, v, density)
    wind.attrs |= {"has_direction": has_direction, "time_zone": zones[0] if all(zones) else ""}
    return described.name, wind


def _include_once(of_file: Notes, path: Path, notes: Notes, seen: set[str]) -> None:
    """Pass on each note once, even if a year of daily files repeats it under other names."""
    for texts, add in (
        (of_file.understood, notes.understand),
        (of_file.assumptions, notes.assume),
        (of_file.warnings, notes.warn),
    ):
        for text in texts:
            if (unnamed := text.replace(str(path), "").replace(path.name, "")) not in seen:
                seen.add(unnamed)
                add(text)


def described_table(path: Path, options: SiteOptions, reading: Reading, notes: Notes) -> WindTable:
    # The marks that are looked for are ASCII, which UTF-16 pads with zeros.
    opening = read_content(path)[:_OPENING_BYTES].replace(b"\0", b"").decode("latin-1")
    opening = re.sub(r"\r\n?", "\n", opening)
    if _AWESIO.search(opening):
        raise InputError(
            f"{path}: an awesIO file holds profile shapes and their frequencies, not wind in time; "
            "give the series that it was made from"
        )
    headers = (module.HEADER.search(opening) for module in _FORMATS if hasattr(module, "HEADER"))
    header = next(filter(None, headers), None)
    header_line = opening.count("\n", 0, header.end()) + 1 if header else None
    file = WindFile(path, opening, header_line, options, reading, notes)
    found = (module.describe(file) for module in _FORMATS)
    described = next(filter(None, found), None) or WindTable("a wind table", file.table, reading)
    chosen_cell(described.place, options, path, notes)  # refuses a place that is not this one
    return described


def _joined(parts: dict[Path, tuple[Places, xr.Dataset]]) -> xr.Dataset:
    (first_path, (first_place, first)), *others = parts.items()
    seen = first["time"].to_numpy()
    for path, (place, wind) in others:
        if not (
            (place.matches(first_place) or not (place.known and first_place.known))
            and wind.attrs["quantities"] == first.attrs["quantities"]
            and np.array_equal(wind["height"], first["height"], equal_nan=True)
        ):
            raise InputError(
                f"{path}: its place, heights or quantities differ from those of {first_path}; "
                "name the files of one record only"
            )
        if (repeated := np.intersect1d(seen, wind["time"])).size:
            raise InputError(
                f"{path}: an earlier file gives {repeated[0]} too; name the files of one record, "
                "each period once"
            )
        seen = np.concatenate([seen, wind["time"]])
    return xr.concat([wind for _, wind in parts.values()], "time", join="override")
