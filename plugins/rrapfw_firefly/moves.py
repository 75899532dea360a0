"""The pairwise moves of a swarm of fireflies."""

import math

import numpy as np

from rrapfw import Indices, Matrix, Vector
from rrapfw.kernels import best_along, dominates, kernel, ranks, uniform


@kernel
def attract(
    X: Matrix,
    F: Matrix,
    excess: Vector,
    archive_X: Matrix,
    archive_F: Matrix,
    lower: Vector,
    upper: Vector,
    beta0: float,
    gamma: float,
    step: float,
    pull: float,
    stream: Indices,
) -> Matrix:
    n, d = X.shape
    moved, span, inverse = X.copy(), np.empty(d), np.empty(d)
    for k in range(d):
        span[k] = upper[k] - lower[k]
        inverse[k] = 1 / span[k] if span[k] else 0.0
    rank = ranks(F, excess)
    order = np.argsort(-rank, kind="mergesort")  # from dim to bright, so that the brightest has the last word
    for i in range(n):
        outshone = False
        for j in order:
            if rank[j] < rank[i] and dominates(F, excess, j, i):
                outshone, squares = True, 0.0
                for k in range(d):
                    squares += ((X[j, k] - moved[i, k]) * inverse[k]) ** 2
                beta = beta0 * math.exp(-gamma * squares / d)
                for k in range(d):
                    moved[i, k] += beta * (X[j, k] - moved[i, k]) + step * span[k] * (uniform(stream) - 0.5)
        if not outshone:
            best = best_along(archive_F, stream)
            for k in range(d):
                moved[i, k] = archive_X[best, k] + step * span[k] * (uniform(stream) - 0.5)
        share = pull * uniform(stream)
        for k in range(d):
            moved[i, k] = min(max(moved[i, k] + share * (X[order[-1], k] - X[order[0], k]), lower[k]), upper[k])
    return moved
