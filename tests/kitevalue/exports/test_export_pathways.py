"""Pathways, markets and points in MW, exported and then solved by PyPSA and by HiGHS."""

import re
import runpy
import sys
from functools import cache

import highspy
import pandas as pd
import pypsa
import pytest
from examples import FEATURES, write_scenario, write_three_regions
from typer.testing import CliRunner

import kitevalue
from kitevalue import InputError
from kitevalue.cli import app

# PyPSA and pandas tell of their next versions.
pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning"),
]


def merged(*features):
    return {key: value for name in features for key, value in FEATURES[name].items()}


def market(column, **keys):
    return {"price": {"file": "prices.csv", "column": column}, "loss_share": 0.05, **keys}


HEAT = {"kind": "storage", "charge_capex_eur_per_kw": 900, "charge_efficiency": 3}
SECTORS = merged("battery", "hydrogen", "trade") | {
    "time.step_hours": 16,
    "technologies.heat": HEAT | {"capex_eur_per_kwh": 3, "life_years": 12},
    "technologies.kite.capex_eur_per_kw": 1500,
    "technologies.kite.interest_rate": 0.07,
    "technologies.pv.interest_rate": 0.02,
    "technologies.hydrogen.interest_rate": 0.09,
    "links.west.interest_rate": 0.03,
    "regions.north.shared_land_share": 0.3,
    "regions.north.wind_classes.1.area_km2": 300,
    "regions.north.technologies.kite": {"existing_mw": 60},
    "regions.north.technologies.hydrogen": {"max_build_charge_mw": 170},
    "regions.north.other_demands.industry": {"store": "hydrogen", "annual_mwh": 1e6},
    "regions.city.other_demands.towns": {"store": "heat", "annual_mwh": 1e6},
    "regions.south.markets.far away": market(
        "positive", import_mw=300, export_mw=200, co2_t_per_mwh=0.1, renewable_share=0.4
    ),
    "policy.co2_cap_t": 2e6,
    "policy.co2_price_eur_per_t": 10,
}
NEGATIVE = {"regions.city.markets.GB": market("negative", import_mw=3000, export_mw=100)}
PATHWAY = {
    "pathway.periods": [2030, 2040, 2045],
    "pathway.end_year": 2052,
    "regions.south.technologies.gas": {
        "fleet": [{"mw": 300, "retires": 2040}, {"mw": 200, "retires": 2046}]
    },
    "regions.north.technologies.turbine": {"fleet": [{"mw": 200, "retires": 2042}]},
    "regions.south.technologies.pv": {"max_growth_mw": 150, "max_relative_growth": 0.5},
    "pathway.changes.2040": {
        "technologies.gas.efficiency": 0.63,
        "technologies.gas.fom_eur_per_kw_year": 20,
        "technologies.hydrogen.discharge_efficiency": 0.6,
        "technologies.kite.capex_eur_per_kw": 900,
        "technologies.turbine.density_mw_per_km2": 5,
        "technologies.battery": None,
        "policy.co2_cap_t": 1e6,
    },
}
CASES = {
    "year": SECTORS | {"policy.min_renewable_share": 0.8, "study.awe_capacities_mw": [0, 400]},
    "negative": SECTORS | NEGATIVE | {"study.awe_shares": [0.3]},
    "pathway": SECTORS
    | PATHWAY
    | merged("hydro", "flexible_demand", "lost_load")
    | {"study.awe_capacities_mw": [400], "pathway.co2_budget_t": 2e7},
    "dropped": SECTORS
    | PATHWAY
    | {
        "time.step_hours": 48,
        "study.awe_capacities_mw": [400],
        "technologies.kite.life_years": 12,
        "regions.north.technologies.kite": {
            "fleet": [{"mw": 80, "retires": 2042}, {"mw": 50, "built": 2040}]
        },
        "pathway.changes.2040": {
            "links.west": None,
            "regions.south.markets.far away": None,
            "regions.north.other_demands.industry": None,
            "technologies.turbine": None,
        },
        "pathway.changes.2045": {"links.west": FEATURES["trade"]["links.west"]},
    },
    "changing": SECTORS
    | PATHWAY
    | merged("cycling", "firm_margin", "weather_years", "renewable_share")
    | {
        "time.step_hours": 24 * 73,
        "study.awe_shares": [0.1],
        "pathway.co2_budget_t": 2e7,
        "regions.city.co2_cap_t": 1e5,
        "technologies.gas.part_load_co2_t_per_mwh": 0.05,
        "pathway.changes.2045": NEGATIVE | {"technologies.gas.capture_share": 0.3},
    },
}


