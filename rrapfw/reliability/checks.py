"""Checks of the numbers that the mathematics is given."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from rrapfw.arrays import Matrix
from rrapfw.errors import InputError


def within(name: str, values: ArrayLike, low: float = 0, high: float = np.inf, whole: bool = False) -> Matrix:
    array = np.asarray(values, dtype=float)
    good = (array >= low) & (array <= high)
    if whole:
        good &= array == np.rint(array)
    if not good.all():
        span = f"from {low:g} to {high:g}" if high < np.inf else f"of at least {low:g}"
        raise InputError(f"{name} must be a {'whole ' * whole}number {span}, not {array[~good].flat[0]:.10g}.")
    return array


def distributions(name: str, rows: ArrayLike, labels: Sequence[str] | None = None) -> Matrix:
    """Probabilities that sum to 1: one list of them, or a row each."""
    try:
        array = np.asarray(rows, dtype=float)
    except ValueError:
        raise InputError(f"{name} must be rows of numbers, all of one length.") from None
    for i, row in enumerate(np.atleast_2d(array)):
        where = name if array.ndim == 1 else f"{name}, row {labels[i] if labels else i + 1}"
        within(f"{where}: each probability", row, 0, 1)
        if abs(row.sum() - 1) > 1e-9:
            raise InputError(f"{where}: the probabilities sum to {row.sum():.10g}. They must sum to 1.")
    return array
