"""An airborne unit that is known only by its power curve, or by one for each shape of profile."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from awe_profiles.awe_unit import AweUnit, ShiftedPower
from awe_profiles.validated import Efficiency, NonNegative, Positive, Validated
from awe_profiles.wind.profiles import Profiles
from awe_profiles.wind.series import density_factor
from awe_profiles.wind.vertical import speed_at

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

PHASES = ("reel_out_power_kw", "reel_in_power_kw", "reel_out_s", "reel_in_s")
OPTIONAL_COLUMNS = ("period_s", "tension_kn", "thrust_kn", *PHASES)

_ROUNDING_M_PER_S = 1e-6  # a wind at exactly the first or the last speed is on the curve
_COMPARED_HEIGHTS = 16


class Shape(Validated):
    """A wind profile's two components, as multiples of the speed at operating height."""

    heights_m: tuple[NonNegative, ...]
    along: tuple[float, ...]
    cross: tuple[float, ...]

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        if not 0 < len(self.heights_m) == len(self.along) == len(self.cross):
            raise ValueError("a wind profile needs one value of each component for each height")
        if np.any(np.diff(self.heights_m) <= 0):
            raise ValueError("the heights of a wind profile must rise; sort them")
        return self

    def at(self, heights_m: np.ndarray | float) -> np.ndarray:
        """Interpolate the profile, as complex numbers along + i cross."""
        wind = np.array(self.along) + 1j * np.array(self.cross)
        return np.interp(heights_m, self.heights_m, wind)


class Curve(Validated):
    """A table by wind speed in standard air. Power and forces are means over a cycle."""

    speeds_m_per_s: tuple[NonNegative, ...]
    power_kw: tuple[float, ...]
    period_s: tuple[NonNegative, ...] | None = None
    tension_kn: tuple[NonNegative, ...] | None = None
    thrust_kn: tuple[NonNegative, ...] | None = None  # along the wind
    reel_out_power_kw: tuple[float, ...] | None = None
    reel_in_power_kw: tuple[float, ...] | None = None  # drawn, whatever its sign
    reel_out_s: tuple[NonNegative, ...] | None = None
    reel_in_s: tuple[NonNegative, ...] | None = None
    shape: Shape | None = None

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        count = len(self.speeds_m_per_s)
        if count < 2 or np.any(np.diff(self.speeds_m_per_s) <= 0):
            raise ValueError("a curve needs two or more speeds, rising and each given once")
        for name in ("power_kw", *OPTIONAL_COLUMNS):
            if (values := getattr(self, name)) is not None and len(values) != count:
                raise ValueError(f"{name} has {len(values)} values; give one for each of {count}")
        if max(self.power_kw) <= 0:
            raise ValueError("the power is never above 0; give generated power as positive")
        return self

    @property
    def running_m_per_s(self) -> np.ndarray:
        """Return the speeds at which there is power."""
        return np.array(self.speeds_m_per_s)[np.array(self.power_kw) > 0]

    def power_at(self, speed_m_per_s: np.ndarray, cut_out_m_per_s: float) -> np.ndarray:
        """Interpolate the power in kW. The last power holds over zeros that mark the cut-out."""
        speeds, power_kw = np.array(self.speeds_m_per_s), np.array(self.power_kw)
        used = (speeds <= self.running_m_per_s[-1]) | (speeds < cut_out_m_per_s)
        between_kw = np.interp(speed_m_per_s, speeds[used], power_kw[used]).clip(0)
        return np.where(speed_m_per_s < speeds[0] - _ROUNDING_M_PER_S, 0.0, between_kw)

    def read(self, name: str, speed_m_per_s: np.ndarray | float) -> np.ndarray:
        """Interpolate an optional column between the points with power, where the unit flies."""
        values = np.array(getattr(self, name))[np.array(self.power_kw) > 0]
        return np.interp(speed_m_per_s, self.running_m_per_s, values)


