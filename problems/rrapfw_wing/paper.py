"""The wing paper's comparison, and its sweep over alpha and L."""

from collections.abc import Iterator

from rrapfw import Claim, get_problem, solve

ASSUMED = (
    "Part of our model is assumed, and the paper's designs do not give its values in it. "
    "A better figure here is no victory."
)
SWEEP = "The paper's sweep with cuckoo. We hold no published figure for this row."
EVALS = 140_000  # about the paper's 500 iterations of 80 cuckoos with 3.5 eggs each


def claims() -> Iterator[Claim]:
    def best(algorithm: str, alpha: float, weight: float) -> dict[str, float]:
        result = solve(get_problem("wing", alpha=alpha, scalarize="z", weights=[weight]), algorithm, evals=EVALS)
        return {name: float(column[0]) for name, column in result.values.items()}

    for theirs, ours, reliability, risk in (("cuckoo", "cuckoo", 0.9772, 38.345), ("BARON", "memetic", 0.9902, 29.341)):
        values, label = best(ours, 0.5, 0.6), f"alpha 0.5, L 0.6, their {theirs} and our {ours}"
        yield Claim(f"{label}: reliability", reliability, values["reliability"], None, ASSUMED)
        yield Claim(f"{label}: risk", risk, values["risk"], None, ASSUMED)
    yield Claim("the existing wing, and our design: risk", 31.887, values["risk"], None, ASSUMED)
    for alpha in (0, 0.25, 0.5, 0.75, 1):
        for weight in (0.2, 0.6, 0.9):
            values = best("cuckoo", alpha, weight)
            for name, label in (("reliability", "reliability"), ("risk", "risk"), ("score", "Z")):
                yield Claim(f"alpha {alpha:g}, L {weight:g}: {label}", None, values[name], None, SWEEP)
