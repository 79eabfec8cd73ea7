"""Loading the cases of a study, and valuing them side by side."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd

from kitevalue.diagnostics.warnings import run_warnings
from kitevalue.errors import InputError, suggestion
from kitevalue.inputs.loading import Inputs, inputs_of
from kitevalue.inputs.scenario import load_scenario
from kitevalue.pipeline.assembly import subject_of
from kitevalue.pipeline.effort import Effort
from kitevalue.pipeline.preparation import prepare
from kitevalue.readers.document import Keys
from kitevalue.runtime.notes import Notes
from kitevalue.schema.scenario import AwePlant, Scenario
from kitevalue.schema.study import QUESTION_KEYS, AtOnePoint
from kitevalue.studies.case_values import Job, case_values
from kitevalue.studies.learning import check_learning
from kitevalue.studies.scales import SCALES, NothingToScaleError
from kitevalue.studies.study import Case, Run
from kitevalue.studies.support import check_support
from system_model.parameters import Asked
from system_model.pathway import Pathway, Plan

_WITHIN_A_CASE = ("support", "learning")  # the studies whose figures each case gives too
_MOST_NAMED_CASES = 3


def varied(base: Inputs, changes: Mapping[str, Any], place: Keys, case: str) -> Inputs:
    """Load a case. `changes` has dotted keys or main inputs, which the file gives at `place`."""
    source, document = base.source, base.source.document
    for key, value in changes.items():
        first, second, *_ = (*key.split("."), "")
        if key in SCALES:
            if isinstance(value, bool) or not isinstance(value, int | float) or not value > 0:
                raise document.error(place, f"{key} is {value!r} in {case}; keep it above 0")
        elif first not in Scenario.model_fields:
            hint = suggestion(first, [*SCALES, *Scenario.model_fields])
            raise document.error(place, f"'{key}' is neither a key nor a main input; {hint}")
        elif first == "study" and second in _WITHIN_A_CASE:
            if getattr(base.scenario.study, second) is None:
                raise document.error(
                    place, f"'{key}' is of a study that is off; add study.{second}"
                )
        elif first == "study" and second in ("", *QUESTION_KEYS):
            raise document.error(place, f"'{key}' would be a study within a study; remove it")
    keys = {key: value for key, value in changes.items() if key not in SCALES}
    try:
        if keys:
            source = load_scenario(document.path, source.overrides, keys, base.files.cache)
        for name in (name for name in SCALES if name in changes):
            source = source.changed(partial(SCALES[name], factor=changes[name]))
        inputs = inputs_of(source, base.files, base.rules)
        for check in (check_support, check_learning):
            check(inputs, Notes())
        return inputs
    except (InputError, NothingToScaleError) as error:
        raise document.error(place, f"{case} cannot be run: {error}") from None


def period_of(inputs: Inputs, settings: AtOnePoint) -> int | None:
    """Give the vintage that a study of one point values: by default a pathway's first."""
    return settings.period or min(inputs.periods, default=None)


def require_same_farms(base: Inputs, place: Keys, cases: list[Case]) -> None:
    """Refuse a varied density where it would also take a designed farm away."""
    if any(case.inputs.source.dropped_farms != base.source.dropped_farms for case in cases):
        raise base.source.document.error(
            place,
            "an assumed density would replace the designed farm, and so change more than the "
            "density; vary awe_density_scale, or write `farm: null`",
        )


def value_cases(run: Run, label: str, cases: list[Case], with_msv: bool = True) -> pd.DataFrame:
    """Give a row for each case, design and share, and warn of what is new in a case.

    No case starts from another, so the results do not depend on the number of workers.
    """
    rows, jobs, warnings = [], [], {}
    for case in cases:
        prepared = prepare(case.inputs, run.runner, run.progress)
        found = run_warnings(prepared)
        warnings[case.name] = [text for text in found if text not in run.notes.warnings]
        for design in case.designs or prepared.scenario.plants(AwePlant):
            rows.append((case, design))
            point = case.asked, case.period, with_msv
            jobs.append(job_of(prepared.scenario, prepared.plan, design, *point))
    tables = []
    for (case, design), table in zip(rows, value_jobs(run, label, jobs), strict=True):
        warnings[case.name] += [f"'{design}': {note}." for note in table["note"].unique() if note]
        labels = pd.DataFrame([case.labels | {"technology": design}] * len(table))
        tables.append(labels.join(table))
    run.notes.warn(*_with_case_names(warnings))
    return pd.concat(tables, ignore_index=True)


def job_of(
    scenario: Scenario,
    plan: Plan,
    design: str,
    asked: Asked,
    period: int | None = None,
    with_msv: bool = True,
) -> tuple[Job, float]:
    """Set up the valuation of one design, in one period or in all, and give the memory it needs."""
    study, system = scenario.study, plan.first if isinstance(plan, Pathway) else plan
    job = Job(
        subject_of(scenario, plan, design),
        [period] if period or not scenario.pathway else list(scenario.pathway.periods),
        asked,
        study.share_step if with_msv else None,
        study.support,
        (study.learning, study.asked) if study.learning else None,
    )
    return job, Effort.of_system(scenario, system).process_bytes


def value_jobs(run: Run, label: str, jobs: Sequence[tuple[Job, float]]) -> list[pd.DataFrame]:
    """Value each job. One that fails leaves the others their results."""
    run.progress(label, 0, len(jobs))
    calls, tables = [(job,) for job, _ in jobs], {}
    most_bytes = max((size_bytes for _, size_bytes in jobs), default=0)
    for number, table in run.runner.map_cached(
        "cases", case_values, calls, _is_final, None, most_bytes
    ):
        tables[number] = table
        run.progress(label, len(tables), len(jobs))
    return [tables[number] for number in range(len(jobs))]


def _is_final(table: pd.DataFrame) -> bool:
    """Tell whether to store a table. A solver that ran out of time may succeed on the next run."""
    return bool((table["status"] != "failed").all())


def _with_case_names(warnings: dict[str, list[str]]) -> Iterator[str]:
    """Give each warning once, with the cases that it applies to."""
    cases: dict[str, list[str]] = {}
    for name, texts in warnings.items():
        for text in texts:
            cases.setdefault(text, []).append(name)
    for text, names in cases.items():
        more = len(names) - _MOST_NAMED_CASES
        listed = ", ".join(names[:_MOST_NAMED_CASES]) + (f" and {more} more" if more > 0 else "")
        yield f"In {listed}: {text}"