class PowerCurve(AweUnit):
    """A unit given by its mean electrical cycle power over the wind at operating height."""

    is_solved: ClassVar[bool] = False

    kind: Literal["curve"]
    operating_height_m: Positive  # a default would misplace a curve without a warning
    curves: Annotated[tuple[Curve, ...], Field(min_length=1)]
    cut_out_m_per_s: Positive | None = None
    # For the report. A simulated curve is its maker's, of a unit that has flown.
    evidence: Literal["measured", "simulated", "idealised"] | None = None
    rating_is_generator: bool = False
    area_m2: Positive | None = None
    mass_kg: Positive | None = None
    # For a farm.
    tether_length_m: Positive | None = None  # the greatest
    mean_tether_length_m: Positive | None = None
    elevation_deg: Annotated[float, Field(gt=0, lt=90)] | None = None
    path_radius_deg: Annotated[float, Field(gt=0, le=45)] | None = None
    span_m: Positive | None = None
    extraction_efficiency: Efficiency = 1 / 6  # power over thrust times wind speed

    @model_validator(mode="before")
    @classmethod
    def _has_no_ceiling(cls, keys: Any) -> Any:
        if isinstance(keys, dict) and keys.get("max_height_m") is not None:
            raise ValueError(
                "max_height_m cannot be held by a power curve, whose flight is not known; remove "
                "it and give the curve of a flight below that height, or use a wing that is solved"
            )
        return keys

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if not 0.005 < self.peak_kw / self.rated_power_kw <= 1.001:
            raise ValueError(
                f"the curve peaks at {self.peak_kw:g} kW but rated_power_kw is "
                f"{self.rated_power_kw:g}; check the units; the rating must not be below the peak"
            )
        cut_out = self.effective_cut_out_m_per_s
        if cut_out <= min(curve.running_m_per_s[0] for curve in self.curves):
            raise ValueError(
                f"there is no power below the cut-out of {cut_out:g} m/s; give more "
                "speeds with power, or a higher cut_out_m_per_s"
            )
        if len(self.curves) > 1 and not all(curve.shape for curve in self.curves):
            raise ValueError("each of several curves needs the shape of its wind profile; add it")
        for shape in filter(None, (curve.shape for curve in self.curves)):
            if abs((ratio := abs(shape.at(self.operating_height_m))) - 1) > 0.02:
                raise ValueError(
                    f"a wind profile is {ratio:.3g}, not 1, at {self.operating_height_m:g} m, "
                    "where the speeds are said to be; correct that height or the profile"
                )
        if (self.mean_tether_length_m or 0) > (self.tether_length_m or np.inf):
            raise ValueError(
                f"tether_length_m is below the mean length of {self.mean_tether_length_m:g} m; "
                "give the greatest length"
            )
        return self

    @property
    def peak_kw(self) -> float:
        return max(max(curve.power_kw) for curve in self.curves)

    @property
    def height_band_m(self) -> tuple[float, float]:
        return self.operating_height_m / 2, 2 * self.operating_height_m

    @property
    def effective_cut_out_m_per_s(self) -> float:
        last_m_per_s = max(float(curve.running_m_per_s[-1]) for curve in self.curves)
        return self.cut_out_m_per_s or last_m_per_s

    def fit(self, wind: "xr.Dataset") -> Profiles:
        """Fit profiles, scaled to the data's exact speed at the operating height."""
        profiles = super().fit(wind)
        wanted = (speed_at(wind, self.operating_height_m) - _ROUNDING_M_PER_S / 1e3).clip(0)
        scale = wanted[:, None] / np.abs(profiles.at(self.operating_height_m)).clip(1e-9)
        along, cross = scale * profiles.along_m_per_s, scale * profiles.cross_m_per_s
        return replace(profiles, along_m_per_s=along, cross_m_per_s=cross)

    def nearest(self, profiles: Profiles) -> np.ndarray:
        """Find for each profile the curve whose shape differs least in mean square."""
        shapes = [curve.shape for curve in self.curves if curve.shape]
        if len(shapes) < 2:
            return np.zeros(len(profiles), int)
        bottom_m = max(shape.heights_m[0] for shape in shapes)
        top_m = min(shape.heights_m[-1] for shape in shapes)
        bottom_m, top_m = np.clip([bottom_m, top_m], *self.height_band_m)
        heights_m = np.linspace(bottom_m, top_m, _COMPARED_HEIGHTS)
        reference = profiles.at(operating_m := self.operating_height_m)
        seen = profiles.at(heights_m) / np.where(reference == 0, 1, reference)
        known = np.array([shape.at(heights_m) / shape.at(operating_m) for shape in shapes])
        # Fitted profiles are mirrored into one sense of veer, so each shape stands for both.
        distances = [
            np.sum(np.abs(known) ** 2, axis=1) - 2 * (seen @ mirrored.T).real
            for mirrored in (known, known.conj())
        ]
        return np.minimum(*distances).argmin(axis=1)

    def power_kw(self, profiles: Profiles) -> np.ndarray:
        """Return the power without a cut-out, which is 0 where the unit is landed."""
        speed = self._standard_speed_m_per_s(profiles)
        by_curve = np.array(
            [curve.power_at(speed, self.effective_cut_out_m_per_s) for curve in self.curves]
        )
        return by_curve[self.nearest(profiles), np.arange(len(speed))].clip(0, self.rated_power_kw)

    def shifted_power_kw(self, profiles: Profiles, reach_m_per_s: float) -> ShiftedPower:
        """Return the power in kW as a function of a change of wind, as a surrogate does."""
        return lambda change_m_per_s: self.power_kw(profiles.shifted(change_m_per_s))

    def period_s(self, profiles: Profiles) -> np.ndarray:
        """Interpolate the period of a cycle, which is 0 where the curve gives none."""
        speed, nearest = self._standard_speed_m_per_s(profiles), self.nearest(profiles)
        period_s = np.zeros(len(profiles))
        for number, curve in enumerate(self.curves):
            if curve.period_s:
                period_s[nearest == number] = curve.read("period_s", speed[nearest == number])
        return period_s

    def _standard_speed_m_per_s(self, profiles: Profiles) -> np.ndarray:
        wind = profiles.at(self.operating_height_m)[:, 0]
        # A light wind that is shifted below zero is a calm, not a wind from behind.
        return np.abs(wind) * (wind.real > 0) * density_factor(profiles.air_density_kg_per_m3)


def without_failures(points: "pd.DataFrame") -> tuple[dict[str, Any], list[str]]:
    """Return the columns of a `Curve` without the `failed` points, and notes on what was done.

    An optional column is included if every point with power has it.
    """
    points = points.sort_values("speeds_m_per_s")
    speeds, failed = points["speeds_m_per_s"], points["failed"].astype(bool)
    below, above = speeds < speeds[~failed].min(), speeds > speeds[~failed].max()
    notes = [
        f"The points at {listed(speeds[rows])} m/s have no valid result, and {treatment}."
        for rows, treatment in (
            (below, "the curve starts above them"),
            (failed & ~below & ~above, "are interpolated from their neighbours"),
            (above, "count as landed"),
        )
        if rows.any()
    ]
    valid = points.assign(power_kw=points["power_kw"].mask(above, 0.0))[~failed | above]
    known = valid[valid["power_kw"] > 0].notna().all()
    names = [name for name in ("speeds_m_per_s", "power_kw", *OPTIONAL_COLUMNS) if known.get(name)]
    return {name: valid[name].astype(float).fillna(0.0).tolist() for name in names}, notes


def listed(values: Any) -> str:
    return ", ".join(f"{value:g}" for value in values)
