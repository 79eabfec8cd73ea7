"""A pumping cycle with given settings, in fine steps. Every reported result comes from here.

Retraction: the depowered kite climbs at the low tension, eased where the winch could not follow.
Transition: it dives to the traction elevation, at the tension that comes closest to no reeling.
    Then the winch stands still for what is left of `min_transition_s`.
Traction: it pays out at the high tension and a fixed elevation.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq

from awe_profiles.soft_kite.air import Air, FloatMaths, Number
from awe_profiles.soft_kite.kite import SoftKite
from awe_profiles.soft_kite.state import (
    CLIMBING,
    InfeasibleError,
    Place,
    State,
    Steering,
    crosswind,
    diving,
)

PHASES = ("retraction", "transition", "traction")
SLACK = 0.002  # of each limit
HEADROOM = 0.0005  # of the ceiling, which has no slack: the top may lie between two nodes
STEP = 0.02  # how far the kite moves in a step, in tether lengths


class Settings(NamedTuple):
    traction_n: Number
    retraction_n: Number
    shortest_m: Number
    longest_m: Number
    elevation_rad: Number
    power_setting: Number

    def top_of_turns_m(self, kite: SoftKite, maths: Any = FloatMaths) -> Number:
        """Return the height of traction's last turn, which swings above the mean state."""
        sine, cosine = maths.sin(self.elevation_rad), maths.cos(self.elevation_rad)
        return self.longest_m * sine + kite.turning_radius_m * cosine


@dataclass(frozen=True)
class PumpingCycle:
    """A cycle with values at each node. At a change of phase two nodes share one time."""

    kite: SoftKite
    settings: Settings
    phase: np.ndarray  # the place in PHASES
    time_s: np.ndarray
    length_m: np.ndarray
    elevation_rad: np.ndarray
    azimuth_rad: np.ndarray
    tension_n: np.ndarray
    reel_m_per_s: np.ndarray
    airspeed_m_per_s: np.ndarray

    @property
    def period_s(self) -> float:
        return float(self.time_s[-1])

    @property
    def phase_times_s(self) -> list[float]:
        return [float(np.ptp(self.time_s[self.phase == place])) for place in range(len(PHASES))]

    @property
    def height_m(self) -> np.ndarray:
        return self.length_m * np.sin(self.elevation_rad)

    @property
    def mechanical_kw(self) -> np.ndarray:
        return self.tension_n * self.reel_m_per_s / 1e3

    def mean(self, values: np.ndarray) -> float:
        return float(np.trapezoid(values, self.time_s)) / self.period_s

    def electrical_kw(self, *, stored: bool = True) -> np.ndarray:
        """Return the power at each node, with the loss of the motor's store if `stored`.

        Generation that would lift the mean above the rating is curtailed.
        """
        kite = self.kite
        generated_kw = kite.generator_efficiency * self.mechanical_kw.clip(0)
        drawn_kw = -self.mechanical_kw.clip(max=0) / kite.motor_efficiency
        drawn_kw /= kite.storage_efficiency if stored else 1
        most_kw = kite.rated_power_kw + self.mean(drawn_kw)
        return generated_kw * most_kw / max(self.mean(generated_kw), most_kw) - drawn_kw

    def broken_limits(self) -> list[str]:
        kite = self.kite
        loads = {
            "max_reel_speed_m_per_s": self.reel_m_per_s,
            "machine_power_kw": self.mechanical_kw,
            "tether_length_m": self.length_m,
        }
        broken = [key for key in loads if abs(loads[key]).max() > (1 + SLACK) * getattr(kite, key)]
        top_m = max(self.height_m.max(), self.settings.top_of_turns_m(kite))
        if kite.max_height_m is not None and top_m > (1 - HEADROOM) * kite.max_height_m:
            broken.append("max_height_m")
        return broken


