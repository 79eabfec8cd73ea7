"""Features solved on paper. With no interest and one year of life, capex is per year."""

from dataclasses import replace

import numpy as np
import pytest
from examples import one_region, series, thermal

from awe_profiles.tasks import silent
from system_model.inputs import FlexibleDemand, Link, PowerSystem, Region, Reservoir
from system_model.planning import solve_system
from system_model.solvers.matrix import SolverError
from system_model.technologies import Hydro, Solar, Storage, Wind
from system_model.valuation.break_even import deployment_curve
from system_model.valuation.marginal_value import msv_curve
from system_model.valuation.sweep import AweSweep

FUEL = thermal(0, 50)  # so each MWh that is saved is worth 50 EUR
FREE_SUN = Solar(capex_eur_per_kw=0, life_years=1, existing_mw=1e4, max_build_mw=0)


def wind(capex, density=1, **keys):
    return Wind(**{"capex_eur_per_kw": capex, "life_years": 1} | keys, density_mw_per_km2=density)


def store(per_kw, per_kwh, **keys):
    lossless = {"charge_efficiency": 1, "discharge_efficiency": 1}
    return Storage(
        capex_eur_per_kw=per_kw, capex_eur_per_kwh=per_kwh, life_years=1, **lossless | keys
    )


def solved(data, plants, **keys):
    return solve_system(one_region(data, plants, **keys)).squeeze("region")


def values_of(solution, name, technology=None):
    values = solution[name] if technology is None else solution[name].sel(technology=technology)
    return values.to_numpy().squeeze()


def in_years(data, *years):
    return data.assign(weather_year=("time", list(years)))


# Flexible demand


def half_may_wait(data, hours):
    flexible = FlexibleDemand(share=0.5, max_delay_hours=hours)
    return solved(data, {"pv": FREE_SUN, "gas": FUEL}, flexible=flexible)


@pytest.mark.parametrize(
    ("hours", "gas_mw"),
    [
        (1, [100, 200 - 100 / 3, 0, 400]),  # a third of the step before the sun
        (3, [100, 100, 0, 400]),  # the 400 MW just after the sun are never served early
        (4.5, [75, 100, 0, 400]),
        (6, [50, 100, 0, 400]),
        (7, [50, 100, 0, 400 - 200 / 3]),  # round the end of the year
        (1000, [50, 100, 0, 200]),  # however long it may wait, only half of it may
    ],
)
def test_demand_waits_for_the_sun_for_whole_and_broken_steps(hours, gas_mw):
    demand_mw = [100, 200, 0, 400]
    solution = half_may_wait(series(demand_mw, solar_factor=[0, 0, 1, 0]), hours)
    assert solution["system_cost_eur"] == pytest.approx(sum(gas_mw) * 2190 * 50)
    assert values_of(solution, "generation_mw", "gas") == pytest.approx(gas_mw)
    put_off_mw = np.subtract(demand_mw, gas_mw)
    put_off_mw[2] = -put_off_mw.sum()
    assert values_of(solution, "put_off_mw") == pytest.approx(put_off_mw)


@pytest.mark.parametrize(("hours", "gas_mw"), [(3, 100), (6, 100), (7.5, 75), (9, 50)])
def test_demand_that_was_put_off_is_not_put_off_again_beyond_its_time(hours, gas_mw):
    data = series([100, 0, 0, 0, 0], solar_factor=[0, 0, 0, 1, 0])  # the sun is nine hours away
    assert half_may_wait(data, hours)["system_cost_eur"] == pytest.approx(gas_mw * 1752 * 50)


def test_delay_shaves_the_peak():
    flexible = FlexibleDemand(share=0.2, max_delay_hours=3)
    solution = solved(series([100, 20, 20]), {"gas": thermal(10, 50)}, flexible=flexible)
    assert solution["capacity_mw"].item() == pytest.approx(80)


# Weather years


def test_one_investment_serves_every_year_at_the_mean_running_cost():
    data = in_years(series([100, 80, 60, 40]), 2011, 2011, 2012, 2012)
    solution = solved(data, {"gas": thermal(10, 50)})
    assert solution["capacity_mw"].item() == pytest.approx(100)
    assert solution["system_cost_eur"] == pytest.approx(100 * 10e3 + 70 * 8760 * 50)
    assert values_of(solution, "price_eur_per_mwh") == pytest.approx([50 + 10e3 / 2190, 50, 50, 50])


