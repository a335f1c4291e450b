"""The content of the tables that the terminal, notebooks and LaTeX show, apart from any markup."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Final, Literal, NamedTuple, TypeAlias, TypeVar

from exactflow._exact.functions.function import Function
from exactflow._exact.numbers import INFINITY, Extended, short_text
from exactflow._model.fields import UnboundedSchedule
from exactflow._model.network import demand_of
from exactflow._results.nash import NashFlow, record_of
from exactflow._results.phase import Phase, index_of

_MOST_FLOW_COLUMNS: Final = 7
_MOST_LETTERS_IN_FLOW_HEADINGS: Final = 70
_MOST_DESTINATION_COLUMNS: Final = 3
_MOST_EVENTS: Final = 2

_Item = TypeVar("_Item")

Letter: TypeAlias = Literal["flow", "slope", "factor"]
LETTERS: Final[dict[Letter, str]] = {
    "flow": "x\N{PRIME}",
    "slope": "\N{SCRIPT SMALL L}\N{PRIME}",
    "factor": "c",
}


@dataclass(frozen=True)
class Symbol:
    """One of the paper's x', l' and c, with the arc or node that it belongs to."""

    letter: Letter
    name: str = ""


Cell: TypeAlias = str | Extended | Symbol | UnboundedSchedule


class Table(NamedTuple):
    """A row of one cell spans all columns."""

    headings: Sequence[Cell]
    rows: Sequence[Sequence[Cell]]


def shortened(name: str, width: int = 24) -> str:
    return name if len(name) <= width else name[: width - 1] + "\N{HORIZONTAL ELLIPSIS}"


def number_text(value: Extended, width: int = 15) -> str:
    """`short_text` with the signs that print and screens have."""
    if value is INFINITY:
        return "\N{INFINITY}"
    if value == -INFINITY:
        return "-\N{INFINITY}"
    return short_text(value, width).replace("~", "\N{ALMOST EQUAL TO}")


def rows_of(
    items: Sequence[_Item], row: Callable[[_Item], list[Cell]], what: str, most: int | None
) -> list[list[Cell]]:
    """A row for each item, or for the first and last ones if there are more than `most`."""
    if most is None or len(items) <= most + 1:
        return [row(item) for item in items]
    half = most // 2
    gap: list[Cell] = [f"{len(items) - 2 * half:,} {what} are not shown"]
    return [*map(row, items[:half]), gap, *map(row, items[-half:])]


def phase_table(nash: NashFlow, most: int | None = None) -> Table:
    times = _time_columns(nash)
    arcs = [arc.id for arc in record_of(nash).used_arcs]
    has_columns = (
        len(arcs) <= _MOST_FLOW_COLUMNS and len("".join(arcs)) <= _MOST_LETTERS_IN_FLOW_HEADINGS
    )
    repeating = {index for block in record_of(nash).history.blocks.values() for index in block}

    def row(phase: Phase) -> list[Cell]:
        flows = [phase.flow[arc] for arc in arcs]
        return [
            f"{index_of(phase) + 1}{'*' if index_of(phase) in repeating else ''}",
            *(cell(phase) for _, cell in times),
            *(flows if has_columns else [str(sum(map(bool, flows)))]),
            ending(phase),
        ]

    headings: list[Cell] = ["phase", *(heading for heading, _ in times)]
    headings += [Symbol("flow", arc) for arc in arcs] if has_columns else ["arcs used"]
    return Table([*headings, "ended by"], rows_of(nash.phases, row, "phases", most))


def arrival_clock(nash: NashFlow) -> Function | None:
    """With several origins, particles are ordered by arrival. This is then when they arrive."""
    demand = demand_of(nash.network)
    return nash.label(nash.network.sink) if len(demand.origins) > 1 else None


def _time_columns(nash: NashFlow) -> list[tuple[Cell, Callable[[Phase], Cell]]]:
    def travel_time(node: str) -> Callable[[Phase], Cell]:
        return lambda phase: nash.label(node)(phase.start) - phase.start

    def start(phase: Phase) -> Cell:
        return phase.start

    if len(nash.network.trips) == 1:
        sink = nash.network.sink
        return [
            ("from particle", start),
            ("travel time", travel_time(sink)),
            (Symbol("slope", sink), lambda phase: phase.label_slope[sink]),
        ]
    if (clock := arrival_clock(nash)) is not None:
        return [("arriving from", lambda phase: clock(phase.start)), ("from particle", start)]
    destinations = list(demand_of(nash.network).destinations)
    listed = destinations if len(destinations) <= _MOST_DESTINATION_COLUMNS else []
    return [("leaving from", start), *((f"time to {shortened(n)}", travel_time(n)) for n in listed)]


def ending(phase: Phase) -> str:
    if not phase.ended_by:
        return "never" if phase.end is INFINITY else "not known"
    events = [shortened(str(event), 48) for event in phase.ended_by[:_MOST_EVENTS]]
    if rest := len(phase.ended_by) - len(events):
        events.append(f"{rest} more")
    return "; ".join(events)
