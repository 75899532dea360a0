"""Random numbers inside kernels: SplitMix64, whose whole state is one integer.

Passing a `numpy.random.Generator` to a kernel costs as much as a generation, and numba's own generator is global.
"""

import math

import numpy as np

from rrapfw.arrays import Indices
from rrapfw.kernels.compiler import inlined


def new_stream(random_state: np.random.Generator) -> Indices:
    """A stream seeded from a numpy generator."""
    return random_state.integers(2**64, size=1, dtype=np.uint64)


@inlined
def mix(z: np.uint64) -> np.uint64:
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@inlined
def bits(stream: Indices) -> np.uint64:
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    return mix(stream[0])


@inlined
def uniform(stream: Indices) -> float:
    """A number in [0, 1)."""
    return float(np.int64(bits(stream) >> np.uint64(11))) * 2.0**-53


@inlined
def below(stream: Indices, count: int) -> int:
    """An integer from 0 to `count` - 1."""
    return int(uniform(stream) * count)


@inlined
def normal(stream: Indices) -> float:
    """A standard normal number."""
    return math.sqrt(-2 * math.log(1 - uniform(stream))) * math.cos(2 * math.pi * uniform(stream))
