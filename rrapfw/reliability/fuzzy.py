"""Fuzzy limits: scikit-fuzzy's membership functions, with exact alpha-cuts."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from rrapfw.arrays import Vector
from rrapfw.errors import InputError, check_range


@dataclass(frozen=True)
class Membership:
    """How well a value meets a limit, from 0 to 1. Make one with a class method, and call it on values."""

    corners: tuple[float, float, float, float]  # it rises from the first to the second, and falls after the third
    smooth: bool = False

    def __post_init__(self) -> None:
        a, b, c, d = self.corners
        if not a <= b <= c <= d:
            raise InputError(f"the corners of a membership function must not decrease: {a:g}, {b:g}, {c:g}, {d:g}.")

    @classmethod
    def linear(cls, full: float, none: float) -> Self:
        """1 up to `full`, falling in a line to 0 at `none`. With `none` below `full` it is a lower limit."""
        check_range("full", full)
        check_range("none", none)
        return cls((-math.inf, -math.inf, full, none) if full <= none else (none, full, math.inf, math.inf))

    @classmethod
    def s_shaped(cls, full: float, none: float) -> Self:
        """Like `linear`, along two parabolas."""
        return cls(cls.linear(full, none).corners, smooth=full != none)

    @classmethod
    def triangular(cls, low: float, peak: float, high: float) -> Self:
        """1 at `peak` alone."""
        return cls((low, peak, peak, high))

    @classmethod
    def trapezoidal(cls, low: float, first: float, last: float, high: float) -> Self:
        """1 from `first` to `last`."""
        return cls((low, first, last, high))

    def __call__(self, values: ArrayLike) -> Vector:
        from skfuzzy import membership

        x = np.atleast_1d(np.array(values, dtype=float))
        a, b, c, d = self.corners
        if self.smooth:
            return membership.zmf(x, c, d) if a == -math.inf else membership.smf(x, a, b)
        # An open side is a plateau: hold the values at its edge, and close the trapezoid there.
        if b == -math.inf:
            x, a, b = np.maximum(x, c), c, c
        if c == math.inf:
            x, c, d = np.minimum(x, b), b, b
        return membership.trapmf(x, [a, b, c, d])

    def cut(self, alpha: float) -> tuple[float, float]:
        """The least and the greatest value whose membership is at least `alpha`; for 0, the ends of the support."""
        check_range("alpha", alpha, 0, 1)
        if self.smooth:
            alpha = math.sqrt(alpha / 2) if alpha <= 0.5 else 1 - math.sqrt((1 - alpha) / 2)
        a, b, c, d = self.corners
        return b if a == b else b - (1 - alpha) * (b - a), c if c == d else c + (1 - alpha) * (d - c)
