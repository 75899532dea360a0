"""The swarm case."""

from collections.abc import Callable

import rrapfw


@rrapfw.hookimpl
def rrapfw_register_problems(register: Callable[..., None]) -> None:
    register(
        "swarm", "rrapfw_swarm.problem:Swarm", summary="Multi-state UAVs on random missions: reliability against cost"
    )


@rrapfw.hookimpl
def rrapfw_register_cases(register: Callable[..., None]) -> None:
    register("swarm", "rrapfw_swarm.paper:claims", summary="Farsi (2023)")
