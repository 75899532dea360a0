"""The ways to fill one block that are worth considering."""

import math
from collections.abc import Sequence

import moocore
import numpy as np

from rrapfw.arrays import Matrix
from rrapfw.errors import InputError
from rrapfw.system.blocks import Block

MOST_CELLS = 20_000_000
FEW = 2000


def ways(block: Block, resources: Sequence[str]) -> Matrix:
    """Counts, with a row a way and a column a type of part."""
    low, high = block.span
    types = len(block.parts)
    if types == 1:
        return np.arange(low, high + 1.0)[:, None]
    # If copies multiply and resources add, a beaten mix stays beaten with a copy more. That pays for many mixes.
    linear = not any(callable(amount) for part in block.parts for amount in part.resources.values())
    prune = block.multiplies and linear and math.comb(types + high, high) > FEW
    level, last, found = np.zeros((1, types)), np.zeros(1, dtype=int), []
    for copies in range(high + 1):
        if copies >= low:
            found.append(level)
        if copies == high:
            break
        rows, last = np.nonzero(np.arange(types) >= last[:, None] * (not prune))
        if len(rows) * types > MOST_CELLS:
            raise InputError(f"{block.name} can be filled in too many ways. Give it fewer types or a lower max.")
        level = level[rows]
        level[np.arange(len(rows)), last] += 1
        if prune:
            used = [block.uses(name, level).sum(axis=1) for name in resources] or [np.zeros(len(level))]
            kept = moocore.is_nondominated(np.column_stack([block.unreliability(level), *used]))
            level, last = level[kept], last[kept]
    return np.vstack(found)
