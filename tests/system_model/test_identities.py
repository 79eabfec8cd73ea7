"""What must hold of any optimum, on seeded random systems with every feature on."""

from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pyomo.environ as pyo
import pytest
from examples import random_system

from awe_profiles.tasks import silent
from system_model.model import build_model
from system_model.parameters import Asked, capital_recovery_factor
from system_model.planning import solve_system
from system_model.valuation.break_even import break_even_curve
from system_model.valuation.marginal_value import msv_curve
from system_model.valuation.sweep import AweSweep

SHARES = np.round(np.arange(0, 0.91, 0.1), 1).tolist()


@pytest.fixture(scope="module", params=[1, 2, 3])
def study(request):
    system = random_system(request.param)
    sweep = AweSweep(system, "kite")
    msv, break_even = (
        msv_curve(sweep, SHARES, 0.1, silent),
        break_even_curve(sweep, Asked("share", SHARES), silent),
    )
    points = [msv.sel(share=share, region="A") for share in SHARES]
    return SimpleNamespace(
        system=system, sweep=sweep, msv=msv, break_even=break_even, points=points
    )


@pytest.mark.slow
def test_the_cost_is_convex_in_the_share(study):
    cost = study.msv["system_cost_eur"].to_numpy()
    assert (np.diff(cost, 2) >= -1e-7 * cost[0]).all()
    assert study.msv["awe_share"].to_numpy() == pytest.approx(SHARES)


def test_the_finite_difference_lies_between_the_duals_at_its_ends(study):
    dual, difference = (
        study.msv["marginal_value_eur_per_mwh"],
        study.msv["allowed_lcoe_eur_per_mwh"],
    )
    for place in range(len(SHARES) - 1):
        assert dual[place + 1] - 1e-6 <= difference[place] <= dual[max(place - 1, 0)] + 1e-6


def test_the_msv_is_the_saving_per_added_megawatt_over_the_annuity(study):
    below, above = study.points[2], study.points[4]
    annual = (below["system_cost_eur"] - above["system_cost_eur"]) / (
        above["awe_capacity_mw"] - below["awe_capacity_mw"]
    )
    present_value = sum(1.05**-year for year in range(1, 26))
    assert study.points[3]["msv_meur_per_mw"] == pytest.approx(float(annual) * present_value / 1e6)


def test_a_built_class_is_worth_the_share_dual_times_its_hours_and_no_other_more(study):
    for point in study.points:
        paid = (point["marginal_value_eur_per_mwh"] * study.sweep.full_load_hours[0]).to_numpy()
        value = point["class_value_eur_per_mw_year"].to_numpy()
        built = point["class_awe_capacity_mw"].to_numpy() > 1e-6
        assert value[built] == pytest.approx(paid[built], abs=1e-3)
        assert (value <= paid + 1e-3).all()
        parts = point["energy_value_eur_per_mw_year"] + point["profile_value_eur_per_mw_year"]
        assert (parts - point["land_rent_eur_per_mw_year"]).to_numpy() == pytest.approx(value)


def test_the_break_even_cost_starts_at_the_best_class_and_never_rises(study):
    cost = study.break_even["cost_meur_per_mw"].to_numpy()
    assert cost[0] == pytest.approx(
        float(study.break_even["class_break_even_meur_per_mw"][0].max())
    )
    assert (np.diff(cost) <= 1e-9).all()
    assert cost[-1] < 0.9 * cost[0]


@pytest.mark.slow
def test_awe_priced_between_two_break_even_costs_is_built_between_their_capacities(study):
    curve = zip(
        study.break_even["cost_meur_per_mw"], study.break_even["awe_capacity_mw"], strict=True
    )
    steps = [(high, low) for high, low in pairwise(curve) if high[0] - low[0] > 1e-4 and low[0] > 0]
    assert len(steps) >= 3
    for (high, least_mw), (low, most_mw) in steps[::2]:
        costs = {
            "capex_eur_per_kw": 500 * float(high + low),
            "fom_eur_per_kw_year": 0,
            "vom_eur_per_mwh": 0,
        }
        built = solve_system(study.system.changed("kite", **costs))["capacity_mw"].loc["A", "kite"]
        assert least_mw - 1e-3 <= built <= most_mw + 1e-3


