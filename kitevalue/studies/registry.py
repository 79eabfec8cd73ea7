"""All studies, and the order of their steps. All are planned before anything is solved."""

from collections.abc import Iterator

import pandas as pd

from kitevalue.diagnostics.warnings import curve_warnings, table_warnings
from kitevalue.inputs.loading import Inputs
from kitevalue.runtime.notes import Notes
from kitevalue.schema.scenario import AwePlant
from kitevalue.studies import (
    capacity_credit,
    competition,
    cost_gap,
    deployment,
    design_for_value,
    ladder,
    learning,
    monte_carlo,
    near_optimal,
    network,
    pathway,
    power_curves,
    regional_parts,
    support,
    tornado,
    variants,
    vintages,
    weather_years,
)
from kitevalue.studies.curves import solve_without_awe, value_design
from kitevalue.studies.inert_inputs import require_effects
from kitevalue.studies.scales import unmarked_nuclear_warnings
from kitevalue.studies.study import Case, Run, Study, Tables, with_period

STUDIES = (
    vintages.STUDY,
    pathway.STUDY,
    network.STUDY,
    regional_parts.MARKETS,
    regional_parts.OTHER_DEMANDS,
    ladder.STUDY,
    deployment.STUDY,
    cost_gap.STUDY,
    support.STUDY,
    learning.STUDY,
    capacity_credit.STUDY,
    near_optimal.STUDY,
    competition.STUDY,
    weather_years.STUDY,
    power_curves.CELLS,
    variants.VARIANTS,
    variants.GRID,
    tornado.STUDY,
    monte_carlo.STUDY,
    design_for_value.STUDY,
    power_curves.STUDY,
)
STUDY_TABLES = tuple(table for study in STUDIES for table in study.tables)

Plans = dict[Study, list[Case]]


def plan_studies(inputs: Inputs, notes: Notes) -> Plans:
    """Check the studies that a scenario asks for, and load their cases."""
    scenario, plans = inputs.scenario, {}
    for study in STUDIES:
        if study.is_asked(inputs) if study.is_asked else getattr(scenario.study, study.name):
            plans[study] = cases = study.plan(inputs, notes)
            require_effects(inputs, study.name, cases)
            if any("nuclear_capex_scale" in case.changes for case in cases):
                notes.warn(*unmarked_nuclear_warnings(scenario))
    return plans


def run_studies(run: Run, plans: Plans) -> Tables:
    """Put the curves of each AWE design into the run, and give the planned studies' tables."""
    parts = dict[str, list[pd.DataFrame]]()
    for design in run.scenario.plants(AwePlant):
        for name, table in _tables_of(run, plans, design):  # only one model is in memory at a time
            parts.setdefault(name, []).append(table)
    if not run.curves:
        solve_without_awe(run)

    tables = {name: pd.concat(part) for name, part in parts.items()}
    run.notes.warn(*table_warnings(tables))
    for study, cases in plans.items():
        tables |= (answer := study.answer(run, cases))
        if not cases:  # whose notes have been told with their names
            run.notes.warn(*table_warnings(answer))
    return {name: tables[name] for name in sorted(tables, key=STUDY_TABLES.index)}


def _tables_of(run: Run, plans: Plans, design: str) -> Iterator[tuple[str, pd.DataFrame]]:
    valuations = value_design(run, design)
    for period, curves in run.curves.items():
        run.notes.warn(*curve_warnings(design, period, curves[design], run.scenario.study.asked))
    for study in plans:
        for valuation in valuations:
            for name, table in study.per_design(run, valuation).items():
                yield name, with_period(table, valuation.sweep.vintage)
        yield from study.over_vintages(run, valuations).items()


def asked_tables(plans: Plans) -> list[str]:
    """List the tables of the planned studies, but for those that every run plans and few write."""
    asked = (study for study in plans if study not in (power_curves.STUDY, power_curves.CELLS))
    return [table for study in asked for table in study.tables]
