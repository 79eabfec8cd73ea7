"""The assumptions and warnings of a solved farm."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from awe_profiles.farm.appraisal import Appraisal
from awe_profiles.farm.climate import (
    HOURS_PER_YEAR,
    Climate,
    WindSeries,
)
from awe_profiles.farm.cost.park_study import REFERENCE
from awe_profiles.farm.design import Design
from awe_profiles.farm.ground.collision import Collision
from awe_profiles.farm.layout import IDLE, Farm
from awe_profiles.farm.plan import ROUNDING_M, Plan
from awe_profiles.farm.smoothing.ripple import DRAWS, FREE_DRAWS
from awe_profiles.farm.unit import FarmUnit
from awe_profiles.farm.units.kinds import traits
from awe_profiles.farm.wakes.model import Wake
from awe_profiles.farm.wakes.solver import NEAR_WAKE_DIAMETERS
from awe_profiles.wind.statistics import sector_statistics
from awe_profiles.wind.vertical import EXTENSION_RULE
from kitevalue.inputs.farm.loading import FarmInputs
from kitevalue.inputs.farm.wind import usual_step
from kitevalue.inputs.time.spans import HOUR
from kitevalue.inputs.units import unit_warnings
from kitevalue.runtime.notes import Notes

_WHOLE_YEAR = 0.95
_NOTABLE_SHARE = 0.01
_NOTABLE_MISFIT = 0.03


def farm_notes(inputs: FarmInputs, design: Design, appraisal: Appraisal) -> Notes:
    """Collect a solved farm's assumptions and warnings, with those from reading its inputs."""
    plan, farm, notes = inputs.plan, design.farm, Notes()
    notes.assume(*inputs.farm.assumptions, *_unit_assumptions(plan, farm))
    notes.assume(*inputs.notes.assumptions, *_wind_assumptions(inputs, farm))
    notes.assume(_wake_assumption(appraisal.wake, bool(farm.units[0].envelope)))
    notes.assume(*_airspace_assumptions(plan, farm))
    if appraisal.ripple:
        notes.assume(*_smoothing_assumptions(plan, farm, appraisal.ripple.scheme))
    if plan.cost.has_price_for(plan.unit):
        notes.assume(_cost_assumption(plan, farm))

    notes.warn(*_layout_warnings(plan, design, appraisal.collision))
    notes.warn(*_model_warnings(plan, farm, appraisal))
    notes.warn(*unit_warnings(plan.unit, inputs.document.path.stem))
    # The assumptions say how far this farm's units fly above the data.
    notes.warn(*(text for text in inputs.notes.warnings if EXTENSION_RULE not in text))
    if inputs.series is not None:
        notes.warn(*_coverage_warnings(inputs.series["time"].to_numpy()))
        if plan.climate.records is None:
            notes.warn(*_fitted_rose_warnings(plan.climate, inputs.series, farm.units[0]))
    return notes


def _upright_ring(unit: FarmUnit) -> Iterator[str]:
    if unit.envelope and not unit.ring.tilt_rad:
        lowest_rad = unit.envelope.elevation_rad
        yield (
            "The ring stands upright. At its lowest elevation, "
            f"{np.ceil(np.degrees(lowest_rad)):.0f}°, it would give "
            f"{1 - np.cos(lowest_rad) ** 3:.0%} less below rated power; set unit.elevation_deg to "
            "count that."
        )


def _airspace_assumptions(plan: Plan, farm: Farm) -> Iterator[str]:
    if farm.units[0].envelope:
        in_step = plan.spacing.rule == "synchronised"
        yield (
            "The collision check takes straight tethers and units that "
            f"{'fly in step' if in_step else 'turn together with the wind'}, with a clearance of "
            f"{plan.spacing.clearance_m:g} m. It does not cover launch and landing, and is no "
            "safety case."
        )
    if farm.units[0].leaves_envelope:
        yield "The kites reel in outside their envelopes, which the collision check does not cover."
    if plan.site and not plan.site.keeps_flight_inside:
        yield (
            "Units may pass over land outside the site. Each outer one counts half a spacing of it."
        )


def _unit_assumptions(plan: Plan, farm: Farm) -> Iterator[str]:
    yield from (f"The unit: {text}" for text in plan.unit.assumptions)
    yield from traits(plan.unit).assumptions(plan.shear_exponent, plan.climate.knows_shear)
    if plan.climate.is_steady:  # in any other wind it is a warning
        yield from _upright_ring(farm.units[0])
    if idle := int(np.sum(farm.unit_numbers[:, 0] == IDLE)):
        yield (
            f"In {idle} of {len(farm.unit_numbers)} sectors the tether would be too short, and the "
            "farm idles."
        )


