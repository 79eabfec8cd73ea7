"""The cycle in a fixed number of coarse steps, as a CasADi function that an optimiser can follow.

It gives a finite power for any settings, with margins that are negative where they cannot be flown.
"""

from functools import lru_cache

import casadi as ca
import numpy as np

from awe_profiles.soft_kite.air import PARAMETERS, Air
from awe_profiles.soft_kite.cycle import Settings
from awe_profiles.soft_kite.estimate_parts import (
    CREEP_M_PER_S,
    clip,
    eased,
    headway,
    least,
    rate_of,
    runge_kutta,
    state_margins,
)
from awe_profiles.soft_kite.kite import SoftKite
from awe_profiles.soft_kite.state import CLIMBING, Place, State, crosswind, diving

LOGARITHMIC = 4  # the first settings, tensions and lengths, are searched as logarithms
_RETRACTION_STEPS, _TRANSITION_STEPS, _TRACTION_STEPS = 14, 8, 24
_BETWEEN = (0.2, 0.4, 0.6, 0.8)


def worth(kite: SoftKite) -> tuple[float, float]:
    """What a joule at the drum counts in the objective, when generated and when drawn."""
    if kite.objective == "mechanical":
        return 1, 1
    return kite.generator_efficiency, 1 / (kite.motor_efficiency * kite.storage_efficiency)


@lru_cache(maxsize=8)
def estimator(kite: SoftKite, band_m: tuple[float, float]) -> tuple[ca.Function, ca.Function]:
    """(variables, air) to (the objective in kW, then the margins), and to the Jacobian of that."""
    variables, parameters = ca.SX.sym("settings", len(Settings._fields)), ca.SX.sym("a", PARAMETERS)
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
        point, own = phase(kite, air, settings, point)
        margins += own
    _, _, period_s, generated_j, drawn_j = ca.vertsplit(point)
    gain, cost = worth(kite)
    period_s = ca.fmax(period_s, 1)
    power_kw = (gain * generated_j - cost * drawn_j) / period_s / 1e3
    result = ca.vertcat(power_kw, *margins, ca.log(kite.max_period_s / period_s))
    slopes = ca.densify(ca.jacobian(result, variables))
    inputs = [variables, parameters]
    return ca.Function("cycle", inputs, [result]), ca.Function("slopes", inputs, [slopes])


def _retraction(
    kite: SoftKite, air: Air, settings: Settings, point: ca.SX
) -> tuple[ca.SX, list[ca.SX]]:
    """Neither length nor elevation is monotonic, so the steps are in time. Those that are left
    over at the end shrink to nothing, as Newton's method lands on the shortest length."""

    def rates(at: ca.SX) -> tuple[ca.SX, Place, State, ca.SX]:
        place = Place(kite, air, ca.fmax(at[0], 1), at[1], CLIMBING)
        tensions_n = (kite.min_tension_n, settings.retraction_n)
        state, wanted_n = eased(place, *tensions_n, place.reel_limit_m_per_s)
        rate = rate_of(state, state.tangential_m_per_s / at[0])
        return rate, place, state, wanted_n / kite.min_tension_n - 1

    step = 1.5 * (1 + ca.log(ca.fmax(settings.longest_m / settings.shortest_m, 1)))
    step /= _RETRACTION_STEPS
    rate, place, state, spare = rates(point)
    margins, peaks_m = [[*state_margins(place, state), spare]], []
    for _ in range(_RETRACTION_STEPS):
        pace = ca.norm_2(ca.vertcat(rate[0], state.tangential_m_per_s, place.wind_m_per_s / 4))
        most_s = step * point[0] / pace
        landing_s = (point[0] - settings.shortest_m) / ca.fmax(-rate[0], CREEP_M_PER_S)
        step_s, length_m, out = clip(landing_s, -most_s, most_s), point[0], ca.fmax(rate[0], 0)
        point = runge_kutta(rates, point, rate, step_s)
        rate, place, state, spare = rates(point)
        margins.append([*state_margins(place, state), spare])
        # The tether is longest where the reel speed passes zero, between two nodes.
        peaks_m += [point[0], length_m + step_s * out**2 / (2 * (out + ca.fabs(rate[0])) + 1e-9)]
    return point, [
        *margins[0],
        *least(margins[1:]),
        1 - ca.mmax(ca.vertcat(*peaks_m)) / kite.tether_length_m,
        1 - 50 * (point[0] / settings.shortest_m - 1),
        point[1] - settings.elevation_rad - 0.01,
    ]


def _transition(
    kite: SoftKite, air: Air, settings: Settings, point: ca.SX
) -> tuple[ca.SX, list[ca.SX]]:
    """In steps of elevation."""

    def rates(at: ca.SX) -> tuple[ca.SX, Place, State, ca.SX]:
        place = Place(kite, air, ca.fmax(at[0], 1), at[1], diving(settings.power_setting))
        state, _ = eased(place, settings.retraction_n, settings.traction_n, lambda _: 0)
        sinking = ca.fmax(state.tangential_m_per_s, place.wind_m_per_s / 20) / at[0]
        spare = 1 + state.reel_m_per_s / place.reel_limit_m_per_s(state.tension_n)
        return rate_of(state, -sinking) / sinking, place, state, spare

    step_rad = (point[1] - settings.elevation_rad) / _TRANSITION_STEPS
    rate, place, state, spare = rates(point)
    margins, winch = (
        [[*state_margins(place, state), spare, headway(place, state.tangential_m_per_s)]],
        [],
    )
    for _ in range(_TRANSITION_STEPS):
        start, first = point, rate
        point = runge_kutta(rates, point, rate, step_rad)
        rate, place, state, spare = rates(point)
        margins.append(
            [*state_margins(place, state), spare, headway(place, state.tangential_m_per_s)]
        )
        # In a sheared wind the fastest paying out comes between two nodes.
        between = []
        for part in _BETWEEN:
            bow = part * (1 - part) * step_rad * (first - rate) / 2
            at = start + part * (point - start) + bow
            passed = Place(kite, air, ca.fmax(at[0], 1), at[1], diving(settings.power_setting))
            between.append(state_margins(passed, passed.continued(settings.traction_n))[-1:])
        winch += least(between)
    stroke = 0.99 - point[0] / settings.longest_m
    return point, [*least(margins[:-1]), *margins[-1], *winch, stroke]


def _traction(
    kite: SoftKite, air: Air, settings: Settings, point: ca.SX
) -> tuple[ca.SX, list[ca.SX]]:
    """By Simpson's rule over the logarithm of length. Each node has its own margin on the reel
    speed, since the best cycle may touch that limit in several places."""
    start_m = clip(point[0], 1, settings.longest_m)
    step = ca.log(settings.longest_m / start_m) / _TRACTION_STEPS
    weights = np.r_[1, np.resize([4, 2], _TRACTION_STEPS - 1), 1] / 3
    steering, time_s, margins, winch = crosswind(kite, settings.power_setting), 0, [], []
    for node, weight in enumerate(weights.tolist()):
        length_m = start_m * ca.exp(node * step)
        place = Place(kite, air, length_m, settings.elevation_rad, steering)
        state = place.continued(settings.traction_n)
        time_s += weight * step * length_m / ca.fmax(state.reel_m_per_s, CREEP_M_PER_S)
        *existing, spare = state_margins(place, state)
        ways = [headway(place, speed) for speed in (state.tangential_m_per_s, state.reel_m_per_s)]
        margins.append(existing + ways)
        winch.append(spare)
    work_j = settings.traction_n * (settings.longest_m - start_m)
    return point + ca.vertcat(0, 0, time_s, work_j, 0), least(margins) + winch
