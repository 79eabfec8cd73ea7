"""Markets, other demands, shared land, existing AWE and value factors, solved on paper."""

from dataclasses import replace

import numpy as np
import pytest
from examples import one_region, series, thermal

from kitevalue.schema.scenario import AwePlant, StoragePlant
from system_model.inputs import Market
from system_model.planning import solve_system
from system_model.solvers.choice import Solver
from system_model.solvers.matrix import SolverError
from system_model.technologies import Solar, Wind
from system_model.valuation.sweep import AweSweep

HALF_YEAR = 4380
either_method = pytest.mark.parametrize("solver", [Solver(), Solver(method="interior")])


def with_region(system, **changes):
    return replace(system, regions={"A": replace(system.first_region, **changes)})


def with_market(prices, plants, policy=None, **market):
    data = series([100, 100]).assign(market_price_eur_per_mwh=(("market", "time"), [prices]))
    system = one_region(data.assign_coords(market=["GB"]), plants, **policy or {})
    return with_region(system, markets={"GB": Market(**market)})


def cost_eur(system, solver):
    return float(solve_system(system, solver)["system_cost_eur"])


@either_method
def test_limits_and_losses_hold_at_the_sending_end(solver):
    limits = {"import_mw": 50, "export_mw": 30, "loss_share": 0.1}
    results = solve_system(with_market([10, 90], {"gas": thermal(0, 40)}, **limits), solver)
    buying, selling = 50 * 10 + 55 * 40, 130 * 40 - 27 * 90
    assert float(results["system_cost_eur"]) == pytest.approx(HALF_YEAR * (buying + selling))
    assert results["net_import_mw"].data.ravel() == pytest.approx([45, -30])
    assert float(results["export_revenue_eur"].sum()) == pytest.approx(HALF_YEAR * 27 * 90)


@either_method
@pytest.mark.parametrize("loss", [0, 0.2])
def test_power_at_a_negative_price_is_neither_thrown_away_nor_burnt_in_the_line(solver, loss):
    system = with_market([-50, 20], {}, import_mw=1000, export_mw=1000, loss_share=loss)
    assert cost_eur(system, solver) == pytest.approx(HALF_YEAR * 100 / (1 - loss) * (20 - 50))


@pytest.mark.parametrize(
    ("policy", "market", "imported_mw"),
    [
        ({"co2_cap_t": 8760 * 10}, {"co2_t_per_mwh": 0.5}, 20),
        ({"min_renewable_share": 0.7}, {}, 30),
        ({"min_renewable_share": 0.7}, {"renewable_share": 0.5}, 60),
    ],
)
def test_imports_count_towards_the_policy(policy, market, imported_mw):
    biogas = {"biogas": thermal(0, 90, renewable_fuel_share=1)}
    results = solve_system(with_market([10, 10], biogas, policy, export_mw=0, **market))
    assert float(results["imported_mwh"].sum()) == pytest.approx(8760 * imported_mw)


@either_method
def test_a_market_that_pays_without_end_is_named(solver):
    with pytest.raises(SolverError, match=r"no lower bound.*regions\.A\.markets\.GB\.export_mw$"):
        solve_system(with_market([90, 90], {"gas": thermal(10, 40)}, import_mw=5), solver)


@either_method
def test_heat_is_made_when_power_is_cheap_and_never_flows_back(solver):
    keys = {"charge_capex_eur_per_kw": 1, "charge_efficiency": 3, "capex_eur_per_kwh": 0.1}
    heat = StoragePlant(kind="storage", life_years=1, **keys)
    system = with_market([10, 90], {"heat": heat}, export_mw=0)
    data = system.first_region.series.assign(other_demand_mw=(("other_demand", "time"), [[30, 30]]))
    data = data.assign_coords(other_demand=["towns"])
    results = solve_system(
        with_region(system, series=data, other_demands={"towns": "heat"}), solver
    )
    # 20 MW of heat pumps run in the first 3 h, and 90 MWh are stored for the second.
    for_heat_eur = HALF_YEAR * 20 * 10 + 20 * 1e3 + 90 * 100
    assert float(results["system_cost_eur"]) == pytest.approx(HALF_YEAR * 1e4 + for_heat_eur)
    price = float(results["other_demand_price_eur_per_mwh"].sum())
    # An interior point's prices hold the small cost by which it breaks ties.
    assert price == pytest.approx(for_heat_eur / (30 * 8760), abs=1e-4)


def windy(turbine=None, kite=None):
    """100 km², where a MW of either kind saves 438,000 € a year, and a turbine costs 38,000."""
    data = series([1000, 1000], wind={"turbine": [[0.5] * 2], "kite": [[0.5] * 2]}, area_km2=[100])
    keys = {"life_years": 1, "density_mw_per_km2": 1}
    plants = {
        "gas": thermal(0, 100),
        "turbine": Wind(capex_eur_per_kw=38, **keys, **turbine or {}),
        "kite": AwePlant(kind="awe", **keys, **kite or {}),
    }
    return one_region(data, plants)


def test_awe_pays_no_rent_until_it_has_filled_the_shared_land():
    sweep = AweSweep(with_region(windy(), shared_land_share=0.3), "kite")
    points = [sweep.at_capacity(mw) for mw in (20, 40, 100)]
    values = [float(point["annual_value_eur_per_mw"]) for point in points]
    assert values == pytest.approx([438_000, 38_000, 38_000])
    assert [float(point["class_value_eur_per_mw_year"].sum()) for point in points] == pytest.approx(
        values
    )
    turbines_mw = [float(point["capacity_mw"].loc["A", "turbine"]) for point in points]
    assert turbines_mw == pytest.approx([100, 90, 30])
    crowded = with_region(windy({"existing_mw": 80}), shared_land_share=0.3)
    assert AweSweep(crowded, "kite").capacity_range_mw == pytest.approx((0, 50))


@either_method
def test_only_new_awe_is_forced_valued_and_paid_for(solver):
    sweep = AweSweep(windy({"max_build_mw": 0}, {"existing_mw": 30}), "kite", solver=solver)
    assert sweep.capacity_range_mw == pytest.approx((0, 70))
    for point in (sweep.at_capacity(20), sweep.at_share(0.01)):
        assert float(point["capacity_mw"].loc["A", "kite"]) == pytest.approx(50)
        assert float(point["awe_delivered_mwh"]) == pytest.approx(20 * HALF_YEAR)
    saving_eur = sweep.saving_eur(sweep.at_capacity(0), sweep.at_cost(400_000))
    assert saving_eur == pytest.approx(70 * 38_000, rel=1e-5)


@pytest.mark.parametrize("existing_mw", [0, 10])
def test_the_value_factor_is_the_capture_price_over_the_mean_price(existing_mw):
    """With none built, it is that of a first megawatt."""
    pv = Solar(capex_eur_per_kw=1e6, life_years=1, existing_mw=existing_mw)
    system = with_market([20, 80], {"pv": pv, "gas": thermal(0, 500)}, export_mw=0)
    data = system.first_region.series.assign(solar_factor=("time", [0.75, 0.25]))
    results = solve_system(with_region(system, series=data)).sel(region="A")
    assert results["capture_price_eur_per_mwh"].data == pytest.approx([35, np.nan], nan_ok=True)
    assert results["value_factor"].data == pytest.approx([0.7, np.nan], nan_ok=True)
