"""Named variants of the scenario, and a grid of every combination of some values."""

from functools import partial
from itertools import product
from typing import Any

import numpy as np

from kitevalue.inputs.loading import Inputs
from kitevalue.readers.document import Keys
from kitevalue.runtime.notes import Notes
from kitevalue.schema.scenario import AwePlant
from kitevalue.studies.cases import value_cases, varied
from kitevalue.studies.study import Case, Run, Study, Tables


def _plan_variants(base: Inputs, _notes: Notes) -> list[Case]:
    cases = []
    for name, changes in base.scenario.study.variants.items():
        case = f"the variant '{name}'"
        cases.append(_case(base, changes, ["study", "variants", name], case, {"variant": name}))
    return cases


def _plan_grid(base: Inputs, _notes: Notes) -> list[Case]:
    grid, place = base.scenario.study.grid, ["study", "grid"]
    cases = []
    for values in product(*grid.values()):
        changes = dict(zip(grid, values, strict=True))
        case = f"the grid's case {' / '.join(map(str, values))}"
        cases.append(_case(base, changes, place, case, changes))
    return cases


def _case(
    base: Inputs, changes: dict[str, Any], place: Keys, name: str, labels: dict[str, Any]
) -> Case:
    inputs = varied(base, changes, place, name)
    asked, designs = inputs.scenario.study.asked, inputs.scenario.plants(AwePlant)
    return Case(name, labels, inputs, asked, changes=changes, priced_designs=list(designs))


def _answer(name: str, run: Run, cases: list[Case]) -> Tables:
    """Give each case's values, its stated capital cost of AWE, and how much more it may cost."""
    values = value_cases(run, name, cases)
    costs = [
        period.scenario.technologies[design].capex_eur_per_kw / 1e3 or np.nan
        for case in cases
        for design in case.inputs.scenario.plants(AwePlant)
        for period in case.inputs.each
        for _ in case.asked.amounts
    ]
    margins = values["break_even_capex_meur_per_mw"] - costs
    return {name: values.assign(stated_capex_meur_per_mw=costs, capex_margin_meur_per_mw=margins)}


VARIANTS = Study("variants", ("variants",), _plan_variants, answer=partial(_answer, "variants"))
GRID = Study("grid", ("grid",), _plan_grid, answer=partial(_answer, "grid"))
