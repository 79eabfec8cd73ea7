"""Pathways that can be solved on paper."""

from dataclasses import replace

import numpy as np
import pytest
from examples import one_region, random_system, series

from system_model.conflicts import InfeasibleError
from system_model.inputs import Market
from system_model.parameters import Asked
from system_model.pathway import Pathway
from system_model.planning import solve_pathway
from system_model.program import build_program
from system_model.solvers.choice import Solver
from system_model.solvers.matrix import SolverError, UnboundedError
from system_model.technologies import Storage, Thermal, Wind
from system_model.valuation.curves import both_curves
from system_model.valuation.points import Point, silent
from system_model.valuation.sweep import AweSweep
from system_model.valuation.vintage import Subject

HOURS = 8760
either_foresight = pytest.mark.parametrize("is_myopic", [False, True])


def plant(capex=0, fuel=0, life=20, **keys):
    return Thermal(capex_eur_per_kw=capex, fuel_eur_per_mwh=fuel, life_years=life, **keys)


def pathway(plants, end_year, rate=0.0, demands_mw=None, **keys):
    """`plants` has the technologies of each period. Demand is flat, and the wind at one half."""
    periods = {}
    for year, technologies in plants.items():
        wind = (
            {"wind": {"kite": [[0.5, 0.5]]}, "area_km2": [1000]} if "kite" in technologies else {}
        )
        data = series([(demands_mw or {}).get(year, 100)] * 2, **wind)
        periods[year] = one_region(data, technologies, rate)
    return Pathway(periods, end_year, **keys)


def each(results, name, **place):
    return [float(period[name].sel(place).sum()) for period in results.values()]


def test_the_weights_discount_each_year_of_a_period():
    path = pathway({year: {"gas": plant()} for year in (2030, 2032, 2033)}, 2035, rate=1.0)
    assert path.discount_weights == {2030: 1.5, 2032: 0.25, 2033: 0.1875}


@either_foresight
def test_a_build_keeps_its_own_costs_and_is_replaced_when_it_retires(is_myopic):
    plants = {
        2030: {"gas": plant(2000, fom_eur_per_kw_year=10, existing_mw=60)},
        2040: {"gas": plant(3000, fom_eur_per_kw_year=20)},
        2050: {"gas": plant(4000, fom_eur_per_kw_year=30)},
    }
    plants[2030]["gas"] = plants[2030]["gas"].model_copy(update={"max_growth_mw": 40})
    results = solve_pathway(pathway(plants, 2060, is_myopic=is_myopic))
    assert each(results, "built_mw") == pytest.approx([40, 60, 40], rel=1e-5)
    # A year of a MW costs 110,000 € if it is of 2030, 170,000 of 2040 and 230,000 of 2050.
    costs_eur = [40 * 110e3 + 60 * 10e3, 40 * 110e3 + 60 * 170e3, 60 * 170e3 + 40 * 230e3]
    assert each(results, "system_cost_eur") == pytest.approx(costs_eur)


def test_only_foresight_avoids_plant_that_will_be_stranded():
    coal, gas = plant(2000, 10), plant(1000, 20)  # 187,600 and 225,200 € a year for a MW that runs
    plants = {2030: {"coal": coal, "gas": gas}, 2040: {"gas": gas}}
    perfect, myopic = (
        solve_pathway(pathway(plants, 2050, is_myopic=flag)) for flag in (False, True)
    )
    assert each(perfect, "system_cost_eur") == pytest.approx([100 * 225_200] * 2)
    assert each(myopic, "system_cost_eur") == pytest.approx([100 * 187_600, 100 * 325_200])


def test_a_carbon_budget_is_spent_first_and_its_price_grows_at_the_interest_rate():
    both = {"gas": plant(fuel=20, co2_t_per_mwh_fuel=1), "biogas": plant(fuel=70)}
    budget_t = 1.5 * 100 * HOURS
    path = pathway(dict.fromkeys((2030, 2031, 2032), both), 2033, 0.25, co2_budget_t=budget_t)
    results = solve_pathway(path)
    assert each(results, "emissions_t") == pytest.approx(np.array([100, 50, 0]) * HOURS)
    assert each(results, "co2_price_eur_per_t") == pytest.approx([40, 50, 62.5])


