"""What phase shifts leave of a farm's ripple in each wind, and the one store that covers it all.

All units fly the cycle of the free wind, except in the last stage if their winds are unequal. Units
of different designs have different periods, so each design is smoothed on its own, and their
swings, variances and stores add.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from functools import cache

import numpy as np
import pandas as pd

from awe_profiles.farm.climate import Cases
from awe_profiles.farm.errors import FarmError
from awe_profiles.farm.ground.spacing import Spacing
from awe_profiles.farm.layout import Farm
from awe_profiles.farm.smoothing import phases
from awe_profiles.farm.smoothing.cycle import Cycle
from awe_profiles.farm.smoothing.settings import Scheme, Smoothing
from awe_profiles.farm.smoothing.storage import Store, smallest_store
from awe_profiles.farm.smoothing.unequal_winds import CycleMix
from awe_profiles.farm.unit import FarmUnit
from awe_profiles.tasks import Progress

STAGES = ("in_phase", "shifted", "mistimed")
DRAWS, FREE_DRAWS, _FREE_STEPS = 8, 300, 120
_DIRECTION_STEP_DEG, _TRACE_SAMPLES = 5, 1200
_KEYS = ["wind", "speed_m_per_s", "direction_deg", "share", "stage"]
# For each design that flies: its number among the farm's units, and the sizes of its lines.
_Pattern = tuple[tuple[int, tuple[int, ...]], ...]


@dataclass(frozen=True)
class _Stage:
    sums: list[Cycle]  # of all units, one for each draw
    expected_variance_kw2: float  # over all that could be drawn


@dataclass(frozen=True)
class Ripple:
    """`table` has a row for each wind and stage, with the statistics of the sum and its store."""

    scheme: Scheme
    table: pd.DataFrame
    # The wind in which the ripple matters most, and the farm's power then.
    speed_m_per_s: float
    direction_deg: float
    trace_kw: pd.DataFrame
    locked_share: float  # of the time for which most units are in one line, and so in phase

    def store(self, stage: str = "mistimed") -> Store:
        """Size the store for the worst wind, and average its flows over all winds."""
        rows = self.table[self.table["stage"] == stage]
        flows = rows["share"] @ rows[["throughput_kw", "loss_kw", "cycles_per_s"]]
        return Store(**rows[["energy_kj", "power_kw"]].max(), **flows)

    def share_of_power(self, stage: str = "mistimed") -> float:
        """Return the root mean square of the ripple in all winds, over the mean gross power."""
        rows, equal = (self.table[self.table["stage"] == name] for name in (stage, "in_phase"))
        variance_kw2 = rows["share"] @ rows["expected_variance_kw2"]
        return float(np.sqrt(variance_kw2) / (equal["share"] @ equal["mean_kw"]))

    @property
    def period_loss_kw(self) -> float:
        """The mean power that the units give up to keep one period."""
        rows = self.table[self.table["stage"] == "mistimed"]
        return float(rows["share"] @ rows["period_loss_kw"])

    def by_speed(self, column: str, speeds_m_per_s: np.ndarray) -> np.ndarray:
        rows = self.table[self.table["stage"] == "mistimed"]
        sums = rows.assign(weighted=rows[column] * rows["share"]).groupby("speed_m_per_s")
        means = sums["weighted"].sum() / sums["share"].sum()
        return np.interp(speeds_m_per_s, means.index, means)


def farm_ripple(
    farm: Farm,
    spacing: Spacing,
    settings: Smoothing,
    scheme: Scheme,
    cases: Cases,
    progress: Progress,
) -> Ripple | None:
    """Find the ripple that a scheme leaves, or None if the power is steady or always zero."""
    if farm.units[0].cycle_at is None:
        return None
    leaves = any(unit.leaves_envelope for unit in farm.units)
    in_lines = scheme in ("grouped", "column") or (scheme == "optimised" and leaves)
    winds = _winds(farm, spacing, cases, in_lines)
    ratios = np.average(cases.ratios, axis=0, weights=cases.shares.sum(axis=1))
    density_factor = cases.density_factor.mean()

    spread_m_per_s = settings.cycle_spread_m_per_s(len(farm))

    @cache
    def cycle_in(speed_m_per_s: float, number: int) -> Cycle | None:
        unit = farm.units[number]
        if unit.cycle_at is None or unit.power_kw(speed_m_per_s, density_factor) <= 0:
            return None
        return unit.cycle_at(speed_m_per_s * density_factor)

    @cache
    def stages(speed_m_per_s: float, number: int, sizes: tuple[int, ...]) -> list[_Stage]:
        speed = speed_m_per_s * ratios[number]
        if (cycle := cycle_in(speed, number)) is None:
            return []
        mix = CycleMix.of_one(cycle)
        if spread_m_per_s:
            mix = CycleMix.of_winds(
                cycle, lambda offset: cycle_in(speed + offset, number), spread_m_per_s
            )
        rated_kw = sum(sizes) * farm.units[number].rated_power_kw
        return _stages(cycle, mix, sizes, scheme, settings, rated_kw)

    records = []
    for wind, (speed, pattern, direction_deg, share) in enumerate(winds):
        progress("smoothing", wind, len(winds))
        for number, sizes in pattern:
            unit, loss_kw = farm.units[number], 0.0
            band_kw = settings.band_share * sum(sizes) * unit.rated_power_kw
            if scheme != "free" and len(farm) > 1:
                at_unit = speed * ratios[number] * density_factor
                loss_kw = sum(sizes) * _period_loss_kw(unit, at_unit, settings)
            for stage, summed in zip(STAGES, stages(speed, number, sizes), strict=False):
                row = dict(zip(_KEYS, (wind, speed, direction_deg, share, stage), strict=True))
                statistics = _statistics(summed, band_kw, settings.efficiency)
                records.append(row | {"period_loss_kw": loss_kw} | statistics)
    progress("smoothing", len(winds), len(winds))
    if not records:
        return None
    table = pd.DataFrame(records).groupby(_KEYS, as_index=False, sort=False).sum()

    before = table[table["stage"] == "in_phase"].set_index("wind")
    worst = (before["share"] * before["swing_kw"] * before["mean_kw"]).idxmax()
    speed, pattern, direction_deg, _ = winds[worst]
    flying = [cycles for design in pattern if (cycles := stages(speed, *design))]
    times_s = np.linspace(
        0, 2 * max(cycles[0].sums[0].period_s for cycles in flying), _TRACE_SAMPLES
    )
    trace_kw = {
        stage: sum(cycles[place].sums[0].at(times_s) for cycles in flying)
        for place, stage in enumerate(STAGES)
    }
    longest_lines = [(max(designs[0][1]), share) for _, designs, _, share in winds if in_lines]
    locked = sum(share for size, share in longest_lines if size > len(farm) / 2)
    return Ripple(scheme, table, speed, direction_deg, pd.DataFrame(trace_kw, times_s), locked)


def _period_loss_kw(unit: FarmUnit, speed_m_per_s: float, settings: Smoothing) -> float:
    """Return one unit's loss to a fixed period. It can land, so it loses at most its power."""
    variances = np.square([settings.speed_spread_m_per_s, settings.shear_spread])
    if unit.period_losses_kw is None or not variances.any():
        return 0.0
    table = unit.period_losses_kw()
    loss_kw = np.interp(speed_m_per_s, table[:, 0], table[:, 1:] @ variances)
    return float(min(loss_kw, unit.power_kw(speed_m_per_s)))


