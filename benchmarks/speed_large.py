"""Large systems by the default path, beside PyPSA and an earlier release, and how they grow.

Times are processor times on one thread, each from a process of its own. A baseline is stopped once
it has taken `_STOP_AT` times as long as kitevalue.
"""

import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr
from measuring import Measured, Row, called, commanded
from speed_value import export, fastest, system_of

from awe_profiles.tasks import silent
from system_model.inputs import PowerSystem
from system_model.parameters import Asked
from system_model.program import Program, build_program
from system_model.solvers.choice import Solver
from system_model.technologies import Thermal
from system_model.valuation.break_even import break_even_points
from system_model.valuation.curves import value_table
from system_model.valuation.points import Point
from system_model.valuation.sweep import AweSweep

ROOT = Path(__file__).parents[1]
RELEASE = "8b11884"
HYDROGEN, SHARE = {"technologies.hydrogen": {}}, 0.2
_STOP_AT = {"three regions": 10.5, "europe": 20.5, "release": 20.5}


def three_regions_rows() -> Iterator[Row]:
    system = compiled(system_of("three-regions", HYDROGEN))
    ours = called(_one_share, system)
    each = replace(ours, seconds=ours.seconds / 4)
    yield "three regions with hydrogen, one share", "", both(ours), "four programs"
    yield from _against_pypsa("three regions", system, SHARE, each)
    gaps = called(_against_simplex, system)
    accuracy = "cost within {:.0e}, break-even cost within {:.0e}".format(*gaps.result)
    yield "against HiGHS's simplex, started at our investments", "1e-6, 1e-3", both(gaps), accuracy


def release_rows() -> Iterator[Row]:
    """The whole command with an empty store, in processor time over all of its processes."""
    arguments = ["run", "three-regions", "--set", "technologies.hydrogen={}"]
    arguments += ["--set", f"study.awe_shares=[{SHARE}]"]
    compiled(system_of("three-regions", HYDROGEN))
    with tempfile.TemporaryDirectory() as folder:
        ours = command(ROOT, arguments, Path(folder) / "ours")
        most_s = _STOP_AT["release"] * ours.processor_seconds
        theirs = command(_release(Path(folder)), arguments, Path(folder) / "theirs", most_s)
    ours, theirs = (replace(run, seconds=run.processor_seconds) for run in (ours, theirs))
    yield f"that command against {RELEASE}", "≥ 20 times", _ratio(ours, theirs), ""


def denmark_rows() -> Iterator[Row]:
    """On the clock, with an empty store. The first round only fills Python's cache of bytecode."""
    with tempfile.TemporaryDirectory() as folder:
        trees = ROOT, _release(Path(folder))
        for tree in trees:
            command(tree, ["check", "denmark"], Path(folder) / "check")
        ours, theirs = (
            command(tree, ["run", "denmark"], Path(folder) / str(number))
            for number, tree in enumerate(trees)
        )
    busy = f"{ours.processor_seconds / ours.seconds:.2f} cores busy"
    yield f"`run denmark` against {RELEASE}", "≥ 1.5 times", _ratio(ours, theirs), busy


def europe_rows() -> Iterator[Row]:
    system = compiled(system_of("europe", {}))
    ours = called(_one, system, 0.1)
    yield "one program of `europe`", "≤ 3 GB", both(ours), ours.result
    yield from _against_pypsa("europe", system, 0.1, ours)


def hourly_rows() -> Iterator[Row]:
    ours = called(_one, compiled(system_of("europe", {"time.step_hours": 1})), 0.1)
    yield "one program of `europe`, hourly", "", both(ours), ours.result


