"""The cycles of units that keep one period in winds of their own (Malz, Zanon and Gros 2018).

Each unit's speed is normal about the farm's, and independent of the others'. Shifts cancel only
what the cycles have in common. With c a unit's cycle, m_k the harmonics of its mean over the winds,
tau_i the N shifts and s the timing error, both in periods, the sum's variance is on average

    N E[var c] + sum_k 2 |m_k|² exp(-(2 pi k s)²) (|sum_i exp(2 pi j k tau_i)|² - N)
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from awe_profiles.farm.smoothing.cycle import Cycle

_DEVIATIONS = np.linspace(-4, 4, 17)  # of the speeds that are flown, in standard deviations
_LEAST_TIMING_ERROR = 1e-4  # a smaller one would need more than 6,000 harmonics, and counts as none
_HARMONICS_TIMES_ERROR = 0.6  # beyond this order, the timing error leaves under 1e-6 of a term


@dataclass(frozen=True)
class CycleMix:
    """The cycles that a unit may fly, all of one period and in step, and the chance of each."""

    cycles: tuple[Cycle, ...]
    chances: np.ndarray

    @classmethod
    def of_one(cls, cycle: Cycle) -> Self:
        return cls((cycle,), np.ones(1))

    @classmethod
    def of_winds(
        cls, common: Cycle, cycle_at_offset: Callable[[float], Cycle | None], spread_m_per_s: float
    ) -> Self:
        """Fly each wind's own cycle at the `common` one's period. A unit with no cycle lands."""
        landed = Cycle.of_steps((common.period_s, 0))
        flown = (cycle_at_offset(offset) for offset in (spread_m_per_s * _DEVIATIONS).tolist())
        cycles = tuple(cycle.in_step_with(common) if cycle else landed for cycle in flown)
        density = np.exp(-(_DEVIATIONS**2) / 2)
        return cls(cycles, density / density.sum())

    @property
    def is_one_cycle(self) -> bool:
        return len(self.cycles) == 1

    @property
    def unit_variance_kw2(self) -> float:
        return float(self.chances @ [cycle.variance_kw2 for cycle in self.cycles])

    def drawn(self, shifts: np.ndarray, random: np.random.Generator) -> Cycle:
        """Sum units at these delays, each in a wind that is drawn for it."""
        winds = random.choice(len(self.cycles), len(shifts), p=self.chances)
        groups = [(self.cycles[wind], shifts[winds == wind], 1) for wind in np.unique(winds)]
        return Cycle.total(self.cycles[0].period_s, groups)

    def expected_variance_kw2(self, shifts: np.ndarray, timing_error_share: float) -> float:
        """Return the variance of the sum over a period, as a mean over all winds and errors."""
        count, (delays, counts) = len(shifts), np.unique(shifts, return_counts=True)
        mixed = list(zip(self.cycles, self.chances, strict=True))
        if timing_error_share < _LEAST_TIMING_ERROR:
            parts = [(cycle, np.zeros(1), chance) for cycle, chance in mixed]
            mean = Cycle.total(self.cycles[0].period_s, parts)
            between_kw2 = mean.summed(delays, counts).variance_kw2 - count * mean.variance_kw2
        else:
            orders = np.arange(1, np.ceil(_HARMONICS_TIMES_ERROR / timing_error_share) + 1)
            mean_kw = sum(chance * cycle.harmonics_kw(orders) for cycle, chance in mixed)
            left = np.exp(-((2 * np.pi * orders * timing_error_share) ** 2))
            together = np.abs(np.exp(2j * np.pi * np.outer(orders, delays)) @ counts) ** 2
            between_kw2 = 2 * np.sum(np.abs(mean_kw) ** 2 * left * (together - count))
        # Where shifts cancel the ripple, rounding may leave a little less than nothing.
        return max(count * self.unit_variance_kw2 + float(between_kw2), 0.0)