@pytest.mark.parametrize(
    ("plants", "keys", "gas_mw_in_one_year"),
    [
        ({"pv": FREE_SUN, "battery": store(0, 0)}, {}, 0),
        ({"hydro": Hydro(capex_eur_per_kw=0, life_years=1)}, {"reservoir": Reservoir(100, 1e4)}, 0),
        ({"pv": FREE_SUN}, {"flexible": FlexibleDemand(share=1, max_delay_hours=3)}, 25),
    ],
    ids=["battery", "reservoir", "delay"],
)
def test_nothing_is_carried_from_one_year_into_another(plants, keys, gas_mw_in_one_year):
    data = series([100] * 4, solar_factor=[1, 1, 0, 0], inflow_mw=[200, 200, 0, 0])
    as_one = solved(data, plants | {"gas": FUEL}, **keys)
    assert as_one["system_cost_eur"] == pytest.approx(gas_mw_in_one_year * 8760 * 50, abs=1e-3)
    as_two = solved(in_years(data, 2011, 2011, 2012, 2012), plants | {"gas": FUEL}, **keys)
    assert as_two["system_cost_eur"] == pytest.approx(50 * 8760 * 50)


def test_a_store_is_cyclic_within_its_own_year():
    data = in_years(series([100] * 4, solar_factor=[0, 1, 0, 0]), 2011, 2011, 2012, 2012)
    solution = solved(data, {"pv": FREE_SUN, "battery": store(1, 1), "gas": FUEL})
    assert values_of(solution, "generation_mw", "gas") == pytest.approx([0, 0, 100, 100])


def test_the_carbon_cap_holds_in_each_year_and_not_only_in_the_mean():
    data = in_years(series([100, 100, 40, 40]), 2011, 2011, 2012, 2012)
    plants = {"dirty": thermal(0, 20, co2_t_per_mwh_fuel=0.5), "clean": FUEL}
    solution = solved(data, plants, co2_cap_t=60 * 8760 * 0.5)
    assert values_of(solution, "energy_mwh") == pytest.approx([50 * 8760, 20 * 8760])
    assert solution["emissions_t"] == pytest.approx(50 * 8760 * 0.5)
    assert solution["co2_price_eur_per_t"] == pytest.approx(60 / 2)  # it binds in one year of two


def test_the_renewable_share_holds_in_each_year():
    data = in_years(series([100] * 4, solar_factor=[1, 1, 0, 0]), 2011, 2011, 2012, 2012)
    plants = {"pv": FREE_SUN, "gas": FUEL, "biogas": thermal(0, 80, biogenic_share=1)}
    solution = solved(data, plants, min_renewable_share=0.4)
    assert values_of(solution, "energy_mwh") == pytest.approx(np.array([50, 30, 20]) * 8760)


def test_a_leap_year_weighs_as_much_as_another_and_keeps_its_extra_day():
    data = in_years(series([100, 40, 40]), 2011, 2012, 2012)
    data["duration_hours"] = ("time", [8760.0, 4392, 4392])
    solution = solved(data, {"gas": FUEL})
    assert solution["system_cost_eur"] == pytest.approx(50 * (100 * 8760 + 40 * 8784) / 2)
    assert values_of(solution, "price_eur_per_mwh") == pytest.approx([50, 50, 50])


def test_awe_is_valued_on_the_mean_year_or_on_each_year_alone():
    data = series([100, 100, 60, 60], wind={"kite": [[0.7, 0.5, 0.3, 0.1]]}, area_km2=[1000])
    system = one_region(in_years(data, 2011, 2011, 2012, 2012), {"kite": wind(0), "gas": FUEL})
    systems = {"both": system} | system.single_years()
    expected = {"both": (80, 0.4), 2011: (100, 0.6), 2012: (60, 0.2)}
    assert list(systems) == list(expected)
    for name, (demand_mw, factor) in expected.items():
        solution = AweSweep(systems[name], "kite").at_share(0.3)
        assert solution["awe_capacity_mw"] == pytest.approx(0.3 * demand_mw / factor)
        assert solution["class_value_eur_per_mw_year"].item() == pytest.approx(factor * 8760 * 50)


# Offshore classes


