"""The soft kite's model beside measurements, for tests and benchmarks. Nothing is fitted to power.

The flights are Kitepower's, of the 25 m² V3 kite: github.com/awegroup/Flightdata08102019 and
Flightdata09102025. The model flies each cycle at the measured mean tensions, angles and lengths,
with the lift and drag of `soft-100m2` and in standard air.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from awe_profiles.soft_kite.air import Air, log_law_profiles
from awe_profiles.soft_kite.cycle import PHASES, Settings, simulate
from awe_profiles.soft_kite.kite import SoftKite
from awe_profiles.soft_kite.optimum import solve_group
from awe_profiles.soft_kite.state import InfeasibleError, Place, crosswind
from awe_profiles.wind.profiles import Profiles
from awe_profiles.wind.series import wind_dataset
from kitevalue import bundled
from kitevalue.inputs.units import read_wing

STEP_S, ANEMOMETER_M = 0.1, 6.0
# As each data set describes the kite, with its sensors.
HARDWARE = {
    2019: {"kite_mass_kg": 14.2, "control_unit_mass_kg": 25, "tether_diameter_m": 0.010},
    2025: {"kite_mass_kg": 18, "control_unit_mass_kg": 23.25, "tether_diameter_m": 0.0135},
}
# The mean time of both changes of phase. Each flight is judged with that of the other.
TRANSITION_S = {2019: 20.0, 2025: 13.0}
_TENSIONS_N = range(500, 20_000, 5)
_PHASE_OF_LABEL = {
    "pp-ri": "retraction",
    "pp-riro": "transition",
    "pp-rori": "transition",
    "pp-ro": "traction",
}


@dataclass(frozen=True)
class FlownCycle:
    year: int
    log: pd.DataFrame

    def during(self, phase: str) -> pd.DataFrame:
        return self.log[self.log["flight_phase"].map(_PHASE_OF_LABEL) == phase]

    def time_s(self, phase: str) -> float:
        return STEP_S * len(self.during(phase))

    @cached_property
    def settings(self) -> Settings:
        out, back = self.during("traction"), self.during("retraction")
        return Settings(
            out["tension_n"].mean(),
            back["tension_n"].mean(),
            back["kite_distance"].iloc[-1],
            self.log["kite_distance"].max(),
            math.acos(np.cos(out["kite_elevation"]).mean()),
            1.0,
        )

    @cached_property
    def kite(self) -> SoftKite:
        out = self.during("traction")
        return SoftKite.model_validate(
            {
                "format": 1, "kind": "soft", "area_m2": 25, "projected_area_m2": 19.75,
                # These limits are assumed, and bind only the optimum.
                "max_reel_speed_m_per_s": 10, "machine_power_kw": 40, "tether_length_m": 400,
                "min_tension_kn": 0.2,
                "min_transition_s": TRANSITION_S[2019 if self.year == 2025 else 2025],
                "traction_azimuth_deg": math.degrees(math.acos(np.cos(out["kite_azimuth"]).mean())),
                # The log counts the course from upwards.
                "traction_course_deg": math.degrees(math.acos(-np.cos(out["kite_course"]).mean())),
                # None of these bears on the result.
                "rated_power_kw": 20, "nameplate_kw": 20, "span_m": 8, "turning_radius_m": 25,
                **HARDWARE[self.year],
            }
        )  # fmt: skip

    def wind_aloft(self, factor: float = 1) -> Profiles:
        """Return the lidar's mean profile, or with no lidar the Pitot wind of traction."""
        lidar = self.log.filter(like="m Wind Speed").mean()
        if lidar.empty:
            return self.pitot_wind(self.during("traction"), factor)
        heights_m = [float(name.partition("m")[0]) for name in lidar.index]
        speeds = factor * lidar.to_numpy()[None]
        return self.kite.fit(wind_dataset([0], heights_m, speeds, 0 * speeds))

    def wind_from_ground(self) -> Profiles:
        speed = self.log["ground_wind_velocity"].mean()
        return log_law_profiles(self.kite, [speed], height_m=ANEMOMETER_M)

    def pitot_wind(self, rows: pd.DataFrame, factor: float = 1) -> Profiles:
        """Lay a log law through the level wind that best turns GPS velocity into Pitot airspeed."""
        velocity = rows[["kite_0_vx", "kite_0_vy", "kite_0_vz"]].to_numpy()

        def errors(wind: np.ndarray) -> np.ndarray:
            airspeed = np.linalg.norm([*wind, 0] - velocity, axis=1)
            return airspeed - rows["airspeed_apparent_windspeed"].to_numpy()

        upwind_rad = math.radians(rows["ground_upwind_direction"].mean())
        start = -5 * np.array([math.cos(upwind_rad), math.sin(upwind_rad)])
        speed = factor * math.hypot(*least_squares(errors, start).x)
        return log_law_profiles(self.kite, [speed], height_m=rows["kite_height"].mean())

    def beside_model(self, wind: Profiles) -> pd.Series:
        """Return the wind in traction, the measured power, and ratios of model over measured.

        Where the model closes no cycle at the measured tension, its power counts as zero.
        """
        kite, air, out = self.kite, Air.of(self.kite, wind), self.during("traction")
        power_w = (self.log["tension_n"] * self.log["ground_tether_reelout_speed"]).mean()
        place = Place(
            kite, air, out["kite_distance"].mean(), self.settings.elevation_rad, crosswind(kite, 1)
        )
        reel = out["ground_tether_reelout_speed"].mean()
        # A slack kite is slowed by its weight, so the highest tension that keeps up counts.
        keeping_up = (n for n in _TENSIONS_N if place.continued(n).reel_m_per_s >= reel)
        tension_n = max(keeping_up, default=math.nan)
        airspeed = place.continued(self.settings.traction_n).airspeed_m_per_s
        row = {
            "wind_m_per_s": air.speed_m_per_s(out["kite_height"].mean()),
            "measured_w": power_w,
            "tension": tension_n / self.settings.traction_n,  # at the measured reel-out speed
            "airspeed": airspeed / out["airspeed_apparent_windspeed"].mean(),
        }
        try:
            cycle = simulate(kite, air, self.settings)
        except InfeasibleError:
            return pd.Series(row | {"power": 0.0})
        times = {
            f"{phase}_time": time_s / self.time_s(phase)
            for phase, time_s in zip(PHASES, cycle.phase_times_s, strict=True)
        }
        return pd.Series(row | {"power": 1e3 * cycle.mean(cycle.mechanical_kw) / power_w} | times)

    def optimum_over_measured(self) -> float:
        """Compare the best cycle in the wind aloft, which is what a run would report."""
        wind = self.wind_aloft()
        best_kw = solve_group(self.kite, wind)["mechanical_power_kw"][0]
        return 1e3 * best_kw / self.beside_model(wind)["measured_w"]


