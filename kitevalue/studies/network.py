"""A network's own results: AWE's value at each bus, and the objective as PyPSA would give it."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from kitevalue.diagnostics.network import objective_warnings, price_warnings
from kitevalue.inputs.loading import Inputs
from kitevalue.inputs.network.assets import sorted_assets, technology_kinds
from kitevalue.inputs.network.loading import NetworkInputs
from kitevalue.schema.network import NETWORK
from kitevalue.studies.curves import BREAK_EVEN
from kitevalue.studies.study import Case, Run, Study, Tables, Valuation, tabulate, with_period
from system_model.features.capture_prices import ZERO_PRICE_EUR_PER_MWH
from system_model.ledger import CAPITAL

_OF_A_BUS = {
    "awe_capacity_mw": "awe_capacity_mw",
    "class_break_even_meur_per_mw": "break_even_meur_per_mw",
    "class_value_eur_per_mw_year": "value_eur_per_mw_year",
    "value_factor_at_bus": "value_factor",
    "capture_price_at_bus": "capture_price_eur_per_mwh",
    "class_mean_price_eur_per_mwh": "mean_price_eur_per_mwh",
    "full_load_hours": "full_load_hours",
    "class_awe_capacity_mw": "built_mw",
    "land_rent_eur_per_mw_year": "land_rent_eur_per_mw_year",
    "class_shedding_value_eur_per_mw_year": "from_shedding_eur_per_mw_year",
}
_OF_THE_NETWORK = {
    "awe_capacity_mw": "awe_capacity_mw",
    "network_objective": "objective",
    "system_cost_eur": "system_cost_eur",
    "emissions_t": "emissions_t",
    "grid_capacity_mw": "grid_capacity_mw",
}


def _is_asked(inputs: Inputs) -> bool:
    return inputs.network is not None


def _bus_values(run: Run, valuation: Valuation) -> Tables:
    sweep, network = valuation.sweep, run.prepared.inputs.network
    assert network is not None
    if "class_value_eur_per_mw_year" not in (curve := valuation.break_even):
        return {}
    hours, mean_price = sweep.full_load_hours, curve["class_mean_price_eur_per_mwh"]
    revenue = curve["energy_value_eur_per_mw_year"] + curve["profile_value_eur_per_mw_year"]
    capture = revenue / hours.where(hours > 0)
    curve = curve.assign(
        full_load_hours=hours,
        capture_price_at_bus=capture,
        value_factor_at_bus=capture / mean_price.where(mean_price > ZERO_PRICE_EUR_PER_MWH),
    ).sel(region=NETWORK, drop=True)
    table = tabulate(curve, ["point", "wind_class"], list(_OF_A_BUS)).rename(columns=_OF_A_BUS)
    table = table.dropna(subset="value_eur_per_mw_year").join(network.sites, on="wind_class")
    columns = ["awe_capacity_mw", "bus", *list(_OF_A_BUS.values())[1:], *network.sites.columns[1:]]
    table = table[[*columns, "wind_class"]]
    table.insert(0, "technology", sweep.awe)
    run.notes.warn(*price_warnings(sweep.awe, table))
    return {"bus_values": table}


def _objectives(run: Run, _cases: list[Case]) -> Tables:
    network, program = run.prepared.inputs.network, run.prepared.system.network
    assert network is not None
    assert program is not None
    tables = [
        with_period(_of_the_network(design, curve.sel(region=NETWORK, drop=True)), period)
        for period, curves in run.curves.items()
        for design, curve in curves.items()
        if "region" in curve.dims
    ]
    table = pd.concat(tables)
    existing_capital = -sum(
        program.weights[period] * float(year.costs_eur[CAPITAL].offset)
        for period, year in program.years.items()
    )
    if not program.has_stored_prices:
        run.notes.warn(*objective_warnings(network, table, existing_capital))
    run.records["network"] = _record(network) | {
        "has_stored_prices": program.has_stored_prices,
        "has_rules": run.prepared.inputs.rules is not None,
    }
    return {"network": table}


def _of_the_network(design: str, curve: xr.Dataset) -> pd.DataFrame:
    prefix, dimension = (BREAK_EVEN, "point") if "point" in curve.dims else ("", "share")
    names = {prefix + name: column for name, column in _OF_THE_NETWORK.items()}
    table = tabulate(curve, [dimension], list(names)).drop(columns=dimension).rename(columns=names)
    table.insert(0, "technology", design)
    return table.dropna(subset="objective")


def _record(inputs: NetworkInputs) -> dict[str, Any]:
    """Give the manifest what the report's map and the export need."""
    network = inputs.network
    sites = inputs.sites.astype(object).where(inputs.sites.notna(), None)
    return {
        "path": str(inputs.path.absolute()),
        "sha256": inputs.hashes,
        "buses": len(network.buses),
        "electric_buses": list(inputs.electric),
        "kinds": technology_kinds(network, sorted_assets(network, inputs.electric)),
        "sites": sites.to_dict("list"),
        "lines": np.round(inputs.lines_deg, 3).tolist(),
        "outlines": inputs.outlines,
    }


STUDY = Study(
    "network",
    ("bus_values", "network"),
    per_design=_bus_values,
    answer=_objectives,
    is_asked=_is_asked,
)
