"""A quick test of whether a cost has no lower bound, which a solver may take minutes to find."""

from dataclasses import replace

import numpy as np

from system_model.solvers.interior.solver import InteriorPoint
from system_model.solvers.matrix import TYPICAL_VALUE, Matrix

_LEAST_GAIN = 1.0  # for each unit of the flows, which is far above the solver's error


def pays_without_end(matrix: Matrix) -> bool:
    """Tell whether the cost falls along a direction that no bound ever stops.

    Such directions solve the same program with zero for every finite bound. Capping the flows of
    `tie_break`, among which is all trade, gives that program an optimum.
    """
    rows, columns = (
        np.where(np.isfinite(bounds), 0.0, bounds)
        for bounds in (matrix.row_bounds, matrix.column_bounds)
    )
    columns[1, matrix.tie_break] = columns[1, matrix.tie_break].clip(max=TYPICAL_VALUE)
    directions = replace(
        matrix,
        row_bounds=(*rows,),
        column_bounds=(*columns,),
        tie_break=np.zeros(0, int),
        scale=1.0,
    )
    best = InteriorPoint(directions, {}).solve()
    return best is not None and bool(matrix.costs @ best.values < -_LEAST_GAIN * TYPICAL_VALUE)
