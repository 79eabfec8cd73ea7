"""PyPSA's model of a network as a matrix, with the places of its variables and constraints."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

# The constraints that PyPSA writes for the limits of an asset's own output and size.
_OWN_LIMITS = re.compile(r"[A-Za-z]+-(fix|ext)-\w+-(lower|upper)")


class CompiledModel:
    """Own limits with one variable become its bounds. A position of -1 means that there is none."""

    def __init__(self, model: Any) -> None:
        self.model, matrices = model, model.matrices
        coefficients = sparse.csr_array(matrices.A)
        self.costs = np.asarray(matrices.c, float)
        self.integers = int((matrices.vtypes != "C").sum())
        self._columns = _positions(matrices.vlabels)
        self._rows = _positions(matrices.clabels)
        lower = np.where(matrices.sense == "<", -np.inf, matrices.b)
        upper = np.where(matrices.sense == ">", np.inf, matrices.b)

        is_own = np.zeros(len(lower) + 1, bool)
        for name in filter(_OWN_LIMITS.fullmatch, model.constraints):
            is_own[self.rows(name)] = True
        is_own, entries = is_own[:-1], np.diff(coefficients.indptr)
        is_bound = is_own & (entries == 1)
        single = coefficients[is_bound]
        ends = np.sort([lower[is_bound] / single.data, upper[is_bound] / single.data], axis=0)
        self.column_bounds = np.array(matrices.lb, float), np.array(matrices.ub, float)
        np.maximum.at(self.column_bounds[0], single.indices, ends[0])
        np.minimum.at(self.column_bounds[1], single.indices, ends[1])

        kept = ~is_bound
        self._rows = _positions(matrices.clabels[kept], len(self._rows))
        self.coefficients, self.row_bounds = coefficients[kept], (lower[kept], upper[kept])
        self.is_own_limit = is_own[kept]

    def columns(self, variable: str, names: Sequence[str] | None = None) -> np.ndarray:
        """Find a variable's columns, by snapshot if it has any, and by these names of assets."""
        return _placed(self.model.variables[variable].labels, self._columns, names)

    def rows(self, constraint: str, names: Sequence[str] | None = None) -> np.ndarray:
        return _placed(self.model.constraints[constraint].labels, self._rows, names)

    def has(self, variable: str) -> bool:
        return variable in self.model.variables

    def sizes(self, variable: str, names: Sequence[str]) -> np.ndarray:
        """Find the columns of a size such as `Generator-p_nom`, which only extendables have."""
        return self.columns(variable, names) if self.has(variable) else np.full(len(names), -1)

    def balance_rows(self, buses: Sequence[str]) -> np.ndarray:
        """Find them by snapshot and bus. PyPSA groups the buses by how many assets they have."""
        groups = [name for name in self.model.constraints if name.endswith("-nodal_balance")]
        return np.max([self.rows(name, buses) for name in groups], axis=0)

    def snapshot_of_columns(self) -> np.ndarray:
        snapshots = np.full(len(self.costs) + 1, -1)
        for name, variable in self.model.variables.items():
            if "snapshot" in variable.dims:
                columns = self.columns(name)
                snapshots[columns.T] = np.arange(len(columns))
        return snapshots[:-1]


def _positions(labels: np.ndarray, length: int = 0) -> np.ndarray:
    """Give each label's position. The last entry serves linopy's label -1, for what is absent."""
    positions = np.full(length or labels.max() + 2, -1)
    positions[labels] = np.arange(len(labels))
    return positions


def _placed(labels: Any, positions: np.ndarray, names: Sequence[str] | None) -> np.ndarray:
    values = labels.transpose("snapshot", ..., missing_dims="ignore").to_numpy()
    found = positions[values.clip(max=len(positions) - 1)]
    if names is None:
        return found
    among = labels.indexes["name"].get_indexer(names)
    return np.where(among >= 0, found[..., among], -1)
