"""The first guess of a rigid wing's surrogate, and the error that its samples' file states."""

import numpy as np
import pytest
from examples import wing

from awe_profiles.surrogate.features import features
from awe_profiles.surrogate.loops import room_for_loops
from awe_profiles.surrogate.pumping import PumpingFeatures
from awe_profiles.surrogate.training import assess
from awe_profiles.wind.series import power_law_wind, wind_dataset
from kitevalue.pipeline.surrogates import stored_training

PUMPING = wing("pumping-500kw")
TRAINING = stored_training(PUMPING)


def fitted_features(unit=PUMPING):
    samples = TRAINING.samples
    return PumpingFeatures.fit(unit, samples.profiles, samples.cycles["power_kw"].to_numpy() / 500)


def test_the_pumping_surrogates_stated_error_is_that_of_this_code_and_under_one_percent():
    samples = TRAINING.samples
    again = assess(PUMPING, samples.sites, samples.profiles, samples.cycles.assign(failure=""))
    assert again.error == pytest.approx(TRAINING.error, abs=3e-4)
    assert again.error < 0.01


def test_uncorrected_the_speed_is_the_wind_along_the_tether_of_the_lowest_loop():
    """The mean of cos(b + r cos t) over t is J0(r) cos(b), and J0(r) is 1 - r²/4 for a small r."""
    length_m = 850  # the longest candidate: nine tenths of the way from 400 to 900 m
    radius_rad = np.arcsin(PUMPING.loop_radius_m / length_m)
    expected = 9 * (1 - radius_rad**2 / 4) * np.cos(np.arcsin(100 / length_m) + radius_rad)
    plain = PumpingFeatures(PUMPING, np.zeros(10))
    assert plain(PUMPING.fit(power_law_wind([9], 0)))[0, 0] == pytest.approx(expected, rel=1e-4)


def test_a_pumping_wings_speed_rises_with_the_wind_and_is_the_same_in_any_company():
    speed_of = fitted_features()
    for shear in (-0.1, 0, 0.2, 0.4):
        profiles = PUMPING.fit(power_law_wind(np.linspace(2, 20, 1500), shear))
        together = speed_of(profiles)
        assert (np.diff(together[:, 0]) > 0).all()
        assert speed_of(profiles.take(1200))[0] == pytest.approx(together[1200])


@pytest.mark.parametrize("name", ["drag-666kw", "drag-2mw", "pumping-500kw"])
def test_candidate_loops_lie_between_the_floor_and_the_ceiling(name):
    random = np.random.default_rng(0)
    for ceiling_m in random.uniform(220, 1000, 5):
        unit, length_m = wing(name, max_height_m=ceiling_m), random.uniform(300, 900, 50)
        half_rad, lowest_rad, highest_rad = room_for_loops(unit, length_m, 0.9)
        assert length_m * np.sin(lowest_rad - half_rad) == pytest.approx(unit.limits.min_height_m)
        assert (length_m * np.sin(highest_rad + half_rad) <= ceiling_m + 1e-9).all()
        assert (highest_rad >= lowest_rad - 1e-12).all()


def test_a_jet_above_the_ceiling_does_not_count():
    heights_m = np.arange(100, 501, 20)
    speeds = 6 + np.outer([0, 6], np.exp(-(((heights_m - 380) / 70) ** 2)))
    wind = wind_dataset(range(2), heights_m, speeds, 0 * speeds)
    for changes, least, most in (({}, 1.1, 2), ({"max_height_m": 240}, 0.99, 1.01)):
        unit = wing(**changes)
        without, with_jet = features(unit, unit.fit(wind))[:, 0]
        assert least < with_jet / without < most
