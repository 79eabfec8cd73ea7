"""What AWE may cost: both curves, the designs side by side, its parts, and each wind class."""

from collections.abc import Iterator, Sequence
from itertools import cycle
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from kitevalue.report.amounts import BY_CAPACITY, BY_SHARE, Scale
from kitevalue.report.drawing import (
    BLACK,
    GREY,
    LIGHT_GREY,
    NEUTRAL,
    SYMBOLS,
    add_curve,
    add_line,
    blank_figure,
    plain,
    stacked,
)
from kitevalue.report.page import Chart, Section
from kitevalue.report.run.answer.cost import allowed
from kitevalue.report.run.answer.reasons import best_land
from kitevalue.report.run.sections.ranking import ranking_sentence, ranking_table
from kitevalue.report.run.view import Design, RunView
from kitevalue.report.system_size import Units
from kitevalue.report.tables import (
    Columns,
    Format,
    captioned,
    rounded,
)
from kitevalue.report.wording import VISIBLE_MEUR_PER_MW, ends, listed, paragraph, percent

WITHOUT_FARM = "without_farm_msv_meur_per_mw"
_MSV: Columns = {
    "msv_meur_per_mw": ("MSV M€/MW", ".2f"),
    "allowed_capex_meur_per_mw": ("allowed capital cost", ".2f"),
    "allowed_lcoe_eur_per_mwh": ("allowed LCOE €/MWh", ".1f"),
    "allowed_lcoe_delivered_eur_per_mwh": ("after curtailment", ".1f"),
    WITHOUT_FARM: ("MSV without farm", ".2f"),
    "status": ("status", ""),
}
_BREAK_EVEN: Columns = {
    "break_even_meur_per_mw": ("break-even M€/MW", ".2f"),
    "allowed_capex_meur_per_mw": ("allowed capital cost", ".2f"),
    "allowed_lcoe_eur_per_mwh": _MSV["allowed_lcoe_eur_per_mwh"],
    "status": ("status", ""),
}
_BY_CAPACITY: Columns = {
    **BY_CAPACITY.columns,
    "share": ("share", ".1%"),
    "msv_meur_per_mw": _BREAK_EVEN["break_even_meur_per_mw"],
    **{key: column for key, column in _MSV.items() if key not in ("msv_meur_per_mw", WITHOUT_FARM)},
}
_ONE_CURVE = (
    "The break-even cost is the cost at which investors would build just that much airborne wind "
    "energy (AWE). It is also the marginal system value (MSV) of one more megawatt there. The "
    "share of demand that the capacity gives is a result.",
)
_TWO_CURVES = (
    "To ask what airborne wind energy (AWE) may cost, or how much of it is built at a cost, read "
    "the break-even curve. It is the cost at which investors would build just that much.",
    "The marginal system value (MSV) is the measure of Malz (2020). It forces a share of energy "
    "from free AWE, and divides the saving between two neighbouring shares by the capacity added. "
    "Free plant goes where a megawatt-hour is worth most, often on the poorest land. Investors pay "
    "per megawatt and choose other sites, which is why the curves differ.",
)
_CLASS_VALUE = "class_break_even_meur_per_mw"
_PARTS = {
    "energy_value_meur_per_mw": "energy",
    "profile_value_meur_per_mw": "profile",
    "land_rent_meur_per_mw": "land rent",
    "firm_value_meur_per_mw": "firm capacity",
    "smoothing_cost_meur_per_mw": "smoothing",
    "connection_cost_meur_per_mw": "connection",
    "remainder_meur_per_mw": "remainder",
}
_NOUNS = {  # as a loss, and as a gain
    "profile": ("a profile cost", "a profile gain"),
    "land rent": ("a land rent",) * 2,
    "firm capacity": ("a capacity value",) * 2,
    "smoothing": ("a smoothing cost",) * 2,
    "connection": ("a connection cost",) * 2,
    "remainder": ("a remainder",) * 2,
}
_PART_COLOURS = dict(zip(_PARTS.values(), [*NEUTRAL, GREY], strict=True))
_SUM_MARKER = {
    "color": BLACK,
    "symbol": "diamond",
    "size": 11,
    "line": {"color": "white", "width": 1},
}
_ALWAYS = ("energy", "profile", "land rent")
_SPLIT_NOTE = (
    "Energy is the output at the mean price. Profile is what the timing of that output gains or "
    "loses. Land rent is what the land would earn in another use, or with AWE that is there "
    "already. The remainder is what the prices of three solves leave unexplained. Each part is "
    "rounded on its own."
)


