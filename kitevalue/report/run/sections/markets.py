"""What is traded with markets at a price, and what other demands draw from stores."""

from collections.abc import Iterator

import pandas as pd

from kitevalue.report.page import Section
from kitevalue.report.run.sections.studies import shows
from kitevalue.report.run.view import RunView
from kitevalue.report.tables import Columns, rounded
from kitevalue.report.wording import listed


@shows("markets")
def markets(results: RunView, table: pd.DataFrame) -> Iterator[Section]:
    energy, money, scale = results.units.energy, results.units.money, results.scale
    columns: Columns = {
        "market": ("market", ""),
        "region": ("of region", ""),
        **scale.columns,
        "imported_mwh": energy.column("imported {}"),
        "exported_mwh": energy.column("exported {}"),
        "import_cost_eur": money.column("paid {}"),
        "export_revenue_eur": money.column("earned {}"),
    }
    for design, rows in table.groupby("awe_technology", sort=False):
        shown = scale.at_ends(rows)
        sums = shown.groupby(scale.column).sum(numeric_only=True)
        yield Section(
            f"Markets{results.with_design(design)}",
            [
                f"{results.at_amount(amount)}, the system imports "
                f"{energy.text(at['imported_mwh'])} a year for "
                f"{money.text(at['import_cost_eur'])}, and exports "
                f"{energy.text(at['exported_mwh'])} for {money.text(at['export_revenue_eur'])}."
                for amount, at in sums.iterrows()
            ],
            tables=[rounded(shown, columns)],
            note="A market keeps its price whatever is built here, though a real neighbour's "
            "would fall when the same wind blows there. Sums are per year. The file markets.csv "
            f"has every {scale.noun}.",
            design=results.tab_of(design),
        )


@shows("other_demands")
def other_demands(results: RunView, table: pd.DataFrame) -> Iterator[Section]:
    scale = results.scale
    columns: Columns = {
        "other_demand": ("demand", ""),
        "region": ("region", ""),
        **scale.columns,
        "other_demand_mwh": results.units.energy.column("{} a year"),
        "other_demand_price_eur_per_mwh": ("one more MWh costs €", ",.1f"),
    }
    for design, rows in table.groupby("awe_technology", sort=False):
        shown, sentences = scale.at_ends(rows), []
        for amount, at in shown.dropna(subset=list(columns)).groupby(scale.column):
            prices = [
                f"{row['other_demand_price_eur_per_mwh']:z,.1f} € for '{row['other_demand']}'"
                + (f" in {row['region']}" if results.has_several_regions else "")
                for row in at.to_dict("records")
            ]
            sentences.append(f"{results.at_amount(amount)}, one more MWh costs {listed(prices)}.")
        yield Section(
            f"Other demands{results.with_design(design)}",
            sentences,
            tables=[rounded(shown, columns)],
            note="Each is in MWh of its store's content, such as hydrogen or heat, and not of "
            f"electricity. The file other_demands.csv has every {scale.noun}.",
            design=results.tab_of(design),
        )
