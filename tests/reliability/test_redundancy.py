import itertools
import math
from decimal import Decimal, localcontext
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rrapfw import InputError
from rrapfw.reliability import active, cold_standby, hot_standby, in_series, mixed, warm_standby

hazards = st.floats(-9, 1).map(lambda exponent: 10**exponent)


def stages(rates):
    """The probability that stages with these distinct rates all pass in unit time, in 400-digit arithmetic."""
    with localcontext(prec=400):
        rates = [Decimal(rate.numerator) / rate.denominator for rate in map(Fraction, rates)]
        return float(1 - sum((-a).exp() * math.prod(b / (b - a) for b in rates if b != a) for a in rates))


@given(hazards.filter(lambda q: q < 1), st.integers(1, 5), st.integers(0, 8))
def test_k_out_of_n_is_the_binomial_tail(q, need, spares):
    n, exact = need + spares, Fraction(q)
    tail = sum(math.comb(n, k) * exact**k * (1 - exact) ** (n - k) for k in range(spares + 1, n + 1))
    assert active(q, n, need) == pytest.approx(float(tail), rel=1e-12, abs=0)


@given(hazards, st.integers(1, 10), st.sampled_from([1, 0.99, 0.5]))
def test_cold_standby_is_the_papers_formula_to_the_last_nine(x, n, switch):
    with localcontext(prec=200):
        d = Decimal(x)
        exact = 1 - (-d).exp() * (1 + Decimal(switch) * sum(d**j / math.factorial(j) for j in range(1, n)))
    assert cold_standby(x, n, switch=switch) == pytest.approx(float(exact), rel=1e-12, abs=0)


@given(hazards, st.integers(1, 3), st.integers(0, 6), st.sampled_from([1e-9, 0.01, 0.3, 1]))
def test_warm_standby_is_a_sum_of_exponential_stages(x, need, spares, dormancy):
    exact = stages([Fraction(x) * (need + j * Fraction(dormancy)) for j in range(spares + 1)])
    assert warm_standby(x, need + spares, dormancy, need) == pytest.approx(exact, rel=1e-12, abs=0)


def test_cold_standby_with_a_dead_switch_equals_one_unit():
    assert cold_standby(0.3, 5, switch=0) == pytest.approx(-math.expm1(-0.3))


def test_hot_standby_with_a_perfect_switch_is_active_redundancy():
    assert hot_standby(0.2, [2, 3, 7], need=2) == pytest.approx(active(-math.expm1(-0.2), [2, 3, 7], 2), rel=1e-12)


def test_too_few_copies_fail_for_certain():
    assert active(0.1, 2, 3) == cold_standby(0.1, 0) == mixed([0.1, 0.2], [[1, 0]], need=2, dormancy=0) == 1


@given(hazards, st.integers(0, 4), st.integers(2, 4), st.integers(1, 2), st.sampled_from([0, 0.2, 1]))
def test_a_mix_of_equal_types_is_one_type(x, first, second, need, dormancy):
    alone = warm_standby(x, first + second, dormancy, need, 0.9)
    assert mixed([x, x], [[first, second]], need, dormancy, 0.9)[0] == pytest.approx(float(alone), rel=1e-11, abs=0)


def test_mixed_cold_standby_is_a_sum_of_lives():
    rates = [1e-4, 3e-4, 0.7]
    assert mixed(rates, [[1, 1, 1]], dormancy=0) == pytest.approx(stages(rates), rel=1e-12, abs=0)


def test_mixed_warm_standby_puts_the_first_type_in_service_first():
    a, b, d = 0.5, 0.9, 0.3
    survives = math.exp(-a) + a * math.exp(-b) * -math.expm1(-(a + d * b - b)) / (a + d * b - b)
    assert mixed([a, b], [[1, 1]], dormancy=d) == pytest.approx(1 - survives)


def test_mixed_k_out_of_n_equals_enumeration():
    q = [0.1, 0.1, 0.3, 0.05]
    states = [s for s in itertools.product([0, 1], repeat=4) if sum(s) < 3]
    expected = sum(math.prod(1 - p if up else p for p, up in zip(q, state)) for state in states)
    assert mixed(-np.log1p(-np.array([0.1, 0.3, 0.05])), [[2, 1, 1]], need=3) == pytest.approx(expected)


def test_a_series_keeps_small_values_at_both_ends():
    unreliability, reliability = in_series(np.array([[1e-20] * 100, [0.9] * 100]))
    assert (unreliability[0], reliability[1]) == pytest.approx((1e-18, 1e-100), rel=1e-12, abs=0)


def test_a_probability_above_one_is_refused():
    with pytest.raises(InputError, match=r"unreliability must be a number from 0 to 1, not 1\.5"):
        active([0.1, 1.5], 2)
