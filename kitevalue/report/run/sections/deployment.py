"""What is built freely: one design at each cost, and all designs at their stated costs."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from kitevalue.report.drawing import add_line, blank_figure
from kitevalue.report.page import Chart, Section
from kitevalue.report.run.sections.studies import shows
from kitevalue.report.run.view import RunView
from kitevalue.report.system_size import Units
from kitevalue.report.tables import Columns, by_technology, rounded, rounded_matrix
from kitevalue.report.wording import ends, listed, rough_percent
from kitevalue.schema.scenario import AwePlant

_NOTE = (
    "Here nothing is forced, and the system pays for the AWE that it builds. The saving and the "
    "changes are against the cheapest system without this design. Storage makes no energy, so it "
    "appears among the changes of capacity only."
)


@dataclass(frozen=True)
class _Cost:
    """One way to state what AWE costs."""

    column: str
    name: str
    unit: str
    covers: str


_COSTS = (
    _Cost("cost_meur_per_mw", "cost", "M€/MW", "capital and all O&M"),
    _Cost("capex_eur_per_kw", "capital cost", "€/kW", "capital alone, with the stated O&M on top"),
)


@shows("deployment", "displacement")
def deployment(results: RunView, deployments: pd.DataFrame) -> Iterator[Section]:
    for design, table in deployments.groupby("technology", sort=False):
        for cost in _COSTS:
            if len(rows := table.dropna(subset=cost.column)):
                yield _deployment(results, design, cost, rows)


def _deployment(results: RunView, design: str, cost: _Cost, table: pd.DataFrame) -> Section:
    units, title = results.units, f"{cost.name.capitalize()} of AWE ({cost.unit})"
    power, energy = units.power.on_axis, units.energy.on_axis
    curve = blank_figure(title, f"AWE built ({power.name})").update_yaxes(rangemode="tozero")
    sizes = power.of(table["awe_capacity_mw"])
    add_line(
        curve, results.title(design), table[cost.column], sizes, line_color=results.colours[design]
    )
    ending = "" if cost is _COSTS[0] else "-by-capital"
    charts = [Chart(f"deployment{ending}", f"What is built at each {cost.name}.", curve, design)]
    columns: Columns = {
        cost.column: (cost.unit, "g"),
        "awe_capacity_mw": units.power.column("AWE {}"),
        "share": ("share", ".1%"),
        "system_cost_eur": units.money.column("system {}/year"),
        "saving_eur": units.money.column("saving {}/year"),
        "status": ("status", ""),
    }
    tables = [rounded(table, columns)]

    sentences = [f"The {cost.name} covers {cost.covers}.", _threshold(table, cost, units)]
    built = table[table["awe_capacity_mw"] > units.power.negligible]
    sentences += [_built(row, cost, results.scope, units) for row in ends(built[::-1])]
    if len(changes := _changes(results, design, cost)):
        generators = changes[~changes["technology"].isin(results.stores)]
        energy_mwh = by_technology(generators, cost.column, "energy_change_mwh")
        capacity_mw = by_technology(changes, cost.column, "capacity_change_mw")
        y_title = f"Change in energy ({energy.name} a year)"
        figure = results.stacked(energy.of(energy_mwh), y_title, title)
        caption = "Whose energy it replaces, against the system without it."
        charts.append(Chart(f"displacement{ending}", caption, figure, design))
        if len(built):  # or else all changes are zero
            headed = capacity_mw.T.rename(
                index=results.title, columns=lambda value: f"at {value:g} {cost.unit}"
            )
            corner = f"change in {units.power.name}"
            tables.append(rounded_matrix(headed, corner, units.power.change))
            sentences.append(_displaced(results, energy_mwh.iloc[0]))
    heading = f"How much of {results.label(design)} is built at each {cost.name}"
    return Section(heading, sentences, charts, tables, _NOTE, design=results.tab_of(design))


def _changes(results: RunView, design: str, cost: _Cost) -> pd.DataFrame:
    """Select a design's changes, of which there are none if no system without AWE exists."""
    if (table := results.displacement).empty:
        return table
    rows = table[table["awe_technology"] == design]
    return rows.dropna(subset=[cost.column, "energy_change_mwh"])


def _threshold(table: pd.DataFrame, cost: _Cost, units: Units) -> str:
    if table["awe_capacity_mw"].isna().all():
        return "No system meets the limits at any of these costs."
    unbuilt = table.loc[table["awe_capacity_mw"] <= units.power.negligible, cost.column]
    return f"Nothing is built at {unbuilt.min():g} {cost.unit} or more." if len(unbuilt) else ""


def _built(row: dict[str, Any], cost: _Cost, region: str, units: Units) -> str:
    saving = row["saving_eur"]
    return (
        f"At {row[cost.column]:g} {cost.unit}, {units.power.text(row['awe_capacity_mw'])} give "
        f"{rough_percent(row['share'])} of the demand of {region}"
        + ("." if pd.isna(saving) else f" and save {units.money.text(saving)} a year.")
    )


def _displaced(results: RunView, change_mwh: pd.Series) -> str:
    units = results.units
    lost_mwh = change_mwh[change_mwh < -units.energy.negligible].sort_values()
    names = [
        f"{units.energy.text(-mwh)} from {results.label(name)}" for name, mwh in lost_mwh.items()
    ]
    return f"That displaces {listed(names)} each year." if names else ""


@shows("competition")
def competition(results: RunView, table: pd.DataFrame) -> Iterator[Section]:
    built_mw = by_technology(table, "region", "capacity_mw")
    sums = table.groupby("technology", sort=False).sum(numeric_only=True)
    units, axis = results.units, results.units.power.on_axis
    designs = [
        f"{units.power.text(mw) if mw > units.power.negligible else 'none'} of "
        + results.label(name)
        for name, mw in sums["capacity_mw"].items()
        if name in results.scenario.plants(AwePlant)
    ]
    columns: Columns = {
        "technology": ("technology", results.title),
        "capacity_mw": units.power.column(),
        "energy_mwh": units.energy.column("delivered {} a year"),
        "curtailed_mwh": units.energy.column("curtailed {} a year"),
    }
    figure = results.stacked(axis.of(built_mw), f"Capacity ({axis.name})", "Region")
    yield Section(
        "The designs in competition",
        [
            f"With every design at its stated cost and nothing forced, the cheapest system has "
            f"{listed(designs)}. It costs {units.money.text(table['system_cost_eur'].iloc[0])} a "
            "year."
        ],
        [Chart("competition", "The installed capacity when every design competes.", figure)],
        [rounded(sums.reset_index(), columns)],
    )
