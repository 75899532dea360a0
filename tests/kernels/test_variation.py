import numpy as np
import pytest
from pymoo.operators.crossover.sbx import cross_sbx
from pymoo.operators.mutation.pm import mut_pm
from scipy.stats import ks_2samp, kstest

from rrapfw.kernels import new_stream, normal, offspring, uniform

N = 20_000


def breed(X, settings, count=N, integer=False, high=1.0, scores=None):
    X = np.array(X, dtype=float)
    n, d = X.shape
    box = np.full(d, -0.499 * integer), np.full(d, high + 0.499 * integer), np.full(d, integer)
    stream = new_stream(np.random.default_rng(1))
    F, G, distance = (np.array(values, dtype=float) for values in scores or ([[0]] * n, [[0]] * n, [0] * n))
    return offspring(X, F, G, distance, count, *box, np.array(settings, dtype=float), stream)


@pytest.mark.parametrize(
    "scores",
    [
        ([[1, 1], [1, 2]], [[0], [0]], [0, 9]),  # dominance outweighs crowding
        ([[2, 1], [1, 2]], [[0], [-1]], [9, 0]),  # neither dominates
        ([[5, 5], [1, 1]], [[0], [0.1]], [0, 9]),  # feasibility outweighs both
        ([[5, 5], [1, 1]], [[0.1], [0.2]], [0, 9]),
    ],
)
def test_the_better_of_two_wins_every_tournament(scores):
    assert breed([[0.1], [0.9]], [0, 15, 1, 1000], 50, scores=scores) == pytest.approx(np.full((50, 1), 0.1), abs=0.05)


@pytest.mark.parametrize("eta", [2, 15])
def test_crossover_has_the_distribution_of_pymoos(eta):
    parents, column = np.tile([[[0.05]], [[0.6]]], (1, N, 1)), np.ones((N, 1))
    rng = np.random.default_rng(1)
    far = np.full(1, 1e3)  # pymoo narrows the distribution near a bound, and we clip it
    theirs = cross_sbx(parents, -far, far, eta * column, column, column / 2, random_state=rng)[0].ravel()
    ours = breed([[0.05], [0.6]], [1, eta, 0, 20]).ravel()
    assert (ours.min(), ours.max() <= 1) == (0, True)
    assert ks_2samp(ours, theirs[(theirs > 0) & (theirs < 1)]).pvalue > 0.001


@pytest.mark.parametrize("eta", [3, 20])
def test_mutation_has_the_distribution_of_pymoos(eta):
    rng = np.random.default_rng(1)
    theirs = mut_pm(np.full((N, 1), 0.1), np.zeros(1), np.ones(1), np.full(N, eta), np.ones(N), False, random_state=rng)
    assert ks_2samp(breed([[0.1]], [0, 15, 1, eta]).ravel(), theirs.ravel()).pvalue > 0.001


def test_every_variable_mutates_at_the_given_rate():
    assert (breed([[0.5] * 40], [0, 15, 0.2, 20]) != 0.5).mean(axis=0) == pytest.approx([0.2] * 40, abs=0.015)


def test_a_small_space_gives_each_new_design_once_and_then_ends():
    assert sorted(breed([[0, 0]], [0.9, 15, 0.5, 20], 50, integer=True).tolist()) == [[0, 1], [1, 0], [1, 1]]


@pytest.mark.parametrize(("draw", "law"), [(uniform, "uniform"), (normal, "norm")])
def test_the_stream_has_its_distribution(draw, law):
    stream = new_stream(np.random.default_rng(1))
    assert kstest([draw(stream) for _ in range(N)], law).pvalue > 0.001
