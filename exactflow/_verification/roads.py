"""The arcs that carry flow, each with its rates, after a check that the rates make sense."""

from collections.abc import Iterator
from typing import Any

from exactflow._exact.functions.rounds import Cycle
from exactflow._exact.functions.steps import StepFunction
from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number, short_text
from exactflow._model.arc import Arc
from exactflow._model.fields import least
from exactflow._model.network import Network
from exactflow._model.rates import Rates
from exactflow._verification.levels import Level
from exactflow._verification.reading import NO_FLOW, Track
from exactflow._verification.verdict import Rejected


class Road:
    """An arc with flow. `room` is None where the storage is unbounded."""

    def __init__(self, arc: Arc, inflow: StepFunction, outflow: StepFunction) -> None:
        self.arc = arc
        self.inflow, self.outflow = Track(inflow), Track(outflow)
        self.inflow_capacity = schedule_track(arc.inflow_capacity)
        self.outflow_capacity = schedule_track(arc.outflow_capacity)
        self.queue = Level(ZERO, Track(inflow, arc.transit_time), self.outflow)
        self.room = None
        if arc.storage is not INFINITY:
            self.room = Level(arc.storage, Track(outflow, arc.gap_time), self.inflow)


def schedule_track(rate: Any) -> Track:
    return Track(StepFunction(rate if isinstance(rate, tuple) else [(ZERO, rate)]))


def entry_capacity(network: Network) -> Number | None:
    """The capacity of the implicit arc in front of a source that can be blocked, if it has one."""
    rate = network.inflow
    if isinstance(rate, tuple) or not rate:
        return None
    can_be_blocked = any(
        arc.storage is not INFINITY or least(arc.inflow_capacity) < rate
        for arc in network.leaving(network.source)
    )
    return rate if can_be_blocked else None


def roads_with_flow(network: Network, rates: Rates) -> dict[str, Road]:
    """By id, in the network's order. Raises `Rejected` for rates that are no flow at all."""
    if rates.horizon < 0 or rates.last_particle < 0:
        raise Rejected("well-formed rates", ZERO, "The flow ends before time 0.")
    listed = {
        arc.id: arc for arc in network.arcs if arc.id in rates.inflow or arc.id in rates.outflow
    }
    for name in (*rates.inflow, *rates.outflow):
        if name not in listed:
            raise Rejected("well-formed rates", ZERO, "The network has no such arc.", arc=name)
    roads = {}
    for name, arc in listed.items():
        inflow = _checked(rates.inflow.get(name, NO_FLOW), rates.horizon, name, "inflow")
        outflow = _checked(rates.outflow.get(name, NO_FLOW), rates.horizon, name, "outflow")
        if any(inflow.values) or any(outflow.values):
            roads[name] = Road(arc, inflow, outflow)
    return roads


def _checked(function: StepFunction, horizon: Extended, arc: str, side: str) -> StepFunction:
    if function.horizon is not INFINITY and function.horizon < horizon:
        message = f"The {side} rate is known no further, but the flow is said to be."
        raise Rejected("well-formed rates", function.horizon, message, arc=arc)
    if function.accumulation_points:
        for start, value in zip(function.starts, function.values, strict=True):
            if isinstance(value, Cycle) and (value.ratio <= 0 or min(value.steps)[0] <= 0):
                message = f"A cycle of the {side} rate has a ratio or a length that is not above 0."
                raise Rejected("well-formed rates", start, message, arc=arc)
    if horizon is not INFINITY:
        function = StepFunction(_steps_before(function, horizon))
    for start, rate in _first_rounds(function):
        if rate < 0:
            message = f"The {side} rate is {short_text(rate)}."
            raise Rejected("non-negative rates", start, message, arc=arc)
    return function


def _steps_before(
    function: StepFunction, horizon: Number
) -> Iterator[tuple[Number, Number | Cycle]]:
    """The same function before the horizon, and something harmless from there on."""
    yield ZERO, ZERO
    for start, value in zip(function.starts, function.values, strict=True):
        if start >= horizon:
            return
        if not isinstance(value, Cycle):
            yield start, value
        elif start + value.length > horizon:
            steps = zip(value.offsets, value.values, strict=False)
            yield from (
                (start + offset, rate) for offset, rate in steps if start + offset < horizon
            )
        else:
            yield start, value
            if (span := value.span) is not INFINITY:
                yield start + span, ZERO


def _first_rounds(function: StepFunction) -> Iterator[tuple[Number, Number]]:
    for start, value in zip(function.starts, function.values, strict=True):
        if isinstance(value, Cycle):
            yield from zip([start + offset for offset in value.offsets], value.values, strict=False)
        else:
            yield start, value
