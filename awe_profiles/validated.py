"""The base of every description that a user may write in a file."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Efficiency = Annotated[float, Field(gt=0, le=1)]


def _ascending(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] >= pair[1]:
        raise ValueError(f"{list(pair)} is not a range; write [lowest, highest]")
    return pair


Range = Annotated[tuple[float, float], AfterValidator(_ascending)]
PositiveRange = Annotated[tuple[Positive, Positive], AfterValidator(_ascending)]


class Validated(BaseModel):
    """The text below each key goes into the manual, and into the schemas for editors."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True
    )


class Unit(Validated):
    """A wing, a kite or a turbine, with the source of its parameters."""

    format: Literal[1]
    """The version of this file's format."""
    source: str = ""
    """Where its figures come from."""
    assumptions: tuple[str, ...] = ()
    """Texts that the report lists."""
    rated_power_kw: Positive
    """The electrical rating, to which costs and values per kW refer. For a pumping wing or a soft
    kite it caps the mean over a cycle."""
