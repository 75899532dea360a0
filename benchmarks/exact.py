"""The exact solver, and RePyability beside it: python benchmarks/exact.py"""

import itertools

import numpy as np
from measuring import alternate, peak_megabytes, spread, table

import rrapfw
from rrapfw_literature.fyffe import PARTS

FRONT = "fyffe:objectives=reliability+cost+weight"


def repyability_front():
    from repyability import ComponentOption, NonRepairableRBD
    from surpyval import FixedEventProbability

    names = [f"s{k}" for k in range(len(PARTS))]
    models = {name: FixedEventProbability.from_params(0.1) for name in names}  # the options take their place
    options = {
        name: [
            ComponentOption(k, r, cost={"cost": cost, "weight": weight}) for k, (r, cost, weight) in enumerate(types)
        ]
        for name, types in zip(names, PARTS)
    }
    diagram = NonRepairableRBD(list(itertools.pairwise(["in", *names, "out"])), models)
    return diagram.redundancy_front(options, budget={"cost": 130, "weight": 191}, max_units=8)


def beside_repyability():
    # A spec string builds the problem anew each time, and `solve` never answers from a cache.
    fronts = {"rrapfw": lambda _: rrapfw.solve(FRONT, "exact").X, "RePyability": lambda _: repyability_front()}
    sizes = {name: len(front(0)) for name, front in fronts.items()}
    seconds = alternate(fronts, range(7))
    for name in fronts:
        yield name, f"{sizes[name]:,}", spread(seconds[name]), f"{np.median(seconds[name] / seconds['rrapfw']):.0f}"


def sizes():
    optima = alternate(
        {"": lambda _: [rrapfw.solve(f"fyffe:weight_limit={w}", "exact") for w in range(159, 192)]}, range(3)
    )
    yield "all 33 optima of `fyffe`", "33", "yes", spread(optima[""]), "-"
    for count in (100, 200, 1000):
        spec, results = f"random:subsystems={count},objectives=reliability+cost", []
        runs = {"": lambda _, spec=spec, results=results: results.append(rrapfw.solve(spec, "exact"))}
        seconds = alternate(runs, range(3 if count < 1000 else 1))[""]
        peak = peak_megabytes(f"import rrapfw; rrapfw.solve({spec!r}, 'exact')")
        yield (
            f"`{spec}`",
            f"{len(results[0].X):,}",
            "yes" if results[0].proven else "no",
            spread(seconds),
            f"{peak:.0f}",
        )


if __name__ == "__main__":
    table(
        "Fyffe's front in three objectives",
        ["library", "designs", "ms (quartiles)", "times ours"],
        beside_repyability(),
    )
    table("Sizes", ["problem", "designs", "proven", "ms (quartiles)", "peak MB"], sizes())
