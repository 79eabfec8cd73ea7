"""What must hold of any optimum, on seeded pairs of regions with storage, trade and policy."""

import numpy as np
import pytest
from featured_systems import FEATURES, battery, existing_plant, flexible_demand, trade, two_regions

from awe_profiles.tasks import silent
from system_model.parameters import Asked, annuity_eur_per_mw
from system_model.planning import solve_system
from system_model.technologies import Storage, Thermal, Wind
from system_model.valuation.break_even import break_even_curve
from system_model.valuation.marginal_value import SPLIT, msv_curve
from system_model.valuation.sweep import AweSweep

EVERYTHING = (*FEATURES, flexible_demand)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "features"),
    [(1, ()), (2, (battery, trade)), (3, EVERYTHING)],
    ids=["plain", "storage and trade", "everything"],
)
def test_free_runs_land_on_the_break_even_curve(seed, features):
    system = two_regions(*features, seed=seed, steps=24)
    sweep = AweSweep(system, "kite")
    curve = break_even_curve(sweep, Asked("share", [0.05, 0.4]), silent)
    (high, low), (least_mw, most_mw) = (
        curve[["cost_meur_per_mw", "awe_capacity_mw"]].to_array().data
    )
    assert high > 1.01 * low > 0
    for capex in 1e3 * np.linspace(high, low, 4)[1:-1]:
        annual = annuity_eur_per_mw(capex, 0.05, 25)
        costs = {"capex_eur_per_kw": capex, "fom_eur_per_kw_year": 0, "vom_eur_per_mwh": 0}
        free, at_cost = solve_system(system.changed("kite", **costs)), sweep.at_cost(annual)
        built_mw = float(free["capacity_mw"].sel(technology="kite").sum())
        assert least_mw < built_mw < most_mw
        assert at_cost["awe_capacity_mw"] == pytest.approx(built_mw)
        assert at_cost["system_cost_eur"] == pytest.approx(float(free["system_cost_eur"]), rel=1e-9)

        # The curve is a staircase, and the run stands on the riser that passes through its cost.
        before, after = (sweep.at_capacity(built_mw + mw) for mw in (-0.01, 0.01))
        assert before["annual_value_eur_per_mw"] >= annual >= after["annual_value_eur_per_mw"]


def test_the_split_adds_up_to_the_msv_and_its_remainder_vanishes_with_the_step():
    sweep = AweSweep(two_regions(*EVERYTHING, steps=24), "kite")
    wide, narrow = (msv_curve(sweep, [0.2], step, silent).squeeze() for step in (0.15, 1e-5))
    for point in (wide, narrow):
        assert sum(point[part] for part in SPLIT) == pytest.approx(float(point["msv_meur_per_mw"]))
    assert abs(wide["remainder_meur_per_mw"]) > 1e-3
    assert abs(narrow["remainder_meur_per_mw"]) < 1e-6


def plant_profit_eur(system, solution, region_name, name):
    """A year's revenue from energy and firmness, less costs, permits and the rent of land."""
    region, of_plant = (
        system.regions[region_name],
        solution.sel(region=region_name, technology=name),
    )
    plant, rate = region.technologies[name], system.interest_rate
    capacity_mw = firm_mw = float(of_plant["capacity_mw"])
    cost = capacity_mw * plant.fixed_cost_eur_per_mw_year(rate)
    cost += of_plant["energy_mwh"] * plant.running_cost_eur_per_mwh
    if isinstance(plant, Thermal):
        permits = plant.co2_t_per_mwh * of_plant["co2_price_eur_per_t"]
        permits += (1 - plant.renewable_share) * of_plant["renewable_price_eur_per_mwh"]
        cost += of_plant["energy_mwh"] * permits
    if isinstance(plant, Wind):
        per_mw = of_plant["land_rent_eur_per_km2"] / plant.usable_density_mw_per_km2
        connection = region.per_class("connection_eur_per_kw")
        per_mw = per_mw + annuity_eur_per_mw(connection, rate, plant.life_years)
        cost += (of_plant["wind_capacity_mw"] * per_mw).sum()
    if isinstance(plant, Storage):
        per_mwh = plant.size_annuity_eur_per_mwh_year(rate) + 1e3 * plant.fom_eur_per_kwh_year
        per_mw = (
            plant.charger_annuity_eur_per_mw_year(rate) + 1e3 * plant.charge_fom_eur_per_kw_year
        )
        cost += of_plant["storage_size_mwh"] * per_mwh + of_plant["charge_capacity_mw"] * per_mw
        lasting_mw = plant.discharge_efficiency * of_plant["storage_size_mwh"] / plant.firm_hours
        firm_mw = min(capacity_mw, float(lasting_mw))
    revenue = region.annual(
        of_plant["price_eur_per_mwh"] * (of_plant["generation_mw"] - of_plant["charge_mw"])
    )
    return float(
        revenue + plant.firm_share * firm_mw * of_plant["firm_price_eur_per_mw_year"] - cost
    )


