"""A farm's main results, as `summary.json` holds them."""

import json
from typing import Any

import numpy as np

from awe_profiles.farm.appraisal import Appraisal
from awe_profiles.farm.climate import HOURS_PER_YEAR
from awe_profiles.farm.cost.model import storage_bill
from awe_profiles.farm.design import Design
from awe_profiles.farm.layout import IDLE, Farm
from awe_profiles.farm.plan import Plan
from awe_profiles.farm.smoothing.ripple import STAGES
from awe_profiles.farm.smoothing.storage import capacitance_f
from kitevalue import bundled
from kitevalue.inputs.farm.loading import FarmInputs
from kitevalue.pipeline.farm.dataset import FORMAT, KIND
from kitevalue.pipeline.farm.notes import farm_notes
from kitevalue.runtime.versions import provenance


def farm_summary(inputs: FarmInputs, design: Design, appraisal: Appraisal) -> dict[str, Any]:
    plan, farm, collision = inputs.plan, design.farm, appraisal.collision
    notes = farm_notes(inputs, design, appraisal)
    summary = {
        "format": FORMAT,
        "kind": KIND,
        "title": inputs.farm.title or inputs.document.path.stem,
        **_output(plan, farm, appraisal),
        "closest_m": farm.nearest_m().min() if len(farm) > 1 else None,
        "cable_m": appraisal.cable_m,
        "collision": {
            "status": collision.status,
            "units": collision.pair and sorted(number + 1 for number in collision.pair),
            "direction_deg": collision.direction_deg,
            "gap_m": collision.gap_m and round(collision.gap_m, 3),
        },
        "unit": _unit(farm),
        "power_per_mass": _power_per_mass(farm, appraisal, inputs.farm.ground_mass_kg),
        "smoothing": _smoothing(plan, farm, appraisal),
        "cost": _cost(plan, farm, appraisal),
        "search": _search(plan, design),
        "assumptions": notes.assumptions,
        "warnings": notes.warnings,
        "speeds_m_per_s": appraisal.output.unit_speeds_m_per_s,
        "farm_file": bundled.shown(inputs.document.path),
        "overridden": inputs.document.overridden,
        "farm": inputs.written,
        "input_hashes": inputs.hashes,
        **provenance(),
    }
    # Plain numbers, so that a fresh summary equals a reopened one; and no NaN gets through.
    return json.loads(json.dumps(summary, default=lambda value: value.tolist(), allow_nan=False))


def _output(plan: Plan, farm: Farm, appraisal: Appraisal) -> dict[str, Any]:
    output, rated_kw = appraisal.output, farm.rated_power_kw
    gross_kw, net_kw = output.unit_gross_kw.sum(), output.unit_net_kw.sum()
    unit_peak_kw = max(unit.peak_power_kw for unit in farm.units)
    peak_kw = len(farm) * min(unit_peak_kw, farm.units[0].rated_power_kw)
    yearly = {
        "gross_energy_mwh": output.gross_mwh,
        "energy_mwh": output.net_mwh,
        "delivered_energy_mwh": appraisal.delivered_mwh,
        "full_load_hours": HOURS_PER_YEAR * net_kw / rated_kw,
        "revenue_eur": appraisal.revenue_eur,
    }
    return {
        "units": len(farm),
        "rated_power_mw": rated_kw / 1e3,
        "gross_power_mw": gross_kw / 1e3,
        "power_mw": net_kw / 1e3,
        "wake_loss": 1 - net_kw / gross_kw if gross_kw else 0.0,
        "capacity_factor": net_kw / rated_kw,
        "capacity_factor_of_peak": net_kw / peak_kw if peak_kw else 0.0,
        **(dict.fromkeys(yearly) if plan.climate.is_steady else yearly),
        "land_km2": appraisal.land_m2 / 1e6,
        "density_mw_per_km2": 1e3 * rated_kw / appraisal.land_m2,
        "mean_power_w_per_m2": 1e3 * net_kw / appraisal.land_m2,
    }


def _unit(farm: Farm) -> dict[str, Any]:
    """Describe the unit, or the first design where there are several."""
    unit = farm.units[0]
    values: dict[str, Any] = {
        "rated_power_kw": unit.rated_power_kw,
        "wind_height_m": unit.wind_height_m,
        "ring_outer_diameter_m": unit.ring.outer_diameter_m,
        "ring_inner_diameter_m": unit.ring.inner_diameter_m,
        "ring_height_m": unit.ring.height_m,
        "max_thrust_coefficient": unit.curves.thrust_coefficient.max(),
        "reach_m": unit.reach_m,
    }
    if envelope := unit.envelope:
        values |= {
            "elevation_deg": np.degrees(envelope.elevation_rad),
            "half_angle_deg": np.degrees(envelope.half_angle_rad),
            "top_m": envelope.top_m,
            "envelope_spacing_m": envelope.spacing_m(),
        }
    if len(farm.unit_numbers) > 1:
        lengths_m = [kite.hardware.tether_length_m for kite in farm.units if kite.hardware]
        numbers = farm.unit_numbers[:, 0]
        values["tether_by_sector_m"] = [0 if at == IDLE else lengths_m[at] for at in numbers]
    return values


