"""What all figures share: colours, axes, lines and bars.

`exports/figures.py` draws the same figures with Matplotlib, so keep to the traces it knows.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape
from itertools import chain, cycle
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from awe_profiles.indicators import duration_curve
from kitevalue.report.amounts import Scale

BLACK, GREY, LIGHT_GREY = "#222222", "#888888", "#CCCCCC"
# Okabe and Ito's colours and Tol's, which any colour vision tells apart.
BY_KIND = {
    "awe": ["#D55E00", "#882255", "#E69F00", "#EE99AA"],
    "turbine": ["#0072B2", "#332288"],
    "solar": ["#F0C800", "#DDCC77"],
    "hydro": ["#56B4E9"],
    "storage": ["#117733", "#44AA99"],
    "thermal": ["#CC79A7", "#777777", "#444444", "#CCDDAA", "#222255"],
}
# The cost sets' own names keep their place in their kind's colours, whatever else a run has.
_USUAL = {"thermal": ["ccs", "ccgt", "ocgt", "nuclear"], "storage": ["battery", "hydrogen"]}
_SPARE = ["#663333", "#99DDFF", "#999933", "#AA4499", "#BBCC33", "#EE8866", "#666633", "#77AADD"]
# For what is no technology, such as a variant, a region or a run.
NEUTRAL = ["#7F77CC", "#EE6677", "#66CCEE", "#CCBB44", "#225555", "#AA3377"]
MOST_LINES = len(NEUTRAL)  # that can be told apart by their colour
SYMBOLS = ["circle", "square", "diamond", "triangle-up", "x"]  # one fewer, so pairs recur late
_AXIS = {
    "showline": True,
    "linecolor": GREY,
    "ticks": "outside",
    "tickcolor": GREY,
    "gridcolor": "#E8E8E8",
    "zerolinecolor": GREY,
    "automargin": True,
    "exponentformat": "none",
    "separatethousands": True,
}
_DURATION_POINTS = 400


def technology_colours(kinds: Mapping[str, str]) -> dict[str, str]:
    """Give each technology one colour for all figures: one of its kind's, or else a spare one."""
    usual = {
        name: BY_KIND[kind][_USUAL[kind].index(name)]
        for name, kind in kinds.items()
        if name in _USUAL.get(kind, ())
    }
    spare = cycle(_SPARE)
    free = {
        kind: chain([colour for colour in palette if colour not in usual.values()], spare)
        for kind, palette in BY_KIND.items()
    }
    return {name: usual.get(name) or next(free.get(kind, spare)) for name, kind in kinds.items()}


def neutral_styles() -> Iterator[dict[str, Any]]:
    for colour, symbol in zip(cycle(NEUTRAL), cycle(SYMBOLS)):
        yield {"line_color": colour, "marker": {"symbol": symbol, "size": 8}}


def plain(name: object) -> str:
    """Escape a name of the user's, since Plotly reads tags in it."""
    return escape(str(name), quote=False)  # plotly would show `&quot;` as it stands


def blank_figure(x_title: str, y_title: str, height: int = 380) -> go.Figure:
    title = {"standoff": 8, "font": {"size": 13}}
    layout = {
        "template": {},  # copying one would take most of a report's time
        "height": height,
        "font": {"family": "Helvetica, Arial, sans-serif", "size": 13, "color": BLACK},
        "margin": {"l": 50, "r": 10, "t": 10, "b": 55},
        "legend": {"orientation": "h", "yanchor": "bottom", "y": 1.02, "traceorder": "normal"},
        "showlegend": True,
        "hoverlabel": {"namelength": -1},
        "xaxis": _AXIS
        | {"title": {"text": x_title, **title}, "showgrid": False, "zeroline": False},
        "yaxis": _AXIS | {"title": {"text": y_title, **title}},
    }
    return go.Figure(layout=layout)


def year_figure(x_title: str, y_title: str, ticks: Iterable[int], height: int = 340) -> go.Figure:
    """Make an empty figure over years, which have no separator of thousands."""
    figure = blank_figure(x_title, y_title, height).update_yaxes(rangemode="tozero")
    return figure.update_xaxes(tickvals=sorted(set(ticks)), tickformat="d", separatethousands=False)


def colour_axis(title: str, scale: Any, **limits: float) -> dict[str, Any]:
    bar = {
        "title": {"text": title, "side": "right", "font": {"size": 13}},
        "thickness": 12,
        "outlinewidth": 0,
    }
    return {"colorscale": scale, "colorbar": bar, **limits}


def to_scale(figure: go.Figure, stretch: float = 1) -> go.Figure:
    """Make a map true to scale: a unit northwards is `stretch` times as long as one eastwards."""
    figure.update_xaxes(constrain="domain")
    return figure.update_yaxes(
        scaleanchor="x", scaleratio=stretch, constrain="domain", showgrid=False, zeroline=False
    )


def add_curve(figure: go.Figure, name: str | None, x: Any, y: Any, **line: Any) -> None:
    """Draw a line without markers through points that are all there."""
    figure.add_scatter(x=x, y=y, name=name, mode="lines", line=line)


def add_line(figure: go.Figure, name: str, x: pd.Series, y: pd.Series, **style: Any) -> None:
    """Draw a series with markers. A missing value is a gap, and an empty series is left out."""
    if y.notna().any():
        # Without a place for it, a missing value does not stretch the axis.
        points = {"x": x.where(y.notna()).tolist(), "y": y.tolist(), "mode": "lines+markers"}
        figure.add_scatter(name=plain(name), **points | style)


def add_duration(
    figure: go.Figure, name: str, values: np.ndarray, hours: np.ndarray, **line: Any
) -> None:
    """Draw a duration curve through enough of the steps to show its shape."""
    levels, reached = duration_curve(values, hours)
    shown = np.unique(np.linspace(0, len(levels) - 1, _DURATION_POINTS).round().astype(int))
    x, y = pd.Series([0, *reached[shown]]), pd.Series([levels[0], *levels[shown]])
    add_line(figure, name, x.round(1), y.round(3), mode="lines", line=line)


def lines(
    tables: Sequence[tuple[str, pd.DataFrame]], y: str, y_title: str, scale: Scale, x: str = ""
) -> go.Figure:
    """Draw a line over the amount of AWE for each labelled table, from its column `x` if given."""
    figure = blank_figure(scale.title, y_title).update_yaxes(rangemode="tozero")
    figure.update_xaxes(rangemode="nonnegative")
    for (label, table), style in zip(tables, neutral_styles(), strict=False):
        add_line(figure, label, scale.on_axis(table[x or scale.column]), table[y], **style)
    return figure


def stacked(
    values: pd.DataFrame, y_title: str, colour: dict[str, str], x_axis: str | Scale
) -> go.Figure:
    """Stack each row's columns, but for those of zeros. `x_axis` is a title, or the rows' scale."""
    rows = values.index
    if isinstance(x_axis, Scale):
        rows, x_axis = x_axis.on_axis(rows), x_axis.title
    figure = blank_figure(x_axis, y_title).update_layout(barmode="relative", bargap=0.35)
    x = [f"{row:g}" if isinstance(row, float) else plain(row) for row in rows]
    sizes = values.abs().max()
    for name in sizes.index[sizes > max(1e-9, 1e-6 * sizes.max())]:
        figure.add_bar(x=x, y=values[name].tolist(), name=plain(name), marker_color=colour[name])
    return figure.update_xaxes(type="category")
