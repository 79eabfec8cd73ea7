from functools import cache

import numpy as np
import pytest
from examples import wing

from awe_profiles.flight.homotopy import power_law_parameters
from awe_profiles.flight.orbit_finder import finder_for
from awe_profiles.flight.replay import Integrator
from kitevalue.errors import InputError

STEEP_SHEAR = 0.6  # in which a free wing flies high


@cache
def flown(speed, shear, **keys):
    unit = wing(**keys)
    return finder_for(unit).find(power_law_parameters(unit, speed, shear))[0]


@pytest.mark.parametrize("name", ["drag-666kw", "pumping-500kw"])
def test_the_keys_change_the_fingerprint_only_when_they_are_used(name):
    plain = wing(name).fingerprint()
    assert wing(name, max_height_m=None, self_induction=False).fingerprint() == plain
    assert wing(name, max_height_m=300).fingerprint() != plain
    assert wing(name, self_induction=True).fingerprint() != plain


@pytest.mark.parametrize("name", ["drag-666kw", "pumping-500kw"])
@pytest.mark.parametrize("ceiling_m", [80, 120])
def test_a_ceiling_that_leaves_no_room_is_refused(name, ceiling_m):
    with pytest.raises(InputError, match=rf"max_height_m \({ceiling_m}\) leaves no room to fly"):
        wing(name, max_height_m=ceiling_m)


@pytest.mark.slow
def test_a_ceiling_costs_the_cube_of_the_wind_along_the_tether():
    """By Loyd, a loop 150 m across gives (w cos(elevation))³ at its centre, on 500 m of tether.

    In a power law that peaks at tan²(elevation) = 0.6: 37.8° and 306 m. Under 270 m the centre is
    75 cos(23.7°) = 69 m lower, at 201 m, which leaves ((201 / 306)^0.6 0.916 / 0.791)³ = 0.73.
    A wing does better by flattening its loop. At 90 m high its centre is at 229 m, which would give
    0.84 if the tighter turns cost nothing.
    """
    free, capped = flown(4.5, STEEP_SHEAR), flown(4.5, STEEP_SHEAR, max_height_m=270)
    assert 0.73 < capped.mean_power_kw / free.mean_power_kw < 0.84


@pytest.mark.slow
@pytest.mark.parametrize("ceiling_m", [270, 190])
def test_the_replay_stays_under_the_ceiling_between_the_nodes_too(ceiling_m):
    states, _ = Integrator(wing())(flown(4.5, STEEP_SHEAR, max_height_m=ceiling_m))
    assert ceiling_m - 2 < states[..., 2].max() < ceiling_m


@pytest.mark.slow
def test_a_pumping_cycle_stays_under_a_ceiling_and_pays_for_it():
    free = flown(8, 0.15, name="ap2")
    ceiling_m = round(free.heights_m.max() - 20)
    capped = flown(8, 0.15, name="ap2", max_height_m=ceiling_m)
    states, _ = Integrator(wing("ap2"))(capped)
    assert ceiling_m - 3 < states[..., 2].max() < ceiling_m
    assert 0 < capped.mean_power_kw < free.mean_power_kw


@pytest.mark.slow
def test_a_lower_ceiling_never_gives_more_power():
    capped = [flown(4.5, STEEP_SHEAR, max_height_m=ceiling_m) for ceiling_m in (270, 190)]
    powers_kw = [orbit.mean_power_kw for orbit in (flown(4.5, STEEP_SHEAR), *capped)]
    assert np.all(np.diff(powers_kw) < 0)


@pytest.mark.slow
def test_a_ceiling_never_gives_more_power_in_random_winds():
    free, capped = finder_for(wing()), finder_for(wing(max_height_m=270))
    for speed, shear in np.random.default_rng(0).uniform((5, -0.1), (9, 0.3), (6, 2)):
        wind = power_law_parameters(wing(), speed, shear)
        # Where the ceiling does not bind, the two differ by the solver's tolerance alone.
        assert capped.find(wind)[0].mean_power_kw < free.find(wind)[0].mean_power_kw + 0.0005 * 666


@pytest.mark.slow
def test_self_induction_follows_momentum_theory():
    """The free wing pulls about 150 kN downwind, on a ring 28 m wide and 570 m round."""
    free, slowed = flown(8, 0.15), flown(8, 0.15, self_induction=True)
    trace = free.trace()
    thrust_n = 1e3 * (trace["tension_kn"] * trace["downwind_m"]).mean() / 500
    area_m2 = 28 * np.hypot(trace["across_m"].diff(), trace["height_m"].diff()).sum()
    wind = 8 * (free.mean_height_m / 100) ** 0.15
    # The thrust falls with the square of the wind that is met, so 4a (1 - a) = K (1 - a)².
    coefficient = thrust_n / (1.225 / 2 * area_m2 * wind**2)
    induction = coefficient / (4 + coefficient)
    assert slowed.induction == pytest.approx(induction, rel=0.05)
    assert slowed.mean_power_kw / free.mean_power_kw == pytest.approx(
        (1 - induction) ** 3, rel=0.02
    )
    weaker = flown(8 * (1 - slowed.induction), 0.15)
    assert slowed.mean_power_kw == pytest.approx(weaker.mean_power_kw, rel=0.003)
    assert finder_for(wing(self_induction=True)).replay(slowed).holds
