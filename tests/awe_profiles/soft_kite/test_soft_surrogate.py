"""A soft kite's rough cycles and its surrogate, against real solves."""

import numpy as np
import pytest
from examples import surrogate, wing

from awe_profiles.soft_kite.air import log_law_profiles
from awe_profiles.soft_kite.features import features
from awe_profiles.soft_kite.optimum import solve_group
from awe_profiles.soft_kite.rough import rough_cycles
from awe_profiles.surrogate.training import assess
from kitevalue.pipeline.surrogates import stored_training, training_pool
from kitevalue.readers.weather.opening import read_site

KITE = wing("soft-100m2")
TRAINING = stored_training(KITE)


def rough_kw(kite, profiles):
    return rough_cycles(kite, profiles).electrical_w.max(axis=0).clip(0) / 1e3


@pytest.mark.slow
def test_the_stated_error_is_that_of_this_code_and_under_one_percent():
    samples = TRAINING.samples
    again = assess(KITE, samples.sites, samples.profiles, samples.cycles.assign(failure=""))
    assert again.error == pytest.approx(TRAINING.error, abs=3e-4)
    assert again.error < 0.01


@pytest.mark.slow
def test_the_error_is_under_one_percent_at_sea_where_nothing_was_trained(shared_data):
    year = KITE.fit(read_site(shared_data / "wind/nora3_north_sea_2000.csv"))
    profiles = year.take(np.arange(0, len(year), 3 * 59))
    solved_kw = solve_group(KITE, profiles)["power_kw"].to_numpy().clip(0)
    predicted_kw = surrogate("soft-100m2").power_kw(profiles).clip(0)
    assert np.abs(predicted_kw - solved_kw).mean() < 0.01 * KITE.rated_power_kw


def test_rough_cycles_fall_a_little_short_of_the_solved_samples():
    solved_kw = TRAINING.samples.cycles["power_kw"].to_numpy().clip(0)
    guessed_kw = rough_kw(KITE, TRAINING.samples.profiles).clip(max=KITE.rated_power_kw)
    assert guessed_kw.sum() / solved_kw.sum() == pytest.approx(0.95, abs=0.01)
    assert np.abs(guessed_kw - solved_kw).mean() < 0.02 * KITE.rated_power_kw


@pytest.mark.slow
@pytest.mark.parametrize(
    "limit", [{"max_height_m": 300}, {"self_induction": True}, {"min_transition_s": 90}]
)
def test_rough_cycles_lose_to_a_limit_about_what_solves_lose(limit):
    kites, speeds = (KITE, wing("soft-100m2", **limit)), [7, 9, 11]
    solved = [solve_group(k, log_law_profiles(k, speeds))["power_kw"].sum() for k in kites]
    guessed = [rough_kw(k, log_law_profiles(k, speeds)).sum() for k in kites]
    assert 1 - guessed[1] / guessed[0] == pytest.approx(1 - solved[1] / solved[0], rel=0.35)


def test_a_profile_has_the_same_features_in_any_company():
    profiles = TRAINING.samples.profiles.take(np.arange(300))
    together = features(KITE, profiles)
    for row in (0, 150, 299):
        assert features(KITE, profiles.take(row))[0] == pytest.approx(together[row], rel=1e-5)


@pytest.mark.filterwarnings("error")
def test_any_kite_has_finite_features_from_calm_to_hurricane():
    random, profiles = np.random.default_rng(0), training_pool(KITE)[1].take(np.arange(0, 4000, 99))
    for _ in range(20):
        kite = wing(
            "soft-100m2",
            scaled_to_m2=10 ** random.uniform(1, 3),
            powered_lift_coefficient=random.uniform(0.5, 1.5),
            powered_drag_coefficient=random.uniform(0.05, 0.3),
            traction_course_deg=random.uniform(0, 180),
            max_reel_speed_m_per_s=random.uniform(1, 20),
            max_height_m=random.uniform(400, 2000),
            min_transition_s=random.uniform(0, 100),
            self_induction=bool(random.integers(2)),
        )
        for winds in (profiles, log_law_profiles(kite, [0, 0.001, 60])):
            assert np.isfinite(features(kite, winds)).all()
