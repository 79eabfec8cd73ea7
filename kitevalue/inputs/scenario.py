"""From a scenario file, its cost sets and any overrides to one consistent `Scenario`."""

from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import Any

from kitevalue.errors import InputError, suggestion
from kitevalue.inputs.consistency import require_consistent
from kitevalue.inputs.in_memory import Source, open_document
from kitevalue.inputs.network.keys import add_periods
from kitevalue.inputs.overrides import apply_overrides, dotted
from kitevalue.inputs.periods import read_pathway, require_alike
from kitevalue.inputs.plants import Origin, read_plants
from kitevalue.readers.document import Document
from kitevalue.runtime.cache import Cache
from kitevalue.schema.scenario import AwePlant, Scenario


@dataclass(frozen=True)
class ScenarioFile:
    document: Document
    overrides: Mapping[str, Any]
    scenario: Scenario
    written: dict[str, dict[str, Any]]  # per technology, the keys that are not from a cost set
    origins: dict[str, Origin]  # of the technologies that are from one
    dropped_farms: list[str]  # technologies whose farm gave way to an override of their density
    periods: dict[int, "ScenarioFile"] = field(
        default_factory=dict
    )  # of a pathway; this is its first

    @classmethod
    def of_periods(cls, periods: dict[int, "ScenarioFile"]) -> "ScenarioFile":
        return replace(next(iter(periods.values())), periods=periods)

    def changed(self, change: Callable[[Scenario], Scenario]) -> "ScenarioFile":
        """Change the scenario, in every period if it is a pathway."""
        if self.periods:
            return self.of_periods(
                {year: one.changed(change) for year, one in self.periods.items()}
            )
        return replace(self, scenario=change(self.scenario))


def load_scenario(
    source: Source,
    overrides: Mapping[str, Any],
    variation: Mapping[str, Any] | None = None,
    cache: Cache | None = None,
) -> ScenarioFile:
    """Read and check a scenario's keys, but none of its series.

    A `variation` is a study's change. It acts like overrides, but its paths start from the file.
    """
    cache, variation = cache or Cache(), variation or {}
    document, overrides = open_document("scenario", source, overrides, cache)
    changed = dict.fromkeys([*overrides, *variation, *dotted(variation)])
    document, content = replace(document, overridden=tuple(changed)), document.content()
    in_file = _technology_names(content)
    _change(content, overrides)
    earlier = [*_technology_names(content), *in_file]
    _change(content, variation, in_file=True)
    _ask_in_one_way(document, content.get("study"))
    if content.get("network") is not None:
        add_periods(document, content, cache)
    if (pathway := read_pathway(document, content)) is None:
        return _checked(document, overrides, content, earlier, cache)
    periods: dict[int, ScenarioFile] = {}
    for year in pathway.periods:
        changes, of_period = pathway.changes.get(year, {}), document
        if changes or periods:
            of_period = replace(document, period=year, changed=tuple(dotted(changes)))
        earlier += _technology_names(content)
        try:
            _change(content, changes, in_file=True)
        except InputError as error:
            raise document.error(["pathway", "changes", year], str(error)) from None
        periods[year] = _checked(of_period, overrides, deepcopy(content), earlier, cache, year)
    require_alike(document, {year: source.scenario for year, source in periods.items()})
    return ScenarioFile.of_periods(periods)


def _change(content: dict[str, Any], changes: Mapping[str, Any], in_file: bool = False) -> None:
    """Apply changes in place, and refuse to drop a market or other demand that is not there."""
    known, links = _markets_and_demands(content), _mapping(content.get("links")).copy()
    apply_overrides(content, changes, in_file)
    for key, entry in _markets_and_demands(content).items():
        if entry is None and key not in known:
            hint = suggestion(key, known) if known else "the scenario has none"
            raise InputError(f"{key}: there is no such entry to drop; {hint}")
    for name, link in links.items():  # also one that an earlier change has added
        if link is not None and _mapping(content.get("links")).get(name, link) is None:
            del content["links"][name]


def _markets_and_demands(content: dict[str, Any]) -> dict[str, Any]:
    return {
        f"regions.{place}.{part}.{name}": entry
        for place, region in _mapping(content.get("regions")).items()
        for part in ("markets", "other_demands")
        for name, entry in _mapping(_mapping(region).get(part)).items()
    }


def _mapping(entry: Any) -> dict[str, Any]:
    """Read a part that has not been validated yet, and so may be of any type."""
    return entry if isinstance(entry, dict) else {}


