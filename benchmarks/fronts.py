"""Regenerates the stored reference fronts of `quadcopter` and `wing`: python benchmarks/fronts.py [NAME...]"""

import sys

import moocore
import numpy as np

import rrapfw
from rrapfw_quadcopter.problem import FRONT
from rrapfw_wing.problem import front_file

MOST_DESIGNS = 4000


def off_the_edge(problem, X):
    """A design right on the limit of cost would break it on a processor that rounds a logarithm the other way."""
    (limit,) = (limit.at_most for limit in problem.limits if limit.name == "cost")
    on_it = problem.measure(X)["cost"] > limit * (1 - 5e-14)
    return np.where(on_it[:, None] & ~problem.integer, (X * (1 - 1e-12)).clip(min=problem.xl), X)


def save(path, problem, X):
    X = off_the_edge(problem, X)
    F, G = problem.evaluate(X)
    rows = np.flatnonzero((G <= 0).all(axis=1))
    rows = rows[moocore.is_nondominated(F[rows])]
    while len(rows) > MOST_DESIGNS:  # drop the designs that add least to the hypervolume
        unit = (F[rows] - F[rows].min(axis=0)) / np.ptp(F[rows], axis=0)
        shares = moocore.hv_contributions(unit, ref=[1.1] * F.shape[1])
        shares[np.concatenate([unit.argmin(axis=0), unit.argmax(axis=0)])] = np.inf
        rows = rows[np.argsort(shares)[max(len(rows) // 200, 1) :]]
    np.savez_compressed(path, version=1, X=X[rows[np.argsort(F[rows, 0])]])
    print(f"{path.name}: {len(rows)} designs")


def quadcopter():
    problem = rrapfw.get_problem("quadcopter")
    save(FRONT, problem, rrapfw.solve(problem, "exact").X)


def with_a_weld_more(problem, X):
    """A joint with one weld is as good as given up. Making such welds the cheapest may pay for another elsewhere."""
    joints = problem.n_var // 2
    X = X[(X[:, :joints] == 1).sum(axis=1) > 2][:200].copy()
    X[:, joints:] = np.where(X[:, :joints] == 1, problem.xl[joints:], X[:, joints:])
    return (X[:, None] + np.eye(joints, problem.n_var)).reshape(-1, problem.n_var).clip(max=problem.xu)


def wing():
    for alpha in (0.0, 0.5, 1.0):
        problem = rrapfw.get_problem("wing", alpha=alpha)
        # The front's far ends are hard to reach along it, so each objective is also solved alone.
        aims = [rrapfw.get_problem("wing", alpha=alpha, objectives=name) for name in problem.objectives]
        runs = [
            rrapfw.solve(aim, "memetic", evals=60_000, seed=seed)
            for aim in [problem, *aims]
            for seed in range(1001, 1013)
        ]
        X = np.vstack([run.X for run in runs])
        for seed in (2001, 2002, 2003):
            start = np.vstack([X, with_a_weld_more(problem, X)])
            X = rrapfw.solve(problem, rrapfw.get_algorithm("memetic", start=start), evals=300_000, seed=seed).X
        save(front_file(alpha), problem, X)


if __name__ == "__main__":
    for name in sys.argv[1:] or ["quadcopter", "wing"]:
        {"quadcopter": quadcopter, "wing": wing}[name]()
