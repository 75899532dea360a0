"""Every feasible, non-dominated design that a run has evaluated."""

import moocore
import numpy as np

from rrapfw.arrays import Matrix, Vector
from rrapfw.kernels import kernel

_BUFFER_BYTES = 4_000_000


class Archive:
    """Designs are appended, and sifted only when the buffer is full: O(log n) an evaluation, however large the front.

    Of designs with equal objectives the first is kept. Until one is feasible, `nearest` is the least infeasible.
    """

    def __init__(self, n_var: int, n_obj: int) -> None:
        self._spare = int(np.clip(_BUFFER_BYTES // (8 * (n_var + n_obj)), 64, 1024 if n_obj < 3 else 32768))
        # One tuple, replaced in one step, so that Ctrl-C never sees half a change: X, F, rows in use, rows sifted.
        self._state = np.empty((self._spare, n_var)), np.empty((self._spare, n_obj)), 0, 0
        self._nearest = np.full(n_var + 1, np.inf)

    def add(self, X: Matrix, F: Matrix, G: Matrix) -> None:
        if self._state[2] + len(X) > len(self._state[0]):
            self._sift(room=len(X))
        kept_X, kept_F, size, sifted = self._state
        self._state = kept_X, kept_F, _append(X, F, G, kept_X, kept_F, size, sifted, self._nearest), sifted

    def front(self) -> tuple[Matrix, Matrix]:
        """The designs and their objectives, in lexicographic order of the objectives."""
        X, F, size, _ = self._state
        order = np.flatnonzero(moocore.is_nondominated(F[:size])) if size else np.empty(0, dtype=int)
        order = order[np.lexsort(F[order].T[::-1])]
        return X[order], F[order]

    @property
    def nearest(self) -> Vector | None:
        return self._nearest[1:].copy() if np.isfinite(self._nearest[0]) else None

    def _sift(self, room: int) -> None:
        X, F = self.front()
        size = len(X)
        capacity = size + max(size, self._spare, room)
        kept_X, kept_F = np.empty((capacity, X.shape[1])), np.empty((capacity, F.shape[1]))
        kept_X[:size], kept_F[:size] = X, F
        self._state = kept_X, kept_F, size, size


@kernel
def _append(
    X: Matrix, F: Matrix, G: Matrix, kept_X: Matrix, kept_F: Matrix, size: int, sifted: int, nearest: Vector
) -> int:
    for i in range(len(X)):
        if F[i, 0] >= 1e30:
            continue
        excess = 0.0
        for k in range(G.shape[1]):
            excess += max(G[i, k], 0.0)
        if excess > 0:
            if excess < nearest[0]:
                nearest[0] = excess
                for j in range(X.shape[1]):
                    nearest[j + 1] = X[i, j]
            continue
        # The sifted rows are sorted. In two objectives, the last with no larger f1 decides; in more, it may.
        low, high = 0, sifted
        while low < high:
            middle = (low + high) // 2
            if kept_F[middle, 0] <= F[i, 0]:
                low = middle + 1
            else:
                high = middle
        dominated = low > 0
        for k in range(1, F.shape[1]):
            dominated = dominated and kept_F[low - 1, k] <= F[i, k]
        if not dominated:
            for j in range(X.shape[1]):
                kept_X[size, j] = X[i, j]
            for k in range(F.shape[1]):
                kept_F[size, k] = F[i, k]
            size += 1
    return size
