"""All that the page shows, as JSON. Its script only reads values off these curves.

A number is a place in "numbers" and a curve a place in "curves". Floats serve the drawing alone:
positions, lengths as shares of an arc, and times as shares of the window.
"""

from collections import Counter
from collections.abc import Collection, Iterator
from functools import partial
from typing import Any, Final, TypeVar

from exactflow._errors import InputError
from exactflow._exact.functions.function import Function
from exactflow._exact.functions.steps import NO_FLOW, StepFunction
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Extended, Number
from exactflow._flow.flow import derivation_of, rates_of
from exactflow._model.arc import Arc
from exactflow._model.fields import UnboundedSchedule, as_function, as_schedule
from exactflow._model.network import demand_of
from exactflow._progress import report_progress
from exactflow._results.nash import NashFlow, record_of
from exactflow._views.drawing.curves import Curve, trace
from exactflow._views.drawing.jam import Traffic, full_spans
from exactflow._views.drawing.layout import course, lay_out
from exactflow._views.drawing.paths import largest_trips
from exactflow._views.drawing.timeline import (
    AnyFlow,
    Window,
    arrival_phase_curve,
    bare,
    particles_arriving,
    phase_curve,
    power_of_ten,
    repeat_name,
    round_starts,
    travel_curve,
    used_arcs,
)
from exactflow._views.drawing.units import time_unit
from exactflow._views.page.store import Store, affordable_detail
from exactflow._views.tables.content import arrival_clock, ending, number_text
from exactflow._views.tables.remarks import remarks

FORMAT: Final = "exactflow-page"
VERSION: Final = 3

_LEAST_SLIDER_STEPS: Final = 400
_LONGEST_POINT_QUEUE: Final = ONE * 4 / 5
_FAR_OUTSIDE: Final = 10**6
_MOST_STEPS_OF_A_SCHEDULE: Final = 8
_FACTS: Final = ("transit_time", "outflow_capacity", "inflow_capacity", "storage", "gap_time")

_Entry = TypeVar("_Entry")


def page_data(flow: AnyFlow, window: Window) -> dict[str, Any]:
    return _PageData(flow, window).document()


