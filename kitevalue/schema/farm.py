"""The keys of a farm file that name files or places."""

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
    """The shares of time of equal sectors, the first centred on north. With `calm_share` they add
    up to 1 or 100."""
    weibull_scale_m_per_s: _BySector[Annotated[float, Field(ge=0.5, le=20)]]
    """One value, or one for each sector."""
    weibull_shape: _BySector[Annotated[float, Field(ge=0.8, le=20)]]
    """One value, or one for each sector."""
    calm_share: NonNegative = 0.0
    """The share of time without wind."""
    speed_step_m_per_s: Annotated[float, Field(ge=0.1, le=1)] = SPEED_STEP_M_PER_S
    """The width of the speed bins. Directions are 1° apart."""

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
    """A steady wind, which gives no annual figures."""
    direction_deg: Annotated[float, Field(ge=-180, le=360)] | None = None
    """Where that wind comes from, clockwise from true north."""
    rose: RoseSection | None = None
    """In place of that, a wind rose."""
    height_m: Positive | None = None
    """The height of the steady wind, the rose, or a file's only wind. Without it, a steady wind or
    a rose is the same at all heights."""
    shear_exponent: Annotated[float, Field(ge=-1, le=1)] | None = None
    """The exponent of a power law through that height."""
    roughness_m: _BySector[Annotated[float, Field(gt=0, le=5)]] | None = None
    """In place of `shear_exponent`, a log law's roughness: one value, or one for each sector."""
    air_density_kg_per_m3: Annotated[float, Field(ge=0.5, le=1.7)] | None = None
    """By default 1.225."""
    file: str | None = None
    """In place of a steady wind or a rose, [weather](weather.md) with directions. Rows may be
    missing, and all count equally."""
    evaluation: Literal["steps", "table", "rose"] | None = None
    """For a file. `steps`, the default, solves each record. `table` interpolates in direction and
    speed, which smears cut-in and cut-out. `rose` fits a Weibull distribution and a roughness to
    each of 12 sectors, and warns if its energy is 3 % off."""
    direction_spread_deg: Annotated[float, Field(ge=0, le=30)] | None = None
    """The standard deviation of direction within a record; 5 suits hourly data. It implies
    `table`."""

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
    """A [file of shapes](weather.md#files-of-shapes). A feature's property `role` may be `site`,
    `no_build`, `no_overflight` (also for a line or a point) or `substation`."""
    polygon_m: Annotated[tuple[tuple[float, float], ...], Field(min_length=3)] | None = None
    """In place of that, a list of `[east, north]`."""
    rectangle_m: tuple[Positive, Positive] | None = None
    """In place of that, the two sides, east and north."""
    no_build: str | None = None
    """A file of zones that are barred to stations."""
    no_overflight: str | None = None
    """A file of zones that are barred to envelopes too."""
    setback_m: NonNegative = 0.0
    """The distance to keep from the boundary and from `no_overflight` zones."""
    overflight: Literal["barred", "allowed"] = "barred"
    """`allowed` lets units fly beyond the boundary and over its holes."""

    @model_validator(mode="after")
    def _one_outline(self) -> Self:
        if len(_given(self, "file", "polygon_m", "rectangle_m")) != 1:
            raise ValueError("give one of file (GeoJSON), polygon_m and rectangle_m")
        return self


class LayoutSection(Validated):
    file: str | None = None
    """A table of given positions, such as a result's `layout.csv`. It has `east_m` and `north_m`
    (or `x` and `y`), or `longitude_deg` and `latitude_deg`. It may have `name`, `ground_m` and, for
    rings and circular kites, `elevation_deg`, `path_radius_deg` and `tether_length_m`. Positions
    that collide or leave the site draw a warning."""
    pattern: Pattern = "best"
    """`best` is the fuller of the two lattices, with its gaps filled."""
    count: Annotated[int, Field(ge=1, le=MAX_UNITS)] | None = None
    """By default as many as fit. Fewer units are spread as widely as the site allows."""

    @model_validator(mode="after")
    def _given_or_designed(self) -> Self:
        if self.file is not None and (self.count or self.pattern != "best"):
            raise ValueError("a file gives the positions; remove pattern and count, or the file")
        return self


class Cables(Validated):
    substation_m: tuple[float, float] | None = None
    """`[east, north]`, unless the site's file has one. It must be within 300 km."""
    units_per_feeder: Annotated[int, Field(ge=1)] | None = None
    """By default there is no limit. It needs a substation."""
    slack: Annotated[float, Field(ge=1, le=3)] = 1.0
    """Multiplies the straight length."""


class Market(Reading):
    price_eur_per_mwh: Positive | None = None
    """One price for all energy."""
    file: str | None = None
    """In place of that, a series of prices that covers the wind file."""
    column: str | None = None
    """Its column."""

    @model_validator(mode="after")
    def _one_price(self) -> Self:
        given = _given(self, "price_eur_per_mwh", "file", "column")
        if given not in (["price_eur_per_mwh"], ["file", "column"]):
            raise ValueError("give either price_eur_per_mwh, or file and column")
        _require_file(self, set(Reading.model_fields))
        return self


class FarmFile(Validated):
    format: Literal[1]
    """The version of this file's format."""
    title: str = ""
    """For the report."""
    assumptions: tuple[str, ...] = ()
    """Texts that the report lists."""
    unit: Any
    """The name or path of a [unit](kites.md), or its keys, such as `{base: m600-flown,
    elevation_deg: 34}`."""
    ground_mass_kg: Positive | None = None
    """The mass of one ground station, or of a whole turbine, for the power per mass."""
    wind: WindSection
    """A steady wind, a rose or a file."""
    crs: str | None = None
    """A system such as `EPSG:25832`, which places all coordinates in metres on Earth. Without it,
    or with `local`, they are plain metres whose north is true north. Places on Earth are projected
    around the farm's centre, and must lie within 300 km of it."""
    site: SiteSection | None = None
    """The land on which the layout is designed."""
    layout: LayoutSection = LayoutSection()
    """Given positions, or how to design them."""
    spacing: Spacing = Spacing()
    """How far apart the stations stand."""
    wake: Wake = Wake()
    """The wake model."""
    search: Search | None = None
    """A search for the flight design or the positions."""
    smoothing: Smoothing = Smoothing()
    """Phase shifts and storage. Rings, turbines and curves without pumping phases need none."""
    cables: Cables = Cables()
    """The cables between the stations."""
    market: Market | None = None
    """The price that the energy earns."""
    cost: Cost = Cost()
    """The cost model."""
    sweep: dict[str, Any] = Field(default_factory=dict)
    """For each dotted key, a list of values for which the farm is solved again, one key at a time;
    at most 100 values in all. `null` removes the key. A scenario leaves the sweep out."""
