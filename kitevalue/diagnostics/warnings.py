"""What calls for a second look at a run's inputs or results."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from awe_profiles import wing_power
from kitevalue.diagnostics.network import network_warnings
from kitevalue.diagnostics.pathway import over_periods, pathway_warnings
from kitevalue.inputs.costs import cost_notes, odd_costs
from kitevalue.inputs.loading import Inputs
from kitevalue.inputs.units import unit_warnings
from kitevalue.pipeline.preparation import Prepared
from kitevalue.schema.scenario import AwePlant, Scenario, SolarPlant, StoragePlant, WindPlant
from system_model.parameters import Asked
from system_model.solvers.choice import FALLBACK
from system_model.steps import HOURS_PER_YEAR, year_weight
from system_model.technologies import of_kind

_LOSSES = ("availability", "external_efficiency", "wake_efficiency")
_NOTABLE_ERROR = 0.01  # of rated
_LONGEST_STEP_HOURS = 3  # the thesis's; docs/methods.md shows what longer ones do


def run_warnings(prepared: Prepared) -> list[str]:
    """List the warnings that are known before the system is solved."""
    if prepared.periods:
        return over_periods(prepared.periods, run_warnings) + pathway_warnings(prepared.inputs)
    notes = input_warnings(prepared.inputs)
    for name, record in prepared.records.items():
        notes += flight_warnings(name, record.steps_by_source, record.error_share_of_rated)
    for name, farm in prepared.farms.items():
        notes += [f"The farm of '{name}': {warning}" for warning in farm.summary["warnings"]]
    return notes


def input_warnings(inputs: Inputs) -> list[str]:
    if inputs.periods:
        return over_periods(inputs.periods, input_warnings) + pathway_warnings(inputs)
    scenario = inputs.scenario
    notes = [*network_warnings(inputs)] if inputs.network else _of_time(inputs)
    notes += _unequal_losses(scenario)
    for name, plant in scenario.plants(WindPlant).items():
        notes += _idle_settings(inputs, name, plant)
    notes += [
        f"The density of '{name}' is overridden, so its farm is left out; to keep the farm, set "
        "farm_density_factor instead, or override `farm` too."
        for name in inputs.source.dropped_farms
    ]
    for name, wing in inputs.wings.items():
        notes += unit_warnings(wing, name)
    notes += [*odd_costs(scenario), *_unused(scenario), *_shadowed(inputs), *_bare(inputs)]
    if not scenario.plants(AwePlant):
        notes.append("No technology is of kind awe, so only the system without AWE is solved.")
        if inputs.network:
            notes[-1] += f" `kitevalue init --network {inputs.network.path}` writes a scenario."
    return [*notes, *cost_notes(inputs.source).warnings, *inputs.files.notes.warnings]


def _of_time(inputs: Inputs) -> list[str]:
    scenario, hours, notes = inputs.scenario, inputs.timeline.duration_hours.sum(), []
    if hours < HOURS_PER_YEAR:
        weight = format(year_weight(hours), ".3g" if hours < 0.9 * HOURS_PER_YEAR else ".5g")
        notes.append(
            f"The series cover {hours:g} hours and are weighted {weight} times to stand for a year."
        )
    elif year_weight(hours) < 1 and not scenario.time.weather_years:
        notes.append(f"The series cover {hours:g} hours; costs and sums are their mean per year.")
    notes += _long_steps(scenario, float(inputs.timeline.duration_hours.max()))
    return notes


def _long_steps(scenario: Scenario, step_hours: float) -> Iterator[str]:
    """Warn that means over long steps hide the variation on which AWE's value depends."""
    if step_hours <= _LONGEST_STEP_HOURS:
        return
    hidden = ["the peaks of demand", "the lulls of wind"]
    if scenario.plants(SolarPlant):
        hidden.append("the difference between day and night for solar power")
    if scenario.plants(StoragePlant):
        hidden.append("the daily work of storage")
    yield (
        f"Steps of {step_hours:g} h flatten {', '.join(hidden[:-1])} and {hidden[-1]}, which can "
        "move AWE's value by a third either way. Before quoting a figure, run with "
        f"time.step_hours at {_LONGEST_STEP_HOURS} or less, on series that are as fine."
    )


