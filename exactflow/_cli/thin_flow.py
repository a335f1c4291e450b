"""exactflow thin-flow"""

import os
from argparse import Namespace
from collections.abc import Iterator, Mapping

from exactflow._cli import options
from exactflow._cli.time_limit import SHARE_FOR_COMPUTING
from exactflow._errors import InputError
from exactflow._exact.limits import to_count
from exactflow._exact.numbers import short_text
from exactflow._formats.text.endings import check_ending
from exactflow._formats.text.files import check_writable, naming, write_atomically
from exactflow._formats.text.json_text import json_text, read_json
from exactflow._model.fields import to_mapping
from exactflow._thin.find_all.polytope import first_vertices
from exactflow._thin.limits import DEFAULT_MAX_STEPS, DEFAULT_MAX_VERTICES
from exactflow._thin.problem import ThinFlow, ThinFlowProblem, ThinFlowSet, thin_flows
from exactflow._views.tables.text import aligned


def register(commands: options.Commands) -> None:
    summary = "solve a thin flow problem, list all its thin flows, or check one"
    parser = commands.add_parser("thin-flow", help=summary, description=summary)
    parser.add_argument("problem", metavar="PROBLEM.json", help="a thin flow problem's file")
    task = parser.add_mutually_exclusive_group()
    task.add_argument("--all", action="store_true", help="find every thin flow")
    task.add_argument("--check", metavar="THIN_FLOW.json", help="check this thin flow")
    task.add_argument(
        "--select", choices=("greatest", "least"), help="take the thin flow with these slopes"
    )
    parser.add_argument("-o", "--output", metavar="FILE.json", help="save the exact answer")
    limits = parser.add_argument_group("limits")
    limits.add_argument("--time-limit", metavar="SECONDS", help="stop the search after this long")
    for flag, default, what in (
        ("--max-steps", DEFAULT_MAX_STEPS, "partial patterns to examine"),
        ("--max-vertices", DEFAULT_MAX_VERTICES, "vertices to list for each piece"),
    ):
        help = f"with --all: how many {what} (default {default:,})"
        limits.add_argument(flag, type=int, default=default, metavar="N", help=help)
    parser.set_defaults(run=_run)


def _run(arguments: Namespace) -> int:
    max_vertices = to_count(arguments.max_vertices, "--max-vertices")
    limit = options.time_limit(arguments)
    with limit.stage("reading"):
        document = _read(arguments.problem)
        with naming(arguments.problem):
            problem = ThinFlowProblem.from_dict(document)
    if arguments.output is not None:
        _check_output(arguments)
    if arguments.check is not None:
        document = _read(arguments.check)
        with naming(arguments.check):
            verdict = problem.check(document)
        print(verdict)
        return options.DONE if verdict.ok else options.VIOLATION
    if arguments.all:
        seconds = limit.left(SHARE_FOR_COMPUTING)
        flows = thin_flows(problem, max_steps=arguments.max_steps, time_limit=seconds)
        if arguments.output is not None:
            write_atomically(arguments.output, json_text(flows.to_dict(max_vertices=max_vertices)))
        with limit.stage("the list of vertices"):
            lines = list(_set_lines(flows, max_vertices))
        _show(lines)
        return options.DONE if flows.status == "complete" else options.STOPPED
    thin_flow = problem.solve(select=arguments.select, time_limit=limit.left())
    if arguments.output is not None:
        write_atomically(arguments.output, json_text(thin_flow.to_dict()))
    _show(_thin_flow_lines(thin_flow))
    return options.DONE


def _read(path: str) -> Mapping[str, object]:
    document = read_json(path)
    with naming(path):
        return to_mapping(document, "The file's content")


def _check_output(arguments: Namespace) -> None:
    if arguments.check is not None:
        raise InputError("--check has nothing to save. Leave out -o.")
    check_ending(arguments.output, ".json")
    check_writable(arguments.output)
    if os.path.isfile(arguments.output) and os.path.samefile(arguments.problem, arguments.output):
        raise InputError(f"{arguments.output} is the problem's own file. Choose another name.")


def _show(lines: list[str]) -> None:
    print("\n".join(lines))
    if any(" ~" in line for line in lines):
        print("Numbers marked ~ are rounded. Use -o to save the exact ones.")


def _thin_flow_lines(thin_flow: ThinFlow) -> list[str]:
    arcs = [[arc, short_text(amount)] for arc, amount in thin_flow.flow.items()]
    nodes = [
        [node, short_text(slope), short_text(thin_flow.spillback_factor[node])]
        for node, slope in thin_flow.label_slope.items()
    ]
    return [*aligned([["arc", "x'"], *arcs]), "", *aligned([["node", "l'", "c"], *nodes])]


def _set_lines(flows: ThinFlowSet, max_vertices: int) -> Iterator[str]:
    problem = flows.problem
    for number, piece in enumerate(flows.pieces, 1):
        vertices, are_all = first_vertices(piece, max_vertices)
        states, binding = piece.pattern.arcs, piece.pattern.binding
        rows = [["", "pattern", *(f"vertex {rank}" for rank in range(1, len(vertices) + 1))]]
        for arc, state in states.items():
            rows.append([f"x'({arc})", state, *(short_text(v.flow[arc]) for v in vertices)])
        for node in problem.nodes:
            state = f"bound by {binding[node]}" if node in binding else "free"
            rows.append(
                [f"l'({node})", state, *(short_text(v.label_slope[node]) for v in vertices)]
            )
        for node in binding:
            rows.append(
                [f"c({node})", "", *(short_text(v.spillback_factor[node]) for v in vertices)]
            )
        yield f"Piece {number}, of dimension {piece.dimension}:"
        yield from aligned(rows)
        if not are_all:
            yield "It has more vertices than these."
        yield ""
    if flows.status == "limit":
        yield f"Partial, so there may be more thin flows: {flows.reason}."
    elif flows.has_unique_flow:
        yield "Complete: this is the only thin flow."
    elif flows.has_unique_labels:
        yield "Complete: the flow is not unique, but the labels are."
    else:
        yield "Complete: neither the flow nor the labels are unique."
        for sink in problem.demands:
            least, greatest = map(short_text, flows.slope_range(sink))
            owner = "The sink" if len(problem.demands) == 1 else f"Sink {sink}"
            yield f"{owner}'s least slope is {least}, and its greatest {greatest}."
