"""A power system as the model takes it: regions, the links between them, and policy."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Annotated, Self

import numpy as np
import xarray as xr
from pydantic import Field, model_validator

from system_model.parameters import LossShare, NonNegative, Parameters, Positive, Share
from system_model.steps import annual_hours, year_ranges
from system_model.technologies import PLACEMENTS, Asset, Kind, Technology, Wind, of_kind

if TYPE_CHECKING:
    from system_model.network import Network


@dataclass(frozen=True)
class Reservoir:
    capacity_mw: float
    size_mwh: float


class FlexibleDemand(Parameters):
    share: Share
    """The part of the demand that may wait."""
    max_delay_hours: Annotated[float, Field(gt=0, le=8760)]
    """For how long it may wait."""


class Policy(Parameters):
    co2_cap_t: float | None = None
    """Net emissions a year, of all regions."""
    co2_price_eur_per_t: NonNegative | None = None
    """Paid on net emissions, and part of the system cost."""
    min_renewable_share: Share | None = None
    """Of the demand of all regions."""
    firm_margin: Annotated[float, Field(ge=-1, le=2)] | None = None
    """Each region's firm capacity exceeds its peak demand by this share."""
    lost_load_eur_per_mwh: Positive | None = None
    """Demand may go unserved at this price."""


class Link(Asset):
    """A line that carries its capacity either way, measured where it is fed in."""

    regions: Annotated[tuple[str, ...], Field(min_length=2, max_length=2)]
    """The two that it joins. It carries its capacity either way."""
    capex_eur_per_kw: NonNegative | None = None
    """For the whole length, with converters. Without it nothing is added."""
    life_years: Positive = 40.0
    """The time over which the capital is repaid."""
    loss_share: LossShare = 0.0
    """Of what is fed in."""

    @model_validator(mode="after")
    def _can_carry(self) -> Self:
        if self.regions[0] == self.regions[1]:
            raise ValueError("its two regions are the same; name two different ones")
        if self.capex_eur_per_kw is None and (self.min_build_mw or self.max_build_mw):
            raise ValueError("to let it grow, give capex_eur_per_kw beside the limits")
        if self.capex_eur_per_kw is None and "existing_mw" not in self.model_fields_set:
            raise ValueError("give existing_mw, or capex_eur_per_kw to let it be built, or both")
        return self

    def annuity_eur_per_mw_year(self, interest_rate: float) -> float:
        return self.annuity(self.capex_eur_per_kw or 0, interest_rate, self.life_years)


class Market(Parameters):
    """A neighbour that buys and sells any amount at its own price, within these limits."""

    import_mw: NonNegative | None = None
    """The most that it sends to the region; by default there is no limit."""
    export_mw: NonNegative | None = None
    """The most that the region sends to it; by default there is no limit."""
    loss_share: LossShare = 0.0
    """Of what is sent, either way."""
    co2_t_per_mwh: NonNegative = 0.0
    """The emissions of what it sends, which count as the region's."""
    renewable_share: Share = 0.0
    """The part of the imports that counts towards `policy.min_renewable_share`."""


