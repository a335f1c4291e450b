"""The loading's own record of each arc: its rates so far, its queue and its free storage."""

from exactflow._exact.functions.record import RateRecord
from exactflow._exact.functions.steps import StepFunction
from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number
from exactflow._model.arc import Arc
from exactflow._model.fields import rate_at
from exactflow._solvers.feasibility import push_rate


def entry_arc(origin: str, capacity: Number) -> Arc:
    """The paper's arc e* in front of the source (section 3). Each origin has one."""
    return Arc(origin, origin, transit_time=0, outflow_capacity=capacity)


class LoadedArc:
    """An arc at the time `now`. `free_storage` is σ − d, or None if the storage has no bound.

    `tail` is None for an entry arc, on which flow waits to get in at an origin.
    `next_event` is the time at which the rates at the arc's ends may next have to change.
    """

    def __init__(self, arc: Arc, tail: str | None) -> None:
        self.arc, self.tail, self.head = arc, tail, arc.head
        self.inflow, self.outflow = RateRecord(), RateRecord()
        self.now = self.queue = self.queue_slope = self.free_storage_slope = ZERO
        self.free_storage = None if arc.storage is INFINITY else arc.storage
        self.next_event: Extended = INFINITY
        self._given_until: Extended = ZERO
        self._read_given()

    def move_to(self, time: Number) -> None:
        if time != self.now:
            self.queue, self.free_storage = self.queue_at(time), self.free_storage_at(time)
            self.now = time
        if self._given_until is not INFINITY and time >= self._given_until:
            self._read_given()

    def _read_given(self) -> None:
        """The capacities that hold now."""
        self.outflow_capacity: Number
        self.inflow_capacity, inflow_change = rate_at(self.arc.inflow_capacity, self.now)
        self.outflow_capacity, outflow_change = rate_at(self.arc.outflow_capacity, self.now)
        self._given_until = min(inflow_change, outflow_change)

    def queue_at(self, time: Number) -> Number:
        """z at a time up to the next event."""
        if not self.queue_slope:
            return self.queue
        return self.queue + self.queue_slope * (time - self.now)

    def free_storage_at(self, time: Number) -> Number | None:
        """σ − d at a time up to the next event."""
        if self.free_storage is None or not self.free_storage_slope:
            return self.free_storage
        return self.free_storage + self.free_storage_slope * (time - self.now)

    @property
    def is_full(self) -> bool:
        return self.free_storage is not None and not self.free_storage

    @property
    def passes_on_at_once(self) -> bool:
        """Whether what enters now is at the head now."""
        return not (self.arc.transit_time or self.queue or self.tail is None)

    @property
    def blocks_at_once(self) -> bool:
        """Whether what may enter now is what leaves now."""
        return self.is_full and not self.arc.gap_time

    def recorded_arriving(self) -> Number:
        """f⁺(θ − τ), unless the arc passes flow on at once."""
        rate, _ = self.inflow.read_back(self.now, self.arc.transit_time)
        return rate

    def recorded_push_rate(self) -> Number:
        """b⁻, unless the arc passes flow on at once."""
        if self.queue:
            return self.outflow_capacity
        return push_rate(self.queue, self.recorded_arriving(), self.outflow_capacity)

    def recorded_gap_rate(self) -> Number:
        """g(θ) = f⁻(θ − η), unless the arc blocks at once."""
        rate, _ = self.outflow.read_back(self.now, self.arc.gap_time)
        return rate

    def plan(self) -> None:
        """With the rates from `now` on written, find the slopes and the next event."""
        now = self.now
        arriving, arriving_changes = self.inflow.read_back(now, self.arc.transit_time)
        events = [self._given_until, arriving_changes]
        self.queue_slope = arriving - self.outflow.at(now)
        if self.queue_slope < 0:
            events.append(now - self.queue / self.queue_slope)
        if self.free_storage is not None:
            gap_rate, gap_rate_changes = self.outflow.read_back(now, self.arc.gap_time)
            events.append(gap_rate_changes)
            self.free_storage_slope = gap_rate - self.inflow.at(now)
            if self.free_storage_slope < 0:
                events.append(now - self.free_storage / self.free_storage_slope)
        self.next_event = min([time for time in events if time is not INFINITY], default=INFINITY)


class FractionArc(LoadedArc):
    """An arc that gets a given `turning_fraction` of all that passes its tail."""

    def __init__(self, arc: Arc, tail: str | None, turning_fractions: StepFunction) -> None:
        self.turning_fractions = turning_fractions
        super().__init__(arc, tail)

    def _read_given(self) -> None:
        super()._read_given()
        piece = self.turning_fractions.piece_from(self.now)
        self.turning_fraction = piece.value
        self._given_until = min(self._given_until, piece.end)
