"""The four classic problems in which both the number of copies and their reliability are chosen."""

from collections.abc import Sequence

import numpy as np

from rrapfw import Breakdown, Item, Limit, Matrix, Problem, Variable, Vector, check_range
from rrapfw.reliability import Diagram, Structure, parallel, series

RESOURCES = ("volume", "cost", "weight")


class Rrap(Problem):
    def __init__(
        self, structure: Structure, a: Sequence[float], v: Sequence[float], w: Sequence[float], limits: Sequence[float]
    ) -> None:
        for name, limit in zip(RESOURCES, limits):
            check_range(f"{name}_limit", min(limit, 1e300), 0)
        self.parts = [str(k + 1) for k in range(len(a))]
        super().__init__(
            [Variable(f"n{k}", 1, 10, integer=True) for k in self.parts]
            + [Variable(f"r{k}", 0.5, 0.999999) for k in self.parts],
            ["reliability"],
            [Limit(name, limit) for name, limit in zip(RESOURCES, limits)],
        )
        self.structure, self.diagram = structure, Diagram(structure, parts=self.parts)
        self.a, self.v, self.w = np.array(a) * 1e-5, np.array(v), np.array(w)

    def _subsystems(self, X: Matrix) -> tuple[Matrix, dict[str, Matrix]]:
        n, r = X[:, : len(self.parts)].copy(), X[:, len(self.parts) :].copy()
        wiring = np.exp(n / 4)
        cost = self.a * (-1000 / np.log(r)) ** 1.5 * (n + wiring)
        return (1 - r) ** n, {"cost": cost, "weight": self.w * n * wiring, "volume": self.v * n**2}

    def model(self, X: Matrix) -> dict[str, Vector]:
        Q, used = self._subsystems(X)
        return {"unreliability": self.diagram.unreliability(Q)} | {name: used[name].sum(axis=1) for name in used}

    def breakdown(self, x: Vector) -> Breakdown:
        X = self.designs(x)
        (n, r), (Q, used) = X.reshape(2, -1), self._subsystems(X)
        bill = [
            Item(part, f"r = {r[j]:.7g}", int(n[j]), {name: used[name][0, j] for name in used})
            for j, part in enumerate(self.parts)
        ]
        return Breakdown(self.structure, dict(zip(self.parts, Q[0])), bill)


SERIES_PARTS = (2.33, 1.45, 0.541, 8.05, 1.95), (1, 2, 3, 4, 2), (7, 8, 8, 6, 9)


def series_system(*, volume_limit: float = 110, cost_limit: float = 175, weight_limit: float = 200) -> Rrap:
    """Five subsystems in series, each of n active copies of reliability r.

    Source: Hikita, Nakagawa, Nakashima and Narihisa (1992); Hsieh, Chen and Bricker (1998). All data are published.
    Best known at the default limits: reliability 0.931682387907, with n = 3 2 2 3 3.
    """
    return Rrap(series(*"12345"), *SERIES_PARTS, (volume_limit, cost_limit, weight_limit))


def bridge(*, volume_limit: float = 110, cost_limit: float = 175, weight_limit: float = 200) -> Rrap:
    """Five subsystems in a bridge, with the paths 1-2, 3-4, 1-5-4 and 3-5-2.

    Source: Hikita, Nakagawa, Nakashima and Narihisa (1992); Hsieh, Chen and Bricker (1998). All data are published.
    Best known at the default limits: reliability 0.999889637550, with n = 3 3 2 4 1.
    """
    paths = parallel(*(series(*path) for path in ("12", "34", "154", "352")))
    return Rrap(paths, *SERIES_PARTS, (volume_limit, cost_limit, weight_limit))


def series_parallel(
    *, volume_limit: float = 180, cost_limit: float = 175, weight_limit: float = 100, last_weight: float = 4.5
) -> Rrap:
    """Subsystems 1 and 2 in series, in parallel with (3 or 4) and 5.

    Source: Hikita, Nakagawa, Nakashima and Narihisa (1992); Hsieh, Chen and Bricker (1998). All data are published.
    Best known at the default limits: reliability 0.999976649066, with n = 2 2 2 2 4. Some papers report 0.99998634:
    that is the optimum of another problem, last_weight=3.5.
    """
    check_range("last_weight", last_weight, 0)
    structure = parallel(series("1", "2"), series(parallel("3", "4"), "5"))
    parts = (2.5, 1.45, 0.541, 0.541, 2.1), (2, 4, 5, 8, 4), (3.5, 4, 4, 3.5, last_weight)
    return Rrap(structure, *parts, (volume_limit, cost_limit, weight_limit))


def overspeed(*, volume_limit: float = 250, cost_limit: float = 400, weight_limit: float = 500) -> Rrap:
    """The overspeed protection of a gas turbine: four subsystems in series.

    Source: Dhingra (1992). All data are published.
    Best known at the default limits: reliability 0.999954674677, with n = 5 5 4 6.
    """
    return Rrap(
        series(*"1234"), (1, 2.3, 0.3, 2.3), (1, 2, 3, 2), (6, 6, 8, 7), (volume_limit, cost_limit, weight_limit)
    )
