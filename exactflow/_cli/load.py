"""exactflow load"""

from argparse import Namespace
from typing import Any

import exactflow as ef
from exactflow._cli import options
from exactflow._cli.parser import keep_once
from exactflow._cli.reading import add_network_arguments, network_from
from exactflow._errors import InputError, quote
from exactflow._exact.numbers import INFINITY, ZERO, Extended, short_text
from exactflow._flow.flow import rates_of
from exactflow._formats.text.endings import check_ending
from exactflow._formats.text.files import check_writable, naming
from exactflow._formats.text.json_text import read_json
from exactflow._formats.text.schedules import split_schedule
from exactflow._model.fields import to_mapping
from exactflow._views.tables.text import aligned

_HEADINGS: tuple[str, ...] = ("arc", "entered", "left", "queue", "load", "storage")


def register(commands: options.Commands) -> None:
    summary = "compute the feasible flow that turning fractions produce, and verify it"
    parser = commands.add_parser(
        "load", help=summary, description=summary, epilog="A deadlock gives exit status 1."
    )
    parser.add_argument("-o", "--output", metavar="FLOW.json", help="save the exact flow")
    parser.add_argument(
        "--turn",
        action="append",
        default=[],
        metavar="ARC=FRACTION",
        help="an arc's share of the flow that leaves its tail; may be repeated",
    )
    parser.add_argument(
        "--turning", metavar="FILE", help="a JSON object of arc ids and fractions or schedules"
    )
    group = parser.add_argument_group("limits")
    group.add_argument("--horizon", metavar="TIME", help="stop at this clock time")
    group.add_argument(
        "--max-phases", type=int, metavar="N", help="default: 20,000 unless there is a time limit"
    )
    group.add_argument("--time-limit", metavar="SECONDS", help="stop after this long")
    add_network_arguments(parser)
    parser.set_defaults(run=_run)


def _run(arguments: Namespace) -> int:
    if (output := arguments.output) is not None:
        check_ending(output, ".json")
        for source in (arguments.network, arguments.turning):
            check_writable(output, keeping=source)
    network = network_from(arguments)
    flow = ef.load_network(network, _turning(arguments), **options.limits_from(arguments))
    if output is not None:
        options.save(flow, output)
    print(_report(flow), flush=True)
    verdict = ef.verify(flow, equilibrium=False)
    print(verdict)
    if not verdict.ok or flow.deadlock:
        return options.VIOLATION
    return options.STOPPED if flow.status == "limit" else options.DONE


def _turning(arguments: Namespace) -> dict[str, Any]:
    turning: dict[str, Any] = {}
    if arguments.turning is not None:
        content = read_json(arguments.turning)
        with naming(arguments.turning):
            turning.update(to_mapping(content, "The file"))
    given: dict[str, str] = {}
    for pair in arguments.turn:
        arc, _, fraction = pair.rpartition("=")
        if not arc:
            raise InputError(f"--turn has {quote(pair)}. Write it like e2=1/3.")
        keep_once(given, arc, fraction, "--turn")
        turning[arc] = split_schedule(fraction, "--turn")
    return turning


def _report(flow: "ef.LoadedFlow") -> str:
    """Why the loading ended, and the state of each used arc by then."""
    rates = rates_of(flow)
    used = [arc for arc in flow.network.arcs if arc.id in rates.inflow]
    last_change = max(
        (rate.starts[-1] for rate in (*rates.inflow.values(), *rates.outflow.values())),
        default=ZERO,
    )
    time = last_change if flow.horizon is INFINITY else flow.horizon
    where = "" if flow.horizon is INFINITY else f" at time {short_text(time)}"
    lines = [f"Status {flow.status}{where}, after {flow.phase_count:,} phases: {flow.reason}."]
    if used:
        rows = [_HEADINGS]
        for arc in used:
            cells: list[Extended] = [flow.cumulative_inflow(arc.id)(time)]
            cells += [flow.cumulative_outflow(arc.id)(time), flow.queue(arc.id)(time)]
            cells += [flow.load(arc.id)(time), arc.storage]
            rows.append((arc.id, *map(short_text, cells)))
        lines.append(
            f"At time {short_text(time)}{'' if where else ', when the last rate changes'}:"
        )
        lines += aligned(rows)
    return "\n".join(lines)
