"""The labels that a solution claims, at one particle after another."""

from collections.abc import Mapping

from exactflow._errors import quote
from exactflow._exact.numbers import ONE, ZERO, Number, short_text
from exactflow._model.claims import PhaseChange
from exactflow._verification.verdict import Rejected


class ClaimedLabels:
    """Each node's label is its leader's plus an offset. A leader's is brought up to date on demand.

    Before the first phase, every node follows `first`.
    """

    def __init__(self, initial: Mapping[str, Number], first: str) -> None:
        self.leader = dict.fromkeys(initial, first)
        self.slopes = {first: ONE}
        self.offset: dict[str, Number] = {}
        self._members = dict.fromkeys(initial, 0) | {first: len(initial)}
        self.reset(ZERO, initial)

    def reset(self, particle: Number, values: Mapping[str, Number]) -> None:
        self.particle = particle
        self.offset = {
            node: values[node] - values[followed] for node, followed in self.leader.items()
        }
        self._values = {followed: values[followed] for followed in self.slopes}
        self._since = dict.fromkeys(self.slopes, 0)
        self._particles = [particle]
        self._now = 0
        self._elapsed: dict[int, Number] = {}

    def advance(self, particle: Number) -> None:
        self.particle = particle
        self._particles.append(particle)
        self._now += 1
        self._elapsed = {}

    def slope(self, node: str) -> Number:
        return self.slopes[self.leader[node]]

    def of_leader(self, followed: str) -> Number:
        since = self._since[followed]
        if since != self._now:
            self._since[followed] = self._now
            if slope := self.slopes[followed]:
                if since not in self._elapsed:
                    self._elapsed[since] = self.particle - self._particles[since]
                self._values[followed] += slope * self._elapsed[since]
        return self._values[followed]

    def at(self, node: str) -> Number:
        followed = self.leader[node]
        value = self.of_leader(followed)
        return value if followed == node else value + self.offset[node]

    def all(self) -> dict[str, Number]:
        return {node: self.at(node) for node in self.leader}

    def apply(self, change: PhaseChange) -> tuple[list[str], list[str]]:
        """Take a phase's slopes. Returns the nodes with a new leader, and with a new slope."""
        leader, slopes = self.leader, self.slopes
        self._check_names(change)
        if not change.follows and slopes.keys() >= change.label_slope.keys():
            return [], self._take_slopes(change.label_slope)
        wanted = {node: node for node in change.label_slope} | dict(change.follows)
        earlier = {node: slopes[leader[node]] for node in wanted}
        moved = [node for node, followed in wanted.items() if leader[node] != followed]
        risen = {node: self.at(node) for node in moved if wanted[node] == node}
        shifts: dict[tuple[str, str], Number] = {}
        for node in moved:
            old, new = leader[node], wanted[node]
            if new != node and (old, new) not in shifts:
                shifts[old, new] = self.of_leader(old) - self.at(new)
        for node, slope in change.label_slope.items():
            if node in risen:
                self._values[node], self._since[node] = risen[node], self._now
            else:
                self.of_leader(node)
            slopes[node] = slope
        for node in moved:
            old, new = leader[node], wanted[node]
            self.offset[node] = ZERO if new == node else self.offset[node] + shifts[old, new]
            leader[node] = new
            self._members[old] -= 1
            self._members[new] += 1
        for node in change.follows:
            slopes.pop(node, None)
        for node, followed in change.follows.items():
            if self._members[node] or followed not in slopes:
                message = "The node is followed, but has no slope of its own."
                raise self._malformed(node if self._members[node] else followed, message)
        return moved, [node for node, slope in earlier.items() if slopes[leader[node]] != slope]

    def _take_slopes(self, of_leaders: Mapping[str, Number]) -> list[str]:
        resloped = []
        for node, slope in of_leaders.items():
            if slope != self.slopes[node]:
                self.of_leader(node)
                self.slopes[node] = slope
                resloped.append(node)
        return resloped

    def _check_names(self, change: PhaseChange) -> None:
        for node in (*change.label_slope, *change.follows, *change.follows.values()):
            if node not in self.leader:
                raise self._malformed(node, "No origin reaches such a node.")
        for node, followed in change.follows.items():
            if node in change.label_slope or node == followed:
                raise self._malformed(node, f"The node leads, and also follows {quote(followed)}.")
        for node, slope in change.label_slope.items():
            if slope < ZERO:
                message = f"The label has slope {short_text(slope)}, and no true label falls."
                raise Rejected("Bellman equations", self.particle, message, node=node)

    def _malformed(self, node: str, message: str) -> Rejected:
        return Rejected("well-formed claims", self.particle, message, node=node)