def _winds(
    farm: Farm, spacing: Spacing, cases: Cases, in_lines: bool
) -> list[tuple[float, _Pattern, float, float]]:
    """List (speed, pattern, its commonest direction, share), by whole speeds and patterns."""
    directions_deg, speeds = cases.directions_deg, cases.speeds_m_per_s[0]
    if cases.shares.size > 1:
        directions_deg = np.rint(directions_deg / _DIRECTION_STEP_DEG) * _DIRECTION_STEP_DEG % 360
        speeds = np.floor(speeds) + 0.5
    shares = pd.DataFrame(cases.shares, directions_deg, speeds).groupby(level=0).sum()
    shares = shares.T.groupby(level=0).sum().T
    patterns = dict(_patterns(farm, spacing, shares.index.to_numpy(), in_lines))
    winds = []
    for pattern in dict.fromkeys(patterns.values()):
        alike = shares.loc[[direction for direction in patterns if patterns[direction] == pattern]]
        commonest_deg = alike.sum(axis=1).idxmax()
        winds += [(speed, pattern, commonest_deg, share) for speed, share in alike.sum().items()]
    return [wind for wind in winds if wind[-1] > 0]


def _patterns(
    farm: Farm, spacing: Spacing, directions_deg: np.ndarray, in_lines: bool
) -> Iterator[tuple[float, _Pattern]]:
    for rows, flying in farm.sectors(directions_deg):
        counts = Counter(flying.unit_numbers[0].tolist())
        if in_lines and len(counts) > 1:
            raise FarmError(
                "smoothing.phases",
                "units of different designs have different periods, so a line of them cannot cycle "
                "together; use one design, or individual shifts and a reel-in within the envelope",
            )
        envelope = spacing.envelope(farm.units[next(iter(counts))])
        for direction_deg in directions_deg[rows]:
            lines = np.arange(len(farm))
            if in_lines and envelope:
                half_width_m = envelope.width_m / 2 + spacing.clearance_m
                within_m = 2 * envelope.reach_m + spacing.clearance_m
                # Opposite winds have the same lines.
                lines = phases.lines_along_wind(
                    farm.positions_m, direction_deg % 180, half_width_m, within_m
                )
            sizes = np.bincount(lines).tolist()
            pattern = tuple((number, tuple(sizes[:count])) for number, count in counts.items())
            yield direction_deg, pattern


