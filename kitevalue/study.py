"""The study that joins the two halves: weather to profiles, and profiles to the value of AWE."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import xarray as xr

from awe_profiles.flight.orbit import FlightError
from awe_profiles.progress import Progress
from kitevalue import caveats
from kitevalue.errors import SolveError
from kitevalue.farms.coupling import FarmEffect, farm_effect
from kitevalue.generation import (
    WITHOUT_FARM,
    FlightRecord,
    classes_from_weather,
    own_classes_in_farms,
)
from kitevalue.inputs import Inputs, load_inputs
from kitevalue.manifest import build_manifest
from kitevalue.progress import progress_display
from kitevalue.result_files import FOLDER, write_results
from kitevalue.results import BREAK_EVEN, NO_FARM, NO_FARM_FIGURES, Results, labelled
from kitevalue.schema import AwePlant, Scenario, TurbinePlant
from kitevalue.workers import worker_pool
from system_model.break_even import break_even_curve
from system_model.inputs import PowerSystem, Reservoir
from system_model.marginal_value import msv_curve
from system_model.solver import SolverError
from system_model.sweep import AweSweep, InfeasibleError, solve_system
from system_model.turbine_cost import turbine_cost_meur_per_mw


def run(
    scenario: str | Path = "denmark",
    out: str | Path | None = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    workers: int | None = None,
    progress: bool = True,
) -> Results:
    """Find what AWE may cost in a scenario, given by its path or bundled name.

    Args:
        out: the folder for the result files; without it nothing is written.
        overrides: values by dotted key, like `{"time.step_hours": 6}`.
        workers: processes for flight solves; by default one a core.
        progress: whether to show progress on stderr.

    Raises:
        InputError: an input is wrong. Only a farm whose units do not fit is found after a solve.
        SolveError: the wing cannot fly, or no system meets the limits.
    """
    inputs = load_inputs(scenario, overrides or {})
    if out is not None:
        FOLDER.require_free(Path(out))
    try:
        with progress_display(progress) as report:
            farms = {
                name: farm_effect(inputs.scenario, name, farm, report)
                for name, farm in inputs.farms.items()
            }
            system, records = power_system(inputs, farms, workers, report)
            curves = _curves(inputs.scenario, system, farms, report)
    except (FlightError, InfeasibleError, SolverError) as error:
        raise SolveError(f"{inputs.source.document.path}: {error}") from error

    warnings = caveats.input_warnings(inputs)
    for name, record in records.items():
        warnings += caveats.flight_warnings(
            name, record.steps_by_source, record.error_share_of_rated
        )
    for name, farm in farms.items():
        warnings += [f"The farm of '{name}': {warning}" for warning in farm.results.warnings]
    for name, curve in curves.items():
        warnings += caveats.curve_warnings(name, curve)
    dataset = labelled(inputs.scenario.region_name, system, curves)
    manifest = build_manifest(inputs, records, farms, dataset, warnings)
    results = Results(dataset, manifest, farms={name: farm.results for name, farm in farms.items()})
    return results if out is None else write_results(results, Path(out))


def power_system(
    inputs: Inputs, farms: dict[str, FarmEffect], workers: int | None, progress: Progress
) -> tuple[PowerSystem, dict[str, FlightRecord]]:
    """The scenario as the system model takes it, with its wind classes computed if need be."""
    scenario, region, series = inputs.scenario, inputs.scenario.region, inputs.series
    records: dict[str, FlightRecord] = {}
    with worker_pool(workers) as executor:
        if region.wind and inputs.site_winds:
            classes, records = classes_from_weather(inputs, region.wind, farms, executor, progress)
            series = series.assign(classes)
        elif farms:
            series = own_classes_in_farms(series, farms)
    designs = scenario.plants(AwePlant)
    plants = scenario.technologies | {
        name: farm.applied_to(designs[name]) for name, farm in farms.items()
    }
    reservoir = (
        Reservoir(region.hydro.capacity_mw, region.hydro.reservoir_mwh) if region.hydro else None
    )
    rate, cap_t = scenario.finance.interest_rate, scenario.policy.co2_cap_t
    return PowerSystem(series, plants, rate, cap_t, reservoir), records


def _curves(
    scenario: Scenario, system: PowerSystem, farms: dict[str, FarmEffect], progress: Progress
) -> dict[str, xr.Dataset]:
    """Both curves of each AWE technology, which is valued with the other ones left out."""
    designs, shares = scenario.plants(AwePlant), scenario.study.sorted_shares
    if not designs:
        alone = solve_system(system).assign(status="no_awe", note="", awe_capacity_mw=0.0)
        return {"none": alone.expand_dims(share=[0.0])}
    curves = {}
    for name, design in designs.items():
        plants = {
            other: plant
            for other, plant in system.technologies.items()
            if other == name or other not in designs
        }
        # The sweep without the farm comes first, so that only one model is in memory at a time.
        without = (
            _without_farm(scenario, replace(system, technologies=plants), name, progress)
            if name in farms
            else {}
        )
        smoothing = farms[name].storage_eur_per_kw_year if name in farms else 0.0
        sweep = AweSweep(replace(system, technologies=plants), name, smoothing)
        msv = msv_curve(sweep, shares, scenario.study.share_step, progress)
        break_even = break_even_curve(sweep, shares, progress)
        if (break_even["status"] != "ok").all() and "system_cost_eur" not in msv:
            raise InfeasibleError(
                f"no share of '{name}' is feasible: {break_even['note'][0].item()}"
            )
        prefixed = {figure: f"{BREAK_EVEN}{figure}" for figure in break_even.data_vars}
        curves[name] = (
            msv.assign(break_even.rename(prefixed))
            .assign(without)
            .assign(
                stated_fom_eur_per_kw_year=design.fom_eur_per_kw_year,
                stated_vom_eur_per_mwh=design.vom_eur_per_mwh,
                turbine_cost_meur_per_mw=xr.DataArray(
                    [
                        turbine_cost_meur_per_mw(system, turbine, design.life_years)
                        for turbine in scenario.plants(TurbinePlant)
                    ],
                    {"turbine": list(scenario.plants(TurbinePlant))},
                ),
            )
        )
    return curves


def _without_farm(
    scenario: Scenario, system: PowerSystem, name: str, progress: Progress
) -> dict[str, xr.DataArray]:
    """The MSV at the assumed density, with no wakes and free smoothing."""
    assumed = replace(
        system,
        series=system.series.assign(wind_factor=system.series[WITHOUT_FARM]),
        technologies={**system.technologies, name: scenario.technologies[name]},
    )
    curve = msv_curve(
        AweSweep(assumed, name),
        scenario.study.sorted_shares,
        scenario.study.share_step,
        lambda label, done, total: progress(f"{label} without its farm", done, total),
    )
    return {f"{NO_FARM}{figure}": curve[figure] for figure in NO_FARM_FIGURES if figure in curve}
