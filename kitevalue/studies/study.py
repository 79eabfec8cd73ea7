"""What a study is made of, and what a run hands to it."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from awe_profiles.tasks import Progress, Runner
from kitevalue.inputs.loading import Inputs
from kitevalue.pipeline.preparation import Prepared
from kitevalue.runtime.cache import Cache
from kitevalue.runtime.notes import Notes
from kitevalue.schema.scenario import AwePlant, Scenario
from system_model.parameters import Asked
from system_model.valuation.sweep import AweSweep
from system_model.valuation.vintage import Subject

Tables = dict[str, pd.DataFrame]


@dataclass(frozen=True)
class Run:
    """The power system of a scenario, with the means to solve it and to tell the user."""

    prepared: Prepared
    runner: Runner
    progress: Progress
    notes: Notes
    records: dict[str, Any] = field(default_factory=dict)  # further entries of the manifest
    # Once solved, by period and design. A year that stands alone has the period `None`.
    curves: dict[int | None, dict[str, xr.Dataset]] = field(default_factory=dict)

    @property
    def scenario(self) -> Scenario:
        return self.prepared.scenario

    @property
    def cache(self) -> Cache:
        return self.prepared.inputs.files.cache


@dataclass(frozen=True)
class Valuation:
    """The two curves of one AWE design, and the sweep that still holds its solved model.

    In a pathway they are those of one vintage.
    """

    subject: Subject
    sweep: AweSweep
    msv: xr.Dataset
    break_even: xr.Dataset


@dataclass(frozen=True)
class Case:
    """The scenario with some inputs changed. It is loaded first, and valued much later."""

    name: str
    labels: dict[str, Any]  # the columns that tell it from the others of its study
    inputs: Inputs
    asked: Asked
    designs: Sequence[str] | None = None  # by default all
    changes: Mapping[str, Any] = field(default_factory=dict)
    priced_designs: Collection[str] = ()  # those whose stated capital cost or O&M its study reads
    period: int | None = None  # in a pathway, the one vintage to value; by default all


@dataclass(frozen=True)
class Study:
    """A question that is answered in tables. It gives only the steps that it needs.

    Attributes:
        name: its key under `study` in a scenario, unless it has `is_asked`.
        tables: the names of its tables. Each becomes a CSV file and an attribute of `Results`.
        plan: checks the settings and loads the cases, before anything is solved.
        per_design: goes on from the curves of each AWE design, while its model is in memory. In
            a pathway it is called for each vintage, and its tables get a `period`.
        over_vintages: likewise, but called once with all of a design's vintages.
        answer: runs after all curves, with the cases that were planned.
        is_asked: tells whether a scenario calls for a study that has no key.
    """

    name: str
    tables: tuple[str, ...]
    plan: Callable[[Inputs, Notes], list[Case]] = lambda _inputs, _notes: []
    per_design: Callable[[Run, Valuation], Tables] = lambda _run, _valuation: {}
    over_vintages: Callable[[Run, list[Valuation]], Tables] = lambda _run, _valuations: {}
    answer: Callable[[Run, list[Case]], Tables] = lambda _run, _cases: {}
    is_asked: Callable[[Inputs], bool] | None = None


def tabulate(dataset: xr.Dataset, dimensions: list[str], columns: list[str]) -> pd.DataFrame:
    """Tabulate variables. One that is lacking is an empty column, so columns never change."""
    part = xr.Dataset(
        {name: dataset.get(name, np.nan) for name in columns},
        {name: dataset[name] for name in dimensions},
    )
    return part.to_dataframe(dimensions).reset_index()


def with_period(table: pd.DataFrame, period: int | None) -> pd.DataFrame:
    """Label a table of a pathway with its period, behind the AWE design if it names one."""
    if period is None:
        return table
    table = table.copy()
    designs = [name for name in ("awe_technology", "technology") if name in table]
    table.insert(list(table).index(designs[0]) + 1 if designs else 0, "period", period)
    return table


def require_stated_costs(periods: Sequence[Inputs], study: str) -> None:
    for inputs in periods:
        for name, plant in inputs.scenario.plants(AwePlant).items():
            if not plant.capex_eur_per_kw:
                raise inputs.source.document.error(
                    ["study", study],
                    f"this needs the cost of '{name}'; give it a capex_eur_per_kw, or a `base` "
                    "like awe-bottom-up with an `entry`",
                )
