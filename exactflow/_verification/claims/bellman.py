"""That claimed labels are the earliest arrival times.

Suppose that the flow is feasible and that F⁺(ℓ_u) = x = F⁻(ℓ_v) on each arc uv. Then
the exit time at the tail's label is the later of two times: that label plus the transit time, and
the head's label when the arc last carried flow. So in a phase an arc is of one of three kinds.

- It is *carrying*: it carries flow. Then it is active.
- It is *draining*: it carries none, and its head's label has stood still since it last did. It
  offers no earlier arrival, and is active while its queue lasts.
- It is *vacant*. It offers no earlier arrival if its `slack` is at least 0, and is active at 0.

The labels are the true ones if no vacant arc has negative slack, and a tree of active arcs leads
from the departure nodes to all others. Both are kept up from phase to phase, looking only at what
changed.
"""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Mapping

from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number, short_text
from exactflow._model.arc import Arc
from exactflow._verification.claims.labels import ClaimedLabels
from exactflow._verification.verdict import Rejected


class _Border:
    """The vacant arcs from one leader's nodes to another's.

    Each bounds how far the second leader's label may be ahead of the first's. That lead is
    greatest where it stops rising, so only there is it compared with the least bound.
    """

    __slots__ = ("bounds", "head", "is_rising", "least", "tail")

    def __init__(self, tail: str, head: str, is_rising: bool) -> None:
        self.tail, self.head, self.is_rising = tail, head, is_rising
        self.bounds: dict[str, Number] = {}
        self.least: Number | None = None


