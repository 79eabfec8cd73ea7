"""The store, and folders of results: nothing is lost, and nothing stale or mixed is served."""

import io
import os
import re
import shutil
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from hashlib import sha256
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from examples import random_system, wing, write_scenario

import kitevalue
from awe_profiles.solves import solve_profiles
from awe_profiles.tasks import Runner, silent
from awe_profiles.wind.profiles import Profiles
from kitevalue import InputError, bundled
from kitevalue.pipeline.assembly import StoringRunner
from kitevalue.results.folders import FolderKind
from kitevalue.runtime import atomic
from kitevalue.runtime.cache import Cache, key_of
from kitevalue.runtime.notes import Notes
from kitevalue.runtime.packing import content_hash
from kitevalue.runtime.store import Store
from kitevalue.runtime.versions import READER_VERSIONS, VERSIONS
from system_model.solvers.choice import Solver
from system_model.valuation.points import Point
from system_model.valuation.sweep import AweSweep

FORMAT_1 = Path(__file__).parents[1] / "store_format_1"
VALUE = {
    "arrays": (np.float32([[1.5, np.nan]]), np.array(["NO", "=1+1"]), np.int64(3), None),
    "table": pd.DataFrame({"power_kw": [0.1, np.nan], "failure": ["", "stalls"]}, [4, 7]),
    "dataset": xr.Dataset(
        {"price": ("time", [1 / 3], {"units": "EUR/MWh"}), "status": "ok"},
        {"time": np.array(["2012-01-01"], "datetime64[s]")},
    ),
}


def stored(store, kind, content, compute):
    """Ask as a new command would, which has nothing in memory."""
    return Cache(store).get_or_compute(kind, content, compute, stored=True)


def assert_is_value(value):
    assert repr(value["arrays"]) == repr(VALUE["arrays"])
    pd.testing.assert_frame_equal(value["table"], VALUE["table"], check_dtype=False)
    xr.testing.assert_identical(value["dataset"], VALUE["dataset"])


def test_a_value_comes_back_as_it_was_and_so_does_one_of_format_1(tmp_path):
    stored(Store(tmp_path, 1e6), "things", 1, lambda: VALUE)
    assert_is_value(stored(Store(tmp_path, 1e6), "things", 1, dict))
    assert_is_value(Store(FORMAT_1, 1e6).read("things", 64 * "0"))


@pytest.mark.slow
def test_a_flight_that_an_earlier_release_stored_is_found_and_still_right(tmp_path, monkeypatch):
    """The folder's flight entry was written by the first release. Never regenerate it."""
    monkeypatch.setattr("awe_profiles.solves.METHOD", 1)
    kite = wing()
    profiles = Profiles.from_parameters(kite.height_band_m, np.r_[[7.0] * 10, [0.0] * 10, 1.225])
    store = Store(shutil.copytree(FORMAT_1, tmp_path / "store"), 1e6)
    found = solve_profiles(kite, profiles, Runner(cache=Cache(store)))
    assert store.counts["computed"] == {}
    fresh_kw = solve_profiles(kite, profiles)["power_kw"].item()
    assert found["power_kw"].item() == pytest.approx(fresh_kw, abs=0.002 * kite.rated_power_kw)


def test_a_damaged_foreign_or_pickled_entry_is_recomputed(tmp_path):
    store, key = Store(tmp_path, 1e6), key_of("things", 1)
    stored(store, "things", 1, lambda: "old")
    whole = (path := tmp_path / f"{key}.entry").read_bytes()
    tree = np.frombuffer(b'["array", 0]', np.uint8)
    np.savez(pickled := io.BytesIO(), np.array([{}]), tree=tree)
    signature = sha256(key.encode() + pickled.getvalue()).hexdigest().encode()
    for damaged in (
        b"",
        whole[:-9],
        whole[:150] + bytes([whole[150] ^ 1]) + whole[151:],
        whole.replace(b"store 1", b"store 2"),
        next(FORMAT_1.iterdir()).read_bytes(),  # whole, but of another key
        b"kitevalue store 1\n" + signature + b"\n" + pickled.getvalue(),
    ):
        path.write_bytes(damaged)
        assert stored(store, "things", 1, lambda: "new") == "new"
        assert stored(store, "things", 1, lambda: "newer") == "new"


