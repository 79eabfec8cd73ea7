from pathlib import Path

import pandas as pd
import pytest
from examples import SCENARIO, write_scenario

import kitevalue
from kitevalue import InputError, bundled
from kitevalue.inputs.overrides import parse_overrides
from kitevalue.inputs.scenario import load_scenario


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "step_hours",
            "step_hour",
            "line 2, time.step_hour: unknown key; did you mean 'step_hours'",
        ),
        ("capex_eur_per_kw: 418", "capex: 418", "line 9, .*pv.capex: .*mean 'capex_eur_per_kw'"),
        ("area_km2", "area", "line 19, regions.NO.wind_classes.0.area: .*mean 'area_km2'"),
        ("column: wt1", "colum: wt1", "profiles.turbine.colum: .*mean 'column'"),
        ("technologies", "technologys", "did you mean 'technologies'"),
        ("kind: solar", "kind: sollar", "line 9, technologies.pv.kind: .*mean 'solar'"),
        ("interest_rate: 0.05", "interest_rate: 5", "line 3, finance.interest_rate: must be less"),
        ("efficiency: 0.6", "efficiency: .nan", "ccgt.efficiency: must be a finite number"),
        ("co2_cap_t: 0", "co2_cap_t: true", "policy.co2_cap_t: true and false are no values"),
        ("format: 1", "format: 2", "newer kitevalue"),
        ("format: 1", "", "add `format: 1`"),
        ("policy: {co2_cap_t: 0}", "time: {}", "line 4: not valid YAML .*duplicate key"),
        ("policy: {co2_cap_t: 0}", "base: malz-2050", "belongs inside `technologies`"),
        ("drag-666kw", "drag-666", "line 8, technologies.kite.wing: .*try 'drag-666kw'"),
        ("    solar: {file: series.csv, column: pv}\n", "", "'pv' needs solar here"),
        (", kite: {file: series.csv, column: awe1}", "", "none is for 'kite'"),
        ("file: series.csv, column: pv", "file: sun.csv, column: pv", "sun.csv: no such file"),
        (
            "column: pv",
            "column: load_mw",
            "series.csv, line 2, column 'load_mw': .* outside 0 to 1",
        ),
        ("profiles: {", "profiles: {kites: {file: a, column: b}, ", "did you mean 'kite'"),
        ("step_hours: 3", "step_hours: 0.5", "set time.step_hours to 1 or more"),
        ("step_hours: 3", "end: 2013-01-01", "but the study needs 2012-01-01 00:00 to 2013"),
        ("[0, 0.1, 0.2]", "[0, 10, 20]", "study.awe_shares.1: must be less than or equal to 2"),
    ],
)
def test_a_mistake_is_named_with_its_place_and_fix(tmp_path, old, new, message):
    assert old in SCENARIO
    with pytest.raises(InputError, match=message):
        kitevalue.check(write_scenario(tmp_path, SCENARIO.replace(old, new, 1)))


def test_yaml_means_what_it_says(tmp_path):
    path = write_scenario(tmp_path, SCENARIO.replace("co2_cap_t: 0", "co2_cap_t: 1e6"))
    scenario = load_scenario(path, {}).scenario
    assert (*scenario.regions, scenario.policy.co2_cap_t) == ("NO", 1e6)


def test_a_cost_set_takes_changes_and_overrides():
    settings = ["technologies.ccgt.fuel_eur_per_mwh=37", "technologies.nuclear=null"]
    settings += ["regions.DK.wind.sites.1.area_km2=5", "study.awe_shares=[0.2]"]
    scenario = load_scenario("denmark", parse_overrides(settings)).scenario
    assert list(scenario.technologies) == ["turbine", "pv", "ccs", "ccgt", "ocgt", "kite"]
    assert scenario.technologies["ccgt"].running_cost_eur_per_mwh == pytest.approx(0.8 + 37 / 0.6)
    assert (scenario.regions["DK"].wind.sites[1].area_km2, scenario.study.awe_shares) == (5, (0.2,))
    assert scenario.technologies["kite"].fom_eur_per_kw_year == 12.6


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("time.step_hour=6", "override of time.step_hour: unknown key"),
        ("technologies.nucler=null", "did you mean 'nuclear'"),
        ("technologies.turbin.capex_eur_per_kw=1", "did you mean 'turbine'"),
        ("regions.DK.wind.sites.5.area_km2=1", "must count from 0 to 4"),
        ("time.step_hours.x=1", "is one value"),
        ("study.awe_shares=0.3", r"like \[0.3\]"),
        ("time.end=2013", "write a date"),
        ("regions.dk.wind.classes=3", "needs a demand; the file has DK"),
        ("time.step_hours", "write key.path=value"),
    ],
)
def test_a_bad_override(setting, message):
    with pytest.raises(InputError, match=message):
        load_scenario("denmark", parse_overrides([setting]))


@pytest.mark.parametrize("name", ["era5", "era5/*.nc", "era5/2019.nc", "**/2019.nc"])
def test_weather_in_an_override_is_first_looked_for_in_the_working_folder(
    tmp_path, monkeypatch, name
):
    def named():
        scenario = load_scenario("denmark", {"regions.DK.wind.sites.0.file": name}).scenario
        return scenario.regions["DK"].wind.sites[0].file

    monkeypatch.chdir(tmp_path)
    (tmp_path / ".checkpoints").mkdir()
    (tmp_path / ".checkpoints/2019.nc").touch()
    assert named() == name
    (tmp_path / "era5").mkdir()
    (tmp_path / "era5/2019.nc").touch()
    assert named() == str(tmp_path / name)


