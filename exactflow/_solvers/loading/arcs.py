"""The loading's own record of each arc: its rates so far, its queue and its free storage."""

from exactflow._exact.functions.record import RateRecord
from exactflow._exact.functions.steps import StepFunction
from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number
from exactflow._model.arc import Arc
from exactflow._model.fields import rate_at
from exactflow._solvers.feasibility import ArcExit, push_rate


def entry_arc(origin: str, capacity: Number) -> Arc:
    """The paper's arc e* in front of the source (section 3). Each origin has one."""
    return Arc(origin, origin, transit_time=0, outflow_capacity=capacity)


class LoadedArc:
    """An arc at the time `now`, when it last had an event or a new rate.

    `free_storage` is σ − d, or None if the storage has no bound.
    `tail` is None for an entry arc, on which flow waits to get in at an origin.
    `may_tie_its_ends` says whether it can ever pass flow on at once, or block at once.
    `next_event` is the time at which the rates at the arc's ends may next have to change.
    While it `is_presumed_free`, the arc does not count as full.
    """

    def __init__(self, arc: Arc, tail: str | None) -> None:
        self.arc, self.tail, self.head = arc, tail, arc.head
        self.inflow, self.outflow = RateRecord(), RateRecord()
        self.now = self.queue = self.queue_slope = self.free_storage_slope = ZERO
        self.free_storage = None if arc.storage is INFINITY else arc.storage
        self.has_bound = self.free_storage is not None or arc.inflow_capacity is not INFINITY
        self.may_tie_its_ends = tail is not None and not (
            arc.transit_time and (arc.gap_time or self.free_storage is None)
        )
        self.next_event: Extended = INFINITY
        self.is_presumed_free = False
        self._given_until: Extended = ZERO
        self._arriving: tuple[Number, Extended] | None = None
        self._exit: ArcExit | None = None
        self._read_given()

    def move_to(self, time: Number) -> None:
        if time is not self.now:
            self.queue, self.free_storage = self.queue_at(time), self.free_storage_at(time)
            self.now = time
        self._exit = None
        if self._given_until is not INFINITY and time >= self._given_until:
            self._read_given()

    def look_at(self, time: Number) -> None:
        """Make sure that the arc is empty, or full, exactly if it is so at `time`.

        Before its next event, that changes only where the queue or the free storage rises from 0.
        """
        if (self.queue_slope and not self.queue) or (self.free_storage_slope and self.is_full):
            self.move_to(time)

    def let_out(self, time: Number, rate: Number) -> None:
        self.move_to(time)
        self.outflow.write(time, rate)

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
        return self.free_storage is not None and not (self.free_storage or self.is_presumed_free)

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
        return self._read_arriving()[0]

    def _read_arriving(self) -> tuple[Number, Extended]:
        """f⁺(θ − τ), and the time at which it next changes. A change that is on record stays."""
        if (known := self._arriving) is None or known[1] is INFINITY or known[1] <= self.now:
            known = self._arriving = self.inflow.read_back(self.now, self.arc.transit_time)
        return known

    def recorded_exit(self) -> ArcExit:
        """b⁻ and ν⁻, unless the arc passes flow on at once."""
        if self._exit is None:
            capacity = self.outflow_capacity
            self._exit = ArcExit(
                push_rate(self.queue, self.recorded_arriving(), capacity), capacity
            )
        return self._exit

    def recorded_gap_rate(self) -> Number:
        """g(θ) = f⁻(θ − η), unless the arc blocks at once."""
        rate, _ = self.outflow.read_back(self.now, self.arc.gap_time)
        return rate

    def plan(self) -> None:
        """With the rates from `now` on written, find the slopes and the next event."""
        now = self.now
        arriving, arriving_changes = self._read_arriving()
        events = [self._given_until, arriving_changes]
        self.queue_slope = arriving - self.outflow.last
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
