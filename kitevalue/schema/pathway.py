"""The keys of a pathway: its periods, what changes between them, and the plant that retires."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, TypeAdapter, model_validator

from kitevalue.schema.reading import Reading
from system_model.parameters import NonNegative, Parameters, Positive

Year = Annotated[int, Field(ge=1800, le=2300)]

MOST_PERIODS = 20


class Pathway(Parameters):
    periods: Annotated[tuple[Year, ...], Field(min_length=1, max_length=MOST_PERIODS)]
    """The first year of each period. It stands for the years before the next."""
    end_year: Year
    """The last period stands for the years before this one."""
    foresight: Literal["perfect", "myopic"] = "perfect"
    """All periods are planned at once, or [each in turn](pathways.md#myopic-foresight)."""
    changes: dict[Year, dict[str, Any]] = Field(default_factory=dict)
    """By period, keys as `--set` takes them. Each holds from its period on."""
    co2_budget_t: float | None = None
    """The net emissions of all years together, beside any yearly cap."""

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if any(later <= earlier for earlier, later in pairwise(self.periods)):
            raise ValueError(
                f"the periods {list(self.periods)} are out of order; list each once, from the "
                f"earliest to the latest, like {sorted(set(self.periods))}"
            )
        if self.end_year <= (last := self.periods[-1]):
            raise ValueError(
                f"end_year is {self.end_year}, which leaves the period {last} no years; give the "
                f"year after its last, like {last + 10}"
            )
        if self.foresight == "myopic" and self.co2_budget_t is not None:
            raise ValueError(
                "a myopic planner cannot spread co2_budget_t over the periods; give each a "
                "policy.co2_cap_t under changes, or plan with perfect foresight"
            )
        return self


class FleetUnit(Parameters):
    mw: NonNegative
    """Its capacity."""
    retires: Year | None = None
    """The first year in which it is gone; by default `life_years` after it was `built`, or
    never."""
    built: Year | None = None
    """The first year in which it stands; by default it stands from the start."""
    mwh: NonNegative = 0.0
    """The size of a store."""
    charge_mw: NonNegative = 0.0
    """A store's separate charger."""

    @model_validator(mode="after")
    def _is_built_first(self) -> Self:
        if self.built and self.retires and self.retires < self.built:
            raise ValueError("it retires before it is built; correct one of the two years")
        return self


class FleetTable(Parameters):
    file: Annotated[str, Field(min_length=1)]
    """A [table of plants](pathways.md#the-fleet), in our layout or in powerplantmatching's."""
    where: dict[str, str | tuple[str, ...]] = Field(default_factory=dict)
    """By column, the value or values that a row must have, like `{Country: Ireland}`."""
    life_years: Positive | None = None
    """For plants with no year of retirement; by default the technology's."""
    sheet: str | None = None
    """As for [any file](scenario.md#any-file)."""
    encoding: str | None = None
    """As for any file."""
    separator: str | None = None
    """As for any file."""
    decimal: Literal["point", "comma"] | None = None
    """As for any file."""
    header_line: Annotated[int, Field(ge=1)] | None = None
    """As for any file."""
    last_data_line: Annotated[int, Field(ge=1)] | None = None
    """The line of the last plant, if totals or notes follow it."""
    missing_values: tuple[float | str, ...] = ()
    """Numbers or texts that mark an unknown year or size, besides the usual ones."""

    @model_validator(mode="before")
    @classmethod
    def _is_no_unit(cls, keys: Any) -> Any:
        if isinstance(keys, dict) and "mw" in keys and "file" not in keys:
            raise ValueError("units stand in a list; write it like [{mw: 900, retires: 2040}]")
        return keys

    @model_validator(mode="after")
    def _is_readable(self) -> Self:
        self.reading()
        return self

    def reading(self) -> Reading:
        """Return the keys that say how the whole table is read, before any rows are chosen."""
        return Reading(**self.model_dump(include=Reading.model_fields.keys() - {"where"}))


_UNITS = TypeAdapter(tuple[FleetUnit, ...])


def _units_or_table(given: Any) -> Any:
    """Choose by the form, so that an error speaks only of the form that was meant."""
    is_table = isinstance(given, dict | FleetTable)
    return FleetTable.model_validate(given) if is_table else _UNITS.validate_python(given)


Fleet = Annotated[tuple[FleetUnit, ...] | FleetTable, BeforeValidator(_units_or_table)]
