"""Cutting the parameter's range into cells, in each of which a computation takes the same steps.

A run at a sample covers the open interval around it in which none of its comparisons changes.
The ends of that interval are run on their own, and what is left on either side is sampled again.
"""

import gc
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache, cmp_to_key
from typing import Any, NamedTuple

from exactflow._errors import InputError, LimitReached, NotKnownError
from exactflow._exact.limits import INTERRUPTED, Deadline
from exactflow._exact.rational import mpq
from exactflow.symbolic._family import ParameterRange
from exactflow.symbolic._field import (
    AroundSample,
    Formula,
    ParametricNumber,
    UnluckySample,
    parameter_at,
)
from exactflow.symbolic._roots import Point, is_less, rootless_stretch, sample_between


class Answer(NamedTuple):
    """`formulas` is nested tuples, named or not, of numbers and plain values.

    Cells merge if these agree. `is_cut_short` says that a limit ended the run early.
    """

    formulas: Any
    remarks: Any = None
    is_cut_short: bool = False


@dataclass(frozen=True)
class NoAnswer:
    reason: str
    is_limit: bool


class ParameterSpan(NamedTuple):
    """An open interval, or with equal ends a single point. None is an endless side."""

    low: Point | None
    high: Point | None

    @property
    def point(self) -> Point | None:
        return self.low if self.low == self.high else None


class ParameterCell(NamedTuple):
    span: ParameterSpan
    result: Answer | NoAnswer


@dataclass
class CellGroup:
    """Neighbouring cells with one result: that of `main`, which is no point unless all are."""

    main: ParameterCell
    cells: list[ParameterCell] = field(default_factory=list)

    @property
    def range(self) -> ParameterRange:
        first, last = self.cells[0].span, self.cells[-1].span
        return ParameterRange(first.low, last.high, first.point is not None, last.point is not None)


