"""The firm capacity that one more megawatt of wind or solar plant replaces."""

from collections.abc import Iterator

import pandas as pd

from kitevalue.report.page import Section
from kitevalue.report.run.sections.studies import shows
from kitevalue.report.run.view import RunView
from kitevalue.report.tables import Columns, rounded
from kitevalue.report.wording import listed, span

_NOTE = (
    "The credit is the firm capacity that one more megawatt replaces at equal unserved energy. "
    "Thermal plant never fails here, markets always deliver, and stores have perfect foresight. "
    "The file capacity_credit.csv has every point."
)


@shows("capacity_credit")
def capacity_credit(results: RunView, table: pd.DataFrame) -> Iterator[Section]:
    scale = results.scale
    columns: Columns = {
        "technology": ("technology", results.title),
        "region": ("region", ""),
        "class_name": ("site", ""),
        **scale.columns,
        "capacity_credit": ("capacity credit", ".1%"),
        "capacity_factor": ("capacity factor", ".1%"),
        "short_hours": ("short hours a year", ",.0f"),
    }
    for design, rows in table.groupby("awe_technology", sort=False):
        shown, sentences = scale.at_ends(rows), []
        for amount, at in shown.dropna(subset="capacity_credit").groupby(scale.column):
            credits = [
                f"{span(100 * values, '.0f')} % for {results.label(name)}"
                for name, values in at.groupby("technology", sort=False)["capacity_credit"]
            ]
            sentences.append(f"{results.at_amount(amount)}, the credit is {listed(credits, None)}.")
        sentences.append(_basis(results))
        yield Section(
            f"Capacity credit{results.with_design(design)}",
            sentences,
            tables=[rounded(results.with_class_names(shown), columns)],
            note=_NOTE,
            design=results.tab_of(design),
        )


def _basis(results: RunView) -> str:
    if (count := len(results.scenario.time.weather_years)) > 1:
        return f"It rests on the few tightest hours of {count} weather years."
    return "It rests on the few tightest hours, so one weather year is a thin basis."
