"""One region's series, read from its files and averaged over the model's steps."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import xarray as xr

from awe_profiles import solar
from kitevalue.errors import InputError
from kitevalue.inputs.files import InputFiles
from kitevalue.inputs.land import require_room
from kitevalue.inputs.scenario import ScenarioFile
from kitevalue.inputs.time.alignment import align_to_timeline, selected_rows
from kitevalue.inputs.time.checks import demand_doubts, describe_column, solar_doubts
from kitevalue.inputs.time.spans import HOUR, edges, span_hours
from kitevalue.inputs.time.timeline import Timeline
from kitevalue.inputs.weather import Weather, all_cells, area_parameters, read_weather
from kitevalue.readers.prices import is_in_euros
from kitevalue.readers.series import SOLAR_WEATHER, Quantity, Role, read_series
from kitevalue.readers.time.timestamps import row_times
from kitevalue.schema.resources import (
    Column,
    OtherDemand,
    PowerColumn,
    PriceColumn,
    PricedMarket,
    SolarResource,
    SolarSite,
)
from kitevalue.schema.scenario import WindPlant
from system_model.steps import annual_hours, year_weight
from system_model.technologies import of_kind

_MOST_LIGHT_AT_NIGHT = 0.01


@dataclass(frozen=True)
class RegionInputs:
    series: xr.Dataset  # as the system model takes it, except wind that is computed from weather
    sites: list[Weather]  # those on which a technology may stand

    @property
    def placements(self) -> dict[int, float]:
        """The `offshore` of each wind class that has a technology, by its number."""
        classes = all_cells(self.sites) if self.sites else self.series
        if "offshore" not in classes:
            return {}
        return dict(zip(classes["wind_class"].data.tolist(), classes["offshore"].data, strict=True))


@dataclass(frozen=True)
class RegionReader:
    source: ScenarioFile
    files: InputFiles
    timeline: Timeline

    def region(self, name: str) -> RegionInputs:
        scenario, timeline = self.source.scenario, self.timeline
        region, plants = scenario.regions[name], of_kind(scenario.plants_in(name), WindPlant)
        series = xr.Dataset(
            {"duration_hours": ("time", timeline.duration_hours)}, {"time": timeline.starts}
        )
        if scenario.time.weather_years:
            series["weather_year"] = series["time"].dt.year
        profiles = {}
        for key, entry in region.columns.items():
            if isinstance(entry, PowerColumn):
                series[f"{key}_mw"] = ("time", self._power_mw(entry, is_demand=key == "demand"))
            else:
                profiles[key] = self._profile(entry, is_solar=key == "solar")
        if region.solar and region.solar.sites:
            profiles["solar"] = self._solar(region.solar)
        for key, (factor, idle) in profiles.items():
            series[f"{key}_factor"], series[f"{key}_idle_share"] = ("time", factor), ("time", idle)
        if markets := region.markets:
            prices = [self._price(market) for market in markets.values()]
            series["market_price_eur_per_mwh"] = ("market", "time"), np.array(prices)
            series.coords["market"] = list(markets)
        if demands := region.other_demands:
            powers_mw = [self._other_mw(demand, series) for demand in demands.values()]
            series["other_demand_mw"] = ("other_demand", "time"), np.array(powers_mw)
            series.coords["other_demand"] = list(demands)
        # Shares are of demand, so only a further region may be a mere hub.
        needs_demand = name in (next(iter(scenario.regions)), scenario.study.awe_region)
        if needs_demand and not series["demand_mw"].any():
            raise InputError(
                f"{self.files.path(region.demand.file)}: demand is zero throughout; give MW"
            )
        if plants and region.wind_classes:
            series = series.assign(self._given_classes(name, plants))
        sites = read_weather(self.source, self.files, timeline, name)
        require_room(self.source, name, series, sites)
        return RegionInputs(series, sites)

    def _aligned(
        self, entry: Column | PowerColumn | PriceColumn, role: Role
    ) -> tuple[Quantity, xr.Dataset]:
        """Read a file's column, and return it with the rows that the study uses."""
        quantity = self.files.quantity(entry, role)
        describe_column(quantity, entry, self.files)
        entry, may_be_coarser = entry.with_defaults(quantity.defaults), role == "inflow"
        used = align_to_timeline(quantity.series, entry, self.files, self.timeline, may_be_coarser)
        return quantity, used

    def _price(self, market: PricedMarket) -> np.ndarray:
        if not isinstance(market.price, PriceColumn):
            return np.full(len(self.timeline.starts), market.price_scale * market.price)
        quantity, used = self._aligned(market.price, "price")
        if not is_in_euros(quantity.unit) and market.price_scale == 1:
            self.files.notes.warn(
                f"'{quantity.column}' in {market.price.file} is in {quantity.unit}, but is taken "
                "as euros; give the exchange rate as the market's price_scale."
            )
        return market.price_scale * self.timeline.average(used["value"].to_numpy(), used)

    def _other_mw(self, demand: OtherDemand, series: xr.Dataset) -> np.ndarray:
        """Read another demand as an inflow: it may be daily, and need not look like load."""
        if demand.series is None or demand.annual_mwh == 0:
            hours = annual_hours(series).to_numpy()
            return np.full(len(hours), (demand.annual_mwh or 0) / hours.sum())
        scaled = {"annual_mwh": demand.annual_mwh} if demand.annual_mwh else {}
        return self._power_mw(demand.series.model_copy(update=scaled), is_demand=False)

    def _power_mw(self, entry: PowerColumn, is_demand: bool) -> np.ndarray:
        quantity, used = self._aligned(entry, "demand" if is_demand else "inflow")
        for doubt in demand_doubts(quantity, entry, used["value"].to_numpy()) if is_demand else ():
            self.files.notes.warn(f"'{quantity.column}' in {entry.file} {doubt}.")
        scale = self._scale(quantity, entry, entry.annual_mwh) if entry.annual_mwh else 1
        return self.timeline.average(used["value"].to_numpy(), used) * scale

    def _scale(self, quantity: Quantity, entry: PowerColumn, annual_mwh: float) -> float:
        """Find the factor that gives the whole file, or its `year`, this energy a year.

        A study of a part of that time then has the same level as one of the whole.
        """
        whole = selected_rows(quantity.series, entry, self.files)
        starts, ends = edges(whole)
        hours, values = (ends - starts) / HOUR, whole["value"].to_numpy()
        known, all_hours = ~np.isnan(values), span_hours((starts[0], ends[-1]))
        mean_mw = np.average(values[known], weights=hours[known])
        if not mean_mw:
            raise InputError(
                f"{self.files.path(entry.file)}: '{quantity.column}' is zero throughout, so it "
                "cannot be scaled"
            )
        share, pathway = hours[known].sum() / all_hours, self.source.scenario.pathway
        when = f" in {self.source.document.period or pathway.periods[0]}" if pathway else ""
        self.files.notes.assume(
            f"'{quantity.column}' in {entry.file} is scaled to {annual_mwh / 1e6:,.4g} TWh a year"
            + when
            + (f", by the {share:.1%} of its time that has values." if share < 0.999 else ".")
        )
        return annual_mwh / (mean_mw * all_hours * year_weight(all_hours))

    def _profile(self, entry: Column, is_solar: bool = False) -> np.ndarray:
        quantity, used = self._aligned(entry, "profile")
        for doubt in solar_doubts(used) if is_solar else ():
            self.files.notes.warn(f"'{quantity.column}' in {entry.file} {doubt}.")
        return self._factor_and_idle(used["value"].to_numpy(), used)

    def _factor_and_idle(self, factor: np.ndarray, series: xr.Dataset) -> np.ndarray:
        """Give each step's mean factor, and the part of the step at zero, which the mean hides."""
        return np.array([self.timeline.average(values, series) for values in (factor, factor == 0)])

    def _solar(self, resource: SolarResource) -> np.ndarray:
        def at(site: SolarSite) -> np.ndarray:
            efficiency = resource.system_efficiency
            content = self.files.path(site.file), self.timeline.key, site, efficiency
            return self.files.cache.get_or_compute(
                "solar", content, lambda: self._solar_site(site, efficiency)
            )

        return np.mean([at(site) for site in resource.sites], 0)

    def _solar_site(self, site: SolarSite, efficiency: float) -> np.ndarray:
        path = self.files.path(site.file)
        table = self.files.table(site.file, site)
        columns = {quantity: quantity for quantity in SOLAR_WEATHER}
        columns |= {quantity: column for column, quantity in site.variables.items()}
        ranges = {column: SOLAR_WEATHER[quantity] for quantity, column in columns.items()}
        if len(ranges) < len(columns):
            raise table.error("`variables` gives one column two meanings; name a column for each")
        whole = read_series(table, ranges, site, gaps=True)
        whole = whole.rename({column: quantity for quantity, column in columns.items()})
        self.files.notes.include(row_times(table, site).notes)
        if (whole["end"] - whole["time"]).max() > HOUR:
            raise InputError(
                f"{path}: steps of over an hour hide where the sun is; give hourly weather, or a "
                "capacity factor"
            )
        weather = align_to_timeline(whole, site, self.files, self.timeline)
        factor = self.files.cache.get_or_compute(
            "solar sites",
            (weather.drop_attrs(), site, efficiency),
            lambda: _solar_factor(path, weather, site, efficiency),
            stored=True,
        )
        return self._factor_and_idle(factor, weather)

    def _given_classes(self, region: str, plants: dict[str, WindPlant]) -> xr.Dataset:
        """Read the profiles of given wind classes. They are 0 in a class of another placement."""
        classes = self.source.scenario.regions[region].wind_classes
        shape = (len(plants), len(classes), len(self.timeline.duration_hours))
        factor, idle = np.zeros(shape), np.ones(shape)
        for row, name in enumerate(plants):
            for number, wind_class in enumerate(classes):
                if name in wind_class.profiles:
                    entry = wind_class.profiles[name]
                    factor[row, number], idle[row, number] = self._profile(entry)
            if not factor[row].any():
                column = self.files.quantity(entry, "profile").column
                raise InputError(
                    f"{self.files.path(entry.file)}, column '{column}': '{name}' generates "
                    f"nothing from {self.timeline}; name another column, or drop the technology"
                )
        dimensions = ("wind_technology", "wind_class", "time")
        return xr.Dataset(
            {"wind_factor": (dimensions, factor), "idle_share": (dimensions, idle)},
            {"wind_technology": list(plants), "wind_class": np.arange(len(classes)) + 1},
        ).assign(area_parameters(classes, "wind_class"))


def _solar_factor(
    path: Path, weather: xr.Dataset, site: SolarSite, efficiency: float
) -> np.ndarray:
    sun = solar.sun_position(weather, site.latitude_deg, site.longitude_deg)
    if (dark := solar.light_at_night(weather, sun)) > _MOST_LIGHT_AT_NIGHT:
        raise InputError(
            f"{path}: {dark:.0%} of the sunlight falls at night; check latitude_deg and "
            "longitude_deg, and give times in UTC, each the start of its step, or add "
            "`time_zone` and `stamp`"
        )
    tilt_deg = solar.best_tilt_deg(site.latitude_deg) if site.tilt_deg is None else site.tilt_deg
    equator_deg = 180 if site.latitude_deg >= 0 else 0
    azimuth_deg = equator_deg if site.azimuth_deg is None else site.azimuth_deg
    return solar.solar_factor(weather, sun, tilt_deg, azimuth_deg, efficiency)
