"""A primal-dual interior-point method: Mehrotra's predictor, and Gondzio's weighted correctors.

Columns and rows are treated alike, as nodes. A node's level is the column's value x, or the row's
activity A x. Each finite bound of a level has a slack g > 0 and a dual z > 0, and the method drives
all products g z to zero together. With Θ = Σ z / g over a node's bounds, each iteration solves

    [ -Θ - r      Aᵀ    ] [dx]
    [    A     1/Θ + r  ] [dy]  =  right-hand side,       with 1/Θ = 0 for an equality.

r keeps the matrix quasi-definite. It damps the steps, and does not move the optimum.
See Mehrotra, SIAM J. Optim. 2 (1992), and Colombo and Gondzio, Comput. Optim. Appl. 41 (2008).
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from system_model.solvers.interior import compiled
from system_model.solvers.interior.factor import Factor
from system_model.solvers.interior.pattern import elimination_order
from system_model.solvers.matrix import Matrix, Optimum

_REGULARISATION = 1e-10
# The rows' regularisation grows by this factor, up to a limit, while rounding spoils the steps.
_MORE_REGULARISATION, _MOST_REGULARISATION = 30.0, 1e-5
_HARMLESS_RESIDUAL = 1e-9
_USUAL_TERMS = 8  # a row with more is scaled down
_TO_BOUNDARY = 0.95  # the part of the longest step that is taken
_CENTRING_RANGE = 0.05, 0.3
_CORRECTORS, _WEIGHTS = 2, (1.0, 0.7, 0.45, 0.25)
_SPREAD = 10.0  # a corrector brings the products within this factor of their target
# An investment's bound counts as this many others, since it meets a bound in every time step.
_INVESTMENT_WEIGHT = 100.0


class _Bounds(NamedTuple):
    nodes: np.ndarray
    signs: np.ndarray  # 1 for a lower bound, -1 for an upper one
    limits: np.ndarray
    weights: np.ndarray
    slacks: np.ndarray
    duals: np.ndarray
    residuals: np.ndarray  # of sign (level - limit) = slack


class _Nodes(NamedTuple):
    is_row: np.ndarray
    is_equality: np.ndarray
    constants: np.ndarray  # a column's cost, or an equality's right-hand side
    values: np.ndarray  # x or y
    residuals: np.ndarray  # of a column's reduced cost, or of an equality
    diagonal: np.ndarray
    gains: np.ndarray  # by which the pull of a node's bounds enters the right-hand side


class _Direction(NamedTuple):
    targets: np.ndarray  # the changes of the products g z that it aims at
    values: np.ndarray
    slacks: np.ndarray
    duals: np.ndarray


@dataclass(frozen=True)
class Iterate:
    """How far a point is from the optimum, in the units of `InteriorPath`."""

    primal_residual: float
    dual_residual: float
    cost: float
    dual_bound: float
    mean_product: float
    total_product: float
    # No solution has all its values below this. It grows without end if there is none at all.
    least_size: float


class InteriorPath:
    """The iterates on a presolved program, with values in units of `typical_value`."""

    def __init__(self, matrix: Matrix, typical_value: float) -> None:
        rows, columns = matrix.coefficients.shape
        row_sizes = (abs(matrix.coefficients).sum(axis=1) / _USUAL_TERMS).clip(1)
        scaled = (matrix.coefficients / row_sizes[:, None]).tocsr()
        cost_unit = float(np.abs(matrix.costs).mean()) or 1.0
        self._value_unit, self._dual_units = typical_value, cost_unit / row_sizes
        coupling = sparse.block_array([[None, scaled.T], [scaled, None]], format="csr")
        self._order = order = elimination_order(coupling, matrix.investments)
        self._coupling = coupling[order][:, order]
        self._factor = Factor(self._coupling)

        level_units = typical_value * np.append(np.ones(columns), row_sizes)
        limits = (np.hstack([matrix.column_bounds, matrix.row_bounds]) / level_units)[:, order]
        is_row, is_equality = order >= columns, limits[0] == limits[1]
        costs = np.append(matrix.costs / cost_unit, np.zeros(rows))[order]
        room = np.minimum(1, (limits[1] - limits[0]) / 2)
        values = np.where(is_row, 0, np.clip(1, limits[0] + room, limits[1] - room))
        constants = np.where(is_equality, limits[0], costs)
        self._nodes = _Nodes(is_row, is_equality, constants, values, *np.zeros((3, len(order))))

        # Only these may be regularised more. The dual of a row of investments alone, such as the
        # value of a few kilowatts of AWE, has far to go and would lag.
        operates = ~np.isin(order, matrix.investments)
        self._operating_rows = is_equality & (abs(self._coupling) @ operates > 0)

        nodes, sides = np.nonzero((np.isfinite(limits) & ~is_equality).T)
        levels = np.where(is_row, self._coupling @ values, values)
        slacks = np.abs(levels[nodes] - limits[sides, nodes]).clip(1)
        weights = np.where(np.isin(order[nodes], matrix.investments), _INVESTMENT_WEIGHT, 1)
        signs = (1 - 2 * sides).astype(np.int8)
        self._bounds = _Bounds(
            *(nodes.astype(np.uint32), signs, limits[sides, nodes], weights.astype(np.float32)),
            *(slacks, weights / slacks, np.zeros(len(nodes))),
        )
        self._total_weight = weights.sum()
        self._pulls = np.zeros(len(order))
        self._directions = [
            _Direction(np.zeros(len(nodes)), np.zeros(len(order)), *np.zeros((2, len(nodes))))
            for _ in range(2)
        ]

    def __iter__(self) -> Iterator[Iterate]:
        """Go on for as long as the caller asks."""
        regularisation, last_dual = _REGULARISATION, np.inf
        while True:
            _sum_duals(self._nodes, self._bounds, self._pulls)
            products = self._coupling @ self._nodes.values
            *errors, total, excess = _measure(self._nodes, self._bounds, products, self._pulls)
            primal, dual, cost, bound = errors
            mean = total / self._total_weight
            yield Iterate(primal, dual, cost, bound, mean, total, bound / (excess + 1e-300))
            # An exact step shrinks the dual residual. If that doubles, the small pivots of equality
            # rows have lost their digits, as in a meshed grid.
            if dual > max(2 * last_dual, _HARMLESS_RESIDUAL):
                regularisation = min(_MORE_REGULARISATION * regularisation, _MOST_REGULARISATION)
            self._nodes.diagonal[self._operating_rows] = regularisation
            last_dual = dual
            self._step(mean, total)

    def optimum(self) -> Optimum:
        values = np.empty(len(self._order))
        values[self._order] = self._nodes.values
        primal, duals = np.split(values, [len(values) - len(self._dual_units)])
        return Optimum(self._value_unit * primal, self._dual_units * duals)

    def _step(self, mean_product: float, total_product: float) -> None:
        bounds, (best, trial) = self._bounds, self._directions
        self._factor.update(self._nodes.diagonal)
        np.multiply(bounds.slacks, -bounds.duals, out=best.targets)
        primal, dual = np.minimum(self._solve(best), 1)
        centring = (_total_product(bounds, best, primal, dual) / total_product) ** 3
        target = np.clip(centring, *_CENTRING_RANGE) * mean_product
        _aim_at_centre(bounds, best, target)
        lengths = self._solve(best)
        for _ in range(_CORRECTORS):
            if lengths.min() > 0.9:
                break
            primal, dual = np.minimum(1.3 * lengths + 0.2, 1)
            _aim_at_outliers(bounds, best, primal, dual, target, trial.targets)
            self._solve(trial)
            blends = np.minimum(_blended_lengths(bounds, best, trial), 1 / _TO_BOUNDARY)
            chosen = blends.prod(axis=1).argmax()
            if blends[chosen].prod() < 1.01 * lengths.prod():
                break
            for old, new in zip(best, trial, strict=True):
                _blend(old, new, _WEIGHTS[chosen])
            lengths = blends[chosen]
        primal, dual = _TO_BOUNDARY * lengths
        _advance(self._nodes, bounds, best, primal, dual)

    def _solve(self, direction: _Direction) -> np.ndarray:
        """Find the direction to its targets, and the longest primal and dual steps along it."""
        _right_side(self._nodes, self._bounds, direction, self._pulls)
        self._factor.solve(direction.values)
        lengths = _bound_changes(self._nodes, self._bounds, direction, self._pulls)
        return np.minimum(lengths, 1 / _TO_BOUNDARY)


@compiled
def _sum_duals(nodes: _Nodes, bounds: _Bounds, sums: np.ndarray) -> None:
    """Sum the signed duals of each node's bounds, which for a row is y, and set the diagonal."""
    sums[:], nodes.diagonal[:] = 0, 0
    for b in range(len(bounds.nodes)):
        sums[bounds.nodes[b]] += bounds.signs[b] * bounds.duals[b]
        nodes.diagonal[bounds.nodes[b]] += bounds.duals[b] / bounds.slacks[b]
    for n in range(len(sums)):
        if not nodes.is_row[n]:
            nodes.gains[n], nodes.diagonal[n] = -1, -nodes.diagonal[n] - _REGULARISATION
            continue
        if not nodes.is_equality[n]:
            nodes.values[n], nodes.gains[n] = sums[n], 1 / nodes.diagonal[n]
        nodes.diagonal[n] = nodes.gains[n] + _REGULARISATION


