"""The wind at each unit of a farm, solved from upwind to downwind for many cases at once.

With delta_ij the deficit that j feels of i, whose thrust is that of its own waked speed:

    rss:     u_j / U_j = 1 - sqrt(sum_i delta_ij²)
    chain:   u_j / U_j = (u_i / U_i) (1 - delta_ij), for the nearest i whose wake j feels
"""

from dataclasses import dataclass

import numpy as np

from awe_profiles.farm.climate import Cases
from awe_profiles.farm.errors import FarmError
from awe_profiles.farm.layout import Farm, wind_frame
from awe_profiles.farm.wakes.geometry import Rings, felt_deficits, find_crossings
from awe_profiles.farm.wakes.model import Wake

NEAR_WAKE_DIAMETERS = 2
_PROBE_PAIRS = 500_000


@dataclass(frozen=True)
class Flow:
    free_m_per_s: np.ndarray  # (direction, unit, speed)
    waked_m_per_s: np.ndarray
    in_near_wake: np.ndarray  # (direction, speed): whether any unit is


def deepest_deficit(farm: Farm, wake: Wake) -> float:
    thrust = max(unit.curves.thrust_coefficient.max() for unit in farm.units)
    if not (thrust < 1 and (deepest := float(wake.first_deficit(np.array(thrust)))) < 1):
        raise FarmError(
            "wake",
            f"a thrust coefficient of {wake.thrust_coefficient or thrust:.3g} would stop the wind, "
            "which no wake model here can follow; give the unit a larger ring or less thrust",
        )
    return deepest


def waked_flow(farm: Farm, wake: Wake, cases: Cases) -> Flow:
    """For a farm of one sector."""
    free = cases.ratios[:, farm.unit_numbers[0], None] * cases.speeds_m_per_s[:, None]
    waked, in_near_wake = free.copy(), np.zeros(cases.shares.shape, bool)
    if wake.model != "none":
        # Where no unit runs in the free wind there is no wake, and so none runs at all.
        running = np.zeros(free.shape[-1], bool)
        for number in np.unique(farm.unit_numbers):
            speeds = cases.speeds_m_per_s * cases.ratios[:, [number]]
            running |= farm.units[number].thrust_coefficient(speeds, cases.thinning).any(axis=0)
        fraction, in_near_wake[:, running] = _solve(farm, wake, cases, free[..., running])
        waked[..., running] *= fraction
    return Flow(free, waked, in_near_wake)


def speeds_around(farm: Farm, wake: Wake, case: Cases, positions_m: np.ndarray) -> np.ndarray:
    """The part of the free wind that one more ring would meet, centred on each position.

    For one case of wind, and always by `rss`.
    """
    numbers, speeds = farm.unit_numbers[0], waked_flow(farm, wake, case).waked_m_per_s[0]
    first = _first_deficits(farm, wake, numbers, speeds, case.thinning.repeat(len(farm), axis=0))
    rings, deepest = Rings.of(farm.stations_m, farm.units, numbers), deepest_deficit(farm, wake)
    parts = []
    for part in np.array_split(positions_m, 1 + len(positions_m) * len(farm) // _PROBE_PAIRS):
        stations_m = np.column_stack([part, np.full(len(part), farm.stations_m[:, 2].mean())])
        probes = Rings.of(stations_m, farm.units, np.full(len(part), numbers[0]))
        probes.downwind_m[:] = 0
        found = find_crossings(rings, probes, case.directions_deg, wake, deepest)
        felt = felt_deficits(rings, probes, found, wake, first[found.source])[:, 0]
        parts.append(1 - np.sqrt(np.bincount(found.receiver, felt**2, len(part))))
    return np.concatenate(parts).clip(0)


def _solve(farm: Farm, wake: Wake, cases: Cases, free: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each step settles, in every direction, the unit that is next in line."""
    (directions, count, speeds), numbers = free.shape, farm.unit_numbers[0]
    rings = Rings.of(farm.stations_m, farm.units, numbers)
    found = find_crossings(rings, rings, cases.directions_deg, wake, deepest_deficit(farm, wake))
    centred_m = farm.positions_m - farm.positions_m.mean(axis=0)
    downwind_m = wind_frame(centred_m, cases.directions_deg)[0] + rings.downwind_m
    rank = downwind_m.argsort(axis=1).argsort(axis=1)[found.direction, found.receiver]
    order = np.lexsort((found.behind_m, found.direction, rank))
    found, ends = found.take(order), np.flatnonzero(np.diff(rank[order], append=count)) + 1

    # From here on, a row is one unit in one direction.
    free = free.reshape(directions * count, speeds)
    numbers, thinning = np.tile(numbers, directions), cases.thinning.repeat(count, axis=0)
    fraction, first = np.ones_like(free), _first_deficits(farm, wake, numbers, free, thinning)
    in_near_wake = np.zeros((directions, speeds), bool)
    for start, end in zip(np.r_[0, ends], ends, strict=False):
        part = found.take(slice(start, end))
        sources = part.direction * count + part.source
        felt = felt_deficits(rings, rings, part, wake, first[sources])
        heads = np.flatnonzero(np.diff(part.direction, prepend=-1))
        rows = (part.direction * count + part.receiver)[heads]
        if wake.superposition == "rss":
            fraction[rows] = np.maximum(1 - np.sqrt(np.add.reduceat(felt**2, heads)), 0)
        else:
            fraction[rows] = _chained(felt, fraction[sources], heads)
        waked = free[rows] * fraction[rows]
        first[rows] = _first_deficits(farm, wake, numbers[rows], waked, thinning[rows])
        near = part.behind_m < NEAR_WAKE_DIAMETERS * rings.outer_m[part.source]
        np.logical_or.at(in_near_wake, part.direction[near], felt[near] > 0)
    return fraction.reshape(directions, count, speeds), in_near_wake


def _chained(felt: np.ndarray, upwind: np.ndarray, heads: np.ndarray) -> np.ndarray:
    """The crossings of each receiver start at its head, with the nearest."""
    places = np.where(felt > 1e-12, np.arange(len(felt))[:, None], len(felt))
    fractions = np.vstack([upwind * (1 - felt), np.ones(felt.shape[1])])
    return np.take_along_axis(fractions, np.minimum.reduceat(places, heads), axis=0)


def _first_deficits(
    farm: Farm, wake: Wake, numbers: np.ndarray, speeds: np.ndarray, thinning: np.ndarray
) -> np.ndarray:
    thrust = np.empty_like(speeds)
    for number in np.unique(numbers):
        own = numbers == number
        thrust[own] = farm.units[number].thrust_coefficient(speeds[own], thinning[own])
    return wake.first_deficit(thrust)
