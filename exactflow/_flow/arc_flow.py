"""All that the paper derives from one arc's rates (Sections 3 and 6)."""

from functools import cached_property

from exactflow._errors import InputError, quote
from exactflow._exact.functions.function import Function, Piece
from exactflow._exact.functions.rounds import Cycle
from exactflow._exact.functions.steps import StepFunction
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Extended, Number, later
from exactflow._flow.calculus import Quantity, accumulated, delayed, last_at_most, levels, side_of
from exactflow._model.arc import Arc
from exactflow._model.fields import rate_at


class ArcFlow:
    """The stored rates go on past `horizon`, where they mean nothing; what is handed out is cut."""

    def __init__(
        self, arc: Arc, inflow: StepFunction, outflow: StepFunction, horizon: Extended
    ) -> None:
        self.arc, self.inflow, self.outflow, self.horizon = arc, inflow, outflow, horizon

    @cached_property
    def arriving(self) -> StepFunction:
        """The rate at which flow reaches the queue."""
        return delayed(self.inflow, self.arc.transit_time)

    @cached_property
    def gaps(self) -> StepFunction:
        return delayed(self.outflow, self.arc.gap_time)

    @cached_property
    def queue(self) -> Function:
        return accumulated(self.arriving, self.outflow)

    @cached_property
    def load(self) -> Function:
        return accumulated(self.inflow, self.gaps)

    @cached_property
    def may_probe(self) -> bool:
        """Whether far rounds are cheap to read. With a ratio near 1 their numbers are huge."""
        steps = self.inflow.values + self.outflow.values
        return not any(isinstance(s, Cycle) and 0 < abs(s.ratio - 1) * 100 < 1 for s in steps)

    def inflow_bound(self) -> Function:
        arc = self.arc
        peak = max(ZERO, *levels(self.inflow))
        travelling = peak * arc.transit_time + max(ZERO, *levels(self.outflow)) * arc.gap_time

        def fullness(time: Number) -> tuple[bool, Extended]:
            if arc.storage is INFINITY:
                return False, INFINITY
            load = self.load._piece_from(time)
            sign, end = side_of(load, arc.storage)
            if sign < 0 and self._is_forward:
                # Two bounds on the load carry the answer through endless rounds.
                short, until = side_of(self.queue._piece_from(time), arc.storage - travelling)
                filled = time + (arc.storage - load.value) / peak if peak else INFINITY
                end = max(end, filled, until if short < 0 else end)
            return sign >= 0, end

        def bound(time: Number, is_full: bool, end: Extended) -> Piece:
            capacity, change = rate_at(arc.inflow_capacity, time)
            if not is_full:
                return Piece(time, min(end, change), capacity, ZERO)
            gaps = self.gaps._piece_from(time)
            return Piece(time, min(end, change, gaps.end), min(gaps.value, capacity), ZERO)

        return Quantity(
            lambda time: bound(time, *fullness(time)),
            lambda time: bound(time, self.load(time) >= arc.storage, INFINITY).value,
            horizon=self.horizon,
            is_continuous=False,
            candidates=self.inflow.accumulation_points + self.gaps.accumulation_points,
            may_probe=self.may_probe,
        )

    def push_rate(self) -> Function:
        def piece_from(time: Number) -> Piece:
            sign, end = side_of(self.queue._piece_from(time), ZERO)
            return self._push(time, sign > 0, end)

        return Quantity(
            piece_from,
            lambda time: self._push(time, self.queue(time) > 0, INFINITY).value,
            horizon=self.horizon,
            is_continuous=False,
            candidates=self.exit_points,
            may_probe=self.may_probe,
        )

    def _push(self, time: Number, has_queue: bool, end: Extended) -> Piece:
        capacity, change = rate_at(self.arc.outflow_capacity, time)
        if has_queue:
            return Piece(time, min(end, change), capacity, ZERO)
        arriving = self.arriving._piece_from(time)
        return Piece(time, min(end, change, arriving.end), min(arriving.value, capacity), ZERO)

    @property
    def exit_points(self) -> tuple[Extended, ...]:
        """The times towards which changes at the arc's exit may pile up."""
        return self.arriving.accumulation_points + self.outflow.accumulation_points

    def share_from(self, time: Number) -> Piece:
        """The outflow over its capacity while the arc is throttled, and 1 otherwise."""
        capacity, change = rate_at(self.arc.outflow_capacity, time)
        leaving = self.outflow._piece_from(time)
        queue = self.queue._piece_from(time)
        sign, until = side_of(queue, ZERO)
        keeps_up = sign <= 0 and queue.slope <= 0
        steady = min(leaving.end, change)
        if leaving.value >= capacity:
            return Piece(time, max(steady, until) if keeps_up else steady, ONE, ZERO)
        if keeps_up:
            return Piece(time, until, ONE, ZERO)
        return Piece(time, min(steady, until), leaving.value / capacity, ZERO)

    @cached_property
    def _is_forward(self) -> bool:
        return min(*levels(self.inflow), *levels(self.outflow)) >= 0

    @cached_property
    def exit_horizon(self) -> Extended:
        """The last entry time at which all flow ahead is known to leave."""
        if not self._is_forward:
            raise InputError(
                f"Arc {quote(self.arc.id)} has a negative rate, so its exit times are not "
                "defined. Correct the flow."
            )
        left = self.outflow.integral
        if self.horizon is not INFINITY:
            return min(self.horizon, last_at_most(self.inflow.integral, left(self.horizon)))
        if self.outflow.values[-1] != 0:
            return INFINITY
        return last_at_most(self.inflow.integral, left.values[-1])

    @cached_property
    def exit_time(self) -> Function:
        """T(t) is the first time from t + transit time on at which F-(T) reaches F+(t)."""
        horizon, entered = self.exit_horizon, self.inflow.integral
        candidates = list(self.inflow.accumulation_points)
        for point in self.outflow.accumulation_points:
            if point is INFINITY:
                candidates.append(point)
            else:
                candidates.append(entered.first_reaching(self.outflow.integral(point)))
                candidates.append(max(ZERO, point - self.arc.transit_time))
        return Quantity(
            self.exit_from,
            self.exit_at,
            horizon=horizon,
            is_continuous=True,
            candidates=candidates,
            may_probe=self.may_probe,
        )

    def waiting_time(self) -> Function:
        transit_time, exit_time = self.arc.transit_time, self.exit_time

        def piece_from(time: Number) -> Piece:
            _, end, value, slope = self.exit_from(time)
            return Piece(time, end, value - time - transit_time, slope - 1)

        return Quantity(
            piece_from,
            lambda time: self.exit_at(time) - time - transit_time,
            horizon=exit_time.horizon,
            is_continuous=True,
            candidates=exit_time.accumulation_points,
            may_probe=self.may_probe,
        )

    def exit_at(self, time: Number) -> Number:
        cleared = self.outflow.integral.first_reaching(self.inflow.integral(time))
        assert cleared is not INFINITY
        return max(time + self.arc.transit_time, cleared)

    def exit_from(self, time: Number) -> Piece:
        """The exit time's piece from a time before `exit_horizon`."""
        transit_time = self.arc.transit_time
        arrival = time + transit_time
        sign, until = side_of(self.queue._piece_from(arrival), ZERO)
        if sign <= 0:
            return Piece(time, later(until, -transit_time), arrival, ONE)
        entered = self.inflow.integral._piece_from(time)
        if not entered.slope:
            leaves = self.exit_at(time)
            return Piece(time, min(entered.end, leaves - transit_time), leaves, ZERO)
        follows = last_at_most(self.outflow.integral, entered.value)
        assert follows is not INFINITY
        leaving = self.outflow._piece_from(follows)
        slope, end = entered.slope / leaving.value, entered.end
        if leaving.end is not INFINITY:
            end = min(end, time + (leaving.end - follows) / slope)
        if slope < 1:
            end = min(end, time + (follows - arrival) / (1 - slope))
        return Piece(time, end, follows, slope)

    def first_entry(self, time: Number) -> Number:
        """The first entry time whose exit time is at least `time`, which is within the horizon."""
        unhindered = max(ZERO, time - self.arc.transit_time)
        entry = self.inflow.integral.first_reaching(self.outflow.integral(time))
        if entry is not INFINITY and entry < unhindered and self.exit_at(entry) >= time:
            return entry
        return unhindered
