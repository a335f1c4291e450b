"""Pivoting from a given pattern to one whose side conditions hold.

This is Lemke's method, started from any pattern. Each side condition that the pattern's
solution breaks is relaxed by t. The solutions then form a path, with one line in each pattern.
Where a side condition blocks the line, it becomes an equation and its partner is released. The
path ends at t = 0 with a thin flow, or fails on a ray. Of tied conditions the first listed blocks.

At t = 0 a line passes through its pattern's own solution, so that is the only system to solve,
and only the conditions that it breaks can block the way to it.
"""

from collections.abc import Callable
from functools import partial
from operator import sub
from typing import Final, NamedTuple, TypeAlias

from exactflow._exact.limits import Deadline
from exactflow._exact.numbers import ONE, ZERO, Number
from exactflow._thin.find_one.patterns import (
    FREE_FLOWING,
    IDLE,
    SATURATED,
    ThinPattern,
    solve_pattern,
)
from exactflow._thin.graph import ThinGraph, ThinPoint, ThinSolution, complete_solution

# The side conditions, each "at least 0", on an arc uv or, the last, on a node.
_FLOW: Final = 0  # x′
_SPARE_OUTFLOW: Final = 1  # ν⁻·m_v - x′
_RISE: Final = 2  # ℓ′_v - ℓ′_u
_DROP: Final = 3  # ℓ′_u - ℓ′_v
_SPARE_INFLOW: Final = 4  # b⁺·ℓ′_u - x′
_THROTTLING: Final = 5  # ℓ′ - m

# What a blocking condition turns its arc into, and the condition that this releases.
_ARC_PIVOTS: Final = {
    _FLOW: (IDLE, _DROP),
    _SPARE_OUTFLOW: (SATURATED, _RISE),
    _DROP: (FREE_FLOWING, _FLOW),
    _RISE: (FREE_FLOWING, _SPARE_OUTFLOW),
}
_ARC_CONDITIONS: Final = {
    IDLE: (_DROP,),
    FREE_FLOWING: (_FLOW, _SPARE_OUTFLOW),
    SATURATED: (_RISE,),
}
_OPPOSITES: Final = {_RISE: _DROP, _DROP: _RISE}
_IN_EVERY_STATE: Final = (_SPARE_INFLOW, _THROTTLING)

# One of the kinds above, and its arc or node.
_Condition: TypeAlias = tuple[int, int]


class _RatioTest(NamedTuple):
    """A side condition that falls to 0 after a step of this length along a line."""

    step: Number
    condition: _Condition


