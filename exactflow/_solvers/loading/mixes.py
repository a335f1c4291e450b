"""The order of flow on an arc: first in, first out.

Flow is told apart only by the rest of its way. An arc keeps the mixes that are on it in the order
in which they entered, each with the amount F⁺ that had entered before it. The front changes when
F⁻ reaches the next such amount.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from functools import cached_property
from typing import Final, NamedTuple, TypeAlias

from exactflow._exact.numbers import INFINITY, ONE, ZERO, Extended, Number
from exactflow._model.arc import Arc
from exactflow._solvers.loading.arcs import LoadedArc


class RestOfRoute:
    """The `arc` to take next, and what comes `after` it. None stands for a route's end."""

    __slots__ = ("after", "arc")

    def __init__(self, arc: RouteArc, after: RestOfRoute | None) -> None:
        self.arc, self.after = arc, after


RatesByRest: TypeAlias = list[tuple[RestOfRoute | None, Number]]


class Mix:
    """Flow at a `total` rate, and its `rates` by the rest of the way that they have ahead.

    Only their proportions matter once the flow is on an arc. They are not scaled to add up to 1,
    since flow that meets no queue then passes an arc without any arithmetic.
    """

    def __init__(self, parts: Iterable[tuple[RestOfRoute | None, Number]]) -> None:
        rates: dict[RestOfRoute | None, Number] = {}
        for rest, rate in parts:
            rates[rest] = rates[rest] + rate if rest in rates else rate
        self.rates, self.total = rates, sum(rates.values(), ZERO)

    def is_like(self, other: Mix) -> bool:
        """Whether the two have the same proportions."""
        if self is other or self.rates.keys() != other.rates.keys():
            return self is other
        return all(
            rate * other.total == other.rates[rest] * self.total
            for rest, rate in self.rates.items()
        )

    def onward(self, outflow: Number) -> dict[RouteArc, RatesByRest]:
        """What each next arc gets if this mix leaves its arc at the rate `outflow`."""
        onward: dict[RouteArc, RatesByRest] = {}
        if outflow and self.total:
            scale = None if outflow == self.total else outflow / self.total
            for rest, rate in self.rates.items():
                if rest is not None:
                    part = rest.after, rate if scale is None else rate * scale
                    onward.setdefault(rest.arc, []).append(part)
        return onward

    @cached_property
    def shares(self) -> dict[RouteArc, Number]:
        """The share that goes on to each next arc."""
        return {arc: sum((r for _, r in parts), ZERO) for arc, parts in self.onward(ONE).items()}


NO_MIX: Final = Mix(())


class _Batch(NamedTuple):
    """Flow of one mix, behind the amount `ahead`."""

    ahead: Number
    mix: Mix


class _Count:
    """A cumulative flow, which is `amount` at `time` and has grown at `rate` since."""

    def __init__(self) -> None:
        self.time = self.amount = self.rate = ZERO

    def at(self, time: Number) -> Number:
        return self.amount if time is self.time else self.amount + self.rate * (time - self.time)

    def go_on(self, time: Number, rate: Number) -> None:
        self.time, self.amount, self.rate = time, self.at(time), rate


class RouteArc(LoadedArc):
    """`front` is the mix that leaves next."""

    def __init__(self, arc: Arc, tail: str | None) -> None:
        super().__init__(arc, tail)
        self.front = self._back = NO_MIX
        self._behind_front: deque[_Batch] = deque()
        self._entered, self._left = _Count(), _Count()
        self._front_changes: Extended = INFINITY
        self._rests: dict[RestOfRoute | None, RestOfRoute] = {}

    def followed_by(self, after: RestOfRoute | None) -> RestOfRoute:
        """This arc and then `after`. Routes with the same rest of their way get one object."""
        if after not in self._rests:
            self._rests[after] = RestOfRoute(self, after)
        return self._rests[after]

    def move_to(self, time: Number) -> None:
        super().move_to(time)
        if self._front_changes is not INFINITY and time >= self._front_changes:
            self._move_front(self._behind_front[0].ahead)

    def take_in(self, time: Number, mix: Mix) -> None:
        """Flow of this mix enters from `time` on, at its total rate."""
        self.inflow.write(time, mix.total)
        self._entered.go_on(time, mix.total)
        if mix.total and not mix.is_like(self._back):
            self._back = mix
            self._behind_front.append(_Batch(self._entered.amount, mix))
            if len(self._behind_front) == 1:
                self._move_front(self._left.at(self.now))

    def let_out(self, time: Number, rate: Number) -> None:
        super().let_out(time, rate)
        self._left.go_on(time, rate)
        self._move_front(self._left.amount)

    def _move_front(self, left: Number) -> None:
        """`left` is F⁻ now."""
        behind, count = self._behind_front, self._left
        while behind and behind[0].ahead <= left:
            self.front = behind.popleft().mix
        if behind and count.rate:
            self._front_changes = count.time + (behind[0].ahead - count.amount) / count.rate
        else:
            self._front_changes = INFINITY

    def plan(self) -> None:
        super().plan()
        if self._front_changes is not INFINITY:
            self.next_event = min(self.next_event, self._front_changes)
