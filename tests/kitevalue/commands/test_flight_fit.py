import json

import casadi as ca
import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

from awe_profiles.fitting.estimation import FitSettings, fit_flight
from awe_profiles.flight.dynamics import motion
from awe_profiles.flight.wing import DragWing, PumpingWing
from kitevalue import bundled
from kitevalue.commands.fit import fit
from kitevalue.errors import InputError
from kitevalue.readers.document import read_document
from kitevalue.readers.formats.flight_log import read_flight_log
from kitevalue.readers.table import read_table
from kitevalue.report.fit.page import fit_text

NOISE = {
    "position_m": (["pos_n_m", "pos_e_m", "pos_d_m"], 0.3),
    "velocity_m_per_s": (["vel_n_mps", "vel_e_mps", "vel_d_mps"], 0.1),
    "attitude_rad": (["yaw_rad", "pitch_rad", "roll_rad"], 0.005),
    "body_rate_rad_per_s": (["rate_p_radps", "rate_q_radps", "rate_r_radps"], 0.005),
    "surface_rad": (["aileron_rad", "elevator_rad", "rudder_rad"], 0.002),
}
# The noise above is of one sample in 50 a second, and the setting is of their mean.
SETTINGS = {f"noise.{name}": noise / 50**0.5 for name, (_, noise) in NOISE.items()}
WINCH = ["tether_force_N", "tether_speed_mps"]


@pytest.fixture(scope="module")
def truth():
    """Eight seconds of the AP2 in a gust from the south, flown in axes north, west and up."""
    wing = read_document(bundled.locate("wing", "ap2"), PumpingWing)
    time, state = ca.SX.sym("time"), ca.SX.sym("state", 23)
    wind = ca.vertcat(12 + ca.sin(0.6 * time), 0, 0)
    rates = ca.vertcat(0.02 * ca.cos(2 * time), 0.01 * ca.cos(time), 0.02 * ca.cos(1.5 * time))
    control = ca.vertcat(rates, 1.5 * ca.cos(0.9 * time), ca.SX.zeros(6))
    model = ca.Function("model", [time, state], [*motion(wing, state, control, wind, 1.225), wind])

    outward, velocity = np.array([0.8, 0, 0.6]), np.array([1.6, 25, 1.2])
    forward = velocity - [12, 0, 0]
    right = np.cross(-outward, forward)
    forward, right = forward / np.linalg.norm(forward), right / np.linalg.norm(right)
    attitude = [*forward, *right, *np.cross(forward, right)]
    start = [*300 * outward, *velocity, *attitude, 0, 0, 0, 0, -0.08, 0, 300, 2]
    time_s = np.linspace(0, 8, 401)
    states = solve_ivp(
        lambda t, x: model(t, x)[0].full().ravel(), (0, 8), start, t_eval=time_s, rtol=1e-8
    ).y
    _, outputs, winds = (values.full() for values in model.map(401)(time_s[None], states))

    flip = np.diag([1, -1, -1])
    attitudes = flip @ states[6:15].T.reshape(-1, 3, 3).transpose(0, 2, 1)
    euler = Rotation.from_matrix(attitudes).as_euler("ZYX").T
    measured = np.vstack([flip @ states[:3], flip @ states[3:6], euler, states[15:21]])
    names = [name for columns, _ in NOISE.values() for name in columns]
    return pd.DataFrame(measured.T, columns=names).assign(
        t_s=time_s,
        tether_force_N=outputs[0],
        tether_speed_mps=states[22],
        wind_n_mps=winds[0],
        wind_e_mps=0.0,
    )


@pytest.fixture(scope="module")
def log(truth):
    noisy, random = truth.copy(), np.random.default_rng(1)
    for columns, noise in NOISE.values():
        noisy[columns] += random.normal(0, noise, (len(noisy), 3))
    return noisy


def saved(log, folder):
    log.to_csv(folder / "log.csv", index=False)
    return folder / "log.csv"


def fitted(log, folder, out=None, **overrides):
    return fit("ap2", saved(log, folder), out, overrides=SETTINGS | overrides, progress=False)


@pytest.fixture(scope="module")
def results(log, tmp_path_factory):
    folder = tmp_path_factory.mktemp("fit")
    return fitted(log, folder, folder / "out")


