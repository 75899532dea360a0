"""NSGA-II."""

from collections.abc import Callable

import rrapfw


@rrapfw.hookimpl
def rrapfw_register_algorithms(register: Callable[..., None]) -> None:
    register("nsga2", "rrapfw_nsga2.algorithm:Nsga2", summary="NSGA-II (Deb et al. 2002), compiled")
