import json
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr
from examples import SCENARIO, write_scenario

import kitevalue
from kitevalue import InputError

TABLES = ("msv", "break_even", "capacity", "energy", "class_values", "indicators")
WEEK = {"time.start": "2012-04-02", "time.end": "2012-04-09", "surrogate.solve_budget": 0}
WEEK["technologies.kite.farm"] = None  # which test_coupling.py has


def run(scenario, out=None, **overrides):
    return kitevalue.run(scenario, out, overrides=overrides, progress=False)


@pytest.fixture(scope="module")
def week(tmp_path_factory):
    return run("denmark", tmp_path_factory.mktemp("week"), **WEEK, **{"study.awe_shares": [0, 0.3]})


@pytest.mark.slow
def test_the_files_hold_the_results_and_open_again(week):
    reopened = kitevalue.open_results(week.folder)
    xr.testing.assert_equal(reopened.dataset, week.dataset)
    for name in TABLES:
        table, saved = getattr(week, name), pd.read_csv(week.folder / f"{name}.csv")
        assert len(table) > 0
        pd.testing.assert_frame_equal(getattr(reopened, name), table, check_dtype=False)
        numbers = table.select_dtypes("float").columns
        pd.testing.assert_frame_equal(saved[numbers], table[numbers], check_dtype=False)
    assert list(week.msv)[:8] == [
        "region", "technology", "share", "status", "system_cost_eur", "awe_capacity_mw",
        "msv_meur_per_mw", "allowed_lcoe_eur_per_mwh",
    ]  # fmt: skip
    assert week.dataset["price_eur_per_mwh"].attrs["units"] == "EUR/MWh"


@pytest.mark.slow
def test_the_tables_agree_with_each_other(week):
    demand_mwh = float((week.dataset["demand_mw"] * week.dataset["annual_hours"]).sum())
    hours = week.indicators.query("technology == 'kite'")["full_load_hours"].to_numpy()
    built_mw = week.class_values.query("share == 0.3")["class_awe_capacity_mw"].to_numpy()
    assert built_mw @ hours == pytest.approx(0.3 * demand_mwh)
    assert built_mw.sum() == pytest.approx(week.msv["awe_capacity_mw"][1])
    assert week.energy.query("share == 0.3")["energy_mwh"].sum() == pytest.approx(
        demand_mwh, rel=1e-3
    )
    assert float(week.dataset["area_km2"].sum()) == 31000


@pytest.mark.slow
def test_the_manifest_and_the_report_say_what_is_assumed(week):
    manifest = json.loads((week.folder / "manifest.json").read_text(encoding="utf-8"))
    assert manifest["format"] == 1
    assert manifest["scenario"]["technologies"]["ccgt"]["fuel_eur_per_mwh"] == 78.81
    assert "kitevalue/data/examples/denmark/aalborg.csv" in manifest["input_hashes"]
    assert sum(manifest["flight"]["kite"]["steps_by_source"].values()) == 5 * 168
    assert 0.1 < manifest["flight"]["kite"]["share_above_data"] < 0.9
    report = (week.folder / "report.html").read_text(encoding="utf-8")
    for words in (
        "72 % of the country",
        "extrapolated",
        "stand-in",
        "density factor of 0.1",
        "never built",
    ):
        assert words in report
    assert f"{week.msv['msv_meur_per_mw'][0]:.2f} M€" in report
    assert "weighted 52.1 times" in week.warnings[0]


@pytest.mark.slow
def test_losses_scale_computed_profiles_and_a_difference_is_flagged(week):
    changes = {"technologies.kite.availability": 0.5, "study.awe_shares": [0]}
    halved = run("denmark", **WEEK, **changes)
    ratio = halved.indicators["full_load_hours"] / week.indicators["full_load_hours"]
    assert ratio.tolist() == pytest.approx(
        (1 - 0.5 * (week.indicators["technology"] == "kite")).tolist()
    )
    assert any("tilts the comparison" in warning for warning in halved.warnings)


@pytest.mark.slow
def test_in_germany_the_land_runs_out():
    results = run("germany", **WEEK, **{"study.awe_shares": [0, 2]})
    assert results.msv["status"].tolist() == ["ok", "land_limit"]
    assert results.break_even["awe_capacity_mw"].iloc[-1] == pytest.approx(257e3 * 0.396, rel=1e-4)
    assert results.break_even["share"].iloc[-1] == pytest.approx(results.msv["max_share"][0])
    assert any("the land holds a share of" in warning for warning in results.warnings)


@pytest.mark.slow
def test_own_profiles_are_left_as_they_are(tmp_path):
    results = run(write_scenario(tmp_path), **{"technologies.kite.availability": 0.5})
    given = pd.read_csv(tmp_path / "series.csv")["awe1"]
    kite = results.indicators.set_index("technology").loc["kite"]
    assert kite["full_load_hours"] == pytest.approx(8760 * given.mean())
    assert kite["downtime_hours"] == pytest.approx(8760 * (given == 0).mean())
    dark = (pd.read_csv(tmp_path / "series.csv")["pv"] == 0).mean()
    assert results.indicators["downtime_hours"].iloc[-1] == pytest.approx(8760 * dark)
    assert any("not applied" in warning for warning in results.warnings)


