"""The order of flow on an arc: first in, first out.

Flow is told apart only by the rest of its way. An arc keeps the mixes that are on it in the order
in which they entered, each with the amount F⁺ that had entered before it. The front changes when
F⁻ reaches the next such amount.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from typing import Final, NamedTuple

from exactflow._exact.numbers import ZERO, Number
from exactflow._model.arc import Arc
from exactflow._solvers.loading.arcs import LoadedArc


class RestOfRoute:
    """The `arc` to take next, and what comes `after` it. None stands for a route's end."""

    __slots__ = ("after", "arc")

    def __init__(self, arc: RouteArc, after: RestOfRoute | None) -> None:
        self.arc, self.after = arc, after


class Mix:
    """The share of some flow that has each rest of a route ahead of it.

    `turns` has the share that goes on to each arc, and `onward` what it is made of there.
    """

    __slots__ = ("onward", "shares", "turns")

    def __init__(self, shares: dict[RestOfRoute | None, Number]) -> None:
        self.shares = shares
        self.turns: dict[RouteArc, Number] = {}
        self.onward: dict[RouteArc, list[tuple[RestOfRoute | None, Number]]] = {}
        for rest, share in shares.items():
            if rest is None:
                continue
            if (arc := rest.arc) in self.turns:
                self.turns[arc] += share
                self.onward[arc].append((rest.after, share))
            else:
                self.turns[arc], self.onward[arc] = share, [(rest.after, share)]


NO_MIX: Final = Mix({})


class Stream(NamedTuple):
    """Flow at a rate, with its mix."""

    rate: Number
    mix: Mix


NO_STREAM: Final = Stream(ZERO, NO_MIX)


def merged(parts: Iterable[tuple[RestOfRoute | None, Number]], before: Mix) -> Stream:
    """Rates by rest of route, as one stream. If its mix is that `before`, it is that object."""
    rates: dict[RestOfRoute | None, Number] = {}
    for rest, rate in parts:
        rates[rest] = rates[rest] + rate if rest in rates else rate
    if not (total := sum(rates.values(), ZERO)):
        return NO_STREAM
    shares = {rest: rate / total for rest, rate in rates.items() if rate}
    return Stream(total, before if shares == before.shares else Mix(shares))


class _Batch(NamedTuple):
    """Flow of one mix, behind the amount `ahead`."""

    ahead: Number
    mix: Mix


class RouteArc(LoadedArc):
    """`front` is the mix that leaves next, and `back` the one that entered last."""

    def __init__(self, arc: Arc, tail: str | None) -> None:
        super().__init__(arc, tail)
        self.front = self.back = NO_MIX
        self._behind_front: deque[_Batch] = deque()
        self._entered = self._left = ZERO
        self._rests: dict[RestOfRoute | None, RestOfRoute] = {}

    def followed_by(self, after: RestOfRoute | None) -> RestOfRoute:
        """This arc and then `after`. Routes with the same rest of their way get one object."""
        if after not in self._rests:
            self._rests[after] = RestOfRoute(self, after)
        return self._rests[after]

    def move_to(self, time: Number) -> None:
        if time != self.now:
            passed = time - self.now
            self._entered += self.inflow.last * passed
            self._left += self.outflow.last * passed
            super().move_to(time)
            self._move_front()

    def _move_front(self) -> None:
        while self._behind_front and self._behind_front[0].ahead <= self._left:
            self.front = self._behind_front.popleft().mix

    def take_in(self, mix: Mix, ahead: Number | None = None) -> None:
        """What enters from now on, or behind the amount `ahead`, has this mix."""
        self.back = mix
        self._behind_front.append(_Batch(self._entered if ahead is None else ahead, mix))
        self._move_front()

    def plan(self) -> None:
        super().plan()
        if self._behind_front and self.outflow.last:
            wait = (self._behind_front[0].ahead - self._left) / self.outflow.last
            self.next_event = min(self.next_event, self.now + wait)
