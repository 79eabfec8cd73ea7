"""One free run in which every AWE design competes at its stated cost."""

from kitevalue.inputs.loading import Inputs
from kitevalue.pipeline.assembly import at_stated_costs, free_solution
from kitevalue.schema.scenario import AwePlant
from kitevalue.studies.study import Case, Run, Study, Tables

_COLUMNS = ["capacity_mw", "energy_mwh", "curtailed_mwh", "system_cost_eur"]


def _is_asked(inputs: Inputs) -> bool:
    """Tell whether designs compete in one year. In a pathway, its deployment path shows that."""
    designs, study = inputs.scenario.plants(AwePlant), inputs.scenario.study
    return study.awe_designs == "competing" and bool(designs) and not inputs.periods


def _answer(run: Run, _cases: list[Case]) -> Tables:
    system = at_stated_costs(run.scenario, run.prepared.system, run.scenario.plants(AwePlant))
    solution = free_solution(system, run.scenario.solver, run.cache)[None]
    table = solution[_COLUMNS].to_dataframe(["region", "technology"]).reset_index()
    return {"competition": table.dropna(subset="capacity_mw")}


STUDY = Study("competition", ("competition",), answer=_answer, is_asked=_is_asked)
