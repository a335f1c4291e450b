"""The extension loop: from particle 0 to the end, the horizon or a limit."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Final

from exactflow._errors import LimitReached, counted
from exactflow._exact.limits import INTERRUPTED, Deadline
from exactflow._exact.numbers import INFINITY, Extended, Number, short_text, size_in_bits
from exactflow._exact.unreduced import reduced
from exactflow._model.claims import Outcome
from exactflow._model.fields import UnboundedSchedule, as_unbounded_schedule
from exactflow._model.network import Network, topology_of
from exactflow._progress import report_progress
from exactflow._solvers.nash.extension import Extension, Method
from exactflow._solvers.nash.log import PhaseLog
from exactflow._solvers.nash.numbered import NumberedNetwork
from exactflow._solvers.nash.repeats.finder import RepeatFinder
from exactflow._solvers.nash.repeats.trends import describe_trends
from exactflow._solvers.nash.step_size import NumberedEvent

DEFAULT_MAX_PHASES: Final = 10_000
DEFAULT_GROWTH_IN_BITS: Final = 10_000
MAX_EVENTS_IN_A_PHASE: Final = 20_000
# Below the number of digits that a file may hold, so that every result can be read back.
MAX_BITS: Final = 3_000_000


@dataclass(frozen=True)
class Limits:
    """With neither `max_phases` nor a deadline, the default limits make the run end."""

    horizon: Extended
    max_phases: int | None
    deadline: Deadline


def run(
    network: Network,
    method: Method,
    limits: Limits,
    progress: Callable[[int, Number], object] | None = None,
) -> Outcome:
    return _NashRun(network, method, limits, progress).outcome()


class _NashRun:
    def __init__(
        self,
        network: Network,
        method: Method,
        limits: Limits,
        progress: Callable[[int, Number], object] | None,
    ) -> None:
        self._state = Extension(NumberedNetwork(network), method)
        self._log = PhaseLog(self._state)
        self._finder = RepeatFinder(self._state, self._log)
        self._limits = limits
        self._progress = progress
        self._computed = 0
        self._events_in_phase = 0
        self._uses_defaults = limits.max_phases is None and not limits.deadline.is_set
        self._max_phases = DEFAULT_MAX_PHASES if self._uses_defaults else limits.max_phases

    def outcome(self) -> Outcome:
        try:
            try:
                self._extend()
            except LimitReached as limit:
                return self._outcome(str(limit))
            return self._outcome(None)
        except KeyboardInterrupt:
            return self._outcome(INTERRUPTED)

    def _outcome(self, stopped_by: str | None) -> Outcome:
        claims = self._log.claims()
        if claims.horizon is INFINITY:
            repeats = claims.repeats and claims.repeats[-1].end is INFINITY
            reason = (
                "a block of phases repeats for ever" if repeats else "the last phase never ends"
            )
            return Outcome(claims, "complete", reason)
        if stopped_by is None:
            return Outcome(claims, "horizon", "the horizon was reached")
        trends = describe_trends(claims, self._finder.unproved)
        return Outcome(claims, "limit", "; ".join([stopped_by, *trends]))

    def _extend(self) -> None:
        state, log, horizon = self._state, self._log, self._limits.horizon
        events: list[NumberedEvent] = []
        while horizon is INFINITY or state.particle < horizon:
            self._limits.deadline.check()
            self._count_event()
            state.begin()
            if log.is_new_phase():
                if log.has_open_phase:
                    log.phases[-1].ended_by = tuple(events)
                    if self._closes_with_repeat():
                        if log.settled.horizon is INFINITY:
                            return
                        continue
                self._open_phase()
            step_end = state.step_end()
            end, events = step_end.particle, step_end.events
            if end is INFINITY or (horizon is not INFINITY and end > horizon):
                log.reach(end if end is INFINITY else horizon)
                return
            end = reduced(end)
            log.reach(end)
            state.advance(end, events)
        if log.has_open_phase:
            log.phases[-1].ended_by = tuple(events)

    def _closes_with_repeat(self) -> bool:
        proved = self._finder.after_phase(is_last_allowed=self._computed == self._max_phases)
        if proved is None:
            return False
        repeat = proved.repeat
        # A horizon before the Zeno point is reached by finitely many phases.
        if repeat.end is not INFINITY and repeat.end > self._limits.horizon:
            return False
        if repeat.end is not INFINITY:
            proved.block.pass_zeno_point()
        self._log.close_with_repeat(proved.phases_to_keep, repeat)
        self._finder = RepeatFinder(self._state, self._log)
        return True

    def _open_phase(self) -> None:
        if self._max_phases is not None and self._computed >= self._max_phases:
            raise LimitReached(f"the limit of {counted(self._max_phases, 'phase')} was reached")
        self._log.open_phase()
        self._computed += 1
        self._events_in_phase = 0
        if self._progress is not None:
            self._progress(self._computed, self._state.particle)
        report_progress(self._how_far)

    def _how_far(self) -> str:
        return f"phase {self._computed:,}, particle {short_text(self._state.particle)}"

    def _count_event(self) -> None:
        self._events_in_phase += 1
        particle = self._state.particle
        if self._events_in_phase > MAX_EVENTS_IN_A_PHASE + self._schedule_entries:
            raise LimitReached(
                f"more than {MAX_EVENTS_IN_A_PHASE:,} events in a row, up to particle "
                f"{short_text(particle)}, left the flow as it was"
            )
        if (bits := size_in_bits(particle)) > DEFAULT_GROWTH_IN_BITS and bits > self._max_bits:
            remedy = ", which max_phases or time_limit lifts" if self._uses_defaults else ""
            raise LimitReached(f"the numbers passed the limit of {self._max_bits:,} bits{remedy}")

    @cached_property
    def _schedule_entries(self) -> int:
        network = self._state.network
        arcs = [network.arcs[arc] for arc in network.scheduled]
        rates = [rate for arc in arcs for rate in (arc.inflow_capacity, arc.outflow_capacity)]
        return sum(len(as_unbounded_schedule(rate)) for rate in rates)

    @cached_property
    def _max_bits(self) -> int:
        if not self._uses_defaults:
            return MAX_BITS
        largest_input = max(map(size_in_bits, _numbers(self._state.network.original)))
        return min(DEFAULT_GROWTH_IN_BITS + 8 * largest_input, MAX_BITS)


def _numbers(network: Network) -> Iterator[Number]:
    rates: list[Extended | UnboundedSchedule] = [trip.inflow for trip in network.trips]
    for arc in topology_of(network).usable_arcs:
        rates += (arc.transit_time, arc.outflow_capacity, arc.inflow_capacity)
        rates += (arc.storage, arc.gap_time)
    for rate in rates:
        for entry in as_unbounded_schedule(rate):
            yield from (number for number in entry if number is not INFINITY)
