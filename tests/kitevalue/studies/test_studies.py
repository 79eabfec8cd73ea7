"""Each study against plain runs of the scenarios that it stands for."""

import numpy as np
import pandas as pd
import pytest
from examples import SCENARIO, write_scenario

import kitevalue
from kitevalue import InputError
from kitevalue.inputs.loading import load_inputs
from kitevalue.runtime.notes import Notes
from kitevalue.schema.study import Distribution, MonteCarlo
from kitevalue.studies import design_for_value
from kitevalue.studies.cases import varied
from kitevalue.studies.monte_carlo import draws

FUEL = "technologies.ccgt.fuel_eur_per_mwh"
SMALL = {"study.awe_shares": [0.1], "technologies.battery": None, "time.step_hours": 6}
WEEK = {"time.start": "2012-04-02", "time.end": "2012-04-09", "surrogate.solve_budget": 0}
WEEK |= {"technologies.kite.farm": None, "study.awe_shares": [0]}
PRESENT_VALUE = sum(1.05**-year for year in range(1, 31))


def run(scenario, out=None, workers=1, **overrides):
    return kitevalue.run(scenario, out, overrides=overrides, workers=workers, progress=False)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return write_scenario(tmp_path_factory.mktemp("studies"))


@pytest.fixture(scope="module")
def plain(path):
    """Runs by fuel price."""
    return {fuel: run(path, **SMALL, **{FUEL: fuel}) for fuel in (40, 78.81, 120)}


@pytest.fixture(scope="module")
def asked(path, plain):
    low, high = (plain[fuel].break_even["break_even_meur_per_mw"].item() for fuel in (40, 120))
    assert abs(high - low) > 0.01
    study = {
        "variants": {"=cheap": {FUEL: 40}, "no room": {"technologies.kite.density_factor": 1e-3}},
        "grid": {FUEL: [40, 120], "technologies.pv": [None]},
        "tornado": {"share": 0.1, "inputs": {FUEL: [40, 120], "interest_rate_scale": [1, 1]}},
        "monte_carlo": {
            "share": 0.1,
            "draws": 5,
            "cost_meur_per_mw": (low + high) / 2,
            "inputs": {FUEL: {"choice": [40, 120]}},
        },
    }
    changes = {f"study.{key}": value for key, value in study.items()}
    return run(path, path.parent / "out", workers=2, **SMALL, **changes)


@pytest.mark.slow
def test_a_variant_is_the_run_with_its_changes(asked, plain):
    cheap, crowded = (row for _, row in asked.variants.iterrows())
    assert cheap["msv_meur_per_mw"] == pytest.approx(plain[40].msv["msv_meur_per_mw"].item())
    assert cheap["break_even_meur_per_mw"] == pytest.approx(
        plain[40].break_even["break_even_meur_per_mw"].item()
    )
    assert (crowded["status"], np.isnan(crowded["msv_meur_per_mw"])) == ("land_limit", True)
    assert any("variant 'no room'" in text and "the land holds" in text for text in asked.warnings)


@pytest.mark.slow
def test_a_grid_has_a_column_for_each_key(asked, path):
    assert asked.grid[[FUEL, "technologies.pv"]].to_numpy().tolist() == [
        [40, "null"],
        [120, "null"],
    ]
    dark = run(path, **SMALL, **{FUEL: 120, "technologies.pv": None})
    assert asked.grid["system_cost_eur"][1] == pytest.approx(dark.msv["system_cost_eur"].item())


@pytest.mark.slow
def test_the_tornado_puts_the_widest_swing_first(asked, plain):
    fuel, idle = (row for _, row in asked.tornado.iterrows())
    assert (fuel["input"], idle["swing_meur_per_mw"]) == (FUEL, 0)
    for end, price in {"low": 40, "base": 78.81, "high": 120}.items():
        expected = plain[price].msv["msv_meur_per_mw"].item()
        assert fuel[f"{end}_msv_meur_per_mw"] == pytest.approx(expected)


@pytest.mark.slow
def test_the_probability_is_the_part_of_the_draws_that_compete(asked, plain):
    value = {
        fuel: results.break_even["break_even_meur_per_mw"].item() for fuel, results in plain.items()
    }
    drawn, (summary,) = asked.monte_carlo[FUEL], asked.probability.to_dict("records")
    assert drawn.nunique() == 2
    assert asked.monte_carlo["break_even_meur_per_mw"].tolist() == pytest.approx(
        drawn.map(value).tolist()
    )
    part, z = (drawn.map(value) >= summary["cost_meur_per_mw"]).mean(), 1.959964
    middle, half = part + z**2 / 10, z * np.sqrt(part * (1 - part) / 5 + z**2 / 100)
    wilson = np.array([middle - half, middle + half]) / (1 + z**2 / 5)
    assert summary["probability"] == part
    assert [summary["probability_from"], summary["probability_to"]] == pytest.approx(wilson)


