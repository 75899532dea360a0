"""The ways to build a group of subsystems, as points whose coordinates add up and are all minimised."""

from collections.abc import Sequence
from dataclasses import dataclass

import moocore
import numpy as np

from rrapfw import Indices, InputError, Matrix


class TooLarge(InputError):
    """The solver has met one of its limits of size."""


@dataclass(frozen=True)
class Ways:
    """`points` has a row a way: a measure of failure, then the resources. `designs` has its values of `variables`."""

    variables: Indices
    designs: Matrix
    points: Matrix

    def take(self, rows: Indices) -> "Ways":
        return Ways(self.variables, self.designs[rows], self.points[rows])


def efficient(points: Matrix) -> Indices:
    """The rows that no other dominates; of equal rows, the first."""
    if points.shape[1] == 1 or len(points) < 2:
        return points[:, 0].argsort(kind="stable")[:1]
    return np.flatnonzero(moocore.is_nondominated(points))


def combine(groups: Sequence[Ways], choices: Indices, points: Matrix) -> Ways:
    """The ways that take row `choices[i, g]` of each group g."""
    designs = np.hstack([group.designs[choices[:, g]] for g, group in enumerate(groups)])
    return Ways(np.concatenate([group.variables for group in groups]), designs, points)
