"""The soft kite's power curve, timed from cold, and the model beside measurements.

    python benchmarks/soft_kite.py [KITEPOWER_LOG.csv ...]

The logs are of Kitepower's test flights of 8 October 2019 and 9 October 2025, as described in
tests/measured_kites.py. Nothing is fitted to their power or to SkySails' curve.
"""

import argparse
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import numpy as np
import pandas as pd
from measured_kites import FlownCycle, beside_skysails, read_cycles
from threadpoolctl import threadpool_limits

from awe_profiles.soft_kite.air import log_law_profiles
from awe_profiles.soft_kite.kite import SoftKite
from awe_profiles.soft_kite.optimum import solve_group
from kitevalue import bundled
from kitevalue.inputs.units import read_wing

# The mechanical power of a separate implementation of the same model, with a global search.
REFERENCE_KW = {
    4: 1.41, 5: 4.06, 6: 7.38, 7: 11.52, 8: 17.57, 9: 25.50, 10: 35.71, 11: 47.63, 12: 51.28,
    13: 51.43, 14: 50.43, 16: 48.75, 18: 46.66, 20: 43.58, 22: 38.74, 25: 31.51,
}  # fmt: skip
SPEEDS_M_PER_S = np.arange(3, 26)


def power_curve(kite: SoftKite) -> None:
    start_s = time.process_time()
    table = solve_group(kite, log_law_profiles(kite, SPEEDS_M_PER_S)).set_axis(SPEEDS_M_PER_S)
    seconds = time.process_time() - start_s
    table["of_reference"] = table["mechanical_power_kw"] / pd.Series(REFERENCE_KW)
    print(table.round(3).to_string(na_rep=""))
    print(
        f"{len(table)} speeds from cold in {seconds:.1f} s of processor time, at "
        f"{table['of_reference'].min():.1%} to {table['of_reference'].max():.1%} of the reference"
    )


def cost_of_transitions(kite: SoftKite) -> None:
    """Print the annual energy in the study's Weibull wind, by the least transition time."""
    weights = SPEEDS_M_PER_S * np.exp(-((SPEEDS_M_PER_S / 12) ** 2))
    energies = {}
    for time_s in (0, 20):
        slowed = SoftKite.model_validate(kite.model_dump() | {"min_transition_s": time_s})
        solved = solve_group(slowed, log_law_profiles(slowed, SPEEDS_M_PER_S))
        energies[time_s] = solved["power_kw"] @ weights
    print(f"A transition of 20 s takes {1 - energies[20] / energies[0]:.1%} of the annual energy")


def beside_flight(cycle: FlownCycle) -> None:
    winds = {
        "wind aloft": cycle.wind_aloft(),
        "5 % less": cycle.wind_aloft(0.95),
        "5 % more": cycle.wind_aloft(1.05),
        "log law from the ground": cycle.wind_from_ground(),
    }
    if cycle.year == 2019:
        winds["Pitot wind of the whole cycle"] = cycle.pitot_wind(cycle.log)
    table = pd.DataFrame({name: cycle.beside_model(wind) for name, wind in winds.items()})
    print(f"\nA cycle of {cycle.year}, model over measured")
    print(table.T.round(2).to_string(na_rep=""))
    print(
        f"Its transitions took {cycle.time_s('transition'):.1f} s. The model's optimum gives "
        f"{cycle.optimum_over_measured():.2f} times its power."
    )


def beside_curve() -> None:
    for roughness_m in (0.07, 0.0002):
        table = beside_skysails(roughness_m=roughness_m)
        print(f"\nSkySails' PN-14 by wind at 200 m, with a roughness of {roughness_m:g} m")
        print(table.T.round(2).to_string())
        print(f"Over all bins: {table['model_kw'].sum() / table['measured_kw'].sum():.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("logs", type=Path, nargs="*")
    cycles = [cycle for path in parser.parse_args().logs for cycle in read_cycles(path)]
    kite = read_wing(bundled.locate("wing", "soft-100m2"))
    with threadpool_limits(1):
        power_curve(kite)
        cost_of_transitions(kite)
        beside_curve()
        for cycle in cycles:
            beside_flight(cycle)


if __name__ == "__main__":
    main()
