"""A solved periodic orbit, and the collocation grid that it lives on."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline

from awe_profiles.awe_unit import TRACE
from awe_profiles.flight.dynamics import OUTPUTS, POSITION

# Radau points of degree 3 in an interval of length 1, and their quadrature weights.
NODES = np.array([(4 - 6**0.5) / 10, (4 + 6**0.5) / 10, 1.0])
WEIGHTS = np.array([(16 - 6**0.5) / 36, (16 + 6**0.5) / 36, 1 / 9])


def node_phases(intervals: int) -> np.ndarray:
    """Return each node's time as a fraction of the period, over (interval, node)."""
    return (np.arange(intervals)[:, None] + NODES) / intervals


def orbit_mean(values: np.ndarray) -> float:
    """Average values over (interval, node) in time."""
    return float((values @ WEIGHTS).mean())


def slowed(wind_parameters: np.ndarray, induction: float) -> np.ndarray:
    """Take this part from the wind at every height. The last parameter is the air's density."""
    return np.append((1 - induction) * wind_parameters[:-1], wind_parameters[-1])


@dataclass(frozen=True)
class Orbit:
    """One period in SI units. An interval starts at the last node of the one before it."""

    wind_parameters: np.ndarray  # of the free wind
    period_s: float
    states: np.ndarray  # (interval, node, state)
    controls: np.ndarray  # (interval, control)
    outputs: np.ndarray  # (interval, node, output)
    induction: float = 0.0  # the part of the free wind that the wing does not meet

    @property
    def met_wind_parameters(self) -> np.ndarray:
        return slowed(self.wind_parameters, self.induction)

    def output(self, name: str) -> np.ndarray:
        return self.outputs[..., OUTPUTS.index(name)]

    def states_at(self, phases: np.ndarray) -> np.ndarray:
        """Interpolate the states to any fractions of the period, by a periodic spline."""
        known = np.append(0, node_phases(len(self.states)))
        states = np.vstack([self.states[-1, -1], *self.states])
        return CubicSpline(known, states, bc_type="periodic")(phases)

    def trace(self) -> pd.DataFrame:
        """Tabulate TRACE at the start and at every node."""
        position_m = self.states[..., POSITION]
        columns = [
            *np.moveaxis(position_m, -1, 0),
            np.linalg.norm(position_m, axis=-1),
            self.output("tension_n") / 1e3,
            self.output("airspeed_m_per_s"),
            *(self.output(name) / 1e3 for name in ("mechanical_power_w", "power_w")),
        ]
        times_s = self.period_s * np.append(0, node_phases(len(self.states)))
        closed = (np.append(values[-1, -1], values) for values in columns)
        return pd.DataFrame(dict(zip(TRACE, [times_s, *closed], strict=True)))

    @property
    def heights_m(self) -> np.ndarray:
        return self.states[..., 2]

    @property
    def width_m(self) -> float:
        """Return the orbit's extent across the wind."""
        return float(np.ptp(self.states[..., 1]))

    @property
    def mean_power_kw(self) -> float:
        """Return the electrical power, which is negative where staying aloft costs energy."""
        return orbit_mean(self.output("power_w")) / 1e3

    @property
    def mean_height_m(self) -> float:
        return orbit_mean(self.heights_m)
