"""A section for each key of a farm's sweep."""

from collections.abc import Iterator

import pandas as pd
import plotly.graph_objects as go

from kitevalue.report.drawing import BY_KIND, GREY, add_line, blank_figure, plain
from kitevalue.report.page import Chart, Section
from kitevalue.report.tables import Columns, rounded
from kitevalue.report.wording import amount, paragraph, setting
from kitevalue.results.farm import FarmResults

_COLUMNS: Columns = {
    "units": ("units", ",d"),
    "closest_m": ("m apart", ",.0f"),
    "power_mw": ("power", lambda power_mw: amount(power_mw, "W")),
    "wake_loss": ("wake loss", ".1%"),
    "lcoe_eur_per_mwh": ("LCOE €/MWh", ",.1f"),
    "ripple": ("ripple", ".1%"),
    "phases": ("phases", ""),
    "storage_kwh": ("storage", lambda energy_kwh: amount(energy_kwh / 1e3, "Wh", 3)),
}
_RIPPLE = (
    "The ripple is the standard deviation of the farm's power within a cycle, before any storage, "
    "over its mean power without wakes. It covers all winds and the timing error."
)
_HINTS = {
    "layout.count": "Fewer units spread over the same site, so the spacing changes with the count. "
    "To keep the spacing, sweep site.rectangle_m with no count.",
    "unit.area_m2": "The wing's mass, tether and rating do not grow with it. For a soft kite, "
    "unit.scaled_to_m2 scales them too.",
}


def sweeps(farm: FarmResults, colour: str = BY_KIND["awe"][0]) -> Iterator[Section]:
    for key, table in farm.sweep.groupby("key", sort=False):
        table = table.assign(value=table["value"].map(setting))
        known = {name: column for name, column in _COLUMNS.items() if _has(table, name)}
        notes = ["All other keys stay as they are.", _HINTS.get(key, "")]
        yield Section(
            f"The sweep of {key}",
            list(_findings(table)),
            list(_charts(key, table, colour)),
            [rounded(table, {"value": (key, "")} | known)],
            paragraph([*notes, _RIPPLE if _has(table, "ripple") else ""]),
        )


def _has(table: pd.DataFrame, column: str) -> bool:
    return bool((table[column].notna() & (table[column] != "")).any())


def _findings(table: pd.DataFrame) -> Iterator[str]:
    for column, name, factor, unit in (
        ("lcoe_eur_per_mwh", "LCOE", 1, "€/MWh"),
        ("ripple", "ripple", 100, "%"),
    ):
        if len(values := factor * table.set_index("value")[column].dropna()) < 2:
            continue
        least, most = (f"{end:,.1f} {unit}" for end in (values.min(), values.max()))
        if least == most:
            yield f"The {name} stays at {least}."
        else:
            yield (
                f"The {name} is lowest at {values.idxmin()}, with {least}, and highest at "
                f"{values.idxmax()}, with {most}."
            )
    if not _has(table, "lcoe_eur_per_mwh"):
        yield "There is no LCOE, which needs a rose or a wind file, and a price for the unit."
    if len(unsafe := table.loc[table["collision"] != "clear", "value"]):
        yield f"The layout does not pass the collision check at {' or '.join(unsafe)}."


def _charts(key: str, table: pd.DataFrame, colour: str) -> Iterator[Chart]:
    has_lcoe, has_ripple = _has(table, "lcoe_eur_per_mwh"), _has(table, "ripple")
    both = has_lcoe and has_ripple
    if has_lcoe:
        figure = _figure(key, table, "LCOE (€/MWh)", {"LCOE": (table["lcoe_eur_per_mwh"], colour)})
        yield Chart("sweep-lcoe", "The levelised cost of its energy.", figure, key, both)
    if has_ripple:
        lines = {
            "All in phase": (100 * table["ripple_in_phase"], GREY),
            "As flown": (100 * table["ripple"], colour),
        }
        figure = _figure(key, table, "Ripple (% of mean power)", lines)
        yield Chart("sweep-ripple", "The ripple before any storage.", figure, key, both)
    if not (has_lcoe or has_ripple):
        figure = _figure(key, table, "Farm power (MW)", {"Power": (table["power_mw"], colour)})
        yield Chart("sweep-power", "The farm's power after wakes.", figure, key)


def _figure(
    key: str, table: pd.DataFrame, y_title: str, lines: dict[str, tuple[pd.Series, str]]
) -> go.Figure:
    """Draw lines over values that are numbers, and bars over any others."""
    figure = blank_figure(plain(key), y_title, 320).update_layout(showlegend=len(lines) > 1)
    x = pd.to_numeric(table["value"], errors="coerce").sort_values()
    for name, (y, colour) in lines.items():
        if x.notna().all():
            add_line(figure, name, x, y[x.index], line_color=colour)
        else:
            labels = table["value"].map(plain).tolist()
            figure.add_bar(x=labels, y=y.tolist(), name=name, marker_color=colour)
            figure.update_xaxes(type="category")
    return figure.update_yaxes(rangemode="tozero")
