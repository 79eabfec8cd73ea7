"""The plant that exists in a year, from each technology's list of units or table of plants."""

from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from kitevalue.inputs.consistency import require_consistent
from kitevalue.inputs.files import InputFiles
from kitevalue.inputs.scenario import ScenarioFile
from kitevalue.readers.document import Keys
from kitevalue.readers.plant_table import HEADER_KEYS, SIZES, YEARS, read_plant_table
from kitevalue.runtime.notes import Notes
from kitevalue.schema.pathway import FleetTable
from kitevalue.schema.scenario import Plant, Scenario, StoragePlant, WindPlant
from system_model.parameters import readable


@dataclass(frozen=True)
class _Fleet:
    """The units of one technology in one region."""

    name: str  # for notes
    units: pd.DataFrame  # `SIZES` and `YEARS` as they are given
    life_years: float
    path: Path | None = None  # of a table, whose lines are the index of `units`

    def standing(self, year: int) -> pd.DataFrame:
        """Select the units with built <= year < retires. A year that is unknown sets no limit."""
        built = self.units["built"]
        retires = self.units["retires"].fillna(built + self.life_years)
        return self.units[~(year < built) & ~(retires <= year)]


def with_fleet(
    source: ScenarioFile, files: InputFiles, year: int, first: ScenarioFile | None = None
) -> ScenarioFile:
    """Turn every `fleet` into the capacity that exists in `year`, among its region's changes.

    Args:
        source: The scenario of that year, which is not changed.
        files: Where tables are found, and notes are left.
        year: The first year of a period.
        first: The scenario of the first period. Its technologies give the lives, so that a longer
            life of new plant in a later period brings no old unit back.
    """
    scenario, fleets = source.scenario, []
    periods = scenario.pathway.periods if scenario.pathway else (year,)
    regions = dict(scenario.regions)
    for region, place in scenario.regions.items():
        changes = dict(place.technologies)
        for name, plant in scenario.plants_in(region).items():
            if not plant.fleet:
                continue
            keys = _keys_of_fleet(scenario, region, name)
            life_years = _life_years((first or source).scenario, region, name) or plant.life_years
            fleet = _read(source, files, keys, f"'{name}' in {region}", plant, life_years)
            _require_fit(source, keys, plant, fleet)
            _describe(fleet, periods, isinstance(plant, StoragePlant), files.notes)
            fleets.append(fleet)
            changes[name] = (changes.get(name) or {}) | _existing(plant, fleet.standing(year))
        changes = {name: _without_fleet(keys) for name, keys in changes.items()}
        regions[region] = place.model_copy(update={"technologies": changes})
    if not fleets and not any(plant.fleet for plant in scenario.technologies.values()):
        return source
    _warn_of_shared_rows(fleets, files.notes)
    plants = {
        name: plant.model_copy(update={"fleet": ()}) if plant.fleet else plant
        for name, plant in scenario.technologies.items()
    }
    scenario = scenario.model_copy(update={"technologies": plants, "regions": regions})
    require_consistent(source.document, scenario)
    return replace(source, scenario=scenario)


def _keys_of_fleet(scenario: Scenario, region: str, name: str) -> Keys:
    is_regional = "fleet" in (scenario.regions[region].technologies.get(name) or {})
    return [*(["regions", region] if is_regional else []), "technologies", name, "fleet"]


def _life_years(scenario: Scenario, region: str, name: str) -> float | None:
    plant = scenario.plants_in(region).get(name) if region in scenario.regions else None
    return plant.life_years if plant else None


def _without_fleet(changes: dict[str, Any] | None) -> dict[str, Any] | None:
    return changes and {key: value for key, value in changes.items() if key != "fleet"}


def _existing(plant: Plant, standing: pd.DataFrame) -> dict[str, float]:
    sizes = SIZES if isinstance(plant, StoragePlant) else ("mw",)
    return {
        f"existing_{size}": getattr(plant, f"existing_{size}") + float(standing[size].sum())
        for size in sizes
    }


def _read(
    source: ScenarioFile, files: InputFiles, keys: Keys, name: str, plant: Plant, life_years: float
) -> _Fleet:
    entry, is_store = plant.fleet, isinstance(plant, StoragePlant)
    if not isinstance(entry, FleetTable):
        units = pd.DataFrame([unit.model_dump() for unit in entry], dtype=float)
        return _Fleet(name, units, life_years)
    if not (path := files.path(entry.file)).exists():
        raise source.document.error(
            [*keys, "file"],
            f"there is no file {path}; it needs the column mw, and may have built and retires. A "
            "path starts from the scenario's folder, or from its `data_folder`",
        )
    whole = files.table(entry.file, entry.reading(), HEADER_KEYS)
    table = files.cache.get_or_compute(
        "fleet", (path, entry, is_store), lambda: read_plant_table(whole, entry.where, is_store)
    )
    fleet = _Fleet(f"{name} ({entry.file})", table.units, entry.life_years or life_years, path)
    files.notes.warn(*(f"In the fleet of {fleet.name}, {doubt}." for doubt in table.doubts))
    if table.is_powerplantmatching:
        files.notes.assume(
            f"{entry.file} is read as powerplantmatching's list: a plant stands from its DateIn "
            "through its DateOut, and one that is only planned counts too."
        )
    return fleet


