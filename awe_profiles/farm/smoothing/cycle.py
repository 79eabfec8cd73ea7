"""Power over one cycle, as steps. Their shifted sums are exact, where samples would miss spikes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

_SIMULTANEOUS = 1e-9  # of the period


@dataclass(frozen=True)
class Cycle:
    durations_s: np.ndarray
    power_kw: np.ndarray

    @classmethod
    def of_steps(cls, *steps: tuple[float, float]) -> Self:
        """Make a cycle from pairs of seconds and kW."""
        return cls(*np.array([step for step in steps if step[0] > 0], float).T)

    @classmethod
    def through(cls, period_s: float, power_kw: np.ndarray, steps: int = 240) -> Self:
        """Make fine steps by linear interpolation between the middles of equal, coarse ones."""
        coarse, fine = ((np.arange(count) + 0.5) / count for count in (len(power_kw), steps))
        return cls(np.full(steps, period_s / steps), np.interp(fine, coarse, power_kw, period=1))

    @property
    def period_s(self) -> float:
        return float(self.durations_s.sum())

    @property
    def starts_s(self) -> np.ndarray:
        return self.durations_s.cumsum() - self.durations_s

    @property
    def mean_kw(self) -> float:
        return float(self.power_kw @ self.durations_s) / self.period_s

    @property
    def swing_kw(self) -> float:
        return float(np.ptp(self.power_kw))

    @property
    def variance_kw2(self) -> float:
        return float((self.power_kw - self.mean_kw) ** 2 @ self.durations_s) / self.period_s

    def at(self, times_s: ArrayLike) -> np.ndarray:
        within_s = np.mod(times_s, self.period_s)
        return self.power_kw[np.searchsorted(self.starts_s, within_s, "right") - 1]

    def averaged(self, parts: int) -> np.ndarray:
        """Return the mean kW in each of some equal parts of the period."""
        ends_s = np.append(0, np.cumsum(self.durations_s))
        energy_kj = np.append(0, np.cumsum(self.durations_s * self.power_kw))
        edges_s = np.linspace(0, self.period_s, parts + 1)
        return np.diff(np.interp(edges_s, ends_s, energy_kj)) / np.diff(edges_s)

    def harmonics_kw(self, orders: np.ndarray) -> np.ndarray:
        """Return the complex Fourier coefficients of these orders, each 1 or more."""
        turns = np.exp(-2j * np.pi * np.outer(orders, self.starts_s / self.period_s))
        return turns @ (self.power_kw - np.roll(self.power_kw, 1)) / (2j * np.pi * orders)

    def in_step_with(self, other: Self) -> Self:
        """Stretch this cycle to the other's period, and give its first harmonic that one's phase.

        Where in its loop a solved orbit starts is arbitrary, so the starts cannot be matched.
        """
        ours, theirs = (np.angle(cycle.harmonics_kw(np.ones(1))) for cycle in (self, other))
        return self.total(other.period_s, [(self, (ours - theirs) / (2 * np.pi), 1)])

    def summed(self, shifts: np.ndarray, counts: ArrayLike = 1) -> Self:
        """Sum the power of `counts` units at each of these delays, in parts of the period."""
        return self.total(self.period_s, [(self, shifts, counts)])

    @classmethod
    def total(cls, period_s: float, groups: Sequence[tuple[Self, np.ndarray, ArrayLike]]) -> Self:
        """Sum groups of (cycle, delays, counts), with each cycle stretched to this period."""
        starts, jumps, mean_kw = [np.zeros(1)], [np.zeros(1)], 0.0
        for cycle, shifts, counts in groups:
            weights = np.broadcast_to(counts, shifts.shape)
            starts.append((cycle.starts_s / cycle.period_s + shifts[:, None]).ravel() % 1)
            jumps.append(np.outer(weights, cycle.power_kw - np.roll(cycle.power_kw, 1)).ravel())
            mean_kw += weights.sum() * cycle.mean_kw
        phases, jumps_kw = np.concatenate(starts), np.concatenate(jumps)
        order = np.argsort(phases, kind="stable")
        widths, levels_kw = np.diff(phases[order], append=1), jumps_kw[order].cumsum()
        # The jumps give the shape, and the mean gives the level.
        levels_kw += mean_kw - levels_kw @ widths
        lasting = widths > _SIMULTANEOUS
        return cls(widths[lasting] * period_s, levels_kw[lasting])
