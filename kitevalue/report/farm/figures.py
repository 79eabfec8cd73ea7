"""The figures of a farm."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr
from plotly.colors import hex_to_rgb

from kitevalue.report.drawing import (
    BLACK,
    GREY,
    NEUTRAL,
    add_curve,
    blank_figure,
    colour_axis,
    plain,
    to_scale,
)

# By outline: its label, its line, and whether it is filled.
_OUTLINES = {
    "boundary": ("Site", {"color": BLACK, "width": 2}, False),
    "no_build": ("No stations", {"color": NEUTRAL[3], "width": 1}, True),
    "no_overflight": ("No overflight", {"color": NEUTRAL[5], "width": 2}, True),
    "cables": ("Cables", {"color": GREY, "width": 1}, False),
    "envelopes": ("Envelopes", {"color": NEUTRAL[4], "width": 0.5}, True),
}
_WAKE_SCALE = [[0, "#FFFFFF"], [0.3, "#9CC8C8"], [1, "#0B3535"]]
_STAGE_NAMES = {
    "in_phase": "In phase",
    "shifted": "Shifted",
    "mistimed": "Shifted, with timing error",
}
# A search's score by its objective.
_SCORES = {"energy": "Energy (MWh a year)", "lcoe": "LCOE (€/MWh)", "value": "Net value (€ a year)"}


def site_map(dataset: xr.Dataset, layout: pd.DataFrame, colour: str) -> go.Figure:
    figure = _map()
    for name, (label, line, is_filled) in _OUTLINES.items():
        if f"{name}_m" in dataset:
            east_m, north_m = _lines(dataset[f"{name}_m"])
            fill = {"fill": "toself", "fillcolor": f"rgba{(*hex_to_rgb(line['color']), 0.15)}"}
            # A zone may be a single point, which has no line to draw.
            mode = "lines+markers" if name == "no_overflight" else "lines"
            style = {"mode": mode, "line": line, "marker_size": 4} | (fill if is_filled else {})
            figure.add_scatter(x=east_m, y=north_m, name=label, hoverinfo="skip", **style)
    names = layout["name"] if "name" in layout else layout["unit"]
    texts = [
        f"{plain(name)}: {power_kw:,.4g} kW, wake loss {loss:.1%}"
        for name, power_kw, loss in zip(names, layout["power_kw"], layout["wake_loss"], strict=True)
    ]
    _add_points(figure, dataset["stations_m"], "Stations", texts, color=colour)
    if "substation_m" in dataset:
        marker = {"color": BLACK, "symbol": "square", "size": 10}
        _add_points(figure, dataset["substation_m"], "Substation", **marker)
    return figure


def wake_field(dataset: xr.Dataset, colour: str) -> go.Figure:
    lost = (100 * (1 - dataset["wake_field"].to_numpy().astype(float))).round(2)
    scale = colour_axis("Wind lost (%)", _WAKE_SCALE, cmin=0, cmax=max(float(lost.max()), 0.1))
    figure = _map().update_layout(showlegend=False, coloraxis=scale)
    figure.add_heatmap(
        x=dataset["field_east_m"].to_numpy().round(1),
        y=dataset["field_north_m"].to_numpy().round(1),
        z=lost.tolist(),
        coloraxis="coloraxis",
        name="Wake field",
        hovertemplate="%{z:.1f} %<extra></extra>",
    )
    _add_points(figure, dataset["stations_m"], "Stations", color=colour, size=4)
    return figure


def rose(table: pd.DataFrame) -> go.Figure:
    figure = blank_figure("", "").update_layout(showlegend=False, margin={"t": 30, "b": 30})
    figure.update_layout(coloraxis=colour_axis("Mean speed (m/s)", "Cividis"))
    figure.add_barpolar(
        r=(100 * table["share"]).tolist(),
        theta=table["direction_deg"].tolist(),
        marker={"color": table["mean_speed_m_per_s"].fillna(0).tolist(), "coloraxis": "coloraxis"},
        hovertemplate="%{theta}: %{r:.1f} % of the time<extra></extra>",
    )
    compass = {"tickvals": [0, 90, 180, 270], "ticktext": ["N", "E", "S", "W"]}
    angular = {"direction": "clockwise", "rotation": 90} | compass
    radial = {"ticksuffix": " %", "showgrid": True, "angle": 90, "tickangle": 90, "nticks": 5}
    return figure.update_polars(angularaxis=angular, radialaxis=radial)


def power_by_speed(table: pd.DataFrame, colour: str) -> go.Figure:
    figure = blank_figure("Free wind at the units (m/s)", "Farm power (MW)", 320)
    table = table[table["speed_m_per_s"] <= 30]
    for column, name, line in (
        ("gross_power_mw", "Without wakes", {"color": GREY, "dash": "dash"}),
        ("power_mw", "With wakes", {"color": colour}),
    ):
        add_curve(figure, name, table["speed_m_per_s"].tolist(), table[column].tolist(), **line)
    return figure


def loss_by_direction(table: pd.DataFrame, colour: str) -> go.Figure:
    figure = blank_figure("Wind from (degrees)", "Wake loss (%)")
    losses = (100 * table["wake_loss"]).tolist()
    add_curve(figure, None, table["direction_deg"].tolist(), losses, color=colour)
    figure.update_xaxes(range=[0, 360], dtick=45).update_yaxes(rangemode="tozero")
    return figure.update_layout(height=280, showlegend=False)


def stage_names(smoothing: dict[str, Any]) -> dict[str, str]:
    if smoothing.get("cycle_spread_m_per_s"):
        return _STAGE_NAMES | {"mistimed": f"{_STAGE_NAMES['mistimed']} and unequal winds"}
    return _STAGE_NAMES


def cycle_power(dataset: xr.Dataset, smoothing: dict[str, Any], colour: str) -> go.Figure:
    figure = blank_figure("Time (s)", "Farm power (MW)", 340)
    lines: list[Any] = [{"color": GREY}, {"color": BLACK}, {"color": colour, "width": 1}]
    for (stage, name), line in zip(stage_names(smoothing).items(), lines, strict=True):
        power_mw = dataset[f"cycle_time_s__{stage}_mw"]
        add_curve(figure, name, power_mw["cycle_time_s"].to_numpy(), power_mw.to_numpy(), **line)
    return figure


def search_progress(trail: dict[str, Any], objective: str) -> go.Figure:
    figure = blank_figure("Step of the search", _SCORES[objective], 320)
    best, generations = trail["best"], trail["generations"]
    for name, start, end, colour in (
        ("Generations", 0, generations, NEUTRAL[0]),
        ("Local polish", generations - 1, len(best), NEUTRAL[1]),
    ):
        if end > start + 1 or not start:
            add_curve(figure, name, list(range(start + 1, end + 1)), best[start:end], color=colour)
    return figure


def _map() -> go.Figure:
    return to_scale(blank_figure("East (m)", "North (m)", 540))


def _lines(points_m: xr.DataArray) -> list[list[float | None]]:
    """Split points into east and north, with None between lines."""
    rounded_m = points_m.to_numpy().T.round(1)
    return [[None if np.isnan(value) else value for value in axis] for axis in rounded_m.tolist()]


def _add_points(
    figure: go.Figure, points_m: xr.DataArray, name: str, texts: Any = None, **marker: Any
) -> None:
    east_m, north_m = _lines(points_m)
    hover = {"text": texts, "hoverinfo": "text" if texts else "skip"}
    figure.add_scatter(x=east_m, y=north_m, name=name, mode="markers", marker=marker, **hover)