def read_cycles(path: Path) -> list[FlownCycle]:
    """Read the one cycle of 2019, or the whole cycles of 2025, which each start with traction."""
    log = pd.read_csv(path)
    log["tension_n"] = 9.81 * log["ground_tether_force"]  # logged in kg
    if "40m Wind Speed (m/s)" not in log:
        return [FlownCycle(2019, log)]
    log = log[log["flight_phase"].isin(_PHASE_OF_LABEL)]
    pulling = log["flight_phase"] == "pp-ro"
    parts = log.groupby((pulling & ~pulling.shift(fill_value=False)).cumsum())
    return [FlownCycle(2025, part) for _, part in parts if part["flight_phase"].nunique() == 4]


def read_flights(folder: Path) -> list[FlownCycle]:
    names = ("kitepower_v3_cycle.csv", "kitepower_2025_lidar.csv")
    return [cycle for name in names for cycle in read_cycles(folder / name)]


def beside_skysails(roughness_m: float = 0.07) -> pd.DataFrame:
    """Solve `soft-100m2` at the size of the PN-14 in its measured bins, with no curtailment."""
    pn14 = read_wing(bundled.locate("wing", "skysails-pn14"))
    changes = {"scaled_to_m2": 180, "rated_power_kw": 160, "min_transition_s": TRANSITION_S[2019]}
    kite = read_wing(bundled.locate("wing", "soft-100m2"), overrides=changes)
    (curve,) = pn14.curves
    speeds, measured_kw = curve.speeds_m_per_s, curve.power_kw
    winds = log_law_profiles(kite, speeds, roughness_m, pn14.operating_height_m)
    model_kw = solve_group(kite, winds)["power_kw"].to_numpy()
    columns = {"measured_kw": measured_kw, "model_kw": model_kw, "ratio": model_kw / measured_kw}
    return pd.DataFrame(columns, speeds)
