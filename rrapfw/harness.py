"""One run: any algorithm on any problem, under one budget and one archive."""

import copy
import math
import os
import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numba.core import event
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem as PymooProblem
from pymoo.termination.max_eval import MaximumFunctionCallTermination
from pymoo.util.display.single import SingleObjectiveOutput

from rrapfw.algorithm import ArrayAlgorithm
from rrapfw.arrays import Matrix
from rrapfw.catalog import Origin, get_algorithm, get_problem, origin_of
from rrapfw.decomposed import Decomposed
from rrapfw.embedded import give_start
from rrapfw.errors import InputError, check_range, describe
from rrapfw.meter import BudgetSpent, Meter
from rrapfw.plain import PlainProblem, as_problem
from rrapfw.problem import Problem
from rrapfw.reference import Reference
from rrapfw.registry import registry
from rrapfw.result import Result
from rrapfw.starts import read_start
from rrapfw.view import View

MOST_IDLE_STEPS = 1000


def solve(
    problem: PymooProblem | str | os.PathLike[str],
    algorithm: Algorithm | str | None = None,
    *,
    evals: int = 20_000,
    seed: int = 1,
    checkpoints: Sequence[int] = (),
    progress: Callable[[int], None] | None = None,
) -> Result:
    """Run an algorithm on a problem, and return every feasible non-dominated design that it evaluated.

    Args:
        problem: A pymoo problem, a spec string or the path of a problem file.
        algorithm: A pymoo algorithm, which is copied and so left unchanged, or a spec string. By default `exact`
            where that can prove the front, and `memetic` otherwise.
        evals: The most designs to evaluate. It does not bind `exact`.
        seed: The same seed gives the same result.
        checkpoints: Numbers of evaluations at which to keep the front so far, in `result.checkpoints`.
        progress: Called after each batch with the number of evaluations so far.

    Ctrl-C ends the run early: the result holds the front so far, and `interrupted` is true.
    """
    check_range("evals", evals, 1, 1e15, whole=True)
    check_range("seed", seed, 0, 2**63, whole=True)
    for checkpoint in checkpoints:
        check_range("a checkpoint", checkpoint, 1, whole=True)
    target = as_problem(get_problem(problem) if isinstance(problem, str | os.PathLike) else problem)
    settings = (int(evals), int(seed), checkpoints, progress)
    if algorithm is not None:
        return _run(target, get_algorithm(algorithm) if isinstance(algorithm, str) else algorithm, *settings)
    # A plain pymoo problem may be dear to evaluate, and tells nothing of that: keep to its budget.
    if target.integer.all() and not isinstance(target, PlainProblem):
        try:
            return _run(target, get_algorithm("exact"), *settings)
        except InputError:
            pass
    return _run(target, get_algorithm("memetic"), *settings)


def check_capabilities(problem: Problem, algorithm: Origin) -> None:
    name = origin_of(problem).spec
    if not problem.n_var:
        raise InputError(f"{name} leaves nothing to choose. Use: rrapfw analyze {name}")
    if problem.n_ieq_constr and not algorithm.constraints:
        raise InputError(f"{algorithm.spec} takes no constraints, but {name} has limits. Use memetic or nsga2.")


def check_pair(problem: Problem, algorithm: Algorithm, evals: int) -> None:
    pair(problem, algorithm, Meter(problem, evals), evals, 1)


