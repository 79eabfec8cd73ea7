"""The weather of each bus: by its outline, by its coordinates, or from a file of its own."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from shapely.geometry.base import BaseGeometry

from awe_profiles.cell_areas import CellAreas
from kitevalue.errors import InputError
from kitevalue.inputs.files import InputFiles
from kitevalue.inputs.network.buses import listed
from kitevalue.inputs.time.timeline import Timeline
from kitevalue.inputs.weather import Weather, read_cells, read_site_weather
from kitevalue.inputs.wind_bias import corrected
from kitevalue.readers.document import Document
from kitevalue.readers.geojson import read_named
from kitevalue.readers.gis import files_of
from kitevalue.readers.weather.finding import find_files, is_there
from kitevalue.readers.weather.grid import WindGrid
from kitevalue.readers.weather.opening import open_grid, read_site
from kitevalue.readers.weather.places import Places, SeveralPlacesError
from kitevalue.schema.network import BUS, NetworkWind
from kitevalue.schema.resources import WindGridFile, WindSite
from system_model.technologies import Placement

_MOST_UNCOVERED, _NOTABLY_UNCOVERED = 0.5, 0.02  # of a bus's outline


@dataclass(frozen=True)
class BusWind:
    """One site or grid. Each bus that it serves has a row of the weather's `mixes`."""

    weather: Weather
    rows: dict[str, int]  # by bus

    @property
    def cell_weights(self) -> np.ndarray:
        """Each cell's weight in a mean over the buses."""
        assert self.weather.mixes is not None
        return self.weather.mixes[list(self.rows.values())].sum(axis=0)


