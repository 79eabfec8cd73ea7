"""The best cycle in each profile.

The most promising start of each family of strokes is optimised by SQP on the coarse estimate. The
winner is then flown in fine steps, and counts only if it holds every limit there.
"""

import itertools
import math
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd
from scipy.optimize import Bounds, minimize

from awe_profiles.awe_unit import SOLVE_COLUMNS, TRACE, FlightError
from awe_profiles.casadi_tools import Buffered
from awe_profiles.soft_kite.air import Air
from awe_profiles.soft_kite.cycle import PumpingCycle, Settings, simulate
from awe_profiles.soft_kite.estimate import LOGARITHMIC, energy_weights, estimator
from awe_profiles.soft_kite.kite import SoftKite
from awe_profiles.soft_kite.state import InfeasibleError, coefficients
from awe_profiles.wind.profiles import Profiles

_AT_RATING = 1 - 1e-9
# From and to, as parts of the way between the least and the greatest length. A short stroke reels
# in before the kite has climbed far, and a long one from near the zenith: each has its own optimum.
_FAMILIES = (
    ((0, 0), (0.15, 0.15), (0.35, 0.35), (0.65, 0.65)),
    ((0, 0.2), (0, 0.45), (0.2, 0.55)),
    ((0, 0.85), (0.15, 0.9), (0.45, 0.9)),
)
_ELEVATIONS = 5
_RETRACTION_FACTORS = (1.3, 2.0)  # on the force of the wind on the depowered kite at rest
_REEL_SHARE = 0.22  # of the wind along the tether; less than a third, since reeling in takes time
_ITERATIONS, _TOLERANCE, _FEASIBLE = 30, 2e-5, -5e-4
# Added to every margin in turn, when the fine cycle breaks a limit between the coarse nodes.
_SAFETY_MARGINS = (0.0, 0.003, 0.008, 0.015)
_SHORTFALL, _NEGLIGIBLE = 0.02, 0.001  # of the estimated power, and of the machine's
_ROUNDS = 3  # of starts, if none has yet led to a cycle


def solve_group(kite: SoftKite, profiles: Profiles, traced: bool = False) -> pd.DataFrame:
    """Solve SOLVE_COLUMNS for each profile without a cut-out, and its `trace` if `traced`.

    Each is solved alone, so its results do not depend on its group. With no cycle, the powers and
    the period are 0 and the heights are the operating height; after a failure all are NaN.
    """
    rows = [_solve_profile(kite, profiles.take(row), traced) for row in range(len(profiles))]
    table = pd.DataFrame(rows, columns=[*SOLVE_COLUMNS, "trace"])
    return table.astype(dict.fromkeys(SOLVE_COLUMNS[:-1], float))


def _trace(cycle: PumpingCycle) -> pd.DataFrame:
    """Tabulate TRACE from the start of retraction.

    The steps are uneven, and two rows share the time of each change of phase. The trapezoidal mean
    of `power_kw` is the cycle's power, so it includes the loss in the store.
    """
    ground_m = cycle.length_m * np.cos(cycle.elevation_rad)
    return pd.DataFrame(
        {
            "time_s": cycle.time_s,
            "downwind_m": ground_m * np.cos(cycle.azimuth_rad),
            "across_m": ground_m * np.sin(cycle.azimuth_rad),
            "height_m": cycle.height_m,
            "tether_length_m": cycle.length_m,
            "tension_kn": cycle.tension_n / 1e3,
            "airspeed_m_per_s": cycle.airspeed_m_per_s,
            "mechanical_power_kw": cycle.mechanical_kw,
            "power_kw": cycle.electrical_kw(),
        }
    )[TRACE]


def _solve_profile(kite: SoftKite, profile: Profiles, traced: bool) -> dict[str, object]:
    try:
        cycle = best_cycle(kite, profile)
    except FlightError as error:
        return {"failure": str(error)}
    if cycle is None:
        heights_m = dict.fromkeys(("height_m", "top_height_m"), kite.operating_height_m)
        return {**dict.fromkeys(SOLVE_COLUMNS, 0.0), **heights_m, "failure": ""}
    power_kw, rated_kw = cycle.mean(cycle.electrical_kw()), kite.rated_power_kw
    return {
        "power_kw": rated_kw if power_kw >= _AT_RATING * rated_kw else power_kw,
        "height_m": cycle.mean(cycle.height_m),
        "top_height_m": float(cycle.height_m.max()),
        "period_s": cycle.period_s,
        "mechanical_power_kw": cycle.mean(cycle.mechanical_kw),
        "failure": "",
        "trace": _trace(cycle) if traced and power_kw > 0 else None,
    }


