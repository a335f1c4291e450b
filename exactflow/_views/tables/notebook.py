"""Networks, Nash flows, phases and thin flows as HTML tables with stacked fractions."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Final

from exactflow._exact.numbers import INFINITY, Extended, size_in_bits
from exactflow._model.network import Network
from exactflow._results.nash import NashFlow
from exactflow._results.phase import Phase, index_of
from exactflow._thin.thin_flow import ThinFlow, network_of
from exactflow._views.tables.content import (
    LETTERS,
    Cell,
    Symbol,
    Table,
    ending,
    number_text,
    phase_table,
    rows_of,
)
from exactflow._views.tables.remarks import remarks
from exactflow._views.tables.thin_state import thin_state
from exactflow._views.tables.trips import ends_text, trip_table

MOST_ROWS: Final = 40
_MOST_STEPS: Final = 6
_NUMBER_WIDTH: Final = 19
_MOST_BITS_IN_A_TOOLTIP: Final = 1_000
_ARC_FIELDS: Final = {
    "point-queue": ("transit_time", "outflow_capacity"),
    "spillback": ("transit_time", "outflow_capacity", "inflow_capacity", "storage"),
    "waves": ("transit_time", "outflow_capacity", "inflow_capacity", "storage", "gap_time"),
}
# The slash has no size: it is there for copying, and for viewers that drop styles.
FRACTION_HTML: Final = (
    '<span style="display:inline-block;vertical-align:middle;text-align:center;font-size:90%;'
    'line-height:1.2"><span style="display:block;border-bottom:1px solid">{}</span>'
    '<span style="font-size:0">/</span>{}</span>'
)


def network_html(network: Network) -> str:
    fields = _ARC_FIELDS[network.model]
    rows = rows_of(
        network.arcs,
        lambda arc: [arc.id, arc.tail, arc.head, *(getattr(arc, field) for field in fields)],
        "arcs",
        MOST_ROWS,
    )
    headings = ["arc", "tail", "head", *(field.replace("_", " ") for field in fields)]
    title, tables = escape(f"Network {_summary(network)}"), [Table(headings, rows)]
    if len(network.trips) == 1:
        title += f", inflow {cell_html(network.inflow)}"
    else:
        trips = rows_of(
            network.trips,
            lambda trip: [trip.origin, trip.destination, trip.inflow],
            "trips",
            MOST_ROWS,
        )
        tables.insert(0, Table(["origin", "destination", "inflow"], trips))
    return block(title, tables, network.notes[:MOST_ROWS])


def nash_flow_html(nash: NashFlow) -> str:
    title = escape(f"Nash flow {_summary(nash.network)}")
    trips = [trip_table(nash, MOST_ROWS)] if len(nash.network.trips) > 1 else []
    return block(title, [*trips, phase_table(nash, MOST_ROWS)], remarks(nash))


def phase_html(phase: Phase) -> str:
    stretch = f"from {cell_html(phase.start)} to {cell_html(phase.end)}"
    title = f"Phase {index_of(phase) + 1}: particles {stretch}"
    tables = _thin_tables(phase, thin_state(phase).classes)
    return block(title, tables, [f"Ended by: {ending(phase)}."])


def thin_flow_html(thin_flow: ThinFlow) -> str:
    classes = thin_state(thin_flow).classes if network_of(thin_flow) else {}
    return block("Thin flow", _thin_tables(thin_flow, classes), [])


def _summary(network: Network) -> str:
    return (
        f"from {ends_text(network)}: {network.model} model, "
        f"{len(network.nodes):,} nodes, {len(network.arcs):,} arcs"
    )


def _thin_tables(values: Phase | ThinFlow, classes: Mapping[str, str]) -> list[Table]:
    flow, slope, factor = values.flow, values.label_slope, values.spillback_factor
    used = [arc for arc in flow if flow[arc]]
    arcs = list(flow) if len(flow) <= MOST_ROWS else used
    arc_rows = rows_of(
        arcs,
        lambda arc: [arc, flow[arc], *([classes[arc]] if classes else [])],
        "arcs with flow",
        MOST_ROWS,
    )
    if len(arcs) < len(flow):
        arc_rows.append([f"{len(flow) - len(arcs):,} arcs have no flow"])
    node_rows = rows_of(
        list(slope), lambda node: [node, slope[node], factor.get(node, "")], "nodes", MOST_ROWS
    )
    return [
        Table(["arc", Symbol("flow"), *(["class"] if classes else [])], arc_rows),
        Table(["node", Symbol("slope"), Symbol("factor")], node_rows),
    ]


def block(title: str, tables: Sequence[Table], notes: Sequence[str]) -> str:
    # The classes keep MathJax from reading a name with dollar signs as a formula.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{title}</b></p>'
        '<div style="display:flex;flex-wrap:wrap;gap:2em;align-items:flex-start">'
        f"{''.join(map(_table, tables))}</div>"
        f"{''.join(f'<p>{escape(note)}</p>' for note in notes)}</div>"
    )


def _table(table: Table) -> str:
    head = "".join(f"<th>{cell_html(cell)}</th>" for cell in table.headings)
    spanning = f'<td colspan="{len(table.headings)}" style="text-align:center">'
    rows = (
        "".join(f"{'<td>' if row[1:] else spanning}{cell_html(cell)}</td>" for cell in row)
        for row in table.rows
    )
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def cell_html(cell: Cell) -> str:
    if isinstance(cell, str):
        return escape(cell)
    if isinstance(cell, Symbol):
        return f"<i>{LETTERS[cell.letter]}</i><sub>{escape(cell.name)}</sub>"
    if isinstance(cell, tuple):
        steps = [f"{_number(value)} from {_number(time)}" for time, value in cell[:_MOST_STEPS]]
        if len(cell) > _MOST_STEPS:
            steps.append("\N{HORIZONTAL ELLIPSIS}")
        return ", ".join(steps)
    return _number(cell)


def _number(value: Extended) -> str:
    text = number_text(value, _NUMBER_WIDTH)
    if text.startswith("\N{ALMOST EQUAL TO}") and value is not INFINITY:
        is_short = size_in_bits(value) <= _MOST_BITS_IN_A_TOOLTIP
        return f'<span title="{value}">{text}</span>' if is_short else text
    numerator, _, denominator = text.partition("/")
    if numerator.lstrip("-").isdigit() and denominator.isdigit():
        return FRACTION_HTML.format(numerator, denominator)
    return escape(text)
