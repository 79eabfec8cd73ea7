"""One quasi-steady state of a kite with mass on a straight tether (van der Vlugt et al. 2019).

The air must bear the tension and the weight, which fixes its force (F_r, F_theta) and so the
airspeed U. The part of that force along the apparent wind must be the drag. With all speeds over
the wind's, f the reel speed, lambda the tangential one, and b, w and a the parts of the wind along
the tether, towards lower elevation and along the course chi, the two conditions have the solution

    p = (F_a U C_D / C_R - F_theta w) / F_r      s = F_theta cos(chi) / F_r      B = a - p s
    lambda = (B + sqrt(B² - (1 + s²)(p² + 1 - b² - U²))) / (1 + s²)      f = b - p - s lambda

With self-induction, the force on the ring of area A that traction sweeps slows the air along the
tether by u = F_r / (2 rho A V), where V is the speed of the air past that ring (Glauert's momentum
theory). The kite needs the same apparent wind for the same force, so it reels out slower by u.
"""

import math
from typing import NamedTuple

from awe_profiles.awe_unit import FlightError
from awe_profiles.soft_kite.air import Air, Number
from awe_profiles.soft_kite.kite import SoftKite

_TINY = 1e-9


class InfeasibleError(FlightError):
    """The kite cannot fly this state or this cycle."""


class Steering(NamedTuple):
    azimuth_rad: float
    course_rad: float  # 0 dives, pi climbs
    power_setting: Number  # 0 depowered, 1 powered
    is_crosswind: bool = False  # whether the kite passes through the same air again and again


CLIMBING = Steering(0.0, math.pi, 0.0)


def diving(power_setting: Number) -> Steering:
    return Steering(0.0, 0.0, power_setting)


def crosswind(kite: SoftKite, power_setting: Number) -> Steering:
    """Return the steering of one mean state, which stands for the figure of eight."""
    angles_deg = (kite.traction_azimuth_deg, kite.traction_course_deg)
    azimuth_rad, course_rad = map(math.radians, angles_deg)
    return Steering(azimuth_rad, course_rad, power_setting, is_crosswind=True)


def coefficients(kite: SoftKite, length_m: Number, power_setting: Number) -> tuple[Number, Number]:
    """Return the lift and drag coefficients, with a quarter of the tether's drag area."""
    on, off = power_setting, 1 - power_setting
    tether_m2 = kite.tether_drag_coefficient * kite.tether_diameter_m / 4 * length_m
    drag = on * kite.powered_drag_coefficient + off * kite.depowered_drag_coefficient
    lift = on * kite.powered_lift_coefficient + off * kite.depowered_lift_coefficient
    return lift, drag + tether_m2 / kite.projected_area_m2


class State(NamedTuple):
    tension_n: Number  # at the ground
    reel_m_per_s: Number  # outwards
    tangential_m_per_s: Number  # along the course
    airspeed_m_per_s: Number
    # The state exists only if these three are positive.
    radial_airspeed_m_per_s: Number
    discriminant: Number
    tautness: Number


class Place:
    """A kite's position and steering: all of a state that does not depend on the tension."""

    def __init__(
        self, kite: SoftKite, air: Air, length_m: Number, elevation_rad: Number, steering: Steering
    ) -> None:
        self.kite, self.maths = kite, air.maths
        sine, cosine = air.maths.sin(elevation_rad), air.maths.cos(elevation_rad)
        self.height_m = length_m * sine
        self.wind_m_per_s = air.speed_m_per_s(self.height_m)

        lift, drag = coefficients(kite, length_m, steering.power_setting)
        resultant = (lift * lift + drag * drag) ** 0.5
        self._density_kg_per_m3 = air.density_kg_per_m3(self.height_m)
        self._slows_its_wind = kite.self_induction and steering.is_crosswind
        pressure_pa = self._density_kg_per_m3 / 2 * self.wind_m_per_s**2
        self._drag_share = drag / resultant
        self._wind_force_n = pressure_pa * kite.projected_area_m2 * resultant

        kite_n = kite.gravity_m_per_s2 * kite.mass_kg
        tether_n = kite.gravity_m_per_s2 * kite.tether_kg_per_m * length_m
        self._sag_n = tether_n / 2 * cosine
        self._radial_weight_n = (kite_n + tether_n) * sine
        self._polar_n = -(kite_n + tether_n / 2) * cosine

        azimuth_rad, course_rad = steering.azimuth_rad, steering.course_rad
        self._dive = math.cos(course_rad)
        self._radial, self._polar = cosine * math.cos(azimuth_rad), sine * math.cos(azimuth_rad)
        self._along = self._polar * self._dive - math.sin(azimuth_rad) * math.sin(course_rad)

    def continued(self, tension_n: Number) -> State:
        """Compute the state for a search, with finite values even where it does not exist."""
        fmax, wind = self.maths.fmax, self.wind_m_per_s
        tautness = 1 - (self._sag_n / tension_n) ** 2
        radial_n = fmax(tension_n * fmax(tautness, _TINY) ** 0.5 + self._radial_weight_n, _TINY)
        force_n = (radial_n**2 + self._polar_n**2) ** 0.5
        airspeed = (force_n / self._wind_force_n) ** 0.5
        offset = (force_n * airspeed * self._drag_share - self._polar_n * self._polar) / radial_n
        slope = self._polar_n * self._dive / radial_n
        half, square = self._along - offset * slope, 1 + slope**2
        discriminant = half**2 - square * (offset**2 + 1 - self._radial**2 - airspeed**2)
        tangential = (half + fmax(discriminant, _TINY) ** 0.5) / square
        radial = offset + slope * tangential
        reel_m_per_s = wind * (self._radial - radial)
        if self._slows_its_wind:
            passing_m_per_s = wind * (radial**2 + 1 - self._radial**2) ** 0.5
            flow_kg_per_s = self._density_kg_per_m3 * self.kite.swept_area_m2 * passing_m_per_s
            reel_m_per_s -= radial_n / (2 * flow_kg_per_s)
        return State(
            tension_n,
            reel_m_per_s,
            wind * tangential,
            wind * airspeed,
            wind * radial,
            discriminant / airspeed**2,
            tautness,
        )

    def state(self, tension_n: float) -> State:
        """Compute the state at this tension, or raise an InfeasibleError that says why not."""
        if self.height_m < self.kite.min_height_m:
            raise InfeasibleError(f"the kite is below {self.kite.min_height_m:g} m")
        if tension_n <= abs(self._sag_n):
            raise InfeasibleError("the tension does not bear the tether's own weight")
        state = self.continued(tension_n)
        if state.discriminant < 0:
            raise InfeasibleError("no speed along the course balances weight, wind and tension")
        if state.radial_airspeed_m_per_s <= 0:
            raise InfeasibleError("the tether would pay out faster than the wind along it")
        return state

    def reel_limit_m_per_s(self, tension_n: Number) -> Number:
        """Return the winch's highest speed at this tension, by its speed and power limits."""
        kite = self.kite
        return self.maths.fmin(kite.max_reel_speed_m_per_s, 1e3 * kite.machine_power_kw / tension_n)
