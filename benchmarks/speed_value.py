"""The value curve beside PyPSA's, and how it grows with weather years.

Each figure is from a process of its own, in processor time on one thread. It runs from the power
system in memory, or PyPSA's network on disk, to the results, so building the model counts.
"""

import tempfile
import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from measuring import Measured, Row, called

from awe_profiles.tasks import silent
from system_model import model, program
from system_model.inputs import PowerSystem
from system_model.parameters import Asked
from system_model.solvers.choice import Solver
from system_model.valuation.break_even import break_even_curve
from system_model.valuation.marginal_value import msv_curve
from system_model.valuation.sweep import AweSweep

SHARES, STEP = [tenths / 10 for tenths in range(11)], 0.05
SOLVES = 22  # each share, and the steps beside it
SAMPLED = (0.5, 0.1, 0.9)  # the shares that PyPSA solves afresh
ONE_THREAD = Solver(options={"threads": 1})
YEARS = (1, 3, 6)


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        yield from _denmark(Path(folder) / "network.nc")


def year_rows(era5: Path) -> Iterator[Row]:
    """Both curves of one investment for several years, in one program."""
    from weather_years import north_sea_years

    runs = {}
    with tempfile.TemporaryDirectory() as folder:
        for years in YEARS:
            overrides = north_sea_years(era5, Path(folder), years)
            runs[years] = called(_sweep, system_of("denmark", overrides), True)
    one = runs.pop(1)
    for years, run in runs.items():
        measured = (
            f"time {run.seconds / one.seconds:.1f} times ({_seconds(run, one)}); "
            f"memory {run.gigabytes / one.gigabytes:.1f} times ({_gigabytes(run, one)})"
        )
        yield f"{years} weather years against 1", f"≤ {1.5 * years:g} times", measured, "optimal"


def _denmark(path: Path) -> Iterator[Row]:
    import pypsa_baseline

    system = system_of("denmark", {})
    demand_mwh, ours = export(system, path), called(_sweep, system, False)
    costs_eur, building_s = ours.result

    best, theirs = fastest(path, SAMPLED[0] * demand_mwh)
    fresh = {SAMPLED[0]: theirs} | {
        share: called(pypsa_baseline.afresh, path, share * demand_mwh, best)
        for share in SAMPLED[1:]
    }
    yield _against_fresh(f"`denmark` against PyPSA afresh ({best})", 10, ours, fresh)

    one = called(_one, system, SAMPLED[0])
    yield "one solve against one", "≥ 1 time", _ratio(one, theirs), _gap(one.result, theirs.result)

    warm = called(pypsa_baseline.warm, path, (STEP * np.arange(SOLVES) * demand_mwh).tolist())
    gap = _gap(list(costs_eur.values()), warm.result[::2])
    yield "against PyPSA kept and warm", "", _ratio(ours, warm), gap
    both = called(_sweep, system, True)
    measured = (
        f"{building_s / ours.seconds:.0%} of the MSV's sweep ({building_s:.1f} s), "
        f"{both.result[1] / both.seconds:.0%} of both curves ({both.seconds:.1f} s)"
    )
    yield "building and passing the model", "< 20 % of the sweep", measured, ""


def fastest(path: Path, awe_mwh: float) -> tuple[str, Measured]:
    """PyPSA's best method. Each has as long as the best before it."""
    import pypsa_baseline

    tried: dict[str, Measured] = {}
    for method in pypsa_baseline.METHODS:
        most_s = min((run.seconds for run in tried.values()), default=1e9)
        run = called(pypsa_baseline.afresh, path, awe_mwh, method, most_s=most_s)
        tried |= {method: run} if run.result else {}
    return min(tried.items(), key=lambda item: item[1].seconds)


def _against_fresh(what: str, target: int, ours: Measured, fresh: dict[float, Measured]) -> Row:
    runs = fresh.values()
    seconds = SOLVES * float(np.mean([run.seconds for run in runs]))
    theirs = Measured(seconds, max(run.gigabytes for run in runs))
    gap = _gap([ours.result[0][share] for share in fresh], [run.result for run in runs])
    return what, f"≥ {target} times", _ratio(ours, theirs), gap


def _ratio(ours: Measured, theirs: Measured) -> str:
    ratio = theirs.seconds / ours.seconds
    return f"{ratio:.1f} times ({_seconds(ours, theirs)}); {_gigabytes(ours, theirs)}"


def _seconds(one: Measured, other: Measured) -> str:
    return f"{one.seconds:,.1f} s against {other.seconds:,.1f}"


def _gigabytes(one: Measured, other: Measured) -> str:
    return f"{one.gigabytes:.2f} GB against {other.gigabytes:.2f}"


def _gap(ours_eur: Any, theirs_eur: Any) -> str:
    return f"costs within {np.abs(np.divide(ours_eur, theirs_eur) - 1).max():.0e}"


def system_of(scenario: str, overrides: Mapping[str, Any]) -> PowerSystem:
    # Imported here, so that the measured processes hold only what the system model needs.
    from kitevalue.inputs.loading import load_inputs
    from kitevalue.pipeline.preparation import prepare
    from kitevalue.runtime.workers import start_runner

    inputs = load_inputs(scenario, {"surrogate.solve_budget": 0, **overrides})
    with start_runner(1) as runner:
        return prepare(inputs, runner, silent).system


def export(system: PowerSystem, path: Path) -> float:
    """Returns the annual demand, of which a share is AWE's target."""
    from kitevalue.exports.points import Point
    from kitevalue.exports.pypsa.network import write_network
    from kitevalue.runtime.notes import Notes

    sweep = AweSweep(system, "kite")
    write_network(Point(sweep.system, 0, "kite"), Notes(), path)
    return sweep.demand_mwh


def _sweep(system: PowerSystem, both_curves: bool) -> tuple[dict[float, float], float]:
    """The cost by share, and the time spent on building and passing models, the sample's too."""
    building_s = []

    def timed(function: Any) -> Any:
        def call(*arguments: Any, **keywords: Any) -> Any:
            started = time.process_time()
            result = function(*arguments, **keywords)
            building_s.append(time.process_time() - started)
            return result

        return call

    program.build_model = timed(model.build_model)
    program.Program.__init__ = timed(program.Program.__init__)
    sweep = AweSweep(system, "kite", solver=ONE_THREAD)
    curve = msv_curve(sweep, SHARES, STEP, silent)
    assert (curve["status"] == "ok").all(), curve["note"]
    if both_curves:
        break_even_curve(sweep, Asked("share", SHARES), silent)
    return dict(zip(SHARES, curve["system_cost_eur"].to_numpy(), strict=True)), sum(building_s)


def _one(system: PowerSystem, share: float) -> float:
    return float(AweSweep(system, "kite", solver=ONE_THREAD).at_share(share)["system_cost_eur"])
