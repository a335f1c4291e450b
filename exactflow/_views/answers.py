"""Functions, verdicts, suprema, repeats, long runs and regrets, as a notebook shows them."""

from collections.abc import Sequence
from html import escape
from typing import Final

from exactflow._exact.functions.function import Function, form_of
from exactflow._exact.functions.suprema import Supremum
from exactflow._exact.numbers import INFINITY, Extended, decimal_text
from exactflow._model.claims import Repeat
from exactflow._model.routes import route_name
from exactflow._results.long_run import LongRun
from exactflow._results.regret import Regret
from exactflow._verification.verdict import Verdict, Violation
from exactflow._views.drawing.graph import Graph, graph_of
from exactflow._views.drawing.svg import graph_svg
from exactflow._views.tables.content import Cell, Table, number_text, rows_of
from exactflow._views.tables.notebook import MOST_ROWS, block, cell_html

_MOST_NAMED: Final = 8


def function_html(function: Function) -> str:
    graph = graph_of(form_of(function))
    picture = graph_svg(graph) if graph.pieces else ""
    remarks = escape(" ".join(_remarks(function, graph)))
    return f'<div>{picture}<p style="font-size:90%;margin:0">{remarks}</p></div>'


def _remarks(function: Function, graph: Graph) -> list[str]:
    points = ", ".join(map(number_text, graph.zeno_points[:_MOST_NAMED]))
    points += ", \N{HORIZONTAL ELLIPSIS}" if graph.zeno_points[_MOST_NAMED:] else ""
    plural = "s" if graph.zeno_points[1:] else ""
    remarks = [f"Breakpoints pile up before the Zeno point{plural} {points}."] if points else []
    if graph.sequel == "last piece":
        start, _, value, slope = graph.pieces[-1].piece
        course = f"has the slope {number_text(slope)}" if slope else f"is {number_text(value)}"
        return [*remarks, f"From {number_text(start)} on it {course}, for ever."]
    if graph.sequel == "endless rounds":
        return [*remarks, "It goes on in rounds for ever. The first ones are drawn."]
    if function.horizon is not INFINITY:
        remarks.append(f"It is known until {number_text(function.horizon)}.")
    if graph.sequel == "not drawn":
        remarks.append(f"It has too many pieces to be drawn past {number_text(graph.end)}.")
    return remarks


def verdict_html(verdict: Verdict) -> str:
    if verdict.ok:
        return block(escape(str(verdict)), [], [])
    return block(escape(f"Not verified as {verdict.scope}"), [_table(verdict.violations)], [])


def violation_html(violation: Violation) -> str:
    return block("Violation", [_table([violation])], [])


def _table(violations: Sequence[Violation]) -> Table:
    def row(each: Violation) -> list[Cell]:
        return [each.condition, each.arc or "", each.node or "", each.time, each.message]

    headings = ["condition", "arc", "node", "time or particle", "what is wrong"]
    return Table(headings, rows_of(violations, row, "violations", MOST_ROWS))


def supremum_html(bound: Supremum) -> str:
    """The same class holds infima, so the words fit both."""
    how = "attained at" if bound.attained else "not attained, but approached towards"
    where = f"{how} {_with_decimal(bound.at)}"
    if bound.horizon is not INFINITY:
        where += f". The function is known only until {_with_decimal(bound.horizon)}"
    return f"<p><b>{_with_decimal(bound.value)}</b>, {where}</p>"


def _with_decimal(value: Extended) -> str:
    if "/" not in number_text(value, 19):
        return cell_html(value)
    return f"{cell_html(value)} \N{ALMOST EQUAL TO} {decimal_text(value, 6)}"


def repeats_html(repeats: Sequence[Repeat]) -> str:
    def row(repeat: Repeat) -> list[Cell]:
        rounds = "shrink to a Zeno point" if repeat.ratio < 1 else "grow"
        rounds = "are periodic" if repeat.ratio == 1 else rounds
        return [repeat.start, repeat.end, repeat.length, repeat.ratio, rounds]

    if not repeats:
        return block("No repeat", [], [])
    headings = ["from particle", "to particle", "length of the first round", "ratio", "the rounds"]
    table = Table(headings, rows_of(repeats, row, "repeats", MOST_ROWS))
    return block("Repeats" if repeats[1:] else "Repeat", [table], [])


def long_run_html(run: LongRun) -> str:
    queues = ", ".join(run.growing_queues[:_MOST_NAMED]) or "none"
    if rest := len(run.growing_queues[_MOST_NAMED:]):
        queues += f" and {rest:,} more"
    figures: dict[str, Cell] = {
        "throughput": run.throughput,
        "growth of the travel time": run.travel_time_growth,
        "growing queues": queues,
        "entry queue grows": "yes" if run.entry_queue_grows else "no",
    }
    notes = ["The figures are averages over a round."] if run.kind == "repeats" else []
    return block(f"In the long run the flow {run.kind}", [_one_row(figures)], notes)


def regret_html(regret: Regret) -> str:
    figures: dict[str, Cell] = {"greatest": regret.greatest, "mean": regret.mean}
    if regret.route is not None:
        figures["greatest on"] = route_name(regret.route.arcs)
        is_limit = regret.departure is INFINITY
        figures["for a departure at"] = "in the long run" if is_limit else regret.departure
    title = "Regret of all flow"
    if regret.horizon is not INFINITY:
        title = f"Regret of the flow that sets out before time {cell_html(regret.horizon)}"
    return block(title, [_one_row(figures)], [])


def _one_row(figures: dict[str, Cell]) -> Table:
    return Table(list(figures), [list(figures.values())])
