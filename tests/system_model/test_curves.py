"""The two curves where something unusual happens."""

import numpy as np
import pytest
from examples import one_region, random_system, series, thermal

from awe_profiles.tasks import silent
from system_model.parameters import Asked
from system_model.technologies import Solar, Wind
from system_model.valuation.break_even import break_even_curve
from system_model.valuation.marginal_value import msv_curve, turbine_cost_meur_per_mw
from system_model.valuation.sweep import AweSweep


def wind(density=1, **keys):
    return Wind(**{"capex_eur_per_kw": 1, "life_years": 1, "density_mw_per_km2": density} | keys)


def sweep(data, cap_t=None, **plants):
    return AweSweep(one_region(data, {"kite": wind()} | plants, co2_cap_t=cap_t), "kite")


@pytest.mark.slow
def test_awe_that_only_saves_fuel_by_hand():
    data = series([100, 100], wind={"kite": [[1, 0]]}, area_km2=[1000])
    kite = wind(fom_eur_per_kw_year=20, vom_eur_per_mwh=2)
    free = sweep(data, kite=kite, gas=thermal(10, 50))
    curve = msv_curve(free, [0, 0.2, 0.5, 0.8], 0.05, silent)
    # A MW gives 4,380 MWh at 50 EUR, until the windy step is full at a share of 0.5.
    assert curve["msv_meur_per_mw"].to_numpy() == pytest.approx([0.219, 0.219, 0.1095, 0])
    assert curve["allowed_lcoe_eur_per_mwh"].to_numpy() == pytest.approx([50, 50, 25, 0])
    assert curve["allowed_lcoe_delivered_eur_per_mwh"][:3].to_numpy() == pytest.approx([50, 50, 50])
    assert "curtailed" in curve["note"][3].item()
    break_even = break_even_curve(free, Asked("share", [0, 0.2]), silent)
    assert break_even["cost_meur_per_mw"].to_numpy() == pytest.approx([0.219, 0.219])
    for results in (curve, break_even):
        assert results["allowed_capex_meur_per_mw"][1] == pytest.approx(0.219 - 0.02 - 0.00876)


def test_the_first_unit_has_the_value_of_a_small_step_where_prices_are_not_unique():
    # Flat demand: any split of the gas plant's fixed cost between the steps is a valid price.
    for profile in ([1, 0.2], [0.2, 1]):
        free = sweep(
            series([100, 100], wind={"kite": [profile]}, area_km2=[1000]), gas=thermal(10, 50)
        )
        expected = 0.6 * 8760 * 50 + 0.2 * 10e3
        assert free.at_capacity(0)["annual_value_eur_per_mw"] == pytest.approx(expected)
        assert free.at_share(0)["class_value_eur_per_mw_year"].item() == pytest.approx(expected)


@pytest.mark.slow
def test_with_one_class_the_two_curves_coincide():
    free = AweSweep(random_system(4, classes=1), "kite")
    msv = msv_curve(free, [0.1, 0.3, 0.5], 1e-4, silent)["msv_meur_per_mw"]
    break_even = break_even_curve(free, Asked("share", [0.1, 0.3, 0.5]), silent)["cost_meur_per_mw"]
    assert msv.to_numpy() == pytest.approx(break_even.to_numpy(), rel=2e-3)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
def test_who_is_curtailed_does_not_depend_on_the_solvers_path(seed):
    system = random_system(seed)
    for name in ("turbine", "pv", "hydro"):
        system = system.changed(name, vom_eur_per_mwh=0)
    warm = AweSweep(system, "kite")
    for share in (1, 0, 0.6):
        reached, fresh = warm.at_share(share), AweSweep(system, "kite").at_share(share)
        assert reached["awe_delivered_mwh"] == pytest.approx(
            fresh["awe_delivered_mwh"].item(), rel=1e-3
        )