@either_foresight
def test_growth_is_limited_by_what_stood_before(is_myopic):
    limited = plant(100, life=40, existing_mw=10, max_growth_mw=5, max_relative_growth=0.5)
    plants = {year: {"cheap": limited, "dear": plant(fuel=99)} for year in (2030, 2040, 2050)}
    results = solve_pathway(pathway(plants, 2060, is_myopic=is_myopic))
    built_mw = each(results, "built_mw", technology="cheap")
    assert built_mw == pytest.approx([5 + 10 / 2, 5 + 20 / 2, 5 + 35 / 2], rel=1e-5)


@either_foresight
def test_a_conflict_names_the_limit_and_its_period(is_myopic):
    plants = {2030: {"gas": plant(1, life=10)}, 2040: {"gas": plant(1, max_growth_mw=30)}}
    with pytest.raises(InfeasibleError, match=r"growth of 'gas' \(max_growth_mw: 30\) in 2040;"):
        solve_pathway(pathway(plants, 2050, is_myopic=is_myopic))


@either_foresight
@pytest.mark.parametrize("asked", [Asked("capacity", [0, 50]), Asked("share", [0, 0.25])])
def test_a_vintage_is_paid_at_the_prices_of_all_the_periods_in_which_it_stands(is_myopic, asked):
    kite = Wind(capex_eur_per_kw=0, life_years=15, density_mw_per_km2=1, interest_rate=0.1)
    prices = {2030: 100, 2040: 40, 2045: 10}
    plants = {year: {"gas": plant(fuel=price), "kite": kite} for year, price in prices.items()}
    sweeps = Subject(pathway(plants, 2055, 0.05, is_myopic=is_myopic), "kite").sweeps()
    by_year = np.repeat(list(prices.values()), [10, 5, 10]) * 0.5 * HOURS
    discount = 1.05 ** -np.arange(25)
    for year, ages in {2030: slice(0, 15), 2040: slice(10, 25), 2045: slice(15, 25)}.items():
        mean_eur = np.average(by_year[ages], weights=discount[ages])
        expected = mean_eur * (1 - 1.1**-15) / 0.1 / 1e6
        msv, break_even = both_curves(sweeps[year], asked, 0.05, silent)
        assert break_even["cost_meur_per_mw"].data == pytest.approx([expected] * 2)
        assert msv["msv_meur_per_mw"].data == pytest.approx([expected] * 2, rel=1e-4)
        assert msv["remainder_meur_per_mw"].data == pytest.approx([0, 0], abs=1e-4)


@pytest.mark.parametrize("method", ["simplex", "interior"])
@pytest.mark.parametrize("seed", range(2))
def test_periods_that_are_all_alike_give_the_value_of_one_year(seed, method):
    """For the vintage of the first period, and with lives that outlast the pathway."""
    system, solver = random_system(seed, 24, cycling=False), Solver(method=method)
    alone = AweSweep(system, "kite", solver=solver).at_capacity(300)
    path = Pathway(dict.fromkeys((2030, 2035, 2042), system), 2045)
    for is_myopic in (False, True):
        subject = Subject(replace(path, is_myopic=is_myopic), "kite", solver=solver)
        point = subject.sweeps()[2030].at_capacity(300)
        value = "annual_value_eur_per_mw"
        assert float(point[value]) == pytest.approx(float(alone[value]), rel=1e-3)
        yearly_eur = float(point["present_cost_eur"]) / sum(path.discount_weights.values())
        assert yearly_eur == pytest.approx(float(alone["system_cost_eur"]), rel=1e-5)


@pytest.mark.parametrize("method", ["simplex", "interior"])
@pytest.mark.parametrize("asked", [Asked("capacity", [0, 50]), Asked("share", [0, 0.25])])
def test_after_a_myopic_plan_the_first_megawatt_saves_no_capital_that_is_sunk(asked, method):
    kite = Wind(capex_eur_per_kw=0, life_years=20, density_mw_per_km2=1)
    plants = {year: {"gas": plant(3000, 40, life=30), "kite": kite} for year in (2030, 2040, 2050)}
    path = pathway(plants, 2060, is_myopic=True)
    sweeps = Subject(path, "kite", solver=Solver(method=method)).sweeps()
    fuel_eur, capital_eur = 0.5 * HOURS * 40, 0.5 * 100e3
    for year, eur in {2030: fuel_eur + capital_eur, 2040: fuel_eur, 2050: fuel_eur}.items():
        msv, break_even = both_curves(sweeps[year], asked, 0.05, silent)
        expected = pytest.approx([20 * eur / 1e6] * 2, rel=1e-3)
        assert break_even["cost_meur_per_mw"].data == expected
        assert msv["msv_meur_per_mw"].data == expected


