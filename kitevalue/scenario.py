"""From a scenario file, its cost set and any overrides to one consistent `Scenario`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from kitevalue import bundled
from kitevalue.cost_sets import CostSet
from kitevalue.errors import InputError, suggestion
from kitevalue.overrides import apply_overrides
from kitevalue.readers.document import Document, Keys, read_document
from kitevalue.schema import (
    KINDS,
    AwePlant,
    HydroPlant,
    Plant,
    Scenario,
    SolarPlant,
    TurbinePlant,
    WindPlant,
)


@dataclass(frozen=True)
class ScenarioFile:
    document: Document
    scenario: Scenario
    written: dict[str, dict[str, Any]]  # per technology, the keys that are not from the cost set
    cost_set: CostSet | None
    cost_set_path: Path | None
    outranked_farms: list[str]  # technologies whose farm gave way to an override of their density


def load_scenario(name_or_path: str | Path, overrides: Mapping[str, Any]) -> ScenarioFile:
    document = Document.read(bundled.locate("scenario", name_or_path))
    document = replace(document, overridden=tuple(overrides))
    content = document.content()
    apply_overrides(content, overrides)
    if "base" in content:
        raise document.error(["base"], "this key belongs inside `technologies`; move it there")

    written = content.get("technologies")
    if not isinstance(written, dict) or not written:
        # Validating first names a misspelling of this key.
        document.validated(Scenario, content)
        raise document.error(["technologies"], "list at least one, or write `base: malz-2050`")
    path, cost_set = None, None
    if (base := written.pop("base", None)) is not None:
        path = locate(document, ["technologies", "base"], "cost set", str(base))
        cost_set = read_document(path, CostSet)
    outranked = _drop_outranked_farms(written, overrides)
    plants = _plants(document, cost_set.keys() if cost_set else {}, written)
    if isinstance(regions := content.get("regions"), dict) and len(regions) != 1:
        names = ", ".join(regions) or "none"
        raise document.error(
            ["regions"], f"a scenario has exactly one region, but this has {names}"
        )
    scenario = document.validated(Scenario, content | {"technologies": plants})
    if scenario.region.hydro is None:  # a cost set's hydro plant exists only where there is water
        for name in scenario.plants(HydroPlant).keys() - written.keys():
            del scenario.technologies[name]
    for wind_class in scenario.region.wind_classes:
        for name in wind_class.profiles.keys() & (written.keys() - plants.keys()):
            del wind_class.profiles[name]  # its technology was dropped
    _check_resources(document, scenario)
    return ScenarioFile(document, scenario, written, cost_set, path, outranked)


def locate(document: Document, keys: Keys, kind: str, name: str) -> Path:
    """The bundled or own file that a scenario names at these keys."""
    try:
        return bundled.locate(kind, name, document.path.parent)
    except InputError as error:
        raise document.error(keys, str(error)) from None


def _drop_outranked_farms(written: dict[str, Any], overrides: Mapping[str, Any]) -> list[str]:
    """Whoever overrides a density means it, though the file's farm would replace it."""
    outranked = []
    for name, entry in written.items():
        changed = {key.removeprefix(f"technologies.{name}.") for key in overrides}
        dense = changed & {"density_mw_per_km2", "density_factor"}
        if dense and "farm" not in changed and isinstance(entry, dict) and entry.pop("farm", None):
            outranked.append(name)
    return outranked


def _plants(
    document: Document, base: dict[str, dict[str, Any]], written: dict[str, Any]
) -> dict[str, Plant]:
    """The cost set's technologies with the scenario's changes; null drops one."""
    in_file = document.content().get("technologies")
    entries = in_file.items() if isinstance(in_file, dict) else ()
    known = [*base, *(name for name, entry in entries if isinstance(entry, dict))]
    plants = {}
    for name in base | written:
        own = written.get(name, {})
        keys = ["technologies", name]
        hint = f"; if it is to change another, {suggestion(name, known)}" if known else ""
        if own is None and name in known:
            continue
        if not isinstance(own, dict) or "kind" not in (entry := base.get(name, {}) | own):
            raise document.error(keys, f"a new technology needs a kind ({', '.join(KINDS)}){hint}")
        if (kind := str(entry["kind"])) not in KINDS:
            raise document.error([*keys, "kind"], f"unknown kind; {suggestion(kind, KINDS)}")
        plants[name] = document.validated(KINDS[kind], entry, keys)
    return _with_stated_upkeep(plants)


def _with_stated_upkeep(plants: dict[str, Plant]) -> dict[str, Plant]:
    """AWE's O&M, which only splits its value into capital and upkeep, is by default a turbine's."""
    turbine = next((plant for plant in plants.values() if isinstance(plant, TurbinePlant)), None)
    for name, plant in plants.items():
        if isinstance(plant, AwePlant) and turbine:
            unset = {"fom_eur_per_kw_year", "vom_eur_per_mwh"} - plant.model_fields_set
            plants[name] = plant.model_copy(update=turbine.model_dump(include=unset))
    return plants


def _check_resources(document: Document, scenario: Scenario) -> None:
    """Every technology needs its resource in the region, and a reservoir needs its plant."""
    region, keys = scenario.region, ["regions", scenario.region_name]
    if not scenario.technologies:
        raise document.error(["technologies"], "none is left; list at least one")
    for kind, resource, needed in (
        (SolarPlant, region.solar, "solar"),
        (HydroPlant, region.hydro, "hydro"),
        (WindPlant, region.wind or region.wind_classes, "wind or wind_classes"),
    ):
        for name in scenario.plants(kind):
            if not resource:
                raise document.error(
                    keys, f"'{name}' needs {needed} here; add that, or drop it with `{name}: null`"
                )
    if region.hydro and len(scenario.plants(HydroPlant)) != 1:
        raise document.error([*keys, "hydro"], "this needs exactly one technology of kind hydro")

    wind_plants = scenario.plants(WindPlant)
    for number, wind_class in enumerate(region.wind_classes):
        if missing := [name for name in wind_plants if name not in wind_class.profiles]:
            raise document.error(
                [*keys, "wind_classes", number, "profiles"],
                f"none is for '{missing[0]}'; name one for each of {', '.join(wind_plants)}",
            )
        for name in wind_class.profiles.keys() - wind_plants.keys():
            raise document.error(
                [*keys, "wind_classes", number, "profiles", name],
                f"no wind technology has this name; {suggestion(name, wind_plants)}",
            )
    for name, plant in scenario.plants(AwePlant).items():
        if region.wind and plant.wing is None:
            raise document.error(["technologies", name], "name its wing, like `wing: drag-666kw`")
