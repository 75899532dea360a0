"""The universal generating function: the distribution of a multi-state system's performance."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from rrapfw.arrays import Matrix
from rrapfw.errors import InputError
from rrapfw.reliability.checks import distributions

_DIGITS = 10  # 0.1 + 0.2 and 0.3 are one level of performance


class UGF:
    """Levels of `performance` with their `probability`. Terms of equal performance are collected."""

    def __init__(self, performance: ArrayLike, probability: ArrayLike) -> None:
        levels, weights = np.asarray(performance, dtype=float), distributions("the UGF", probability)
        if levels.ndim != 1 or levels.shape != weights.shape:
            raise InputError("a UGF needs one probability for each level of performance.")
        self.performance, where = np.unique(levels.round(_DIGITS), return_inverse=True)
        self.probability = np.bincount(where, weights).clip(max=1)

    def compose(self, other: "UGF", operator: Callable[[Matrix, Matrix], Matrix] = np.add) -> "UGF":
        """Join an independent unit. Performance adds, unless `operator` is another, as `np.minimum` for a series."""
        levels = operator(self.performance[:, None], other.performance[None, :])
        return UGF(levels.ravel(), np.outer(self.probability, other.probability).ravel())

    def __add__(self, other: "UGF") -> "UGF":
        return self.compose(other)

    def reliability(self, demand: float) -> float:
        """The probability that performance meets the demand."""
        return float(self.probability[self.performance >= demand].sum())

    def unreliability(self, demand: float) -> float:
        """The probability that it does not."""
        return float(self.probability[self.performance < demand].sum())

    def expected(self, demand: float = -np.inf) -> float:
        """The expected performance; with a `demand`, given that it is met."""
        if not self.reliability(demand):
            raise InputError(f"the demand {demand:g} is never met, so there is no performance to expect.")
        met = self.performance >= demand
        return float(self.performance[met] @ self.probability[met]) / self.reliability(demand)
