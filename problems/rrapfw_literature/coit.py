"""Coit's problem of cold standby."""

import math
from typing import Literal

import numpy as np

from rrapfw import Breakdown, Item, Layout, Limit, Matrix, Problem, Subsystem, Variable, Vector, check_range
from rrapfw.reliability import active, cold_standby, in_series, series

# A row a subsystem; for each type of part the rate and shape of its Erlang life, its cost and its weight.
PARTS = (
    ((0.00532, 2, 1, 3), (0.000726, 1, 1, 4), (0.00499, 2, 2, 2), (0.00818, 3, 2, 5)),
    ((0.00818, 3, 2, 8), (0.000619, 1, 1, 10), (0.00431, 2, 1, 9)),
    ((0.0133, 3, 2, 7), (0.0110, 3, 3, 5), (0.0124, 3, 1, 6), (0.00466, 2, 4, 4)),
    ((0.00741, 2, 3, 5), (0.0124, 3, 4, 6), (0.00683, 2, 5, 4)),
    ((0.000619, 1, 2, 4), (0.00431, 2, 2, 3), (0.00818, 3, 3, 5)),
    ((0.00436, 3, 3, 5), (0.00567, 3, 3, 4), (0.00268, 2, 2, 5), (0.000408, 1, 2, 4)),
    ((0.0105, 3, 4, 7), (0.00466, 2, 4, 8), (0.00394, 2, 5, 9)),
    ((0.0150, 3, 3, 4), (0.00105, 1, 5, 7), (0.0105, 3, 6, 6)),
    ((0.00268, 2, 2, 8), (0.000101, 1, 3, 9), (0.000408, 1, 4, 7), (0.000943, 1, 3, 8)),
    ((0.0141, 3, 4, 6), (0.00683, 2, 4, 5), (0.00105, 1, 5, 6)),
    ((0.00394, 2, 3, 5), (0.00355, 2, 4, 6), (0.00314, 2, 5, 6)),
    ((0.00236, 1, 2, 4), (0.00769, 2, 3, 5), (0.0133, 3, 4, 6), (0.0110, 3, 5, 7)),
    ((0.00215, 2, 2, 5), (0.00436, 3, 3, 5), (0.00665, 3, 2, 6)),
    ((0.0110, 3, 4, 6), (0.000834, 1, 4, 7), (0.00355, 2, 5, 6), (0.00436, 3, 6, 9)),
)
NAMES = [str(s + 1) for s in range(len(PARTS))]
MOST_COPIES = 6


class Coit(Problem):
    """14 subsystems in series, each of 1 to 6 copies of one type of part, in cold standby with Erlang lives.

    A design is the 14 counts, then the 14 types, and with strategy=choice 14 flags: 1 for cold standby, 0 for active.

    Source: Coit (2001), and Coit (2003) for the choice of strategy. All data are published.
    Best known at the default options, and proven by `exact`: reliability 0.9863431726; with the choice, 0.9875197975.

    Options:
        strategy: Whether all subsystems are in cold standby, or each may be active instead.
        time: The length of the mission.
        switch: The probability that switching works.
    """

    def __init__(
        self,
        *,
        strategy: Literal["cold", "choice"] = "cold",
        cost_limit: float = 130,
        weight_limit: float = 170,
        time: float = 100,
        switch: float = 0.99,
    ) -> None:
        check_range("cost_limit", min(cost_limit, 1e300), 0)
        check_range("weight_limit", min(weight_limit, 1e300), 0)
        check_range("time", time, 1e-9)
        variables = [Variable(f"n{name}", 1, MOST_COPIES, integer=True) for name in NAMES]
        variables += [Variable(f"type{name}", 1, len(types), integer=True) for name, types in zip(NAMES, PARTS)]
        if strategy == "choice":
            variables += [Variable(f"cold{name}", 0, 1, integer=True) for name in NAMES]
        super().__init__(variables, ["reliability"], [Limit("cost", cost_limit), Limit("weight", weight_limit)])
        n = np.arange(MOST_COPIES + 1)
        # unreliability, cost or weight; subsystem; copies; type; cold
        self.table = np.full((3, len(PARTS), len(n), 5, 2), math.nan)
        for s, types in enumerate(PARTS):
            for t, (rate, shape, cost, weight) in enumerate(types, 1):
                standby = cold_standby(rate * time, n, switch=switch, shape=shape)
                self.table[:, s, :, t, 0] = active(standby[1], n), cost * n, weight * n
                self.table[:, s, :, t, 1] = standby, cost * n, weight * n

    def _look_up(self, X: Matrix) -> Matrix:
        n, types, *cold = np.split(X.astype(int), self.n_var // len(PARTS), axis=1)
        return self.table[:, np.arange(len(PARTS)), n, types, cold[0] if cold else 1]

    def model(self, X: Matrix) -> dict[str, Vector]:
        Q, cost, weight = self._look_up(X)
        unreliability = in_series(np.ascontiguousarray(Q))[0]
        return {"unreliability": unreliability, "cost": cost.sum(axis=1), "weight": weight.sum(axis=1)}

    def layout(self) -> Layout:
        subsystems = []
        for s, name in enumerate(NAMES):
            columns = list(range(s, self.n_var, len(PARTS)))
            low, high = self.xl[columns].astype(int), self.xu[columns].astype(int)
            ways = np.indices(high - low + 1).reshape(len(columns), -1).T + low
            q, cost, weight = self.table[:, s, ways[:, 0], ways[:, 1], ways[:, 2] if len(columns) == 3 else 1]
            subsystems.append(Subsystem(name, columns, ways.astype(float), q, {"cost": cost, "weight": weight}))
        return Layout(subsystems)

    def breakdown(self, x: Vector) -> Breakdown:
        X = self.designs(x)
        q, cost, weight = self._look_up(X)[:, 0]
        n, types, *cold = X.astype(int).reshape(-1, len(PARTS))
        kinds = ["active" if cold and not cold[0][s] else "cold standby" for s in range(len(PARTS))]
        bill = [
            Item(name, f"{types[s]} ({kinds[s]})", int(n[s]), {"cost": cost[s], "weight": weight[s]})
            for s, name in enumerate(NAMES)
        ]
        return Breakdown(series(*NAMES), dict(zip(NAMES, q)), bill)
