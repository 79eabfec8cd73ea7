"""A scenario's technologies: those of its cost sets, with the scenario's changes."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from kitevalue.errors import suggestion
from kitevalue.inputs.cost_years import ChosenSet, choose_cost_set
from kitevalue.readers.document import Document, Keys
from kitevalue.runtime.cache import Cache
from kitevalue.schema.cost_set import CostSet
from kitevalue.schema.scenario import KINDS, Plant


@dataclass(frozen=True)
class Origin:
    """The entry of a cost set from which a technology takes its parameters."""

    chosen: ChosenSet
    entry: str

    @property
    def paths(self) -> tuple[Path, ...]:
        """The set's file, or the two between which it is interpolated."""
        return self.chosen.paths

    @property
    def cost_set(self) -> CostSet:
        return self.chosen.cost_set

    @property
    def is_on_by_default(self) -> bool:
        return self.cost_set.technologies[self.entry].use == "always"


def read_plants(
    document: Document,
    written: dict[str, Any],
    earlier: list[str],
    cache: Cache,
    year: int | None = None,
) -> tuple[dict[str, Plant], dict[str, Origin]]:
    """Validate each technology, on top of its entry in a cost set if it has one.

    Null drops a technology of the cost set, or an `earlier` one that an override or a variation
    has set to null. The keys that name cost sets are removed from `written`. In a pathway,
    `year` is the period's first, and chooses among the cost sets of a family.
    """
    offered = _entries(document, ["technologies", "base"], written.pop("base", None), cache, year)
    known = [*offered, *earlier]
    defaults = [name for name, origin in offered.items() if origin.is_on_by_default]
    plants, origins = {}, {}
    for name in dict.fromkeys([*defaults, *written]):
        given, keys = written.get(name, {}), ["technologies", name]
        if given is None and name in known:
            continue
        if isinstance(given, dict) and (
            origin := _origin(document, name, given, offered, cache, year)
        ):
            origins[name], given = origin, origin.cost_set.keys()[origin.entry] | given
        if not isinstance(given, dict) or "kind" not in given:
            others = [other for other in dict.fromkeys(known) if other != name]
            hint = f"; if it is to change another, {suggestion(name, others)}" if others else ""
            raise document.error(
                keys, f"a new technology needs a kind ({', '.join(KINDS)}) or a base{hint}"
            )
        if (kind := str(given["kind"])) not in KINDS:
            raise document.error([*keys, "kind"], f"unknown kind; {suggestion(kind, KINDS)}")
        if name in origins:
            given = KINDS[kind].implied_by_entry(name, origins[name].entry) | given
        plants[name] = document.validated(KINDS[kind], given, keys)
    return plants, origins


def _origin(
    document: Document,
    name: str,
    given: dict[str, Any],
    offered: dict[str, Origin],
    cache: Cache,
    year: int | None,
) -> Origin | None:
    """Find a technology's entry. One that states its kind ignores an entry that is `if_named`."""
    keys, base, entry = ["technologies", name], given.pop("base", None), given.pop("entry", None)
    if base is None and entry is None:
        origin = offered.get(name)
        return origin if origin and (origin.is_on_by_default or "kind" not in given) else None
    choices = offered if base is None else _entries(document, [*keys, "base"], base, cache, year)
    if not choices:
        raise document.error([*keys, "entry"], "there is no cost set to take it from; add `base`")
    if (entry := str(entry or name)) not in choices:
        raise document.error(
            keys, f"the cost set has no '{entry}'; name its `entry`: {suggestion(entry, choices)}"
        )
    return choices[entry]


def _entries(
    document: Document, keys: Keys, base: object, cache: Cache, year: int | None
) -> dict[str, Origin]:
    if base is None:
        return {}
    chosen = choose_cost_set(document, keys, str(base), year, cache)
    return {name: Origin(chosen, name) for name in chosen.cost_set.technologies}
