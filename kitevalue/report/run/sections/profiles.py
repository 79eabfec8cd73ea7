"""The generation profiles: how long each output lasts, their indicators, and a map of cells."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from kitevalue.report.drawing import (
    add_duration,
    add_line,
    blank_figure,
    colour_axis,
    plain,
    to_scale,
)
from kitevalue.report.page import Chart, Section
from kitevalue.report.run.sections.studies import shows
from kitevalue.report.run.view import RunView
from kitevalue.report.tables import Columns, rounded
from kitevalue.report.wording import percent, span
from kitevalue.results.indicators import HIGH_OUTPUT, LOW_OUTPUT, open_classes
from system_model.parameters import readable

_INDICATORS: Columns = {
    "technology": ("technology", ""),
    "class_name": ("site", ""),
    "area_km2": ("km²", readable),
    "speed_100m_m_per_s": ("m/s at 100 m", ".1f"),
    "full_load_hours": ("full-load hours", ",.0f"),
    "downtime_hours": ("hours at zero", ",.0f"),
    "hours_below_10_percent": (f"below {percent(LOW_OUTPUT)}", ",.0f"),
    "hours_above_75_percent": (f"above {percent(HIGH_OUTPUT)}", ",.0f"),
    "gini": ("Gini", ".2f"),
    "one_minus_gini": ("1 - Gini", ".2f"),
    "r_squared_with_turbine": ("R² with turbine", ".2f"),
    "shear_exponent": ("shear", ".2f"),
}
_HOURS_NOTE = (
    "Full-load hours are a year's energy over the rated power, after losses and before "
    f"curtailment. The hours below {percent(LOW_OUTPUT)} and above {percent(HIGH_OUTPUT)} of rated "
    "power are those of the same output at the model's steps, so longer steps hide some."
)
_NOTE = (
    f"{_HOURS_NOTE} A Gini coefficient of 0 means a perfectly even output. An R² near 1 means that "
    "AWE delivers when a turbine does. The shear is the exponent of the power law through the mean "
    "wind speeds at 100 and 200 m."
)
_SHEAR_NOTE = (
    "Malz (2020) finds that AWE and turbines correlate least where the shear is high. Classes also "
    "differ in their mean wind, so a few of them neither prove nor refute that. Where the weather "
    "data end below 200 m, the shear is that of their extension."
)
_MOST_SECTIONS = 3  # more regions share one
_PLACE = ["latitude_deg", "longitude_deg"]


def profiles(results: RunView) -> Iterator[Section]:
    indicators = results.indicators
    if results.network_record and len(indicators):
        yield _of_buses(results, indicators)
        return
    yield from _of_regions(results, indicators)
    yield from _shear(results, indicators)


def _of_regions(results: RunView, indicators: pd.DataFrame) -> Iterator[Section]:
    regions = dict(list(indicators.groupby("region", sort=False)))
    if len(regions) > _MOST_SECTIONS:
        yield Section(
            "Wind output",
            _spans(results, indicators),
            [replace(_duration_chart(results, region), tab=region) for region in regions],
            [rounded(_titled(results, indicators), {"region": ("region", "")} | _INDICATORS)],
            _NOTE,
        )
        return
    for region, table in regions.items():
        yield Section(
            f"Wind output{_place(results, region)}",
            _spans(results, table),
            [_duration_chart(results, region)],
            [rounded(_titled(results, table), _INDICATORS)],
            _NOTE,
        )


def _shear(results: RunView, indicators: pd.DataFrame) -> Iterator[Section]:
    """Set each class's shear against the R² of AWE with a turbine, if the shear differs at all."""
    figure = blank_figure("Shear exponent from 100 to 200 m", "R² of AWE with a turbine", 320)
    sentences = []
    known = indicators.dropna(subset=["shear_exponent", "r_squared_with_turbine"])
    for name, classes in known.groupby("technology", sort=False):
        shear, r_squared = classes["shear_exponent"], classes["r_squared_with_turbine"]
        if shear.round(2).nunique() < 2:
            continue
        sites = [plain(results.class_name(row)) for row in classes.to_dict("records")]
        marker = {"color": results.colours[name], "size": 9}
        add_line(
            figure, results.title(name), shear, r_squared, mode="markers", marker=marker, text=sites
        )
        sentences.append(
            f"For {results.label(name)}, the R² with a turbine is "
            f"{r_squared[shear.idxmin()]:.2f} at the site "
            f"of least shear ({shear.min():z.2f}) and {r_squared[shear.idxmax()]:.2f} at that of "
            f"most ({shear.max():z.2f}). Over all {len(classes)} sites it is "
            f"{span(r_squared, '.2f')}."
        )
    if sentences:
        chart = Chart("shear-correlation", "Each point is one site or wind class.", figure)
        yield Section(
            "Shear and the correlation with turbines", sentences, [chart], note=_SHEAR_NOTE
        )


