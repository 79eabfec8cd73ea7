import numpy as np
import pandas as pd
import pytest
from farm_examples import grid_m, ring, steady
from scipy import stats
from scipy.optimize import minimize_scalar

from awe_profiles.farm.climate import Rose, WindSeries
from awe_profiles.farm.energy import farm_output
from awe_profiles.farm.layout import Farm
from awe_profiles.farm.units.kinds import farm_unit
from awe_profiles.farm.wakes.model import Wake
from awe_profiles.wind import statistics
from awe_profiles.wind.series import log_law_ratio, wind_dataset

FARM = Farm.level(grid_m(3, 500), farm_unit(ring()))
HEIGHTS_M = [FARM.units[0].wind_height_m]


def mast(count, seed=0):
    """At 45 and 85 m, with a roughness of 0.01 m from the east and 0.3 m from the west."""
    random = np.random.default_rng(seed)
    directions = np.degrees(random.vonmises(np.radians(-90), 1, count)) % 360
    west = (statistics.sector_of(directions) >= 6)[:, None]
    ratios = log_law_ratio([45, 85], 85, np.where(west, 0.3, 0.01))
    velocity = (
        -7.3
        * random.weibull(1.75, (count, 1))
        * ratios
        * 1j
        * np.exp(-1j * np.radians(directions))[:, None]
    )
    return wind_dataset(
        pd.date_range("2022", periods=count, freq="10min"), [45, 85], velocity.real, velocity.imag
    )


def test_the_reference_log_law_and_sectors():
    assert 6 * log_law_ratio(150, 85, 0.1) == pytest.approx(6.5052, rel=1e-4)
    assert statistics.fit_roughness_m(np.ones(1), np.array([1.1]), 45, 85) == pytest.approx(
        0.077830, rel=1e-4
    )
    assert statistics.sector_of([345, 14.9, 15, 105, 344.9, 360]).tolist() == [0, 0, 1, 4, 11, 0]
    rose = Rose(np.ones(1), np.array([7.3]), np.array([1.75]))
    assert rose.statistics(150)["mean_speed_m_per_s"].item() == pytest.approx(6.50, abs=0.005)


def test_both_fits_agree_with_general_optimisers():
    random = np.random.default_rng(1)
    low = 7 * random.weibull(2, 500)
    high = 1.12 * low + random.normal(0, 0.3, 500)
    best = minimize_scalar(
        lambda z0: np.sum((high - low * np.log(85 / z0) / np.log(45 / z0)) ** 2), bounds=(1e-4, 5)
    )
    assert statistics.fit_roughness_m(low, high, 45, 85) == pytest.approx(best.x, rel=1e-3)
    assert statistics.fit_roughness_m(high, low, 45, 85) is None
    shape, _, scale = stats.weibull_min.fit(low, floc=0)
    assert statistics.fit_weibull(np.append(low, [0, 0])) == pytest.approx((scale, shape), rel=1e-4)


def test_a_mast_gives_back_its_roughness_and_weibull_and_says_what_it_borrows():
    table = statistics.sector_statistics(mast(40_000), 85)
    assert table["roughness_m"].tolist() == pytest.approx([0.01] * 6 + [0.3] * 6)
    assert table["weibull_scale_m_per_s"].tolist() == pytest.approx([7.3] * 12, rel=0.05)
    assert table["weibull_shape"].tolist() == pytest.approx([1.75] * 12, rel=0.07)
    assert (table["share"].idxmax(), table["borrowed"].any()) == (9, False)
    few = statistics.sector_statistics(mast(400), 85)
    assert few["borrowed"].tolist() == (400 * few["share"] < 29.5).tolist() != [False] * 12


def test_steps_table_and_rose_agree_on_the_year():
    series = WindSeries(mast(20_000))
    steps = farm_output(FARM, Wake(), series.steps(HEIGHTS_M))
    table = farm_output(FARM, Wake(), series.cases(HEIGHTS_M))
    rose = farm_output(FARM, Wake(), Rose.fitted(series.wind, HEIGHTS_M[0]).cases(HEIGHTS_M))
    assert table.net_mwh == pytest.approx(steps.net_mwh, rel=0.003)
    assert rose.net_mwh == pytest.approx(steps.net_mwh, rel=0.02)
    for output in (table, rose):
        assert 1 - output.net_mwh / output.gross_mwh == pytest.approx(
            1 - steps.net_mwh / steps.gross_mwh, rel=0.1
        )
    read_kw = series.interpolated(table.net_kw, HEIGHTS_M)
    assert np.abs(read_kw - steps.net_kw[:, 0]).mean() < 0.003 * FARM.rated_power_kw
    cases = steps.cases
    for row in range(5):
        alone = steady(FARM, cases.speeds_m_per_s[row, 0], cases.directions_deg[row])
        assert steps.net_kw[row] == pytest.approx(alone.net_kw[0])


def test_a_spread_of_directions_blurs_a_narrow_wake():
    west = wind_dataset(pd.date_range("2022", periods=1), [100, 300], [[8.25, 8.25]], [[0, 0]])
    spread = WindSeries(west, 5)
    offsets = np.arange(-20, 21)
    powers_kw = [steady(FARM, 8.25, 270 + offset).net_kw.item() for offset in offsets]
    expected_kw = np.average(powers_kw, weights=stats.norm.pdf(offsets, scale=5))
    assert farm_output(FARM, Wake(), spread.cases(HEIGHTS_M)).unit_net_kw.sum() == pytest.approx(
        expected_kw
    )
