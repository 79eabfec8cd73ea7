"""One point as a PyPSA network, with the script that adds what a network cannot hold."""

from importlib import resources
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from kitevalue.exports.points import Point
from kitevalue.exports.pypsa.draft import Draft, add_spill, unlimited, up_to
from kitevalue.exports.pypsa.markets import add_markets
from kitevalue.exports.pypsa.omissions import omissions
from kitevalue.exports.pypsa.plant import add_plant, store_bus
from kitevalue.exports.pypsa.policy import CO2, add_policy, changes_by_period
from kitevalue.exports.pypsa.sizes import Size, add_rating, add_size, extendable, limit_growth
from kitevalue.readers.network import quiet_pypsa
from kitevalue.runtime.notes import Notes
from system_model.features.flexible_demand import most_backlog_mwh
from system_model.inputs import Link
from system_model.steps import Steps

SCRIPT = "solve_network.py"
_NOT_CARRIED = {
    "shared_land": "the land that the technologies of a wind class share",
    "firm_margin": "the firm margin",
    "cycling": "the cycling of thermal plant (least load, starts and part load)",
    "cyclic_years": "stores that are cyclic in each weather year",
    "regional_carbon_caps": "the regions' own carbon caps",
    "yearly_limits": "policy limits that hold in each weather year, rather than in the mean",
    "capacity_limits": "limits on the sum of the vintages that stand in a period",
    "growth_limits": "the limits on growth",
    "carbon_budget": "a carbon budget with emissions of cycling or with fuels that change",
}


@quiet_pypsa()
def write_network(point: Point, notes: Notes, path: Path) -> None:
    import pypsa  # an extra, and slow to import

    draft = _draft(point)
    steps = Steps.of(draft.system.first_region.series)
    not_carried = [_NOT_CARRIED[name] for name in draft.extras]
    left_out = [*dict.fromkeys(draft.omissions), *omissions(point, _draft)]
    network = pypsa.Network(name=point.title or "kitevalue")
    _set_snapshots(network, draft, steps)
    draft.add_to(network)
    network.meta = {
        "technology": point.awe,
        "share": point.share,
        "capacity_mw": point.awe_mw,
        "period": point.period,
        "case": point.case,
        "system_cost_eur" if draft.pathway is None else "present_cost_eur": point.system_cost_eur,
        "sunk_cost_eur": draft.sunk_eur,
        "not_carried": not_carried,
        "left_out": left_out,
        "extras": dict(draft.extras),
        "steps_in_each_year": [len(year) for year in steps.years],
        "run": point.run,
    }
    network.export_to_netcdf(path)
    path.with_name(SCRIPT).write_bytes(resources.files(__package__).joinpath(SCRIPT).read_bytes())
    if draft.pathway is not None:
        notes.warn(
            f"Solve this network with {SCRIPT}, or give optimize() multi_investment_periods=True, "
            "without which PyPSA ignores build years and lifetimes."
        )
    if changes_by_period(draft, CO2):
        notes.warn(
            f"The carbon of a fuel or of imports changes by period, so the carriers have a column "
            f"like {CO2}_{draft.period} for each, and their {CO2} is zero."
        )
    for feature in not_carried:
        notes.warn(
            f"The network alone cannot carry {feature}, so a plain optimize() may give another "
            f"cost; {SCRIPT} restores it."
        )
    for omission in left_out:
        notes.warn(
            f"Neither the network nor {SCRIPT} carries {omission}, so PyPSA may find another cost; "
            "add it there yourself, or use --format lp, which holds the whole model."
        )


def _set_snapshots(network: Any, draft: Draft, steps: Steps) -> None:
    times = draft.system.first_region.series.indexes["time"]
    if (pathway := draft.pathway) is None:
        network.set_snapshots(times.rename("snapshot"))
    else:
        levels = [list(pathway.periods), times]
        network.set_snapshots(pd.MultiIndex.from_product(levels, names=["period", "timestep"]))
        network.investment_period_weightings = network.investment_period_weightings.assign(
            objective=list(pathway.discount_weights.values()),
            years=[float(len(years)) for years in pathway.years.values()],
        )
    annual_hours, hours = np.tile([steps.annual_hours, steps.hours], len(draft.systems))
    network.snapshot_weightings = network.snapshot_weightings.assign(
        objective=annual_hours, generators=annual_hours, stores=hours
    )


def _draft(point: Point) -> Draft:
    draft = Draft(point)
    for period in draft.systems:
        draft.period = period
        _add_period(draft)
    if draft.sunk_eur:
        # A part that can do nothing but cost, so that the objective needs no correction.
        idle = {"bus": next(iter(draft.system.regions)), "carrier": draft.carrier("sunk cost")}
        cost = extendable("Generator", -draft.sunk_eur, (1, 1))
        draft.add("Generator", "sunk cost", **idle, p_max_pu=0.0, **cost)
    add_policy(draft)
    return draft


