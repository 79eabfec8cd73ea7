"""A limit that a user sets holds in the solution, or the error names it."""

from dataclasses import replace
from functools import partial

import pytest
from examples import one_region, series, thermal

from awe_profiles.tasks import silent
from system_model.conflicts import InfeasibleError
from system_model.inputs import Link, Policy, PowerSystem, Region, Reservoir
from system_model.parameters import Asked
from system_model.planning import solve_system
from system_model.technologies import Hydro, Solar, Storage, Thermal, Wind
from system_model.valuation.break_even import break_even_curve, deployment_curve
from system_model.valuation.marginal_value import msv_curve
from system_model.valuation.sweep import AweSweep

CHEAP, DEAR = 1, 1e4  # EUR per kW and year: far below and far above what any plant here saves
GAS = thermal(10, 50, co2_t_per_mwh_fuel=0.2)
DATA = series(
    [100, 60],
    wind={"plant": [[0.5, 0.5], [0.4, 0.4]]},
    area_km2=[100, 300],
    solar_factor=[0, 1],
    inflow_mw=[90, 90],
)
FREE_SUN = Solar(capex_eur_per_kw=0, life_years=1)
STORE = {"capex_eur_per_kwh": 0.1, "charge_efficiency": 0.9, "discharge_efficiency": 0.9}
KINDS = {
    "thermal": partial(Thermal, fuel_eur_per_mwh=1),
    "cycling": partial(Thermal, fuel_eur_per_mwh=1, min_load=0.3, start_hours=3),
    "solar": Solar,
    "wind": partial(Wind, density_mw_per_km2=1),
    "hydro": Hydro,
    "battery": partial(Storage, **STORE),
    "hydrogen": partial(Storage, **STORE, charge_capex_eur_per_kw=1),
}
BUILT_FREELY = [kind for kind in KINDS if kind != "hydro"]


def plant(kind, capex=CHEAP, **keys):
    return KINDS[kind](capex_eur_per_kw=capex, life_years=1, **keys)


def system_with(kind, capex=CHEAP, **keys):
    """Gas, the plant, and for a store the sun to fill it."""
    plants = {"plant": plant(kind, capex, **keys), "gas": GAS}
    if kind in ("battery", "hydrogen"):
        plants["pv"] = FREE_SUN
    return one_region(DATA, plants, reservoir=Reservoir(80, 100) if kind == "hydro" else None)


def built(kind, capex=CHEAP, variable="capacity_mw", **keys):
    return solve_system(system_with(kind, capex, **keys))[variable].sel(technology="plant").item()


def assert_refused(system, naming):
    with pytest.raises(InfeasibleError, match=naming):
        solve_system(system)


# Plant


@pytest.mark.parametrize("kind", BUILT_FREELY)
def test_plant_that_is_worth_building_stops_at_its_limit(kind):
    assert built(kind) > 50
    assert built(kind, max_build_mw=0) == 0
    assert built(kind, existing_mw=10, max_build_mw=30) == pytest.approx(40)


@pytest.mark.parametrize("kind", BUILT_FREELY)
def test_plant_that_is_not_worth_building_is_kept_and_built_as_told(kind):
    assert built(kind, DEAR) == 0
    assert built(kind, DEAR, existing_mw=10, min_build_mw=30) == pytest.approx(40)


@pytest.mark.parametrize("kind", BUILT_FREELY)
def test_existing_plant_is_never_retired_however_dear_its_upkeep(kind):
    assert built(kind, existing_mw=10, fom_eur_per_kw_year=DEAR) == pytest.approx(10)


@pytest.mark.parametrize("kind", ["thermal", "solar", "wind"])
def test_a_build_limit_that_leaves_demand_unmet_is_named(kind):
    data = DATA.assign(solar_factor=("time", [1, 1]))
    assert_refused(one_region(data, {"plant": plant(kind, max_build_mw=0)}), "max_build_mw.*plant")


def test_plant_that_can_generate_nothing_is_still_built_as_told():
    dark = DATA.assign(solar_factor=("time", [0, 0]))
    system = one_region(dark, {"plant": plant("solar", min_build_mw=30), "gas": GAS})
    assert solve_system(system)["capacity_mw"].loc["A", "plant"] == pytest.approx(30)


def test_wind_plant_exists_in_its_classes_or_is_spread_by_area():
    for keys, by_class_mw in [
        ({"existing_by_class_mw": (0, 40)}, [0, 40]),
        ({"existing_mw": 40}, [10, 30]),
    ]:
        solution = solve_system(system_with("wind", DEAR, **keys))
        assert solution["wind_capacity_mw"].loc["A", "plant"].to_numpy() == pytest.approx(
            by_class_mw
        )


@pytest.mark.parametrize(
    ("keys", "naming"),
    [
        ({"min_build_mw": 401}, "min_build_mw"),
        ({"existing_mw": 401}, "existing"),
        ({"existing_by_class_mw": (101, 0)}, "existing"),
        ({"placement": "offshore", "min_build_mw": 1}, "min_build_mw"),
        ({"placement": "offshore", "existing_mw": 1}, "existing"),
    ],
)
def test_wind_plant_for_which_there_is_no_room_is_named(keys, naming):
    assert_refused(system_with("wind", **keys), f"{naming}.*'plant'")


