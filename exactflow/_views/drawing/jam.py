"""Where on an arc the queue stands, and how a particle moves along it.

The model fixes only the rates at an arc's ends. Pictures fill in the rest by Newell's rule for
kinematic waves: at time t, the amount that has passed the point a share y of the arc before its
head is the lesser of F+(t - (1 - y) tau) and F-(t - y eta) + y sigma. The jam is where the second
is the lesser. It reaches the tail exactly when the arc is full (the paper's Section 6).
"""

from bisect import bisect_left, bisect_right
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from exactflow._exact.functions.function import Function
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Number
from exactflow._flow.flow import derivation_of
from exactflow._model.arc import Arc
from exactflow._views.drawing.curves import FINE, Curve, Detail, add_span, trace
from exactflow._views.drawing.timeline import AnyFlow, Window, bare


class Spot(NamedTuple):
    """A time, and a place given as the share of the arc that lies between it and the head."""

    time: Number
    depth: Number


class Strip(NamedTuple):
    """The part of the jam that one outflow rate governs, between the head and `back`.

    It meets the head from `start` to `end`. `speed` is a share of the free speed.
    """

    start: Number
    end: Number
    back: list[Spot]
    speed: Number


class _Delay(NamedTuple):
    """By how long the jam holds a particle back at a place. It is negative where it does not."""

    length: Number
    depth: Number


class Traffic:
    """The traffic on one arc in one window of time. It means nothing where flow is not known."""

    def __init__(self, flow: AnyFlow, arc: Arc, window: Window, detail: Detail = FINE) -> None:
        self.arc, self.window = arc, window
        rates = derivation_of(bare(flow)).on_arc(arc)
        reach = arc.transit_time + arc.gap_time
        # Particles that entered earlier may still be on their way in the window.
        first = max(ZERO, window.start - reach - 2 * window.length)
        self.entered = trace(Function(rates.inflow.integral), first, window.end + reach, detail)
        self.left = trace(Function(rates.outflow.integral), first, window.end, detail)

    @cached_property
    def storage(self) -> Number | None:
        """None if the queue has no length, or if more enters than the storage assumption allows."""
        storage, reach = self.arc.storage, self.arc.transit_time + self.arc.gap_time
        if storage is INFINITY:
            return None
        points = pairwise(zip(self.entered.times, self.entered.values, strict=True))
        fits = all(
            reach * (after - before) <= storage * (end - start)
            for (start, before), (end, after) in points
        )
        return storage if fits else None

    def strips(self) -> list[Strip]:
        """The jam, in order of time.

        What leaves at time b meets, at the jam's back, what entered at the time a with
        sigma a - (tau + eta) F+(a) = sigma (b - tau) - (tau + eta) F-(b). The left side rises,
        or stands still while flow enters at capacity and the storage is exactly on the bound.
        """
        if (storage := self.storage) is None:
            return []
        transit_time, gap_time = self.arc.transit_time, self.arc.gap_time
        reach = transit_time + gap_time
        entries = zip(self.entered.times, self.entered.values, strict=True)
        entered = Curve(
            [storage * a - reach * amount for a, amount in entries], self.entered.values
        )

        def spot(time: Number, left: Number, amount: Number) -> Spot:
            depth = min(max((amount - left) / storage, ZERO), ONE)
            return Spot(time + depth * gap_time, depth)

        strips = []
        exits = zip(self.left.times, self.left.values, strict=True)
        for (start, before), (end, after) in pairwise(exits):
            first = storage * (start - transit_time) - reach * before
            last = storage * (end - transit_time) - reach * after
            if first == last:
                amount = _least_at(entered, first)
                ends_inside = [(amount - before) / (after - before)] * (before < amount < after)
                meetings = [(share, amount) for share in (ZERO, *ends_inside, ONE)]
            else:
                points = _points_between(entered, *sorted((first, last)))
                in_order = points if first < last else reversed(points)
                meetings = [((key - first) / (last - first), amount) for key, amount in in_order]
            back = [
                spot(start + share * (end - start), before + share * (after - before), amount)
                for share, amount in meetings
            ]
            if any(depth for _, depth in back):
                rate = (after - before) / (end - start)
                density = storage - gap_time * rate
                speed = min(ONE, transit_time * rate / density) if density > 0 else ONE
                strips.append(Strip(start, end, back, speed))
        return strips

    def trajectory(self, entry: Number) -> list[Spot]:
        """The way of a particle that enters at this time: to the head, or out of the window."""
        transit_time, gap_time = self.arc.transit_time, self.arc.gap_time
        ahead, left = self.entered.at(entry), self.left
        leaves = left.first_reaching(ahead)
        spots = [Spot(entry, ONE)]
        if (storage := self.storage) is None:
            arrives = entry + transit_time
            last = self.window.end if leaves is None else leaves
            return [*spots, Spot(arrives, ZERO), Spot(max(arrives, last), ZERO)]
        # The earliest times at which the jam lets the particle pass each place.
        indices = range(bisect_left(left.values, ahead - storage), bisect_left(left.values, ahead))
        bounds = [(left.times[i], (ahead - left.values[i]) / storage) for i in indices]
        if (admitted := left.first_reaching(ahead - storage)) is not None and ahead > storage:
            bounds.insert(0, (admitted, ONE))
        if leaves is not None:
            bounds.append((leaves, ZERO))
        before: _Delay | None = None
        for time, depth in bounds:
            time += depth * gap_time
            delay = time - entry - (1 - depth) * transit_time
            if before and (before.length > 0) != (delay > 0):
                meeting = depth + (before.depth - depth) * delay / (delay - before.length)
                spots.append(Spot(entry + (1 - meeting) * transit_time, meeting))
            spots.append(Spot(time - min(delay, ZERO), depth))
            before = _Delay(delay, depth)
        return spots


def _least_at(curve: Curve, key: Number) -> Number:
    """The value of a rising curve, and the lower one where it jumps."""
    index = bisect_left(curve.times, key)
    return curve.values[index] if curve.times[index : index + 1] == [key] else curve.at(key)


def _points_between(curve: Curve, low: Number, high: Number) -> list[tuple[Number, Number]]:
    inside = slice(bisect_right(curve.times, low), bisect_left(curve.times, high))
    points = zip(curve.times[inside], curve.values[inside], strict=True)
    return [(low, curve.at(low)), *points, (high, _least_at(curve, high))]


def full_spans(load: Curve, arc: Arc) -> list[tuple[Number, Number]]:
    """The stretches of time in which the arc is full."""
    spans: list[tuple[Number, Number]] = []
    for (start, before), (end, after) in pairwise(zip(load.times, load.values, strict=True)):
        if min(before, after) >= arc.storage:
            add_span(spans, start, end)
    return spans
