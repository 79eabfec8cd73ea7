"""A farm solved again for each case of its sweep, and the table of what changes."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from awe_profiles.tasks import Progress, silent
from kitevalue.inputs.farm.loading import FarmInputs, located_errors
from kitevalue.inputs.farm.sweep import SweepCase, errors_of_case
from kitevalue.pipeline.farm.dataset import table_variables
from kitevalue.pipeline.farm.effect import design_and_appraise
from kitevalue.pipeline.farm.summary import farm_summary

# Each column of numbers, by the keys that lead to it in a case's summary.
_NUMBERS = {
    "units": "units",
    "rated_power_mw": "rated_power_mw",
    "power_mw": "power_mw",
    "wake_loss": "wake_loss",
    "delivered_energy_mwh": "delivered_energy_mwh",
    "revenue_eur": "revenue_eur",
    "land_km2": "land_km2",
    "closest_m": "closest_m",
    "cable_m": "cable_m",
    "airborne_w_per_kg": "power_per_mass.airborne.w_per_kg",
    "whole_w_per_kg": "power_per_mass.whole.w_per_kg",
    "capital_eur_per_kw": "cost.capital_eur_per_kw",
    "annual_eur": "cost.annual_eur",
    "lcoe_eur_per_mwh": "cost.lcoe_eur_per_mwh",
    "ripple_in_phase": "smoothing.in_phase.ripple",
    "ripple": "smoothing.mistimed.ripple",
    "storage_kwh": "smoothing.mistimed.storage_kwh",
}
_TEXTS = {"phases": "smoothing.phases", "collision": "collision.status"}


def with_sweep(
    base: FarmInputs,
    summary: dict[str, Any],
    dataset: xr.Dataset,
    sweep: dict[str, list[SweepCase]],
    progress: Progress,
) -> tuple[dict[str, Any], xr.Dataset]:
    """Add the sweep's table to a farm's results, with the warnings and files of its cases."""
    tables, warnings, hashes = [], list(summary["warnings"]), dict(summary["input_hashes"])
    for key, cases in sweep.items():
        summaries = {}
        for done, case in enumerate(cases):
            progress(f"sweep of {key}", done, len(cases))
            with (
                errors_of_case(base.document, key, case.value),
                located_errors(case.inputs.document),
            ):
                solved = design_and_appraise(case.inputs, silent)
                summaries[case.value] = farm_summary(case.inputs, *solved)
            hashes |= case.inputs.hashes
        progress(f"sweep of {key}", len(cases), len(cases))
        tables.append(table := _table(key, summaries))
        if _is_constant(table):
            raise base.document.error(
                ["sweep", key],
                "all these values give the same power, land, cost and ripple, so this farm does "
                "not depend on the key, or not within them; give other values, or remove it",
            )
        warnings += _new_warnings(key, summaries, summary["warnings"])
    table = pd.concat(tables, ignore_index=True)
    columns = {name: column.tolist() for name, column in table.items()}
    return (
        summary | {"warnings": warnings, "input_hashes": hashes},
        dataset.merge(table_variables("case", table.index + 1, columns)),
    )


def _table(key: str, summaries: dict[str, dict[str, Any]]) -> pd.DataFrame:
    table = pd.DataFrame({"key": key, "value": list(summaries)})
    for name, path in _NUMBERS.items():
        table[name] = np.array([_found(summary, path) for summary in summaries.values()], float)
    for name, path in _TEXTS.items():
        table[name] = [_found(summary, path) or "" for summary in summaries.values()]
    return table.astype({"units": int})


def _found(node: Any, path: str) -> Any:
    """Follow dotted keys. A part that the farm lacks, such as its cost, gives None."""
    for key in path.split("."):
        node = None if node is None else node[key]
    return node


def _is_constant(table: pd.DataFrame) -> bool:
    numbers = table[list(_NUMBERS)].to_numpy(float)
    is_same = np.allclose(numbers, numbers[0], rtol=1e-9, atol=1e-12, equal_nan=True)
    return is_same and len(table[list(_TEXTS)].drop_duplicates()) == 1


def _new_warnings(key: str, summaries: dict[str, dict[str, Any]], known: list[str]) -> list[str]:
    values: dict[str, list[str]] = {}
    for value, summary in summaries.items():
        for text in summary["warnings"]:
            if text not in known:
                values.setdefault(text, []).append(value)
    return [f"In the sweep, with {key} at {' or '.join(at)}: {text}" for text, at in values.items()]
