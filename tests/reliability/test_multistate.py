import numpy as np
import pytest

from rrapfw import InputError
from rrapfw.reliability import UGF, MissionChain, simulate_missions, stationary, transient
from rrapfw_swarm.problem import OUTPUTS, chains

STATIONARY = [
    [0.208758, 0.134201, 0.057041, 0.182663, 0.117426, 0.049911, 0.130474, 0.083876, 0.035651],
    [0.301018, 0.059129, 0.039853, 0.263391, 0.051738, 0.034871, 0.188136, 0.036955, 0.024908],
    [0.232280, 0.114066, 0.053653, 0.203245, 0.099808, 0.046947, 0.145175, 0.071291, 0.033533],
]


@pytest.mark.parametrize("kind", range(3))
def test_each_uav_has_its_stationary_distribution_by_three_routes(kind):
    chain = chains()[kind]
    for distribution in (chain.stationary(), stationary(chain.matrix()), chain.transient([1, 0, 0], 200)):
        assert distribution.ravel() == pytest.approx(STATIONARY[kind], abs=1e-6)


def test_uavs_on_shared_missions_are_not_independent():
    joint = MissionChain.joint(chains()).stationary().sum(axis=0)
    alone = np.prod([chain.stationary().sum(axis=0) for chain in chains()], axis=0)
    assert joint[[0, -1]] == pytest.approx([0.2285767643, 0.0019914772], abs=1e-10)
    assert alone[[0, -1]] == pytest.approx([0.2280698511, 0.0019057515], abs=1e-10)


@pytest.mark.parametrize(("mission", "healthy", "failed"), [(0, 0.612, 1e-4), (1, 0.51, 4.5e-4), (2, 0.441, 3e-4)])
def test_the_ugf_of_three_healthy_uavs(mission, healthy, failed):
    a, b, c = (UGF(np.array([2, 1, 0]) * 3**k, chain.tables[mission, 0]) for k, chain in enumerate(chains()))
    total = a + b + c
    assert len(total.probability) == 27
    assert total.probability[[-1, 0]] == pytest.approx([healthy, failed])


def test_the_three_measures_of_a_ugf():
    total = UGF([0, 5], [0.1, 0.9]) + UGF([0, 5], [0.2, 0.8])
    assert (total.reliability(5), total.expected(), total.expected(5)) == pytest.approx((0.98, 8.5, 8.5 / 0.98))
    assert total.compose(UGF([7], [1]), np.minimum).expected() == pytest.approx(0.26 * 5 + 0.72 * 7)


def test_simulation_agrees_with_the_joint_chain_under_changing_missions():
    schedule, demands = [[1, 0, 0], [0.2, 0.2, 0.6], [0, 0.5, 0.5], [0.1, 0.3, 0.6]], [10, 12, 15]
    joint = MissionChain.joint(chains())
    before = joint.transient(np.eye(27)[0], 3, schedule)
    output = np.add.outer(np.add.outer(OUTPUTS[0], OUTPUTS[1]), OUTPUTS[2]).ravel()
    exact = sum((before[m] @ joint.tables[m])[output < demands[m]].sum() for m in range(3))
    estimate = simulate_missions(
        chains(), OUTPUTS, demands, steps=4, missions=schedule, samples=10**6, confidence=0.999
    )
    assert exact in estimate
    assert estimate.high - estimate.low < 0.004


def test_transient_and_periodic_chains():
    assert transient([[0.5, 0.5], [0, 1]], [1, 0], 3) == pytest.approx([0.125, 0.875])
    assert stationary([[0, 0.5, 0.5], [0, 0, 1], [0, 1, 0]]) == pytest.approx([0, 0.5, 0.5])


def test_a_row_that_does_not_sum_to_one_is_named():
    with pytest.raises(InputError, match=r"mission 2, row down: the probabilities sum to 0\.9"):
        MissionChain([np.eye(2), [[1, 0], [0.5, 0.4]]], [0.5, 0.5], ["up", "down"])


def test_two_closed_classes_are_named():
    with pytest.raises(InputError, match="row 1 and row 3 never lead to each other"):
        stationary([[1, 0, 0], [0.5, 0, 0.5], [0, 0, 1]])
