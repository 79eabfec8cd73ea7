from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from examples import wing
from scipy.integrate import solve_ivp

from awe_profiles.flight import dynamics
from awe_profiles.flight.homotopy import cold_start, power_law_parameters
from awe_profiles.flight.orbit_finder import OrbitFinder, finder_for
from awe_profiles.flight.replay import Integrator
from awe_profiles.solves import solve_profiles
from awe_profiles.wind.series import power_law_wind, wind_dataset
from kitevalue.readers.weather.opening import read_site
from kitevalue.runtime.workers import start_runner

pytestmark = pytest.mark.slow


def finder(name="drag-666kw"):
    return finder_for(wing(name))


@cache
def flown(speed, name="drag-666kw"):
    return finder(name).find(power_law_parameters(wing(name), speed, 0.15))


@pytest.mark.parametrize(
    ("name", "speed", "power_kw", "period_s"),
    [
        ("drag-666kw", 4, 28.6, None),
        ("drag-666kw", 6, 127.3, 12.9),
        ("drag-666kw", 8, 324.6, 9.82),
        ("drag-666kw", 12, 666, None),
        ("drag-2mw", 4, 50.0, None),
        ("drag-2mw", 6, 268.2, None),
        ("drag-2mw", 8, 707.1, 10.81),
        ("drag-2mw", 12, 2000, None),
    ],
)
def test_power_matches_an_independent_solution_and_holds_in_replay(name, speed, power_kw, period_s):
    """That solution is a cold start's. In weak wind, another side slip can give a little more."""
    orbit, _ = flown(speed, name)
    cold, _ = finder(name).find(orbit.wind_parameters, keep_shape=True)
    assert cold.mean_power_kw == pytest.approx(power_kw, rel=0.01)
    assert period_s is None or cold.period_s == pytest.approx(period_s, rel=0.01)
    assert (
        -0.002 * power_kw
        < orbit.mean_power_kw - cold.mean_power_kw
        < 0.001 * wing(name).rated_power_kw
    )
    replay = finder(name).replay(orbit)
    assert replay.mean_power_kw == pytest.approx(orbit.mean_power_kw, rel=0.005)
    assert replay.limit_excess < 0.01
    assert np.abs(orbit.controls[:, dynamics.DRIVE]).max() <= 1.0001e3 * wing(name).rated_power_kw


def test_the_orbit_stays_on_its_tether_and_its_attitude_a_rotation():
    orbit, _ = flown(8)
    assert np.linalg.norm(orbit.states[..., dynamics.POSITION], axis=-1) == pytest.approx(
        500, abs=0.01
    )
    attitudes = orbit.states[..., dynamics.ATTITUDE].reshape(-1, 3, 3)
    assert np.abs(attitudes @ attitudes.mT - np.eye(3)).max() < 1e-3
    assert (orbit.heights_m.min(), orbit.heights_m.max()) == pytest.approx((100, 266), abs=1)


def test_replay_exposes_invented_energy():
    orbit, _ = flown(8)
    controls, outputs = orbit.controls.copy(), orbit.outputs.copy()
    outputs[..., dynamics.OUTPUTS.index("power_w")] *= 1.02
    controls[:, dynamics.DRIVE] *= 1.02
    replay = finder().replay(replace(orbit, controls=controls, outputs=outputs))
    assert not replay.holds
    assert replay.mean_power_kw == pytest.approx(orbit.mean_power_kw, rel=0.003)


def test_replay_exposes_a_broken_limit():
    limits = wing().limits.model_copy(update={"airspeed_m_per_s": (20, 55)})
    replay = OrbitFinder(wing().model_copy(update={"limits": limits})).replay(flown(8)[0])
    assert (replay.holds, replay.worst_limit) == (False, "airspeed_m_per_s")


def test_the_replays_integrator_agrees_with_scipys():
    orbit, motion = flown(4)[0], dynamics.equations_of_motion(wing())
    states, _ = Integrator(wing())(orbit)
    for interval in (0, 7, 13):
        given = orbit.controls[interval], orbit.wind_parameters, 1
        flight = solve_ivp(
            lambda _, state, given=given: motion(state, *given)[0].full().ravel(),
            (0, orbit.period_s / len(orbit.controls)),
            orbit.states[interval - 1, -1],
            "DOP853",
            rtol=1e-9,
            atol=1e-9,
        )
        assert states[-1, interval] == pytest.approx(flight.y[:, -1], abs=2e-4)


