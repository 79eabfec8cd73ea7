"""How sure the answer is: the ranges that a run has measured, and what it rests on."""

from collections.abc import Iterator

import pandas as pd

from kitevalue.report.amounts import Scale
from kitevalue.report.run.sections.cases import scale_of_cases
from kitevalue.report.run.sections.uncertainty import chance_sentences, tornado_sentences
from kitevalue.report.run.view import Design, RunView
from kitevalue.report.wording import counted, listed
from kitevalue.schema.cost_set import is_money

_CASES = {"weather_years": "single weather years", "variants": "variants", "grid": "grid of cases"}
_TORNADO_COSTS = [f"{end}_break_even_meur_per_mw" for end in ("base", "low", "high")]
_UNSURE = ("stand-in", "assumed")
NO_RANGE = "This run varies no input, so it gives no range: read each figure as one estimate."


def ranges(design: Design) -> Iterator[str]:
    if not (sentences := measured_ranges(design)):
        yield NO_RANGE
    elif len(design.results.designs) > 1:
        yield f"For {design.label}:"
    yield from sentences


def measured_ranges(design: Design) -> list[str]:
    results, tornado = design.results, _rows_of(design, "tornado")
    sentences = list(tornado_sentences(results, tornado)) if len(tornado) else []
    for row in _rows_of(design, "probability").to_dict("records"):
        sentences += chance_sentences(results, row)
    return sentences + _spreads(design)


def in_brief(design: Design) -> str:
    """Say in one sentence how sure a verdict is: by one measured range, and by what flatters it."""
    results, name = design.results, design.name
    doubts = []
    if results.manifest.get("units", {}).get(name, {}).get("evidence") == "idealised":
        doubts.append("idealised flight flatters the kite")
    for row in _rows_of(design, "vintage_values").head(1).itertuples():
        if (beyond := row.life_years - row.modelled_years) > 0:
            doubts.append(f"{beyond:g} of its {row.life_years:g} years are extrapolated")
    is_unsure = any(
        entry["technology"] == name and is_money(entry["key"]) and entry["mark"] in _UNSURE
        for entry in results.cost_parameters
    )
    if (gap := design.cost_gap) and gap["cost_basis"] == "farm":
        doubts.append("its cost is that of a modelled farm")
    elif gap:
        doubts.append(f"its cost {'rests on assumptions' if is_unsure else 'is taken as stated'}")
    single = f"This is a single estimate with no range, based on {results.time_span}."
    spread = next(_ranges_in_brief(design), single).removesuffix(".")
    return f"{spread}; {listed(doubts)}." if doubts else f"{spread}."


def _ranges_in_brief(design: Design) -> Iterator[str]:
    results = design.results
    for row in _rows_of(design, "probability").to_dict("records"):
        yield next(chance_sentences(results, row))
    if len(rows := _rows_of(design, "tornado")):
        scale = results.scale_of("tornado")
        costs = rows.melt(scale.column, _TORNADO_COSTS, value_name="break_even_meur_per_mw")
        yield _spread(costs, f"tornado of {counted(len(rows), 'input')}", scale)
    yield from _spreads(design)


def _spreads(design: Design) -> list[str]:
    return [
        _spread(rows, cases, scale_of_cases(design.results, rows))
        for study, cases in _CASES.items()
        if len(rows := _rows_of(design, study))
    ]


def _rows_of(design: Design, study: str) -> pd.DataFrame:
    table = getattr(design.results, study)
    return table[table["technology"] == design.name] if len(table) else table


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
    if unsure := sum(mark in _UNSURE for mark in marks):
        yield f"Of {len(marks)} figures from cost sets, {unsure} are stand-ins or assumed."
    if above := [
        f"{results.labels.of_machine(name)} spends {100 * record['share_above_data']:.0f} %"
        for year in results.by_period.values()
        for name, record in year.manifest["flight"].items()
        if record["share_above_data"] >= 0.005
    ]:
        yield (
            f"Below rated power, {listed(dict.fromkeys(above))} of its flight above the top of "
            "the data, where the wind is extrapolated."
        )
    if results.warnings:
        yield "Read the warnings before quoting a figure."