@pytest.mark.slow
def test_study_tables_open_again_and_leave_with_their_study(asked, path):
    reopened = kitevalue.open_results(asked.folder)
    assert list(reopened.studies) == [
        "ladder",
        "variants",
        "grid",
        "tornado",
        "monte_carlo",
        "probability",
    ]
    for name, table in asked.studies.items():
        pd.testing.assert_frame_equal(getattr(reopened, name), table, check_dtype=False)
    assert pd.read_csv(asked.folder / "variants.csv")["variant"][0] == "'=cheap"
    assert run(path, asked.folder, **SMALL).tornado.empty
    assert not (asked.folder / "tornado.csv").exists()


@pytest.mark.parametrize(
    ("keys", "mean", "deviation"),
    [
        ({"uniform": (1, 3)}, 2, 3**-0.5),
        ({"triangular": (0, 1, 5)}, 2, (21 / 18) ** 0.5),
        ({"normal": (5, 2)}, 5, 2),
        ({"lognormal": (2, 0.3)}, 2 * np.exp(0.045), 2 * (np.exp(0.18) - np.exp(0.09)) ** 0.5),
        ({"choice": (0, 0, 3)}, 1, 2**0.5),
    ],
)
def test_draws_follow_their_distribution_and_their_seed(keys, mean, deviation):
    def drawn(key="a", **settings):
        return draws(Distribution(**keys), MonteCarlo(cost_meur_per_mw=1, **settings), key)

    many = drawn(draws=10_000)
    assert (np.mean(many), np.std(many)) == pytest.approx((mean, deviation), rel=0.04)
    assert drawn() == many[:50]
    assert drawn(seed=1) != drawn() != drawn("b")


@pytest.mark.slow
def test_the_main_inputs_scale_what_they_name():
    base = load_inputs("denmark", WEEK | {"regions.DK.technologies.ocgt.fuel_eur_per_mwh": 100})
    names = ("biogas_price", "nuclear_capex", "turbine_capex", "awe_density", "interest_rate")
    scenario = varied(base, {f"{name}_scale": 2 for name in names}, [], "a case").scenario
    plants = scenario.plants_in("DK")
    fuels = {name: plants[name].fuel_eur_per_mwh for name in ("ccgt", "ocgt", "ccs", "nuclear")}
    assert fuels == pytest.approx(
        {"ccgt": 157.62, "ocgt": 200, "ccs": 0.9 * 22.76 + 0.1 * 157.62, "nuclear": 2.8}
    )
    assert [plants[name].capex_eur_per_kw for name in ("nuclear", "turbine", "pv")] == [
        8248, 2580, 418,
    ]  # fmt: skip
    assert (plants["kite"].density_mw_per_km2, scenario.finance.interest_rate) == (1.2, 0.1)
    assert base.scenario.plants_in("DK")["ocgt"].fuel_eur_per_mwh == 100


def test_a_nested_variant_changes_only_the_keys_that_it_names(path):
    changes = {"policy": {"co2_price_eur_per_t": 10}}
    policy = varied(load_inputs(path, {}), changes, [], "a case").scenario.policy
    assert (policy.co2_cap_t, policy.co2_price_eur_per_t) == (0, 10)


def test_a_study_with_nothing_after_its_colon_is_flagged(tmp_path):
    text = SCENARIO.split("study:")[0] + "study:\n  tornado:  # on?\n  cost_gap: null\n"
    warnings = kitevalue.check(write_scenario(tmp_path, text)).warnings
    assert [text.split()[0] for text in warnings if "has no value" in text] == ["study.tornado"]


@pytest.mark.slow
def test_a_tornado_does_not_swap_the_farm_for_an_assumed_density():
    inputs = {"technologies.kite.density_mw_per_km2": [0.5, 0.7]}
    with pytest.raises(InputError, match="vary awe_density_scale"):
        kitevalue.check("denmark", overrides={"study.tornado": {"inputs": inputs}})


def test_a_main_input_that_the_scenario_lacks_is_named(path):
    checked = kitevalue.check(path, overrides={"study.tornado": {}})
    assert "tornado: 7 cases" in checked.summary
    assert sum("leave out" in warning for warning in checked.warnings) == 2


@pytest.mark.slow
def test_deployment_lands_on_the_break_even_curve_and_its_sums_close(path):
    shares = {"study.awe_shares": [0, 0.2, 0.4], "time.step_hours": 6}
    curve = run(path, **shares).break_even
    first, second, third = curve["break_even_meur_per_mw"]
    cost = (second + third) / 2
    upkeep = {"technologies.kite.fom_eur_per_kw_year": 20, "technologies.kite.vom_eur_per_mwh": 0}
    costs = {
        "costs_meur_per_mw": [cost, 1.01 * first],
        "capex_eur_per_kw": [1e3 * cost - 20 * PRESENT_VALUE],
    }
    results = run(path, **shares, **upkeep, **{"study.deployment": costs})
    built, none, as_capital = (row for _, row in results.deployment.iterrows())
    assert curve["awe_capacity_mw"][1] < built["awe_capacity_mw"] < curve["awe_capacity_mw"][2]
    assert (none["awe_capacity_mw"], none["saving_eur"]) == pytest.approx((0, 0), abs=1e-2)
    assert as_capital["system_cost_eur"] == pytest.approx(built["system_cost_eur"])
    assert built["saving_eur"] == pytest.approx(
        curve["system_cost_eur"][0] - built["system_cost_eur"]
    )
    changes = results.displacement.query("cost_meur_per_mw == @cost").set_index("technology")
    assert changes["capacity_change_mw"]["kite"] == pytest.approx(built["awe_capacity_mw"])
    assert changes["energy_change_mwh"].drop("kite").sum() < 0


