"""The ladder from the ideal orbit to the break-even cost."""

from collections.abc import Iterator

import pandas as pd
import plotly.graph_objects as go

from kitevalue.report.drawing import GREY, NEUTRAL, blank_figure
from kitevalue.report.page import Chart, Section
from kitevalue.report.run.sections.studies import shows
from kitevalue.report.run.view import RunView
from kitevalue.report.tables import Columns, rounded
from kitevalue.report.wording import listed
from system_model.parameters import readable

_VALUE, _CHANGE = "break_even_meur_per_mw", "change_meur_per_mw"
_COLUMNS: Columns = {
    "step": ("step", ""),
    "change_full_load_hours": ("change in hours", "+,.0f"),
    "full_load_hours": ("full-load hours", ",.0f"),
    _CHANGE: ("change M€/MW", "+.3f"),
    _VALUE: ("value M€/MW", ".3f"),
}
_MOST_NAMED, _VISIBLE_MEUR_PER_MW = 3, 0.005
_NOTE = (
    "Each step's profile is valued at this run's own prices, in this one wind class. Nothing is "
    "solved again, so a run without a loss may choose another class, and pay another rent. A "
    "step's size depends on those before it. Hours are net of the power drawn. Curtailed energy "
    "has no price, so it takes hours but no value. The file is ladder.csv."
)


@shows("ladder")
def ladder(results: RunView, table: pd.DataFrame) -> Iterator[Section]:
    for design, rows in table.groupby("technology", sort=False):
        first, last = rows.iloc[0], rows.iloc[-1]
        size_mw = first["awe_capacity_mw"]
        which = (
            f"the next megawatt after {readable(size_mw)} MW" if size_mw else "the first megawatt"
        )
        losses = rows[rows[_CHANGE] <= -_VISIBLE_MEUR_PER_MW].nsmallest(_MOST_NAMED, _CHANGE)
        named = [f"{row['step']} ({-row[_CHANGE]:.2f})" for row in losses.to_dict("records")]
        sentences = [
            f"At this run's prices, {which} of {results.label(design)} "
            f"({results.class_name(dict(first))}) is worth {first[_VALUE]:z.2f} M€/MW on its "
            f"{first['step']}, and {last[_VALUE]:z.2f} in the end. "
            f"Of {first['full_load_hours']:,.0f} full-load hours, "
            f"{last['full_load_hours']:,.0f} are delivered.",
            f"Most is lost to {listed(named)}." if named else "",
            "The wing without these limits has no surrogate yet; run it once to see their steps."
            if " with " in first["step"]
            else "",
        ]
        figure = _waterfall(rows, results.colours[design])
        caption = f"What each loss takes from the value of {results.label(design)}."
        start, shown = first["step"].partition(" with ")[0], rows.copy()
        shown.iloc[-1, shown.columns.get_indexer([_CHANGE, "change_full_load_hours"])] = None
        yield Section(
            f"From the {start} of {results.labels.of_machine(design)} to its value",
            sentences,
            [Chart("ladder", caption, figure, design, data=rows)],
            [rounded(shown, _COLUMNS)],
            _NOTE,
            design=results.tab_of(design),
        )


def _waterfall(rows: pd.DataFrame, colour: str) -> go.Figure:
    """Draw the two ends as whole bars, and each step from the value before it."""
    figure = blank_figure("Value (M€/MW)", "", 90 + 28 * len(rows))
    is_end = ~rows["step"].isin(rows["step"].iloc[1:-1])
    lengths = rows[_CHANGE].where(~is_end, rows[_VALUE])
    colours = [
        colour if end else NEUTRAL[0] if length > 0 else GREY
        for end, length in zip(is_end, lengths, strict=True)
    ]
    figure.add_bar(
        y=rows["step"].tolist(),
        x=lengths.tolist(),
        base=(rows[_VALUE] - lengths).tolist(),
        orientation="h",
        marker_color=colours,
        name="",
    )
    figure.update_layout(showlegend=False).update_xaxes(showgrid=True)
    return figure.update_yaxes(type="category", autorange="reversed", showgrid=False)
