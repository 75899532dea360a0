import numpy as np

import rrapfw
from rrapfw.kernels import violation


class Annealing(rrapfw.ArrayAlgorithm):
    """Simulated annealing in several chains. It knows one objective; rrapfw decomposes a problem that has more.

    Options:
        pop_size: Chains.
        cooling: The temperature's factor a step.
    """

    def __init__(self, *, pop_size: int = 10, cooling: float = 0.95) -> None:
        super().__init__(pop_size=pop_size)
        rrapfw.check_range("cooling", cooling, 0, 1)
        self.cooling = cooling

    def propose(self) -> rrapfw.Matrix:
        steps = self.random_state.normal(0, 0.1, self.X.shape) * (self.upper - self.lower)
        return (self.X + steps).clip(self.lower, self.upper)

    def update(self, X: rrapfw.Matrix, F: rrapfw.Matrix, G: rrapfw.Matrix) -> None:
        if len(self.X):
            allowance = self.random_state.exponential(self.cooling**self.n_gen * F.std(), len(X))
            new, old = violation(F, G), violation(self.F, self.G)
            moves = ((new < old) | ((new == old) & (F[:, 0] < self.F[:, 0] + allowance)))[:, None]
            X, F, G = np.where(moves, X, self.X), np.where(moves, F, self.F), np.where(moves, G, self.G)
        self.X, self.F, self.G = X, F, G
