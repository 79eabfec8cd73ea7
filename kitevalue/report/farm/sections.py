"""The sections on a farm. A run's report has some too, in the colour of the `design` it is for."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from kitevalue.report.farm import figures
from kitevalue.report.farm.terminal import farm_facts
from kitevalue.report.page import Chart, Section
from kitevalue.report.tables import Columns, captioned, number, rounded
from kitevalue.report.wording import amount, percent
from kitevalue.results.farm import FarmResults

_ROSE: Columns = {
    "direction_deg": ("from (degrees)", "g"),
    "share": ("share", ".1%"),
    "mean_speed_m_per_s": ("mean m/s", ".2f"),
    "weibull_scale_m_per_s": ("Weibull scale m/s", ".2f"),
    "weibull_shape": ("Weibull shape", ".2f"),
    "roughness_m": ("roughness m", ".3g"),
}
_SCHEMES: Columns = {
    "phases": ("phases", ""),
    "storage": ("storage", ",.0f"),
    "storage_loss": ("its loss", ",.0f"),
    "period_loss": ("keeping one period", ",.0f"),
    "total": ("total", ",.0f"),
}


def is_airborne(farm: FarmResults) -> bool:
    return "elevation_deg" in farm.summary["unit"]


def layout(farm: FarmResults, colour: str, design: str = "") -> Iterator[Section]:
    unit, direction_deg = farm.summary["unit"], float(farm.dataset["drawn_direction_deg"])
    caption, note = "The farm from above.", ""
    if is_airborne(farm):
        caption += f" Each unit sweeps its envelope, in a wind from {direction_deg:.0f}°."
        note = (
            f"Each envelope rises at {unit['elevation_deg']:.0f}° to a height of "
            f"{unit['top_m']:.0f} m, so two that overlap here may pass one above the other. The "
            "collision check covers every direction."
        )
    figure = figures.site_map(farm.dataset, farm.layout, colour)
    yield Section(
        "The layout",
        ["These figures are for the farm's own site and wind." if design else ""],
        [Chart("farm-layout", caption, figure, design)],
        [pd.DataFrame(farm_facts(farm.summary).items())],
        note,
        style="facts",
    )


def wind(farm: FarmResults) -> Iterator[Section]:
    if len(rose := farm.rose):
        caption = "How much of the time the wind comes from each direction, and how strong it is."
        yield Section(
            f"The wind at {farm.summary['unit']['wind_height_m']:.0f} m",
            [],
            [Chart("wind-rose", caption, figures.rose(rose))],
            [rounded(rose, _ROSE)],
        )


def wakes(farm: FarmResults, colour: str, design: str = "") -> Iterator[Section]:
    dataset, charts = farm.dataset, []
    if has_wakes := "wake_field" in dataset:
        caption = (
            "The wind that one more unit would lose if it flew at each place, at "
            f"{float(dataset['drawn_speed_m_per_s']):.3g} m/s from "
            f"{float(dataset['drawn_direction_deg']):.0f}°."
        )
        if is_airborne(farm):
            caption += " A wake starts where the wing flies, downwind of its station."
        charts.append(Chart("farm-wakes", caption, figures.wake_field(dataset, colour), design))
    if len(farm.by_speed) > 1:
        figure = figures.power_by_speed(farm.by_speed, colour)
        charts.append(Chart("farm-power", "The farm's power at each wind speed.", figure, design))
    if has_wakes and len(farm.by_direction) > 1:
        figure = figures.loss_by_direction(farm.by_direction, colour)
        charts.append(Chart("farm-loss", "The wake loss in each direction.", figure, design))
    if charts:
        loss = f"Wakes take {100 * farm.summary['wake_loss']:.1f} % of the power."
        yield Section("Wakes and power", [loss if has_wakes else ""], charts)


def searches(farm: FarmResults) -> Iterator[Section]:
    search = farm.summary["search"]
    for name, trail in (search["trails"] if search else {}).items():
        figure = figures.search_progress(trail, search["objective"])
        free_wind = "takes each unit's thrust as that of the free wind"
        wakes = "counts no wakes" if name == "flight" else free_wind
        yield Section(
            f"The search for the {name}",
            [],
            [Chart("farm-search", "The best score after each step of the search.", figure, name)],
            note="This is the search's own estimate. It leaves out smoothing, takes the shortest "
            f"cables whatever a feeder can carry, and {wakes}. All other figures here come from "
            "the full model.",
        )


def smoothing(farm: FarmResults, colour: str, design: str = "") -> Iterator[Section]:
    if not (record := farm.summary["smoothing"]):
        return
    caption = (
        f"The power before and after {record['phases'].replace('none', 'no')} phase shifts, and "
        f"before any storage, at {record['speed_m_per_s']:.3g} m/s, where the ripple matters most."
    )
    tables = [_stages(record)]
    note = (
        "The swing is the highest less the lowest power, and the deviation is the standard "
        "deviation over the mean. The storage is for the worst of all winds. The farm pays for "
        "that with timing error."
    )
    if len(record["eur_per_year"]) > 1:
        schemes = pd.DataFrame(record["eur_per_year"]).T
        schemes = schemes.assign(total=schemes.sum(axis=1), phases=schemes.index)
        tables.append(captioned(rounded(schemes, _SCHEMES), "What each way costs, in € a year"))
        note += (
            " Shifted units must keep one period, which costs power where their winds differ. Free "
            "units keep their own and drift, which needs more storage. The farm takes the cheaper "
            "way."
        )
    yield Section(
        "Smoothing",
        list(smoothing_sentences(farm.summary)),
        [
            Chart(
                "farm-smoothing", caption, figures.cycle_power(farm.dataset, record, colour), design
            )
        ],
        tables,
        note,
    )


def smoothing_sentences(summary: dict[str, Any]) -> Iterator[str]:
    record, keys = summary["smoothing"], summary["farm"].get("smoothing") or {}
    paid, band_share = record["mistimed"], float(keys.get("band_share", 0))
    aim = "even that out"
    if band_share:
        band = amount(band_share * summary["rated_power_mw"], "W")
        aim = f"keep the farm's swing within {band} ({percent(band_share)} of its rating)"
    yield "Each unit's power swings over its cycle."
    need = f"has {_store(paid)}" if paid["storage_mw"] else "needs no store"
    if spread := record.get("cycle_spread_m_per_s"):
        yield (
            f"With a spread of {spread:g} m/s among the units' winds, the farm's ripple is "
            f"{100 * paid['ripple']:.1f} % of its mean power."
        )
    yield f"To {aim}, the farm {need}."
    if record["phases"] != "none" and record["in_phase"]["storage_mw"]:
        yield f"With all units in phase it would need {_store(record['in_phase'])}."
    if loss_mw := record["period_loss_mw"]:
        yield (
            "Keeping all units to one period costs "
            f"{100 * loss_mw / summary['power_mw']:.2f} % of the power."
        )
    if paid["storage_mw"] and not float(keys.get("eur_per_kw", 0)):
        yield "A store's power, and so its converter, has no price here: set smoothing.eur_per_kw."


def _store(stage: dict[str, Any]) -> str:
    return (
        f"a store of {amount(stage['storage_kwh'] / 1e3, 'Wh')} and "
        f"{amount(stage['storage_mw'], 'W')}, which costs {stage['storage_eur_per_year']:,.0f} € "
        "a year"
    )


def _stages(smoothing: dict[str, Any]) -> pd.DataFrame:
    rows = {name: smoothing[stage] for stage, name in figures.stage_names(smoothing).items()}
    return pd.DataFrame(
        {
            "": name,
            "swing": amount(row["swing_mw"], "W"),
            "deviation": number(row["deviation"], ".1%"),
            "storage": amount(row["storage_kwh"] / 1e3, "Wh"),
            "its power": amount(row["storage_mw"], "W"),
            "capacitance": f"{row['capacitance_f']:,.2f} F",
            "€ a year": f"{row['storage_eur_per_year']:,.0f}",
        }
        for name, row in rows.items()
    )


def bill(farm: FarmResults) -> Iterator[Section]:
    if not (cost := farm.summary["cost"]):
        return
    columns = {
        heading: pd.Series(cost[f"{kind}_items_eur"] | {"total": cost[f"{kind}_eur"]})
        for heading, kind in (("capital €", "capital"), ("€ a year", "yearly"))
    }
    items = [*dict.fromkeys([*cost["capital_items_eur"], *cost["yearly_items_eur"]]), "total"]
    table = pd.DataFrame(columns).loc[items].assign(item=[item.replace("_", " ") for item in items])
    formats: Columns = {"item": ("", "")} | {heading: (heading, ",.0f") for heading in columns}
    yield Section("Cost", [], tables=[rounded(table, formats)])