def coast(**plants):
    """A class on land, one near the shore and one far out, each of 40 km²."""
    profiles = {name: [[0.25] * 2, [0.5] * 2, [0.6] * 2] for name in plants}
    data = series([100, 100], wind=profiles, area_km2=[40, 40, 40]).assign(
        offshore=("wind_class", [0, 1, 1]), connection_eur_per_kw=("wind_class", [0, 20, 200])
    )
    return one_region(data, plants | {"gas": FUEL})


def test_each_plant_stays_on_its_own_side_of_the_shore_and_pays_for_its_connection():
    # A MW saves 109.5, 219 and 262.8 kEUR. At sea it costs 120 near the shore and 300 far out.
    solution = solve_system(coast(onshore=wind(10), offshore=wind(100, 2, placement="offshore")))
    assert values_of(solution, "wind_capacity_mw", "onshore") == pytest.approx([40, 0, 0])
    assert values_of(solution, "wind_capacity_mw", "offshore") == pytest.approx([0, 80, 0])
    assert solution["system_cost_eur"] == pytest.approx(40 * 10e3 + 80 * 120e3 + 50 * 8760 * 50)
    assert values_of(solution, "land_rent_eur_per_km2") == pytest.approx([99.5e3, 2 * 99e3, 0])


def test_plant_that_exists_at_sea_has_its_connection_already():
    offshore = wind(1000, placement="offshore", existing_by_class_mw=(0, 30))
    solution = solve_system(coast(offshore=offshore))
    assert values_of(solution, "wind_capacity_mw", "offshore") == pytest.approx([0, 0, 30])
    assert solution["system_cost_eur"] == pytest.approx((100 - 18) * 8760 * 50)


def test_awe_at_sea_is_worth_its_energy_less_its_connection():
    sweep = AweSweep(coast(kite=wind(0, placement="offshore")), "kite")
    assert sweep.max_share == pytest.approx(40 * (0.5 + 0.6) / 100)
    first = sweep.at_capacity(10)
    assert values_of(first, "class_awe_capacity_mw") == pytest.approx([0, 10, 0])
    assert values_of(first, "connection_cost_eur_per_mw_year")[1:] == pytest.approx([20e3, 200e3])
    assert values_of(first, "class_value_eur_per_mw_year") == pytest.approx(
        [np.nan, 199e3, 62.8e3], nan_ok=True
    )
    assert first["annual_value_eur_per_mw"] == pytest.approx(199e3)
    assert sweep.at_capacity(50)["annual_value_eur_per_mw"] == pytest.approx(62.8e3)


def test_a_connection_is_paid_off_over_the_life_of_the_plant_that_it_connects():
    system = replace(coast(kite=wind(0, placement="offshore", life_years=20)), interest_rate=0.05)
    costs = values_of(AweSweep(system, "kite").at_capacity(0), "connection_cost_eur_per_mw_year")
    assert costs[1:] == pytest.approx(np.array([20e3, 200e3]) / 12.46221)


# Several designs


@pytest.mark.parametrize(
    ("competes", "rival_mw", "value_eur"),
    [(False, 0, 219e3), (True, 2 * 40, 219e3 - 2 * (175.2e3 - 100e3))],
    ids=["apart", "competing"],
)
def test_a_competing_design_charges_rent_for_the_land_that_it_loses(competes, rival_mw, value_eur):
    data = series([100, 100], wind={"kite": [[0.5, 0.5]], "rival": [[0.4, 0.4]]}, area_km2=[50])
    system = one_region(data, {"kite": wind(999), "rival": wind(100, 2), "gas": FUEL})
    solution = AweSweep(system if competes else system.without("rival"), "kite").at_capacity(10)
    assert solution["capacity_mw"].to_series()["A"].get("rival", 0) == pytest.approx(rival_mw)
    assert solution["annual_value_eur_per_mw"] == pytest.approx(value_eur)


# The share of one region or of all


def cheap_and_dear(**links):
    def region(demand_mw, fuel):
        data = series([demand_mw] * 2, wind={"kite": [[0.5, 0.5]]}, area_km2=[1000])
        return Region(data, {"kite": wind(0), "gas": thermal(0, fuel)})

    return PowerSystem({"cheap": region(100, 50), "dear": region(300, 80)}, 0, links=links)


