"""A rigid wing in many similar profiles: each solve starts from its nearest solved neighbour."""

from itertools import islice

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

from awe_profiles.awe_unit import RATED_FRACTION, SOLVE_COLUMNS, FlightError
from awe_profiles.flight.linearisation import Iterate
from awe_profiles.flight.orbit import Orbit, orbit_mean
from awe_profiles.flight.orbit_finder import finder_for
from awe_profiles.flight.wing import Wing
from awe_profiles.wind.profiles import Profiles

# A neighbour that differs by more (root mean square) is a worse start than a fresh one.
_REACH_M_PER_S = 2.0


def solve_group(wing: Wing, profiles: Profiles, traced: bool) -> pd.DataFrame:
    """Solve the profiles along their minimum spanning tree, from the most central one.

    In such a tree a profile's parent is its nearest solved neighbour. Going depth first, few starts
    are held at once, each with its megabytes of matrices.
    """
    finder, parameters, points = finder_for(wing), profiles.parameters(), profiles.shape_points()
    distances = cdist(points, points)
    tree = minimum_spanning_tree(distances + 1).toarray() > 0  # a zero would be no edge
    records: dict[int, dict[str, object]] = {}
    pending: list[tuple[int, dict[int, Iterate]]] = [(int(distances.sum(axis=1).argmin()), {})]
    while pending:
        row, ancestors = pending.pop()
        starts = [ancestors[at] for at in ancestors if distances[row, at] <= _REACH_M_PER_S]
        try:
            orbit, start = finder.find(parameters[row], starts)
            records[row] = _cycle_results(wing, orbit) | {
                "trace": orbit.trace() if traced else None
            }
            ancestors = {row: start} | dict(islice(ancestors.items(), 1))
        except FlightError as error:
            records[row] = {"failure": str(error)}
            # Each failure takes many seconds, so a wing that cannot fly at all is refused at once.
            if not ancestors and not finder.can_fly:
                message = f"the wing has no orbit even in a steady wind: {error}"
                if wing.max_height_m is not None:
                    message += f"; max_height_m ({wing.max_height_m:g}) may leave it no room to fly"
                raise FlightError(message) from error
        linked = np.flatnonzero(tree[row] | tree[:, row]).tolist()
        pending += [(other, ancestors) for other in linked if other not in records]
    columns = [*SOLVE_COLUMNS, "trace"]
    return pd.DataFrame([records[row] for row in sorted(records)], columns=columns)


def _cycle_results(wing: Wing, orbit: Orbit) -> dict[str, object]:
    at_rated = orbit.mean_power_kw >= RATED_FRACTION * wing.rated_power_kw
    return {
        "power_kw": wing.rated_power_kw if at_rated else orbit.mean_power_kw,
        "height_m": orbit.mean_height_m,
        "top_height_m": orbit.heights_m.max(),
        "period_s": orbit.period_s,
        "mechanical_power_kw": orbit_mean(orbit.output("mechanical_power_w")) / 1e3,
        "failure": "",
    }
