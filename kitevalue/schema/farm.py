"""The keys of a farm file that name files or places. `docs/farms.md` explains all keys."""

from typing import Annotated, Any, Literal, Self, TypeVar

import numpy as np
from pydantic import BaseModel, BeforeValidator, Field, model_validator

from awe_profiles.farm.climate import SPEED_STEP_M_PER_S
from awe_profiles.farm.cost.model import Cost
from awe_profiles.farm.ground.packing import MAX_UNITS, Pattern
from awe_profiles.farm.ground.spacing import Spacing
from awe_profiles.farm.search.settings import Search
from awe_profiles.farm.smoothing.settings import Smoothing
from awe_profiles.farm.wakes.model import Wake
from awe_profiles.validated import NonNegative, Positive, Validated
from kitevalue.schema.reading import Reading
from kitevalue.schema.weather import SiteOptions

_ONE_OR_MORE = BeforeValidator(lambda value: [value] if np.isscalar(value) else value)
_Value = TypeVar("_Value")
_BySector = Annotated[tuple[_Value, ...], _ONE_OR_MORE, Field(min_length=1, max_length=360)]
_SHARE_TOLERANCE = 0.02  # for rounded tables


def _given(section: BaseModel, *keys: str) -> list[str]:
    return [key for key in keys if getattr(section, key) is not None]


def _require_file(section: "WindSection | Market", keys: set[str]) -> None:
    if section.file is None and (unused := section.model_dump(include=keys, exclude_defaults=True)):
        raise ValueError(f"{next(iter(unused))} says how to read a file; give one, or remove it")


class RoseSection(Validated):
    shares: _BySector[NonNegative] = (1.0,)
    weibull_scale_m_per_s: _BySector[Annotated[float, Field(ge=0.5, le=20)]]
    weibull_shape: _BySector[Annotated[float, Field(ge=0.8, le=20)]]
    calm_share: NonNegative = 0.0
    speed_step_m_per_s: Annotated[float, Field(ge=0.1, le=1)] = SPEED_STEP_M_PER_S

    @property
    def total(self) -> float:
        return sum(self.shares) + self.calm_share

    @model_validator(mode="after")
    def _adds_up(self) -> Self:
        for key in ("weibull_scale_m_per_s", "weibull_shape"):
            if len(getattr(self, key)) not in (1, len(self.shares)):
                raise ValueError(
                    f"{key} has {len(getattr(self, key))} values for {len(self.shares)} shares; "
                    "give one for each sector, or one for all"
                )
        error = min(abs(self.total / whole - 1) for whole in (1, 100))
        if not any(self.shares) or error > _SHARE_TOLERANCE:
            raise ValueError(
                f"the shares and calm_share add up to {self.total:g}; make that 1 or 100"
            )
        return self


class WindSection(Reading, SiteOptions):
    speed_m_per_s: Annotated[float, Field(ge=0, le=75)] | None = None
    direction_deg: Annotated[float, Field(ge=-180, le=360)] | None = None
    rose: RoseSection | None = None
    height_m: Positive | None = None
    shear_exponent: Annotated[float, Field(ge=-1, le=1)] | None = None
    roughness_m: _BySector[Annotated[float, Field(gt=0, le=5)]] | None = None
    air_density_kg_per_m3: Annotated[float, Field(ge=0.5, le=1.7)] | None = None
    file: str | None = None
    evaluation: Literal["steps", "table", "rose"] | None = None
    direction_spread_deg: Annotated[float, Field(ge=0, le=30)] | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        steady = _given(self, "speed_m_per_s", "direction_deg")
        if len(steady) == 1 or bool(steady) + len(_given(self, "rose", "file")) != 1:
            raise ValueError("give either speed_m_per_s and direction_deg, or rose, or file")
        laws = _given(self, "shear_exponent", "roughness_m")
        file_keys = {*Reading.model_fields, *SiteOptions.model_fields}
        _require_file(self, file_keys - {"height_m", "shear_exponent"})
        if self.file is not None and self.roughness_m is not None:
            raise ValueError("a file's shear is its own, or shear_exponent; remove roughness_m")
        if self.file is None and (unused := _given(self, "evaluation", "direction_spread_deg")):
            raise ValueError(f"{unused[0]} belongs to a wind file; remove it")
        if self.file is None and len(laws) != (self.height_m is not None):
            raise ValueError(
                "give height_m with either shear_exponent or roughness_m, or none of the three for "
                "a wind that is the same at all heights"
            )
        if self.direction_spread_deg and self.evaluation not in (None, "table"):
            raise ValueError("direction_spread_deg needs `evaluation: table`")
        return self


class SiteSection(Validated):
    file: str | None = None
    polygon_m: Annotated[tuple[tuple[float, float], ...], Field(min_length=3)] | None = None
    rectangle_m: tuple[Positive, Positive] | None = None
    no_build: str | None = None
    no_overflight: str | None = None
    setback_m: NonNegative = 0.0
    overflight: Literal["barred", "allowed"] = "barred"

    @model_validator(mode="after")
    def _one_outline(self) -> Self:
        if len(_given(self, "file", "polygon_m", "rectangle_m")) != 1:
            raise ValueError("give one of file (GeoJSON), polygon_m and rectangle_m")
        return self


class LayoutSection(Validated):
    file: str | None = None
    pattern: Pattern = "best"
    count: Annotated[int, Field(ge=1, le=MAX_UNITS)] | None = None

    @model_validator(mode="after")
    def _given_or_designed(self) -> Self:
        if self.file is not None and (self.count or self.pattern != "best"):
            raise ValueError("a file gives the positions; remove pattern and count, or the file")
        return self


class Cables(Validated):
    substation_m: tuple[float, float] | None = None
    units_per_feeder: Annotated[int, Field(ge=1)] | None = None
    slack: Annotated[float, Field(ge=1, le=3)] = 1.0


class Market(Reading):
    price_eur_per_mwh: Positive | None = None
    file: str | None = None
    column: str | None = None

    @model_validator(mode="after")
    def _one_price(self) -> Self:
        given = _given(self, "price_eur_per_mwh", "file", "column")
        if given not in (["price_eur_per_mwh"], ["file", "column"]):
            raise ValueError("give either price_eur_per_mwh, or file and column")
        _require_file(self, set(Reading.model_fields))
        return self


class FarmFile(Validated):
    format: Literal[1]
    title: str = ""
    assumptions: tuple[str, ...] = ()
    unit: Any
    ground_mass_kg: Positive | None = None
    wind: WindSection
    crs: str | None = None
    site: SiteSection | None = None
    layout: LayoutSection = LayoutSection()
    spacing: Spacing = Spacing()
    wake: Wake = Wake()
    search: Search | None = None
    smoothing: Smoothing = Smoothing()
    cables: Cables = Cables()
    market: Market | None = None
    cost: Cost = Cost()
    sweep: dict[str, Any] = Field(default_factory=dict)  # lists by dotted key, checked in each case
