"""The solver's account of an arc with finite storage: what went in, and the gaps that come back.

The free storage at time θ is σ − d(θ) = σ − F⁺(θ) + F⁻(θ − η) (section 6). Outflow is recorded
under the time at which its gaps reach the tail, so that both terms are read at the tail's label.
"""

from bisect import bisect_right
from collections.abc import Iterator
from typing import Final, NamedTuple

from exactflow._exact.functions.form import Piece
from exactflow._exact.functions.record import RateRecord
from exactflow._exact.functions.rounds import Rounds
from exactflow._exact.functions.steps import StepFunction, closed_steps
from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number
from exactflow._model.arc import Arc
from exactflow._model.fields import greatest

_RECORDS_AT_A_GLANCE: Final = 8


class GapReading(NamedTuple):
    """The gaps that have reached the tail, their rate g now, and when that rate next changes."""

    total: Number
    rate: Number
    until: Extended


class ArcStorage:
    """`flow` is the arc's x′. The last recorded gap rate holds until further notice.

    Until an arc first has a queue, its load is at most ν⁺(τ + η). `can_fill` is False while that
    is known to keep it below σ.
    """

    def __init__(self, arc: Arc) -> None:
        storage, gap_time, peak = arc.storage, arc.gap_time, greatest(arc.inflow_capacity)
        assert storage is not INFINITY
        self.flow = ZERO
        self.can_fill = peak is INFINITY or storage <= peak * (arc.transit_time + gap_time)
        self._storage = storage
        self._gap_time = gap_time
        self._entered_intercept = ZERO
        # The gap rate g, and the gaps that are back at the start of each of its entries.
        self._gap_rate = RateRecord()
        self._starts, self._totals = self._gap_rate.starts, [ZERO]
        # The last reading, its record, and the F⁺ at which the arc is then full.
        self._gaps_read = GapReading(ZERO, ZERO, INFINITY)
        self._record_read = 0
        self._full_at_entered = storage
        self._earliest_filling: Number | None = None

    def entered(self, particle: Number) -> Number:
        """F⁺ at the tail's label."""
        return self._entered_intercept + particle * self.flow

    def change_flow(self, particle: Number, flow: Number) -> None:
        self._entered_intercept += particle * (self.flow - flow)
        self.flow, self._earliest_filling = flow, None

    def restart_from(self, entered: Number) -> None:
        self.flow, self._entered_intercept = ZERO, entered
        self._earliest_filling = None

    def has_outflow_rate(self, rate: Number) -> bool:
        return self._gap_rate.last == rate

    def record_outflow(self, exit_time: Number, total: Number, rate: Number) -> None:
        """From `exit_time` on, when `total` has left the arc, f⁻ is `rate`."""
        start = self._start_record(exit_time)
        self._gap_rate.write(start, rate)
        del self._totals[len(self._starts) :]
        if start == self._starts[-1]:
            self._totals[len(self._starts) - 1 :] = [total]

    def record_rounds(
        self, exit_time: Number, total: Number, outflow: Rounds, final_total: Number
    ) -> None:
        """Likewise for shrinking rounds. At their Zeno point, `final_total` has left the arc."""
        start = self._start_record(exit_time)
        self._gap_rate.write_rounds(start, outflow)
        self._totals[len(self._starts) - 2 :] = [total, final_total]

    def _start_record(self, exit_time: Number) -> Number:
        """When the gaps reach the tail. A record that starts then is about to be replaced."""
        start = exit_time + self._gap_time
        if start == self._starts[-1]:
            self._record_read = max(min(self._record_read, len(self._starts) - 2), 0)
        return start

    def read_gaps(self, tail_label: Number) -> GapReading:
        """The label must not go back between calls."""
        self._record_read = self._record_at(tail_label, self._record_read)
        gaps = self._gaps_read = self._gaps_at(tail_label, self._record_read)
        self._full_at_entered, self._earliest_filling = self._storage + gaps.total, None
        return gaps

    def next_gap_change(self) -> Extended:
        """When the rate of the last reading ends, by all that has been recorded since."""
        if isinstance(self._gap_rate.values[self._record_read], Rounds):
            return self._gaps_read.until
        return self._gap_rate.end_of(self._record_read)

    def free_storage(self, particle: Number) -> Number:
        """σ − d at the particle of the last reading."""
        if self._earliest_filling is not None:
            return (self._earliest_filling - particle) * self.flow
        return self._full_at_entered - self.entered(particle)

    def may_fill_by(self, particle: Extended) -> bool:
        """False if it is not full until then even if no gap comes back after the last reading.

        The arc has flow.
        """
        if particle is INFINITY:
            return True
        if self._earliest_filling is None:
            self._earliest_filling = (self._full_at_entered - self._entered_intercept) / self.flow
        return self._earliest_filling <= particle

    def never_gains_load(self, tail_slope: Number) -> bool:
        """True only if no gap rate from the last reading on is below f⁺."""
        if len(self._starts) - self._record_read > _RECORDS_AT_A_GLANCE:
            return False
        for rate in self._gap_rate.values[self._record_read :]:
            if isinstance(rate, Rounds) or rate * tail_slope < self.flow:
                return False
        return True

    def free_storage_pieces(
        self, time: Number, free_storage: Number, inflow_rate: Number, last_time: Extended
    ) -> Iterator[Piece]:
        """σ − d from the `time` of the last reading to `last_time`, under a constant f⁺.

        The caller stops at the first zero. Endless rounds of gaps that have none before their
        Zeno point are given as one piece, which is exact at its ends.
        """
        record, pieces_in_record = self._record_read, 0
        _, gap_rate, until = self._gaps_read
        while True:
            piece = Piece(time, until, free_storage, gap_rate - inflow_rate)
            if pieces_in_record and pieces_in_record > len(self._gap_rate.stretches[record].values):
                # A whole round had no zero. From round to round the value at each breakpoint moves
                # steadily towards that at the Zeno point, so only that one is left to ask.
                zeno_point = self._starts[record + 1]
                gaps_to_come = self._totals[record + 1] - self._gaps_at(time, record).total
                rise = gaps_to_come - inflow_rate * (zeno_point - time)
                if free_storage + rise >= 0:
                    piece = Piece(time, zeno_point, free_storage, rise / (zeno_point - time))
            yield piece
            if piece.end is INFINITY or piece.end >= last_time:
                return
            if piece.slope:
                free_storage += (piece.end - time) * piece.slope
            time = piece.end
            following = self._record_at(time, record)
            pieces_in_record = pieces_in_record + 1 if following == record else 0
            record, start, end = (
                following,
                self._starts[following],
                self._gap_rate.end_of(following),
            )
            _, until, gap_rate, _ = self._gap_rate.stretches[record].piece(start, end, time)

    def full_at_entered(self, time: Number) -> Number:
        """The F⁺ at which the arc is full at `time`, which may lie before the last reading."""
        return self._storage + self._gaps_at(time, bisect_right(self._starts, time) - 1).total

    def gap_rate_from(self, time: Number, exit_time: Number, outflow: Rounds) -> StepFunction:
        """g from `time` on, if f⁻ from `exit_time` on is `outflow`."""
        switch = exit_time + self._gap_time
        first = bisect_right(self._starts, min(time, switch)) - 1
        recorded = zip(self._starts[first:], self._gap_rate.values[first:], strict=True)
        steps: list[tuple[Number, Number | Rounds]] = [(ZERO, ZERO)]
        steps += [(start, rate) for start, rate in recorded if start < switch]
        return closed_steps([*steps, (switch, outflow)])

    def _record_at(self, time: Number, earlier_record: int) -> int:
        record = earlier_record
        while record + 1 < len(self._starts) and self._starts[record + 1] <= time:
            record += 1
        return record

    def _gaps_at(self, time: Number, record: int) -> GapReading:
        starts = self._starts
        end = starts[record + 1] if record + 1 < len(starts) else INFINITY
        rate, until, area = self._gap_rate.stretches[record].read(starts[record], end, time)
        return GapReading(self._totals[record] + area, rate, until)
