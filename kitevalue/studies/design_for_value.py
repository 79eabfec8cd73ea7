"""What a square metre of wing is worth as the rating of its generator varies.

The wing, its mass and the number of units on a km² stay as they are, so MW/km² follows the rating.
"""

from functools import partial
from typing import Any

import pandas as pd

from awe_profiles.awe_unit import AweUnit
from kitevalue.errors import InputError, suggestion
from kitevalue.inputs.loading import Inputs, inputs_of
from kitevalue.inputs.overrides import dotted
from kitevalue.runtime.notes import Notes
from kitevalue.schema.scenario import AwePlant, Scenario
from kitevalue.studies.cases import period_of, value_cases
from kitevalue.studies.scales import changed_plant
from kitevalue.studies.study import Case, Run, Study, Tables

_PLACE = ["study", "design_for_value"]


def _plan(base: Inputs, _notes: Notes) -> list[Case]:
    settings, document = base.scenario.study.design_for_value, base.source.document
    assert settings is not None
    name, wing = _design(base, settings.technology)
    cases = []
    for rating_kw in sorted(set(settings.rated_power_kw)):
        ratio, case = rating_kw / wing.rated_power_kw, f"the rating of {rating_kw:g} kW"
        changes = wing.changes_for_rating(ratio) | {"rated_power_kw": rating_kw}
        try:
            inputs = inputs_of(
                base.source.changed(partial(_rated, name, ratio, changes)), base.files
            )
        except InputError as error:
            raise document.error(_PLACE, f"{case} cannot be run: {error}") from None
        labels = {"rated_power_kw": rating_kw, "wing_area_m2": wing.wing_area_m2}
        cases.append(
            Case(case, labels, inputs, settings.asked, [name], period=period_of(base, settings))
        )
    return cases


def _rated(name: str, ratio: float, changes: dict[str, Any], scenario: Scenario) -> Scenario:
    scenario = changed_plant(scenario, name, "density_mw_per_km2", ratio.__mul__)
    plant = scenario.plants(AwePlant)[name]
    changes = dotted(plant.wing_changes) | changes
    scenario.technologies[name] = plant.model_copy(update={"wing_changes": changes})
    return scenario


def _design(base: Inputs, named: str | None) -> tuple[str, AweUnit]:
    designs, document = base.scenario.plants(AwePlant), base.source.document
    name = named or (next(iter(designs)) if len(designs) == 1 else "")
    if name not in designs:
        message = f"name the AWE technology whose rating varies; {suggestion(name, designs)}"
        raise document.error([*_PLACE, "technology"], message)
    wing = base.wings.get(name)
    has_weather = all(region.wind for region in base.scenario.hosts(name).values())
    if not (wing and wing.is_solved and has_weather):
        raise document.error(
            _PLACE,
            f"a given curve or profile of '{name}' would not follow the rating; give it a wing, "
            "and its regions `wind` from weather",
        )
    return name, wing


def _answer(run: Run, cases: list[Case]) -> Tables:
    return design_tables(value_cases(run, "design for value", cases))


def design_tables(values: pd.DataFrame) -> Tables:
    """Add the values per square metre of wing."""
    kw_per_m2 = values["rated_power_kw"] / values["wing_area_m2"]
    table = values.assign(
        rating_kw_per_m2=kw_per_m2,
        msv_eur_per_m2=1e3 * values["msv_meur_per_mw"] * kw_per_m2,
        break_even_eur_per_m2=1e3 * values["break_even_meur_per_mw"] * kw_per_m2,
    )
    # What one more kW of generator may cost, between this rating and the one before.
    added = table["break_even_eur_per_m2"].diff() / kw_per_m2.diff()
    return {"design_for_value": table.assign(added_rating_eur_per_kw=added)}


STUDY = Study("design_for_value", ("design_for_value",), _plan, answer=_answer)
