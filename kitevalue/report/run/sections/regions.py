"""AWE's value and capacity in each region, and the net flows between them, on a map."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import pandas as pd

from kitevalue.pipeline.assembly import sweep_of
from kitevalue.report.amounts import BY_SHARE
from kitevalue.report.page import Chart, Section
from kitevalue.report.region_map import BEST_CLASS, BEST_PLACE, CAPACITY, NET_FLOW, VALUE, RegionMap
from kitevalue.report.run.view import Design, RunView
from kitevalue.report.tables import Format, captioned
from kitevalue.results.system import system_of

_FULL = 1 - 1e-5  # of the room; the rest is a solver's rounding
_FREE_PLANT = (
    "The capacities are those of the MSV's solves, in which AWE is free and goes where a "
    "megawatt-hour is worth most. Investors pay per megawatt, and would choose other sites."
)
_NOTE = (
    "The value is the break-even cost of one more megawatt, for capital and all O&M, in the "
    "region's best wind class that has room, after the rent of its land. So it drops to that of "
    "poorer land where AWE fills the better classes, and a dash marks a region that is full. A net "
    "flow is what one region sends in a year less what it is sent back, before losses, over all "
    "links between the two. In the table, a negative one runs against the arrow."
)


def region_maps(results: RunView) -> Iterator[Section]:
    if not (results.has_several_regions and (outlines := results.manifest.get("outlines"))):
        return
    scale = results.scale
    for design in results.designs:
        if (points := design.msv.dropna(subset="system_cost_eur")).empty:
            continue
        # A design's solves are told apart by their share, even where capacities are asked for.
        amounts = dict(zip(points["share"], points[scale.column], strict=True))
        regions, flows = _regions(design, list(amounts)), _net_flows(design)
        drawing = RegionMap(outlines, regions, flows, results.units, results.colours[design.name])
        regions, flows = (
            table.assign(amount=table["share"].map(amounts)) for table in (regions, flows)
        )
        *_, last = shares = list(amounts)
        charts = [
            Chart(
                f"region-map-{scale.axis_factor * amount:.10g}".replace(".", "_"),
                f"The value and capacity of {design.label} by region, and the net flows, at "
                f"{scale.named(amount)}.",
                drawing.at(share),
                design.name,
                tab=f"{scale.noun.capitalize()} of {scale.short(amount)}"
                if len(shares) > 1
                else "",
                is_in_front=share == last,
                data=pd.concat([table[table["share"] == share] for table in (regions, flows)]).drop(
                    columns=["amount", BEST_PLACE]
                ),
            )
            for share, amount in amounts.items()
        ]
        ends = dict.fromkeys([shares[0], last])
        sentences = [_sentence(results, regions[regions["share"] == share]) for share in ends]
        yield Section(
            f"A map of {design.label}",
            [*sentences, _FREE_PLANT if scale is BY_SHARE else ""],
            charts,
            _tables(results, regions, flows),
            _NOTE,
            design=results.tab_of(design.name),
        )


def _regions(design: Design, shares: list[float]) -> pd.DataFrame:
    """Tabulate each region's AWE capacity, and its value in the best class that has room.

    Both are NaN where the design may not stand, and the value where no more of it fits.
    """
    results, keys = design.results, ["share", "region"]
    unlimited = system_of(results).changed(design.name, max_build_mw=None)
    land_mw = sweep_of(results.scenario, unlimited, design.name).room_mw
    land = land_mw.to_dataframe("land_mw").reset_index()
    classes = design.classes.merge(land, on=["region", "wind_class"])
    built_mw = classes["class_awe_capacity_mw"]
    classes[CAPACITY] = built_mw.groupby([classes[key] for key in keys]).transform("sum")
    limits_mw = classes["region"].map(design.build_limits_mw).astype(float)
    is_full = (built_mw >= _FULL * classes["land_mw"]) | (classes[CAPACITY] >= _FULL * limits_mw)
    classes[VALUE] = classes["class_break_even_meur_per_mw"].mask(is_full)
    rows = pd.DataFrame(product(shares, results.scenario.regions), columns=keys)
    numbers = classes["wind_class"].astype("Int64")
    classes[BEST_CLASS] = numbers.mask(is_full)
    classes[BEST_PLACE] = [
        f"at {name}"
        if (name := results.name_of_class(region, int(number)))
        else f"in wind class {number}"
        for region, number in zip(classes["region"], numbers, strict=True)
    ]
    best = classes.sort_values(VALUE, ascending=False).drop_duplicates(keys).set_index(keys)
    return rows.join(best[[VALUE, BEST_CLASS, BEST_PLACE, CAPACITY]], on=keys)


def _net_flows(design: Design) -> pd.DataFrame:
    """Tabulate what each region sends to each neighbour less what it is sent, once a pair."""
    trade = design.results.trade
    flows: dict[tuple[float, str, str], float] = {}
    for row in trade[trade["awe_technology"] == design.name].to_dict("records"):
        share, start, end = row["share"], row["from_region"], row["to_region"]
        net_mwh = row["sent_forward_mwh"] - row["sent_back_mwh"]
        if (share, end, start) in flows:
            start, end, net_mwh = end, start, -net_mwh
        flows[share, start, end] = flows.get((share, start, end), 0) + net_mwh
    rows = [(*key, net_mwh) for key, net_mwh in flows.items()]
    table = pd.DataFrame(rows, columns=["share", "region", "to_region", NET_FLOW])
    return table.astype({"share": float, NET_FLOW: float})


def _sentence(results: RunView, regions: pd.DataFrame) -> str:
    start = results.at_amount(regions["amount"].iloc[0])
    values = regions.set_index("region")[VALUE].dropna()
    if values.empty:
        return f"{start}, no region has room for more."
    low, high = f"{values.min():z.2f}", f"{values.max():z.2f}"
    if low == high:
        place = f"in {values.idxmax()}" if len(values) == 1 else "wherever there is room"
        return f"{start}, one more megawatt is worth {high} M€ {place}."
    return (
        f"{start}, one more megawatt is worth from {low} M€ in {values.idxmin()} to {high} in "
        f"{values.idxmax()}."
    )


def _tables(results: RunView, regions: pd.DataFrame, flows: pd.DataFrame) -> list[pd.DataFrame]:
    units, scale = results.units, replace(results.scale, column="amount")
    hosts = list(regions.dropna(subset=CAPACITY).groupby("region", sort=False))
    pairs = [
        (f"{start} → {end}", rows)
        for (start, end), rows in flows.groupby(["region", "to_region"], sort=False)
    ]
    contents: list[tuple[list[tuple[str, pd.DataFrame]], str, str, Format, str]] = [
        (hosts, VALUE, "M€/MW", ".2f", "The value of one more megawatt"),
        (hosts, CAPACITY, units.power.name, units.power.number, "AWE's capacity"),
        (pairs, NET_FLOW, f"{units.energy.name} a year", units.energy.number, "Net flows"),
    ]
    return [
        captioned(scale.table(rows, column, unit, spec), caption)
        for rows, column, unit, spec, caption in contents
        if rows
    ]
