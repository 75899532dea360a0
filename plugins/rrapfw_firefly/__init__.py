"""The firefly algorithm."""

from collections.abc import Callable

import rrapfw


@rrapfw.hookimpl
def rrapfw_register_algorithms(register: Callable[..., None]) -> None:
    register("firefly", "rrapfw_firefly.algorithm:Firefly", summary="The firefly algorithm (Yang 2009, 2013)")
