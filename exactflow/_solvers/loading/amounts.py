"""An amount of flow that changes linearly between events, such as a queue."""

from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number


class Amount:
    """It is `value` at `time`, and changes at `slope` from then on. If it falls, it `runs_out`.

    Long numbers make arithmetic dear, so it is worked out only when its slope changes.
    """

    def __init__(self, time: Number, value: Number, slope: Number = ZERO) -> None:
        self.time, self.value, self.slope = time, value, slope
        self.runs_out: Extended = INFINITY

    def at(self, time: Number) -> Number:
        if time is self.time or not self.slope:
            return self.value
        return ZERO if time is self.runs_out else self.value + self.slope * (time - self.time)

    def is_positive_at(self, time: Number) -> bool:
        if self.runs_out is not INFINITY:
            return time < self.runs_out
        return bool(self.value or (self.slope and time > self.time))

    def go_on(self, time: Number, slope: Number) -> None:
        if slope != self.slope:
            self.time, self.value, self.slope = time, self.at(time), slope
            self.runs_out = time - self.value / slope if slope < ZERO else INFINITY
