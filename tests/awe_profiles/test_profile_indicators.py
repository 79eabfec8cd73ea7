import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from awe_profiles import indicators


@given(st.lists(st.tuples(st.floats(0.01, 1), st.integers(1, 4)), min_size=2, max_size=20))
def test_gini_is_half_the_relative_mean_difference(pairs):
    factor, hours = np.transpose(pairs)
    hourly = np.repeat(factor, hours.astype(int))
    expected = np.abs(hourly[:, None] - hourly).mean() / (2 * hourly.mean())
    assert indicators.gini(factor, hours) == pytest.approx(expected, abs=1e-12)


def test_the_other_indicators_by_hand():
    factor, hours = np.array([0.2, 1, 0, 0.6]), np.array([10.0, 10, 10, 10])
    assert indicators.full_load_hours(factor, hours) == pytest.approx(18)
    levels, reached = indicators.duration_curve(factor, hours)
    assert (levels.tolist(), reached.tolist()) == ([1, 0.6, 0.2, 0], [10, 20, 30, 40])
    other = np.array([0.1, 0.7, 0.3, 0.4])
    expected = stats.linregress(factor, other).rvalue ** 2
    assert indicators.r_squared(factor, other, hours) == pytest.approx(expected)


def test_hours_of_low_and_high_output_leave_out_those_at_the_level():
    factor, hours = np.array([0, 0.09, 0.3 - 0.2, 0.75, 0.8]), np.array([1.0, 2, 4, 8, 16])
    assert indicators.hours_below(factor, hours, 0.1) == 3
    assert indicators.hours_above(factor, hours, 0.75) == 16


def test_a_calm_has_no_shear():
    assert np.isnan(indicators.shear_exponent(0, 0))
