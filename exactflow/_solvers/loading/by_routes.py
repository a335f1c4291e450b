"""Loading by routes: the shares at a node are those of the flow at the front of each arc."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import Final, TypeAlias

from exactflow._errors import LimitReached, quote
from exactflow._exact.functions.steps import StepFunction
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Extended, Number
from exactflow._model.assumptions import find_cycle
from exactflow._model.fields import inflow_until
from exactflow._model.loading import LoadingOutcome
from exactflow._model.network import Network, demand_of
from exactflow._model.routes import Route
from exactflow._solvers.feasibility import ArcExit, no_slack_factor
from exactflow._solvers.loading.arcs import entry_arc
from exactflow._solvers.loading.junctions import Junction
from exactflow._solvers.loading.mixes import NO_MIX, Mix, RatesByRest, RestOfRoute, RouteArc
from exactflow._solvers.loading.run import Loading, LoadingLimits

_Outflow: TypeAlias = tuple[Number, Mix, dict[RouteArc, RatesByRest]]
_NO_OUTFLOW: Final[_Outflow] = ZERO, NO_MIX, {}


class RouteJunction(Junction[RouteArc]):
    """α(e, e′) is the share of the front of e that goes on to e′.

    `noticed` has the entering arcs on which something has just happened at the head.
    `_parts` has what each leaving arc gets from each entering arc.
    `unwritten` has what now enters the leaving arcs, where that is new.
    """

    def __init__(self, name: str, junctions: Mapping[str, "RouteJunction"]) -> None:
        super().__init__(name, junctions)
        self._others = junctions
        self.noticed: list[RouteArc] = []
        self._let_out: dict[RouteArc, _Outflow] = {}
        self._parts: dict[RouteArc, dict[RouteArc, RatesByRest]] = defaultdict(dict)
        self._passed_on: dict[RouteArc, Mix] = {}
        self.unwritten: dict[RouteArc, Mix] = {}

    def shares_into(self, arc: RouteArc) -> list[Number]:
        return [each.front.shares.get(arc, ZERO) for each in self.entering]

    def shares_along(self, arc: RouteArc, onward: RouteArc) -> list[Number]:
        turning = [each.front.onward(ONE).get(arc, []) for each in self.entering]
        return [
            sum((share for rest, share in parts if rest and rest.arc is onward), ZERO)
            for parts in turning
        ]

    def mix_into(self, arc: RouteArc) -> Mix:
        return self._passed_on.get(arc, NO_MIX)

    def inflow_of(self, arc: RouteArc) -> Number:
        return self.mix_into(arc).total

    @property
    def rates(self) -> object:
        return self.spillback_factor, self.outflows, [self.mix_into(a).rates for a in self.leaving]

    @property
    def shares_passed_on(self) -> int:
        return sum(arc.passes_on_at_once for arc in self.entering)

    def update(self) -> None:
        """At a free node no arc holds back another, so only those with an event are looked at."""
        if self.is_free:
            self.let_out({arc: arc.push_rate for arc in self.noticed})
        else:
            super().update()

    def _exits(self) -> dict[RouteArc, ArcExit]:
        for arc in self.entering:
            if arc.may_tie_its_ends and arc.passes_on_at_once:
                arc.front = self._others[arc.arc.tail].mix_into(arc)
        return super()._exits()

    def _no_slack_factor(self, exits: dict[RouteArc, ArcExit]) -> Number:
        factor = ONE
        for onto in self.bounded:
            if (bound := self._inflow_bound(onto)) is not INFINITY:
                turning = [
                    ArcExit(share * end.push_rate, share * end.outflow_capacity)
                    for arc, end in exits.items()
                    if (share := arc.front.shares.get(onto))
                ]
                factor = min(factor, no_slack_factor(turning, bound))
        return factor

    def let_out(self, outflows: dict[RouteArc, Number]) -> None:
        self.outflows = outflows
        affected: dict[RouteArc, None] = {}
        for arc, rate in outflows.items():
            last_rate, last_front, old = self._let_out.get(arc, _NO_OUTFLOW)
            if (rate and arc.front is not last_front) or rate != last_rate:
                new = arc.front.onward(rate)
                self._let_out[arc] = rate, arc.front, new
                for onto in old | new:
                    if (parts := new.get(onto, [])) != old.get(onto):
                        self._parts[onto][arc], affected[onto] = parts, None
        for arc in affected:
            self._passed_on[arc] = self.unwritten[arc] = Mix(self._parts[arc].values())

    def _write_inflows(self, time: Number) -> list[RouteArc]:
        unwritten, self.unwritten, self.noticed = self.unwritten, {}, []
        return [arc for arc, mix in unwritten.items() if arc.take_in_mix(time, mix)]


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
        # Routes with the same rest of their way get one object for it.
        rest_of_route = cache(RestOfRoute)
        changes: dict[str, dict[Number, list[tuple[RestOfRoute, Number]]]] = {}
        for route in routes:
            whole = None
            for name in reversed(route.arcs):
                whole = rest_of_route(arcs[name], whole)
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

    def _nodes_concerned(self, concerned: list[RouteArc]) -> list[str]:
        nodes = []
        for arc in concerned:
            had_queue, front, capacity = arc.has_queue, arc.front, arc.outflow_capacity
            arc.move_to(self._time)
            # What happens at the back of a queue is not seen at the head.
            is_alike = arc.front is front and arc.outflow_capacity == capacity
            if not (is_alike and had_queue and arc.has_queue):
                self._route_junctions[arc.head].noticed.append(arc)
                nodes.append(arc.head)
            if arc.has_bound:
                nodes.append(arc.arc.tail)
        return nodes

    def _settle(self, changing: list[Junction[RouteArc]]) -> None:
        super()._settle(changing)
        # Shares are quotients of rates, so rates can grow long while the times stay short.
        for junction in changing:
            for mix in self._route_junctions[junction.name].unwritten.values():
                self._check_size(mix.total)

    def _explained(self, limit: LimitReached) -> str:
        """With gap times, a gridlock only gets slower and slower, and so ends at a limit."""
        jammed = [
            arc.arc
            for arc in self._arcs
            if arc.is_full_at(self._time) and arc.queue.is_positive_at(self._time)
        ]
        if not (cycle := find_cycle(jammed)):
            return str(limit)
        names = ", ".join(quote(arc.id) for arc in cycle)
        return f"{limit}, while the arcs {names} were full, in a cycle, as in a gridlock"


def _filled(arc: RouteArc, rises: Mapping[Number, list[tuple[RestOfRoute, Number]]]) -> RouteArc:
    """Write all that will ever come to an entry arc. `rises` are the changes of rate, by time."""
    rates: dict[RestOfRoute, Number] = {}
    for time in sorted(rises):
        for rest, rise in rises[time]:
            rates[rest] = rates.get(rest, ZERO) + rise
        arc.take_in_mix(time, Mix([[(rest, rate) for rest, rate in rates.items() if rate]]))
    return arc
