"""The break-even curve: the cost at which investors would build a given AWE capacity.

The MSV sweep forces energy from free plant, so the program picks sites by value per MWh. An
investor pays per MW and picks others. Forcing capacity instead gives, as its dual, exactly the
annual cost at which that capacity is the optimum. It never rises with capacity.
The deployment curve reads the same relation the other way: how much is built freely at each cost.
"""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from system_model.parameters import Asked
from system_model.steps import HOURS_PER_YEAR
from system_model.valuation.points import Point, Progress, stack_points
from system_model.valuation.sweep import AweSweep, of_next_mw

_SHARE_DECIMALS = 10


def break_even_curve(sweep: AweSweep, asked: Asked, progress: Progress) -> xr.Dataset:
    """Compute what AWE may cost at each `point`, with the solution and the share that results.

    A share is turned into the capacity that would give it on the windiest land, up to the land's
    limit. `target_share` is the share at which the MSV has the same point, if there is one.
    """
    needed = break_even_points(sweep, asked)
    solutions = sweep.points(needed, f"break-even cost of {sweep.awe}", progress)
    points = [_point(sweep, at, point.amount) for point, at in zip(needed, solutions, strict=True)]
    points.reverse()
    if asked.target == "share":
        targets = [share for share in asked.amounts if sweep.holds(share)]
        targets += [np.nan] * (len(points) - len(targets))
    else:
        too_large = {"status": "land_limit", "note": sweep.land_note("capacity")}
        beyond_mw = asked.amounts[len(points) :]
        points += [xr.Dataset(too_large | {"awe_capacity_mw": size_mw}) for size_mw in beyond_mw]
        targets = [_share_of(sweep, point) for point in points]
    curve = stack_points(points, "point", list(range(len(points))))
    return curve.assign(target_share=("point", np.array(targets, float)))


def break_even_points(sweep: AweSweep, asked: Asked) -> list[Point]:
    """List the curve's points downwards, since the MSV's leave the solver at the high end."""
    if asked.target == "capacity":
        most_mw = sweep.capacity_range_mw[1]
        sizes_mw = [min(mw, most_mw) for mw in asked.amounts if sweep.holds(mw, "capacity")]
    else:
        sizes_mw = _windiest_capacities_mw(sweep, asked.amounts).tolist()
        held = sum(map(sweep.holds, asked.amounts))
        sizes_mw = sizes_mw[:held] + list(set(sizes_mw[held:]) - set(sizes_mw[:held]))
    return [Point("capacity", capacity_mw) for capacity_mw in reversed(sizes_mw)]


def _windiest_capacities_mw(sweep: AweSweep, shares: Sequence[float]) -> np.ndarray:
    hours, room_mw = sweep.full_load_hours.to_numpy().ravel(), sweep.room_mw.to_numpy().ravel()
    order = [k for k in np.argsort(-hours) if hours[k] > 0 and room_mw[k] > 0]
    enough_mw = (1 + max(shares)) * sweep.demand_mwh / hours[order].min(initial=HOURS_PER_YEAR)
    room_mw = np.where(np.isinf(room_mw), enough_mw, room_mw)  # for land that is not limited
    reach = np.cumsum([0, *(room_mw * hours)[order]]) / sweep.demand_mwh
    return np.interp(shares, reach, np.cumsum([0, *room_mw[order]]))


def _share_of(sweep: AweSweep, point: xr.Dataset) -> float:
    """Give a capacity's share or, if it has no solution, what it would be in the windiest class."""
    most = point["awe_capacity_mw"] * sweep.full_load_hours.max() / sweep.demand_mwh
    return round(float(point.get("awe_share", most)), _SHARE_DECIMALS)


def _point(sweep: AweSweep, solution: xr.Dataset, capacity_mw: float) -> xr.Dataset:
    point = solution.assign(awe_capacity_mw=capacity_mw)  # without the solver's rounding
    if solution["status"] != "ok":
        return point
    value = float(solution["annual_value_eur_per_mw"])
    hours = float(of_next_mw(solution, solution["class_earning_hours"]))
    added_hours = float(of_next_mw(solution, sweep.lifetime_hours))
    return point.assign(
        added_full_load_hours=added_hours or np.nan,
        allowed_lcoe_eur_per_mwh=value / (added_hours or np.nan),
        cost_meur_per_mw=value / sweep.annuity / 1e6,
        allowed_capex_meur_per_mw=sweep.allowed_capex_meur_per_mw(value, hours),
    )


def deployment_curve(
    sweep: AweSweep, costs_eur_per_mw_year: Sequence[float], progress: Progress
) -> xr.Dataset:
    """Compute the solution at each fixed cost, and its change from the system without AWE."""
    highest_first = sorted(set(costs_eur_per_mw_year), reverse=True)
    needed = [Point("capacity", 0.0), *(Point("cost", cost) for cost in highest_first)]
    without, *results = sweep.points(needed, f"deployment of {sweep.awe}", progress)
    solutions = dict(zip(highest_first, results, strict=True))
    points = [_with_changes(sweep, solutions[cost], without) for cost in costs_eur_per_mw_year]
    return stack_points(points, "point", list(range(len(points))))


def _with_changes(sweep: AweSweep, solution: xr.Dataset, without: xr.Dataset) -> xr.Dataset:
    if solution["status"] != "ok":
        return solution
    totals = solution[["capacity_mw", "energy_mwh"]]
    change, saving_eur = totals * np.nan, np.nan
    note = "no system without AWE meets the limits, so there is no saving"
    if without["status"] == "ok":
        change, note = totals - without[list(totals)], ""
        saving_eur = sweep.saving_eur(without, solution)
    return solution.assign(
        saving_eur=saving_eur,
        capacity_change_mw=change["capacity_mw"],
        energy_change_mwh=change["energy_mwh"],
        note=note,
    )
