"""The marginal system value (MSV) of AWE by share, after Malz (2020).

With C the system cost and S the AWE capacity at a forced share x of demand, and a step d:

    annual value(x) = -[C(x + d) - C(x - d)] / [S(x + d) - S(x - d)]
    MSV(x)          = annual value / CRF(interest rate, AWE's life)
    allowed LCOE(x) = annual value / full-load hours of the added capacity

The sign is kept: forced AWE that takes land from turbines can raise the cost. The difference stops
at zero and at the largest share that the land holds.

The MSV splits as the class values do. Each part is weighted by the capacity that a class gains, and
taken as linear between the three solves. What that leaves unexplained is the remainder.

Asked at a capacity, the MSV is the derivative itself, which is the break-even cost. Its parts are
then those of the class that takes the next megawatt.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import xarray as xr

from system_model.features.offshore import connection_eur_per_mw_year
from system_model.inputs import PowerSystem
from system_model.valuation.class_values import PARTS
from system_model.valuation.points import Point, Progress, stack_points
from system_model.valuation.sweep import AweSweep, of_next_mw

_RESULTS = (
    "annual_value_eur_per_mw",
    "added_full_load_hours",
    "msv_meur_per_mw",
    "allowed_capex_meur_per_mw",
    "allowed_lcoe_eur_per_mwh",
    "allowed_lcoe_delivered_eur_per_mwh",
)
SPLIT = [f"{part}_meur_per_mw" for part in (*PARTS, "remainder")]  # they add up to the MSV
_NO_GROWTH = 1e-6  # relative


def msv_points(sweep: AweSweep, shares: Sequence[float], step: float) -> list[Point]:
    """List the points that the MSV at these shares needs, upwards."""
    near = {end for share in filter(sweep.holds, shares) for end in _near(sweep, share, step)}
    return [Point("share", share) for share in sorted(near)]


def _near(sweep: AweSweep, share: float, step: float) -> list[float]:
    # Rounding makes 0.1 + 0.05 and 0.2 - 0.05 one solve.
    ends = [round(share + change, 10) for change in (-step, 0, step)]
    return np.clip(ends, 0, sweep.max_share).tolist()


def msv_curve(
    sweep: AweSweep, shares: Sequence[float], step: float, progress: Progress
) -> xr.Dataset:
    """Compute the MSV and the solution at each `share`. `status` and `note` explain any gap."""
    needed = msv_points(sweep, shares, step)
    results = sweep.points(needed, f"MSV of {sweep.awe}", progress)
    solutions = {point.amount: solution for point, solution in zip(needed, results, strict=True)}
    too_large = xr.Dataset({"status": "land_limit", "note": sweep.land_note()})
    points = [
        _point(sweep, *(solutions[target] for target in _near(sweep, share, step)))
        if sweep.holds(share)
        else too_large
        for share in shares
    ]
    return stack_points(points, "share", list(shares)).assign(max_share=sweep.max_share)


def msv_at_capacities(sweep: AweSweep, break_even: xr.Dataset) -> xr.Dataset:
    """Give the points of a break-even curve as an MSV curve, by the shares that they reach."""
    shares = break_even["target_share"].to_numpy()
    curve = break_even.drop_vars("target_share").rename(point="share").assign_coords(share=shares)
    if "cost_meur_per_mw" in curve:
        curve = curve.rename(cost_meur_per_mw="msv_meur_per_mw")
        value, hours = curve["annual_value_eur_per_mw"], of_next_mw(curve, sweep.lifetime_hours)
        earning_hours = of_next_mw(curve, curve["class_earning_hours"])
        parts = [
            sign * of_next_mw(curve, curve[f"{part}_eur_per_mw_year"]) / sweep.annuity / 1e6 + 0.0
            for part, sign in PARTS.items()
        ]
        parts.append(curve["msv_meur_per_mw"] - sum(parts))
        curve = curve.assign(dict(zip(SPLIT, parts, strict=True))).assign(
            added_full_load_hours=hours,
            allowed_lcoe_eur_per_mwh=value / hours.where(hours > 0),
            allowed_lcoe_delivered_eur_per_mwh=value / earning_hours.where(earning_hours > 0),
        )
    return curve.assign(max_share=sweep.max_share)


def _point(sweep: AweSweep, below: xr.Dataset, at: xr.Dataset, above: xr.Dataset) -> xr.Dataset:
    if at["status"] != "ok":
        return at
    below, above = (end if end["status"] == "ok" else at for end in (below, above))
    point = at.assign(dict.fromkeys([*_RESULTS, *SPLIT], np.nan)).assign(
        share_from=below["awe_share"].round(10),
        share_to=above["awe_share"].round(10),
    )
    if below is above:
        return point.assign(status="no_neighbour", note="no share beside this one is feasible")

    def change(name: str) -> float:
        return float(above[name] - below[name])

    saving_eur, added_mw = sweep.saving_eur(below, above), change("awe_capacity_mw")
    by_class_mw = above["class_awe_capacity_mw"] - below["class_awe_capacity_mw"]
    added_mwh = float((by_class_mw * sweep.lifetime_hours).sum())
    delivered_mwh = change("awe_delivered_mwh")
    point["allowed_lcoe_eur_per_mwh"] = saving_eur / added_mwh
    if delivered_mwh > _NO_GROWTH * added_mwh:
        point["allowed_lcoe_delivered_eur_per_mwh"] = saving_eur / delivered_mwh
    else:
        point["note"] = "all of the added energy is curtailed"
    if added_mw <= _NO_GROWTH * above["awe_capacity_mw"]:
        note = "AWE moves to windier land and its capacity does not grow, so it has no value per MW"
        return point.assign(status="capacity_not_growing", note=note)
    value = saving_eur / added_mw
    parts = [
        sign * _along(part, below, at, above) / added_mw / sweep.annuity / 1e6 + 0.0
        for part, sign in PARTS.items()
    ]
    msv = value / sweep.annuity / 1e6
    return point.assign(dict(zip(SPLIT, [*parts, msv - sum(parts)], strict=True))).assign(
        annual_value_eur_per_mw=value,
        added_full_load_hours=added_mwh / added_mw,
        msv_meur_per_mw=msv,
        allowed_capex_meur_per_mw=sweep.allowed_capex_meur_per_mw(value, delivered_mwh / added_mw),
    )


def _along(part: str, *path: xr.Dataset) -> float:
    """Integrate one part of the class values over the capacity that is added, in € a year."""
    built, per_mw = "class_awe_capacity_mw", f"{part}_eur_per_mw_year"
    ends = [(point.variables[built], point.variables[per_mw]) for point in path]  # no aligning
    return sum(
        float(((end_mw - start_mw) * (start + end) / 2).sum())
        for (start_mw, start), (end_mw, end) in pairwise(ends)
    )


def turbine_cost_meur_per_mw(system: PowerSystem, turbine: str, annuity: float) -> float:
    """Compute a turbine's capital and discounted O&M at AWE's annuity, as a mean over its land.

    AWE's value is net of the grid connection, so this is too. What remains of the connection is the
    difference between repaying it over the turbine's life and over AWE's.
    """
    rate, annual_eur, areas_km2 = system.interest_rate, [], []
    for region in system.with_technology(turbine).values():
        plant = region.technologies[turbine]
        annual_eur += list(
            plant.fixed_cost_eur_per_mw_year(rate)
            + plant.vom_eur_per_mwh * region.full_load_hours(turbine).to_numpy()
            + connection_eur_per_mw_year(region, turbine, rate).to_numpy()
            - 1e3 * annuity * region.per_class("connection_eur_per_kw").to_numpy()
        )
        areas_km2 += list(region.open_area_km2(turbine).to_numpy())
    return float(np.average(annual_eur, weights=areas_km2)) / annuity / 1e6
