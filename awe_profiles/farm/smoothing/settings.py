"""How a farm's power is to be smoothed, and the schemes of phases that this leaves."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from awe_profiles.farm.errors import FarmError
from awe_profiles.farm.ground.spacing import Spacing
from awe_profiles.farm.layout import Farm
from awe_profiles.validated import Efficiency, NonNegative, Positive, Validated

Scheme = Literal["none", "individual", "grouped", "column", "optimised", "free"]


class Smoothing(Validated):
    """The prices are Task 48's for supercapacitors."""

    phases: Scheme | None = None
    """How cycles are shifted. `individual`: evenly, unit by unit. `grouped`: evenly between groups
    of lines along the wind. `column`: evenly between those lines. `optimised`: by a search. `free`:
    each unit keeps its own best period, and the phases drift. `none`: all fly in phase. The default
    is `grouped` where kites reel in above their envelope, the cheaper of `individual` and `free`
    for rigid wings, and else `individual`."""
    measure: Literal["variance", "swing", "storage"] = "variance"
    """What `optimised` makes small."""
    timing_error_share: Annotated[float, Field(ge=0, le=0.5)] = 0.02
    """The standard deviation of each unit's phase, as a part of the period. The default is
    assumed."""
    unit_winds: Literal["equal", "unequal"] = "equal"
    """With `unequal`, each unit flies the cycle of a wind speed of its own, as in Malz, Zanon and
    Gros (2018). That changes the ripple and the store, but not the energy. A spread under 0.5 m/s
    is resolved poorly."""
    speed_spread_m_per_s: Annotated[float, Field(ge=0, le=3)] = 1.0
    """The standard deviation of each unit's wind speed about the farm's. The default is assumed."""
    shear_spread: Annotated[float, Field(ge=0, le=0.2)] = 0.03
    """The same for the shear exponent. The default is assumed."""
    energy_eur_per_mwh: NonNegative = 50.0
    """The worth of lost energy in choosing the phases, unless there is a `market`. The default is
    assumed."""
    column_lag_s: NonNegative = 0.0
    """With phases by lines, the delay between each unit of a line and the next."""
    band_share: Annotated[float, Field(ge=0, le=2)] = 0.0
    """The part of the farm's rating by which the smoothed power may swing. The store depends
    strongly on it."""
    efficiency: Efficiency = 0.95
    """That of charging, and also that of discharging."""
    voltage_v: Positive = 1000.0
    """The supercapacitors work from this voltage down to its half."""
    eur_per_kwh: NonNegative = 60_000.0
    """The price of a usable kWh. The default is Task 48's for supercapacitors."""
    eur_per_kw: NonNegative = 0.0
    """The price of the converter."""
    life_cycles: Positive = 1e6
    """The store wears by its throughput, so its yearly renewal does not depend on its size."""
    seed: Annotated[int, Field(ge=0)] = 0
    """The same seed gives the same draws."""

    @model_validator(mode="after")
    def _has_no_unused_key(self) -> Self:
        if self.measure != "variance" and self.phases != "optimised":
            raise ValueError("measure belongs to `phases: optimised`; write that, or remove it")
        if self.column_lag_s and self.phases not in ("grouped", "column", "optimised"):
            raise ValueError("column_lag_s needs phases that are grouped, column or optimised")
        return self

    def cycle_spread_m_per_s(self, units: int) -> float:
        """Return the spread of the winds in which the cycles are flown. One unit has one wind."""
        return self.speed_spread_m_per_s if self.unit_winds == "unequal" and units > 1 else 0.0


def schemes(farm: Farm, spacing: Spacing, settings: Smoothing) -> list[Scheme]:
    """List the scheme that is asked for, or else those among which the cheapest is taken."""
    leaves_envelope = any(unit.leaves_envelope for unit in farm.units)
    if spacing.rule == "synchronised":
        if settings.phases not in (None, "none"):
            raise FarmError("smoothing.phases", "synchronised units fly in phase; write `none`")
        return ["none"]
    if leaves_envelope and settings.phases in ("individual", "free"):
        raise FarmError(
            "smoothing.phases",
            "this kite reels in above its envelope, so units in line with the wind must cycle "
            "together; choose grouped, column or optimised",
        )
    if settings.phases or leaves_envelope:
        return [settings.phases or "grouped"]
    has_period_loss = farm.units[0].period_losses_kw and len(farm) > 1
    return ["individual", "free"] if has_period_loss else ["individual"]