def _smoothing_assumptions(plan: Plan, farm: Farm, scheme: str) -> Iterator[str]:
    smoothing, draws = plan.smoothing, ""
    if scheme == "free":
        draws = f", for the worst of {FREE_DRAWS} draws of the phases"
    elif scheme != "none" and smoothing.timing_error_share:
        error = f"an assumed timing error of {smoothing.timing_error_share:.1%} of the period"
        draws = f", for the worst of {DRAWS} draws of {error}"
    cycles = "all units fly the cycle of the free wind"
    if spread := smoothing.cycle_spread_m_per_s(len(farm)):
        cycles = (
            "each unit flies the cycle of its own wind speed, stretched to the farm's period. The "
            f"speeds are independent, with an assumed spread of {spread:g} m/s about the free "
            "wind; wakes and unequal shear do not change the cycles"
        )
        draws = f"{draws} and of" if draws else f", for the worst of {DRAWS} draws of"
        draws += " the winds"
    yield (
        f"For smoothing, {cycles}. The store keeps the ripple "
        f"within {smoothing.band_share:.1%} of the rating{draws}, at "
        f"{smoothing.eur_per_kwh:,.0f} € a usable kWh and {smoothing.life_cycles:,.0f} cycles."
    )
    if farm.units[0].period_losses_kw is None:
        yield "Holding this kind of unit to one period is taken to cost no power."
        return
    assumed = f"an assumed {smoothing.energy_eur_per_mwh:g} €/MWh"
    price = assumed if plan.prices_eur_per_mwh is None else "the market's mean price"
    yield (
        "The power lost by keeping one period is that for assumed spreads of "
        f"{smoothing.speed_spread_m_per_s:g} m/s in speed and {smoothing.shear_spread:g} in the "
        f"shear exponent. Against storage it counts at {price}."
    )


def _wind_assumptions(inputs: FarmInputs, farm: Farm) -> Iterator[str]:
    climate, height_m = inputs.plan.climate, max(farm.wind_heights_m)
    if inputs.series is not None and height_m > (top_m := float(inputs.series["height"].max())):
        rule = climate.extension_rule
        yield f"The wind at {height_m:.0f} m is extrapolated from {top_m:g} m by {rule}."
    if not climate.knows_shear:
        yield "The given wind is that at the units, whatever their height."
    if inputs.plan.density_factor == 1:
        yield "The air has a density of 1.225 kg/m³."
    if np.ptp(farm.stations_m[:, 2]):
        yield "The wind follows the ground, with no speed-up over hills; wakes stay level."


def _wake_assumption(wake: Wake, of_kites: bool) -> str:
    if wake.model == "none":
        return "Wakes are left out."
    given = bool(wake.model_fields_set & {"expansion", "entrainment"})
    article, origin = ("an", "") if given else ("an assumed", " (open sea)")
    if wake.model == "park":
        text = f"the Park model, with {article} expansion of {wake.expansion:.3g}{origin}."
    else:
        text = f"the Kaufman-Martin model, with {article} entrainment of {wake.entrainment:g}"
        text += " (0.15 to 0.6 are plausible)."
    if of_kites:
        text += " It has not been tested against a measured kite wake, and leaves out its"
        text += " downward drift."
    blockage = "A very large farm also slows the wind as a whole, which is not counted."
    return f"Wakes follow {text} {blockage}"


def _cost_assumption(plan: Plan, farm: Farm) -> str:
    cost, source = plan.cost, "the given prices"
    if farm.units[0].hardware and cost.model == "task48":
        source = "IEA Wind Task 48's model"
        prices = {"launch and landing": cost.unit_eur, "cables": cost.cable_eur_per_m}
        if missing := [item for item, price in prices.items() if not price]:
            source += f", with no price for {' or for '.join(missing)}"
    elif cost.model.startswith("park-study"):
        source = "Faggiani and Schmehl's park study, whose cable and removal costs are weak"
    return (
        f"Costs follow {source}, over {cost.life_years:g} years at {100 * cost.interest_rate:g} % "
        f"and an availability of {100 * cost.availability:g} %."
    )


