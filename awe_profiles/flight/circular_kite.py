"""A pumping kite in quasi-steady flight on a circular path, without gravity or tether drag.

After Costa (2023). On the path, beta = beta0 + alpha sin s and phi = alpha cos s. With the glide
ratio G, the wind v and the reeling factor f = v_out / v:

    b = cos beta cos phi            a = -sin beta cos phi cos s + sin phi sin s
    apparent wind / v     (b - f) sqrt(1 + G²)
    tangential speed / v  lambda = a + sqrt(a² + b² - 1 + G² (b - f)²)
    roll                  sin psi = m v_kite² / (rho A c_L v_a² r sin(alpha) / 2)
    tether force          rho A v_a² sqrt((c_L cos psi)² + c_D²) / 2
    reel-in power         rho A c_D v_in (v_in² + 2 v_in v cos beta_in + v²) / 2
"""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from awe_profiles.validated import Efficiency, NonNegative, Positive, Unit
from awe_profiles.wind.series import STANDARD_AIR_DENSITY_KG_PER_M3

Angle = Annotated[float, Field(gt=0, le=90)]
_HALF_DENSITY = STANDARD_AIR_DENSITY_KG_PER_M3 / 2
_PHASES_RAD = np.linspace(0, 2 * np.pi, 16, endpoint=False)
_STROKE_NODES, _STROKE_WEIGHTS = np.polynomial.legendre.leggauss(6)
_FACTORS, _GRID, _ZOOMS = 48, np.linspace(0, 1, 7), 8


@dataclass(frozen=True)
class PumpingCycle:
    """Cycles, as arrays of the shape of the speeds that they were computed for."""

    tension_n: np.ndarray  # the mean while reeling out
    generated_kw: np.ndarray
    drawn_kw: np.ndarray
    out_s: np.ndarray
    pause_s: float
    in_s: np.ndarray

    @property
    def period_s(self) -> np.ndarray:
        return self.out_s + self.pause_s + self.in_s

    @property
    def power_kw(self) -> np.ndarray:
        return (self.generated_kw * self.out_s - self.drawn_kw * self.in_s) / self.period_s


