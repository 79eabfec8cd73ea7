"""The system around AWE: the mix and what stands where, storage, prices and trade."""

from collections.abc import Iterator

import pandas as pd
import plotly.graph_objects as go

from kitevalue.report.amounts import Scale
from kitevalue.report.drawing import MOST_LINES, NEUTRAL, blank_figure, lines, plain, stacked
from kitevalue.report.page import Chart, Section
from kitevalue.report.run.view import RunView
from kitevalue.report.system_size import Units
from kitevalue.report.tables import (
    Columns,
    by_technology,
    number,
    rounded,
    rounded_matrix,
)
from kitevalue.report.wording import listed
from kitevalue.schema.scenario import Scenario
from system_model.parameters import readable
from system_model.technologies import Thermal, of_kind

_VISIBLE_PERCENT = 0.5  # anything less is shown as 0
_MOST_ORIGINS = 6  # that a sentence names


def mix(results: RunView) -> Iterator[Section]:
    scale = results.scale
    generated = results.energy[lambda table: ~table["technology"].isin(results.stores)]
    power, energy = results.units.power.on_axis, results.units.energy.on_axis
    for design, table in results.capacity.groupby("awe_technology", sort=False):
        built_mw = by_technology(table, scale.column, "capacity_mw")
        rows = generated[generated["awe_technology"] == design]
        energy_mwh = by_technology(rows, scale.column, "energy_mwh")
        capacity = results.stacked(power.of(built_mw), f"Capacity ({power.name})", scale)
        output = results.stacked(energy.of(energy_mwh), f"Energy ({energy.name} a year)", scale)
        curtailment = (
            f" Being free to run, {results.label(design)} is the last to be curtailed. Its share "
            "counts what is curtailed too."
        )
        yield Section(
            f"Capacity and generation{results.with_design(design)}",
            [
                f"{results.at_amount(amount)}, {origins(results, energy_mwh.loc[amount])}."
                for amount in scale.at_ends(table)[scale.column].unique()
            ],
            [
                Chart(
                    "mix-capacity",
                    "The installed capacity of the least-cost system.",
                    capacity,
                    design,
                ),
                Chart("mix-energy", "Its generation, after curtailment.", output, design),
            ],
            note="Energy includes what storage and links then lose."
            + (" It leaves out what is bought from markets." if len(results.markets) else "")
            + (curtailment if results.designs else ""),
            design=results.tab_of(design),
        )


def origins(results: RunView, energy_mwh: pd.Series) -> str:
    percents = (100 * energy_mwh / energy_mwh.sum()).sort_values(ascending=False)
    visible = percents[percents > _VISIBLE_PERCENT]
    names = [f"{results.label(name)} gives {part:.0f} %" for name, part in visible.items()]
    if len(names) > _MOST_ORIGINS:
        others = visible.iloc[_MOST_ORIGINS - 1 :]
        names[_MOST_ORIGINS - 1 :] = [f"{len(others)} others give {others.sum():.0f} %"]
    return f"{listed(names)} of the energy" if names else "nothing is generated"


def mix_by_region(results: RunView) -> Iterator[Section]:
    if not results.has_several_regions:
        return
    scale = results.scale
    power, axis = results.units.power, results.units.power.on_axis
    for design, table in results.capacity.groupby("awe_technology", sort=False):
        amount = table[scale.column].max()
        built_mw = by_technology(table[table[scale.column] == amount], "region", "capacity_mw")
        awe_mw = built_mw.get(design, pd.Series())
        awe_mw = awe_mw[awe_mw > power.negligible]
        subject = results.label(design) if len(awe_mw) else "the system"
        sizes_mw = awe_mw if len(awe_mw) else built_mw.T.sum()
        places = [f"{power.text(mw)} in {region}" for region, mw in sizes_mw.items()]
        figure = results.stacked(axis.of(built_mw), f"Capacity ({axis.name})", "Region")
        yield Section(
            f"Capacity by region{results.with_design(design)}",
            [f"{results.at_amount(amount)}, {subject} has {listed(places)}."],
            [
                Chart(
                    "regions",
                    f"The installed capacity in each region at that {scale.noun}.",
                    figure,
                    design,
                )
            ],
            [rounded_matrix(built_mw.T.rename(results.title), power.name, power.number)],
            "A dash marks a technology that a region lacks. The file capacity.csv has every "
            f"{scale.noun}.",
            design=results.tab_of(design),
        )