@pytest.mark.slow
def test_a_known_wind_is_recovered_and_the_force_predicted(results, truth):
    summary, table = results.summary, results.table
    assert np.abs(table["fitted_wind_north_m_per_s"] - truth["wind_n_mps"]).mean() < 0.15
    assert summary["wind"]["fitted"]["direction_deg"] == pytest.approx(180, abs=1)
    assert summary["wind"]["logged"]["direction_deg"] == 180
    power_w = (truth["tether_force_N"] * truth["tether_speed_mps"]).mean()
    assert summary["power"]["measured_w"] == pytest.approx(power_w)
    assert summary["power"]["predicted_w"] == pytest.approx(power_w, rel=0.01)
    assert summary["force"]["rms_error_n"] < 0.03 * truth["tether_force_N"].mean()
    assert np.abs(table["fitted_up_m"] + truth["pos_d_m"]).max() < 0.1  # a third of the noise
    assert summary["position"]["rms_error_m"] == pytest.approx(0.3 * 3**0.5, rel=0.1)
    assert summary["winch_delay_s"] == 0
    assert results.warnings == []


@pytest.mark.slow
def test_the_logged_force_and_wind_change_nothing_that_is_fitted(results, log, tmp_path):
    changed = log.assign(tether_force_N=0.8 * log["tether_force_N"], wind_n_mps=8.0)
    other = fitted(changed, tmp_path)
    assert other.table.filter(like="fitted").equals(results.table.filter(like="fitted"))
    assert other.summary["power"]["gap"] == pytest.approx(0.25, abs=0.01)
    assert "misses the measured" in other.warnings[0]
    assert "the log has 8.0 m/s from 180°" in other.warnings[1]


def test_each_phase_is_judged_on_its_own(log, tmp_path):
    """A gauge that reads a fifth too little while reeling in spoils that phase alone."""
    reel_m_per_s = log["tether_speed_mps"] - 0.8  # the flight itself only reels out
    is_out = reel_m_per_s > 0
    force_n = log["tether_force_N"] * np.where(is_out, 1, 0.8)
    spoilt = log.assign(tether_force_N=force_n, tether_speed_mps=reel_m_per_s)
    results = fitted(spoilt, tmp_path, tmp_path / "out", step_s=0.2)
    out, back = (results.summary["phases"][phase] for phase in ("reel_out", "reel_in"))
    energy_kj = 0.02 * spoilt[WINCH].prod(axis=1)[is_out].sum() / 1e3
    assert out["measured_energy_kj"] == pytest.approx(energy_kj)
    assert [out["force_ratio"], out["wind_ratio"]] == pytest.approx([1, 1], abs=0.02)
    assert back["force_ratio"] == pytest.approx(1.25, abs=0.04)
    assert "model over measured" in (tmp_path / "out/report.html").read_text("utf-8").lower()


def test_a_phase_that_was_not_flown_has_no_ratio(results):
    back = results.summary["phases"]["reel_in"]
    assert (back["duration_s"], back["energy_ratio"], back["force_ratio"]) == (0, None, None)


def test_a_late_winch_is_found_and_shifted(results, log, tmp_path):
    late = log.assign(**log[WINCH].shift(50)).dropna().drop(columns=["wind_n_mps", "wind_e_mps"])
    summary = fitted(late, tmp_path).summary
    assert summary["winch_delay_s"] == pytest.approx(1, abs=0.021)
    assert summary["power_in_overlap"]["duration_s"] == pytest.approx(6, abs=0.05)
    assert abs(summary["power_in_overlap"]["gap"]) < 0.01
    assert summary["force"]["rms_error_n"] < 2 * results.summary["force"]["rms_error_n"]
    assert "s behind the wing's" in " ".join(summary["warnings"])
    assert "The log has no wind" in " ".join(summary["warnings"])


def test_a_given_delay_is_used_and_checked(log, tmp_path):
    shifted = fitted(log, tmp_path, winch_delay_s=-1.5, step_s=0.2)
    assert shifted.table["measured_force_n"].isna().tolist()[73:77:3] == [True, False]
    assert "the reel speed points to 0.00 s" in " ".join(shifted.warnings)


def test_a_wrong_wing_shows(log, tmp_path):
    heavy = fitted(log, tmp_path, **{"wing.mass_kg": 50})
    assert heavy.summary["power"]["gap"] > 0.1
    assert "The fit needs a wind" in " ".join(heavy.warnings)


def test_the_files_hold_the_results(results):
    assert json.loads((results.folder / "summary.json").read_text("utf-8")) == results.summary
    written = pd.read_csv(results.folder / "fit.csv")
    pd.testing.assert_frame_equal(written, results.table, check_dtype=False, rtol=1e-5)
    predicted = f"{results.summary['power']['predicted_w']:,.0f} W predicted"
    assert predicted in (results.folder / "report.html").read_text("utf-8")
    assert predicted in fit_text(results.summary)