def test_balances_close(study):
    data = study.system.first_region.series
    for point in study.points:
        supply = (point["generation_mw"] - point["charge_mw"]).sum("technology") - point[
            "surplus_mw"
        ]
        assert supply.to_numpy() == pytest.approx(data["demand_mw"].to_numpy())
        assert point["surplus_mw"].min() > -1e-6
        change = point["level_mwh"] - point["level_mwh"].roll(time=1)
        stored = 3 * (0.95 * point["charge_mw"] - point["generation_mw"] / 0.9)
        assert np.abs(change - stored).loc["battery"].max() < 1e-5
        assert (change - 3 * (data["inflow_mw"] - point["generation_mw"])).loc["hydro"].max() < 1e-5
        offered = (point["energy_mwh"] + point["curtailed_mwh"]).loc["kite"]
        assert offered == pytest.approx(float(point["share"]) * study.sweep.demand_mwh, abs=1e-3)


@pytest.mark.slow
def test_a_warm_sweep_costs_what_fresh_solves_of_the_whole_model_cost(study):
    """The fresh solves go through Pyomo's own interface, with every start-time row present."""
    for point in study.points[::3]:
        model = build_model(study.sweep.system, "kite").model
        target = float(point["share"]) * study.sweep.demand_mwh / 8760
        model.awe_energy.set_value(model.awe_energy.body == target)
        pyo.SolverFactory("highs").solve(model)
        assert point["system_cost_eur"] == pytest.approx(pyo.value(model.cost), rel=1e-9)


@pytest.mark.parametrize("cycling", [False, True])
@pytest.mark.parametrize("seed", [1, 2])
def test_strong_duality(seed, cycling):
    """What demand pays is the system's cost plus the rents of land, carbon and water."""
    system = random_system(seed, cycling=cycling)
    region, solution = system.first_region, solve_system(system).squeeze("region")
    hydro = region.technologies["hydro"]
    price = solution["price_eur_per_mwh"]
    water = region.annual((price - 1) * solution["generation_mw"].loc["hydro"])
    rents = solution["land_rent_eur_per_km2"] @ region.series["area_km2"]
    rents += solution["co2_price_eur_per_t"] * system.policy.co2_cap_t
    rents += water - 150 * hydro.fixed_cost_eur_per_mw_year(0.05)
    paid = region.annual(price * region.series["demand_mw"])
    assert float(paid) == pytest.approx(float(solution["system_cost_eur"] + rents), rel=1e-7)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_each_freely_built_technology_earns_its_cost_and_its_rents(seed):
    system = random_system(seed, cycling=False)
    region = system.first_region
    region.series["area_km2"] /= 3
    solution = solve_system(system).squeeze("region")
    assert solution["land_rent_eur_per_km2"].max() > 0
    assert solution["co2_price_eur_per_t"] > 0
    for name in region.technologies.keys() - {"hydro"}:
        plant, of_plant = region.technologies[name], solution.sel(technology=name)
        revenue = region.annual(
            of_plant["price_eur_per_mwh"] * (of_plant["generation_mw"] - of_plant["charge_mw"])
        )
        carbon = of_plant["co2_price_eur_per_t"] * getattr(plant, "co2_t_per_mwh", 0)
        cost = of_plant["capacity_mw"] * plant.fixed_cost_eur_per_mw_year(0.05)
        cost += of_plant["energy_mwh"] * (plant.running_cost_eur_per_mwh + carbon)
        cost += of_plant["storage_size_mwh"] * 100e3 * capital_recovery_factor(0.05, 20)
        used_km2 = of_plant["wind_capacity_mw"] / getattr(plant, "usable_density_mw_per_km2", 1)
        cost += used_km2 @ of_plant["land_rent_eur_per_km2"]
        assert float(revenue) == pytest.approx(float(cost), rel=1e-6, abs=1)
