"""From inputs to the power system: designed farms, and weather turned into wind classes."""

from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from awe_profiles.tasks import Progress, Runner
from kitevalue.inputs.loading import Inputs
from kitevalue.pipeline.assembly import assemble, assemble_pathway
from kitevalue.pipeline.farm.effect import FarmEffect, farm_effect
from kitevalue.pipeline.generation import FlightRecord, generation
from kitevalue.pipeline.losses import Profiles
from kitevalue.pipeline.network.building import with_network
from kitevalue.schema.scenario import Scenario
from system_model.inputs import PowerSystem
from system_model.pathway import Plan


@dataclass(frozen=True)
class Prepared:
    inputs: Inputs
    system: PowerSystem
    farms: dict[str, FarmEffect]  # by technology
    records: dict[str, FlightRecord]
    cells: pd.DataFrame  # of grids
    profiles: dict[tuple[str, str], Profiles]  # by region and technology, after each loss
    periods: dict[int, "Prepared"] = field(default_factory=dict)  # of a pathway; this is its first

    @property
    def scenario(self) -> Scenario:
        return self.inputs.scenario

    @property
    def plan(self) -> Plan:
        systems = {year: period.system for year, period in self.periods.items()}
        return assemble_pathway(self.scenario, systems) if systems else self.system

    def in_period(self, period: int | None) -> "Prepared":
        return self if period is None else self.periods[period]


def prepare(inputs: Inputs, runner: Runner, progress: Progress) -> Prepared:
    years: dict[Any, Prepared] = {
        year: _prepare_year(inputs.in_period(year), runner, progress)
        for year in inputs.periods or [None]
    }
    if inputs.network:
        progress(label := "PyPSA's model", 0, 1)
        systems = with_network(inputs, {year: one.system for year, one in years.items()})
        years = {year: replace(one, system=systems[year]) for year, one in years.items()}
        progress(label, 1, 1)
    first = next(iter(years.values()))
    return replace(first, inputs=inputs, periods=years) if inputs.periods else first


def _prepare_year(inputs: Inputs, runner: Runner, progress: Progress) -> Prepared:
    farms = {
        name: farm_effect(inputs.scenario, name, farm, inputs.files.cache, progress)
        for name, farm in inputs.farms.items()
    }
    generated = generation(inputs, farms, runner, progress)
    parameters = {name: farm.parameters for name, farm in farms.items()}
    system = assemble(inputs.scenario, generated.series, parameters)
    return Prepared(inputs, system, farms, generated.records, generated.cells, generated.profiles)
