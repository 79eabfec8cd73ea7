"""The accuracy of the surrogate against real solves, on one wind file.

    python benchmarks/flight.py WIND_FILE [--every 3] [--wing drag-666kw ...]

Every n-th step is solved. Use a site that is not in the surrogate's training.
"""

import argparse
from pathlib import Path

import numpy as np
import xarray as xr
from sklearn.ensemble import RandomForestRegressor

from awe_profiles.flight.wing import DragWing, Wing
from awe_profiles.solves import solve_profiles
from awe_profiles.surrogate.forest import Surrogate
from awe_profiles.tasks import Runner
from awe_profiles.wind.profiles import Profiles
from kitevalue import bundled
from kitevalue.pipeline.surrogates import stored_training
from kitevalue.readers.document import read_document
from kitevalue.readers.weather.opening import read_site
from kitevalue.runtime.workers import start_runner


def compare(name: str, wind: xr.Dataset, runner: Runner) -> None:
    wing = read_document(bundled.locate("wing", name), DragWing)
    profiles = wing.fit(wind)
    solved = solve_profiles(wing, profiles, runner)
    rows = np.flatnonzero(solved["failure"] == "")
    print(f"\n{name}: path following solved {len(rows)} of {len(profiles)}")
    profiles, power_kw = profiles.take(rows), solved["power_kw"].to_numpy()[rows].clip(0)
    compare_surrogates(wing, profiles, power_kw)


def compare_surrogates(wing: Wing, profiles: Profiles, power_kw: np.ndarray) -> None:
    training = stored_training(wing)
    assert training is not None, "train this wing first"
    samples = training.samples
    surrogate = Surrogate(wing, samples)
    raw = RandomForestRegressor(60, random_state=0)
    raw.fit(samples.profiles.parameters(), samples.cycles["power_kw"])
    predictions = {
        "forest on raw speeds": raw.predict(profiles.parameters()).clip(0),
        "surrogate": surrogate.power_kw(profiles).clip(0),
    }
    for label, predicted_kw in predictions.items():
        error = np.abs(predicted_kw - power_kw) / wing.rated_power_kw
        energy = predicted_kw.sum() / power_kw.sum() - 1
        print(f"  {label}: mean error {error.mean():.3%} of rated, energy {energy:+.3%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("wind", type=Path)
    parser.add_argument("--every", type=int, default=3)
    parser.add_argument("--wing", nargs="+", default=["drag-666kw", "drag-2mw"])
    options = parser.parse_args()
    wind = read_site(options.wind).isel(time=slice(None, None, options.every))
    with start_runner(None) as runner:
        for name in options.wing:
            compare(name, wind, runner)


if __name__ == "__main__":
    main()
