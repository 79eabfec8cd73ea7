"""The choice of cost model, and what is added to any of them: cables, storage and extras."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from awe_profiles.farm.climate import HOURS_PER_YEAR
from awe_profiles.farm.cost.bill import Bill, Duty
from awe_profiles.farm.cost.park_study import CABLE_ITEMS, PRINTED_CABLE_EUR, ParkPrices, park_bill
from awe_profiles.farm.cost.task48 import Task48Prices, task48_bill
from awe_profiles.farm.errors import FarmError
from awe_profiles.farm.smoothing.settings import Smoothing
from awe_profiles.farm.smoothing.storage import Store
from awe_profiles.farm.unit import FarmUnit
from awe_profiles.farm.units.kinds import Description, traits
from awe_profiles.validated import Efficiency, NonNegative, Positive, Validated


class Cost(Validated):
    """The model `own` has only the prices given here. The other models add these to theirs."""

    model: Literal["task48", "park-study", "park-study-as-printed", "own"] = "task48"
    """`task48` is the model of Joshi and Trevisi (2024), with no launch system and no cables.
    `park-study` scales the soft kite of Faggiani and Schmehl (2018). `own` has only the prices that
    you give here. The smoothing storage is added to each."""
    interest_rate: Annotated[float, Field(ge=0, le=0.5)] = 0.05
    """The real rate a year."""
    life_years: Positive = 20.0
    """The time over which the capital is repaid."""
    availability: Efficiency = 1.0
    """The part of the time in service."""
    unit_eur: NonNegative = 0.0
    """Added for each unit, such as for a launch system. A turbine or a power curve has no other
    price."""
    unit_eur_per_year: NonNegative = 0.0
    """Added for each unit and year."""
    project_eur: NonNegative = 0.0
    """Added once. Without it the LCOE has no economy of scale."""
    cable_eur_per_m: NonNegative = 0.0
    """The price of the routed cables. It replaces the park study's three cable items."""
    task48: Task48Prices = Task48Prices()
    """The prices of that model."""
    park_study: ParkPrices = ParkPrices()
    """The costs of that study."""

    @model_validator(mode="after")
    def _has_no_unused_prices(self) -> Self:
        for key, model in (("task48", "task48"), ("park_study", "park-study")):
            if key in self.model_fields_set and not self.model.startswith(model):
                raise ValueError(f"the prices under {key} belong to the model '{model}'")
        return self

    def has_price_for(self, unit: Description) -> bool:
        """Tell whether the unit gets a price, without which there is no levelised cost."""
        return bool(self.unit_eur) or (self.model != "own" and traits(unit).has_hardware)

    def unit_bill(self, unit: FarmUnit, duty: Duty, spacing_m: float) -> Bill:
        extras = Bill({"unit": self.unit_eur}, {"unit": self.unit_eur_per_year})
        hardware = unit.hardware
        if self.model == "own" or (hardware is None and "model" not in self.model_fields_set):
            return extras
        if hardware is None:
            raise FarmError(
                "cost.model", "this model needs a kite's hardware; write `own`, and give unit_eur"
            )
        if self.model == "task48":
            return task48_bill(self.task48, hardware, duty, self.life_years) + extras
        if (hardware.wing, hardware.generation) != ("soft", "ground"):
            raise FarmError("cost.model", "the park study prices soft pumping kites; use task48")
        changes = {}
        if self.model == "park-study-as-printed":
            changes = {f"{item}_eur": PRINTED_CABLE_EUR for item in CABLE_ITEMS[1:]}
        if self.cable_eur_per_m:  # the routed cables replace the study's cable items
            changes = {f"{item}_eur": 0.0 for item in CABLE_ITEMS}
        prices = self.park_study.model_copy(update=changes)
        return park_bill(prices, hardware, duty, spacing_m) + extras

    def farm_bill(self, cable_m: float) -> Bill:
        return Bill({"cables": self.cable_eur_per_m * cable_m, "project": self.project_eur})


def duty_of(unit: FarmUnit, speeds: np.ndarray, shares: np.ndarray, energy_mwh: float) -> Duty:
    """Describe a unit's year from wind speeds in m/s and their shares of the time."""
    tensions, periods = unit.curves.tension_n, unit.curves.period_s
    tension_n = 0 * shares if tensions is None else unit.interpolate(tensions, speeds)
    period_s = None if periods is None else unit.interpolate(periods, speeds)
    peak_kw = min(unit.peak_power_kw, unit.rated_power_kw)
    return Duty(shares, tension_n, period_s, energy_mwh, peak_kw)


def storage_bill(settings: Smoothing, store: Store) -> Bill:
    """Price a store. It wears by its throughput, so its renewal does not depend on its size."""
    energy_eur = settings.eur_per_kwh * store.energy_kj / 3600
    capital_eur = energy_eur + settings.eur_per_kw * store.power_kw
    worn_kwh = store.throughput_kw * HOURS_PER_YEAR / settings.life_cycles
    return Bill({"storage": capital_eur}, {"new_storage": settings.eur_per_kwh * worn_kwh})
