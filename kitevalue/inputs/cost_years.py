"""The cost set that a `base` stands for: one file, or a family's set for the year of a period."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import get_args

from kitevalue import bundled
from kitevalue.errors import InputError
from kitevalue.readers.cost_set import load_cost_set
from kitevalue.readers.document import Document, Keys
from kitevalue.runtime.cache import Cache
from kitevalue.schema.cost_set import CostSet, Mark, PriceYear, ValueGroup, is_money

_YEAR = "{year}"
_POSSIBLE_YEARS = range(1800, 2301)  # those that a period may have


@dataclass(frozen=True)
class ChosenSet:
    cost_set: CostSet
    paths: tuple[Path, ...]  # its file, or the two between which it is interpolated
    label: str  # the name of its family if it follows the period, or else its own
    year: int | None = None  # that of its values, if it follows the period
    warning: str = ""  # a run gives it if it uses a value of this set

    @property
    def name(self) -> str:
        if len(self.paths) == 1:
            return self.paths[0].stem
        return f"{self.label} for {self.year}"


def choose_cost_set(
    document: Document, keys: Keys, base: str, year: int | None, cache: Cache
) -> ChosenSet:
    """Read the set that is named at these keys. `year` is None outside a pathway."""
    folder = document.path.parent
    if paths := _family(base, folder):
        if year is None:
            pattern = base if _YEAR in base else f"{base}-{_YEAR}"
            names = ", ".join(pattern.replace(_YEAR, str(known)) for known in paths)
            raise document.error(
                keys,
                f"'{base}' follows the periods of a pathway, and this scenario has none; choose "
                f"from {names}",
            )
        return set_of_year(Path(base).name, paths, year, cache)
    if _YEAR in base:
        raise document.error(
            keys,
            f"no file matches {folder / base} with a year in place of {_YEAR}; check the path, and "
            "give each year four digits",
        )
    chosen = set_of_file(document.locate(keys, "cost set", base), cache)
    if year is not None and (family := _family_name(base, folder)):
        warning = (
            f"`base: {base}` gives the costs of one year, whatever the period; to follow the "
            f"period, write `base: {family}`."
        )
        return replace(chosen, warning=warning)
    return chosen


def set_of_file(path: Path, cache: Cache) -> ChosenSet:
    cost_set = cache.get_or_compute("cost set", path, lambda: load_cost_set(path))
    return ChosenSet(cost_set, (path,), path.stem)


def set_of_year(label: str, paths: dict[int, Path], year: int, cache: Cache) -> ChosenSet:
    """Take a family's set of this year, or else interpolate, or else take the nearest."""
    nearest = min(max(year, min(paths)), max(paths))
    if nearest in paths:
        side = "before" if year < nearest else "after"
        warning = (
            f"{label} has no costs for the years {side} {nearest}, so those of {nearest} hold "
            "there; to use others, give them under `pathway.changes`."
        )
        chosen = replace(set_of_file(paths[nearest], cache), label=label, year=nearest)
        return chosen if nearest == year else replace(chosen, warning=warning)
    years = max(y for y in paths if y < year), min(y for y in paths if y > year)
    early, late = (set_of_year(label, paths, end, cache) for end in years)
    _require_same_keys(early, late)
    share = (year - years[0]) / (years[1] - years[0])
    return ChosenSet(_interpolated(early, late, share), early.paths + late.paths, label, year)


def _family(base: str, folder: Path) -> dict[int, Path]:
    """Find the file of each year, if `base` names a family."""
    if _YEAR in base:
        paths = {
            year: folder / Path(base.replace(_YEAR, str(year))).expanduser()
            for year in _POSSIBLE_YEARS
        }
        return {year: path for year, path in paths.items() if path.is_file()}
    # As everywhere, a user's file goes before a bundled name.
    return {} if (folder / base).is_file() else bundled.cost_families().get(base, {})


def _family_name(base: str, folder: Path) -> str:
    """Name the family of which `base` is one year, or return an empty text."""
    for year in re.findall(r"(?<!\d)\d{4}(?!\d)", base):
        for family in (base.removesuffix(f"-{year}"), base.replace(year, _YEAR)):
            if len(_family(family, folder)) > 1:
                return family
    return ""


def _require_same_keys(early: ChosenSet, late: ChosenSet) -> None:
    """Refuse sets that differ in more than their numbers, since nothing lies between those."""
    for one, other in ((early, late), (late, early)):
        for name, entry in one.cost_set.technologies.items():
            rival = other.cost_set.technologies.get(name)
            if rival is None:
                problem = "is missing"
            elif lacking := entry.groups().keys() - rival.groups().keys():
                problem = f"lacks {', '.join(sorted(lacking))}"
            elif entry.model_dump(exclude={"figures"}) != rival.model_dump(exclude={"figures"}):
                problem = "has another kind, use or placement"
            else:
                continue
            raise InputError(
                f"{other.paths[0]}: compared with {one.paths[0]}, '{name}' {problem}, so the years "
                "between them cannot be interpolated; give both the same technologies and keys, "
                "or add a file for each period"
            )


def _interpolated(early: ChosenSet, late: ChosenSet, share: float) -> CostSet:
    """Move each value by this share of the way from the early set to the late one."""
    first, second = early.cost_set, late.cost_set
    entries, sources = {}, {}
    for name, entry in first.technologies.items():
        groups, later = [], second.technologies[name].groups()
        for key, start in entry.groups().items():
            end = later[key]
            groups.append(group := _value_between(key, start, end, share, early, late))
            sources[group.source] = _joined(
                "; and ", first.sources[start.source], second.sources[end.source]
            )
        entries[name] = entry.model_copy(update={"figures": tuple(groups)})
    return CostSet(
        format=1,
        price_year=_common_year(first.price_year, second.price_year),
        sources=sources,
        notes=tuple(dict.fromkeys(first.notes + second.notes)),
        technologies=entries,
    )


def _value_between(
    key: str, start: ValueGroup, end: ValueGroup, share: float, early: ChosenSet, late: ChosenSet
) -> ValueGroup:
    value = start.values[key] + share * (end.values[key] - start.values[key])
    between, mixed_years = f"interpolated between {early.year} and {late.year}", ""
    if is_money(key) and value and start.price_year != end.price_year:
        mixed_years = (
            f"Costs of {early.label} are {between}, whose price years differ ({start.price_year} "
            f"and {end.price_year}), and no figure is converted; bring both to one year."
        )
    marks: list[Mark] = ["derived", start.mark, end.mark]
    return ValueGroup(
        source=_joined(" and ", start.source, end.source),
        mark=max(marks, key=get_args(Mark).index),
        price_year=_common_year(start.price_year, end.price_year),
        note=_joined("; ", between, start.note, end.note),
        warning=_joined(" ", start.warning, end.warning, mixed_years),
        values={key: value},
    )


def _common_year(first: PriceYear, second: PriceYear) -> PriceYear:
    return first if first == second else "unknown"


def _joined(separator: str, *texts: str) -> str:
    return separator.join(dict.fromkeys(filter(None, texts)))
