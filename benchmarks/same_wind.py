"""Whether the same wind gives the same power: alone, within its year, and from several cold starts.

    python benchmarks/same_wind.py WIND_FILE [--wing drag-666kw] [--against OTHER_CHECKOUT]

The hours are drawn from those below rated power, where the family of loops matters. A third are
jets, a third have wind that falls with height, and a third are any others. With `--against`, the
year's processor time is compared with that of another version of the code.
"""

import argparse
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import timed

from awe_profiles.awe_unit import FlightError
from awe_profiles.casadi_tools import one_thread
from awe_profiles.flight.homotopy import cold_start, power_law_parameters
from awe_profiles.flight.orbit_finder import finder_for
from awe_profiles.flight.wing import DragWing
from awe_profiles.solves import solve_profiles
from awe_profiles.wind.profiles import Profiles
from kitevalue import bundled
from kitevalue.readers.document import read_document
from kitevalue.readers.weather.opening import read_site

PARTIAL_LOAD_M_PER_S = (3.5, 11.0)  # at the operating height
JET_ABOVE = 1.05  # the peak, over the wind at both ends of the band
FALLING_BELOW = 0.97  # the wind at operating height, over that at the lowest
GUESS_SHEARS = (0.15, -0.2)  # in which a cold start ends round, and flat


def draw_hours(wing: DragWing, profiles: Profiles, count: int) -> pd.Series:
    """Return the kind of profile, by the number of each hour that is drawn."""
    speeds = np.abs(profiles.at(np.linspace(*wing.height_band_m, 17)))
    aloft = np.abs(profiles.at(wing.operating_height_m))[:, 0]
    is_jet = speeds.max(axis=1) > JET_ABOVE * speeds[:, [0, -1]].max(axis=1)
    is_falling = aloft < FALLING_BELOW * speeds[:, 0]
    kinds = pd.Series(np.select([is_jet, is_falling], ["jet", "falling"], "other"))
    kinds = kinds[pd.Series(aloft).between(*PARTIAL_LOAD_M_PER_S)].sample(frac=1, random_state=0)
    turns = kinds.groupby(kinds).cumcount().sort_values(kind="stable")
    return kinds[turns.index[:count]]


def best_cold_kw(wing: DragWing, winds: np.ndarray) -> Iterator[float]:
    """Yield the best of three starts that know no neighbour and no multiplier, after replay.

    They are the homotopy from a circle, and IPOPT from a round and from a flat loop.
    """
    finder = finder_for(wing)
    solver = finder.solver
    guesses = [cold_start(solver, power_law_parameters(wing, 8, shear)) for shear in GUESS_SHEARS]
    for wind in winds:
        solutions = [solver.from_guess(guess.iterate.x, wind) for guess in guesses]
        with suppress(FlightError):
            solutions.append(cold_start(solver, wind))
        best_kw = -np.inf
        for solution in sorted(filter(None, solutions), key=lambda each: -each.orbit.mean_power_kw):
            if solution.orbit.mean_power_kw > best_kw:
                with suppress(FlightError):
                    orbit, _ = finder.find(wind, [solution.iterate], keep_shape=True)
                    best_kw = max(best_kw, orbit.mean_power_kw)
        yield best_kw if np.isfinite(best_kw) else np.nan


def summarise(wing: DragWing, table: pd.DataFrame) -> None:
    """Print how the columns `alone`, `in_year` and `cold` differ, all in kW."""
    table = table.clip(0, wing.rated_power_kw)
    short_kw = table["cold"] - table[["alone", "in_year"]].min(axis=1, skipna=False)
    gaps = {
        "alone against in the year, of rated": (
            (table["alone"] - table["in_year"]).abs() / wing.rated_power_kw,
            0.002,
        ),
        "below the best cold start, of rated": (short_kw / wing.rated_power_kw, 0.005),
        "below the best cold start, of its power": (short_kw / table["cold"].clip(1e-9), 0.005),
    }
    for label, (gap, limit) in gaps.items():
        within = (gap <= limit).sum()
        print(f"{label}: {within} of {len(gap)} within {limit:.1%}, at most {gap.max():.2%}")
    print(
        f"energy against the best cold starts: {table['in_year'].sum() / table['cold'].sum():.4f}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("wind", type=Path)
    parser.add_argument("--wing", default="drag-666kw")
    parser.add_argument("--count", type=int, default=200, help="with 0, only the year is timed")
    parser.add_argument("--against", type=Path)
    options = parser.parse_args()
    wing = read_document(bundled.locate("wing", options.wing), DragWing)
    profiles = wing.fit(read_site(options.wind))

    year, year_s = timed(solve_profiles, wing, profiles)
    print(f"the year, with {(year['failure'] != '').sum()} failed, in seconds: {year_s:.1f}")
    if options.against:
        command = [sys.executable, __file__, options.wind, "--wing", options.wing, "--count", "0"]
        environment = os.environ | {"PYTHONPATH": str(options.against)}
        other_s = float(subprocess.check_output(command, env=environment).split()[-1])
        print(f"that is {year_s / other_s:.2f} times the {other_s:.1f} s of {options.against}")
    if options.count:
        hours = draw_hours(wing, profiles, options.count).index
        alone = [solve_profiles(wing, profiles.take(hour))["power_kw"].item() for hour in hours]
        with one_thread():
            cold = list(best_cold_kw(wing, profiles.parameters()[hours]))
        columns = {"alone": alone, "in_year": year["power_kw"][hours], "cold": cold}
        summarise(wing, pd.DataFrame(columns))


if __name__ == "__main__":
    main()
