"""Values per megawatt do not depend on the size of the system, from 10 kW to 500 GW."""

import pytest
from examples import one_region, random_system, series, thermal
from featured_systems import FEATURES, flexible_demand, resized, two_regions
from hypothesis import example, given, settings
from hypothesis import strategies as st

from system_model.inputs import PowerSystem
from system_model.parameters import Asked
from system_model.solvers.choice import Solver
from system_model.technologies import Wind
from system_model.valuation.curves import value_table
from system_model.valuation.sweep import AweSweep

PER_MW = ["msv_meur_per_mw", "break_even_meur_per_mw", "break_even_capex_meur_per_mw"]


@pytest.mark.slow
@settings(max_examples=settings().max_examples // 6)
@given(st.integers(0, 1000), st.floats(-2, 5.7), st.booleans())
@example(1, -2, True)
@example(2, 5.7, True)
@example(3, -2, False)
def test_a_system_of_any_size_has_the_same_values(seed, log_demand_mw, has_every_feature):
    if has_every_feature:
        system = two_regions(*FEATURES, flexible_demand, seed=seed, steps=16)
    else:
        system = random_system(seed, steps=24)
    factor = 10**log_demand_mw / (1000 * len(system.regions))
    usual, other = (
        value_table(AweSweep(one, "kite"), Asked("share", [0, 0.1]), 0.05)
        for one in (system, resized(system, factor))
    )
    assert other["status"].tolist() == usual["status"].tolist()
    assert other[PER_MW].to_numpy() == pytest.approx(usual[PER_MW].to_numpy(), 1e-6, nan_ok=True)
    costs_eur = factor * usual["system_cost_eur"].to_numpy()
    assert other["system_cost_eur"].to_numpy() == pytest.approx(costs_eur, 1e-9, nan_ok=True)


@pytest.mark.parametrize("solver", ["highs", "appsi_highs"])
@pytest.mark.parametrize("island_mw", [0.01, 1, 5e5])
@pytest.mark.parametrize("profile", [[1, 0.2], [0.2, 1]])
def test_the_first_unit_on_an_island_beside_a_continent(profile, island_mw, solver):
    """It saves its energy's fuel, and gas plant for the 20 % that it gives in the worse step."""
    kite = Wind(capex_eur_per_kw=1, life_years=1, density_mw_per_km2=1)
    data = series([island_mw] * 2, wind={"kite": [profile]}, area_km2=[10 * island_mw])
    island = one_region(data, {"kite": kite, "gas": thermal(10, 50)}).first_region
    continent = one_region(series([5e5, 4e5]), {"gas": thermal(10, 50)}).first_region
    system = PowerSystem({"island": island, "continent": continent}, 0)
    first = AweSweep(system, "kite", "island", Solver(name=solver)).at_capacity(0)
    assert first["annual_value_eur_per_mw"] == pytest.approx(0.6 * 8760 * 50 + 0.2 * 10e3)
