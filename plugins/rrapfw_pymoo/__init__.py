"""pymoo's own algorithms and test problems."""

from collections.abc import Callable

import rrapfw

ALGORITHMS = {
    "nsga2": "NSGA-II",
    "nsga3": "NSGA-III",
    "smsemoa": "SMS-EMOA",
    "spea2": "SPEA2",
    "moead": "MOEA/D",
    "agemoea2": "AGE-MOEA2",
    "rvea": "RVEA",
    "ctaea": "C-TAEA",
    "ga": "genetic algorithm",
    "de": "differential evolution",
    "pso": "particle swarm",
    "cmaes": "CMA-ES",
}
PROBLEMS = {
    "two objectives": ["zdt1", "zdt2", "zdt3", "zdt4", "zdt6"],
    "any number of objectives": [*(f"dtlz{k}" for k in range(1, 8)), *(f"wfg{k}" for k in range(1, 10))],
    "constrained": ["bnh", "osy", "srn", "tnk", *(f"ctp{k}" for k in range(1, 9)), *(f"mw{k}" for k in range(1, 15))],
}


@rrapfw.hookimpl
def rrapfw_register_algorithms(register: Callable[..., None]) -> None:
    for name, title in ALGORITHMS.items():
        register(f"pymoo.{name}", f"rrapfw_pymoo.algorithms:{name}", summary=f"pymoo's {title}")


@rrapfw.hookimpl
def rrapfw_register_problems(register: Callable[..., None]) -> None:
    for kind, names in PROBLEMS.items():
        for name in names:
            register(
                f"pymoo.{name}", f"rrapfw_pymoo.problems:FACTORIES.{name}", summary=f"pymoo's {name.upper()}: {kind}"
            )