@pytest.mark.slow
def test_the_cost_gap_spreads_the_farms_bill_over_the_systems_hours(tmp_path):
    (tmp_path / "farm.yaml").write_text(
        "format: 1\nunit: costa-kite\nsite: {rectangle_m: [500, 500], overflight: allowed}\n"
        "wind: {rose: {weibull_scale_m_per_s: 8, weibull_shape: 2}}\n"
        "cost: {model: own, unit_eur: 6000, unit_eur_per_year: 100, life_years: 30,"
        " interest_rate: 0.1}\n"
    )
    scenario = write_scenario(tmp_path, SCENARIO.replace("wing: drag-666kw", "farm: farm.yaml"))
    changes = SMALL | {"study.awe_shares": [0], "study.cost_gap": {}, "study.share_step": 0.01}
    results = run(scenario, **changes)
    farm, (gap,) = results.farms["kite"].summary, results.cost_gap.to_dict("records")
    eur_per_mw = (6000 + 100 * PRESENT_VALUE) * farm["units"] / farm["rated_power_mw"]
    hours = results.indicators.query("technology == 'kite'")["full_load_hours"].item()
    assert gap["farm_lcoe_eur_per_mwh"] == farm["cost"]["lcoe_eur_per_mwh"]
    assert gap["gap_eur_per_mwh"] == pytest.approx(
        eur_per_mw / PRESENT_VALUE / hours - results.msv["allowed_lcoe_eur_per_mwh"].item()
    )
    assert gap["gap_meur_per_mw"] == pytest.approx(
        eur_per_mw / 1e6 - results.break_even["break_even_meur_per_mw"].item()
    )


@pytest.mark.slow
def test_the_value_of_a_square_metre_of_wing():
    results = run("denmark", **WEEK, **{"study.design_for_value": {"rated_power_kw": [666]}})
    expected = 1e6 * results.msv["msv_meur_per_mw"].item() * 0.666 / 36
    assert results.design_for_value["msv_eur_per_m2"].item() == pytest.approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize("wing", ["drag-666kw", "soft-100m2"])
def test_another_rating_keeps_the_wing_and_the_units_on_a_square_kilometre(wing):
    study = {"technologies.kite.wing": wing, "study.design_for_value": {"rated_power_kw": [50]}}
    base = load_inputs("denmark", WEEK | study)
    (case,) = design_for_value.STUDY.plan(base, Notes())
    old, new = base.wings["kite"], case.inputs.wings["kite"]
    assert (new.rated_power_kw, new.area_m2) == (50, old.area_m2)
    density = case.inputs.scenario.technologies["kite"].density_mw_per_km2
    assert density / 50 == pytest.approx(0.6 / old.rated_power_kw)
    if wing == "soft-100m2":
        assert new.machine_power_kw / 50 == pytest.approx(old.machine_power_kw / old.rated_power_kw)


@pytest.mark.parametrize(
    ("study", "message"),
    [
        (
            {"variants": {"a": {"technologies.ccgt.fuel": 1}}},
            "variant 'a' .*mean 'fuel_eur_per_mwh'",
        ),
        ({"grid": {"biogas_price": [1]}}, "did you mean 'biogas_price_scale'"),
        ({"grid": {"study.tornado": [{}]}}, "a study within a study"),
        ({"grid": {"nuclear_capex_scale": [2]}}, "no plant has `fuel_type: nuclear`"),
        ({"grid": {FUEL: list(range(101)), "title": list(range(100))}}, "10,100 cases"),
        ({"tornado": {"inputs": {"awe_density_scale": [0, 1]}}}, "keep it above 0"),
        ({"monte_carlo": {}}, "state AWE's cost"),
        (
            {"monte_carlo": {"cost_meur_per_mw": 1, "inputs": {FUEL: {"normal": [1, 50]}}}},
            r"draw \d+ cannot be run: .*greater than or equal to 0",
        ),
        ({"monte_carlo": {"cost_meur_per_mw": 1, "inputs": {FUEL: {"uniform": [2, 1]}}}}, "range"),
        ({"deployment": {"costs_meur_per_mw": [1200]}}, "less than or equal to 100"),
        ({"cost_gap": {}}, "'kite' has no bottom-up cost"),
        ({"design_for_value": {"rated_power_kw": [500]}}, "would not follow the rating"),
        ({"awe_designs": "competing"}, "give capex_eur_per_kw"),
    ],
)
def test_a_bad_study_is_refused_before_any_solve(path, study, message):
    with pytest.raises(InputError, match=message):
        kitevalue.check(path, overrides={f"study.{key}": value for key, value in study.items()})
