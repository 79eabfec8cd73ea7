"""Wakes on both sides, the cost gap, the ranking of designs, and the present-day example."""

import numpy as np
import pandas as pd
import pytest
from examples import write_scenario

import kitevalue
from awe_profiles.farm.cost.bill import Duty
from awe_profiles.farm.cost.task48 import Task48Prices, task48_bill
from awe_profiles.farm.unit import Hardware
from kitevalue import InputError, bundled
from kitevalue.diagnostics.warnings import input_warnings
from kitevalue.inputs.loading import load_inputs
from kitevalue.inputs.scenario import load_scenario
from kitevalue.inputs.units import read_wing
from kitevalue.report.run.answer import run_opening
from kitevalue.report.run.page import msv_text
from kitevalue.report.run.view import RunView
from kitevalue.schema.scenario import AwePlant

DAYS = {"time.end": "2012-01-04", "surrogate.solve_budget": 0}
ANNUITY = 0.05 / (1 - 1.05**-30)
FARM = (
    "format: 1\nunit: costa-kite\nsite: {rectangle_m: [300, 300], overflight: allowed}\n"
    "wind: {rose: {weibull_scale_m_per_s: 8, weibull_shape: 2}}\n"
    "cost: {model: own, unit_eur: 6000, unit_eur_per_year: 100, life_years: 10}\n"
)


def run(scenario, overrides, out=None):
    return kitevalue.run(scenario, out, overrides=overrides, workers=1, progress=False)


@pytest.mark.parametrize(
    ("turbine", "kite", "expected"),
    [
        (1, "farm", ["Wakes are counted for 'kite' but not for 'turbine'"]),
        (0.95, "farm", []),
        (0.95, 1, ["Wakes are counted for 'turbine' but not for 'kite'"]),
        (0.95, 0.95, []),
        (1, 1, []),
        (0.95, 0.5, ["Wind technologies keep different parts of their output"]),
    ],
)
def test_wakes_on_one_side_draw_a_warning(turbine, kite, expected):
    changes = {"technologies.turbine.wake_efficiency": turbine, "technologies.pv": None}
    if kite != "farm":
        changes |= {"technologies.kite.farm": None, "technologies.kite.wake_efficiency": kite}
    changes["regions.DK.solar"] = None
    changes["regions.DK.wind.sites"] = [
        {"file": str(bundled.DATA / "examples/denmark/aalborg.csv"), "area_km2": 1}
    ]
    warnings = input_warnings(load_inputs("denmark", DAYS | changes))
    found = [text for text in warnings if "wake_efficiency" in text]
    assert [text.partition(",")[0].partition(" (")[0] for text in found] == expected


def test_wakes_are_refused_beside_a_farm_and_idle_on_own_profiles(tmp_path):
    changes = {"technologies.kite.wake_efficiency": 0.9}
    with pytest.raises(InputError, match=r"wake_efficiency.*count twice"):
        load_scenario("denmark", changes)
    warnings = input_warnings(load_inputs(write_scenario(tmp_path), changes))
    assert any("The losses of 'kite' are not applied" in text for text in warnings)


@pytest.fixture(scope="module")
def twins(tmp_path_factory):
    """One kite under two ratings, of which only the first has a cost. Land is plentiful."""
    folder = tmp_path_factory.mktemp("twins")
    path = write_scenario(folder)
    series = pd.read_csv(folder / "series.csv")
    series.assign(half=series["awe1"] / 2).to_csv(folder / "series.csv", index=False)
    costs = {"capex_eur_per_kw": 4000, "fom_eur_per_kw_year": 50, "vom_eur_per_mwh": 0}
    changes = {f"technologies.kite.{key}": value for key, value in costs.items()} | {
        "technologies.large": {"kind": "awe", "life_years": 10, "density_mw_per_km2": 1.2},
        "regions.NO.wind_classes.0.profiles.large": {"file": "series.csv", "column": "half"},
        "regions.NO.wind_classes.0.name": "=Coast",
        "study.awe_shares": [0, 0.1, 2],
        "time.step_hours": 12,
    }
    return run(path, changes, folder / "out"), 8760 * series["awe1"].mean()


def test_a_stated_cost_has_its_gap_without_being_asked(twins):
    results, hours = twins
    assert results.cost_gap["technology"].unique().tolist() == ["kite"]
    row, first = results.cost_gap.iloc[0], results.break_even.iloc[0]
    yearly_eur = 4e6 * ANNUITY + 5e4
    allowed_eur = 1e6 * first["break_even_meur_per_mw"] * ANNUITY
    assert row["lcoe_eur_per_mwh"] == pytest.approx(yearly_eur / hours)
    assert row["break_even_gap_eur_per_mwh"] == pytest.approx((yearly_eur - allowed_eur) / hours)
    assert row["gap_meur_per_mw"] == pytest.approx(4 - first["allowed_capex_meur_per_mw"])
    opening = run_opening(results)
    assert next(iter(opening.answers)) == "The cost gap"
    bars = [bar.x[0] for bar in opening.verdict.chart.figure.data]
    assert bars == pytest.approx([allowed_eur / hours, yearly_eur / hours])
    assert opening.verdict.headline == "'kite' does not compete"


