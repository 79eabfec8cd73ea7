"""The same systems, without cycling, built from PyPSA's own parts.

Every price is compared step by step. The cost is convex and piecewise linear in demand, and demand
here is drawn at random, so it sits on no kink and the prices are unique.
"""

from functools import cache

import pytest
from examples import random_system
from featured_systems import FEATURES, regional_carbon_cap, two_regions

from system_model.planning import solve_system
from system_model.valuation.sweep import AweSweep

pytest.importorskip("pypsa", reason="PyPSA comes with the `test` extra")
from pypsa_oracle import Oracle

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning")

SHARE = 0.25


def close_to(expected):
    return pytest.approx(expected, rel=1e-6, abs=1e-6)


def assert_agree(system, ours, theirs):
    assert float(ours["system_cost_eur"]) == close_to(theirs.cost_eur)
    assert ours["price_eur_per_mwh"].to_numpy() == close_to(theirs.price_eur_per_mwh)
    carbon_price = (system.policy.co2_price_eur_per_t or 0) + theirs.cap_price_eur_per_t
    for region, price in zip(system.regions, theirs.regional_cap_price_eur_per_t, strict=True):
        ours_there = ours.sel(region=region)["co2_price_eur_per_t"]
        assert float(ours_there) == close_to(carbon_price + price)
    assert float(ours["renewable_price_eur_per_mwh"]) == close_to(
        theirs.renewable_price_eur_per_mwh
    )
    assert ours["firm_price_eur_per_mw_year"].to_numpy() == close_to(
        theirs.firm_price_eur_per_mw_year
    )


@cache
def free(*features):
    return solve_system(two_regions(*features))


@cache
def forced(*features):
    return AweSweep(two_regions(*features), "kite").at_share(SHARE)


def assert_agree_free_and_forced(*features):
    system = two_regions(*features)
    assert free(*features)["capacity_mw"].sel(technology="kite").sum() > 0
    oracle = Oracle(system)
    assert_agree(system, free(*features), oracle.optimum())
    assert_agree(system, forced(*features), oracle.force("kite", SHARE).optimum())


def assert_costs_differ(one, other):
    """By ten times the tolerance at least, so a feature that did nothing could not pass."""
    assert abs(float(one["system_cost_eur"] / other["system_cost_eur"]) - 1) > 1e-5


@pytest.mark.slow
@pytest.mark.parametrize("feature", FEATURES)
def test_each_feature_alone_binds_and_agrees_with_pypsa(feature):
    assert_costs_differ(free(feature), free())
    assert_costs_differ(forced(feature), forced())
    assert_agree_free_and_forced(feature)


def test_the_regional_cap_has_a_price_alone_and_among_all_features():
    for solution in (free(regional_carbon_cap), free(*FEATURES)):
        assert solution["regional_cap_price_eur_per_t"].sel(region="north") > 1


@pytest.mark.slow
def test_all_features_together_agree_with_pypsa():
    assert_agree_free_and_forced(*FEATURES)


@pytest.mark.slow
@pytest.mark.parametrize("feature", FEATURES)
def test_each_feature_still_binds_among_all_the_others(feature):
    others = [other for other in FEATURES if other is not feature]
    assert_costs_differ(free(*FEATURES), free(*others))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "step_hours", "share"), [(1, 3, None), (2, 1, 0), (3, 3, 0.3), (4, 5, 0.7)]
)
def test_one_region_agrees_with_pypsa_at_any_step_and_share(seed, step_hours, share):
    system = random_system(seed, steps=60, cycling=False, step_hours=step_hours)
    system = system.changed("battery", self_discharge_per_hour=0.003)
    if share is None:
        assert_agree(system, solve_system(system), Oracle(system).optimum())
    else:
        ours = AweSweep(system, "kite").at_share(share)
        assert_agree(system, ours, Oracle(system).force("kite", share).optimum())