def _unequal_losses(scenario: Scenario) -> Iterator[str]:
    """Warn of wind technologies that share a placement, but not their losses."""
    by_placement: dict[str, dict[str, WindPlant]] = {}
    for name, plant in scenario.plants(WindPlant).items():
        if scenario.has_weather(name):
            by_placement.setdefault(plant.placement, {})[name] = plant
    for plants in by_placement.values():
        yield from _one_sided_wakes(plants)
        # A farm's wakes are not known yet, and a lack of wakes has its own warning.
        with_wakes = all(plant.wake_efficiency < 1 for plant in plants.values())
        losses = {
            name: round(plant.loss_factor / (1 if with_wakes else plant.wake_efficiency), 9)
            for name, plant in plants.items()
        }
        if len(set(losses.values())) > 1:
            listed = ", ".join(f"'{name}' {factor:.3g}" for name, factor in losses.items())
            keys = _LOSSES if with_wakes else _LOSSES[:-1]
            yield (
                f"Wind technologies keep different parts of their output ({listed}), which tilts "
                f"the comparison; see {', '.join(keys[:-1])} and {keys[-1]}."
            )


def _one_sided_wakes(plants: dict[str, WindPlant]) -> Iterator[str]:
    free = [
        name
        for name, plant in plants.items()
        if plant.wake_efficiency == 1 and not plant.has_designed_farm
    ]
    if free and (waked := [name for name in plants if name not in free]):
        counted, spared = (", ".join(f"'{name}'" for name in names) for names in (waked, free))
        yield (
            f"Wakes are counted for {counted} but not for {spared}, which favours the latter; "
            f"give it a wake_efficiency, like technologies.{free[0]}.wake_efficiency=0.95."
        )


def _unused(scenario: Scenario) -> Iterator[str]:
    several = len(scenario.regions) > 1
    for name, region in scenario.regions.items():
        plants, subject = scenario.plants_in(name), name if several else "The region"
        for kind in scenario.unused_resources(name):
            yield f"{subject} has a {kind} resource, but no technology of kind {kind} uses it."
        used = {plant.placement for plant in of_kind(plants, WindPlant).values()}
        for placement in sorted({area.placement for area in region.wind_areas} - used):
            yield f"{subject} has {placement} wind, but no technology of that placement uses it."
        is_linked = region.markets or any(name in link.regions for link in scenario.links.values())
        if several and not is_linked:
            yield f"{name} has no link, so it is an island."
        for market, keys in region.markets.items():
            if absent := [key for key in ("import_mw", "export_mw") if getattr(keys, key) is None]:
                yield (
                    f"The market '{market}' of {name} has no {' and no '.join(absent)}, so it "
                    "trades any amount at its price; give the capacity of the link, or 0."
                )
        kinds = {plant.is_airborne for plant in of_kind(plants, WindPlant).values()}
        if region.shared_land_share and len(kinds) < 2:
            yield f"{subject} lacks turbines or AWE, so its shared_land_share changes nothing."
    for name in scenario.plants(StoragePlant):
        stores = [
            of_kind(scenario.plants_in(at), StoragePlant)[name] for at in scenario.hosts(name)
        ]
        if any(store.existing_mw and not store.existing_mwh for store in stores):
            yield f"'{name}' has existing power but no existing_mwh, so its energy must be built."


def _shadowed(inputs: Inputs) -> Iterator[str]:
    """Warn of an override that a region's value of the same key hides."""
    for region, keys in inputs.scenario.regions.items():
        for name, changes in keys.technologies.items():
            for key in changes or ():
                if (changed := f"technologies.{name}.{key}") in inputs.source.document.overridden:
                    yield f"The change of {changed} does not reach {region}, which has its own."