class BellmanCheck:
    def __init__(
        self,
        arcs: Iterable[Arc],
        roots: Container[str],
        labels: ClaimedLabels,
        carrying: Mapping[str, object],
    ) -> None:
        """`roots` are the departure nodes. The caller keeps `carrying`, the arcs with flow."""
        self.labels, self.carrying, self.roots = labels, carrying, roots
        self.arcs = {arc.id: arc for arc in arcs if arc.tail in labels.leader}
        self.entering: dict[str, list[Arc]] = {node: [] for node in labels.leader}
        self.leaving: dict[str, list[Arc]] = {node: [] for node in labels.leader}
        for arc in self.arcs.values():
            self.entering[arc.head].append(arc)
            self.leaving[arc.tail].append(arc)
        self.draining: dict[str, Arc] = {}
        self.restart()

    def restart(self) -> None:
        """Begin afresh at the labels' present values."""
        self._borders: dict[tuple[str, str], _Border] = {}
        self._borders_at: dict[str, dict[_Border, None]] = defaultdict(dict)
        self._border_of: dict[str, _Border] = {}
        self._parent: dict[str, Arc] = {}
        self._watched: dict[str, Arc] = {}
        self._orphans = dict.fromkeys(node for node in self.labels.leader if node not in self.roots)
        values, leader = self.labels.all(), self.labels.leader
        for arc in self.vacant_arcs():
            if values[arc.tail] + arc.transit_time < values[arc.head]:
                raise self._shortcut(arc, self.labels.particle)
            if leader[arc.tail] != leader[arc.head]:
                self._place(arc)

    def vacant_arcs(self) -> Iterator[Arc]:
        return (
            a for a in self.arcs.values() if a.id not in self.carrying and a.id not in self.draining
        )

    def slack(self, arc: Arc) -> Number:
        """How much later than the claimed label the arc reaches its head, if it has no queue."""
        labels = self.labels
        if labels.leader[arc.tail] == labels.leader[arc.head]:
            return labels.offset[arc.tail] + arc.transit_time - labels.offset[arc.head]
        return labels.at(arc.tail) + arc.transit_time - labels.at(arc.head)

    def begin_phase(self, switched: Iterable[Arc], moved: list[str], resloped: list[str]) -> None:
        """Take in the arcs whose flow starts or stops, and nodes with a new leader or slope."""
        labels, slopes = self.labels, self.labels.slopes
        for arc in switched:
            if arc.id in self.carrying:
                self.draining.pop(arc.id, None)
                self._release(arc)
            else:
                self.draining[arc.id] = arc
                self._watch(arc)
        for arc in list(self.draining.values()):
            if labels.slope(arc.head):
                del self.draining[arc.id]
                self._require(arc)
                self._place(arc)
        if moved:
            self._regroup(moved)
        for node in resloped:
            for border in self._borders_at.get(node, ()):
                is_rising = slopes[border.head] > slopes[border.tail]
                if border.is_rising and not is_rising:
                    self._compare(border)
                border.is_rising = is_rising

    def settle(self, for_ever: bool = False) -> None:
        """Make the comparisons that were put off, here or at the end of an endless phase."""
        for border in self._borders.values():
            if border.is_rising:
                self._compare(border, for_ever)

    def check_attained(self, end: Extended, lasts: Callable[[Arc], bool] | None = None) -> None:
        """That arcs active until `end` lead to every node. `lasts` asks more of a draining arc."""
        if not (self._orphans or self._watched):
            return

        def is_active(arc: Arc) -> bool:
            if arc.id in self.carrying:
                return True
            tail_slope = self.labels.slope(arc.tail)
            if arc.id not in self.draining:
                return tail_slope == self.labels.slope(arc.head) and not self.slack(arc)
            if end is INFINITY:
                return not tail_slope and self.slack(arc) <= 0
            at_end = self.slack(arc) + tail_slope * (end - self.labels.particle)
            return at_end <= 0 and (lasts is None or lasts(arc))

        orphans = self._orphans
        orphans.update((n, None) for n, arc in self._watched.items() if not is_active(arc))
        self._adopt(orphans, is_active)
        if orphans:
            node = min(orphans, key=self.labels.at)
            message = (
                f"The claimed label is {short_text(self.labels.at(node))} with slope "
                f"{short_text(self.labels.slope(node))}, but no route from an origin keeps up "
                f"with it{'' if lasts is None else ' in all rounds'}."
            )
            raise Rejected("Bellman equations", self.labels.particle, message, node=node)

    def _regroup(self, moved: list[str]) -> None:
        leader = self.labels.leader
        regrouped = {
            arc.id: arc
            for node in moved
            for arcs in (self.entering[node], self.leaving[node])
            for arc in arcs
            if leader[arc.tail] != leader[arc.head] or arc.id in self._border_of
        }
        for name, arc in regrouped.items():
            if name not in self.carrying and name not in self.draining:
                self._release(arc)
                self._place(arc)
                self._watch(arc)

    def _adopt(self, orphans: dict[str, None], is_active: Callable[[Arc], bool]) -> None:
        """Give the orphans new parents, and leave in `orphans` those that find none.

        Labels rise along an active arc by its transit time or more, so only arcs of time 0 could
        close a cycle. What hangs on an orphan by such arcs is orphaned too, and is found anew.
        """
        frontier = list(orphans)
        for node in frontier:
            self._parent.pop(node, None)
            self._watched.pop(node, None)
            for arc in self.leaving[node]:
                if not arc.transit_time and self._parent.get(arc.head) is arc:
                    orphans[arc.head] = None
                    frontier.append(arc.head)
        for node in frontier:
            if node not in orphans:
                continue
            entering = self.entering[node]
            for arc in [arc for arc in entering if arc.id in self.carrying] + entering:
                if (arc.transit_time or arc.tail not in orphans) and is_active(arc):
                    del orphans[node]
                    self._parent[node] = arc
                    self._watch(arc)
                    frontier += [a.head for a in self.leaving[node] if not a.transit_time]
                    break

    def _watch(self, arc: Arc) -> None:
        """Note a tree arc that could stop being active without any notice."""
        is_loose = arc.id in self.draining or arc.id in self._border_of
        if is_loose and self._parent.get(arc.head) is arc:
            self._watched[arc.head] = arc

    def _place(self, arc: Arc) -> None:
        labels = self.labels
        tail, head = ends = labels.leader[arc.tail], labels.leader[arc.head]
        if tail == head:
            return
        border = self._borders.get(ends)
        if border is None:
            border = _Border(tail, head, labels.slopes[head] > labels.slopes[tail])
            self._borders[ends] = border
            self._borders_at[tail][border] = self._borders_at[head][border] = None
        bound = labels.offset[arc.tail] + arc.transit_time - labels.offset[arc.head]
        border.bounds[arc.id] = bound
        border.least = None
        self._border_of[arc.id] = border

    def _release(self, arc: Arc) -> None:
        border = self._border_of.pop(arc.id, None)
        if border is None:
            return
        if border.is_rising:
            self._require(arc)
        del border.bounds[arc.id]
        border.least = None
        if not border.bounds:
            del self._borders[border.tail, border.head]
            del self._borders_at[border.tail][border], self._borders_at[border.head][border]

    def _require(self, arc: Arc) -> None:
        if self.slack(arc) < ZERO:
            raise self._shortcut(arc, self.labels.particle)

    def _compare(self, border: _Border, for_ever: bool = False) -> None:
        if border.least is None:
            border.least = min(border.bounds.values())
        labels = self.labels
        latest, label = labels.of_leader(border.tail) + border.least, labels.of_leader(border.head)
        if for_ever or label > latest:
            arc = self.arcs[min(border.bounds, key=border.bounds.__getitem__)]
            rise = labels.slopes[border.head] - labels.slopes[border.tail]
            raise self._shortcut(
                arc, labels.particle + ((latest - label) / rise if rise > 0 else 0)
            )

    def _shortcut(self, arc: Arc, particle: Number) -> Rejected:
        message = "The arc reaches its head before the claimed label."
        return Rejected("Bellman equations", particle, message, arc=arc.id, node=arc.head)
