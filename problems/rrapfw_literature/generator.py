"""Series systems of any size."""

import numpy as np

from rrapfw import Block, Limit, Part, System, check_range


def random_system(*, subsystems: int = 14, choices: int = 4, seed: int = 1, tightness: float = 2.5) -> System:
    """A series system like Fyffe's: each subsystem has 1 to 8 active parts, of types that may be mixed.

    All data are generated: reliability from 0.8 to 0.99, cost from 1 to 6 and weight from 2 to 10, each uniform.
    There is no published optimum; `exact` computes it.

    Options:
        subsystems: How many are in series.
        choices: Types of part in each.
        seed: The same seed gives the same system.
        tightness: Cost and weight are limited to those of this many average parts a subsystem.
    """
    check_range("subsystems", subsystems, 1, 5000, whole=True)
    check_range("choices", choices, 1, 50, whole=True)
    check_range("seed", seed, 0, whole=True)
    check_range("tightness", tightness, 0.1, 100)
    rng, shape = np.random.default_rng(seed), (subsystems, choices)
    q, cost, weight = rng.integers(10, 201, shape) / 1000, rng.integers(1, 7, shape), rng.integers(2, 11, shape)
    blocks = [
        Block(
            str(s + 1),
            [Part(str(p + 1), q[s, p], {"cost": cost[s, p], "weight": weight[s, p]}) for p in range(choices)],
        )
        for s in range(subsystems)
    ]
    limits = [
        Limit(name, round(tightness * used.sum() / choices)) for name, used in (("cost", cost), ("weight", weight))
    ]
    return System(blocks, limits, ["reliability"])
