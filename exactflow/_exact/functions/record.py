"""A step function that grows while a solver runs."""

from bisect import bisect_left

from exactflow._exact.functions.rounds import Rounds
from exactflow._exact.functions.steps import StepFunction, closed_steps
from exactflow._exact.functions.stretches import Constant, Stretch
from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number


class RateRecord(StepFunction):
    """A rate that is still being written. It ends with `last`, which holds until further notice."""

    def __init__(self) -> None:
        super().__init__([(ZERO, ZERO)])
        self.stretches = [Constant(ZERO)]
        self.last = ZERO

    def write(self, time: Number, value: Number) -> None:
        """Replace everything from `time` on."""
        if time <= self.starts[-1]:
            self._drop_from(time)
        if not self.values or value != self.values[-1]:
            self._append(time, value, Constant(value))
        self.last = value

    def write_rounds(self, time: Number, rounds: Rounds) -> None:
        """Replace everything from `time` on by shrinking rounds, and by 0 after them."""
        self._drop_from(time)
        self._append(time, rounds, rounds)
        self.write(time + rounds.length / (1 - rounds.ratio), ZERO)

    def _drop_from(self, time: Number) -> None:
        while self.starts and self.starts[-1] >= time:
            del self.starts[-1], self.values[-1], self.stretches[-1]

    def _append(self, time: Number, value: Number | Rounds, stretch: Stretch) -> None:
        self.starts.append(time)
        self.values.append(value)
        self.stretches.append(stretch)

    def at(self, time: Number) -> Number:
        return self.last if time >= self.starts[-1] else self.piece_from(time).value

    def read_back(self, time: Number, delay: Number) -> tuple[Number, Extended]:
        """The rate `delay` before `time`, and the time at which that next changes."""
        if time < delay:
            return ZERO, delay
        earlier = time - delay if delay else time
        if earlier >= self.starts[-1]:
            return self.last, INFINITY
        piece = self.piece_from(earlier)
        return piece.value, piece.end if piece.end is INFINITY else piece.end + delay

    def finished(self, horizon: Extended) -> StepFunction:
        """The rate as far as `horizon`, or to the Zeno point of rounds that run across it."""
        count = len(self.starts) if horizon is INFINITY else bisect_left(self.starts, horizon)
        return closed_steps([(ZERO, ZERO), *zip(self.starts[:count], self.values, strict=False)])
