"""A farm: its stations, and the unit that each of them flies."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import scipy

from awe_profiles.farm.unit import FarmUnit
from awe_profiles.wind.statistics import sector_of

IDLE = -1


@dataclass(frozen=True)
class Farm:
    """`unit_numbers` has a row for each sector of wind direction, and a column for each station.

    Most farms have one row. One that shortens its tethers in some winds has more, and a row of
    IDLE where they would be too short to fly.
    """

    stations_m: np.ndarray  # east, north, and the height of the ground
    units: tuple[FarmUnit, ...]
    unit_numbers: np.ndarray

    @classmethod
    def level(cls, positions_m: np.ndarray, unit: FarmUnit) -> Self:
        """Make a farm of equal units on level ground."""
        stations_m = np.column_stack([positions_m, np.zeros(len(positions_m))])
        return cls(stations_m, (unit,), np.zeros((1, len(positions_m)), int))

    def __len__(self) -> int:
        return len(self.stations_m)

    @property
    def positions_m(self) -> np.ndarray:
        return self.stations_m[:, :2]

    @property
    def is_uniform(self) -> bool:
        return len(self.units) == len(self.unit_numbers) == 1 and not np.ptp(self.stations_m[:, 2])

    @property
    def rated_power_kw(self) -> float:
        return len(self) * self.units[0].rated_power_kw

    @property
    def installed_numbers(self) -> np.ndarray:
        """The number of each station's unit. A tether that is shortened counts as the longest."""
        return self.unit_numbers[0] if len(self.unit_numbers) == 1 else np.zeros(len(self), int)

    @property
    def wind_heights_m(self) -> list[float]:
        """The heights for which to ask a climate for its cases."""
        return [unit.wind_height_m for unit in self.units]

    def nearest_m(self) -> np.ndarray:
        """Return each station's distance to its nearest neighbour, infinite if it has none."""
        return scipy.spatial.KDTree(self.positions_m).query(self.positions_m, 2)[0][:, 1]

    def evaluate(
        self,
        curve: Callable[..., np.ndarray],
        numbers: np.ndarray,
        speeds_m_per_s: np.ndarray,
        density_factor: np.ndarray,
    ) -> np.ndarray:
        """Call a method of `FarmUnit` on speeds whose last axis but one has these units."""
        if (numbers == numbers[0]).all():
            return curve(self.units[numbers[0]], speeds_m_per_s, density_factor)
        values = np.empty_like(speeds_m_per_s)
        density_factor = np.broadcast_to(density_factor, speeds_m_per_s.shape)
        for number in np.unique(numbers):
            rows = (..., numbers == number, slice(None))
            values[rows] = curve(self.units[number], speeds_m_per_s[rows], density_factor[rows])
        return values

    def flies(self, directions_deg: np.ndarray) -> np.ndarray:
        return self.unit_numbers[sector_of(directions_deg, len(self.unit_numbers)), 0] != IDLE

    def sectors(self, directions_deg: np.ndarray) -> Iterator[tuple[np.ndarray, Self]]:
        """Yield, for each sector in which the farm flies, its directions' rows and its farm."""
        sector = sector_of(directions_deg, len(self.unit_numbers))
        for at in np.unique(sector[self.flies(directions_deg)]):
            yield np.flatnonzero(sector == at), replace(self, unit_numbers=self.unit_numbers[[at]])


def wind_frame(positions_m: np.ndarray, direction_deg: float | np.ndarray) -> np.ndarray:
    """Turn positions into (downwind, across), each of shape (direction..., position)."""
    direction_rad = np.radians(direction_deg)[..., None]
    east, north = positions_m.T
    sine, cosine = np.sin(direction_rad), np.cos(direction_rad)
    return np.array([-east * sine - north * cosine, east * cosine - north * sine])


def map_frame(points_m: np.ndarray, direction_deg: float | np.ndarray) -> np.ndarray:
    """Turn points (downwind, across) into the shape (direction..., point, east and north)."""
    direction_rad = np.radians(direction_deg)[..., None]
    downwind, across = points_m.T
    sine, cosine = np.sin(direction_rad), np.cos(direction_rad)
    return np.stack([across * cosine - downwind * sine, -downwind * cosine - across * sine], -1)
