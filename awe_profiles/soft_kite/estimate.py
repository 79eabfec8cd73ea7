"""The cycle in a fixed number of coarse steps, as a CasADi function that an optimiser can follow.

It gives a finite power for any settings, with margins that are negative where they cannot be flown.
A point of the cycle is (length, elevation, time, energy generated, energy drawn).
"""

from collections.abc import Callable
from functools import lru_cache

import casadi as ca
import numpy as np

from awe_profiles.soft_kite.air import Air
from awe_profiles.soft_kite.cycle import Settings
from awe_profiles.soft_kite.kite import SoftKite
from awe_profiles.soft_kite.state import CLIMBING, Place, State, crosswind, diving
from awe_profiles.wind.profiles import WIND_PARAMETERS

_STANDSTILL_M_PER_S = 0.02  # slower than this counts as standing still
_CLEARANCE = 0.002  # from where a state ceases to exist
_WINCH_ITERATIONS = 3
Rates = Callable[[ca.SX], tuple[ca.SX, Place, State, ca.SX]]
_Phase = tuple[ca.SX, list[ca.SX]]  # the point at its end, and its margins
LOGARITHMIC = 4  # the first settings, tensions and lengths, are searched as logarithms
_RETRACTION_STEPS, _TRANSITION_STEPS, _TRACTION_STEPS = 14, 8, 24
_BETWEEN = (0.2, 0.4, 0.6, 0.8)


def energy_weights(kite: SoftKite) -> tuple[float, float]:
    """Return the objective's weights on a joule at the drum, when generated and when drawn."""
    if kite.objective == "mechanical":
        return 1, 1
    return kite.generator_efficiency, 1 / (kite.motor_efficiency * kite.storage_efficiency)


@lru_cache(maxsize=8)
def estimator(kite: SoftKite, band_m: tuple[float, float]) -> tuple[ca.Function, ca.Function]:
    """Build (variables, air) -> (the objective in kW, then the margins), and its Jacobian."""
    variables = ca.SX.sym("settings", len(Settings._fields))
    parameters = ca.SX.sym("air", WIND_PARAMETERS)
    air = Air(band_m, ca.vertsplit(parameters), ca)
    settings = Settings(
        *ca.vertsplit(ca.exp(variables[:LOGARITHMIC])), *ca.vertsplit(variables[LOGARITHMIC:])
    )
    margins = [
        variables[0] - variables[1] - 0.01,
        (settings.longest_m - settings.shortest_m - kite.least_stroke_m) / settings.longest_m,
    ]
    point = ca.vertcat(settings.longest_m, settings.elevation_rad, 0, 0, 0)
    for phase in (_retraction, _transition, _traction):
        point, phase_margins = phase(kite, air, settings, point)
        margins += phase_margins
    _, _, period_s, generated_j, drawn_j = ca.vertsplit(point)
    gain, cost = energy_weights(kite)
    period_s = ca.fmax(period_s, 1)
    power_kw = (gain * generated_j - cost * drawn_j) / period_s / 1e3
    result = ca.vertcat(power_kw, *margins, ca.log(kite.max_period_s / period_s))
    slopes = ca.densify(ca.jacobian(result, variables))
    inputs = [variables, parameters]
    return ca.Function("cycle", inputs, [result]), ca.Function("slopes", inputs, [slopes])


