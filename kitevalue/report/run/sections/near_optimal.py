"""The least and the most AWE among the systems that cost nearly the least."""

from collections.abc import Iterator

import pandas as pd

from kitevalue.report.page import Section
from kitevalue.report.run.sections.studies import shows
from kitevalue.report.run.view import RunView
from kitevalue.report.tables import Columns, rounded, with_period
from kitevalue.report.wording import listed, percent
from kitevalue.schema.scenario import ALL_REGIONS

_NOTE = (
    "AWE has its stated costs here. The slack is a part of the whole system cost, without the sunk "
    "capital of what exists; in a pathway it is of the present cost. Each bound is a solve of its "
    "own, so those of two rows need not hold together."
)


@shows("near_optimal")
def near_optimal(results: RunView, table: pd.DataFrame) -> Iterator[Section]:
    power = results.units.power
    columns: Columns = {
        "region": ("region", ""),
        "slack": ("slack", percent),
        "least_mw": power.column("least {}"),
        "optimal_mw": power.column("in the cheapest {}"),
        "most_mw": power.column("most {}"),
    }
    for design, rows in table.groupby("technology", sort=False):
        whole = rows[rows["region"] == ALL_REGIONS] if rows["region"].nunique() > 1 else rows
        sentences = []
        for slack, bounds in whole.groupby("slack"):
            spans = [
                f"{power.number(row['least_mw'])} to {power.text(row['most_mw'])}"
                + (f" in {row['period']}" if results.periods else "")
                for row in bounds.to_dict("records")
            ]
            sentences.append(
                f"Within {percent(slack)} of the least cost, a system may have "
                f"{listed(spans, most=None)}."
            )
        yield Section(
            f"How much of {results.label(design)} a near-optimal system has",
            sentences,
            tables=[rounded(rows, with_period(rows, "stands in", columns))],
            note=_NOTE,
            design=results.tab_of(design),
        )