# Stores


@pytest.mark.parametrize("kind", ["battery", "hydrogen"])
def test_a_stores_size_keeps_to_its_limits(kind):
    def size_mwh(**keys):
        return built(kind, variable="storage_size_mwh", **keys)

    assert size_mwh() == pytest.approx(300 / 0.9)
    assert size_mwh(max_build_mwh=0) == 0
    assert size_mwh(existing_mwh=10, max_build_mwh=30) == pytest.approx(40)
    assert size_mwh(existing_mwh=500, fom_eur_per_kwh_year=DEAR) == pytest.approx(500)


def test_an_existing_charger_is_kept_and_is_all_that_fills_the_store():
    keys = {"charge_capex_eur_per_kw": DEAR, "existing_charge_mw": 10}
    solution = solve_system(system_with("hydrogen", **keys)).sel(technology="plant")
    assert solution["charge_capacity_mw"].item() == pytest.approx(10)
    assert solution["generation_mw"].max() == pytest.approx(8.1)


def test_a_store_too_small_for_the_night_is_named():
    assert_refused(system_with("battery", max_build_mwh=300).without("gas"), "max_build_mwh.*plant")


# Hydro, whose capacity of 80 MW is given


@pytest.mark.parametrize(
    "keys", [{"existing_mw": 80, "max_build_mw": 0}, {"existing_mw": 30, "min_build_mw": 50}]
)
def test_limits_that_allow_the_given_hydro_capacity_leave_it(keys):
    assert built("hydro", **keys) == pytest.approx(80)


@pytest.mark.parametrize(
    ("key", "mw"),
    [("max_build_mw", 0), ("max_build_mw", 79), ("min_build_mw", 81), ("existing_mw", 81)],
)
def test_limits_that_contradict_the_given_hydro_capacity_are_named(key, mw):
    assert_refused(system_with("hydro", **{key: mw}), f"{key}.*'plant'")


# Links


def linked(needy_plants, policy=None, **keys):
    """Power is cheap in one region, and the other needs 100 MW."""
    regions = {"rich": Region(DATA, {"coal": thermal(0, 1)}), "needy": Region(DATA, needy_plants)}
    links = {"line": Link(regions=("needy", "rich"), life_years=1, **keys)}
    return PowerSystem(regions, 0, policy or Policy(), links)


@pytest.mark.parametrize(
    ("keys", "capacity_mw"),
    [
        ({"capex_eur_per_kw": CHEAP}, 100),
        ({"capex_eur_per_kw": CHEAP, "max_build_mw": 0}, 0),
        ({"capex_eur_per_kw": CHEAP, "existing_mw": 10, "max_build_mw": 30}, 40),
        ({"capex_eur_per_kw": 0, "max_build_mw": 30}, 30),
        ({"capex_eur_per_kw": DEAR}, 0),
        ({"capex_eur_per_kw": DEAR, "existing_mw": 10, "min_build_mw": 30}, 40),
        ({"existing_mw": 0}, 0),
        ({"existing_mw": 10}, 10),
        ({"existing_mw": 10, "fom_eur_per_kw_year": DEAR}, 10),
    ],
)
def test_a_link_keeps_to_its_limits_and_carries_no_more(keys, capacity_mw):
    solution = solve_system(linked({"gas": GAS}, **keys))
    assert solution["link_capacity_mw"].item() == pytest.approx(capacity_mw)
    assert solution["flow_mw"].min() == pytest.approx(-capacity_mw)


@pytest.mark.parametrize(
    "keys", [{"existing_mw": 0}, {"existing_mw": 99}, {"capex_eur_per_kw": 1, "max_build_mw": 99}]
)
def test_a_link_too_small_for_a_region_without_plant_is_named(keys):
    assert_refused(linked({}, **keys), "the link 'line'")


# Policy


@pytest.mark.parametrize("cap_t", [1e4, 0, -1e4])
def test_the_carbon_cap_holds(cap_t):
    capture = thermal(10, 90, co2_t_per_mwh_fuel=0.2, biogenic_share=1, capture_share=1)
    solution = solve_system(one_region(DATA, {"gas": GAS, "capture": capture}, co2_cap_t=cap_t))
    assert solution["emissions_t"].item() == pytest.approx(cap_t, abs=1e-6)


@pytest.mark.parametrize(
    ("only", "cap_t"),
    [(GAS, 0), (thermal(1, 1), -1), (plant("wind"), -1)],
    ids=["all plant emits", "no fuel holds carbon", "no plant burns fuel"],
)
def test_a_cap_that_no_plant_can_meet_is_named(only, cap_t):
    assert_refused(one_region(DATA, {"plant": only}, co2_cap_t=cap_t), "co2_cap_t")


