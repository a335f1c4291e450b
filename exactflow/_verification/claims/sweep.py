"""Going through claimed phases, and checking at each what has changed."""

from collections.abc import Callable, Iterable

from exactflow._exact.numbers import ONE, ZERO, Extended, Number, short_text
from exactflow._model.arc import Arc
from exactflow._model.claims import PhaseChange
from exactflow._model.fields import rate_at
from exactflow._model.network import Network, topology_of
from exactflow._verification.claims.bellman import BellmanCheck
from exactflow._verification.claims.entries import ClaimedEntries
from exactflow._verification.claims.implied import ImpliedRates
from exactflow._verification.claims.labels import ClaimedLabels
from exactflow._verification.definitions.arcs import UsedArc
from exactflow._verification.verdict import Rejected, Violation, contrast


class PhaseSweep:
    """The claimed state at a particle. A false label raises `Rejected`.

    `doubts` holds the first false factor, event and so on. They mean something only if the labels
    and flows turn out to be true.
    """

    def __init__(
        self,
        network: Network,
        entries: ClaimedEntries,
        labels: ClaimedLabels,
        used: Iterable[UsedArc],
    ) -> None:
        self.labels = labels
        self._may_throttle = {each.arc.tail for each in used if each.has_bound}
        self.flow: dict[str, Number] = {}
        self.factors: dict[str, Number] = {}
        arcs = [*network.arcs, *entries.arcs.values()]
        self.bellman = BellmanCheck(arcs, entries.origin_of, labels, self.flow)
        self.carrying_into: dict[str, dict[str, Arc]] = {}
        self.carrying_out_of: dict[str, dict[str, Arc]] = {}
        self.inflow, self.outflow = ImpliedRates("inflow"), ImpliedRates("outflow")
        self.doubts: dict[str, Violation] = {}
        self._scheduled = {
            a.head: None for a in network.arcs if isinstance(a.outflow_capacity, tuple)
        }
        self._has_queue: dict[str, bool] = {}
        self._known_arcs = topology_of(network).arcs_by_id
        self._is_fresh = True

    def restart(self, particle: Number, values: dict[str, Number]) -> None:
        """Go on from a Zeno point, where no phase comes just before."""
        self.labels.reset(particle, values)
        self.bellman.restart()
        self._has_queue.clear()
        self._is_fresh = True

    def begin(
        self,
        change: PhaseChange,
        end: Extended,
        *,
        record: bool = True,
        lasts: Callable[[Arc], bool] | None = None,
    ) -> None:
        """Enter a phase at the labels' particle. `record` notes the rates that it implies."""
        moved, resloped = self.labels.apply(change)
        changed, switched = self._take_flows(change)
        if not (changed or resloped or self._is_fresh):
            message = "The flows and slopes are the same on both sides of this breakpoint."
            self.doubt(Violation("maximal phases", None, None, self.labels.particle, message))
        if self._is_fresh:
            resloped = list(self.labels.slopes)
        self._is_fresh = False
        at_tail, at_head = changed, changed.copy()
        for node in resloped:
            if node in self.carrying_out_of:
                at_tail |= self.carrying_out_of[node]
            if node in self.carrying_into:
                at_head |= self.carrying_into[node]
        self._check_nodes_with_flow(moved + resloped, switched)
        self.bellman.begin_phase(switched, moved, resloped)
        self.bellman.check_attained(end, lasts)
        if record:
            for name, arc in at_tail.items():
                self._record(self.inflow, name, arc.tail)
            for name, arc in at_head.items():
                self._record(self.outflow, name, arc.head)
        self._check_factors(change, at_tail | at_head)

    def close(self) -> None:
        """Let all flow stop at the labels' particle."""
        for name in self.flow:
            arc = self.bellman.arcs[name]
            self.inflow.add(name, self.labels.at(arc.tail), ZERO)
            self.outflow.add(name, self.labels.at(arc.head), ZERO)

    def doubt(self, violation: Violation) -> None:
        self.doubts.setdefault(violation.condition, violation)

    def kept_at(self, node: str) -> Number:
        """The flow x′ that ends at the node."""
        received = sum((self.flow[name] for name in self.carrying_into.get(node, ())), ZERO)
        return received - sum((self.flow[n] for n in self.carrying_out_of.get(node, ())), ZERO)

    def queued_arc(self, node: str) -> Arc | None:
        """An arc with flow into the node that has a queue just after the node's label."""
        for name, arc in self.carrying_into.get(node, {}).items():
            if name not in self._has_queue:
                self._has_queue[name] = self.bellman.slack(arc) < ZERO
            if self._has_queue[name]:
                return arc
        return None

    def _take_flows(self, change: PhaseChange) -> tuple[dict[str, Arc], list[Arc]]:
        """Returns the arcs whose flow changes, and those where it starts or stops."""
        changed: dict[str, Arc] = {}
        switched: list[Arc] = []
        for name, amount in change.flow.items():
            arc, before = self.bellman.arcs.get(name), self.flow.get(name, ZERO)
            if amount < ZERO or (arc is None and (amount or name not in self._known_arcs)):
                message = f"The arc cannot carry the flow {short_text(amount)}."
                raise Rejected("well-formed claims", self.labels.particle, message, arc=name)
            if arc is None or amount == before:
                continue
            changed[name] = arc
            self.flow[name] = amount
            if not before:
                switched.append(arc)
                self.carrying_out_of.setdefault(arc.tail, {})[name] = arc
                self.carrying_into.setdefault(arc.head, {})[name] = arc
            elif not amount:
                switched.append(arc)
                del (
                    self.flow[name],
                    self.carrying_out_of[arc.tail][name],
                    self.carrying_into[arc.head][name],
                )
        return changed, switched

    def _check_nodes_with_flow(self, nodes: list[str], switched: list[Arc]) -> None:
        slopes = self.labels.slopes
        for arc in switched:
            nodes += arc.tail, arc.head
        for node in nodes:
            if not slopes.get(node) and (
                self.carrying_into.get(node) or self.carrying_out_of.get(node)
            ):
                message = "The node has flow, but no positive slope of its own."
                raise Rejected("well-formed claims", self.labels.particle, message, node=node)

    def _record(self, implied: ImpliedRates, name: str, node: str) -> None:
        rate = self.flow[name] / self.labels.slopes[node] if name in self.flow else ZERO
        steps = implied.steps[name]
        if len(steps) == 1 or steps[-1][1] != rate:
            steps.append((self.labels.at(node), rate))

    def _check_factors(self, change: PhaseChange, touched: dict[str, Arc]) -> None:
        """In a feasible flow, an arc with a queue lets out the factor times its capacity.

        By the no slack condition, the factor is 1 unless some flow leaves by an arc with a bound.
        """
        labels = self.labels
        heads: dict[str, None] = {}
        for name, arc in touched.items():
            heads[arc.head] = None
            if name in self.flow and labels.slopes[arc.tail] != labels.slopes[arc.head]:
                self._has_queue[name] = True
            else:
                self._has_queue.pop(name, None)
        self.factors.update(change.spillback_factor)
        for node in {**heads, **change.spillback_factor, **self._scheduled}:
            if node not in labels.leader:
                if node in change.spillback_factor:
                    message = "No origin reaches such a node."
                    raise Rejected("well-formed claims", labels.particle, message, node=node)
                continue
            true = ONE
            if node in self._may_throttle and (queued := self.queued_arc(node)):
                capacity = queued.outflow_capacity
                if isinstance(capacity, tuple):
                    capacity = rate_at(capacity, labels.at(node))[0]
                true = self.flow[queued.id] / (labels.slopes[node] * capacity)
            claimed = self.factors.get(node, ONE)
            if true is not claimed and true != claimed:
                message = "The spillback factor is claimed as {}, but it is {}."
                message = message.format(*contrast(claimed, true))
                self.doubt(Violation("claimed factor", None, node, labels.particle, message))