def _of_buses(results: RunView, indicators: pd.DataFrame) -> Section:
    hours = indicators.groupby("technology", sort=False)["full_load_hours"]
    ends = indicators.loc[sorted({*hours.idxmax(), *hours.idxmin()})]
    ends["site"] = [results.class_name(row) for row in ends.to_dict("records")]
    columns = {
        key: column for key, column in _INDICATORS.items() if "hours" in key or key == "gini"
    }
    return Section(
        "Wind output",
        _spans(results, indicators),
        [_duration_chart(results, indicators["region"].iloc[0])],
        [
            rounded(
                _titled(results, ends),
                {"technology": ("technology", ""), "site": ("at", "")} | columns,
            )
        ],
        f"{_HOURS_NOTE} The file bus_values.csv has the full-load hours of every bus.",
    )


def _place(results: RunView, region: str) -> str:
    return f" in {region}" if results.has_several_regions else ""


def _titled(results: RunView, table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(technology=table["technology"].map(results.title))


def _spans(results: RunView, indicators: pd.DataFrame) -> list[str]:
    sentences = []
    for name, hours in indicators.groupby("technology", sort=False)["full_load_hours"]:
        sentences.append(f"{results.label(name)} has {span(hours, ',.0f')} full-load hours.")
    return sentences


def _duration_chart(results: RunView, region: str) -> Chart:
    place = _place(results, region)
    sites = "at the buses" if results.network_record else "at the sites"
    caption = f"Duration curves{place}, {sites} of most and of fewest full-load hours."
    return Chart("duration-curves", caption, _duration_curves(results, region), region)


def _duration_curves(results: RunView, region: str) -> go.Figure:
    figure = blank_figure("Hours a year at or above this output", "Output (% of rated power)")
    series = results.dataset.sel(region=region)
    hours = series["annual_hours"]
    for name, classes in open_classes(series, results.scenario).items():
        factors = series["wind_factor"].sel(wind_technology=name, wind_class=classes)
        yields = xr.dot(factors, hours, dim="time")
        dashes = {yields.idxmin().item(): "dot", yields.idxmax().item(): "solid"}
        for number, dash in dashes.items():
            site = (
                results.class_name({"wind_class": number})
                if results.network_record
                else results.name_of_class(region, int(number)) or f"class {number:g}"
            )
            output, label = (
                100 * factors.sel(wind_class=number).data,
                f"{results.title(name)}, {site}",
            )
            add_duration(figure, label, output, hours.data, color=results.colours[name], dash=dash)
    return figure.update_yaxes(range=[0, 102])


@shows("cells")
def cell_map(results: RunView, table: pd.DataFrame) -> Iterator[Section]:
    sentences, charts = [], []
    for name, cells in table.groupby("technology", sort=False):
        hours, area_km2 = cells["full_load_hours"], cells["area_km2"]
        sentences.append(
            f"{results.label(name)} has {hours.min():,.0f} to {hours.max():,.0f} hours, and "
            f"{np.average(hours, weights=area_km2):,.0f} on average over "
            f"{readable(area_km2.sum())} km²."
        )
        figure = _map(cells, table["full_load_hours"])
        charts.append(Chart("map", f"The full-load hours of {results.label(name)}.", figure, name))
    note = (
        "Hours are after losses and before curtailment. A cell is drawn whole, however little of "
        "it is open land."
    )
    yield Section("Full-load hours by cell", sentences, charts, note=note)


def _map(cells: pd.DataFrame, all_hours: pd.Series) -> go.Figure:
    """Draw one technology's map, on a scale of colours that all maps of the run share."""
    figure = blank_figure("Longitude (° east)", "Latitude (° north)")
    # A cell on a border is in two regions, with the same wind.
    hours = cells.groupby(_PLACE)["full_load_hours"].mean().round()
    if (raster := _raster(hours)) is not None:
        x, y, z = raster.columns.tolist(), raster.index.tolist(), raster.to_numpy().tolist()
        figure.add_heatmap(x=x, y=y, z=z, coloraxis="coloraxis", hoverongaps=False, name="")
    else:
        north, east = (hours.index.get_level_values(axis).tolist() for axis in _PLACE)
        marker = {"color": hours.tolist(), "coloraxis": "coloraxis", "size": 9}
        figure.add_scatter(x=east, y=north, mode="markers", marker=marker, text=hours.tolist())
    stretch = 1 / np.cos(np.radians(cells["latitude_deg"].mean()))
    scale = colour_axis(
        "Full-load hours (h a year)", "Viridis", cmin=all_hours.min(), cmax=all_hours.max()
    )
    return to_scale(figure, stretch).update_layout(showlegend=False, coloraxis=scale, height=440)


def _raster(hours: pd.Series) -> pd.DataFrame | None:
    """Arrange the cells in rows and columns, gaps included, or give None if the grid is uneven."""
    axes = []
    for name in _PLACE:
        places = np.unique(hours.index.get_level_values(name))
        if len(places) < 2:
            return None
        counts = (places - places[0]) / (step := np.diff(places).min())
        if not np.allclose(counts, counts.round(), atol=0.05) or counts[-1] > 2000:
            return None
        axis = places[0] + step * np.arange(round(counts[-1]) + 1)
        axis[counts.round().astype(int)] = places
        axes.append(axis)
    return hours.unstack().reindex(index=axes[0], columns=axes[1])
