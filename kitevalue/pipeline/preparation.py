"""From inputs to the power system: designed farms, and weather turned into wind classes."""

from dataclasses import dataclass, field, replace

import pandas as pd

from awe_profiles.tasks import Progress, Runner
from kitevalue.inputs.loading import Inputs
from kitevalue.pipeline.assembly import assemble, assemble_pathway
from kitevalue.pipeline.farm.effect import FarmEffect, farm_effect
from kitevalue.pipeline.generation import FlightRecord, generation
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
    if inputs.periods:
        periods = {year: prepare(one, runner, progress) for year, one in inputs.periods.items()}
        return replace(next(iter(periods.values())), inputs=inputs, periods=periods)
    farms = {
        name: farm_effect(inputs.scenario, name, farm, inputs.files.cache, progress)
        for name, farm in inputs.farms.items()
    }
    generated = generation(inputs, farms, runner, progress)
    parameters = {name: farm.parameters for name, farm in farms.items()}
    system = assemble(inputs.scenario, generated.series, parameters)
    return Prepared(inputs, system, farms, generated.records, generated.cells)
