"""The record of a run: what went in, what ran it, and what to beware of."""

import platform
from collections import Counter
from dataclasses import asdict
from datetime import UTC, datetime
from importlib import metadata
from typing import Any

import xarray as xr

from awe_profiles.surrogate.forest import SEED
from kitevalue import bundled, caveats
from kitevalue.generation import FlightRecord
from kitevalue.inputs import Inputs
from kitevalue.results import BREAK_EVEN, FORMAT
from kitevalue.scenario import ScenarioFile

_PACKAGES = "kitevalue casadi highspy numpy pandas pvlib pyomo scikit-learn scipy xarray"


def build_manifest(
    inputs: Inputs, records: dict[str, FlightRecord], dataset: xr.Dataset, warnings: list[str]
) -> dict[str, Any]:
    source = inputs.source
    statuses = {"msv": "status", "break_even": f"{BREAK_EVEN}status"}
    return {
        "format": FORMAT,
        "kind": "kitevalue run",
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "scenario_file": bundled.shown(source.document.path),
        "overridden": list(source.document.overridden),
        "scenario": inputs.scenario.model_dump(mode="json"),
        "input_hashes": inputs.hashes,
        "versions": {"python": platform.python_version()}
        | {name: _version(name) for name in _PACKAGES.split()},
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
        "cost_set": _cost_set(source),
        "assumptions": caveats.assumptions(inputs, records),
        "warnings": warnings,
    }


def _version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "not installed"  # kitevalue itself, when it runs from a checkout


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
