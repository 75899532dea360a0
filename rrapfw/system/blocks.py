"""The data sheet: parts, and the blocks that hold copies of them."""

import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from rrapfw.arrays import Matrix, Vector
from rrapfw.errors import InputError, check_range, suggest
from rrapfw.reliability import active, mixed, warm_standby

MOST_COPIES = 1000
REDUNDANCIES = ("active", "cold", "warm", "hot")


@dataclass(frozen=True)
class Part:
    """One type of part.

    Give its `unreliability` over the mission; or `tunable`, the range in which its reliability r is a variable.
    A resource is an amount a copy, or a function of the arrays (copies, r) that gives the total.
    """

    name: str
    unreliability: float | None = None
    resources: Mapping[str, float | Callable[[Vector, Vector], Vector]] = field(default_factory=dict)
    tunable: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        if self.tunable is None:
            check_range(f"the unreliability of {self.name}", self.unreliability, 0, 1)
        else:
            check_range(f"the least reliability of {self.name}", self.tunable[0], 1e-12, 1 - 1e-15)
            check_range(f"the greatest reliability of {self.name}", self.tunable[1], self.tunable[0], 1 - 1e-15)
        for resource, amount in self.resources.items():
            if not callable(amount):
                check_range(f"the {resource} of {self.name}", amount, 0, 1e18)


@dataclass(frozen=True)
class Block:
    """A subsystem: from `copies[0]` to `copies[1]` parts, of any mix of types, of which `need` must work.

    With a single number of `copies` and one type there is nothing to choose, and the block has no count variable.
    `switch` and `dormancy` are as in `rrapfw.reliability.warm_standby`. `beta` is the share of each copy's
    failure rate that fails all copies at once.
    """

    name: str
    parts: Sequence[Part]
    copies: tuple[int, int] | int = (1, 8)
    need: int = 1
    redundancy: str = "active"
    switch: float = 1
    dormancy: float = 0.1
    beta: float = 0

    def __post_init__(self) -> None:
        low, high = self.span
        check_range(f"the least number of copies in {self.name}", low, 0, MOST_COPIES, whole=True)
        check_range(f"the greatest number of copies in {self.name}", high, max(low, 1), MOST_COPIES, whole=True)
        check_range(f"need in {self.name}", self.need, 1, high, whole=True)
        for name in ("switch", "dormancy", "beta"):
            check_range(f"{name} in {self.name}", getattr(self, name), 0, 1)
        if self.redundancy not in REDUNDANCIES:
            raise InputError(
                f"{self.name}: unknown redundancy {self.redundancy!r}. {suggest(self.redundancy, REDUNDANCIES)}"
            )
        if self.redundancy == "active" and self.switch != 1:
            raise InputError(f"{self.name}: active redundancy has no switch. Drop switch, or make it hot standby.")
        if not self.parts:
            raise InputError(f"{self.name} has no parts. Give it one or more.")
        if len(self.parts) > 1 and (self.beta or any(part.tunable for part in self.parts)):
            raise InputError(f"{self.name}: a block with beta or a tunable part must have one type of part.")

    @property
    def span(self) -> tuple[int, int]:
        return self.copies if isinstance(self.copies, tuple) else (self.copies, self.copies)

    @property
    def fixed(self) -> bool:
        return not isinstance(self.copies, tuple) and len(self.parts) == 1

    @property
    def multiplies(self) -> bool:
        """Whether the block's unreliability is the product of its copies'."""
        return self.redundancy == "active" and self.need == 1 and not self.beta

    @functools.cached_property
    def _q(self) -> Vector:
        return np.array([part.unreliability for part in self.parts], dtype=float)

    def unreliability(self, counts: Matrix, r: Vector | None = None) -> Vector:
        """For each row of counts, a column a type; `r` is a tunable part's reliability."""
        q = self._q if r is None else 1 - r[:, None]
        if self.multiplies:
            return (q**counts).prod(axis=1)
        dormancy = {"cold": 0, "warm": self.dormancy}.get(self.redundancy, 1)
        hazard = -np.log1p(-np.minimum(q, 1 - 1e-16))
        if len(self.parts) > 1:
            # A design with too many copies is infeasible anyway, and its chain could be huge: count the first ones.
            within = np.diff(counts.cumsum(axis=1).clip(max=self.span[1]), axis=1, prepend=0)
            distinct, where = np.unique(within, axis=0, return_inverse=True)
            return mixed(hazard, distinct, self.need, dormancy, self.switch)[where.ravel()]
        own, common = (1 - self.beta) * hazard[..., 0], -np.expm1(-self.beta * hazard[..., 0])
        if self.redundancy == "active":
            alone = active(-np.expm1(-own), counts[:, 0], self.need)
        else:
            alone = warm_standby(own, counts[:, 0], dormancy, self.need, self.switch)
        return common + (1 - common) * alone

    def uses(self, resource: str, counts: Matrix, r: Vector | None = None) -> Matrix:
        """The amount of a resource, with a column a type of part."""
        columns = []
        for j, part in enumerate(self.parts):
            amount, n = part.resources.get(resource, 0), counts[:, j]
            if callable(amount):
                quality = np.full(len(n), 1 - self._q[j]) if r is None else r
                columns.append(np.where(n > 0, amount(n, quality), 0))
            else:
                columns.append(amount * n)
        return np.column_stack(columns)