def growth_rows() -> Iterator[Row]:
    three = compiled(system_of("three-regions", HYDROGEN))
    plain = without_cycling(three)
    tenth, one, six = (
        called(_one, system, SHARE) for system in (_coarser(plain, 10), plain, _years(plain, 6))
    )
    yield "2,920 steps against 292", "≤ 15 and 11 times", growth(one, tenth), one.result
    yield "six weather years against one", "≤ 9 times", growth(six, one), six.result
    for count in (3, 6, 12, 24):
        for name, system in {"without": plain, "with": three}.items():
            run = called(_one, copies(system.during(list(range(730))), count), SHARE)
            yield f"{count} regions {name} cycling, 730 steps", "", both(run), run.result


def random_rows(count: int = 200) -> Iterator[Row]:
    sys.path.append(str(ROOT / "tests"))
    from featured_systems import drawn_system

    outcomes, gaps = Counter[str](), []
    for system in map(drawn_system, range(100, 100 + count)):
        results = []
        for method in ("interior", "simplex"):
            sweep = AweSweep(system, "kite", solver=Solver(method=method))
            points = [Point("capacity", part * sweep.capacity_range_mw[1]) for part in (0, 0.5)]
            results.append(sweep.points(points, "", silent))
        for ours, expected in zip(*results, strict=True):
            assert (ours["status"], ours["note"]) == (expected["status"], expected["note"])
            outcomes[ours.get("solver_method", ours["status"]).item()] += 1
            if ours["status"] == "ok":
                names = "system_cost_eur", "annual_value_eur_per_mw"
                gaps.append([abs(float(ours[name] / expected[name]) - 1) for name in names])
    accuracy = "costs within {:.0e}, break-even costs within {:.0e}".format(*np.max(gaps, axis=0))
    yield f"{count} random systems against simplex", "", str(dict(outcomes)), accuracy


def _against_pypsa(name: str, system: PowerSystem, share: float, ours: Measured) -> Iterator[Row]:
    """PyPSA's methods are ranked on the same year in longer steps, and the best one runs."""
    import pypsa_baseline

    with tempfile.TemporaryDirectory() as folder:
        path, coarse = Path(folder) / "network.nc", _coarser(system, 8)
        best, theirs = fastest(path, share * export(coarse, path))
        gap = abs(theirs.result / called(_cost, coarse, share).result - 1)
        yield f"PyPSA's best method in daily steps: {best}", "", both(theirs), f"within {gap:.0e}"
        awe_mwh, most_s = share * export(system, path), _STOP_AT[name] * ours.seconds
        theirs = called(pypsa_baseline.afresh, path, awe_mwh, best, most_s=most_s)
    yield (
        f"one program of {name} against PyPSA",
        f"≥ {_STOP_AT[name] // 1:g} times",
        _ratio(ours, theirs),
        "",
    )


def _one_share(system: PowerSystem) -> None:
    assert (
        value_table(AweSweep(system, "kite"), Asked("share", [SHARE]), 0.05)["status"] == "ok"
    ).all()


def _cost(system: PowerSystem, share: float) -> float:
    return float(AweSweep(system, "kite").at_share(share)["system_cost_eur"])


def _one(system: PowerSystem, share: float) -> str:
    point = AweSweep(system, "kite").at_share(share)
    return f"{point['solver_method'].item()}, gap {float(point['solver_gap']):.0e}"


def _against_simplex(system: PowerSystem) -> tuple[float, float]:
    """A cold simplex solve takes too long. The guess only shortens its way to its own optimum."""
    figures, guess = [], None
    for method in ("interior", "simplex"):
        program = break_even_program(system, method)
        if guess is not None:
            program.solver.start_near(guess)
        solution = program.solution(program.solver.current(), program.solver.solve())
        guess = solution.column_values[program.solver.matrix.investments]
        figures.append((solution.cost_eur, *solution.duals(program.ledger.model.awe_capacity)))
    return tuple(np.abs(np.divide(*figures) - 1))


