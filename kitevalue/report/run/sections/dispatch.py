"""The system hour by hour: a telling week, and how long each price lasts."""

from collections.abc import Iterator
from itertools import cycle

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from kitevalue.report.drawing import (
    BLACK,
    LIGHT_GREY,
    MOST_LINES,
    NEUTRAL,
    add_duration,
    add_line,
    blank_figure,
    plain,
)
from kitevalue.report.page import Chart, Section
from kitevalue.report.run.view import RunView
from kitevalue.report.wording import listed

_WEEK = np.timedelta64(7, "D")
_LONGEST_STEP_HOURS, _TELLING_SHARE = 24, 0.5
_OTHER_SUPPLY = {
    "net_import_mw": ("Net import", LIGHT_GREY),
    "put_off_mw": ("Delayed demand", NEUTRAL[2]),
    "spilled_mw": ("Surplus of plant that must run", NEUTRAL[3]),
    "lost_in_grid_mw": ("Losses in the grid", LIGHT_GREY),
    "lost_load_mw": ("Unserved demand", NEUTRAL[1]),
}
_WEEK_NOTE = (
    "The bars add up to demand: curtailed power is left out, and any charging, export or catching "
    "up on delayed demand is below zero. The price is the cost of one more MWh."
)


def _solved(results: RunView) -> Iterator[tuple[str, xr.Dataset]]:
    """Give each design's solved points by `amount`, in the region of AWE's share or in all."""
    dataset = results.dataset
    if "price_eur_per_mwh" not in dataset:
        return
    if region := results.scenario.study.awe_region:
        dataset = dataset.sel(region=[region])
    price = dataset.get("demand_price_eur_per_mwh", dataset["price_eur_per_mwh"])
    for design in dataset["awe_technology"].to_numpy().tolist():
        points = dataset.assign(price=price).sel(awe_technology=design)
        if (solved := points["price"].notnull().any(["region", "time"])).any():
            points = points.isel(share=solved.to_numpy())
            amounts = points[results.scale.column]
            amounts = amounts.isel(region=0) if "region" in amounts.dims else amounts
            yield (
                design,
                points.assign_coords(amount=("share", amounts.data)).swap_dims(share="amount"),
            )


def week(results: RunView) -> Iterator[Section]:
    is_coarse = results.dataset["duration_hours"].max() > _LONGEST_STEP_HOURS
    if is_coarse or not results.scenario.study.keep_dispatch:
        return
    winds = [name for name, kind in results.kinds.items() if kind in ("turbine", "awe")]
    for design, solved in _solved(results):
        shares = solved["share"].data
        at = solved.isel(amount=np.lexsort([abs(shares - _TELLING_SHARE), shares == 0])[0])
        amount = float(at["amount"])
        varying = at["generation_mw"].sel(technology=winds) if winds else at["demand_mw"]
        steps = _telling_steps(varying.sum(set(varying.dims) - {"time"}), _hours(at))
        shown, start = at.isel(time=steps), pd.Timestamp(at["time"].data[steps][0])
        reason = f"the week in which {'wind power' if winds else 'demand'} varies most"
        if shown.sizes["time"] == at.sizes["time"]:
            reason = "all the time that is modelled"
        place = f"in {results.scope}, from {start.day} {start:%B %Y}"
        place += f", at {results.scale.named(amount)}" if amount else ""
        low, high = float(shown["price"].min()), float(shown["price"].max())
        dispatch = _dispatch(results, shown)
        yield Section(
            f"A week of dispatch{results.with_design(design)}",
            [
                f"This is {reason}.",
                f"{results.at_amount(amount)}, the price in it runs from {low:z,.0f} to "
                f"{high:z,.0f} €/MWh.",
            ],
            [
                Chart("week-dispatch", f"Supply and demand {place}.", dispatch, design),
                Chart("week-prices", f"The price {place}.", _prices(shown), design),
            ],
            note=_WEEK_NOTE,
            design=results.tab_of(design),
        )


def _hours(dataset: xr.Dataset) -> np.ndarray:
    return dataset["duration_hours"].isel(region=0).to_numpy()


def _telling_steps(power_mw: xr.DataArray, hours: np.ndarray) -> slice:
    """Find the whole week, from the start of a day, in which the power varies most."""
    times, values = power_mw["time"].to_numpy(), power_mw.to_numpy()
    starts = np.unique(times.astype("datetime64[D]"), return_index=True)[1]
    weeks = list(map(slice, starts, np.searchsorted(times, times[starts] + _WEEK)))
    # One that meets the end of the period, or a gap between weather years, is shorter.
    whole = [steps for steps in weeks if hours[steps].sum() > 7 * 24 - 1e-6] or weeks[:1]
    return max(whole, key=lambda steps: values[steps].var())