def test_the_allowed_lcoe_depends_on_neither_rating_nor_life(twins):
    kite, large = RunView.of(twins[0]).designs
    assert kite.allowed_lcoe_eur_per_mwh == pytest.approx(large.allowed_lcoe_eur_per_mwh, rel=1e-4)
    assert kite.turbine_ratios["turbine"] == pytest.approx(
        2 * large.turbine_ratios["turbine"], 1e-4
    )


def test_a_classs_name_reaches_the_tables_as_text(twins):
    results = twins[0]
    assert set(kitevalue.open_results(results.folder).class_values["class_name"]) == {"=Coast"}
    assert set(pd.read_csv(results.folder / "indicators.csv")["class_name"].dropna()) == {"'=Coast"}


@pytest.mark.parametrize(
    ("changes", "basis"),
    [
        ({}, "farm"),
        ({"technologies.kite.capex_eur_per_kw": 100}, "stated"),
        ({"technologies.kite.capex_eur_per_kw": 100, "study.cost_gap": {}}, "farm"),
    ],
)
@pytest.mark.slow
def test_whose_cost_the_gap_is_of(tmp_path, changes, basis):
    (tmp_path / "farm.yaml").write_text(FARM)
    brief = {"study.awe_capacities_mw": [0], "time.step_hours": 24}
    farm = {"technologies.kite.farm": tmp_path / "farm.yaml", "technologies.kite.wing": None}
    results = run(write_scenario(tmp_path), brief | farm | changes)
    (row,) = results.cost_gap.to_dict("records")
    assert row["cost_basis"] == basis
    if basis == "stated":
        assert "competes, with" in run_opening(results).answers["The cost gap"][0]
        return
    summary = results.farms["kite"].summary
    left_eur = results.break_even["annual_value_eur_per_mw"].item()
    left_eur -= 100 * summary["units"] / summary["rated_power_mw"]
    assert row["allowed_capex_meur_per_mw"] == pytest.approx(left_eur * (1 - 1.05**-10) / 0.05e6)


@pytest.mark.slow
def test_the_present_day_example_ranks_its_kites_and_names_its_sites():
    changes = {"study.awe_capacities_mw": [0]}
    results = run("denmark-today", DAYS | changes)
    answers = {topic: " ".join(texts) for topic, texts in run_opening(results).answers.items()}
    assert "wind class" not in " ".join(answers.values())
    assert "Over its 5 sites" in answers["What it may cost"]
    assert not [text for text in results.warnings if "wake_efficiency" in text]
    assert not [text for text in results.manifest["assumptions"] if "No wakes" in text]
    for design in RunView.of(results).designs:
        best = design.classes.sort_values("class_break_even_meur_per_mw").iloc[-1]
        assert f"most at {best['class_name']}" in answers["Where it is worth most"]
        lcoe = best["class_value_eur_per_mw_year"] / best["full_load_hours"]
        assert design.allowed_lcoe_eur_per_mwh == pytest.approx(lcoe, rel=1e-3)
        assert f"{design.label} ({lcoe:.1f})" in answers["The designs ranked"]
    ranked = [design.allowed_lcoe_eur_per_mwh for design in RunView.of(results).ranked_designs]
    assert ranked[0] > ranked[1]
    assert "121.4 kW cycle mean" in msv_text(results)


def test_the_present_day_example_has_the_costs_and_the_fleet_of_its_sources():
    plants = load_scenario("denmark-today", {}).scenario.technologies
    wing, kite = read_wing(bundled.locate("wing", "drag-666kw")), plants["idealised"]
    tether, rated_kw = wing.tether, wing.rated_power_kw
    sizes = wing.area_m2, wing.mass_kg, tether.length_m, tether.diameter_m, tether.mass_kg
    hardware = Hardware("rigid", "on board", *sizes, 2e5, rated_kw, rated_kw)
    duty = Duty(np.ones(1), np.array([2e5]), None, 0, rated_kw)
    bill = task48_bill(Task48Prices(), hardware, duty, kite.life_years)
    assert [kite.capex_eur_per_kw, kite.fom_eur_per_kw_year] == [
        round(sum(part.values()) / rated_kw) for part in (bill.capital_eur, bill.yearly_eur)
    ]
    fleet = pd.read_csv(bundled.DATA / "examples/denmark/fleet.csv", comment="#")
    fuels = {"turbine": "onshore wind", "offshore": "offshore wind", "pv": "solar"}
    fuels |= {"ccgt_gas": "natural gas ccgt", "ocgt_gas": "natural gas"}
    for name in (*fuels, "battery", "biomass"):
        standing_mw = fleet.loc[fleet["fuel"] == fuels.get(name, name), "mw"].sum()
        assert plants[name].existing_mw == round(standing_mw), name


@pytest.mark.parametrize(
    "name",
    ["denmark-today", "denmark-kites", "denmark-pathway", "germany", "three-regions", "europe"],
)
def test_the_examples_give_kites_and_turbines_the_same_land_and_losses(name):
    scenario = load_scenario(name, {}).scenario
    turbine = scenario.technologies["turbine"]
    for kite in scenario.plants(AwePlant).values():
        for key in ("density_mw_per_km2", "density_factor", "loss_factor"):
            assert getattr(kite, key) == getattr(turbine, key)
