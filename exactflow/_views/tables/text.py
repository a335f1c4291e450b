"""A Nash flow as text for a terminal."""

from collections.abc import Sequence
from typing import Final

from exactflow._errors import counted
from exactflow._exact.numbers import short_text
from exactflow._results.nash import NashFlow
from exactflow._views.tables.content import Cell, Symbol, Table, phase_table
from exactflow._views.tables.remarks import remarks
from exactflow._views.tables.trips import ends_text, trip_table

_MOST_ROWS: Final = 50


def report(nash: NashFlow, every_phase: bool = False) -> str:
    """The tables of phases and trips, the repeats, how far the result holds, and how it ends."""
    network, most = nash.network, None if every_phase else _MOST_ROWS
    lines = [
        f"Nash flow from {ends_text(network)}: {network.model} model, "
        f"{len(network.nodes):,} nodes, {counted(len(network.arcs), 'arc')}",
        "",
    ]
    if nash.phases:
        lines += [*_lines(phase_table(nash, most)), ""]
    if len(network.trips) > 1:
        lines += [*_lines(trip_table(nash, most)), ""]
    lines += remarks(nash)
    if any("~" in line for line in lines):
        lines.append("Numbers marked ~ are shortened here. The solution holds them exactly.")
    return "\n".join(lines)


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Columns of equal width. A row of one cell spans them all."""
    widths = [max(map(len, column)) for column in zip(*(r for r in rows if r[1:]), strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _lines(table: Table) -> list[str]:
    headings, rows = table
    return aligned([[_text(*cell) for cell in enumerate(row)] for row in (headings, *rows)])


def _text(column: int, cell: Cell) -> str:
    if isinstance(cell, Symbol):
        return f"x'({cell.name})" if cell.letter == "flow" else "sink slope"
    if isinstance(cell, str | tuple):
        return str(cell)
    # Times get more digits than slopes and flows.
    return short_text(cell, 15 if column <= 2 else 11)
