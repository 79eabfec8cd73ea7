"""The record of a run: what went in, what ran it, and what to beware of."""

import json
from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
import xarray as xr

from awe_profiles.surrogate.forest import SEED
from kitevalue import bundled
from kitevalue.inputs.class_names import class_names
from kitevalue.inputs.costs import cost_record
from kitevalue.pipeline.farm.effect import FarmEffect
from kitevalue.pipeline.losses import WITHOUT_FARM
from kitevalue.pipeline.preparation import Prepared
from kitevalue.results.dataset import FORMAT
from kitevalue.results.run import KIND
from kitevalue.runtime.notes import Notes
from kitevalue.runtime.versions import provenance
from kitevalue.studies.curves import BREAK_EVEN
from kitevalue.studies.study import Run
from system_model.solution import ACCURACY


def build_manifest(
    run: Run, dataset: xr.Dataset, studies: list[str], overrides: Mapping[str, Any]
) -> dict[str, Any]:
    inputs, periods = run.prepared.inputs, {}
    for year, period in run.prepared.periods.items():
        periods[str(year)] = _of_one_year(period, dataset.sel(period=year))
    first = next(iter(periods.values()), None) or _of_one_year(run.prepared, dataset)
    source, solver, draws = inputs.source, inputs.scenario.solver, inputs.scenario.study.monte_carlo
    statuses = {"msv": "status", "break_even": f"{BREAK_EVEN}status"}
    return {
        "format": FORMAT,
        "kind": KIND,
        **provenance(),
        "scenario_file": bundled.shown(source.document.path),
        "overridden": list(source.document.overridden),
        **first,
        "input_hashes": inputs.files.hashes,
        "seeds": {"surrogate": SEED} | ({"monte_carlo": draws.seed} if draws else {}),
        "solver": {
            "name": "HiGHS" if solver.name == "highs" else solver.name,
            "status": {
                curve: dict(Counter(filter(None, dataset[name].to_numpy().ravel().tolist())))
                for curve, name in statuses.items()
                if name in dataset
            },
            **_accuracy(dataset),
        },
        "data": _reading_notes(inputs.files.notes),
        "studies": studies,
        "assumptions": run.notes.assumptions,
        "warnings": run.notes.warnings,
        **run.records,
        "overrides": _as_json(overrides),
        "store": run.cache.store.counts,
        **({"outlines": inputs.outlines} if inputs.outlines else {}),
        **({"periods": periods} if periods else {}),
    }


def _of_one_year(prepared: Prepared, dataset: xr.Dataset) -> dict[str, Any]:
    """Record what may differ between the periods of a pathway."""
    return {
        "scenario": prepared.scenario.model_dump(mode="json"),
        "flight": {name: asdict(record) for name, record in prepared.records.items()},
        "farms": {name: _farm(name, farm, dataset) for name, farm in prepared.farms.items()},
        "cost_set": cost_record(prepared.inputs.source),
        "class_names": {
            region: {str(at): name for at, name in class_names(prepared.inputs, region).items()}
            for region in prepared.scenario.region_names
        },
    }


def _accuracy(dataset: xr.Dataset) -> dict[str, Any]:
    """Count the curves' points by their method, and give the largest gap and residuals."""

    def of_both_curves(name: str) -> list[Any]:
        found = [dataset[key] for key in (name, BREAK_EVEN + name) if key in dataset]
        return [value for values in found for value in values.data.ravel().tolist()]

    largest = {
        name.removeprefix("solver_"): float(np.nanmax([0, *of_both_curves(name)]))
        for name in ACCURACY
    }
    return {"methods": dict(Counter(filter(None, of_both_curves("solver_method")))), **largest}


def _reading_notes(notes: Notes) -> dict[str, list[str]]:
    """List the notes on the inputs, without the place where the package is installed."""
    texts = asdict(notes)
    installed = str(bundled.SCENARIOS / "..")
    return texts | {
        "understood": [text.replace(installed, "kitevalue") for text in notes.understood]
    }


def _as_json(overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Convert the paths, dates and NumPy numbers that overrides from Python may hold."""

    def plain(value: Any) -> Any:
        return value.tolist() if hasattr(value, "tolist") else str(value)

    return dict(json.loads(json.dumps(dict(overrides), default=plain)))


def _farm(name: str, farm: FarmEffect, dataset: xr.Dataset) -> dict[str, Any]:
    """Record what a farm brings into the system model, and its summary."""
    series = dataset.sel(wind_technology=name)
    area_km2 = series["area_km2"]
    weights = series["annual_hours"] * (area_km2 if np.isfinite(area_km2.sum()) else 1)
    ratio = (series["wind_factor"] * weights).sum() / (series[WITHOUT_FARM] * weights).sum()
    loss = 1 - float(ratio) if ratio.notnull() else 0.0
    return farm.parameters | {"energy_loss": loss, "summary": farm.summary}
