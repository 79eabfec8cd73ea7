"""How sure the answer is: the ranges that a run has measured, and what it rests on."""

from collections.abc import Iterator

import pandas as pd

from kitevalue.report.amounts import Scale
from kitevalue.report.run.sections.cases import scale_of_cases
from kitevalue.report.run.sections.uncertainty import chance_sentences, tornado_sentences
from kitevalue.report.run.view import Design, RunView
from kitevalue.report.wording import counted, listed

_CASES = {"weather_years": "single weather years", "variants": "variants", "grid": "grid of cases"}
NO_RANGE = "This run varies no input, so it gives no range: read each figure as one estimate."


def ranges(design: Design) -> Iterator[str]:
    if not (sentences := measured_ranges(design)):
        yield NO_RANGE
    elif len(design.results.designs) > 1:
        yield f"For '{design.name}':"
    yield from sentences


def measured_ranges(design: Design) -> list[str]:
    results = design.results

    def rows_of(study: str) -> pd.DataFrame:
        table = getattr(results, study)
        return table[table["technology"] == design.name] if len(table) else table

    sentences = list(tornado_sentences(results, rows)) if len(rows := rows_of("tornado")) else []
    for row in rows_of("probability").to_dict("records"):
        sentences += chance_sentences(results, row)
    return sentences + [
        _spread(rows, cases, scale_of_cases(results, rows))
        for study, cases in _CASES.items()
        if len(rows := rows_of(study))
    ]


def _spread(table: pd.DataFrame, cases: str, scale: Scale) -> str:
    if (valued := table.dropna(subset="break_even_meur_per_mw")).empty:
        return f"There is no break-even cost in the {cases}."
    amount = valued[scale.column].min()
    costs = table.loc[table[scale.column] == amount, "break_even_meur_per_mw"]
    low, high = f"{costs.min():z.2f}", f"{costs.max():z.2f}"
    spread = f"is {low}" if low == high else f"runs from {low} to {high}"
    lacking = f", but for {counted(costs.isna().sum(), 'case')} with none" if costs.hasnans else ""
    return f"In the {cases}, the break-even cost at {scale.named(amount)} {spread} M€/MW{lacking}."


def foundations(results: RunView) -> Iterator[str]:
    planning = (
        "which stand for every period" if results.periods else "planned with perfect foresight"
    )
    if results.network_record:
        planning = "as the network weighs them" + (
            " in its first period" if results.periods else ""
        )
    yield f"It rests on {results.time_span}, {planning}."
    if files := results.repeated_files:
        yield (
            f"The year in {listed(files)} is laid on that time, so the series need not share "
            "their weather."
        )
    marks = [entry["mark"] for entry in results.cost_parameters]
    if unsure := sum(mark in ("stand-in", "assumed") for mark in marks):
        yield f"Of {len(marks)} figures from cost sets, {unsure} are stand-ins or assumed."
    if above := [
        f"'{name}' spends {100 * record['share_above_data']:.0f} %"
        for year in results.by_period.values()
        for name, record in year.manifest["flight"].items()
        if record["share_above_data"] >= 0.005
    ]:
        yield (
            f"Below rated power, {listed(dict.fromkeys(above))} of its flight above the top of "
            "the data, where the wind is extrapolated."
        )
    if results.warnings:
        yield "Read the warnings below before quoting a figure."
