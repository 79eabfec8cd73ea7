"""A page as one self-contained HTML file, and its opening alone for a notebook."""

import re
from base64 import b64encode
from collections.abc import Sequence
from functools import cache
from html import unescape
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd
import plotly.graph_objects as go
from markupsafe import Markup, escape
from plotly.offline import get_plotlyjs

from kitevalue.report.page import Chart, Opening, Page, Section
from kitevalue.report.tables import narrowed
from kitevalue.results.folders import as_text

_TO_MARK = re.compile(r"\b(extrapolat\w+|stand-ins?|stands? for|borrowed)\b", re.IGNORECASE)
_OF_A_CASE = re.compile(r"( with .*|, (built )?in (\d+|any period))$")
_AMOUNT = re.compile(r"-?\d[\d,.]* (%|M?€(/\w+)?|[kMGT]?Wh?\b|m/s|m\b|h\b)")


def render(page: Page) -> str:
    charts = enumerate(page.charts.items(), 1)
    return _template("page.html").render(
        opening=page.opening,
        chapters={heading: sections for heading, sections in page.chapters.items() if sections},
        introductions=page.introductions,
        folded=page.folded,
        what_if=page.what_if,
        labels={id(chart): (number, name) for number, (name, chart) in charts},
        plotly_js=get_plotlyjs(),
    )


def render_summary(opening: Opening) -> str:
    return _template("summary.html").render(opening=opening)


@cache
def _template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "id": id,
        "contents": _contents,
        "marked": _marked,
        "narrowed": narrowed,
        "unbroken": _unbroken,
        "csv_address": _csv_address,
    }
    return environment.get_template(name)


def _contents(sections: Sequence[Section]) -> str:
    """List what a closed chapter holds, with each heading once whatever its design or period."""
    headings = dict.fromkeys(_OF_A_CASE.sub("", section.heading) for section in sections)
    return " · ".join(headings)


def _marked(text: object) -> Markup:
    """Highlight the words that tell of a stand-in or an extrapolation, in whatever sentence."""
    return Markup(_TO_MARK.sub(r"<mark>\1</mark>", str(escape(text))))


def _unbroken(text: str) -> Markup:
    """Keep each number in one line with its unit."""
    return Markup(_AMOUNT.sub(r'<span class="amount">\g<0></span>', str(escape(text))))


def _csv_address(chart: Chart) -> str:
    """Embed a chart's data in a link. Excel reads the euro sign only after a byte order mark."""
    table = chart_data(chart.figure) if chart.data is None else chart.data
    text = as_text(table).to_csv(index=False, lineterminator="\n")
    return f"data:text/csv;charset=utf-8;base64,{b64encode(text.encode('utf-8-sig')).decode()}"


def chart_data(figure: go.Figure) -> pd.DataFrame:
    """Read a figure's points into a table, with their series and the axes' titles as columns."""
    layout = figure.layout
    titles = {
        "x": layout.xaxis.title.text or "x",
        "y": layout.yaxis.title.text or "category",
        "colour": layout.coloraxis.colorbar.title.text or "colour",
        "theta": "Direction (degrees)",
        "r": "Time (%)",
    }
    if figure.data[0].type == "scatter3d":
        titles |= {axis: layout.scene[f"{axis}axis"].title.text for axis in "xyz"}
    parts = [pd.DataFrame({"series": trace.name or ""} | _points(trace)) for trace in figure.data]
    table = pd.concat(parts, ignore_index=True).rename(columns=titles).rename(columns=unescape)
    for name in table.select_dtypes(exclude="number"):
        table[name] = [unescape(cell) if isinstance(cell, str) else cell for cell in table[name]]
    return table


def _points(trace: Any) -> dict[str, Any]:
    if trace.type == "heatmap":
        x, y = np.meshgrid(trace.x, trace.y)
        return {"x": x.ravel(), "y": y.ravel(), "colour": np.array(trace.z, float).ravel()}
    axes = ("x", "y", "z", "theta", "r")
    points = {axis: list(trace[axis]) for axis in axes if axis in trace}
    if trace.type == "bar" and trace.base is not None:
        points["x"] = np.add(points["x"], trace.base)
    if trace.marker.coloraxis:
        points["colour"] = list(trace.marker.color)
    return points