def simulate(kite: SoftKite, air: Air, settings: Settings, step: float = STEP) -> PumpingCycle:
    """Integrate a cycle by the midpoint rule. InfeasibleError says why there is none."""
    traction_n, retraction_n, shortest_m, longest_m, traction_rad, power_setting = settings
    if retraction_n >= traction_n or shortest_m >= longest_m:
        raise InfeasibleError("retraction needs the lower tension, and must shorten the tether")
    nodes: list[tuple[float, ...]] = []

    def retracting(place: Place) -> State:
        def room(tension_n: float) -> float:
            return place.continued(tension_n).reel_m_per_s + place.reel_limit_m_per_s(tension_n)

        if room(retraction_n) >= 0:
            return place.state(retraction_n)
        if room(kite.min_tension_n) < 0:
            raise InfeasibleError("even the least tension reels in faster than the winch can")
        return place.state(brentq(room, kite.min_tension_n, retraction_n, rtol=1e-7))

    def turning(place: Place) -> State:
        def reel(tension_n: float) -> float:
            return place.continued(tension_n).reel_m_per_s

        if reel(traction_n) >= 0:
            return _advancing(place.state(traction_n))
        if reel(retraction_n) <= 0:
            return _advancing(place.state(retraction_n))
        return _advancing(place.state(brentq(reel, retraction_n, traction_n, rtol=1e-7)))

    def pulling(place: Place) -> State:
        state = _advancing(place.state(traction_n))
        if state.reel_m_per_s <= 0:
            raise InfeasibleError("the wind is too weak to pay out at the traction tension")
        return state

    def fly(
        phase: int,
        steering: Steering,
        winch: Callable[[Place], State],
        start: np.ndarray,
        left: Callable[[np.ndarray], float],
    ) -> np.ndarray:
        """Integrate (time, length, elevation) until nothing is `left` of the phase."""
        climb = 0 if PHASES[phase] == "traction" else -math.cos(steering.course_rad)

        def rates(point: np.ndarray) -> tuple[np.ndarray, State, float]:
            _, length_m, elevation_rad = point.tolist()
            place = Place(kite, air, length_m, elevation_rad, steering)
            state = winch(place)
            upwards = climb * state.tangential_m_per_s
            pace = math.hypot(state.reel_m_per_s, upwards, place.wind_m_per_s / 5)
            step_s = min(step * length_m, 5 * step * (longest_m - shortest_m)) / pace
            return np.array([1, state.reel_m_per_s, upwards / length_m]), state, step_s

        point, ended = start, False
        while point[0] <= (1 + SLACK) * kite.max_period_s:
            rate, state, step_s = rates(point)
            flown = (state.tension_n, state.reel_m_per_s, state.airspeed_m_per_s)
            nodes.append((phase, *point, steering.azimuth_rad, *flown))
            if ended:
                return point
            # No state beyond the end is asked for, since there may be none.
            before, after = left(point), left(point + step_s * rate)
            if ended := after <= 0:
                step_s *= before / (before - after)
            change = step_s * rates(point + step_s / 2 * rate)[0]
            if ended := ended or left(point + change) <= 0:
                change *= before / (before - left(point + change))
            point = point + change
        raise InfeasibleError(f"the cycle takes more than {kite.max_period_s:g} s")

    point = np.array([0, longest_m, traction_rad])
    point = fly(0, CLIMBING, retracting, point, lambda at: at[1] - shortest_m)
    if point[2] <= traction_rad:
        raise InfeasibleError("retraction ends below the traction elevation")
    earliest_traction_s = point[0] + kite.min_transition_s
    point = fly(1, diving(power_setting), turning, point, lambda at: at[2] - traction_rad)
    if point[1] >= longest_m:
        raise InfeasibleError("the transition pays out the whole stroke")
    if point[0] < earliest_traction_s:
        *_, azimuth_rad, tension_n, _, airspeed_m_per_s = nodes[-1]
        for time_s in (point[0], earliest_traction_s):
            nodes.append((1, time_s, *point[1:], azimuth_rad, tension_n, 0, airspeed_m_per_s))
        point = np.array([earliest_traction_s, *point[1:]])
    fly(2, crosswind(kite, power_setting), pulling, point, lambda at: longest_m - at[1])
    return PumpingCycle(kite, settings, *np.array(nodes).T)


def _advancing(state: State) -> State:
    if state.tangential_m_per_s <= 0:
        raise InfeasibleError("the kite makes no way along its course")
    return state
