"""The keys of what a region has: its series, its sun, its wind and its water."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, FiniteFloat, TypeAdapter, model_validator

from kitevalue.schema.reading import FactorUnit, PowerUnit, Reading
from kitevalue.schema.weather import SiteOptions, WeatherOptions, table_keys_in
from system_model.inputs import Market
from system_model.parameters import NonNegative, Parameters, Positive, PositiveShare
from system_model.technologies import Placement

_SOLAR_EFFICIENCY = 0.86
SPEED_SCALES = (0.5, 2)  # a factor beyond these is a wrong unit or place, and no bias


class File(Reading):
    file: str
    """Its path. Weather may also be a folder, or a pattern like `era5/*.nc`."""


class Column(File):
    """A capacity factor, or the output of a plant of a known size."""

    column: str | None = None
    """By default the only one of numbers, or the [format's](files.md#known-formats). A unit in
    brackets after the name may be left out."""
    unit: FactorUnit | PowerUnit | None = None
    """By default the file's, or else `factor`. An energy is that of each step."""
    capacity_mw: Positive | None = None
    """Turns a power or an energy into a capacity factor; by default the file's."""


class PowerColumn(File):
    column: str | None = None
    """By default the only one of numbers, or the [format's](files.md#known-formats). A unit in
    brackets after the name may be left out."""
    unit: PowerUnit | None = None
    """By default the file's, or else `MW`. An energy is that of each step."""
    annual_mwh: Positive | None = None
    """Scales the series: the whole file, or its `year`, has this energy a year."""


class PriceColumn(File):
    column: str | None = None
    """By default the only one of numbers. A unit in brackets after the name may be left out."""
    unit: Literal["EUR/MWh", "EUR/kWh", "ct/kWh"] | None = None
    """By default the file's, or else `EUR/MWh`."""


_NUMBER = TypeAdapter(FiniteFloat)


def _number_or_column(given: Any) -> Any:
    """Choose by the form, so that an error speaks only of the form that was meant."""
    is_column = isinstance(given, dict | PriceColumn)
    return PriceColumn.model_validate(given) if is_column else _NUMBER.validate_python(given)


class PricedMarket(Market):
    price: Annotated[float | PriceColumn, BeforeValidator(_number_or_column)]
    """In €/MWh, a number or a [series](scenario.md#prices). It may be negative."""
    price_scale: Positive = 1.0
    """Multiplies the price, as for another currency or a later period."""


class OtherDemand(Parameters):
    store: str
    """The technology of the kind `storage` that it draws on."""
    annual_mwh: NonNegative | None = None
    """A year's demand in MWh of the store's content. It is even, or has the shape of `series`."""
    series: PowerColumn | None = None
    """A [series](scenario.md#demand-inflow-and-profiles) in MW of the store's content."""

    @model_validator(mode="after")
    def _has_one_size(self) -> Self:
        if self.annual_mwh is None and self.series is None:
            raise ValueError("give its annual_mwh, or a series like `series: {file: heat.csv}`")
        if self.annual_mwh is not None and self.series and self.series.annual_mwh:
            raise ValueError("annual_mwh is given twice; remove that of the series")
        return self


class SolarSite(File):
    latitude_deg: Annotated[float, Field(ge=-90, le=90)]
    """North of the equator."""
    longitude_deg: Annotated[float, Field(ge=-180, le=180)]
    """East of Greenwich."""
    tilt_deg: Annotated[float, Field(ge=0, le=90)] | None = None
    """Of the modules; by default ¾ of the latitude, up to 40°."""
    azimuth_deg: Annotated[float, Field(ge=0, le=360)] | None = None
    """Clockwise from north; by default the modules face the equator."""
    variables: dict[
        str, Literal["ghi_w_per_m2", "dni_w_per_m2", "dhi_w_per_m2", "temperature_c"]
    ] = Field(default_factory=dict)
    """By the name of a column, what it holds, such as `{GHI: ghi_w_per_m2}`."""


class SolarResource(Reading):
    file: str | None = None
    """A [profile](scenario.md#demand-inflow-and-profiles) of PV."""
    column: str | None = None
    """As for any profile."""
    unit: FactorUnit | PowerUnit | None = None
    """As for any profile."""
    capacity_mw: Positive | None = None
    """As for any profile."""
    sites: tuple[SolarSite, ...] = ()
    """In place of `file`, places with [solar weather](files.md#solar-weather). They count
    equally."""
    system_efficiency: PositiveShare = _SOLAR_EFFICIENCY
    """The part of the modules' power that reaches the grid; for `sites` only."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        profile_keys = (self.file, self.column, self.unit, self.capacity_mw)
        if any(profile_keys) if self.sites else self.file is None:
            raise ValueError("give either file and column (a capacity factor), or sites (weather)")
        if not self.sites and self.system_efficiency != _SOLAR_EFFICIENCY:
            raise ValueError("system_efficiency applies to sites only; remove it")
        if self.sites and self.model_dump(include=set(Reading.model_fields), exclude_defaults=True):
            raise ValueError(
                "say how a file is read beside that file; move these keys to the sites"
            )
        return self

    @property
    def profile(self) -> Column | None:
        return None if self.sites else Column(**self.model_dump(include=set(Column.model_fields)))


class Area(Parameters):
    name: Annotated[str, Field(pattern=r"\S", coerce_numbers_to_str=True)] | None = None
    """Tables and the report use it in place of the wind class's number."""
    area_km2: Positive
    """The land or sea that it stands for. The technologies' density factors apply on top."""
    placement: Placement = "onshore"
    """Each placement has classes of its own, numbered in this order. `floating` is sea that is too
    deep for fixed foundations."""
    connection_eur_per_kw: NonNegative = 0.0
    """Added to the capital cost of all that is built there. The system pays it for AWE too."""


class CorrectedWind(File):
    """Weather whose bias may be corrected."""

    speed_scale: Annotated[float, Field(ge=SPEED_SCALES[0], le=SPEED_SCALES[1])] | None = None
    """[Corrects a bias](weather.md#bias-correction): it multiplies the speeds at all heights."""
    mean_speed_100m_m_per_s: Positive | None = None
    """In place of that, the mean at 100 m to which the whole file, or its `year`, is scaled."""

    @model_validator(mode="after")
    def _has_one_correction(self) -> Self:
        if self.speed_scale is not None and self.mean_speed_100m_m_per_s is not None:
            raise ValueError("give either speed_scale or mean_speed_100m_m_per_s")
        return self


class WindSite(CorrectedWind, Area, SiteOptions):
    pass


class WindGridFile(CorrectedWind, WeatherOptions):
    """A site for each cell, with the part of it that is in the outline and open to wind power."""

    outline: str | None = None
    """Polygons in a file. Without them every cell counts whole, land or sea, and a warning says
    so."""
    exclusions: tuple[str, ...] = ()
    """Files of polygons that are closed to wind power. They may overlap."""
    available_share: PositiveShare = 1.0
    """The part of the remaining area that is open. The technologies' density factors apply on
    top."""
    placement: Placement = "onshore"
    """As for a site. For land and sea, list the file twice, with two outlines."""
    connection_eur_per_kw: NonNegative = 0.0
    """As for a site."""

    @model_validator(mode="after")
    def _is_no_table(self) -> Self:
        if keys := table_keys_in(self):
            raise ValueError(f"{keys[0]} is for tables, not for a grid; remove it")
        return self


class WindResource(Parameters):
    sites: tuple[WindSite, ...] = ()
    """Places with [weather](weather.md), and the land that each stands for."""
    grids: tuple[WindGridFile, ...] = ()
    """Beside or in place of `sites`, [gridded weather with an
    outline](weather.md#a-region-from-a-grid)."""
    classes: Annotated[int, Field(ge=1)] = 5
    """At most this many wind classes, of equal area."""
    class_limits_m_per_s: tuple[Positive, ...] = ()
    """In place of `classes`, the highest mean speed at 100 m of each class but the last."""
    smoothing_m_per_s: Annotated[float, Field(ge=0, le=3)] = 1.0
    """The standard deviation of wind speed over a farm."""

    @model_validator(mode="after")
    def _has_weather(self) -> Self:
        if not (self.sites or self.grids):
            raise ValueError("list at least one file under sites or grids")
        if self.class_limits_m_per_s and self.classes != 5:
            raise ValueError("give either classes (of equal area) or class_limits_m_per_s")
        return self


class WindClass(Area):
    profiles: dict[str, Column]
    """By name, a [profile](scenario.md#demand-inflow-and-profiles) for each wind technology of this
    placement."""


class HydroResource(Parameters):
    capacity_mw: NonNegative
    """The plant's power, which is given and not optimised."""
    reservoir_mwh: NonNegative
    """The reservoir's size, which is given and not optimised."""
    inflow: PowerColumn
    """A [series](scenario.md#demand-inflow-and-profiles) in MW of electricity. It may be daily or
    weekly."""
