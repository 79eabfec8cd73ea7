"""Optimal flight of any kind of unit, for many profiles.

The profiles are split into groups of like ones, and each group is one task for a worker. The
split depends on the profiles alone, so neither the number of workers nor a resumed run changes a
result.
"""

from collections.abc import Iterator
from functools import singledispatch

import numpy as np
import pandas as pd

from awe_profiles.awe_unit import SOLVE_COLUMNS, AweUnit
from awe_profiles.casadi_tools import one_thread
from awe_profiles.flight import path_following
from awe_profiles.flight.wing import Wing
from awe_profiles.soft_kite import optimum
from awe_profiles.soft_kite.kite import SoftKite
from awe_profiles.tasks import SERIAL, Progress, Runner, silent
from awe_profiles.wind.profiles import Profiles

# Stored solves outlive an upgrade. Raise this with any change that corrects their results.
METHOD = 3


def solve_profiles(
    wing: AweUnit,
    profiles: Profiles,
    runner: Runner = SERIAL,
    progress: Progress = silent,
    traced: bool = False,
) -> pd.DataFrame:
    """Solve the optimal cycle of each profile, and return its SOLVE_COLUMNS.

    Power is signed and ignores the cut-out. The results of a failed solve are NaN. If `traced`, the
    column `trace` has a table of TRACE for each cycle that yields power.
    """
    count = len(profiles)
    groups = list(_groups(profiles.shape_points(), np.arange(count), 2 * count**0.5))
    jobs = [(wing, profiles.take(rows), traced) for rows in groups]
    lasting = [
        ("flight", METHOD, wing.fingerprint(), np.round(group.parameters(), 9) + 0.0, traced)
        for _, group, _ in jobs
    ]
    parts = []
    progress("flight solves", 0, count)
    solved = runner.map_cached("groups of flight solves", _solve_group, jobs, lasting=lasting)
    for number, part in solved:
        parts.append(part.set_axis(groups[number]))
        progress("flight solves", sum(map(len, parts)), count)
    table = pd.concat(parts) if parts else pd.DataFrame()
    return table.reindex(
        columns=[*SOLVE_COLUMNS, "trace"] if traced else SOLVE_COLUMNS
    ).sort_index()


def _groups(points: np.ndarray, rows: np.ndarray, largest: float) -> Iterator[np.ndarray]:
    """Halve the rows along their direction of greatest spread until each part is small enough."""
    if len(rows) > largest:
        centred = points[rows] - points[rows].mean(axis=0)
        direction = np.linalg.svd(centred, full_matrices=False).Vh[0]
        for half in np.array_split(rows[np.argsort(centred @ direction, kind="stable")], 2):
            yield from _groups(points, half, largest)
    elif len(rows):
        yield rows


def _solve_group(wing: AweUnit, profiles: Profiles, traced: bool) -> pd.DataFrame:
    with one_thread():
        return _solve_by_kind(wing, profiles, traced)


@singledispatch
def _solve_by_kind(wing: AweUnit, profiles: Profiles, traced: bool) -> pd.DataFrame:
    raise TypeError(f"a {type(wing).__name__} has no flight to solve")


_solve_by_kind.register(Wing, path_following.solve_group)
_solve_by_kind.register(SoftKite, optimum.solve_group)
