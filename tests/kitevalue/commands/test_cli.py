import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from examples import write_scenario

import kitevalue

pytestmark = pytest.mark.slow  # each test starts Python

OLD = Path(__file__).parents[1] / "format_1/results"


@pytest.fixture
def command(tmp_path):
    environment = os.environ | {
        "PYTHONPATH": str(Path(kitevalue.__file__).parents[1]),
        "PYTHONUTF8": "1",
    }

    def call(line, *python_options):
        arguments = [sys.executable, *python_options, "-m", "kitevalue", *line.split()]
        return subprocess.run(
            arguments, cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8"
        )

    write_scenario(tmp_path)
    return call


def test_run_shows_progress_and_ends_with_the_table_and_the_report(command, tmp_path):
    done = command("run scenario.yaml --set study.awe_shares=[0,0.25]")
    assert done.returncode == 0
    assert "MSV and break-even cost of kite: 7/7" in done.stderr
    msv = pd.read_csv(tmp_path / "scenario-results/msv.csv")["msv_meur_per_mw"]
    assert all(f" {value:.2f} " in done.stdout for value in msv)
    assert Path(done.stdout.splitlines()[-1].removeprefix("Report: ")).is_file()
    assert "is made of" not in done.stdout
    both = command(f"compare scenario-results {OLD} --full")
    assert "What differs" in both.stdout


def test_power_writes_the_curve(command, tmp_path):
    assert command("power drag-666kw --speeds 8,4 --shear 0.15 --out curve.csv").returncode == 0
    curve = pd.read_csv(tmp_path / "curve.csv")
    assert curve["speed_100m"].tolist() == [8, 4]
    assert curve["power_kw"].tolist() == pytest.approx([324.6, 28.6], rel=0.01)


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("check denmrak", 2, "try 'denmark'"),
        ("power drag-666kw --speeds 4;6", 2, "write numbers with commas"),
        ("run scenario.yaml --set policy.co2_cap_t=-1", 1, "carbon cap"),
    ],
)
def test_a_failure_has_its_exit_code_and_no_traceback(command, line, code, message):
    done = command(line)
    assert (done.returncode, done.stdout) == (code, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run denmark --set polcy=1", "unknown key"),
        ("check denmark --set study.monte_carlo.draws=20000", "10000"),
        ("run denmark --set time.step_hours=0.017", "500,000 is the most"),
    ],
)
def test_a_bad_scenario_is_refused_before_the_slow_imports(command, line, message):
    done = command(line, "-X", "importtime")
    assert (done.returncode, message in done.stderr.splitlines()[-1]) == (2, True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "pydantic" in imported
    assert not imported & {"pyomo", "sklearn", "casadi", "plotly", "shapely", "pvlib"}


def test_debug_shows_the_traceback(command):
    assert "Traceback" in command("check nowhere --debug").stderr


def test_every_public_name_is_there_and_documented():
    assert all(getattr(kitevalue, name).__doc__ for name in kitevalue.__all__)


def test_farm_ends_with_its_figures_and_the_report(command):
    done = command(
        "farm egmond-aan-zee --set wake.variant=bosman2025 --set unit.power_curve=uncapped"
    )
    assert done.returncode == 0
    assert "4.42" in done.stdout
    assert "repeats a study's errors" in done.stderr
    assert Path(done.stdout.splitlines()[-1].removeprefix("Report: ")).is_file()
