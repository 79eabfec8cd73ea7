"""The pathways with nothing forced: what is built of AWE, the mix, costs and carbon prices."""

from collections.abc import Iterator

import pandas as pd

from kitevalue.report.drawing import add_line, neutral_styles, year_figure
from kitevalue.report.page import Chart, Section
from kitevalue.report.run.sections.studies import shows
from kitevalue.report.run.sections.system import on_carbon_prices, origins
from kitevalue.report.run.view import RunView
from kitevalue.report.tables import Columns, by_technology, captioned, rounded, rounded_matrix
from kitevalue.report.wording import listed, names_by_text, years
from kitevalue.studies.pathway import WITHOUT_AWE


@shows("deployment_path")
def deployment_path(results: RunView, table: pd.DataFrame) -> Iterator[Section]:
    units, axis = results.units, results.units.power.on_axis
    columns: Columns = {
        "technology": ("design", results.title),
        "period": ("period", ""),
        "capex_eur_per_kw": ("capital €/kW", ",.0f"),
        "built_mw": units.power.column("built {}"),
        "capacity_mw": units.power.column("installed {}"),
        "energy_mwh": units.energy.column("delivered {} a year"),
        "saving_eur": units.money.column("saving {}/year"),
    }
    figure = year_figure("Period", f"Installed AWE ({axis.name})", results.periods, 320)
    for design, rows in table.groupby("technology", sort=False):
        if rows["capacity_mw"].max() > units.power.negligible:
            sizes, colour = axis.of(rows["capacity_mw"]), results.colours[design]
            add_line(figure, results.title(design), rows["period"], sizes, line_color=colour)
    designs = table["technology"].unique()
    note = (
        "Nothing is forced here, and the system pays for the AWE that it builds. The saving is "
        "against the pathway without AWE. A design is not built in a period in which it states no "
        "capital cost."
    )
    if len(designs) > 1 and table["case"].nunique() == 1:
        note += " The designs compete in one pathway, so each row's saving is that of all together."
    elif len(designs) > 1:
        note += " Each design has a pathway of its own, without the others."
    yield Section(
        "What is built at the stated costs",
        [sentence for design in designs for sentence in deployment_sentences(results, design)],
        [Chart("deployment-path", "The installed AWE in each period.", figure)],
        [rounded(table, columns)],
        note,
    )


def deployment_sentences(results: RunView, design: str) -> Iterator[str]:
    table, units = results.deployment_path, results.units
    if table.empty or (rows := table[table["technology"] == design]).empty:
        return
    planner = "a myopic planner" if results.is_myopic else "the cheapest pathway"
    start = f"At its stated costs, {planner} builds"
    if rows["built_mw"].max() <= units.power.negligible:
        yield f"{start} none of {results.label(design)}."
        return
    built_mw = rows.set_index("period")["built_mw"]
    (first, first_mw), *later = built_mw[built_mw > units.power.negligible].items()
    built = [f"{units.power.text(first_mw)} of {results.label(design)} in {first}"]
    built += [f"{units.power.text(mw)} in {period}" for period, mw in later]
    others = ", and none in any other period" if len(built) < len(rows) else ""
    yield f"{start} {listed(built, most=None)}{others}."
    if rows["present_saving_eur"].notna().all():
        saving_eur, case = rows["present_saving_eur"].sum(), rows["case"].iloc[0]
        yield (
            f"Discounted to {results.periods[0]}, the pathway {results.case_label(case)} costs "
            f"{units.money.text(abs(saving_eur))} {'less' if saving_eur >= 0 else 'more'} than "
            "that without AWE."
        )