def storage(results: RunView) -> Iterator[Section]:
    stores = results.capacity[lambda table: table["technology"].isin(results.stores)]
    scale = results.scale
    sizes = ["capacity_mw", "storage_size_mwh", "charge_capacity_mw"]
    units, axis = results.units, results.units.storage.on_axis
    for design, table in stores.groupby("awe_technology", sort=False):
        sizes_mwh = by_technology(table, scale.column, "storage_size_mwh")
        if not (sizes_mwh > units.storage.negligible).any(axis=None):
            continue
        shown = scale.at_ends(table)
        sums = shown.groupby(["technology", scale.column], sort=False)[sizes].sum(min_count=1)
        built = sums.where(sums > units.power.negligible)
        sums["hours"] = sums["storage_size_mwh"] / built["capacity_mw"]
        columns: Columns = {
            "technology": ("store", results.title),
            **scale.columns,
            "capacity_mw": units.power.column(),
            "storage_size_mwh": units.storage.column(),
            "hours": ("hours", ",.1f"),
        }
        # Zero stands for a store that has no charger of its own, too.
        sums["charger_mw"] = built["charge_capacity_mw"]
        if sums["charger_mw"].notna().any():
            columns["charger_mw"] = units.power.column("own charger {}")
        figure = results.stacked(axis.of(sizes_mwh), f"Storage size ({axis.name})", scale)
        states = {at: _stores(results, sizes_mwh.loc[at]) for at in shown[scale.column].unique()}
        first, *others = (_stores(results, sizes) for _, sizes in sizes_mwh.iterrows())
        changes = set(others) != {first}
        yield Section(
            f"Storage{results.with_design(design)}",
            [f"{results.at_amount(amount)}, {state}." for amount, state in states.items()]
            if changes
            else [f"At every {scale.noun} of AWE, {first}."],
            [Chart("storage", "The energy that storage can hold.", figure, design)]
            if changes
            else [],
            [rounded(sums.reset_index(), columns)],
            design=results.tab_of(design),
        )


def _stores(results: RunView, sizes_mwh: pd.Series) -> str:
    unit = results.units.storage
    built_mwh = sizes_mwh[sizes_mwh > unit.negligible]
    built = [f"{results.label(name)} holds {unit.text(mwh)}" for name, mwh in built_mwh.items()]
    return listed(built) if built else "no storage is built"


def balance(results: RunView) -> Iterator[Section]:
    units, scale = results.units, results.scale
    always: Columns = {
        "region": ("region", ""),
        **scale.columns,
        "mean_price_eur_per_mwh": ("mean price €/MWh", ",.1f"),
        "demand_mwh": units.energy.column("demand {}"),
    }
    if_any: Columns = {
        "emissions_t": units.emissions.column("CO₂ {}"),
        "net_import_mwh": units.energy.column("net import {}"),
        "lost_load_mwh": units.storage.column("lost load {}"),
        "delayed_mwh": units.energy.column("delayed {}"),
        "co2_price_eur_per_t": ("CO₂ €/t", ",.0f"),
        "renewable_price_eur_per_mwh": ("renewable €/MWh", ",.1f"),
        "firm_price_eur_per_mw_year": ("firm €/MW a year", ",.0f"),
    }
    # The price of a new policy stands under the name of its column.
    known = [*always, "share", "awe_capacity_mw"]
    for name in results.balance.select_dtypes("number").columns.difference(known):
        if_any.setdefault(name, (name, readable))
    for design, table in results.balance.groupby("awe_technology", sort=False):
        shown, regions = scale.at_ends(table), list(table.groupby("region", sort=False))
        columns = always | {
            name: (heading, spec)
            for name, (heading, spec) in if_any.items()
            if number(table[name].abs().max(), spec).strip("-0.")
        }
        if len(regions) > MOST_LINES:
            figure = _price_bars(shown, scale)
        else:
            figure = lines(regions, "mean_price_eur_per_mwh", "Mean price (€/MWh)", scale)
        figure.update_layout(height=300)
        emits = "emissions_t" in columns
        sentences = [
            f"{results.at_amount(amount)}, {_state(at, units, emits)}."
            for amount, at in shown.groupby(scale.column)
        ]
        if "co2_price_eur_per_t" in columns:
            sentences += on_carbon_prices(results.scenario)
        yield Section(
            f"Prices{' and emissions' if emits else ''}{results.with_design(design)}",
            sentences,
            [Chart("mean-prices", "The mean price of electricity.", figure, design)],
            [rounded(shown, columns)],
            "The price is the cost of one more MWh of demand, and its mean is over time. Sums are "
            f"per year. The file balance.csv has every {scale.noun}.",
            design=results.tab_of(design),
        )


def _price_bars(table: pd.DataFrame, scale: Scale) -> go.Figure:
    figure = blank_figure("Region", "Mean price (€/MWh)").update_xaxes(type="category")
    for (amount, rows), colour in zip(table.groupby(scale.column), NEUTRAL, strict=False):
        x, y = rows["region"].map(plain).tolist(), rows["mean_price_eur_per_mwh"].tolist()
        figure.add_bar(x=x, y=y, name=f"At {scale.named(amount)}", marker_color=colour)
    return figure


