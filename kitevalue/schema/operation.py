"""The keys that keep an AWE technology on the ground, and say what it draws there."""

from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from kitevalue.schema.reading import zone_named
from kitevalue.schema.resources import File
from system_model.parameters import Parameters

_Minutes = Annotated[float, Field(ge=0, le=1440)]
_KwhPerMw = Annotated[float, Field(ge=0, le=10_000)]


class Curfew(Parameters):
    start_hour: Annotated[float, Field(ge=0, le=24)]
    """On the clock, such as 22 or 22.5."""
    hours: Annotated[float, Field(ge=0, lt=24)]
    """How long it lasts on that clock, each day."""
    time_zone: str
    """Of that clock, such as `Europe/Copenhagen` or `UTC+1`."""

    @field_validator("time_zone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        zone_named(name)
        return name


class GroundedColumn(File):
    column: str | None = None
    """By default the only one of numbers."""


class Operation(Parameters):
    """Each limit is off unless it is given. A MW is one of rated power."""

    min_sun_elevation_deg: Annotated[float, Field(ge=-90, le=60)] | None = None
    """No flight while the sun is lower: 0 from sunset to sunrise, or -6 to fly in civil twilight.
    A site needs its `latitude_deg` and `longitude_deg`."""
    curfew: Curfew | None = None
    """Hours of each day without flight."""
    min_temperature_c: Annotated[float, Field(ge=-90, le=40)] | None = None
    """No flight while the weather's temperature is lower, for cold or icing."""
    max_gust_m_per_s: Annotated[float, Field(gt=0, le=150)] | None = None
    """No flight while the weather's gusts are stronger."""
    gust_factor: Annotated[float, Field(ge=1, le=3)] | None = None
    """In place of the weather's gusts, this multiple of the mean wind at operating height."""
    grounded: GroundedColumn | None = None
    """A series that is 1 while there is no flight, and otherwise 0."""
    launch_minutes: _Minutes = 0.0
    """The time without generation at the start of each flight."""
    landing_minutes: _Minutes = 0.0
    """The time without generation at its end."""
    launch_kwh_per_mw: _KwhPerMw = 0.0
    """The energy that each launch draws."""
    landing_kwh_per_mw: _KwhPerMw = 0.0
    """The energy that each landing draws."""
    standby_kw_per_mw: Annotated[float, Field(ge=0, le=200)] = 0.0
    """The power that a unit draws on the ground."""

    @model_validator(mode="after")
    def _gusts_have_a_limit(self) -> Self:
        if self.gust_factor is not None and self.max_gust_m_per_s is None:
            raise ValueError("gust_factor grounds nothing alone; add max_gust_m_per_s")
        return self

    @property
    def is_limited(self) -> bool:
        return self != Operation()

    @property
    def has_launches(self) -> bool:
        return any(value for key, value in self if key.startswith(("launch_", "landing_")))
