"""The value beside the machine: its own cost, and the rating of a wing's generator."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from kitevalue.report.amounts import BY_SHARE, Scale
from kitevalue.report.drawing import BLACK, add_line, blank_figure
from kitevalue.report.page import Chart, Section
from kitevalue.report.run.sections.studies import shows
from kitevalue.report.run.view import RunView
from kitevalue.report.tables import Columns, rounded
from kitevalue.report.wording import ends

_GAP: Columns = {
    "cost_meur_per_mw": ("cost M€/MW", ",.2f"),
    "break_even_meur_per_mw": ("break-even", ",.2f"),
    "gap_meur_per_mw": ("gap M€/MW", "+,.2f"),
    "lcoe_eur_per_mwh": ("LCOE €/MWh", ",.1f"),
    "allowed_lcoe_eur_per_mwh": ("allowed LCOE", ",.1f"),
    "gap_eur_per_mwh": ("gap €/MWh", "+,.1f"),
    "status": ("status", ""),
}
_LCOES = ("lcoe_eur_per_mwh", "allowed_lcoe_eur_per_mwh", "gap_eur_per_mwh")
_GAP_NOTE = (
    "A positive gap must be closed before AWE competes. The cost is spread at AWE's cost of "
    "capital over the hours of the capacity that is added."
)
_OF_A_FARM = (
    " So this LCOE differs from that of the farm at its own site. It leaves out the smoothing "
    "storage, since the value is net of that."
)
_AT_A_SHARE = (
    " A break-even cost is that of the capacity which would give the share on the windiest land."
)
_RATINGS = {
    "rated_power_kw": ("rating kW", ",g"),
    "rating_kw_per_m2": ("kW/m²", ".1f"),
    "msv_meur_per_mw": ("MSV M€/MW", ".2f"),
    "msv_eur_per_m2": ("MSV €/m²", ",.0f"),
    "break_even_eur_per_m2": ("break-even €/m²", ",.0f"),
    "added_rating_eur_per_kw": ("added rating €/kW", ",.0f"),
    "status": ("status", ""),
}
_RATINGS_NOTE = (
    "The value must pay for the whole unit, its generator too, so the highest is not always the "
    "best: a larger generator pays if a kilowatt of it costs less than the added rating is worth. "
    "The wing, its mass and the number of units on a km² stay the same."
)


@shows("cost_gap")
def cost_gap(results: RunView, _table: pd.DataFrame) -> Iterator[Section]:
    scale = results.scale
    for design, rows in ((one.name, one.cost_gaps) for one in results.designs):
        if rows.empty:
            continue
        # Early releases priced only farms, and gave their LCOE only along the MSV.
        is_of_a_farm = rows.iloc[0].get("cost_basis", "farm") == "farm"
        rows = rows.assign(**{name: rows.get(f"break_even_{name}", rows[name]) for name in _LCOES})
        subject = "Its farm costs" if is_of_a_farm else "As stated, it costs"
        costs = [
            f"{subject} {cost:,.2f} M€/MW with all O&M."
            for cost in rows["cost_meur_per_mw"].dropna().head(1)
        ]
        figure = blank_figure(scale.title, "LCOE (€/MWh)").update_yaxes(rangemode="tozero")
        for name, column, line in (
            ("Its cost", "lcoe_eur_per_mwh", {"color": BLACK, "dash": "dash"}),
            ("Allowed", "allowed_lcoe_eur_per_mwh", {"color": results.colours[design]}),
        ):
            add_line(figure, name, scale.on_axis(rows[scale.column]), rows[column], line=line)
        gaps = [_gap(row, scale) for row in ends(rows.dropna(subset="gap_meur_per_mw"))]
        yield Section(
            f"The cost gap of {results.label(design)}",
            costs + (gaps or [f"No {scale.noun} has a break-even cost to set beside its cost."]),
            [Chart("cost-gap", "Its cost of energy beside what it may be.", figure, design)],
            [rounded(rows, scale.columns | _GAP)],
            _GAP_NOTE
            + (_OF_A_FARM if is_of_a_farm else "")
            + (_AT_A_SHARE if scale is BY_SHARE else ""),
            design=results.tab_of(design),
        )


def _gap(row: dict[str, Any], scale: Scale) -> str:
    gap = row["gap_meur_per_mw"]
    side, verdict = ("above", "does not compete") if gap > 0 else ("below", "competes")
    return (
        f"At {scale.named(row[scale.column])} that is {abs(gap):,.2f} M€/MW {side} the "
        f"break-even cost of {row['break_even_meur_per_mw']:z,.2f}, so it {verdict}."
    )


@shows("design_for_value")
def design_for_value(results: RunView, table: pd.DataFrame) -> Iterator[Section]:
    design, ratings_kw = table["technology"].iloc[0], table["rated_power_kw"]
    figure = blank_figure("Rated power of a unit (kW)", "Value of the wing's area (€/m²)")
    figure.update_yaxes(rangemode="tozero")
    scale, columns = results.scale_of("design_for_value"), _RATINGS
    curves = [("Break-even cost", "break_even_eur_per_m2", "solid", "circle")]
    if scale is BY_SHARE:
        curves.append(("Marginal system value (MSV)", "msv_eur_per_m2", "dot", "diamond-open"))
    else:
        columns = {key: column for key, column in columns.items() if not key.startswith("msv_")}
    for name, column, dash, symbol in curves:
        line = {"color": results.colours[design], "dash": dash}
        add_line(figure, name, ratings_kw, table[column], line=line, marker_symbol=symbol)
    values = [
        f"{row['break_even_eur_per_m2']:z,.0f} € with a rating of {row['rated_power_kw']:,g} kW"
        for row in ends(table.dropna(subset="break_even_eur_per_m2"))
    ]
    finding = (
        f"a unit may cost, for each m² of wing, {', and '.join(values)}"
        if values
        else "no rating has a break-even cost"
    )
    yield Section(
        f"The generator's rating and the value of {results.label(design)}",
        [f"At {scale.named(table[scale.column].iloc[0])}, {finding}."],
        [Chart("rating", "What a unit may cost with each size of generator.", figure)],
        [rounded(table, columns)],
        _RATINGS_NOTE,
        design=results.tab_of(design),
    )
