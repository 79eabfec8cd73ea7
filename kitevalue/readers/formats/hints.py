"""What a known format says of a table, so that the user need not."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from kitevalue.schema.reading import PLAIN, Reading


@dataclass(frozen=True)
class FormatHints:
    name: str = "a table"
    zones: Mapping[str, str] = field(default_factory=dict)  # by column, as are the units
    units: Mapping[str, str] = field(default_factory=dict)
    dates: Literal["day_first"] | None = None
    stamp: Literal["start"] | None = None
    demand_columns: tuple[str, ...] = ()  # those that may be meant where none is named
    profile_columns: tuple[str, ...] = ()
    price_columns: tuple[str, ...] = ()
    price_units: Mapping[str, str] = field(default_factory=dict)
    capacity_mw: float | None = None
    defaults: Reading = PLAIN  # for the keys that the user leaves out
