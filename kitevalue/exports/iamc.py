"""Two IAMC wide tables, each with a scenario for each AWE design and share.

The main one has a variable for each technology. The other has the same values under the names of
IAMconsortium/common-definitions, which sorts plant by its source of energy.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import singledispatch
from pathlib import Path
from typing import Any

import pandas as pd

from kitevalue.errors import InputError
from kitevalue.exports.points import solved_rows
from kitevalue.report.names import unused
from kitevalue.report.run.view import RunView
from kitevalue.results.folders import as_text
from kitevalue.runtime.notes import Notes
from kitevalue.schema.scenario import (
    ALL_REGIONS,
    AwePlant,
    Plant,
    Scenario,
    ThermalPlant,
    TurbinePlant,
)
from system_model.technologies import of_kind

Entry = tuple[str, str, str, float]  # region, variable, unit, value
Branches = dict[tuple[str, ...], float]  # the levels of a plant's variables, and its share in each
_Sorting = Callable[[Plant, str], Branches]

_GJ_PER_MWH = 3.6
_EJ_PER_MWH = 3.6e-9
# IAMC's names for the kinds of plant. Any other kind stands under Other.
_LEVELS = {
    "awe": ("Wind", "Airborne"),
    "solar": ("Solar", "PV"),
    "hydro": ("Hydro",),
    "thermal": ("Thermal",),
}
_MACHINES = {"awe": "Airborne", "turbine": "Turbines"}
_CARBON_FREE_SOURCES = ("Nuclear", "Geothermal", "Hydrogen", "Ammonia")
_TRADE = "Trade|Secondary Energy|Electricity"
_STORAGE = "Electricity|Energy Storage System"
_AWE = "Electricity|Wind|Airborne"


def write_iamc(
    results: RunView,
    technology: str | None,
    share: float | None,
    year: int | None,
    notes: Notes,
    path: Path,
) -> None:
    manifest, scenario, has_awe = results.manifest, results.scenario, bool(results.designs)
    year, (price_year, *others) = _year(results, year, notes), results.price_years
    euro = "EUR" if others or price_year == "unknown" else f"EUR_{price_year}"
    model = f"kitevalue {manifest['versions']['kitevalue']}".removesuffix(" not installed")
    title = scenario.title or Path(manifest["scenario_file"]).stem
    plants, balance = results.capacity.merge(results.energy), results.balance
    solved = solved_rows(results, technology, share)
    common_path = path.with_stem(f"{path.stem}-common-definitions")
    for file, branches_of, trade in (
        (path, _by_technology(scenario), f"{_TRADE}|Volume"),
        (common_path, _by_source, f"{_TRADE} [Volume]"),
    ):
        rows = []
        for point in solved.itertuples():
            name = f"{title}, {point.technology} at share {point.share:.12g}" if has_awe else title
            entries = [
                *_of_plants(scenario, _at(plants, point), branches_of),
                *_of_regions(_at(balance, point), euro, trade),
                *_of_the_system(scenario, point, euro),
            ]
            rows += [(model, name, *entry) for entry in entries]
        columns = ["Model", "Scenario", "Region", "Variable", "Unit", year]
        as_text(pd.DataFrame(rows, columns=columns).dropna()).to_csv(file, index=False)

    notes.warn(*_template_warnings(scenario, common_path.name))
    if euro == "EUR":
        notes.warn("The costs have no one known price year, so the unit is a plain EUR.")
    if has_awe:
        notes.warn("The system cost leaves out the capital and O&M of the valued AWE design.")
    for point in results.msv.drop(solved.index).itertuples():
        if share is None and technology in (None, point.technology):
            notes.warn(f"'{point.technology}' at share {point.share:g} is left out: {point.note}.")


def _year(results: RunView, year: int | None, notes: Notes) -> int:
    if year is not None:
        if not 1900 <= year <= 2200:
            raise InputError(f"--year {year}: give a year from 1900 to 2200")
        return year
    texts = [results.scenario.title, *(entry["set"] for entry in results.cost_parameters)]
    years = sorted(set(re.findall(r"(?<!\d)(?:19|20|21)\d\d(?!\d)", " ".join(texts))))
    if len(years) != 1:
        raise InputError(
            "an IAMC table needs a year, and the title and the cost set's name give "
            f"{' and '.join(years) or 'none'}; say with --year which one the run stands for"
        )
    notes.warn(
        f"The year {years[0]} is taken from the title or the cost set's name; --year sets another."
    )
    return int(years[0])


def _at(table: pd.DataFrame, point: Any) -> pd.DataFrame:
    return table[(table["awe_technology"] == point.technology) & (table["share"] == point.share)]


def _of_plants(scenario: Scenario, table: pd.DataFrame, branches_of: _Sorting) -> list[Entry]:
    """Sum the plant's results, so that every level is the sum of those below it."""
    sums: dict[tuple[str, str, str], float] = defaultdict(float)
    for row in table.itertuples():
        plant = scenario.plants_in(row.region)[row.technology]
        for levels, share in branches_of(plant, row.technology).items():
            for root, unit, value in _plant_variables(plant, row):
                for depth in range(len(levels) + 1):
                    sums[row.region, "|".join([root, *levels[:depth]]), unit] += share * value
    return [(*key, value) for key, value in sorted(sums.items())]


