"""The energy, land and cost of a designed farm."""

from dataclasses import dataclass

import numpy as np

from awe_profiles.farm.cables import cable_routes_m, length_m
from awe_profiles.farm.cost.bill import Bill
from awe_profiles.farm.cost.model import duty_of, storage_bill
from awe_profiles.farm.energy import Output, farm_output, yearly_mwh
from awe_profiles.farm.ground.collision import Collision
from awe_profiles.farm.ground.site import claimed_m2
from awe_profiles.farm.layout import Farm
from awe_profiles.farm.plan import Plan
from awe_profiles.farm.smoothing.ripple import Ripple, farm_ripple
from awe_profiles.farm.smoothing.settings import Scheme, schemes
from awe_profiles.farm.wakes.model import Wake
from awe_profiles.tasks import Progress


@dataclass(frozen=True)
class Appraisal:
    wake: Wake
    collision: Collision
    land_m2: float
    table: Output  # by direction and speed
    output: Output  # the same, or by the records of a series
    series_kw: np.ndarray | None  # gross and net at each record
    ripple: Ripple | None
    smoothing_eur: dict[Scheme, dict[str, float]]  # a year, of each scheme that was compared
    cable_routes_m: np.ndarray
    cable_m: float
    delivered_mwh: float  # after wakes, the losses of smoothing and downtime
    revenue_eur: float | None
    bill: Bill


def appraise(plan: Plan, farm: Farm, progress: Progress) -> Appraisal:
    """Check a farm for collisions, and find its wakes, smoothing, cables, land and cost."""
    collision, climate, heights_m = plan.spacing.check(farm), plan.climate, farm.wind_heights_m
    wake = plan.wake.at_height(farm.units[0].ring.height_m)
    progress("wakes", 0, 1)
    output = table = farm_output(farm, wake, climate.cases(heights_m))
    series_kw = None
    if (records := climate.records) and plan.by_steps:
        output = farm_output(farm, wake, records.steps(heights_m))
        series_kw = np.array([output.gross_kw[:, 0], output.net_kw[:, 0]])
    elif records:
        tables_kw = table.gross_kw, table.net_kw
        series_kw = np.array([records.interpolated(kw, heights_m) for kw in tables_kw])
    progress("wakes", 1, 1)
    ripples = {
        scheme: farm_ripple(farm, plan.spacing, plan.smoothing, scheme, table.cases, progress)
        for scheme in schemes(farm, plan.spacing, plan.smoothing)
    }
    costs_eur = {name: _smoothing_eur(plan, ripple) for name, ripple in ripples.items() if ripple}
    cheapest = min(costs_eur, key=lambda scheme: sum(costs_eur[scheme].values()), default=None)
    ripple = ripples[cheapest] if cheapest else None

    lost_mwh = yearly_mwh(ripple.store().loss_kw + ripple.period_loss_kw) if ripple else 0.0
    delivered_mwh = plan.cost.availability * (output.net_mwh - lost_mwh)
    revenue_eur = None
    if (prices := plan.prices_eur_per_mwh) is not None:
        timed = series_kw is not None and np.ndim(prices) and series_kw[1].any()
        weights = series_kw[1] if series_kw is not None and timed else None
        revenue_eur = delivered_mwh * float(np.average(prices, weights=weights))

    routes_m = cable_routes_m(farm.positions_m, plan.substation_m, plan.units_per_feeder)
    cable_m, spacing_m = plan.cable_slack * length_m(routes_m), float(np.median(farm.nearest_m()))
    if len(farm) == 1:
        spacing_m = plan.spacing.station_distance_m(farm.units[0])
    bill = _units_bill(plan, farm, table, delivered_mwh, spacing_m) + plan.cost.farm_bill(cable_m)
    if ripple:
        bill += storage_bill(plan.smoothing, ripple.store())
    return Appraisal(
        wake,
        collision,
        _land_m2(plan, farm, spacing_m),
        table,
        output,
        series_kw,
        ripple,
        costs_eur,
        routes_m,
        cable_m,
        delivered_mwh,
        revenue_eur,
        bill,
    )


def _smoothing_eur(plan: Plan, ripple: Ripple) -> dict[str, float]:
    prices, store = plan.prices_eur_per_mwh, ripple.store()
    price = plan.smoothing.energy_eur_per_mwh if prices is None else float(np.mean(prices))
    return {
        "storage": storage_bill(plan.smoothing, store).annual_eur(plan.annuity),
        "storage_loss": price * yearly_mwh(store.loss_kw),
        "period_loss": price * yearly_mwh(ripple.period_loss_kw),
    }


def _land_m2(plan: Plan, farm: Farm, spacing_m: float) -> float:
    site = plan.site
    if site and site.keeps_flight_inside and plan.allows(farm).all():
        return float(site.boundary.area)
    # Units that are spread over a site need no more room beyond it than those of a full one.
    needed_m = min(spacing_m, plan.spacing.station_distance_m(farm.units[0])) if site else spacing_m
    return claimed_m2(farm.positions_m, spacing_m, needed_m / 2, site)


def _units_bill(
    plan: Plan, farm: Farm, table: Output, delivered_mwh: float, spacing_m: float
) -> Bill:
    """Price the units, with wear in the free wind."""
    cases, bill = table.cases, Bill()
    for number, count in zip(*np.unique(farm.installed_numbers, return_counts=True), strict=True):
        unit, speeds = farm.units[number], cases.speeds_m_per_s * cases.ratios[:, [number]]
        duty = duty_of(unit, speeds.ravel(), cases.shares.ravel(), delivered_mwh / len(farm))
        bill += plan.cost.unit_bill(unit, duty, spacing_m).times(int(count))
    return bill
