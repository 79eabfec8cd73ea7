"""A five-point curve in a user's PyPSA network, against each point solved afresh in PyPSA.

The kite's profiles are stand-ins: those of the network's own turbines, made steadier.
"""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import Row, called
from speed_large import both

import kitevalue
from kitevalue.readers.network import read_network

CAPACITIES_MW = {"earth_ng_11": [0, 200, 400, 800, 1600], "eur_fr_50": [0, 2500, 5000, 1e4, 2e4]}
TURBINE_MW_PER_KM2, KITE_MW_PER_KM2 = 3.0, 2.0
_LONGEST = 1.4  # times our whole curve, after which one point in PyPSA is stopped
_QUICK_S = 60  # below which PyPSA solves all points, and not only the middle one


def rows(folder: Path, name: str) -> Iterator[Row]:
    import pypsa_baseline

    path, capacities_mw = folder / f"{name}.nc", CAPACITIES_MW[name]
    network = read_network(path)
    turbines = network.generators.query("carrier == 'onwind'")
    profiles = network.generators_t.p_max_pu[turbines.index].rename(columns=turbines["bus"]) ** 0.7
    with tempfile.TemporaryDirectory() as scratch:
        profiles.rename_axis("time").to_csv(file := Path(scratch) / "kite.csv")
        _curve(folder / "earth_ng_11.nc", None, [])  # fills Numba's cache
        ours = called(_curve, path, file, capacities_mw)
    yield f"`{name}`: five points, from the file to the results", "", both(ours), ""

    middle, fastest, best = capacities_mw[2], None, ""
    most_s = _LONGEST * ours.seconds
    for method in pypsa_baseline.METHODS:
        run = called(_in_pypsa, path, profiles, [middle], method, most_s=most_s)
        if run.result and np.isfinite(run.result).all():
            fastest, best, most_s = run, method, run.seconds
    if fastest is None:
        times = _LONGEST * len(capacities_mw)
        unfinished = f"no method solves one point in {most_s:,.0f} s: over {times:.0f} times"
        yield "the same afresh in PyPSA", "≥ 5 times", unfinished, ""
        return
    seconds, scaled = fastest.seconds * len(capacities_mw), ", scaled from the middle point"
    if fastest.seconds < _QUICK_S:
        others = [capacity_mw for capacity_mw in capacities_mw if capacity_mw != middle]
        rest = called(_in_pypsa, path, profiles, others, best)
        seconds, scaled = fastest.seconds + rest.seconds, ""
    yield (
        f"the same afresh in PyPSA, by {best}{scaled}",
        "≥ 5 times",
        f"{seconds:,.1f} s, {fastest.gigabytes:.2f} GB: {seconds / ours.seconds:.1f} times",
        f"the middle objective within {abs(fastest.result[0] / ours.result[2] - 1):.0e}",
    )


def _curve(network: Path, profiles: Path | None, capacities_mw: list[float]) -> list[float]:
    land = {"carrier": "onwind", "density_mw_per_km2": TURBINE_MW_PER_KM2}
    kite = {"kind": "awe", "life_years": 25, "density_mw_per_km2": KITE_MW_PER_KM2}
    keys = {
        "network.profiles.kite.file": str(profiles),
        "network.shares_land_with": land,
        "technologies.kite": kite,
        "study.awe_capacities_mw": capacities_mw,
    }
    results = kitevalue.run(network, overrides=keys if profiles else {}, workers=1, progress=False)
    return results.network["objective"].tolist()


def _in_pypsa(
    path: Path, profiles: pd.DataFrame, capacities_mw: list[float], method: str
) -> list[float]:
    import pypsa_baseline

    densities = TURBINE_MW_PER_KM2, KITE_MW_PER_KM2
    return [
        pypsa_baseline.with_kites(path, profiles, mw, densities, method) for mw in capacities_mw
    ]
