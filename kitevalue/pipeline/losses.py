"""One place's profiles after each loss in turn, from one unit's power to what the model is given.

Limits of operation apply to each cell at the steps of its weather. Only then are the profiles
averaged over the model's steps, and over the cells of each wind class.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from awe_profiles.operation import GroundCosts, net_factor
from kitevalue.inputs.operation import Groundings
from kitevalue.inputs.time.spans import HOUR
from kitevalue.inputs.time.timeline import Held, Timeline
from kitevalue.schema.operation import Operation
from kitevalue.schema.scenario import AwePlant, WindPlant

# The profiles that are no rung of the ladder. The net one, after all losses, may be negative.
NET, WITHOUT_FARM, IDLE = "net", "wind_factor_without_farm", "idle_share"
ORBIT = "orbit"  # the first rung: one unit at the mean wind, or the profile that a user gives

Profiles = dict[str, np.ndarray]  # each over (class, time); the rungs are in their order

_VALUES_AT_ONCE = 1_000_000


@dataclass(frozen=True)
class Supply:
    """What a technology could give at one site or grid, or in one class with its own profile."""

    parts: Held  # those of a fleet's `Output`, over (part, cell, row)
    groundings: Groundings
    has_spread: bool
    has_farm: bool
    takes_losses: bool = True  # a user's own profile has had the technology's constant ones


@dataclass(frozen=True)
class _Pieces:
    """The model's steps, cut wherever a series has a new value."""

    starts: np.ndarray
    hours: np.ndarray
    opens: np.ndarray  # marks the first of each of the timeline's periods
    firsts: np.ndarray  # the position of the first in each of the model's steps

    @classmethod
    def of(cls, timeline: Timeline, series: list[Held]) -> Self:
        cuts = np.unique(np.concatenate([one.starts for one in series]).astype("datetime64[s]"))
        columns, count = [], 0
        for steps in timeline.periods:
            edges = np.union1d(steps, cuts[(cuts > steps[0]) & (cuts < steps[-1])])
            firsts = count + np.searchsorted(edges, steps[:-1])
            columns.append((edges[:-1], np.diff(edges) / HOUR, edges[:-1] == steps[0], firsts))
            count += len(edges) - 1
        return cls(*map(np.concatenate, zip(*columns, strict=True)))

    def averaged(self, values: np.ndarray) -> np.ndarray:
        energy = np.add.reduceat(values * self.hours, self.firsts, axis=-1)
        return energy / np.add.reduceat(self.hours, self.firsts)


def operation_of(plant: WindPlant) -> Operation:
    return plant.operation if isinstance(plant, AwePlant) else Operation()


def after_losses(
    supply: Supply, plant: WindPlant, timeline: Timeline, weights: np.ndarray, hours: np.ndarray
) -> tuple[Profiles, np.ndarray]:
    """Give the profiles of each class, and the net full-load hours of each cell.

    `weights` are over (class, cell), and `hours` are those of a year that each step stands for.
    """
    pieces = _Pieces.of(timeline, [supply.parts, *supply.groundings.values()])
    profiles: Profiles = {}
    full_load_hours = np.zeros(count := weights.shape[1])
    length = max(_VALUES_AT_ONCE // len(pieces.starts), 1)
    for cells in (slice(start, start + length) for start in range(0, count, length)):
        for name, values in _each_profile(supply, plant, pieces, cells):
            by_step = pieces.averaged(values)
            profiles[name] = profiles.get(name, 0) + weights[:, cells] @ by_step
            if name == NET:
                full_load_hours[cells] = by_step @ hours
    return profiles, full_load_hours


def _each_profile(
    supply: Supply, plant: WindPlant, pieces: _Pieces, cells: slice
) -> Iterator[tuple[str, np.ndarray]]:
    def of_cells(series: Held) -> np.ndarray:
        values = series.values if series.values.shape[-2] == 1 else series.values[..., cells, :]
        return Held(series.starts, values).at(pieces.starts)

    in_farm, factor, idle, alone = of_cells(supply.parts).astype(float)
    yield ORBIT, alone
    if supply.has_spread:
        yield "spread of wind", factor
    may_fly = idle == 0
    for reason, series in supply.groundings.items():
        is_free = ~of_cells(series)
        in_farm, factor, may_fly = in_farm * is_free, factor * is_free, may_fly & is_free
        yield reason, factor

    keys = operation_of(plant)
    costs = GroundCosts(
        keys.launch_minutes / 60,
        keys.landing_minutes / 60,
        keys.launch_kwh_per_mw / 1e3,
        keys.landing_kwh_per_mw / 1e3,
        keys.standby_kw_per_mw / 1e3,
    )

    def net(gross: np.ndarray, costs: GroundCosts = costs) -> tuple[np.ndarray, np.ndarray]:
        if costs == GroundCosts():
            return gross, may_fly
        return net_factor(gross, may_fly, pieces.hours, pieces.opens, costs)

    if keys.has_launches:
        yield "launches and landings", net(factor, replace(costs, standby_power=0.0))[0]
    if costs.standby_power:
        yield "standby", net(factor)[0]
    # These losses shrink what is generated, and never what is drawn.
    shares = {
        "wakes and smoothing" if supply.has_farm else "wakes": plant.wake_efficiency,
        "availability": plant.availability,
        "other losses": plant.external_efficiency,
    }
    left = 1.0
    for name, share in shares.items():
        left *= (share := share if supply.takes_losses else 1.0)
        if share < 1 or name == "wakes and smoothing":
            yield name, net(left * in_farm)[0]
    delivered, flies = net(left * in_farm)
    yield NET, delivered
    yield WITHOUT_FARM, net(left * factor)[0] if supply.has_farm else delivered
    yield IDLE, ~flies if keys.is_limited else idle
