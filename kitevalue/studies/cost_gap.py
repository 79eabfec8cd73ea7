"""What AWE is thought to cost, against what it may cost. It runs for each design that has a cost.

That is its stated capital cost with its O&M, or else its designed farm's bill. The farm's own LCOE
is for its own site and interest rate, so to compare like with like, the bill is spread at AWE's
cost of capital over the hours of the capacity that is added. The smoothing storage is left out of
it, since the value is already net of that.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
import xarray as xr

from kitevalue.inputs.loading import Inputs
from kitevalue.pipeline.preparation import Prepared
from kitevalue.runtime.notes import Notes
from kitevalue.schema.scenario import AwePlant
from kitevalue.studies.study import Case, Run, Study, Tables, Valuation
from system_model.parameters import capital_recovery_factor
from system_model.valuation.curves import at_targets
from system_model.valuation.sweep import AweSweep


@dataclass(frozen=True)
class _Cost:
    """What a megawatt costs. A stated O&M depends on its output, and so is read off the curves."""

    capital_eur: float
    annuity: float
    life_years: float
    upkeep_eur_per_year: float | None = None
    own_lcoe_eur_per_mwh: float = np.nan


def _basis(inputs: Inputs, name: str) -> str | None:
    """Tell where a design's cost comes from. With both, `cost_gap: {}` asks for the farm's."""
    farm, scenario = inputs.farms.get(name), inputs.scenario
    is_stated = bool(scenario.plants(AwePlant)[name].capex_eur_per_kw)
    is_priced = farm is not None and farm.plan.cost.has_price_for(farm.plan.unit)
    if is_priced and (scenario.study.cost_gap or not is_stated):
        return "farm"
    return "stated" if is_stated else None


def _is_asked(inputs: Inputs) -> bool:
    return bool(inputs.scenario.study.cost_gap) or any(
        _basis(period, name) for period in inputs.each for name in period.scenario.plants(AwePlant)
    )


def _require_costs(inputs: Inputs, _notes: Notes) -> list[Case]:
    for period, name in product(inputs.each, inputs.scenario.plants(AwePlant)):
        if inputs.scenario.study.cost_gap and not _basis(period, name):
            fix = "its farm a cost.unit_eur" if name in period.farms else "a `farm`, like jutland"
            raise inputs.source.document.error(
                ["study", "cost_gap"],
                f"'{name}' has no bottom-up cost and states none; give it capex_eur_per_kw, or "
                f"{fix}",
            )
    return []


def _farm_cost(prepared: Prepared, sweep: AweSweep) -> _Cost:
    summary = prepared.farms[sweep.awe].summary
    bill, rated_mw = summary["cost"], summary["rated_power_mw"]
    life_years = prepared.inputs.farms[sweep.awe].plan.cost.life_years
    return _Cost(
        (bill["capital_eur"] - bill["capital_items_eur"].get("storage", 0)) / rated_mw,
        capital_recovery_factor(sweep.cost_of_capital, life_years),
        life_years,
        (bill["yearly_eur"] - bill["yearly_items_eur"].get("new_storage", 0)) / rated_mw,
        bill["lcoe_eur_per_mwh"],
    )


def _tables(run: Run, valuation: Valuation) -> Tables:
    sweep, msv = valuation.sweep, valuation.msv
    prepared = run.prepared.in_period(sweep.vintage)
    if (basis := _basis(prepared.inputs, sweep.awe)) is None:
        return {}
    stated = _Cost(1e3 * sweep.plant.capex_eur_per_kw, sweep.annuity, sweep.plant.life_years)
    cost = _farm_cost(prepared, sweep) if basis == "farm" else stated
    shares = msv["share"].to_numpy()
    points = at_targets(valuation.break_even, shares)

    def column(curve: xr.Dataset, name: str) -> np.ndarray:
        return np.broadcast_to(curve.get(name, np.nan), shares.shape)

    def upkeep_eur(curve: xr.Dataset) -> np.ndarray:
        if cost.upkeep_eur_per_year is not None:
            return np.full(shares.shape, cost.upkeep_eur_per_year)
        for_capital_eur = 1e6 * sweep.annuity * column(curve, "allowed_capex_meur_per_mw")
        return column(curve, "annual_value_eur_per_mw") - for_capital_eur

    def yearly_eur(curve: xr.Dataset) -> np.ndarray:
        return cost.annuity * cost.capital_eur + upkeep_eur(curve)

    def lcoe(curve: xr.Dataset) -> np.ndarray:
        return yearly_eur(curve) / column(curve, "added_full_load_hours")

    all_in, allowed = yearly_eur(points) / sweep.annuity / 1e6, column(points, "cost_meur_per_mw")
    for_capital_eur = column(points, "annual_value_eur_per_mw") - upkeep_eur(points)
    allowed_lcoe, break_even_lcoe = (column(at, "allowed_lcoe_eur_per_mwh") for at in (msv, points))
    table = pd.DataFrame(
        {
            "technology": sweep.awe,
            "share": shares,
            "status": msv["status"].to_numpy(),
            "farm_lcoe_eur_per_mwh": cost.own_lcoe_eur_per_mwh,
            "lcoe_eur_per_mwh": lcoe(msv),
            "allowed_lcoe_eur_per_mwh": allowed_lcoe,
            "gap_eur_per_mwh": lcoe(msv) - allowed_lcoe,
            "cost_meur_per_mw": all_in,
            "break_even_meur_per_mw": allowed,
            "gap_meur_per_mw": all_in - allowed,
            "break_even_share": column(points, "awe_share"),
            "cost_basis": basis,
            "life_years": float(cost.life_years),
            "capex_meur_per_mw": cost.capital_eur / 1e6,
            "allowed_capex_meur_per_mw": for_capital_eur / cost.annuity / 1e6,
            "break_even_lcoe_eur_per_mwh": lcoe(points),
            "break_even_allowed_lcoe_eur_per_mwh": break_even_lcoe,
            "break_even_gap_eur_per_mwh": lcoe(points) - break_even_lcoe,
        }
    )
    return {"cost_gap": table}


STUDY = Study("cost_gap", ("cost_gap",), _require_costs, per_design=_tables, is_asked=_is_asked)