class Pivoting:
    """One path, from `pattern`, which it changes as it goes."""

    def __init__(self, graph: ThinGraph, pattern: ThinPattern) -> None:
        self.pivots = 0
        self._graph = graph
        self._pattern = pattern
        self._shifts: dict[_Condition, Number] = {}

    def follow(self, deadline: Deadline) -> ThinSolution | None:
        """The thin flow at the path's end. None on a singular pattern, a ray or a cycle."""
        solved = solve_pattern(self._graph, self._pattern)
        if solved is None:
            return None
        start, is_regular = solved
        if not is_regular:
            return None
        broken = self._negative_conditions(start)
        if not broken:
            return complete_solution(self._graph, start)
        amounts = [self._measure(condition, start, ZERO) for condition in broken]
        for kind, index in broken:
            self._shifts[kind, index] = ONE
            if kind in _OPPOSITES:
                self._shifts[_OPPOSITES[kind], index] = -ONE
        worst = min(amounts)
        end = self._walk(start, -worst, broken[amounts.index(worst)], deadline)
        return None if end is None else complete_solution(self._graph, end)

    def _walk(
        self, point: ThinPoint, t: Number, blocking: _Condition, deadline: Deadline
    ) -> ThinPoint | None:
        # Most pivots are the last, so the point at which one is made is worked out only if not.
        next_point: Callable[[], ThinPoint] | None = None
        for _ in range(20 + 6 * len(self._graph.tails)):
            deadline.check()
            self.pivots += 1
            released = self._pivot(blocking)
            solved = solve_pattern(self._graph, self._pattern)
            if solved is None:
                return None
            vector, is_regular = solved
            if not (rate := self._measure(released, vector, ZERO)):
                return None
            leads_to_end = is_regular and rate > 0
            if leads_to_end and not (broken := self._negative_conditions(vector)):
                return vector
            if next_point is not None:
                point, next_point = next_point(), None
            if leads_to_end:
                margins = [self._measure(condition, point, t) for condition in broken]
                falls = [
                    margin - self._measure(condition, vector, ZERO)
                    for condition, margin in zip(broken, margins, strict=True)
                ]
                if not all(falls):
                    # A condition is broken all along the line, so the path is lost.
                    return None
                shares = [margin / fall for margin, fall in zip(margins, falls, strict=True)]
                share = min(shares)
                blocking = broken[shares.index(share)]
                if share:
                    next_point, t = partial(_between, point, vector, share), (1 - share) * t
                continue
            # The line leads away from t = 0, or keeps t as it is.
            if is_regular:
                direction, growth = _difference(point, vector), t
            else:
                direction, growth = vector if rate > 0 else _opposite(vector), ZERO
            blocked = self._first_block(point, t, direction, growth)
            if blocked is None:
                return None
            step, blocking = blocked
            if step:
                next_point, t = partial(_moved, point, step, direction), t + step * growth
        return None

    def _first_block(
        self, point: ThinPoint, t: Number, direction: ThinPoint, growth: Number
    ) -> _RatioTest | None:
        states = self._pattern.states
        shifted = [
            (kind, index)
            for kind, index in self._shifts
            if kind in _IN_EVERY_STATE or kind in _ARC_CONDITIONS[states[index]]
        ]
        steps = [
            _RatioTest(self._measure(condition, point, t) / -rate, condition)
            for condition in self._negative_conditions(direction) + shifted
            if (rate := self._measure(condition, direction, growth)) < 0
        ]
        return min(steps, key=lambda block: block.step, default=None)

    def _pivot(self, blocking: _Condition) -> _Condition:
        kind, index = blocking
        states, binding = self._pattern
        if kind == _THROTTLING:
            return _SPARE_INFLOW, binding.pop(index)
        if kind == _SPARE_INFLOW:
            node = self._graph.tails[index]
            released = (_SPARE_INFLOW, binding[node]) if node in binding else (_THROTTLING, node)
            binding[node] = index
            return released
        states[index], partner = _ARC_PIVOTS[kind]
        return partner, index

    def _negative_conditions(self, vector: ThinPoint) -> list[_Condition]:
        """The pattern's side conditions that are negative at the vector, with t = 0."""
        flow, slope, throttled = vector
        states, binding = self._pattern
        found = [(_THROTTLING, node) for node in binding if slope[node] < throttled[node]]
        graph = self._graph
        capacities, resetting = graph.outflow_capacities, graph.resetting
        for arc, (state, amount, tail, head, bound) in enumerate(
            zip(states, flow, graph.tails, graph.heads, graph.inflow_bounds, strict=True)
        ):
            if amount is ZERO and slope[tail] is slope[head] is throttled[head] is ZERO:
                # Most of a free direction is like this.
                continue
            if state == FREE_FLOWING:
                if amount < ZERO:
                    found.append((_FLOW, arc))
                if amount > throttled[head] * capacities[arc]:
                    found.append((_SPARE_OUTFLOW, arc))
            elif state == IDLE:
                if slope[tail] < slope[head]:
                    found.append((_DROP, arc))
            elif not resetting[arc] and slope[head] < slope[tail]:
                found.append((_RISE, arc))
            if bound is not None and (
                amount > slope[tail] * bound if amount else slope[tail] < ZERO
            ):
                found.append((_SPARE_INFLOW, arc))
        return found

    def _measure(self, condition: _Condition, vector: ThinPoint, t: Number) -> Number:
        kind, index = condition
        graph = self._graph
        flow, slope, throttled = vector
        if kind == _FLOW:
            value = flow[index]
        elif kind == _SPARE_OUTFLOW:
            value = graph.outflow_capacities[index] * throttled[graph.heads[index]] - flow[index]
        elif kind == _RISE:
            value = slope[graph.heads[index]] - slope[graph.tails[index]]
        elif kind == _DROP:
            value = slope[graph.tails[index]] - slope[graph.heads[index]]
        elif kind == _THROTTLING:
            value = slope[index] - throttled[index]
        else:
            bound = graph.inflow_bounds[index]
            assert bound is not None
            value = bound * slope[graph.tails[index]] - flow[index]
        return value + self._shifts[condition] * t if condition in self._shifts else value


def _between(start: ThinPoint, end: ThinPoint, share: Number) -> ThinPoint:
    return ThinPoint(
        *(
            [
                x if x is y or x == y else x + (y - x) * share
                for x, y in zip(first, second, strict=True)
            ]
            for first, second in zip(start, end, strict=True)
        )
    )


def _moved(point: ThinPoint, step: Number, direction: ThinPoint) -> ThinPoint:
    return ThinPoint(
        *(
            [x if y is ZERO else x + step * y for x, y in zip(first, second, strict=True)]
            for first, second in zip(point, direction, strict=True)
        )
    )


def _difference(one: ThinPoint, other: ThinPoint) -> ThinPoint:
    return ThinPoint(*(list(map(sub, *parts)) for parts in zip(one, other, strict=True)))


def _opposite(vector: ThinPoint) -> ThinPoint:
    return ThinPoint(*([x if x is ZERO else -x for x in part] for part in vector))
