import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymoo.operators.survival.rank_and_crowding.metrics import calc_crowding_distance
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting

from rrapfw.kernels import ranks, survivors


@given(st.integers(0, 999), st.sampled_from([1, 7, 200, 700]), st.integers(1, 5), st.sampled_from([2, 6, 10**6]))
def test_ranks_equal_pymoos_with_infeasible_points_last(seed, n, m, levels):
    rng = np.random.default_rng(seed)
    F, excess = rng.integers(levels, size=(n, m)).astype(float), rng.choice([0, 0, 0, 1.5, 2, np.inf], n)
    expected, feasible = np.zeros(n, dtype=int), excess == 0
    if feasible.any():
        expected[feasible] = NonDominatedSorting().do(F[feasible][:, [0, *range(m)]], return_rank=True)[1]
    expected[~feasible] = expected[feasible].max(initial=-1) + 1 + np.unique(excess[~feasible], return_inverse=True)[1]
    assert ranks(F, excess).tolist() == expected.tolist()
    rows, rank, _ = survivors(F, excess, n // 2 + 1)
    assert len(set(rows)) == n // 2 + 1
    assert expected[rows].tolist() == rank.tolist() == sorted(expected)[: n // 2 + 1]


@pytest.mark.parametrize("m", [2, 3, 4])
def test_the_least_crowded_of_a_front_survive(m):
    F = np.random.default_rng(1).dirichlet(np.ones(m), 300)
    rows, _, distance = survivors(F, np.zeros(300), 100)
    theirs = calc_crowding_distance(F) * m  # pymoo takes the mean over the objectives, and the paper their sum
    assert distance == pytest.approx(theirs[rows])
    assert set(rows) == set(np.argsort(-theirs)[:100])
