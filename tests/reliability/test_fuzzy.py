import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rrapfw import InputError
from rrapfw.reliability import Membership

SHAPES = [
    Membership.linear(10, 20),
    Membership.linear(20, 10),
    Membership.s_shaped(10, 20),
    Membership.s_shaped(20, 10),
    Membership.triangular(1, 2, 7),
    Membership.trapezoidal(1, 2, 4, 7),
]


@given(st.sampled_from(SHAPES), st.floats(0.001, 1))
def test_a_cut_ends_exactly_where_scikit_fuzzy_gives_alpha(membership, alpha):
    for end, outward in zip(membership.cut(alpha), (-1e-3, 1e-3)):
        if math.isfinite(end):
            assert membership(end)[0] == pytest.approx(alpha, abs=1e-12)
            assert membership(end + outward)[0] < alpha


def test_a_linear_limit_is_fully_met_below_and_not_at_all_above():
    assert Membership.linear(10, 20)([25, -1e9, 10, 12.5]).tolist() == [0, 1, 1, 0.75]
    assert Membership.linear(10, 20).cut(0) == (-math.inf, 20)


def test_alpha_above_one_is_refused():
    with pytest.raises(InputError, match="alpha must be a number from 0 to 1"):
        SHAPES[0].cut(1.5)
