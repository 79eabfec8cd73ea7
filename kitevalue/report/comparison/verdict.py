"""The first screen of a comparison: in which runs AWE competes, and how far its value differs."""

import pandas as pd

from kitevalue.report.comparison.sections import inputs, labels_in, scale_of
from kitevalue.report.page import Verdict
from kitevalue.report.standing import BREAK_EVEN, Standing
from kitevalue.report.wording import counted, listed, span
from kitevalue.results.comparison import Comparison

_MOST_KEYS = 3


def comparison_standing(comparison: Comparison) -> Standing:
    runs = comparison.record["runs"]
    gaps = [row | {"run": name} for name, run in runs.items() for row in run.get("cost_gaps", ())]
    msv = comparison.msv[~comparison.msv["run"].isin(comparison.asked_in_mw)]
    return Standing.of(
        comparison.break_even, msv, pd.DataFrame(gaps), scale_of(comparison), labels_in(comparison)
    )


def comparison_verdict(comparison: Comparison) -> Verdict:
    runs, standing = comparison.record["runs"], comparison_standing(comparison)
    differences = _differences(comparison)
    if standing.lowest.empty:
        return Verdict("No run has a break-even cost", [differences], standing.table())
    if standing.priced.empty:
        costs = span(standing.lowest[BREAK_EVEN], ".2f")
        unpriced = "This comparison has no cost of airborne wind to set against that."
        sentences = [_spread(standing), unpriced, differences]
        headline, chart = f"Airborne wind breaks even at {costs} M€/MW", standing.value_chart({})
    else:
        sentences = [standing.gap_sentence(), _spread(standing), differences]
        headline, chart = _headline(standing, len(runs)), standing.gap_chart()
    return Verdict(headline, sentences, standing.table(), chart)


def _headline(standing: Standing, runs: int) -> str:
    priced, competing = (rows["run"].nunique() for rows in (standing.priced, standing.competing))
    # The value falls with the amount, so a run that starts above 0 may compete below its start.
    lost = standing.priced[~standing.priced["run"].isin(standing.competing["run"])]
    where = ", at the amounts that were solved" if (lost["share"] > 1e-9).any() else ""
    if priced == 1:
        verb = "competes" if competing else "does not compete"
        return f"Airborne wind {verb} in the one run that gives it a cost{where}"
    scope = f"the {counted(priced, 'run')}" + (" that give it a cost" if priced < runs else "")
    return f"Airborne wind competes in {competing or 'none'} of {scope}{where}"


def _spread(standing: Standing) -> str:
    rows = standing.lowest.sort_values(BREAK_EVEN, kind="stable")
    place = standing.common_place(rows)
    low, high = (
        (
            f"{row[BREAK_EVEN]:z.2f}",
            standing.subject(row) + ("" if place else f" {standing.where(row)}"),
        )
        for row in rows.iloc[[0, -1]].to_dict("records")
    )
    spread = f"runs from {low[0]} M€/MW for {low[1]} to {high[0]} for {high[1]}"
    if low[0] == high[0]:
        spread = f"is {low[0]} M€/MW " + ("throughout" if len(rows) > 1 else f"for {low[1]}")
    return f"With all O&M, the break-even cost{place} {spread}."


def _differences(comparison: Comparison) -> str:
    table = comparison.differences
    keys = table.loc[table["part"] == "scenario", table.columns[1]]
    finding = inputs(comparison).finding
    if not 0 < len(keys) <= _MOST_KEYS:
        return finding
    return f"{finding[:-1]}; the {'keys are' if len(keys) > 1 else 'key is'} {listed(keys)}."
