import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import kitevalue
from kitevalue import InputError, cli

FARM = """\
format: 1
unit: costa-kite
site: {rectangle_m: [700, 700]}
layout: {pattern: square, count: 4}
wake: {model: none}
wind: {rose: {weibull_scale_m_per_s: 7.3, weibull_shape: 1.75}}
smoothing: {eur_per_kwh: 0, efficiency: 1}
cost: {model: own, unit_eur: 4000, project_eur: 6000, interest_rate: 0, life_years: 20}
sweep:
"""
STEADY = {"wind": {"speed_m_per_s": 8, "direction_deg": 270}}


@pytest.fixture
def farm(tmp_path):
    def solve(sweep, out=None, **changes):
        (tmp_path / "farm.yaml").write_text(f"{FARM}  {sweep}\n", encoding="utf-8")
        return kitevalue.farm(
            tmp_path / "farm.yaml", out and tmp_path / out, overrides=changes, progress=False
        )

    return solve


def test_a_fixed_cost_spreads_over_the_count_and_free_ripples_add_as_squares(farm, tmp_path):
    results = farm("layout.count: [9, 1, 4]", "out", **{"smoothing.phases": "free"})
    table, counts = results.sweep, np.array([9, 1, 4])
    unit_mwh = results.summary["energy_mwh"] / 4
    assert table["value"].tolist() == table["units"].tolist() == counts.tolist()
    lcoe = (4000 + 6000 / counts) / 20 / unit_mwh
    assert table["lcoe_eur_per_mwh"].to_numpy() == pytest.approx(lcoe)
    assert table["ripple"].to_numpy() == pytest.approx(table["ripple_in_phase"][1] / counts**0.5)

    pd.testing.assert_frame_equal(kitevalue.open_farm(tmp_path / "out").sweep, table)
    written = pd.read_csv(tmp_path / "out/sweep.csv")
    pd.testing.assert_frame_equal(written, table, check_dtype=False)
    line = results.figures()["sweep-lcoe"].data[0]
    assert (line.x, line.y) == ((1, 4, 9), pytest.approx(lcoe[[1, 2, 0]]))
    report = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert f'The LCOE is lowest at 9, with <span class="amount">{lcoe[0]:.1f} €/MWh' in report


def test_each_case_is_the_farm_with_that_one_key_set(farm):
    sweep = "{unit.area_m2: [0.5, 1], smoothing.unit_winds: [null, unequal]}"
    results = farm(sweep, **STEADY)
    table = results.sweep
    assert table["value"].tolist() == ["0.5", "1", "null", "unequal"]
    for row, changes in ((1, {"unit.area_m2": 1}), (3, {"smoothing.unit_winds": "unequal"})):
        alone = farm("", **STEADY, **changes).summary
        assert table["power_mw"][row] == alone["power_mw"]
        assert table["ripple"][row] == alone["smoothing"]["mistimed"]["ripple"]
    assert any("spread of 1 m/s about the free wind" in text for text in alone["assumptions"])
    assert table["ripple"][3] > table["ripple"][2]
    assert table["lcoe_eur_per_mwh"].isna().all()
    assert results.figures()["sweep-ripple-smoothing_unit_winds"].data[0].x == ("null", "unequal")


def test_paths_start_from_the_file_and_a_cases_warning_names_it(farm, tmp_path):
    for name, apart_m in (("wide", 400), ("tight", 20)):
        (tmp_path / f"{name}.csv").write_text(f"x,y\n200,300\n{200 + apart_m},300\n")
    results = farm(
        "layout: [{file: wide.csv}, {file: tight.csv}]", **STEADY, site={"rectangle_m": [900, 900]}
    )
    assert results.sweep["collision"].tolist() == ["clear", "collision"]
    assert any('tight.csv"}: The layout fails the collision' in text for text in results.warnings)
    assert any("tight.csv" in name for name in results.summary["input_hashes"])


@pytest.mark.parametrize(
    ("sweep", "message"),
    [
        ("layout.cuont: [1, 2]", "at 1, layout.cuont: unknown key; did you mean 'count'"),
        ("unit.area: [1, 2]", "at 1, unit.area: unknown key; did you mean 'area_m2'"),
        ("layout.count.most: [1, 2]", "at 1, layout.count.most: 4 is one value"),
        ("layout.count: [4, 0]", "at 0, layout.count: must be greater than or equal to 1"),
        ("layout.count: [1, 900]", "at 900, layout.count: 900 units do not fit"),
        ("layout.count: 4", "give a list of two or more values"),
        ("layout.count: [4]", "give a list of two or more values"),
        ("layout.count: [4, 4.0]", "4.0 is there twice"),
        ("title: [a, b]", "this key changes no result"),
        ("wind.direction_deg: [90, 270]", "all these values give the same"),
    ],
)
def test_a_wrong_sweep_is_refused_with_its_line(farm, tmp_path, sweep, message):
    with pytest.raises(InputError) as raised:
        farm(sweep, "out", **STEADY)
    assert f"farm.yaml, line 10, sweep.{sweep.partition(':')[0]}: {message}" in str(raised.value)
    assert not (tmp_path / "out/summary.json").exists()


def test_a_sweep_has_a_limit_and_an_override_removes_a_key(farm):
    with pytest.raises(InputError, match=r"101 values.*at most 100"):
        farm(f"layout.count: {list(range(1, 102))}")
    assert farm("layout.count: [1, 2]", **STEADY, **{"sweep.layout.count": None}).sweep.empty


def test_the_command_sweeps_bosmans_speeds_and_gives_his_power_per_mass(tmp_path):
    settings = ["wake.variant=bosman2025", "unit.power_curve=uncapped"]
    settings.append("sweep.wind.speed_m_per_s=[8, 10.18]")
    options = [word for setting in settings for word in ("--set", setting)]
    ran = CliRunner().invoke(cli.app, ["farm", "egmond-aan-zee", "--out", str(tmp_path), *options])
    assert "The sweep of wind.speed_m_per_s" in ran.stdout
    assert "5.94 W/kg, 12.7 without wakes, 29 rated; 20,680 kg of wing, tether and" in ran.stdout
    results = kitevalue.open_farm(tmp_path)
    assert results.sweep["whole_w_per_kg"].tolist() == pytest.approx([5.94, 12.2], rel=0.005)
    airborne = results.summary["power_per_mass"]["airborne"]
    assert airborne["rated_w_per_kg"] == pytest.approx(600e3 / (1690 + 390))
    assert "sweep-power" in results.figures()


def test_a_turbine_has_a_power_per_mass_only_if_its_mass_is_given():
    def masses(**changes):
        unit = {"base": "malz-2mw", "rated_power_kw": 3000}
        results = kitevalue.farm(
            "egmond-aan-zee", overrides={"unit": unit} | changes, progress=False
        )
        return results.summary["power_per_mass"]

    assert masses(ground_mass_kg=None) == {"airborne": None, "whole": None}
    # Bosman's V90.
    assert masses(ground_mass_kg=396_000)["whole"]["rated_w_per_kg"] == pytest.approx(
        7.58, abs=0.005
    )


def test_each_stations_own_tether_counts_in_the_mass():
    layout = pd.DataFrame({"x": [0, 0], "y": [0, 3000], "tether_length_m": [440, 880]})
    results = kitevalue.farm("egmond-aan-zee", overrides={"layout": layout}, progress=False)
    airborne = results.summary["power_per_mass"]["airborne"]
    farm_kg = 2 * 1690 + 3 * 390
    assert airborne["w_per_kg"] == pytest.approx(1e6 * results.summary["power_mw"] / farm_kg)