def on_carbon_prices(scenario: Scenario) -> Iterator[str]:
    """Say where the carbon price has a regional part, and where it is that of a ban."""
    caps_t = {name: region.co2_cap_t for name, region in scenario.regions.items()}
    if capped := [name for name, cap_t in caps_t.items() if cap_t is not None]:
        yield f"In {listed(capped, None)}, the carbon price includes that of the region's own cap."
    without_removal = [name for name in caps_t if not _can_remove_co2(scenario, name)]
    if scenario.policy.co2_cap_t == 0 and len(without_removal) == len(caps_t):
        cap = "the cap of zero"
    elif banning := [name for name in without_removal if caps_t[name] == 0]:
        cap = f"the cap of zero in {listed(banning, None)}"
    else:
        return
    yield (
        f"With no plant of negative emissions under it, {cap} is a ban. Its carbon price is only "
        "one at which nothing that emits would run, and lower ones may do too. A small positive "
        "cap gives the price of the first tonne."
    )


def _can_remove_co2(scenario: Scenario, region: str) -> bool:
    plants = of_kind(scenario.plants_in(region), Thermal).values()
    return any(plant.co2_t_per_mwh < 0 < plant.capacity_range_mw[1] for plant in plants)


def _state(regions: pd.DataFrame, units: Units, emits: bool) -> str:
    prices = regions.set_index("region")["mean_price_eur_per_mwh"]
    low, high = f"{prices.min():z,.1f}", f"{prices.max():z,.1f}"
    spread = f"runs from {low} €/MWh in {prices.idxmin()} to {high} in {prices.idxmax()}"
    facts = [f"the mean price is {low} €/MWh" if low == high else f"the mean price {spread}"]
    if emits and regions["emissions_t"].notna().all():
        emitted = units.emissions.text(regions["emissions_t"].sum())
        facts.append(f"the system emits {emitted} of CO₂ a year")
    if (lost_mwh := regions["lost_load_mwh"].sum()) > units.storage.negligible:
        facts.append(f"{units.storage.text(lost_mwh)} of demand a year go unserved")
    return listed(facts)


def trade(results: RunView) -> Iterator[Section]:
    units, scale = results.units, results.scale
    columns: Columns = {
        "link": ("link", ""),
        "from_region": ("from", ""),
        "to_region": ("to", ""),
        **scale.columns,
        "link_capacity_mw": units.power.column(),
        "sent_forward_mwh": units.energy.column("sent {}"),
        "sent_back_mwh": units.energy.column("sent back {}"),
    }
    for design, table in results.trade.groupby("awe_technology", sort=False):
        shown = scale.at_ends(table)
        yield Section(
            f"Trade{results.with_design(design)}",
            [
                f"{results.at_amount(amount)}, links of "
                f"{units.power.text(at['link_capacity_mw'].sum())} carry "
                f"{units.energy.text((at['sent_forward_mwh'] + at['sent_back_mwh']).sum())} a year."
                for amount, at in shown.groupby(scale.column)
            ],
            [_trade_chart(results, design, table)],
            [rounded(shown, columns)],
            "Energy is per year, before the link's loss. The file trade.csv has every "
            f"{scale.noun}.",
            design=results.tab_of(design),
        )


def _trade_chart(results: RunView, design: str, table: pd.DataFrame) -> Chart:
    """Draw each way of each link over the amount or, for many links, as bars at the highest."""
    energy, links, scale = results.units.energy, results.scenario.links, results.scale
    title, caption = f"Energy sent ({energy.name} a year)", "What is sent over each link, each way"
    if 2 * len(links) > MOST_LINES:
        amount = table[scale.column].max()
        rows = table[table[scale.column] == amount]
        sent_mwh = {"sent": rows["sent_forward_mwh"], "sent back": -rows["sent_back_mwh"]}
        labels = [" → ".join(links[name].regions) for name in rows["link"]]
        if len(set(labels)) < len(labels):
            labels = [f"{name}: {way}" for name, way in zip(rows["link"], labels, strict=True)]
        bars = energy.of(pd.DataFrame(sent_mwh)).set_axis(labels)
        figure = stacked(bars, title, dict(zip(sent_mwh, NEUTRAL, strict=False)), "Link")
        caption += f", at {scale.named(amount)}" if results.designs else ""
        return Chart("trade", f"{caption}.", figure.update_layout(height=440), design)
    ways = []
    for link, rows in table.groupby("link", sort=False):
        first, second = links[link].regions
        for way, start, end in (("forward", first, second), ("back", second, first)):
            sent = energy.of(rows[f"sent_{way}_mwh"])
            ways.append((f"{link}: {start} → {end}", rows.assign(sent=sent)))
    return Chart("trade", f"{caption}.", lines(ways, "sent", title, scale), design)
