"""The exact solver."""

from collections.abc import Callable

import rrapfw


@rrapfw.hookimpl
def rrapfw_register_algorithms(register: Callable[..., None]) -> None:
    summary = "The true front, by dynamic programming or enumeration"
    register("exact", "rrapfw_exact.algorithm:Exact", summary=summary, structured=True)
