"""What a check finds."""

import copy
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import cloudpickle

from rrapfw.errors import describe

Status = Literal["passed", "failed", "warning", "skipped"]


@dataclass(frozen=True)
class Finding:
    """One check's outcome. Unless it passed, `message` says why, and what to change."""

    check: str
    status: Status
    message: str = ""


class Verdict(Exception):
    def __init__(self, message: str, status: Status = "failed") -> None:
        super().__init__(message)
        self.status = status


def run_checks(checks: dict[str, Callable[[], None]]) -> list[Finding]:
    findings = []
    for name, check in checks.items():
        try:
            check()
            findings.append(Finding(name, "passed"))
        except Verdict as verdict:
            findings.append(Finding(name, verdict.status, str(verdict)))
        except (Exception, SystemExit) as error:
            findings.append(Finding(name, "failed", f"It raised {describe(error)}. Fix that first."))
    return findings


def insist(findings: Sequence[Finding]) -> None:
    for finding in findings:
        if finding.status == "warning":
            warnings.warn(f"{finding.check}: {finding.message}", stacklevel=3)
    if failed := [f"{finding.check}: {finding.message}" for finding in findings if finding.status == "failed"]:
        raise AssertionError("\n".join(failed))


def maker(thing: Any, from_spec: Callable[[str], Any]) -> Callable[[], Any]:
    """Fresh objects from a spec string, a factory or an object."""
    if isinstance(thing, str):
        from_spec(thing)  # a wrong name is bad input, not a failed check
        return lambda: from_spec(thing)
    return thing if callable(thing) else lambda: copy.deepcopy(thing)


def through_pickle(thing: Any) -> Any:
    try:
        return cloudpickle.loads(cloudpickle.dumps(thing))
    except Exception as error:
        raise Verdict(
            f"It cannot be pickled ({describe(error)}). Keep open files, locks and generators out of its attributes."
        ) from error