@pytest.fixture(autouse=True)
def offline():
    """PyPSA would look for a newer version of itself."""
    with pypsa.option_context("general.allow_network_requests", False):
        yield


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    @cache
    def results(case):
        folder, changes = tmp_path_factory.mktemp(case), CASES[case]
        path = write_three_regions(folder, years="time.weather_years" in changes)
        path.write_text(path.read_text().replace("study: {awe_shares: [0, 0.2]}", ""))
        wind = pd.read_csv(folder / "series.csv", index_col=0)["awe_0"]
        prices = {"positive": 90 - 80 * wind, "negative": 300 * (wind.mean() - wind)}
        pd.DataFrame(prices).to_csv(folder / "prices.csv")
        found = kitevalue.run(path, folder / "out", overrides=changes, workers=1, progress=False)
        return kitevalue.open_results(found.folder)

    return results


def highs_solved(path):
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs


def assert_exports_cost(cost_eur, results, folder, format="lp", **options):
    """Solve the network with its script, and the program. Return the solved network."""
    path, script = kitevalue.export(results, "pypsa", folder, **options).files
    network, extra = pypsa.Network(path), runpy.run_path(script)["extra_functionality"]
    assert network.meta["left_out"] == []
    status = network.optimize(
        multi_investment_periods=bool(results.periods), extra_functionality=extra, io_api="direct"
    )
    assert status == ("ok", "optimal")
    highs = highs_solved(kitevalue.export(results, format, folder, **options).files[0])
    stated_eur = network.meta["present_cost_eur" if results.periods else "system_cost_eur"]
    costs_eur = [network.objective, highs.getObjectiveValue(), stated_eur]
    assert costs_eur == pytest.approx([cost_eur] * 3, rel=1e-6)
    return network


def test_a_point_in_megawatts_with_markets_and_other_demands(solved, tmp_path):
    results = solved("year")
    cost_eur = results.break_even["system_cost_eur"][1]
    network = assert_exports_cost(cost_eur, results, tmp_path, capacity_mw=400)
    assert network.generators.query("carrier == 'kite'")["p_nom_opt"].sum() == pytest.approx(460)
    by_share = kitevalue.export(results, "lp", tmp_path, share=results.msv["share"][1])
    assert by_share.files[0].name == "model-kite-400mw.lp"
    assert kitevalue.export(results, "lp", tmp_path).files[0].name == "model-kite-0mw.lp"


def test_awe_is_curtailed_and_nothing_is_thrown_away_at_negative_prices(solved, tmp_path):
    results = solved("negative")
    assert results.energy.query("technology == 'kite'")["curtailed_mwh"].sum() > 0
    assert_exports_cost(results.msv["system_cost_eur"][0], results, tmp_path)
    point = results.break_even.iloc[-1]
    exported = kitevalue.export(results, "mps", tmp_path, capacity_mw=point["awe_capacity_mw"])
    cost_eur = highs_solved(exported.files[0]).getObjectiveValue()
    assert cost_eur == pytest.approx(point["system_cost_eur"], rel=1e-6)


def test_a_pathway_without_awe_is_a_network_of_vintages(solved, tmp_path):
    results = solved("pathway")
    network = assert_exports_cost(
        results.pathway["present_cost_eur"].sum(), results, tmp_path, "mps"
    )
    weightings = network.investment_period_weightings
    assert weightings["years"].to_dict() == {2030: 10, 2040: 5, 2045: 7}
    vintage = network.generators.loc["south pv 2040"]
    assert (vintage["build_year"], vintage["lifetime"]) == (2040, 40)
    fleet_mw = network.generators["p_nom_opt"].filter(like="south gas existing")
    assert fleet_mw.tolist() == pytest.approx([500, 200, 200])
    assert abs(network.global_constraints.at["carbon_budget", "mu"]) > 1
    assert set(network.meta["extras"]) == {"shared_land", "capacity_limits", "growth_limits"}
    names = highs_solved(tmp_path / "model.mps").getLp().col_names_
    assert {"built(2040,west,link)", "imports(2045,south,far_away,3)"} <= set(names)


