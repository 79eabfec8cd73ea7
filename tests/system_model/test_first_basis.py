"""A start from a guess ends where interior point does, which takes no guess and no basis."""

from dataclasses import replace

import numpy as np
import pytest
from examples import random_system
from featured_systems import FEATURES, flexible_demand, two_regions

from system_model import program
from system_model.conflicts import InfeasibleError
from system_model.planning import solve_system
from system_model.program import sampled
from system_model.solvers.choice import HIGHS, Solver
from system_model.valuation.sweep import AweSweep

COLD = Solver(options={"solver": "ipm"})


@pytest.fixture
def short_samples(monkeypatch):
    """So that two weeks are sampled, as a year is. Such a sample is a very poor guess."""
    monkeypatch.setattr(program, "_FEWEST_SAMPLED_STEPS", 16)


def with_series(system, change):
    regions = {
        name: replace(region, series=change(region.series))
        for name, region in system.regions.items()
    }
    return replace(system, regions=regions)


def test_a_sample_is_of_whole_days_from_every_day_of_the_week():
    times = sampled(random_system(0, steps=2920, cycling=False)).first_region.series.indexes["time"]
    assert set(times.normalize().value_counts()) == {8}
    assert len(set(times.day_of_week)) == 7
    assert sampled(random_system(0, steps=400)) is None


@pytest.mark.slow
@pytest.mark.usefixtures("short_samples")
@pytest.mark.parametrize("seed", range(2))
def test_every_feature_gives_the_same_cost_and_prices(seed):
    system = two_regions(*FEATURES, flexible_demand, seed=seed, steps=112)
    assert sampled(system) is not None
    ours, cold = solve_system(system), solve_system(system, COLD)
    assert ours["system_cost_eur"] == pytest.approx(float(cold["system_cost_eur"]), rel=1e-10)
    prices = cold["price_eur_per_mwh"].to_numpy()
    assert ours["price_eur_per_mwh"].to_numpy() == pytest.approx(prices, abs=1e-5)


@pytest.mark.slow
@pytest.mark.usefixtures("short_samples")
@pytest.mark.parametrize("seed", range(2))
def test_points_in_any_order_equal_each_solved_alone(seed):
    years = np.repeat([2001, 2002], 56)
    system = with_series(
        random_system(seed, steps=112), lambda series: series.assign(weather_year=("time", years))
    )
    sweep = AweSweep(system, "kite")
    points = [
        ("at_share", sweep.max_share),  # which the sample's land may not hold
        ("at_capacity", 300),
        ("at_cost", 9e4),
        ("at_share", 0.3),
        ("at_capacity", sweep.capacity_range_mw[1]),
        ("at_cost", 0),
    ]
    for place in np.random.default_rng(seed).permutation(len(points)):
        kind, target = points[place]
        ours, alone = (
            getattr(each, kind)(target) for each in (sweep, AweSweep(system, "kite", solver=COLD))
        )
        assert ours["system_cost_eur"] == pytest.approx(float(alone["system_cost_eur"]), rel=1e-9)


@pytest.mark.slow
def test_a_capacity_that_starts_from_an_earlier_share_equals_one_solved_alone():
    system = random_system(5, classes=1)
    sweep, cold = (AweSweep(system, "kite", solver=solver) for solver in (HIGHS, COLD))
    shares = np.linspace(0, sweep.max_share, 5)
    built_mw = [float(sweep.at_share(share)["awe_capacity_mw"]) for share in shares]
    for capacity_mw in (1.1 * built_mw[1], 0.9 * built_mw[3], 0):
        ours, alone = sweep.at_capacity(capacity_mw), cold.at_capacity(capacity_mw)
        for name in ("system_cost_eur", "annual_value_eur_per_mw"):
            assert ours[name] == pytest.approx(float(alone[name]), rel=1e-8)


@pytest.mark.slow
@pytest.mark.usefixtures("short_samples")
def test_a_peak_that_the_sample_lacks_is_met_or_named():
    peak = np.where(np.arange(112) == 16, 50, 1)
    system = with_series(
        random_system(4, steps=112),
        lambda series: series.assign(demand_mw=series["demand_mw"] * peak),
    )
    cost_eur = float(solve_system(system, COLD)["system_cost_eur"])
    assert solve_system(system)["system_cost_eur"] == pytest.approx(cost_eur, rel=1e-10)
    for name in ("nuclear", "gas", "biogas", "battery"):
        system = system.changed(name, max_build_mw=2000)
    with pytest.raises(InfeasibleError, match="max_build_mw"):
        solve_system(system)
