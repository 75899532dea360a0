"""Reference fronts: supplied by the problem, or computed by `exact` for the options given."""

import hashlib
import pickle
from dataclasses import dataclass

import moocore
import numpy as np

from rrapfw.arrays import Matrix
from rrapfw.errors import InputError
from rrapfw.plain import PlainProblem
from rrapfw.problem import Problem

_KEPT = 32
_computed: dict[bytes, "Reference | None"] = {}


@dataclass(frozen=True)
class Reference:
    """A front to measure others against. `kind` is "exact", "best known" or "union of runs"."""

    F: Matrix
    kind: str
    X: Matrix | None = None


def reference_of(problem: Problem) -> Reference | None:
    if "_reference" not in vars(problem):
        problem._reference = _find(problem)
    return problem._reference


def of_designs(problem: Problem, X: Matrix, kind: str) -> Reference | None:
    """The front of some designs, evaluated afresh, so that it cannot disagree with the model."""
    X = problem.designs(X)
    F, G = problem._score(X)
    feasible = (G <= 0).all(axis=1) & np.isfinite(F).all(axis=1)
    if not feasible.any():
        return None
    X, F = X[feasible], F[feasible]
    front = np.flatnonzero(moocore.is_nondominated(F))
    front = front[np.lexsort(F[front].T[::-1])]
    return Reference(F[front], kind, X[front])


def _find(problem: Problem) -> Reference | None:
    if isinstance(problem, PlainProblem):
        front = problem.front()
        if front is None or not set(problem.objectives) <= set(problem._all):
            return None
        F = np.asarray(front, dtype=float).reshape(-1, len(problem._all))
        F = F[:, [problem._all.index(name) for name in problem.objectives]]
        return Reference(F[moocore.is_nondominated(F)], "best known")  # a sample of the front, however true
    if problem.scalarizes is not None:
        # A scalarisation that rises with every objective has its optimum on the front.
        whole = reference_of(problem.scalarizes)
        return None if whole is None or whole.X is None else of_designs(problem, whole.X, whole.kind)
    if (known := problem.known_designs()) is not None:
        return of_designs(problem, known, "best known")
    try:
        state = {name: value for name, value in vars(problem).items() if name not in ("rrapfw_origin", "cache")}
        key = hashlib.sha256(pickle.dumps((type(problem), id(type(problem)), state))).digest()
    except Exception:  # what cannot be pickled cannot be recognised again
        return _compute(problem)
    if key not in _computed:
        if len(_computed) == _KEPT:
            del _computed[next(iter(_computed))]
        _computed[key] = _compute(problem)
    return _computed[key]


def _compute(problem: Problem) -> Reference | None:
    from rrapfw.catalog import get_algorithm  # the catalog builds on this module

    try:
        solver = get_algorithm("exact").setup(problem)
        X = solver.propose()
    except InputError:
        return None
    return of_designs(problem, X, "exact" if solver.proven else "best known") if len(X) else None
