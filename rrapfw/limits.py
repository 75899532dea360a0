"""What a design may be: its variables, and the limits that it must keep."""

import math
from dataclasses import dataclass
from typing import Self

from rrapfw.errors import InputError, check_range
from rrapfw.reliability.fuzzy import Membership


@dataclass(frozen=True)
class Variable:
    """One entry of the design vector, from `low` to `high` inclusive."""

    name: str
    low: float
    high: float
    integer: bool = False

    def __post_init__(self) -> None:
        check_range(f"the lower bound of {self.name}", self.low)
        check_range(f"the upper bound of {self.name}", self.high, self.low)
        if self.integer and (self.low % 1 or self.high % 1):
            raise InputError(f"{self.name} is an integer, so its bounds must be whole numbers.")


@dataclass(frozen=True)
class Limit:
    """A limit on the measure `name`; or, if `sum_of` lists variables by position, on their sum."""

    name: str
    at_most: float = math.inf
    at_least: float = -math.inf
    sum_of: tuple[int, ...] = ()
    membership: Membership | None = None

    def __post_init__(self) -> None:
        if not self.at_least <= self.at_most or self.at_least == math.inf or self.at_most == -math.inf:
            raise InputError(f"no {self.name} is at least {self.at_least} and at most {self.at_most}. Widen the limit.")

    @classmethod
    def fuzzy(cls, name: str, membership: Membership, alpha: float) -> Self:
        """The alpha-cut of a fuzzy limit. Designs then report their `satisfaction`, the least membership."""
        at_least, at_most = membership.cut(alpha)
        return cls(name, at_most, at_least, membership=membership)

    def __str__(self) -> str:
        low = f"{self.at_least:.10g} <= " if self.at_least > -math.inf else ""
        high = f" <= {self.at_most:.10g}" if self.at_most < math.inf else ""
        return f"{low}{self.name}{high}" if high else f"{self.name} >= {self.at_least:.10g}"
