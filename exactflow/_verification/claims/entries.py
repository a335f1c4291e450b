"""The entry arcs, which a solution leaves implicit, written out.

Each origin gets a departure node and an arc from there, as the paper's source gets s* and s*s.
The label of a departure node is the time at which the particle sets out. The rest of the check
then treats both like any other node and arc.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count

from exactflow._exact.numbers import ONE, ZERO, Number, short_text
from exactflow._model.arc import Arc
from exactflow._model.claims import Claims, PhaseChange
from exactflow._model.network import Network, topology_of
from exactflow._verification.definitions.demand import EntryArc
from exactflow._verification.verdict import Rejected, Violation


class ClaimedEntries:
    """`arcs` has each origin's entry arc. Its id is also the name of its tail, and is not taken."""

    def __init__(self, network: Network, origins: Mapping[str, EntryArc]) -> None:
        self._network = network
        self.arcs: dict[str, Arc] = {}
        names = _free_names(network)
        for origin, entry in origins.items():
            name = next(names)
            # An arc needs a capacity above 0. Without supply, this one is never used.
            capacity = entry.capacity or ONE
            self.arcs[origin] = Arc(
                name, origin, id=name, transit_time=ZERO, outflow_capacity=capacity
            )
        self.origin_of = {arc.id: origin for origin, arc in self.arcs.items()}

    def written_out(self, claims: Claims) -> Claims:
        """The claims with the slopes of the departure nodes and the flows of the entry arcs."""
        phases: list[PhaseChange] = []
        for phase, flow in zip(claims.phases, self._entry_flows(claims.phases), strict=True):
            self._check_names(phase)
            slopes = self._departure_slopes(phase, is_first=not phases)
            if flow or slopes:
                flow, slopes = {**phase.flow, **flow}, {**phase.label_slope, **slopes}
                rest = phase.follows, phase.spillback_factor, phase.ended_by
                phases.append(PhaseChange(phase.start, flow, slopes, *rest))
            else:
                phases.append(phase)
        labels = {**claims.initial_labels, **dict.fromkeys(self.origin_of, ZERO)}
        return Claims(labels, tuple(phases), claims.repeats, claims.horizon)

    def in_users_names(self, violation: Violation) -> Violation:
        origin = self.origin_of.get(violation.arc or "") or self.origin_of.get(violation.node or "")
        if origin is None:
            return violation
        message = f"At the entry to the network: {violation.message}"
        return replace(violation, arc=None, node=origin, message=message)

    def _entry_flows(self, phases: Sequence[PhaseChange]) -> Iterator[dict[str, Number]]:
        """An entry arc carries what flow conservation at its origin calls for."""
        signs: dict[str, list[tuple[str, int]]] = defaultdict(list)
        for arc in self._network.arcs:
            if arc.tail in self.arcs:
                signs[arc.id].append((self.arcs[arc.tail].id, 1))
            if arc.head in self.arcs:
                signs[arc.id].append((self.arcs[arc.head].id, -1))
        flow = dict.fromkeys([*signs, *self.origin_of], ZERO)
        for phase in phases:
            if signs.keys().isdisjoint(phase.flow):
                yield {}
                continue
            rises: dict[str, Number] = defaultdict(lambda: ZERO)
            for name in phase.flow:
                if name in signs:
                    for entry_id, sign in signs[name]:
                        rises[entry_id] += sign * (phase.flow[name] - flow[name])
                    flow[name] = phase.flow[name]
            changed = {name: flow[name] + rise for name, rise in rises.items() if rise}
            flow.update(changed)
            yield changed

    def _departure_slopes(self, phase: PhaseChange, is_first: bool) -> dict[str, Number]:
        """With one origin, the particle is the time of departure."""
        if len(self.arcs) == 1 and not phase.departure_slope:
            return dict.fromkeys(self.origin_of, ONE) if is_first else {}
        for node, slope in phase.departure_slope.items():
            if node not in self.arcs or len(self.arcs) == 1:
                message = (
                    f"The node has the departure slope {short_text(slope)}, but is not one of "
                    "several origins."
                )
                raise Rejected("well-formed claims", phase.start, message, node=node)
        for node in self.arcs if is_first else ():
            if node not in phase.departure_slope:
                message = "The first phase gives the origin no departure slope."
                raise Rejected("well-formed claims", phase.start, message, node=node)
        return {self.arcs[node].tail: slope for node, slope in phase.departure_slope.items()}

    def _check_names(self, phase: PhaseChange) -> None:
        followed = set(phase.follows.values())
        for names in phase.flow, phase.label_slope, phase.follows, followed, phase.spillback_factor:
            for name in self.origin_of:
                if name in names:
                    message = f"The network has no node or arc {name!r}."
                    raise Rejected("well-formed claims", phase.start, message)


def _free_names(network: Network) -> Iterator[str]:
    nodes, arcs = topology_of(network).nodes, topology_of(network).arcs_by_id
    return (name for number in count() if (name := f"*{number}") not in nodes and name not in arcs)
