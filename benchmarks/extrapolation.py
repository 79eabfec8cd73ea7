"""The error in AWE energy that comes of extrapolating the wind above low data.

Each tall file is cut to its lower levels and flown again, on the surrogate alone.

python benchmarks/extrapolation.py FILE [FILE ...] [--wings drag-666kw,pumping-500kw]

The manual's files are from the repositories MET-OM/metocean-stats and
awegroup/wind-profile-clustering, and from the package h2integrate 0.10.0.
"""

import argparse
from pathlib import Path

import numpy as np
import xarray as xr

from awe_profiles.awe_unit import AweUnit
from awe_profiles.surrogate.forest import Surrogate
from awe_profiles.wind.vertical import wind_at
from awe_profiles.wing_power import predicted_flight
from kitevalue import bundled
from kitevalue.inputs.units import read_wing
from kitevalue.pipeline.surrogates import stored_training
from kitevalue.readers.weather.opening import read_site


def cut(wind: xr.Dataset, heights_m: list[float]) -> xr.Dataset:
    """A height that the file lacks is interpolated from the whole file."""
    velocity = wind_at(wind, heights_m)
    dimensions = ("time", "height")
    return wind.drop_dims("height").assign(
        height=heights_m, u=(dimensions, velocity.real), v=(dimensions, velocity.imag)
    )


def cuts(wind: xr.Dataset) -> dict[str, xr.Dataset]:
    levels_m = wind["height"].to_numpy()
    chosen = {
        f"to {top_m} m": [*levels_m[levels_m < top_m], top_m]
        for top_m in (200, 100)
        if levels_m[-1] > top_m
    }
    if levels_m[0] <= 10:
        chosen["10 and 100 m"] = [10, 100]
    return {name: cut(wind, heights_m) for name, heights_m in chosen.items()}


def power_kw(wing: AweUnit, surrogate: Surrogate, wind: xr.Dataset) -> np.ndarray:
    return predicted_flight(surrogate, wing.fit(wind))["power_kw"].to_numpy()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--wings", default="drag-666kw,pumping-500kw,soft-100m2")
    options = parser.parse_args()
    winds = {path: read_site(path) for path in options.files}
    for name in options.wings.split(","):
        wing = read_wing(bundled.locate("wing", name))
        surrogate = Surrogate(wing, stored_training(wing).samples)
        for path, wind in winds.items():
            whole_kw = power_kw(wing, surrogate, wind)
            print(f"{name}, {path.name}: {whole_kw.mean() / wing.rated_power_kw:.1%} of rated")
            for label, low in cuts(wind).items():
                low_kw = power_kw(wing, surrogate, low)
                print(
                    f"  {label}: energy {low_kw.sum() / whole_kw.sum() - 1:+.1%}, mean hourly "
                    f"error {np.abs(low_kw - whole_kw).mean() / wing.rated_power_kw:.1%} of rated"
                )


if __name__ == "__main__":
    main()
