"""The order of flow on an arc: first in, first out.

Flow is told apart only by the rest of its way. An arc keeps the mixes that are on it in the order
in which they entered, each with the time at which it arrives at the queue. Without a queue that is
when it comes to the front. With one, it does so when all that arrived before it has left.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from functools import cached_property
from typing import Final, TypeAlias

from exactflow._exact.functions.form import earlier
from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number
from exactflow._model.arc import Arc
from exactflow._solvers.loading.amounts import Amount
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

    def __init__(self, sources: Iterable[RatesByRest]) -> None:
        rates: dict[RestOfRoute | None, Number] = {}
        for parts in sources:
            for rest, rate in parts:
                rates[rest] = rates[rest] + rate if rest in rates else rate
        self.rates, self.total = rates, sum(rates.values(), ZERO)

    def is_like(self, other: Mix) -> bool:
        """Whether the two have the same proportions."""
        mine, others = self.rates, other.rates
        if mine.keys() != others.keys():
            return False
        # Products are dear. Mostly there is one rate, or one that has stayed as it was.
        for rest, rate in mine.items():
            if rate == others[rest]:
                return mine == others
        return len(mine) == 1 or all(
            rate * other.total == others[rest] * self.total for rest, rate in mine.items()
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
        onward = self.onward(self.total)
        return {arc: sum((r for _, r in parts), ZERO) / self.total for arc, parts in onward.items()}


NO_MIX: Final = Mix(())


class RouteArc(LoadedArc):
    """`front` is the mix that leaves next."""

    def __init__(self, arc: Arc, tail: str | None) -> None:
        super().__init__(arc, tail)
        self.front = self._back = NO_MIX
        # The changes of mix and of rate, by the time of their arrival at the queue.
        self._behind_front: deque[tuple[Number, Mix]] = deque()
        self._under_way = deque([(arc.transit_time, ZERO)])
        # How much of the front has arrived, and how much has left. Only a queue needs these.
        self._arrived = self._left = Amount(ZERO, ZERO)
        self._front_changes: Extended = INFINITY

    def take_in_mix(self, time: Number, mix: Mix) -> bool:
        """As `take_in`, for flow of this mix at its total rate."""
        if mix.rates == self._back.rates:
            return False
        needs_plan, arrival = self.take_in(time, mix.total), time + self.arc.transit_time
        if mix.total != self._back.total:
            self._under_way.append((arrival, mix.total))
        self._behind_front.append((arrival, mix))
        self._back = mix
        return needs_plan

    def let_out(self, time: Number, rate: Number) -> None:
        super().let_out(time, rate)
        if self.has_queue:
            self._left.go_on(time, rate)
            self._front_changes = INFINITY

    def move_to(self, time: Number) -> None:
        super().move_to(time)
        if not self.has_queue:
            self._let_through()
        elif self._front_changes is not INFINITY and time >= self._front_changes:
            arrival, self.front = self._behind_front.popleft()
            self._count_front(arrival, self.front.total)

    def plan(self) -> None:
        super().plan()
        if not self.has_queue:
            self._let_through()
            if self.queue.slope:
                self._count_front(self.now, self.arriving)
        if self._behind_front:
            if self._front_changes is INFINITY:
                self._front_changes = self._next_front()
            self.next_event = earlier(self.next_event, self._front_changes)

    def _read_arriving(self) -> None:
        """The inflow has no rounds, so its changes can simply wait in line."""
        under_way = self._under_way
        while under_way and under_way[0][0] <= self.now:
            _, self.arriving = under_way.popleft()
        self._arriving_until = under_way[0][0] if under_way else INFINITY

    def _let_through(self) -> None:
        """There is no queue, so the front is what arrives now."""
        behind = self._behind_front
        while behind and behind[0][0] <= self.now:
            _, self.front = behind.popleft()
        self._front_changes = INFINITY

    def _count_front(self, arrival: Number, rate: Number) -> None:
        """What leaves now came to the queue at the time `arrival`, and at this rate."""
        self._arrived = Amount(arrival, ZERO, rate)
        self._left = Amount(self.now, ZERO, self.outflow.last)
        self._front_changes = INFINITY

    def _next_front(self) -> Extended:
        """When the front next changes, unless the arc has another event first."""
        behind, left = self._behind_front, self._left
        while behind:
            arrival, mix = behind[0]
            if self._arriving_until is not INFINITY and self._arriving_until <= arrival:
                break
            if not (self.has_queue or self.queue.slope):
                return arrival
            if mix.total and not mix.is_like(self.front):
                amount = self._arrived.at(arrival) - left.value
                return left.time + amount / left.slope if left.slope else INFINITY
            self._arrived.go_on(arrival, mix.total)
            behind.popleft()
        return INFINITY
