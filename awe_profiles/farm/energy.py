"""A farm's power in each case of wind, with and without its wakes."""

from dataclasses import dataclass

import numpy as np

from awe_profiles.farm.climate import HOURS_PER_YEAR, Cases
from awe_profiles.farm.layout import Farm
from awe_profiles.farm.wakes.model import Wake
from awe_profiles.farm.wakes.solver import waked_flow
from awe_profiles.wind.statistics import sector_of

# Directions are solved in batches, each with at most this many pairs of units or of unit and speed.
_MOST_PAIRS, _MOST_SPEEDS = 1e7, 2e6


@dataclass(frozen=True)
class Output:
    cases: Cases
    gross_kw: np.ndarray  # of the farm, in each case
    net_kw: np.ndarray
    unit_gross_kw: np.ndarray  # of each unit, over time
    unit_net_kw: np.ndarray
    unit_speeds_m_per_s: np.ndarray
    near_wake_share: float  # of the time for which some unit stands in a near wake

    @property
    def gross_mwh(self) -> float:
        return yearly_mwh(self.unit_gross_kw.sum())

    @property
    def net_mwh(self) -> float:
        return yearly_mwh(self.unit_net_kw.sum())

    def by_speed(self) -> tuple[np.ndarray, np.ndarray]:
        """Gross and net kW at each speed, over the directions that bring it.

        A speed that never occurs takes the directions of all others.
        """
        shares = self.cases.shares
        weights = np.where(shares.sum(axis=0) > 0, shares, shares.sum(axis=1, keepdims=True))
        gross_kw, net_kw = (np.average(kw, 0, weights) for kw in (self.gross_kw, self.net_kw))
        return gross_kw, net_kw


def yearly_mwh(mean_power_kw: float) -> float:
    return float(mean_power_kw) * HOURS_PER_YEAR / 1e3


def wind_heights_m(farm: Farm) -> list[float]:
    """The heights for which to ask a climate for its cases."""
    return [unit.wind_height_m for unit in farm.units]


def farm_output(farm: Farm, wake: Wake, cases: Cases) -> Output:
    count, speeds = len(farm), cases.shares.shape[1]
    gross_kw, net_kw = np.zeros((2, *cases.shares.shape))
    unit_gross_kw, unit_net_kw, slowing = np.zeros((3, count))
    near_wake_share = 0.0
    batch = max(1, int(min(_MOST_PAIRS / count**2, _MOST_SPEEDS / (count * speeds))))
    for rows, flying in farm.sectors(cases.directions_deg):
        for part in np.split(rows, np.arange(batch, len(rows), batch)):
            own = cases.take(part)
            flow = waked_flow(flying, wake, own)
            for speed, total_kw, unit_kw in (
                (flow.free_m_per_s, gross_kw, unit_gross_kw),
                (flow.waked_m_per_s, net_kw, unit_net_kw),
            ):
                power_kw = _power_kw(flying, speed, own.thinning)
                total_kw[part] = power_kw.sum(axis=1)
                unit_kw += np.einsum("dus,ds->u", power_kw, own.shares)
            slowing += np.einsum("dus,ds->u", flow.free_m_per_s - flow.waked_m_per_s, own.shares)
            near_wake_share += own.shares[flow.in_near_wake].sum()

    numbers = np.maximum(farm.unit_numbers, 0)
    sector = sector_of(cases.directions_deg, len(numbers))
    ratios = np.take_along_axis(cases.ratios, numbers[sector], axis=1)
    free = (cases.shares * cases.speeds_m_per_s).sum(axis=1) @ ratios
    return Output(
        cases, gross_kw, net_kw, unit_gross_kw, unit_net_kw, free - slowing, near_wake_share
    )


def _power_kw(farm: Farm, speeds_m_per_s: np.ndarray, thinning: np.ndarray) -> np.ndarray:
    power_kw, numbers = np.empty_like(speeds_m_per_s), farm.unit_numbers[0]
    for number in np.unique(numbers):
        own = numbers == number
        power_kw[:, own] = farm.units[number].power_kw(speeds_m_per_s[:, own], thinning[..., None])
    return power_kw