@dataclass(frozen=True)
class Region:
    """The technologies that may stand here, by name, and the `series` that they need:

    duration_hours(time), demand_mw(time)                                     always
    wind_factor(wind_technology, wind_class, time), area_km2(wind_class)      for wind plant
    wind_draw(wind_technology, wind_class, time)                              optional
    offshore(wind_class), connection_eur_per_kw(wind_class)                   optional
    solar_factor(time)                                                        for solar plant
    inflow_mw(time), with a `reservoir`                                       for hydro plant
    market_price_eur_per_mwh(market, time)                                    for `markets`
    other_demand_mw(other_demand, time)                                       for `other_demands`
    weather_year(time)                                                        for several years
    weight_hours(time), is_open(wind_technology, wind_class)                  for a network
    """

    series: xr.Dataset
    technologies: Mapping[str, Technology]
    reservoir: Reservoir | None = None
    flexible_demand: FlexibleDemand | None = None
    co2_cap_t: float | None = None  # on its own net emissions, in each weather year
    markets: Mapping[str, Market] = field(default_factory=dict)
    other_demands: Mapping[str, str] = field(default_factory=dict)  # the store that each draws on
    shared_land_share: float = 0.0  # of each class, which turbines and AWE may use together

    def of_kind(self, kind: type[Kind]) -> dict[str, Kind]:
        return of_kind(self.technologies, kind)

    @property
    def annual_hours(self) -> xr.DataArray:
        return annual_hours(self.series)

    def annual(self, power: xr.DataArray) -> xr.DataArray:
        """Sum over a year: MWh from MW, or full-load hours from a capacity factor."""
        return xr.dot(power, self.annual_hours, dim="time")

    @property
    def annual_demand_mwh(self) -> float:
        return float(self.annual(self.series["demand_mw"]))

    def wind_factor(self, name: str) -> xr.DataArray:
        """Give one technology's available power per MW, over (wind_class, time)."""
        factor = self.series["wind_factor"].sel(wind_technology=name, drop=True)
        return factor.transpose("wind_class", "time")

    def wind_draw(self, name: str) -> xr.DataArray:
        """Give the power per MW that one technology must take from the grid, likewise."""
        if "wind_draw" not in self.series:
            return xr.zeros_like(self.wind_factor(name))
        draw = self.series["wind_draw"].sel(wind_technology=name, drop=True)
        return draw.transpose("wind_class", "time")

    def full_load_hours(self, name: str) -> xr.DataArray:
        """Compute a wind technology's full-load hours in each class, before curtailment.

        They are net of what it draws, as only that sum is the same at any length of step. A class
        in which it draws more than it gives has none.
        """
        return self.annual(self.wind_factor(name) - self.wind_draw(name)).clip(0)

    def per_class(self, variable: str) -> xr.DataArray:
        """Give an optional parameter of the wind classes, which is 0 where it is not given."""
        return self.series.get(variable, xr.zeros_like(self.series["area_km2"]))

    def open_area_km2(self, name: str) -> xr.DataArray:
        """Give the area of each class on which a wind technology may stand."""
        placement = PLACEMENTS.index(self.of_kind(Wind)[name].placement)
        is_open = self.per_class("offshore") == placement
        if "is_open" in self.series:
            is_open &= self.series["is_open"].sel(wind_technology=name, drop=True) > 0
        return self.series["area_km2"].where(is_open, 0.0)

    def land_uses(self) -> dict[str, tuple[list[str], float]]:
        """Group the wind technologies that compete for land, each with the part it may take."""
        plants = self.of_kind(Wind)
        airborne = [name for name, plant in plants.items() if plant.is_airborne]
        turbines = [name for name in plants if name not in airborne]
        if not (self.shared_land_share and airborne and turbines):
            return {"all": (list(plants), 1.0)}
        together = list(plants), 1 + self.shared_land_share
        return {"all": together, "airborne": (airborne, 1.0), "turbines": (turbines, 1.0)}

    def free_area_km2(self, name: str) -> xr.DataArray:
        """Give the area of each class that existing plant leaves to a wind technology."""
        plants, area_km2 = self.of_kind(Wind), self.open_area_km2(name)
        free_km2 = area_km2
        for names, part in self.land_uses().values():
            taken_km2 = sum(
                self.existing_wind_mw(other) / plants[other].usable_density_mw_per_km2
                for other in names
            )
            if name in names:
                free_km2 = free_km2.clip(max=part * area_km2 - taken_km2)
        return free_km2.clip(0)

    def market_price(self, name: str) -> np.ndarray:
        return self.series["market_price_eur_per_mwh"].sel(market=name).to_numpy()

    def other_demand_mw(self, name: str) -> np.ndarray:
        return self.series["other_demand_mw"].sel(other_demand=name).to_numpy()

    def existing_wind_mw(self, name: str) -> xr.DataArray:
        """Give the capacity that exists in each class. A total is spread by area."""
        plant, area_km2 = self.of_kind(Wind)[name], self.open_area_km2(name)
        if not plant.standing_mw:
            return xr.zeros_like(area_km2)
        if not plant.existing_by_class_mw:
            return plant.existing_mw * area_km2 / (float(area_km2.sum()) or 1)
        existing_mw = np.zeros(area_km2.size)
        existing_mw[area_km2.to_numpy() > 0] = plant.existing_by_class_mw
        return area_km2.copy(data=existing_mw)


@dataclass(frozen=True)
class PowerSystem:
    """Regions with the same time steps, and what joins them."""

    regions: Mapping[str, Region]
    interest_rate: float
    policy: Policy = field(default_factory=Policy)
    links: Mapping[str, Link] = field(default_factory=dict)
    smoothing_eur_per_kw_year: Mapping[str, float] = field(default_factory=dict)  # by technology
    unserved_share: float | None = None  # the standard of a study of adequacy
    network: "Network | None" = None  # in place of our own model; the one region then has only AWE

    @property
    def has_negative_price(self) -> bool:
        regions = self.regions.values()
        return any(at.market_price(name).min() < 0 for at in regions for name in at.markets)

    @property
    def first_region(self) -> Region:
        return next(iter(self.regions.values()))

    def with_technology(self, technology: str) -> dict[str, Region]:
        return {
            name: region
            for name, region in self.regions.items()
            if technology in region.technologies
        }

    def changed(self, technology: str, **keys: object) -> "PowerSystem":
        """Replace these parameters of one technology, wherever it stands."""
        regions = dict(self.regions)
        for name, region in self.with_technology(technology).items():
            plant = region.technologies[technology].model_copy(update=keys)
            regions[name] = replace(region, technologies={**region.technologies, technology: plant})
        return replace(self, regions=regions)

    def without(self, technology: str, but_in: str | None = None) -> "PowerSystem":
        """Allow no new plant of one technology in any region, or in any but one."""
        regions = dict(self.regions)
        for name, region in self.with_technology(technology).items():
            if name != but_in:
                plants = dict(region.technologies)
                if (plant := plants[technology]).standing_mw:
                    closed = {"min_build_mw": 0.0, "max_build_mw": 0.0}
                    plants[technology] = plant.model_copy(update=closed)
                else:
                    del plants[technology]
                regions[name] = replace(region, technologies=plants)
        return replace(self, regions=regions)

    def during(self, steps: Sequence[int] | np.ndarray) -> "PowerSystem":
        """Keep only these steps of every series."""
        regions = {
            name: replace(region, series=region.series.isel(time=steps))
            for name, region in self.regions.items()
        }
        return replace(self, regions=regions)

    def single_years(self) -> dict[int, "PowerSystem"]:
        """Give the system as it would be planned on each weather year alone."""
        series = self.first_region.series
        return {
            int(series["weather_year"][year.start]): self.during(list(year))
            for year in year_ranges(series)
        }
