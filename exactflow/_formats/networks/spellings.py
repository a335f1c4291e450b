"""Numbered nodes that a program has respelt, so that one became two, or two became one."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from exactflow._exact.numbers import parse_number
from exactflow._formats.text.headers import listed
from exactflow._model.arc import Arc

# A whole number as a program may respell it: 02, 2.00, 1e+05 or 1.23457E+11.
_RESPELT = re.compile(r"0[0-9]{1,20}|[0-9]{1,20}\.0+|[0-9](?:\.[0-9]{1,20})?[eE]\+[0-9]{2}")


class Respellings(NamedTuple):
    twins: list[tuple[str, str]]
    rounded: list[str]

    def notes(self) -> list[str]:
        notes = [
            f"{listed(pair)} were taken as two nodes, as were any others like them. If they are "
            "one, spell it one way."
            for pair in self.twins[:1]
        ]
        if self.rounded:
            notes.append(
                f"A spreadsheet seems to have rounded the names {listed(self.rounded, 3)}, which "
                "can make several nodes one. Save those columns as text."
            )
        return notes


def respellings(arcs: Iterable[Arc]) -> Respellings:
    nodes = dict.fromkeys([end for arc in arcs for end in (arc.tail, arc.head)])
    found = Respellings([], [])
    first: dict[str, str] = {}
    for node in filter(_RESPELT.fullmatch, nodes):
        whole = str(parse_number(node, "A node"))
        if (twin := whole if whole in nodes else first.setdefault(whole, node)) != node:
            found.twins.append((twin, node))
        elif "E" in node:
            found.rounded.append(node)
    return found
