"""Other solvers give what the default one gives."""

import shutil
from functools import cache

import pyomo.environ as pyo
import pytest
from examples import one_region, random_system, series, thermal
from featured_systems import FEATURES, flexible_demand, two_regions

from awe_profiles.tasks import silent
from system_model.conflicts import InfeasibleError
from system_model.model import build_model
from system_model.parameters import Asked
from system_model.planning import solve_system
from system_model.program import Program
from system_model.solvers.choice import HIGHS, Solver
from system_model.solvers.matrix import SolverError
from system_model.technologies import Wind
from system_model.valuation.break_even import break_even_curve
from system_model.valuation.marginal_value import msv_curve
from system_model.valuation.sweep import AweSweep

PROGRAMS = {"appsi_highs": None, "glpk": "glpsol", "cbc": "cbc"}


@pytest.fixture(params=PROGRAMS)
def solver(request):
    if (program := PROGRAMS[request.param]) and not shutil.which(program):
        pytest.skip(f"needs the program {program} on the PATH")
    return Solver(name=request.param)


def assert_same(ours, default, name, rel=1e-6):
    assert ours[name].to_numpy() == pytest.approx(default[name].to_numpy(), rel=rel, abs=1e-6)


@cache
def curves(name):
    sweep = AweSweep(random_system(2, steps=24), "kite", solver=Solver(name=name))
    return msv_curve(sweep, [0, 0.2], 0.2, silent), break_even_curve(
        sweep, Asked("share", [0, 0.2]), silent
    )


@pytest.mark.slow
def test_the_cost_and_the_prices_with_every_feature_on(solver):
    system = two_regions(*FEATURES, flexible_demand, steps=24)
    ours, default = solve_system(system, solver), solve_system(system)
    for name in ("system_cost_eur", "price_eur_per_mwh", "co2_price_eur_per_t"):
        assert_same(ours, default, name)


def test_a_profile_with_rounding_errors_for_zeros_does_not_spoil_the_optimum(solver):
    system = random_system(5, steps=24, cycling=False)
    sun = system.first_region.series["solar_factor"]
    assert sun.where(sun > 0).min() < 1e-15
    assert_same(solve_system(system, solver), solve_system(system), "system_cost_eur")


@pytest.mark.slow
def test_both_curves_at_a_share_of_zero_and_above(solver):
    (msv, break_even), (default_msv, default_break_even) = curves(solver.name), curves(HIGHS.name)
    assert_same(msv, default_msv, "system_cost_eur")
    assert_same(msv, default_msv, "msv_meur_per_mw")
    assert_same(msv, default_msv, "marginal_value_eur_per_mwh")
    assert_same(break_even, default_break_even, "cost_meur_per_mw")


@pytest.mark.parametrize("profile", [[1, 0.2], [0.2, 1]])
def test_the_first_unit_has_its_value_where_prices_are_not_unique(solver, profile):
    data = series([100, 100], wind={"kite": [profile]}, area_km2=[1000])
    kite = Wind(capex_eur_per_kw=1, life_years=1, density_mw_per_km2=1)
    sweep = AweSweep(one_region(data, {"kite": kite, "gas": thermal(10, 50)}), "kite", None, solver)
    value = sweep.at_capacity(0)["annual_value_eur_per_mw"]
    assert value == pytest.approx(0.6 * 8760 * 50 + 0.2 * 10e3)


def test_the_limits_that_conflict_are_named_and_no_others(solver):
    data = series([100, 100], wind={"turbine": [[0.5, 0.1]]}, area_km2=[300])
    plants = {
        "turbine": Wind(capex_eur_per_kw=100, life_years=1, density_mw_per_km2=1),
        "gas": thermal(10, 20, co2_t_per_mwh_fuel=0.2, max_build_mw=500),
    }
    with pytest.raises(InfeasibleError, match=r"land for wind .* and the carbon cap") as refusal:
        solve_system(one_region(data, plants, co2_cap_t=0), solver)
    assert "max_build_mw" not in str(refusal.value)


def test_a_limit_to_which_no_plant_can_contribute_is_named(solver):
    system = one_region(series([100, 100]), {"gas": thermal(10, 20, firm_share=0)}, firm_margin=0)
    with pytest.raises(InfeasibleError, match="firm_margin"):
        solve_system(system, solver)


def test_a_cost_with_no_lower_bound_is_not_taken_for_a_conflict(solver):
    capture = thermal(10, 60, co2_t_per_mwh_fuel=0.5, biogenic_share=1, capture_share=1)
    system = one_region(series([100, 100]), {"capture": capture}, co2_price_eur_per_t=200)
    with pytest.raises(SolverError, match="no lower bound"):
        solve_system(system, solver)


def test_a_variable_that_the_program_lacks_passes_its_price_to_no_other():
    ledger = build_model(one_region(series([100, 100]), {"gas": thermal(10, 20)}))
    program = Program(ledger)
    ledger.model.stray, costs = pyo.Var(), program.solver.costs.copy()
    with program.with_extra_cost([ledger.model.stray], 1e6):
        assert program.solver.costs.tolist() == costs.tolist()


def test_one_process_solves_with_any_numbers_of_threads():
    system = one_region(series([100, 100]), {"gas": thermal(10, 20)})
    for threads in (1, 2, 1):
        results = solve_system(system, Solver(options={"threads": threads}))
        assert float(results["system_cost_eur"]) == pytest.approx(100 * (10e3 + 20 * 8760))
