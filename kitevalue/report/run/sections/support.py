"""The contract for difference that a capacity of AWE needs."""

from collections.abc import Iterator

import pandas as pd
import plotly.graph_objects as go

from kitevalue.report.drawing import BLACK, add_line, year_figure
from kitevalue.report.page import Chart, Section
from kitevalue.report.run.sections.studies import shows
from kitevalue.report.run.view import RunView
from kitevalue.report.tables import Columns, number, rounded, with_period
from kitevalue.report.wording import by_vintage, percent

_NOTE = (
    "The contract is two-sided: the plant gets the strike price for each MWh that it delivers, and "
    "the system's prices once the contract ends. The capture price is what that energy earns "
    "during the contract, and the premium is the rest. Prices are real. The budget is levelised "
    "over the contract, and discounted to the year of building, at the system's interest rate. No "
    "tax and no payment for firm capacity are counted."
)
_ONE_VINTAGE = (
    " Each row has this capacity built in its year alone, so the rows do not add up. Earnings "
    "after the pathway's end are extrapolated."
)


@shows("support")
def support(results: RunView, table: pd.DataFrame) -> Iterator[Section]:
    money = results.units.money
    columns: Columns = {
        "contract_years": ("contract years", "g"),
        "interest_rate": ("cost of capital", percent),
        "strike_price_eur_per_mwh": ("strike price €/MWh", ",.1f"),
        "capture_price_eur_per_mwh": ("capture price €/MWh", ",.1f"),
        "premium_eur_per_mwh": ("premium €/MWh", ",.1f"),
        "yearly_budget_eur": money.column("budget {}/year"),
        "present_budget_eur": money.column("present budget {}"),
        "lcoe_eur_per_mwh": ("LCOE €/MWh", ",.1f"),
        "land_rent_eur_per_mwh": ("land rent, not covered €/MWh", ",.1f"),
    }
    for design, rows in table.groupby("technology", sort=False):
        caption = "The strike price beside what the energy earns; the gap is the premium."
        yield Section(
            f"The support that {results.label(design)} needs",
            list(support_sentences(results, design)),
            [Chart("support", caption, _figure(rows, results.colours[design]), design)]
            if results.periods
            else [],
            [rounded(rows, with_period(rows, "built in", columns))],
            _NOTE + (_ONE_VINTAGE if results.periods else ""),
            design=results.tab_of(design),
        )


def support_sentences(results: RunView, design: str) -> Iterator[str]:
    if (table := results.support).empty:
        return
    table = table[table["technology"] == design]
    rows = dict(zip(table.get("period", [None]), table.to_dict("records"), strict=True))
    solved = {period: row for period, row in rows.items() if row["status"] == "ok"}
    subject = f"{table['awe_capacity_mw'].iloc[0]:,g} MW of {results.label(design)}"
    for period, row in rows.items():
        if period not in solved:
            built = f" built in {period}" if period else ""
            yield f"There is no strike price for {subject}{built}: {row['note']}."
    if not solved:
        return

    def each(column: str, unit: str = "€/MWh") -> str:
        spec = ",.1f" if unit == "€/MWh" else results.units.money.number
        return by_vintage({year: number(row[column], spec) for year, row in solved.items()}, unit)

    length, *others = {row["contract_years"] for row in solved.values()}
    contract = "the plant's life" if others else f"{length:g} years"
    yield (
        f"With a contract for difference over {contract}, {subject} need a strike price of "
        f"{each('strike_price_eur_per_mwh')}."
    )
    yield f"The premium over what the energy earns is {each('premium_eur_per_mwh')}."
    yield f"The budget is {each('yearly_budget_eur', f'{results.units.money.name} a year')}."
    if any(row["premium_eur_per_mwh"] < 0 for row in solved.values()):
        yield "Where the premium is negative, the plant pays back more than it gets."
    is_scarce = any(row["land_rent_eur_per_mwh"] >= 0.05 for row in solved.values())
    rent = f", which in another use would earn {each('land_rent_eur_per_mwh')}" if is_scarce else ""
    yield f"The strike price covers no rent for the land{rent}."


def _figure(rows: pd.DataFrame, colour: str) -> go.Figure:
    figure = year_figure("Year of building", "Price (€/MWh)", rows["period"])
    for name, column, line in (
        ("Strike price", "strike_price_eur_per_mwh", {"color": BLACK, "dash": "dash"}),
        ("Capture price", "capture_price_eur_per_mwh", {"color": colour}),
    ):
        add_line(figure, name, rows["period"], rows[column], line=line)
    return figure