def test_a_pathway_with_awe_at_its_stated_costs(solved, tmp_path):
    results = solved("pathway")
    assert results.deployment_path["built_mw"].sum() > 0
    cost_eur = results.deployment_path["annual_cost_eur"] @ results.pathway["discount_weight"]
    assert_exports_cost(cost_eur, results, tmp_path, technology="kite")


def test_a_vintage_beside_a_fleet_of_awe_and_parts_that_are_dropped(solved, tmp_path):
    results = solved("dropped")
    cost_eur = results.in_period(2040).dataset["present_cost_eur"].item()
    network = assert_exports_cost(cost_eur, results, tmp_path, period=2040)
    awe_mw = network.generators.query("carrier == 'kite'").groupby("build_year")["p_nom_opt"].sum()
    assert awe_mw.tolist() == pytest.approx([80, 80 + 50 + 400, 50])


@pytest.mark.parametrize(
    ("options", "case"),
    [({}, "without AWE"), ({"period": 2040}, "with 400 MW of kite built in 2040 at no cost")],
)
def test_a_program_says_which_pathway_it_holds(options, case, solved, tmp_path):
    (warning,) = kitevalue.export(solved("dropped"), "lp", tmp_path, **options).warnings
    assert f"the pathway {case}, and its optimum is the present cost" in warning


def test_the_command_exports_a_vintage_that_the_script_solves(solved, monkeypatch, capsys):
    results = solved("pathway")
    flags = ["--format", "pypsa", "--period", "2040", "--capacity", "400"]
    assert CliRunner().invoke(app, ["export", str(results.folder), *flags]).exit_code == 0
    script = results.folder / "export/solve_network.py"
    path = script.with_name("network-kite-2040-400mw.nc")
    monkeypatch.setattr(sys, "argv", [str(script), str(path)])
    extra = runpy.run_path(script, run_name="__main__")["extra_functionality"]
    printed = re.findall(r"([\d,.]+) EUR of present cost", capsys.readouterr().out)
    cost_eur = results.in_period(2040).dataset["present_cost_eur"].item()
    costs_eur = [float(text.replace(",", "")) for text in printed]
    assert costs_eur == pytest.approx([cost_eur] * 2, rel=1e-6)
    with pytest.raises(ValueError, match="multi_investment_periods=True"):
        extra(network := pypsa.Network(path), network.snapshots)


@pytest.mark.parametrize("period", [2030, 2045])
def test_a_vintage_by_share_with_all_that_the_script_adds(period, solved, tmp_path):
    results = solved("changing")
    cost_eur = results.in_period(period).dataset["present_cost_eur"].item()
    network = assert_exports_cost(cost_eur, results, tmp_path, period=period, share=0.1)
    assert len(network.meta["not_carried"]) == 9


@pytest.mark.parametrize(
    ("case", "format", "options", "message"),
    [
        ("year", "lp", {"capacity_mw": 300}, "no solution there; choose from 0, 400,"),
        ("year", "lp", {"capacity_mw": 400, "share": 0}, "give one of them"),
        ("year", "lp", {"period": 2030}, "it is no pathway"),
        ("year", "excel", {"capacity_mw": 400}, "--capacity has no effect"),
        ("pathway", "pypsa", {"capacity_mw": 400}, "one of 2030, 2040, 2045 with --period"),
        ("pathway", "mps", {"period": 2035}, "choose from 2030, 2040, 2045"),
    ],
)
def test_a_point_that_the_run_lacks_is_refused(case, format, options, message, solved, tmp_path):
    with pytest.raises(InputError, match=message):
        kitevalue.export(solved(case), format, tmp_path, **options)


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"pathway.foresight": "myopic"}, {}, "myopic pathway is one program after another"),
        ({}, {"technology": "kite"}, "no pathway with it at stated costs"),
        (
            {"pathway.changes.2040": {"technologies.battery.charge_capex_eur_per_kw": 50}},
            {},
            "'battery' changes its kind, its charger or its regions in 2040",
        ),
    ],
)
def test_a_pathway_that_no_network_can_hold_is_refused(changes, options, message, tmp_path):
    keys = {"pathway.periods": [2030, 2040], "pathway.end_year": 2050, "time.step_hours": 24}
    keys |= {"study.awe_shares": [0]} | changes
    results = kitevalue.run(write_scenario(tmp_path), overrides=keys, workers=1, progress=False)
    with pytest.raises(InputError, match=message):
        kitevalue.export(results, "pypsa", tmp_path / "new", **options)
    assert not (tmp_path / "new").exists()
