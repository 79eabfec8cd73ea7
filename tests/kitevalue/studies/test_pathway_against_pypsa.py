"""Pathways and the policy studies, against the same scenarios built independently in PyPSA."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import kitevalue

pytest.importorskip("pypsa", reason="PyPSA comes with the `test` extra")
from pypsa_pathway import Myopic, Network, changed

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::FutureWarning")]

STEPS = 24
PERIODS = [2030, 2040, 2045]
AWE_MW = 400
COST, VALUE = 1e-6, 1e-3  # the relative tolerances
PLAIN, LAND, MYOPIC = "priced+slack", "priced+regions+land+connection+rate", "myopic"
LIMITS = "budget+growth+negative+existing"
CASES = [PLAIN, LAND, LIMITS]


def made_up_series(seed):
    random = np.random.default_rng(seed)
    phase = 2 * np.pi * np.arange(STEPS) / 8

    def weather():
        return np.convolve(random.normal(size=STEPS + 3), np.ones(4) / 2, "valid")

    common = weather()
    columns = {
        "load": 1000 - 200 * np.cos(phase) + random.uniform(-50, 50, STEPS),
        "sun": (-np.cos(phase)).clip(0).round(6) * random.uniform(0.2, 0.8, STEPS),
        "price": (70 - 20 * (common - common.mean()) + 15 * weather()).clip(
            random.uniform(5, 9, STEPS)
        ),
    }
    for k in range(3):
        speed = 7 + k / 2 + 2 * (common - common.mean()) + weather()
        columns[f"turbine {k}"] = ((speed - 3) / 9).clip(0.1, 1) ** 2
        columns[f"kite {k}"] = ((1.1 * speed + weather() - 3) / 9).clip(0.1, 1) ** 2
    return pd.DataFrame(columns, pd.date_range("2012", periods=STEPS, freq="3h"))


def wind_class(series, k, area_km2):
    profiles = {name: series[f"{name} {k}"] for name in ("turbine", "kite")}
    return {"area_km2": area_km2, "profiles": profiles}


def base(series):
    """Uneven periods, a fleet that retires, short and long lives, a market, and hydrogen."""
    technologies = {
        "turbine": {
            "kind": "turbine", "capex_eur_per_kw": 1400, "fom_eur_per_kw_year": 14,
            "vom_eur_per_mwh": 1.4, "life_years": 27, "density_mw_per_km2": 4,
            "density_factor": 0.1,
        },
        "kite": {
            "kind": "awe", "fom_eur_per_kw_year": 20, "vom_eur_per_mwh": 2, "life_years": 15,
            "density_mw_per_km2": 0.8,
        },
        "pv": {
            "kind": "solar", "capex_eur_per_kw": 600, "fom_eur_per_kw_year": 9,
            "vom_eur_per_mwh": 0.3, "life_years": 40,
        },
        "gas": {
            "kind": "thermal", "capex_eur_per_kw": 900, "fom_eur_per_kw_year": 25,
            "vom_eur_per_mwh": 4, "life_years": 30, "efficiency": 0.55, "fuel_eur_per_mwh": 25,
            "co2_t_per_mwh_fuel": 0.2,
        },
        "biogas": {
            "kind": "thermal", "capex_eur_per_kw": 470, "life_years": 12, "efficiency": 0.4,
            "fuel_eur_per_mwh": 80,
        },
        "battery": {
            "kind": "storage", "capex_eur_per_kw": 150, "capex_eur_per_kwh": 120, "life_years": 10,
            "energy_life_years": 20, "fom_eur_per_kw_year": 2, "fom_eur_per_kwh_year": 0.5,
            "charge_efficiency": 0.95, "discharge_efficiency": 0.92, "vom_eur_per_mwh": 0.5,
            "self_discharge_per_hour": 0.001,
        },
        "hydrogen": {
            "kind": "storage", "capex_eur_per_kwh": 8, "life_years": 30, "charge_efficiency": 0.68,
            "charge_capex_eur_per_kw": 700, "charge_fom_eur_per_kw_year": 14,
            "charge_life_years": 12,
        },
    }  # fmt: skip
    region = {
        "demand": series["load"],
        "solar": series["sun"],
        "wind_classes": [wind_class(series, 0, 9000), wind_class(series, 1, 5000)],
        "markets": {
            "GB": {"import_mw": 200, "export_mw": 150, "loss_share": 0.03, "price": series["price"]}
        },
        "other_demands": {"industry": {"store": "hydrogen", "annual_mwh": 5e5}},
        "technologies": {
            "gas": {"fleet": [{"mw": 400, "retires": 2040}, {"mw": 200, "retires": 2046}]},
            "turbine": {"fleet": [{"mw": 300, "retires": 2041}]},
            "battery": {"fleet": [{"mw": 30, "mwh": 60, "built": 2035, "retires": 2045}]},
        },
    }
    changes = {
        2040: {
            "policy.co2_cap_t": 4e5,
            "technologies.pv.capex_eur_per_kw": 380,
            "technologies.gas.fuel_eur_per_mwh": 32,
            "technologies.gas.fom_eur_per_kw_year": 30,
            "technologies.kite.life_years": 25,
            "regions.A.demand": 1.2 * series["load"],
            "regions.A.other_demands.industry.annual_mwh": 1.5e6,
        },
        2045: {
            "policy.co2_cap_t": 1e5,
            "technologies.gas.efficiency": 0.6,
            "technologies.turbine.capex_eur_per_kw": 1200,
            "technologies.battery.capex_eur_per_kwh": 70,
            "technologies.hydrogen.charge_capex_eur_per_kw": 400,
            "regions.A.markets.GB.price_scale": 1.2,
        },
    }
    return {
        "format": 1,
        "finance": {"interest_rate": 0.05},
        "policy": {"co2_cap_t": 1.2e6},
        "pathway": {"periods": PERIODS, "end_year": 2055, "changes": changes},
        "technologies": technologies,
        "regions": {"A": region},
        "study": {"awe_capacities_mw": [0, AWE_MW]},
    }


def features(series):
    """By name, the changes that switch each on. They can be merged."""
    return {
        "budget": {"pathway.co2_budget_t": 9e6, "policy.co2_price_eur_per_t": 15}
        | {"regions.A.markets.GB.co2_t_per_mwh": 0.05},
        "growth": {
            "technologies.pv.max_growth_mw": 200,
            "technologies.pv.max_relative_growth": 0.5,
            "technologies.battery.max_growth_mw": 40,
        },
        "regions": {
            "regions.B": {
                "demand": 0.5 * series["load"].shift(2).bfill(),
                "wind_classes": [wind_class(series, 2, 6000)],
                "technologies": {"hydrogen": None},
            },
            "links.AB": {
                "regions": ["A", "B"], "existing_mw": 50, "capex_eur_per_kw": 300, "life_years": 14,
                "fom_eur_per_kw_year": 3, "loss_share": 0.02, "vom_eur_per_mwh": 0.1,
            },
        },
        "existing": {"regions.A.technologies.kite": {"fleet": [{"mw": 250, "retires": 2045}]}},
        "land": {
            "regions.A.wind_classes.0.area_km2": 1500,
            "regions.A.wind_classes.1.area_km2": 1000,
            "regions.A.shared_land_share": 0.1,
        },
        "connection": {
            "regions.A.wind_classes.0.connection_eur_per_kw": 100,
            "regions.A.wind_classes.1.connection_eur_per_kw": 250,
        },
        "rate": {"technologies.kite.interest_rate": 0.09}
        | {"technologies.kite.capex_eur_per_kw": 900},
        "negative": {"regions.A.markets.GB.price": series["price"] - 60}
        | {"regions.A.markets.GB.import_mw": 1500},
        "myopic": {"pathway.foresight": "myopic"},
        "unaged": {"regions.A.technologies": {"gas": {"existing_mw": 400}}},
        "year": {"pathway": None},
        "single": {"pathway": {"periods": [2030], "end_year": 2037}},
        "priced": {"technologies.kite.capex_eur_per_kw": 1500}
        | {"study.support": {"capacity_mw": AWE_MW, "contract_years": 12}},
        "slack": {"study.near_optimal": {"slack": [0.002]}},
    }  # fmt: skip


@cache
def scenario(case):
    series = made_up_series(seed=0)
    keys = base(series)
    for name in case.split("+"):
        keys = changed(keys, features(series)[name])
    return keys


def run(keys):
    return kitevalue.run(keys, workers=1, progress=False)


@cache
def ours(case):
    return run(scenario(case))


@cache
def theirs(case):
    return (Myopic if "myopic" in case else Network)(scenario(case))


def assert_close(found, expected, tolerance):
    assert list(found) == pytest.approx(list(expected), rel=tolerance, abs=1e-6)


@pytest.mark.parametrize("case", CASES)
def test_each_period_has_the_same_cost_and_carbon(case):
    table, optimum = ours(case).pathway, theirs(case).solve({})
    assert_close([table.present_cost_eur.sum()], [optimum.total_cost_eur], COST)
    for column in ("annual_cost_eur", "co2_t", "co2_price_eur_per_t"):
        assert_close(table[column], [getattr(optimum, column)(p) for p in PERIODS], COST)


@pytest.mark.parametrize("case", CASES)
def test_each_vintage_has_the_same_value(case):
    expected = [theirs(case).break_even(vintage, mw) for vintage in PERIODS for mw in (0, AWE_MW)]
    assert_close(ours(case).vintage_values.break_even_meur_per_mw, expected, VALUE)


def test_the_budget_and_the_limit_on_growth_bind():
    results = ours(LIMITS)
    assert results.pathway.years @ results.pathway.co2_t == pytest.approx(9e6)
    pv = results.pathway_plant.query("technology == 'pv'")
    assert pv.built_mw.iloc[1] == pytest.approx(200 + 0.5 * pv.capacity_mw.iloc[0])


def test_myopic_periods_have_the_same_costs_and_values():
    optima = theirs(MYOPIC).solve({})
    costs = [optima[period].annual_cost_eur(period) for period in PERIODS]
    assert_close(ours(MYOPIC).pathway.annual_cost_eur, costs, COST)
    values = [theirs(MYOPIC).break_even(vintage, mw) for vintage in PERIODS for mw in (0, AWE_MW)]
    at_first_prices, over_life = np.transpose(values)
    assert_close(ours(MYOPIC).vintage_values.at_first_prices_meur_per_mw, at_first_prices, VALUE)
    assert_close(ours(MYOPIC).vintage_values.break_even_meur_per_mw, over_life, VALUE)


def test_one_period_alone_gives_the_result_of_one_year():
    year, period = ours("unaged+year").break_even, ours("unaged+single").break_even
    for column in ("system_cost_eur", "break_even_meur_per_mw", "allowed_capex_meur_per_mw"):
        assert_close(period[column], year[column], COST)
    assert_close(year.system_cost_eur[:1], [theirs("unaged+year").solve({}).total_cost_eur], COST)


@pytest.mark.parametrize("case", [PLAIN, LAND])
def test_the_deployment_path_is_the_same(case):
    path, optimum = ours(case).deployment_path, theirs(case).solve()
    assert path.built_mw.sum() > 0
    assert_close(path.built_mw, [optimum.built_awe_mw(period) for period in PERIODS], VALUE)
    assert_close(path.annual_cost_eur, [optimum.annual_cost_eur(p) for p in PERIODS], COST)


def test_near_optimal_bounds_are_the_same():
    table = ours(PLAIN).near_optimal
    assert table.least_mw.max() > 0
    expected = [theirs(PLAIN).near_optimal(0.002, period, ["A"]) for period in PERIODS]
    assert_close([*table.least_mw, *table.most_mw], np.ravel(expected, "F"), VALUE)


@pytest.mark.parametrize("vintage", PERIODS)
@pytest.mark.parametrize("case", [PLAIN, LAND])
def test_awe_is_built_just_under_its_break_even_cost_and_not_just_over(case, vintage):
    """That cost is all that AWE may cost, so it then pays no O&M."""
    values = ours(case).vintage_values.set_index(["period", "awe_capacity_mw"])
    cost_eur_per_kw = 1e3 * values.break_even_meur_per_mw[vintage, AWE_MW]
    under, over = (
        theirs(case).built_at_cost_mw(vintage, factor * cost_eur_per_kw)
        for factor in (1 - VALUE, 1 + VALUE)
    )
    assert over <= AWE_MW <= under


@pytest.mark.parametrize("factor", [1 - VALUE, 1 + VALUE])
def test_our_own_deployment_path_agrees_with_the_break_even_cost(factor):
    """AWE has a cost in 2040 alone, so it is built in no other period."""
    values = ours(PLAIN).vintage_values.set_index(["period", "awe_capacity_mw"])
    kite = {"capex_eur_per_kw": factor * 1e3 * values.break_even_meur_per_mw[2040, AWE_MW]}
    keys = changed(base(made_up_series(seed=0)), {"study.awe_capacities_mw": [0]})
    keys["technologies"]["kite"] |= {"fom_eur_per_kw_year": 0, "vom_eur_per_mwh": 0}
    keys["pathway"]["changes"][2040]["technologies.kite"] = kite
    keys["pathway"]["changes"][2045]["technologies.kite.capex_eur_per_kw"] = 0
    before, built_mw, after = run(keys).deployment_path.built_mw
    assert before == after == 0
    assert built_mw >= AWE_MW if factor < 1 else built_mw <= AWE_MW


@pytest.mark.parametrize("case", [PLAIN, LAND])
def test_at_the_strike_price_the_present_value_is_zero(case):
    """The 15 years of the first vintage are all modelled, and 3 of them follow the contract."""
    network, support = theirs(case), ours(case).support.iloc[0]
    optimum, kite = network.solve({2030: AWE_MW}, free=True), network.all.awe_plant(2030)
    new = {
        name: part for name, part in network.parts.items()
        if part.group[1] == "kite" and part.vintage == 2030
    }  # fmt: skip
    discount = (1 + kite.get("interest_rate", 0.05)) ** -np.arange(1, 16)
    costs = discount.sum() * sum(
        optimum.sizes[name] * part.keys["capital_cost"] for name, part in new.items()
    )
    income = 0
    for age, factor in enumerate(discount):
        period = 2030 if age < 10 else 2040
        for name, part in new.items():
            mwh = network.hours * optimum.values[network.flow[name][network.steps(period)]]
            prices = optimum.prices(period, part.group[0])
            paid = support.strike_price_eur_per_mwh if age < 12 else prices
            income += factor * np.sum(mwh * (paid - kite["vom_eur_per_mwh"]))
    assert_close([income], [costs], COST)
