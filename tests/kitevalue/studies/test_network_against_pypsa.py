"""AWE's value in a network, against what PyPSA alone finds and builds."""

import numpy as np
import pandas as pd
import pytest

import kitevalue
from kitevalue.readers.network import quiet_pypsa, read_network
from tests import networks
from tests.networks import LAND, built_mw, factors, sector_network, shared_land, solved, write_case

PERIODS = (2030, 2040, 2045)
JUST = 1e-3
METHODS = [{"solver.method": "simplex"}, {"solver.method": "interior"}]


def run(scenario, **keys):
    return kitevalue.run(scenario, progress=False, workers=1, **keys)


def profiles_in(folder):
    return pd.read_csv(folder / "kite.csv", index_col="time")


def assert_pypsa_builds(network, profiles, point, vintage=0, **keys):
    cost, capacity_mw = point["break_even_meur_per_mw"], point["awe_capacity_mw"]
    under, over = (
        built_mw(network, profiles, cost + change * abs(cost), vintage, **keys)
        for change in (-JUST, JUST)
    )
    assert over <= capacity_mw * (1 + 1e-6) + 1e-6
    assert under >= capacity_mw * (1 - 1e-6)
    assert under > 0


@pytest.mark.parametrize("periods", [(), PERIODS])
def test_without_awe_the_results_are_pypsas(tmp_path, periods):
    network = sector_network(periods)
    write_case(tmp_path, network)
    results, theirs, to_a_year = run(tmp_path / "network.nc"), solved(network), 8760 / 72
    assert results.network["objective"].to_numpy() == pytest.approx(theirs.objective, rel=1e-9)

    last = results.in_period(periods[-1]) if periods else results
    in_last = (lambda series: series.loc[periods[-1]]) if periods else (lambda series: series)
    energy = last.energy.set_index("technology")
    chp_mwh = -3 * to_a_year * in_last(theirs.links_t.p1).filter(like="CHP").sum(axis=None)
    assert energy.loc["CHP", "energy_mwh"] == pytest.approx(chp_mwh, rel=1e-6)
    gas_t = 0.2 * 3 * to_a_year * in_last(theirs.generators_t.p)["gas"].sum()
    balance = last.balance.iloc[0]
    assert balance["emissions_t"] == pytest.approx(gas_t, rel=1e-6)
    weight = 10 / 3.5 if periods else 1  # the last period's years over its weight in the objective
    price = -theirs.global_constraints["mu"]["cap"] * weight
    assert balance["co2_price_eur_per_t"] == pytest.approx(price, rel=1e-6)
    assert price > 1
    supplied_mwh = (energy["energy_mwh"] - energy["charged_mwh"]).sum()
    assert supplied_mwh == pytest.approx(balance["demand_mwh"], rel=1e-9)

    capacity_mw = last.capacity.set_index("technology")["capacity_mw"]
    links = theirs.links[
        theirs.links["build_year"] + theirs.links["lifetime"] > max(periods or [0])
    ]
    assert capacity_mw["CHP"] == pytest.approx(
        0.4 * links.query("carrier == 'CHP'").p_nom_opt.sum()
    )
    turbines = theirs.generators.query("carrier == 'onwind'")
    output_mw = in_last(theirs.generators_t.p)[turbines.index].to_numpy()
    prices = in_last(theirs.buses_t.marginal_price)[turbines["bus"]].to_numpy()
    capture = np.average(prices, weights=output_mw)
    assert energy.loc["onwind", "capture_price_eur_per_mwh"] == pytest.approx(capture, rel=1e-6)