def _retraction(kite: SoftKite, air: Air, settings: Settings, point: ca.SX) -> _Phase:
    """Integrate in time, since neither length nor elevation is monotonic.

    Spare steps shrink to nothing, as Newton's method lands on the shortest length.
    """

    def rates(at: ca.SX) -> tuple[ca.SX, Place, State, ca.SX]:
        place = Place(kite, air, ca.fmax(at[0], 1), at[1], CLIMBING)
        tensions_n = (kite.min_tension_n, settings.retraction_n)
        state, wanted_n = _state_at_reel_speed(place, *tensions_n, place.reel_limit_m_per_s)
        rate = _rate_of(state, state.tangential_m_per_s / at[0])
        return rate, place, state, wanted_n / kite.min_tension_n - 1

    step = 1.5 * (1 + ca.log(ca.fmax(settings.longest_m / settings.shortest_m, 1)))
    step /= _RETRACTION_STEPS
    rate, place, state, spare = rates(point)
    margins, peaks_m, heights_m = [[*_state_margins(place, state), spare]], [], []
    for _ in range(_RETRACTION_STEPS):
        pace = ca.norm_2(ca.vertcat(rate[0], state.tangential_m_per_s, place.wind_m_per_s / 4))
        most_s = step * point[0] / pace
        landing_s = (point[0] - settings.shortest_m) / ca.fmax(-rate[0], _STANDSTILL_M_PER_S)
        step_s, length_m, out = _clip(landing_s, -most_s, most_s), point[0], ca.fmax(rate[0], 0)
        height_m, up = place.height_m, ca.fmax(_climb_m_per_s(point, rate), 0)
        point = _runge_kutta(rates, point, rate, step_s)
        rate, place, state, spare = rates(point)
        margins.append([*_state_margins(place, state), spare])
        peaks_m += [point[0], _peak(length_m, out, rate[0], step_s)]
        heights_m += [place.height_m, _peak(height_m, up, _climb_m_per_s(point, rate), step_s)]
    return point, [
        *margins[0],
        *_least(margins[1:]),
        1 - ca.mmax(ca.vertcat(*peaks_m)) / kite.tether_length_m,
        1 - 50 * (point[0] / settings.shortest_m - 1),
        point[1] - settings.elevation_rad - 0.01,
        *_ceiling_margin(kite, heights_m),
    ]


def _transition(kite: SoftKite, air: Air, settings: Settings, point: ca.SX) -> _Phase:
    """Integrate in steps of elevation."""

    def rates(at: ca.SX) -> tuple[ca.SX, Place, State, ca.SX]:
        place = Place(kite, air, ca.fmax(at[0], 1), at[1], diving(settings.power_setting))
        state, _ = _state_at_reel_speed(
            place, settings.retraction_n, settings.traction_n, lambda _: 0
        )
        sinking = ca.fmax(state.tangential_m_per_s, place.wind_m_per_s / 20) / at[0]
        spare = 1 + state.reel_m_per_s / place.reel_limit_m_per_s(state.tension_n)
        return _rate_of(state, -sinking) / sinking, place, state, spare

    def margins_at(place: Place, state: State, spare: ca.SX) -> list[ca.SX]:
        return [
            *_state_margins(place, state),
            spare,
            _speed_margin(place, state.tangential_m_per_s),
        ]

    step_rad = (point[1] - settings.elevation_rad) / _TRANSITION_STEPS
    rate, place, state, spare = rates(point)
    margins, winch, heights_m = [margins_at(place, state, spare)], [], []
    earliest_traction_s = point[2] + kite.min_transition_s
    for _ in range(_TRANSITION_STEPS):
        start, first = point, rate
        point = _runge_kutta(rates, point, rate, step_rad)
        rate, place, state, spare = rates(point)
        margins.append(margins_at(place, state, spare))
        # In a sheared wind the fastest paying out comes between two nodes.
        between = []
        for part in _BETWEEN:
            bow = part * (1 - part) * step_rad * (first - rate) / 2
            at = start + part * (point - start) + bow
            passed = Place(kite, air, ca.fmax(at[0], 1), at[1], diving(settings.power_setting))
            between.append(_state_margins(passed, passed.continued(settings.traction_n))[-1:])
            heights_m.append(passed.height_m)
        winch += _least(between)
    stroke = 0.99 - point[0] / settings.longest_m
    if kite.min_transition_s:
        point = ca.vertcat(point[:2], ca.fmax(point[2], earliest_traction_s), point[3:])
    ceiling = _ceiling_margin(kite, heights_m)
    return point, [*_least(margins[:-1]), *margins[-1], *winch, stroke, *ceiling]


def _traction(kite: SoftKite, air: Air, settings: Settings, point: ca.SX) -> _Phase:
    """Integrate by Simpson's rule over the logarithm of length.

    Each node has a margin on the reel speed, since the best cycle may touch that limit repeatedly.
    """
    start_m = _clip(point[0], 1, settings.longest_m)
    step = ca.log(settings.longest_m / start_m) / _TRACTION_STEPS
    weights = np.r_[1, np.resize([4, 2], _TRACTION_STEPS - 1), 1] / 3
    steering, time_s, margins, winch = crosswind(kite, settings.power_setting), 0, [], []
    for node, weight in enumerate(weights.tolist()):
        length_m = start_m * ca.exp(node * step)
        place = Place(kite, air, length_m, settings.elevation_rad, steering)
        state = place.continued(settings.traction_n)
        time_s += weight * step * length_m / ca.fmax(state.reel_m_per_s, _STANDSTILL_M_PER_S)
        *existing, spare = _state_margins(place, state)
        speeds = (state.tangential_m_per_s, state.reel_m_per_s)
        margins.append(existing + [_speed_margin(place, speed) for speed in speeds])
        winch.append(spare)
    work_j = settings.traction_n * (settings.longest_m - start_m)
    ceiling = _ceiling_margin(kite, [settings.top_of_turns_m(kite, ca)])
    return point + ca.vertcat(0, 0, time_s, work_j, 0), _least(margins) + winch + ceiling


