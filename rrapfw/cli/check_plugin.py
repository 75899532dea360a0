"""Look for the usual mistakes in an algorithm or a problem."""

import argparse
import dataclasses

from rrapfw.cli.arguments import add_json
from rrapfw.cli.show import kinds_of
from rrapfw.cli.terminal import working, write_json, write_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help="a spec string, or path/to/idea.py:Idea")
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    from rrapfw import testing

    checks = {"algorithm": testing.algorithm_findings, "problem": testing.problem_findings}
    with working():
        found = {kind: checks[kind](arguments.name) for kind in kinds_of(arguments.name, tuple(checks))}
    passed = all(finding.status != "failed" for findings in found.values() for finding in findings)
    if arguments.json:
        rows = [{"kind": kind} | dataclasses.asdict(f) for kind, findings in found.items() for f in findings]
        write_json({"name": arguments.name, "passed": passed, "checks": rows})
    else:
        for kind, findings in found.items():
            write_table(
                f"The {kind} {arguments.name}", ["", "", ""], [[f.status, f.check, f.message] for f in findings]
            )
    return int(not passed)
