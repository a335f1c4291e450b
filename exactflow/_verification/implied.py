"""The rates that claimed flows and labels imply, and their comparison with the given rates.

If the two agree, then F⁺(label of u) = x = F⁻(label of v) on each arc uv, for every particle.
"""

from collections.abc import Mapping

from exactflow._exact.functions.rounds import Cycle
from exactflow._exact.functions.steps import StepFunction
from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number
from exactflow._verification.cover import cover
from exactflow._verification.moving import present
from exactflow._verification.reading import NO_FLOW, Budget, Track, merged
from exactflow._verification.verdict import Violation, contrast


class ImpliedRates:
    """The rates at one end of every arc: `side` is "inflow" or "outflow"."""

    def __init__(self, side: str) -> None:
        self.side = side
        self.steps: dict[str, list[tuple[Number, Number | Cycle]]] = {}

    def add(self, arc: str, time: Number, rate: Number | Cycle) -> None:
        if arc not in self.steps:
            self.steps[arc] = [(ZERO, ZERO)]
        self.steps[arc].append((time, rate))

    def violations(self, given: Mapping[str, StepFunction]) -> list[Violation]:
        found = []
        for arc in dict.fromkeys((*given, *self.steps)):
            implied = StepFunction(self.steps[arc]) if arc in self.steps else NO_FLOW
            if implied != (function := given.get(arc, NO_FLOW)):
                found += self._difference(arc, Track(implied), Track(function))
        return found

    def _difference(self, arc: str, implied: Track, given: Track) -> list[Violation]:
        def check(start: Number, end: Extended, budget: Budget) -> list[Violation]:
            columns = implied.steps(start, end, budget), given.steps(start, end, budget)
            for time, (claimed, true) in merged(columns):
                if claimed != true:
                    message = "The claimed flows and labels give the {} rate {}, but it is {}."
                    message = message.format(self.side, *contrast(claimed, true))
                    return [Violation("claimed flow", arc, None, present(time), message)]
            return []

        return cover((implied, given), ZERO, INFINITY, check)
