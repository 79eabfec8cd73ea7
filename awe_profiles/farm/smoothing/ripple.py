"""What phase shifts leave of a farm's ripple in each wind, and the one store that covers it all.

All units fly the cycle of the free wind. Units of different designs have different periods, so each
design is smoothed on its own, and their swings, variances and stores add.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from functools import cache
from typing import Annotated, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from awe_profiles.farm.climate import Cases
from awe_profiles.farm.errors import FarmError
from awe_profiles.farm.ground.spacing import Spacing
from awe_profiles.farm.layout import Farm
from awe_profiles.farm.smoothing import phases
from awe_profiles.farm.smoothing.cycle import Cycle
from awe_profiles.farm.smoothing.storage import Store, smallest_store
from awe_profiles.progress import Progress
from awe_profiles.validated import Efficiency, NonNegative, Positive, Validated

Scheme = Literal["none", "individual", "grouped", "column", "optimised"]
STAGES = ("in_phase", "shifted", "mistimed")
DRAWS = 8
_DIRECTION_STEP_DEG, _TRACE_SAMPLES = 5, 1200
# For each design that flies: its number among the farm's units, and the sizes of its lines.
_Pattern = tuple[tuple[int, tuple[int, ...]], ...]


class Smoothing(Validated):
    """The prices are Task 48's for supercapacitors."""

    phases: Scheme | None = None
    measure: Literal["variance", "swing", "storage"] = "variance"
    timing_error_share: Annotated[float, Field(ge=0, le=0.5)] = 0.02
    column_lag_s: NonNegative = 0.0
    band_share: Annotated[float, Field(ge=0, le=2)] = 0.0
    efficiency: Efficiency = 0.95
    voltage_v: Positive = 1000.0
    eur_per_kwh: NonNegative = 60_000.0
    eur_per_kw: NonNegative = 0.0
    life_cycles: Positive = 1e6
    seed: Annotated[int, Field(ge=0)] = 0


@dataclass(frozen=True)
class Ripple:
    """`table` has a row for each wind and stage, with the figures of the sum and of its `Store`."""

    scheme: Scheme
    table: pd.DataFrame
    # The wind in which the ripple matters most, and the farm's power then.
    speed_m_per_s: float
    direction_deg: float
    trace_kw: pd.DataFrame

    def store(self, stage: str = "mistimed") -> Store:
        """Large enough for the worst wind, and with the flows of the mean one."""
        rows = self.table[self.table["stage"] == stage]
        flows = rows["share"] @ rows[["throughput_kw", "loss_kw", "cycles_per_s"]]
        return Store(**rows[["energy_kj", "power_kw"]].max(), **flows)

    def loss_kw(self, speeds_m_per_s: np.ndarray) -> np.ndarray:
        rows = self.table[self.table["stage"] == "mistimed"]
        sums = rows.assign(loss=rows["loss_kw"] * rows["share"]).groupby("speed_m_per_s")
        loss_kw = sums["loss"].sum() / sums["share"].sum()
        return np.interp(speeds_m_per_s, loss_kw.index, loss_kw)


def chosen_scheme(settings: Smoothing, spacing: Spacing, leaves_envelope: bool) -> Scheme:
    if spacing.rule == "synchronised":
        if settings.phases not in (None, "none"):
            raise FarmError("smoothing.phases", "synchronised units fly in phase; write `none`")
        return "none"
    if leaves_envelope and settings.phases == "individual":
        raise FarmError(
            "smoothing.phases",
            "this kite reels in above its envelope, so units in line with the wind must cycle "
            "together; choose grouped, column or optimised",
        )
    return settings.phases or ("grouped" if leaves_envelope else "individual")


