"""A measured flight, in the axes of the dynamics."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class FlightLog:
    """One row a sample. Earth axes are east, north and up from the winch."""

    time_s: np.ndarray  # from 0
    position_m: np.ndarray
    velocity_m_per_s: np.ndarray
    attitude: np.ndarray  # (sample, 3, 3), whose columns are the body's forward, right and down
    body_rates_rad_per_s: np.ndarray
    surfaces_rad: np.ndarray  # aileron, elevator, rudder
    # These three are only compared with the fit, which never sees them.
    tether_force_n: np.ndarray
    reel_speed_m_per_s: np.ndarray
    wind_m_per_s: np.ndarray | None = None  # east and north

    @property
    def duration_s(self) -> float:
        return float(self.time_s[-1])

    @property
    def distance_m(self) -> np.ndarray:
        return np.linalg.norm(self.position_m, axis=1)

    @property
    def radial_speed_m_per_s(self) -> np.ndarray:
        """The reel speed that a straight tether would have."""
        return (self.position_m * self.velocity_m_per_s).sum(axis=1) / self.distance_m
