"""The base of every description that a user may write in a file."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

Positive = Annotated[float, Field(gt=0)]


class Validated(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Unit(Validated):
    """A wing or a turbine, with where its figures come from."""

    format: Literal[1]
    source: str = ""
    assumptions: tuple[str, ...] = ()
    rated_power_kw: Positive
