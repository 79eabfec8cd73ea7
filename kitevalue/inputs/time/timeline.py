"""The model's steps, and the averaging of series onto them. A stamp marks the start of its step."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import xarray as xr

from kitevalue.inputs.time.spans import HOUR, Span, span_text


class Held(NamedTuple):
    """Values over (..., row), each of which holds from its start until the next."""

    starts: np.ndarray
    values: np.ndarray

    def at(self, times: np.ndarray) -> np.ndarray:
        return self.values[..., np.searchsorted(self.starts, times, "right") - 1]


@dataclass(frozen=True)
class Timeline:
    """Periods, each as the edges of its steps. The last step of one may be shorter."""

    periods: tuple[np.ndarray, ...]
    is_of_years: bool = False
    is_of_snapshots: bool = False  # those of a network, which no key changes

    @classmethod
    def spanning(cls, start: np.datetime64, end: np.datetime64, step_hours: float) -> Self:
        start, end = start.astype("datetime64[s]"), end.astype("datetime64[s]")
        step = np.timedelta64(round(step_hours * 3600), "s")
        return cls((np.append(np.arange(start, end, step), end),))

    @classmethod
    def of_years(cls, years: Iterable[int], step_hours: float) -> Self:
        spans = (cls.spanning(new_year(year), new_year(year + 1), step_hours) for year in years)
        return cls(tuple(span.periods[0] for span in spans), is_of_years=True)

    @property
    def starts(self) -> np.ndarray:
        return np.concatenate([edges[:-1] for edges in self.periods])

    @property
    def spans(self) -> list[Span]:
        return [(edges[0], edges[-1]) for edges in self.periods]

    @property
    def duration_hours(self) -> np.ndarray:
        return np.concatenate([np.diff(edges) / HOUR for edges in self.periods])

    @property
    def key(self) -> list[object]:
        """Return what identifies this timeline in the key of a cache."""
        if self.is_of_snapshots:
            return [edges.astype(np.int64).tolist() for edges in self.periods]
        return [self.duration_hours[0], *self.spans]

    def __str__(self) -> str:
        if self.is_of_years and len(self.periods) > 1:
            return f"the years {', '.join(str(edges[0])[:4] for edges in self.periods)}"
        return span_text(self.spans[0][0], self.spans[-1][1])

    def average(self, values: np.ndarray, series: xr.Dataset) -> np.ndarray:
        """Average the values on the rows of an aligned series over each step, keeping energy."""
        starts, sums = series["time"].to_numpy().astype("datetime64[s]"), []
        for edges in self.periods:
            pieces = np.union1d(edges, starts[(starts > edges[0]) & (starts < edges[-1])])
            held = np.asarray(values, float)[np.searchsorted(starts, pieces[:-1], "right") - 1]
            energy = held * (np.diff(pieces) / HOUR)
            sums.append(np.add.reduceat(energy, np.searchsorted(pieces, edges[:-1])))
        return np.concatenate(sums) / self.duration_hours


def new_year(year: int) -> np.datetime64:
    return np.datetime64(f"{year}-01-01", "s")
