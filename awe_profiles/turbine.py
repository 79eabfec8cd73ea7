"""An ordinary wind turbine: a tabulated power curve, or the rotor model of Malz et al. (2022)."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from awe_profiles.validated import Efficiency, NonNegative, Positive, Unit, Validated
from awe_profiles.wind.series import STANDARD_AIR_DENSITY_KG_PER_M3

_PowerCoefficient = Annotated[float, Field(gt=0, le=16 / 27)]


class Rotor(Validated):
    """A rotor with the power P = efficiency cp(v) rho A v³ / 2, up to the rating.

    cp falls linearly from its highest to its lowest value between 2 m/s below and 7 m/s above the
    speed at which a lossless rotor with the highest cp would reach the rating.
    """

    diameter_m: Positive
    """The rotor's diameter."""
    cut_in_m_per_s: Positive = 3.0
    """Below this wind, it stands still."""
    efficiency: Efficiency = 0.885
    """The part of the rotor's power that is delivered."""
    highest_power_coefficient: _PowerCoefficient = 0.45
    """It holds up to 2 m/s below the speed at which a lossless rotor would reach the rating."""
    lowest_power_coefficient: _PowerCoefficient = 0.18
    """It holds from 7 m/s above that speed. Between the two, the coefficient is linear."""

    def power_kw(self, speed_m_per_s: np.ndarray, rated_power_kw: float) -> np.ndarray:
        wind_kw_per_cubed_speed = STANDARD_AIR_DENSITY_KG_PER_M3 * np.pi * self.diameter_m**2 / 8e3
        coefficients = (self.highest_power_coefficient, self.lowest_power_coefficient)
        rated_speed = np.cbrt(rated_power_kw / (wind_kw_per_cubed_speed * coefficients[0]))
        coefficient = np.interp(speed_m_per_s, (rated_speed - 2, rated_speed + 7), coefficients)
        power_kw = self.efficiency * coefficient * wind_kw_per_cubed_speed * speed_m_per_s**3
        return np.where(speed_m_per_s < self.cut_in_m_per_s, 0, power_kw.clip(max=rated_power_kw))


class Turbine(Unit):
    """A turbine with either a `rotor`, or a `power_curve` of [m/s, kW] in standard air.

    In a farm, one with a power curve needs `diameter_m` too. `thrust_curve` is of [m/s, C_T].
    """

    hub_height_m: Positive
    """The height at which it meets the wind."""
    cut_out_m_per_s: Positive = 25.0
    """Above this wind, it stops."""
    rotor: Rotor | None = None
    """In place of `power_curve`, the rotor of Malz et al. (2022)."""
    power_curve: tuple[tuple[NonNegative, NonNegative], ...] | None = None
    """Pairs of `[m/s, kW]` in standard air. The last power holds up to the cut-out."""
    diameter_m: Positive | None = None
    """The rotor's diameter, which a farm needs beside a `power_curve`."""
    thrust_curve: tuple[tuple[NonNegative, Annotated[float, Field(ge=0, lt=1)]], ...] | None = None
    """Pairs of `[m/s, C_T]` for a farm; by default those of an ideal rotor of equal power."""

    @model_validator(mode="after")
    def _has_one_curve(self) -> Self:
        if (self.rotor is None) == (self.power_curve is None):
            raise ValueError("give either rotor or power_curve")
        if self.rotor is not None and self.diameter_m is not None:
            raise ValueError("the rotor has the diameter already; remove diameter_m")
        for key, curve in (("power_curve", self.power_curve), ("thrust_curve", self.thrust_curve)):
            if curve is not None and (len(curve) < 2 or np.any(np.diff(curve, axis=0)[:, 0] <= 0)):
                raise ValueError(f"{key} needs two or more [m/s, value] pairs, by rising speed")
        if self.power_curve is not None:
            powers_kw = np.transpose(self.power_curve)[1]
            if not 0.9 <= powers_kw.max() / self.rated_power_kw <= 1:
                raise ValueError(
                    f"power_curve peaks at {powers_kw.max():g} but rated_power_kw is "
                    f"{self.rated_power_kw:g}; give both in kW, with the rating at the peak"
                )
        return self

    def power_kw(self, speed_m_per_s: np.ndarray) -> np.ndarray:
        """Return the power in standard air, without a cut-out: a table's last power holds."""
        if self.rotor is not None:
            return self.rotor.power_kw(speed_m_per_s, self.rated_power_kw)
        speeds, powers_kw = np.transpose(self.power_curve or ())
        return np.interp(speed_m_per_s, speeds, powers_kw, left=0)
