"""The keys of a scenario file. `docs/scenario.md` explains each."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, NaiveDatetime, model_validator

from kitevalue.defaults import SOLVE_BUDGET
from system_model.technologies import (
    Hydro,
    Kind,
    NonNegative,
    Positive,
    PositiveShare,
    Solar,
    Storage,
    Thermal,
    Wind,
    of_kind,
)

_SOLAR_EFFICIENCY = 0.86


class _Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True
    )


class WindPlant(Wind):
    """The losses apply to profiles computed from weather, never to those that a user brings."""

    availability: PositiveShare = 1.0
    external_efficiency: PositiveShare = 1.0

    @property
    def loss_factor(self) -> float:
        return self.availability * self.external_efficiency


class TurbinePlant(WindPlant):
    kind: Literal["turbine"]
    turbine: str = "malz-2mw"


class AwePlant(WindPlant):
    kind: Literal["awe"]
    wing: str | None = None
    farm: str | None = None
    farm_density_factor: PositiveShare | None = None
    capex_eur_per_kw: NonNegative = 0.0


class SolarPlant(Solar):
    kind: Literal["solar"]


class ThermalPlant(Thermal):
    kind: Literal["thermal"]


class HydroPlant(Hydro):
    kind: Literal["hydro"]


class StoragePlant(Storage):
    kind: Literal["storage"]


Plant = TurbinePlant | AwePlant | SolarPlant | ThermalPlant | HydroPlant | StoragePlant
KINDS: dict[str, type[Plant]] = {
    "turbine": TurbinePlant,
    "awe": AwePlant,
    "solar": SolarPlant,
    "thermal": ThermalPlant,
    "hydro": HydroPlant,
    "storage": StoragePlant,
}


class Column(_Section):
    file: str
    column: str


class SolarSite(_Section):
    file: str
    latitude_deg: Annotated[float, Field(ge=-90, le=90)]
    longitude_deg: Annotated[float, Field(ge=-180, le=180)]
    tilt_deg: Annotated[float, Field(ge=0, le=90)] | None = None
    azimuth_deg: Annotated[float, Field(ge=0, le=360)] | None = None


class SolarResource(_Section):
    file: str | None = None
    column: str | None = None
    sites: tuple[SolarSite, ...] = ()
    system_efficiency: PositiveShare = _SOLAR_EFFICIENCY

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        own = self.file is not None, self.column is not None
        if any(own) if self.sites else not all(own):
            raise ValueError("give either file and column (a capacity factor), or sites (weather)")
        if not self.sites and self.system_efficiency != _SOLAR_EFFICIENCY:
            raise ValueError("system_efficiency applies to sites only; remove it")
        return self


class WindSite(_Section):
    file: str
    area_km2: Positive


class WindResource(_Section):
    sites: Annotated[tuple[WindSite, ...], Field(min_length=1)]
    classes: Annotated[int, Field(ge=1)] = 5
    smoothing_m_per_s: Annotated[float, Field(ge=0, le=3)] = 1.0


class WindClass(_Section):
    area_km2: Positive
    profiles: dict[str, Column]


class HydroResource(_Section):
    capacity_mw: NonNegative
    reservoir_mwh: NonNegative
    inflow: Column


class Region(_Section):
    demand: Column
    solar: SolarResource | None = None
    wind: WindResource | None = None
    wind_classes: tuple[WindClass, ...] = ()
    hydro: HydroResource | None = None

    @model_validator(mode="after")
    def _one_wind_source(self) -> Self:
        if self.wind and self.wind_classes:
            raise ValueError("give either wind (weather) or wind_classes (own profiles), not both")
        return self


class Time(_Section):
    step_hours: Annotated[float, Field(ge=1 / 60, le=8784)] | None = None
    start: NaiveDatetime | None = None
    end: NaiveDatetime | None = None


class Finance(_Section):
    interest_rate: Annotated[float, Field(ge=0, le=0.5)] = 0.05


class Policy(_Section):
    co2_cap_t: float | None = None


class Study(_Section):
    awe_shares: Annotated[tuple[Annotated[float, Field(ge=0, le=2)], ...], Field(min_length=1)] = (
        tuple(tenth / 10 for tenth in range(11))
    )
    share_step: Annotated[float, Field(ge=1e-4, le=0.5)] = 0.05

    @property
    def sorted_shares(self) -> list[float]:
        return sorted(set(self.awe_shares))


class SurrogateSettings(_Section):
    solve_budget: Annotated[int, Field(ge=0)] = SOLVE_BUDGET
    training_minutes: NonNegative | None = None


class Scenario(_Section):
    format: Literal[1]
    title: str = ""
    assumptions: tuple[str, ...] = ()
    time: Time = Time()
    finance: Finance = Finance()
    policy: Policy = Policy()
    technologies: dict[str, Plant]
    regions: dict[str, Region]
    study: Study = Study()
    surrogate: SurrogateSettings = SurrogateSettings()

    @property
    def region_name(self) -> str:
        return next(iter(self.regions))

    @property
    def region(self) -> Region:
        return self.regions[self.region_name]

    def plants(self, kind: type[Kind]) -> dict[str, Kind]:
        return of_kind(self.technologies, kind)
