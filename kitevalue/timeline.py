"""The model's steps, and the averaging of series onto them. A stamp marks the start of its step."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
import xarray as xr

from kitevalue.errors import InputError
from kitevalue.readers.timestamps import regular_step

HOUR = np.timedelta64(3600, "s")


@dataclass(frozen=True)
class Timeline:
    """Steps between `edges`. The last is shorter where the step does not divide the span."""

    edges: np.ndarray

    @classmethod
    def spanning(cls, start: np.datetime64, end: np.datetime64, step_hours: float) -> Self:
        start, end = start.astype("datetime64[s]"), end.astype("datetime64[s]")
        step = np.timedelta64(round(step_hours * 3600), "s")
        return cls(np.append(np.arange(start, end, step), end))

    @property
    def duration_hours(self) -> np.ndarray:
        return np.diff(self.edges) / HOUR

    def __str__(self) -> str:
        return span_text(self.edges[0], self.edges[-1])

    def crop(self, series: xr.Dataset, origin: object, may_be_coarser: bool = False) -> xr.Dataset:
        """The rows that overlap the steps, each with its `end`. They must cover the steps."""
        series = with_ends(series, origin)
        starts, ends = series["time"].to_numpy(), series["end"].to_numpy()
        if starts[0] > self.edges[0] or ends[-1] < self.edges[-1]:
            raise InputError(
                f"{origin}: it runs from {span_text(starts[0], ends[-1])}, but the study needs "
                f"{self}; give series of one period, or set time.start and time.end within all"
            )
        own_hours = (ends[0] - starts[0]) / HOUR
        if own_hours > self.duration_hours[0] and not may_be_coarser:
            raise InputError(
                f"{origin}: its step of {own_hours:g} h is longer than the study's; "
                f"set time.step_hours to {own_hours:g} or more"
            )
        return series.isel(time=(ends > self.edges[0]) & (starts < self.edges[-1]))

    def average(self, values: np.ndarray, series: xr.Dataset) -> np.ndarray:
        """Values on the rows of a cropped series as a mean for each step, keeping their energy."""
        starts = series["time"].to_numpy().astype(self.edges.dtype)
        pieces = np.union1d(self.edges, starts[1:])
        held = np.asarray(values, float)[np.searchsorted(starts, pieces[:-1], "right") - 1]
        sums = np.add.reduceat(
            held * (np.diff(pieces) / HOUR), np.searchsorted(pieces, self.edges[:-1])
        )
        return sums / self.duration_hours


def with_ends(series: xr.Dataset, origin: object) -> xr.Dataset:
    step = regular_step(pd.DatetimeIndex(series["time"]), origin)
    return series.assign_coords(end=("time", series["time"].to_numpy() + step))


def span_text(start: np.datetime64, end: np.datetime64) -> str:
    return f"{pd.Timestamp(start):%Y-%m-%d %H:%M} to {pd.Timestamp(end):%Y-%m-%d %H:%M}"
