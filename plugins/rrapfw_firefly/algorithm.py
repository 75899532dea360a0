"""The firefly algorithm."""

from typing import Literal

import numpy as np

from rrapfw import ArrayAlgorithm, Matrix, check_range
from rrapfw.kernels import violation
from rrapfw_firefly.moves import attract

LAST_STEP = 1e-3  # of the first, by default


class Firefly(ArrayAlgorithm):
    """Yang (2009), "Firefly algorithms for multimodal optimization": each firefly moves toward every brighter one.

    x_i += beta0 e^(-gamma d^2) (x_j - x_i) + alpha (rand - 1/2), in units of each variable's range. With several
    objectives, brighter means dominating, and a firefly that none dominates walks from the archive's best for
    random weights (Yang 2013). The swarm is evaluated once a generation, after all moves.

    Options:
        pop_size: Fireflies, and the size of the archive.
        alpha: The size of the random step at first.
        beta0: Attraction at distance zero.
        gamma: How fast attraction fades with the mean squared distance.
        cooling: The step's factor a generation; by default such that it falls to a thousandth over the budget.
        variant: `improved` adds a random share of (best - worst), after Gholami et al. (2023).
    """

    def __init__(
        self,
        *,
        pop_size: int = 40,
        alpha: float = 0.5,
        beta0: float = 1,
        gamma: float = 1,
        cooling: float | None = None,
        variant: Literal["standard", "improved"] = "standard",
    ) -> None:
        super().__init__(pop_size=pop_size)
        check_range("alpha", alpha, 0, 10)
        check_range("beta0", beta0, 0, 2)
        check_range("gamma", gamma, 0)
        check_range("cooling", 1 if cooling is None else cooling, 0, 1)
        self.alpha, self.beta0, self.gamma = float(alpha), float(beta0), float(gamma)
        self.cooling, self.variant = cooling, variant

    def prepare(self) -> None:
        if self.cooling is None:
            self.cooling = LAST_STEP ** (self.pop_size / (self.budget or 20_000))

    def propose(self) -> Matrix:
        step = self.alpha * (self.cooling or 0) ** (self.n_gen - 2)
        pull = step if self.variant == "improved" else 0.0
        archive = self.X[: self.leaders], self.F[: self.leaders]
        return attract(*self.swarm, *archive, self.lower, self.upper, self.beta0, self.gamma, step, pull, self.stream)

    def update(self, X: Matrix, F: Matrix, G: Matrix) -> None:
        self.swarm = X, F, violation(F, G)
        self.leaders = np.count_nonzero(self.keep_best(X, F, G, self.pop_size)[0] == 0)
