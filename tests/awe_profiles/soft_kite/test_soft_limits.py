"""The ceiling, self-induction and the least transition time of a soft kite."""

import math
from functools import cache

import numpy as np
import pytest
from pydantic import ValidationError
from scipy.integrate import solve_ivp

from awe_profiles.soft_kite.air import Air, log_law_profiles
from awe_profiles.soft_kite.cycle import Settings, simulate
from awe_profiles.soft_kite.kite import SoftKite
from awe_profiles.soft_kite.optimum import best_cycle, solve_group
from awe_profiles.soft_kite.state import CLIMBING, Place, crosswind
from awe_profiles.wind.series import power_law_wind
from kitevalue import bundled
from kitevalue.pipeline.surrogates import training_pool
from kitevalue.readers.document import read_document

KITE = read_document(bundled.DATA / "wings/soft-100m2.yaml", SoftKite)
MASSLESS = {"kite_mass_kg": 0, "control_unit_mass_kg": 0, "tether_density_kg_per_m3": 0}
CEILINGS_M = (None, 600, 300)


def changed(**keys):
    return SoftKite.model_validate(KITE.model_dump() | keys)


def uniform(speed):
    return KITE.fit(power_law_wind([speed], 0))


@cache
def cycles_under(ceiling_m):
    """The best cycles in three log laws and five real winds, each with its air."""
    kite, pool = changed(max_height_m=ceiling_m), training_pool(KITE)[1]
    windy = pool.take(abs(pool.at([100])[:, 0]) > 6)
    profiles = [log_law_profiles(kite, [speed]) for speed in (7, 12, 22)]
    profiles += [windy.take(row) for row in range(0, 2000, 400)]
    return [(best_cycle(kite, profile), Air.of(kite, profile)) for profile in profiles]


def test_the_new_keys_at_their_defaults_leave_a_fingerprint_as_it_was():
    keys = {"max_height_m": None, "self_induction": False, "min_transition_s": 0}
    assert changed(**keys, rated_power_kw=43.6).fingerprint() == "d39e5a428cf3d7a3"


