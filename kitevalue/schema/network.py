"""The keys of a PyPSA network that takes the place of `regions`."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from kitevalue.schema.reading import FactorUnit
from kitevalue.schema.resources import CorrectedWind, File
from kitevalue.schema.weather import WeatherOptions
from system_model.parameters import Parameters, Positive
from system_model.technologies import Placement

NETWORK = "network"  # the one region that results have for it
BUS = "{bus}"  # stands for a bus's name in that of a file
LAND_KEYS: dict[Placement, str] = {
    "onshore": "shares_land_with",
    "offshore": "shares_sea_with",
    "floating": "shares_deep_sea_with",
}


def _as_list(given: Any) -> Any:
    return [given] if isinstance(given, str | int) else given


Names = Annotated[
    tuple[Annotated[str, Field(coerce_numbers_to_str=True)], ...],
    BeforeValidator(_as_list, json_schema_input_type=str | tuple[str, ...]),
]


class NetworkWind(CorrectedWind, WeatherOptions):
    file: str
    """[Weather](networks.md#wind-for-each-bus): a grid, a file of several places, one site, or a
    file for each bus, like `wind/{bus}.csv`."""
    outlines: str | None = None
    """A [file of shapes](weather.md#files-of-shapes) with each bus's land, such as PyPSA-Eur's
    `regions_onshore`. A bus then has the mean of its cells; by default, the nearest."""
    offshore_outlines: str | None = None
    """The same for each bus's sea, which AWE at sea needs."""
    name_property: Annotated[str, Field(min_length=1)] = "name"
    """The property that gives each outline's bus."""
    reach_km: Positive | None = None
    """How far a bus may be from the nearest weather; by default within its cell, or 30 km from a
    lone point. A bus beyond that has no AWE."""
    smoothing_m_per_s: Annotated[float, Field(ge=0, le=3)] = 1.0
    """The standard deviation of wind speed over a farm."""

    @model_validator(mode="after")
    def _has_one_way(self) -> Self:
        if BUS in self.file and (self.outlines or self.offshore_outlines or self.reach_km):
            raise ValueError("each bus has a file of its own; remove the outlines and reach_km")
        if self.mean_speed_100m_m_per_s and self.offshore_outlines:
            raise ValueError("land and sea have no one mean speed; correct both with speed_scale")
        return self

    def outlines_of(self, placement: Placement) -> str | None:
        return self.outlines if placement == "onshore" else self.offshore_outlines


class BusProfiles(File):
    file: str
    """Capacity factors, in a column named after each bus that may have this design."""
    unit: FactorUnit | None = None
    """By default the file's, or else `factor`."""


class SharedLand(Parameters):
    carrier: Annotated[Names, Field(min_length=1)]
    """One or more carriers of generators. Their `p_nom_max` gives each bus's area."""
    density_mw_per_km2: Positive
    """The density with which that was computed. PyPSA-Eur calls it `capacity_per_sqkm`."""


class Network(Parameters):
    file: Annotated[str, Field(min_length=1)]
    """A NetCDF file or a folder of CSV files, as PyPSA writes them. It is never changed."""
    wind: NetworkWind | None = None
    """Weather, from which each bus's profiles are computed."""
    profiles: dict[str, BusProfiles] = Field(default_factory=dict)
    """By the name of a design, profiles of your own. They go before `wind`."""
    shares_land_with: SharedLand | None = None
    """The turbines [whose land AWE must share](networks.md#land); by default it is not limited."""
    shares_sea_with: SharedLand | None = None
    """The same for designs with `placement: offshore`."""
    shares_deep_sea_with: SharedLand | None = None
    """The same for designs with `placement: floating`."""
    buses: Names = ()
    """The buses that may have AWE, by names or patterns like `DE*`; by default all electric ones
    but those of low voltage."""
    electric_carriers: Names = ("AC", "DC", "electricity", "low voltage", "")
    """The carriers of the buses that are electric."""
    transmission_losses: Annotated[int, Field(ge=0, le=20)] = 0
    """The number of tangents with which PyPSA models the lines' losses. A file does not hold it."""
    stored_prices: bool = True
    """With `false`, [the first megawatt](networks.md#a-solved-network) is valued by a solve, even
    if the file has prices."""

    def land_of(self, placement: Placement) -> SharedLand | None:
        return getattr(self, LAND_KEYS[placement])