def _state_at_reel_speed(
    place: Place, lowest_n: ca.SX, highest_n: ca.SX, reel_in: Callable[[ca.SX], ca.SX]
) -> tuple[State, ca.SX]:
    """Find the state closest to a reel-in speed, and the tension it would take without bounds.

    The secant method works on the root of the tension, in which a massless kite's speed is linear.
    """
    root, state = highest_n**0.5, place.continued(highest_n)
    room = state.reel_m_per_s + reel_in(highest_n)
    slope = -state.radial_airspeed_m_per_s / root
    for _ in range(_WINCH_ITERATIONS):
        wanted = ca.fmax(root - room / ca.fmin(slope, -1e-4), 0)
        move = _clip(wanted, lowest_n**0.5, highest_n**0.5) - root
        state = place.continued((root + move) ** 2)
        change = state.reel_m_per_s + reel_in(state.tension_n) - room
        # The old slope stays where the move is too small to tell a new one.
        slope = (change * move + 1e-4 * slope) / (move**2 + 1e-4)
        root, room = root + move, room + change
    return state, wanted**2


def _state_margins(place: Place, state: State) -> list[ca.SX]:
    """List the margins by which the state exists, and last that of the reel-out speed."""
    return [
        place.height_m / place.kite.min_height_m - 1 - _CLEARANCE,
        state.tautness - _CLEARANCE,
        state.discriminant - _CLEARANCE,
        state.radial_airspeed_m_per_s / state.airspeed_m_per_s - _CLEARANCE,
        1 - state.reel_m_per_s / place.reel_limit_m_per_s(state.tension_n),
    ]


def _ceiling_margin(kite: SoftKite, heights_m: list[ca.SX]) -> list[ca.SX]:
    if kite.max_height_m is None:
        return []
    return [1 - _CLEARANCE - ca.mmax(ca.vertcat(*heights_m)) / kite.max_height_m]


def _climb_m_per_s(point: ca.SX, rate: ca.SX) -> ca.SX:
    return rate[0] * ca.sin(point[1]) + point[0] * rate[1] * ca.cos(point[1])


def _peak(start: ca.SX, rise: ca.SX, next_rate: ca.SX, step_s: ca.SX) -> ca.SX:
    """Return the top of a value whose rate passes zero within a step, and less if it does not."""
    return start + step_s * rise**2 / (2 * (rise + ca.fabs(next_rate)) + 1e-9)


def _speed_margin(place: Place, speed_m_per_s: ca.SX) -> ca.SX:
    return (speed_m_per_s - _STANDSTILL_M_PER_S) / (place.wind_m_per_s + 1)


def _rate_of(state: State, climb_rad_per_s: ca.SX) -> ca.SX:
    power_w = state.tension_n * state.reel_m_per_s
    flows_w = (ca.fmax(power_w, 0), ca.fmax(-power_w, 0))
    return ca.vertcat(state.reel_m_per_s, climb_rad_per_s, 1, *flows_w)


def _runge_kutta(rates: Rates, point: ca.SX, first: ca.SX, step: ca.SX) -> ca.SX:
    second = rates(point + step / 2 * first)[0]
    third = rates(point + step / 2 * second)[0]
    return point + step / 6 * (first + 2 * second + 2 * third + rates(point + step * third)[0])


def _least(nodes: list[list[ca.SX]]) -> list[ca.SX]:
    return [ca.mmin(ca.vertcat(*margin)) for margin in zip(*nodes, strict=True)]


def _clip(value: ca.SX, lowest: ca.SX, highest: ca.SX) -> ca.SX:
    return ca.fmin(ca.fmax(value, lowest), highest)
