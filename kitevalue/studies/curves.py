"""The MSV and the break-even curve of one AWE design."""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace

import numpy as np
import xarray as xr

from awe_profiles.tasks import Progress, silent
from kitevalue.inputs.network.assets import turbine_costs_eur_per_mw_year
from kitevalue.pipeline.assembly import StoringRunner, assemble, free_solution, subject_of, sweep_of
from kitevalue.pipeline.effort import Effort
from kitevalue.pipeline.losses import WITHOUT_FARM
from kitevalue.pipeline.preparation import Prepared
from kitevalue.readers.network import quiet_pypsa
from kitevalue.schema.scenario import TurbinePlant
from kitevalue.studies.earnings import record_earnings
from kitevalue.studies.study import Run, Valuation
from system_model.conflicts import InfeasibleError
from system_model.valuation.curves import both_curves
from system_model.valuation.marginal_value import msv_curve, turbine_cost_meur_per_mw
from system_model.valuation.sweep import AweSweep

BREAK_EVEN = "break_even_"  # before the name of each variable of that curve
NO_FARM = "without_farm_"  # likewise, for the MSV of a technology without its designed farm
NO_FARM_VARIABLES = ("status", "msv_meur_per_mw", "awe_capacity_mw", "max_share")
BALANCE = [
    *("mean_price_eur_per_mwh", "demand_mwh", "net_import_mwh", "lost_load_mwh", "delayed_mwh"),
    *("emissions_t", "co2_price_eur_per_t"),
    *("renewable_price_eur_per_mwh", "firm_price_eur_per_mw_year"),
]
_WORTH_A_WORKER_S = 3  # which takes about as long to start


def value_design(run: Run, name: str) -> list[Valuation]:
    """Solve both curves of each vintage, and put them into the run's `curves`."""
    prepared, study, valuations = run.prepared, run.scenario.study, []
    shows_farm = name in prepared.farms and not (prepared.periods or study.awe_capacities_mw)
    shows_farm &= not run.scenario.network
    without_farm = _start_without_farm(run, name) if shows_farm else xr.Dataset
    subject = subject_of(run.scenario, prepared.plan, name)
    for vintage, sweep in subject.sweeps(StoringRunner(run.runner)).items():
        msv, break_even = both_curves(sweep, study.asked, study.share_step, run.progress)
        for number in range(break_even.sizes["point"]):
            record_earnings(run, sweep, break_even.isel(point=number))
        prefixed = {variable: f"{BREAK_EVEN}{variable}" for variable in break_even.data_vars}
        curves = (
            msv.assign(break_even.rename(prefixed))
            .assign(without_farm())
            .assign(
                stated_fom_eur_per_kw_year=sweep.plant.fom_eur_per_kw_year,
                stated_vom_eur_per_mwh=sweep.vom_eur_per_mwh,
                turbine_cost_meur_per_mw=_turbine_costs(prepared.in_period(vintage), sweep),
            )
        )
        kept = curves if study.keep_dispatch else without_dispatch(curves)
        run.curves.setdefault(vintage, {})[name] = kept
        valuations.append(Valuation(subject, sweep, msv, break_even))
    solved = (curve for one in valuations for curve in (one.msv, one.break_even))
    if not any("system_cost_eur" in curve for curve in solved):
        note = valuations[0].break_even["note"][0].item()
        raise InfeasibleError(f"no {study.asked.target} of '{name}' is feasible: {note}")
    return valuations


def solve_without_awe(run: Run) -> None:
    """Put the one point of a scenario that has no AWE into the run's `curves`."""
    for period, alone in free_solution(run.prepared.plan, run.scenario.solver, run.cache).items():
        alone = alone.assign(status="no_awe", note="", awe_capacity_mw=0.0)
        kept = alone if run.scenario.study.keep_dispatch else without_dispatch(alone)
        run.curves[period] = {"none": kept.expand_dims(share=[0.0])}


