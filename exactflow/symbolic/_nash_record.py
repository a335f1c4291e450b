"""What a run notes of a Nash flow: plain tuples, which the sweep can compare."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from exactflow._model.claims import Repeat, Status
from exactflow._results.long_run import LongRun
from exactflow._results.nash import NashFlow, record_of
from exactflow._results.phase import Phase
from exactflow.symbolic._sweep import Answer


class PhaseRecord(NamedTuple):
    start: Any
    end: Any
    flow: tuple[Any, ...]
    label_slope: tuple[Any, ...]
    spillback_factor: tuple[Any, ...]


class RepeatRecord(NamedTuple):
    """`is_periodic` keeps regimes apart: a period's closed form is not that of other ratios."""

    start: Any
    end: Any
    length: Any
    ratio: Any
    is_periodic: bool

    def as_repeat(self, convert: Callable[[Any], Any] = lambda number: number) -> Repeat:
        return Repeat(*map(convert, (self.start, self.end, self.length, self.ratio)))


class _LongRunRecord(NamedTuple):
    kind: Literal["settles", "repeats"]
    throughput: Any
    travel_time_growth: Any
    growing_queues: tuple[str, ...]
    entry_queue_grows: bool


class NashFormulas(NamedTuple):
    """All that a regime says. Values by arc or node are in the order of `arcs` and `nodes`."""

    status: Status
    reason: str
    horizon: Any
    arcs: tuple[str, ...]
    nodes: tuple[str, ...]
    initial_labels: tuple[Any, ...]
    phases: tuple[PhaseRecord, ...]
    repeats: tuple[RepeatRecord, ...]
    long_run: _LongRunRecord | None


def answer_of(nash: NashFlow) -> Answer:
    labels = record_of(nash).claims.initial_labels
    record = NashFormulas(
        nash.status,
        nash.reason.partition(";")[0],
        nash.horizon,
        tuple(arc.id for arc in nash.network.arcs),
        tuple(labels),
        tuple(labels.values()),
        tuple(map(_phase_record, nash.phases)),
        tuple(RepeatRecord(r.start, r.end, r.length, r.ratio, r.ratio == 1) for r in nash.repeats),
        _long_run_record(nash.long_run) if nash.status == "complete" else None,
    )
    return Answer(record, tuple(phase.ended_by for phase in nash.phases), nash.status == "limit")


def _phase_record(phase: Phase) -> PhaseRecord:
    tables = (phase.flow, phase.label_slope, phase.spillback_factor)
    return PhaseRecord(phase.start, phase.end, *(tuple(table.values()) for table in tables))


def _long_run_record(run: LongRun) -> _LongRunRecord:
    return _LongRunRecord(
        run.kind, run.throughput, run.travel_time_growth, run.growing_queues, run.entry_queue_grows
    )
