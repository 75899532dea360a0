"""One of each kind of extension. Install it with: pip install ./examples/rrapfw-extras"""

import os

import rrapfw

RRAPFW_API = 1


@rrapfw.hookimpl
def rrapfw_register_algorithms(register):
    register("annealing", "rrapfw_extras.annealing:Annealing", summary="Simulated annealing", objectives="one")


@rrapfw.hookimpl
def rrapfw_register_problems(register):
    register("pipeline", "rrapfw_extras.pipeline:Pipeline", summary="Pumping stations along a pipeline")


@rrapfw.hookimpl
def rrapfw_register_indicators(register):
    register("size", lambda F, reference_front: len(F), summary="Designs on the front", needs_reference=False)


@rrapfw.hookimpl
def rrapfw_run_finished(result):
    """An observer: a line a run in the file that RRAPFW_EXTRAS_LOG names."""
    if path := os.environ.get("RRAPFW_EXTRAS_LOG"):
        with open(path, "a") as log:
            print(result.algorithm, result.seed, len(result.X), file=log)
