"""The solver's account of an arc with finite storage: what went in, and the gaps that come back.

The room left at time t is storage - F+(t) + F-(t - gap time). Outflow is recorded under the
time at which its gaps reach the tail, so that both terms are read at the tail's label.
"""

from bisect import bisect_right
from typing import NamedTuple

from exactflow._exact.functions.rounds import Cycle
from exactflow._exact.functions.steps import StepFunction
from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number
from exactflow._model.claims import EventKind


class Reading(NamedTuple):
    """The gaps that have reached the tail, their rate now, and when that rate next changes."""

    total: Number
    rate: Number
    until: Extended


class Storage:
    """The last recorded rate holds until further notice: the current phase is still writing it."""

    def __init__(self, size: Number, gap_time: Number) -> None:
        self.size = size
        self._gap_time = gap_time
        self._starts = [ZERO]
        self._totals = [ZERO]
        self._rates: list[Number | Cycle] = [ZERO]
        self._cursor = 0
        self._flow = self._intercept = ZERO
        self._ceiling = size

    def entered(self, particle: Number) -> Number:
        return self._intercept + self._flow * particle

    def change_flow(self, particle: Number, flow: Number) -> None:
        self._flow, self._intercept = flow, self._intercept + (self._flow - flow) * particle

    def restart_from(self, entered: Number) -> None:
        self._flow, self._intercept = ZERO, entered

    def may_fill_by(self, particle: Extended) -> bool:
        """False if there is room until then even if no gap comes back after the last reading."""
        return particle is INFINITY or self.entered(particle) >= self._ceiling

    def is_writing(self, rate: Number) -> bool:
        return self._rates[-1] == rate

    def record(self, exit_time: Number, total: Number, rate: Number | Cycle) -> None:
        start = exit_time + self._gap_time
        if start == self._starts[-1]:
            del self._starts[-1], self._totals[-1], self._rates[-1]
            self._cursor = max(min(self._cursor, len(self._starts) - 1), 0)
        if not self._rates or isinstance(rate, Cycle) or rate != self._rates[-1]:
            self._starts.append(start)
            self._totals.append(total)
            self._rates.append(rate)

    def read(self, time: Number) -> Reading:
        """The gaps at the tail's label, which must not go back between calls."""
        self._cursor = self._index_at(time, self._cursor)
        reading = self._reading(time, self._cursor)
        self._ceiling = self.size + reading.total
        return reading

    def _index_at(self, time: Number, index: int) -> int:
        while index + 1 < len(self._starts) and self._starts[index + 1] <= time:
            index += 1
        return index

    def _reading(self, time: Number, index: int) -> Reading:
        start, total, rate = self._starts[index], self._totals[index], self._rates[index]
        if isinstance(rate, Cycle):
            value, end, area = rate.read(time - start)
            return Reading(total + area, value, start + end)
        until = self._starts[index + 1] if index + 1 < len(self._starts) else INFINITY
        return Reading(total + rate * (time - start), rate, until)

    def gap_rate_if_full(self, particle: Number, label: Number) -> Number | None:
        reading = self.read(label)
        return reading.rate if self._ceiling == self.entered(particle) else None

    def next_event(
        self, particle: Number, label: Number, slope: Number, latest: Extended
    ) -> tuple[Number, EventKind] | None:
        """When an arc with flow next fills or, if it stays full, when its gap rate changes.

        `label` and `slope` are the tail's. An event after particle `latest` may be left out.
        A full arc whose inflow is below its gap rate stops being full at once, and can refill.
        """
        _, gap_rate, until = self.read(label)
        if not self.may_fill_by(latest):
            return None
        room, rate = self._ceiling - self.entered(particle), self._flow / slope
        if not room and rate == gap_rate:
            if until is INFINITY:
                return None
            return particle + (until - label) / slope, "inflow bound changes"
        last = latest if latest is INFINITY else label + slope * (latest - particle)
        time = self._time_of_filling(label, room, rate, last)
        return None if time is None else (particle + (time - label) / slope, "arc fills")

    def _time_of_filling(
        self, time: Number, room: Number, rate: Number, last: Extended
    ) -> Number | None:
        index, steps_in_entry = self._cursor, 0
        while True:
            total, gap_rate, until = self._reading(time, index)
            entry = self._rates[index]
            if isinstance(entry, Cycle) and steps_in_entry > len(entry.values):
                # A whole round had room. From round to round the room at each breakpoint moves
                # steadily towards that at the Zeno point, so only that one is left to ask.
                end = self._starts[index + 1]
                room_at_end = room + self._totals[index + 1] - total - rate * (end - time)
                if room_at_end >= 0:
                    until, gap_rate = end, rate + (room_at_end - room) / (end - time)
            if rate > gap_rate and (filled := time + room / (rate - gap_rate)) <= until:
                return filled
            if until is INFINITY or until >= last:
                return None
            time, room = until, room + (gap_rate - rate) * (until - time)
            following = self._index_at(time, index)
            index, steps_in_entry = following, steps_in_entry + 1 if following == index else 0

    def gaps_from(self, time: Number, exit_time: Number, then: Cycle) -> StepFunction:
        """The gap rate from `time` on, if the outflow from `exit_time` on is `then`."""
        switch = exit_time + self._gap_time
        first = bisect_right(self._starts, min(time, switch)) - 1
        recorded = zip(self._starts[first:], self._rates[first:], strict=True)
        steps = [(ZERO, ZERO), *(step for step in recorded if step[0] < switch), (switch, then)]
        span = then.span
        return StepFunction(steps if span is INFINITY else [*steps, (switch + span, ZERO)])

    def total_at(self, time: Number) -> Number:
        return self._reading(time, bisect_right(self._starts, time) - 1).total
