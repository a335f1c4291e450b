"""Going through a function from start to end in finitely many steps, endless rounds included.

Where the function reads endless rounds, the scan computes one round of it on drifting numbers
(see `drift`). Each stored repeat that is read there tells the trial by what it must be shifted to
meet itself again, and the round is the least shift that suits them all. Nothing is guessed: the
trial's comparisons say for how many rounds the result holds, and the scan goes on after those.
"""

from collections.abc import Collection, Iterator
from typing import Final, NamedTuple

from exactflow._errors import NotKnownError
from exactflow._exact.functions.drift import (
    DriftingNumber,
    Trial,
    drift_of,
    first_value,
    shifted,
)
from exactflow._exact.functions.form import Form, Piece, continues, value_in
from exactflow._exact.functions.rounds import common_period, common_power, round_at
from exactflow._exact.numbers import (
    INFINITY,
    ONE,
    ZERO,
    Extended,
    Number,
    short_text,
    size_in_bits,
)

USUAL_EFFORT: Final = 30_000
_EFFORT_PER_STORED_STEP: Final = 10
_BITS_PER_UNIT_OF_EFFORT: Final = 2_000
_SHORT_TRIAL: Final = 32
_MOST_BITS_OF_A_POWER: Final = 1 << 18


class Shifts(NamedTuple):
    """`total` rounds, or endless ones if that is None. `second` is the shift of the second."""

    ratio: Number
    second: Number
    total: int | None

    def shift(self, number: int) -> Number:
        """S in the round of this number, from 0. For shrinking rounds it tends to 1."""
        return self.second * number if self.ratio == 1 else abs(self.ratio**number - 1)

    @property
    def last(self) -> Extended:
        """S in the last round, or its limit in endless ones."""
        if self.total is not None:
            return self.shift(self.total - 1)
        return ONE if self.ratio < 1 else INFINITY


class Passage(NamedTuple):
    """One piece or, with `shifts`, the drifting pieces of each round, up to `end`.

    `instants` are the function's values at the pieces' starts. A round that is broken off at a
    sought value has no `shifts`, and is read with `in_round(0)`.
    """

    pieces: list[Piece]
    instants: list[Number]
    shifts: Shifts | None
    end: Extended

    @property
    def is_endless(self) -> bool:
        return self.shifts is not None and self.shifts.total is None

    def in_round(self, number: int) -> Iterator[tuple[Piece, Number]]:
        """The pieces of one round in plain numbers, each with the value at its start."""
        shift = self.shifts.shift(number) if self.shifts else ZERO
        for (start, end, value, slope), instant in zip(self.pieces, self.instants, strict=True):
            end = end if end is INFINITY else shifted(end, shift)
            piece = Piece(shifted(start, shift), end, shifted(value, shift), slope)
            yield piece, shifted(instant, shift)


