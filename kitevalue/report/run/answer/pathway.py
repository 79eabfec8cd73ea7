"""The answer of a pathway: what AWE may cost by the year of building, and what that assumes."""

from collections.abc import Callable, Iterable, Iterator

import pandas as pd

from kitevalue.report.amounts import BY_SHARE
from kitevalue.report.run.answer import certainty, cost
from kitevalue.report.run.sections.pathway import deployment_sentences
from kitevalue.report.run.view import Design, RunView
from kitevalue.report.wording import (
    by_vintage,
    capitalised,
    listed,
    names_by_text,
    paragraph,
    span,
    years,
)


def allowed(results: RunView, name: str) -> Iterator[str]:
    scale, table, label = results.scale, results.vintage_values, results.label(name)
    table = table[table["technology"] == name].dropna(subset="break_even_meur_per_mw")
    if (asked := table.dropna(subset=scale.target)).empty:
        yield f"{label} has no break-even cost at any {scale.noun} that was asked for."
        return
    lowest, highest = asked[scale.target].min(), asked[scale.target].max()
    for amount in dict.fromkeys([lowest, highest]):
        rows = asked[asked[scale.target] == amount].set_index("period")
        costs = by_vintage(rows["break_even_meur_per_mw"].map("{:z.2f}".format).to_dict(), "M€/MW")
        place = scale.where(amount)
        if amount and scale is BY_SHARE:
            place = f"at the capacity for {scale.named(amount)} on the windiest land"
        if amount == lowest:
            capital = listed(rows["allowed_capex_meur_per_mw"].map("{:z.2f}".format), most=None)
            yield f"{capitalised(place)}, {label} breaks even at {costs}."
            yield f"As capital cost alone that is {capital} M€/MW."
            if rows["allowed_capex_meur_per_mw"].round(2).min() < 0:
                yield "Where that is negative, its value does not even pay for its O&M."
        else:
            yield f"{capitalised(place)}, it breaks even at {costs}."
        if rows["break_even_meur_per_mw"].round(2).min() < 0:
            yield "At a negative break-even cost, more of it costs the system even if it is free."
        if missing := [period for period in results.periods if period not in rows.index]:
            yield f"That point has no value in {years(missing)}."
    if spans := {
        period: span(values, ".2f")
        for period, design in results.vintages[name].items()
        if len(values := design.site_values_meur_per_mw) > 1
    }:
        yield f"Depending on the site, the first megawatt may cost {by_vintage(spans, 'M€')}."


def at_stated_cost(results: RunView, name: str) -> Iterator[str]:
    verdicts: dict[str, dict[int, str]] = {}
    for period, design in results.vintages[name].items():
        if (capital := design.stated_capex_meur_per_mw) and len(design.curve):
            verdicts.setdefault(cost.verdict_at(design, capital), {})[period] = f"{capital:.2f}"
    for verdict, capitals in verdicts.items():
        costs = by_vintage(capitals, "M€/MW")
        yield f"At a capital cost of {costs}, with its O&M on top, {results.label(name)} {verdict}."
    yield from deployment_sentences(results, name)


def against_turbines(results: RunView, name: str) -> Iterator[str]:
    vintages = results.vintages[name]
    costs: dict[str, dict[int, str]] = {}
    verdicts: dict[str, dict[str, list[int]]] = {}  # the periods of each turbine, by verdict
    for period, design in vintages.items():
        for turbine, value in design.turbine_costs.items():
            costs.setdefault(turbine, {})[period] = f"{value:.2f}"
            verdict = cost.verdict_beside(design, value)
            verdicts.setdefault(verdict, {}).setdefault(results.label(turbine), []).append(period)
    for turbine, values in costs.items():
        each = by_vintage(values, "M€/MW")
        yield f"On the scale of {results.label(name)}, {results.label(turbine)} costs {each}."
    for verdict, periods in verdicts.items():
        pairs = ((turbine, years(built)) for turbine, built in periods.items())
        for built, turbines in names_by_text(pairs).items():
            yield f"Beside {listed(turbines)} in {built}, {results.label(name)} {verdict}."
    for turbine in costs:
        if ratios := {
            period: f"{design.turbine_ratios[turbine]:z.2f}"
            for period, design in vintages.items()
            if turbine in design.turbine_ratios
        }:
            times = by_vintage(ratios, f"times as much as {results.label(turbine)}")
            yield f"The first megawatt may cost {times}."
    yield from of_each_vintage(results, name, cost.terms_of_turbines)


def ranges(results: RunView, name: str) -> Iterator[str]:
    texts = of_each_vintage(results, name, certainty.measured_ranges)
    subject = f"For {results.label(name)}: " if len(results.vintages) > 1 else ""
    yield from [subject + text for text in texts] or [certainty.NO_RANGE]


def of_each_vintage(
    results: RunView, name: str, say: Callable[[Design], Iterable[str]]
) -> Iterator[str]:
    """Make a paragraph of what holds for some vintages, and then one of what holds for all."""
    texts = {period: list(say(design)) for period, design in results.vintages[name].items()}
    first, *others = texts.values()
    shared = [text for text in first if others and all(text in other for other in others)]
    pairs = (
        (str(period), paragraph(text for text in sentences if text not in shared))
        for period, sentences in texts.items()
    )
    for text, periods in names_by_text(pairs).items():
        if text:
            yield f"If built in {years(periods)}: {text}"
    if shared:
        has_differences = any(sentences != shared for sentences in texts.values())
        yield paragraph(["In any year:" if has_differences else "", *shared])


def caveats(results: RunView) -> Iterator[str]:
    pathway = results.scenario.pathway
    assert pathway is not None
    yield "Each year's value is of AWE that is built in that year and in no other."
    table = results.vintage_values.drop_duplicates(["technology", "period"])
    outlasting = table.query("modelled_years < life_years").groupby("technology", sort=False)
    spans = names_by_text(
        (results.label(name), _extrapolated_years(rows)) for name, rows in outlasting
    )
    if spans:
        each = [
            f"{text} for {listed(names)}" if len(results.vintages) > 1 else text
            for text, names in spans.items()
        ]
        yield (
            f"The pathway ends with {pathway.end_year - 1}, and later earnings are extrapolated as "
            f"the mean of the modelled years. That is {'; and '.join(each)}."
        )
    if results.is_myopic:
        yield (
            "Foresight is myopic: each period is planned as if it lasted for ever. The break-even "
            "cost is what AWE then earns at the prices that follow, while the planner builds it by "
            "the prices of its first period alone."
        )
    else:
        yield "All periods are planned at once, with perfect foresight."


def _extrapolated_years(vintages: pd.DataFrame) -> str:
    parts = {
        row.period: f"{row.life_years - row.modelled_years:g} of {row.life_years:g}"
        for row in vintages.itertuples()
    }
    return by_vintage(parts, "years")