def test_an_orbit_that_cannot_be_integrated_does_not_hold():
    orbit, _ = flown(8)
    assert not finder().replay(replace(orbit, states=0 * orbit.states)).holds


def test_old_matrices_lead_to_the_optimum_that_ipopt_finds():
    solver, random, wind = finder().solver, np.random.default_rng(0), flown(8)[0].wind_parameters
    start = first = solver.followed(flown(8)[1], wind).iterate
    for _ in range(4):
        wind = wind + np.r_[np.linspace(*random.normal(0, 0.05, 2), 20), 0]
        followed = solver.followed(start, wind)
        start = followed.iterate
    assert start.model is first.model
    assert finder().replay(followed.orbit).holds
    tight_kw = solver.exact(first, wind).orbit.mean_power_kw
    assert followed.orbit.mean_power_kw == pytest.approx(tight_kw, abs=0.1)


def test_the_corrector_and_ipopt_agree():
    solver, start, wind = finder().solver, flown(8)[1], power_law_parameters(wing(), 7.5, 0.2)
    corrected, solved = solver.corrected(start, wind), solver.from_neighbour(start, wind)
    assert corrected.orbit.mean_power_kw == pytest.approx(solved.orbit.mean_power_kw, abs=0.3)


def test_power_goes_nearly_with_air_density():
    wind = power_law_parameters(wing(), 8, 0.15)
    wind[-1] *= 0.8
    ratio = finder().find(wind, [flown(8)[1]])[0].mean_power_kw / flown(8)[0].mean_power_kw
    assert 0.74 < ratio < 0.8  # a little less, since the weight stays


def test_a_rating_of_the_mean_allows_higher_peaks():
    loose = wing().model_copy(update={"rating_caps": "mean"})
    orbit, _ = OrbitFinder(loose).find(power_law_parameters(loose, 10, 0.15))
    assert flown(10)[0].mean_power_kw < orbit.mean_power_kw <= 666.1
    assert orbit.controls[:, dynamics.DRIVE].max() > 680e3


def test_the_m600s_airframe_keeps_its_tension_limit_and_lies_above_makanis_model():
    for speed, makani_kw, ratio in ((10, 174, 2.20), (15, 696, 1.23)):
        wind = power_law_parameters(wing("m600-as-built"), speed, 0)
        wind[-1] = 1.075
        orbit, _ = finder("m600-as-built").find(wind)
        assert orbit.mean_power_kw / makani_kw == pytest.approx(ratio, abs=0.03)
        assert orbit.output("tension_n").max() <= 260.1e3


def test_under_weak_shear_the_better_of_round_and_flat_loops_is_flown():
    heights_m, speeds = [100, 125, 150, 200, 250, 300], [[10.2, 10.2, 10.0, 9.7, 9.4, 8.8]]
    wind = wing().fit(wind_dataset([0], heights_m, speeds, np.zeros((1, 6)))).parameters()[0]
    starts = [
        flown(8)[1],
        cold_start(finder().solver, power_law_parameters(wing(), 8, -0.5)).iterate,
    ]
    local_kw = [finder().solver.warm(start, wind).orbit.mean_power_kw for start in starts]
    assert abs(local_kw[0] - local_kw[1]) > 5
    for start in starts:
        assert finder().find(wind, [start])[0].mean_power_kw == pytest.approx(max(local_kw), abs=1)


def test_the_flat_loop_is_found_in_weak_wind_too():
    wind = wing().fit(wind_dataset([0], [100, 200, 300], [[4.1, 3.97, 3.85]], [[0, 0, 0]]))
    wind = wind.parameters()[0]
    round_kw = finder().find(wind, [flown(4)[1]], keep_shape=True)[0].mean_power_kw
    orbit, _ = finder().find(wind, [flown(4)[1]])
    assert round_kw + 1 < orbit.mean_power_kw < 0.05 * 666
    assert finder().replay(orbit).holds


def test_a_round_loop_stretched_by_negative_shear_does_not_pass_for_a_flat_one():
    large, start = wing("drag-2mw"), flown(8, "drag-2mw")[1]
    wind = power_law_parameters(large, 9, -0.15)
    stretched_kw = finder("drag-2mw").solver.warm(start, wind).orbit.mean_power_kw
    assert finder("drag-2mw").find(wind, [start])[0].mean_power_kw > stretched_kw + 20


