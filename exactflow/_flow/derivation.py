"""From a network's rates to every function that the paper derives from them."""

from functools import cached_property

from exactflow._errors import InputError, NotKnownError
from exactflow._exact.functions.combinations import Sum, minimum
from exactflow._exact.functions.form import Form
from exactflow._exact.functions.steps import NO_FLOW, PiecewiseLinear, StepFunction, constant
from exactflow._exact.functions.storing import as_steps
from exactflow._exact.numbers import INFINITY, ONE, ZERO, later
from exactflow._flow.arc_flow import ArcFlow, ArcQuantity
from exactflow._flow.labels import EarliestArrivals
from exactflow._model.arc import Arc
from exactflow._model.assumptions import arc_that_can_block
from exactflow._model.fields import as_schedule
from exactflow._model.network import Network
from exactflow._model.rates import Rates


class Derivation:
    def __init__(self, network: Network, rates: Rates) -> None:
        self.network, self.rates = network, rates
        self._arc_flows: dict[str, ArcFlow] = {}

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
        if node == self.network.source and self._entry:
            flows.append(self._entry)
        factor = minimum(constant(ONE), *(flow.throttling for flow in flows))
        return factor.until(self.rates.horizon)

    def label(self, node: str) -> Form:
        return self._earliest_arrivals.label(node)

    def arrival_time(self, origin: str, destination: str) -> Form:
        return self.label(destination)

    def arrivals(self) -> Form:
        """What has come into the sink, less what has passed on."""
        sink = self.network.sink
        terms = [(ONE, self.on_arc(arc).cumulative_outflow) for arc in self.network.entering(sink)]
        terms += [(-ONE, self.on_arc(arc).cumulative_inflow) for arc in self.network.leaving(sink)]
        return Sum(terms).until(self.rates.horizon)

    def demand(self) -> PiecewiseLinear:
        """The amount that has set out, by clock time."""
        last = self.rates.last_particle
        steps = [step for step in as_schedule(self.network.inflow) if step[0] < last]
        return StepFunction([*steps, *([] if last is INFINITY else [(last, ZERO)])]).integral

    @cached_property
    def _earliest_arrivals(self) -> EarliestArrivals:
        return EarliestArrivals(self.network, self.on_arc, self._entry, self.rates.horizon)

    @cached_property
    def _entry(self) -> ArcFlow | None:
        """The paper's added arc into a source that can be blocked. Its capacity is the inflow."""
        source, rate = self.network.source, self.network.inflow
        leaving = self.network.leaving(source)
        if isinstance(rate, tuple) or not rate or not arc_that_can_block(leaving, source, rate):
            return None
        terms = [(ONE, self.on_arc(arc).inflow) for arc in leaving]
        terms += [(-ONE, self.on_arc(arc).outflow) for arc in self.network.entering(source)]
        admitted = common_steps(Sum(terms), "The rates at the source").before(self.rates.horizon)
        last = self.rates.last_particle
        offered = StepFunction([(ZERO, rate), *([] if last is INFINITY else [(last, ZERO)])])
        arc = Arc(source, source, id="into the source", transit_time=0, outflow_capacity=rate)
        return ArcFlow(arc, offered, admitted, self.rates.horizon)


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
