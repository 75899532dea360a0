"""The quadcopter case."""

from collections.abc import Callable

import rrapfw


@rrapfw.hookimpl
def rrapfw_register_problems(register: Callable[..., None]) -> None:
    register(
        "quadcopter", "rrapfw_quadcopter.problem:Quadcopter", summary="A drone's board: reliability, cost and weight"
    )


@rrapfw.hookimpl
def rrapfw_register_cases(register: Callable[..., None]) -> None:
    register(
        "quadcopter", "rrapfw_quadcopter.paper:claims", summary="Gholami, Naghash, Bagherian Dehaghi and Imani (2023)"
    )