def test_land_that_a_myopic_plan_has_filled_has_no_first_megawatt():
    wind = Wind(capex_eur_per_kw=100, life_years=30, density_mw_per_km2=1)
    data = series([100] * 2, wind={"turbine": [[0.5] * 2], "kite": [[0.6] * 2]}, area_km2=[100])
    system = one_region(data, {"gas": plant(fuel=40), "turbine": wind, "kite": wind}, 0.0)
    path = Pathway(dict.fromkeys((2030, 2040), system), 2050, is_myopic=True)
    (point,) = Subject(path, "kite").sweeps()[2040].points([Point("capacity", 0)], "", silent)
    assert point["status"] == "infeasible"
    assert "the land for wind" in point["note"].item()


def test_the_allowed_capital_cost_follows_the_variable_om_of_each_period():
    kite = Wind(capex_eur_per_kw=0, life_years=20, density_mw_per_km2=1)
    plants = {
        year: {"gas": plant(fuel=50), "kite": kite.model_copy(update={"vom_eur_per_mwh": vom})}
        for year, vom in {2030: 20, 2035: 4}.items()
    }
    sweep = Subject(pathway(plants, 2050), "kite").sweeps()[2030]
    _, curve = both_curves(sweep, Asked("capacity", [0, 50]), 0.05, silent)
    margin_eur = 0.5 * HOURS * (5 * (50 - 20) + 15 * (50 - 4))
    assert curve["allowed_capex_meur_per_mw"].data == pytest.approx([margin_eur / 1e6] * 2)


@either_foresight
def test_no_part_of_a_store_is_built_in_a_period_without_growth(is_myopic):
    """Its discharger exists, and a size and a charger would move cheap power to the peak."""
    costs = dict.fromkeys(("capex_eur_per_kw", "capex_eur_per_kwh", "charge_capex_eur_per_kw"), 1)
    store = Storage(
        **costs, life_years=20, charge_efficiency=1, discharge_efficiency=1, existing_mw=50
    )
    stores = {2030: store.model_copy(update={"max_growth_mw": 0}), 2040: store}
    periods = {
        year: one_region(series([50, 150]), {"gas": plant(1000, life=10), "store": one}, 0.0)
        for year, one in stores.items()
    }
    results = solve_pathway(Pathway(periods, 2050, is_myopic))
    assert each(results, "charge_capacity_mw", technology="store") == pytest.approx([0, 50])
    assert each(results, "storage_size_mwh", technology="store")[0] == 0


def selling_at(prices, capex_by_period, **keys):
    """Gas costs 40 €/MWh, and for each 876 €/kW another 5."""
    periods = {}
    for (year, capex), price in zip(capex_by_period.items(), prices, strict=True):
        data = series([100] * 2).assign_coords(market=["GB"])
        data["market_price_eur_per_mwh"] = ("market", "time"), [[price] * 2]
        system = one_region(data, {"gas": plant(capex, 40)}, 0.0)
        ((name, region),) = system.regions.items()
        periods[year] = replace(system, regions={name: replace(region, markets={"GB": Market()})})
    return Pathway(periods, 2050, **keys)


def test_trade_that_pays_without_end_is_found_before_the_solve():
    """A plant of 2030 needs 10 €/MWh above its fuel in 2040, as it earns nothing before."""
    capex = {2030: 876, 2040: 8760}
    build_program(selling_at([30, 49.9], capex), None, Solver()).require_bounded()
    with pytest.raises(UnboundedError):
        build_program(selling_at([30, 50.1], capex), None, Solver()).require_bounded()


def test_a_myopic_planner_cannot_sell_from_plant_that_it_did_not_build():
    capex = {2030: 876, 2040: 8760}
    results = solve_pathway(selling_at([30, 89], capex, is_myopic=True))
    assert each(results, "built_mw") == pytest.approx([0, 0])
    with pytest.raises(SolverError, match="trade with a market pays without end"):
        solve_pathway(selling_at([30, 91], capex, is_myopic=True))
