"""What all kinds of airborne unit share, and the columns in which their cycles are reported."""

import hashlib
import json
from abc import abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from awe_profiles.validated import Positive, Unit
from awe_profiles.wind.profiles import Profiles, fit_profiles

if TYPE_CHECKING:
    import xarray as xr

# A feasible cycle this close to the rating counts as rated. The optimum is not unique there, and a
# solver would wander for hundreds of iterations.
RATED_FRACTION = 0.999
# A cycle's mean electrical power, its mean and its greatest height, and its period.
CYCLE_COLUMNS = ["power_kw", "height_m", "top_height_m", "period_s"]
# A solve adds the power before losses, and the reason why there is no cycle (empty on success).
SOLVE_COLUMNS = [*CYCLE_COLUMNS, "mechanical_power_kw", "failure"]
# The time series of one cycle, from its start to its end. `power_kw` is electrical.
TRACE = [
    "time_s",
    "downwind_m",
    "across_m",
    "height_m",
    "tether_length_m",
    "tension_kn",
    "airspeed_m_per_s",
    "mechanical_power_kw",
    "power_kw",
]

ShiftedPower = Callable[[float], np.ndarray]  # in kW, by a change of the wind in m/s


class FlightError(RuntimeError):
    """No optimal cycle was found."""


class AweUnit(Unit):
    """An airborne unit, whose mean electrical power over a cycle never exceeds its rating."""

    is_solved: ClassVar[bool] = True  # whether its power needs flight solves, and a surrogate
    generates_on_board: ClassVar[bool] = False
    default_training_minutes: ClassVar[float] = 10.0  # the time limit of its surrogate's solves
    # Whether the surrogate's inputs change so slowly with the wind that it may interpolate them.
    has_smooth_features: ClassVar[bool] = False

    # Rated orbits are not unique, so their height cannot decide a cut-out.
    operating_height_m: Positive = 200.0
    """The height at which the cut-out and the wind's direction are judged."""

    @property
    @abstractmethod
    def height_band_m(self) -> tuple[float, float]:
        """Return the lowest and the highest height at which the wind matters."""

    @property
    @abstractmethod
    def effective_cut_out_m_per_s(self) -> float:
        """Return the wind speed at operating height above which the unit lands."""

    @property
    def wing_area_m2(self) -> float:
        """Return the area of the wing. Every kind that `is_solved` has one."""
        raise NotImplementedError

    def fit(self, wind: "xr.Dataset") -> Profiles:
        """Fit profiles to a wind dataset, over the heights that this unit can reach."""
        return fit_profiles(wind, self.height_band_m, self.operating_height_m)

    def changes_for_rating(self, ratio: float) -> dict[str, float]:
        """Return the other parameters, by dotted key, that change with a rating `ratio` times this.

        A pumping unit is rated by the mean of its cycle, so its machine grows in proportion.
        """
        return {}

    def fingerprint(self) -> str:
        """Hash the physics alone, so that a new note or a new optional key changes nothing."""
        physics = self.model_dump(
            exclude={"format", "source", "assumptions"}, exclude_defaults=True
        )
        return hashlib.sha256(json.dumps(physics, sort_keys=True).encode()).hexdigest()[:16]
