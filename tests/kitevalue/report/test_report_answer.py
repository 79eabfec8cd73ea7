"""The opening sentences stay true in odd runs, which are made here by changing saved results."""

import copy
from dataclasses import replace
from functools import reduce
from operator import getitem
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from examples import write_three_regions

import kitevalue
from kitevalue import bundled
from kitevalue.inputs.loading import load_inputs
from kitevalue.inputs.units import read_wing
from kitevalue.report.farm.page import farm_opening
from kitevalue.report.run.answer import run_opening
from kitevalue.report.run.page import msv_text
from kitevalue.studies.power_curves import unit_records

PRICED = {"technologies.kite.capex_eur_per_kw": 1200}
WEEK = {"time.end": "2012-01-08", "technologies.kite.farm": None}


@pytest.fixture(scope="module")
def saved():
    """Own profiles at shares of 0, 0.1 and 0.2, beside a turbine that costs 1.52 M€/MW."""
    return kitevalue.open_results(Path(__file__).parents[1] / "format_1/results")


def changed(results, keys=None, **variables):
    """Copy results, with other values of variables, and of the scenario's dotted `keys`."""
    dataset, manifest = results.dataset.copy(deep=True), copy.deepcopy(results.manifest)
    for name, values in variables.items():
        dataset[name] = dataset[name].copy(data=np.reshape(values, dataset[name].shape))
    for key, value in (keys or {}).items():
        *parents, last = key.split(".")
        reduce(getitem, parents, manifest["scenario"])[last] = value
    return replace(results, dataset=dataset, manifest=manifest)


def said(results, topic):
    return " ".join(run_opening(results).answers[topic])


@pytest.mark.parametrize(
    ("costs", "verdict"),
    [
        ([2, 1.9, 1.8], "up to a share of 20 %, the most that was solved."),
        ([2, 1.9, 1], "up to a share of 10 %, but must cost less at a share of 20 %."),
        ([1.5, 1, 1], "even for the first megawatts."),
        ([np.nan, 1, 1], "of 10 %, the lowest that was solved; at a lower one it may fare better."),
    ],
)
def test_against_a_turbine(saved, costs, verdict):
    text = said(changed(saved, break_even_cost_meur_per_mw=costs), "Against a turbine")
    assert text.startswith("Beside onshore wind (1.52 M€/MW on the same scale)")
    assert text.partition(" The first megawatt may")[0].endswith(verdict)
    ratio = costs[0] / saved.dataset["turbine_cost_meur_per_mw"].item()
    assert text.endswith(f"{ratio:.2f} times as much as onshore wind.") == np.isfinite(ratio)
    assert ("may cost more" in text) == (costs[0] == 2)


def test_without_a_turbine(saved):
    alone = changed(saved, turbine_cost_meur_per_mw=np.nan)
    assert "has no wind turbine" in said(alone, "Against a turbine")
    assert "onshore wind" not in run_opening(alone).verdict.sentences[0]


def test_a_negative_value_is_no_allowance(saved):
    costly = changed(saved, break_even_cost_meur_per_mw=[1, 0, -0.5], msv_meur_per_mw=[-1, 0, 1])
    assert "and nothing at a share of 20 % (at -0.50 M€/MW" in said(costly, "What it may cost")
    assert "thesis, is -1.00 M€/MW at a share of 0 %" in said(costly, "What it may cost")
    assert "does not fall" in said(costly, "What limits it")


def test_a_peak_between_the_ends_is_not_hidden(saved):
    text = said(changed(saved, msv_meur_per_mw=[1, 3, 1.2]), "What limits it")
    assert "first rises from 1.00 M€/MW, and is highest at a share of 10 %" in text
    assert "10 % to 20 % the MSV of airborne wind falls from 3.00 to 1.20" in text


@pytest.mark.slow
def test_only_regions_in_which_awe_may_be_built_set_the_bar_and_have_its_best_land(tmp_path):
    def run(**overrides):
        overrides = {"study.awe_shares": [0], **overrides}
        return kitevalue.run(write_three_regions(tmp_path), overrides=overrides, progress=False)

    costly = {"regions.north.technologies.turbine": {"capex_eur_per_kw": 3500}}
    closed = run(**costly, **{"regions.north.technologies.kite": {"max_build_mw": 0}})
    assert "north" not in said(closed, "Where it is worth most")
    assert closed.dataset["turbine_cost_meur_per_mw"].max() < 1.6
    assert "limit on building" in said(closed, "What limits it")
    southern = changed(closed, {"study.awe_region": "south"})
    assert "limit on building" not in said(southern, "What limits it")


def test_a_stated_capital_cost_is_set_against_capital_alone(saved):
    priced = changed(saved, break_even_allowed_capex_meur_per_mw=[1.3, 1.2, 1.1])
    assert not said(priced, "At its stated cost")
    priced = changed(priced, PRICED)
    assert "up to a share of 10 %, but not at a share of 20 %" in said(priced, "At its stated cost")
    priced = changed(priced, {"regions.NO.technologies": {"kite": {"capex_eur_per_kw": 9}}})
    assert not said(priced, "At its stated cost")


