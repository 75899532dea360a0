"""The problem that a list of blocks makes."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from rrapfw.arrays import Indices, Matrix, Vector
from rrapfw.errors import InputError, suggest
from rrapfw.kernels import kernel
from rrapfw.layout import Breakdown, Item, Layout, Subsystem, decimal_scale
from rrapfw.limits import Limit, Variable
from rrapfw.problem import Problem
from rrapfw.reliability import (
    Diagram,
    FailureMode,
    Fmea,
    Structure,
    beta_factor,
    in_series,
    parts_of,
    series,
    with_common_cause,
)
from rrapfw.system.blocks import Block
from rrapfw.system.ways import ways

RESERVED = ("reliability", "unreliability", "risk", "satisfaction", "score")


class System(Problem):
    """Blocks in series, or joined by name in a `structure`, with every resource of their parts as a measure.

    The design vector has a count for each type of part, block by block, and then the tunable reliabilities.
    `modes` add the measure `risk`, and a limit on `quality` applies to the greatest tunable reliability. Each of
    `common_causes` is (name, names of blocks, beta). The system has a layout for `exact` if nothing is tunable and
    no cause is common to several blocks.
    """

    def __init__(
        self,
        blocks: Sequence[Block],
        limits: Sequence[Limit] = (),
        objectives: Sequence[str] = ("reliability", "cost"),
        *,
        structure: Structure | None = None,
        modes: Sequence[FailureMode] = (),
        common_causes: Sequence[tuple[str, Sequence[str], float]] = (),
    ) -> None:
        self.blocks = tuple(blocks)
        self.resources = tuple(dict.fromkeys(name for b in blocks for part in b.parts for name in part.resources))
        variables, own_limits = self._lay_out()
        self._join(structure, modes, common_causes)
        fuzzy = any(limit.membership for limit in limits)
        measures = [*RESERVED[:2], *self.resources, *["risk"] * bool(modes), *["satisfaction"] * fuzzy]
        wanted = [*objectives, *(limit.name for limit in limits if not limit.sum_of)]
        self._rated = bool(self._tuned) and "quality" in wanted and "quality" not in measures
        measures += ["quality"] * self._rated
        for name in wanted:
            if name not in measures:
                raise InputError(f"{name!r} is not a measure of this system. {suggest(name, measures)}")
        for name in set(self.resources) & set(RESERVED):
            raise InputError(f"a resource cannot be called {name}. Rename it.")
        super().__init__(variables, objectives, [*limits, *own_limits])
        self._tabulate()

    def _lay_out(self) -> tuple[list[Variable], list[Limit]]:
        variables: list[Variable] = []
        limits, self._columns, self._tuned = [], [], {}
        for block in self.blocks:
            low, high = block.span
            columns = () if block.fixed else tuple(range(len(variables), len(variables) + len(block.parts)))
            self._columns.append(columns)
            if len(columns) == 1:
                variables.append(Variable(block.name, low, high, integer=True))
            elif columns:
                variables += [Variable(f"{block.name}/{part.name}", 0, high, integer=True) for part in block.parts]
                limits.append(Limit(f"copies in {block.name}", high, low, sum_of=columns))
        for b, block in enumerate(self.blocks):
            if tunable := block.parts[0].tunable:
                self._tuned[b] = len(variables)
                variables.append(Variable(f"{block.name} r", *tunable))
        return variables, limits

    def _join(
        self,
        structure: Structure | None,
        modes: Sequence[FailureMode],
        common_causes: Sequence[tuple[str, Sequence[str], float]],
    ) -> None:
        names = [block.name for block in self.blocks]
        self._events = [*names, *(cause for cause, _, _ in common_causes)]
        members = [member for _, group, _ in common_causes for member in group]
        for name, count in (Counter(self._events) | Counter(members)).items():
            if count > 1:
                raise InputError(f"{name!r} occurs twice among the blocks or common causes. Give each its own name.")
        trees = [series(*names) if structure is None else structure, *(mode.tree for mode in modes)]
        position = {name: b for b, name in enumerate(names)}
        for name in [*parts_of(*trees), *members]:
            if name not in position:
                raise InputError(f"there is no subsystem {name!r}. {suggest(name, names)}")
        for name in sorted(set(names) - set(parts_of(*trees))):
            raise InputError(f"the subsystem {name!r} has no place in the structure. Add it there, or remove it.")
        for cause, group, _ in common_causes:
            trees = [with_common_cause(tree, group, cause) for tree in trees]
        self._causes = [([position[member] for member in group], beta) for _, group, beta in common_causes]
        self.structure = trees[0]
        self._diagram = None if structure is None and not common_causes else Diagram(trees[0], parts=self._events)
        modes = [FailureMode(mode.name, mode.severity, mode.detection, tree) for mode, tree in zip(modes, trees[1:])]
        self._fmea = Fmea(modes, self._events) if modes else None

    def _tabulate(self) -> None:
        """Most blocks are a product of factors and a sum of amounts, one for each count: list those once."""
        rows: list[Matrix] = []
        index: list[tuple[int, int, int]] = []
        self._computed = []
        for b, (block, columns) in enumerate(zip(self.blocks, self._columns)):
            if b in self._tuned or (len(columns) > 1 and not block.multiplies):
                self._computed.append(b)
                continue
            counts = np.arange(block.span[1] + 1.0)[block.span[0] if block.fixed else 0 :]
            for j, column in enumerate(columns or [-1]):
                alone = Block(block.name, [block.parts[j]], block.copies) if len(columns) > 1 else block
                used = [alone.uses(name, counts[:, None])[:, 0] for name in self.resources]
                index.append((b, column, index[-1][2] + len(rows[-1]) if rows else 0))
                rows.append(np.column_stack([alone.unreliability(counts[:, None]), *used]))
        self._index = np.array(index, dtype=np.int64).reshape(-1, 3)
        self._table = np.vstack([np.empty((0, 1 + len(self.resources))), *rows])
        # Sums of prices are rounded to their decimals, so that 0.1 + 0.2 keeps a limit of 0.3.
        self._scales = np.zeros(len(self.resources))
        for k, name in enumerate(self.resources):
            amounts = [part.resources.get(name, 0) for block in self.blocks for part in block.parts]
            if not any(map(callable, amounts)):
                self._scales[k] = decimal_scale(np.array(amounts, dtype=float)) or 0

    def _choice(self, b: int, X: Matrix) -> tuple[Matrix, Vector | None]:
        block, columns = self.blocks[b], self._columns[b]
        counts = X[:, columns] if columns else np.full((len(X), 1), float(block.span[0]))
        return counts, X[:, self._tuned[b]] if b in self._tuned else None

    def _assess(self, X: Matrix) -> tuple[Matrix, Matrix]:
        Q, totals = np.ones((len(X), len(self._events))), np.zeros((len(self.resources), len(X)))
        for b in self._computed:
            choice = self._choice(b, X)
            Q[:, b] = self.blocks[b].unreliability(*choice)
            for k, name in enumerate(self.resources):
                totals[k] += self.blocks[b].uses(name, *choice).sum(axis=1)
        _look_up(X, self._index, self._table, self._scales, Q, totals)
        for c, (members, beta) in enumerate(self._causes):
            Q[:, members], Q[:, len(self.blocks) + c] = beta_factor(Q[:, members], beta)
        return Q, totals

    def model(self, X: Matrix) -> dict[str, Vector]:
        Q, totals = self._assess(X)
        values = dict(zip(self.resources, totals))
        if self._diagram is None:
            values["unreliability"], values["reliability"] = in_series(Q)
        else:
            values["unreliability"] = self._diagram.unreliability(Q)
        if self._rated:
            values["quality"] = X[:, list(self._tuned.values())].max(axis=1)
        if self._fmea:
            values["risk"] = self._fmea.risk(Q)
        return values

    def layout(self) -> Layout | None:
        if self._tuned or self._causes:
            return None
        subsystems = []
        for block, columns in zip(self.blocks, self._columns):
            counts = ways(block, self.resources)
            used = {name: block.uses(name, counts).sum(axis=1) for name in self.resources}
            designs = counts[:, : len(columns)]
            subsystems.append(Subsystem(block.name, columns, designs, block.unreliability(counts), used))
        return Layout(subsystems, self.structure)

    def breakdown(self, x: Vector) -> Breakdown:
        X, bill = self.designs(x), []
        for b, block in enumerate(self.blocks):
            counts, r = self._choice(b, X)
            used = {name: block.uses(name, counts, r)[0] for name in self.resources}
            for j in np.flatnonzero(counts[0]).tolist():
                name = block.parts[j].name + ("" if r is None else f" (r = {r[0]:.6g})")
                bill.append(Item(block.name, name, int(counts[0, j]), {k: float(v[j]) for k, v in used.items()}))
        return Breakdown(self.structure, dict(zip(self._events, self._assess(X)[0][0].tolist())), bill, self._diagram)


@kernel
def _look_up(X: Matrix, index: Indices, table: Matrix, scales: Vector, Q: Matrix, totals: Matrix) -> None:
    for i in range(len(X)):
        for entry in range(len(index)):
            column = index[entry, 1]
            row = index[entry, 2] + (int(X[i, column]) if column >= 0 else 0)
            Q[i, index[entry, 0]] *= table[row, 0]
            for k in range(len(totals)):
                totals[k, i] += table[row, k + 1]
        for k in range(len(totals)):
            if scales[k]:
                totals[k, i] = np.rint(totals[k, i] * scales[k]) / scales[k]
