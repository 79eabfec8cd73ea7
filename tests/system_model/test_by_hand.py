"""Cases to solve on paper. With no interest and one year of life, capex is per year."""

from fractions import Fraction

import numpy as np
import pytest
from examples import one_region, series, thermal

from system_model.conflicts import InfeasibleError
from system_model.inputs import Reservoir
from system_model.parameters import capital_recovery_factor
from system_model.planning import solve_system
from system_model.steps import year_weight
from system_model.technologies import Hydro, Solar, Storage, Wind


def solved(data, cap_t=None, reservoir=None, **plants):
    return solve_system(one_region(data, plants, 0, reservoir, co2_cap_t=cap_t)).squeeze("region")


def test_the_annuity():
    assert 1 / capital_recovery_factor(0.05, 30) == pytest.approx(15.372, abs=1e-3)
    assert capital_recovery_factor(0, 20) == 0.05


@pytest.mark.parametrize(
    ("hours", "weight"),
    [(8760, 1), (8784, 1), (168, 8760 / 168), (8736, 8760 / 8736), (17544, 0.5)],
)
def test_a_series_is_weighted_to_one_year(hours, weight):
    assert year_weight(hours) == pytest.approx(weight)


@pytest.mark.parametrize("step_hours", [0.25, 3, 876])
def test_two_plants_follow_the_screening_curve(step_hours):
    # Base plant pays off above (200 - 50) * 1000 / (60 - 10) = 3,000 hours: 3.4 of the 10 steps.
    demand = np.arange(10, 0, -1) * 100.0
    solution = solved(series(demand, step_hours), base=thermal(200, 10), peak=thermal(50, 60))
    assert solution["capacity_mw"].to_numpy() == pytest.approx([700, 300])
    running = 876 * (10 * demand.clip(max=700).sum() + 60 * (100 + 200 + 300))
    assert solution["system_cost_eur"] == pytest.approx(700 * 200e3 + 300 * 50e3 + running)
    assert solution["price_eur_per_mwh"][[0, 1, -1]].to_numpy() == pytest.approx(
        [60 + 50e3 / 876, 60, 10]
    )


@pytest.mark.parametrize(
    ("start_hours", "start_eur", "extra_eur"),
    [
        (0, 30, 30 * 80),  # go down to 20 MW online, which gives 10 MW, and start 80 MW again
        (0, 1000, 40 * 3 * 20 * 2),  # starts are dear: stay online and spill 40 MW twice
        (3, 30, 30 * 80),  # one step offline is enough
        (6, 30, 30 * 80),  # and so are two
        (7, 30, 40 * 3 * 20 * 2),  # three are not there, so the plant stays online
    ],
)
def test_cycling(start_hours, start_eur, extra_eur):
    plant = thermal(1000, 20, min_load=0.5, start_hours=start_hours, start_eur_per_mw=start_eur)
    solution = solved(series([100, 10, 10, 100]), plant=plant)
    expected = 100 * 1e6 + 8760 / 12 * (220 * 3 * 20 + extra_eur)
    assert solution["system_cost_eur"] == pytest.approx(expected)


def test_part_load_and_start_emissions_count():
    plant = thermal(
        1000, 20, min_load=0.5, start_eur_per_mw=30, part_load_eur_per_mwh=1, efficiency=0.5,
        co2_t_per_mwh_fuel=0.2, start_co2_t_per_mw=0.1, part_load_co2_t_per_mwh=0.01,
    )  # fmt: skip
    solution = solved(series([100, 10]), plant=plant)
    weight, idle_mwh = 8760 / 6, 10 * 3
    assert solution["system_cost_eur"] == pytest.approx(
        1e8 + weight * (330 * 40 + 80 * 30 + idle_mwh)
    )
    assert solution["emissions_t"] == pytest.approx(
        weight * (330 * 0.4 + 80 * 0.1 + 0.01 * idle_mwh)
    )


def test_the_carbon_cap_sets_the_mix_and_the_carbon_price():
    plants = {"dirty": thermal(0, 20, co2_t_per_mwh_fuel=0.5), "clean": thermal(0, 50)}
    solution = solved(series([100, 100]), cap_t=0.5 * 876e3 / 4, **plants)
    assert solution["energy_mwh"].to_numpy() == pytest.approx([219e3, 657e3])
    assert solution["co2_price_eur_per_t"] == pytest.approx(60)


@pytest.mark.parametrize(("biogenic", "captured"), [(0.1, 0.9), (0.18, 0.82), (0.07, 0.93)])
def test_capture_that_nets_to_zero_runs_under_a_cap_of_zero(biogenic, captured):
    ccs = thermal(10, 20, co2_t_per_mwh_fuel=0.198, biogenic_share=biogenic, capture_share=captured)
    assert ccs.co2_t_per_mwh == 0
    solution = solved(series([100, 100]), cap_t=0, ccs=ccs, biogas=thermal(10, 80))
    assert solution["capacity_mw"].to_numpy() == pytest.approx([100, 0])


def test_the_reservoir_moves_by_real_hours_and_spills():
    # 600 MWh flow in at once: 120 are used, 150 are stored for the next step, the rest is spilled.
    data = series([40, 100], inflow_mw=[200, 0])
    hydro = Hydro(capex_eur_per_kw=10, life_years=1)
    solution = solved(data, reservoir=Reservoir(80, 150), hydro=hydro, gas=thermal(1, 50))
    assert solution["generation_mw"].sel(technology="gas").to_numpy() == pytest.approx([0, 50])
    assert solution["system_cost_eur"] == pytest.approx(80 * 10e3 + 50 * 1e3 + 50 * 4380 * 50)


def test_a_battery_carries_the_sun_into_the_night():
    battery = Storage(
        capex_eur_per_kw=1, capex_eur_per_kwh=1, life_years=1,
        charge_efficiency=0.8, discharge_efficiency=0.5,
    )  # fmt: skip
    pv = Solar(capex_eur_per_kw=1, life_years=1)
    solution = solved(series([100, 100], solar_factor=[0.5, 0]), pv=pv, battery=battery)
    assert solution["capacity_mw"].to_numpy() == pytest.approx([700, 250])
    assert solution["storage_size_mwh"].to_numpy() == pytest.approx([0, 600])


def test_an_infeasible_case_names_the_limits_that_conflict_and_no_others():
    turbine = Wind(capex_eur_per_kw=100, life_years=1, density_mw_per_km2=1)
    gas = thermal(10, 20, co2_t_per_mwh_fuel=0.2)
    data = series([100, 100], wind={"turbine": [[0.5, 0.1]]}, area_km2=[300])
    with pytest.raises(InfeasibleError, match=r"land for wind \(300 km².* and the carbon cap"):
        solved(data, cap_t=0, turbine=turbine, gas=gas)

    data["wind_factor"][..., 1] = 0  # now no amount of land would help
    with pytest.raises(InfeasibleError, match=r"within the carbon cap \(co2_cap_t: 0\);"):
        solved(data, cap_t=0, turbine=turbine, gas=gas)
    with pytest.raises(InfeasibleError, match="at 2012-01-01T03:00, when no technology"):
        solved(data, cap_t=0, turbine=turbine)


@pytest.mark.parametrize("rate", [0, 5e-324, 1e-17, 1e-12, 1e-6, 0.05, 0.5])
def test_the_annuity_repays_one_euro_at_any_rate(rate):
    present_value = sum((1 + Fraction(rate)) ** -year for year in range(1, 31))
    assert capital_recovery_factor(rate, 30) == pytest.approx(float(1 / present_value), rel=1e-14)