def _ask_in_one_way(document: Document, study: Any) -> None:
    """Of shares and capacities, keep those that an override gives. A file may have only one."""
    keys = ["awe_shares", "awe_capacities_mw"]
    if not (isinstance(study, dict) and all(study.get(key) for key in keys)):
        return
    if len(in_file := [key for key in keys if f"study.{key}" not in document.overridden]) != 1:
        raise document.error(["study", keys[1]], "this takes the place of awe_shares; remove one")
    del study[in_file[0]]


def _checked(
    document: Document,
    overrides: Mapping[str, Any],
    content: dict[str, Any],
    earlier: list[str],
    cache: Cache,
    year: int | None = None,
) -> ScenarioFile:
    """Validate the content of a scenario, or that of the period which begins in `year`."""
    if "base" in content:
        raise document.error(["base"], "this key belongs inside `technologies`; move it there")

    written = content.get("technologies")
    if content.get("network") and not written:
        written = {}
    elif not isinstance(written, dict) or not written:
        # Validating first names a misspelling of this key.
        document.validated(Scenario, content)
        raise document.error(["technologies"], "list at least one, or write `base: malz-2050`")
    by_year = content["pathway"].get("changes", {}) if year else {}
    changed = [
        key for at, keys in by_year.items() if int(at) <= (year or 0) for key in dotted(keys)
    ]
    dropped_farms = _drop_overridden_farms(written, (*document.overridden, *changed))
    _drop_null_regions(document, content)
    plants, origins = read_plants(document, written, earlier, cache, year)
    scenario = document.validated(Scenario, content | {"technologies": plants})
    _complete(scenario, written)
    require_consistent(document, scenario)
    origins = {name: origins[name] for name in scenario.technologies if name in origins}
    return ScenarioFile(document, overrides, scenario, written, origins, dropped_farms)


def _technology_names(content: dict[str, Any]) -> list[str]:
    entries = content.get("technologies")
    if not isinstance(entries, dict):
        return []
    return [name for name, entry in entries.items() if isinstance(entry, dict)]


def _drop_overridden_farms(written: dict[str, Any], overridden: tuple[str, ...]) -> list[str]:
    """Remove each farm that would replace an overridden density, and name its technology."""
    dropped_farms = []
    for name, entry in written.items():
        changed = {key.removeprefix(f"technologies.{name}.") for key in overridden}
        sets_density = changed & {"density_mw_per_km2", "density_factor"}
        is_from_file = isinstance(entry, dict) and "farm" not in changed
        if sets_density and is_from_file and entry.pop("farm", None):
            dropped_farms.append(name)
    return dropped_farms


def _drop_null_regions(document: Document, content: dict[str, Any]) -> None:
    """Remove each region, link, market or other demand that is null, and links left loose."""
    regions, in_file = content.get("regions"), document.content()
    if content.get("links", {}) is None:
        del content["links"]
    if not isinstance(regions, dict):
        return
    for region in (region for region in regions.values() if isinstance(region, dict)):
        for part in ("markets", "other_demands"):
            if isinstance(entries := region.get(part) or {}, dict):
                region[part] = {name: entry for name, entry in entries.items() if entry is not None}
    for part in ("regions", "links"):
        known, entries = in_file.get(part), content.get(part)
        if not (isinstance(known, dict) and isinstance(entries, dict)):
            continue
        for name, entry in list(entries.items()):
            ends = entry.get("regions") if isinstance(entry, dict) else None
            if name in known and (entry is None or _joins_dropped(ends, in_file, regions)):
                del entries[name]
            elif part == "regions" and name not in known and "demand" not in (entry or ()):
                # Most likely the override has misspelt a region of the file.
                raise document.error(
                    [part, name], f"a new region needs a demand; the file has {', '.join(known)}"
                )


def _joins_dropped(ends: Any, in_file: dict[str, Any], regions: dict[str, Any]) -> bool:
    dropped = in_file.get("regions", {}).keys() - regions.keys()
    return isinstance(ends, list) and any(str(end) in dropped for end in ends)


def _complete(scenario: Scenario, written: dict[str, Any]) -> None:
    """Set, in place, what follows from the other keys."""
    plants, regions = scenario.technologies, scenario.regions.values()
    for name in plants.keys() - written.keys():
        plant = plants[name]
        if plant.is_optional and all(map(plant.missing_resource, regions)):
            del plants[name]
    for dropped in written.keys() - plants.keys():
        for region in regions:
            region.technologies.pop(dropped, None)
            for wind_class in region.wind_classes:
                wind_class.profiles.pop(dropped, None)
    # AWE's O&M, which only splits its value into capital and upkeep, is by default a turbine's.
    for name, awe in scenario.plants(AwePlant).items():
        if turbine := scenario.rival_turbine(awe):
            unset = {"fom_eur_per_kw_year", "vom_eur_per_mwh"} - awe.model_fields_set
            plants[name] = awe.model_copy(update=plants[turbine].model_dump(include=unset))
