"""Complete search of a small integer space."""

import math
from collections.abc import Iterator

import numpy as np

from rrapfw import Matrix, Problem
from rrapfw_exact.ways import TooLarge, efficient

MOST_DESIGNS = 5_000_000
BATCH = 50_000


def count_designs(problem: Problem, most: int = MOST_DESIGNS) -> int:
    total = math.prod(int(size) for size in (problem.xu - problem.xl + 1)[problem.integer])
    if total > most:
        raise TooLarge(f"its integers have about 1e{math.log10(total):.0f} combinations, and the limit is {most:,}")
    return total


def batches(problem: Problem) -> Iterator[Matrix]:
    """Every combination of the integers, with the reals at their lower bounds."""
    total, sizes = count_designs(problem), (problem.xu - problem.xl + 1)[problem.integer].astype(np.int64)
    strides = np.cumprod([1, *sizes])[:-1]
    for first in range(0, total, BATCH):
        numbers = np.arange(first, min(first + BATCH, total))
        X = np.tile(problem.xl, (len(numbers), 1))
        X[:, problem.integer] += numbers[:, None] // strides % sizes
        yield X


def enumerate_front(problem: Problem) -> Matrix:
    """The designs of the front or, if none is feasible, the one that comes nearest."""
    front, scores = np.empty((0, problem.n_var)), np.empty((0, problem.n_obj))
    nearest, least = problem.xl[None], np.inf
    for X in batches(problem):
        F, G = problem.evaluate(X, return_values_of=["F", "G"])
        excess = np.where(np.isfinite(np.hstack([F, G])).all(axis=1), G.clip(0).sum(axis=1), np.inf)
        if excess.min() < least:
            nearest, least = X[[excess.argmin()]], excess.min()
        front, scores = np.vstack([front, X[excess == 0]]), np.vstack([scores, F[excess == 0]])
        kept = efficient(scores)
        front, scores = front[kept], scores[kept]
    return front if len(front) else nearest