def msv_table(msv: pd.DataFrame, units: Units, share: Format = percent) -> pd.DataFrame:
    columns: Columns = {
        "share": ("share", share),
        "awe_capacity_mw": units.power.column("AWE {}"),
        "system_cost_eur": units.money.column("system {}/year"),
        **_MSV,
    }
    if msv[WITHOUT_FARM].isna().all():
        del columns[WITHOUT_FARM]
    return rounded(msv, columns)


def break_even_table(design: Design) -> pd.DataFrame:
    capacity = design.results.units.power.column("AWE {}")
    sizes: Columns = {"share": ("share", ".1%"), "awe_capacity_mw": capacity}
    return rounded(design.break_even, sizes | _BREAK_EVEN)


def capacity_table(design: Design) -> pd.DataFrame:
    """Tabulate the one curve of a run that asks for capacities."""
    cost = {"system_cost_eur": design.results.units.money.column("system {}/year")}
    columns = _BY_CAPACITY | cost
    columns["status"] = columns.pop("status")
    return rounded(design.msv, columns)


def msv_by_design(designs: list[Design]) -> pd.DataFrame:
    results, rows = designs[0].results, [(design.title, design.msv) for design in designs]
    return results.scale.table(rows, "msv_meur_per_mw", f"{results.measure} M€/MW")


def side_by_side(results: RunView) -> Iterator[Section]:
    if len(designs := results.designs) < 2:
        return
    scale = results.scale
    figure, colour = blank_figure(scale.title, "Break-even cost (M€/MW)"), results.colours
    for design, symbol in zip(designs, cycle(SYMBOLS)):
        points = design.break_even
        amounts, costs = scale.on_axis(points[scale.column]), points["break_even_meur_per_mw"]
        style = {"line_color": colour[design.name], "marker": {"symbol": symbol, "size": 8}}
        add_line(figure, design.title, amounts, costs, **style)
    _add_turbines(figure, results.shared_turbine_costs, results)
    yield Section(
        "Side by side",
        [ranking_sentence(results)],
        [Chart("designs", "The break-even cost of each design.", figure)],
        [ranking_table(results), msv_by_design(designs)],
        f"Each is valued {results.rivals}, per megawatt of its own rating. The rating of a "
        "pumping unit is its mean power over a cycle, which is well below that of its generator. "
        "The allowed LCOE is the first megawatt's yearly value over its full-load hours, at the "
        "site where it is worth most.",
    )


def curves(results: RunView) -> Iterator[Section]:
    units = results.units
    for design in results.designs:
        growing = f"as its {results.scale.noun} grows"
        caption = f"What {design.label} may cost, for capital and all O&M, {growing}."
        introduction: Sequence[str]
        if results.scale is BY_SHARE:
            introduction, tables = (
                _TWO_CURVES,
                [
                    captioned(break_even_table(design), "Break-even cost"),
                    captioned(msv_table(design.msv, units), "Marginal system value"),
                ],
            )
        else:
            introduction, tables = _ONE_CURVE, [capacity_table(design)]
        yield Section(
            f"What {design.label} may cost",
            list(allowed(design)),
            [Chart("value-curve", caption, _curves(design), design.name)],
            tables,
            paragraph([*introduction, _note(design)]),
            design=results.tab_of(design.name),
        )


def _curves(design: Design) -> go.Figure:
    scale = design.results.scale
    figure = blank_figure(scale.title, "What AWE may cost (M€/MW)", 420)

    def add(name: str, table: pd.DataFrame, column: str, symbol: str, **line: Any) -> None:
        line = {"color": design.results.colours[design.name]} | line
        marker = {"symbol": symbol, "size": 7}
        amounts = scale.on_axis(table[scale.column])
        add_line(figure, name, amounts, table[column], line=line, marker=marker)

    add("Break-even cost", design.break_even, "break_even_meur_per_mw", "circle", width=3)
    if scale is BY_SHARE:
        add(
            "Marginal system value (MSV)", design.msv, "msv_meur_per_mw", "diamond-open", dash="dot"
        )
    faint = {"color": GREY, "dash": "dot", "width": 1}
    add("MSV without the designed farm", design.msv, WITHOUT_FARM, "square-open", **faint)
    _add_turbines(figure, design.turbine_costs, design.results)
    return figure


def _add_turbines(figure: go.Figure, costs: dict[str, float], results: RunView) -> None:
    figure.update_yaxes(rangemode="tozero", hoverformat=".2f")
    if not figure.data:
        return
    amounts = [0, max(*(pd.Series(trace.x).max() for trace in figure.data), 1)]
    for name, cost in costs.items():
        title, colour = f"Cost of {plain(results.labels.bare(name))}", results.colours[name]
        add_curve(figure, title, amounts, [cost, cost], color=colour, dash="dash")