def _bare(inputs: Inputs) -> Iterator[str]:
    """Warn that a key with nothing after it is null, where its author may mean "switch on"."""
    document = inputs.source.document
    for part in ("study", "technologies"):
        for key in document.bare_keys(part):
            if not any(f"{path}.".startswith(f"{part}.{key}.") for path in document.overridden):
                yield (
                    f"{part}.{key} has no value, so it is left out; write `{key}: {{}}` to switch "
                    f"it on, or `{key}: null`."
                )


def _idle_settings(inputs: Inputs, name: str, plant: WindPlant) -> Iterator[str]:
    """Warn of keys of a wind technology that do less than their author may think."""
    written, overridden = inputs.source.written.get(name, {}), inputs.source.document.overridden
    swapped = any(f"technologies.{name}.{key}" in overridden for key in ("wing", "turbine"))
    if not inputs.scenario.has_weather(name):
        regional = [at.technologies.get(name) or {} for at in inputs.scenario.regions.values()]
        if any(keys.get(loss, 1) != 1 for keys in (written, *regional) for loss in _LOSSES):
            yield f"The losses of '{name}' are not applied, since own profiles stay as given."
        if swapped or written.get("wing_changes"):
            yield f"The new unit of '{name}' changes nothing, since the profiles are given."
    elif swapped and name in inputs.farms:
        yield (
            f"'{name}' has a new wing, but without its farm still {plant.density_mw_per_km2:g} "
            "MW/km²."
        )
    elif swapped and f"technologies.{name}.density_mw_per_km2" not in overridden:
        yield (
            f"'{name}' has a new unit but still {plant.density_mw_per_km2:g} MW/km²; "
            "set density_mw_per_km2 to suit it."
        )
    design = inputs.scenario.plants(AwePlant).get(name)
    if design and design.farm_density_factor and not design.farm:
        yield f"'{name}' has no farm, so its farm_density_factor changes nothing."


def flight_warnings(name: str, steps_by_source: dict[str, int], error: float | None) -> list[str]:
    notes = []
    if count := steps_by_source.get(wing_power.FILLED):
        notes.append(
            f"{count:,} flight solves of '{name}' failed; the surrogate fills those steps."
        )
    if count := steps_by_source.get(wing_power.FAR):
        notes.append(
            f"{count:,} of {sum(steps_by_source.values()):,} steps of '{name}' are far from the "
            "surrogate's samples and were not solved; a larger surrogate.solve_budget, or "
            "--solve-budget for `power`, would solve them."
        )
    if error is not None and error > _NOTABLE_ERROR:
        notes.append(
            f"The surrogate of '{name}' errs by {error:.2%} of rated on sites left out of "
            "training; longer training, or real solves, would be more exact."
        )
    return notes


def curve_warnings(name: str, period: int | None, curve: xr.Dataset, asked: Asked) -> list[str]:
    """Give each note of a curve once, with the shares or capacities that it applies to."""
    notes, warnings = curve["note"].to_numpy(), []
    subject = f"'{name}'" if period is None else f"'{name}' built in {period},"
    for note in dict.fromkeys(notes[np.flatnonzero(notes != "")]):
        amounts = ", ".join(f"{amount:.10g}" for amount in np.array(asked.amounts)[notes == note])
        place = f"share {amounts}" if asked.target == "share" else f"{amounts} MW"
        warnings.append(f"{subject} at {place}: {note}.")
    methods = [curve[key].data for key in curve if str(key).endswith("solver_method")]
    if count := sum(FALLBACK in method for points in methods for method in points):
        warnings.append(
            f"The interior-point method did not converge at {count} of the points of '{name}', so "
            "HiGHS solved those. That is as exact, but slower."
        )
    return warnings


def table_warnings(tables: dict[str, pd.DataFrame]) -> list[str]:
    return [
        f"In {name}.csv: {note}."
        for name, table in tables.items()
        for note in dict.fromkeys(table.get("note", ()))
        if note
    ]
