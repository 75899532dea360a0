"""The tests that compare algorithms. Scores are larger for better runs, and -inf for a run that found nothing."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from rrapfw.arrays import Matrix, Vector

LEVEL = 0.05


def holm(p: Sequence[float]) -> Vector:
    """Holm's step-down correction."""
    order = np.argsort(p)
    adjusted = np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(np.asarray(p)[order] * np.arange(len(p), 0, -1)).clip(max=1)
    return adjusted


def compare(scores: Mapping[str, Vector]) -> list[dict[str, Any]]:
    """For each pair, the two-sided Mann-Whitney p, corrected by Holm over all pairs, and Vargha and Delaney's A12.

    The p-values are None where there are so few runs that no outcome could be significant.
    """
    from scipy.stats import mannwhitneyu, rankdata

    rows = []
    pairs = list(itertools.combinations(scores, 2))
    for a, b in pairs:
        n, m = len(scores[a]), len(scores[b])
        ranks = rankdata(np.concatenate([scores[a], scores[b]]))
        test = mannwhitneyu(ranks[:n], ranks[n:])
        p = 1.0 if math.isnan(test.pvalue) else float(test.pvalue)  # all runs tie
        enough = math.comb(n + m, n) > 2 / LEVEL and min(n, m) > 1
        rows.append({"a": a, "b": b, "a12": float(test.statistic / (n * m)), "p": p if enough else None})
    adjusted = holm([1 if row["p"] is None else row["p"] for row in rows])  # type: ignore[misc]
    return [row | {"p_holm": None if row["p"] is None else float(p)} for row, p in zip(rows, adjusted)]


def friedman(medians: Matrix) -> tuple[Vector, float | None, float | None]:
    """From a row a problem and a column an algorithm: mean ranks, Friedman's p and Nemenyi's critical difference."""
    from scipy.stats import friedmanchisquare, rankdata, studentized_range

    n, k = medians.shape
    ranks = rankdata(-medians, axis=1)
    if n < 2 or k < 2:
        return ranks.mean(axis=0), None, None
    difference = studentized_range.ppf(1 - LEVEL, k, np.inf) / math.sqrt(2) * math.sqrt(k * (k + 1) / (6 * n))
    p = None if k < 3 else float(friedmanchisquare(*ranks.T).pvalue) if np.ptp(ranks) else 1.0
    return ranks.mean(axis=0), p, float(difference)


def mpi(unreliability: float, best_unreliability: float) -> float:
    """Maximum possible improvement, (R_best - R) / (1 - R): the share of failures that the best design avoids."""
    return (unreliability - best_unreliability) / unreliability if unreliability else 0.0
