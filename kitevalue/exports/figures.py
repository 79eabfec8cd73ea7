"""A report's figures as SVG or PNG files.

Plotly's own export needs a Chrome, so each figure is drawn again with Matplotlib. This knows only
the traces and settings that the reports use.
"""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from html import unescape
from io import BytesIO
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import plotly.graph_objects as go
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure

from kitevalue.report.page import Chart
from kitevalue.runtime.notes import Notes

_WIDTH_INCHES, _PIXELS_PER_INCH, _DOTS_PER_INCH = 6.5, 105, 300
_POINTS_PER_PIXEL = 0.7
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-9, 12),
    "grid.color": "#E8E8E8",
    "legend.frameon": False,
    "text.parse_math": False,  # a dollar sign in a name is no formula
    "svg.fonttype": "none",  # text stays text
    "svg.hashsalt": "kitevalue",  # the same figure gives the same file
}
_DASHES = {None: "-", "solid": "-", "dash": "--", "dot": ":"}
_STEPS = {None: "default", "vh": "steps-pre", "hvh": "steps-mid"}
_SYMBOLS = {"circle": "o", "square": "s", "diamond": "D", "triangle-up": "^", "x": "X"}
_LEGEND_LETTERS = 100  # that fit in a line


def write_figures(charts: Mapping[str, Chart], notes: Notes, main: Path) -> None:
    """Write each chart to a file of its name, beside `main` and in its format."""
    for name, chart in charts.items():
        _save(chart, notes, main.with_stem(name), main.suffix[1:].lower())


def picture(chart: Chart, most_pixels: int, notes: Notes) -> bytes:
    """Draw a chart as a PNG, as if it were at most so high on a screen."""
    lower = go.Figure(chart.figure).update_layout(
        height=min(chart.figure.layout.height, most_pixels)
    )
    _save(replace(chart, figure=lower), notes, content := BytesIO(), "png")
    return content.getvalue()


def _save(chart: Chart, notes: Notes, target: Path | BytesIO, format: str) -> None:
    with matplotlib.rc_context(), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        matplotlib.rcdefaults()  # a user's own settings might ask for LaTeX
        matplotlib.rcParams.update(_STYLE)
        metadata = {"Title": chart.caption} | ({"Date": None} if format == "svg" else {})
        figure = _redrawn(chart.figure)
        figure.savefig(target, format=format, dpi=_DOTS_PER_INCH, metadata=metadata)
    if format == "png" and any("missing from font" in str(item.message) for item in caught):
        notes.warn("The font lacks some letters of your names; the format svg keeps them as text.")