class _PageData:
    def __init__(self, flow: AnyFlow, window: Window) -> None:
        self.flow, self.window, self.store = flow, window, Store(window.start)
        network = flow.network
        first = network.trips[0]
        self.layout = lay_out(network.arcs, first.origin, first.destination, network.positions)
        self.demand = demand_of(network)
        self.clock = arrival_clock(flow) if isinstance(flow, NashFlow) else None
        self.places = {node: place for place, node in enumerate(network.nodes)}
        self.used = {arc.id: arc for arc in used_arcs(flow)}
        # Most nodes follow another one, and their labels differ from its label by a constant.
        self.slopes: dict[str, StepFunction] = {}
        if isinstance(flow, NashFlow) and self.clock is None:
            self.slopes = {
                n: record_of(flow).history.label(n).slopes
                for n in record_of(flow).claims.initial_labels
            }
        self.label_curves: dict[StepFunction, tuple[int, int]] = {}
        self.detail = affordable_detail(list(self._needs()))
        self.queues = {id: self._trace(flow.queue(id)) for id in _counting(self.used, "queue")}
        self.waiting = dict(self._entry_queues())

    def document(self) -> dict[str, Any]:
        flow, store, network = self.flow, self.store, self.flow.network
        rates = rates_of(bare(flow))
        peak = max((max(rate.levels) for rate in rates.inflow.values()), default=ZERO)
        longest = max(
            (
                max(self.queues[id].values, default=ZERO)
                for id, arc in self.used.items()
                if arc.storage is INFINITY
            ),
            default=ZERO,
        )
        step = power_of_ten(self.window.length / _LEAST_SLIDER_STEPS)
        document = {
            "format": FORMAT,
            "version": VERSION,
            "summary": self._summary(),
            "start": str(self.window.start),
            "length": str(self.window.length),
            "step": str(step),
            "peak": store.number(peak if peak > 0 else ONE),
            "timeUnit": time_unit(network),
            "longestQueue": store.number(
                max((z for queue in self.queues.values() for z in queue.values), default=ZERO)
                or ONE
            ),
            "mostWaiting": store.number(
                max(
                    (value for queue in self.waiting.values() for value in queue.values),
                    default=ONE,
                )
            ),
            "mostParallel": max(
                Counter(frozenset((a.tail, a.head)) for a in network.arcs).values()
            ),
            "firstChoice": self.places[self._first_choice()],
            "nodes": [self._node(node) for node in _counting(network.nodes, "node")],
            "arcs": [
                self._arc(arc, longest / _LONGEST_POINT_QUEUE)
                for arc in _counting(network.arcs, "arc")
            ],
            "marks": list(self._marks()),
        }
        if isinstance(flow, NashFlow):
            document["phaseCurve"] = store.curve(
                phase_curve(flow, self.window)
                if self.clock is None
                else arrival_phase_curve(flow, self.clock, self.window)
            )
            document["isByArrival"] = self.clock is not None
            document["endings"] = [ending(p) if p.ended_by else "" for p in flow.phases]
        return document | {"curves": store.curves, "numbers": store.numbers()}

    def _entry_queues(self) -> Iterator[tuple[str, Curve]]:
        """The flow that waits to get in, at each origin where some does."""
        flow = self.flow
        for origin in self.demand.origins:
            try:
                entry_arc = derivation_of(bare(flow)).entry_arc(origin)
            except InputError:  # The rates do not tell. A curve without points is "not known".
                yield origin, Curve()
                continue
            if entry_arc:
                known = min(bare(flow).horizon, rates_of(bare(flow)).last_departure(origin))
                if isinstance(flow, NashFlow):
                    known = min(known, record_of(flow).known_until(origin))
                queue = self._trace(Function(entry_arc.queue.until(known)))
                if any(value > 0 for value in queue.values):
                    yield origin, queue

    def _first_choice(self) -> str:
        """The end of the largest trip that has its times."""
        origin, destination = largest_trips(self.flow.network, self.window)[0]
        return destination if self.clock is None else origin

    def _needs(self) -> Iterator[int | None]:
        """For each curve, about how many points it has."""
        rates = rates_of(bare(self.flow))

        def count(*functions: StepFunction) -> int | None:
            if any(function.accumulation_points for function in functions):
                return None
            start, end = self.window
            return 2 + sum(start < time < end for f in functions for time in f.starts)

        for id in self.used:
            entering, leaving = rates.inflow.get(id, NO_FLOW), rates.outflow.get(id, NO_FLOW)
            yield from 2 * [count(entering), count(leaving), count(entering, leaving)]
        for slopes in set(self.slopes.values()):
            yield from 2 * [count(slopes)]
        if isinstance(self.flow, NashFlow) and self.clock is not None:
            phases = None if self.flow.repeats else 2 + len(self.flow.phases)
            yield from 2 * len(self.demand.origins) * [phases]

    def _trace(self, function: Function, earlier: Number = ZERO) -> Curve:
        return trace(function, max(ZERO, self.window.start - earlier), self.window.end, self.detail)

    def _share(self, duration: Number) -> float:
        share = min(max(duration / self.window.length, -_FAR_OUTSIDE * ONE), _FAR_OUTSIDE * ONE)
        return float(f"{float(share):.7g}")

    def _summary(self) -> list[str]:
        flow, network = self.flow, self.flow.network
        size = f"{network.model} model, {len(network.nodes):,} nodes, {len(network.arcs):,} arcs."
        if isinstance(flow, NashFlow):
            lines = [f"Nash flow, {size}", *remarks(flow)]
        elif flow.horizon is INFINITY:
            lines = [f"Flow over time, {size}"]
        else:
            lines = [f"Flow over time, {size}", f"Known before time {number_text(flow.horizon)}."]
        return [line.replace(" (*)", "").replace(" ~", " \N{ALMOST EQUAL TO}") for line in lines]

    def _marks(self) -> Iterator[dict[str, Any]]:
        def mark(time: Extended, kind: str, text: str) -> Iterator[dict[str, Any]]:
            if time is not INFINITY and self.window.start <= time <= self.window.end:
                yield {"time": self.store.time(time), "kind": kind, "text": text}

        horizon, clock = self.flow.horizon, self.clock
        if isinstance(self.flow, NashFlow):
            particles = self.window if clock is None else particles_arriving(clock, self.window)
            for repeat in self.flow.repeats:
                end = self._shown_at(repeat.end)
                yield from mark(end, "zeno", f"Zeno point {number_text(end, 11)}")
                name = repeat_name(repeat) if clock is None else "rounds"
                for count, time in enumerate(round_starts(repeat, particles)):
                    yield from mark(self._shown_at(time), "round", "" if count else name)
            horizon = self._shown_at(horizon)
        else:
            rates = rates_of(self.flow).inflow.values()
            for point in sorted({point for rate in rates for point in rate.accumulation_points}):
                yield from mark(point, "zeno", f"Zeno point {number_text(point, 11)}")
        yield from mark(horizon, "horizon", f"horizon {number_text(horizon, 11)}")

    def _shown_at(self, particle: Extended) -> Extended:
        return particle if self.clock is None or particle is INFINITY else self.clock(particle)

    def _node(self, node: str) -> dict[str, Any]:
        flow, store = self.flow, self.store
        entry: dict[str, Any] = {"name": node, "at": _point(self.layout.nodes[node])}
        if any(arc.id in self.used for arc in flow.network.entering(node)):
            entry["factor"] = store.curve(self._trace(flow.spillback_factor(node)))
        if isinstance(flow, NashFlow) and node in self.slopes:
            label, slopes = flow.label(node), self.slopes[node]
            if slopes not in self.label_curves:
                curve = self._trace(label)
                both = store.curve(curve, label(0)), store.curve(travel_curve(curve), label(0))
                self.label_curves[slopes] = both
            entry["label"], entry["travel"] = self.label_curves[slopes]
            entry["base"] = store.number(label(0))
        return entry | self._end(node)

    def _end(self, node: str) -> dict[str, Any]:
        """What an origin or a destination has beyond any other node."""
        flow, store, demand = self.flow, self.store, self.demand
        entry: dict[str, Any] = {}
        for role, totals in (("origin", demand.origins), ("destination", demand.destinations)):
            if node in totals:
                entry[role] = _fact(totals[node])
        if node in self.waiting:
            entry["waiting"] = store.curve(self.waiting[node])
        if self.clock is not None and node in demand.origins:
            last_change, last_rate = as_schedule(demand.origins[node])[-1]
            last = INFINITY if last_rate else last_change
            arrival = self._trace(flow.arrival_time(node).until(last))
            if last is not INFINITY:
                entry["lastDeparture"] = store.time(last)
            entry["label"], entry["travel"] = (
                store.curve(arrival),
                store.curve(travel_curve(arrival)),
            )
            entry["base"] = store.number(ZERO)
        elif self.clock is not None and node in demand.destinations:
            entry["setOut"] = store.curve(
                self._trace(Function(as_function(demand.destinations[node]).integral))
            )
            entry["arrived"] = store.curve(self._trace(flow.arrivals))
        return entry

    def _arc(self, arc: Arc, point_queue_scale: Number) -> dict[str, Any]:
        nodes, (bend, lane) = self.layout.nodes, self.layout.shapes[arc.id]
        entry: dict[str, Any] = {
            "id": arc.id,
            "tail": self.places[arc.tail],
            "head": self.places[arc.head],
            "lane": lane,
            "keepsRight": lane or bend < 0,
            "facts": [_fact(getattr(arc, name)) for name in _FACTS],
        }
        if bend or arc.tail == arc.head:
            entry["course"] = [_point(p) for p in course(nodes[arc.tail], nodes[arc.head], bend)]
        flow = self.flow
        known = (
            record_of(flow).known_until(arc.tail) if isinstance(flow, NashFlow) else flow.horizon
        )
        if known is not INFINITY and known <= self.window.end:
            entry["known"] = self.store.time(known)
        if arc.id in self.used:
            entry |= self._arc_curves(arc) | self._jam(arc, point_queue_scale)
        return entry

    def _arc_curves(self, arc: Arc) -> dict[str, Any]:
        flow, id = self.flow, arc.id
        curves = {
            "inflow": self._trace(flow.inflow(id), arc.transit_time),
            "outflow": self._trace(flow.outflow(id), arc.gap_time),
            "entered": self._trace(flow.cumulative_inflow(id)),
            "left": self._trace(flow.cumulative_outflow(id)),
            "queue": self.queues[id],
            "load": self._trace(flow.load(id)),
        }
        entry: dict[str, Any] = {key: self.store.curve(curve) for key, curve in curves.items()}
        entry["transit"] = self._share(arc.transit_time)
        points = {p for f in (flow.inflow, flow.outflow) for p in f(id).accumulation_points}
        entry["zeno"] = [self.store.time(p) for p in sorted(points) if p is not INFINITY]
        if arc.storage is not INFINITY:
            spans = full_spans(curves["load"], arc)
            entry["full"] = [[self.store.time(time) for time in span] for span in spans]
            entry["storage"] = self.store.number(arc.storage)
            entry["gap"] = self._share(arc.gap_time)
        return entry

    def _jam(self, arc: Arc, point_queue_scale: Number) -> dict[str, Any]:
        """The share of the arc that its queue covers, and the amount that would cover it all.

        A queue with a length has speeds too. Each starts at the head, and travels with the gaps.
        """
        traffic, queue = Traffic(self.flow, arc, self.window, self.detail), self.queues[arc.id]
        strips = traffic.strips()
        if traffic.storage is not None:
            scale = traffic.storage
            spots = [(spot.time, spot.depth) for strip in strips for spot in strip.back]
        else:
            scale = (point_queue_scale if arc.storage is INFINITY else arc.storage) or ONE
            spots = [(t, z / scale) for t, z in zip(queue.times, queue.values, strict=True)]
        points = dict.fromkeys(
            (
                self._share(time - self.window.start),
                float(f"{float(min(max(depth, ZERO), ONE)):.3g}"),
            )
            for time, depth in spots
        )
        jam = {"times": [time for time, _ in points], "depths": [depth for _, depth in points]}
        if strips:
            jam["starts"] = [self._share(strip.start - self.window.start) for strip in strips]
            jam["speeds"] = [round(float(max(strip.speed, ZERO)), 2) for strip in strips]
        return {"jam": jam, "scale": self.store.number(scale)}


def _counting(entries: Collection[_Entry], noun: str) -> Iterator[_Entry]:
    """Progress is reported for each entry, since the curves of a single one can take long."""
    for count, entry in enumerate(entries, 1):
        report_progress(partial("{} {:,} of {:,}".format, noun, count, len(entries)))
        yield entry


def _point(point: complex) -> list[float]:
    return [round(point.real, 3) + 0.0, round(-point.imag, 3) + 0.0]


def _fact(value: Extended | UnboundedSchedule) -> str:
    if not isinstance(value, tuple):
        return number_text(value, 30)
    steps = [f"{number_text(rate)} from {number_text(time)}" for time, rate in value]
    rest = ["\N{HORIZONTAL ELLIPSIS}"] if len(steps) > _MOST_STEPS_OF_A_SCHEDULE else []
    return ", ".join(steps[:_MOST_STEPS_OF_A_SCHEDULE] + rest)
