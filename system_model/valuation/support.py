"""The contract for difference that a capacity of AWE needs.

For its first n years the plant gets the strike price for each MWh E that it delivers, and after
that its revenue R at the system's prices. With PV the present value at AWE's own cost of capital:

    strike = [capital + PV(O&M) - PV(R after n)] / PV(E until n)
    yearly budget = strike x E - R          levelised over the n years, at the system's rate

The capital is paid at the start, and all else at the end of each year, as in the annuity.
"""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from system_model.parameters import capital_recovery_factor
from system_model.valuation.points import Point, Progress
from system_model.valuation.sweep import AweSweep, Earnings

FIGURES = (
    "strike_price_eur_per_mwh",
    "capture_price_eur_per_mwh",
    "premium_eur_per_mwh",
    "yearly_budget_eur",
    "first_year_budget_eur",
    "present_budget_eur",
    "lcoe_eur_per_mwh",
    "delivered_mwh",
    "value_factor",
    "land_rent_eur_per_mwh",
)


def support(
    sweep: AweSweep, capacity_mw: float, contract_years: float | None, progress: Progress
) -> dict[str, float | str]:
    """Give the `FIGURES`, with what they rest on and a `status` and `note` that explain any gap."""
    plant = sweep.plant
    years = min(contract_years or plant.life_years, plant.life_years)
    row: dict[str, float | str] = {
        "awe_capacity_mw": capacity_mw,
        "contract_years": years,
        "capex_eur_per_kw": plant.capex_eur_per_kw,
        "interest_rate": sweep.cost_of_capital,
        "status": "ok",
        **dict.fromkeys(FIGURES, np.nan),
    }
    if not sweep.holds(capacity_mw, "capacity"):
        return row | {"status": "land_limit", "note": sweep.land_note("capacity")}
    (point,) = sweep.points([Point("capacity", capacity_mw)], f"support for {sweep.awe}", progress)
    if point["status"] != "ok":
        return row | {name: point[name].item() for name in ("status", "note")}
    if not sweep.earnings(point)[0].delivered_mwh:
        return row | {"status": "curtailed", "note": "all of its energy is curtailed"}
    return row | _figures(sweep, point, years) | {"note": ""}


def _figures(sweep: AweSweep, point: xr.Dataset, contract_years: float) -> dict[str, float]:
    plant, rate, earnings = sweep.plant, sweep.cost_of_capital, sweep.earnings(point)
    fixed_eur = float(point["awe_capacity_mw"]) * plant.fixed_cost_eur_per_mw_year(rate)
    fixed_eur += for_all_eur(point, "connection_cost") + for_all_eur(point, "smoothing_cost")
    life_mwh, life_eur, vom_eur = present_values(earnings, plant.life_years, rate)
    contract_mwh, contract_eur, _ = present_values(earnings, contract_years, rate)
    cost_eur = fixed_eur / sweep.annuity + vom_eur
    strike = (cost_eur - (life_eur - contract_eur)) / contract_mwh

    public_rate = sweep.system.interest_rate
    energy_mwh, revenue_eur, _ = present_values(earnings, contract_years, public_rate)
    budget_eur = strike * energy_mwh - revenue_eur
    levelled = capital_recovery_factor(public_rate, contract_years)
    at_mean_price_eur = float(point["awe_revenue_at_mean_price_eur"]) or np.nan
    return {
        "strike_price_eur_per_mwh": strike,
        "capture_price_eur_per_mwh": revenue_eur / energy_mwh,
        "premium_eur_per_mwh": budget_eur / energy_mwh,
        "yearly_budget_eur": levelled * budget_eur,
        "first_year_budget_eur": strike * earnings[0].delivered_mwh - earnings[0].revenue_eur,
        "present_budget_eur": budget_eur,
        "lcoe_eur_per_mwh": cost_eur / life_mwh,
        "delivered_mwh": levelled * energy_mwh,
        "value_factor": float(point["awe_revenue_eur"]) / at_mean_price_eur,
        "land_rent_eur_per_mwh": for_all_eur(point, "land_rent")
        / float(point["awe_delivered_mwh"]),
    }


def for_all_eur(point: xr.Dataset, part: str) -> float:
    """Sum a yearly part of the class values over all new AWE."""
    return float((point[f"{part}_eur_per_mw_year"] * point["class_awe_capacity_mw"]).sum())


def present_values(earnings: Sequence[Earnings], years: float, rate: float) -> tuple[float, ...]:
    """Discount the energy, revenue and variable O&M of the first years to the day of building."""
    ages = [min(part.until_age_years, years) for part in earnings]
    factors = np.diff([0, *(1 / capital_recovery_factor(rate, age) for age in ages)])
    _, energy_mwh, revenue_eur, vom_eur_per_mwh = np.array(earnings).T
    return factors @ energy_mwh, factors @ revenue_eur, factors @ (vom_eur_per_mwh * energy_mwh)
