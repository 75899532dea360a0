"""Binary tournaments, simulated binary crossover (Deb and Agrawal 1995) and polynomial mutation, within bounds."""

import math

import numpy as np

from rrapfw.arrays import Indices, Mask, Matrix, Vector
from rrapfw.kernels.compiler import kernel
from rrapfw.kernels.designs import fingerprint, remember
from rrapfw.kernels.stream import below, bits, uniform

ATTEMPTS = 100  # rounds of mating before a small space counts as used up


@kernel
def _power(base: float, exponent: float) -> float:
    if exponent == 16:  # the default; squaring is ten times as fast as pow
        base *= base
        base *= base
        base *= base
        return base * base
    return base**exponent


@kernel
def _root(base: float, exponent: float) -> float:
    if exponent == 16:
        return math.sqrt(math.sqrt(math.sqrt(math.sqrt(base))))
    return base ** (1 / exponent)


@kernel
def _spread(u: float, gap: float, room: float, exponent: float) -> float:
    """SBX's spread factor, from its distribution cut off at the bound."""
    scaled = u * (2 - _power(gap / (gap + 2 * room), exponent))
    return _root(scaled if scaled <= 1 else 1 / (2 - scaled), exponent)


@kernel
def _mutate(x: float, low: float, high: float, exponent: float, u: float) -> float:
    span = high - low
    if u <= 0.5:
        return x + span * ((2 * u + (1 - 2 * u) * ((high - x) / span) ** exponent) ** (1 / exponent) - 1)
    return x + span * (1 - (2 - 2 * u + (2 * u - 1) * ((x - low) / span) ** exponent) ** (1 / exponent))


@kernel
def offspring(
    X: Matrix,
    rank: Indices,
    distance: Vector,
    count: int,
    lower: Vector,
    upper: Vector,
    integer: Mask,
    settings: Vector,
    stream: Indices,
) -> Matrix:
    """Up to `count` children of the rounded population `X`, all different from it and from each other.

    Tournaments prefer the lower `rank`, then the larger `distance`. `settings` holds the probability and the
    distribution index of crossover, then the probability a variable and the index of mutation. Integers are
    rounded, and one that is mutated moves by at least one step. Fewer rows mean that new designs are running out.
    """
    n, d = X.shape
    crossover, cross_exponent, mutation, mutate_exponent = settings[0], settings[1] + 1, settings[2], settings[3] + 1
    size = 64
    while size < 4 * (n + count):
        size *= 2
    seen, queue = np.zeros(size, np.uint64), np.empty(n, np.int64)
    for i in range(n):
        remember(seen, fingerprint(X, i))
        queue[i] = i
    children, crossing = np.empty((count + 1, d)), np.empty(d, np.int64)
    # The gap to the next mutated variable is geometric, so the others cost no random number.
    rate = 1 / math.log1p(-mutation) if mutation > 0 else -np.inf
    skip = math.log(1 - uniform(stream)) * rate
    made, drawn = np.int64(0), 0  # below, adding 0.0 turns the -0.0 of rounding into 0.0
    for _ in range(ATTEMPTS * (count + 1) // 2):
        for child in range(made, made + 2):
            a = b = 0
            for _rival in range(2):  # contestants come from a shuffle, so each member gets its two tournaments
                drawn = drawn if drawn < n else 0
                other = drawn + below(stream, n - drawn)
                a, b = b, queue[other]
                queue[other], queue[drawn] = queue[drawn], b
                drawn += 1
            winner = a if (rank[a] < rank[b]) | ((rank[a] == rank[b]) & (distance[a] >= distance[b])) else b
            for j in range(d):
                children[child, j] = X[winner, j]

        if uniform(stream) < crossover:
            crossed, coins = 0, np.uint64(0)
            for j in range(d):
                coins = coins >> np.uint64(1) if j % 64 else bits(stream)
                crossing[crossed] = j
                crossed += np.int64(coins & np.uint64(1)) & (abs(children[made, j] - children[made + 1, j]) > 1e-14)
            for position in range(crossed):
                j = crossing[position]
                low, high = min(children[made, j], children[made + 1, j]), max(children[made, j], children[made + 1, j])
                u, gap = 2 * uniform(stream), high - low
                side = int(u)  # one number serves as the coin that swaps the children too
                near = 0.5 * (low + high - gap * _spread(u - side, gap, low - lower[j], cross_exponent))
                far = 0.5 * (low + high + gap * _spread(u - side, gap, upper[j] - high, cross_exponent))
                near, far = max(near, lower[j]), min(far, upper[j])
                children[made + side, j] = np.rint(near) + 0.0 if integer[j] else near
                children[made + 1 - side, j] = np.rint(far) + 0.0 if integer[j] else far

        while skip < 2 * d:
            child, j = made + int(skip) // d, int(skip) % d
            skip = int(skip) + 1 + math.log(1 - uniform(stream)) * rate
            old, u = children[child, j], uniform(stream)
            if upper[j] - lower[j] > (1 if integer[j] else 0):
                new = min(max(_mutate(old, lower[j], upper[j], mutate_exponent, u), lower[j]), upper[j])
                if integer[j] and np.rint(new) == old:
                    new = old - 1 if old + 1 > upper[j] or (u <= 0.5 and old - 1 >= lower[j]) else old + 1
                children[child, j] = np.rint(new) + 0.0 if integer[j] else new
        skip -= 2 * d

        first = made
        for child in range(first, first + 2):
            if made < count and remember(seen, fingerprint(children, child)):
                for j in range(d if child > made else 0):
                    children[made, j] = children[child, j]
                made += 1
        if made == count:
            break
    return children[:made]
