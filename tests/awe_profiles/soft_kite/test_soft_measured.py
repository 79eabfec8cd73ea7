"""The soft kite beside measurements. The gaps are pinned at the sizes in docs/soft-kite.md."""

import numpy as np
import pandas as pd
import pytest
from examples import wing
from measured_kites import TRANSITION_S, beside_skysails, read_flights


@pytest.fixture
def cycles(shared_data):
    return read_flights(shared_data / "flight")


def compared(cycles, factor=1):
    return pd.DataFrame([cycle.beside_model(cycle.wind_aloft(factor)) for cycle in cycles])


def near(expected):
    return pytest.approx(expected, abs=0.015, nan_ok=True)


def test_each_flight_is_judged_with_the_transition_time_of_the_other(cycles):
    assert [cycle.year for cycle in cycles] == [2019, 2025, 2025, 2025, 2025]
    for year, time_s in TRANSITION_S.items():
        flown_s = [cycle.time_s("transition") for cycle in cycles if cycle.year == year]
        assert np.mean(flown_s) == pytest.approx(time_s, abs=0.1)
        assert all((c.kite.min_transition_s == time_s) == (c.year != year) for c in cycles)


def test_in_the_wind_aloft_the_flown_settings_give_less_than_was_measured(cycles):
    table = compared(cycles)
    assert table["measured_w"].tolist() == pytest.approx([1917, 583, 823, 820, 1372], abs=1)
    assert table["wind_m_per_s"].tolist() == near([8.24, 6.88, 7.06, 7.13, 7.30])
    assert table["power"].tolist() == near([0.44, 0.63, 0.54, 0.93, 0])
    assert table["tension"].tolist() == near([0.59, 1.13, 0.98, 1.02, 0.76])
    assert table["airspeed"].tolist() == near([0.96, 1.11, 1.10, 1.11, 1.14])
    assert table["retraction_time"].tolist() == near([0.49, 0.58, 0.51, 0.49, np.nan])


def test_that_power_hangs_on_a_few_percent_of_wind(cycles):
    assert compared(cycles, 1.05)["power"].tolist() == near([0.74, 0.96, 1.00, 1.36, 0.70])
    first = cycles[0]
    assert first.beside_model(first.pitot_wind(first.log))["power"] == near(1.16)


def test_a_log_law_from_the_ground_overstates_the_wind_and_the_power(cycles):
    table = pd.DataFrame([cycle.beside_model(cycle.wind_from_ground()) for cycle in cycles])
    assert table["wind_m_per_s"].tolist() == near([11.36, 12.59, 13.00, 12.73, 13.48])
    assert table["power"].tolist() == near([1.73, 2.02, 2.46, 2.66, 2.15])


@pytest.mark.slow
def test_the_optimum_lies_above_the_test_flights(cycles):
    ratios = [cycle.optimum_over_measured() for cycle in cycles]
    assert ratios == near([1.50, 2.05, 1.95, 2.01, 1.25])


@pytest.mark.slow
def test_the_scaled_kite_lies_below_skysails_curve_as_its_file_says():
    ratio = beside_skysails()["ratio"]
    assert ratio[[6.08, 7, 8, 8.99, 10.02, 11.98, 13.99, 15.4]].tolist() == near(
        [1.15, 0.96, 0.77, 0.61, 0.65, 0.78, 0.67, 0.63]
    )
    least, most = 100 * (1 - ratio.loc[8:].agg(["max", "min"]))
    assert f"{least:.0f} to {most:.0f} % less" in " ".join(wing("soft-100m2").assumptions)