def with_balance(dataset: xr.Dataset) -> xr.Dataset:
    """Add the yearly sums among the columns of `BALANCE`, if the dataset has any solution."""
    if "price_eur_per_mwh" not in dataset:
        return dataset
    hours = dataset["annual_hours"]
    price = dataset.get("demand_price_eur_per_mwh", dataset["price_eur_per_mwh"])
    series = {
        "demand_mwh": dataset["demand_mw"],
        "net_import_mwh": dataset.get("net_import_mw", 0 * hours),
        "lost_load_mwh": dataset.get("lost_load_mw", 0 * hours),
        "delayed_mwh": dataset.get("put_off_mw", 0 * hours).clip(0),
        "mean_price_eur_per_mwh": price / hours.sum("time"),
    }
    return dataset.assign({name: xr.dot(one, hours, dim="time") for name, one in series.items()})


def without_dispatch(curves: xr.Dataset) -> xr.Dataset:
    """Drop the series of each technology, link and market. A region's, such as its price, stay."""
    return curves.drop_vars(
        name
        for name, values in curves.data_vars.items()
        if "time" in values.dims and {"technology", "link", "market"} & set(values.dims)
    )


def _turbine_costs(prepared: Prepared, sweep: AweSweep) -> xr.DataArray:
    """Find each turbine's cost where this design has room; NaN if it stands in no such region."""
    if network := prepared.inputs.network:
        hours = prepared.system.first_region.annual_hours.to_numpy()
        with quiet_pypsa():
            costs_eur = turbine_costs_eur_per_mw_year(
                network.network, network.period, hours, network.snapshots.rows
            )
        is_at_sea = costs_eur.index.str.contains("(?i)off")
        rivals_eur = costs_eur[is_at_sea == (sweep.plant.placement != "onshore")]
        return xr.DataArray(
            rivals_eur.to_numpy() / sweep.annuity / 1e6, {"turbine": list(rivals_eur.index)}
        )
    room_mw = sweep.room_mw.sum("wind_class").to_series()
    regions = {name: prepared.system.regions[name] for name in room_mw.index[room_mw > 0]}
    system = replace(prepared.system, regions=regions)
    names = [
        name
        for name in prepared.scenario.plants(TurbinePlant)
        if prepared.system.with_technology(name)
    ]
    # A fleet that may not grow is no rival of new plant.
    hosts = {name: prepared.system.with_technology(name).values() for name in names}
    names = [
        name for name in names if any(at.technologies[name].max_build_mw != 0 for at in hosts[name])
    ] or names
    costs = [
        turbine_cost_meur_per_mw(system, name, sweep.annuity)
        if system.with_technology(name)
        else np.nan
        for name in names
    ]
    return xr.DataArray(costs, {"turbine": names})


def _start_without_farm(run: Run, name: str) -> Callable[[], xr.Dataset]:
    """Start on the MSV at the assumed density, with no wakes and free smoothing."""
    scenario, series = run.scenario, {}
    for place, region in run.prepared.system.regions.items():
        series[place] = region.series
        if name in region.technologies:
            factor = region.series["wind_factor"]
            assumed = factor.where(factor["wind_technology"] != name, region.series[WITHOUT_FARM])
            series[place] = region.series.assign(wind_factor=assumed)
    others = {other: farm.parameters for other, farm in run.prepared.farms.items() if other != name}
    system, study = assemble(scenario, series, others), scenario.study
    effort, shares = Effort.of(scenario, system.first_region.series), study.asked.amounts
    if not effort.is_interior and effort.seconds(2 * len(shares)) > _WORTH_A_WORKER_S:
        # Warm solves follow each other, so the whole curve is one job.
        job = sweep_of(scenario, system, name), shares, study.share_step
        return run.runner.start("curves without a farm", _without_farm, job, effort.process_bytes)
    curve = _without_farm(
        subject_of(scenario, system, name).sweeps(StoringRunner(run.runner))[None],
        shares,
        study.share_step,
        lambda label, done, total: run.progress(f"{label} without its farm", done, total),
    )
    return lambda: curve


def _without_farm(
    sweep: AweSweep, shares: Sequence[float], step: float, progress: Progress = silent
) -> xr.Dataset:
    curve = msv_curve(copy(sweep), shares, step, progress)  # the model is freed with the copy
    names = {name: NO_FARM + name for name in NO_FARM_VARIABLES if name in curve}
    return curve[list(names)].rename(names)