@pytest.mark.parametrize(("most", "gap"), [(0.5, "0.50 M€/MW or less"), (-1, "leaves nothing")])
def test_the_terminal_says_what_a_wing_that_costs_too_much_may_cost(saved, most, gap):
    priced = changed(saved, PRICED, break_even_allowed_capex_meur_per_mw=[most, -2, -3])
    verdict = said(priced, "At its stated cost")
    assert "does not compete" in verdict
    assert gap in verdict
    assert verdict in " ".join(msv_text(priced).split())


def test_a_repeated_year_is_not_called_the_weather_of_the_study(saved):
    assert "of weather from" in said(saved, "How sure this is")
    site = {"file": "2000.csv", "repeat": "yearly", "area_km2": 1}
    repeated = changed(saved, {"regions.NO.wind": {"sites": [site]}, "regions.NO.wind_classes": []})
    assert "of weather from" not in said(repeated, "How sure this is")
    assert "The year in 2000.csv is laid" in said(repeated, "How sure this is")


@pytest.mark.parametrize(
    ("keys", "storage_mw", "words"),
    [
        ({}, 1, {"even that out", "has a store", "no price"}),
        ({"band_share": 0.05, "eur_per_kw": 90}, 1, {"(5 % of its rating)", "has a store"}),
        ({"band_share": 0.05}, 0, {"(5 % of its rating)", "no store"}),
    ],
)
def test_a_farms_store_comes_with_its_aim_and_what_is_not_priced(keys, storage_mw, words):
    farm = kitevalue.open_farm(Path(__file__).parents[1] / "farm_format_1/results")
    farm.summary["farm"]["smoothing"] = keys
    farm.summary["smoothing"]["mistimed"]["storage_mw"] = storage_mw
    (text,) = farm_opening(farm).answers["Smoothing"]
    possible = ("even that out", "(5 % of its rating)", "has a store", "no store", "no price")
    assert {phrase for phrase in possible if phrase in text} == words


def test_what_is_displaced_and_which_shares_fail(saved):
    pv_mwh = saved.energy.query("technology == 'pv'")["energy_mwh"].to_numpy()
    lost = f"{round((pv_mwh[0] - pv_mwh[-1]) / 1e3, -1):,.0f} GWh a year: 100 % from solar PV"
    assert lost in said(saved, "What it displaces")
    failed = changed(saved, status=["ok", "infeasible", "land_limit"], max_share=0.15)
    assert "15 %, which rules out 20 %. No system meets the scenario's limits at 10 %" in said(
        failed, "What limits it"
    )


def test_own_profiles_are_neither_called_idealised_nor_set_beside_the_built_wing(saved):
    assert "cannot tell" in said(saved, "The wing")
    assert "M600" not in said(saved, "The wing")


@pytest.mark.slow
def test_a_wing_is_known_by_its_parameters_and_the_built_one_is_flown_in_the_same_wind(tmp_path):
    (tmp_path / "copy.yaml").write_text("format: 1\nbase: m600-as-built\n")
    (tmp_path / "curve.yaml").write_text(
        "format: 1\nkind: curve\nrated_power_kw: 10\noperating_height_m: 100\n"
        "curves: [{speeds_m_per_s: [0, 40], power_kw: [10, 10]}]\n"
    )
    designs = {
        f"technologies.{name}": {
            "kind": "awe",
            "wing": tmp_path / f"{name}.yaml",
            "life_years": 30,
            "density_mw_per_km2": 1,
        }
        for name in ("copy", "curve")
    }
    tables, facts = unit_records(load_inputs("denmark", WEEK | designs))
    origins = tables["power_curves"].groupby("technology")["origin"].first()
    assert origins[["kite", "copy", "curve"]].tolist() == ["idealised", "built", "curve"]
    assert "built_energy_ratio_per_mw" not in facts["copy"]
    assert facts["copy"]["makani_energy_ratio_per_mw"] < 1

    # The curve always gives its rating, so the airframe's ratio to it is a capacity factor.
    files = [site.file for site in load_inputs("denmark", WEEK).scenario.regions["DK"].wind.sites]
    week = pd.concat(pd.read_csv(bundled.SCENARIOS / file, nrows=168) for file in files)
    week.assign(time=pd.date_range("2012", periods=len(week), freq="h")).to_csv(
        tmp_path / "wind.csv", index=False
    )
    flown = kitevalue.power(
        "m600-as-built", wind=tmp_path / "wind.csv", solve_budget=0, workers=1, progress=False
    )
    factor = flown["power_kw"].mean() / 900
    assert facts["curve"]["built_energy_ratio_per_mw"] == pytest.approx(factor, rel=1e-3)


def test_every_solved_bundled_wing_has_an_orbit():
    wings, orbits = (bundled.DATA.glob(pattern) for pattern in ("wings/*.yaml", "orbits/*.csv"))
    assert {path.stem for path in wings if read_wing(path).is_solved} == {
        path.stem for path in orbits
    }
