"""One technology's farms in the wind of many cells, a block of cells and steps at a time.

A block is one task for a worker, and comes back as sums by wind class, so memory does not grow
with the number of cells, unless a source keeps them apart.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import singledispatch
from typing import Any, cast

import numpy as np
import pandas as pd
import xarray as xr

from awe_profiles import wing_power
from awe_profiles.awe_unit import AweUnit
from awe_profiles.capacity_factor import turbine_factor, wing_factor
from awe_profiles.casadi_tools import one_thread
from awe_profiles.power_curve import PowerCurve
from awe_profiles.surrogate.forest import Samples, Surrogate, fitted
from awe_profiles.tasks import SERIAL, Progress, Runner
from awe_profiles.turbine import Turbine
from awe_profiles.wind.profiles import Profiles
from awe_profiles.wind.series import wind_dataset

# An output's rows, in this order: the smoothed capacity factor, the same without the losses of a
# designed farm, whether one unit stands still, and that unit's own capacity factor.
PARTS = 4
_ROWS_AT_ONCE = 10_000  # the fit of more takes much memory, and leaves the processor's cache
_WORTH_WORKERS = 100_000  # profiles; fewer are done before a worker has started
_PLACE = ["distance_m_per_s", "source", "cell", "step"]

Curve = tuple[np.ndarray, np.ndarray]  # speeds in m/s, and a value at each


@dataclass(frozen=True)
class Fleet:
    """The unit that a technology's farms are built of, with what its power depends on."""

    unit: Turbine | AweUnit
    samples: Samples | None = None  # for a wing that is solved
    losses: tuple[Curve, ...] = ()  # of a designed farm: the share of power that each leaves

    @property
    def surrogate(self) -> Surrogate:
        assert self.samples is not None
        return fitted(cast(AweUnit, self.unit), self.samples)

    def efficiencies(self, speeds_m_per_s: np.ndarray) -> np.ndarray:
        """Return the share of the power that is left at each speed, with and without the losses."""
        ones = np.ones_like(speeds_m_per_s)
        shares = (np.interp(speeds_m_per_s, *curve) for curve in self.losses)
        return np.array([np.prod([ones, *shares], axis=0), ones])


@dataclass(frozen=True)
class Source:
    """Cells that share their steps: one site, or a grid."""

    weights: np.ndarray  # of (class, cell)
    hours: np.ndarray  # the hours of a year that each step stands for
    spread_m_per_s: float
    keeps_cells: bool = False  # whether its output is by cell, in place of by class

    def mixed(self, by_cell: np.ndarray) -> np.ndarray:
        return by_cell if self.keeps_cells else self.weights @ by_cell


@dataclass(frozen=True)
class Block:
    source: int
    steps: slice
    wind: xr.Dataset  # of all the source's cells, over (cell, time, height)


@dataclass
class Output:
    """The output of one source."""

    by_class: np.ndarray  # of (part, class, step)
    full_load_hours: np.ndarray  # of each cell


@dataclass
class Tally:
    """Counts of how the steps were found. `far` holds those farthest from the samples."""

    steps_by_source: Counter[str] = field(default_factory=Counter)
    flying: int = 0
    above_data: float = 0.0  # how much of those flying steps is above the wind data
    far: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=_PLACE))

    def add(self, other: "Tally", solve_budget: int) -> None:
        self.steps_by_source += other.steps_by_source
        self.flying += other.flying
        self.above_data += other.above_data
        if tables := [table for table in (self.far, other.far) if len(table)]:
            farthest_first = pd.concat(tables).sort_values(_PLACE, ascending=[False, *[True] * 3])
            self.far = farthest_first[:solve_budget]


def fleet_outputs(
    fleet: Fleet,
    sources: list[Source],
    blocks: Iterable[Block],
    solve_budget: int,
    runner: Runner,
    progress: Progress,
    label: str,
) -> tuple[list[Output], Tally]:
    """Compute the capacity factors of each source, by wind class.

    The sources share one budget of flight solves, for the steps farthest from the samples.
    """
    outputs, tally, done, total = [], Tally(), 0, 0
    for source in sources:
        (classes, cells), count = source.weights.shape, len(source.hours)
        rows, kind = (cells, np.float32) if source.keeps_cells else (classes, np.float64)
        outputs.append(Output(np.zeros((PARTS, rows, count), kind), np.zeros(cells)))
        total += cells * count
    progress(label, done, total)
    jobs = (
        (fleet, replace(source, hours=source.hours[block.steps]), block, solve_budget)
        for block in blocks
        for source in [sources[block.source]]
    )
    hours_by_block, block_runner = {}, runner if total > _WORTH_WORKERS else SERIAL
    for _, (number, steps, output, found) in block_runner.map(_block_output, jobs):
        outputs[number].by_class[..., steps] = output.by_class
        hours_by_block[number, steps.start] = output.full_load_hours
        tally.add(found, solve_budget)
        done += output.by_class.shape[-1] * len(output.full_load_hours)
        progress(label, done, total)
    for number, start in sorted(hours_by_block):  # in one order, whichever finished first
        outputs[number].full_load_hours += hours_by_block[number, start]
    if len(tally.far):
        _solve_far(fleet, sources, outputs, tally, runner, progress)
    return outputs, tally