def _note(design: Design) -> str:
    row, connections = design.msv.iloc[0], design.classes["connection_cost_eur_per_mw_year"]
    included = ["the storage that smooths it"] if design.name in design.results.farms else []
    included += ["the connection that a wind class charges for"] if (connections > 0).any() else []
    note = (
        f"The allowed capital cost, in M€/MW, is what remains after an O&M of "
        f"{row['stated_fom_eur_per_kw_year']:g} €/kW a year and {row['stated_vom_eur_per_mwh']:g} "
        "€/MWh. The allowed LCOE is the levelised cost that the added energy may have. The system "
        f"cost leaves out the capital and O&M of {design.label}."
    )
    if included:
        note += f" It includes {' and '.join(included)}, so the value need not pay for that."
    return note


def by_class(results: RunView) -> Iterator[Section]:
    scale = results.scale
    for design in () if results.network_record else results.designs:  # whose buses have a map
        table = design.classes
        if len(table) == table[scale.column].nunique():  # one class, or none
            continue
        table["land"] = [results.class_name(row) for row in table.to_dict("records")]
        shown = scale.at_ends(table)
        figure = blank_figure(
            "Site" if design.has_named_sites else "Wind class", "Value (M€/MW)", 320
        )
        colours = (results.colours[design.name], LIGHT_GREY)
        for (amount, rows), colour in zip(shown.groupby(scale.column), colours, strict=False):
            x, y = rows["land"].map(plain).tolist(), rows[_CLASS_VALUE].tolist()
            figure.add_bar(x=x, y=y, name=f"At {scale.named(amount)}", marker_color=colour)
        columns = {
            "land": ("site" if design.has_named_sites else "wind class", ""),
            **scale.columns,
            _CLASS_VALUE: ("value M€/MW", ".2f"),
            "full_load_hours": ("full-load hours", ",.0f"),
            "class_awe_capacity_mw": results.units.power.column("AWE {}"),
            "land_rent_eur_per_km2": ("rent €/km² a year", ",.0f"),
        }
        places = "at each site" if design.has_named_sites else "in each wind class"
        caption = f"What one more megawatt of {design.label} is worth {places}."
        yield Section(
            f"Where {design.label} is worth most",
            [
                *best_land(design),
            ],
            [Chart("class-values", caption, figure.update_xaxes(type="category"), design.name)],
            [rounded(shown.sort_values(scale.column, kind="stable"), columns)],
            "Each site or wind class stands for land with similar wind. Where that is full, one "
            "more megawatt must take the place of other plant, and its value is what remains after "
            f"that rent. The file class_values.csv has every {scale.noun}.",
            design=results.tab_of(design.name),
        )


def value_split(results: RunView) -> Iterator[Section]:
    scale, measure = results.scale, results.measure
    table = results.value_split.dropna(subset=list(_PARTS)).rename(columns=_PARTS)
    for design, rows in table.groupby("technology", sort=False):
        parts = [
            part
            for part in _PARTS.values()
            if part in _ALWAYS or rows[part].abs().max() >= VISIBLE_MEUR_PER_MW
        ]
        figure = stacked(rows.set_index(scale.column)[parts], "Value (M€/MW)", _PART_COLOURS, scale)
        figure.add_scatter(
            x=[f"{amount:g}" for amount in scale.on_axis(rows[scale.column])],
            y=rows["msv_meur_per_mw"].tolist(),
            name=f"their sum, the {measure}",
            mode="markers",
            marker=_SUM_MARKER,
        )
        columns = scale.columns | {part: (part, "+.2f") for part in parts}
        yield Section(
            f"What the value of {results.label(design)} is made of",
            [_split_sentence(row, scale) for row in ends(rows)],
            [Chart("value-split", f"The parts that add up to the {measure}.", figure, design)],
            [rounded(rows, columns | {"msv_meur_per_mw": (f"{measure} M€/MW", ".2f")})],
            _SPLIT_NOTE,
            design=results.tab_of(design),
        )


def _split_sentence(row: dict[str, Any], scale: Scale) -> str:
    changes = [
        f"{'plus' if row[part] > 0 else 'less'} {_NOUNS[part][row[part] > 0]} of "
        f"{abs(row[part]):.2f}"
        for part in _PARTS.values()
        if part != "energy" and abs(row[part]) >= VISIBLE_MEUR_PER_MW
    ]
    start = f"At {scale.named(row[scale.column])} its energy is worth {row['energy']:z.2f} M€/MW"
    if not changes:
        return f"{start}, and that is its whole value."
    total = "an MSV" if scale is BY_SHARE else "a break-even cost"
    return f"{start}, {listed(changes)}, which makes {total} of {row['msv_meur_per_mw']:z.2f}."
