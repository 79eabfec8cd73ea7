"""A pathway's own results: the system without AWE, and what is built of AWE at its stated costs."""

import numpy as np
import pandas as pd
import xarray as xr

from kitevalue.inputs.loading import Inputs
from kitevalue.pipeline.assembly import at_stated_costs, free_solution
from kitevalue.schema.scenario import AwePlant
from kitevalue.studies.curves import BALANCE, with_balance
from kitevalue.studies.study import Case, Run, Study, Tables
from system_model.conflicts import InfeasibleError
from system_model.pathway import Pathway

WITHOUT_AWE = "without AWE"

_OF_PLANT = [
    *("capacity_mw", "built_mw", "storage_size_mwh", "charge_capacity_mw"),
    *("energy_mwh", "curtailed_mwh", "charged_mwh", "capture_price_eur_per_mwh", "value_factor"),
]
_Periods = dict[int, xr.Dataset]


def _is_asked(inputs: Inputs) -> bool:
    return bool(inputs.periods)


def _answer(run: Run, _cases: list[Case]) -> Tables:
    pathway, cases = run.prepared.plan, {WITHOUT_AWE: list[str]()} | _priced_cases(run)
    assert isinstance(pathway, Pathway)
    paths: dict[str, _Periods] = {}
    for number, (case, designs) in enumerate(cases.items()):
        run.progress("pathways with nothing forced", number, len(cases))
        try:
            plan = at_stated_costs(run.scenario, pathway, designs)
            paths[case] = free_solution(plan, run.scenario.solver, run.cache)
        except InfeasibleError as error:
            run.notes.warn(f"There is no pathway {case}: {error}.")
    run.progress("pathways with nothing forced", len(cases), len(cases))
    if not paths:
        return {}
    tables = {
        "pathway_plant": _by_case(pathway, paths, ["region", "technology"], _OF_PLANT),
        "pathway_regions": _by_case(pathway, paths, ["region"], BALANCE),
    }
    if WITHOUT_AWE in paths:
        tables["pathway"] = _totals(pathway, paths[WITHOUT_AWE])
    if built := [_deployment(pathway, paths, case, name) for case in paths for name in cases[case]]:
        tables["deployment_path"] = pd.concat(built)
    return tables


def _priced_cases(run: Run) -> dict[str, list[str]]:
    """Name each free run with AWE, and list the designs that may be built in it."""
    scenarios = [period.scenario for period in run.prepared.periods.values()]
    priced = [
        name
        for name in run.scenario.plants(AwePlant)
        if any(scenario.technologies[name].capex_eur_per_kw for scenario in scenarios)
    ]
    if run.scenario.study.awe_designs == "competing" and len(priced) > 1:
        return {"with all designs": priced}
    return {f"with {name}": [name] for name in priced}


def _totals(pathway: Pathway, periods: _Periods) -> pd.DataFrame:
    rows = []
    for period, results in periods.items():
        price = results["co2_price_eur_per_t"] - results.get("regional_cap_price_eur_per_t", 0)
        rows.append(
            {
                "period": period,
                "years": len(pathway.years[period]),
                "discount_weight": pathway.discount_weights[period],
                "annual_cost_eur": float(results["system_cost_eur"]),
                "co2_t": float(results["emissions_t"].sum()),
                "co2_price_eur_per_t": float(price.mean()),  # the part that all regions share
            }
        )
    table = pd.DataFrame(rows)
    return table.assign(present_cost_eur=table["discount_weight"] * table["annual_cost_eur"])


def _by_case(
    pathway: Pathway, paths: dict[str, _Periods], dimensions: list[str], columns: list[str]
) -> pd.DataFrame:
    tables = {}
    for case, periods in paths.items():
        for period, results in periods.items():
            regions = pathway.periods[period].regions
            demand_mw = [region.series["demand_mw"].data for region in regions.values()]
            results = results.assign(
                demand_mw=(("region", "time"), np.array(demand_mw)),
                annual_hours=pathway.periods[period].first_region.annual_hours,
            )
            table = with_balance(results)[columns].to_dataframe(dimensions)
            tables[case, period] = table.dropna(subset=columns[0])
    return pd.concat(tables, names=["case", "period"]).reset_index()


def _deployment(pathway: Pathway, paths: dict[str, _Periods], case: str, name: str) -> pd.DataFrame:
    table, rows = _totals(pathway, paths[case]), []
    for period, results in paths[case].items():
        system, of_awe = pathway.periods[period], results.sel(technology=name)
        plant = next(iter(system.with_technology(name).values())).technologies[name]
        rows.append(
            {"technology": name, "case": case, "period": period}
            | {"capex_eur_per_kw": plant.capex_eur_per_kw or np.nan}
            | {key: float(of_awe[key].sum()) for key in ("built_mw", "capacity_mw", "energy_mwh")}
        )
    without = _totals(pathway, paths[WITHOUT_AWE]) if WITHOUT_AWE in paths else table * np.nan
    return pd.DataFrame(rows).assign(
        annual_cost_eur=table["annual_cost_eur"],
        saving_eur=without["annual_cost_eur"] - table["annual_cost_eur"],
        present_saving_eur=without["present_cost_eur"] - table["present_cost_eur"],
        co2_t=table["co2_t"],
    )


STUDY = Study(
    "pathway",
    ("pathway", "deployment_path", "pathway_plant", "pathway_regions"),
    answer=_answer,
    is_asked=_is_asked,
)
