"""A network's arcs as a graph, for the library's own use."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from exactflow._errors import InputError, quote, suggestion
from exactflow._model.arc import Arc
from exactflow._model.assumptions import usable_arcs
from exactflow._model.fields import to_name


class Incidence(NamedTuple):
    entering: tuple[Arc, ...]
    leaving: tuple[Arc, ...]


class Topology:
    def __init__(self, arcs: Sequence[Arc], source: str, sink: str) -> None:
        self._arcs, self._source, self._sink = arcs, source, sink

    @cached_property
    def arcs_by_id(self) -> dict[str, Arc]:
        return {arc.id: arc for arc in self._arcs}

    @cached_property
    def incidence(self) -> dict[str, Incidence]:
        """By node, in the order in which the arcs first name them."""
        nodes = dict.fromkeys(end for arc in self._arcs for end in (arc.tail, arc.head))
        entering: dict[str, list[Arc]] = {node: [] for node in nodes}
        leaving: dict[str, list[Arc]] = {node: [] for node in nodes}
        for arc in self._arcs:
            entering[arc.head].append(arc)
            leaving[arc.tail].append(arc)
        return {node: Incidence(tuple(entering[node]), tuple(leaving[node])) for node in nodes}

    @cached_property
    def usable_arcs(self) -> list[Arc]:
        """Those that a route from the source to the sink can need."""
        return usable_arcs(self._arcs, self._source, self._sink)

    def node(self, node: object, where: str = "node") -> str:
        """Read the name of a node."""
        name = to_name(node, where)
        if name not in self.incidence:
            known = suggestion(name, self.incidence)
            raise InputError(f"{where}: no arc starts or ends at {quote(name)}. {known}")
        return name
