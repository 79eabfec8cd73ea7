"""A flight log: north, east and down from the winch, in SI units and radians."""

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.spatial.transform import Rotation

from awe_profiles.fitting.log import FlightLog
from kitevalue.readers.table import Table

_TIME, _FORCE, _REEL_SPEED = "t_s", "tether_force_N", "tether_speed_mps"
_POSITION = ("pos_n_m", "pos_e_m", "pos_d_m")
_VELOCITY = ("vel_n_mps", "vel_e_mps", "vel_d_mps")
_RATES = ("rate_p_radps", "rate_q_radps", "rate_r_radps")
_SURFACES = ("aileron_rad", "elevator_rad", "rudder_rad")
_WIND = ("wind_e_mps", "wind_n_mps")
_EULER_LIMITS_RAD = {"yaw_rad": 6.3, "pitch_rad": 1.58, "roll_rad": 6.3}
_TO_EAST_NORTH_UP = np.array([[0, 1, 0], [1, 0, 0], [0, 0, -1]])
_SHORTEST_S, _LONGEST_GAP_S = 2.0, 0.25


def read_flight_log(table: Table, peak_force_n: tuple[float, float], longest_s: float) -> FlightLog:
    """Read and check a log. `peak_force_n` is the credible range of this wing's peak force."""
    if not any(map(table.find, (_TIME, *_POSITION))):
        raise table.error(
            f"the row above the data names neither {_TIME} nor {_POSITION[0]}; name the columns "
            "as in docs/flight.md, and remove any row of units below the header"
        )
    time_s = _time_s(table, longest_s)
    position_m, velocity = _columns(table, _POSITION, 5000), _columns(table, _VELOCITY, 200)
    euler_rad = [_radians(table, name, limit) for name, limit in _EULER_LIMITS_RAD.items()]
    rotation = Rotation.from_euler("ZYX", np.column_stack(euler_rad))
    rates = np.column_stack([_radians(table, name, 10) for name in _RATES])
    surfaces_rad = np.column_stack([_radians(table, name, 1) for name in _SURFACES])

    if (grounded := position_m[:, 2] >= 0).any():
        raise table.error(
            "the wing is not above the winch; down is positive, so a height is negative, and "
            "launch and landing must be cut off",
            table.cells.index[grounded][0],
            _POSITION[2],
        )
    turned_rad = np.cumsum((rotation[:-1].inv() * rotation[1:]).as_rotvec(), axis=0)
    turned_rad = np.vstack([np.zeros(3), turned_rad])
    _require_rates(table, time_s, _VELOCITY, velocity, "position", position_m, 1.0)
    _require_rates(table, time_s, _RATES, rates, "roll, pitch and yaw", turned_rad, 0.05)

    log = FlightLog(
        time_s=time_s,
        position_m=position_m @ _TO_EAST_NORTH_UP.T,
        velocity_m_per_s=velocity @ _TO_EAST_NORTH_UP.T,
        attitude=_TO_EAST_NORTH_UP @ rotation.as_matrix(),
        body_rates_rad_per_s=rates,
        surfaces_rad=surfaces_rad,
        tether_force_n=_force_n(table, *peak_force_n),
        reel_speed_m_per_s=table.numbers(_REEL_SPEED, -50, 50),
        wind_m_per_s=_columns(table, _WIND, 75) if any(map(table.find, _WIND)) else None,
    )
    _require_matching_winch(table, log)
    return log


def _columns(table: Table, names: tuple[str, ...], limit: float) -> np.ndarray:
    return np.column_stack([table.numbers(name, -limit, limit) for name in names])


def _time_s(table: Table, longest_s: float) -> np.ndarray:
    time_s = table.numbers(_TIME)
    time_s, steps_s = time_s - time_s[0], np.diff(time_s)
    lines = table.cells.index[1:]
    if (steps_s <= 0).any():
        problem = "the time does not rise; sort the rows, and remove those that repeat"
        raise table.error(problem, lines[steps_s <= 0][0], _TIME)
    if (gaps := steps_s > _LONGEST_GAP_S).any():
        problem = (
            f"{steps_s.max():g} s pass between rows, and a fit bridges at most "
            f"{_LONGEST_GAP_S:g} s; give the time in seconds, and a part of the log without gaps"
        )
        raise table.error(problem, lines[gaps][0], _TIME)
    if time_s[-1] < _SHORTEST_S:
        raise table.error(
            f"the log lasts {time_s[-1]:g} s; give at least {_SHORTEST_S:g} s, best a whole cycle",
            column=_TIME,
        )
    if time_s[-1] > longest_s:
        raise table.error(
            f"the log lasts {time_s[-1]:g} s, and at most {longest_s:g} s can be fitted at once; "
            "cut it into cycles, or raise step_s",
            column=_TIME,
        )
    return time_s


def _radians(table: Table, name: str, limit: float) -> np.ndarray:
    values = table.numbers(name)
    if (beyond := np.abs(values) > limit).any():
        raise table.error(
            f"{values[beyond][0]:g} is outside -{limit:g} to {limit:g}; convert degrees to "
            "radians, count no whole turns, and replace marks for missing data",
            table.cells.index[beyond][0],
            name,
        )
    return values


def _require_rates(
    table: Table,
    time_s: np.ndarray,
    names: tuple[str, ...],
    rates: np.ndarray,
    what: str,
    values: np.ndarray,
    allowance: float,
) -> None:
    """Require rates to add up to each second's change of their values, within a third of it.

    This finds swapped axes, signs and units. `allowance` is for noise where little changes.
    """
    seconds = np.searchsorted(time_s, np.arange(0, time_s[-1] + 1e-9))
    seconds = np.minimum(seconds, len(time_s) - 1)
    changes = np.diff(values[seconds], axis=0)
    summed = np.diff(cumulative_trapezoid(rates, time_s, axis=0, initial=0)[seconds], axis=0)
    gaps, sizes = np.sqrt(np.mean(np.square([summed - changes, changes]), axis=1))
    for name, gap, size in zip(names, gaps, sizes, strict=True):
        if gap > size / 3 + allowance:
            raise table.error(
                f"this does not match the change of {what}; check the units, signs and axes of "
                "both (north, east, down; body rates about forward, right, down)",
                column=name,
            )


def _force_n(table: Table, lowest_peak_n: float, highest_peak_n: float) -> np.ndarray:
    force_n = table.numbers(_FORCE, lowest=-lowest_peak_n)
    if not lowest_peak_n <= force_n.max() <= highest_peak_n:
        raise table.error(
            f"the greatest force is {force_n.max():g}, but this wing's would be between "
            f"{lowest_peak_n:,.0f} and {highest_peak_n:,.0f} N; give newtons, not kN or kg, and "
            "a log of this wing that includes reeling out",
            table.cells.index[force_n.argmax()],
            _FORCE,
        )
    return force_n


def _require_matching_winch(table: Table, log: FlightLog) -> None:
    mismatch = log.reel_mismatch_m_per_s(log.winch_delay_s())
    if mismatch > np.sqrt(np.mean(log.radial_speed_m_per_s**2)) / 3 + 0.5:
        raise table.error(
            f"this differs by {mismatch:.1f} m/s from the wing's speed away from the winch; give "
            "m/s, positive when reeling out, positions from the winch, and clocks that agree "
            f"within {log.longest_delay_s():.1f} s",
            column=_REEL_SPEED,
        )
