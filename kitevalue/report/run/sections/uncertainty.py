"""How sure the break-even cost is: one input at a time, and all drawn at once."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from kitevalue.report.amounts import BY_SHARE
from kitevalue.report.drawing import BLACK, NEUTRAL, add_curve, blank_figure, plain
from kitevalue.report.page import Chart, Section
from kitevalue.report.run.sections import policy_ranges
from kitevalue.report.run.sections.studies import shows
from kitevalue.report.run.view import RunView
from kitevalue.report.tables import rounded
from kitevalue.report.wording import VISIBLE_MEUR_PER_MW, listed, paragraph, percent, setting

_TORNADO = {
    "input": ("input", ""),
    "low_value": ("low", ""),
    "high_value": ("high", ""),
    "low_break_even_meur_per_mw": ("break-even at low", ".2f"),
    "high_break_even_meur_per_mw": ("at high", ".2f"),
    "swing_meur_per_mw": ("swing M€/MW", ".2f"),
}
_TORNADO_NOTE = (
    "Each input is varied with all others as they are. One whose name ends in _scale is a factor "
    "on the scenario's own figure."
)
_PROBABILITY = {
    "cost_meur_per_mw": ("cost M€/MW", ".4g"),
    "draws": ("draws", ","),
    "probability": ("competes", ".0%"),
    "probability_from": ("from", ".0%"),
    "probability_to": ("to", ".0%"),
    "p05_break_even_meur_per_mw": ("break-even: 5th percentile", ".2f"),
    "median_break_even_meur_per_mw": ("median", ".2f"),
    "p95_break_even_meur_per_mw": ("95th", ".2f"),
}


@shows("tornado")
def tornado(results: RunView, table: pd.DataFrame) -> Iterator[Section]:
    for design, rows in table.groupby("technology", sort=False):
        caption = "The break-even cost with each input at its low and at its high value."
        yield Section(
            f"What moves the value of {results.label(design)}",
            [*tornado_sentences(results, rows), *policy_ranges.swings(_with_settings(rows))],
            [Chart("tornado", caption, _tornado_figure(rows), design)],
            [
                rounded(_with_settings(rows), _TORNADO),
                policy_ranges.at_ends(results, _with_settings(rows)),
            ],
            paragraph([_TORNADO_NOTE, policy_ranges.note(results)]),
            design=results.tab_of(design),
        )


def _with_settings(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(**{end: table[end].map(setting) for end in ("low_value", "high_value")})


def tornado_sentences(results: RunView, table: pd.DataFrame) -> Iterator[str]:
    table, scale = _with_settings(table), results.scale_of("tornado")
    widest = table.iloc[0]
    base, start = widest["base_break_even_meur_per_mw"], f"At {scale.named(widest[scale.column])}"
    if pd.isna(base):
        yield f"{start} the scenario itself has no break-even cost ({widest['base_status']})."
    else:
        yield f"{start} the break-even cost is {base:z.2f} M€/MW."
    if widest["swing_meur_per_mw"] >= VISIBLE_MEUR_PER_MW:
        yield (
            "The widest swing is that of {input}: {low_break_even_meur_per_mw:z.2f} M€/MW at "
            "{low_value}, and {high_break_even_meur_per_mw:z.2f} at {high_value}.".format(**widest)
        )
    if missing := [
        f"{row['input']} = {row[f'{end}_value']} ({row[f'{end}_status']})"
        for row in table.to_dict("records")
        for end in ("low", "high")
        if pd.isna(row[f"{end}_break_even_meur_per_mw"])
    ]:
        yield f"There is no break-even cost for {listed(missing)}."


def _tornado_figure(table: pd.DataFrame) -> go.Figure:
    figure = blank_figure("Break-even cost (M€/MW)", "")
    if pd.isna(base := table["base_break_even_meur_per_mw"].iloc[0]):
        return figure
    for end, colour in zip(("low", "high"), NEUTRAL, strict=False):
        values = table[f"{end}_break_even_meur_per_mw"]
        figure.add_bar(
            y=table["input"].map(plain).tolist(),
            x=(values - base).tolist(),
            base=base,
            orientation="h",
            name=f"{end} input",
            marker_color=colour,
            hovertext=[f"{value:.2f} M€/MW" for value in values],
            hoverinfo="text",
        )
        # In words, since a missing bar looks like one of no length.
        for name in table.loc[values.isna(), "input"]:
            shift = {"yshift": 9 if end == "low" else -9, "xanchor": "left", "showarrow": False}
            figure.add_annotation(x=base, y=plain(name), text=f"no value at {end}", **shift)
    figure.add_vline(base, line={"color": BLACK, "width": 1}, opacity=1)
    figure.update_xaxes(showgrid=True).update_layout(height=130 + 50 * len(table))
    return figure.update_yaxes(
        type="category", autorange="reversed", showgrid=False, zeroline=False
    )


@shows("probability", "monte_carlo")
def monte_carlo(results: RunView, table: pd.DataFrame) -> Iterator[Section]:
    for row in table.to_dict("records"):
        design, draws = row["technology"], results.monte_carlo
        measure = "break_even_capex" if row["cost_covers"] == "capital" else "break_even"
        costs = draws.loc[draws["technology"] == design, f"{measure}_meur_per_mw"]
        inputs = list(draws.columns[1 : draws.columns.get_loc("technology")])
        figure = _chance_figure(row, costs, results.title(design), results.colours[design])
        yield Section(
            f"The chance that {results.label(design)} competes",
            [*chance_sentences(results, row), *policy_ranges.intervals(row)],
            [Chart("chance", "How often it competes at each cost.", figure, design)],
            [rounded(pd.DataFrame([row]), _PROBABILITY), policy_ranges.percentiles(results, row)],
            f"It competes in a draw if its break-even cost for {row['cost_covers']} is at least "
            f"its cost in that draw. What is drawn is {listed(inputs, most=None)}. The interval "
            "is for the number of draws only; it takes their distributions as given. "
            f"{_policy_note(results)}".rstrip(),
            design=results.tab_of(design),
        )


def _policy_note(results: RunView) -> str:
    note = policy_ranges.note(results)
    return note and f"{note} Among these, a draw that lacks a figure counts as the worst."


def _is_drawn(row: dict[str, Any]) -> bool:
    """Tell whether AWE's cost differs between draws. Results of format 1 may lack these columns."""
    return bool(row.get("lowest_cost_meur_per_mw") != row.get("highest_cost_meur_per_mw"))