@compiled
def _measure(
    nodes: _Nodes, bounds: _Bounds, products: np.ndarray, sums: np.ndarray
) -> tuple[float, float, float, float, float, float]:
    """Set the residuals, from `products` that hold Aᵀy for the columns and A x for the rows."""
    primal = dual = cost = bound = total = excess = 0.0
    for n in range(len(sums)):
        constant = nodes.constants[n]
        if nodes.is_equality[n]:
            nodes.residuals[n] = constant - products[n]
            primal = max(primal, abs(nodes.residuals[n]))
            bound += constant * nodes.values[n]
        elif not nodes.is_row[n]:
            nodes.residuals[n] = constant - products[n] - sums[n]
            dual = max(dual, abs(nodes.residuals[n]) / (1 + abs(constant)))
            cost += constant * nodes.values[n]
            excess += abs(products[n] + sums[n])
    for b in range(len(bounds.nodes)):
        n = bounds.nodes[b]
        level = products[n] if nodes.is_row[n] else nodes.values[n]
        bounds.residuals[b] = bounds.signs[b] * (level - bounds.limits[b]) - bounds.slacks[b]
        primal = max(primal, abs(bounds.residuals[b]) / (1 + bounds.slacks[b]))
        bound += bounds.signs[b] * bounds.limits[b] * bounds.duals[b]
        total += bounds.slacks[b] * bounds.duals[b]
    return primal, dual, cost, bound, total, excess


