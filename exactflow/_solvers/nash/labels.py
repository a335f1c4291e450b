"""The solver's labels, kept so that a phase costs nothing where nothing changes.

A *core* node reaches a sink along active arcs. Its label is a line in the particle, with the
slope that the thin flow gives it. Every other node *follows* a core node, its leader, at a fixed
offset. An arc between two nodes with one leader keeps its slack, so it needs no look. The other
arcs are watched, and those from one leader's nodes to another's are watched together.
"""

from collections import defaultdict
from collections.abc import Iterable
from heapq import heappop, heappush
from typing import Final, NamedTuple, TypeAlias

from exactflow._exact.numbers import ONE, ZERO, Number
from exactflow._exact.unreduced import reduced
from exactflow._solvers.nash.numbered import NumberedNetwork

UNREACHED: Final = -1

# The leader of an arc's tail, and that of its head.
LeaderPair: TypeAlias = tuple[int, int]


class WatchedArcs:
    """The arcs that can turn active, by their pair of leaders.

    An arc uv acts like an arc between its leaders with the transit time offset_u + τ − offset_v.
    Of each pair, the arcs with the `least_time` turn active first.
    """

    def __init__(self) -> None:
        self.least_time: dict[LeaderPair, Number] = {}
        self._pair_of: dict[int, LeaderPair] = {}
        self._times: dict[LeaderPair, dict[int, Number]] = {}
        self._changed_pairs: set[LeaderPair] = set()
        self._changed_leaders: set[int] = set()
        self._pairs_of_leader: dict[int, set[LeaderPair]] = defaultdict(set)

    def add(self, arc: int, pair: LeaderPair, time: Number) -> None:
        self._pair_of[arc] = pair
        if pair not in self._times:
            self._times[pair] = {}
            for leader in pair:
                self._pairs_of_leader[leader].add(pair)
        self._times[pair][arc] = time
        self._changed_pairs.add(pair)

    def discard(self, arc: int) -> None:
        if arc in self._pair_of:
            pair = self._pair_of.pop(arc)
            del self._times[pair][arc]
            self._changed_pairs.add(pair)

    def note_new_line(self, leader: int) -> None:
        self._changed_leaders.add(leader)

    def has_changes(self) -> bool:
        return bool(self._changed_pairs or self._changed_leaders)

    def take_changes(self) -> set[LeaderPair]:
        """Bring `least_time` up to date, and give the pairs whose arcs or lines have changed."""
        pairs, leaders = self._changed_pairs, self._changed_leaders
        self._changed_pairs, self._changed_leaders = set(), set()
        for pair in pairs:
            if self._times[pair]:
                self.least_time[pair] = min(self._times[pair].values())
            else:
                del self._times[pair]
                self.least_time.pop(pair, None)
                for leader in pair:
                    self._pairs_of_leader[leader].remove(pair)
        for leader in leaders:
            pairs |= self._pairs_of_leader[leader]
        return pairs

    def quickest(self, pair: LeaderPair) -> list[int]:
        return [arc for arc, time in self._times[pair].items() if time == self.least_time[pair]]

    def arcs(self) -> list[int]:
        return sorted(self._pair_of)


class _Following(NamedTuple):
    leader: int
    offset: Number


