"""Cost sets: technologies in which each value carries its source and a mark of its reliability."""

from collections.abc import Iterator
from typing import Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from awe_profiles.validated import Validated
from system_model.technologies import Placement

PriceYear = int | Literal["unknown"]
Mark = Literal["published", "derived", "stand-in", "assumed"]  # from the firmest to the weakest
Use = Literal["always", "if_named"]


def is_money(key: str) -> bool:
    """Tell whether a key is in euros, and so has a price year."""
    return "_eur_" in key


class ValueGroup(Validated):
    """Values that share one source. A file lists these groups under `figures`."""

    source: str
    mark: Mark
    price_year: PriceYear = "unknown"  # by default that of the cost set
    note: str = ""
    warning: str = Field("", exclude=True)  # a run gives it if it uses one of these values
    values: dict[str, float]


class Entry(Validated):
    kind: str
    use: Use = "always"
    placement: Placement | None = None
    figures: tuple[ValueGroup, ...]

    def groups(self) -> dict[str, ValueGroup]:
        """Return, by key, the group that gives its value."""
        return {key: group for group in self.figures for key in group.values}

    def dated(self, price_year: PriceYear) -> Self:
        """Give this price year to each group of values that states none."""
        year = {"price_year": price_year}
        groups = tuple(
            group if "price_year" in group.model_fields_set else group.model_copy(update=year)
            for group in self.figures
        )
        return self.model_copy(update={"figures": groups})


class CostSet(Validated):
    format: Literal[1]
    price_year: PriceYear
    sources: dict[str, str]
    notes: tuple[str, ...] = ()  # what a reader of the report must know
    technologies: dict[str, Entry]

    @field_validator("technologies")
    @classmethod
    def _all_dated(cls, entries: dict[str, Entry], info: ValidationInfo) -> dict[str, Entry]:
        if "price_year" not in info.data:  # that key's error is reported instead
            return entries
        return {name: entry.dated(info.data["price_year"]) for name, entry in entries.items()}

    @model_validator(mode="after")
    def _sources_are_listed(self) -> Self:
        for name, _, group in self.provenance():
            if group.source not in self.sources:
                raise ValueError(f"{name} cites '{group.source}'; add that to sources")
        return self

    def provenance(self) -> Iterator[tuple[str, str, ValueGroup]]:
        """Yield each technology and key, with the group that gives its value."""
        for name, entry in self.technologies.items():
            yield from ((name, key, group) for group in entry.figures for key in group.values)

    def keys(self) -> dict[str, dict[str, str | float]]:
        """Return the technologies as a scenario would write them, whatever their `use`."""
        plants: dict[str, dict[str, str | float]] = {
            name: entry.model_dump(include={"kind", "placement"}, exclude_none=True)
            for name, entry in self.technologies.items()
        }
        for name, key, group in self.provenance():
            plants[name][key] = group.values[key]
        return plants