def link_profit_eur(system, solution, name):
    """What it earns between the two prices, less the cost of all of it as if it were new."""
    link, of_link = system.links[name], solution.sel(link=name)
    one, other = (of_link["price_eur_per_mwh"].sel(region=end) for end in link.regions)
    forth, back, efficiency = (
        of_link["flow_mw"].clip(0),
        (-of_link["flow_mw"]).clip(0),
        1 - link.loss_share,
    )
    margin = forth * (efficiency * other - one) + back * (efficiency * one - other)
    earned = system.first_region.annual(margin - link.vom_eur_per_mwh * (forth + back))
    per_mw = link.annuity_eur_per_mw_year(system.interest_rate) + 1e3 * link.fom_eur_per_kw_year
    return float(earned - per_mw * of_link["link_capacity_mw"])


@pytest.fixture(scope="module", params=[1, 2, 3])
def green_field(request):
    features = [feature for feature in EVERYTHING if feature is not existing_plant]
    system = two_regions(*features, seed=request.param)
    return system, solve_system(system)


@pytest.mark.slow
def test_all_that_is_built_freely_earns_its_cost_and_its_rents(green_field):
    system, solution = green_field
    assert (solution["capacity_mw"] > 1).sum() >= 7
    for region_name, region in system.regions.items():
        for name in region.technologies.keys() - {"hydro"}:
            profit = plant_profit_eur(system, solution, region_name, name)
            assert profit == pytest.approx(0, abs=1), f"{name} in {region_name}"
    assert solution["link_capacity_mw"].sel(link="new") > system.links["new"].existing_mw
    assert link_profit_eur(system, solution, "new") == pytest.approx(0, abs=1)


def test_what_demand_pays_is_the_systems_cost_and_the_rents_of_all_that_is_scarce(green_field):
    system, solution = green_field
    policy, new = system.policy, system.links["new"]
    north, south = solution["co2_price_eur_per_t"].data  # only the north has a cap of its own
    rents = (south - policy.co2_price_eur_per_t) * policy.co2_cap_t
    rents += (north - south) * system.regions["north"].co2_cap_t
    rents += plant_profit_eur(system, solution, "north", "hydro")
    rents += link_profit_eur(system, solution, "old")
    rents += new.existing_mw * new.annuity_eur_per_mw_year(system.interest_rate)
    paid = 0.0
    for name, region in system.regions.items():
        of_region, demand_mw = solution.sel(region=name), region.series["demand_mw"]
        price = of_region["price_eur_per_mwh"]
        paid += region.annual(price * (demand_mw - of_region["put_off_mw"]))
        paid += of_region["firm_price_eur_per_mw_year"] * (1 + policy.firm_margin) * demand_mw.max()
        rents += (of_region["land_rent_eur_per_km2"] * region.series["area_km2"]).sum()
        allowance = of_region["renewable_price_eur_per_mwh"] * (1 - policy.min_renewable_share)
        rents += allowance * region.annual(demand_mw)
        shed = np.maximum(price - allowance - policy.lost_load_eur_per_mwh, 0)
        rents += region.annual(shed * demand_mw)
    assert float(paid) == pytest.approx(float(solution["system_cost_eur"] + rents), rel=1e-9)