def test_plant_of_equal_running_cost_is_curtailed_pro_rata_and_awe_last():
    profiles = {"kite": [[1, 0, 0]], "turbine": [[1, 1, 0]]}
    data = series([100, 100, 50], wind=profiles, area_km2=[1000], solar_factor=[1, 0, 1])
    free = sweep(data, turbine=wind(), pv=Solar(capex_eur_per_kw=1, life_years=1))
    generation = free.at_capacity(40)["generation_mw"].isel(region=0, time=0)
    assert generation.to_numpy() == pytest.approx([40, 40, 20])


def test_a_share_beyond_the_land_is_reported_and_the_rest_still_comes():
    free = sweep(series([100, 100], wind={"kite": [[1, 0]]}, area_km2=[44]), gas=thermal(10, 50))
    curve = msv_curve(free, [0, 0.2, 0.3], 0.05, silent)
    assert curve["status"].to_numpy().tolist() == ["ok", "ok", "land_limit"]
    assert (curve["max_share"], curve["share_to"][1]) == pytest.approx((0.22, 0.22))
    assert curve["msv_meur_per_mw"].to_numpy() == pytest.approx([0.219, 0.219, np.nan], nan_ok=True)
    last = break_even_curve(free, Asked("share", [0, 0.3, 0.4]), silent).isel(point=-1)
    assert (last["point"], last["awe_capacity_mw"], last["cost_meur_per_mw"]) == pytest.approx(
        (1, 44, 0.219)
    )


def test_awe_that_pushes_better_turbines_off_the_land_has_a_negative_value():
    data = series([100, 100], wind={"kite": [[0.5, 0.5]], "turbine": [[0.5, 0.5]]}, area_km2=[20])
    curve = msv_curve(sweep(data, turbine=wind(4), gas=thermal(0, 50)), [0.05], 0.01, silent)
    assert curve["annual_value_eur_per_mw"].item() == pytest.approx((1 - 4) * 4380 * 50 + 4 * 1e3)


def test_a_step_over_which_capacity_shrinks_is_flagged():
    # The first class gives only night-time energy, which is worth most, and fills the night at a
    # share of 0.5. Beyond that each MW of the windy class replaces five of it.
    profiles = {"kite": [[0, 0.1], [1, 0.5]]}
    data = series([100, 100], wind=profiles, area_km2=[5000, 5000], solar_factor=[1, 0])
    free = sweep(data, pv=Solar(capex_eur_per_kw=10, life_years=1), gas=thermal(0, 50))
    curve = msv_curve(free, [0.3, 0.7], 0.05, silent)
    assert curve["status"].to_numpy().tolist() == ["ok", "capacity_not_growing"]
    assert np.isnan(curve["msv_meur_per_mw"][1])
    assert curve["allowed_lcoe_eur_per_mwh"].to_numpy() == pytest.approx([50, 10e3 / 4380])


def test_a_share_that_only_some_limits_forbid_names_them():
    data = series([100, 100], wind={"kite": [[1, 0]], "turbine": [[1, 1]]}, area_km2=[150])
    free = sweep(data, cap_t=0, turbine=wind(), gas=thermal(1, 50, co2_t_per_mwh_fuel=0.2))
    curve = msv_curve(free, [0.1, 0.5], 0.05, silent)
    assert curve["status"].to_numpy().tolist() == ["ok", "infeasible"]
    assert all(words in curve["note"][1].item() for words in ("share of 0.5", "land", "carbon cap"))


def test_the_turbine_benchmark_of_the_thesis():
    turbine = wind(
        capex_eur_per_kw=1290, fom_eur_per_kw_year=12.6, vom_eur_per_mwh=1.1, life_years=30
    )
    data = series([1, 1], wind={"turbine": [[3390 / 8760] * 2]}, area_km2=[1])
    system = one_region(data, {"turbine": turbine}, 0.05)
    cost = turbine_cost_meur_per_mw(system, "turbine", 0.05 / (1 - 1.05**-30))
    assert cost == pytest.approx(1.541, abs=5e-4)
