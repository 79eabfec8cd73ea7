"""Pathways and the policy studies from a scenario file: their tables, and what is refused."""

import pandas as pd
import pytest
from examples import SCENARIO, write_scenario

import kitevalue
from kitevalue import InputError, SolveError
from kitevalue.results.run_files import TABLES

PATHWAY = """\
pathway:
  periods: [2030, 2040, 2045]
  end_year: 2055
  changes:
    2040: {technologies.pv.capex_eur_per_kw: 200, technologies.battery: null}
    2045:
      regions.NO.markets.GB: {import_mw: 300, export_mw: 300, price: 60}
"""
PRICED = {"technologies.kite.capex_eur_per_kw": 2500, "study.awe_capacities_mw": [0, 400]}
LEARNING = {"rate": 0.2, "installed_mw": 10, "added_mw_per_year": 15, "parity_by": 2050}


@pytest.fixture
def path(tmp_path):
    return write_scenario(tmp_path, SCENARIO + PATHWAY)


def run(path, out=None, **overrides):
    overrides = {"time.step_hours": 12} | overrides
    return kitevalue.run(path, out, overrides=overrides, workers=1, progress=False)


def test_a_pathway_opens_again_with_a_period_in_every_table(path):
    results = run(path, path.parent / "out", **PRICED)
    saved = kitevalue.open_results(results.folder)
    for name in (*TABLES, "vintage_values", "pathway", "markets", "deployment_path"):
        assert "period" in pd.read_csv(results.folder / f"{name}.csv"), name
        pd.testing.assert_frame_equal(getattr(saved, name), getattr(results, name))
    built = saved.capacity.groupby("period")["technology"].unique()
    assert ["battery" in names for names in built] == [True, False, False]
    assert set(saved.markets["period"]) == {2045}
    assert saved.in_period(2040).scenario.technologies["pv"].capex_eur_per_kw == 200
    without = saved.msv.query("awe_capacity_mw == 0")["system_cost_eur"].tolist()
    assert without == pytest.approx(saved.pathway["annual_cost_eur"].tolist())
    earned = saved.vintage_earnings.eval("part = weight * value_eur_per_mw_year")
    sums = earned.groupby(["period", "awe_capacity_mw"])["part"].sum()
    assert sums.tolist() == pytest.approx(saved.vintage_values["annual_value_eur_per_mw"].tolist())
    assert any("extrapolated as the mean" in text for text in saved.manifest["assumptions"])
    for name, variable in saved.dataset.data_vars.items():
        assert variable.attrs.get("long_name"), f"add {name} to kitevalue/results/variables.csv"


def test_the_stated_variable_upkeep_of_a_vintage_is_its_mean_over_the_life(path):
    vom = "technologies.kite.vom_eur_per_mwh"
    results = run(path, **PRICED, **{vom: 6, f"pathway.changes.2040.{vom}": 2})
    early, *later = results.pathway["discount_weight"]
    stated = results.msv.groupby("period")["stated_vom_eur_per_mwh"].first()
    assert stated.tolist() == pytest.approx(
        [(6 * early + 2 * sum(later)) / (early + sum(later)), 2, 2]
    )


def test_a_pathway_without_awe_has_its_costs(path):
    results = run(path, path.parent / "out", **{"technologies.kite": None})
    assert results.msv["system_cost_eur"].tolist() == results.pathway["annual_cost_eur"].tolist()


def test_capacities_give_the_points_of_the_break_even_curve(tmp_path):
    path = write_scenario(tmp_path)
    curve = run(path).break_even
    results = run(path, **{"study.awe_capacities_mw": [*curve["awe_capacity_mw"], 1e6]})
    *held, beyond = results.msv.itertuples()
    assert [row.msv_meur_per_mw for row in held] == pytest.approx(
        curve["break_even_meur_per_mw"].tolist()
    )
    assert [row.share for row in held] == pytest.approx(curve["share"].tolist())
    assert (beyond.status, beyond.awe_capacity_mw) == ("land_limit", 1e6)
    assert "'kite' at 1000000 MW: the land holds 8,490 MW at most." in results.warnings
    assert "period" not in results.capacity