def test_a_cap_of_zero_and_a_share_of_one_are_met_where_nothing_burns():
    system = one_region(DATA, {"plant": plant("wind")}, co2_cap_t=0, min_renewable_share=1)
    assert solve_system(system)["capacity_mw"].item() == pytest.approx(100 + 50 / 0.4)


@pytest.mark.parametrize("share", [0, 0.3, 1])
def test_the_renewable_share_holds(share):
    plants = {"gas": GAS, "biogas": thermal(10, 90, renewable_fuel_share=1)}
    solution = solve_system(one_region(DATA, plants, min_renewable_share=share))
    assert solution["energy_mwh"].loc["A", "biogas"] == pytest.approx(share * 80 * 8760)


def test_the_renewable_share_is_not_met_by_sun_that_is_thrown_away():
    # The sun can serve 60 of the 160 MW, and however much more is built is curtailed.
    assert_refused(
        one_region(DATA, {"gas": GAS, "pv": FREE_SUN}, min_renewable_share=0.4), "renewable_share"
    )


def test_a_renewable_share_with_no_renewable_plant_is_named():
    assert_refused(one_region(DATA, {"gas": GAS}, min_renewable_share=0.01), "renewable_share")


def test_demand_that_goes_unserved_does_not_count_as_renewable():
    system = one_region(DATA, {"gas": GAS}, min_renewable_share=0.5, lost_load_eur_per_mwh=1000)
    assert solve_system(system)["lost_load_mw"].to_numpy()[0] == pytest.approx([100, 60])


@pytest.mark.parametrize(("margin", "gas_mw"), [(None, 0), (-1, 0), (-0.5, 50), (0, 100), (2, 300)])
def test_the_firm_margin_holds(margin, gas_mw):
    system = replace(system_with("wind"), policy=Policy(firm_margin=margin))
    assert solve_system(system)["capacity_mw"].loc["A", "gas"] == pytest.approx(gas_mw)


def test_a_firm_margin_with_no_firm_plant_is_named():
    assert_refused(one_region(DATA, {"plant": plant("wind")}, firm_margin=0), "firm_margin")


def test_a_firm_margin_is_not_met_by_imports_or_by_lost_load():
    policy = Policy(firm_margin=0, lost_load_eur_per_mwh=100)
    assert_refused(linked({}, policy, existing_mw=500), "(?=.*firm_margin)(?=.*needy)")


# The AWE that a sweep forces. A MW in its best class saves 219 kEUR of fuel and 5 of gas plant.


def swept(**keys):
    return AweSweep(system_with("wind", **keys), "plant")


@pytest.mark.parametrize(
    ("key", "mw", "share", "capacity_mw"),
    [("max_build_mw", 30, 0.2, 31), ("min_build_mw", 30, 0, 29)],
)
def test_an_amount_that_awes_own_limit_forbids_is_refused_by_its_name(key, mw, share, capacity_mw):
    sweep = swept(**{key: mw})
    with pytest.raises(InfeasibleError, match=f"{key}.*'plant'"):
        sweep.at_share(share)
    with pytest.raises(InfeasibleError, match=f"{key}.*'plant'"):
        sweep.at_capacity(capacity_mw)


@pytest.mark.parametrize("mw", [0, 30])
def test_awe_of_one_allowed_size_has_no_marginal_value(mw):
    with pytest.raises(InfeasibleError, match="leave 'plant' one size"):
        swept(min_build_mw=mw, max_build_mw=mw)


def test_awe_at_a_cost_keeps_to_its_limits():
    curve = deployment_curve(swept(min_build_mw=10, max_build_mw=30), [1e3, 1e7], silent)
    assert curve["awe_capacity_mw"].to_numpy() == pytest.approx([30, 10])
    assert curve["saving_eur"].isnull().all()
    assert "no system without AWE" in curve["note"][0].item()


def test_both_curves_name_awes_limit_beyond_it_and_keep_their_values_within_it():
    sweep = swept(max_build_mw=30)
    msv, break_even = (
        msv_curve(sweep, [0.1, 0.3], 0.05, silent),
        break_even_curve(sweep, Asked("share", [0.1, 0.3]), silent),
    )
    for curve, variable in [(msv, "msv_meur_per_mw"), (break_even, "cost_meur_per_mw")]:
        assert curve[variable][0] == pytest.approx(0.224)
    assert "max_build_mw" in msv["note"][1].item()
    assert break_even["awe_capacity_mw"][1] == pytest.approx(30)


@pytest.mark.parametrize(
    ("keys", "capacity_mw"),
    [({"max_build_mw": 32}, 32), ({"min_build_mw": 32}, 32)],
)
def test_the_value_at_awes_own_limit_does_not_depend_on_what_was_solved_before(keys, capacity_mw):
    sweep, values_eur = swept(**keys), []
    for cost_eur in (1, 1e7):
        sweep.at_cost(cost_eur)
        values_eur.append(float(sweep.at_capacity(capacity_mw)["annual_value_eur_per_mw"]))
    assert values_eur == pytest.approx([224e3, 224e3])
