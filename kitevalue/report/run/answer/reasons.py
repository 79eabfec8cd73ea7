"""Why AWE has its value: where it is worth most, what it displaces, and what limits it."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from kitevalue.report.run.view import Design
from kitevalue.report.tables import by_technology
from kitevalue.report.wording import (
    VISIBLE_MEUR_PER_MW,
    amount,
    ends,
    listed,
    rough_percent,
)

_VALUE = "class_break_even_meur_per_mw"
_NOTABLE_PART = 0.01
_CAUSES = {
    "energy_value_meur_per_mw": "a lower mean price or poorer wind",
    "profile_value_meur_per_mw": "timing: it delivers when power is already plentiful",
    "land_rent_meur_per_mw": "the growing scarcity of land",
    "firm_value_meur_per_mw": "less need for firm capacity",
    "connection_cost_meur_per_mw": "more costly connections",
}


def best_land(design: Design) -> Iterator[str]:
    if (table := design.classes).empty:
        return
    scale = design.results.scale
    lowest = table[scale.column].min()
    ranked = table[table[scale.column] == lowest].sort_values(
        _VALUE, ascending=False, kind="stable"
    )
    best, *worst = ends(ranked)
    site = "site" if design.has_named_sites else "wind class"
    site = "bus" if design.results.network_record else site
    if not worst:
        yield f"{design.label} has only one {site} to stand in, so no sites are compared."
        return
    start = f"At {scale.named(lowest)}, one more megawatt of {design.label} is worth"
    if best[_VALUE] - worst[0][_VALUE] < VISIBLE_MEUR_PER_MW:
        yield (
            f"{start} the same {'in' if site == 'wind class' else 'at'} every {site}: "
            f"{best[_VALUE]:z.2f} M€."
        )
    else:
        yield f"{start} most {_land(design, best)}, and least {_land(design, worst[0])}."
    if ranked["land_rent_eur_per_mw_year"].max() > 1:
        yield "That is after the rent of land that is in full use."


def _land(design: Design, row: dict[str, Any]) -> str:
    speed = row["speed_100m_m_per_s"]
    wind = f"{speed:.1f} m/s at 100 m and " if speed > 0 else ""
    return (
        f"{design.results.at_class(row)} ({row[_VALUE]:z.2f} M€, with "
        f"{wind}{row['full_load_hours']:,.0f} full-load hours)"
    )


def displaced(design: Design) -> Iterator[str]:
    results, name, scale = design.results, design.name, design.results.scale
    energy_mwh, built_mw = (
        by_technology(table[table["awe_technology"] == name], scale.column, column)
        for table, column in ((results.energy, "energy_mwh"), (results.capacity, "capacity_mw"))
    )
    if len(energy_mwh) < 2:
        yield (
            f"Fewer than two {scale.plural} of {design.label} were solved, so this run cannot tell."
        )
        return
    low, high = energy_mwh.index.min(), energy_mwh.index.max()
    change_mwh = energy_mwh.loc[high] - energy_mwh.loc[low]
    others = change_mwh.drop([name, *results.stores], errors="ignore")
    lost_mwh = -others[others < -1e-6 * energy_mwh.loc[low].sum()].sort_values()
    start = f"As {results.label(name)} goes from {scale.named(low)} to {scale.short(high)}"
    yield from _displaced_plant(design, start, others, lost_mwh, built_mw.loc[[low, high]])
    if results.network_record:
        lines_mw = results.studies["network"].query("technology == @name")["grid_capacity_mw"]
        if abs(added_mw := lines_mw.iloc[-1] - lines_mw.iloc[0]) > _NOTABLE_PART * lines_mw.iloc[0]:
            change = "grow" if added_mw > 0 else "shrink"
            yield f"The network's lines and links {change} by {amount(abs(added_mw), 'W', 3)}."
    if len(results.markets):
        trade = results.markets[results.markets["awe_technology"] == name]
        net_mwh = (trade["exported_mwh"] - trade["imported_mwh"]).groupby(trade[scale.column]).sum()
        if abs(sold_mwh := net_mwh[high] - net_mwh[low]) > results.units.energy.negligible:
            change = "rise" if sold_mwh > 0 else "fall"
            yield f"Net sales to the markets {change} by {amount(abs(sold_mwh), 'Wh', 3)} a year."


def _displaced_plant(
    design: Design, start: str, others: pd.Series, lost_mwh: pd.Series, built_mw: pd.DataFrame
) -> Iterator[str]:
    if lost_mwh.empty:
        yield f"{start}, no other plant gives less energy."
        return
    parts = lost_mwh / lost_mwh.sum()
    names = [
        f"{100 * part:.0f} % from {design.results.label(plant)}"
        for plant, part in parts[parts >= _NOTABLE_PART].items()
    ]
    yield f"{start}, it displaces {amount(lost_mwh.sum(), 'Wh', 3)} a year: {listed(names)}."
    if (gained_mwh := others.clip(lower=0)).sum() >= _NOTABLE_PART * lost_mwh.sum():
        yield (
            f"Other plant gives {amount(gained_mwh.sum(), 'Wh', 3)} more, led by "
            f"{design.results.label(gained_mwh.idxmax())}."
        )
    power, most = design.results.units.power, parts.index[0]
    before, after = map(power.number, built_mw[most])
    change = f"stays at {after}" if before == after else f"goes from {before} to {after}"
    yield f"The capacity of {design.results.label(most)} {change} {power.name}."


def limits(design: Design) -> Iterator[str]:
    yield from _decline(design)
    msv, results, scale = design.msv, design.results, design.results.scale
    is_capped = any(limit is not None for limit in design.build_limits_mw.values())
    land = "The land, within the limit on building," if is_capped else "The land"
    room = f"The land for {design.label} is not limited"
    if np.isfinite(most := msv["max_share"].iloc[0]):
        room = f"{land} holds enough of {design.label} for a share of {rough_percent(most)}"
    for status, opening in (
        ("land_limit", f"{room}, which rules out"),
        ("infeasible", "No system meets the scenario's limits at"),
    ):
        if len(amounts := msv.loc[msv["status"] == status, scale.column]):
            yield f"{opening} {listed(map(scale.short, amounts))}."
        elif status == "land_limit":
            yield f"{room}."
    if farm := results.manifest.get("farms", {}).get(design.name):
        lost = f"{100 * farm['energy_loss']:.1f} %"
        yield f"Its farms lose {lost} of their energy to wakes and smoothing."


def _decline(design: Design) -> Iterator[str]:
    if len(rows := ends(design.valued)) < 2:
        return
    (low, high), valued = rows, design.valued
    scale, measure = design.results.scale, design.results.measure
    peak = dict(valued.loc[valued["msv_meur_per_mw"].idxmax()])
    if peak["msv_meur_per_mw"] - max(row["msv_meur_per_mw"] for row in rows) >= VISIBLE_MEUR_PER_MW:
        yield (
            f"The {measure} of {design.label} first rises from "
            f"{low['msv_meur_per_mw']:z.2f} M€/MW, and is highest at "
            f"{scale.named(peak[scale.column])}."
        )
        low = peak
    first, last = low["msv_meur_per_mw"], high["msv_meur_per_mw"]
    start = (
        f"From {scale.named(low[scale.column])} to {scale.short(high[scale.column])} the "
        f"{measure} of {design.label}"
    )
    if round(first, 2) <= round(last, 2):
        yield f"{start} does not fall."
        return
    yield f"{start} falls from {first:z.2f} to {last:z.2f} M€/MW."
    split = design.results.value_split
    split = split[split["technology"] == design.name].set_index("share")
    falls = split.loc[low["share"]][list(_CAUSES)] - split.loc[high["share"]][list(_CAUSES)]
    # Early releases saved no split, and the remainder is no cause.
    if falls.notna().all() and falls.max() >= VISIBLE_MEUR_PER_MW:
        cause = _CAUSES[falls.astype(float).idxmax()]
        yield f"The largest cause is {cause}."
