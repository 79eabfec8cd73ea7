"""One unit: the power curves of wings and turbines, and an orbit."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from kitevalue.report.drawing import BLACK, GREY, add_curve, add_line, blank_figure, to_scale
from kitevalue.report.page import Chart, Section
from kitevalue.report.run.sections.studies import shows
from kitevalue.report.run.view import RunView
from kitevalue.report.wording import listed, paragraph
from kitevalue.studies.power_curves import MAKERS_CURVE, SHEAR_EXPONENT

_WIND = f"in standard air, where the wind grows with height to the power of {SHEAR_EXPONENT:g}"
_NOTE = "The study itself takes the wind at each height in each step, not these curves."
_HINTS = {
    "own": "To see an orbit of your own wing, run: kitevalue power WING --speeds 8 --plot FILE.",
    "reference": f"To value the M600 by Makani's own curve, give the wing {MAKERS_CURVE}.",
}


@shows("power_curves")
def power_curves(results: RunView, table: pd.DataFrame) -> Iterator[Section]:
    figure, ratings = blank_figure("Wind at 100 m (m/s)", "Output (% of rated power)"), []
    for (name, origin), curve in table.groupby(["technology", "origin"], sort=False):
        rated_kw = curve["rated_power_kw"].iloc[0]
        if origin == "reference":
            name, line = "M600 airframe on optimal orbits", {"color": BLACK, "dash": "dot"}
        else:
            line = {"color": results.colours[name]}
            ratings.append(f"{rated_kw:,g} kW for {results.labels.of_machine(name)}")
            name = results.title(name)
        output = 100 * curve["power_kw"] / rated_kw
        add_line(figure, name, curve["speed_100m_m_per_s"], output, mode="lines", line=line)
    figure.update_yaxes(range=[0, 103])
    yield Section(
        "Power curves",
        [f"One unit's rated power is {listed(ratings)}."],
        [Chart("power-curves", f"One unit's mean power before losses, {_WIND}.", figure)],
        note=paragraph([_NOTE, *(_HINTS.get(origin, "") for origin in table["origin"].unique())]),
    )


@shows("orbits")
def orbits(results: RunView, table: pd.DataFrame) -> Iterator[Section]:
    for name, orbit in table.groupby("technology", sort=False):
        line = {"color": results.colours[name]}
        seconds, power_kw, height_m = orbit["time_s"], orbit["power_kw"], orbit["height_m"]
        power = blank_figure("Time (s)", "Electrical power (kW)", 260)
        add_line(power, results.title(name), seconds, power_kw, mode="lines", line=line)
        power.update_yaxes(rangemode="tozero").update_layout(showlegend=False)
        side = _view(orbit, "downwind_m", "Downwind (m)", line)
        front = _view(orbit, "across_m", "Across the wind (m)", line)
        yield Section(
            f"An orbit of {results.labels.of_machine(name)}",
            [
                f"In a wind of {orbit['speed_100m'].iloc[0]:g} m/s at 100 m, its best orbit takes "
                f"{seconds.max():.0f} s, at heights from {height_m.min():.0f} to "
                f"{height_m.max():.0f} m.",
                f"The power swings from {power_kw.min():z,.0f} to {power_kw.max():z,.0f} kW, about "
                f"a mean of {np.trapezoid(power_kw, seconds) / seconds.max():,.0f} kW.",
            ],
            [
                Chart("orbit-side", "The orbit from the side.", side, name, half_width=True),
                Chart("orbit-front", "The orbit from the station.", front, name, half_width=True),
                Chart("orbit-power", f"The power over one orbit, {_WIND}.", power, name),
            ],
        )


def _view(orbit: pd.DataFrame, axis: str, title: str, line: dict[str, str]) -> go.Figure:
    figure = blank_figure(title, "Height (m)", 320)
    low, high = orbit.iloc[orbit["height_m"].argmin()], orbit.iloc[orbit["height_m"].argmax()]
    tether = [low[axis], 0, high[axis]], [low["height_m"], 0, high["height_m"]]
    add_curve(figure, "Tether", *tether, color=GREY, width=1)
    add_line(figure, "Wing", orbit[axis], orbit["height_m"], mode="lines", line=line | {"width": 3})
    # Both views have the same scale, and the ground.
    half_m = 0.55 * max(np.ptp([0, *orbit[name]]) for name in ("downwind_m", "across_m"))
    middle_m = (max(orbit[axis].max(), 0) + min(orbit[axis].min(), 0)) / 2
    figure.update_xaxes(range=[middle_m - half_m, middle_m + half_m])
    return to_scale(figure).update_yaxes(range=[0, 1.1 * high["height_m"]])
