"""Users' own systems: parts lists, system files and fault trees."""

from collections.abc import Callable

import rrapfw


@rrapfw.hookimpl
def rrapfw_register_formats(register: Callable[..., None]) -> None:
    for suffix in (".csv", ".tsv", ".txt", ".xlsx"):
        register(suffix, "rrapfw_system.parts_list:read_parts_list", summary="A parts list")
    register(".toml", "rrapfw_system.system_file:read_system_file", summary="A system file")
    register(".xml", "rrapfw_system.fault_tree:FaultTree", summary="A fault tree in the Open-PSA format")
