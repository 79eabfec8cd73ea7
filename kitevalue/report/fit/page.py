"""The results of a fit, as a report and for the terminal."""

from pathlib import Path
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from kitevalue.report.drawing import add_curve, blank_figure
from kitevalue.report.page import Chart, Opening, Page, Section
from kitevalue.report.rendering import render
from kitevalue.report.reproduction import reproduction_section

_GREYS, _COLOURS = ("#777777", "#BBBBBB", "#222222"), ("#D55E00", "#0072B2", "#117733")
_PHASE_ROWS = {
    "energy_ratio": ("Energy (kJ)", "predicted_energy_kj", "measured_energy_kj", ",.1f"),
    "force_ratio": ("Mean force (N)", "predicted_force_n", "measured_force_n", ",.0f"),
    "wind_ratio": ("Mean wind (m/s)", "fitted_wind_m_per_s", "logged_wind_m_per_s", ".1f"),
}
_FITTED = (
    "The wing's motion and the wind are fitted to the log, and the winch's delay to its reel "
    "speed. No parameter of the wing is fitted. The force is predicted, but the reel speed follows "
    "from the fitted motion, so the energy is only half a prediction."
)
_CURVES = {
    "force": ("Tether force (N)", {"force_n": ""}),
    "reel_speed": ("Reel speed (m/s)", {"reel_speed_m_per_s": ""}),
    "power": ("Mechanical power (W)", {"power_w": ""}),
    "wind": ("Wind (m/s)", {f"wind_{to}_m_per_s": to for to in ("east", "north", "up")}),
    "surfaces": (
        "Surface angle (rad)",
        {f"{name}_rad": name for name in ("aileron", "elevator", "rudder")},
    ),
}


def fit_text(summary: dict[str, Any]) -> str:
    """List the main results, one a line, without the warnings."""
    facts = _facts(summary)
    width = max(map(len, facts))
    return "\n".join(f"{name:<{width}}  {value}" for name, value in facts.items())


def render_fit_report(summary: dict[str, Any], table: pd.DataFrame) -> str:
    power, files = summary["power"], [summary["wing_file"], summary["log_file"]]
    answer = (
        "Fitted to this flight's motion, the model predicts a mean mechanical power of "
        f"{power['predicted_w']:,.0f} W, in a fitted wind of "
        f"{summary['wind']['fitted']['mean_m_per_s']:.1f} m/s. The winch measured "
        f"{power['measured_w']:,.0f} W."
    )
    title = f"{Path(files[0]).stem} against {Path(files[1]).name}"
    ratios = [
        f"{phase['energy_ratio']:.2f} {_phase_name(name).lower()}"
        for name, phase in summary["phases"].items()
        if phase["energy_ratio"] is not None
    ]
    answers = {"The power": [answer]}
    if ratios:
        answers["By phase"] = [f"Predicted over measured energy is {' and '.join(ratios)}."]
    answers["What is fitted"] = [_FITTED]
    opening = Opening(title, answers=answers, warnings=summary["warnings"])
    sections = _sections(summary, table)
    sections.append(reproduction_section("fit", files, summary, "summary.json"))
    return render(Page(opening, {"The model beside the flight": sections}))


def _sections(summary: dict[str, Any], table: pd.DataFrame) -> list[Section]:
    settings = summary["settings"]
    charts = {
        name: Chart(name, f"{title} over the flight.", _over_time(table, title, columns))
        for name, (title, columns) in _CURVES.items()
    }
    errors = summary["residuals"]
    rows = [(name, f"{settings['noise'][name]:g}", f"{errors[name]:.2g}") for name in errors]
    residuals = pd.DataFrame(rows, columns=["", "noise", "error on the worst axis"])
    return [
        Section("In figures", [], tables=[pd.DataFrame(_facts(summary).items())], style="facts"),
        Section(
            "Reeling out and in",
            [],
            tables=[_phase_table(summary["phases"])],
            note="The measured reel speed tells the phases apart, over the time that both the wing "
            "and the winch recorded.",
        ),
        Section(
            "What is predicted",
            ["The fit sees neither the tether force nor the reel speed."],
            [charts[name] for name in ("force", "reel_speed", "power")],
        ),
        Section(
            "The wind that the model needs",
            [],
            [charts["wind"]],
            note="Each component is the speed towards that direction, and a random walk of "
            f"{settings['wind_walk_m_per_s']:g} m/s in a second. The fit does not see the logged "
            "wind. A wing with the wrong drag still follows the log in another wind, so judge the "
            "model by the wind as well as by the power.",
        ),
        Section(
            "What is fitted",
            [],
            [Chart("track", "The flight from above.", _ground_track(table)), charts["surfaces"]],
            [residuals],
            "Noise and error are root mean squares of means over one second. The air's density is "
            f"taken as {settings['air_density_kg_per_m3']:g} kg/m³, and the step is "
            f"{settings['step_s']:g} s.",
        ),
    ]


