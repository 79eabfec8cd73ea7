"""Each input at a low and a high value, with all others as they are."""

from kitevalue.inputs.loading import Inputs
from kitevalue.runtime.notes import Notes
from kitevalue.studies.case_values import POLICY_MEASURES
from kitevalue.studies.cases import period_of, require_same_farms, value_cases, varied
from kitevalue.studies.scales import varied_inputs
from kitevalue.studies.study import Case, Run, Study, Tables

_MEASURES = ("msv_meur_per_mw", "break_even_meur_per_mw")
_PLACE = ["study", "tornado"]
_ENDS = ("low", "high")


def _plan(base: Inputs, notes: Notes) -> list[Case]:
    settings = base.scenario.study.tornado
    assert settings is not None
    ranges = varied_inputs(base.scenario, settings.inputs, settings.change, tuple, notes)
    asked, period = settings.asked, period_of(base, settings)
    cases = [Case("the tornado's base", {"input": "", "end": "base"}, base, asked, period=period)]
    for key, values in ranges.items():
        for end, value in zip(_ENDS, values, strict=True):
            case = f"the tornado's case {key} = {value}"
            inputs = varied(base, {key: value}, _PLACE, case)
            labels = {"input": key, "end": end, "value": value}
            cases.append(Case(case, labels, inputs, asked, changes={key: value}, period=period))
    require_same_farms(base, _PLACE, cases)
    return cases


def _answer(run: Run, cases: list[Case]) -> Tables:
    """Give a row for each design and input, with the widest swing of the break-even cost first."""
    values = value_cases(run, "tornado", cases)
    measures = [*_MEASURES, *(name for name in POLICY_MEASURES if name in values)]
    # The share of a capacity is a result, so the base's stands for all.
    point = [name for name in ("period", "share") if name in values]
    point += ["awe_capacity_mw"] if cases[0].asked.target == "capacity" else []
    table = values.loc[values["end"] == "base", ["technology", *point]].merge(
        values.loc[values["end"] != "base", ["technology", "input"]].drop_duplicates()
    )
    for end in ("base", *_ENDS):
        keys = ["technology"] if end == "base" else ["technology", "input"]
        columns = [*(() if end == "base" else ("value",)), *measures, "status"]
        at_end = values[values["end"] == end].set_index(keys)[columns].add_prefix(f"{end}_")
        table = table.join(at_end, on=keys)
    ends = table[[f"{end}_break_even_meur_per_mw" for end in ("base", *_ENDS)]]
    table = table.assign(swing_meur_per_mw=ends.max(axis=1, skipna=False) - ends.min(axis=1))
    return {"tornado": table.sort_values("swing_meur_per_mw", ascending=False, kind="stable")}


STUDY = Study("tornado", ("tornado",), _plan, answer=_answer)
