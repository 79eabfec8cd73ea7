"""HiGHS with a first basis that is found from a guess at the investments.

An investment's column has an entry in every step, so with such columns in the basis each simplex
iteration touches the whole year. With them fixed, it touches a few steps and is some thirty times
cheaper. So the dispatch is solved first at the guess, and the investments are then freed within a
box that follows them and grows. A bad guess costs time, and nothing else.

The guess comes from the same model on every sixth day. A short system, or one whose sample has no
solution, starts by interior point with crossover. Benders cuts do not pay at this size: each round
costs HiGHS 0.2 s before its first iteration, and a first point takes some 70 rounds.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from system_model.solvers.matrix import Matrix, Options
from system_model.solvers.simplex import Simplex

_FIRST_REACH = 0.05  # of each size
_SMALLEST_SIZE = 0.05  # of the greatest demand, so that what is not built may grow too
_GROWTH, _MOST_BOXES = 1.5, 12
_TOUCHING = 1e-6


class WarmHighs(Simplex):
    def __init__(self, matrix: Matrix, options: Options) -> None:
        super().__init__(matrix, options)
        self.takes_guess = "solver" not in options

    def start_near(self, investments: np.ndarray) -> None:
        """Reach a basis from which few iterations remain, and restore all bounds."""
        columns, sizes = self.matrix.investments, investments / self.matrix.scale
        least, most = self._column_bounds[:, columns]
        greatest_demand = self._row_bounds[0, self.matrix.demand_rows].max(initial=0)
        reach = _FIRST_REACH * (sizes + _SMALLEST_SIZE * greatest_demand)
        self._restart_clock()
        self._pass_costs(self.costs + self._tie_costs)
        with self._allowing_shortage(self._costs_in_highs[columns].max()):
            with self._only_dispatch():
                self._pass_column_bounds(columns, sizes, sizes)
                self._optimum(by_simplex=True)
            for _ in range(_MOST_BOXES):
                lower, upper = np.maximum(sizes - reach, least), np.minimum(sizes + reach, most)
                self._pass_column_bounds(columns, lower, upper)
                if self._run():
                    sizes = self._values()[columns]
                    is_low = (sizes < lower + _TOUCHING) & (lower > least)
                    is_high = (sizes > upper - _TOUCHING) & (upper < most)
                    if not (is_low | is_high).any():
                        break
                reach *= _GROWTH
        self._pass_column_bounds(columns, least, most)

    @contextmanager
    def _allowing_shortage(self, cost: float) -> Iterator[None]:
        """Let the demand rows fall short of their lower bounds, at a cost."""
        rows, highs = self._row_in_highs[self.matrix.demand_rows], self._highs
        count = len(rows)
        columns, zeros = highs.getNumCol() + np.arange(count), np.zeros(count)
        entries = np.arange(count), rows, np.ones(count)
        highs.addCols(count, zeros + cost, zeros, zeros + np.inf, count, *entries)
        yield
        # Deleting the columns would lose the basis.
        highs.changeColsBounds(count, columns, zeros, zeros)
        highs.changeColsCost(count, columns, zeros)

    @contextmanager
    def _only_dispatch(self) -> Iterator[None]:
        """Relax the rows that hold investments alone, since a guess need not meet them."""
        is_dispatch = np.ones(len(self.costs))
        is_dispatch[self.matrix.investments] = 0
        rows = np.flatnonzero(abs(self.coefficients) @ is_dispatch == 0)
        lower, upper = self.row_bounds(rows)
        self.set_row_bounds(rows, -np.inf, np.inf)
        yield
        self.set_row_bounds(rows, lower, upper)
