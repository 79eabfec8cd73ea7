"""A run's folder: writing it, and opening it again."""

from dataclasses import replace
from pathlib import Path

from kitevalue import atomic
from kitevalue.farms.results import FarmResults
from kitevalue.folders import FolderKind, as_text
from kitevalue.report.page import render_report
from kitevalue.results import FORMAT, KIND, Results

FOLDER = FolderKind("run", KIND, "manifest.json", "results.nc", FORMAT)
_TABLES = ("msv", "break_even", "capacity", "energy", "class_values", "indicators")


def write_results(results: Results, folder: Path) -> Results:
    """Replaces an earlier run's files, and leaves any others."""
    dataset = results.dataset
    packed = {name: {"zlib": True} for name in dataset.data_vars if "time" in dataset[name].dims}
    with atomic.staged(folder) as scratch:
        for name in _TABLES:
            as_text(getattr(results, name)).to_csv(scratch / f"{name}.csv", index=False)
        dataset.to_netcdf(scratch / FOLDER.dataset_file, encoding=packed)
        for number, farm in enumerate(results.farms.values(), 1):
            farm.dataset.to_netcdf(scratch / FOLDER.dataset_file, "a", group=f"farm_{number}")
        (scratch / "report.html").write_text(render_report(results), encoding="utf-8")
        FOLDER.write_record(scratch, results.manifest)
    return replace(results, folder=folder)


def open_results(folder: str | Path) -> Results:
    """The results that `run` wrote into a folder."""
    folder = Path(folder)
    manifest = FOLDER.record(folder)
    farms = {
        name: FarmResults(farm["summary"], FOLDER.dataset(folder, f"farm_{number}"))
        for number, (name, farm) in enumerate(manifest.get("farms", {}).items(), 1)
    }
    return Results(FOLDER.dataset(folder), manifest, folder, farms)
