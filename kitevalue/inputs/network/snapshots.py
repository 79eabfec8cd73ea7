"""A network's snapshots as steps in time, over which weather is averaged."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from kitevalue.errors import InputError
from kitevalue.inputs.time.spans import HOUR
from kitevalue.inputs.time.timeline import Timeline
from kitevalue.readers.network import PypsaNetwork


@dataclass(frozen=True)
class Snapshots:
    """Those of one investment period, or all."""

    rows: np.ndarray  # their positions among all
    timeline: Timeline
    weight_hours: np.ndarray  # in the objective


def snapshots_of(network: PypsaNetwork, period: int | None, path: Path) -> Snapshots:
    rows, labels = np.arange(len(network.snapshots)), network.snapshots.get_level_values(-1)
    if period is not None:
        rows = rows[network.snapshots.get_level_values(0) == period]
    starts = _as_times(labels[rows], path)
    weights = network.snapshot_weightings["objective"].to_numpy(float)[rows]
    if not (weights > 0).all():
        raise InputError(
            f"{path}: the snapshot {starts[~(weights > 0)][0]} has no weight in the objective, so "
            "it has no price; give it one, or drop it"
        )
    ends = starts + np.round(_hours(starts, weights) * 3600).astype("timedelta64[s]")
    runs = np.split(np.arange(len(starts)), np.flatnonzero(starts[1:] != ends[:-1]) + 1)
    edges = tuple(np.append(starts[run], ends[run[-1]]) for run in runs)
    return Snapshots(rows, Timeline(edges, is_of_snapshots=True), weights)


def _as_times(labels: pd.Index, path: Path) -> np.ndarray:
    times = pd.to_datetime(labels.astype(str), format="ISO8601", errors="coerce", utc=True)
    if pd.api.types.is_numeric_dtype(labels) or labels[0] == "now" or times.hasnans:
        raise InputError(
            f"{path}: its snapshots are not dates and times (the first is '{labels[0]}'), so no "
            "wind can be matched to them; set them in PyPSA with set_snapshots"
        )
    if not (times.is_monotonic_increasing and times.is_unique):
        raise InputError(f"{path}: its snapshots do not rise in time; sort them, each once")
    return times.tz_localize(None).to_numpy().astype("datetime64[s]")


def _hours(starts: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Find how long each snapshot lasts.

    Where the weights follow the distances, as after segmentation, each lasts until the next.
    Otherwise they are samples, such as typical days, and each lasts for the shortest distance.
    """
    if len(starts) == 1:
        return np.ones(1)
    distances = np.diff(starts) / HOUR
    if np.allclose(ratios := distances / weights[:-1], ratios[0], rtol=1e-6):
        return np.append(distances, ratios[0] * weights[-1])
    return np.full(len(starts), distances.min())
