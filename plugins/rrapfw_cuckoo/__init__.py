"""The two cuckoo algorithms."""

from collections.abc import Callable

import rrapfw


@rrapfw.hookimpl
def rrapfw_register_algorithms(register: Callable[..., None]) -> None:
    register("cuckoo", "rrapfw_cuckoo.habitats:Cuckoo", summary="Cuckoo optimisation (Rajabioun 2011)")
    register("cuckoo-search", "rrapfw_cuckoo.levy:CuckooSearch", summary="Cuckoo search (Yang and Deb 2009)")
