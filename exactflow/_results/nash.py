"""The Nash flow over time, as a result."""

from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from exactflow._display import shown
from exactflow._errors import InputError, NotKnownError, counted, quote
from exactflow._exact.functions.function import Function
from exactflow._exact.functions.rounds import round_at
from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number, short_text, to_number
from exactflow._flow.flow import FlowOverTime
from exactflow._model.arc import Arc
from exactflow._model.claims import Claims, Outcome, Repeat, Status
from exactflow._model.history import History
from exactflow._model.network import Network
from exactflow._model.solution_document import solution_document, solution_from
from exactflow._results.long_run import LongRun, long_run_of
from exactflow._results.phase import Phase


@dataclass(frozen=True, repr=False)
class NashFlow:
    """A Nash flow for the particles before `horizon`. `solve` and `from_dict` make one.

    `label` is a function of the particle, and all other functions are of clock time. Each is
    known as far as later particles cannot change it, and raises `NotKnownError` beyond.
    """

    network: Network
    _outcome: Outcome

    @property
    def status(self) -> Status:
        """One of "complete" (known for all time), "horizon" and "limit"."""
        return self._outcome.status

    @property
    def reason(self) -> str:
        """Why the computation stopped and, at a limit, what was seen."""
        return self._outcome.reason

    @property
    def horizon(self) -> Extended:
        """The first particle that is not known. `INFINITY` when complete."""
        return self._claims.horizon

    @property
    def repeats(self) -> tuple[Repeat, ...]:
        """The blocks of phases that are proved to recur for ever."""
        return self._claims.repeats

    @cached_property
    def phases(self) -> tuple[Phase, ...]:
        """In order. Of a repeat only the first round is listed."""
        spans = zip(self._history.starts, self._history.ends, strict=True)
        return tuple(Phase(start, end, index, self) for index, (start, end) in enumerate(spans))

    @cached_property
    def long_run(self) -> LongRun:
        """Raises `NotKnownError` unless the result is complete."""
        return long_run_of(self)

    @cached_property
    def flow(self) -> FlowOverTime:
        """The bare rates. For a partial result, those of an inflow that stops at the horizon."""
        rate, arcs = self._history.rate, self._used_arcs
        return FlowOverTime(
            self.network,
            inflow={arc.id: rate(arc, arc.tail) for arc in arcs},
            outflow={arc.id: rate(arc, arc.head) for arc in arcs},
            last_particle=self.horizon,
        )

    def phase_at(self, particle: object) -> Phase:
        """The phase that holds the particle, in whichever round of a repeat."""
        theta = to_number(particle, "particle")
        if theta < 0:
            raise InputError(f"The particle {short_text(theta)} is negative. The first one is 0.")
        if theta >= self.horizon:
            raise NotKnownError(
                f"Particle {short_text(theta)} is not before the horizon, "
                f"{short_text(self.horizon)}. Solve with a later horizon or a higher limit."
            )
        starts = self._history.starts
        for repeat in self.repeats:
            if repeat.start + repeat.length <= theta < repeat.end:
                _, scale, before = round_at((theta - repeat.start) / repeat.length, repeat.ratio)
                origin = repeat.start + before * repeat.length
                index = bisect_right(starts, repeat.start + (theta - origin) / scale) - 1
                start = origin + scale * (starts[index] - repeat.start)
                return Phase(start, start + scale * self._history._length(index), index, self)
        return self.phases[bisect_right(starts, theta) - 1]

    def label(self, node: object) -> Function:
        """l: the earliest time at which a particle can reach the node."""
        name = self.network._node(node)
        if name not in self._claims.initial_labels:
            raise InputError(f"The source does not reach {quote(name)}, so it has no label.")
        return self._history.label(name)

    def inflow(self, arc: object) -> Function:
        """f+: the rate at which flow enters the arc."""
        return self.flow.inflow(arc).until(self._last_entry(arc))

    def outflow(self, arc: object) -> Function:
        """f-: the rate at which flow leaves the arc."""
        return self.flow.outflow(arc).until(self._last_exit(arc))

    def cumulative_inflow(self, arc: object) -> Function:
        """F+: the amount that has entered the arc."""
        return self.flow.cumulative_inflow(arc).until(self._last_entry(arc))

    def cumulative_outflow(self, arc: object) -> Function:
        """F-: the amount that has left the arc."""
        return self.flow.cumulative_outflow(arc).until(self._last_exit(arc))

    def queue(self, arc: object) -> Function:
        """z: the amount that has reached the arc's head and not left."""
        transit_time = self.network.arc(arc).transit_time
        return self.flow.queue(arc).until(self._last_entry(arc, transit_time))

    def load(self, arc: object) -> Function:
        """d: the flow and the gaps on the arc. The arc is full when this reaches its storage."""
        return self.flow.load(arc).until(self._last_entry(arc))

    def gap_flow(self, arc: object) -> Function:
        """g: the rate at which gaps reach the arc's tail."""
        return self.flow.gap_flow(arc).until(self._last_exit(arc, self.network.arc(arc).gap_time))

    def gap_volume(self, arc: object) -> Function:
        """G: the amount of gaps on their way to the arc's tail."""
        return self.flow.gap_volume(arc).until(self._last_exit(arc))

    def inflow_bound(self, arc: object) -> Function:
        """b+: the inflow capacity, which may be `INFINITY`, and at most the gap flow when full."""
        return self.flow.inflow_bound(arc).until(self._last_entry(arc))

    def push_rate(self, arc: object) -> Function:
        """b-: the rate at which flow would leave the arc if nothing downstream held it back."""
        return self.flow.push_rate(arc).until(self._last_exit(arc))

    def waiting_time(self, arc: object) -> Function:
        """q: the time in the queue, by time of entry."""
        return self.flow.waiting_time(arc).until(self._last_entry(arc))

    def exit_time(self, arc: object) -> Function:
        """T: the time of leaving the arc, by time of entry."""
        return self.flow.exit_time(arc).until(self._last_entry(arc))

    def spillback_factor(self, node: object) -> Function:
        """c: the share of their outflow capacities that the arcs into the node may use."""
        return self.flow.spillback_factor(node).until(self._last_seen(self.network._node(node)))

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> "NashFlow":
        """Read the content of a solution file. Only `verify` shows that it is right."""
        return cls(*solution_from(document))

    def to_dict(self) -> dict[str, Any]:
        """The content of a solution file, with every number as a string."""
        return solution_document(self.network, self._outcome)

    def __repr__(self) -> str:
        count = len(self._claims.phases)
        known = "" if self.horizon is INFINITY else f" up to particle {short_text(self.horizon)}"
        return f"<Nash flow, {self.status}: {counted(count, 'phase')}{known}>"

    def __str__(self) -> str:
        return shown(self, "text")

    def _repr_html_(self) -> str:
        return shown(self, "html")

    def __hash__(self) -> int:
        return hash((self.network, self.horizon))

    def __reduce__(self) -> tuple[type["NashFlow"], tuple[Network, Outcome]]:
        return NashFlow, (self.network, self._outcome)

    @property
    def _claims(self) -> Claims:
        return self._outcome.claims

    @cached_property
    def _history(self) -> History:
        return History(self._claims)

    @cached_property
    def _used_arcs(self) -> list[Arc]:
        """Those with flow in some phase."""
        used = set(self._history.used_arcs)
        return [arc for arc in self.network.arcs if arc.id in used]

    def _last_seen(self, node: str, delay: Number = ZERO) -> Extended:
        """The time from which particles that are not known can be at the node."""
        if self.horizon is INFINITY or node not in self._claims.initial_labels:
            return INFINITY
        return self._history.label_at(node, self.horizon) + delay

    def _last_entry(self, arc: object, delay: Number = ZERO) -> Extended:
        return self._last_seen(self.network.arc(arc).tail, delay)

    def _last_exit(self, arc: object, delay: Number = ZERO) -> Extended:
        data = self.network.arc(arc)
        unhindered = self._last_seen(data.tail, data.transit_time + delay)
        return max(unhindered, self._last_seen(data.head, delay))
