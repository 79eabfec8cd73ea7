"""The choice of solver. Each is imported only when used, so that bad input is refused fast."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Literal, Self

from pydantic import Field, model_validator

from system_model.parameters import Parameters

if TYPE_CHECKING:
    from system_model.solvers.matrix import Matrix, MatrixSolver, Optimum

FALLBACK = "HiGHS as the fallback"  # the method of a point that ours did not solve

_LARGE = 100_000  # coefficients
_MOST_COUPLED = 2  # regions and stores together, for simplex


class Solver(Parameters):
    name: str = "highs"
    """Any [solver](methods.md#the-solver) that Pyomo knows and that returns duals."""
    options: dict[str, int | float | str] = Field(default_factory=dict)
    """That solver's own options."""
    method: Literal["auto", "simplex", "interior"] = "auto"
    """Warm simplex, or the [interior-point method](methods.md#the-solver) for large systems.
    `auto` chooses by the size and shape of the program."""

    @model_validator(mode="after")
    def _method_is_for_highs(self) -> Self:
        if self.name != "highs" and self.method != "auto":
            raise ValueError(f"{self.name} has methods of its own; remove method, and give options")
        return self

    def require_usable(self) -> None:
        """Raise a `ValueError` if the solver is missing, or if HiGHS refuses an option."""
        if self.name != "highs":
            from system_model.solvers.other_solver import pyomo_solver

            pyomo_solver(self.name)
        elif self.options:
            from system_model.solvers.simplex import highs_with

            highs_with(self.options)

    def load(self, matrix: "Matrix") -> "MatrixSolver":
        from system_model.solvers.highs import WarmHighs
        from system_model.solvers.other_solver import OtherSolver

        if self.name != "highs":
            return OtherSolver(matrix, self.name, self.options)
        if self.is_interior(matrix.coefficients.nnz, *matrix.regions_and_stores()):
            from system_model.solvers.interior.solver import InteriorPoint

            return InteriorPoint(matrix, self.options)
        return WarmHighs(matrix, self.options)

    def solve(self, matrix: "Matrix", progress: Callable[[int, int], None]) -> "Optimum | None":
        """Solve one program from cold, as a worker does."""
        solver = self.load(matrix)
        solver.progress = progress
        try:
            return solver.solve()
        finally:
            progress(1, 1)

    def is_interior(self, coefficients: float, regions: float, stores: float) -> bool:
        """Tell whether a program of this size and shape goes to the interior-point method.

        A warm simplex solve needs few iterations as long as little joins one step to the next, or
        one region to another.
        """
        if self.method != "auto":
            return self.method == "interior"
        is_free_to_choose = self.name == "highs" and "solver" not in self.options
        return is_free_to_choose and coefficients >= _LARGE and regions + stores > _MOST_COUPLED


HIGHS = Solver()