def scan(
    form: Form,
    start: Number,
    end: Extended,
    effort: int = USUAL_EFFORT,
    sought: Collection[int] = (),
) -> Iterator[Passage]:
    """The function on [start, end). Raises `NotKnownError` once `effort` pieces are in vain.

    A long round is not followed to its end once a step takes one of the `sought` values.
    """
    if not form.ratios:
        for piece in form.walk(start, end):
            yield _single(form, piece)
        return
    budget = _Budget(effort + _EFFORT_PER_STORED_STEP * form.size)
    time: Extended = start
    pause = failures = 0
    while time is not INFINITY and time < end:
        budget.spend(time)
        passage, pause = None, pause - 1
        if pause < 0:
            left = budget.left
            passage = _try_rounds(form, time, end, budget, sought)
            # After a long trial that failed, walk as far before the next. After many, try seldom.
            failures = 0 if passage else failures + 1
            seldom = min(failures // _SHORT_TRIAL, _SHORT_TRIAL)
            pause = 0 if passage else max(left - budget.left - _SHORT_TRIAL, seldom)
        passage = passage or _single(form, next(form.walk(time, end)))
        yield passage
        time = passage.end


def _single(form: Form, piece: Piece) -> Passage:
    instant = form(piece.start) if form.has_instants else piece.value
    return Passage([piece], [instant], None, piece.end)


class _Budget:
    def __init__(self, pieces: int) -> None:
        self.left = pieces
        self._usual_bits: int | None = None

    def spend(self, time: Number) -> None:
        """A piece costs more as its numbers outgrow those at the start."""
        bits = size_in_bits(time)
        self._usual_bits = self._usual_bits or bits + _BITS_PER_UNIT_OF_EFFORT
        self.left -= 1 + bits // self._usual_bits
        if self.left < 0:
            raise NotKnownError(
                "The functions repeat in rounds that do not fall into step with each other, and "
                f"were followed in vain until {short_text(time)}. Ask about the time before that, "
                "with until(time)."
            )


class _Periodic(Trial):
    """The time is shifted by S. A periodic repeat keeps pace if S is a multiple of its period."""

    ratio = ONE

    def __init__(self) -> None:
        super().__init__()
        self.second: Number | None = None
        self._shortest: Number | None = None

    def keep_pace(
        self, position: DriftingNumber, ratio: Number, scale: Number, before: Number
    ) -> tuple[Number, Number]:
        if ratio != 1:
            return scale, before
        period = 1 / abs(position.drift)
        self.second = common_period(self.second or period, period)
        self._shortest = min(self._shortest or period, period)
        return scale, self.number(before, position.drift)

    def is_hopeless(self, budget: _Budget) -> bool:
        if self.second is None or self._shortest is None:
            return True
        return self.bound <= self.second or self.second > self._shortest * budget.left


class _Scaling(Trial):
    """Distances from a centre are scaled by 1 - S if rounds shrink, and by 1 + S if they grow.

    A repeat keeps pace if that factor is a power of its ratio. A shrinking one must also be read
    ever closer to its own Zeno point.
    """

    def __init__(self, shrinks: bool) -> None:
        super().__init__()
        self._shrinks = shrinks
        self.ratio = ONE
        self.second: Number | None = None

    def keep_pace(
        self, position: DriftingNumber, ratio: Number, scale: Number, before: Number
    ) -> tuple[Number, Number]:
        if self._shrinks:
            fits = ratio < 1 and position.value + position.drift == 1 / (1 - ratio)
        else:
            fits = ratio > 1 and position.drift > 0
        common = common_power(self.ratio, ratio) if fits else None
        if common is None:
            return scale, before
        self.ratio, self.second = common, abs(common - 1)
        drifting = self.number(scale, -scale if self._shrinks else scale)
        return drifting, (drifting - 1) / (ratio - 1)

    def is_hopeless(self, budget: _Budget) -> bool:
        return self.second is None or self.bound <= self.second


def _try_rounds(
    form: Form, time: Number, end: Extended, budget: _Budget, sought: Collection[int]
) -> Passage | None:
    trials: list[tuple[_Periodic | _Scaling, Number]] = []
    if any(ratio < 1 for ratio in form.ratios):
        point = next((point for point in form.accumulation_points if point > time), INFINITY)
        if point is not INFINITY:
            trials.append((_Scaling(shrinks=True), point - time))
    if 1 in form.ratios:
        trials.append((_Periodic(), ONE))
    if any(ratio > 1 for ratio in form.ratios):
        trials += [(_Scaling(shrinks=False), drift) for drift in _growing_drifts(form, time)]
    for trial, drift in trials:
        if drift > 0:
            passage = _run_trial(form, trial.number(time, drift), end, trial, budget, sought)
            if passage is not None:
                return passage
    return None


def _growing_drifts(form: Form, time: Number) -> list[Number]:
    """How the time may drift in growing rounds: by its distance from their centre.

    That is the centre of the next breakpoint, or of a delayed copy of its rounds.
    """
    end = form.piece_from(_Scaling(shrinks=False).number(time, time + 1)).end
    return [] if end is INFINITY else [drift_of(end) - (first_value(end) - time), drift_of(end)]


def _run_trial(
    form: Form,
    start: Number,
    end: Extended,
    trial: _Periodic | _Scaling,
    budget: _Budget,
    sought: Collection[int],
) -> Passage | None:
    """One round from `start`. It gets longer as further repeats are met."""
    pieces, instants, time = [], [], start
    while True:
        piece = form.piece_from(time)
        instants.append(form(time) if form.has_instants else piece.value)
        if trial.second is None or trial.is_hopeless(budget):
            return None
        stop = trial.number(shifted(start, trial.second), drift_of(start) * trial.ratio)
        if not stop <= end:
            return None
        if piece.end is INFINITY or piece.end >= stop:
            pieces.append(piece._replace(end=stop))
            break
        pieces.append(piece)
        time = piece.end
        if sought and (piece.value in sought or instants[-1] in sought):
            return Passage(pieces, instants, None, first_value(time))
        budget.spend(first_value(time))
    if trial.is_hopeless(budget):
        return None
    shifts = Shifts(trial.ratio, trial.second, _count(trial.ratio, trial.second, trial.bound))
    if shifts.total is not None:
        reached: Extended = shifted(start, shifts.shift(shifts.total))
    else:
        reached = shifted(start, ONE) if shifts.ratio < 1 else INFINITY
    return _straightened(Passage(pieces, instants, shifts, reached))


def _count(ratio: Number, second: Number, bound: Extended) -> int | None:
    """The number of rounds whose shift is below `bound`."""
    if bound is INFINITY or (ratio < 1 and bound >= 1):
        return None
    position = bound / second
    number, _, before = round_at(position, ratio, _MOST_BITS_OF_A_POWER)
    return number if before == position else number + 1


def _straightened(passage: Passage) -> Passage:
    """A single piece in place of rounds that all lie on one line.

    All numbers are linear in S, so what lies on the line in two rounds does so in all.
    """
    line, _ = next(passage.in_round(0))
    for number in 0, 1:
        for piece, instant in passage.in_round(number):
            if not continues(line, piece) or instant != value_in(line, piece.start):
                return passage
    return Passage([line._replace(end=passage.end)], [line.value], None, passage.end)
