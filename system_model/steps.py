"""The model's time: steps in cyclic years, and the weights that turn sums into annual ones.

Several weather years y share one investment, and each has its own dispatch:

    cost = fixed costs + mean_y running costs_y

Each year is cyclic on its own, so no store carries a windy year's energy into a calm one. The
carbon cap and the renewable share hold in every year. AWE's share is that of the mean year.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
import xarray as xr

HOURS_PER_YEAR = 8760


def year_weight(total_hours: float) -> float:
    """Compute the factor that scales sums over a series to one year. A leap year counts as one."""
    years = round(total_hours / HOURS_PER_YEAR)
    leap_hours = total_hours - years * HOURS_PER_YEAR
    if years and -1e-6 <= leap_hours <= 24 * np.ceil(years / 4) + 1e-6:
        return 1 / years
    return HOURS_PER_YEAR / total_hours


def year_ranges(series: xr.Dataset) -> list[range]:
    """Give the steps of each weather year. A series without weather years is one year."""
    labels = np.asarray(series.get("weather_year", np.zeros(series.sizes["time"])))
    edges = [0, *(np.flatnonzero(np.diff(labels)) + 1).tolist(), len(labels)]
    return [range(start, end) for start, end in pairwise(edges)]


def annual_hours(series: xr.Dataset) -> xr.DataArray:
    """Compute for how many hours of the mean year each step stands."""
    hours, years = series.get("weight_hours", series["duration_hours"]), year_ranges(series)
    weights = [year_weight(hours.data[year].sum()) / len(years) for year in years]
    return hours * np.repeat(weights, [len(year) for year in years])


@dataclass(frozen=True)
class Steps:
    """The time steps as plain numbers, which Pyomo handles fastest."""

    hours: list[float]
    annual_hours: list[float]
    years: list[range]
    year_of: list[range]  # the year that each step is in

    @classmethod
    def of(cls, series: xr.Dataset) -> Self:
        years = year_ranges(series)
        return cls(
            series["duration_hours"].to_numpy().tolist(),
            annual_hours(series).to_numpy().tolist(),
            years,
            [year for year in years for _ in year],
        )

    def before(self, step: int, steps: int = 1) -> int:
        """Give an earlier step. Before the first of a year comes its own last."""
        year = self.year_of[step]
        return year[(step - year.start - steps) % len(year)]
