import math

import pytest

from rrapfw import reliability as rel


def test_the_published_solder_joints():
    rate = rel.solder_rate(766, 0.5, rel.cycling_factor([(1, 24)]))
    assert rate == pytest.approx(3.93e-7, abs=5e-10)
    assert 1 - rel.exponential(rate, 2 * 8760) == pytest.approx(0.9931, abs=5e-5)


def test_the_cycling_factor_changes_its_law_past_one_cycle_an_hour():
    assert rel.cycling_factor([(8760, 1), (10_000, 1)]) == pytest.approx(1 + 3e-3 * (8760**0.76 + 1.7 * 10_000**0.6))


@pytest.mark.parametrize(("layers", "stack", "width", "narrow"), [(2, 1, 0.23, 3), (4, 1.4, 0.1, 5), (1, 1, 0.6, 1)])
def test_the_bare_board(layers, stack, width, narrow):
    features = 19 * math.sqrt(1 + 19 / 90) + 53 * (1 + 0.1 * math.sqrt(90)) / 3 * narrow
    rate = rel.board_rate(temperature=13, layers=layers, holes=19, tracks=53, area=90, track_width=width)
    assert rate == pytest.approx(5e-12 * 0.7108 * stack * features, rel=1e-4, abs=0)


def test_fit_mtbf_and_a_weibull_of_shape_one_are_the_same_life():
    same = [
        rel.exponential(rel.rate_from_fit(1), 1),
        rel.exponential(rel.rate_from_mtbf(1e9), 1),
        rel.weibull(1e9, 1, 1),
    ]
    assert same == pytest.approx([1e-9 - 5e-19] * 3, rel=1e-14, abs=0)
    assert rel.weibull(100, 2, 50) == pytest.approx(1 - math.exp(-0.25))
