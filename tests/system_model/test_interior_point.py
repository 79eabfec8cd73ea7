"""The interior-point method against HiGHS's simplex, and its parts against dense algebra."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from featured_systems import (
    FEATURES,
    battery,
    cycling,
    drawn_system,
    resized_region,
    trade,
    two_regions,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import linprog

from awe_profiles.tasks import silent
from system_model.model import build_model
from system_model.parameters import Asked
from system_model.planning import solve_system
from system_model.program import Program
from system_model.solvers.accuracy import accuracy
from system_model.solvers.choice import Solver
from system_model.solvers.interior.factor import Factor
from system_model.solvers.interior.pattern import elimination_order
from system_model.solvers.interior.presolve import Presolved
from system_model.solvers.matrix import Matrix, Optimum, UnboundedError
from system_model.valuation.curves import value_table
from system_model.valuation.points import Point
from system_model.valuation.sweep import AweSweep

INTERIOR, SIMPLEX = Solver(method="interior"), Solver(method="simplex")
slow = pytest.mark.slow  # the first use compiles the method


def both_methods(system):
    """The first megawatt, half of what the land holds, and a cost."""
    for solver in (INTERIOR, SIMPLEX):
        sweep = AweSweep(system, "kite", solver=solver)
        points = [Point("capacity", 0.0), Point("share", sweep.max_share / 2), Point("cost", 6e4)]
        yield sweep.points(points, "", silent)


@slow
@pytest.mark.parametrize("seed", range(24))
def test_systems_of_any_size_and_features_agree_with_simplex(seed):
    for ours, expected in zip(*both_methods(drawn_system(seed)), strict=True):
        assert (ours["status"], ours["note"]) == (expected["status"], expected["note"])
        if expected["status"] == "ok":
            assert ours["solver_method"] == "interior point"
            assert abs(ours["system_cost_eur"] / expected["system_cost_eur"] - 1) < 1e-7
            for name in {"annual_value_eur_per_mw", "marginal_value_eur_per_mwh"} & set(expected):
                assert abs(ours[name] / expected[name] - 1) < 1e-3
            for point in (ours, expected):
                errors = point[["solver_gap", "solver_primal_residual", "solver_dual_residual"]]
                assert errors.to_array().max() < 1e-7


@slow
@pytest.mark.parametrize("seed", range(4))
def test_both_curves_agree_with_simplex_down_to_the_capital_that_is_left(seed):
    """That depends on which classes tie, and on the steps in which AWE is curtailed."""
    system = two_regions(battery, trade, seed=seed).changed("kite", vom_eur_per_mwh=10.0)
    ours, expected = (
        value_table(AweSweep(system, "kite", solver=solver), Asked("share", [0, 0.2, 0.4]), 0.05)
        for solver in (INTERIOR, SIMPLEX)
    )
    assert (expected["status"] == "ok").all()
    pd.testing.assert_frame_equal(ours, expected, rtol=1e-3)


@slow
def test_what_is_not_built_is_zero_and_no_surplus_is_burnt_in_losses():
    system = two_regions(*FEATURES, cycling).changed("nuclear", capex_eur_per_kw=1e5)
    ours, expected = (solve_system(system, solver) for solver in (INTERIOR, SIMPLEX))
    assert (ours["capacity_mw"].sel(technology="nuclear") == 0).all()
    demand_mwh = system.first_region.annual_demand_mwh
    for name in ("curtailed_mwh", "charged_mwh", "sent_forward_mwh"):
        assert abs(ours[name].sum() - expected[name].sum()) < 1e-3 * demand_mwh


@slow
def test_a_village_beside_a_country_gets_its_own_plant_right():
    system = two_regions()
    village = resized_region(system.regions["south"], 1e-4)
    system = replace(system, regions={**system.regions, "south": village})
    ours, expected = (
        solve_system(system, solver)["capacity_mw"].sel(region="south")
        for solver in (INTERIOR, SIMPLEX)
    )
    assert ours.to_numpy() == pytest.approx(expected.to_numpy(), abs=1e-4 * float(expected.max()))


@slow
def test_where_the_path_leads_nowhere_highs_gives_the_verdict():
    rows = sparse.csr_array([[1.0, -1.0]])
    endless = Matrix(rows, np.array([-1.0, 0.0]), ([0.0], [1.0]), (np.zeros(2), np.full(2, np.inf)))
    with pytest.raises(UnboundedError):
        INTERIOR.load(endless).solve()


def test_the_method_follows_the_size_and_shape_of_the_matrix():
    def loaded(system, solver):
        program = Program(build_model(system, "kite"), solver)
        return program.solver.matrix.regions_and_stores(), program.solver.solves_side_by_side

    assert loaded(two_regions(*FEATURES, cycling, steps=96), Solver()) == ((2, 3), False)
    assert loaded(two_regions(trade, steps=96), INTERIOR) == ((2, 0), True)
    assert Solver().is_interior(1e6, regions=3, stores=0)
    assert Solver().is_interior(1e6, regions=1, stores=2)
    assert not Solver().is_interior(1e6, regions=1, stores=1)
    assert not Solver(options={"solver": "simplex"}).is_interior(1e6, regions=3, stores=3)
    with pytest.raises(ValueError, match="glpk has methods of its own"):
        Solver(name="glpk", method="interior")


def test_the_check_sees_each_way_in_which_a_point_can_be_wrong():
    """Two plants at 20 and 50 a unit serve 100,000, and the cheap one has 60,000."""
    bounds = np.zeros(2), np.array([6e4, np.inf])
    matrix = Matrix(sparse.csr_array([[1.0, 1]]), np.array([20.0, 50]), ([1e5], [np.inf]), bounds)

    def wrong(values, price):
        errors = accuracy(matrix, Optimum(np.array(values), np.array([price])))
        return {name for name, error in errors._asdict().items() if error > 1e-7}

    assert wrong([6e4, 4e4], 50.0) == set()
    assert wrong([5.999e4, 4.001e4], 50.0) == {"gap"}
    assert wrong([6e4, 4e4], 49.99) == {"gap"}
    assert "primal_residual" in wrong([6e4, 3.999e4], 50.0)
    assert "dual_residual" in wrong([6e4, 4e4], 50.01)


@slow
@settings(max_examples=settings().max_examples // 2)
@given(st.integers(0, 10**6), st.integers(1, 150), st.floats(0.005, 0.5))
def test_the_factors_solve_a_quasi_definite_system(seed, size, density):
    random = np.random.default_rng(seed)
    block = sparse.random_array((size, 2 * size), density=density, rng=random)
    coupling = sparse.block_array([[None, block.T], [block, None]], format="csr")
    order = elimination_order(coupling, np.arange(size // 10))
    diagonal = (np.repeat([-1, -1, 1], size) * 10 ** random.uniform(-2, 2, 3 * size))[order]
    coupling, right_side = coupling[order][:, order], random.normal(size=3 * size)
    factor = Factor(coupling)
    factor.update(diagonal)
    expected = np.linalg.solve(coupling.toarray() + np.diag(diagonal), right_side)
    assert factor.solve(right_side) == pytest.approx(expected, rel=1e-7, abs=1e-9)


def by_scipy(matrix):
    if not len(matrix.costs):
        return Optimum(np.zeros(0), np.zeros(0))
    rows, (lower, upper) = matrix.coefficients.toarray(), np.clip(matrix.row_bounds, -1e9, 1e9)
    bounds = np.transpose(matrix.column_bounds)
    found = linprog(matrix.costs, np.vstack([rows, -rows]), np.append(upper, -lower), bounds=bounds)
    return (
        Optimum(found.x, np.subtract(*np.split(found.ineqlin.marginals, 2)))
        if found.success
        else None
    )


@settings(max_examples=10 * settings().max_examples)
@given(st.integers(0, 10**6))
def test_a_presolved_optimum_is_optimal_for_the_original_with_its_duals(seed):
    """Small whole numbers make rows of one entry, rows that force, and contradictions common."""
    random = np.random.default_rng(seed)
    rows = random.integers(-2, 3, (6, 7)) * (random.random((6, 7)) < 0.35)
    rows[0, 0] = 1  # the first row defines the first column, which has no bounds
    activity = rows @ random.integers(0, 3, 7)
    lower, upper = activity + random.choice([[0, 0], [-np.inf, 0], [1, np.inf], [-1, 2]], 6).T
    lower[0] = upper[0] = activity[0]
    bounds = np.array([-np.inf, *[0] * 6]), np.array([np.inf, *[2] * 6])
    matrix = Matrix(sparse.csr_array(1.0 * rows), random.normal(size=7), (lower, upper), bounds)
    presolved = Presolved(matrix)
    optimum = presolved.matrix and by_scipy(presolved.matrix)
    assert (optimum is None) == (by_scipy(matrix) is None)
    if optimum:
        assert max(accuracy(matrix, presolved.restore(optimum))) < 1e-10
