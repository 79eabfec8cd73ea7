"""What is left of a capacity factor after launches, landings and standby, and when it is dark.

A flight is an unbroken time in which a unit may fly and has power. It generates from the end of its
launch to the start of its landing, and draws standby power at all other times. A flight that would
not repay its launch and landing is not made. So no tighter limit can raise the net energy.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class GroundCosts:
    """Per unit of rated power, so an energy is in full-load hours."""

    launch_hours: float = 0.0
    landing_hours: float = 0.0
    launch_energy: float = 0.0
    landing_energy: float = 0.0
    standby_power: float = 0.0


def net_factor(
    factor: np.ndarray,
    may_fly: np.ndarray,
    hours: np.ndarray,
    opens: np.ndarray,
    costs: GroundCosts,
) -> tuple[np.ndarray, np.ndarray]:
    """Return the net capacity factor, which may be negative, and whether a flight is made.

    `factor` and `may_fly` are over (cell, step). `opens` marks the first step of each unbroken
    record: a unit that flies at either end of one is neither launched nor landed there.
    """
    closes, end_hours = np.roll(opens, -1), np.cumsum(hours)
    begins = may_fly & (opens | ~np.roll(may_fly, 1, axis=1))
    ends = may_fly & (closes | ~np.roll(may_fly, -1, axis=1))
    # From here on, arrays are over the steps that may be flown, or over the flights.
    steps, is_first, is_last = np.nonzero(may_fly)[1], begins[may_fly], ends[may_fly]
    flight, first, last = np.cumsum(is_first) - 1, steps[is_first], steps[is_last]
    from_hours = (end_hours - hours)[first] + costs.launch_hours * ~opens[first]
    to_hours = end_hours[last] - costs.landing_hours * ~closes[last]
    generating_hours = (
        np.minimum(end_hours[steps], to_hours[flight])
        - np.maximum((end_hours - hours)[steps], from_hours[flight])
    ).clip(0)
    gain = (factor[may_fly] + costs.standby_power) * generating_hours
    gain -= costs.launch_energy * (is_first & ~opens[steps])
    gain -= costs.landing_energy * (is_last & ~closes[steps])
    is_made = (np.bincount(flight, gain) > 0)[flight]

    # Where the unit at the mean wind stands still, a spread of wind leaves others some power.
    net, flies = np.where(may_fly, 0.0, factor) - costs.standby_power, may_fly.copy()
    net[may_fly] += is_made * gain / hours[steps]
    flies[may_fly] = is_made
    return net, flies


def sun_elevation_deg(
    times: np.ndarray, latitude_deg: np.ndarray, longitude_deg: np.ndarray
) -> np.ndarray:
    """Return the true elevation of the sun's centre over (place, time), at times in UTC.

    The sun is located once, from the North Pole, since its declination and the equation of time
    are the same for all places.
    """
    import pvlib

    stamps = pd.DatetimeIndex(times, tz="UTC")
    sun = pvlib.solarposition.get_solarposition(stamps, 90, 0)
    declination = np.radians(sun["elevation"].to_numpy())
    minutes = (stamps - stamps.normalize()) / pd.Timedelta(minutes=1) + sun[
        "equation_of_time"
    ].values
    hour_angle = np.radians(np.asarray(minutes) / 4 - 180 + longitude_deg[:, None])
    latitude = np.radians(latitude_deg)[:, None]
    sine = np.sin(latitude) * np.sin(declination)
    sine += np.cos(latitude) * np.cos(declination) * np.cos(hour_angle)
    return np.degrees(np.arcsin(sine.clip(-1, 1)))
