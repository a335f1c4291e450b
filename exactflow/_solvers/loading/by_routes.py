"""Loading by routes: the shares at a node are those of the flow at the front of each arc."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from exactflow._errors import LimitReached, quote
from exactflow._exact.functions.steps import StepFunction
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Extended, Number
from exactflow._model.assumptions import find_cycle
from exactflow._model.loading import LoadingOutcome
from exactflow._model.network import Network, demand_of
from exactflow._model.routes import Route
from exactflow._solvers.feasibility import ArcExit, no_slack_factor
from exactflow._solvers.loading.arcs import entry_arc
from exactflow._solvers.loading.junctions import Junction
from exactflow._solvers.loading.mixes import NO_STREAM, Mix, RestOfRoute, RouteArc, Stream, merged
from exactflow._solvers.loading.run import Loading, LoadingLimits, inflow_until


class RouteJunction(Junction[RouteArc]):
    """α(e, e′) is the share of the front of e that goes on to e′."""

    def __init__(self, name: str, junctions: Mapping[str, "RouteJunction"]) -> None:
        super().__init__(name, junctions)
        self._others = junctions
        self._fronts: list[Mix] = []
        self._let_out: dict[RouteArc, Stream] = {}
        self._passed_on: dict[RouteArc, Stream] = {}

    def shares_into(self, arc: RouteArc) -> list[Number]:
        return [front.turns.get(arc, ZERO) for front in self._fronts]

    def stream_into(self, arc: RouteArc) -> Stream:
        return self._passed_on.get(arc, NO_STREAM)

    def inflow_of(self, arc: RouteArc) -> Number:
        return self.stream_into(arc).rate

    @property
    def rates(self) -> object:
        streams = map(self.stream_into, self.leaving)
        return self.spillback_factor, self.outflows, [(s.rate, s.mix.shares) for s in streams]

    @property
    def shares_passed_on(self) -> int:
        return sum(arc.passes_on_at_once for arc in self.entering)

    def update(self) -> None:
        self._fronts = [
            self._others[arc.arc.tail].stream_into(arc).mix if arc.passes_on_at_once else arc.front
            for arc in self.entering
        ]
        super().update()

    def _no_slack_factor(self, exits: list[ArcExit]) -> Number:
        factor = ONE
        for arc in self.leaving:
            if (bound := self._inflow_bound(arc)) is not INFINITY:
                turning = [
                    ArcExit(share * end.push_rate, share * end.outflow_capacity)
                    for end, share in zip(exits, self.shares_into(arc), strict=True)
                    if share
                ]
                factor = min(factor, no_slack_factor(turning, bound))
        return factor

    def let_out(self, outflows: list[Number]) -> None:
        self.outflows = outflows
        affected: dict[RouteArc, Number] = {}
        for arc, rate, front in zip(self.entering, outflows, self._fronts, strict=True):
            before = self._let_out.get(arc, NO_STREAM)
            if rate != before.rate or (rate and front is not before.mix):
                self._let_out[arc] = Stream(rate, front)
                affected |= before.mix.turns | front.turns
        for arc in affected:
            parts = [
                (rest, rate * share)
                for rate, mix in self._let_out.values()
                if rate
                for rest, share in mix.onward.get(arc, ())
            ]
            self._passed_on[arc] = merged(parts, arc.back)

    def write(self, time: Number) -> list[RouteArc]:
        changed = super().write(time)
        for arc, (rate, mix) in self._passed_on.items():
            if rate and mix is not arc.back:
                arc.take_in(mix)
                changed.append(arc)
        return changed


class RouteLoading(Loading[RouteArc]):
    """The network's trips are the sums of the routes."""

    def __init__(
        self,
        network: Network,
        routes: Sequence[Route],
        last_particle: Extended,
        limits: LoadingLimits,
    ) -> None:
        routes = [route for route in routes if route.inflow]
        used = {name for route in routes for name in route.arcs}
        arcs = {arc.id: RouteArc(arc, arc.tail) for arc in network.arcs if arc.id in used}
        changes: dict[str, dict[Number, list[tuple[RestOfRoute, Number]]]] = {}
        for route in routes:
            whole = None
            for name in reversed(route.arcs):
                whole = arcs[name].followed_by(whole)
            assert whole is not None
            at_origin = changes.setdefault(whole.arc.arc.tail, {})
            steps = inflow_until(route.inflow, last_particle)
            for (_, before), (time, rate) in pairwise([(ZERO, ZERO), *steps]):
                at_origin.setdefault(time, []).append((whole, rate - before))
        capacities = demand_of(network).entry_capacities
        self._entry_arcs = [
            _filled(RouteArc(entry_arc(origin, capacities[origin]), None), rises)
            for origin, rises in changes.items()
        ]
        self._route_junctions: dict[str, RouteJunction] = {}
        super().__init__([*arcs.values(), *self._entry_arcs], limits)

    def run(self) -> LoadingOutcome:
        outcome = super().run()
        admitted: dict[str, StepFunction] = {}
        for arc in self._entry_arcs:
            rate = arc.outflow.finished(outcome.horizon)
            if rate != arc.inflow.finished(outcome.horizon):
                admitted[arc.head] = rate
        return replace(outcome, admitted=admitted)

    def _new_junction(self, name: str) -> RouteJunction:
        self._route_junctions[name] = RouteJunction(name, self._route_junctions)
        return self._route_junctions[name]

    def _nodes_concerned(self, concerned: Iterable[RouteArc]) -> list[str]:
        """An event on an arc matters to its tail only through its inflow bound."""
        nodes = []
        for arc in concerned:
            nodes.append(arc.head)
            if arc.free_storage is not None or arc.arc.inflow_capacity is not INFINITY:
                nodes.append(arc.arc.tail)
        return nodes

    def _settle(self, changing: list[Junction[RouteArc]]) -> None:
        super()._settle(changing)
        # Shares are quotients of rates, so rates can grow long while the times stay short.
        for junction in changing:
            self._check_size(sum(junction.outflows, ZERO))

    def _explained(self, limit: LimitReached) -> str:
        """With gap times, a gridlock only gets slower and slower, and so ends at a limit."""
        jammed = [
            arc.arc
            for arc in self._arcs
            if arc.free_storage_at(self._time) == 0 and arc.queue_at(self._time)
        ]
        if not (cycle := find_cycle(jammed)):
            return str(limit)
        names = ", ".join(quote(arc.id) for arc in cycle)
        return f"{limit}, while the arcs {names} were full, in a cycle, as in a gridlock"


def _filled(arc: RouteArc, rises: Mapping[Number, list[tuple[RestOfRoute, Number]]]) -> RouteArc:
    """Write all that will ever come to an entry arc. `rises` are the changes of rate, by time."""
    rates: dict[RestOfRoute, Number] = {}
    amount = last_change = ZERO
    for time in sorted(rises):
        amount += arc.inflow.last * (time - last_change)
        last_change = time
        for rest, rise in rises[time]:
            rates[rest] = rates.get(rest, ZERO) + rise
        total, mix = merged(rates.items(), arc.back)
        arc.inflow.write(time, total)
        if total and mix is not arc.back:
            arc.take_in(mix, amount)
    return arc
