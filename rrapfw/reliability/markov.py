"""Markov chains in discrete steps, and chains on (mission, state) for units that fly random missions."""

import functools
import itertools
from collections.abc import Sequence
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from rrapfw.arrays import Matrix, Vector
from rrapfw.errors import InputError, check_range
from rrapfw.reliability.checks import distributions

MOST_JOINT_STATES = 4096


def _transitions(name: str, matrix: ArrayLike, states: Sequence[str] | None) -> Matrix:
    if states is not None and len(states) != len(matrix):  # type: ignore[arg-type]
        raise InputError(f"{name} must have a row for each of the {len(states)} states.")
    P = distributions(name, matrix, states)
    if P.ndim != 2 or P.shape[0] != P.shape[1]:
        raise InputError(f"{name} must be square, not of shape {P.shape}.")
    return P


def _distribution(name: str, values: ArrayLike, size: int) -> Vector:
    vector = distributions(name, values)
    if vector.shape != (size,):
        raise InputError(f"{name} must be {size} probabilities, not of shape {vector.shape}.")
    return vector


def transient(matrix: ArrayLike, start: ArrayLike, steps: int) -> Vector:
    """The distribution after `steps` steps from the distribution `start`."""
    check_range("steps", steps, 0, whole=True)
    P = _transitions("the transition matrix", matrix, None)
    return _distribution("start", start, len(P)) @ np.linalg.matrix_power(P, steps)


def stationary(matrix: ArrayLike, states: Sequence[str] | None = None) -> Vector:
    """The one distribution that a step leaves unchanged, by the subtraction-free method of Grassmann et al. (1985)."""
    from scipy.sparse.csgraph import connected_components

    P = _transitions("the transition matrix", matrix, states)
    count, label = connected_components(P > 0, connection="strong")
    closed = [c for c in range(count) if not P[label == c][:, label != c].any()]
    if len(closed) > 1:
        rows = sorted(int(np.argmax(label == c)) for c in closed)[:2]
        a, b = (states[row] if states else f"row {row + 1}" for row in rows)
        raise InputError(
            f"the chain has no single stationary distribution: {a} and {b} never lead to each other. "
            "Add a transition between them, or ask for a transient distribution."
        )
    recurrent = np.flatnonzero(label == closed[0])
    A = P[np.ix_(recurrent, recurrent)]
    for k in range(len(A) - 1, 0, -1):
        A[:k, k] /= A[k, :k].sum()
        A[:k, :k] += np.outer(A[:k, k], A[k, :k])
    weights, result = np.ones(len(A)), np.zeros(len(P))
    for k in range(1, len(A)):
        weights[k] = weights[:k] @ A[:k, k]
    result[recurrent] = weights / weights.sum()
    return result


class MissionChain:
    """A unit whose state moves by `tables[m]` on a mission of kind m, which comes with probability `missions[m]`.

    Distributions are matrices with a row a mission and a column a state: the state at the mission's start.
    """

    def __init__(self, tables: Sequence[ArrayLike], missions: ArrayLike, states: Sequence[str] | None = None) -> None:
        matrices = [_transitions(f"mission {m + 1}", table, states) for m, table in enumerate(tables)]
        if len({P.shape for P in matrices}) != 1:
            raise InputError("give one table for each kind of mission, all with the same states.")
        self.tables = np.array(matrices)
        self.missions = _distribution("missions", missions, len(tables))
        self.states = tuple(states or (f"state {s + 1}" for s in range(len(matrices[0]))))

    @classmethod
    def joint(cls, units: Sequence["MissionChain"]) -> Self:
        """The exact chain of units that fly the same missions. The last unit's state varies fastest."""
        if not units or any(not np.array_equal(unit.missions, units[0].missions) for unit in units):
            raise InputError("a joint chain needs units with the same mission probabilities.")
        if np.prod([float(len(unit.states)) for unit in units]) > MOST_JOINT_STATES:
            raise InputError(f"the joint chain would have over {MOST_JOINT_STATES} states. Use simulate_missions.")
        tables = [functools.reduce(np.kron, each) for each in zip(*(unit.tables for unit in units))]
        return cls(tables, units[0].missions, [", ".join(s) for s in itertools.product(*(u.states for u in units))])

    def matrix(self) -> Matrix:
        """The transition matrix on (mission, state), mission by mission."""
        return np.hstack([np.vstack(list(self.tables)) * probability for probability in self.missions])

    def stationary(self) -> Matrix:
        """The distribution in the long run."""
        return np.outer(self.missions, stationary(np.tensordot(self.missions, self.tables, 1).clip(max=1), self.states))

    def transient(self, start: ArrayLike, steps: int, missions: ArrayLike | None = None) -> Matrix:
        """The distribution after `steps` missions from the states `start`.

        `missions` may give other probabilities for each step: `steps` + 1 rows, the last for the mission to come.
        """
        check_range("steps", steps, 0, whole=True)
        schedule = self.schedule(steps + 1, missions)
        state = _distribution("start", start, len(self.states))
        for probabilities in schedule[:-1]:
            state = probabilities @ (state @ self.tables)
        return np.outer(schedule[-1], state)

    def schedule(self, steps: int, missions: ArrayLike | None = None) -> Matrix:
        """Mission probabilities with a row a step: `missions` once checked, or else the chain's own."""
        rows = np.tile(self.missions, (steps, 1)) if missions is None else distributions("missions", missions)
        if rows.shape != (steps, len(self.missions)):
            raise InputError(f"missions must be {steps} rows of {len(self.missions)}, not of shape {rows.shape}.")
        return rows