@pytest.mark.slow
def test_a_ceiling_sets_the_longest_tether_as_solved_by_hand():
    """With no weight and no tether drag, a longer stroke only spreads the transition's loss.

    So the stroke grows until the last turn, of radius R, meets the ceiling H less its clearance of
    0.2 %: L = (H - R cos b) / sin b. The turn is so wide that it tops the retraction.
    """
    kite = changed(
        **MASSLESS,
        tether_drag_coefficient=0,
        min_transition_s=200,
        elevation_deg=(50, 51),
        turning_radius_m=400,
        max_height_m=600,
    )
    settings = best_cycle(kite, uniform(9)).settings
    angle = math.radians(50)
    assert settings.elevation_rad == pytest.approx(angle)
    by_hand_m = (0.998 * 600 - 400 * math.cos(angle)) / math.sin(angle)
    assert settings.longest_m == pytest.approx(by_hand_m, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("ceiling_m", CEILINGS_M[1:])
def test_the_whole_cycle_stays_under_the_ceiling_in_replay(ceiling_m):
    tops_m = []
    for cycle, air in cycles_under(ceiling_m):
        tops_m.append(simulate(cycle.kite, air, cycle.settings, step=0.004).height_m.max())
    assert 0.99 * ceiling_m < max(tops_m) <= ceiling_m


@pytest.mark.slow
def test_another_integrator_finds_the_same_top_of_retraction():
    cycle, air = cycles_under(600)[0]
    retracting = cycle.phase == 0

    def rates(time_s, at):
        tension_n = np.interp(time_s, cycle.time_s[retracting], cycle.tension_n[retracting])
        state = Place(cycle.kite, air, *at, CLIMBING).state(tension_n)
        return state.reel_m_per_s, state.tangential_m_per_s / at[0]

    start = cycle.settings.longest_m, cycle.settings.elevation_rad
    flown = solve_ivp(rates, (0, cycle.phase_times_s[0]), start, max_step=0.5, rtol=1e-8).y
    assert 594 < (flown[0] * np.sin(flown[1])).max() <= 600


@pytest.mark.slow
def test_a_lower_ceiling_never_raises_the_power():
    powers_kw = np.array(
        [
            [cycle.mean(cycle.electrical_kw()) for cycle, _ in cycles_under(ceiling_m)]
            for ceiling_m in CEILINGS_M
        ]
    )
    assert np.diff(powers_kw, axis=0).max() < 0.001 * KITE.rated_power_kw  # the search's noise
    assert (np.diff(powers_kw.sum(axis=1)) < -1).all()


def test_a_cycle_above_the_ceiling_breaks_a_limit():
    kite = changed(max_height_m=600)
    settings = Settings(17e3, 2740, 316, 1396, math.radians(20), 1)
    cycle = simulate(kite, Air.of(kite, log_law_profiles(kite, [8])), settings)
    assert cycle.broken_limits() == ["max_height_m"]


def test_self_induction_is_that_of_an_actuator_disc():
    """Straight downwind, the ring moves at the reel speed v, and T = 2 rho A (w - v)² a (1 - a).

    Loyd's kite pulls T = rho / 2 S C_R (1 + E²) (w - v)² (1 - a)², so a / (1 - a) is a constant.
    """
    kite = changed(
        **MASSLESS, tether_drag_coefficient=0, traction_azimuth_deg=0, self_induction=True
    )
    air = Air.of(kite, uniform(10))
    state = Place(kite, air, 400, 0, crosswind(kite, 1)).continued(20e3)
    pull_m2, ring_m2 = 72 * math.hypot(0.8, 0.2) * (1 + 4**2), 2 * math.pi * 50 * 16
    induction = pull_m2 / (4 * ring_m2 + pull_m2)
    assert induction == pytest.approx(0.0478, abs=1e-4)
    thrust_n = 2 * air.density_kg_per_m3(0) * ring_m2 * (10 - state.reel_m_per_s) ** 2
    assert thrust_n * induction * (1 - induction) == pytest.approx(20e3)


@pytest.mark.slow
def test_self_induction_costs_most_below_the_rating():
    winds = log_law_profiles(KITE, [8, 20])
    slowed, free = (solve_group(changed(self_induction=on), winds) for on in (True, False))
    losses = 1 - slowed["power_kw"] / free["power_kw"]
    assert losses.tolist() == pytest.approx([0.078, 0.03], abs=0.005)


@pytest.mark.parametrize("least_s", [5, 60])
def test_a_transition_is_filled_up_to_its_least_time_without_power(least_s):
    settings = Settings(32_400, 6530, 200, 1386, math.radians(32), 1)
    air = Air.of(KITE, log_law_profiles(KITE, [12]))
    quick, slow = (simulate(changed(min_transition_s=s), air, settings) for s in (0, least_s))
    in_s, dive_s, out_s = quick.phase_times_s
    assert 5 < dive_s < 60
    assert slow.phase_times_s == pytest.approx([in_s, max(dive_s, least_s), out_s])
    assert slow.mean(slow.mechanical_kw) * slow.period_s == pytest.approx(
        quick.mean(quick.mechanical_kw) * quick.period_s
    )


@pytest.mark.parametrize(
    ("keys", "advice"),
    [
        ({"max_height_m": 250}, "no room to fly.*needs 300 m.*lower shortest_tether_m"),
        ({"max_height_m": 350, "turning_radius_m": 400}, "no room to fly.*needs 484 m"),
        ({"max_height_m": 300, "operating_height_m": 400}, "below operating_height_m"),
        ({"min_transition_s": 20_000}, "write it in seconds"),
        ({"self_induction": True, "turning_radius_m": 5}, "raise turning_radius_m"),
    ],
)
def test_a_limit_that_leaves_no_cycle_is_refused(keys, advice):
    with pytest.raises(ValidationError, match=advice):
        changed(**keys)
