"""What all inputs of the model share: their base class, their ranges and the annuity."""

import math
import sys
from collections.abc import Sequence
from typing import Annotated, Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, Field

NonNegative = Annotated[float, Field(ge=0)]
Positive = Annotated[float, Field(gt=0)]
Share = Annotated[float, Field(ge=0, le=1)]
PositiveShare = Annotated[float, Field(gt=0, le=1)]
InterestRate = Annotated[float, Field(ge=0, le=0.5)]
LossShare = Annotated[float, Field(ge=0, lt=1)]


class Parameters(BaseModel):
    """A part of a scenario, validated and frozen. The text below each key goes into the manual."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
    )


class Asked(NamedTuple):
    """The points at which AWE is to be valued: shares of demand, or capacities in MW."""

    target: Literal["share", "capacity"]
    amounts: Sequence[float]  # upwards


def capital_recovery_factor(interest_rate: float, life_years: float) -> float:
    """Compute the yearly payment that repays one euro: r / (1 - (1 + r)^-life)."""
    if interest_rate * life_years < sys.float_info.epsilon:
        return 1 / life_years
    # Written so that a rate near zero loses no digits in 1 + r.
    return interest_rate / -math.expm1(-life_years * math.log1p(interest_rate))


def annuity_eur_per_mw(capex_eur_per_kw: float, interest_rate: float, life_years: float) -> float:
    """Turn a capital cost in €/kW into €/MW a year, or one in €/kWh into €/MWh a year."""
    return 1e3 * capex_eur_per_kw * capital_recovery_factor(interest_rate, life_years)


def readable(amount: float) -> str:
    """Round an amount of any size to a whole number, or else to three significant digits."""
    return f"{amount:,.0f}" if abs(amount) >= 100 else f"{float(f'{amount:.3g}'):zg}"
