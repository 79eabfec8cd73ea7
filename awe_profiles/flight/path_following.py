"""Optimal flight for many profiles: each solve starts from its nearest solved neighbour.

The profiles are split into groups of like ones, and each group is one task for an executor. The
split depends on the profiles alone, so the number of workers does not change a result.
"""

import threading
from collections.abc import Iterator
from concurrent.futures import Executor, as_completed
from functools import lru_cache

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist
from threadpoolctl import threadpool_limits

from awe_profiles.flight.collocation import RATED_FRACTION
from awe_profiles.flight.corrector import Iterate
from awe_profiles.flight.orbit import FlightError, Orbit
from awe_profiles.flight.pilot import Pilot
from awe_profiles.flight.wing import Wing
from awe_profiles.progress import Progress, silent
from awe_profiles.wind.profiles import Profiles

FIGURES = ["power_kw", "height_m", "top_height_m", "period_s"]

# A neighbour that differs by more (root mean square) is a worse start than a cold one.
_REACH_M_PER_S = 2.0


def solve_profiles(
    wing: Wing, profiles: Profiles, executor: Executor | None = None, progress: Progress = silent
) -> pd.DataFrame:
    """FIGURES of the optimal orbit for each profile, and `failure`: empty, or why there is none.

    Power is signed, and takes no account of the cut-out. The figures of a failed solve are NaN.
    """
    table = pd.DataFrame(np.nan, index=range(len(profiles)), columns=FIGURES).assign(failure="")
    groups = list(_groups(profiles.shape_points(), np.arange(len(profiles)), 2 * len(table) ** 0.5))
    if executor is None:
        finished = ((rows, _solve_group(wing, profiles.take(rows))) for rows in groups)
    else:
        tasks = {executor.submit(_solve_group, wing, profiles.take(rows)): rows for rows in groups}
        finished = ((tasks[task], task.result()) for task in as_completed(tasks))
    done = 0
    progress("flight solves", done, len(table))
    for rows, part in finished:
        table.loc[rows] = part.set_axis(rows)
        done += len(rows)
        progress("flight solves", done, len(table))
    return table


def _groups(points: np.ndarray, rows: np.ndarray, largest: float) -> Iterator[np.ndarray]:
    """Halve the rows along their direction of greatest spread until each part is small enough."""
    if len(rows) > largest:
        centred = points[rows] - points[rows].mean(axis=0)
        direction = np.linalg.svd(centred, full_matrices=False).Vh[0]
        for half in np.array_split(rows[np.argsort(centred @ direction, kind="stable")], 2):
            yield from _groups(points, half, largest)
    elif len(rows):
        yield rows


@lru_cache(maxsize=8)
def _pilot(wing: Wing, _thread: int) -> Pilot:
    """Building a pilot takes as long as dozens of solves, so each thread keeps its own."""
    return Pilot(wing)


def _solve_group(wing: Wing, profiles: Profiles) -> pd.DataFrame:
    """Grow a shortest tree through the group, from its most central profile."""
    pilot = _pilot(wing, threading.get_ident())
    parameters, points = profiles.parameters(), profiles.shape_points()
    distances = cdist(points, points)
    pending = list(np.argsort(distances.sum(axis=1), kind="stable"))
    solved: dict[int, Iterate] = {}
    records = {}
    with threadpool_limits(1):  # the matrices are small, and the other cores are busy
        while pending:
            gaps = distances[np.ix_(pending, list(solved))].min(axis=1, initial=np.inf)
            row = pending.pop(gaps.argmin())
            nearest = sorted(solved, key=distances[row].__getitem__)[:2]
            starts = [solved[other] for other in nearest if distances[row, other] <= _REACH_M_PER_S]
            try:
                orbit, solved[row] = pilot.fly(parameters[row], starts)
                records[row] = _figures(wing, orbit)
            except FlightError as error:
                records[row] = {"failure": str(error)}
                # Each failure takes many seconds, so a wing that cannot fly at all is told at once.
                if not solved and not pilot.archetypes:
                    raise FlightError(
                        f"the wing has no orbit even in a steady wind: {error}"
                    ) from error
    return pd.DataFrame([records[row] for row in sorted(records)], columns=[*FIGURES, "failure"])


def _figures(wing: Wing, orbit: Orbit) -> dict[str, float | str]:
    at_rated = orbit.mean_power_kw >= RATED_FRACTION * wing.rated_power_kw
    return {
        "power_kw": wing.rated_power_kw if at_rated else orbit.mean_power_kw,
        "height_m": orbit.mean_height_m,
        "top_height_m": orbit.heights_m.max(),
        "period_s": orbit.period_s,
        "failure": "",
    }
