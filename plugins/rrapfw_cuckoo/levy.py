"""Cuckoo search."""

import math

import numpy as np

from rrapfw import ArrayAlgorithm, Indices, Mask, Matrix, Vector, check_range
from rrapfw.kernels import below, best_along, kernel, survivors, uniform, violation


class CuckooSearch(ArrayAlgorithm):
    """Yang and Deb (2009), "Cuckoo search via Levy flights", in the form of their 2010 demonstration code.

    Two phases alternate. Every nest takes a Levy flight, x += step L (x - best) N(0, 1), with L by Mantegna's
    method; then nests are abandoned in part, x += rand (x_j - x_k). An egg replaces its own nest if it is better:
    with several objectives, by front and then by crowding distance.

    Options:
        pop_size: Nests.
        abandon: p_a; a variable stays as it is in the second phase with this probability.
        step: The scale of the flights; the paper has 1 and the code 0.01, and both do worse on these problems.
        beta: The index of the Levy distribution.
    """

    def __init__(self, *, pop_size: int = 25, abandon: float = 0.25, step: float = 0.3, beta: float = 1.5) -> None:
        super().__init__(pop_size=pop_size)
        check_range("abandon", abandon, 0, 1)
        check_range("step", step, 0, 100)
        check_range("beta", beta, 0.3, 1.99)
        self.abandon, self.step, self.beta = float(abandon), float(step), float(beta)
        ratio = math.gamma(1 + beta) * math.sin(math.pi * beta / 2) / math.gamma((1 + beta) / 2)
        self.sigma = (ratio / (beta * 2 ** ((beta - 1) / 2))) ** (1 / beta)

    def propose(self) -> Matrix:
        if self.n_gen % 2:
            return _abandon(self.X, self.lower, self.upper, self.abandon, self.stream)
        u, v, noise = self.random_state.standard_normal((3, *self.X.shape))
        flights = self.step * self.sigma * u * noise / np.abs(v) ** (1 / self.beta)
        return _fly(self.X, self.F, violation(self.F, self.G), flights, self.lower, self.upper, self.stream)

    def update(self, X: Matrix, F: Matrix, G: Matrix) -> None:
        if len(self.X) == len(X):
            better = _hatch(self.F, violation(self.F, self.G), F, violation(F, G))[:, None]
            X, F, G = np.where(better, X, self.X), np.where(better, F, self.F), np.where(better, G, self.G)
        self.X, self.F, self.G = X, F, G


@kernel
def _fly(
    X: Matrix, F: Matrix, excess: Vector, flights: Matrix, lower: Vector, upper: Vector, stream: Indices
) -> Matrix:
    eggs, fittest = np.empty(X.shape), np.flatnonzero(excess == excess.min())
    best = fittest[best_along(F[fittest], stream)]
    for i in range(len(X)):
        for k in range(X.shape[1]):
            eggs[i, k] = min(max(X[i, k] + flights[i, k] * (X[i, k] - X[best, k]), lower[k]), upper[k])
    return eggs


@kernel
def _abandon(X: Matrix, lower: Vector, upper: Vector, stay: float, stream: Indices) -> Matrix:
    eggs = X.copy()
    for i in range(len(X)):
        a, b, share = below(stream, len(X)), below(stream, len(X)), uniform(stream)
        for k in range(X.shape[1]):
            if uniform(stream) > stay:
                eggs[i, k] = min(max(X[i, k] + share * (X[a, k] - X[b, k]), lower[k]), upper[k])
    return eggs


@kernel
def _hatch(F: Matrix, excess: Vector, egg_F: Matrix, egg_excess: Vector) -> Mask:
    """For each nest, whether its egg is better."""
    n = len(F)
    rows, rank, distance = survivors(np.vstack((F, egg_F)), np.concatenate((excess, egg_excess)), 2 * n)
    place, better = np.empty(2 * n, np.int64), np.empty(n, np.bool_)
    for position in range(2 * n):
        place[rows[position]] = position
    for i in range(n):
        nest, egg = place[i], place[n + i]
        better[i] = rank[egg] < rank[nest] or (rank[egg] == rank[nest] and distance[egg] >= distance[nest])
    return better
