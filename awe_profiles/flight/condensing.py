"""The linearised periodic dynamics, solved for the states in terms of the controls.

Each interval's defects fix its nodes, given its start state, its controls and the period. Chaining
the intervals leaves only the first state, the controls and the period ("seeds"), tied by the
closure: the orbit ends where it began, in the phase that was fixed.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack, solve_triangular


@dataclass(frozen=True)
class Layout:
    """Where the parts of a periodic program are among its variables and constraints."""

    nodes: np.ndarray  # (interval, variable); the last node is the next interval's start
    controls: np.ndarray  # (interval, variable); only those that are free in real flight
    defects: np.ndarray  # (interval, constraint)
    period: int
    states: int
    phase_state: int  # the state that is fixed at the end of the orbit

    def stage_columns(self) -> np.ndarray:
        """Per interval, the variables in its defects: nodes, start, controls, period."""
        starts = np.roll(self.nodes[:, -self.states :], 1, axis=0)
        return np.column_stack(
            [self.nodes, starts, self.controls, np.full(len(starts), self.period)]
        )


class Condensed:
    """Built from the defects' Jacobian blocks, of shape (interval, defect, stage column)."""

    def __init__(self, layout: Layout, blocks: np.ndarray) -> None:
        self._layout, self._blocks = layout, blocks
        size, states = layout.nodes.shape[1], layout.states
        self._factors = [lapack.dgetrf(block[:, :size])[:2] for block in blocks]
        responses = -self._solve(blocks[:, :, size:])
        self._from_start = responses[:, :, :states]

        seeds = states + layout.controls.size + 1
        own_seeds = states + np.arange(layout.controls.size).reshape(layout.controls.shape)
        direct = np.zeros((len(blocks), size, seeds))
        for interval, columns in enumerate(own_seeds):
            direct[interval][:, [*columns, -1]] = responses[interval, :, states:]
        first_state = np.eye(states, seeds)
        nodes = self._chain(direct, first_state)
        self._sensitivity = np.zeros((layout.period + 1, seeds))
        self._sensitivity[layout.nodes] = nodes
        self._sensitivity[layout.controls, own_seeds] = self._sensitivity[layout.period, -1] = 1

        end = nodes[-1, -states:]
        closure = np.vstack([end - first_state, end[layout.phase_state]])
        basis, triangle = np.linalg.qr(closure.T, mode="complete")
        self._closing = solve_triangular(triangle[: states + 1], basis[:, : states + 1].T).T
        # Its columns span the steps that keep the linearised dynamics and the closure.
        self.null_space = self._sensitivity @ basis[:, states + 1 :]

    def defect_change(self, step: np.ndarray) -> np.ndarray:
        """What a step does to the defects, to first order."""
        return np.einsum("idc,ic->id", self._blocks, step[self._layout.stage_columns()])

    def restoring_step(self, defects: np.ndarray) -> np.ndarray:
        """A step that removes these defects, to first order."""
        layout = self._layout
        step = np.zeros(layout.period + 1)
        step[layout.nodes] = self._chain(-self._solve(defects), np.zeros(layout.states))
        end = step[layout.nodes[-1, -layout.states :]]
        return step - self._sensitivity @ (self._closing @ np.append(end, end[layout.phase_state]))

    def multipliers(self, gradient: np.ndarray) -> np.ndarray:
        """The defects' multipliers that balance this gradient of the rest of the Lagrangian."""
        layout = self._layout
        closure = -(gradient @ self._sensitivity) @ self._closing
        carried = closure[:-1]
        carried[layout.phase_state] += closure[-1]
        pull = gradient[layout.nodes]
        for interval in reversed(range(len(pull))):
            pull[interval, -layout.states :] += carried
            carried = pull[interval] @ self._from_start[interval]
        return -self._solve(pull, transposed=True)

    def _solve(self, sides: np.ndarray, transposed: bool = False) -> np.ndarray:
        pairs = zip(self._factors, sides, strict=True)
        return np.array([lapack.dgetrs(*lu, side, trans=int(transposed))[0] for lu, side in pairs])

    def _chain(self, nodes: np.ndarray, start: np.ndarray) -> np.ndarray:
        """Add to each interval's own response, in place, what it inherits through its start."""
        for own, from_start in zip(nodes, self._from_start, strict=True):
            own += from_start @ start
            start = own[-self._layout.states :]
        return nodes
