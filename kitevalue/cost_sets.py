"""Cost sets: technologies whose every figure carries its source, and a mark of its standing."""

from collections.abc import Iterator
from typing import Literal, Self

from pydantic import model_validator

from awe_profiles.validated import Validated


class Figures(Validated):
    source: str
    mark: Literal["published", "derived", "stand-in", "assumed"]
    note: str = ""
    values: dict[str, float]


class Entry(Validated):
    kind: str
    figures: tuple[Figures, ...]


class CostSet(Validated):
    format: Literal[1]
    price_year: int | Literal["unknown"]
    sources: dict[str, str]
    technologies: dict[str, Entry]

    @model_validator(mode="after")
    def _sources_are_listed(self) -> Self:
        for name, _, figures in self.provenance():
            if figures.source not in self.sources:
                raise ValueError(f"{name} cites '{figures.source}'; add that to sources")
        return self

    def provenance(self) -> Iterator[tuple[str, str, Figures]]:
        """Each technology and key, with the group of figures that gives its value."""
        for name, entry in self.technologies.items():
            for figures in entry.figures:
                yield from ((name, key, figures) for key in figures.values)

    def keys(self) -> dict[str, dict[str, str | float]]:
        """The technologies as a scenario would write them."""
        plants: dict[str, dict[str, str | float]] = {
            name: {"kind": entry.kind} for name, entry in self.technologies.items()
        }
        for name, key, figures in self.provenance():
            plants[name][key] = figures.values[key]
        return plants