def _redrawn(plot: go.Figure) -> Figure:
    layout, is_polar = plot.layout, plot.data[0].type == "barpolar"
    figure = Figure((_WIDTH_INCHES, layout.height / _PIXELS_PER_INCH), layout="compressed")
    axes: Any = figure.add_subplot(polar=is_polar)
    scale = _colour_scale(plot)
    if is_polar:
        _rose(axes, plot.data[0], scale)
    else:
        canvas = _Canvas(axes, plot, scale)
        drawn = [(canvas.draw(trace), trace) for trace in plot.data]
        handles = [
            (artist, unescape(trace.name or ""))
            for artist, trace in drawn
            if trace.showlegend is not False
        ]
        canvas.finish()
        if layout.showlegend and handles:
            artists, labels = zip(*handles, strict=True)
            widths = [len(label) + 9 for label in labels]  # with the mark and the gap
            fits = sum(widths) <= _LEGEND_LETTERS
            columns = len(labels) if fits else max(1, _LEGEND_LETTERS // max(widths))
            figure.legend(artists, labels, loc="outside upper center", ncols=columns)
    if scale:
        figure.colorbar(scale, ax=axes, label=unescape(layout.coloraxis.colorbar.title.text))
    return figure


def _colour_scale(plot: go.Figure) -> ScalarMappable | None:
    if not (axis := plot.layout.coloraxis).colorscale:
        return None
    first, low, high = plot.data[0], axis.cmin, axis.cmax
    if low is None or high is None:
        values = np.array(first.z if first.type == "heatmap" else first.marker.color, float)
        low = np.nanmin(values) if low is None else low
        high = np.nanmax(values) if high is None else high
    colours = LinearSegmentedColormap.from_list("", axis.colorscale)
    return ScalarMappable(Normalize(low, high), colours)


def _rose(axes: Any, trace: Any, scale: Any) -> None:
    colours = scale.to_rgba(np.array(trace.marker.color))
    axes.bar(np.radians(trace.theta), trace.r, 1.8 * np.pi / len(trace.r), color=colours)
    axes.set(theta_zero_location="N", theta_direction=-1)
    axes.set_thetagrids([0, 90, 180, 270], list("NESW"))
    axes.yaxis.set_major_formatter("{x:g} %")


def _outlines(x: np.ndarray, y: np.ndarray) -> list[np.ndarray]:
    """Split a trace into its outlines, which NaN parts from each other."""
    parts = np.split(np.column_stack([x, y]), np.flatnonzero(np.isnan(x)))
    return [part[~np.isnan(part[:, 0])] for part in parts]


class _Canvas:
    """One pair of axes, which remembers its categories and how high its bars stand."""

    def __init__(self, axes: Any, plot: go.Figure, scale: Any) -> None:
        self._axes, self._layout, self._scale = axes, plot.layout, scale
        self._categories = {
            axis: list(dict.fromkeys(label for trace in plot.data for label in trace[axis]))
            for axis in "xy"
            if plot.layout[f"{axis}axis"].type == "category"
        }
        self._bar_count, self._bars_drawn = sum(trace.type == "bar" for trace in plot.data), 0
        self._stacks: dict[tuple[float, bool], float] = {}  # by place, and whether above zero

    def draw(self, trace: Any) -> Any:
        """Draw a trace, and return what stands for it in a legend."""
        x, y = (self._places(axis, trace[axis]) for axis in "xy")
        if trace.type == "heatmap":
            colours = {"cmap": self._scale.cmap, "norm": self._scale.norm}
            return self._axes.pcolormesh(x, y, np.array(trace.z, float), rasterized=True, **colours)
        if trace.type == "bar":
            return self._bars(trace, x, y)
        if trace.mode == "text":
            return self._labels(trace, x, y)
        if trace.marker.opacity == 0:  # it only holds a hover text or the colour bar
            return None
        if trace.marker.coloraxis:
            return self._axes.scatter(x, y, c=self._scale.to_rgba(np.array(trace.marker.color)))
        if trace.fill and trace.fillcolor.startswith("#"):
            return self._solid(trace, x, y)
        if trace.fill:
            for points in _outlines(x, y):
                self._axes.fill(*points.T, color=trace.line.color, alpha=0.15, linewidth=0)
        return self._line(trace, x, y)

    def _places(self, axis: str, values: Any) -> np.ndarray:
        if axis in self._categories:
            values = [self._categories[axis].index(value) for value in values]
        return np.array(values, float)

    def _line(self, trace: Any, x: np.ndarray, y: np.ndarray) -> Any:
        line, marker = trace.line, trace.marker
        symbol = marker.symbol or "circle"
        return self._axes.plot(
            x,
            y,
            color=line.color or marker.color,
            linestyle=_DASHES[line.dash] if "lines" in trace.mode else "",
            linewidth=_POINTS_PER_PIXEL * (line.width or 2),
            drawstyle=_STEPS[line.shape],
            marker=_SYMBOLS[symbol.removesuffix("-open")] if "markers" in trace.mode else "",
            markersize=_POINTS_PER_PIXEL * (marker.size or 6),
            markerfacecolor="white" if symbol.endswith("-open") else "auto",
            alpha=marker.opacity,
        )[0]

    def _solid(self, trace: Any, x: np.ndarray, y: np.ndarray) -> Any:
        """Draw shapes that cover those before them, edges included."""
        style = {"facecolor": trace.fillcolor, "edgecolor": trace.line.color}
        style["linewidth"] = _POINTS_PER_PIXEL * trace.line.width
        patches = [self._axes.fill(*points.T, **style)[0] for points in _outlines(x, y)]
        return patches[0]

    def _labels(self, trace: Any, x: np.ndarray, y: np.ndarray) -> None:
        style = {"ha": "center", "va": "center", "size": _POINTS_PER_PIXEL * trace.textfont.size}
        for east, north, text in zip(x, y, trace.text, strict=True):
            self._axes.text(east, north, unescape(text.replace("<br>", "\n")), **style)

    def _bars(self, trace: Any, x: np.ndarray, y: np.ndarray) -> Any:
        is_lying = trace.orientation == "h"
        places, lengths = (y, np.nan_to_num(x)) if is_lying else (x, np.nan_to_num(y))
        widths, starts = np.array(trace.width or 0.7), np.full(len(places), trace.base or 0.0)
        if self._layout.barmode == "relative":
            for number, (place, length) in enumerate(zip(places, lengths, strict=True)):
                starts[number] = self._stacks.get((place, length > 0), 0)
                self._stacks[place, length > 0] = starts[number] + length
        elif self._layout.barmode != "overlay":
            widths = widths / self._bar_count
            places = places + widths * (self._bars_drawn - (self._bar_count - 1) / 2)
        self._bars_drawn += 1
        draw = self._axes.barh if is_lying else self._axes.bar
        bars = draw(places, lengths, widths, starts, color=trace.marker.color, linewidth=0)
        if trace.text:
            self._axes.bar_label(bars, [unescape(text) for text in trace.text], padding=3)
        for bar in bars:  # or the axis would end exactly where a stacked bar starts
            bar.sticky_edges.x[:], bar.sticky_edges.y[:] = [], [] if is_lying else [0]
        return bars

    def finish(self) -> None:
        axes, layout = self._axes, self._layout
        for shape in layout.shapes:
            axes.axvline(shape.x0, color=shape.line.color, linewidth=0.8)
        for note in layout.annotations:
            place = note.x, self._places("y", [note.y])[0]
            axes.annotate(
                note.text, place, (3, note.yshift), textcoords="offset points", va="center"
            )
        if layout.yaxis.rangemode == "tozero":
            axes.update_datalim([(axes.dataLim.x0, 0)])
            axes.autoscale_view()
            if axes.dataLim.y0 >= 0:
                axes.set_ylim(bottom=0)
        if axes.dataLim.y0 < 0 and layout.yaxis.zeroline is not False:
            axes.axhline(0, color=layout.yaxis.zerolinecolor, linewidth=0.8, zorder=1)
        for name in "xy":
            self._style_axis(name)
        if layout.yaxis.scaleanchor:
            axes.set_aspect(layout.yaxis.scaleratio)

    def _style_axis(self, name: str) -> None:
        settings, axis = self._layout[f"{name}axis"], getattr(self._axes, f"{name}axis")
        axis.set_label_text(unescape(settings.title.text or ""))
        if settings.visible is False:
            self._axes.set_axis_off()
        axis.grid(settings.showgrid is not False)
        if settings.tickvals:
            axis.set_ticks(settings.tickvals)
        if settings.range:
            self._axes.set(**{f"{name}lim": settings.range})
        categories = self._categories.get(name, ())
        if labels := [unescape(label.replace("<br>", "\n")) for label in categories]:
            is_crowded = name == "x" and len(labels) * (max(map(len, labels)) + 1) > 80
            slant = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"} if is_crowded else {}
            axis.set_ticks(range(len(labels)), labels, **slant)
        axis.set_inverted(settings.autorange == "reversed")