def test_what_was_used_longest_ago_leaves_first(tmp_path):
    store, noise = Store(tmp_path, 60_000), np.random.default_rng(0).integers(0, 256, 10_000, "u1")
    (tmp_path / "notes.txt").write_text("not an entry")
    for number in range(12):
        for path in tmp_path.iterdir():  # a file system's clock may be coarse
            os.utime(path, (0, path.stat().st_mtime - 10))
        stored(store, "noise", 0, noise.copy)
        stored(store, "noise", number, noise.copy)
        assert sum(path.stat().st_size for path in tmp_path.iterdir()) <= 60_000
    held = [n for n in range(12) if store.read("noise", key_of("noise", n)) is not None]
    assert held == [0, 8, 9, 10, 11]
    assert (tmp_path / "notes.txt").exists()


def test_stores_that_share_a_folder_never_read_wrong_or_fail(tmp_path):
    notes = Notes()

    def use(_):
        store = Store(tmp_path, 4000, notes)  # so small that each removes what the others write
        return [stored(store, "squares", n % 20, lambda n=n: (n % 20) ** 2) for n in range(100)]

    with ThreadPoolExecutor(3) as threads:
        assert list(threads.map(use, range(3))) == 3 * [5 * [n**2 for n in range(20)]]
    assert not notes.warnings


def test_whatever_a_sweep_depends_on_changes_its_key():
    def key(system=None, **options):
        return content_hash(AweSweep(system or random_system(0, 8), "kite", **options).content)

    nudged = random_system(0, 8)
    nudged.first_region.series["demand_mw"][3] += 1e-9
    keys = [
        key(),
        key(nudged),
        key(random_system(0, 8).changed("gas", start_hours=3.0)),
        key(random_system(0, 8).changed("kite", fom_eur_per_kw_year=77.0)),
        key(region=next(iter(nudged.regions))),
        key(solver=Solver(name="cbc")),
        key(solver=Solver(options={"solver": "simplex"})),
        key(running_eur_per_mwh=1.0),
    ]
    assert len(set(keys)) == len(keys)
    assert key() == keys[0]
    with pytest.raises(TypeError, match="Path"):
        content_hash(Path("wind.csv"))


def test_other_code_has_other_keys(tmp_path):
    for package in ("awe_profiles", "system_model", "kitevalue"):
        shutil.copytree(bundled.ROOT / package, tmp_path / package)

    def versions():
        code = "from kitevalue.runtime.versions import VERSIONS; print(VERSIONS)"
        return subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path)

    before = versions()
    assert versions() == before
    with (tmp_path / "system_model/features/wind.py").open("a") as file:
        file.write("CHANGED = True\n")
    assert versions() != before


def test_every_dependency_that_can_change_a_result_is_in_the_key():
    project = tomllib.loads((bundled.ROOT / "pyproject.toml").read_text())["project"]
    extras = [
        lines
        for name, lines in project["optional-dependencies"].items()
        if name not in ("test", "dev")
    ]
    declared = {re.match(r"[\w.-]+", line)[0] for line in chain(project["dependencies"], *extras)}
    no_stored_result = {
        "cdsapi",
        "dask",
        "jinja2",
        "loky",
        "matplotlib",
        "platformdirs",
        "psutil",
        "plotly",
    }
    no_stored_result |= {"pypsa", "python-docx", "rich", "threadpoolctl", "typer"}
    assert declared - no_stored_result <= {*VERSIONS, *READER_VERSIONS}


def test_stored_points_need_no_solve_and_an_infeasible_one_keeps_its_reason(tmp_path):
    system, outcomes = random_system(0, 8).changed("kite", max_build_mw=10.0), []
    for source in ("computed", "reused"):
        sweep = AweSweep(system, "kite")
        sweep.runner = StoringRunner(Runner(cache=(cache := Cache(Store(tmp_path, 1e7)))))
        points = [Point("capacity", 20), Point("capacity", 5), Point("cost", 5)]
        outcomes.append(sweep.points(points, "", silent))
        assert "max_build_mw" in outcomes[-1][0]["note"].item()
        assert cache.store.counts[source] == {"sweep points": 3}
    assert content_hash(outcomes[0]) == content_hash(outcomes[1])
    assert [point["awe_capacity_mw"] for point in outcomes[1][1:]] == pytest.approx([5, 10])


