"""The record of a run: what went in, what ran it, and what to beware of."""

from collections import Counter
from dataclasses import asdict
from typing import Any

import xarray as xr

from awe_profiles.surrogate.forest import SEED
from kitevalue import bundled, caveats
from kitevalue.farms.coupling import FarmEffect
from kitevalue.generation import WITHOUT_FARM, FlightRecord
from kitevalue.inputs import Inputs
from kitevalue.provenance import provenance
from kitevalue.results import BREAK_EVEN, FORMAT, KIND
from kitevalue.scenario import ScenarioFile

_PACKAGES = "kitevalue casadi highspy numpy pandas pvlib pyomo scikit-learn scipy xarray"


def build_manifest(
    inputs: Inputs,
    records: dict[str, FlightRecord],
    farms: dict[str, FarmEffect],
    dataset: xr.Dataset,
    warnings: list[str],
) -> dict[str, Any]:
    source = inputs.source
    statuses = {"msv": "status", "break_even": f"{BREAK_EVEN}status"}
    return {
        "format": FORMAT,
        "kind": KIND,
        **provenance(_PACKAGES),
        "scenario_file": bundled.shown(source.document.path),
        "overridden": list(source.document.overridden),
        "scenario": inputs.scenario.model_dump(mode="json"),
        "input_hashes": inputs.hashes,
        "seeds": {"surrogate": SEED},
        "solver": {
            "name": "HiGHS",
            "status": {
                curve: dict(Counter(filter(None, dataset[name].to_numpy().ravel().tolist())))
                for curve, name in statuses.items()
                if name in dataset
            },
        },
        "flight": {name: asdict(record) for name, record in records.items()},
        "farms": {name: _farm(name, farm, dataset) for name, farm in farms.items()},
        "cost_set": _cost_set(source),
        "assumptions": caveats.assumptions(inputs, records, farms),
        "warnings": warnings,
    }


def _farm(name: str, farm: FarmEffect, dataset: xr.Dataset) -> dict[str, Any]:
    """What the farm brings into the system model, and all its own figures."""
    own = dataset.sel(wind_technology=name)
    weights = own["annual_hours"] * own["area_km2"]
    kept = (own["wind_factor"] * weights).sum() / (own[WITHOUT_FARM] * weights).sum()
    return {
        "density_mw_per_km2": farm.results.summary["density_mw_per_km2"],
        "density_factor": farm.density_factor,
        "energy_loss": 1 - float(kept) if kept.notnull() else 0.0,
        "storage_eur_per_kw_year": farm.storage_eur_per_kw_year,
        "summary": farm.results.summary,
    }


def _cost_set(source: ScenarioFile) -> dict[str, Any] | None:
    """The figures of the cost set that the run used, each with its source and mark."""
    if source.cost_set is None:
        return None
    return {
        "price_year": source.cost_set.price_year,
        "sources": source.cost_set.sources,
        "figures": [
            {"technology": name, "key": key, "value": figures.values[key]}
            | figures.model_dump(exclude={"values"})
            for name, key, figures in source.cost_set.provenance()
            if name in source.scenario.technologies and key not in source.written.get(name, {})
        ],
    }