def test_a_cost_of_capital_changes_only_the_annuity(tmp_path):
    path = write_scenario(tmp_path)
    usual, risky = (
        run(path).break_even,
        run(path, **{"technologies.kite.interest_rate": 0.1}).break_even,
    )
    ratio = (1 - 1.1**-30) / 0.1 / ((1 - 1.05**-30) / 0.05)
    name = "break_even_meur_per_mw"
    assert risky[name].tolist() == pytest.approx((ratio * usual[name]).tolist())


def test_floating_plant_stands_only_in_deep_water(tmp_path):
    floating = {"base": "technology-data-2050", "entry": "floating", "min_build_mw": 5}
    classes = [
        {"area_km2": 100, "placement": placement}
        | {"profiles": {name: {"file": "series.csv", "column": "awe1"}}}
        for name, placement in (("turbine", "onshore"), ("fixed", "offshore"), ("raft", "floating"))
    ]
    keys = {"technologies.raft": floating, "technologies.fixed": floating | {"entry": "offshore"}}
    keys |= {"regions.NO.wind_classes": classes, "technologies.kite": None}
    built_mw = run(write_scenario(tmp_path), **keys).dataset["wind_capacity_mw"].squeeze()
    assert (built_mw.loc[["fixed", "raft"]] > 0).data.tolist() == [[0, 1, 0], [0, 0, 1]]


@pytest.mark.slow
def test_the_tornado_and_monte_carlo_vary_support_and_learning(path):
    keys = PRICED | {"study.support": {"capacity_mw": 400}, "study.learning": LEARNING}
    ends = {"technologies.kite.capex_eur_per_kw": [2000, 3000], "study.learning.rate": [0.1, 0.7]}
    drawn = {"study.support.contract_years": {"uniform": [10, 30]}}
    point = {"capacity_mw": 400, "period": 2040}
    studies = {"study.tornado": point | {"inputs": ends}}
    studies["study.monte_carlo"] = point | {"inputs": drawn, "draws": 3}
    results = run(path, path.parent / "out", **keys, **studies)
    costly = run(path, **keys | {"technologies.kite.capex_eur_per_kw": 3000})
    fast = run(path, **keys | {"study.learning.rate": 0.7})
    tornado, strike = results.tornado.set_index("input"), "strike_price_eur_per_mwh"
    expected = costly.in_period(2040).support[strike].item()
    assert tornado[f"high_{strike}"]["technologies.kite.capex_eur_per_kw"] == pytest.approx(
        expected
    )
    for name in ("parity_year", "support_eur"):
        assert tornado[f"high_{name}"]["study.learning.rate"] == pytest.approx(
            fast.learning[name].item()
        )
    assert results.monte_carlo[strike].nunique() == 3
    assert results.probability[f"median_{strike}"].item() == results.monte_carlo[strike].median()


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"pathway.periods": [2040, 2030, 2045]}, r"out of order; .* like \[2030, 2040, 2045\]"),
        ({"pathway.end_year": 2045}, "leaves the period 2045 no years"),
        ({"pathway.changes.2041.title": "x"}, "no period begins in 2041; .* from 2030, 2040, 2045"),
        (
            {"pathway.changes.2040.polcy.co2_cap_t": 1},
            "no key of a .* mean 'policy'",
        ),
        (
            {"pathway.changes.2045.policy.co2_cap": 1},
            r"line 2\d, pathway.changes.2045: policy.co2_cap: unknown key; .* 'co2_cap_t'",
        ),
        ({"pathway.changes.2030.technologies.pvv.life_years": 1}, r"2030: .*did you mean 'pv'"),
        (
            {"pathway.changes.2040.regions.N0.co2_cap_t": 1},
            r"changes.2040: there is no region 'N0'; choose from NO",
        ),
        (
            {
                "regions.NO.markets.DE": {"price": 50},
                "pathway.changes.2040": {"regions.NO.markets.DK": None},
            },
            r"changes.2040: regions.NO.markets.DK: there is no such entry to drop; .*markets.DE",
        ),
        ({"regions.NO.other_demands.cars": None}, "no such entry to drop; the scenario has none"),
        ({"pathway.changes.2040.time.step_hours": 6}, "must be the same in all periods"),
        ({"pathway.changes.2040.technologies.kite": None}, "'kite' must be there in all periods"),
        ({"pathway.foresight": "myopic", "pathway.co2_budget_t": 1}, "myopic planner cannot"),
        (
            {"regions.NO.other_demands.cars": {"store": "battery", "annual_mwh": 1}},
            "in 2040, NO has no technology 'battery' of the kind storage",
        ),
        ({"regions.NO.other_demands.cars": {"store": "batery", "annual_mwh": 1}}, "mean 'battery'"),
        ({"regions.NO.other_demands.cars": {"store": "battery"}}, "give its annual_mwh"),
        ({"technologies.battery.charge_efficiency": 3}, "electricity from nothing"),
        ({"technologies.kite.min_build_mw": 5}, "use a `fleet`"),
        ({"study.tornado": {"period": 2050}}, "no such period; choose from 2030, 2040, 2045"),
        ({"study.support": {"capacity_mw": 5}}, "needs the cost of 'kite'"),
        (
            PRICED | {"study.support": {"capacity_mw": 5, "contract_years": 31}},
            "lasts only 30 years",
        ),
        (PRICED | {"study.learning": LEARNING | {"parity_by": 2070}}, "runs from 2030 to 2055"),
        (PRICED | {"study.learning": LEARNING, "study.awe_capacities_mw": [5, 9]}, "run from 0"),
        (PRICED | {"study.learning": LEARNING, "pathway": None}, "start_year"),
        (PRICED | {"study.near_optimal": {}, "pathway.foresight": "myopic"}, "perfect foresight"),
        (PRICED | {"study.awe_shares": [0]}, "takes the place of awe_shares"),
        ({"study.variants.x": {"study.support.capacity_mw": 1}}, "of a study that is off"),
    ],
)
def test_bad_input_is_refused_before_any_solve(path, overrides, message):
    with pytest.raises(InputError, match=message):
        kitevalue.check(path, overrides=overrides)