_Finished = tuple[int, slice, Output, Tally]
_Rows = tuple[np.ndarray, Tally]


def _block_output(fleet: Fleet, source: Source, block: Block, solve_budget: int) -> _Finished:
    wind, (cells, steps, _) = block.wind, block.wind["u"].shape
    flat = {name: data.to_numpy().reshape(-1, *data.shape[2:]) for name, data in wind.items()}
    parts, tally = np.empty((PARTS, cells * steps)), Tally()
    with one_thread():
        for rows in np.array_split(np.arange(cells * steps), -(-cells * steps // _ROWS_AT_ONCE)):
            density = flat["air_density"][rows] if "air_density" in flat else None
            part = wind_dataset(rows, wind["height"], flat["u"][rows], flat["v"][rows], density)
            parts[:, rows], found = _rows_output(fleet.unit, fleet, part, source.spread_m_per_s)
            cell, step = np.divmod(rows[found.far.index.to_numpy(int)], steps)
            step += block.steps.start
            found.far = found.far.assign(source=block.source, cell=cell, step=step)
            tally.add(found, solve_budget)
    by_cell = parts.reshape(PARTS, cells, steps)
    output = Output(source.mixed(by_cell), by_cell[0] @ source.hours)
    return block.source, block.steps, output, tally


@singledispatch
def _rows_output(unit: Any, fleet: Fleet, wind: xr.Dataset, spread_m_per_s: float) -> _Rows:
    """Return the output's rows for each step of a wind, and count how they were found."""
    profiles = unit.fit(wind)
    if unit.is_solved:
        flight = wing_power.predicted_flight(fleet.surrogate, profiles)
    else:
        flight = wing_power.curve_flight(unit, profiles).assign(distance_m_per_s=0.0)
    flying, far = int((flight["status"] == "flying").sum()), flight["source"] == wing_power.FAR
    return _wing_rows(unit, fleet, profiles, flight, spread_m_per_s), Tally(
        Counter(flight["source"].value_counts().to_dict()),
        flying,
        flying * wing_power.share_above(flight, float(wind["height"].max())),
        pd.DataFrame(profiles.parameters()).join(flight["distance_m_per_s"])[far],
    )


@_rows_output.register
def _turbine_output(unit: Turbine, _: Fleet, wind: xr.Dataset, spread_m_per_s: float) -> _Rows:
    factor, alone = turbine_factor(unit, wind, spread_m_per_s), turbine_factor(unit, wind, 0)
    return np.array([factor, factor, alone == 0, alone]), Tally()


def _wing_rows(
    unit: AweUnit, fleet: Fleet, profiles: Profiles, flight: pd.DataFrame, spread_m_per_s: float
) -> np.ndarray:
    predictor = fleet.surrogate if unit.is_solved else cast(PowerCurve, unit)
    factors = wing_factor(unit, predictor, profiles, flight, spread_m_per_s, fleet.efficiencies)
    alone = (flight["power_kw"].to_numpy() / unit.rated_power_kw).clip(max=1)
    return np.vstack([factors, alone == 0, alone])


def _solve_far(
    fleet: Fleet,
    sources: list[Source],
    outputs: list[Output],
    tally: Tally,
    runner: Runner,
    progress: Progress,
) -> None:
    """Solve the farthest steps, and correct the outputs and the tally in place."""
    far, surrogate = tally.far.reset_index(drop=True), fleet.surrogate
    parameters = far.drop(columns=_PLACE).to_numpy()
    profiles = Profiles.from_parameters(surrogate.wing.height_band_m, parameters)
    before = wing_power.predicted_flight(surrogate, profiles)
    after = wing_power.predicted_flight(surrogate, profiles, len(far), runner, progress)
    tally.steps_by_source += Counter(after["source"])
    tally.steps_by_source -= Counter(before["source"])
    for number, rows in far.groupby("source"):
        source, output, taken = sources[number], outputs[number], profiles.take(rows.index)
        old, new = (
            _wing_rows(surrogate.wing, fleet, taken, flight.loc[rows.index], source.spread_m_per_s)
            for flight in (before, after)
        )
        for cell, step, change in zip(rows["cell"], rows["step"], (new - old).T, strict=True):
            by_cell = np.outer(change, np.arange(source.weights.shape[1]) == cell)
            output.by_class[..., step] += source.mixed(by_cell[..., None])[..., 0]
            output.full_load_hours[cell] += change[0] * source.hours[step]
    for output in outputs:
        output.by_class.clip(0, out=output.by_class)  # rounding errors may be negative
