"""AWE's value if each weather year were the only one."""

import pandas as pd

from kitevalue.inputs.loading import Inputs
from kitevalue.schema.scenario import AwePlant
from kitevalue.studies.cases import job_of, value_jobs
from kitevalue.studies.study import Case, Run, Study, Tables
from system_model.pathway import Plan, each_system


def _is_asked(inputs: Inputs) -> bool:
    scenario = inputs.scenario
    return len(scenario.time.weather_years) > 1 and bool(scenario.plants(AwePlant))


def _answer(run: Run, _cases: list[Case]) -> Tables:
    """Give each year an investment of its own, in the wind classes of all years."""
    scenario, labels = run.scenario, ["weather_year", "technology"]
    jobs = {
        (year, design): job_of(
            scenario, _in_year(run.prepared.plan, year), design, scenario.study.asked
        )
        for design in scenario.plants(AwePlant)
        for year in sorted(scenario.time.weather_years)
    }
    tables = value_jobs(run, "single weather years", list(jobs.values()))
    table = pd.concat(dict(zip(jobs, tables, strict=True)), names=labels)
    return {"weather_years": table.reset_index(labels)}


def _in_year(plan: Plan, year: int) -> Plan:
    return each_system(plan, lambda system: system.single_years()[year])


STUDY = Study("weather_years", ("weather_years",), answer=_answer, is_asked=_is_asked)
