"""What each technology's energy earns: its capture price and its value factor."""

from collections.abc import Iterator

import pandas as pd

from kitevalue.report.page import Section
from kitevalue.report.run.view import RunView
from kitevalue.report.tables import captioned, rounded_matrix
from kitevalue.report.wording import listed, span

_WEATHER_DRIVEN = ("awe", "turbine", "solar")
_MEASURES = {
    "value_factor": ("Value factor", ".2f"),
    "capture_price_eur_per_mwh": ("Capture price (€/MWh)", ",.1f"),
}
_NOTE = (
    "The capture price is the mean price of what a technology delivers, and the value factor is "
    "that over the region's mean price. Wind and solar plant that is not built has the figures of "
    "a first megawatt. Other plant that does not run has none, and there is no value factor at a "
    "mean price of zero. The file energy.csv has every point."
)


def capture_prices(results: RunView) -> Iterator[Section]:
    scale, kinds = results.scale, results.kinds
    table = results.energy.dropna(subset="capture_price_eur_per_mwh")
    for design, rows in table.groupby("awe_technology", sort=False):
        shown, sentences = scale.at_ends(rows), []
        variable = shown[shown["technology"].map(kinds).isin(_WEATHER_DRIVEN)]
        for amount, at in variable.dropna(subset="value_factor").groupby(scale.column):
            factors = [
                f"{span(values, '.2f')} for {results.label(name)}"
                for name, values in at.groupby("technology", sort=False)["value_factor"]
            ]
            sentences.append(f"{results.at_amount(amount)}, the value factor is {listed(factors)}.")
        yield Section(
            f"Value factors and capture prices{results.with_design(design)}",
            sentences,
            tables=[_matrix(results, shown, column) for column in _MEASURES],
            note=_NOTE,
            design=results.tab_of(design),
        )


def _matrix(results: RunView, table: pd.DataFrame, column: str) -> pd.DataFrame:
    scale, (caption, spec) = results.scale, _MEASURES[column]
    values = table.pivot(index=["region", scale.column], columns="technology", values=column)
    values.index = [
        f"{region} at {scale.short(amount)}" if results.designs else region
        for region, amount in values.index
    ]
    return captioned(
        rounded_matrix(
            values[table["technology"].unique()].rename(columns=results.title), "region", spec
        ),
        caption,
    )
