from dataclasses import replace

import numpy as np
import pytest
from farm_examples import grid_m, kite

from awe_profiles.farm.climate import Rose, SteadyWind
from awe_profiles.farm.ground.spacing import Spacing
from awe_profiles.farm.layout import Farm
from awe_profiles.farm.smoothing.cycle import Cycle
from awe_profiles.farm.smoothing.ripple import farm_ripple
from awe_profiles.farm.smoothing.settings import Smoothing
from awe_profiles.farm.units.kinds import farm_unit
from awe_profiles.tasks import silent

KITE = farm_unit(kite())


def square_wave(speed):
    """A mean of v kW, swinging by v either way. Its period and its start change with the wind."""
    period_s, late = 400 / speed, 0.1 + 0.3 * (speed % 1.7) / 1.7
    return Cycle(period_s * np.array([late, 0.5, 0.5 - late]), np.array([0, 2 * speed, 0]))


SQUARE = replace(KITE, cycle_at=square_wave)


def ripple(unit, side=4, climate=None, phases="individual", **keys):
    cases = (climate or SteadyWind(8, 270)).cases([unit.wind_height_m])
    settings = Smoothing(**{"unit_winds": "unequal", "timing_error_share": 0} | keys)
    farm = Farm.level(grid_m(side, 100), unit)
    return farm_ripple(farm, Spacing(), settings, phases, cases, silent)


@pytest.mark.parametrize(("side", "spread"), [(2, 0.5), (4, 0.5), (4, 1), (10, 1)])
def test_shifts_leave_the_spread_over_the_root_of_the_count(side, spread):
    found = ripple(SQUARE, side, speed_spread_m_per_s=spread)
    assert found.share_of_power("shifted") == pytest.approx(0, abs=1e-9)
    assert found.share_of_power() == pytest.approx(spread / 8 / side, rel=1e-3)
    assert found.store().energy_kj > found.store("shifted").energy_kj == 0


@pytest.mark.parametrize(
    ("phases", "variance_kw2"), [("none", 16**2 * 8**2 + 16), ("free", 16 * (8**2 + 1))]
)
def test_units_in_phase_and_free_ones_by_hand(phases, variance_kw2):
    last = ripple(SQUARE, phases=phases).table.iloc[-1]
    assert last["expected_variance_kw2"] == pytest.approx(variance_kw2, rel=1e-4)
    assert last["variance_kw2"] == pytest.approx(variance_kw2, rel=0.1)


def test_the_draws_that_size_the_store_have_the_expected_variance():
    drawn = [ripple(SQUARE, seed=seed).table["variance_kw2"].iloc[-1] for seed in range(40)]
    assert np.mean(drawn) == pytest.approx(16, rel=0.15)  # three standard errors


@pytest.mark.parametrize(
    ("speed", "spread", "error"), [(8, 0, 0.02), (8, 1, 0), (8, 1, 0.02), (4, 1, 0.01)]
)
def test_a_kites_ripple_is_that_of_a_simulation(speed, spread, error):
    """The simulation samples time, and takes any wind speed, below the cut-in too."""
    random, times = np.random.default_rng(1), (np.arange(2000) + 0.5) / 2000
    speeds, waves_kw = speed + spread * np.linspace(-3.5, 3.5, 141), np.zeros((141, len(times)))
    for row in np.flatnonzero(KITE.power_kw(speeds) > 0):
        cycle = KITE.cycle_at(speeds[row])
        wave_kw = cycle.at(times * cycle.period_s)
        peak = -np.angle(np.fft.rfft(wave_kw)[1]) / (2 * np.pi)
        waves_kw[row] = np.roll(wave_kw, -round(peak * len(times)))
    density = np.exp(-(np.linspace(-3.5, 3.5, 141) ** 2) / 2)
    variances_kw2 = []
    for rows in random.choice(141, (1500, 9), p=density / density.sum()):
        delays = np.rint(len(times) * (np.arange(9) / 9 + error * random.normal(size=9)))
        variances_kw2.append(np.var(sum(map(np.roll, waves_kw[rows], delays.astype(int)))))
    keys = {"speed_spread_m_per_s": spread, "timing_error_share": error}
    expected = np.sqrt(np.mean(variances_kw2)) / (9 * KITE.power_kw(speed))
    found = ripple(KITE, 3, SteadyWind(speed, 270), **keys)
    assert found.share_of_power() == pytest.approx(expected, rel=0.02)


def test_the_ripple_of_a_year_weighs_the_variance_of_each_wind():
    rose = Rose(np.ones(1), np.array([8.0]), np.array([2.0]))
    speeds = np.arange(0.5, 40)
    shares = -np.diff(np.exp(-((np.arange(41) / 8) ** 2))) * (KITE.power_kw(speeds) > 0)
    found = ripple(SQUARE, 2, rose, unit_winds="equal")
    expected = np.sqrt(shares @ speeds**2) / (shares @ speeds)
    assert found.share_of_power("in_phase") == pytest.approx(expected)


def test_winds_are_equal_by_default_and_for_one_unit():
    assert Smoothing().cycle_spread_m_per_s(16) == 0
    assert ripple(SQUARE, 1).share_of_power() == pytest.approx(1)
