"""Horns Rev 1 in 360 directions by 23 speeds beside PyWake, and the memory of a 500-unit farm.

python benchmarks/farm_wakes.py
"""

import resource
import sys
import tempfile
import time
import timeit
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from farm_examples import grid_m, horns_rev, pywake_horns_rev

import kitevalue
from awe_profiles.farm.energy import farm_output
from awe_profiles.farm.wakes.model import Wake

REPEATS = 7


def beside_pywake() -> None:
    (farm, cases), solve = horns_rev(), pywake_horns_rev()
    years = {
        "kitevalue": lambda: farm_output(farm, Wake(expansion=0.04), cases).net_mwh / 1e3,
        "PyWake": lambda: float(solve().aep().sum()),
    }
    with threadpool_limits(1):
        seconds = {
            name: min(timeit.repeat(year, number=1, repeat=REPEATS)) for name, year in years.items()
        }
    for name, year in years.items():
        print(f"{name}: {year():.4f} GWh in {seconds[name]:.3f} s, the best of {REPEATS}")
    print(f"ratio: {seconds['PyWake'] / seconds['kitevalue']:.1f}")


def large_farm(model: str) -> str:
    """The whole `farm` function, in a process of its own."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "positions.csv"
        np.savetxt(path, grid_m(23, 450)[:500], delimiter=",", header="east_m,north_m", comments="")
        changes = {"layout": {"file": str(path)}, "wake": {"model": model}}
        changes |= dict.fromkeys(["site", "search", "cables"])
        started = time.perf_counter()
        summary = kitevalue.farm(
            "offshore-search", Path(folder) / "out", overrides=changes, progress=False
        ).summary
    peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6  # Linux counts kB
    return (
        f"{summary['units']} units, {model}: {summary['energy_mwh'] / 1e3:.0f} GWh in "
        f"{time.perf_counter() - started:.0f} s and {peak_gb:.2f} GB"
    )


if __name__ == "__main__":
    for wake_model in ("park", "kaufman-martin"):
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            print(process.submit(large_farm, wake_model).result())
    beside_pywake()