@pytest.mark.parametrize("land", [None, LAND])
def test_pypsa_builds_each_capacity_at_its_break_even_cost(tmp_path, land):
    network = sector_network()
    scenario = write_case(tmp_path, network, capacities_mw=[0, 400], shares_land_with=land)
    curve, interior = (run(scenario, overrides=method).break_even for method in METHODS)
    # On scarce land, the interior point's value of the first megawatt is off by 2e-5.
    pd.testing.assert_frame_equal(curve, interior, rtol=3e-5, atol=1e-6)
    assert curve["break_even_meur_per_mw"].is_monotonic_decreasing
    for _, point in curve.iterrows():
        assert_pypsa_builds(network, profiles_in(tmp_path), point, rules=land and shared_land)


def test_pypsa_builds_each_vintage_at_its_break_even_cost(tmp_path):
    network = sector_network(PERIODS, steps=12)
    results = run(write_case(tmp_path, network, capacities_mw=[200], shares_land_with=LAND))
    values = results.vintage_values
    assert values["period"].tolist() == list(PERIODS)
    for _, point in values.iterrows():
        assert_pypsa_builds(
            network, profiles_in(tmp_path), point, point["period"], rules=shared_land
        )
    present = results.pathway["present_cost_eur"].sum()
    assert present == pytest.approx(solved(network).objective, rel=1e-9)


def test_the_value_at_each_bus_is_what_pypsa_saves_with_a_small_kite_there(tmp_path):
    network = sector_network()
    scenario = write_case(tmp_path, network, capacities_mw=[0], shares_land_with=LAND)
    values, interior = (run(scenario, overrides=one).bus_values.set_index("bus") for one in METHODS)
    assert interior["value_eur_per_mw_year"].to_numpy() == pytest.approx(
        values["value_eur_per_mw_year"].to_numpy(), abs=50
    )
    assert (values["land_rent_eur_per_mw_year"] > 1e3).any()
    without = solved(network)
    for bus, row in values.iterrows():
        profile = profiles_in(tmp_path)[[bus]]
        small = networks.with_kites(network, profile, 0)
        small.generators.loc[f"{bus} kite", ["p_nom_min", "p_nom_max"]] = 0.01
        saving_eur = (without.objective - solved(small, shared_land).objective) * 8760 / 72
        assert row["value_eur_per_mw_year"] == pytest.approx(saving_eur / 0.01, rel=1e-3, abs=50)
        price = without.buses_t.marginal_price[bus].to_numpy()
        factor = np.average(price, weights=profile[bus]) / price.mean()
        assert row["value_factor"] == pytest.approx(factor, rel=1e-3)


@pytest.mark.parametrize("land", [None, LAND])
def test_stored_prices_give_the_first_megawatt_of_a_solve(tmp_path, land):
    scenario = write_case(
        tmp_path, solved(sector_network()), capacities_mw=[0], shares_land_with=land
    )
    stored, fresh = run(scenario), run(scenario, overrides={"network.stored_prices": False})
    assert stored.manifest["network"]["has_stored_prices"]
    assert not fresh.manifest["network"]["has_stored_prices"]
    assert not any("but the file holds" in warning for warning in fresh.warnings)
    for table in ("bus_values", "break_even", "balance", "network", "capacity"):
        pd.testing.assert_frame_equal(
            getattr(stored, table), getattr(fresh, table), rtol=1e-5, atol=1e-3, obj=table
        )


def test_a_solution_that_is_not_the_networks_is_not_used(tmp_path):
    network = solved(sector_network())
    network.loads_t.p_set *= 1.1
    results = run(write_case(tmp_path, network, capacities_mw=[0]))
    assert not results.manifest["network"]["has_stored_prices"]
    assert any("does not meet its load" in warning for warning in results.warnings)
    assert any("but the file holds" in warning for warning in results.warnings)


