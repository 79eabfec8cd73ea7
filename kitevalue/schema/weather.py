"""The keys that say what a weather file does not."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from kitevalue.schema.reading import Reading
from system_model.parameters import Parameters

TOP_M = 1500  # no kite flies higher, so the levels of a grid above this are not read
_KEYS_OF_ANY_FILE = {"note", "year", "repeat", "fill", "time_zone", "stamp", "missing_values"}

QuantityName = Literal[
    "speed",
    "direction",
    "to_direction",
    "u",
    "v",
    "air_density",
    "temperature",
    "pressure",
    "gust",
    "time",
    "height",
    "latitude",
    "longitude",
    "ignore",
]


class Variable(Parameters):
    """What a column or a variable holds. A key that is left out is taken from the file."""

    quantity: QuantityName | None = None
    """`direction` is where the wind comes from, and `to_direction` where it blows to."""
    height_m: Annotated[float, Field(ge=0, le=20_000)] | None = None
    """Above ground."""
    unit: str | None = None
    """Such as `km/h`, `knots`, `rad`, `degC`, `hPa` or `ft`."""


_QUANTITY_ALONE = BeforeValidator(
    lambda entry: {"quantity": entry} if isinstance(entry, str) else entry,
    json_schema_input_type=Variable | QuantityName,
)


def table_keys_in(reading: Reading) -> list[str]:
    """List the given keys that mean nothing to NetCDF, GRIB and zarr."""
    of_tables = Reading.model_fields.keys() - _KEYS_OF_ANY_FILE
    return list(reading.model_dump(include=of_tables, exclude_defaults=True))


class WeatherOptions(Parameters):
    """For a grid as for a site."""

    variables: dict[str, Annotated[Variable, _QUANTITY_ALONE]] = Field(default_factory=dict)
    """By the name of a column or a variable, [what it holds](weather.md#other-names-and-units):
    a quantity, or its `quantity`, `height_m` and `unit`."""
    terrain_m: Annotated[float, Field(ge=-450, le=6000)] | None = None
    """The ground above sea level, where the file does not tell. Pressure levels count from it, so
    give the model's smoothed terrain. A file without air density gets that of the standard
    atmosphere above it."""
    height_m: Annotated[float, Field(ge=2, le=TOP_M)] | None = None
    """For wind with no height, such as one pressure level: its height above ground. It needs
    `shear_exponent`."""
    shear_exponent: Annotated[float, Field(ge=-0.2, le=0.5)] | None = None
    """For wind at one height: the exponent of a power law without veer. It is reported as an
    assumption."""


class SiteOptions(WeatherOptions):
    """With the place to take from a file that has many."""

    latitude_deg: Annotated[float, Field(ge=-90, le=90)] | None = None
    """The place to take from a file that has many: the nearest cell, without interpolation. A place
    beyond that cell, or over 30 km from a lone point, is refused."""
    longitude_deg: Annotated[float, Field(ge=-180, le=360)] | None = None
    """Of that place."""
