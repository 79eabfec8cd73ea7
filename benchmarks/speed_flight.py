"""The speed of flight solves and of the surrogate, each beside its baseline and its accuracy.

    python benchmarks/speed_flight.py WIND_FILE

Every step of the file is solved as `kitevalue power --method ocp` does, on two workers and with the
store off. The baselines are timed on a sample. All ratios are of processor time.
"""

import argparse
import os
import time
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from measuring import Row, timed

from awe_profiles import wing_power
from awe_profiles.casadi_tools import one_thread
from awe_profiles.flight.homotopy import cold_start, power_law_parameters
from awe_profiles.flight.linearisation import Iterate
from awe_profiles.flight.orbit_finder import OrbitFinder, finder_for
from awe_profiles.flight.solver import FlightSolver
from awe_profiles.flight.wing import Wing
from awe_profiles.surrogate.forest import Surrogate
from awe_profiles.tasks import Pool, Runner
from kitevalue import bundled
from kitevalue.inputs.units import read_wing
from kitevalue.pipeline.surrogates import stored_training
from kitevalue.readers.weather.opening import read_site
from kitevalue.runtime.workers import start_runner

WORKERS = 2
# The baselines solve this many stretches of the steps sorted by speed, evenly spread. Each begins
# with a cold start, from which plain path following takes the other steps.
STRETCHES, STRETCH_STEPS = 24, 4
PLAIN_BARRIER = 1e-4
PLAIN_PUSH = 1e-2  # into the limits; the fastest of those from 1e-9 up
# AWEbox's times for ap2, on a machine where plain path following took AWEBOX_PLAIN_S a profile.
AWEBOX_FIRST_S, AWEBOX_FURTHER_S, AWEBOX_PLAIN_S = 230, 54, 0.3
AWEBOX_KW = {10: 4.794, 8: 3.799, 6: 2.278, 5: 1.278, 12: 5.971, 14: 6.736, 16: 7.161}


def rows(wind: Path) -> Iterator[Row]:
    os.environ["KITEVALUE_STORE_GB"] = "0"
    dataset = read_site(wind)
    plain_s = []
    for name in ("drag-666kw", "drag-2mw"):
        wing = _wing(name)
        flight, wall_s = _solve_all(wing, dataset)
        sample = _baselines(wing, dataset, flight)
        yield from _drag_rows(name, wing, flight, wall_s, sample)
        yield _surrogate_row(name, wing, dataset, flight)
        plain_s.append(sample["plain_s"].mean())
    yield from _pumping_rows(plain_s[0])


def _wing(name: str) -> Wing:
    wing = read_wing(bundled.locate("wing", name))
    assert isinstance(wing, Wing)
    return wing


def _surrogate(wing: Wing) -> Surrogate:
    training = stored_training(wing)
    assert training is not None
    return Surrogate(wing, training.samples)


class _Metered:
    """A pool that adds its processor time, and that of its process, to each group of solves."""

    def __init__(self, pool: Pool) -> None:
        self._pool, self.groups = pool, list[pd.DataFrame]()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._pool, name)

    def submit(self, function: Callable[..., Any], job: tuple[Any, ...]) -> Any:
        return self._pool.submit(_metered, (function, *job))

    def collect(self, tasks: Collection[Any]) -> Iterator[tuple[Any, pd.DataFrame]]:
        for task, group in self._pool.collect(tasks):
            self.groups.append(group)
            yield task, group


def _metered(solve_group: Callable[..., pd.DataFrame], *job: Any) -> pd.DataFrame:
    table, group_s = timed(solve_group, *job)
    return table.assign(group_s=group_s, process=os.getpid(), process_s=time.process_time())


def _solve_all(wing: Wing, wind: xr.Dataset) -> tuple[pd.DataFrame, float]:
    """Solve every step. Return the flight with processor time by step, and the wall time.

    Both include starting the workers. Rated steps bear only the groups that have no other step, so
    the time of those below rated power is an upper bound.
    """
    started_s, main_s = time.perf_counter(), -time.process_time()
    with start_runner(WORKERS) as runner:
        metered = _Metered(runner.pool)
        flight = wing_power.solved_flight(
            wing, wing.fit(wind), lambda: _surrogate(wing), Runner(metered)
        )
    main_s += time.process_time()
    groups = pd.DataFrame(
        group.drop(columns=["failure", "trace"]).min() for group in metered.groups
    )
    total_s = main_s + groups.groupby("process")["process_s"].max().sum()
    rated_s = groups["group_s"][groups["power_kw"] >= wing.rated_power_kw].sum()
    is_below = flight["status"].isin(["flying", "landed", "failed"])
    seconds = np.where(
        is_below, (total_s - rated_s) / is_below.sum(), rated_s / max((~is_below).sum(), 1)
    )
    return flight.assign(is_below=is_below, seconds=seconds), time.perf_counter() - started_s