@pytest.mark.parametrize(
    ("region", "built_mw", "eur_per_mwh"),
    [(None, [0, 160], 80), ("cheap", [40, 0], 50), ("dear", [0, 120], 80)],
)
def test_a_share_is_of_one_regions_demand_and_built_there_or_of_all(region, built_mw, eur_per_mwh):
    solution = AweSweep(cheap_and_dear(), "kite", region).at_share(0.2)
    assert values_of(solution.fillna(0), "capacity_mw", "kite") == pytest.approx(built_mw)
    assert solution["awe_share"] == pytest.approx(0.2)
    assert solution["marginal_value_eur_per_mwh"] == pytest.approx(eur_per_mwh)


def test_awe_beyond_its_regions_demand_is_worth_the_neighbours_fuel_less_the_loss():
    system = cheap_and_dear(line=Link(regions=("cheap", "dear"), existing_mw=500, loss_share=0.1))
    system = system.changed("gas", fuel_eur_per_mwh=80)
    solution = AweSweep(system, "kite", "cheap").at_share(1.5)
    assert values_of(solution, "flow_mw") == pytest.approx([50, 50])
    assert values_of(solution, "net_import_mw")[:, 0] == pytest.approx([-50, 45])
    assert solution["marginal_value_eur_per_mwh"] == pytest.approx(72)


# The firm margin


@pytest.mark.parametrize(
    ("firm_hours", "battery_mw", "eur_per_firm_mw"), [(2, 20, 3.5e3), (4, 20, 6e3), (8, 0, 10e3)]
)
def test_a_battery_is_firm_only_with_the_cells_for_its_firm_hours(
    firm_hours, battery_mw, eur_per_firm_mw
):
    # A firm MW of battery needs firm_hours / 0.8 MWh, and competes with gas at 10 kEUR.
    battery = store(1, 1, discharge_efficiency=0.8, firm_hours=firm_hours)
    solution = solved(
        series([100, 100]), {"gas": thermal(10, 50), "battery": battery}, firm_margin=0.2
    )
    assert values_of(solution, "capacity_mw") == pytest.approx([120 - battery_mw, battery_mw])
    size_mwh = values_of(solution, "storage_size_mwh", "battery")
    assert size_mwh == pytest.approx(battery_mw * firm_hours / 0.8)
    assert solution["firm_price_eur_per_mw_year"] == pytest.approx(eur_per_firm_mw)


# The parts of AWE's value


def test_every_part_of_the_value_by_hand():
    # Coal is the margin at 20 EUR in the first step and gas at 50 in the second. The turbine earns
    # 0.5 x 8760 x 35 = 153.3 kEUR, which less its cost and connection is the rent of its land.
    data = series([60, 200], wind={"kite": [[0.6, 0.2]], "turbine": [[0.5, 0.5]]}, area_km2=[20])
    plants = {
        "kite": wind(0, 4, firm_share=0.3),
        "turbine": wind(100),
        "coal": thermal(0, 20, max_build_mw=100),
        "gas": thermal(10, 50),
    }
    data["connection_eur_per_kw"] = ("wind_class", [5])
    system = replace(
        one_region(data, plants, firm_margin=0.1), smoothing_eur_per_kw_year={"kite": 2}
    )
    point = msv_curve(AweSweep(system, "kite"), [0.1], 0.05, silent).squeeze()
    parts = {
        "energy_value": 0.4 * 8760 * 35,
        "profile_value": 4380 * (0.6 * 20 + 0.2 * 50) - 0.4 * 8760 * 35,
        "firm_value": 0.3 * 10e3,
        "land_rent": -(153.3e3 - 105e3) / 4,
        "smoothing_cost": -2e3,
        "connection_cost": -5e3,
    }
    for part, eur in parts.items():
        assert point[f"{part}_meur_per_mw"] == pytest.approx(eur / 1e6), part
        in_class = eur if part.endswith("value") else -eur
        assert point[f"{part}_eur_per_mw_year"] == pytest.approx(in_class), part
    assert point["class_value_eur_per_mw_year"] == pytest.approx(sum(parts.values()))
    assert point["msv_meur_per_mw"] == pytest.approx(sum(parts.values()) / 1e6)
    assert point["remainder_meur_per_mw"] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("step", "msv", "remainder"), [(0.2, 0.16425, 0), (0.15, 0.1825, 0.01825), (0.05, 0.219, 0)]
)
def test_the_remainder_is_what_a_kink_within_the_step_hides(step, msv, remainder):
    # A MW is worth 219 kEUR up to a share of 0.5 and then nothing. From 0.4 the trapezium over the
    # upper step is right only where the kink is in its middle, or beyond its end.
    data = series([100, 100], wind={"kite": [[1, 0]]}, area_km2=[1000])
    sweep = AweSweep(one_region(data, {"kite": wind(0), "gas": FUEL}), "kite")
    point = msv_curve(sweep, [0.4], step, silent)
    assert point["msv_meur_per_mw"].item() == pytest.approx(msv)
    assert point["remainder_meur_per_mw"].item() == pytest.approx(remainder, abs=1e-9)