def _week_figure(shown: xr.Dataset, y_title: str, height: int) -> tuple[go.Figure, pd.Series]:
    """Make the week's empty figure, and give the middle of each step in days."""
    start, days = pd.Timestamp(shown["time"].data[0]), _hours(shown) / 24
    figure = blank_figure(f"Days from {start.day} {start:%b %Y, %H:%M}", y_title, height)
    figure.update_xaxes(range=[0, days.sum()]).update_yaxes(rangemode="tozero")
    return figure.update_layout(margin_l=65), pd.Series(days.cumsum() - days / 2).round(5)


def _dispatch(results: RunView, shown: xr.Dataset) -> go.Figure:
    unit = results.units.power.on_axis
    figure, days = _week_figure(shown, f"Power ({unit.name})", 400)
    net = unit.of((shown["generation_mw"] - shown["charge_mw"].fillna(0)).sum("region"))
    parts = [
        (results.title(name), colour, net.sel(technology=name))
        for name, colour in results.colours.items()
    ]
    shown = shown.assign(spilled_mw=-shown["surplus_mw"])
    if "grid_loss_mw" in shown:
        shown = shown.assign(lost_in_grid_mw=-shown["grid_loss_mw"])
    parts += [
        (name, colour, unit.of(shown[variable].sum("region")))
        for variable, (name, colour) in _OTHER_SUPPLY.items()
        if variable in shown
    ]
    demand = pd.Series(unit.of(shown["demand_mw"].sum("region").data))
    steps = {"x": days.tolist(), "width": (_hours(shown) / 24).tolist(), "marker_line_width": 0}
    for name, colour, power in parts:
        if abs(power).max() > 1e-6 * demand.max():
            heights = power.data.round(9).tolist()
            figure.add_bar(y=heights, name=plain(name), marker_color=colour, **steps)
    line = {"color": BLACK, "shape": "hvh", "width": 1.5}
    add_line(figure, "Demand", days, demand, mode="lines", line=line)
    return figure.update_layout(barmode="relative", bargap=0)


def _prices(shown: xr.Dataset) -> go.Figure:
    figure, days = _week_figure(shown, "Price (€/MWh)", 240)
    prices = pd.DataFrame(
        shown["price"].transpose("time", "region").data, columns=shown["region"].data
    )
    if shown.sizes["region"] > MOST_LINES:
        prices = prices.quantile([1, 0.5, 0], axis="columns").T
        prices.columns = ["Highest of the regions", "Median", "Lowest"]
    for (name, price), colour in zip(prices.round(3).items(), cycle(NEUTRAL)):
        add_line(figure, name, days, price, mode="lines", line={"color": colour, "shape": "hvh"})
    return figure.update_layout(showlegend=shown.sizes["region"] > 1)


def price_duration(results: RunView) -> Iterator[Section]:
    scale = results.scale
    for design, solved in _solved(results):
        figure = blank_figure("Hours a year at or above this price", "Price (€/MWh)", 340)
        shown = solved.isel(amount=sorted({0, solved.sizes["amount"] - 1}))
        regions, caption = shown["region"].data.tolist(), "Price duration curves."
        if len(regions) > MOST_LINES:
            totals = (shown["price"] * shown["annual_hours"]).sum(["time", "amount"])
            regions = list(dict.fromkeys([totals.idxmax().item(), totals.idxmin().item()]))
            caption = "Price duration curves in the regions of the highest and lowest mean price."
        for region, colour in zip(regions, cycle(NEUTRAL)):
            local = shown.sel(region=region)
            for amount, dash in zip(local["amount"].data[::-1], ("solid", "dot"), strict=False):
                prices, hours = local["price"].sel(amount=amount).data, local["annual_hours"].data
                name = f"{region} at {scale.short(amount)}"
                add_duration(figure, name, prices, hours, color=colour, dash=dash)
        peaks = shown["price"].max(["region", "time"]).to_series()
        highest = [f"{peak:z,.0f} €/MWh at {scale.named(at)}" for at, peak in peaks.items()]
        place = " of any region" if len(regions) < shown.sizes["region"] else ""
        # A few scarce hours would flatten all the others.
        top = 1.5 * float(shown["price"].quantile(0.97, "time").max())
        if 0 < top < shown["price"].sel(region=regions).max():
            figure.update_yaxes(range=[min(float(shown["price"].min()), 0) - 0.02 * top, top])
            caption += " The highest prices are off the scale."
        yield Section(
            f"Price duration{results.with_design(design)}",
            [f"The highest price{place} is {listed(highest)}."],
            [Chart("price-duration", caption, figure, design)],
            design=results.tab_of(design),
        )
