"""The satellite case."""

from collections.abc import Callable

import rrapfw


@rrapfw.hookimpl
def rrapfw_register_problems(register: Callable[..., None]) -> None:
    register("adcs", "rrapfw_adcs.problem:Adcs", summary="A satellite's attitude control: reliability against cost")


@rrapfw.hookimpl
def rrapfw_register_cases(register: Callable[..., None]) -> None:
    register("adcs", "rrapfw_adcs.paper:claims", summary="Mansouri and Alem-Tabriz (2023)")