def test_a_flat_loop_is_not_carried_into_shear_that_suits_a_round_one():
    along, cross = [[5.6, 6.1, 6.4, 6.7, 6.9]], [[-1.6, -1.1, -0.6, 0.1, 0.8]]
    wind = wing().fit(wind_dataset([0], [100, 130, 160, 200, 250], along, cross)).parameters()[0]
    flat = cold_start(finder().solver, power_law_parameters(wing(), 6, -0.1))
    for fraction in (0.25, 0.33, 0.5, 1):  # four even steps to the wanted wind
        flat = finder().solver.warm(
            flat.iterate, fraction * wind + (1 - fraction) * flat.orbit.wind_parameters
        )
    best_kw = finder().find(wind)[0].mean_power_kw
    assert flat.orbit.mean_power_kw < best_kw - 4
    assert finder().find(wind, [flat.iterate])[0].mean_power_kw == pytest.approx(best_kw, abs=0.3)


def jets(*peaks_m_per_s):
    heights_m = np.arange(50, 625, 25)
    bulge = np.exp(-(((heights_m - 250) / 120) ** 2))
    speeds = 5 * (heights_m / 100) ** 0.1 + np.outer(peaks_m_per_s, bulge)
    return wing().fit(wind_dataset(range(len(speeds)), heights_m, speeds, 0 * speeds))


@pytest.mark.parametrize("neighbours", [(), (0, 1, 2), (3.5, 4.5, 8), np.linspace(0, 6, 12)])
def test_a_jet_gets_its_flat_loop_whatever_the_other_hours(neighbours):
    """An independent solve gives 285.6 kW in 16.4 s, and 278.3 kW for the round loop."""
    solved = solve_profiles(wing(), jets(4, *neighbours)).iloc[0]
    assert solved["power_kw"] == pytest.approx(285.6, abs=0.001 * 666)
    assert solved["period_s"] == pytest.approx(16.4, abs=0.4)


def test_random_winds_give_the_same_power_alone_and_together():
    random, heights_m = np.random.default_rng(0), np.array([100, 150, 200, 300, 500])
    speeds = 7 * (heights_m / 100) ** random.uniform(-0.4, 0.3, (16, 1))
    speeds += random.normal(0, 0.3, speeds.shape)
    profiles = wing().fit(wind_dataset(range(16), heights_m, speeds, 0 * speeds))
    alone_kw = [solve_profiles(wing(), profiles.take(row))["power_kw"].item() for row in range(16)]
    together_kw = solve_profiles(wing(), profiles)["power_kw"].tolist()
    assert together_kw == pytest.approx(alone_kw, abs=0.002 * 666)


def test_a_wing_that_rides_its_side_slip_limit_keeps_to_one_side():
    orbit, solver = flown(8, "m600-as-built")[0], finder("m600-as-built").solver
    assert np.ptp(np.sign(orbit.output("beta_rad"))) == 0
    assert orbit.mean_power_kw > cold_start(solver, orbit.wind_parameters).orbit.mean_power_kw + 2


def test_the_number_of_workers_changes_no_result():
    profiles = wing().fit(power_law_wind(np.linspace(6, 7, 32), 0.15))
    with start_runner(2) as runner:
        parallel = solve_profiles(wing(), profiles, runner)
    assert parallel["power_kw"].is_monotonic_increasing
    assert parallel["power_kw"].tolist() == pytest.approx(
        solve_profiles(wing(), profiles)["power_kw"].tolist(), abs=1e-6
    )


def test_path_following_agrees_with_cold_solves_on_real_wind(shared_data):
    wind = read_site(shared_data / "wind/nora3_north_sea_2000.csv").isel(time=slice(0, None, 61))
    profiles = wing().fit(wind)
    solved = solve_profiles(wing(), profiles)
    assert (solved["failure"] == "").all()
    for row in solved.index[solved["power_kw"].between(1, 665)][::12]:
        cold = cold_start(finder().solver, profiles.parameters()[row]).orbit
        assert solved["power_kw"][row] == pytest.approx(cold.mean_power_kw, abs=0.005 * 666)
