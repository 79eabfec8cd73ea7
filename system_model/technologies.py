"""The kinds of plant and their costs. Powers are electrical, and every cost is in real euros."""

from collections.abc import Mapping
from typing import Annotated, TypeVar

from pydantic import BaseModel, ConfigDict, Field

NonNegative = Annotated[float, Field(ge=0)]
Positive = Annotated[float, Field(gt=0)]
Share = Annotated[float, Field(ge=0, le=1)]
PositiveShare = Annotated[float, Field(gt=0, le=1)]


def capital_recovery_factor(interest_rate: float, life_years: float) -> float:
    """The yearly payment that repays one euro: r / (1 - (1 + r)^-life)."""
    if interest_rate == 0:
        return 1 / life_years
    return float(interest_rate / (1 - (1 + interest_rate) ** -life_years))


class Technology(BaseModel):
    """What every kind of plant has."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    capex_eur_per_kw: NonNegative
    fom_eur_per_kw_year: NonNegative = 0.0
    vom_eur_per_mwh: NonNegative = 0.0
    life_years: Positive

    def fixed_cost_eur_per_mw_year(self, interest_rate: float) -> float:
        annuity = capital_recovery_factor(interest_rate, self.life_years) * self.capex_eur_per_kw
        return 1e3 * (annuity + self.fom_eur_per_kw_year)

    @property
    def running_cost_eur_per_mwh(self) -> float:
        return self.vom_eur_per_mwh


Kind = TypeVar("Kind", bound=Technology)


def of_kind(technologies: Mapping[str, Technology], kind: type[Kind]) -> dict[str, Kind]:
    return {name: plant for name, plant in technologies.items() if isinstance(plant, kind)}


class Wind(Technology):
    """Plant that is built per wind class, on land that all such plant shares."""

    density_mw_per_km2: Positive
    density_factor: PositiveShare = 1.0

    @property
    def usable_density_mw_per_km2(self) -> float:
        return self.density_mw_per_km2 * self.density_factor


class Solar(Technology):
    """Photovoltaics, with no limit on area."""


class Hydro(Technology):
    """The plant of the region's reservoir."""


class Storage(Technology):
    """A store whose power and energy are sized apart. Its variable O&M is paid on discharge."""

    capex_eur_per_kwh: NonNegative
    charge_efficiency: PositiveShare
    discharge_efficiency: PositiveShare


class Thermal(Technology):
    """Fuel-burning or nuclear plant."""

    efficiency: PositiveShare = 1.0
    fuel_eur_per_mwh: NonNegative = 0.0
    co2_t_per_mwh_fuel: NonNegative = 0.0
    biogenic_share: Share = 0.0
    capture_share: Share = 0.0
    min_load: Share = 0.0
    start_hours: Annotated[float, Field(ge=0, le=168)] = 0.0
    start_eur_per_mw: NonNegative = 0.0
    start_co2_t_per_mw: NonNegative = 0.0
    part_load_eur_per_mwh: NonNegative = 0.0
    part_load_co2_t_per_mwh: NonNegative = 0.0

    @property
    def running_cost_eur_per_mwh(self) -> float:
        return self.vom_eur_per_mwh + self.fuel_eur_per_mwh / self.efficiency

    @property
    def co2_t_per_mwh(self) -> float:
        """Net emissions of the electricity; captured biogenic carbon counts as negative."""
        # Under a cap of zero, a rounding error of 1e-17 would ban a plant that nets to zero.
        net_share = round(1 - self.biogenic_share - self.capture_share, 12)
        return self.co2_t_per_mwh_fuel * net_share / self.efficiency

    @property
    def cycles(self) -> bool:
        """Where a start is free and instant, online capacity follows output and limits nothing."""
        return bool(self.start_hours or self.start_eur_per_mw or self.start_co2_t_per_mw)