class ParameterSweep:
    def __init__(self, compute: Callable[[Any], Answer], name: str, deadline: Deadline) -> None:
        self._compute, self._name, self._deadline = compute, name, deadline

    def groups(
        self,
        whole: ParameterRange,
        max_samples: int,
        progress: Callable[[int], object] | None = None,
    ) -> list[CellGroup]:
        cells = sorted(self._cells(whole, max_samples, progress), key=cmp_to_key(_order))
        groups: list[CellGroup] = []
        for cell in cells:
            if not groups or not self._agrees(groups[-1].main, cell):
                groups.append(CellGroup(cell))
            elif groups[-1].main.span.point is not None:
                groups[-1].main = cell
            groups[-1].cells.append(cell)
        return groups

    def _cells(
        self, whole: ParameterRange, max_samples: int, progress: Callable[[int], object] | None
    ) -> Iterator[ParameterCell]:
        # Each span is settled by one assignment, so that Ctrl-C loses no part of the range.
        settled: dict[ParameterSpan, tuple[ParameterCell, list[ParameterSpan]]] = {}
        first = _spans_of(whole)
        waiting, samples, reason = deque(first), 0, ""
        try:
            while waiting:
                span = waiting.popleft()
                if span.point is None and (samples := samples + 1) > max_samples:
                    reason = f"the limit on samples, {max_samples:,}, was reached"
                    continue
                if progress is not None:
                    progress(len(settled))
                with _collector_paused():
                    settled[span] = _, rest = self._settle(span)
                waiting += rest
        except (LimitReached, KeyboardInterrupt) as stop:
            reason = str(stop) or INTERRUPTED
        for span in first:
            cell, rest = settled.get(
                span, (ParameterCell(span, NoAnswer(reason, is_limit=True)), [])
            )
            first += rest
            yield cell

    def _settle(self, span: ParameterSpan) -> tuple[ParameterCell, list[ParameterSpan]]:
        if span.point is not None:
            return ParameterCell(
                span, self._result(parameter_at(span.point, self._name, self._deadline))
            ), []
        sample = sample_between(*span)
        around = AroundSample(self._name, self._deadline, sample)
        try:
            result = self._result(around.parameter)
        except UnluckySample:
            cell = ParameterCell(ParameterSpan(sample, sample), self._result(sample))
            return cell, [ParameterSpan(span.low, sample), ParameterSpan(sample, span.high)]
        low, high = rootless_stretch(around.critical, sample, *span, self._deadline)
        rest = [ParameterSpan(low, low), ParameterSpan(span.low, low)] if low != span.low else []
        rest += (
            [ParameterSpan(high, high), ParameterSpan(high, span.high)] if high != span.high else []
        )
        return ParameterCell(ParameterSpan(low, high), result), rest

    def _result(self, parameter: Any) -> Answer | NoAnswer:
        result: Answer | NoAnswer
        try:
            answer = self._compute(parameter)
            result = answer._replace(formulas=detached(answer.formulas))
        except (InputError, LimitReached) as error:
            result = NoAnswer(str(error), isinstance(error, LimitReached | NotKnownError))
        # What a run holds when its time is up is a matter of chance, and is dropped.
        self._deadline.check()
        return result

    def _agrees(self, a: ParameterCell, b: ParameterCell) -> bool:
        if isinstance(a.result, NoAnswer) or isinstance(b.result, NoAnswer):
            return a.result == b.result
        if a.span.point is not None:
            a, b = b, a
        assert isinstance(a.result, Answer) and isinstance(b.result, Answer)
        if b.span.point is None:
            return bool(a.result.formulas == b.result.formulas)
        return agree(a.result.formulas, b.result.formulas, restriction(b.span.point, self._name))


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A field keeps all its elements until the run ends, so to look for garbage sooner is waste."""
    was_running = gc.isenabled()
    try:
        gc.disable()
        yield
    finally:
        if was_running:
            gc.enable()


def _spans_of(whole: ParameterRange) -> list[ParameterSpan]:
    spans = [ParameterSpan(whole.low, whole.high)]
    spans += [ParameterSpan(whole.low, whole.low)] if whole.has_low else []
    spans += [ParameterSpan(whole.high, whole.high)] if whole.has_high else []
    return list(dict.fromkeys(spans))


def _order(a: ParameterCell, b: ParameterCell) -> int:
    if a.span.low == b.span.low:
        return -1 if a.span.point is not None else 1
    if a.span.low is None or b.span.low is None:
        return -1 if a.span.low is None else 1
    return -1 if is_less(a.span.low, b.span.low) else 1


def restriction(point: Point, name: str) -> Callable[[Formula], object]:
    """What a formula comes to at a point, as a run there would write it. None if nothing."""
    parameter = parameter_at(point, name, Deadline())

    @cache
    def restricted(formula: Formula) -> object:
        try:
            return detached(formula.at(parameter))
        except (ZeroDivisionError, LimitReached):
            return None

    return restricted


def agree(general: Any, special: Any, restricted: Callable[[Formula], object]) -> bool:
    """Whether the formulas of an interval give those of a point."""
    if isinstance(general, Formula):
        return special is not None and restricted(general) == special
    if not isinstance(general, tuple) or not isinstance(special, tuple):
        return bool(general == special)
    return len(general) == len(special) and all(
        agree(a, b, restricted) for a, b in zip(general, special, strict=True)
    )


def detached(value: Any) -> Any:
    """The same with a `Formula` for each number that depends on the parameter."""
    if isinstance(value, tuple):
        return _like(value, [x if type(x) is mpq else detached(x) for x in value])
    return value.formula if isinstance(value, ParametricNumber) else value


def attached(value: Any, point: Any) -> Any:
    """The formulas' values, with `point` for the parameter."""
    if isinstance(value, tuple):
        return _like(value, [attached(part, point) for part in value])
    return value.at(point) if isinstance(value, Formula) else value


def _like(model: tuple[Any, ...], parts: list[Any]) -> tuple[Any, ...]:
    return tuple(parts) if type(model) is tuple else type(model)(*parts)