@pytest.mark.slow
@pytest.mark.parametrize(("year", "step_hours", "hours"), [(2012, 24, 8784), (2013, 7, 8760)])
def test_a_whole_year_counts_once_at_any_step(tmp_path, year, step_hours, hours):
    time = pd.date_range(str(year), str(year + 1), freq="h", inclusive="left", name="time")
    pd.DataFrame({"load_mw": 100}, time).to_csv(tmp_path / "load.csv")
    (tmp_path / "flat.yaml").write_text(
        f"format: 1\ntime: {{step_hours: {step_hours}}}\nfinance: {{interest_rate: 0}}\n"
        "technologies: {gas: {kind: thermal, capex_eur_per_kw: 500, life_years: 10, "
        "vom_eur_per_mwh: 40}}\n"
        "regions: {A: {demand: {file: load.csv, column: load_mw}}}\n"
    )
    results = run(tmp_path / "flat.yaml", tmp_path / "out")
    assert results.msv["system_cost_eur"].item() == pytest.approx(100 * (50e3 + 40 * hours))
    assert results.msv["status"].item() == "no_awe"


@pytest.mark.slow
def test_hydro_takes_a_daily_inflow(tmp_path):
    (tmp_path / "inflow.csv").write_text(
        "time,mw\n" + "".join(f"2012-01-0{day},{day}0\n" for day in range(1, 6))
    )
    reservoir = {
        "capacity_mw": 500,
        "reservoir_mwh": 1e4,
        "inflow": {"file": "inflow.csv", "column": "mw"},
    }
    results = run(
        write_scenario(tmp_path),
        **{"technologies.base": "malz-2050", "regions.NO.hydro": reservoir},
    )
    energy_mwh = results.energy.query("technology == 'hydro' and share == 0")["energy_mwh"].item()
    assert energy_mwh == pytest.approx(25 * 8760)


@pytest.mark.slow
def test_several_awe_designs_are_valued_one_at_a_time(tmp_path):
    path = write_scenario(tmp_path)
    second = {
        "technologies.small": {"kind": "awe", "life_years": 30, "density_mw_per_km2": 0.02},
        "regions.NO.wind_classes.0.profiles.small": {"file": "series.csv", "column": "wt1"},
    }
    both, alone = run(path, tmp_path / "out", **second), run(path)
    for name in ("msv", "break_even"):
        table = getattr(both, name)
        pd.testing.assert_frame_equal(table[table["technology"] == "kite"], getattr(alone, name))
    assert both.msv["status"].tolist()[3:] == ["ok", "land_limit", "land_limit"]
    assert "kite" not in both.capacity.query("awe_technology == 'small'")["technology"].tolist()


@pytest.mark.slow
def test_a_study_whose_every_share_is_beyond_the_land_still_reports(tmp_path):
    changes = {"technologies.kite.density_mw_per_km2": 0.001, "study.awe_shares": [0.5, 0.6]}
    results = run(write_scenario(tmp_path), tmp_path / "out", **changes)
    assert results.msv["status"].tolist() == ["land_limit"] * 2
    assert results.break_even["awe_capacity_mw"].tolist() == pytest.approx([14.15])


@pytest.mark.slow
def test_the_manifests_scenario_runs_again(tmp_path):
    first = run(write_scenario(tmp_path), **{"time.end": "2012-01-03", "technologies.pv": None})
    (tmp_path / "again.yaml").write_text(json.dumps(first.manifest["scenario"]))
    again = run(tmp_path / "again.yaml")
    pd.testing.assert_frame_equal(again.msv, first.msv)
    assert again.warnings == first.warnings


@pytest.mark.slow
def test_names_stay_text(tmp_path):
    text = SCENARIO.replace("  NO:", "  '=1+1':").replace("kite:", "'</script><i>':")
    results = run(write_scenario(tmp_path, text), tmp_path / "out")
    assert (results.msv["region"][0], results.msv["technology"][0]) == ("=1+1", "</script><i>")
    assert pd.read_csv(tmp_path / "out/msv.csv")["region"][0] == "'=1+1"
    assert "</script><i>" not in (tmp_path / "out/report.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_run_replaces_only_its_own_files_and_a_failed_one_none(tmp_path):
    path, out = write_scenario(tmp_path), tmp_path / "out"
    with pytest.raises(InputError, match="neither empty nor the results"):
        run(path, tmp_path)
    run(path, out)
    (out / "notes.txt").write_text("mine")
    run(path, out, **{"study.awe_shares": [0.1]})
    before = {file.name: file.read_bytes() for file in out.iterdir()}
    assert (before["notes.txt"], len(pd.read_csv(out / "msv.csv"))) == (b"mine", 1)
    with pytest.raises(kitevalue.SolveError, match="carbon cap"):
        run(path, out, **{"policy.co2_cap_t": -1})
    assert {file.name: file.read_bytes() for file in out.iterdir()} == before


@pytest.mark.slow
def test_a_scenario_and_results_of_format_1_still_open_and_agree():
    """The folder was written by the first release. Never regenerate it."""
    folder = Path(__file__).parents[1] / "format_1"
    saved, fresh = kitevalue.open_results(folder / "results"), run(folder / "scenario.yaml")
    written = pd.read_csv(folder / "results/msv.csv", keep_default_na=False)
    assert all(len(getattr(saved, name)) == len(getattr(fresh, name)) for name in TABLES)
    for results in (saved, fresh):
        for column in ("system_cost_eur", "msv_meur_per_mw"):
            assert results.msv[column].tolist() == pytest.approx(written[column].tolist())
