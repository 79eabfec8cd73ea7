"""The least and the most AWE, at its stated costs, among the systems that cost nearly the least."""

from functools import partial

import pandas as pd

from kitevalue.inputs.loading import Inputs
from kitevalue.pipeline.assembly import at_stated_costs
from kitevalue.runtime.notes import Notes
from kitevalue.schema.scenario import ALL_REGIONS, AwePlant
from kitevalue.studies.study import Case, Run, Study, Tables, require_stated_costs
from system_model.valuation.near_optimal import near_optimal_bounds


def _plan(inputs: Inputs, _notes: Notes) -> list[Case]:
    if (pathway := inputs.scenario.pathway) and pathway.foresight == "myopic":
        raise inputs.source.document.error(
            ["study", "near_optimal"],
            "a myopic pathway is not the cheapest to begin with; plan with perfect foresight",
        )
    require_stated_costs(inputs.each, "near_optimal")
    return []


def _answer(run: Run, _cases: list[Case]) -> Tables:
    scenario, tables = run.scenario, []
    settings, designs = scenario.study.near_optimal, list(scenario.plants(AwePlant))
    assert settings is not None
    for name in designs:
        rivals = designs if scenario.study.awe_designs == "competing" else [name]
        plan = at_stated_costs(scenario, run.prepared.plan, rivals)
        job = plan, name, sorted(set(settings.slack)), scenario.solver
        solve = partial(near_optimal_bounds, *job, run.progress)
        table = run.cache.get_or_compute("near-optimal bounds", job, solve, stored=True)
        tables.append(pd.DataFrame({"technology": name}, table.index).join(table))
    table = pd.concat(tables).replace({"region": {"": ALL_REGIONS}})
    return {"near_optimal": table if scenario.pathway else table.drop(columns="period")}


STUDY = Study("near_optimal", ("near_optimal",), _plan, answer=_answer)
