"""The loading's own record of each arc: its rates so far, its queue and its free storage."""

from exactflow._exact.functions.form import earlier
from exactflow._exact.functions.record import RateRecord
from exactflow._exact.functions.steps import StepFunction
from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number
from exactflow._model.arc import Arc
from exactflow._model.fields import rate_at
from exactflow._solvers.feasibility import ArcExit, push_rate
from exactflow._solvers.loading.amounts import Amount


def entry_arc(origin: str, capacity: Number) -> Arc:
    """The paper's arc e* in front of the source (section 3). Each origin has one."""
    return Arc(origin, origin, transit_time=0, outflow_capacity=capacity)


class LoadedArc:
    """An arc at the time `now`, when it last had an event or a new rate.

    `queue` is z, and `free_storage` is σ − d, or None if the storage has no bound.
    `arriving` is f⁺(θ − τ) and `push_rate` is b⁻, unless the arc passes flow on at once.
    `tail` is None for an entry arc, on which flow waits to get in at an origin.
    `may_tie_its_ends` says whether it can ever pass flow on at once, or block at once.
    `next_event` is the time at which the rates at the arc's ends may next have to change.
    While it `is_presumed_free`, the arc does not count as full.
    """

    def __init__(self, arc: Arc, tail: str | None) -> None:
        self.arc, self.tail, self.head = arc, tail, arc.head
        self.inflow, self.outflow = RateRecord(), RateRecord()
        self.now = self.arriving = self.push_rate = ZERO
        self.queue = Amount(ZERO, ZERO)
        self.free_storage = None if arc.storage is INFINITY else Amount(ZERO, arc.storage)
        self.has_bound = self.free_storage is not None or arc.inflow_capacity is not INFINITY
        self.may_tie_its_ends = tail is not None and not (
            arc.transit_time and (arc.gap_time or self.free_storage is None)
        )
        self.next_event: Extended = INFINITY
        self.has_queue = self.is_presumed_free = self._is_full = False
        self._arriving_until: Extended = ZERO
        self._given_until: Extended = ZERO
        self._read_given()

    def move_to(self, time: Number) -> None:
        self.now = time
        if self._given_until is not INFINITY and time >= self._given_until:
            self._read_given()
        if self._arriving_until is not INFINITY and time >= self._arriving_until:
            self._read_arriving()
        self.has_queue = self.queue.is_positive_at(time)
        self._is_full = self.free_storage is not None and self.is_full_at(time)
        self.push_rate = self.push_rate_for(self.arriving)

    def look_at(self, time: Number) -> None:
        """Make sure that the arc is empty, or full, exactly if it is so at `time`.

        Before its next event, that changes only where the queue or the free storage rises from 0.
        """
        free = self.free_storage
        if (self.queue.slope and not self.has_queue) or (free and free.slope and self.is_full):
            self.move_to(time)

    def take_in(self, time: Number, rate: Number) -> bool:
        """Write f⁺ from `time` on. Says whether the arc needs a new plan.

        Without a storage it needs none while an earlier change is still under way.
        """
        needs_plan = self._arriving_until is INFINITY or self.free_storage is not None
        if needs_plan and time is not self.now:
            self.move_to(time)
        self.inflow.write(time, rate)
        return needs_plan

    def let_out(self, time: Number, rate: Number) -> None:
        if time is not self.now:
            self.move_to(time)
        self.outflow.write(time, rate)

    def _read_arriving(self) -> None:
        """f⁺(θ − τ), and the time at which it next changes. A change that is on record stays."""
        self.arriving, self._arriving_until = self.inflow.read_back(self.now, self.arc.transit_time)

    def _read_given(self) -> None:
        """The capacities that hold now."""
        self.outflow_capacity: Number
        self.inflow_capacity, inflow_change = rate_at(self.arc.inflow_capacity, self.now)
        self.outflow_capacity, outflow_change = rate_at(self.arc.outflow_capacity, self.now)
        self._given_until = earlier(inflow_change, outflow_change)

    def is_full_at(self, time: Number) -> bool:
        """Whether d = σ, at a time up to the next event."""
        return self.free_storage is not None and not self.free_storage.is_positive_at(time)

    @property
    def is_full(self) -> bool:
        return self._is_full and not self.is_presumed_free

    @property
    def passes_on_at_once(self) -> bool:
        """Whether what enters now is at the head now."""
        return not (self.arc.transit_time or self.has_queue or self.tail is None)

    @property
    def blocks_at_once(self) -> bool:
        """Whether what may enter now is what leaves now."""
        return self.is_full and not self.arc.gap_time

    def push_rate_for(self, arriving: Number) -> Number:
        """b⁻, if f⁺(θ − τ) is `arriving`."""
        capacity = self.outflow_capacity
        return capacity if self.has_queue else push_rate(ZERO, arriving, capacity)

    def recorded_exit(self) -> ArcExit:
        """b⁻ and ν⁻, unless the arc passes flow on at once."""
        return ArcExit(self.push_rate, self.outflow_capacity)

    def recorded_gap_rate(self) -> Number:
        """g(θ) = f⁻(θ − η), unless the arc blocks at once."""
        rate, _ = self.outflow.read_back(self.now, self.arc.gap_time)
        return rate

    def plan(self) -> None:
        """With the rates from `now` on written, find the slopes and the next event."""
        if self._arriving_until is INFINITY:
            self._read_arriving()
        now = self.now
        self.queue.go_on(now, self.arriving - self.outflow.last)
        event = earlier(earlier(self._arriving_until, self._given_until), self.queue.runs_out)
        if self.free_storage is not None:
            gap_rate, gap_rate_changes = self.outflow.read_back(now, self.arc.gap_time)
            self.free_storage.go_on(now, gap_rate - self.inflow.at(now))
            event = earlier(earlier(event, gap_rate_changes), self.free_storage.runs_out)
        self.next_event = event


class FractionArc(LoadedArc):
    """An arc that gets a given `turning_fraction` of all that passes its tail."""

    def __init__(self, arc: Arc, tail: str | None, turning_fractions: StepFunction) -> None:
        self.turning_fractions = turning_fractions
        super().__init__(arc, tail)

    def _read_given(self) -> None:
        super()._read_given()
        piece = self.turning_fractions.piece_from(self.now)
        self.turning_fraction = piece.value
        self._given_until = earlier(self._given_until, piece.end)