def pair(problem: Problem, algorithm: Algorithm, meter: Meter, evals: int, seed: int) -> Algorithm:
    """A copy of the algorithm, set up for the problem. A pair that cannot work is an `InputError`."""
    if not isinstance(algorithm, Algorithm):
        raise InputError(f"an algorithm must be a spec string or a pymoo Algorithm, not {algorithm!r}.")
    origin, name = origin_of(algorithm), origin_of(problem).spec
    if algorithm.problem is not None:
        raise InputError(f"this {origin.spec} has been set up for a problem already. Pass a new one.")
    check_capabilities(problem, origin)
    algorithm = copy.deepcopy(algorithm)
    start = getattr(algorithm, "start", None)
    if problem.n_obj > 1 and (origin.objectives == "one" or isinstance(algorithm.output, SingleObjectiveOutput)):
        algorithm = Decomposed(algorithm)
        algorithm.start = start
    on_arrays = isinstance(algorithm, ArrayAlgorithm)
    doubled = problem.n_obj == 1 and origin.objectives == "many"

    def twice(X: Matrix) -> tuple[Matrix, Matrix]:
        F, G = meter(X)
        return np.hstack([F, F]), G

    view = View(problem, twice if doubled else meter, problem.n_obj + doubled, problem.n_ieq_constr, not on_arrays)
    algorithm.termination = MaximumFunctionCallTermination(evals)
    try:
        algorithm.setup(problem if origin.structured else view, seed=seed)
    except InputError as error:
        raise InputError(f"{origin.spec} cannot take {name}: {error}") from None
    except AssertionError as error:  # how pymoo's algorithms refuse
        raise InputError(f"{origin.spec} cannot take {name}: {describe(error)} Use memetic or nsga2.") from error
    if start is not None and not on_arrays:
        give_start(algorithm, read_start(problem, start))
    algorithm.rrapfw_score = view._score
    return algorithm


def _run(
    problem: Problem,
    algorithm: Algorithm,
    evals: int,
    seed: int,
    checkpoints: Sequence[int],
    progress: Callable[[int], None] | None,
) -> Result:
    origin, name = origin_of(algorithm), origin_of(problem).spec
    budget = math.inf if origin.structured else evals
    observer = registry().observer("rrapfw_generation_done")
    meter = Meter(problem, budget, () if origin.structured else checkpoints, progress, observer)
    algorithm = pair(problem, algorithm, meter, evals, seed)
    if started := registry().observer("rrapfw_run_started"):
        started(problem=name, algorithm=origin.spec, seed=seed, evals=evals)

    interrupted, compiling = False, [0.0]
    began = time.perf_counter()
    try:
        with event.install_timer("numba:compiler_lock", compiling.append):
            drive(algorithm, meter)
    except BaseException as error:
        # Inside a kernel, Ctrl-C surfaces as the cause of a SystemError.
        if not _caused_by_interrupt(error):
            raise
        interrupted = True
    X, F = meter.archive.front()
    seconds = time.perf_counter() - began - sum(compiling)

    proven = bool(getattr(algorithm, "proven", False)) and not interrupted
    if proven and len(F):
        problem.__dict__.setdefault("_reference", Reference(F.copy(), "exact", X.copy()))
    elif origin.spec == "exact" and len(F) and not interrupted and problem.known_designs() is None:
        problem.__dict__.setdefault("_reference", Reference(F.copy(), "best known", X.copy()))
    result = Result(
        problem=problem,
        algorithm=origin.spec,
        seed=seed,
        X=X,
        F=F,
        evaluations=max(meter.evaluations, algorithm.evaluator.n_eval if origin.structured else 0),
        seconds=seconds,
        invalid=meter.invalid,
        interrupted=interrupted,
        proven=proven,
        note=getattr(algorithm, "note", ""),
        nearest=None if len(F) else meter.archive.nearest,
        checkpoints={count: meter.checkpoints.get(count, F) for count in sorted(checkpoints)},
    )
    if finished := registry().observer("rrapfw_run_finished"):
        finished(result=result)
    return result


def drive(algorithm: Any, meter: Meter) -> None:
    try:
        if isinstance(algorithm, ArrayAlgorithm):
            algorithm._initialize()
            while meter.evaluations < meter.budget and len(X := algorithm._ask()):
                F, G = algorithm.rrapfw_score(X)
                algorithm.evaluator.n_eval += len(X)
                algorithm._tell(X, F, G)
                algorithm.n_iter += 1
                if algorithm.termination.force_termination:
                    break
            return
        idle = 0
        while meter.evaluations < meter.budget and algorithm.has_next() and idle < MOST_IDLE_STEPS:
            before = meter.evaluations
            algorithm.next()
            idle = 0 if meter.evaluations > before else idle + 1
    except BudgetSpent:
        pass


def _caused_by_interrupt(error: BaseException | None) -> bool:
    return error is not None and (isinstance(error, KeyboardInterrupt) or _caused_by_interrupt(error.__cause__))
