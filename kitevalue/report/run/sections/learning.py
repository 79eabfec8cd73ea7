"""When learning brings parity, what it costs to get there, and the rate that it needs."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from kitevalue.report.drawing import BLACK, add_line, year_figure
from kitevalue.report.page import Chart, Section
from kitevalue.report.run.sections.studies import shows
from kitevalue.report.run.view import RunView
from kitevalue.report.wording import calendar_year, percent

_MOST_TICKS = 8
_NOTE = (
    "No learning rate has been published for AWE, so the rate and the growth are assumptions. The "
    "rate is the fall in capital cost with each doubling of all that has been built anywhere; O&M "
    "does not learn. The allowed cost is read off the break-even curve at the capacity built here "
    "so far, and is interpolated between the solved points. Support is the gap between the two, "
    "summed over what is built here. The file learning_path.csv has each year."
)


@shows("learning", "learning_path")
def learning(results: RunView, table: pd.DataFrame) -> Iterator[Section]:
    for design, path in results.learning_path.groupby("technology", sort=False):
        caption = "The capital cost as it learns, and what it may be, up to parity if that comes."
        yield Section(
            f"Learning, and the parity of {results.label(design)}",
            list(learning_sentences(results, design)),
            [Chart("learning", caption, _figure(path, results.colours[design]), design)],
            note=_NOTE,
            design=results.tab_of(design),
        )


def learning_sentences(results: RunView, design: str) -> Iterator[str]:
    for row in results.learning.to_dict("records"):
        if row["technology"] != design:
            continue
        start = (
            f"From {row['capex_eur_per_kw']:,.0f} €/kW in {row['start_year']:.0f}, at an assumed "
            f"learning rate of {percent(row['rate'])}, {results.label(design)}"
        )
        if row["status"] != "ok":
            yield _no_parity(results, start, row)
        elif row["parity_year"] <= row["start_year"]:
            yield f"{start} is at parity from the start."
        else:
            yield from _parity(results, start, row)
        yield from _needed_rate(row)


def _no_parity(results: RunView, start: str, row: dict[str, Any]) -> str:
    path = results.learning_path
    last_year = path.loc[path["technology"] == row["technology"], "year"].max()
    if row["status"] == "beyond_curve":
        return (
            f"{start} has not reached parity when the solved curve ends, during "
            f"{calendar_year(last_year)}. Ask for larger amounts of AWE to follow it further."
        )
    return f"{start} does not reach parity by {last_year:.0f}."


def _needed_rate(row: dict[str, Any]) -> Iterator[str]:
    if pd.isna(row["parity_by"]) or row["needed_rate"] == 0:
        return
    goal = f"Parity by {row['parity_by']:.0f}"
    if pd.isna(row["needed_rate"]):
        yield "No learning rate brings it there, since its value leaves nothing for capital."
    elif "needed rate" in row["note"]:
        yield (
            f"{goal} needs a learning rate of at most {100 * row['needed_rate']:.1f} %, which "
            "brings it before the solved curve ends."
        )
    else:
        yield f"{goal} needs a learning rate of {100 * row['needed_rate']:.1f} %."


def _parity(results: RunView, start: str, row: dict[str, Any]) -> Iterator[str]:
    money = results.units.money
    yield (
        f"{start} reaches parity during {calendar_year(row['parity_year'])}, at "
        f"{row['parity_capex_eur_per_kw']:,.0f} €/kW. By then {row['parity_installed_mw']:,.0f} MW "
        f"have been built anywhere, of which {row['parity_local_mw']:,.0f} MW are added here."
    )
    yield (
        f"Those need {money.text(row['support_eur'])} of support in all, or "
        f"{money.text(row['present_support_eur'])} discounted to {row['start_year']:.0f}."
    )


def _figure(path: pd.DataFrame, colour: str) -> go.Figure:
    first, last = math.floor(path["year"].min()), math.ceil(path["year"].max())
    step = next((step for step in (1, 2, 5) if (last - first) / step < _MOST_TICKS), 10)
    figure = year_figure("Year", "Capital cost (€/kW)", range(first, last + 1, step))
    for name, column, line in (
        ("Cost with learning", "capex_eur_per_kw", {"color": BLACK, "dash": "dash"}),
        ("Allowed capital cost", "allowed_capex_eur_per_kw", {"color": colour}),
    ):
        add_line(figure, name, path["year"], path[column], line=line, marker_size=4)
    return figure
