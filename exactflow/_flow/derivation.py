"""From a network's rates to every function that the paper derives from them."""

from collections.abc import Iterable

from exactflow._errors import InputError, NotKnownError, quote
from exactflow._exact.functions.combinations import Sum, minimum
from exactflow._exact.functions.form import Form
from exactflow._exact.functions.steps import NO_FLOW, PiecewiseLinear, StepFunction, constant
from exactflow._exact.functions.storing import as_steps
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Number, later
from exactflow._flow.arc_flow import ArcFlow, ArcQuantity
from exactflow._flow.labels import EarliestArrivals
from exactflow._model.arc import Arc
from exactflow._model.assumptions import arc_that_can_block
from exactflow._model.fields import MAX_NAME_LENGTH, greatest, inflow_until
from exactflow._model.network import Network, demand_of
from exactflow._model.rates import Rates


class Derivation:
    def __init__(self, network: Network, rates: Rates) -> None:
        self.network, self.rates = network, rates
        self._arc_flows: dict[str, ArcFlow] = {}
        self._entry_arcs: dict[str, ArcFlow | None] = {}
        self._earliest_arrivals: dict[str, EarliestArrivals] = {}

    def on_arc(self, arc: Arc) -> ArcFlow:
        if arc.id not in self._arc_flows:
            inflow, outflow = self.rates.inflow.get(arc.id), self.rates.outflow.get(arc.id)
            flow = ArcFlow(arc, inflow or NO_FLOW, outflow or NO_FLOW, self.rates.horizon)
            self._arc_flows[arc.id] = flow
        return self._arc_flows[arc.id]

    def of_arc(self, quantity: ArcQuantity, arc: Arc) -> Form:
        form: Form = getattr(self.on_arc(arc), quantity)
        return form.until(
            later(self.rates.horizon, arc.gap_time if quantity == "gap_flow" else ZERO)
        )

    def spillback_factor(self, node: str) -> Form:
        """c: the greatest value with f⁻ = min(b⁻, c·ν⁻) on each arc into the node (Section 3)."""
        flows = [self.on_arc(arc) for arc in self.network.entering(node)]
        if entry := self.entry_arc(node):
            flows.append(entry)
        factor = minimum(constant(ONE), *(flow.throttling for flow in flows))
        return factor.until(self.rates.horizon)

    def label(self, node: str) -> Form:
        origin, *others = demand_of(self.network).origins
        if others:
            raise InputError(
                "This flow has several origins, and a node's label depends on which is meant. Ask "
                f"for arrival_time(origin, {quote(node)})."
            )
        return self.arrival_time(origin, node)

    def arrival_time(self, origin: str, destination: str) -> Form:
        return self.earliest_arrivals(origin).label(destination)

    def earliest_arrivals(self, origin: str) -> EarliestArrivals:
        if origin not in self._earliest_arrivals:
            self._earliest_arrivals[origin] = EarliestArrivals(
                self.network, origin, self.on_arc, self.entry_arc(origin), self.rates.horizon
            )
        return self._earliest_arrivals[origin]

    def arrivals(self) -> Form:
        destinations = demand_of(self.network).destinations
        terms = [term for node in destinations for term in self.delivered(node)]
        return Sum((sign, rate.integral) for sign, rate in terms).until(self.rates.horizon)

    def demand(self) -> PiecewiseLinear:
        """The amount that has set out, by clock time."""
        return total_of(map(self._offered, demand_of(self.network).origins)).integral

    def delivered(self, destination: str) -> list[tuple[Number, StepFunction]]:
        """Rates, each with a sign, that add up to the rate at which flow ends at the node."""
        if not self.rates.routes:
            return self._surplus(destination)
        is_origin = destination in demand_of(self.network).origins
        return self._balance(destination) + (self.admitted(destination) if is_origin else [])

    def admitted(self, origin: str) -> list[tuple[Number, StepFunction]]:
        """Rates, each with a sign, that add up to the rate at which flow gets in at the node."""
        if self.rates.routes:
            return [(ONE, self.rates.admitted.get(origin) or self._offered(origin))]
        return [(-sign, rate) for sign, rate in self._surplus(origin)]

    def entry_arc(self, node: str) -> ArcFlow | None:
        """The arc on which flow waits to get in at the node, if it may ever have to."""
        if node not in self._entry_arcs:
            self._entry_arcs[node] = self._flow_into(node) if self._may_wait(node) else None
        return self._entry_arcs[node]

    def _may_wait(self, node: str) -> bool:
        capacities = demand_of(self.network).entry_capacities
        if not capacities.get(node):
            return False
        if node in self.rates.admitted:
            return True
        # In a partial flow, the first wait may come after the horizon.
        if self.rates.routes and self.rates.horizon is INFINITY:
            return False
        # Flow from other origins may pass through, so that any inflow capacity may bind.
        passing = [greatest(arc.outflow_capacity) for arc in self.network.entering(node)]
        peak = capacities[node] + (sum(passing) if len(capacities) > 1 else 0)
        return arc_that_can_block(self.network.leaving(node), node, peak) is not None

    def _flow_into(self, origin: str) -> ArcFlow:
        capacity = demand_of(self.network).entry_capacities[origin]
        name = f"into {origin}"[:MAX_NAME_LENGTH]
        arc = Arc(origin, origin, id=name, transit_time=0, outflow_capacity=capacity)
        admitted = common_steps(Sum(self.admitted(origin)), f"The rates at {quote(origin)}")
        horizon = self.rates.horizon
        return ArcFlow(arc, self._offered(origin), admitted.before(horizon), horizon)

    def _offered(self, origin: str) -> StepFunction:
        inflow = demand_of(self.network).origins[origin]
        return StepFunction(inflow_until(inflow, self.rates.last_departure(origin)))

    def _surplus(self, node: str) -> list[tuple[Number, StepFunction]]:
        """The balance of a node at which trips only start, or only end."""
        demand = demand_of(self.network)
        if node in demand.origins and node in demand.destinations:
            raise InputError(
                f"Trips both start and end at {quote(node)}, and the arcs' rates do not tell the "
                "two apart. Give the flow by its routes, with exactflow.load_routes."
            )
        return self._balance(node)

    def _balance(self, node: str) -> list[tuple[Number, StepFunction]]:
        """What comes to the node on arcs, less what leaves it on arcs."""
        terms = [(ONE, self.on_arc(arc).outflow) for arc in self.network.entering(node)]
        return terms + [(-ONE, self.on_arc(arc).inflow) for arc in self.network.leaving(node)]


def total_of(rates: Iterable[StepFunction]) -> StepFunction:
    return common_steps(Sum((ONE, rate) for rate in rates), "The rates")


def common_steps(combination: Form, subject: str) -> StepFunction:
    """A combination of step functions as one. `subject` names them if that cannot be done."""
    try:
        steps = as_steps(combination)
    except NotKnownError:
        steps = None
    if steps is None:
        raise InputError(
            f"{subject} repeat in rounds that have no common form. Write them with one ratio and "
            "one length."
        )
    return steps
