"""The wind of NetCDF, GRIB and zarr files, in whichever layout their variables show."""

from pathlib import Path

import numpy as np
import xarray as xr

from kitevalue.errors import InputError
from kitevalue.readers.weather.archive import Archive, Block
from kitevalue.readers.weather.archive_times import step_starts
from kitevalue.readers.weather.atlite import AtliteCutout
from kitevalue.readers.weather.era5_model_levels import Era5ModelLevels
from kitevalue.readers.weather.era5_pressure_levels import Era5PressureLevels
from kitevalue.readers.weather.era5_single_levels import EASTWARD, Era5SingleLevels
from kitevalue.readers.weather.finding import Container, files_within
from kitevalue.readers.weather.height_levels import HeightLevels, candidates
from kitevalue.readers.weather.heights import settled_heights
from kitevalue.readers.weather.layout import Layout
from kitevalue.readers.weather.merra2 import Merra2ModelLevels, Merra2SingleLevels
from kitevalue.readers.weather.sources import Evidence, Source
from kitevalue.readers.weather.variables import COMPONENT, QUANTITIES, Gap
from kitevalue.runtime.notes import Notes
from kitevalue.schema.reading import Reading
from kitevalue.schema.weather import WeatherOptions, table_keys_in

_AIR = ("air_density", "temperature", "pressure")
# The first that recognises the files reads them, so the richest wind comes first.
_LAYOUTS: tuple[type[Layout], ...] = (
    Era5ModelLevels,
    Era5PressureLevels,
    HeightLevels,
    Merra2ModelLevels,
    Merra2SingleLevels,
    AtliteCutout,
    Era5SingleLevels,
)


class WindGrid:
    """Gridded wind that is read a block at a time. Cells count from 0 along the flattened grid.

    `times` are the steps' starts in UTC, and `heights_m` are above ground; both rise.
    `latitude_deg` and `longitude_deg` (-180 to 180) are of the cells' centres.
    """

    def __init__(
        self,
        path: object,
        content: dict[Path, Container] | xr.Dataset,
        options: WeatherOptions,
        reading: Reading,
        notes: Notes,
    ) -> None:
        if keys := table_keys_in(reading):
            raise InputError(f"{path}: this is no table, so it takes no `{keys[0]}`; remove that")
        self._archive = Archive(path, content, options.variables, reading.missing_values)
        sources = list(filter(None, candidates(self._archive)[1].values()))
        self.layout = _layout_of(self._archive, sources)(self._archive, options, notes)
        wind = self.layout.wind
        if any(piece.times is None for piece in wind.pieces):
            raise InputError(
                f"{path}: {wind.name} has no coordinate of dates; name the variable that holds "
                "them, like `variables: {date: time}`"
            )
        self._air: list[Source] = []  # what a layout with fixed names may pass over
        if self.layout.has_fixed_names:
            _require_no_quantities(self._archive, self.layout.name)
            self._air = [source for source in sources if source.quantity in _AIR]
        if reading.time_zone not in (None, "UTC") and self.layout.is_always_utc:
            raise InputError(f"{path}: {self.layout.name} are in UTC; remove `time_zone`")
        described = f"{path}: the wind"
        if wind.level_kind == "pressure" and len(wind.levels) == 1:
            described += f" at {wind.levels[0]:g} hPa"
        found_m = self.layout.heights_m
        self.heights_m, self._ratios = settled_heights(found_m, options, described, notes)
        self.paths = [] if isinstance(content, xr.Dataset) else files_within(content)
        clocks = [piece.clock for piece in wind.pieces]
        self.times = step_starts(path, wind.times, self.layout.stamp_offset, clocks, reading, notes)
        self.places = wind.places
        self.latitude_deg = self.places.latitude_deg.ravel()
        self.longitude_deg = self.places.longitude_deg.ravel()

    @property
    def corners_deg(self) -> np.ndarray | None:
        """The corners as (cell, 4, [longitude, latitude]), or None if the extent is unknown."""
        return self.places.corners_deg

    def read(self, cells: np.ndarray, steps: slice, gaps: list[Gap] | None = None) -> xr.Dataset:
        """Read `u` and `v` over (cell, time, height), and any `air_density` over (cell, time).

        Memory follows the block, not the grid. A missing or absurd value is an `InputError`,
        unless there is a list `gaps` to note it in; then it is NaN.
        """
        block = Block(np.asarray(cells), self.layout.wind.times[steps], gaps)
        self._archive.close_outside(block.times)
        wind, density = self.layout.read(block)
        wind = wind * self._ratios
        wind[np.isnan(self._screened("speed", np.abs(wind), block))] = complex(np.nan, np.nan)
        dimensions = ("cell", "time", "height")
        dataset = xr.Dataset(
            {"u": (dimensions, wind.real.copy()), "v": (dimensions, wind.imag.copy())},
            {"cell": block.cells, "time": self.times[steps], "height": self.heights_m},
        )
        if density is not None:
            density = self._screened("air_density", density[..., None], block)[..., 0]
            dataset["air_density"] = (dimensions[:2], density)
        for source in self._air:
            if density is None or source.quantity == "air_density":
                self.layout.notes.assume(
                    f"{self._archive.origin}: {source.name} is not used, since the air density of "
                    f"{self.layout.name} comes from its usual variables, or from `terrain_m`."
                )
        return dataset

    def _screened(self, name: str, values: np.ndarray, block: Block) -> np.ndarray:
        subject = f"{self._archive.origin}: the {name}"
        return block.screened(values, QUANTITIES[name], subject, self.places)


def _require_no_quantities(archive: Archive, format_name: str) -> None:
    for name, entry in archive.entries.items():
        if entry.height_m is not None or entry.quantity in QUANTITIES.keys() - {"height"}:
            raise InputError(
                f"{archive.origin}: this is read as {format_name}, whose names are fixed; remove "
                f"'{name}' from `variables`, or name the wind there too"
            )


def _layout_of(archive: Archive, sources: list[Source]) -> type[Layout]:
    winds = [source for source in sources if source.quantity in ("speed", "u")]
    if any(wind.evidence == Evidence.USER for wind in winds):
        return HeightLevels
    u = archive.field(EASTWARD, COMPONENT)
    return next((kind for kind in _LAYOUTS if kind.recognises(archive, u, winds)), HeightLevels)
