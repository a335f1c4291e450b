"""The flow over time: rates on a network, and every function that the paper derives from them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Final

from exactflow._errors import InputError, quote
from exactflow._exact.functions.function import Function, Piece
from exactflow._exact.functions.steps import StepFunction
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Extended, Number, later, short_text
from exactflow._flow.arc_flow import ArcFlow
from exactflow._flow.calculus import NO_FLOW, Quantity, accumulated, net_rate
from exactflow._flow.labels import Labels
from exactflow._model.arc import Arc
from exactflow._model.assumptions import arc_that_can_block
from exactflow._model.fields import check_format, to_amount, to_fields, to_mapping
from exactflow._model.network import Network, check_network
from exactflow._model.rate_documents import steps_document, to_steps
from exactflow._model.rates import Rates

FORMAT: Final = "exactflow-flow"
VERSION: Final = 1
_CACHES: Final = ("_functions", "_arc_flows", "_entry", "_labels")


@dataclass(frozen=True, init=False, repr=False)
class FlowOverTime:
    """The rates into and out of each arc, and the exact functions that follow from them.

    `inflow` and `outflow` map arc ids to a number or a schedule, `[(from_time, rate), ...]`.
    An arc that is not listed has rate 0. Whether the rates are feasible is for `verify` to say.
    With a finite `horizon` the flow is known only before that time. With a finite
    `last_particle` the network's inflow stops at that time: the paper's restricted flow.

    A call such as `flow.inflow_bound("e")(7)` gives the paper's value at that very instant.
    A function's pieces give what holds from an instant on. The two differ only for the inflow
    bound as an arc stops being full, and for the push rate as a queue starts to grow.
    """

    network: Network
    horizon: Extended
    last_particle: Extended
    _rates: Rates

    def __init__(
        self,
        network: Network,
        *,
        inflow: Mapping[Any, object],
        outflow: Mapping[Any, object],
        horizon: object = INFINITY,
        last_particle: object = INFINITY,
    ) -> None:
        check_network(network)
        until = to_amount(horizon, "horizon", positive=False, unbounded=True)
        last = to_amount(last_particle, "last_particle", positive=False, unbounded=True)
        rates = Rates(
            _to_rates(network, inflow, "inflow", until),
            _to_rates(network, outflow, "outflow", until),
            until,
            last,
        )
        vars(self).update(network=network, horizon=until, last_particle=last, _rates=rates)

    def inflow(self, arc: object) -> Function:
        """f+: the rate at which flow enters the arc."""
        return self._of_arc("inflow", arc, lambda flow: flow.inflow)

    def outflow(self, arc: object) -> Function:
        """f-: the rate at which flow leaves the arc."""
        return self._of_arc("outflow", arc, lambda flow: flow.outflow)

    def cumulative_inflow(self, arc: object) -> Function:
        """F+: the amount that has entered the arc."""
        return self._of_arc("cumulative_inflow", arc, lambda flow: flow.inflow.integral)

    def cumulative_outflow(self, arc: object) -> Function:
        """F-: the amount that has left the arc."""
        return self._of_arc("cumulative_outflow", arc, lambda flow: flow.outflow.integral)

    def queue(self, arc: object) -> Function:
        """z: the amount that has reached the arc's head and not left."""
        return self._of_arc("queue", arc, lambda flow: flow.queue)

    def load(self, arc: object) -> Function:
        """d: the flow and the gaps on the arc. The arc is full when this reaches its storage."""
        return self._of_arc("load", arc, lambda flow: flow.load)

    def gap_flow(self, arc: object) -> Function:
        """g: the rate at which gaps reach the arc's tail, known one gap time past the horizon."""
        delay = self.network.arc(arc).gap_time
        return self._of_arc("gap_flow", arc, lambda flow: flow.gaps, past_horizon=delay)

    def gap_volume(self, arc: object) -> Function:
        """G: the amount of gaps on their way to the arc's tail."""
        return self._of_arc("gap_volume", arc, lambda flow: accumulated(flow.outflow, flow.gaps))

    def inflow_bound(self, arc: object) -> Function:
        """b+: the inflow capacity, which may be `INFINITY`, and at most the gap flow when full."""
        return self._of_arc("inflow_bound", arc, ArcFlow.inflow_bound)

    def push_rate(self, arc: object) -> Function:
        """b-: the rate at which flow would leave the arc if nothing downstream held it back."""
        return self._of_arc("push_rate", arc, ArcFlow.push_rate)

    def waiting_time(self, arc: object) -> Function:
        """q: the time in the queue, by time of entry. Known as far as the wait is seen to end."""
        return self._of_arc("waiting_time", arc, ArcFlow.waiting_time)

    def exit_time(self, arc: object) -> Function:
        """T: the time of leaving the arc, by time of entry. Known as far as `waiting_time`."""
        return self._of_arc("exit_time", arc, lambda flow: flow.exit_time)

    def spillback_factor(self, node: object) -> Function:
        """c: the greatest share of their outflow capacities that explains the node's inflows."""
        name = self.network._node(node)
        return self._cached("spillback_factor", name, lambda: self._factor(name))

    def label(self, node: object) -> Function:
        """l: the earliest time at which a particle can reach the node, by any path.

        The argument is the particle's time of entry. If the source can be blocked, its label is
        the time at which the particle gets in.
        """
        name = self.network._node(node)
        return self._cached("label", name, lambda: self._labels.label(name))

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> "FlowOverTime":
        """Build a flow from the content of a flow file."""
        check_format(to_mapping(document, "The flow"), FORMAT, VERSION)
        limits = ("horizon", "last_particle")
        optional = (*limits, "format", "version", "notes")
        to_fields(document, "The flow", ("network", "inflow", "outflow"), optional)
        return FlowOverTime(
            Network.from_dict(document["network"]),
            inflow=document["inflow"],
            outflow=document["outflow"],
            **{key: document[key] for key in limits if key in document},
        )

    def to_dict(self) -> dict[str, Any]:
        """The content of a flow file, with every number as a string."""
        document: dict[str, Any] = {
            "format": FORMAT,
            "version": VERSION,
            "network": self.network.to_dict(),
            "horizon": str(self.horizon),
            "last_particle": str(self.last_particle),
        }
        for key, rates in (("inflow", self._rates.inflow), ("outflow", self._rates.outflow)):
            listed = (arc.id for arc in self.network.arcs if arc.id in rates)
            document[key] = {arc: steps_document(rates[arc]) for arc in listed}
        return document

    def __repr__(self) -> str:
        used = len(self._rates.inflow.keys() | self._rates.outflow.keys())
        known = "for all time" if self.horizon is INFINITY else f"until {short_text(self.horizon)}"
        return f"<flow over time on {used} of {len(self.network.arcs)} arcs, known {known}>"

    def __hash__(self) -> int:
        return hash((self.network, self.horizon, self.last_particle))

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key not in _CACHES}

    def _of_arc(
        self,
        kind: str,
        arc: object,
        derive: Callable[[ArcFlow], Function],
        past_horizon: Number = ZERO,
    ) -> Function:
        found, horizon = self.network.arc(arc), later(self.horizon, past_horizon)
        return self._cached(kind, found.id, lambda: derive(self._flow_on(found)).until(horizon))

    def _cached(self, kind: str, name: str, derive: Callable[[], Function]) -> Function:
        if (kind, name) not in self._functions:
            self._functions[kind, name] = derive()
        return self._functions[kind, name]

    def _flow_on(self, arc: Arc) -> ArcFlow:
        if arc.id not in self._arc_flows:
            inflow, outflow = self._rates.inflow.get(arc.id), self._rates.outflow.get(arc.id)
            flow = ArcFlow(arc, inflow or NO_FLOW, outflow or NO_FLOW, self.horizon)
            self._arc_flows[arc.id] = flow
        return self._arc_flows[arc.id]

    def _factor(self, node: str) -> Function:
        flows = [self._flow_on(arc) for arc in self.network.entering(node)]
        if node == self.network.source and self._entry:
            flows.append(self._entry)

        def piece_from(time: Number) -> Piece:
            shares = [flow.share_from(time) for flow in flows]
            end = min((share.end for share in shares), default=INFINITY)
            return Piece(time, end, min((share.value for share in shares), default=ONE), ZERO)

        points = [point for flow in flows for point in flow.exit_points]
        return Quantity(
            piece_from,
            horizon=self.horizon,
            is_continuous=False,
            candidates=points,
            may_probe=all(flow.may_probe for flow in flows),
        )

    @cached_property
    def _functions(self) -> dict[tuple[str, str], Function]:
        return {}

    @cached_property
    def _arc_flows(self) -> dict[str, ArcFlow]:
        return {}

    @cached_property
    def _labels(self) -> Labels:
        return Labels(self.network, self._flow_on, self._entry, self.horizon)

    @cached_property
    def _entry(self) -> ArcFlow | None:
        """The paper's added arc into a source that can be blocked. Its capacity is the inflow."""
        source, rate = self.network.source, self.network.inflow
        leaving = self.network.leaving(source)
        if isinstance(rate, tuple) or not rate or not arc_that_can_block(leaving, source, rate):
            return None
        admitted = net_rate(
            [self._flow_on(arc).inflow for arc in leaving],
            [self._flow_on(arc).outflow for arc in self.network.entering(source)],
        )
        if admitted is None:
            raise InputError(
                "The rates at the source repeat in rounds that have no common form, so its label "
                "and factor cannot be derived. Write them with one ratio and one length."
            )
        stop = [] if self.last_particle is INFINITY else [(self.last_particle, ZERO)]
        arc = Arc(source, source, id="into the source", transit_time=0, outflow_capacity=rate)
        admitted = to_steps(admitted, "The source", self.horizon)
        return ArcFlow(arc, StepFunction([(ZERO, rate), *stop]), admitted, self.horizon)


def _to_rates(
    network: Network, given: object, kind: str, horizon: Extended
) -> dict[str, StepFunction]:
    rates = {}
    for name, value in to_mapping(given, kind).items():
        try:
            arc = network.arc(name).id
        except InputError as error:
            raise InputError(f"{kind}: {error}") from None
        if (rate := to_steps(value, f"The {kind} of arc {quote(arc)}", horizon)) != NO_FLOW:
            rates[arc] = rate
    return rates
