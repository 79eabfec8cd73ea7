"""A fitted flight beside its log, as time series and as a summary."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d
from scipy.spatial.transform import Rotation

from awe_profiles.fitting.estimation import FittedFlight, measured_states
from awe_profiles.fitting.log import FlightLog
from awe_profiles.flight import dynamics

_AXES = ("east", "north", "up")
_POSITIONS = tuple(f"{axis}_m" for axis in _AXES)
_SURFACES = ("aileron_rad", "elevator_rad", "rudder_rad")


def comparison_table(log: FlightLog, flight: FittedFlight, delay_s: float) -> pd.DataFrame:
    """Pair measured and fitted series on the wing's clock; NaN where the winch has no record."""
    winch = {
        "force_n": (log.tether_force_n, flight.output("tension_n")),
        "reel_speed_m_per_s": (log.reel_speed_m_per_s, flight.states[:, dynamics.REEL_SPEED]),
        "power_w": (_winch_power_w(log), flight.output("mechanical_power_w")),
    }
    columns, states = {"time_s": log.time_s}, measured_states(log)
    for name, (measured, fitted) in winch.items():
        columns[f"measured_{name}"] = log.on_wing_clock(measured, delay_s)
        columns[f"fitted_{name}"] = fitted
    for names, part in ((_POSITIONS, dynamics.POSITION), (_SURFACES, dynamics.SURFACES)):
        for index, name in enumerate(names, part.start):
            columns[f"measured_{name}"] = states[:, index]
            columns[f"fitted_{name}"] = flight.states[:, index]
    for origin, wind in (("measured", log.wind_m_per_s), ("fitted", flight.wind_m_per_s)):
        if wind is not None:
            for axis, values in zip(_AXES, wind.T, strict=False):
                columns[f"{origin}_wind_{axis}_m_per_s"] = values
    for name in ("airspeed_m_per_s", "alpha_rad", "beta_rad"):
        columns[f"fitted_{name}"] = flight.output(name)
    return pd.DataFrame(columns)


def comparison_summary(log: FlightLog, flight: FittedFlight, delay_s: float) -> dict[str, Any]:
    """Summarise the errors, fitted less measured. Only `power` spans times that a clock lacks."""
    shared = comparison_table(log, flight, delay_s).dropna()
    force_error_n = (shared["fitted_force_n"] - shared["measured_force_n"]).to_numpy()
    reel_error = shared["fitted_reel_speed_m_per_s"] - shared["measured_reel_speed_m_per_s"]
    distance_m = np.linalg.norm(flight.states[:, dynamics.POSITION] - log.position_m, axis=1)
    return {
        "power": _power(_winch_power_w(log), flight.output("mechanical_power_w"), log.time_s),
        "power_in_overlap": _power(
            *shared[["measured_power_w", "fitted_power_w", "time_s"]].to_numpy().T
        ),
        "phases": _phases(shared),
        "force": {
            "measured_mean_n": float(shared["measured_force_n"].mean()),
            "mean_error_n": float(force_error_n.mean()),
            "rms_error_n": _rms(force_error_n),
            "rms_error_of_second_means_n": _rms(_second_means(force_error_n, log)),
            "share_negative": float((flight.output("tension_n") < 0).mean()),
        },
        "position": {"rms_error_m": _rms(distance_m), "max_error_m": float(distance_m.max())},
        "reel_speed": {"rms_error_m_per_s": _rms(reel_error.to_numpy())},
        "wind": {
            "fitted": _wind(flight.wind_m_per_s),
            "logged": None if log.wind_m_per_s is None else _wind(log.wind_m_per_s),
        },
        "residuals": _residuals(log, flight),
    }


def _winch_power_w(log: FlightLog) -> np.ndarray:
    return log.tether_force_n * log.reel_speed_m_per_s


