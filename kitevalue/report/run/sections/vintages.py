"""What AWE may cost by the year in which it is built, and in which periods it earns that."""

from collections.abc import Iterator
from itertools import cycle

import pandas as pd
import plotly.graph_objects as go

from kitevalue.report.amounts import BY_SHARE
from kitevalue.report.drawing import BLACK, SYMBOLS, add_line, neutral_styles, year_figure
from kitevalue.report.page import Chart, Section
from kitevalue.report.run.answer.pathway import allowed
from kitevalue.report.run.sections.studies import shows
from kitevalue.report.run.view import RunView
from kitevalue.report.tables import Columns, rounded, rounded_matrix
from kitevalue.report.wording import capitalised

_BUILT = "Year of building"
_NOTE = (
    "Plant is paid at the prices of every period in which it stands, so its break-even cost is "
    "over its life, and not that of its first year. "
    "Each point has that much AWE built in its year and none in any other, so the points are "
    "alternatives and not one pathway. The allowed capital cost is what remains of the break-even "
    'cost after the stated O&M. "At first prices" is the break-even cost if the prices of its '
    "first period lasted. The years of its life that are not modelled are extrapolated."
)
_AT_A_SHARE = (
    " A line is of the capacity which would give its share on the windiest land; the table has the "
    "share that results."
)


@shows("vintage_values")
def vintage_values(results: RunView, table: pd.DataFrame) -> Iterator[Section]:
    columns: Columns = {
        "period": ("built in", ""),
        "awe_capacity_mw": results.units.power.column("new AWE {}"),
        "share": ("share", ".1%"),
        "break_even_meur_per_mw": ("break-even M€/MW", ".2f"),
        "allowed_capex_meur_per_mw": ("allowed capital cost", ".2f"),
        "stated_capex_meur_per_mw": ("stated capital cost", ".2f"),
        "at_first_prices_meur_per_mw": ("at first prices", ".2f"),
        "life_years": ("life in years", "g"),
        "modelled_years": ("of which modelled", "g"),
        "status": ("status", ""),
    }
    for design, rows in table.groupby("technology", sort=False):
        label = results.label(design)
        caption = f"What {label} may cost, for capital and all O&M, by the year of building."
        charts = [Chart("vintages", caption, _break_even(results, design, rows), design)]
        if rows["stated_capex_meur_per_mw"].notna().any():
            caption = "What it may cost for capital alone, beside its stated capital cost."
            charts.append(
                Chart("vintages-capital", caption, _capital(results, design, rows), design)
            )
        yield Section(
            f"What {label} may cost, by the year of building",
            list(allowed(results, design)),
            charts,
            [rounded(rows, columns)],
            _NOTE + (_AT_A_SHARE if results.scale is BY_SHARE else ""),
            design=results.tab_of(design),
        )


def _by_amount(
    results: RunView, design: str, rows: pd.DataFrame, column: str, title: str
) -> go.Figure:
    """Draw a line for each amount that was asked for. A period that lacks it is a gap."""
    figure, scale = year_figure(_BUILT, title, results.periods, 380), results.scale
    dashes = cycle(["solid", "dot"])
    for (amount, points), symbol in zip(rows.groupby(scale.target), cycle(SYMBOLS)):
        values = points.groupby("period")[column].first().reindex(results.periods)
        line = {"color": results.colours[design], "dash": next(dashes), "width": 2 if amount else 3}
        marker = {"symbol": symbol, "size": 9}
        name = capitalised(scale.where(amount))
        add_line(figure, name, values.index.to_series(), values, line=line, marker=marker)
    return figure.update_yaxes(hoverformat=".2f")


def _break_even(results: RunView, design: str, rows: pd.DataFrame) -> go.Figure:
    figure = _by_amount(results, design, rows, "break_even_meur_per_mw", "Break-even cost (M€/MW)")
    costs = pd.DataFrame(
        [vintage.turbine_costs for vintage in results.vintages[design].values()],
        list(results.vintages[design]),
    )
    for turbine, values in costs.items():
        line = {"color": results.colours[turbine], "dash": "dash"}
        add_line(
            figure,
            f"Cost of {results.labels.bare(turbine)}",
            costs.index.to_series(),
            values,
            line=line,
        )
    return figure


def _capital(results: RunView, design: str, rows: pd.DataFrame) -> go.Figure:
    title = "Allowed capital cost (M€/MW)"
    figure = _by_amount(results, design, rows, "allowed_capex_meur_per_mw", title)
    stated, line = rows.drop_duplicates("period"), {"color": BLACK, "dash": "dash"}
    add_line(
        figure,
        "Stated capital cost",
        stated["period"],
        stated["stated_capex_meur_per_mw"],
        line=line,
    )
    return figure


def break_even_by_year(results: RunView, design: str) -> pd.DataFrame:
    """Make a row for each year of building, and a column for each amount that was asked for."""
    scale, rows = results.scale, []
    for period, vintage in results.vintages[design].items():
        asked = vintage.break_even.dropna(subset=scale.target)
        rows.append((str(period), asked.assign(**{scale.column: asked[scale.target]})))
    return scale.table(rows, "break_even_meur_per_mw", "built in")


@shows("vintage_earnings")
def vintage_earnings(results: RunView, table: pd.DataFrame) -> Iterator[Section]:
    for design, rows in table.groupby("technology", sort=False):
        least_mw = rows.groupby("period")["awe_capacity_mw"].transform("min")
        first = rows[rows["awe_capacity_mw"] == least_mw].drop_duplicates(
            ["period", "operating_period"]
        )
        first = first.assign(value=first["value_eur_per_mw_year"] / 1e3)
        figure = year_figure("Period of operation", "Value (€/kW a year)", results.periods, 320)
        for (period, vintage), style in zip(
            first.groupby("period"), neutral_styles(), strict=False
        ):
            add_line(
                figure, f"Built in {period}", vintage["operating_period"], vintage["value"], **style
            )
        weights = first.pivot(index="period", columns="operating_period", values="weight")
        weights = weights.rename(columns=lambda period: f"weight of {period}")
        subject = (
            "its first megawatt"
            if least_mw.max() < 1e-9
            else "one more megawatt at the lowest solved point"
        )
        yield Section(
            f"When {results.label(design)} earns its value",
            [
                f"This is the value of {subject} in each period in which it stands. The break-even "
                "cost is the present value of their weighted mean."
            ],
            [
                Chart(
                    "vintage-earnings", "What each vintage is worth in each period.", figure, design
                )
            ],
            [rounded_matrix(weights, "built in", ".0%")],
            "A weight is that period's part of the discounted years in which the plant stands. "
            "Where the same plant is just enough in several periods, their prices can share its "
            "cost in more than one way. The weighted mean is then firmer than its parts.",
            design=results.tab_of(design),
        )
