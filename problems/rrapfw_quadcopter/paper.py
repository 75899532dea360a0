"""The quadcopter papers' failure-rate predictions, designs and experiments."""

from collections.abc import Iterator

import numpy as np

from rrapfw import Claim, get_problem, solve
from rrapfw.reliability import active, board_rate, cycling_factor, exponential, solder_rate

TWO_YEARS = 2 * 8760
FIREFLY, GENETIC = (4, 4, 2, 2, 3, 3), (3, 4, 4, 3, 2, 3)
FITTED = "The papers do not print the constants of cost and weight; ours are fitted to these figures."
INPUTS = "The printed figure does not follow from the printed inputs (we take two layers, and the joints' cycling)."
PACK = "Three out of four cells of 0.9944 do not give the printed figure."
CAP = "The paper bounds the third part's r by 0.899, which with 4 copies caps R at 0.9999: the figure cannot hold."
OUR_MODEL = "Best of 20 seeds at 20,000 evaluations, on our fitted model, whose optimum is 0.999915."


def best_reliability(counts: tuple[int, ...], cost: float) -> float:
    """What these counts reach at this cost."""
    problem = get_problem("quadcopter", objectives="reliability", cost_limit=cost)
    problem.xl[:6] = problem.xu[:6] = counts
    return solve(problem, "exact").values["reliability"][0]


def claims() -> Iterator[Claim]:
    cycling = cycling_factor([(1, 24)])
    joints = solder_rate(766, 0.5, cycling)
    yield Claim("solder joints: rate per hour", 3.93e-7, joints, 5e-10)
    yield Claim("solder joints: reliability at two years", 0.9931, 1 - float(exponential(joints, TWO_YEARS)), 5e-5)
    board = board_rate(temperature=13, layers=2, holes=19, tracks=53, area=90, track_width=0.23, cycling=cycling)
    yield Claim("bare board: rate per hour", 6.801e-9, board, 5e-13, INPUTS)
    yield Claim("bare board: reliability at two years", 0.949, 1 - float(exponential(board, TWO_YEARS)), 5e-4, INPUTS)
    cell = 0.995 * (1 - 0.02 * 0.03)
    yield Claim("battery cell: reliability", 0.9944, cell, 5e-5)
    yield Claim("battery pack: reliability", 0.99328, 1 - float(active(1 - cell, 4, need=3)), 5e-6, PACK)

    problem = get_problem("quadcopter:objectives=reliability")
    for name, counts, weight in (("firefly", FIREFLY, 4581.47), ("GA", GENETIC, 4890.53)):
        ours = problem.measure([*counts, *[0.9] * 6])["weight"][0]
        yield Claim(f"{name} design: weight", weight, ours, 0.1, FITTED, calibrated=True)
    yield Claim(
        "firefly design: reliability", 0.99925, best_reliability(FIREFLY, 3415.55), 5e-6, FITTED, calibrated=True
    )
    yield Claim("GA design: reliability", 0.99999, best_reliability(GENETIC, 3461.18), 5e-6, CAP)
    for algorithm, published in (("firefly", 0.99925), ("firefly:variant=improved", 0.99925), ("ga", 0.99999)):
        best = np.max([solve(problem, algorithm, seed=seed).values["reliability"] for seed in range(1, 21)])
        yield Claim(f"{algorithm}: best reliability", published, float(best), None, OUR_MODEL)
