"""Failure-rate prediction. Rates are per hour, times in hours."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from rrapfw.arrays import Vector
from rrapfw.errors import check_range
from rrapfw.reliability.checks import within

_TRACK_WIDTHS = (0.10, 0.15, 0.23, 0.35, 0.56)  # mm; their factors are 5 to 1


def rate_from_fit(fit: ArrayLike) -> Vector:
    """One FIT is one failure in 1e9 hours."""
    return within("FIT", fit) * 1e-9


def rate_from_mtbf(mtbf: ArrayLike) -> Vector:
    """The constant rate with this mean time between failures."""
    return 1 / within("MTBF", mtbf, 1e-300)


def exponential(rate: ArrayLike, time: ArrayLike) -> Vector:
    """The unreliability of a part with a constant failure rate."""
    return -np.expm1(-within("rate", rate) * within("time", time))


def weibull(scale: ArrayLike, shape: ArrayLike, time: ArrayLike) -> Vector:
    """The unreliability of a part with a Weibull life."""
    return -np.expm1(-((within("time", time) / within("scale", scale, 1e-300)) ** within("shape", shape, 1e-300)))


def cycling_factor(cycles: Iterable[tuple[float, float]]) -> float:
    """IEC 62380's factor for thermal cycling, from pairs of (cycles a year, swing in kelvin)."""
    total = 0.0
    for count, swing in cycles:
        check_range("cycles a year", count, 0)
        check_range("the swing in temperature", swing, 0)
        total += (count**0.76 if count <= 8760 else 1.7 * count**0.6) * swing**0.68
    return 1 + 3e-3 * total


def solder_rate(joints: ArrayLike, fit: ArrayLike, cycling: float = 1) -> float:
    """IEC 62380's rate of solder joints: so many `joints` of each kind, at so many FIT each."""
    check_range("the cycling factor", cycling, 1)
    return float(cycling * np.sum(within("joints", joints) * rate_from_fit(fit)))


def board_rate(
    *, temperature: float, layers: int, holes: int, tracks: float, area: float, track_width: float, cycling: float = 1
) -> float:
    """IEC 62380's rate of a bare board. Units are Celsius, cm2 and mm; a width between classes takes the narrower."""
    check_range("temperature", temperature, -272)
    check_range("layers", layers, 1, whole=True)
    check_range("holes", holes, 0)
    check_range("tracks", tracks, 0)
    check_range("area", area, 1e-6)
    check_range("track_width", track_width, _TRACK_WIDTHS[0])
    check_range("the cycling factor", cycling, 1)
    heat = math.exp(1740 * (1 / 303 - 1 / (273 + temperature)))
    stack = 1 if layers <= 2 else 0.7 * math.sqrt(layers)
    narrowness = 6 - sum(track_width >= width for width in _TRACK_WIDTHS)
    features = holes * math.sqrt(1 + holes / area) + tracks * (1 + 0.1 * math.sqrt(area)) / 3 * narrowness
    return 5e-12 * heat * stack * features * cycling
