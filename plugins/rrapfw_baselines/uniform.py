"""Random search."""

from rrapfw import ArrayAlgorithm, Matrix


class RandomSearch(ArrayAlgorithm):
    """Designs drawn uniformly within the bounds: the baseline that every method must beat.

    Options:
        pop_size: Designs a batch.
    """

    def __init__(self, *, pop_size: int = 100) -> None:
        super().__init__(pop_size=pop_size)

    def propose(self) -> Matrix:
        return self.sample(self.pop_size)

    def update(self, X: Matrix, F: Matrix, G: Matrix) -> None:
        self.keep_best(X, F, G, self.pop_size)
