"""Seeded simulation: a check on the exact methods that shares no mathematics with them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from rrapfw.arrays import Indices, Matrix, Vector
from rrapfw.errors import InputError, check_range
from rrapfw.kernels import kernel, new_stream, uniform
from rrapfw.reliability.checks import distributions, within
from rrapfw.reliability.markov import MissionChain
from rrapfw.reliability.structure import Gate, Structure, fold, parts_of


@dataclass(frozen=True)
class Estimate:
    """A probability of failure, with Wilson's confidence interval. `exact in estimate` asks if it lies within."""

    value: float
    low: float
    high: float

    def __contains__(self, probability: float) -> bool:
        return self.low <= probability <= self.high


def _estimate(failures: int, samples: int, confidence: float) -> Estimate:
    z2, p = NormalDist().inv_cdf(0.5 + confidence / 2) ** 2 / samples, failures / samples
    centre, half = (p + z2 / 2) / (1 + z2), math.sqrt(z2 * (p * (1 - p) + z2 / 4)) / (1 + z2)
    return Estimate(p, centre - half if failures else 0.0, centre + half if failures < samples else 1.0)


def _stream(samples: int, seed: int, confidence: float) -> Indices:
    check_range("samples", samples, 1, whole=True)
    check_range("seed", seed, 0, whole=True)
    check_range("confidence", confidence, 0.01, 1 - 1e-12)
    return new_stream(np.random.default_rng(seed))


def simulate_structure(
    structure: Structure, Q: Mapping[str, float], *, samples: int = 100_000, seed: int = 1, confidence: float = 0.95
) -> Estimate:
    """The unreliability of a structure, from random states of its parts."""
    stream, parts = _stream(samples, seed, confidence), parts_of(structure)
    q = np.array([within(f"the unreliability of {name}", Q.get(name, np.nan), 0, 1) for name in parts])
    gates: list[tuple[int, int, int, int]] = []
    inputs: list[int] = []

    def add(gate: Gate, rows: list[int]) -> int:
        gates.append((("atleast", "not", "xor").index(gate.kind), gate.count, len(inputs), len(inputs) + len(rows)))
        inputs.extend(rows)
        return len(parts) + len(gates) - 1

    fold([Gate((structure,))], {name: j for j, name in enumerate(parts)}.__getitem__, add)
    return _estimate(_count_failures(q, np.array(gates), np.array(inputs), samples, stream), samples, confidence)


def simulate_missions(
    units: Sequence[MissionChain],
    outputs: ArrayLike,
    demands: ArrayLike,
    *,
    steps: int = 1,
    start: ArrayLike | None = None,
    missions: ArrayLike | None = None,
    samples: int = 100_000,
    seed: int = 1,
    confidence: float = 0.95,
) -> Estimate:
    """The probability that units on shared missions miss the demand at the end of mission number `steps`.

    `outputs` has a row a unit and a column a state; `demands` an entry a kind of mission. Units start in their
    first state, or independently by their row of `start`. `missions` may give a row of probabilities a step.
    """
    stream = _stream(samples, seed, confidence)
    check_range("steps", steps, 1, whole=True)
    if len({unit.tables.shape for unit in units}) != 1:
        raise InputError("give one unit or more, all with the same kinds of mission and the same number of states.")
    tables = np.array([unit.tables for unit in units])
    count, kinds, states, _ = tables.shape
    first = np.tile(np.eye(states)[0], (count, 1)) if start is None else distributions("start", start)
    output, demand = np.asarray(outputs, dtype=float), np.asarray(demands, dtype=float)
    if output.shape != (count, states) or first.shape != (count, states) or demand.shape != (kinds,):
        raise InputError(f"outputs and start must be {count} rows of {states}, and demands {kinds} numbers.")
    misses = _count_misses(tables, first, units[0].schedule(steps, missions), output, demand, samples, stream)
    return _estimate(misses, samples, confidence)


@kernel
def _count_failures(q: Vector, gates: Indices, inputs: Indices, samples: int, stream: Indices) -> int:
    failed, total = np.empty(len(q) + len(gates), np.int64), 0
    for _ in range(samples):
        for j in range(len(q)):
            failed[j] = uniform(stream) < q[j]
        for g in range(len(gates)):
            kind, count = gates[g, 0], 0
            for position in range(gates[g, 2], gates[g, 3]):
                count += failed[inputs[position]]
            failed[len(q) + g] = count >= gates[g, 1] if kind == 0 else (count + kind) % 2 == 1
        total += failed[-1]
    return total


@kernel
def _draw(probabilities: Vector, stream: Indices) -> int:
    u = uniform(stream)
    for k in range(len(probabilities) - 1):
        u -= probabilities[k]
        if u < 0:
            return k
    return len(probabilities) - 1


@kernel
def _count_misses(
    tables: Matrix, start: Matrix, schedule: Matrix, output: Matrix, demand: Vector, samples: int, stream: Indices
) -> int:
    state, misses = np.empty(len(tables), np.int64), 0
    for _ in range(samples):
        mission, total = 0, 0.0
        for unit in range(len(tables)):
            state[unit] = _draw(start[unit], stream)
        for step in range(len(schedule)):
            mission, total = _draw(schedule[step], stream), 0.0
            for unit in range(len(tables)):
                state[unit] = _draw(tables[unit, mission, state[unit]], stream)
                total += output[unit, state[unit]]
        misses += total < demand[mission] - 1e-10
    return misses