@compiled
def _right_side(nodes: _Nodes, bounds: _Bounds, direction: _Direction, pulls: np.ndarray) -> None:
    pulls[:] = 0
    for b in range(len(bounds.nodes)):
        wanted = direction.targets[b] - bounds.duals[b] * bounds.residuals[b]
        pulls[bounds.nodes[b]] += bounds.signs[b] * wanted / bounds.slacks[b]
    for n in range(len(pulls)):
        direction.values[n] = nodes.residuals[n] + nodes.gains[n] * pulls[n]


@compiled
def _bound_changes(
    nodes: _Nodes, bounds: _Bounds, direction: _Direction, pulls: np.ndarray
) -> tuple[float, float]:
    """Derive the changes of slacks and duals from dx and dy, and the steps that end at a zero."""
    for n in range(len(pulls)):
        change = direction.values[n]
        pulls[n] = (pulls[n] - change) * nodes.gains[n] if nodes.is_row[n] else change
    primal = dual = 1e-30
    for b in range(len(bounds.nodes)):
        slack = bounds.signs[b] * pulls[bounds.nodes[b]] + bounds.residuals[b]
        change = (direction.targets[b] - bounds.duals[b] * slack) / bounds.slacks[b]
        direction.slacks[b], direction.duals[b] = slack, change
        primal, dual = max(primal, -slack / bounds.slacks[b]), max(dual, -change / bounds.duals[b])
    return 1 / primal, 1 / dual


@compiled
def _total_product(bounds: _Bounds, direction: _Direction, primal: float, dual: float) -> float:
    total = 0.0
    for b in range(len(bounds.nodes)):
        slack = bounds.slacks[b] + primal * direction.slacks[b]
        total += slack * (bounds.duals[b] + dual * direction.duals[b])
    return total


@compiled
def _aim_at_centre(bounds: _Bounds, predictor: _Direction, target: float) -> None:
    """Aim at the target, and make up for the predictor's error of second order."""
    for b in range(len(bounds.nodes)):
        second_order = predictor.slacks[b] * predictor.duals[b]
        predictor.targets[b] += target * bounds.weights[b] - second_order


@compiled
def _aim_at_outliers(
    bounds: _Bounds, best: _Direction, primal: float, dual: float, target: float, out: np.ndarray
) -> None:
    """Add a correction of the products that would be far from the target after these steps."""
    for b in range(len(bounds.nodes)):
        slack = bounds.slacks[b] + primal * best.slacks[b]
        product = slack * (bounds.duals[b] + dual * best.duals[b])
        least, most = target * bounds.weights[b] / _SPREAD, target * bounds.weights[b] * _SPREAD
        out[b] = best.targets[b] + max(min(max(product, least), most) - product, -most)


@compiled
def _blended_lengths(bounds: _Bounds, best: _Direction, trial: _Direction) -> np.ndarray:
    """Find the longest primal and dual step for each weight of the trial direction."""
    shrinking = np.ones((len(_WEIGHTS), 2)) * _TO_BOUNDARY
    for side, (now, old, new) in enumerate(
        ((bounds.slacks, best.slacks, trial.slacks), (bounds.duals, best.duals, trial.duals))
    ):
        for b in range(len(now)):
            if min(old[b], new[b]) < -_TO_BOUNDARY * now[b]:
                for w, weight in enumerate(_WEIGHTS):
                    change = old[b] + weight * (new[b] - old[b])
                    shrinking[w, side] = max(shrinking[w, side], -change / now[b])
    return 1 / shrinking


@compiled
def _blend(old: np.ndarray, new: np.ndarray, weight: float) -> None:
    for place in range(len(old)):
        old[place] += weight * (new[place] - old[place])


@compiled
def _advance(nodes: _Nodes, bounds: _Bounds, step: _Direction, primal: float, dual: float) -> None:
    for n in range(len(nodes.values)):
        nodes.values[n] += (dual if nodes.is_row[n] else primal) * step.values[n]
    for b in range(len(bounds.nodes)):
        bounds.slacks[b] += primal * step.slacks[b]
        bounds.duals[b] += dual * step.duals[b]