def test_a_rule_from_python_holds_and_counts_in_the_value(tmp_path):
    def firm_margin(n, _snapshots):
        wind = n.generators.query("carrier in ['onwind', 'kite']").index
        firm_mw = 0.2 * n.model["Generator-p_nom"].loc[wind].sum()
        n.model.add_constraints(firm_mw + n.model["StorageUnit-p_nom"].sum() >= 900)

    network = sector_network()
    scenario = write_case(tmp_path, network, capacities_mw=[0, 50])
    results = run(scenario, extra_functionality=firm_margin)
    assert results.network["objective"][0] == pytest.approx(solved(network, firm_margin).objective)
    assert results.network["objective"][0] > 1.001 * solved(network).objective
    point = results.break_even.iloc[1]
    assert_pypsa_builds(network, profiles_in(tmp_path), point, rules=firm_margin)
    best = results.bus_values.query("awe_capacity_mw == 50")["break_even_meur_per_mw"].max()
    assert best == pytest.approx(point["break_even_meur_per_mw"], rel=1e-4)


def test_losses_and_unit_commitment_are_pypsas(tmp_path):
    network = sector_network(steps=12)
    network.lines["r"] = 1e-4
    with quiet_pypsa():
        network.add(
            "Generator", "coal", bus="south", carrier="coal", p_nom=200, p_min_pu=0.5,
            marginal_cost=35, committable=True, start_up_cost=9000, min_up_time=3,
        )  # fmt: skip
    results = run(write_case(tmp_path, network, capacities_mw=[0], transmission_losses=2))
    losses = {"mode": "tangents", "segments": 2}
    theirs = solved(network, linearized_unit_commitment=True, transmission_losses=losses)
    assert results.network["objective"][0] == pytest.approx(theirs.objective, rel=1e-8)
    assert results.dataset["grid_loss_mw"].mean() > 0.1
    assert any("unit commitment of 1 assets is linearised" in text for text in results.warnings)


def test_deployment_support_and_shares_work_in_a_network(tmp_path):
    network = sector_network()
    scenario = write_case(tmp_path, network, shares_land_with=LAND)
    scenario["technologies"]["kite"]["capex_eur_per_kw"] = 3000
    scenario["study"] = {
        "awe_shares": [0, 0.1, 2],
        "deployment": {"costs_meur_per_mw": [1.0]},
        "support": {"capacity_mw": 100},
        "variants": {"dense": {"technologies.kite.density_mw_per_km2": 9}},
    }
    results, profiles = run(scenario), profiles_in(tmp_path)
    assert results.msv["status"].tolist() == ["ok", "ok", "land_limit"]
    expected_mw = built_mw(network, profiles, 1.0, rules=shared_land)
    assert expected_mw > 10
    assert results.deployment["awe_capacity_mw"][0] == pytest.approx(expected_mw, rel=1e-5)
    change = results.displacement.set_index("technology")["capacity_change_mw"]
    assert change["onwind"] < 0 < change["kite"]
    support = results.support.iloc[0]
    lcoe = 100 * 3e6 * networks.ANNUITY / support["delivered_mwh"]
    assert support["strike_price_eur_per_mwh"] == pytest.approx(lcoe)
    assert results.variants["msv_meur_per_mw"][1] >= results.msv["msv_meur_per_mw"][1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "objective", "capacity_mw", "land"),
    [
        ("storage_hvdc.nc", 14_670_508.83, 500, None),
        ("eur_be_6.nc", 39_651_379.32, 2000, LAND),
        ("earth_ng_11.nc", 471_686_317.76, 800, LAND),
        ("scigrid_de.nc", 6_684_817.32, 1500, None),
    ],
)
def test_real_networks(tmp_path, shared_data, name, objective, capacity_mw, land):
    network = read_network(path := shared_data / "networks" / name)
    buses = network.buses.query("carrier == 'AC'").index[:12]
    profiles = factors(buses, network.snapshots, seed=3)
    profiles.to_csv(tmp_path / "kite.csv")
    keys = {"capacities_mw": [0, capacity_mw], "shares_land_with": land}
    results = run(networks.scenario_of(path, tmp_path / "kite.csv", **keys))
    assert results.network["objective"][0] == pytest.approx(objective, rel=1e-7)
    assert_pypsa_builds(network, profiles, results.break_even.iloc[1], rules=land and shared_land)
