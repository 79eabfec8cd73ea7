"""Support, learning, capacity credit and near-optimal bounds, against closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from examples import one_region, random_system, series, thermal
from scipy.optimize import brentq

from system_model.pathway import Pathway
from system_model.planning import solve_system
from system_model.solvers.choice import Solver
from system_model.technologies import Storage, Wind
from system_model.valuation.capacity_credit import capacity_credits
from system_model.valuation.learning import LearningPath
from system_model.valuation.near_optimal import near_optimal_bounds
from system_model.valuation.points import silent
from system_model.valuation.support import support
from system_model.valuation.vintage import Subject

either_method = pytest.mark.parametrize("solver", [Solver(), Solver(method="interior")])


def kite(capex=0, life=1, **keys):
    return Wind(capex_eur_per_kw=capex, life_years=life, density_mw_per_km2=1, **keys)


def half_windy(price, plant, rate=0.0):
    data = series([100, 100], wind={"kite": [[0.5, 0.5]]}, area_km2=[150])
    return one_region(data, {"gas": thermal(0, price), "kite": plant}, rate)


@pytest.mark.parametrize("contract_years", [None, 7, 12])
def test_at_the_strike_price_the_cash_flows_of_each_year_sum_to_zero(contract_years):
    plant = kite(3000, 20, fom_eur_per_kw_year=40, vom_eur_per_mwh=2, interest_rate=0.09)
    systems = {2030: half_windy(60, plant, 0.04), 2040: half_windy(30, plant, 0.04)}
    sweep = Subject(Pathway(systems, 2045), "kite").sweeps()[2030]
    row, years = support(sweep, 10, contract_years, silent), np.arange(1, 21)
    modelled = np.repeat([60, 30], [10, 5])
    prices = np.append(modelled, [np.average(modelled, weights=1.04 ** -years[:15])] * 5)
    paid = np.where(years <= (contract_years or 20), row["strike_price_eur_per_mwh"], prices)
    cash_eur = 43_800 * (paid - 2) - 400_000
    assert cash_eur @ 1.09**-years == pytest.approx(30e6)
    assert row["present_budget_eur"] == pytest.approx(43_800 * (paid - prices) @ 1.04**-years)
    assert row["first_year_budget_eur"] == pytest.approx(43_800 * (paid[0] - 60))
    lcoe = (30e6 * 0.09 / (1 - 1.09**-20) + 400_000) / 43_800 + 2
    assert row["lcoe_eur_per_mwh"] == pytest.approx(lcoe)
    assert (row["strike_price_eur_per_mwh"] == pytest.approx(lcoe)) == (contract_years is None)


def test_the_strike_price_covers_the_variable_om_of_each_period():
    systems = {
        year: half_windy(60, kite(876, 20, vom_eur_per_mwh=vom))
        for year, vom in {2030: 20, 2035: 4}.items()
    }
    row = support(Subject(Pathway(systems, 2050), "kite").sweeps()[2030], 10, None, silent)
    assert row["strike_price_eur_per_mwh"] == pytest.approx(10 + (5 * 20 + 15 * 4) / 20)


def test_support_for_more_than_the_land_holds_says_so():
    sweep = Subject(half_windy(60, kite(100)), "kite").sweeps()[None]
    row = support(sweep, 200, None, silent)
    assert (row["status"], row["note"]) == ("land_limit", "the land holds 150 MW at most")


def learning(allowed=(1000, 1000), **changes):
    """From 4,000 €/kW at 100 MW, with half the cost at four times the capacity."""
    curves = {2030.0: (np.array([0, 5000.0]), np.array(allowed, float))}
    path = LearningPath(4000, 1 - 0.5**0.5, 100, 100, None, 1.0, 2030, 2080, 0.0, curves)
    return replace(path, **changes)


def test_learning_against_a_constant_value():
    """The cost is 40,000 / √Q, which is 1,000 at 1,600 MW and sums to 80,000 (40 - 10)."""
    row = learning().figures(parity_by=2037)
    assert [row["parity_installed_mw"], row["parity_year"]] == pytest.approx([1600, 2045])
    assert row["support_eur"] == pytest.approx(1e3 * (80_000 * 30 - 1000 * 1500), rel=1e-6)
    assert row["needed_rate"] == pytest.approx(1 - 0.25 ** (1 / 3))  # in three doublings
    assert learning().by_year()["support_eur"].iloc[-1] == pytest.approx(row["support_eur"])


def test_learning_with_growth_by_a_part_and_most_of_it_abroad():
    path = learning(added_mw_per_year=None, growth_per_year=1.0, local_share=0.1, interest_rate=1.0)
    row = path.figures(None)
    assert [row["parity_year"], row["parity_local_mw"]] == pytest.approx([2034, 150])
    # Each euro is discounted by 100 / Q.
    present = 100 * (80_000 * (1 / 10 - 1 / 40) - 1000 * np.log(16))
    assert row["present_support_eur"] == pytest.approx(0.1 * 1e3 * present, rel=1e-6)


def test_learning_meets_a_value_that_falls_with_capacity_and_rises_with_time():
    later = {2060.0: (np.array([0, 5000.0]), np.array([2100.0, 1600]))}
    path = learning(curves=learning((1200, 700)).curves | later)
    year = brentq(lambda t: 4000 / (1 + t) ** 0.5 - (1200 - 10 * t + 30 * t), 0, 30)
    assert path.figures(None)["parity_year"] == pytest.approx(2030 + year)
    assert replace(path, rate=path.needed_rate(2035)).figures(None)["parity_year"] == pytest.approx(
        2035
    )


@pytest.mark.parametrize(
    ("path", "status", "note"),
    [
        (learning((400, 400)), "no_parity", "there is no parity by 2080"),
        (learning((400, 400), added_mw_per_year=1000), "beyond_curve", "by 2035; the solved curve"),
        (learning((-5, -5)), "no_parity", "no rate brings parity"),
    ],
)
def test_learning_that_reaches_no_parity_says_why(path, status, note):
    row = path.figures(2034)
    assert (row["status"], note in row["note"], np.isnan(row["support_eur"])) == (
        status,
        True,
        True,
    )


def test_awe_that_competes_from_the_start_needs_no_support():
    row = learning((5000, 1)).figures(2040)
    assert [row[name] for name in ("parity_year", "support_eur", "needed_rate")] == [2030, 0, 0]


def credits(plants, unserved_share, solver):
    factors = [[0.1, 0.5, 0.9, 1.0], [0.6, 0.2, 0.0, 0.0]]
    data = series([100, 90, 50, 10], wind={"kite": factors}, area_km2=[10, 10])
    system = one_region(data, {"gas": thermal(10, 1), "kite": kite(1e6)} | plants)
    table = capacity_credits(system, solve_system(system), unserved_share, solver)
    return table["capacity_credit"].tolist(), table["short_hours"].iloc[0]


@either_method
def test_the_credit_is_the_mean_output_in_the_steps_that_are_short(solver):
    """2 % of demand is 5 MW of the first step alone, and 8 % is 15 of it and 5 of the second."""
    assert credits({}, 0.02, solver) == (pytest.approx([0.1, 0.6], abs=1e-5), 2190)
    assert credits({}, 0.08, solver) == (pytest.approx([0.3, 0.4], abs=1e-5), 4380)


@either_method
def test_a_store_passes_the_credit_of_one_step_on_to_the_next(solver):
    """With 60 MWh it serves both peaks, so that energy in either of them counts alike."""
    keys = {"capex_eur_per_kwh": 1e6, "charge_efficiency": 1, "discharge_efficiency": 1}
    store = Storage(capex_eur_per_kw=1e6, life_years=1, existing_mw=50, existing_mwh=60, **keys)
    assert credits({"battery": store}, 0.02, solver)[0] == pytest.approx([0.3, 0.4], abs=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_the_credit_equals_the_firm_capacity_that_leaves_the_same_energy_unserved(seed):
    system = random_system(seed, cycling=False).without("battery").without("hydro")
    system = replace(system, regions={"A": replace(system.first_region, reservoir=None)})
    region, built = system.first_region, solve_system(system)
    table = capacity_credits(system, built, 0.01, Solver()).query("technology == 'kite'")
    at, data = built.sel(region="A"), region.series
    wind_mw = (
        data["wind_factor"] * at["wind_capacity_mw"].rename(technology="wind_technology")
    ).sum(["wind_technology", "wind_class"])
    residual_mw = (
        data["demand_mw"] - wind_mw - at["capacity_mw"].loc["pv"] * data["solar_factor"]
    ).data

    def firm_mw(added_mw):
        most_mw = 0.01 * float(data["demand_mw"].sum())
        return brentq(lambda mw: (residual_mw - added_mw - mw).clip(0).sum() - most_mw, -1e4, 1e4)

    expected = [
        (firm_mw(0) - firm_mw(1e-3 * factor)) / 1e-3 for factor in region.wind_factor("kite").data
    ]
    assert table["capacity_credit"].tolist() == pytest.approx(expected, abs=1e-5)


@either_method
@pytest.mark.parametrize(("capex", "bounds_mw"), [(538, [0, 0, 87.6]), (338, [150, 77.4, 150])])
def test_the_slack_buys_as_much_awe_as_its_margin_allows(solver, capex, bounds_mw):
    """A MW saves 438,000 € of gas, and so gains or loses 100,000 €."""
    table = near_optimal_bounds(half_windy(100, kite(capex)), "kite", [0.1], solver, silent)
    found_mw = table[["optimal_mw", "least_mw", "most_mw"]].iloc[0].tolist()
    assert found_mw == pytest.approx(bounds_mw, abs=1e-4)
