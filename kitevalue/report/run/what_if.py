"""The solved points off which a page answers "what if it costs this much?", as plain data.

A point's `value` is the yearly fixed cost at which its capacity is the optimum. Capital cost, fixed
O&M and AWE's cost of capital act on the system only through that sum, so one curve answers for all
three. `templates/what_if_model.js` does the arithmetic.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from kitevalue.report.run.view import Design, RunView
from kitevalue.studies.curves import BREAK_EVEN
from system_model.parameters import capital_recovery_factor
from system_model.valuation.sweep import of_next_mw

_Record = dict[str, Any]


def what_if_curves(results: RunView) -> list[_Record]:
    """Describe each design in each year of building. Early releases stored too little for that."""
    if "earnings" not in results.manifest:
        return []
    return [
        _curve(design, period)
        for vintages in results.vintages.values()
        for period, design in vintages.items()
        if len(design.curve)
    ]


def _curve(design: Design, period: int | None) -> _Record:
    results, solutions = design.results, _solutions(design)
    forced = pd.DataFrame([_forced_point(design, period, one) for one in solutions])
    forced = forced.sort_values("capacity_mw")
    connections = solutions[0]["connection_cost_eur_per_mw_year"]
    study, last = results.scenario.study.support, design.curve.iloc[-1]
    is_at_limit = last["share"] >= (1 - 1e-6) * design.msv["max_share"].iloc[0]
    return {
        "name": design.title + (f", built in {period}" if period else ""),
        "colour": results.colours[design.name],
        "start": _starting_costs(design),
        "rate": design.cost_of_capital,
        "plant_life_years": design.as_sited[0].life_years,
        "system_rate": results.scenario.finance.interest_rate,
        "points": [*forced.to_dict("records"), *_free_points(design, forced)],
        "limit_mw": float(last["awe_capacity_mw"]) if is_at_limit else None,
        "has_one_connection_cost": bool(connections.min() == connections.max()),
        "is_myopic": results.is_myopic,
        "supported": _supported(design, period),
        "supported_mw": study.capacity_mw if study else None,
        "contract_years": study.contract_years if study else None,
        "money": {"name": results.units.money.name, "per_eur": results.units.money.of(1)},
    }


def _solutions(design: Design) -> list[xr.Dataset]:
    """List the solved points of the break-even curve, without their time series."""
    dataset = design.results.dataset.drop_dims("time").sel(awe_technology=design.name)
    names = [str(name) for name in dataset if str(name).startswith(BREAK_EVEN)]
    curve = dataset[names].rename({name: name.removeprefix(BREAK_EVEN) for name in names})
    # With one region, the results of the whole system have that dimension too.
    curve = curve.map(lambda one: one if "wind_class" in one.dims else _of_the_system(one))
    points = (curve.isel(point=number) for number in range(curve.sizes["point"]))
    return [point for point in points if point["annual_value_eur_per_mw"].notnull()]


def _of_the_system(values: xr.DataArray) -> xr.DataArray:
    return values.isel(region=0, drop=True, missing_dims="ignore")


def _forced_point(design: Design, period: int | None, solution: xr.Dataset) -> _Record:
    value = solution["annual_value_eur_per_mw"]
    if design.results.is_myopic:  # such a planner builds for the prices of the period at hand
        value = solution["period_value_eur_per_mw_year"].sel(operating_period=period)
    return {
        "capacity_mw": float(solution["awe_capacity_mw"]),
        "value_eur_per_mw_year": float(value),
        "vom_eur_per_mwh": 0.0,
        "earning_hours": float(of_next_mw(solution, solution["class_earning_hours"])),
        "connection_eur_per_mw_year": float(
            of_next_mw(solution, solution["connection_cost_eur_per_mw_year"])
        ),
    }


def _free_points(design: Design, forced: pd.DataFrame) -> Iterator[_Record]:
    """Add the deployment study's solves. Their hours and connection are those of points nearby."""
    (fom, vom), negligible_mw = _stated_upkeep(design), design.results.units.power.negligible
    for row in design.results.deployment.to_dict("records"):
        if row["technology"] != design.name or row["status"] != "ok":
            continue
        is_all_in = pd.notna(row["cost_meur_per_mw"])
        capital_eur = 1e6 * row["cost_meur_per_mw"] if is_all_in else 1e3 * row["capex_eur_per_kw"]
        yield {
            "capacity_mw": row["awe_capacity_mw"]
            if row["awe_capacity_mw"] > negligible_mw
            else 0.0,
            "value_eur_per_mw_year": design.annuity * capital_eur + (0 if is_all_in else 1e3 * fom),
            "vom_eur_per_mwh": 0.0 if is_all_in else vom,
        } | {
            name: np.interp(row["awe_capacity_mw"], forced["capacity_mw"], forced[name])
            for name in ("earning_hours", "connection_eur_per_mw_year")
        }


def _stated_upkeep(design: Design) -> tuple[float, float]:
    first = design.msv.iloc[0]
    return float(first["stated_fom_eur_per_kw_year"]), float(first["stated_vom_eur_per_mwh"])


def _starting_costs(design: Design) -> _Record:
    """Take the costs that the verdict rests on or, with none, those of a solved point."""
    (fom, vom), plant, gap = _stated_upkeep(design), design.as_sited[0], design.cost_gap
    capex, life_years, basis = plant.capex_eur_per_kw, plant.life_years, "stated"
    if gap and gap["cost_basis"] == "farm":
        capex, life_years, basis = 1e3 * gap["capex_meur_per_mw"], gap["life_years"], "farm"
        capital = gap["allowed_capex_meur_per_mw"]
        capital *= capital_recovery_factor(design.cost_of_capital, life_years)
        fom, vom = 1e3 * (design.annuity * gap["break_even_meur_per_mw"] - capital), 0.0
    elif not capex:
        allowed = 1e3 * design.curve["allowed_capex_meur_per_mw"]
        capex, basis = max(allowed.iloc[len(allowed) // 2], 0.0), "none"
    return {"capex": capex, "fom": fom, "vom": vom, "life_years": life_years, "basis": basis}


def _supported(design: Design, period: int | None) -> list[_Record]:
    """List the solved capacities with what they earn. The support study's may be on the curve."""
    found = {
        f"{record['capacity_mw']:.6g}": record
        for record in design.results.manifest["earnings"]
        if (record["technology"], record["period"]) == (design.name, period)
    }
    return sorted(found.values(), key=lambda record: record["capacity_mw"])