def farm_ripple(
    farm: Farm, spacing: Spacing, settings: Smoothing, cases: Cases, progress: Progress
) -> Ripple | None:
    """None for units of steady power, or a wind in which none runs."""
    if farm.units[0].cycle_at is None:
        return None
    leaves = any(unit.leaves_envelope for unit in farm.units)
    scheme = chosen_scheme(settings, spacing, leaves)
    in_lines = scheme in ("grouped", "column") or (scheme == "optimised" and leaves)
    winds = _winds(farm, spacing, cases, in_lines)
    ratios = np.average(cases.ratios, axis=0, weights=cases.shares.sum(axis=1))

    @cache
    def stages(speed_m_per_s: float, number: int, sizes: tuple[int, ...]) -> list[list[Cycle]]:
        unit, speed = farm.units[number], speed_m_per_s * ratios[number]
        if unit.cycle_at is None or unit.power_kw(speed, cases.thinning.mean()) <= 0:
            return []
        cycle = unit.cycle_at(speed * cases.thinning.mean())
        return _stages(cycle, sizes, scheme, settings, sum(sizes) * unit.rated_power_kw)

    records = []
    for wind, (speed, pattern, direction_deg, share) in enumerate(winds):
        progress("smoothing", wind, len(winds))
        for number, sizes in pattern:
            band_kw = settings.band_share * sum(sizes) * farm.units[number].rated_power_kw
            place = {
                "wind": wind,
                "speed_m_per_s": speed,
                "direction_deg": direction_deg,
                "share": share,
            }
            for stage, sums in zip(STAGES, stages(speed, number, sizes), strict=False):
                records.append(
                    place | {"stage": stage} | _figures(sums, band_kw, settings.efficiency)
                )
    progress("smoothing", len(winds), len(winds))
    if not records:
        return None
    keys = ["wind", "speed_m_per_s", "direction_deg", "share", "stage"]
    table = pd.DataFrame(records).groupby(keys, as_index=False, sort=False).sum()

    before = table[table["stage"] == "in_phase"].set_index("wind")
    speed, pattern, direction_deg, _ = winds[
        (before["share"] * before["swing_kw"] * before["mean_kw"]).idxmax()
    ]
    flying = [own for design in pattern if (own := stages(speed, *design))]
    times_s = np.linspace(0, 2 * max(own[0][0].period_s for own in flying), _TRACE_SAMPLES)
    trace_kw = {
        stage: sum(own[place][0].at(times_s) for own in flying)
        for place, stage in enumerate(STAGES)
    }
    return Ripple(scheme, table, speed, direction_deg, pd.DataFrame(trace_kw, times_s))


def _winds(
    farm: Farm, spacing: Spacing, cases: Cases, in_lines: bool
) -> list[tuple[float, _Pattern, float, float]]:
    """(speed, pattern, its commonest direction, share), by whole speeds and like patterns."""
    directions_deg, speeds = cases.directions_deg, cases.speeds_m_per_s[0]
    if cases.shares.size > 1:
        directions_deg = np.rint(directions_deg / _DIRECTION_STEP_DEG) * _DIRECTION_STEP_DEG % 360
        speeds = np.floor(speeds) + 0.5
    shares = pd.DataFrame(cases.shares, directions_deg, speeds).groupby(level=0).sum()
    shares = shares.T.groupby(level=0).sum().T
    patterns = dict(_patterns(farm, spacing, shares.index.to_numpy(), in_lines))
    winds = []
    for pattern in dict.fromkeys(patterns.values()):
        own = shares.loc[[direction for direction in patterns if patterns[direction] == pattern]]
        commonest_deg = own.sum(axis=1).idxmax()
        winds += [
            (speed, pattern, commonest_deg, share)
            for speed, share in own.sum().items()
            if share > 0
        ]
    return winds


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
            yield (
                direction_deg,
                tuple((number, tuple(sizes[:count])) for number, count in counts.items()),
            )


def _stages(
    cycle: Cycle, sizes: tuple[int, ...], scheme: Scheme, settings: Smoothing, rated_kw: float
) -> list[list[Cycle]]:
    """For each of STAGES, the sum of all units; for the last, one per draw of timing errors."""
    in_phase = [cycle.summed(np.zeros(1), sum(sizes))]
    if scheme == "none":
        return [in_phase] * len(STAGES)
    measures: dict[str, Callable[[Cycle], float]] = {
        "variance": lambda total: total.variance_kw2,
        "swing": lambda total: total.swing_kw,
        "storage": lambda total: (
            smallest_store(total, settings.band_share * rated_kw, settings.efficiency).energy_kj
        ),
    }
    if scheme == "optimised":
        shifts = phases.optimised_shifts(cycle, sizes, measures[settings.measure], settings.seed)
    else:
        shifts = phases.column_shifts(sizes) if scheme == "column" else phases.grouped_shifts(sizes)
    place_in_line = np.concatenate([np.arange(size) for size in sizes])
    planned = shifts.repeat(sizes) + place_in_line * settings.column_lag_s / cycle.period_s
    draws = DRAWS if settings.timing_error_share else 1
    errors = np.random.default_rng(settings.seed).normal(size=(draws, len(planned)))
    mistimed = [cycle.summed(planned + settings.timing_error_share * error) for error in errors]
    return [in_phase, [cycle.summed(planned)], mistimed]


def _figures(sums: list[Cycle], band_kw: float, efficiency: float) -> dict[str, float]:
    """Sizes are those of the worst draw, and flows the mean of all."""
    draws = [
        {"mean_kw": total.mean_kw, "swing_kw": total.swing_kw, "variance_kw2": total.variance_kw2}
        | asdict(smallest_store(total, band_kw, efficiency))
        for total in sums
    ]
    sizes = ("swing_kw", "energy_kj", "power_kw")
    return {
        name: float((np.max if name in sizes else np.mean)([draw[name] for draw in draws]))
        for name in draws[0]
    }