def _distinct_cases(results: RunView, table: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    """Leave out a case in which no AWE is built, since it repeats the one without AWE."""
    cases = dict(list(table.groupby("case", sort=False)))
    if WITHOUT_AWE in cases and len(path := results.deployment_path):
        built_mw = path.groupby("case")["built_mw"].max()
        for case in built_mw.index[built_mw <= results.units.power.negligible]:
            del cases[case]
    return list(cases.items())


@shows("pathway_plant")
def mix_by_period(results: RunView, table: pd.DataFrame) -> Iterator[Section]:
    power, energy = results.units.power, results.units.energy.on_axis
    for case, rows in _distinct_cases(results, table):
        standing_mw = by_technology(rows, "period", "capacity_mw")
        built_mw = by_technology(rows, "period", "built_mw")
        chargers_mw = by_technology(rows, "period", "charge_capacity_mw")
        chargers_mw = chargers_mw.loc[:, chargers_mw.max() > power.negligible]
        generators = rows[~rows["technology"].isin(results.stores)]
        energy_mwh = by_technology(generators, "period", "energy_mwh")
        axis = power.on_axis
        capacity = results.stacked(axis.of(standing_mw), f"Capacity ({axis.name})", "Period")
        output = results.stacked(energy.of(energy_mwh), f"Energy ({energy.name} a year)", "Period")
        yield Section(
            f"Capacity and generation {results.case_label(case)}",
            [f"In {period}, {origins(results, mwh)}." for period, mwh in energy_mwh.iterrows()],
            [
                Chart(
                    "pathway-capacity",
                    f"The installed capacity in each period, {results.case_label(case)}.",
                    capacity,
                    case,
                ),
                Chart("pathway-energy", "Its generation, after curtailment.", output, case),
            ],
            [
                captioned(
                    rounded_matrix(
                        values.T.rename(index=results.title, columns=str), power.name, power.number
                    ),
                    caption,
                )
                for caption, values in (
                    ("Installed capacity", standing_mw),
                    ("New capacity", built_mw),
                    ("Installed chargers, such as electrolysers", chargers_mw),
                )
                if not values.empty
            ],
            "Capacity is summed over regions, and includes the fleet. That of a store is the power "
            "that it can give back. Energy includes what is sold to markets, and leaves out what "
            "is bought. A pathway in which no AWE is built is not shown again; the file "
            "pathway_plant.csv has all.",
        )


@shows("pathway_regions")
def prices_by_period(results: RunView, table: pd.DataFrame) -> Iterator[Section]:
    units, cases = results.units, _distinct_cases(results, table)
    columns: Columns = {
        "period": ("period", ""),
        "case": ("pathway", results.case_label),
        "region": ("region", ""),
        "mean_price_eur_per_mwh": ("mean price €/MWh", ",.1f"),
        "demand_mwh": units.energy.column("demand {}"),
        "net_import_mwh": units.energy.column("net import {}"),
        "lost_load_mwh": units.storage.column("lost load {}"),
        "emissions_t": units.emissions.column("CO₂ {}"),
        "co2_price_eur_per_t": ("CO₂ €/t", ",.0f"),
    }
    highest = ", in the region where it is highest" if results.has_several_regions else ""
    figure = year_figure("Period", "Carbon price (€/t)", results.periods, 300)
    for (case, rows), style in zip(cases, neutral_styles(), strict=False):
        prices = rows.groupby("period")["co2_price_eur_per_t"].max()
        if prices.abs().max() >= 0.5:
            add_line(figure, results.case_label(case), prices.index.to_series(), prices, **style)
    if not figure.data and table["emissions_t"].abs().max() <= units.emissions.negligible:
        return
    first, rows = cases[0]
    each = [
        f"{price:z,.0f} €/t in {period}"
        for period, price in rows.groupby("period")["co2_price_eur_per_t"].max().items()
    ]
    remarks = names_by_text(
        (str(period), text)
        for period, year in results.by_period.items()
        for text in on_carbon_prices(year.scenario)
    )
    yield Section(
        "Carbon prices and emissions by period",
        [
            f"In the pathway {results.case_label(first)}, the carbon price"
            f"{highest and highest + ','} is {listed(each, most=None)}.",
            *(f"For {years(periods)}: {text}" for text, periods in remarks.items()),
        ],
        [Chart("carbon-price", f"The carbon price in each period{highest}.", figure)],
        [rounded(pd.concat(rows for _, rows in cases), columns)],
        "The carbon price is any stated one, plus those of the caps and of the budget. Sums are "
        "per year.",
    )


@shows("pathway")
def costs_by_period(results: RunView, table: pd.DataFrame) -> Iterator[Section]:
    money = results.units.money
    columns: Columns = {
        "period": ("period", ""),
        "years": ("years", ""),
        "annual_cost_eur": money.column("system {}/year"),
        "discount_weight": ("discounted years", ".2f"),
        "present_cost_eur": money.column("present cost {}"),
        "co2_t": results.units.emissions.column("CO₂ {} a year"),
    }
    yield Section(
        "The cost of the pathway without AWE",
        [
            f"Discounted to {results.periods[0]}, its {table['years'].sum()} years cost "
            f"{money.text(table['present_cost_eur'].sum())}."
        ],
        tables=[rounded(table, columns)],
        note="The cost leaves out the capital of the fleet, which is sunk, and is net of any sales "
        "to markets.",
    )
