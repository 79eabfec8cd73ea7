"""Two IAMC wide tables, each with a scenario for each point of a curve or each case of a pathway.

The main one has a variable for each technology. The other has the same values under the names of
IAMconsortium/common-definitions, which sorts plant by its source of energy.
"""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import singledispatch
from pathlib import Path
from typing import Any

import pandas as pd

from kitevalue.errors import InputError
from kitevalue.exports.points import solved_rows
from kitevalue.report.amounts import BY_SHARE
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
from kitevalue.studies.pathway import WITHOUT_AWE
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


@dataclass(frozen=True)
class _System:
    """One year of one IAMC scenario."""

    name: str
    year: int
    scenario: Scenario
    plants: pd.DataFrame
    balance: pd.DataFrame
    totals: list[Entry]


def write_iamc(
    results: RunView,
    technology: str | None,
    share: float | None,
    year: int | None,
    notes: Notes,
    path: Path,
) -> None:
    manifest, (price_year, *others) = results.manifest, results.price_years
    euro = "EUR" if others or price_year == "unknown" else f"EUR_{price_year}"
    model = f"kitevalue {manifest['versions']['kitevalue']}".removesuffix(" not installed")
    title = results.scenario.title or Path(manifest["scenario_file"]).stem
    if results.periods:
        _refuse_in_a_pathway(share=share, year=year)
        systems = list(_of_a_pathway(results, technology, title, euro, notes))
    else:
        year = _year(results, year, notes)
        systems = list(_of_one_year(results, technology, share, year, title, euro, notes))
    common_path = path.with_stem(f"{path.stem}-common-definitions")
    for file, branches_of, trade in (
        (path, _by_technology(results.plants), f"{_TRADE}|Volume"),
        (common_path, _by_source, f"{_TRADE} [Volume]"),
    ):
        table = _wide_table(systems, branches_of, euro, trade)
        table.insert(0, "Model", model)
        as_text(table).to_csv(file, index=False)

    scenarios = [one.scenario for one in results.by_period.values()]
    notes.warn(*_template_warnings(scenarios, common_path.name))
    if euro == "EUR":
        notes.warn("The costs have no one known price year, so the unit is a plain EUR.")
    if len(results.other_demands):
        notes.warn(
            "Final Energy|Electricity leaves out the other demands; their electricity is in the "
            "Charge of their stores."
        )


def _refuse_in_a_pathway(**options: float | None) -> None:
    for option, value in options.items():
        if value is not None:
            raise InputError(
                f"--{option} has no effect on the IAMC table of a pathway, whose years are its "
                "periods and in which no AWE is forced; leave it out"
            )


def _of_one_year(
    results: RunView,
    technology: str | None,
    share: float | None,
    year: int,
    title: str,
    euro: str,
    notes: Notes,
) -> Iterator[_System]:
    """Give the system at each solved point of the curve."""

    def name(point: Any) -> str:
        if results.scale is BY_SHARE:
            return f"at share {point.share:.12g}"
        return f"at {point.awe_capacity_mw:.12g} MW"

    scenario, solved = results.scenario, solved_rows(results, technology, share)
    plants, balance = results.capacity.merge(results.energy), results.balance
    for point in solved.itertuples():
        yield _System(
            f"{title}, {point.technology} {name(point)}" if results.designs else title,
            year,
            scenario,
            _at(plants, point),
            _at(balance, point),
            list(_of_the_system(scenario, point, euro)),
        )
    if results.designs:
        notes.warn("The system cost leaves out the capital and O&M of the valued AWE design.")
    if results.designs and results.scale is not BY_SHARE:
        notes.warn("At a capacity, the Marginal System Value is the break-even cost.")
    for point in results.msv.drop(solved.index).itertuples():
        if share is None and technology in (None, point.technology):
            notes.warn(f"'{point.technology}' {name(point)} is left out: {point.note}.")


def _of_a_pathway(
    results: RunView, technology: str | None, title: str, euro: str, notes: Notes
) -> Iterator[_System]:
    """Give each period of each case. The points of the curves are no pathway, and are left out."""
    if results.pathway_plant.empty:
        raise InputError("no pathway has a solution with nothing forced; see the run's warnings")
    totals = pd.concat([results.pathway.assign(case=WITHOUT_AWE), results.deployment_path])
    if technology is not None:
        if technology not in set(totals.get("technology", ())):
            raise InputError(
                f"--technology {technology}: the run has no pathway with it; that needs its "
                "capex_eur_per_kw"
            )
        totals = totals[totals["technology"] == technology]
    for total in totals.drop_duplicates(["case", "period"]).itertuples():
        period = int(total.period)
        year = results.in_period(period)
        plants, balance = (
            table[table["case"] == total.case]
            for table in (year.pathway_plant, year.pathway_regions)
        )
        cost = _system_cost(year.scenario, total.annual_cost_eur, euro)
        yield _System(f"{title}, {total.case}", period, year.scenario, plants, balance, [cost])
    if results.designs:
        notes.warn(
            "The scenarios are the pathways with nothing forced, whose system cost includes AWE at "
            "its stated costs. AWE's value by the year of building is in vintage_values.csv."
        )


def _wide_table(
    systems: list[_System], branches_of: _Sorting, euro: str, trade: str
) -> pd.DataFrame:
    """Make a column for each year. Plant that a period lacks is zero there, and not missing."""
    years = sorted({system.year for system in systems})
    rows: dict[tuple[str, ...], dict[int, float]] = {}
    for system in systems:
        plants = _of_plants(system.scenario, system.plants, branches_of)
        others = [*_of_regions(system.balance, euro, trade), *system.totals]
        for entries, default in ((plants, 0.0), (others, math.nan)):
            for region, variable, unit, value in entries:
                key = system.name, region, variable, unit
                rows.setdefault(key, dict.fromkeys(years, default))[system.year] = value
    labels = pd.DataFrame(list(rows), columns=["Scenario", "Region", "Variable", "Unit"])
    return labels.join(pd.DataFrame(list(rows.values()))).dropna(subset=years, how="all")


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


def _by_technology(names: Iterable[str]) -> _Sorting:
    """Sort plant by its kind and then by its name, which is kept free of the separator."""
    leaves: dict[str, str] = {}
    for name in names:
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


def _template_warnings(scenarios: list[Scenario], file: str) -> Iterator[str]:
    yield f"The template's money is USD_2010, but {file} keeps the run's euros; convert them."
    placed = dict.fromkeys(
        f"'{name}' as {' and '.join(levels[0] for levels in _fuels(plant, name))}"
        for scenario in scenarios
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


def _system_cost(scenario: Scenario, cost_eur: float, euro: str) -> Entry:
    """Give the cost, which is of all regions even if AWE's share is of one."""
    whole = ALL_REGIONS if len(scenario.regions) > 1 else next(iter(scenario.regions))
    return whole, "System Cost|Electricity", f"billion {euro}/yr", cost_eur / 1e9


def _of_the_system(scenario: Scenario, point: Any, euro: str) -> Iterator[Entry]:
    yield _system_cost(scenario, point.system_cost_eur, euro)
    yield point.region, f"Marginal System Value|{_AWE}", f"{euro}/kW", 1e3 * point.msv_meur_per_mw
    yield point.region, f"Allowed LCOE|{_AWE}", f"{euro}/MWh", point.allowed_lcoe_eur_per_mwh