def run(scenario, out=None, **overrides):
    overrides = {"time.step_hours": 12, "study.awe_shares": [0]} | overrides
    return kitevalue.run(scenario, out, overrides=overrides, workers=1, progress=False)


@pytest.mark.slow
def test_a_rerun_from_another_folder_solves_nothing_and_gives_the_same(tmp_path, store):
    variants = {"cheap": {"finance.interest_rate": 0.01}, "late": {"solver.options.time_limit": 0}}
    first = run(write_scenario(tmp_path), **{"study.variants": variants})
    (moved := tmp_path / "moved").mkdir()
    again = run(write_scenario(moved), title="Moved", **{"study.variants": variants})
    assert first.manifest["store"] == {"reused": {}, "computed": {"sweep points": 3, "cases": 1}}
    assert again.manifest["store"] == {"reused": {"sweep points": 3, "cases": 1}, "computed": {}}
    assert again.variants["status"].tolist() == ["ok", "failed"]  # which is never stored
    pd.testing.assert_frame_equal(again.variants, first.variants, check_exact=True)
    xr.testing.assert_equal(again.dataset, first.dataset)


def test_an_unwritable_store_warns_once_and_loses_no_run(tmp_path, store):
    store.parent.write_text("a file in place of the cache's folder")
    results = run(write_scenario(tmp_path))
    assert results.msv["status"].tolist() == ["ok"]
    assert sum("cannot store solves" in warning for warning in results.warnings) == 1


# Replaces three files by three others, and is stopped at the given rename.
_WRITER = """
import os, sys
from pathlib import Path
from kitevalue.runtime import atomic

folder, fate, left = Path(sys.argv[1]), sys.argv[2], [int(sys.argv[3])]
def stop(event, _):
    if event == "os.rename":
        left[0] -= 1
        if left[0] == -1:
            os._exit(9) if fate == "killed" else os.stat("/".join([sys.argv[1], "absent"]))
sys.addaudithook(stop)
with atomic.staged(folder, obsolete=["gone.csv"]) as scratch:
    (scratch / "record.json").write_text('{"kind": "test", "format": 1, "run": "new"}')
    for name in ("both.csv", "added.csv"):
        (scratch / name).write_text("new")
"""


@pytest.mark.slow
@pytest.mark.parametrize("fate", ["killed", "failed"])
def test_a_write_that_stops_at_any_point_leaves_the_earlier_results(tmp_path, fate):
    kind = FolderKind("test", "test", "record.json", "", 1)
    record = '{"kind": "test", "format": 1, "run": "old"}'
    earlier = {"record.json": record, "both.csv": "old", "gone.csv": "old", "mine.txt": ""}

    def held():
        return {path.name: path.read_text() for path in tmp_path.iterdir() if path.is_file()}

    for name, text in earlier.items():
        (tmp_path / name).write_text(text)
    for renames in range(20):
        command = [sys.executable, "-c", _WRITER, tmp_path, fate, str(renames)]
        if not subprocess.run(command, cwd=bundled.ROOT, stderr=subprocess.DEVNULL).returncode:
            break
        assert not {"old", "new"} <= set(held().values())
        assert "record.json" not in held() or len(held()) == 4
        assert fate == "killed" or held() == earlier
        for path in tmp_path.iterdir():
            os.utime(path, (0, 0))  # long ago, so that nobody waits for the writer
        assert kind.record(tmp_path)["run"] == "old"
        assert held() == earlier
    assert renames > len(earlier)  # so it was stopped amid the replacement
    assert kind.record(tmp_path)["run"] == "new"
    assert held().keys() == {"record.json", "both.csv", "added.csv", "mine.txt"}


def test_a_folder_in_a_files_place_is_never_removed(tmp_path):
    def write():
        with atomic.staged(tmp_path) as scratch:
            for name in ("msv.csv", "report.html"):
                (scratch / name).write_text("new")

    (tmp_path / "report.html").mkdir()
    with pytest.raises(InputError, match="is a folder"):
        write()
    assert [path.name for path in tmp_path.iterdir()] == ["report.html"]
