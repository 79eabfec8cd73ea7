"""What the phases of the coarse cycle share: the winch, the margins of a state, and a step.

A point of the cycle is (length, elevation, time, energy generated, energy drawn).
"""

from collections.abc import Callable

import casadi as ca

from awe_profiles.soft_kite.state import Place, State

CREEP_M_PER_S = 0.02  # slower than this counts as standing still
_CLEAR = 0.002  # from where a state ceases to exist
_WINCH_ITERATIONS = 3
Rates = Callable[[ca.SX], tuple[ca.SX, Place, State, ca.SX]]


def eased(
    place: Place, lowest_n: ca.SX, highest_n: ca.SX, reel_in: Callable[[ca.SX], ca.SX]
) -> tuple[State, ca.SX]:
    """The state closest to a speed of reeling in, and the tension it would take without bounds.

    By the secant method on the root of the tension, in which a massless kite's speed is linear.
    """
    root, state = highest_n**0.5, place.continued(highest_n)
    room = state.reel_m_per_s + reel_in(highest_n)
    slope = -state.radial_airspeed_m_per_s / root
    for _ in range(_WINCH_ITERATIONS):
        wanted = ca.fmax(root - room / ca.fmin(slope, -1e-4), 0)
        move = clip(wanted, lowest_n**0.5, highest_n**0.5) - root
        state = place.continued((root + move) ** 2)
        change = state.reel_m_per_s + reel_in(state.tension_n) - room
        # The old slope stays where the move is too small to tell a new one.
        slope = (change * move + 1e-4 * slope) / (move**2 + 1e-4)
        root, room = root + move, room + change
    return state, wanted**2


def state_margins(place: Place, state: State) -> list[ca.SX]:
    """That the state exists, and last that it pays out no faster than the winch can."""
    return [
        place.height_m / place.kite.min_height_m - 1 - _CLEAR,
        state.tautness - _CLEAR,
        state.discriminant - _CLEAR,
        state.radial_airspeed_m_per_s / state.airspeed_m_per_s - _CLEAR,
        1 - state.reel_m_per_s / place.reel_limit_m_per_s(state.tension_n),
    ]


def headway(place: Place, speed_m_per_s: ca.SX) -> ca.SX:
    return (speed_m_per_s - CREEP_M_PER_S) / (place.wind_m_per_s + 1)


def rate_of(state: State, climb_rad_per_s: ca.SX) -> ca.SX:
    power_w = state.tension_n * state.reel_m_per_s
    flows_w = (ca.fmax(power_w, 0), ca.fmax(-power_w, 0))
    return ca.vertcat(state.reel_m_per_s, climb_rad_per_s, 1, *flows_w)


def runge_kutta(rates: Rates, point: ca.SX, first: ca.SX, step: ca.SX) -> ca.SX:
    second = rates(point + step / 2 * first)[0]
    third = rates(point + step / 2 * second)[0]
    return point + step / 6 * (first + 2 * second + 2 * third + rates(point + step * third)[0])


def least(nodes: list[list[ca.SX]]) -> list[ca.SX]:
    return [ca.mmin(ca.vertcat(*margin)) for margin in zip(*nodes, strict=True)]


def clip(value: ca.SX, lowest: ca.SX, highest: ca.SX) -> ca.SX:
    return ca.fmin(ca.fmax(value, lowest), highest)
