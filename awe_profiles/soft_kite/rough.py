"""Rough cycles for many profiles at once, a thousand times faster than a solve.

Each stroke of a fixed grid gets the best of a few elevations and tensions. The states are those of
`state.py`, to first order in the weight where the kite pulls. No reported power comes from here.
Arrays are in single precision for speed, and their last two axes are (stroke, profile).
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from awe_profiles.soft_kite.air import SCALE_HEIGHT_M
from awe_profiles.soft_kite.kite import SoftKite
from awe_profiles.soft_kite.state import coefficients
from awe_profiles.wind.profiles import Profiles

# From and to, as parts of the way between the least and the greatest length.
_STROKES = np.array(
    [(0, 0), (0.1, 0.1), (0.25, 0.25), (0.45, 0.45), (0.67, 0.67),
     (0, 0.08), (0, 0.15), (0, 0.25), (0, 0.4), (0, 0.65), (0, 0.9),
     (0.05, 0.15), (0.1, 0.25), (0.1, 0.42), (0.12, 0.92), (0.25, 0.6), (0.4, 0.95), (0.67, 1)]
)  # fmt: skip
_STEEPER = np.array([0, 0.12, 0.28, 0.47, 0.7, 1])  # parts of the range of elevations
_REEL_OUT_SHARES = np.array([0.12, 0.19, 0.27, 0.4])  # of the wind along the tether
_RETRACTION_PULLS = np.array([1, 1.55, 2.55])  # on the wind's force on the depowered kite at rest
_SIMPSON = np.array([1, 4, 2, 4, 1])
_DIVE_RAD = np.array([0, 0.15, 0.35])  # above the traction elevation, where a dive pays out fastest
_DIVE_SPEED, _REEL_IN_SHARE = 2.8, 0.45  # of the wind
_RETRACTION_STEPS, _LEVELS = 6, 128
_PROFILES_AT_ONCE = 128  # so that the arrays stay in the processor's cache
_STANDSTILL_M_PER_S = 0.02


class RoughCycles(NamedTuple):
    """The best cycle of each stroke, over (stroke, profile)."""

    electrical_w: np.ndarray
    traction_n: np.ndarray
    retraction_n: np.ndarray
    shortest_m: np.ndarray
    longest_m: np.ndarray
    elevation_rad: np.ndarray
    depowering: np.ndarray  # how much more airspeed the winch's limit asks for; 0 at full power
    traction_share: np.ndarray  # of the period
    drawn_share: np.ndarray  # of the energy generated
    period_s: np.ndarray
    top_height_m: np.ndarray
    top_elevation_rad: np.ndarray


class _Traction(NamedTuple):
    tension_n: np.ndarray
    elevation_rad: np.ndarray
    depowering: np.ndarray
    time_s: np.ndarray


class _Retraction(NamedTuple):
    tension_n: np.ndarray
    time_s: np.ndarray
    generated_j: np.ndarray
    drawn_j: np.ndarray
    top_height_m: np.ndarray
    end_rad: np.ndarray


def rough_cycles(kite: SoftKite, profiles: Profiles) -> RoughCycles:
    """Estimate the best cycle of each stroke in each profile."""
    count = math.ceil(len(profiles) / _PROFILES_AT_ONCE)
    groups = np.array_split(np.arange(len(profiles)), max(count, 1))
    parts = [_Strokes(kite, profiles.take(rows)).best() for rows in groups]
    return RoughCycles(*np.concatenate(parts, axis=-1).astype(float))


def _single(values: ArrayLike) -> np.ndarray:
    return np.asarray(values, np.float32)


def _choose(merit: np.ndarray, options: tuple[np.ndarray, ...]) -> list[np.ndarray]:
    """Take from each array the entries with the most merit, for each stroke and profile."""
    shape = (math.prod(merit.shape[:-2]), *merit.shape[-2:])
    best = merit.reshape(shape).argmax(axis=0)[None]
    flat = (np.broadcast_to(values, merit.shape).reshape(shape) for values in options)
    return [np.take_along_axis(values, best, axis=0)[0] for values in flat]


class _Strokes:
    def __init__(self, kite: SoftKite, profiles: Profiles) -> None:
        self.kite, self.density = kite, _single(profiles.air_density_kg_per_m3)
        least_m, most_m = kite.shortest_tether_m
        room_m = kite.useful_length_m - least_m - kite.least_stroke_m
        self.shortest_m = _single(np.minimum(least_m + room_m * _STROKES[:, :1], most_m))
        self.longest_m = _single(least_m + kite.least_stroke_m + room_m * _STROKES[:, 1:])
        self.stroke_m = self.longest_m - self.shortest_m

        heights_m = np.linspace(0, kite.useful_length_m, _LEVELS).clip(*profiles.band_m)
        self._winds = _single(np.abs(profiles.at(heights_m)).clip(0.01).T.copy())
        # Retraction must outpull the wind at its start, or that at its end where that is stronger.
        high_m = np.maximum(0.75 * self.longest_m, self.shortest_m)
        high, low = self.wind_at(high_m), self.wind_at(self.shortest_m)
        self._retraction_wind = high + 0.7 * (low - high).clip(0)
        factor, _, _ = self.aerodynamics(high_m, high_m, 0)
        self._resting_n = factor * self._retraction_wind**2

    def best(self) -> RoughCycles:
        kite, out = self.kite, self._traction()
        back = self._retraction(out)
        middle_m = self.shortest_m * np.sin((back.end_rad + out.elevation_rad) / 2)
        dive_m = (back.end_rad - out.elevation_rad).clip(0) * self.shortest_m
        dive_s = (dive_m / (_DIVE_SPEED * self._wind_along(middle_m))).clip(kite.min_transition_s)
        period_s = out.time_s + back.time_s + dive_s
        generated_j = out.tension_n * self.stroke_m + back.generated_j
        lost_j = back.drawn_j / (kite.motor_efficiency * kite.storage_efficiency)
        electrical_w = (kite.generator_efficiency * generated_j - lost_j) / period_s
        if kite.max_height_m is not None:  # a stroke that is too high stands for a shorter one
            electrical_w *= (kite.max_height_m / back.top_height_m).clip(max=1)
        cycles = RoughCycles(
            electrical_w,
            out.tension_n,
            back.tension_n,
            self.shortest_m,
            self.longest_m,
            out.elevation_rad,
            out.depowering,
            out.time_s / period_s,
            back.drawn_j / generated_j,
            period_s,
            back.top_height_m,
            back.end_rad,
        )
        return RoughCycles(*_choose(electrical_w, cycles))

    def _traction(self) -> _Traction:
        """Try every tension and elevation, over (tension, node, elevation, stroke, profile)."""
        kite, ratio = self.kite, self.longest_m / self.shortest_m
        elevation = _single(np.interp(_STEEPER, (0, 1), np.radians(kite.elevation_deg)))
        elevation = elevation[:, None, None]
        nodes = _single(np.linspace(0, 1, len(_SIMPSON)))[:, None, None, None]
        length_m = self.shortest_m * ratio**nodes
        weights = _single(_SIMPSON)[:, None, None, None] * length_m
        weights /= weights.sum(axis=0)

        azimuth_rad = math.radians(kite.traction_azimuth_deg)
        climb = -math.cos(math.radians(kite.traction_course_deg))
        pulling = _Pulling(self, length_m, elevation, math.cos(azimuth_rad), climb)
        steeper = elevation + _single(_DIVE_RAD)[:, None, None, None]
        diving = _Pulling(self, self.shortest_m, steeper.clip(max=1.5), 1, -1)
        standstill_n = 1 / (weights * (pulling.by_root_of_force / pulling.along) ** 2).sum(axis=0)

        tried = []
        for share in _REEL_OUT_SHARES.tolist():
            tension_n = standstill_n * (1 - share) ** 2 - pulling.radial_weight_n.mean(axis=0)
            tension_n = tension_n.clip(kite.min_tension_n, kite.max_tension_n)
            limit = self._reel_limit(tension_n)
            airspeed, diving_airspeed = (at.radial_airspeed(tension_n) for at in (pulling, diving))
            if kite.self_induction:
                airspeed += pulling.induced_m_per_s(tension_n, airspeed)
            depowering = np.maximum(
                ((pulling.along - limit) / airspeed).max(axis=0),
                ((diving.along - limit) / diving_airspeed).max(axis=0),
            ).clip(1)
            reel = (pulling.along - depowering * airspeed).clip(_STANDSTILL_M_PER_S)
            time_s = self.stroke_m * (weights / reel).sum(axis=0)
            time_s *= 1 + 3 * (depowering - 2).clip(0)  # no kite can be depowered much further
            tried.append((tension_n, depowering - 1, time_s))

        tension_n, depowering, time_s = map(np.stack, zip(*tried, strict=True))
        back = (_REEL_IN_SHARE * self._retraction_wind).clip(max=kite.max_reel_speed_m_per_s)
        climb_s = (1.2 - elevation) * self.longest_m / (4 * self._retraction_wind)
        other_s = self.stroke_m / back + climb_s.clip(0) + kite.min_transition_s
        merit = (tension_n - self._resting_n) / (time_s + other_s)
        return _Traction(*_choose(merit, (tension_n, elevation, depowering, time_s)))

    def _retraction(self, out: _Traction) -> _Retraction:
        """Integrate by the midpoint rule, over (tension, stroke, profile)."""
        kite = self.kite
        weight_n, _ = self.weights_n(0.75 * self.longest_m)
        tension_n = _single(_RETRACTION_PULLS)[:, None, None] * self._resting_n - weight_n / 2
        tension_n = np.minimum(tension_n, 0.8 * out.tension_n).clip(kite.min_tension_n)
        limit = self._reel_limit(tension_n)

        def state(length_m: np.ndarray, elevation: np.ndarray) -> tuple[np.ndarray, ...]:
            """Return the speeds of reeling in, of climbing and of the wind, and the tension."""
            sine, cosine = np.sin(elevation), np.cos(elevation)
            wind = self._wind_along(length_m * sine)
            weight_n, carried_n = self.weights_n(length_m)
            radial_n, polar_n = tension_n + weight_n * sine, carried_n * cosine
            factor, lift, drag = self.aerodynamics(length_m, length_m * sine, 0)
            scale = 1 / np.sqrt(factor * np.sqrt(radial_n**2 + polar_n**2))
            radial = scale * (drag * radial_n + lift * polar_n)
            across = scale * (lift * radial_n - drag * polar_n)
            eased = ((limit + wind * cosine) / radial).clip(0.1, 1)  # so that the winch can follow
            eased_n = tension_n - radial_n * (1 - eased**2)
            return eased * radial - wind * cosine, eased * across - wind * sine, wind, eased_n

        time_s, generated_j, drawn_j, top_m = np.zeros((4, *tension_n.shape), np.float32)
        length_m, elevation = self.longest_m + 0 * time_s, out.elevation_rad + 0 * time_s
        step = 1.5 * (1 + np.log(self.longest_m / self.shortest_m)) / _RETRACTION_STEPS
        for _ in range(_RETRACTION_STEPS):
            left_m = (length_m - self.shortest_m).clip(0)
            reel, climb, wind, _ = state(length_m, elevation)
            step_s = step * length_m / np.sqrt(reel**2 + climb**2 + (wind / 4) ** 2)
            half_s = np.minimum(step_s, left_m / reel.clip(_STANDSTILL_M_PER_S)) / 2
            halfway = length_m - reel * half_s, elevation + climb * half_s / length_m
            reel, climb, _, eased_n = state(*halfway)
            step_s = np.minimum(2 * half_s, left_m / reel.clip(_STANDSTILL_M_PER_S))
            elevation = elevation + climb * step_s / halfway[0]
            length_m = length_m - reel * step_s
            top_m = np.maximum(top_m, length_m * np.sin(elevation)).clip(kite.min_height_m)
            time_s += step_s
            drawn_j += (eased_n * reel * step_s).clip(0)
            generated_j -= (eased_n * reel * step_s).clip(max=0)
        left_m = (length_m - self.shortest_m).clip(0)
        time_s += left_m / reel.clip(0.2)
        drawn_j += left_m * eased_n.clip(0)
        return _Retraction(tension_n, time_s, generated_j, drawn_j, top_m, elevation)

    def _level(self, height_m: np.ndarray) -> np.ndarray:
        levels = height_m * ((_LEVELS - 1) / self.kite.useful_length_m)
        return levels.clip(0, _LEVELS - 1.001)

    def wind_at(self, height_m: np.ndarray) -> np.ndarray:
        """Interpolate the wind at heights that all profiles share."""
        level = self._level(height_m)
        below = level[..., 0].astype(int)
        return self._winds[below] + level % 1 * (self._winds[below + 1] - self._winds[below])

    def _wind_along(self, height_m: np.ndarray) -> np.ndarray:
        """Look up the wind at the level nearest to each profile's own heights."""
        count, level = len(self.density), (self._level(height_m) + 0.5).astype(int)
        return self._winds.take(level * count + np.arange(count))

    def weights_n(self, length_m: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the weight of kite and tether, and the part that the kite carries sideways."""
        kite = self.kite
        kite_n = kite.gravity_m_per_s2 * kite.mass_kg
        tether_n = kite.gravity_m_per_s2 * kite.tether_kg_per_m * length_m
        return kite_n + tether_n, kite_n + tether_n / 2

    def density_at(self, height_m: np.ndarray) -> np.ndarray:
        return self.density * np.exp((self.kite.operating_height_m - height_m) / SCALE_HEIGHT_M)

    def aerodynamics(
        self, length_m: np.ndarray, height_m: np.ndarray, power_setting: float
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the force over airspeed² in N s²/m², and the shares of lift and drag in it."""
        lift, drag = coefficients(self.kite, length_m, power_setting)
        resultant = np.sqrt(lift**2 + drag**2)
        factor = self.density_at(height_m) * (self.kite.projected_area_m2 / 2 * resultant)
        return factor, lift / resultant, drag / resultant

    def _reel_limit(self, tension_n: np.ndarray) -> np.ndarray:
        kite = self.kite
        return (1e3 * kite.machine_power_kw / tension_n).clip(max=kite.max_reel_speed_m_per_s)


class _Pulling:
    """The powered kite at fixed places. It reels out at `along` less its radial airspeed."""

    def __init__(
        self,
        strokes: _Strokes,
        length_m: np.ndarray,
        elevation_rad: np.ndarray,
        downwind: float,  # the cosine of the azimuth
        climb: float,  # the upward part of the course
    ) -> None:
        sine, cosine = np.sin(elevation_rad), np.cos(elevation_rad)
        self._strokes, self._height_m = strokes, length_m * sine
        self._wind = strokes.wind_at(self._height_m)
        factor, _, drag = strokes.aerodynamics(length_m, self._height_m, 1)
        weight_n, carried_n = strokes.weights_n(length_m)
        self.along = self._wind * (cosine * downwind)
        self.by_root_of_force, self.radial_weight_n = drag / np.sqrt(factor), weight_n * sine
        self._climbing_n = carried_n * cosine * climb / drag
        self._tilting_w = self._wind * (carried_n * cosine * sine * downwind * (1 - climb))

    def radial_airspeed(self, tension_n: np.ndarray) -> np.ndarray:
        force_n = tension_n + self.radial_weight_n
        by_drag = self.by_root_of_force * (force_n + self._climbing_n) / np.sqrt(force_n)
        return (by_drag + self._tilting_w / force_n).clip(_STANDSTILL_M_PER_S)

    def induced_m_per_s(self, tension_n: np.ndarray, airspeed: np.ndarray) -> np.ndarray:
        passing = np.sqrt(airspeed**2 + (self._wind**2 - self.along**2).clip(0))
        mass_kg_per_m = self._strokes.density_at(self._height_m) * self._strokes.kite.swept_area_m2
        return (tension_n + self.radial_weight_n) / (2 * mass_kg_per_m * passing)
