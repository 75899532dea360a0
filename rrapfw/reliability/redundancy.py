"""Redundancy laws: the unreliability of `copies` units of which `need` must work. Arguments broadcast.

Standby laws take the `hazard`, failure rate times mission time. Their `switch` is the probability that switching
works, for the whole mission; without it the subsystem is as good as its first `need` units (Coit 2001).
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from rrapfw.arrays import Indices, Matrix, Vector
from rrapfw.errors import InputError, check_range
from rrapfw.kernels import kernel
from rrapfw.reliability.checks import within

MOST_STATES = 100_000


def active(unreliability: ArrayLike, copies: ArrayLike, need: int = 1) -> Vector:
    """All units run: parallel, or k-out-of-n with `need` = k."""
    q, spares = within("unreliability", unreliability, 0, 1), _spares(copies, need)
    if need == 1:
        return q ** (spares + 1)
    from scipy.special import betainc

    return np.where(spares < 0, 1.0, betainc(spares.clip(0) + 1, need, q))


def cold_standby(hazard: ArrayLike, copies: ArrayLike, need: int = 1, switch: float = 1, shape: int = 1) -> Vector:
    """Spares do not age. With `shape` above 1 a unit's life is Erlang: it ends at the `shape`-th Poisson event."""
    from scipy.special import gammainc

    check_range("shape", shape, 1, whole=True)
    if shape > 1 and need > 1:
        raise InputError("Erlang lives are supported with need=1 only.")
    x, spares = need * within("hazard", hazard), _spares(copies, need)
    return _switched(gammainc(shape * (spares.clip(0) + 1), x), gammainc(shape, x), spares, switch)


def warm_standby(hazard: ArrayLike, copies: ArrayLike, dormancy: float, need: int = 1, switch: float = 1) -> Vector:
    """Spares fail at `dormancy` times the rate of a running unit."""
    from scipy.special import betainc

    check_range("dormancy", dormancy, 0, 1)
    if dormancy < 1e-18:
        return cold_standby(hazard, copies, need, switch)
    x, spares = within("hazard", hazard), _spares(copies, need)
    a, b = spares.clip(0) + 1, need / dormancy
    # The stages' rates rise in equal steps, so the number of failures is negative binomial.
    return _switched(betainc(a, b, -np.expm1(-dormancy * x)), -np.expm1(-need * x), spares, switch)


def hot_standby(hazard: ArrayLike, copies: ArrayLike, need: int = 1, switch: float = 1) -> Vector:
    """Spares age like running units, but have to be switched in."""
    return warm_standby(hazard, copies, 1, need, switch)


def mixed(hazards: ArrayLike, counts: ArrayLike, need: int = 1, dormancy: float = 1, switch: float = 1) -> Vector:
    """Units of several types: a `hazard` a type, and `counts` with a row a design and a column a type.

    Units go into service in the order of their types. A dormancy of 1 is active or hot redundancy, 0 is cold.
    """
    check_range("dormancy", dormancy, 0, 1)
    x = within("hazard", hazards)
    n = np.atleast_2d(within("copies", counts, whole=True)).astype(np.int64)
    if n.shape[1] != len(x):
        raise InputError(f"counts must have a column for each of the {len(x)} hazards, not {n.shape[1]}.")
    spares = _spares(n.sum(axis=1), need)
    x = x.clip(max=50)  # survival below 1e-21 is none
    first = np.diff(n.cumsum(axis=1).clip(max=need), axis=1, prepend=0)
    perfect = _too_few_survive(x, n, need) if dormancy == 1 else _run_out(x, n, need, float(dormancy))
    if np.isnan(perfect).any():
        raise InputError(f"a mixed standby group has more than {MOST_STATES:,} states. Use fewer types or copies.")
    return _switched(perfect, -np.expm1(-(first * x).sum(axis=1)), spares, switch)


def _spares(copies: ArrayLike, need: int) -> Vector:
    check_range("need", need, 1, whole=True)
    return within("copies", copies, whole=True) - need


def _switched(perfect: Vector, unswitched: Vector, spares: Vector, switch: float) -> Vector:
    check_range("switch", switch, 0, 1)
    return np.where(spares < 0, 1.0, np.minimum(switch * perfect + (1 - switch) * unswitched, 1))


@kernel
def _too_few_survive(hazards: Vector, counts: Indices, need: int) -> Vector:
    result, alive = np.zeros(len(counts)), np.empty(need)
    for i in range(len(counts)):
        for k in range(need):
            alive[k] = k == 0
        for j in range(len(hazards)):
            q, r = -math.expm1(-hazards[j]), math.exp(-hazards[j])
            for _ in range(int(counts[i, j])):
                for k in range(need - 1, -1, -1):
                    alive[k] = alive[k] * q + (alive[k - 1] * r if k else 0.0)
        for k in range(need):
            result[i] += alive[k]
    return result


@kernel
def _run_out(hazards: Vector, counts: Indices, need: int, dormancy: float) -> Vector:
    """The Markov chain on how many units of each type are left, by uniformisation: no term is negative."""
    result = np.ones(len(counts))
    for i in range(len(counts)):
        types = np.flatnonzero(counts[i])
        x, n = hazards[types], counts[i][types].astype(np.int64)
        if n.sum() < need:
            continue
        # Cold spares fail in order but for the running ones, so few states are ever reached: list only those.
        states, index = [n], {np.int64(0): 0}
        codes, stride = [np.int64(0)], np.ones(len(n), np.int64)
        for j in range(1, len(n)):
            stride[j] = stride[j - 1] * (n[j - 1] + 1)
        sources, targets, rates, exits = [0][:0], [0][:0], [0.0][:0], [0.0][:0]
        while len(exits) < len(states) <= MOST_STATES:
            state = len(exits)
            left, wanted, total = states[state], need, 0.0
            for j in range(len(n)):
                running = min(left[j], wanted)
                wanted -= running
                rate = x[j] * (running + dormancy * (left[j] - running))
                if rate == 0:
                    continue
                code = codes[state] + stride[j]
                if left.sum() > need and code not in index:
                    index[code] = len(states)
                    states.append(left.copy())
                    states[-1][j] -= 1
                    codes.append(code)
                sources.append(state)
                targets.append(index[code] if left.sum() > need else -1)
                rates.append(rate)
                total += rate
            exits.append(total)
        if len(states) > MOST_STATES:
            result[i] = np.nan
            continue
        top = max(max(exits), 1e-300)
        stay, mass = 1 - np.array(exits) / top, np.zeros(len(states))
        mass[0], failed, total, step, log_weight = 1.0, 0.0, 0.0, 0, -top
        while step < top + n.sum() + 1 or math.exp(log_weight) > 1e-17 * total:
            moved = mass * stay
            for edge in range(len(rates)):
                flow = mass[sources[edge]] * rates[edge] / top
                if targets[edge] < 0:
                    failed += flow
                else:
                    moved[targets[edge]] += flow
            mass, step = moved, step + 1
            log_weight += math.log(top / step)
            total += math.exp(log_weight) * failed
        result[i] = total
    return result


@kernel
def in_series(Q: Matrix) -> tuple[Vector, Vector]:
    """Unreliability and reliability of parts in series, from a matrix with a row a design and a column a part."""
    unreliability, reliability = np.empty(len(Q)), np.empty(len(Q))
    for i in range(len(Q)):
        failed, working = 0.0, 1.0
        for j in range(Q.shape[1]):
            failed += working * Q[i, j]
            working *= 1 - Q[i, j]
        unreliability[i], reliability[i] = (failed, 1 - failed) if failed < 0.5 else (1 - working, working)
    return unreliability, reliability
