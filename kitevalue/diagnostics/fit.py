"""What in a fit's results calls for a second look."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from awe_profiles.fitting.log import FlightLog
from awe_profiles.flight.wing import PumpingWing

# Beyond each of these, the results carry a warning.
_POWER_GAP, _WIND_GAP, _WIND_TURN_DEG, _NOISES, _SHARE_OF_TIME = 0.02, 0.1, 15, 3, 0.01
_UPDRAUGHT_M_PER_S, _DELAY_GAP_S = 1.0, 0.5


def fit_warnings(
    summary: dict[str, Any], table: pd.DataFrame, log: FlightLog, wing: PumpingWing
) -> list[str]:
    return [
        *_power_warnings(summary),
        *_phase_warnings(summary["phases"]),
        *_clock_warnings(summary, log),
        *_wind_warnings(**summary["wind"]),
        *_model_warnings(summary, table, wing),
    ]


def _power_warnings(summary: dict[str, Any]) -> Iterator[str]:
    gap = summary["power"]["gap"]
    if gap is not None and abs(gap) > _POWER_GAP:
        yield f"The predicted power misses the measured by {gap:+.1%}, more than {_POWER_GAP:.0%}."


def _phase_warnings(phases: dict[str, dict[str, Any]]) -> Iterator[str]:
    """Warn if the phases err in opposite senses, so that the cycle's gap hides a part of each."""
    out_kj, in_kj = (
        phases[name]["predicted_energy_kj"] - phases[name]["measured_energy_kj"]
        for name in ("reel_out", "reel_in")
    )
    net_kj = sum(phase["measured_energy_kj"] for phase in phases.values())
    if out_kj * in_kj < 0 and abs(out_kj - in_kj) > _POWER_GAP * abs(net_kj):
        yield (
            f"The errors of the two phases cancel in part: {out_kj:+,.1f} kJ reeling out and "
            f"{in_kj:+,.1f} kJ reeling in. Judge the model by each phase, not by the mean power."
        )


def _clock_warnings(summary: dict[str, Any], log: FlightLog) -> Iterator[str]:
    delay_s, found_s = summary["winch_delay_s"], log.winch_delay_s()
    if abs(delay_s - found_s) > _DELAY_GAP_S:
        yield f"winch_delay_s is {delay_s:g}, but the reel speed points to {found_s:.2f} s."
    if delay_s:
        side = "behind" if delay_s > 0 else "ahead of"
        yield (
            f"The winch's columns run {abs(delay_s):.2f} s {side} the wing's, and are shifted to "
            "compare forces. The two mean powers of the whole log are thus of different times, and "
            "comparable only for whole, similar cycles; those of the overlap are of the same time."
        )


def _wind_warnings(fitted: dict[str, float], logged: dict[str, float] | None) -> Iterator[str]:
    absorbs = "A free wind absorbs errors of the model"
    if logged is None:
        yield f"The log has no wind to check the fitted one against. {absorbs}."
    elif (
        abs(fitted["mean_m_per_s"] - logged["mean_m_per_s"]) > _WIND_GAP * logged["mean_m_per_s"]
        or abs((fitted["direction_deg"] - logged["direction_deg"] + 180) % 360 - 180)
        > _WIND_TURN_DEG
    ):
        winds = "{mean_m_per_s:.1f} m/s from {direction_deg:.0f}°"
        yield (
            f"The fit needs a wind of {winds.format(**fitted)}, and the log has "
            f"{winds.format(**logged)}. {absorbs}, so the gap in power does not tell how well the "
            "model predicts power from a known wind."
        )
    if abs(fitted["mean_up_m_per_s"]) > _UPDRAUGHT_M_PER_S:
        yield f"The fit needs a mean updraught of {fitted['mean_up_m_per_s']:+.1f} m/s. {absorbs}."


def _model_warnings(
    summary: dict[str, Any], table: pd.DataFrame, wing: PumpingWing
) -> Iterator[str]:
    for name, noise in summary["settings"]["noise"].items():
        if (ratio := summary["residuals"][name] / noise) > _NOISES:
            yield (
                f"The fit departs from the log by {ratio:.1f} times noise.{name}: the model, or "
                "the sign or zero of a sensor, is off."
            )
    if (share := summary["force"]["share_negative"]) > _SHARE_OF_TIME:
        yield (
            f"The predicted force is negative for {share:.0%} of the time. The model's tether is "
            "a rod, where a real one goes slack."
        )
    inside = np.degrees(table["fitted_alpha_rad"]).between(*wing.limits.alpha_deg)
    if (share := 1 - inside.mean()) > _SHARE_OF_TIME:
        yield (
            f"The angle of attack is outside the wing's limits.alpha_deg for {share:.0%} of the "
            "time, where its aerodynamics are extrapolated."
        )
