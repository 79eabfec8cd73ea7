"""A map of regions: AWE's value as colour, its capacity as circles, and net flows as arrows.

Every mark is a polygon on plain axes. So the map needs no tiles, and its marks keep their
proportions at any size, in Plotly and in Matplotlib. Lengths are in degrees of latitude.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import shapely
from plotly.colors import sample_colorscale

from kitevalue.report.drawing import blank_figure, colour_axis, plain, to_scale
from kitevalue.report.system_size import Unit, Units
from kitevalue.report.wording import VISIBLE_MEUR_PER_MW

VALUE, CAPACITY, NET_FLOW = "value_meur_per_mw", "awe_capacity_mw", "net_sent_mwh"
BEST_CLASS, BEST_PLACE = "wind_class", "place"  # the one that has that value, and that in words
_SCALE = ["#FFF7BC", "#C7E9B4", "#7FCDBB", "#41A6C4"]  # all light enough for black text
_WITHOUT_AWE, _WITHOUT_ROOM, _BORDER, _ARROW = "#D4D4D4", "#F3D9EA", "#666666", "#253570"
# As parts of the map's extent:
_LARGEST_RADIUS, _WIDEST_ARROW, _LABEL_RADIUS, _KEY_HEIGHT = 0.036, 0.016, 0.024, 0.12
_LEAST_DRAWN = 1e-3  # of the largest capacity or flow
_WIDTH_PIXELS, _HEIGHTS_PIXELS = 720, (380, 760)

Shape = np.ndarray  # the corners of a polygon, as complex numbers: east + i north


class RegionMap:
    """Draws any share on the same scales.

    `regions` has the columns share, region, `VALUE`, `BEST_CLASS` and `CAPACITY`. `flows` has
    share, region, to_region and `NET_FLOW`. `outlines` are well-known text in degrees.
    """

    def __init__(
        self,
        outlines: Mapping[str, str],
        regions: pd.DataFrame,
        flows: pd.DataFrame,
        units: Units,
        awe_colour: str,
    ) -> None:
        self._regions, self._flows, self._units, self._colour = regions, flows, units, awe_colour
        shapes = {name: shapely.from_wkt(text) for name, text in outlines.items()}
        west, south, east, north = shapely.total_bounds(list(shapes.values()))
        self._stretch = 1 / math.cos(math.radians((south + north) / 2))
        self._corner = complex(west / self._stretch, south)
        self._width, self._height = (east - west) / self._stretch, north - south
        self._extent = max(self._width, self._height)
        # The largest first, so that none hides a region which it surrounds.
        self._outlines = {
            name: [self._on_map(part) for part in shapely.get_parts(shapes[name])]
            for name in sorted(shapes, key=lambda name: -shapes[name].area)
        }
        self._centres = {name: self._on_map(_centre(shape))[0] for name, shape in shapes.items()}
        self._most_mw = _largest(regions[CAPACITY], units.power)
        self._most_mwh = _largest(flows[NET_FLOW], units.energy)
        values = regions[VALUE].dropna()
        self._value_range = (
            (values.min() - VISIBLE_MEUR_PER_MW, values.max() + VISIBLE_MEUR_PER_MW)
            if len(values)
            else None
        )

    def at(self, share: float) -> go.Figure:
        regions = self._regions[self._regions["share"] == share].set_index("region")
        figure = self._blank()
        self._add_regions(figure, regions)
        self._add_flows(figure, self._flows[self._flows["share"] == share], regions[CAPACITY])
        self._add_capacities(figure, regions[CAPACITY])
        self._add_labels(figure, regions)
        return figure

    def _blank(self) -> go.Figure:
        tall = (self._height + _KEY_HEIGHT * self._extent) / self._width
        figure = blank_figure("", "", int(np.clip(_WIDTH_PIXELS * tall, *_HEIGHTS_PIXELS)))
        figure.update_layout(margin={"l": 0, "b": 0}, legend={"itemclick": False})
        figure.update_layout(legend_itemdoubleclick=False, hovermode="closest", dragmode="zoom")
        figure.update_xaxes(visible=False).update_yaxes(visible=False)
        if self._value_range:
            low, high = self._value_range
            scale = colour_axis("Value of one more MW (M€/MW)", _SCALE, cmin=low, cmax=high)
            figure.update_layout(coloraxis=scale, coloraxis_colorbar_len=0.7)
        return to_scale(figure, self._stretch)

    def _add_regions(self, figure: go.Figure, regions: pd.DataFrame) -> None:
        for name, outline in self._outlines.items():
            value, capacity_mw = regions.loc[name, [VALUE, CAPACITY]]
            if pd.isna(capacity_mw):
                colour, legend = _WITHOUT_AWE, "No AWE in this study"
            elif pd.isna(value):
                colour, legend = _WITHOUT_ROOM, "No room for more"
            else:
                colour, legend = self._colour_of(value), ""
            hover = {"text": self._hover(name, regions), "hoverinfo": "text", "hoveron": "fills"}
            self._add_shapes(figure, outline, colour, legend, _BORDER, **hover)
        if len(values := regions[VALUE].dropna()):  # Plotly draws a colour bar only for markers
            marker = {"color": values.tolist(), "coloraxis": "coloraxis", "opacity": 0}
            places = [self._centres[name] for name in values.index]
            self._add_points(figure, places, mode="markers", marker=marker, hoverinfo="skip")

    def _add_flows(self, figure: go.Figure, flows: pd.DataFrame, capacities_mw: pd.Series) -> None:
        if not self._most_mwh:
            return
        unit, arrows, middles, texts = self._units.energy, [], [], []
        for _, start, end, net_mwh in flows.itertuples(index=False):
            if abs(net_mwh) < _LEAST_DRAWN * self._most_mwh:
                continue
            names = (start, end) if net_mwh > 0 else (end, start)
            tail, tip = (self._centres[name] for name in names)
            if not (length := abs(tip - tail)):
                continue
            way = (tip - tail) / length
            before, after = (
                min(self._clearance(capacities_mw[name]), 0.3 * length) for name in names
            )
            tail, tip = tail + way * before, tip - way * after
            arrows.append(self._arrow(tail, tip, abs(net_mwh)))
            middles.append((tail + tip) / 2)
            texts.append(f"{' → '.join(map(plain, names))}: {unit.text(abs(net_mwh))} a year, net")
        sample_mwh, place = _round_below(self._most_mwh), self._key_place(0.17)
        reach = 0.045 * self._extent
        arrows.append(self._arrow(place - reach, place + reach, sample_mwh))
        self._add_shapes(figure, arrows, _ARROW, "Net flow, by width", _ARROW)
        self._add_points(figure, middles, mode="markers", marker={"opacity": 0}, hovertext=texts)
        self._add_key_label(figure, place, f"{unit.text(sample_mwh)} a year")

    def _add_capacities(self, figure: go.Figure, capacities_mw: pd.Series) -> None:
        if not self._most_mw:
            return
        drawn_mw = capacities_mw[capacities_mw >= _LEAST_DRAWN * self._most_mw]
        sample_mw, place = _round_below(self._most_mw), self._key_place(-0.17)
        sizes_mw = [(self._centres[name], mw) for name, mw in drawn_mw.items()]
        ring = np.exp(2j * np.pi * np.linspace(0, 1, 33))
        circles = [at + self._radius(mw) * ring for at, mw in [*sizes_mw, (place, sample_mw)]]
        tint = _between("#FFFFFF", self._colour, 0.45)
        self._add_shapes(figure, circles, tint, "AWE capacity, by area", self._colour)
        self._add_key_label(figure, place, self._units.power.text(sample_mw))

    def _add_labels(self, figure: go.Figure, regions: pd.DataFrame) -> None:
        self._add_points(
            figure,
            [self._centres[name] for name in regions.index],
            mode="text",
            text=[
                plain(name) + ("" if pd.isna(value) else f"<br>{value:z.2f}")
                for name, value in regions[VALUE].items()
            ],
            textfont={"size": 11},
            hovertext=[self._hover(name, regions) for name in regions.index],
        )

    def _hover(self, name: str, regions: pd.DataFrame) -> str:
        value, capacity_mw = regions.loc[name, [VALUE, CAPACITY]]
        if pd.isna(capacity_mw):
            return f"{plain(name)}<br>No AWE in this study"
        worth = "No room for more"
        if pd.notna(value):
            worth = f"One more MW: {value:z.2f} M€, {plain(regions.at[name, BEST_PLACE])}"
        return f"{plain(name)}<br>{worth}<br>AWE capacity: {self._units.power.text(capacity_mw)}"

    def _colour_of(self, value: float) -> str:
        assert self._value_range is not None
        low, high = self._value_range
        return _hex(sample_colorscale(_SCALE, (value - low) / (high - low), colortype="tuple")[0])

    def _radius(self, capacity_mw: float) -> float:
        return _LARGEST_RADIUS * self._extent * math.sqrt(capacity_mw / self._most_mw)

    def _clearance(self, capacity_mw: float) -> float:
        """Give the distance that an arrow keeps from a region's label and circle."""
        radius = self._radius(capacity_mw) if self._most_mw and capacity_mw > 0 else 0
        return max(radius, _LABEL_RADIUS * self._extent)

    def _arrow(self, tail: complex, tip: complex, net_mwh: float) -> Shape:
        widest, length = _WIDEST_ARROW * self._extent, abs(tip - tail)
        shaft = widest * net_mwh / self._most_mwh / 2
        head = shaft + 0.35 * widest
        neck = max(length - 1.8 * head, 0.4 * length)
        side = np.array([shaft * 1j, neck + shaft * 1j, neck + head * 1j])
        corners = np.array([*side, length, *side[::-1].conj(), side[0]])
        return tail + corners * (tip - tail) / length

    def _key_place(self, offset: float) -> complex:
        """Find the place of a sample below the map, at an offset from its middle."""
        east, north = self._width / 2 + offset * self._extent, -0.45 * _KEY_HEIGHT * self._extent
        return self._corner + complex(east, north)

    def _add_key_label(self, figure: go.Figure, sample: complex, text: str) -> None:
        place = sample - 0.45j * _KEY_HEIGHT * self._extent
        style = {"textfont": {"size": 12}, "hoverinfo": "skip", "cliponaxis": False}
        self._add_points(figure, [place], mode="text", text=[text], **style)

    def _add_shapes(
        self,
        figure: go.Figure,
        shapes: Sequence[Shape],
        colour: str,
        legend: str,
        edge: str,
        **hover: str,
    ) -> None:
        """Add filled polygons, and list them in the legend unless their kind is there already."""
        gap = [complex(np.nan, np.nan)]
        corners = np.concatenate([part for shape in shapes for part in (gap, shape)][1:])
        figure.add_scatter(
            **self._in_degrees(corners),
            name=legend,
            showlegend=bool(legend) and all(trace.name != legend for trace in figure.data),
            mode="lines",
            fill="toself",
            fillcolor=colour,
            line={"color": edge, "width": 0.6},
            **hover or {"hoverinfo": "skip"},
        )

    def _add_points(self, figure: go.Figure, places: Sequence[complex], **style: Any) -> None:
        if places:
            points = self._in_degrees(np.array(places))
            figure.add_scatter(**points, showlegend=False, **{"hoverinfo": "text"} | style)

    def _on_map(self, geometry: Any) -> Shape:
        east, north = shapely.get_coordinates(geometry).T
        return east / self._stretch + 1j * north

    def _in_degrees(self, places: Shape) -> dict[str, list[float]]:
        decimals = 4 - math.floor(math.log10(self._extent))
        east, north = np.round([places.real * self._stretch, places.imag], decimals).tolist()
        return {"x": east, "y": north}


def _centre(outline: Any) -> Any:
    """Find a point within a region's largest part: its centroid, unless that lies outside."""
    main = max(shapely.get_parts(outline), key=shapely.area)
    return main.centroid if main.contains(main.centroid) else main.representative_point()


def _largest(amounts: pd.Series, unit: Unit) -> float:
    """Give the largest size among the amounts, or 0 if there is none worth drawing."""
    most = amounts.abs().max()
    return float(most) if most > unit.negligible else 0.0


def _round_below(amount: float) -> float:
    """Round down to 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(amount))
    return max((digit * power for digit in (2, 5) if digit * power <= amount), default=power)


def _between(start: str, end: str, part: float) -> str:
    return _hex(sample_colorscale([start, end], part, colortype="tuple")[0])


def _hex(colour: Sequence[float]) -> str:
    return "#" + "".join(f"{round(255 * part):02X}" for part in colour)
