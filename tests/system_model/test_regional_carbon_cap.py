"""A region's own carbon cap, solved on paper. Each region has a flat demand of 100 MW."""

import pytest
from examples import series, thermal

from system_model.conflicts import InfeasibleError
from system_model.inputs import Link, Policy, PowerSystem, Region
from system_model.planning import solve_system

COAL = thermal(0, 20, co2_t_per_mwh_fuel=0.5)
T_PER_MW = 0.5 * 8760  # what 1 MW of coal emits in a year


def solved(east_cap_mw, links=None, data=None, east_clean=50, **policy):
    """Clean power costs 50 EUR/MWh in the east, and 30 in the west."""
    data = series([100, 100]) if data is None else data
    east = {"coal": COAL} | ({"clean": thermal(0, east_clean)} if east_clean else {})
    regions = {
        "east": Region(data, east, co2_cap_t=east_cap_mw * T_PER_MW),
        "west": Region(data, {"coal": COAL, "clean": thermal(0, 30)}),
    }
    return solve_system(PowerSystem(regions, 0, Policy(**policy), links or {}))


def assert_outcome(solution, coal_mw, prices_eur_per_t):
    assert solution["emissions_t"].data / T_PER_MW == pytest.approx(coal_mw, abs=1e-9)
    assert solution["co2_price_eur_per_t"].data == pytest.approx(prices_eur_per_t)


def test_the_cap_binds_only_its_region():
    solution = solved(40)
    assert_outcome(solution, [40, 100], [(50 - 20) / 0.5, 0])
    assert solution["system_cost_eur"] == pytest.approx(8760 * (140 * 20 + 60 * 50))


def test_a_cap_that_does_not_bind_has_no_price():
    assert_outcome(solved(101), [100, 100], [0, 0])


def test_the_price_is_the_sum_of_the_stated_one_and_those_of_both_caps():
    solution = solved(40, co2_cap_t=110 * T_PER_MW, co2_price_eur_per_t=5)
    assert_outcome(solution, [40, 70], [60, 20])
    assert solution["regional_cap_price_eur_per_t"].data == pytest.approx([40, 0])


def test_imports_do_not_count():
    link = Link(regions=("west", "east"), existing_mw=25)
    assert_outcome(solved(40, {"line": link}), [40, 125], [60, 0])


def test_the_cap_holds_in_each_weather_year():
    data = series([100, 100, 40, 40]).assign(weather_year=("time", [2011, 2011, 2012, 2012]))
    assert_outcome(solved(60, data=data), [50, 70], [60 / 2, 0])  # it binds in one year of two


def test_a_cap_that_cannot_be_met_is_named_with_its_region():
    with pytest.raises(InfeasibleError, match=r"regional carbon cap \(co2_cap_t: 0\) in east") as e:
        solved(0, east_clean=None, co2_cap_t=1e9)
    assert "the carbon cap" not in str(e.value)


def test_a_ban_may_have_any_price_from_that_of_the_first_tonne_upwards():
    assert solved(0)["co2_price_eur_per_t"].sel(region="east") >= 60 - 1e-6
    assert_outcome(solved(0.01), [0.01, 100], [60, 0])
