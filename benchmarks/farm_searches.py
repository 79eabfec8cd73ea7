"""The searches for 36 wings: ours against the known optima, and Bosman's as published.

python benchmarks/farm_searches.py
"""

import sys
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from bosman_searches import FREE, GRID, THESIS_WAKE, product_search_mw, thesis_search_mw

SEEDS = range(10)


def ours(name: str, search: dict, optimum_mw: float) -> bool:
    powers_mw, seconds = [], []
    for seed in SEEDS:
        started = time.perf_counter()
        powers_mw.append(product_search_mw(THESIS_WAKE, **search, seed=seed))
        seconds.append(time.perf_counter() - started)
    print(
        f"ours, {name}: at least {min(powers_mw):.3f} of {optimum_mw} MW, in at most "
        f"{max(seconds):.1f} s"
    )
    return min(powers_mw) >= 0.998 * optimum_mw


def published(name: str, grid_m: float | None, seeds: range, upwind: bool = False) -> np.ndarray:
    runs = np.array([thesis_search_mw(grid_m, seed, upwind) for seed in seeds])
    first, last = runs.T
    print(
        f"as published, {name}: {first.mean():.2f} MW at first, and at last {last.mean():.2f} "
        f"({last.min():.2f} to {last.max():.2f})"
    )
    return runs


def main() -> bool:
    reached = [ours("free", FREE, 19.541), ours("grid", GRID, 18.317)]
    free, grid = published("free", None, SEEDS[:2])[:, 1], published("grid", 750, SEEDS)[:, 1]
    upwind = published("grid with wakes that blow upwind too", 750, SEEDS, upwind=True)
    reached += [
        ((free > 19.2) & (free < 19.542)).all(),
        ((grid > 17.8) & (grid < 18.318)).all(),
        np.allclose(upwind.mean(axis=0), [16.50, 17.03], rtol=0, atol=0.2),
    ]
    return all(reached)


if __name__ == "__main__":
    sys.exit(0 if main() else "a figure is outside its tolerance")