class LinearLabels:
    """Starts with the free-flow distances, and no active arc.

    The source and the departure nodes of several origins lead from the start, and for good.
    `active` holds the active arcs among core nodes, which the thin flow governs and which are
    not watched. `touched` gathers the nodes whose leader or own slope was set.
    """

    def __init__(self, network: NumberedNetwork) -> None:
        self._network = network
        self.leader = [UNREACHED] * len(network.node_names)
        self.offset = [ZERO] * len(network.node_names)
        leaders = [network.source, *(origin.departure for origin in network.origins)]
        self.slope = dict.fromkeys(leaders, ONE)
        self.intercept = dict.fromkeys(leaders, ZERO)
        self._members: dict[int, set[int]] = {leader: set() for leader in leaders}
        self._find_free_flow_distances()
        self.active: set[int] = set()
        self.watched = WatchedArcs()
        self.touched = {node for node, leader in enumerate(self.leader) if leader != UNREACHED}
        if network.origins:
            for arcs in network.entering:
                for arc in arcs:
                    self._watch(arc)

    def _find_free_flow_distances(self) -> None:
        network = self._network
        queue = sorted((ZERO, leader, leader) for leader in self.slope)
        while queue:
            distance, node, leader = heappop(queue)
            if self.leader[node] == UNREACHED:
                self.leader[node], self.offset[node] = leader, distance
                self._members[leader].add(node)
                for arc in network.leaving[node]:
                    if self.leader[head := network.heads[arc]] == UNREACHED:
                        heappush(queue, (distance + network.transit_times[arc], head, leader))

    def at(self, node: int, particle: Number) -> Number:
        leader = self.leader[node]
        label = self.intercept[leader] + particle * self.slope[leader]
        return label if leader == node else label + self.offset[node]

    def by_name(self, particle: Number) -> dict[str, Number]:
        """The labels of all nodes that an origin reaches."""
        return {
            name: reduced(self.at(node, particle))
            for node, name in enumerate(self._network.node_names)
            if self.leader[node] != UNREACHED
        }

    def slack(self, arc: int, particle: Number) -> Number:
        """ℓ_u + τ − ℓ_v: positive if the arc is not active, and negative if it is resetting."""
        network = self._network
        tail, head = network.tails[arc], network.heads[arc]
        if self.leader[tail] == self.leader[head]:
            return self.offset[tail] + network.transit_times[arc] - self.offset[head]
        return self.at(tail, particle) + network.transit_times[arc] - self.at(head, particle)

    def is_core(self, node: int) -> bool:
        return self.leader[node] == node

    def set_line(self, node: int, slope: Number, intercept: Number) -> None:
        self.slope[node], self.intercept[node] = slope, intercept
        self.watched.note_new_line(node)
        self.touched.add(node)

    def turn(self, node: int, slope: Number, particle: Number) -> None:
        """Give a core node another slope from this particle on."""
        self.set_line(node, slope, self.intercept[node] + particle * (self.slope[node] - slope))

    def set_active(self, arc: int, is_active: bool) -> None:
        (self.active.add if is_active else self.active.discard)(arc)
        self._watch(arc)

    def promote(self, nodes: Iterable[int]) -> None:
        """Make followers core nodes. Each leads the followers that it reaches without slack."""
        moves = {node: _Following(node, ZERO) for node in nodes}
        for node in moves:
            leader = self.leader[node]
            self.set_line(node, self.slope[leader], self.intercept[leader] + self.offset[node])
            self._members[node] = set()
        self._move(self._with_those_behind(moves))

    def demote(self, node: int, arc: int) -> None:
        """Make a core node and its followers follow the tail of an arc that enters it."""
        leader, offset = self._along(arc)
        members = self._members[node]
        self._move({other: _Following(leader, offset + self.offset[other]) for other in members})
        del self._members[node], self.slope[node], self.intercept[node]

    def follow_slowest(self, tight_arcs: Iterable[int]) -> None:
        """Of arcs without slack into followers, follow the one whose tail rises slowest: (TF2)."""
        network = self._network
        arcs = [arc for arc in tight_arcs if not self.is_core(network.heads[arc])]
        if not arcs:
            raise AssertionError("A fault in exactflow: an active arc was left out.")
        slowest = min(arcs, key=lambda arc: self.slope[self.leader[network.tails[arc]]])
        self._move(self._with_those_behind({network.heads[slowest]: self._along(slowest)}))

    def _along(self, arc: int) -> _Following:
        """How a node follows that takes its label from this arc."""
        tail = self._network.tails[arc]
        return _Following(self.leader[tail], self.offset[tail] + self._network.transit_times[arc])

    def _with_those_behind(self, moves: dict[int, _Following]) -> dict[int, _Following]:
        """Add the followers of the same leader that the moving nodes reach without slack."""
        network, leader, offset = self._network, self.leader, self.offset
        frontier = list(moves)
        for node in frontier:
            for arc in network.leaving[node]:
                head, transit_time = network.heads[arc], network.transit_times[arc]
                is_fellow = leader[head] == leader[node] and head != leader[head]
                if is_fellow and head not in moves and offset[head] == offset[node] + transit_time:
                    moves[head] = _Following(moves[node].leader, moves[node].offset + transit_time)
                    frontier.append(head)
        return moves

    def _move(self, moves: dict[int, _Following]) -> None:
        for node, (leader, offset) in moves.items():
            self._members[self.leader[node]].remove(node)
            self._members[leader].add(node)
            self.leader[node], self.offset[node] = leader, offset
        self.touched.update(moves)
        network = self._network
        for arc in {a for node in moves for a in network.entering[node] + network.leaving[node]}:
            self._watch(arc)

    def _watch(self, arc: int) -> None:
        self.watched.discard(arc)
        tail, head = self._network.tails[arc], self._network.heads[arc]
        tail_leader, head_leader = self.leader[tail], self.leader[head]
        if tail_leader != head_leader and tail_leader != UNREACHED and arc not in self.active:
            time = self.offset[tail] + self._network.transit_times[arc] - self.offset[head]
            self.watched.add(arc, (tail_leader, head_leader), time)