def best_cycle(kite: SoftKite, profile: Profiles) -> PumpingCycle | None:
    """Find the best cycle, or None if none yields. Raise FlightError if none is confirmed."""
    if not np.isfinite(profile.parameters()).all():
        raise FlightError("the wind profile has gaps")
    air = Air.of(kite, profile)
    search = _Search(kite, air)
    ranked = [search.rank(_starts(kite, air, family)) for family in _FAMILIES]
    found: list[tuple[float, np.ndarray]] = []
    for firsts in list(zip(*ranked, strict=False))[:_ROUNDS]:
        found = [result for start in firsts if (result := search.optimise(start))]
        if found:
            break
    found.sort(key=lambda result: -result[0])
    if not found or found[0][0] <= 0:
        return None
    # A cycle much worse than the estimate promised is a failure, not an answer.
    least_kw = (1 - _SHORTFALL) * found[0][0] - _NEGLIGIBLE * kite.machine_power_kw
    reason = ""
    for (power_kw, variables), margin in itertools.product(found, _SAFETY_MARGINS):
        if margin:
            power_kw, variables = search.optimise(variables, margin) or (-np.inf, variables)
        if power_kw < least_kw:
            continue
        try:
            cycle = simulate(kite, air, _settings(variables))
        except InfeasibleError as error:
            reason = str(error)
            continue
        if cycle.broken_limits():
            reason = f"it exceeds {cycle.broken_limits()[0]}"
        elif _objective_kw(cycle) < least_kw:
            reason = "it yields less than in coarse ones"
        else:
            return cycle if cycle.mean(cycle.mechanical_kw) > 0 else None
    if least_kw > 0:
        raise FlightError(f"the best cycle fails in fine steps: {reason}")
    return None


def _objective_kw(cycle: PumpingCycle) -> float:
    """Compute the objective as the estimate does, without curtailment."""
    gain, cost = energy_weights(cycle.kite)
    return cycle.mean(np.where(cycle.mechanical_kw > 0, gain, cost) * cycle.mechanical_kw)


class _Search:
    def __init__(self, kite: SoftKite, air: Air) -> None:
        self._values, self._slopes = map(Buffered, estimator(kite, air.band_m))
        self._air, self._least_kw = np.array(air.parameters), kite.machine_power_kw / 100
        tensions_n = (kite.min_tension_n, kite.max_tension_n)
        ranges = (
            tensions_n,
            tensions_n,
            kite.shortest_tether_m,
            (kite.shortest_tether_m[0] + kite.least_stroke_m, kite.tether_length_m),
            np.radians(kite.elevation_deg),
            (kite.min_power_setting, 1),
        )
        self._lowest, self._highest = map(_variables, zip(*ranges, strict=True))

    def values(self, variables: np.ndarray) -> np.ndarray:
        return self._values(variables, self._air)[0]

    def rank(self, candidates: Iterable[Settings]) -> np.ndarray:
        """Sort the candidates by power, less a penalty on broken margins."""
        points = np.array([*map(_variables, candidates)]).clip(self._lowest, self._highest)
        values = np.array([self.values(point) for point in points])
        broken = -values[:, 1:].min(axis=1).clip(max=0)
        with np.errstate(over="ignore", invalid="ignore"):  # a diverged guess then comes last
            merit = values[:, 0] - 2 * broken * np.maximum(np.abs(values[:, 0]), self._least_kw)
        return points[np.argsort(-merit, kind="stable")]

    def optimise(self, start: np.ndarray, margin: float = 0.0) -> tuple[float, np.ndarray] | None:
        """Run SQP and return its best feasible point, since kinks may keep it from settling."""
        scale_kw = max(abs(self.values(start)[0]), self._least_kw)
        values: dict[bytes, np.ndarray] = {}
        slopes: dict[bytes, np.ndarray] = {}

        def value(point: np.ndarray) -> np.ndarray:
            if (key := point.tobytes()) not in values:
                values[key] = self.values(point)
            return values[key]

        def slope(point: np.ndarray) -> np.ndarray:
            if (key := point.tobytes()) not in slopes:
                slopes[key] = self._slopes(point, self._air)[0].reshape(len(point), -1).T
            return slopes[key]

        minimize(
            lambda point: -value(point)[0] / scale_kw,
            start,
            jac=lambda point: -slope(point)[0] / scale_kw,
            method="SLSQP",
            bounds=Bounds(self._lowest, self._highest),
            constraints={
                "type": "ineq",
                "fun": lambda point: value(point)[1:] - margin,
                "jac": lambda point: slope(point)[1:],
            },
            options={"maxiter": _ITERATIONS, "ftol": _TOLERANCE},
        )
        feasible = [
            (float(result[0]), np.frombuffer(key).clip(self._lowest, self._highest))
            for key, result in values.items()
            if np.isfinite(result).all() and result[1:].min() >= margin + _FEASIBLE
        ]
        return max(feasible, key=lambda result: result[0], default=None)


