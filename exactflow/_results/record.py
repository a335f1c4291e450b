"""All that a Nash flow and its phases read their answers from."""

from dataclasses import dataclass
from functools import cached_property

from exactflow._errors import InputError, quote
from exactflow._exact.functions.form import Cut, Form
from exactflow._exact.functions.steps import PiecewiseLinear, StepFunction
from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number
from exactflow._flow.arc_flow import ArcQuantity
from exactflow._flow.derivation import total_of
from exactflow._flow.flow import FlowOverTime, derivation_of, flow_from
from exactflow._model.arc import Arc
from exactflow._model.claims import Claims, Outcome
from exactflow._model.fields import as_function
from exactflow._model.history import History
from exactflow._model.network import Network, demand_of
from exactflow._model.rates import Rates
from exactflow._results.trip_arrival import TripArrival


@dataclass(frozen=True)
class NashRecord:
    """Each function is cut where particles beyond the horizon could change it."""

    network: Network
    outcome: Outcome

    def __reduce__(self) -> tuple[type["NashRecord"], tuple[Network, Outcome]]:
        return NashRecord, (self.network, self.outcome)

    @property
    def claims(self) -> Claims:
        return self.outcome.claims

    @cached_property
    def history(self) -> History:
        return History(self.claims)

    @cached_property
    def used_arcs(self) -> list[Arc]:
        """Those with flow in some phase."""
        used = set(self.history.used_arcs)
        return [arc for arc in self.network.arcs if arc.id in used]

    @cached_property
    def flow(self) -> FlowOverTime:
        rate = self.history.rate
        inflow = {arc.id: rate(arc, arc.tail) for arc in self.used_arcs}
        outflow = {arc.id: rate(arc, arc.head) for arc in self.used_arcs}
        horizon, departures = self.claims.horizon, self._last_departures()
        rates = Rates(_with_flow(inflow), _with_flow(outflow), INFINITY, horizon, departures)
        return flow_from(self.network, rates)

    def _last_departures(self) -> dict[str, Number]:
        origins, horizon = demand_of(self.network).origins, self.claims.horizon
        if len(origins) == 1 or horizon is INFINITY:
            return {}
        return {origin: self.history.departure(origin)(horizon) for origin in origins}

    def label(self, node: str) -> PiecewiseLinear:
        if node not in self.claims.initial_labels:
            several = len(demand_of(self.network).origins) > 1
            fails = "No origin reaches" if several else "The source does not reach"
            raise InputError(f"{fails} {quote(node)}, so it has no label.")
        return self.history.label(node)

    def arrival_time(self, origin: str, destination: str) -> Form:
        if len(demand_of(self.network).origins) == 1:
            return self.label(destination)
        earliest = derivation_of(self.flow).earliest_arrivals(origin)
        arrival = earliest.label(destination)
        if destination in (demand := demand_of(self.network)).destinations:
            inflow, departure = as_function(demand.origins[origin]), self.history.departure(origin)
            arrival = TripArrival(arrival, inflow, departure, self.label(destination))
        # Whoever comes before the particles that are not known is not held up by them.
        known = self.known_until(destination)
        if known is INFINITY:
            return arrival
        cut = Cut(arrival, earliest.first_departure(destination, known))
        cut.includes_horizon = arrival(ZERO) < known
        return cut

    def arrivals(self) -> Form:
        known = min(map(self.known_until, demand_of(self.network).destinations))
        return derivation_of(self.flow).arrivals().until(known)

    def demand(self) -> PiecewiseLinear:
        return total_of(map(as_function, demand_of(self.network).origins.values())).integral

    def spillback_factor(self, node: str) -> Form:
        return derivation_of(self.flow).spillback_factor(node).until(self.known_until(node))

    def of_arc(self, quantity: ArcQuantity, arc: Arc) -> Form:
        match quantity:
            case "outflow" | "cumulative_outflow" | "gap_volume" | "push_rate":
                horizon = self._exits_known_until(arc, ZERO)
            case "gap_flow":
                horizon = self._exits_known_until(arc, arc.gap_time)
            case "queue":
                horizon = self.known_until(arc.tail, arc.transit_time)
            case _:
                horizon = self.known_until(arc.tail)
        return derivation_of(self.flow).of_arc(quantity, arc).until(horizon)

    def known_until(self, node: str, delay: Number = ZERO) -> Extended:
        """`delay` after the time from which particles that are not known can be at the node."""
        horizon = self.claims.horizon
        if horizon is INFINITY or node not in self.claims.initial_labels:
            return INFINITY
        return self.history.label_at(node, horizon) + delay

    def _exits_known_until(self, arc: Arc, delay: Number) -> Extended:
        unhindered = self.known_until(arc.tail, arc.transit_time + delay)
        return max(unhindered, self.known_until(arc.head, delay))


def _with_flow(rates: dict[str, StepFunction]) -> dict[str, StepFunction]:
    return {name: rate for name, rate in rates.items() if any(rate.values)}
