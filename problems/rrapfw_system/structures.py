"""The structure of a system file: nested blocks, networks of links, and named groups."""

from typing import Any

from rrapfw import InputError
from rrapfw.reliability import Structure, at_least, fault_tree, k_out_of_n, network, parallel, series
from rrapfw.tables import Section

MOST_DEPTH = 100
# A block diagram says what must work, and a fault tree what must fail; `any` is `series` seen from the other side.
JOINS = {"series": series, "parallel": parallel, "any": series, "all": parallel}


def read_structure(value: Any, where: str, groups: dict[str, Structure]) -> Structure:
    """With the named `groups` put in."""
    node = read_node(value, where)
    try:
        return fault_tree({**groups, "": node}, "")
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def read_node(value: Any, where: str, depth: int = 0) -> Structure:
    if isinstance(value, str):
        return value
    section = Section(value, where)
    if depth > MOST_DEPTH:
        raise section.error(f"it is nested more than {MOST_DEPTH} deep. Name the inner parts under [groups].")
    kinds = [kind for kind in (*JOINS, "of", "links") if kind in section.values]
    if len(kinds) != 1:
        raise section.error(
            f"write exactly one of {', '.join(JOINS)}, of and links, not {', '.join(section.values) or 'none'}."
        )
    kind, items = kinds[0], section.get(kinds[0], list)
    if kind == "links":
        if not all(
            isinstance(link, list) and len(link) == 3 and all(isinstance(n, str) for n in link) for link in items
        ):
            raise section.error('each link must be ["node", "node", "subsystem"].')
        ends = section.get("source", str), section.get("sink", str)
    else:
        items = [read_node(item, where, depth + 1) for item in items]
        vote = "at_least" if "at_least" in section.values else "need"
        count = section.get(vote, int) if kind == "of" else 0
    section.finish()
    try:
        if kind == "links":
            return network(items, *ends)
        return JOINS[kind](*items) if kind in JOINS else (k_out_of_n if vote == "need" else at_least)(count, *items)
    except InputError as error:
        raise section.error(error) from None
