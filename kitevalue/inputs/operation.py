"""When an AWE technology's rules keep it on the ground, at each place that it has."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from awe_profiles.operation import sun_elevation_deg
from awe_profiles.wind.series import wind_dataset
from awe_profiles.wind.vertical import speed_at
from kitevalue.errors import InputError
from kitevalue.inputs.loading import Inputs
from kitevalue.inputs.network.profiles import bus_profile
from kitevalue.inputs.time.alignment import align_to_timeline
from kitevalue.inputs.time.spans import time_text
from kitevalue.inputs.time.timeline import Held
from kitevalue.inputs.weather import Weather
from kitevalue.readers.weather.conditions import Condition, NoConditionError, read_condition
from kitevalue.schema.operation import Curfew, Operation
from kitevalue.schema.reading import zone_named
from kitevalue.schema.resources import Column, WindSite
from kitevalue.schema.scenario import AwePlant
from system_model.technologies import of_kind

Groundings = dict[str, Held]  # by reason, whether each cell is grounded; one row may serve all

_ZERO_C_K = 273.15
_ROUNDING = 1e-4  # so that a value at the limit is not beyond it after a change of unit
_DEGREES = ["latitude_deg", "longitude_deg"]
_QUARTER_HOUR = np.timedelta64(15, "m")  # all clocks change, and differ, by whole ones


def check_operation(inputs: Inputs) -> None:
    """Refuse, before anything is computed, each rule whose data is lacking."""
    for region in inputs.scenario.region_names:
        for name, plant in of_kind(inputs.scenario.plants_in(region), AwePlant).items():
            rules = Rules(inputs, region, name, plant.operation)
            if rules.has_weather:
                for number, weather in enumerate(inputs.regions[region].sites):
                    if weather.entry.placement == plant.placement:
                        rules.at_weather(number)
            elif plant.orbit_limits:
                raise inputs.source.document.error(
                    ["technologies", name, next(iter(plant.orbit_limits))],
                    f"this changes the orbit, but '{name}' has profiles of your own in {region}; "
                    "give weather, or remove this and bring profiles that hold it",
                )
            elif plant.operation.is_limited:
                list(rules.own_profiles())


@dataclass(frozen=True)
class Rules:
    """Those of one technology in one region."""

    inputs: Inputs
    region: str
    name: str
    keys: Operation

    @property
    def has_weather(self) -> bool:
        scenario = self.inputs.scenario
        return bool(scenario.wind_of(self.region)) and scenario.has_weather(self.name)

    def at_weather(self, number: int) -> Groundings:
        """Apply the rules to the cells of the region's site or grid of this number."""
        keys, weather, found = self.keys, self.inputs.regions[self.region].sites[number], {}
        if keys.min_sun_elevation_deg is not None:
            found["darkness"] = self._darkness(self._places_deg(number), weather.entry.file)
        if keys.curfew:
            found["curfew"] = self._curfew(keys.curfew)
        if keys.min_temperature_c is not None:
            starts, kelvin = self._condition(weather, "temperature", "min_temperature_c")
            found["cold"] = Held(starts, kelvin < _ZERO_C_K + keys.min_temperature_c - _ROUNDING)
        if keys.max_gust_m_per_s is not None:
            starts, gusts_m_per_s = self._gusts(weather)
            found["gusts"] = Held(starts, gusts_m_per_s > keys.max_gust_m_per_s + _ROUNDING)
        return found | self._from_file()

    def own_profiles(self) -> Iterator[tuple[int, Held, Groundings]]:
        """Yield the position of each class, its profile at its file's steps, and its groundings."""
        inputs, keys, files = self.inputs, self.keys, self.inputs.files
        needs = ["min_temperature_c", "max_gust_m_per_s"]
        for key in needs if inputs.network else ["min_sun_elevation_deg", *needs]:
            if getattr(keys, key) is not None:
                raise self._error(
                    key,
                    f"'{self.name}' has profiles of your own in {self.region}, which tell neither "
                    "place nor weather; give weather, or use `curfew` or `grounded`",
                )
        curfew = {"curfew": self._curfew(keys.curfew)} if keys.curfew else {}
        common = curfew | self._from_file()
        if network := inputs.network:
            assert inputs.scenario.network is not None
            entry = inputs.scenario.network.profiles[self.name]
            for position in np.flatnonzero(network.series["is_open"].loc[self.name]).tolist():
                site, dark = network.sites.iloc[position], {}
                if keys.min_sun_elevation_deg is not None:
                    place_deg = site[_DEGREES].to_numpy(float)[None]
                    dark["darkness"] = self._darkness(place_deg, f"the bus '{site['bus']}'")
                yield (
                    position,
                    bus_profile(entry, site["bus"], files, inputs.timeline),
                    dark | common,
                )
            return
        for position, wind_class in enumerate(inputs.scenario.regions[self.region].wind_classes):
            if self.name in wind_class.profiles:
                yield position, self._column(wind_class.profiles[self.name]), common

    def _error(self, key: str, text: str) -> InputError:
        scenario, within = self.inputs.scenario, ["technologies", self.name]
        if not scenario.network and "operation" in (
            scenario.regions[self.region].technologies.get(self.name) or {}
        ):
            within = scenario.keys_of(self.name, self.region)
        return self.inputs.source.document.error([*within, "operation", key], text)

    def _places_deg(self, number: int) -> np.ndarray:
        weather, network = self.inputs.regions[self.region].sites[number], self.inputs.network
        if not isinstance(entry := weather.entry, WindSite):
            return _cell_places_deg(weather)
        if network and entry.latitude_deg is None:
            buses = network.sites[network.sites["bus"].isin(network.winds[number].rows)]
            return buses[_DEGREES].mean().to_numpy(float)[None]
        return np.array([[entry.latitude_deg, entry.longitude_deg]], float)

    def _darkness(self, places_deg: np.ndarray, subject: str) -> Held:
        """Look at the sun in the middle of each hour, whatever the steps of the weather."""
        if np.isnan(places_deg).any():
            raise self._error(
                "min_sun_elevation_deg",
                f"the sun's height needs the place of {subject}; give it a latitude_deg and a "
                "longitude_deg, or use `curfew`",
            )
        hours = self._times("h")
        elevation_deg = self.inputs.files.cache.get_or_compute(
            "sun",
            (hours, places_deg),
            lambda: sun_elevation_deg(hours + 2 * _QUARTER_HOUR, *places_deg.T).astype("float32"),
        )
        return Held(hours, elevation_deg < self.keys.min_sun_elevation_deg)

    def _times(self, unit: str) -> np.ndarray:
        """List the starts of all hours or days that the study touches."""
        kind = f"datetime64[{unit}]"
        spans = self.inputs.timeline.spans
        parts = [np.arange(start.astype(kind), end.astype(kind) + 1) for start, end in spans]
        return np.unique(np.concatenate(parts)).astype("datetime64[s]")

    def _curfew(self, curfew: Curfew) -> Held:
        """Read the clock at each time at which the curfew may begin or end."""
        start_s, length_s = round(3600 * curfew.start_hour), round(3600 * curfew.hours)
        quarters = (self._times("h")[:, None] + np.arange(4) * _QUARTER_HOUR).ravel()
        offsets = np.array([0, start_s % 900, (start_s + length_s) % 900], "timedelta64[s]")
        times = np.unique(quarters[:, None] + offsets)
        clock = pd.DatetimeIndex(times, tz="UTC").tz_convert(zone_named(curfew.time_zone))
        seconds = np.asarray(3600 * clock.hour + 60 * clock.minute + clock.second)
        is_grounded = (seconds - start_s) % 86_400 < length_s
        changes = np.append(True, is_grounded[1:] != is_grounded[:-1])
        return Held(times[changes], is_grounded[None, changes])

    def _gusts(self, weather: Weather) -> Held:
        if self.keys.gust_factor is None:
            starts, gusts_m_per_s = self._condition(weather, "gust", "max_gust_m_per_s")
            return Held(starts, weather.speed_scale * gusts_m_per_s)
        height_m = self.inputs.wings[self.name].operating_height_m
        speeds = self.inputs.files.cache.get_or_compute(
            "speeds aloft", (weather.key, height_m), lambda: _speeds_m_per_s(weather, height_m)
        )
        rows = weather.rows
        return Held(rows["time"].data, self.keys.gust_factor * speeds[:, rows["step"].to_numpy()])

    def _condition(self, weather: Weather, condition: Condition, key: str) -> Held:
        files, entry = self.inputs.files, weather.entry

        def read() -> Held:
            places_deg = None if isinstance(entry, WindSite) else _cell_places_deg(weather)
            series = read_condition(files.path(entry.file), entry, condition, places_deg)
            column = series.attrs["column"]
            files.notes.understand(f"{entry.file}: the {condition} is '{column}'.")
            used = align_to_timeline(series, entry, files, self.inputs.timeline)
            return Held(used["time"].data, used["value"].transpose("cell", "time").to_numpy())

        try:
            return files.cache.get_or_compute(condition, weather.key, read)
        except NoConditionError as error:
            other = "add `gust_factor`" if condition == "gust" else "give the hours as `grounded`"
            raise self._error(key, f"{error}; or else {other}") from None

    def _from_file(self) -> Groundings:
        if (entry := self.keys.grounded) is None:
            return {}
        column = Column(**entry.model_dump(exclude_defaults=True), unit="factor")
        starts, values = self._column(column, may_be_coarser=True)
        self.inputs.files.notes.include(self.inputs.files.quantity(column, "profile").notes)
        if len(rows := np.flatnonzero(~np.isin(values[0], (0, 1)))):
            raise InputError(
                f"{self.inputs.files.path(entry.file)}: the value at {time_text(starts[rows[0]])} "
                f"is {values[0, rows[0]]:g}; write 1 on the ground and 0 otherwise, in shorter "
                "steps if need be, and fill gaps with `method: nearest_day`"
            )
        return {"given hours": Held(starts, values == 1)}

    def _column(self, entry: Column, may_be_coarser: bool = False) -> Held:
        files = self.inputs.files
        quantity = files.quantity(entry, "profile")
        entry = entry.with_defaults(quantity.defaults)
        used = align_to_timeline(
            quantity.series, entry, files, self.inputs.timeline, may_be_coarser
        )
        return Held(used["time"].data, used["value"].to_numpy()[None])


def _cell_places_deg(weather: Weather) -> np.ndarray:
    return np.column_stack([weather.cells[name] for name in _DEGREES])


def _speeds_m_per_s(weather: Weather, height_m: float) -> np.ndarray:
    parts = []
    for _, wind in weather.blocks():
        u, v = (wind[name].to_numpy().reshape(-1, len(weather.heights_m)) for name in "uv")
        flat = wind_dataset(np.arange(len(u)), weather.heights_m, u, v)
        parts.append(speed_at(flat, height_m).reshape(wind.sizes["cell"], -1))
    return np.hstack(parts)
