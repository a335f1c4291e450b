"""The rates that claimed flows and labels imply, and their comparison with the given rates.

If the two agree, then F⁺(label of u) = x = F⁻(label of v) on each arc uv, for every particle.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from exactflow._exact.functions.rounds import Rounds
from exactflow._exact.functions.steps import StepFunction
from exactflow._exact.numbers import INFINITY, ZERO, Number
from exactflow._verification.rounds.reading import NO_FLOW, DelayedRate, TimeWindow, merged
from exactflow._verification.rounds.trial import in_round_zero
from exactflow._verification.rounds.windows import WindowResult, check_windows
from exactflow._verification.verdict import Violation, contrast


class ImpliedRates:
    """The rates at one end of every arc: `side` is "inflow" or "outflow"."""

    def __init__(self, side: str) -> None:
        self.side = side
        self.steps: dict[str, list[tuple[Number, Number | Rounds]]] = defaultdict(
            lambda: [(ZERO, ZERO)]
        )

    def add(self, arc: str, time: Number, rate: Number | Rounds) -> None:
        self.steps[arc].append((time, rate))

    def compare(self, given: Mapping[str, StepFunction]) -> Iterator[Iterator[WindowResult]]:
        """A check for each arc whose implied rate is not stored just as the given one is."""
        for arc in dict.fromkeys((*given, *self.steps)):
            implied = StepFunction(self.steps[arc]) if arc in self.steps else NO_FLOW
            if implied != (function := given.get(arc, NO_FLOW)):
                rates = DelayedRate(implied), DelayedRate(function)
                yield check_windows(rates, ZERO, INFINITY, partial(self._difference, arc, rates))

    def _difference(
        self, arc: str, rates: Sequence[DelayedRate], window: TimeWindow
    ) -> list[Violation]:
        for time, (claimed, true) in merged([rate.steps(window) for rate in rates]):
            if claimed != true:
                message = "The claimed flows and labels give the {} rate {}, but it is {}."
                message = message.format(self.side, *contrast(claimed, true))
                return [Violation("claimed flow", arc, None, in_round_zero(time), message)]
        return []
