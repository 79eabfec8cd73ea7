"""The offset between the winch's clock and the wing's, which two recorders rarely share.

A taut tether unwinds as fast as the wing moves away. That sets the offset without the force.
"""

import numpy as np

from awe_profiles.fitting.log import FlightLog

_LONGEST_DELAY_S = 10.0
_RESOLUTION_S = 0.02


def longest_delay_s(log: FlightLog) -> float:
    """At least three quarters of the log must remain to be compared."""
    return min(_LONGEST_DELAY_S, log.duration_s / 4)


def on_wing_clock(log: FlightLog, winch_values: np.ndarray, delay_s: float) -> np.ndarray:
    """The winch's values at the wing's times, and NaN where it recorded none."""
    return np.interp(log.time_s + delay_s, log.time_s, winch_values, np.nan, np.nan)


def reel_mismatch_m_per_s(log: FlightLog, delay_s: float) -> float:
    """The root mean square of the reel speed less the wing's speed away from the winch."""
    gap = on_wing_clock(log, log.reel_speed_m_per_s, delay_s) - log.radial_speed_m_per_s
    return float(np.sqrt(np.nanmean(gap**2)))


def winch_delay_s(log: FlightLog) -> float:
    """The delay of least mismatch. Sag and stretch mimic a small one, so it must halve that."""
    steps = int(longest_delay_s(log) / _RESOLUTION_S)
    delays_s = _RESOLUTION_S * np.arange(-steps, steps + 1)
    mismatches = np.array([reel_mismatch_m_per_s(log, delay_s) for delay_s in delays_s])
    clear = mismatches.min() < mismatches[steps] / 2
    return round(float(delays_s[mismatches.argmin()]), 2) if clear else 0.0
