"""The checks of `rrapfw check-plugin`, for pytest: call `check_algorithm("name")` or `check_problem("name")`."""

from typing import Any

from rrapfw.testing.algorithms import algorithm_findings
from rrapfw.testing.findings import Finding, insist
from rrapfw.testing.problems import problem_findings

__all__ = ["Finding", "algorithm_findings", "check_algorithm", "check_problem", "problem_findings"]


def check_algorithm(algorithm: Any) -> None:
    """Raise `AssertionError` if an algorithm fails a check. Give a spec string, a factory or an object."""
    insist(algorithm_findings(algorithm))


def check_problem(problem: Any) -> None:
    """Raise `AssertionError` if a problem fails a check. Give a spec string, a factory or an object."""
    insist(problem_findings(problem))
