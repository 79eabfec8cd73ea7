"""Other cases beside the scenario itself: single weather years, variants and a grid."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from kitevalue.report.amounts import BY_CAPACITY, BY_SHARE, Scale
from kitevalue.report.drawing import BLACK, GREY, add_line, lines
from kitevalue.report.page import Chart, Section
from kitevalue.report.run.sections import policy_ranges
from kitevalue.report.run.sections.studies import shows
from kitevalue.report.run.view import RunView
from kitevalue.report.wording import listed, paragraph, setting

_MOST_LINES, _MOST_ROWS = 12, 60
# By column: its name in a sentence, its name on an axis, and the share at which it is drawn.
_MEASURES = {
    "msv_meur_per_mw": ("MSV", "Marginal system value", "share"),
    "break_even_meur_per_mw": ("break-even cost", "Break-even cost", "break_even_share"),
}
_NOTE = (
    "A break-even cost is that of the capacity which would give the table's share on the windiest "
    "land; the figure has it at the share that results."
)
_MARGIN = "capex_margin_meur_per_mw"
_MARGIN_NOTE = (
    "The margin is the allowed capital cost less the one that the case states. Where it is "
    "positive, AWE competes."
)
_HEADINGS = {
    "weather_years": "by weather year",
    "variants": "in each variant",
    "grid": "over a grid of cases",
}
_ITSELF = "the scenario itself"


@shows("weather_years")
def weather_years(results: RunView, table: pd.DataFrame) -> Iterator[Section]:
    labels = [f"{year:g}" for year in table["weather_year"]]
    note = (
        "Each single year has a system built for it alone. The joint value is of one system "
        "that serves every year, so it is not their mean, and may lie outside their range."
    )
    return _sections(results, "weather_years", labels, "all years together", note)


@shows("variants")
def variants(results: RunView, table: pd.DataFrame) -> Iterator[Section]:
    return _sections(results, "variants", table["variant"].tolist(), _ITSELF)


@shows("grid")
def grid(results: RunView, table: pd.DataFrame) -> Iterator[Section]:
    keys = list(results.scenario.study.grid)
    labels = [" / ".join(map(setting, row)) for row in table[keys].itertuples(index=False)]
    opening = f"Each case is named by its {' / '.join(keys)}."
    return _sections(results, "grid", labels, _ITSELF, opening=opening)


def _sections(
    results: RunView,
    study: str,
    labels: list[str],
    base_name: str,
    note: str = "",
    opening: str = "",
) -> Iterator[Section]:
    """Make a section for each design. `labels` name the case of each row of the study's table."""
    table, bases = results.studies[study].assign(label=labels), _as_case(results)
    scale = scale_of_cases(results, table)
    measures = ["break_even_meur_per_mw", *(["msv_meur_per_mw"] if scale is BY_SHARE else [])]
    for design, points in table.groupby("technology", sort=False):
        # A variant may bring a design that the scenario itself lacks.
        base, cases = (
            bases[bases["technology"] == design],
            list(points.groupby("label", sort=False)),
        )
        rows = ([(base_name, base)] if len(base) else []) + cases[:_MOST_ROWS]
        cut = f"The tables have the first {_MOST_ROWS} cases, and {study}.csv has all."
        charts, tables, notes = [], [], [note, _NOTE if scale is BY_SHARE else ""]
        for column in measures:
            name, *_ = _MEASURES[column]
            file = f"{study}-{column.removesuffix('_meur_per_mw')}".replace("_", "-")
            figure = _figure(cases, base, base_name, column, scale)
            charts.append(Chart(file, f"The {name} {_HEADINGS[study]}.", figure, design))
            tables.append(scale.table(rows, column, f"{name} M€/MW"))
        if _MARGIN in points and points[_MARGIN].notna().any():
            notes.append(_MARGIN_NOTE)
            tables.append(scale.table(cases[:_MOST_ROWS], _MARGIN, "margin M€/MW", "+.2f"))
        if len(measures_of_policy := policy_ranges.of_cases(results, cases[:_MOST_ROWS])):
            notes.append(policy_ranges.note(results))
            tables.append(measures_of_policy)
        yield Section(
            f"The value of {results.label(design)} {_HEADINGS[study]}",
            [
                opening,
                *_spreads(points, base, base_name, measures[0], scale),
                _without_value(points, measures[0], scale),
            ],
            charts,
            tables,
            paragraph([*notes, cut if len(cases) > _MOST_ROWS else ""]),
            design=results.tab_of(design),
        )


def scale_of_cases(results: RunView, table: pd.DataFrame) -> Scale:
    """Go by share if any case asks for shares, as its two values then tell by differing."""
    msv, break_even = (table[column].astype(float) for column in _MEASURES)
    return results.scale if np.allclose(msv, break_even, equal_nan=True) else BY_SHARE


def _as_case(results: RunView) -> pd.DataFrame:
    """Put the run itself into the columns of a variant's table."""
    names = {"share": "break_even_share", "target_share": "share"}
    columns = ["technology", "share", "break_even_share", "break_even_meur_per_mw"]
    break_even = results.break_even.rename(columns=names)[columns]
    return results.msv.merge(break_even, "left", ["technology", "share"])


def _spreads(
    cases: pd.DataFrame, base: pd.DataFrame, base_name: str, column: str, scale: Scale
) -> Iterator[str]:
    """Say how far a value varies, at the lowest and the highest amount at which a case has one."""
    for amount, rows in scale.at_ends(cases.dropna(subset=column)).groupby(scale.column):
        values = rows.set_index("label")[column]
        low, high = f"{values.min():z.2f}", f"{values.max():z.2f}"
        spread = (
            f"is {low} M€/MW ({listed(values.index)})"
            if low == high
            else f"runs from {low} M€/MW ({values.idxmin()}) to {high} ({values.idxmax()})"
        )
        base_values = base.loc[base[scale.column] == amount, column].dropna()
        beside = f", beside {base_values.iloc[0]:z.2f} for {base_name}" if len(base_values) else ""
        yield f"At {scale.named(amount)} the {_MEASURES[column][0]} {spread}{beside}."


def _without_value(cases: pd.DataFrame, column: str, scale: Scale) -> str:
    names = [
        f"{label} ({', '.join(case['status'].unique())})"
        for label, case in cases.groupby("label", sort=False)
        if case[column].isna().all()
    ]
    if not names:
        return ""
    return f"There is no {_MEASURES[column][0]} at any {scale.noun} for {listed(names)}."


def _figure(
    cases: list[tuple[str, pd.DataFrame]],
    base: pd.DataFrame,
    base_name: str,
    column: str,
    scale: Scale,
) -> go.Figure:
    _, title, share = _MEASURES[column]
    x = scale.column if scale is BY_CAPACITY else share
    few = len(cases) <= _MOST_LINES
    figure = lines(cases if few else [], column, f"{title} (M€/MW)", scale, x)
    if not few:
        every = pd.concat(case for _, case in cases)
        dots = {"mode": "markers", "marker": {"color": GREY, "opacity": 0.6}}
        add_line(figure, f"{len(cases):,} cases", scale.on_axis(every[x]), every[column], **dots)
    bold = {"color": BLACK, "width": 3}
    add_line(figure, base_name, scale.on_axis(base[x]), base[column], line=bold)
    return figure.update_layout(height=360)