def chance_sentences(results: RunView, row: dict[str, Any]) -> Iterator[str]:
    scale = results.scale_of("monte_carlo")
    amount = row[scale.column]
    draws, missing = row["draws"], row["draws_without_value"]
    if missing == draws:
        yield f"None of the {draws:,} draws has a break-even cost at {scale.short(amount)}."
        return
    cost = f"{row['cost_meur_per_mw']:g}"
    if _is_drawn(row):
        cost = "drawn costs of {lowest_cost_meur_per_mw:.3g} to {highest_cost_meur_per_mw:.3g}"
    yield (
        f"At {cost.format(**row)} M€/MW for {row['cost_covers']} and "
        f"{scale.named(amount)}, it competes in {round(row['probability'] * draws):,} of "
        f"{draws:,} draws: a chance of {100 * row['probability']:.0f} %, with a 95 % interval from "
        f"{100 * row['probability_from']:z.0f} to {100 * row['probability_to']:.0f} %."
    )
    if scale is BY_SHARE and (reached := row["median_share_reached"]) < 0.995 * row["share"]:
        yield (
            "That is for the capacity which would give this share on the windiest land; on the "
            f"land that investors choose, it gives {percent(round(reached, 4))}."
        )
    if missing:
        yield (
            f"There is no break-even cost in {missing:,} of them, which count against it and are "
            "left out of the percentiles."
        )


def _chance_figure(row: dict[str, Any], costs: pd.Series, name: str, colour: str) -> go.Figure:
    title = f"Cost of AWE, for {plain(row['cost_covers'])} (M€/MW)"
    figure = blank_figure(title, "Draws in which it competes (%)")
    if costs.isna().all():
        return figure
    stated = row["cost_meur_per_mw"]
    steps = np.sort([*costs.dropna(), stated])
    margin = 0.05 * max(np.ptp(steps), 0.1)
    steps = np.array([steps[0] - margin, *steps, steps[-1] + margin])
    chances = [100 * float((costs >= step).mean()) for step in steps]
    add_curve(figure, plain(name), steps.tolist(), chances, color=colour, shape="vh")
    name = "median of the drawn costs" if _is_drawn(row) else "stated cost"
    add_curve(figure, name, [stated] * 2, [0, 100], color=BLACK, dash="dash")
    return figure.update_yaxes(range=[0, 103]).update_layout(height=340)
