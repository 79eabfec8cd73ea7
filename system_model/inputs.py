"""One region's power system, as the model takes it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import xarray as xr

from system_model.technologies import Kind, Technology, of_kind

HOURS_PER_YEAR = 8760


@dataclass(frozen=True)
class Reservoir:
    capacity_mw: float
    size_mwh: float


@dataclass(frozen=True)
class PowerSystem:
    """Technologies by name, and the `series` that they need:

    duration_hours(time), demand_mw(time)                                     always
    wind_factor(wind_technology, wind_class, time), area_km2(wind_class)      for wind plant
    solar_factor(time)                                                        for solar plant
    inflow_mw(time), with a `reservoir`                                       for hydro plant
    """

    series: xr.Dataset
    technologies: Mapping[str, Technology]
    interest_rate: float
    co2_cap_t: float | None = None
    reservoir: Reservoir | None = None

    def of_kind(self, kind: type[Kind]) -> dict[str, Kind]:
        return of_kind(self.technologies, kind)

    @property
    def annual_hours(self) -> xr.DataArray:
        """For how many hours of a year each step stands."""
        duration_hours = self.series["duration_hours"]
        return duration_hours * year_weight(float(duration_hours.sum()))

    def annual(self, power: xr.DataArray) -> xr.DataArray:
        """A year's sum: MWh from MW, or full-load hours from a capacity factor."""
        return xr.dot(power, self.annual_hours, dim="time")

    @property
    def annual_demand_mwh(self) -> float:
        return float(self.annual(self.series["demand_mw"]))

    def wind_factor(self, name: str) -> xr.DataArray:
        """One technology's available power per MW, over (wind_class, time)."""
        factor = self.series["wind_factor"].sel(wind_technology=name, drop=True)
        return factor.transpose("wind_class", "time")

    def full_load_hours(self, name: str) -> xr.DataArray:
        """One wind technology's, per class, before curtailment."""
        return self.annual(self.wind_factor(name))


def year_weight(total_hours: float) -> float:
    """What scales sums over a series to one year. A leap year counts as one year."""
    years = round(total_hours / HOURS_PER_YEAR)
    leap_hours = total_hours - years * HOURS_PER_YEAR
    if years and -1e-6 <= leap_hours <= 24 * np.ceil(years / 4) + 1e-6:
        return 1 / years
    return HOURS_PER_YEAR / total_hours