def _layout_warnings(plan: Plan, design: Design, collision: Collision) -> Iterator[str]:
    farm = design.farm
    if collision.status != "clear" and collision.pair:
        first, second = sorted(number + 1 for number in collision.pair)
        verdict = "fails" if collision.status == "collision" else "cannot be shown to pass"
        yield (
            f"The layout {verdict} the collision check: units {first} and {second} come within "
            f"{collision.gap_m:.1f} m in a wind from {collision.direction_deg:.0f}°."
        )
    if plan.layout and not (allowed := plan.allows(farm)).all():
        yield (
            f"{np.sum(~allowed)} of the given stations, such as unit {allowed.argmin() + 1}, are "
            "outside the site or too near its edge or a zone."
        )
    asks_spacing = plan.spacing.model_fields_set & {"rule", "distance_m", "safety_factor"}
    if plan.layout and asks_spacing and len(farm.unit_numbers) == 1:
        needed_m = min(plan.spacing.station_distance_m(unit) for unit in farm.units)
        if (closest_m := farm.nearest_m().min()) < needed_m - ROUNDING_M:
            yield (
                f"Some stations are {closest_m:.0f} m apart, but the spacing asks for "
                f"{needed_m:.0f} m."
            )
    for name, bound in design.on_bounds.items():
        yield (
            f"The best {name} lies on the bound of its range, {bound:g}; a wider range may do "
            "better, unless that bound is a real limit."
        )


def _model_warnings(plan: Plan, farm: Farm, appraisal: Appraisal) -> Iterator[str]:
    if (share := appraisal.output.near_wake_share) > _NOTABLE_SHARE:
        yield (
            f"For {share:.0%} of the time some unit is in a wake less than {NEAR_WAKE_DIAMETERS} "
            "diameters behind its source, where a far-wake model is rough."
        )
    if (ripple := appraisal.ripple) and len(farm) > 1 and ripple.locked_share > _NOTABLE_SHARE:
        yield (
            f"For {ripple.locked_share:.0%} of the time most kites reel in through each other's "
            "envelopes and must cycle together, so phase shifts hardly shrink the storage. A wider "
            "spacing would free them."
        )
    if (variant := plan.wake.variant) != "default":
        yield f"The wake variant '{variant}' repeats a study's errors; use it only to compare."
    if not plan.climate.is_steady:
        if plan.wake.superposition == "chain":
            yield "Chained wakes have a meaning only for a wind along straight rows."
        yield from _upright_ring(farm.units[0])
    if not appraisal.output.gross_kw.any():
        yield "No unit runs in this wind."
    area = (hardware := farm.units[0].hardware) and hardware.wing_area_m2 / REFERENCE.wing_area_m2
    if area and plan.cost.model.startswith("park-study") and not 0.5 <= area <= 2.5:
        yield "The park study's costs are those of a 100 m² kite; this size is an extrapolation."


def _coverage_warnings(times: np.ndarray) -> Iterator[str]:
    step = usual_step(times) or HOUR
    span_hours, hours = (times[-1] + step - times[0]) / HOUR, len(times) * (step / HOUR)
    years = max(1, round(span_hours / HOURS_PER_YEAR))
    if abs(hours / (years * HOURS_PER_YEAR) - 1) > 1 - _WHOLE_YEAR:
        yield (
            f"The wind's records cover {hours:,.0f} of the {span_hours:,.0f} hours from "
            f"{pd.Timestamp(times[0]):%Y-%m-%d}. They count equally and stand for a year, so "
            "seasons may be out of balance."
        )


def _fitted_rose_warnings(rose: Climate, series: xr.Dataset, unit: FarmUnit) -> Iterator[str]:
    heights_m = [unit.wind_height_m]
    fitted_kw, recorded_kw = (
        np.sum(cases.shares * unit.power_kw(cases.speeds_m_per_s, cases.density_factor))
        for cases in (rose.cases(heights_m), WindSeries(series).steps(heights_m))
    )
    if recorded_kw and abs(misfit := fitted_kw / recorded_kw - 1) > _NOTABLE_MISFIT:
        yield (
            f"The fitted rose gives {misfit:+.1%} of energy against the records; `evaluation: "
            "steps` is exact."
        )
    borrowed = sector_statistics(series, rose.shear.height_m or 0).query("borrowed")
    if sectors := ", ".join(f"{direction:g}°" for direction in borrowed["direction_deg"]):
        yield f"The sectors at {sectors} have no fit of their own, and take that of all sectors."