def _power(measured_w: np.ndarray, predicted_w: np.ndarray, time_s: np.ndarray) -> dict[str, Any]:
    """Average the powers, weighting each sample by its duration, since a log may be uneven."""
    measured, predicted = np.average([measured_w, predicted_w], 1, np.gradient(time_s)).tolist()
    return {
        "duration_s": float(np.ptp(time_s)),
        "measured_w": measured,
        "predicted_w": predicted,
        "gap": (predicted - measured) / abs(measured) if measured else None,
    }


def _phases(shared: pd.DataFrame) -> dict[str, dict[str, float | None]]:
    """Compare reeling out and in separately, since their errors may cancel in the cycle's mean."""
    timed = shared.assign(seconds=np.gradient(shared["time_s"]))
    is_out = timed["measured_reel_speed_m_per_s"] > 0
    return {"reel_out": _phase(timed[is_out]), "reel_in": _phase(timed[~is_out])}


def _phase(rows: pd.DataFrame) -> dict[str, float | None]:
    """Summarise one phase. A ratio is model over measured, and None where the log has nothing."""
    duration_s = float(rows["seconds"].sum())

    def integral(values: pd.Series) -> float:
        return float(rows["seconds"] @ values)

    def mean(values: pd.Series) -> float | None:
        return integral(values) / duration_s if duration_s else None

    def mean_wind(origin: str) -> float | None:
        east, north = (rows.get(f"{origin}_wind_{axis}_m_per_s") for axis in _AXES[:2])
        return None if east is None or north is None else mean((east**2 + north**2) ** 0.5)

    def ratio(model: float | None, measured: float | None) -> float | None:
        return model / measured if model is not None and measured else None

    origins = "fitted", "measured"
    predicted_kj, measured_kj = (integral(rows[f"{origin}_power_w"]) / 1e3 for origin in origins)
    predicted_n, measured_n = (mean(rows[f"{origin}_force_n"]) for origin in origins)
    fitted_m_per_s, logged_m_per_s = map(mean_wind, origins)
    return {
        "duration_s": duration_s,
        "measured_energy_kj": measured_kj,
        "predicted_energy_kj": predicted_kj,
        "energy_ratio": ratio(predicted_kj, measured_kj),
        "measured_force_n": measured_n,
        "predicted_force_n": predicted_n,
        "force_ratio": ratio(predicted_n, measured_n),
        "logged_wind_m_per_s": logged_m_per_s,
        "fitted_wind_m_per_s": fitted_m_per_s,
        "wind_ratio": ratio(fitted_m_per_s, logged_m_per_s),
    }


def _wind(wind_m_per_s: np.ndarray) -> dict[str, float]:
    """Summarise the horizontal speed, and the direction that the mean wind comes from."""
    speed = np.hypot(*wind_m_per_s.T[:2])
    east, north, *up = wind_m_per_s.mean(axis=0)
    return {
        "mean_m_per_s": float(speed.mean()),
        "spread_m_per_s": float(speed.std()),
        "direction_deg": float(np.degrees(np.arctan2(-east, -north)) % 360),
    } | ({"mean_up_m_per_s": float(up[0])} if up else {})


def _residuals(log: FlightLog, flight: FittedFlight) -> dict[str, float]:
    """Return the error on the worst axis for each key of `Noise`, in means over a second."""
    errors = flight.states - measured_states(log)
    transposed = flight.states[:, dynamics.ATTITUDE].reshape(-1, 3, 3)
    groups = {
        "position_m": errors[:, dynamics.POSITION],
        "velocity_m_per_s": errors[:, dynamics.VELOCITY],
        "attitude_rad": Rotation.from_matrix(transposed @ log.attitude).as_rotvec(),
        "body_rate_rad_per_s": errors[:, dynamics.BODY_RATES],
        "surface_rad": errors[:, dynamics.SURFACES],
    }
    return {name: max(map(_rms, _second_means(error, log).T)) for name, error in groups.items()}


def _second_means(values: np.ndarray, log: FlightLog) -> np.ndarray:
    return uniform_filter1d(values, round(len(log.time_s) / log.duration_s), axis=0)


def _rms(values: np.ndarray) -> float:
    return float(np.sqrt(np.mean(values**2)))
