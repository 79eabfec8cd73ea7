"""A linear program that another tool has built, such as PyPSA from a user's network.

It comes as a matrix that already has columns for AWE, at no cost and with no limit. Its results are
linear in the optimum, so they come as matrices too, and nothing here knows that tool.

To the valuation a network is one region. Each of its wind classes is a bus, with its own price.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import sparse

from system_model.solvers.matrix import Matrix


@dataclass(frozen=True)
class Linear:
    """A labelled result that is `operator @ vector + offset`, for the values or for the duals."""

    dimensions: tuple[str, ...]
    operator: sparse.csr_array
    offset: np.ndarray  # in the shape of the result

    @classmethod
    def of_terms(
        cls,
        sizes: Mapping[str, int],
        length: int,
        entries: ArrayLike,
        positions: ArrayLike,
        coefficients: ArrayLike,
        constants: ArrayLike = 0.0,
    ) -> Self:
        """Add each coefficient times the vector at its position to an entry of the flat result.

        A term whose position is negative takes its constant instead, and one whose entry is
        negative is left out. The arrays are broadcast against each other.
        """
        terms = np.broadcast_arrays(entries, positions, coefficients, constants)
        rows, columns, factors, fixed = (term[terms[0] >= 0] for term in terms)
        rows, shape, varies = rows.astype(int), tuple(sizes.values()), columns >= 0
        count = int(np.prod(shape))
        places = rows[varies], columns[varies].astype(int)
        operator = sparse.csr_array((factors[varies].astype(float), places), (count, length))
        offset = np.bincount(rows[~varies], (factors * fixed)[~varies], count).astype(float)
        return cls(tuple(sizes), operator, offset.reshape(shape))

    def __call__(self, vector: np.ndarray) -> xr.Variable:
        """Evaluate it. The vector may go on beyond the positions that it knows."""
        varying = self.operator @ vector[: self.operator.shape[1]]
        return xr.Variable(self.dimensions, varying.reshape(self.offset.shape) + self.offset)

    def __add__(self, other: Self) -> Self:
        return replace(
            self, operator=self.operator + other.operator, offset=self.offset + other.offset
        )

    @classmethod
    def constant(cls, dimensions: tuple[str, ...], values: np.ndarray, length: int = 0) -> Self:
        """Make a result that no vector of at least this `length` changes."""
        return cls(dimensions, sparse.csr_array((values.size, length)), values)

    def fixed_at(self, vector: np.ndarray, length: int = 0) -> Self:
        return self.constant(self.dimensions, np.asarray(self(vector)), length)


@dataclass(frozen=True)
class Flows:
    """What each asset feeds into an electric bus in each step, or draws from it."""

    technologies: np.ndarray  # the number of each flow's
    steps: np.ndarray
    power_mw: Linear  # of the values
    price_eur_per_mwh: Linear  # of the duals, at its bus


@dataclass(frozen=True)
class NetworkAwe:
    """One AWE design in one period."""

    built: np.ndarray  # the column of the capacity that is built in each class then, or -1
    generation_mw: Linear  # of the values, by class and step, from all that stands
    price_eur_per_mwh: Linear  # of the duals: what a MWh is worth to all rows that it enters
    rule_value_eur_per_mw: Linear  # of the duals: what a MW is worth to a user's further rules


@dataclass(frozen=True)
class NetworkYear:
    """The results of one year. Duals count as in a program of that year alone."""

    costs_eur: Mapping[str, Linear]  # by kind
    of_values: Mapping[str, Linear]  # by the name of the result
    of_duals: Mapping[str, Linear]
    flows: Flows
    awe: Mapping[str, NetworkAwe]
    taken_km2: Linear  # of the open land of each class, by the network's own turbines
    shedding_eur_per_mwh: float  # the lowest price of lost load; infinite if there can be none


@dataclass(frozen=True)
class Network:
    """Its objective is a yearly cost: with several periods, their weighted mean."""

    matrix: Matrix
    years: Mapping[int | None, NetworkYear]
    weights: Mapping[int | None, float]  # the tool's own objective is their sum with yearly costs
    technologies: list[str]  # its own, and the AWE designs
    limits: Mapping[str, np.ndarray]  # by description, rows that are upper limits
    demand_places: np.ndarray  # the snapshot and the bus of each of the matrix's `demand_rows`
    snapshots: list[str]
    buses: list[str]  # the electric ones
    has_stored_prices: bool = False  # whether the matrix holds only what takes them