def _power_per_mass(farm: Farm, appraisal: Appraisal, ground_kg: float | None) -> dict[str, Any]:
    """Divide the power by the mass that flies and by the whole, each where it is known."""
    units = [farm.units[number] for number in farm.installed_numbers]
    airborne_kg = sum(sum(unit.airborne_kg.values()) for unit in units) / len(farm)
    parts, output = list(units[0].airborne_kg), appraisal.output

    def per_mass(unit_kg: float, counted: list[str]) -> dict[str, Any]:
        return {
            "parts": counted,
            "unit_kg": unit_kg,
            "rated_w_per_kg": 1e3 * units[0].rated_power_kw / unit_kg,
            "gross_w_per_kg": 1e3 * output.unit_gross_kw.mean() / unit_kg,
            "w_per_kg": 1e3 * output.unit_net_kw.mean() / unit_kg,
        }

    whole = None
    if ground_kg:
        whole = per_mass(
            airborne_kg + ground_kg, [*parts, "ground station" if units[0].envelope else "turbine"]
        )
    return {"airborne": per_mass(airborne_kg, parts) if airborne_kg else None, "whole": whole}


def _smoothing(plan: Plan, farm: Farm, appraisal: Appraisal) -> dict[str, Any] | None:
    if (ripple := appraisal.ripple) is None:
        return None
    values: dict[str, Any] = {
        "phases": ripple.scheme,
        "cycle_spread_m_per_s": plan.smoothing.cycle_spread_m_per_s(len(farm)),
        "period_loss_mw": ripple.period_loss_kw / 1e3,
        "speed_m_per_s": ripple.speed_m_per_s,
        "direction_deg": ripple.direction_deg,
    }
    table, voltage_v = ripple.table, plan.smoothing.voltage_v
    at_speed = table[table["speed_m_per_s"] == ripple.speed_m_per_s]
    shown = at_speed[at_speed["direction_deg"] == ripple.direction_deg]
    for stage in STAGES:
        store, row = ripple.store(stage), shown[shown["stage"] == stage].iloc[0]
        bill = storage_bill(plan.smoothing, store)
        values[stage] = {
            "swing_mw": row["swing_kw"] / 1e3,
            "deviation": np.sqrt(row["variance_kw2"]) / row["mean_kw"],
            "ripple": ripple.share_of_power(stage),
            "storage_kwh": store.energy_kj / 3600,
            "storage_mw": store.power_kw / 1e3,
            "storage_loss_mw": store.loss_kw / 1e3,
            "capacitance_f": capacitance_f(store.energy_kj, voltage_v, voltage_v / 2),
            "peak_current_a": 1e3 * store.power_kw / (voltage_v / 2),
            "cycles_per_year": 3600 * HOURS_PER_YEAR * store.cycles_per_s,
            "storage_eur_per_year": bill.annual_eur(plan.annuity),
        }
    return values | {"eur_per_year": appraisal.smoothing_eur}


def _cost(plan: Plan, farm: Farm, appraisal: Appraisal) -> dict[str, Any] | None:
    if not plan.cost.has_price_for(plan.unit):
        return None
    bill, energy_mwh = appraisal.bill, appraisal.delivered_mwh
    annual_eur, capital_eur = bill.annual_eur(plan.annuity), sum(bill.capital_eur.values())
    has_year = energy_mwh > 0 and not plan.climate.is_steady
    return {
        "model": plan.cost.model if farm.units[0].hardware else "own",
        "capital_eur": capital_eur,
        "capital_eur_per_kw": capital_eur / farm.rated_power_kw,
        "yearly_eur": sum(bill.yearly_eur.values()),
        "annual_eur": annual_eur,
        "lcoe_eur_per_mwh": annual_eur / energy_mwh if has_year else None,
        "capital_items_eur": {item: eur for item, eur in bill.capital_eur.items() if eur},
        "yearly_items_eur": {item: eur for item, eur in bill.yearly_eur.items() if eur},
    }


def _search(plan: Plan, design: Design) -> dict[str, Any] | None:
    if plan.search is None:
        return None
    sign = -1 if plan.search.objective == "lcoe" else 1
    return {
        "objective": plan.search.objective,
        "seed": plan.search.seed,
        "flight": {name: design.flights[name][0] for name in plan.search.flight.given()},
        "on_bounds": design.on_bounds,
        "trails": {
            history.name: {
                "generations": history.generations,
                "best": [None if np.isnan(score) else sign * score for score in history.scores],
            }
            for history in design.histories
        },
    }
