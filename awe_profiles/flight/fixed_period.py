"""What a wing loses by keeping the period that suits another wind (Malz, Zanon and Gros 2018).

Let Phi(p, T) be the optimal objective (power less small penalties) in the wind p at the period T,
and H its Hessian at the optimum.
In a wind that is off by dp, the best period is off by dT = -H_Tp dp / H_TT, and keeping it costs

    loss = -H_TT dT² / 2,   whose mean over a spread Sigma is -tr(H_pT H_Tp Sigma) / (2 H_TT)

The paper drops the half. H_TT and dT both come from one solve with the matrix of the optimality
conditions, in which each limit adds the curvature of its barrier.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from awe_profiles.awe_unit import FlightError
from awe_profiles.flight.collocation import POWER_WEIGHT
from awe_profiles.flight.linearisation import Iterate
from awe_profiles.flight.orbit import slowed
from awe_profiles.flight.solver import BARRIER, FlightSolver

_STEP = 1e-3  # of a spread, for derivatives by the wind
# A pumping cycle rides its limits, and its curvature jumps whenever one more node meets one. A
# softer barrier averages over those jumps, as any real spread of wind does.
_PUMPING_BARRIER = 1e-4


def unit_spreads(
    wind: Callable[[float, float], np.ndarray], speed_m_per_s: float, exponent: float
) -> np.ndarray:
    """Differentiate the parameters of `wind(speed, exponent)` by speed and by exponent."""
    base = wind(speed_m_per_s, exponent)
    faster, steeper = wind(speed_m_per_s + 1, exponent), wind(speed_m_per_s, exponent + 0.01)
    return np.array([faster - base, 100 * (steeper - base)])


def expected_loss_kw(
    solver: FlightSolver, start: Iterate, wind: np.ndarray, spreads: np.ndarray
) -> np.ndarray:
    """Return the mean loss for each row of `spreads`, a deviation of the wind. Losses add."""
    collocation = solver.collocation
    barrier = _PUMPING_BARRIER if collocation.wing.reeling else BARRIER
    if (solution := solver.exact(start, wind, barrier=barrier)) is None:
        raise FlightError("no orbit was found to the accuracy that a sensitivity needs")
    derivatives, bounds = collocation.program.derivatives, collocation.bounds()
    optimum, parameters = solution.iterate, np.r_[solution.orbit.met_wind_parameters, 1, 1]

    def conditions(at: np.ndarray) -> tuple[np.ndarray, np.ndarray, sparse.csr_array]:
        rows, jacobian = derivatives["jac_g"](optimum.x, at)
        gradient = derivatives["grad_f"](optimum.x, at)[1].full().ravel()
        jacobian = sparse.csr_array(jacobian.sparse())
        return gradient + optimum.lam_g @ jacobian, rows.full().ravel(), jacobian

    _, rows, jacobian = conditions(parameters)
    free, equal = bounds["lbx"] < bounds["ubx"], bounds["lbg"] == bounds["ubg"]
    row_curvature = _barrier_curvature(rows, bounds["lbg"], bounds["ubg"], barrier)
    weighted = jacobian.T @ sparse.diags_array(row_curvature)
    triangle = derivatives["hess_lag"](optimum.x, parameters, 1, optimum.lam_g)
    upper = sparse.csr_array(triangle.sparse())
    diagonal = _barrier_curvature(optimum.x, bounds["lbx"], bounds["ubx"], barrier)
    diagonal -= upper.diagonal()
    hessian = (upper + upper.T + sparse.diags_array(diagonal) + weighted @ jacobian).tocsr()
    equalities = jacobian[equal][:, free]
    blocks = [[hessian[free][:, free], equalities.T], [equalities, None]]
    matrix = sparse.block_array(blocks, format="csc")

    period = free.sum() - 1
    response = spsolve(matrix, np.eye(1, matrix.shape[0], period)[0])
    if not response[period] > 0:
        raise FlightError("the orbit is no strict optimum in its period")
    losses = []
    for spread in spreads:
        offset = _STEP * np.r_[slowed(spread, solution.orbit.induction), 0, 0]
        above, below = conditions(parameters + offset), conditions(parameters - offset)
        slope, shift = ((above[part] - below[part]) / (2 * _STEP) for part in (0, 1))
        change = response @ np.r_[(slope + weighted @ shift)[free], shift[equal]]
        losses.append(change**2 / response[period] / 2)
    return np.array(losses) * collocation.wing.rated_power_kw / POWER_WEIGHT


def _barrier_curvature(
    values: np.ndarray, lower: np.ndarray, upper: np.ndarray, barrier: float
) -> np.ndarray:
    """Return the second derivative of the barrier on each inequality."""
    slacks = np.maximum([values - lower, upper - values], 1e-9)
    return np.where(lower < upper, barrier * np.sum(slacks**-2.0, axis=0), 0)