def test_the_cost_set_gives_the_annual_costs_derived_from_the_paper():
    plants = load_scenario("denmark", {}).scenario.technologies
    expected = {
        "turbine": 96.5,
        "pv": 30.9,
        "ccgt": 73.6,
        "ocgt": 38.2,
        "ccs": 146.0,
        "nuclear": 371.6,
    }
    annual = {name: plants[name].fixed_cost_eur_per_mw_year(0.05) / 1e3 for name in expected}
    assert annual == pytest.approx(expected, abs=0.05)
    assert plants["ccs"].co2_t_per_mwh == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "demand", "warned"),
    [("denmark", "46.98 TWh", ["Wakes are counted"]), ("germany", "551.7 TWh", [])],
)
def test_the_bundled_scenarios_are_a_full_year_with_little_to_warn_of(name, demand, warned):
    checked = kitevalue.check(name)
    assert [text.split(" for ")[0] for text in checked.warnings] == warned
    assert all(
        words in "\n".join(checked.summary) for words in (demand, "2,920 steps of 3 h", "is ready")
    )


@pytest.mark.slow
def test_solar_weather_must_be_hourly(tmp_path):
    hourly = pd.read_csv(
        bundled.DATA / "examples/denmark/aalborg.csv", index_col=0, parse_dates=True
    )
    hourly.resample("D").mean().to_csv(tmp_path / "daily.csv")
    changes = {"time.step_hours": 24, "regions.DK.solar.sites.0.file": tmp_path / "daily.csv"}
    with pytest.raises(InputError, match="give hourly weather"):
        kitevalue.check("denmark", overrides=changes)


def test_a_profile_of_zeros_is_refused(tmp_path):
    path = write_scenario(tmp_path)
    pd.read_csv(tmp_path / "series.csv").assign(awe1=0).to_csv(tmp_path / "series.csv", index=False)
    with pytest.raises(InputError, match="column 'awe1': 'kite' generates nothing"):
        kitevalue.check(path)


@pytest.mark.slow
def test_a_swapped_wing_is_flagged_where_it_does_less_than_it_seems(tmp_path):
    swap = {"technologies.kite.wing": "drag-2mw"}
    assert "still 0.6 MW/km²" in kitevalue.check("denmark", overrides=swap).warnings[-1]
    assert (
        "changes nothing" in kitevalue.check(write_scenario(tmp_path), overrides=swap).warnings[1]
    )


@pytest.mark.slow
def test_init_gives_a_valid_scenario_and_replaces_nothing(tmp_path):
    path = kitevalue.init(tmp_path / "mine")
    assert "region: DK" in kitevalue.check(path).summary
    path.write_text("my work")
    with pytest.raises(InputError, match="exists already"):
        kitevalue.init(tmp_path / "mine")
    assert path.read_text() == "my work"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("span_m: 28", "span: 28", "line 14, span: unknown key; did you mean 'span_m'"),
        ("mass_kg: 1050", "mass_kg: -1", "line 15, mass_kg: must be greater than 0"),
        ("[-12, 2]", "[2, -12]", "limits.alpha_deg: .* is not a range"),
        ("constant: 0.05", "constant: 0.01", "would be free thrust"),
        ("length_m: 500", "length_m: 150", "operating_height_m .* must lie between"),
    ],
)
def test_a_bad_wing_file(tmp_path, old, new, message):
    (tmp_path / "wing.yaml").write_text(
        bundled.locate("wing", "drag-666kw").read_text().replace(old, new)
    )
    with pytest.raises(InputError, match=f"wing.yaml.*{message}"):
        kitevalue.power(tmp_path / "wing.yaml", speeds=[8])


@pytest.mark.slow
def test_the_manuals_examples_are_valid(tmp_path):
    pages = (Path(__file__).parents[3] / f"docs/{name}.md" for name in ("scenario", "studies"))
    manual, studies = (page.read_text(encoding="utf-8") for page in pages)
    example = manual.split("```yaml")[1].split("```")[0]
    assert kitevalue.check(write_scenario(tmp_path, example)).summary[0] == "region: IE"
    study = studies.split("```yaml")[1].split("```")[0].replace("draws: 100", "draws: 2")
    asked = write_scenario(tmp_path, example.split("study:")[0] + study)
    assert "grid: 4 cases" in kitevalue.check(asked).summary


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("capex_eur_per_kw", 1.2),
        ("capex_eur_per_kw", 1_200_000),
        ("fom_eur_per_kw_year", 40_000),
        ("wing_changes.rated_power_kw", 0.666),
        ("wing_changes.mass_kg", 1.05),
    ],
)
def test_a_figure_that_is_a_thousand_times_off_is_pointed_out(tmp_path, key, value):
    overrides = {f"technologies.kite.{key}": value}
    checked = kitevalue.check(write_scenario(tmp_path), overrides=overrides)
    (warning,) = [text for text in checked.warnings if "check its unit" in text]
    assert f"{key.split('.')[-1]} of {value:,}" in warning