class CircularKite(Unit):
    """A kite that is rated by its generator, and meets the wind at its mean flight height."""

    kind: Literal["circular"]
    """A quasi-steady pumping kite on a circular path. Its rating is its generator's, which its mean
    power never reaches."""
    wing: Literal["soft", "rigid"] = "rigid"
    """The kind of wing, for its costs."""
    area_m2: Positive
    """The wing's area."""
    span_m: Positive
    """The wing's span."""
    mass_kg: Positive
    """The wing's mass."""
    lift_coefficient: Positive
    """The wing's lift."""
    drag_coefficient: Positive
    """The wing's drag."""
    elevation_deg: Angle
    """The elevation of the path's centre."""
    path_radius_deg: Annotated[float, Field(gt=0, le=45)]
    """The path's angular radius."""
    tether_length_m: Positive
    """The greatest length."""
    shortest_tether_m: Positive
    """The least length."""
    tether_diameter_m: Annotated[float, Field(gt=0, le=0.5)]
    """The tether's diameter."""
    max_tension_kn: Positive
    """The greatest tension."""
    max_reel_in_m_per_s: Positive
    """The greatest speed of reeling in."""
    transition_s: NonNegative = 5.0
    """The pause in each cycle."""
    reel_in_elevation_deg: Angle | None = None
    """By default that of the path's top. A steeper one leaves the envelope, and so needs grouped
    phases."""
    reel_out_efficiency: Efficiency = 1.0
    """The efficiency while reeling out."""
    reel_in_efficiency: Efficiency = 1.0
    """The efficiency while reeling in."""
    cut_in_m_per_s: Positive
    """The least wind at the mean height of flight."""
    cut_out_m_per_s: Annotated[float, Field(gt=0, le=40)]
    """The greatest wind there."""
    max_roll_deg: Angle = 30.0
    """The greatest roll on the path."""
    min_elevation_deg: Angle = 10.0
    """The least elevation on the path."""
    max_elevation_deg: Angle = 90.0
    """The greatest elevation on the path."""
    max_height_m: Positive | None = None
    """The greatest height on the path."""
    least_stroke_m: Positive = 1.0
    """The least length that a cycle reels out."""

    @property
    def mean_length_m(self) -> float:
        return (self.shortest_tether_m + self.tether_length_m) / 2

    @property
    def top_elevation_deg(self) -> float:
        return self.elevation_deg + self.path_radius_deg

    def faults(self) -> dict[str, float]:
        """List what keeps this design from flying, each with its rough relative size."""
        top_m = self.tether_length_m * np.sin(np.radians(min(self.top_elevation_deg, 90)))
        lowest_deg = self.elevation_deg - self.path_radius_deg
        top_deg, cut_in = self.top_elevation_deg, self.cut_in_m_per_s
        missing_m = self.least_stroke_m - (self.tether_length_m - self.shortest_tether_m)
        excess = {
            "the path dips below min_elevation_deg": (self.min_elevation_deg - lowest_deg) / 90,
            "the path rises above max_elevation_deg": (top_deg - self.max_elevation_deg) / 90,
            "the path rises above max_height_m": top_m / (self.max_height_m or np.inf) - 1,
            "the stroke is below least_stroke_m": missing_m / self.tether_length_m,
            "cut_in_m_per_s is not below cut_out_m_per_s": cut_in + 0.1 - self.cut_out_m_per_s,
            "the kite cannot fly round its path in any wind": 1e-3 - self._highest_factor(),
        }
        faults = {fault: float(amount) for fault, amount in excess.items() if amount > 1e-12}
        if not faults and (amount := np.sort(self._roll_excess()[1])[1]) > 0:
            return {"the turn needs more than max_roll_deg": float(amount)}
        return faults

    def state(
        self, factor: ArrayLike, length_m: ArrayLike, phase_rad: ArrayLike
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return lambda, sin psi and the tether force over v². The arguments broadcast."""
        lift, drag = self.lift_coefficient, self.drag_coefficient
        a, b = self._geometry(np.asarray(phase_rad))
        radial = b - factor
        tangential = a + np.sqrt(a**2 + b**2 - 1 + (lift / drag * radial) ** 2)
        pressure = _HALF_DENSITY * self.area_m2 * radial**2 * (1 + (lift / drag) ** 2)
        radius_m = np.multiply(length_m, np.sin(np.radians(self.path_radius_deg)))
        roll = self.mass_kg * (np.square(factor) + tangential**2) / (pressure * lift * radius_m)
        # A roll beyond 1 is no flight; `best_cycles` keeps to the factors that have none.
        return tangential, roll, pressure * np.sqrt(lift**2 * (1 - roll**2).clip(0) + drag**2)

    def mean_tension_factor(self, factor: np.ndarray) -> np.ndarray:
        """Average the tether force over v² round the path and along the stroke."""
        lengths_m = self.mean_length_m + (self.tether_length_m - self.mean_length_m) * _STROKE_NODES
        force = self.state(factor[..., None, None], lengths_m[:, None], _PHASES_RAD)[2]
        return force.mean(axis=-1) @ _STROKE_WEIGHTS / 2

    def cycle(
        self,
        wind: np.ndarray,
        reel_out: np.ndarray,
        reel_in: np.ndarray,
        tension_factor: np.ndarray,
    ) -> PumpingCycle:
        """Compute the cycle at these speeds in m/s. The limit on force stands for depowering."""
        stroke_m = self.tether_length_m - self.shortest_tether_m
        tension_n = np.minimum(tension_factor * wind**2, 1e3 * self.max_tension_kn)
        cosine = np.cos(np.radians(self.reel_in_elevation_deg or self.top_elevation_deg))
        airspeed_squared = reel_in**2 + 2 * reel_in * wind * cosine + wind**2
        drag_n = _HALF_DENSITY * self.area_m2 * self.drag_coefficient * airspeed_squared
        return PumpingCycle(
            tension_n,
            np.minimum(self.reel_out_efficiency * tension_n * reel_out / 1e3, self.rated_power_kw),
            drag_n * reel_in / self.reel_in_efficiency / 1e3,
            stroke_m / reel_out,
            self.transition_s,
            stroke_m / reel_in,
        )

    def best_cycles(self, wind_m_per_s: np.ndarray) -> PumpingCycle:
        """Find the two reeling speeds of most power, on successively finer grids."""
        factors, excess = self._roll_excess()
        first = int(np.argmax(excess <= 0))
        factors = factors[first : first + int(np.argmax(np.append(excess[first:], 1) > 0))]
        # The root of the force is nearly linear in the factor, so it interpolates well.
        roots = np.sqrt(self.mean_tension_factor(factors))

        def cycle_at(wind: np.ndarray, factor: np.ndarray, reel_in: np.ndarray) -> PumpingCycle:
            return self.cycle(wind, factor * wind, reel_in, np.interp(factor, factors, roots) ** 2)

        limits = np.array([factors[[0, -1]], np.array([0.01, 1]) * self.max_reel_in_m_per_s])
        low, high = np.repeat(limits.T[..., None], len(wind_m_per_s), axis=-1)
        for _ in range(_ZOOMS):
            factor, reel_in = low[..., None] + (high - low)[..., None] * _GRID
            cycles = cycle_at(wind_m_per_s[:, None, None], factor[..., None], reel_in[:, None])
            places = np.divmod(cycles.power_kw.reshape(len(factor), -1).argmax(axis=1), len(_GRID))
            best, step = low + (high - low) * _GRID[np.array(places)], (high - low) * _GRID[1]
            low = np.maximum(best - step, limits[:, :1])
            high = np.minimum(best + step, limits[:, 1:])
        return cycle_at(wind_m_per_s, *best)

    def _geometry(self, phase_rad: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        radius_rad = np.radians(self.path_radius_deg)
        elevation = np.radians(self.elevation_deg) + radius_rad * np.sin(phase_rad)
        azimuth = radius_rad * np.cos(phase_rad)
        polar = np.sin(elevation) * np.cos(azimuth) * np.cos(phase_rad)
        return np.sin(azimuth) * np.sin(phase_rad) - polar, np.cos(elevation) * np.cos(azimuth)

    def _highest_factor(self) -> float:
        """Return the reeling factor above which the kite cannot fly every course."""
        b = self._geometry(_PHASES_RAD)[1]
        return float(np.min(b - np.sqrt(1 - b**2) * self.drag_coefficient / self.lift_coefficient))

    def _roll_excess(self) -> tuple[np.ndarray, np.ndarray]:
        """Return reeling factors, and how far sin psi exceeds its limit on the shortest tether."""
        factors = self._highest_factor() * np.linspace(0.002, 0.998, _FACTORS)
        roll = self.state(factors[:, None], self.shortest_tether_m, _PHASES_RAD)[1]
        return factors, roll.max(axis=1) - np.sin(np.radians(self.max_roll_deg))