def _stages(
    cycle: Cycle,
    mix: CycleMix,
    sizes: tuple[int, ...],
    scheme: Scheme,
    settings: Smoothing,
    rated_kw: float,
) -> list[_Stage]:
    """Sum all units for each of STAGES. In the last they fly the `mix`, with timing errors."""
    count = sum(sizes)
    in_phase = _exact(cycle.summed(np.zeros(1), count))
    if scheme == "free":
        drifted = _drifted(mix, count, settings.seed)
        alike = (
            drifted if mix.is_one_cycle else _drifted(CycleMix.of_one(cycle), count, settings.seed)
        )
        return [
            in_phase,
            _Stage(alike[:1], count * cycle.variance_kw2),
            _Stage(drifted, count * mix.unit_variance_kw2),
        ]
    if scheme == "none":
        last = in_phase if mix.is_one_cycle else _mistimed(mix, np.zeros(count), 0, settings.seed)
        return [in_phase, in_phase, last]
    band_kw = settings.band_share * rated_kw
    measures: dict[str, Callable[[Cycle], float]] = {
        "variance": lambda total: total.variance_kw2,
        "swing": lambda total: total.swing_kw,
        "storage": lambda total: smallest_store(total, band_kw, settings.efficiency).energy_kj,
    }
    if scheme == "optimised":
        shifts = phases.optimised_shifts(cycle, sizes, measures[settings.measure], settings.seed)
    else:
        shifts = phases.column_shifts(sizes) if scheme == "column" else phases.grouped_shifts(sizes)
    place_in_line = np.concatenate([np.arange(size) for size in sizes])
    planned = shifts.repeat(sizes) + place_in_line * settings.column_lag_s / cycle.period_s
    mistimed = _mistimed(mix, planned, settings.timing_error_share, settings.seed)
    return [in_phase, _exact(cycle.summed(planned)), mistimed]


def _exact(total: Cycle) -> _Stage:
    return _Stage([total], total.variance_kw2)


def _mistimed(mix: CycleMix, planned: np.ndarray, error_share: float, seed: int) -> _Stage:
    """Draw the timing errors before the winds, so that they are the same whatever the winds."""
    random = np.random.default_rng(seed)
    draws = DRAWS if error_share or not mix.is_one_cycle else 1
    errors = error_share * random.normal(size=(draws, len(planned)))
    sums = [mix.drawn(planned + error, random) for error in errors]
    return _Stage(sums, mix.expected_variance_kw2(planned, error_share))


def _drifted(mix: CycleMix, count: int, seed: int) -> list[Cycle]:
    """Sum the units at random phases. Any phases may occur, so many are drawn on a coarse grid."""
    evenly = np.full(_FREE_STEPS, 1 / _FREE_STEPS)
    chances = np.outer(mix.chances, evenly)  # of each wind and phase
    units = np.random.default_rng(seed).multinomial(count, chances.ravel(), FREE_DRAWS)
    cycles_kw = [cycle.averaged(_FREE_STEPS) for cycle in mix.cycles]
    spectra = (np.fft.rfft(units.reshape(-1, *chances.shape)) * np.fft.rfft(cycles_kw)).sum(axis=1)
    durations_s = np.full(_FREE_STEPS, mix.cycles[0].period_s / _FREE_STEPS)
    return [Cycle(durations_s, sum_kw) for sum_kw in np.fft.irfft(spectra, _FREE_STEPS)]


def _statistics(stage: _Stage, band_kw: float, efficiency: float) -> dict[str, float]:
    """Take the sizes of the worst draw, and the mean flows of all draws."""
    draws = [
        {"mean_kw": total.mean_kw, "swing_kw": total.swing_kw, "variance_kw2": total.variance_kw2}
        | asdict(smallest_store(total, band_kw, efficiency))
        for total in stage.sums
    ]
    sizes = ("swing_kw", "energy_kj", "power_kw")
    return {"expected_variance_kw2": stage.expected_variance_kw2} | {
        name: float((np.max if name in sizes else np.mean)([draw[name] for draw in draws]))
        for name in draws[0]
    }