def test_a_foreign_folder_is_left_alone(log, tmp_path):
    with pytest.raises(InputError, match="neither empty nor the results of a fit"):
        fitted(log, tmp_path, tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["log.csv"]


def scaled(columns, factor):
    return lambda log: log.assign(**log[columns] * factor)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda log: log.drop(columns="rudder_rad"), "no column 'rudder_rad'"),
        (lambda log: log.drop(range(100, 150)), "line 102, column 't_s': 1.02 s pass between"),
        (lambda log: log.iloc[::-1], "line 3, column 't_s': the time does not rise"),
        (
            lambda log: pd.concat([pd.DataFrame("m", [0], log.columns), log]),
            "remove any row of units",
        ),
        (lambda log: log.head(50), "give at least 2 s"),
        (
            lambda log: log.assign(pos_e_m=log["pos_e_m"].mask(log.index == 7)),
            "line 9, column 'pos_e_m': the cell is empty",
        ),
        (scaled(["t_s"], 1000), "give the time in seconds"),
        (scaled(["roll_rad"], 57.3), "'roll_rad': .* convert degrees"),
        (scaled(["elevator_rad"], 57.3), "'elevator_rad': .* convert degrees"),
        (scaled(["rate_q_radps"], 57.3), "'rate_q_radps': "),
        (scaled(["pos_d_m"], -1), "a height is negative"),
        (scaled(["vel_e_mps"], -1), "'vel_e_mps': this does not match the change of position"),
        (scaled(["tether_force_N"], 1e-3), "give newtons"),
        (scaled(["tether_force_N"], 9.81), "give newtons"),
        (scaled(["tether_speed_mps"], -1), "positive when reeling out"),
    ],
)
def test_a_bad_log_is_refused(log, tmp_path, spoil, message):
    with pytest.raises(InputError, match=f"log.csv.*{message}"):
        fitted(spoil(log), tmp_path)


def test_a_log_too_long_is_refused(log, tmp_path):
    long = pd.concat([log] * 4).assign(t_s=0.2 * np.arange(4 * len(log)))
    with pytest.raises(InputError, match=r"at most 300 s .* cut it into cycles"):
        fitted(long, tmp_path)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"noise.position": 1}, "did you mean 'position_m'"),
        ({"wind_walk_m_per_s": 0}, "override of wind_walk_m_per_s: must be greater than 0"),
        ({"wing.tether.diameter_m": 2.5}, "override of tether.diameter_m"),
        ({"winch_delay_s": 5}, "this log allows 2.0 s"),
    ],
)
def test_a_bad_setting_is_refused(log, tmp_path, overrides, message):
    with pytest.raises(InputError, match=message):
        fitted(log, tmp_path, **overrides)


def test_a_drag_wing_is_refused(log, tmp_path):
    path, wing_path = saved(log, tmp_path), bundled.locate("wing", "drag-666kw")
    with pytest.raises(InputError, match="only a rigid pumping wing"):
        fit(wing_path, path)
    measured = read_flight_log(read_table(path), (1, 1e4), 300)
    with pytest.raises(ValueError, match="only a rigid pumping wing"):
        fit_flight(read_document(wing_path, DragWing), measured, FitSettings())


@pytest.mark.slow
def test_the_measured_ap2_cycle_gives_the_documented_figures(shared_data):
    """The model fails while reeling in, and the results must say so."""
    flown = {"wing.tether.diameter_m": 0.0025}
    results = fit("ap2", shared_data / "flight/ap2_cycle.csv", overrides=flown, progress=False)
    summary = results.summary
    assert summary["power"]["measured_w"] == pytest.approx(4932, abs=1)
    assert summary["power"]["predicted_w"] == pytest.approx(4646, abs=10)
    assert summary["winch_delay_s"] == pytest.approx(4.36)
    assert summary["force"]["rms_error_n"] == pytest.approx(263, abs=5)
    assert summary["position"]["rms_error_m"] == pytest.approx(0.81, abs=0.02)
    out, back = (summary["phases"][phase] for phase in ("reel_out", "reel_in"))
    ratios = "energy_ratio", "force_ratio", "wind_ratio"
    assert [out[key] for key in ratios] == pytest.approx([1.04, 1.03, 1.07], abs=0.01)
    assert [back[key] for key in ratios] == pytest.approx([1.90, 1.82, 1.60], abs=0.03)
    assert "The errors of the two phases cancel in part" in " ".join(results.warnings)
    for warning in ("by -5.8%", "16.7 m/s from 286°", "12.8 m/s from 283°", "noise.surface_rad"):
        assert warning in " ".join(results.warnings)
