"""A figure from a paper, beside the one that we compute."""

from dataclasses import dataclass
from typing import Literal

Verdict = Literal["matches", "differs", "calibrated", "not comparable"]


@dataclass(frozen=True)
class Claim:
    """One row of `rrapfw reproduce`.

    The verdict follows from the numbers: `ours` within `tolerance` of `published` matches, or is `calibrated` if
    the model was fitted to it. Without a tolerance or a published figure the two are not comparable. `why`
    explains any other verdict than a match.
    """

    figure: str
    published: float | None
    ours: float
    tolerance: float | None
    why: str = ""
    calibrated: bool = False

    @property
    def verdict(self) -> Verdict:
        if self.tolerance is None or self.published is None:
            return "not comparable"
        if not abs(self.ours - self.published) <= self.tolerance:
            return "differs"
        return "calibrated" if self.calibrated else "matches"
