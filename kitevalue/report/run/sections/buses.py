"""AWE's value at each bus of a network, on a map and in a table."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import shapely

from kitevalue.report.drawing import GREY, LIGHT_GREY, blank_figure, colour_axis, plain, to_scale
from kitevalue.report.page import Chart, Section
from kitevalue.report.run.sections.studies import shows
from kitevalue.report.run.view import RunView
from kitevalue.report.tables import Columns, captioned, rounded
from kitevalue.report.wording import counted, span

_VALUE, _FACTOR = "break_even_meur_per_mw", "value_factor"
_MEASURES = {_VALUE: "Value of one more MW (M€/MW)", _FACTOR: "Value factor"}
_MOST_ROWS, _MOST_BARS = 12, 30
_NOTE = (
    "The value is the break-even cost of one more megawatt at the bus, for capital and all O&M, "
    "after the rent of its land. The value factor is the price at which its output comes, over "
    "the mean price at the same bus. Where a grid is exactly full, other prices may be as optimal "
    "and a bus may be worth less than is shown. The file bus_values.csv has every bus and point."
)


@shows("bus_values")
def bus_values(results: RunView, table: pd.DataFrame) -> Iterator[Section]:
    power = results.units.power
    columns: Columns = {
        "bus": ("bus", ""),
        _VALUE: ("value M€/MW", ".2f"),
        _FACTOR: ("value factor", ".2f"),
        "mean_price_eur_per_mwh": ("mean price €/MWh", ",.1f"),
        "full_load_hours": ("full-load hours", ",.0f"),
        "built_mw": power.column("AWE {}"),
    }
    for design, rows in table.groupby("technology", sort=False):
        sizes_mw = rows["awe_capacity_mw"]
        sentences, charts, tables = list[str](), list[Chart](), []
        for capacity_mw in dict.fromkeys([sizes_mw.min(), sizes_mw.max()]):
            at = rows[sizes_mw == capacity_mw].sort_values(_VALUE, ascending=False, kind="stable")
            state = f"With {power.text(capacity_mw)} of AWE" if capacity_mw else "Without AWE"
            sentences += _sentences(results, state, at)
            best = f"{state}: the {_MOST_ROWS} best buses" if len(at) > _MOST_ROWS else state
            tables.append(captioned(rounded(at.head(_MOST_ROWS), columns), best))
            for column in [_VALUE] if charts else _MEASURES:
                name = "value" if column == _VALUE else "value factor"
                charts.append(
                    Chart(
                        f"bus-{name.replace(' ', '-')}{'-with-awe' if capacity_mw else ''}",
                        f"{state}, the {name} of {results.label(design)} at each bus.",
                        _figure(results, design, at.dropna(subset=column), column, rows[column]),
                        design,
                        tab=f"{state}: {name}",
                        data=at,
                    )
                )
        yield Section(
            f"Where {results.label(design)} is worth most",
            sentences,
            charts,
            tables,
            _NOTE,
            design=results.tab_of(design),
        )


def _sentences(results: RunView, state: str, ranked: pd.DataFrame) -> Iterator[str]:
    (best, worst), factors = ranked.iloc[[0, -1]].to_dict("records"), ranked[_FACTOR].dropna()
    worth = f"{best[_VALUE]:z.2f} M€ at the bus '{best['bus']}'"
    if len(ranked) > 1:
        worth = f"from {worst[_VALUE]:z.2f} M€ at '{worst['bus']}' to "
        worth += f"{best[_VALUE]:z.2f} at '{best['bus']}'"
    factor = f", with a value factor of {span(factors, '.2f')}" if len(factors) else ""
    yield f"{state}, one more megawatt is worth {worth}{factor}."
    built = ranked[ranked["built_mw"] > 1e-3 * best["awe_capacity_mw"]]
    if best["awe_capacity_mw"] and len(built):
        most = built.loc[built["built_mw"].idxmax()]
        yield (
            f"That AWE stands at {counted(len(built), 'place')}, with "
            f"{results.units.power.text(most['built_mw'])} at '{most['bus']}'."
        )


def _figure(
    results: RunView, design: str, buses: pd.DataFrame, column: str, all_values: pd.Series
) -> go.Figure:
    """Draw a map or, if any bus has no place on it, the best buses as bars."""
    if buses.empty or buses["latitude_deg"].isna().any():
        figure, best = blank_figure("Bus", _MEASURES[column], 320), buses.head(_MOST_BARS)
        if len(best):
            x, colour = best["bus"].map(plain).tolist(), results.colours[design]
            figure.add_bar(x=x, y=best[column].tolist(), marker_color=colour, name="")
        return figure.update_layout(showlegend=False).update_xaxes(type="category")
    figure = blank_figure("Longitude (° east)", "Latitude (° north)", 520)
    outlines = shapely.get_parts(shapely.from_wkt(results.network_record["outlines"]))
    _add_paths(figure, [shapely.get_coordinates(outline) for outline in outlines], LIGHT_GREY)
    _add_paths(figure, list(np.reshape(results.network_record["lines"], (-1, 2, 2))), GREY)
    buses = buses[::-1]  # so that the best are on top
    figure.add_scatter(
        x=buses["longitude_deg"].round(4).tolist(),
        y=buses["latitude_deg"].round(4).tolist(),
        mode="markers",
        marker={
            "color": buses[column].round(4).tolist(),
            "coloraxis": "coloraxis",
            "size": float(np.clip(120 / np.sqrt(len(buses)), 7, 20)),
            "line": {"color": "white", "width": 1},
        },
        hovertext=[f"{plain(bus)}: {value:z.2f}" for bus, value in buses[["bus", column]].values],
        hoverinfo="text",
    )
    limits = {"cmin": all_values.min() - 0.005, "cmax": all_values.max() + 0.005}
    figure.update_layout(
        showlegend=False, coloraxis=colour_axis(_MEASURES[column], "Viridis", **limits)
    )
    return to_scale(figure, 1 / np.cos(np.radians(buses["latitude_deg"].mean())))


def _add_paths(figure: go.Figure, paths: list[np.ndarray], colour: str) -> None:
    if paths:
        x, y = np.vstack([part for path in paths for part in (path, [np.nan, np.nan])]).T.tolist()
        line = {"color": colour, "width": 0.8}
        figure.add_scatter(x=x, y=y, mode="lines", line=line, hoverinfo="skip")


@shows("network")
def objectives(results: RunView, table: pd.DataFrame) -> Iterator[Section]:
    first, record, units = table.iloc[0], results.network_record, results.units
    columns: Columns = {
        "technology": ("design", results.title),
        **({"period": ("built", "")} if results.periods else {}),
        "awe_capacity_mw": units.power.column("AWE {}"),
        "objective": ("PyPSA's objective", ",.0f"),
        "system_cost_eur": units.money.column("system {}/year"),
        "grid_capacity_mw": units.power.column("lines and links {}"),
    }
    check = f"Without AWE its objective is {first['objective']:,.0f}, as PyPSA would give it."
    yield Section(
        "The network",
        [
            f"It has {len(record['electric_buses']):,} electric buses, of {record['buses']:,} in "
            "all.",
            "" if first["awe_capacity_mw"] else check,
        ],
        tables=[rounded(table, columns)],
        note="As in PyPSA's objective, capacity that exists has no capital cost. AWE is free here.",
    )