def _require_fit(source: ScenarioFile, keys: Keys, plant: Plant, fleet: _Fleet) -> None:
    """Refuse sizes that the technology cannot have, even of units that stand in no period."""
    if isinstance(plant, WindPlant) and plant.existing_by_class_mw:
        raise source.document.error(
            keys,
            "a fleet is spread over the classes by area, so it cannot stand beside "
            "existing_by_class_mw; remove one of them",
        )
    for size, problem in _impossible_sizes(plant).items():
        if (rows := fleet.units.index[fleet.units[size] > 0]).size:
            if fleet.path:
                raise source.document.error(keys, f"in {fleet.path}, line {rows[0]}, {problem}")
            raise source.document.error([*keys, int(rows[0]), size], problem)


def _impossible_sizes(plant: Plant) -> dict[str, str]:
    if not isinstance(plant, StoragePlant):
        problem = f"is for a store, but this technology is of the kind {plant.kind}; remove it"
        return {size: f"{size} {problem}" for size in ("mwh", "charge_mw")}
    if not plant.has_charger:
        return {
            "charge_mw": "charge_mw is for a separate charger; remove it, or give the technology "
            "a charge_capex_eur_per_kw"
        }
    if (plant.capex_eur_per_kw, plant.discharge_efficiency, plant.max_build_mw) == (0, 1, 0):
        return {
            "mw": "mw is the power of a discharger, and this store has none; give mw as 0, and "
            "the charger's power as charge_mw"
        }
    return {}


def _describe(fleet: _Fleet, periods: tuple[int, ...], is_store: bool, notes: Notes) -> None:
    """Note what was read and what had to be assumed, in words that hold for every period."""
    units, subject, life = fleet.units, f"the fleet of {fleet.name}", f"{fleet.life_years:g} years"
    standing = ", ".join(f"{_amount(fleet.standing(year))} in {year}" for year in periods)
    count = f"{len(units):,} {'unit' if len(units) == 1 else 'units'}"
    notes.understand(f"{subject}: {count}, {_amount(units)} in all; standing are {standing}")
    aged = units[units["retires"].isna() & units["built"].notna()]
    if len(aged):
        notes.assume(
            f"In {subject}, {_amount(aged)} have no year of retirement, and retire {life} after "
            "they were built."
        )
    if len(gone := aged[aged["built"] + fleet.life_years <= periods[0]]):
        fix = "the fleet a longer `life_years`" if fleet.path else "them `retires`"
        notes.warn(
            f"In {subject}, {_amount(gone)} are not listed as closed, but a life of {life} retires "
            f"them by {periods[0]}; if they still run then, give {fix}."
        )
    if len(undated := units[units[list(YEARS)].isna().all(axis=1)]):
        # In a list, the user has left the years out on purpose.
        note = notes.warn if fleet.path else notes.assume
        note(f"In {subject}, {_amount(undated)} have no years at all, so they never retire.")
    for year, following in zip(periods, (*periods[1:], np.inf), strict=True):
        last = fleet.standing(year).query(f"retires == {year + 1}")
        if len(last) and following > year + 1:
            notes.assume(
                f"In {subject}, {_amount(last)} run for the last time in {year}, and count for the "
                "whole period that starts then."
            )
    if is_store and len(empty := units[(units["mw"] > 0) & (units["mwh"] == 0)]):
        notes.warn(f"In {subject}, {_amount(empty)} have no MWh, so they bring no store with them.")


def _amount(units: pd.DataFrame) -> str:
    mw, mwh, charge_mw = (units[size].sum() for size in SIZES)
    beside = [f"{readable(mwh)} MWh"] if mwh else []
    beside += [f"{readable(charge_mw)} MW of chargers"] if charge_mw else []
    return f"{readable(mw)} MW" + (f" with {' and '.join(beside)}" if beside else "")


def _warn_of_shared_rows(fleets: list[_Fleet], notes: Notes) -> None:
    for one, other in combinations(fleets, 2):
        is_same_table = one.path and one.path == other.path
        if is_same_table and len(shared := one.units[one.units.index.isin(other.units.index)]):
            notes.warn(
                f"The fleets of {one.name} and of {other.name} both count the same "
                f"{_amount(shared)}; tell them apart with `where`."
            )