def _variables(settings: tuple[float, ...]) -> np.ndarray:
    return np.array([*np.log(settings[:LOGARITHMIC]), *settings[LOGARITHMIC:]])


def _settings(variables: np.ndarray) -> Settings:
    return Settings(*np.exp(variables[:LOGARITHMIC]).tolist(), *variables[LOGARITHMIC:].tolist())


def _starts(kite: SoftKite, air: Air, family: Iterable[tuple[float, float]]) -> Iterator[Settings]:
    """Yield settings for a grid of strokes and elevations, with a massless kite's tensions."""
    least_m, stroke_m = kite.shortest_tether_m[0], kite.least_stroke_m
    room_m = kite.useful_length_m - least_m - stroke_m
    elevations_rad = np.radians(np.linspace(*kite.elevation_deg, _ELEVATIONS)).tolist()
    for (low, high), elevation_rad in itertools.product(family, elevations_rad):
        shortest_m = min(least_m + low * room_m, kite.shortest_tether_m[1])
        longest_m = least_m + stroke_m + high * room_m
        yield from _guesses(kite, air, shortest_m, longest_m, elevation_rad)


def _guesses(
    kite: SoftKite, air: Air, shortest_m: float, longest_m: float, elevation_rad: float
) -> list[Settings]:
    length_m = (shortest_m + longest_m) / 2
    height_m = length_m * math.sin(elevation_rad)
    wind = air.speed_m_per_s(height_m)
    along = wind * math.cos(elevation_rad) * math.cos(math.radians(kite.traction_azimuth_deg))
    half_mass_kg_per_m = air.density_kg_per_m3(height_m) / 2 * kite.projected_area_m2
    reel = min(_REEL_SHARE * along, 0.8 * kite.max_reel_speed_m_per_s)
    most_n = min(kite.max_tension_n, 1e3 * kite.machine_power_kw / reel)

    # The wing is depowered until the winch can hold it.
    for power_setting in np.linspace(1, kite.min_power_setting, 11).tolist():
        lift, drag = coefficients(kite, length_m, power_setting)
        pull = half_mass_kg_per_m * math.hypot(lift, drag) * (1 + (lift / drag) ** 2)
        traction_n = min(pull * (along - reel) ** 2, most_n)
        if traction_n * (along - math.sqrt(traction_n / pull)) <= 900 * kite.machine_power_kw:
            break
    resting_n = half_mass_kg_per_m * math.hypot(*coefficients(kite, length_m, 0))
    resting_n *= air.speed_m_per_s(length_m) ** 2
    traction_n = max(traction_n, 1.5 * kite.min_tension_n)
    return [
        Settings(traction_n, retraction_n, shortest_m, longest_m, elevation_rad, power_setting)
        for retraction_n in dict.fromkeys(
            max(min(factor * resting_n, 0.7 * traction_n), kite.min_tension_n)
            for factor in _RETRACTION_FACTORS
        )
    ]
