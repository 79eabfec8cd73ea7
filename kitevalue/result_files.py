"""A run's folder: writing it, and opening it again."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from kitevalue import atomic
from kitevalue.errors import InputError
from kitevalue.report.page import render_report
from kitevalue.results import FORMAT, Results

_TABLES = ("msv", "break_even", "capacity", "energy", "class_values", "indicators")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def require_results_folder(folder: Path) -> None:
    """Only an empty folder, or one that holds an earlier run, may take results."""
    if not (atomic.is_empty(folder) or _manifest(folder)):
        raise InputError(
            f"{folder}: this is neither empty nor the results of a run; choose another folder"
        )
    atomic.require_writable(folder)


def write_results(results: Results, folder: Path) -> Results:
    """Replaces an earlier run's files, and leaves any others."""
    dataset = results.dataset
    packed = {name: {"zlib": True} for name in dataset.data_vars if "time" in dataset[name].dims}
    with atomic.staged(folder) as scratch:
        for name in _TABLES:
            _as_text(getattr(results, name)).to_csv(scratch / f"{name}.csv", index=False)
        dataset.to_netcdf(scratch / "results.nc", encoding=packed)
        (scratch / "report.html").write_text(render_report(results), encoding="utf-8")
        manifest = json.dumps(results.manifest, indent=2, ensure_ascii=False)
        (scratch / "manifest.json").write_text(manifest + "\n", encoding="utf-8")
    return replace(results, folder=folder)


def open_results(folder: str | Path) -> Results:
    """The results that `run` wrote into a folder."""
    folder = Path(folder)
    if not (manifest := _manifest(folder)):
        raise InputError(
            f"{folder}: no manifest.json of a run here; name the folder that `run` wrote"
        )
    if manifest["format"] > FORMAT:
        raise InputError(
            f"{folder}: these results are from a newer kitevalue; upgrade to open them"
        )
    try:
        return Results(xr.load_dataset(folder / "results.nc"), manifest, folder)
    except (OSError, ValueError) as error:
        raise InputError(f"{folder}: results.nc is missing or damaged; run it again") from error


def _manifest(folder: Path) -> dict[str, Any] | None:
    try:
        manifest = json.loads((folder / "manifest.json").read_bytes())
    except (OSError, ValueError):
        return None
    return (
        manifest if isinstance(manifest, dict) and manifest.get("kind") == "kitevalue run" else None
    )


def _as_text(table: pd.DataFrame) -> pd.DataFrame:
    """An apostrophe keeps a spreadsheet from running a name like `=1+1` as a formula."""
    names = table.columns.intersection(["region", "technology", "awe_technology"])
    guarded = table[names].map(
        lambda name: f"'{name}" if name.startswith(_FORMULA_STARTS) else name
    )
    return table.assign(**guarded)