def _by_technology(scenario: Scenario) -> _Sorting:
    """Sort plant by its kind and then by its name, which is kept free of the separator."""
    leaves: dict[str, str] = {}
    for name in scenario.technologies:
        leaves[name] = unused(name.replace("|", "/"), leaves.values())
    return lambda plant, name: {(*_kind_levels(plant), leaves[name]): 1}


@singledispatch
def _kind_levels(plant: Plant) -> tuple[str, ...]:
    return () if plant.stores_energy else _LEVELS.get(plant.kind, ("Other",))


@_kind_levels.register
def _turbine_levels(plant: TurbinePlant) -> tuple[str, ...]:
    return "Wind", _ground(plant)


def _ground(plant: TurbinePlant | AwePlant) -> str:
    return "Onshore" if plant.placement == "onshore" else "Offshore"


@singledispatch
def _by_source(plant: Plant, name: str) -> Branches:
    """Sort plant by the template's sources, in which all wind is onshore or offshore."""
    return {_kind_levels(plant): 1}


@_by_source.register
def _winds(plant: TurbinePlant | AwePlant, name: str) -> Branches:
    return {("Wind", _ground(plant), _MACHINES[plant.kind]): 1}


@_by_source.register
def _fuels(plant: ThermalPlant, name: str) -> Branches:
    """Tell a thermal plant's sources from its keys, and a carbon-free one from its name."""
    has_carbon = plant.co2_t_per_mwh_fuel > 0
    named = [source for source in _CARBON_FREE_SOURCES if source.lower() in name.lower()]
    if plant.fuel_type == "nuclear":
        return {("Nuclear",): 1}
    if named and not has_carbon and not (plant.fuel_type and named[0] == "Nuclear"):
        return {(named[0],): 1}
    capture = "w/ CCS" if plant.capture_share else "w/o CCS"
    biomass_share = plant.renewable_share if has_carbon or plant.fuel_eur_per_mwh else 0
    rest = ("Fossil", capture) if has_carbon else ("Other",)
    shares: Branches = {("Biomass", capture): biomass_share, rest: 1 - biomass_share}
    return {levels: share for levels, share in shares.items() if share}


def _template_warnings(scenario: Scenario, file: str) -> Iterator[str]:
    yield f"The template's money is USD_2010, but {file} keeps the run's euros; convert them."
    placed = dict.fromkeys(
        f"'{name}' as {' and '.join(levels[0] for levels in _fuels(plant, name))}"
        for region in scenario.regions
        for name, plant in of_kind(scenario.plants_in(region), ThermalPlant).items()
    )
    if placed:
        yield (
            f"{file} infers the fuels of thermal plant: {', '.join(placed)}. Plant without "
            f"carbon is taken for {' or '.join(_CARBON_FREE_SOURCES)} if its name holds that word."
        )


def _plant_variables(plant: Plant, row: Any) -> list[tuple[str, str, float]]:
    """List a plant's variables. A store has its own, so that no electricity counts twice."""
    if not plant.stores_energy:
        return [
            ("Capacity|Electricity", "GW", row.capacity_mw / 1e3),
            ("Secondary Energy|Electricity", "EJ/yr", row.energy_mwh * _EJ_PER_MWH),
            ("Curtailment|Electricity", "EJ/yr", row.curtailed_mwh * _EJ_PER_MWH),
        ]
    charger_mw = row.charge_capacity_mw if getattr(plant, "has_charger", False) else row.capacity_mw
    return [
        (f"Maximum Discharge|{_STORAGE}", "GW", row.capacity_mw / 1e3),
        (f"Maximum Charge|{_STORAGE}", "GW", charger_mw / 1e3),
        (f"Maximum Storage|{_STORAGE}", "GWh", row.storage_size_mwh / 1e3),
        (f"Discharge|{_STORAGE}", "EJ/yr", row.energy_mwh * _EJ_PER_MWH),
        (f"Charge|{_STORAGE}", "EJ/yr", row.charged_mwh * _EJ_PER_MWH),
    ]


def _of_regions(table: pd.DataFrame, euro: str, trade: str) -> Iterator[Entry]:
    for row in table.itertuples():
        energies_mwh = {
            "Final Energy|Electricity": row.demand_mwh - row.lost_load_mwh,
            "Lost Load|Electricity": row.lost_load_mwh,
            trade: 0.0 - row.net_import_mwh,  # net exports
        }
        for variable, energy_mwh in energies_mwh.items():
            yield row.region, variable, "EJ/yr", energy_mwh * _EJ_PER_MWH
        price = row.mean_price_eur_per_mwh / _GJ_PER_MWH
        yield row.region, "Price|Secondary Energy|Electricity", f"{euro}/GJ", price
        yield row.region, "Price|Carbon", f"{euro}/t CO2", row.co2_price_eur_per_t
        emissions_mt = row.emissions_t / 1e6
        yield row.region, "Emissions|CO2|Energy|Supply|Electricity", "Mt CO2/yr", emissions_mt


def _of_the_system(scenario: Scenario, point: Any, euro: str) -> Iterator[Entry]:
    """List the system's variables. The cost is of all regions, even if AWE's share is of one."""
    whole = ALL_REGIONS if len(scenario.regions) > 1 else point.region
    yield whole, "System Cost|Electricity", f"billion {euro}/yr", point.system_cost_eur / 1e9
    yield point.region, f"Marginal System Value|{_AWE}", f"{euro}/kW", 1e3 * point.msv_meur_per_mw
    yield point.region, f"Allowed LCOE|{_AWE}", f"{euro}/MWh", point.allowed_lcoe_eur_per_mwh