def break_even_program(system: PowerSystem, method: str) -> Program:
    """The program with AWE's capacity forced to that of `SHARE`."""
    sweep = AweSweep(system, "kite")
    ((_, capacity_mw),) = break_even_points(sweep, [SHARE])
    program = build_program(sweep.system, "kite", Solver(method=method))
    program.set_bounds(program.ledger.model.awe_capacity, capacity_mw, capacity_mw)
    return program


def compiled(system: PowerSystem) -> PowerSystem:
    """Fill Numba's cache, as the first large solve after an installation does."""
    AweSweep(system.during(list(range(16))), "kite", solver=Solver(method="interior")).at_share(
        0.01
    )
    return system


def _with_series(system: PowerSystem, change: Callable[[xr.Dataset], xr.Dataset]) -> PowerSystem:
    regions = {name: replace(at, series=change(at.series)) for name, at in system.regions.items()}
    return replace(system, regions=regions)


def _coarser(system: PowerSystem, steps: int) -> PowerSystem:
    def means(series: xr.Dataset) -> xr.Dataset:
        mean = series.coarsen(time=steps, coord_func="min").mean()
        return mean.assign(duration_hours=steps * mean["duration_hours"])

    return _with_series(system, means)


def _later_wind(series: xr.Dataset, steps: int) -> xr.Dataset:
    return series.assign(wind_factor=series["wind_factor"].roll(time=steps))


def _years(system: PowerSystem, count: int) -> PowerSystem:
    """Each further year has the same wind, eleven days later."""

    def repeated(series: xr.Dataset) -> xr.Dataset:
        years = [
            _later_wind(series, 88 * k)
            .assign(weather_year=xr.full_like(series["duration_hours"], 2012 + k))
            .assign_coords(time=series["time"] + k * np.timedelta64(366, "D"))
            for k in range(count)
        ]
        return xr.concat(years, "time", data_vars="minimal")

    return _with_series(system, repeated)


def without_cycling(system: PowerSystem) -> PowerSystem:
    for name in system.first_region.of_kind(Thermal):
        system = system.changed(name, start_hours=0.0, start_eur_per_mw=0.0, start_co2_t_per_mw=0.0)
    return system


def copies(system: PowerSystem, count: int) -> PowerSystem:
    """Lay copies of the three regions side by side, each with later wind, and link neighbours."""
    three, link = list(system.regions.values()), system.links["DK-DE"]
    regions = {
        str(k): replace(three[k % 3], series=_later_wind(three[k % 3].series, 5 * (k // 3)))
        for k in range(count)
    }
    pairs = [(k, k + 1) for k in range(count) if k % 3 < 2] + [(k, k + 3) for k in range(count - 3)]
    links = {f"{a}-{b}": link.model_copy(update={"regions": (str(a), str(b))}) for a, b in pairs}
    return replace(system, regions=regions, links=links)


def _release(folder: Path) -> Path:
    (tree := folder / "release").mkdir()
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True)
    subprocess.run(["tar", "-x"], cwd=tree, input=archive.stdout, check=True)
    return tree


def command(tree: Path, arguments: list[str], folder: Path, most_s: float = np.inf) -> Measured:
    folder.mkdir(exist_ok=True)
    variables = {"PYTHONPATH": str(tree), "KITEVALUE_CACHE": str(folder / "cache")}
    return commanded([sys.executable, "-m", "kitevalue", *arguments], variables, most_s, folder)


def both(run: Measured) -> str:
    return f"{run.seconds:,.1f} s, {run.gigabytes:.2f} GB"


def _ratio(ours: Measured, theirs: Measured) -> str:
    stopped = "stopped at " if theirs.was_stopped else ""
    ratio = theirs.seconds / ours.seconds
    return f"{stopped}{ratio:.2f} times ({both(ours)} against {both(theirs)})"


def growth(large: Measured, small: Measured) -> str:
    time, memory = large.seconds / small.seconds, large.gigabytes / small.gigabytes
    return f"time {time:.1f} times, memory {memory:.1f} ({both(large)} against {both(small)})"
