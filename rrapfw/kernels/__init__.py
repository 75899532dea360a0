"""Compiled building blocks for algorithms, and the decorator to compile your own."""

from rrapfw.kernels.compiler import kernel
from rrapfw.kernels.designs import fingerprint, remember, snap, violation
from rrapfw.kernels.ranking import ranks, survivors
from rrapfw.kernels.stream import below, new_stream, normal, uniform
from rrapfw.kernels.variation import offspring

__all__ = [
    "below", "fingerprint", "kernel", "new_stream", "normal", "offspring", "ranks", "remember", "snap", "survivors",
    "uniform", "violation",
]  # fmt: skip