def _add_period(draft: Draft) -> None:
    system, point = draft.system, draft.point
    for place in system.regions:
        add_plant(draft, place)
        _add_demand(draft, place)
        add_markets(draft, place)
    for name, link in system.links.items():
        _add_link(draft, name, link)
    if point.awe is not None and draft.period == point.period:
        _force_awe(draft, point.awe)
    if len(Steps.of(system.first_region.series).years) > 1:
        for store in draft.standing("Store"):
            draft.add_extra("cyclic_years", store=store)


def _force_awe(draft: Draft, awe: str) -> None:
    """Hold the capacity or the energy of new AWE. PyPSA's sums also count that which exists."""
    point, hosts = draft.point, draft.system.with_technology(awe).values()
    if point.awe_mw is not None:
        name, kind = "awe_capacity", "tech_capacity_expansion_limit"
        total = point.awe_mw + sum(float(host.existing_wind_mw(awe).sum()) for host in hosts)
    else:
        name, kind = "awe_energy", "operational_limit"
        existing_mwh = sum(host.existing_wind_mw(awe) @ host.full_load_hours(awe) for host in hosts)
        total = draft.years * (point.awe_mwh + float(existing_mwh))
    draft.add(
        "GlobalConstraint", name, type=kind, carrier_attribute=awe, sense="==", constant=total
    )


def _add_demand(draft: Draft, place: str) -> None:
    region, policy = draft.system.regions[place], draft.system.policy
    demand_mw = region.series["demand_mw"].to_numpy()
    draft.add_load(place, bus=place, carrier=draft.carrier("AC"), power_mw=demand_mw)
    for name, store in region.other_demands.items():
        bus, drawn_mw = store_bus(draft, place, store), region.other_demand_mw(name)
        draft.add_load(place, name, bus=bus, carrier=store, power_mw=drawn_mw)
    if not draft.system.has_negative_price:
        add_spill(draft, place)
    if (price := policy.lost_load_eur_per_mwh) is not None:
        # Demand that is not served earns no allowance of non-renewable energy.
        carrier = draft.carrier("lost load", non_renewable=1 - (policy.min_renewable_share or 0))
        lost = {"bus": place, "carrier": carrier, "marginal_cost": price}
        draft.add("Generator", f"{place} lost load", **lost, **up_to(demand_mw))
    if flexible := region.flexible_demand:
        # The backlog is a store whose level is negative.
        steps, flexible_mw = Steps.of(region.series), flexible.share * demand_mw
        most_mwh = most_backlog_mwh(steps, flexible_mw, flexible.max_delay_hours)
        name, carrier = f"{place} flexible demand", draft.carrier("flexible demand")
        bus, size_mwh = draft.lasting("Bus", name, carrier=carrier), float(most_mwh.max()) or 1.0
        level = {"e_nom": size_mwh, "e_min_pu": -most_mwh / size_mwh, "e_max_pu": 0.0}
        draft.add("Store", name, bus=bus, carrier=carrier, **draft.cyclic, **level)
        power = up_to(flexible_mw)
        # The whole backlog may be made up in one step.
        power["p_min_pu"] = -size_mwh / min(steps.hours) / power["p_nom"]
        draft.add("Link", name, bus0=bus, bus1=place, carrier=carrier, **power)


def _add_link(draft: Draft, name: str, link: Link) -> None:
    is_fixed = link.capex_eur_per_kw is None
    size = Size(
        ("", name, "link"),
        link.existing_mw,
        (link.existing_mw, link.existing_mw) if is_fixed else link.capacity_range_mw,
        link.life_years,
        link.annuity_eur_per_mw_year(draft.system.interest_rate),
        1e3 * link.fom_eur_per_kw_year,
    )
    (first, second), carrier = link.regions, draft.carrier("DC")
    in_each_period = [one.links[name] for one in draft.systems.values() if name in one.links]
    if any(one.loss_share or one.vom_eur_per_mwh for one in in_each_period):
        (forward, back), _ = add_rating(draft, size, name)
        line = {"carrier": carrier, "efficiency": 1 - link.loss_share, "efficiency2": -1.0}
        line |= {"marginal_cost": link.vom_eur_per_mwh} | unlimited()
        draft.add("Link", f"{name} forward", bus0=first, bus1=second, bus2=forward, **line)
        draft.add("Link", f"{name} back", bus0=second, bus1=first, bus2=back, **line)
    else:
        add_size(draft, "Link", name, size, bus0=first, bus1=second, carrier=carrier, p_min_pu=-1.0)
    limit_growth(draft, "", name, link)