class _PlainSolver(FlightSolver):
    """The thesis's path following. It shares our functions, and our stop at a rated orbit."""

    def __init__(self, wing: Wing, intervals: int) -> None:
        super().__init__(wing, intervals)
        pushes = ("bound_push", "slack_bound_push", "mult_bound_push")
        self._warm = self._ipopt(
            {"warm_start_init_point": "yes", "max_iter": 100}
            | dict.fromkeys(("mu_init", "mu_target", "compl_inf_tol"), PLAIN_BARRIER)
            | {f"warm_start_{name}": PLAIN_PUSH for name in pushes}
        )


def _baselines(wing: Wing, wind: xr.Dataset, flight: pd.DataFrame) -> pd.DataFrame:
    """Measure `cold_s`, `plain_s` and `tight_kw` on sampled steps, NaN where not taken."""
    profiles = wing.fit(wind)
    by_speed = np.abs(profiles.at(wing.operating_height_m))[:, 0].argsort()
    by_speed = by_speed[flight["status"].to_numpy()[by_speed] != "cut_out"]
    stretches = [
        part[len(part) // 2 :][:STRETCH_STEPS] for part in np.array_split(by_speed, STRETCHES)
    ]
    with start_runner(WORKERS) as runner:
        solved = runner.map(_stretch, [(wing, profiles.parameters()[steps]) for steps in stretches])
        tables = [table.set_axis(stretches[number]) for number, table in solved]
    return pd.concat(tables).join(flight[["power_kw", "is_below"]])


def _stretch(wing: Wing, winds: np.ndarray) -> pd.DataFrame:
    """Time the baselines, without building, replay, the other shape or a retry."""
    with one_thread():
        finder = finder_for(wing)
        plain = _PlainSolver(wing, finder.solver.collocation.intervals)
        cold, cold_s = timed(cold_start, finder.solver, winds[0])
        records = [{"cold_s": cold_s}]
        start = (plain.from_neighbour(cold.iterate, winds[0]) or cold).iterate
        for wind in winds[1:]:
            found, plain_s = timed(plain.from_neighbour, start, wind)
            records.append({"plain_s": plain_s})
            start = found.iterate if found else start
        tight_kw = [_tight_kw(finder, cold.iterate, wind) for wind in winds]
    return pd.DataFrame(records).assign(tight_kw=np.clip(tight_kw, 0, wing.rated_power_kw))


def _tight_kw(finder: OrbitFinder, cold: Iterate, wind: np.ndarray) -> float:
    """Run IPOPT to 1e-7 from the better shape, on the grid that it needs; NaN on failure."""
    found, solver = finder.find(wind, [cold])[1], finder.solver
    start: Iterate = found
    if found.finer:
        start, intervals = found.finer[-1].iterate, len(found.finer[-1].orbit.controls)
        solver = FlightSolver(solver.collocation.wing, intervals)
    tight = solver.exact(start, wind)
    return tight.orbit.mean_power_kw if tight else np.nan


def _drag_rows(
    name: str, wing: Wing, flight: pd.DataFrame, wall_s: float, sample: pd.DataFrame
) -> Iterator[Row]:
    running = flight[flight["status"] != "cut_out"]
    for label, steps, sampled in (
        (f"all {len(flight):,} steps", flight, sample),
        (
            f"the {flight['is_below'].sum():,} below rated",
            flight[flight["is_below"]],
            sample[sample["is_below"]],
        ),
    ):
        # A step beyond the cut-out costs no method anything.
        ours_s = steps["seconds"].sum() / steps.index.isin(running.index).sum()
        gaps = (100 * (sampled["power_kw"] - sampled["tight_kw"]) / wing.rated_power_kw).dropna()
        accuracy = (
            f"{gaps.min():+.2f} to {gaps.max():+.2f} % of rated from {len(gaps)} tight solves; "
            f"{(gaps < -0.2).sum()} more than 0.2 % lower, {(gaps > 0.2).sum()} higher"
        )
        for baseline, column, target in (
            ("plain path following", "plain_s", 5),
            ("cold starts", "cold_s", 100),
        ):
            theirs_s = sampled[column].mean()
            times = f"{1e3 * ours_s:.1f} against {1e3 * theirs_s:.0f} ms"
            yield (
                f"{name}, {label}, against {baseline}",
                f"{target} times" if steps is flight else "reported",
                f"{theirs_s / ours_s:.0f} times ({times})",
                accuracy,
            )
    failed = (flight["status"] == "failed").sum()
    yield f"{name}, all steps on {WORKERS} cores", "300 s", f"{wall_s:.0f} s", f"{failed} failed"


def _surrogate_row(name: str, wing: Wing, wind: xr.Dataset, flight: pd.DataFrame) -> Row:
    """Time the way from the wind's levels to a run's table, with height, period and distance."""
    surrogate = _surrogate(wing)

    def predict() -> pd.DataFrame:
        return wing_power.predicted_flight(surrogate, wing.fit(wind))

    with one_thread():
        error_kw = (predict()["power_kw"] - flight["power_kw"]).abs().mean()
        median_s = np.median([timed(predict)[1] for _ in range(21)])
    return (
        f"{name}, surrogate with the vertical fit",
        "200,000 profiles/s",
        f"{round(len(flight) / median_s, -3):,.0f} profiles/s",
        f"mean error {100 * error_kw / wing.rated_power_kw:.2f} % of rated",
    )


def _pumping_rows(plain_s: float) -> Iterator[Row]:
    """Time AWEbox's speeds, each with its replay and the reference orbits up to it."""
    wing, scale = _wing("ap2"), plain_s / AWEBOX_PLAIN_S
    seconds, gaps = {}, {}
    with one_thread():
        finder, build_s = timed(OrbitFinder, wing)
        for speed, theirs_kw in AWEBOX_KW.items():
            wind = power_law_parameters(wing, speed, 0.15)
            (orbit, _), seconds[speed] = timed(finder.find, wind)
            gaps[speed] = 100 * (orbit.mean_power_kw / theirs_kw - 1)
        warm_s, warm_gap = _pumping_warm(finder, wing)

    def beside_awebox(speeds: list[int]) -> str:
        chosen = [gaps[speed] for speed in speeds]
        return f"{min(chosen):+.1f} to {max(chosen):+.1f} % from AWEbox"

    cold_s = seconds[10]
    yield (
        "ap2, a warm solve 1 m/s away, against our cold start",
        "15 times",
        f"{cold_s / warm_s:.0f} times ({warm_s:.2f} against {cold_s:.1f} s)",
        f"within {warm_gap:.2f} % of rated of tight solves",
    )
    yield (
        "ap2, built and solved at 10 m/s",
        f"{scale * AWEBOX_FIRST_S / 10:.1f} s, a tenth of AWEbox",
        f"{build_s + cold_s:.1f} s",
        f"{gaps[10]:+.1f} % from AWEbox",
    )
    for label, speeds in (("5 to 8", [5, 6, 8]), ("12 to 16", [12, 14, 16])):
        yield (
            f"ap2, each further speed from {label} m/s",
            f"{scale * AWEBOX_FURTHER_S / 50:.2f} s, a fiftieth of AWEbox",
            f"{np.mean([seconds[speed] for speed in speeds]):.2f} s",
            beside_awebox(speeds),
        )


def _pumping_warm(finder: OrbitFinder, wing: Wing) -> tuple[float, float]:
    """Return the mean time from 10 m/s down to 5, and the largest gap to a tight solve."""
    start, seconds, gaps = finder.find(power_law_parameters(wing, 10, 0.15))[1], [], []
    for speed in range(9, 4, -1):
        wind = power_law_parameters(wing, speed, 0.15)
        (orbit, start), solve_s = timed(finder.find, wind, [start])
        tight = finder.solver.exact(start, wind)
        assert tight is not None
        seconds.append(solve_s)
        gaps.append(abs(tight.orbit.mean_power_kw - orbit.mean_power_kw))
    return float(np.mean(seconds)), 100 * max(gaps) / wing.rated_power_kw


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("wind", type=Path)
    for row in rows(parser.parse_args().wind):
        print(" | ".join(row), flush=True)