@dataclass(frozen=True)
class WindReader:
    keys: NetworkWind
    placement: Placement
    places: pd.DataFrame  # of the buses that may have AWE
    document: Document
    files: InputFiles
    timeline: Timeline

    def read(self) -> list[BusWind]:
        """Read the wind of each bus that has any, and correct all of it by one factor."""
        winds = self._as_given()
        weathers = corrected(
            [wind.weather for wind in winds],
            [wind.cell_weights for wind in winds],
            self.keys,
            f"the buses in {self.keys.file}",
            self.files,
        )
        return [replace(wind, weather=new) for wind, new in zip(winds, weathers, strict=True)]

    def _as_given(self) -> list[BusWind]:
        """Read the buses' wind, and warn of those that have none."""
        if BUS in self.keys.file:
            return self._from_own_files()
        if self.keys.outlines_of(self.placement):
            return self._by_outlines()
        if (places := self._several_places()) is None:
            if len(self.places) > 1:
                self.files.notes.warn(
                    f"All {len(self.places):,} buses have the one wind of {self.keys.file}, so "
                    "they differ only in their prices, and AWE's output is not smoothed between "
                    "them; give gridded weather, or choose the bus with network.buses."
                )
            return [BusWind(self._site(), dict.fromkeys(self.places.index, 0))]
        if self.placement != "onshore":
            raise self.document.error(
                ["network", "wind"],
                "a bus's coordinates would give AWE at sea the wind on land; name each bus's sea "
                "as offshore_outlines",
            )
        return self._by_coordinates(places)

    def outlines(self) -> dict[str, BaseGeometry]:
        """Read the outlines of the buses that may have AWE, if any are named."""
        if (name := self.keys.outlines_of(self.placement)) is None:
            return {}
        path, key = self.files.path(name), self.keys.name_property
        outlines = self.files.cache.get_or_compute(
            "bus outlines",
            (path, key, list(self.places.index)),
            lambda: read_named(path, self.places.index, key, "network.wind.name_property"),
        )
        self.files.record_all(path, files_of(path))
        return outlines

    @property
    def _path(self) -> Path:
        return self.files.path(self.keys.file)

    def _entry(self, kind: type[Any], **keys: object) -> Any:
        shared = self.keys.model_dump(include=set(kind.model_fields), exclude_unset=True)
        return kind(**shared | keys, placement=self.placement)

    def _site(self, **keys: object) -> Weather:
        entry = self._entry(WindSite, area_km2=1, **keys)
        return replace(read_site_weather(entry, self.files, self.timeline), mixes=np.ones((1, 1)))

    def _grid(self) -> WindGrid:
        return open_grid(self._path, self.keys, self.files.notes, self.keys)

    def _several_places(self) -> Places | None:
        def find() -> list[Places]:
            entry = self._entry(WindSite, area_km2=1)
            try:
                read_site(self._path, entry, entry)
            except SeveralPlacesError as error:
                return [error.places]
            return []

        found = self.files.cache.get_or_compute("places", (self._path, self.keys), find)
        return found[0] if found else None

    def _from_own_files(self) -> list[BusWind]:
        names = {bus: self.keys.file.replace(BUS, bus) for bus in self.places.index}
        there = [bus for bus, name in names.items() if is_there(self.files.path(name))]
        first = self.files.path(next(iter(names.values())))
        self._leave_out(there, "no file of wind", f"add them, like {first}")
        return [BusWind(self._site(file=names[bus]), {bus: 0}) for bus in there]

    def _by_coordinates(self, places: Places) -> list[BusWind]:
        known = self.places.dropna()
        self._leave_out(list(known.index), "no coordinates", f"give wind by `file: wind/{BUS}.csv`")
        found = pd.DataFrame(
            [places.nearest(*place) for place in known[["latitude_deg", "longitude_deg"]].values],
            known.index,
            ["cell", "distance_km", "reach_km"],
        )
        is_near = found["distance_km"] <= (self.keys.reach_km or found["reach_km"])
        furthest_km = np.ceil(found["distance_km"].max())
        self._leave_out(
            [*found.index[is_near], *self.places.index.difference(known.index)]
            if is_near.any()
            else [],
            f"no weather nearby in {self.keys.file} ({places.extent()})",
            f"get weather for them, or take the nearest with `reach_km: {furthest_km:.0f}`",
        )
        cells = found.loc[is_near, "cell"]
        self.files.notes.assume(
            f"Each bus has the wind of the nearest place in {self.keys.file}, which is at most "
            f"{found.loc[is_near, 'distance_km'].max():.0f} km away."
        )
        if "table" not in find_files(self._path).values():
            shares = cells.to_numpy()[:, None] == np.arange(places.latitude_deg.size)
            return [self._mixed(self._grid(), pd.DataFrame(shares, cells.index, dtype=float))]
        return [
            BusWind(
                self._site(
                    latitude_deg=places.latitude_deg.flat[cell],
                    longitude_deg=places.longitude_deg.flat[cell],
                ),
                dict.fromkeys(cells.index[cells == cell], 0),
            )
            for cell in cells.unique()
        ]

    def _by_outlines(self) -> list[BusWind]:
        outlines, name, grid = self.outlines(), self.keys.outlines_of(self.placement), self._grid()
        if self.placement == "onshore":  # most buses have no sea
            self._leave_out(list(outlines), f"no outline in {name}", "add them")
        if grid.corners_deg is None:
            raise InputError(f"{self._path}: its cells have no known size; remove the outlines")
        cells = {bus: CellAreas(grid.corners_deg, outline) for bus, outline in outlines.items()}
        uncovered = pd.Series({bus: areas.uncovered for bus, areas in cells.items()})
        covered = uncovered.index[uncovered <= _MOST_UNCOVERED]
        self._leave_out(
            [*covered, *self.places.index.difference(uncovered.index)] if len(covered) else [],
            f"an outline in {name} that is mostly outside the weather ({grid.places.extent()})",
            "get weather for them",
        )
        if len(partly := covered[uncovered[covered] > _NOTABLY_UNCOVERED]):
            self.files.notes.warn(
                f"The weather misses up to {uncovered[partly].max():.0%} of the outlines of "
                f"{listed(partly)} in {name}, so their wind is that of the rest."
            )
        self.files.notes.assume(
            f"Each bus has the mean output over its outline in {name}, weighted by area alone. "
            "Turbines whose profiles favour the best cells have an advantage over that."
        )
        areas_km2 = pd.DataFrame([cells[bus].open_km2() for bus in covered], covered)
        return [self._mixed(grid, areas_km2.div(areas_km2.sum(axis=1), axis=0))]

    def _mixed(self, grid: WindGrid, shares: pd.DataFrame) -> BusWind:
        """Read the cells of which any bus has a share. Buses with the same shares are one mix."""
        entry, mixes, sums = self._entry(WindGridFile), shares.to_numpy(), shares.sum().to_numpy()
        weather = self.files.cache.get_or_compute(
            "cells",
            (self._path, entry, sums, self.timeline.key),
            lambda: read_cells(grid, sums, entry, self.files, self.timeline),
        )
        mixes, rows = np.unique(mixes[:, sums > 0], axis=0, return_inverse=True)
        return BusWind(replace(weather, mixes=mixes), dict(zip(shares.index, rows, strict=True)))

    def _leave_out(self, kept: list[str], lack: str, fix: str) -> None:
        if not kept:
            raise self.document.error(["network", "wind"], f"the buses have {lack}; {fix}")
        if len(others := self.places.index.difference(kept, sort=False)):
            self.files.notes.warn(
                f"Of {len(self.places):,} buses, {len(others):,} have {lack}, and so no "
                f"{self.placement} AWE: {listed(others)}. To include them, {fix}."
            )
