import itertools
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rrapfw import InputError
from rrapfw import reliability as rel

NAMES = "abcdef"
probabilities = st.fixed_dictionaries({name: st.sampled_from([0, 1e-9, 0.01, 0.3, 0.9, 1]) for name in NAMES})


def gates(inputs):
    voting = st.lists(inputs, min_size=1, max_size=4).flatmap(
        lambda items: st.integers(1, len(items)).map(lambda count: rel.at_least(count, *items))
    )
    odd = st.tuples(inputs, inputs).map(lambda items: rel.Gate(items, kind="xor"))
    return voting | voting | odd | inputs.map(lambda item: rel.Gate((item,), kind="not"))


structures = st.recursive(st.sampled_from(NAMES), gates, max_leaves=15)


def fails(node, failed):
    if isinstance(node, str):
        return failed[node]
    count = sum(fails(item, failed) for item in node.inputs)
    return {"atleast": count >= node.count, "not": count == 0, "xor": count % 2 == 1}[node.kind]


def enumerated(structure, q):
    states = (dict(zip(q, state)) for state in itertools.product([False, True], repeat=len(q)))
    return sum(math.prod(q[n] if s[n] else 1 - q[n] for n in q) for s in states if fails(structure, s))


@given(structures, probabilities)
def test_a_diagram_equals_enumeration_of_part_states(structure, q):
    assert rel.Diagram(structure).unreliability(q)[0] == pytest.approx(enumerated(structure, q), rel=1e-12, abs=0)


@given(structures, probabilities)
def test_birnbaum_importance_is_the_effect_of_failing_the_part(structure, q):
    diagram = rel.Diagram(structure)
    expected = [enumerated(structure, q | {n: 1}) - enumerated(structure, q | {n: 0}) for n in diagram.parts]
    assert diagram.birnbaum(q)[0] == pytest.approx(expected, abs=1e-14)


@given(structures, probabilities)
def test_simulation_agrees_within_its_interval(structure, q):
    exact = min(enumerated(structure, q), 1)
    estimate = rel.simulate_structure(structure, q, samples=20_000, confidence=0.999999)
    assert estimate.low - 1e-12 <= exact <= estimate.high + 1e-12
    assert estimate.high - estimate.low < 0.04


def test_the_interval_covers_the_truth_as_often_as_it_says():
    covered = sum(
        0.1 in rel.simulate_structure("a", {"a": 0.1}, samples=500, seed=s, confidence=0.8) for s in range(500)
    )
    assert 370 <= covered <= 430


def test_the_bridge_as_a_network_has_its_closed_form():
    links = [("s", "u", "1"), ("u", "t", "2"), ("s", "v", "3"), ("v", "t", "4"), ("u", "v", "5")]
    q = 1e-6
    diagram = rel.Diagram(rel.network(links, "s", "t"))
    assert diagram.unreliability([q] * 5)[0] == pytest.approx(
        2 * q**2 + 2 * q**3 - 5 * q**4 + 2 * q**5, rel=1e-13, abs=0
    )


def test_the_quadcopter_papers_nested_blocks():
    structure = rel.series(rel.parallel(rel.series(rel.parallel("a", "b"), "d"), rel.series("c", "e")), "f")
    expected = (1 - (1 - 0.99 * 0.9) * (1 - 0.81)) * 0.9
    assert 1 - rel.Diagram(structure).unreliability([0.1] * 6)[0] == pytest.approx(expected)


def test_k_out_of_n_counts_working_blocks():
    assert rel.Diagram(rel.k_out_of_n(3, *"abcd")).unreliability([0.2] * 4)[0] == pytest.approx(rel.active(0.2, 4, 3))


def test_a_common_cause_sets_a_floor_under_redundancy():
    own, common = rel.beta_factor([0.1, 0.1], 0.2)
    structure = rel.with_common_cause(rel.parallel("a", "b"), ["a", "b"], "both")
    unreliability = rel.Diagram(structure).unreliability({"a": own[0], "b": own[1], "both": common})[0]
    assert unreliability == pytest.approx(0.02 + 0.98 * 0.08**2)


def test_a_chain_of_five_thousand_gates_needs_no_recursion():
    chain = {f"g{k}": rel.any_of(f"g{k + 1}", f"p{k}") for k in range(5000)}
    assert rel.Diagram(rel.fault_tree(chain, "g0")).unreliability([1e-4] * 5001)[0] == pytest.approx(1 - 0.9999**5001)


def test_a_cycle_is_named():
    with pytest.raises(InputError, match=r"cycle: (top -> pump -> top|pump -> top -> pump)"):
        rel.fault_tree({"top": rel.any_of("pump", "a"), "pump": rel.all_of("top", "b")}, "top")


def test_a_probability_out_of_range_names_its_part():
    with pytest.raises(InputError, match="of valve must be a number from 0 to 1"):
        rel.Diagram(rel.series("pump", "valve")).unreliability({"pump": 0.1, "valve": [0.5, 1.2]})


def test_risk_is_the_sum_of_the_modes_priority_numbers():
    fmea = rel.Fmea([rel.FailureMode("leak", 8, 3, rel.any_of("a", "b")), rel.FailureMode("fire", 10, 5, "a")])
    q = {"a": 0.1, "b": 0.2}
    assert fmea.rpn(q)[0] == pytest.approx([8 * 3 * 2.8, 50])
    assert fmea.risk(q)[0] == pytest.approx(117.2)