def _facts(summary: dict[str, Any]) -> dict[str, str]:
    force, position, wind = summary["force"], summary["position"], summary["wind"]
    facts = {"Mean power": _power(summary["power"])}
    if summary["winch_delay_s"]:
        facts["In the overlap"] = _power(summary["power_in_overlap"])
        facts["Winch's delay"] = f"{summary['winch_delay_s']:.2f} s"
    for name, phase in summary["phases"].items():
        ratio = "" if phase["energy_ratio"] is None else f" (ratio {phase['energy_ratio']:.2f})"
        facts[_phase_name(name)] = (
            "{predicted_energy_kj:,.1f} kJ predicted, {measured_energy_kj:,.1f} kJ measured"
            "{ratio}, over {duration_s:.1f} s".format(**phase, ratio=ratio)
        )
    return facts | {
        "Force error": (
            f"{force['rms_error_n']:,.0f} N rms, {force['mean_error_n']:+,.0f} N on a mean of "
            f"{force['measured_mean_n']:,.0f} N"
        ),
        "Position error": (
            f"{position['rms_error_m']:.2f} m rms, at most {position['max_error_m']:.2f} m"
        ),
        "Fitted wind": f"{_wind(wind['fitted'])}, {wind['fitted']['mean_up_m_per_s']:+.1f} m/s up",
        "Logged wind": _wind(wind["logged"]) if wind["logged"] else "none",
    }


def _phase_name(key: str) -> str:
    return key.replace("reel_", "Reeling ")


def _phase_table(phases: dict[str, dict[str, Any]]) -> pd.DataFrame:
    rows = [
        (_phase_name(name), label, *(f"{phase[key]:{form}}" for key in pair), f"{phase[ratio]:.2f}")
        for name, phase in phases.items()
        for ratio, (label, *pair, form) in _PHASE_ROWS.items()
        if phase[ratio] is not None
    ]
    return pd.DataFrame(rows, columns=["phase", "", "model", "measured", "model over measured"])


def _power(power: dict[str, Any]) -> str:
    gap = "" if power["gap"] is None else f" ({power['gap']:+.1%})"
    return (
        f"{power['predicted_w']:,.0f} W predicted, {power['measured_w']:,.0f} W measured{gap}, "
        f"over {power['duration_s']:.1f} s"
    )


def _wind(wind: dict[str, float]) -> str:
    return "{mean_m_per_s:.1f} ± {spread_m_per_s:.1f} m/s from {direction_deg:.0f}°".format(**wind)


def _over_time(table: pd.DataFrame, title: str, columns: dict[str, str]) -> go.Figure:
    """Draw measured series in grey and fitted ones in colour; `columns` gives each its label."""
    figure = blank_figure("Time on the wing's clock (s)", title, 340)
    for origin, colours in (("measured", _GREYS), ("fitted", _COLOURS)):
        for (name, label), colour in zip(columns.items(), colours, strict=False):
            if (values := table.get(f"{origin}_{name}")) is not None:
                # The curves without a label are the winch's, which the fit predicts.
                legend = f"{label}, {origin}" if label else origin.replace("fitted", "predicted")
                seconds = table["time_s"].round(3)
                add_curve(figure, legend, seconds, values.round(4), color=colour, width=1.3)
    return figure


def _ground_track(table: pd.DataFrame) -> go.Figure:
    figure = blank_figure("East of the winch (m)", "North of the winch (m)")
    for origin, colour, width in (("measured", _GREYS[1], 5), ("fitted", _COLOURS[0], 1.3)):
        east, north = (table[f"{origin}_{axis}_m"].round(2) for axis in ("east", "north"))
        add_curve(figure, origin, east, north, color=colour, width=width)
    return figure.update_yaxes(scaleanchor="x")
