"""What other methods are checked against: a genetic algorithm, and random search."""

from collections.abc import Callable

import rrapfw


@rrapfw.hookimpl
def rrapfw_register_algorithms(register: Callable[..., None]) -> None:
    register("ga", "rrapfw_baselines.genetic:ga", summary="An elitist genetic algorithm with an evaluation cache")
    register("random", "rrapfw_baselines.uniform:RandomSearch", summary="Uniform random search, the baseline")