# Deployment


def test_what_awe_saves_and_displaces_at_each_cost():
    # The first 20 MW stand on free land and save 219 kEUR each. The next 30 push out as many
    # turbines, which save 109.5 kEUR and cost 50, so they are worth 159.5 kEUR.
    profiles = {"kite": [[0.5, 0.5], [0.5, 0.5]], "turbine": [[0, 0], [0.25, 0.25]]}
    data = series([100, 100], wind=profiles, area_km2=[20, 30])
    sweep = AweSweep(one_region(data, {"kite": wind(7), "turbine": wind(50), "gas": FUEL}), "kite")
    curve = deployment_curve(sweep, [200e3, 300e3, 100e3], silent)
    assert values_of(curve, "awe_capacity_mw") == pytest.approx([20, 0, 50])
    saving_eur = [20 * 19e3, 0, 20 * 119e3 + 30 * 59.5e3]
    assert values_of(curve, "saving_eur") == pytest.approx(saving_eur, abs=1e-3)
    assert values_of(curve, "capacity_change_mw", "turbine") == pytest.approx([0, 0, -30], abs=1e-6)
    assert values_of(curve, "energy_change_mwh") / 8760 == pytest.approx(
        np.array([[10, 0, -10], [0, 0, 0], [25, -7.5, -17.5]]), abs=1e-6
    )


def test_a_running_cost_that_the_sweep_keeps_lowers_what_awe_may_cost():
    data = series([100, 100], wind={"kite": [[0.5, 0.5]]}, area_km2=[50])
    system = one_region(data, {"kite": wind(0), "gas": FUEL})
    sweep = AweSweep(system, "kite", running_eur_per_mwh=10)
    assert sweep.at_cost(4380 * 39)["awe_capacity_mw"] == pytest.approx(50)
    assert sweep.at_cost(4380 * 41)["awe_capacity_mw"] == pytest.approx(0)
    solution = sweep.at_capacity(10)
    assert solution["annual_value_eur_per_mw"] == pytest.approx(4380 * 40)
    assert solution["class_value_eur_per_mw_year"].item() == pytest.approx(4380 * 40)


# A carbon price on negative emissions


def with_capture(eur_per_t, **keys):
    """Each MWh of the capture plant costs 60 EUR and removes half a tonne."""
    capture = thermal(10, 60, co2_t_per_mwh_fuel=0.5, biogenic_share=1, capture_share=1, **keys)
    return solved(series([100, 100]), {"capture": capture}, co2_price_eur_per_t=eur_per_t)


def test_a_carbon_price_pays_for_negative_emissions():
    solution = with_capture(100)
    assert solution["emissions_t"] == pytest.approx(-0.5 * 876e3)
    assert solution["system_cost_eur"] == pytest.approx(100 * 10e3 + 876e3 * (60 - 50))


def test_plant_that_the_carbon_price_more_than_pays_for_is_refused_with_the_remedy():
    with pytest.raises(SolverError, match=r"no lower bound.*carbon price.*max_build_mw"):
        with_capture(200)


def test_with_that_remedy_it_runs_flat_out_and_its_surplus_is_shown():
    solution = with_capture(200, max_build_mw=150)
    assert solution["system_cost_eur"] == pytest.approx(150 * (10e3 + 8760 * (60 - 100)))
    assert values_of(solution, "surplus_mw") == pytest.approx([50, 50])
    assert values_of(solution, "price_eur_per_mwh") == pytest.approx([0, 0])
