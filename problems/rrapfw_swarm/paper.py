"""The swarm paper's stationary distributions and generating functions."""

from collections.abc import Iterator

from rrapfw import Claim
from rrapfw.reliability import UGF
from rrapfw_swarm.problem import OUTPUTS, STATES, chains

STATIONARY = (
    (0.208758, 0.134201, 0.057041, 0.182663, 0.117426, 0.049911, 0.130474, 0.083876, 0.035651),
    (0.303046, 0.0575, 0.03941, 0.25986, 0.050347, 0.03979, 0.1894, 0.03445, 0.02615),
    (0.232280, 0.114066, 0.053653, 0.203245, 0.099808, 0.046947, 0.145175, 0.071291, 0.033533),
)
ALL_HEALTHY, ALL_FAILED = (0.612, 0.51, 0.441), (0.0001, 0.0004, 0.00003)
ROWS = "The paper computed type 2 from a matrix whose rows do not sum to 1."
PRODUCT = "The printed figure is not the product of the three types' probabilities."


def claims() -> Iterator[Claim]:
    units = chains()
    for kind, (unit, published) in enumerate(zip(units, STATIONARY), 1):
        for k, (theirs, ours) in enumerate(zip(published, unit.stationary().ravel().tolist())):
            figure = f"type {kind}, mission {k // 3 + 1}, {STATES[k % 3]}: stationary probability"
            yield Claim(figure, theirs, ours, 1e-6, ROWS * (kind == 2))
    for m in range(3):
        first, second, third = (UGF(output, unit.tables[m, 0]) for output, unit in zip(OUTPUTS, units))
        total = first + second + third
        yield Claim(f"UGF, mission {m + 1}: all healthy", ALL_HEALTHY[m], total.probability[-1], 1e-9)
        yield Claim(f"UGF, mission {m + 1}: all failed", ALL_FAILED[m], total.probability[0], 1e-9, PRODUCT * (m > 0))