def test_a_market_without_a_limit_is_warned_of_and_named_if_it_pays_without_end(path):
    market = {"regions.NO.markets.DE": {"price": 500, "import_mw": 0}}
    assert any(
        "has no export_mw" in text for text in kitevalue.check(path, overrides=market).warnings
    )
    with pytest.raises(SolveError, match=r"limit it with regions\.NO\.markets\.DE\.export_mw$"):
        run(path, **market)


def test_check_gives_the_other_demands_of_each_period(path):
    changes = {
        "pathway.changes.2040": {"regions.NO.other_demands.cars.annual_mwh": 3e5},
        "regions.NO.other_demands.cars": {"store": "battery", "annual_mwh": 2e5},
    }
    lines = kitevalue.check(path, overrides=changes).summary
    first, second, _ = (line for line in lines if line.startswith("period"))
    assert "cars 0.2 TWh" in first
    assert "cars 0.3 TWh" in second


def test_a_scaled_demand_is_stated_only_for_the_periods_that_scale_it(path):
    changes = {"pathway.changes.2045.regions.NO.demand.annual_mwh": 9e6, "technologies.kite": None}
    (note,) = (text for text in run(path, **changes).manifest["assumptions"] if "scaled" in text)
    assert note.endswith("is scaled to 9 TWh a year in 2045.")


def test_an_override_that_a_period_replaces_is_warned_of(path):
    warnings = kitevalue.check(path, overrides={"technologies.pv.capex_eur_per_kw": 500}).warnings
    assert any("set pathway.changes.2040.technologies.pv.capex" in text for text in warnings)


@pytest.mark.slow
def test_the_bundled_pathway_retires_its_fleet_and_follows_its_cost_sets(store):
    week = {"time.start": "2012-04-02", "time.end": "2012-04-09", "surrogate.solve_budget": 0}
    results = run("denmark-pathway", **week)
    plant = results.pathway_plant.query("case == 'without AWE' and technology == 'biomass'")
    assert plant["capacity_mw"].tolist() == pytest.approx([1686, 1468, 139])
    costs = results.deployment_path.query("technology == 'soft_kite'")["capex_eur_per_kw"]
    assert costs.tolist() == [1649, 1129, 609]
