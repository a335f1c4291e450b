"""The loading's own record of each arc: its rates so far, its queue and its free room."""

from exactflow._exact.functions.rounds import Cycle
from exactflow._exact.functions.steps import StepFunction
from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number
from exactflow._model.arc import Arc
from exactflow._model.fields import rate_at


class Record(StepFunction):
    """A rate that is still being written. Its last value holds until further notice."""

    def __init__(self) -> None:
        super().__init__([(ZERO, ZERO)])

    def write(self, time: Number, value: Number | Cycle) -> None:
        """Replace everything from `time` on."""
        while self.starts and self.starts[-1] >= time:
            self.starts.pop()
            self.values.pop()
        if not self.values or isinstance(value, Cycle) or value != self.values[-1]:
            self.starts.append(time)
            self.values.append(value)

    def read(self, time: Number, delay: Number) -> tuple[Number, Extended]:
        """The rate `delay` before `time`, and the time at which that next changes."""
        if time < delay:
            return ZERO, delay
        _, end, value, _ = self.piece_from(time - delay)
        return value, end if end is INFINITY else end + delay

    def finished(self, horizon: Extended) -> StepFunction:
        """The rate as far as `horizon`, or to the Zeno point of rounds that run across it."""
        steps = list(zip(self.starts, self.values, strict=True))
        while steps and steps[-1][0] >= horizon:
            steps.pop()
        if steps and isinstance(last := steps[-1][1], Cycle):
            steps.append((steps[-1][0] + last.length / (1 - last.ratio), ZERO))
        return StepFunction([(ZERO, ZERO), *steps])


class Road:
    """An arc at the time `now`. `room` is its storage less its load, or None if unbounded.

    `tail` is None for the arc on which flow waits to enter the source.
    """

    def __init__(self, arc: Arc, share: StepFunction, tail: str | None) -> None:
        self.arc, self.shares, self.tail, self.head = arc, share, tail, arc.head
        self.inflow, self.outflow = Record(), Record()
        self.now = self.queue = self.queue_slope = self.room_slope = ZERO
        self.room = None if arc.storage is INFINITY else arc.storage
        self.due: Extended = INFINITY
        self.look(ZERO)

    def look(self, time: Number) -> None:
        """Move on to `time`, and read what is given there."""
        elapsed, self.now = time - self.now, time
        self.queue = self.queue + self.queue_slope * elapsed
        if self.room is not None:
            self.room = self.room + self.room_slope * elapsed
        self.capacity: Number = rate_at(self.arc.outflow_capacity, time)[0]
        self.share = self.shares.piece_from(time).value

    @property
    def is_full(self) -> bool:
        return self.room is not None and not self.room

    @property
    def passes_on_at_once(self) -> bool:
        """Whether what enters now is at the head now."""
        return not (self.arc.transit_time or self.queue or self.tail is None)

    @property
    def blocks_at_once(self) -> bool:
        """Whether what may enter now is what leaves now."""
        return self.is_full and not self.arc.gap_time

    def arriving(self) -> Number:
        return self.inflow.read(self.now, self.arc.transit_time)[0]

    def gaps(self) -> Number:
        return self.outflow.read(self.now, self.arc.gap_time)[0]

    def plan(self) -> None:
        """With the rates from `now` on written, find when the road next needs a look."""
        arc, now = self.arc, self.now
        arriving, due = self.inflow.read(now, arc.transit_time)
        self.queue_slope = arriving - self.outflow.piece_from(now).value
        if self.queue_slope < 0:
            due = min(due, now - self.queue / self.queue_slope)
        if self.room is not None:
            gaps, change = self.outflow.read(now, arc.gap_time)
            self.room_slope = gaps - self.inflow.piece_from(now).value
            due = min(due, change)
            if self.room_slope < 0:
                due = min(due, now - self.room / self.room_slope)
        self.due = min(
            due,
            self.shares.piece_from(now).end,
            rate_at(arc.outflow_capacity, now)[1],
            rate_at(arc.inflow_capacity, now)[1],
        )
