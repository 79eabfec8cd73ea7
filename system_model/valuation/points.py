"""The points at which AWE is valued, and where their programs are solved."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Literal, NamedTuple

import numpy as np
import xarray as xr

from system_model.parameters import readable
from system_model.solvers.choice import Solver
from system_model.solvers.matrix import Matrix, Optimum

Progress = Callable[[str, int, int], None]  # what is being done, how many are done, of how many


class Point(NamedTuple):
    """A share of demand, a capacity in MW, or a fixed cost in €/MW a year."""

    target: Literal["share", "capacity", "cost"]
    amount: float

    def __str__(self) -> str:
        return {
            "share": f"an AWE share of {self.amount:g}",
            "capacity": f"{readable(self.amount)} MW of AWE",
            "cost": f"an AWE cost of {readable(self.amount)} €/MW a year",
        }[self.target]


Solved = Iterator[tuple[Point, xr.Dataset]]


class PointRunner:
    """Solves in this process, and stores nothing. A subclass may use workers and a store."""

    def results(
        self, content: object, points: list[Point], solve: Callable[[list[Point]], Solved]
    ) -> Solved:
        """Yield the results of each point of the sweep that has this `content`."""
        return solve(points)

    def optima(
        self, solver: Solver, jobs: Iterable[tuple[Matrix, str]], size: int, progress: Progress
    ) -> Iterator[tuple[int, Optimum | None]]:
        """Solve labelled programs of `size` coefficients each, and yield them by number."""
        for number, (matrix, label) in enumerate(jobs):
            yield number, solver.solve(matrix, partial(progress, label))


def silent(label: str, done: int, total: int) -> None:
    """Show no progress."""


def stack_points(points: list[xr.Dataset], dimension: str, labels: list[float]) -> xr.Dataset:
    """Join points to one dataset, with NaN where a point lacks a result; its `status` says why."""
    blank = xr.Dataset()
    for point in points:
        for name in [name for name in point.data_vars if name not in blank]:
            is_text = point[name].dtype.kind == "U"
            blank[name] = "" if is_text else xr.full_like(point[name], np.nan, float)
    whole = [point if set(blank) <= set(point) else blank.assign(point) for point in points]
    return xr.concat(whole, dimension, data_vars="all", join="exact").assign_coords(
        {dimension: labels}
    )
