"""The rows that show a regime of Nash flows, in full or by what has changed."""

from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import Any, Final, NamedTuple

from exactflow._exact.numbers import INFINITY
from exactflow._model.claims import Event
from exactflow._views.tables.content import Letter, Symbol
from exactflow._views.tables.regimes import Line, ReportRow
from exactflow.symbolic._nash_record import NashFormulas, PhaseRecord, RepeatRecord
from exactflow.symbolic._writing import BEFORE, FormulaWriter

# A reference to another phase must spare the reader at least this many values.
_LEAST_SAVING: Final = 8
_LETTERS: Final[tuple[Letter, ...]] = ("flow", "slope", "factor")
# The values that go without saying.
_USUAL: Final = {"flow": 0, "slope": None, "factor": 1}


class NashContent(NamedTuple):
    """A regime's formulas, and for each phase the events that end it."""

    record: NashFormulas
    endings: list[tuple[Event, ...]]


class _Value(NamedTuple):
    letter: Letter
    name: str
    number: Any


def nash_rows(
    own: NashContent, write: FormulaWriter, before: NashContent | None
) -> list[ReportRow]:
    record, endings = own
    earlier = _phases_by(before.record, record.nodes) if before else ()
    pairs = zip(earlier, record.phases, before.endings if before else (), endings, strict=False)
    shared = len(list(takewhile(bool, (a == b and write.is_same(x, y) for x, y, a, b in pairs))))
    rows = []
    if shared:
        label = f"phases 1-{shared}" if shared > 1 else "phase 1"
        rows.append(ReportRow(label, (f"as {BEFORE}",)))
    for index, phase in list(enumerate(record.phases))[shared:]:
        is_same = index < len(earlier) and write.is_same(earlier[index].start, phase.start)
        start: Line = ("from particle ", write(phase.start))
        if is_same and sum(map(len, write(phase.start))) > len(BEFORE):
            start = (f"from the same particle as {BEFORE}",)
        rows.append(ReportRow(f"phase {index + 1}", start))
        lines = list(_thin_flow_lines(record, index, earlier, write))
        lines += [(f"until {'; '.join(map(str, endings[index]))}",)] if endings[index] else []
        rows += [ReportRow(" ", line) for line in lines]
    lines = [*(_repeat_line(repeat, write) for repeat in record.repeats), _ending(record, write)]
    return rows + [ReportRow("", line) for line in lines]


def _phases_by(record: NashFormulas, nodes: tuple[str, ...]) -> tuple[PhaseRecord, ...]:
    """Nodes are listed as the source reaches them, and that may depend on the parameter."""
    if set(nodes) != set(record.nodes):
        return ()
    order = [record.nodes.index(node) for node in nodes]
    return tuple(
        phase._replace(
            label_slope=tuple(phase.label_slope[i] for i in order),
            spillback_factor=tuple(phase.spillback_factor[i] for i in order),
        )
        for phase in record.phases
    )


def _numbers(phase: PhaseRecord) -> tuple[Any, ...]:
    return phase.flow + phase.label_slope + phase.spillback_factor


def _thin_flow_lines(
    record: NashFormulas, index: int, earlier: Sequence[PhaseRecord], write: FormulaWriter
) -> Iterator[Line]:
    """All values, or those that differ from the nearby phase that is most alike."""
    names = zip(_LETTERS, (record.arcs, record.nodes, record.nodes), strict=True)
    places = [(letter, name) for letter, group in names for name in group]
    numbers = _numbers(record.phases[index])
    values = [_Value(*place, x) for place, x in zip(places, numbers, strict=True)]
    options: dict[str, list[_Value]] = {}
    for other in (index, index - 1, index + 1):
        if 0 <= other < len(earlier):
            pairs = zip(values, _numbers(earlier[other]), strict=True)
            changed = [value for value, x in pairs if not write.is_same(x, value.number)]
            options[f"as phase {other + 1} {BEFORE}"] = changed
            if not changed:
                break
    if index and write.style.is_brief:
        pairs = zip(values, _numbers(record.phases[index - 1]), strict=True)
        options[f"as phase {index} here"] = [value for value, x in pairs if x != value.number]
    shown = [value for value in values if value.number != _USUAL[value.letter]]
    if options:
        reference, changed = min(options.items(), key=lambda option: len(option[1]))
        if not changed or len(changed) + _LEAST_SAVING <= len(shown):
            shown = changed
            yield (f"thin flow {reference}{', but for' if changed else ''}",)
    for letter in _LETTERS:
        own = [value for value in shown if value.letter == letter]
        items = [x for value in own for x in (", ", f"{value.name} = ", write(value.number))]
        if items:
            yield (Symbol(letter), ": ", *items[1:])


def _repeat_line(repeat: RepeatRecord, write: FormulaWriter) -> Line:
    opening = ("The phases from particle ", write(repeat.start), " repeat ")
    if repeat.is_periodic:
        return (*opening, "for ever, with period ", write(repeat.length), ".")
    shape = ("with first length ", write(repeat.length), " and ratio ", write(repeat.ratio))
    if repeat.end is INFINITY:
        return (*opening, *shape, ", for ever.")
    return (*opening, *shape, ", up to the Zeno point ", write(repeat.end), ".")


def _ending(record: NashFormulas, write: FormulaWriter) -> Line:
    if (run := record.long_run) is None:
        return ("Left open from particle ", write(record.horizon), f": {record.reason}.")
    growth = (", growth of the travel time ", write(run.travel_time_growth), ".")
    return ("In the long run: throughput ", write(run.throughput), *growth)
