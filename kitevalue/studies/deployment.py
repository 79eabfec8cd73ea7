"""How much AWE is built at each cost, what it displaces, and what the system saves."""

import pandas as pd
import xarray as xr

from kitevalue.studies.study import Run, Study, Tables, Valuation, tabulate
from system_model.valuation.break_even import deployment_curve

_TOTALS = ["status", "awe_capacity_mw", "awe_share", "system_cost_eur", "saving_eur", "note"]
_CHANGES = ["capacity_mw", "energy_mwh", "capacity_change_mw", "energy_change_mwh"]
_COSTS = ["cost_meur_per_mw", "capex_eur_per_kw"]


def _tables(run: Run, valuation: Valuation) -> Tables:
    """Solve all-in costs in the sweep's model, and capital costs in one with AWE's variable O&M."""
    settings, curves = run.scenario.study.deployment, []
    sweep, progress = valuation.sweep, run.progress
    assert settings is not None
    if costs := sorted(set(settings.all_in_meur_per_mw)):
        curve = deployment_curve(sweep, [1e6 * sweep.annuity * cost for cost in costs], progress)
        curves.append(curve.assign(cost_meur_per_mw=("point", costs)))
    if costs := sorted(set(settings.capex_eur_per_kw)):
        plant = sweep.plant
        priced = valuation.subject.sweeps(sweep.runner, sweep.vom_eur_per_mwh)[sweep.vintage]
        annual = [1e3 * (sweep.annuity * capex + plant.fom_eur_per_kw_year) for capex in costs]
        curve = deployment_curve(priced, annual, progress)
        curves.append(curve.assign(capex_eur_per_kw=("point", costs)))
    built = pd.concat([_table(curve, ["point"], _TOTALS) for curve in curves])
    built = built.rename(columns={"awe_share": "share"})
    built.insert(0, "technology", sweep.awe)
    tables = {"deployment": built}
    if solved := [curve for curve in curves if "capacity_mw" in curve]:
        dimensions = ["point", "region", "technology"]
        changes = pd.concat([_table(curve, dimensions, _CHANGES) for curve in solved])
        changes.insert(0, "awe_technology", sweep.awe)
        tables["displacement"] = changes.dropna(subset="capacity_mw")
    return tables


def _table(curve: xr.Dataset, dimensions: list[str], columns: list[str]) -> pd.DataFrame:
    return tabulate(curve, dimensions, [*_COSTS, *columns])[[*_COSTS, *dimensions[1:], *columns]]


STUDY = Study("deployment", ("deployment", "displacement"), per_design=_tables)
