"""exactflow load"""

from argparse import Namespace
from typing import Any

import exactflow as ef
from exactflow._cli import options
from exactflow._cli.finishing import print_in_time, print_verdict
from exactflow._cli.parser import keep_once
from exactflow._cli.reading import add_network_arguments, network_from, pairs_from, print_notes
from exactflow._errors import InputError, LimitReached, NotKnownError, counted, quote
from exactflow._exact.numbers import INFINITY, ZERO, Extended, short_text
from exactflow._flow.flow import rates_of
from exactflow._formats.demand.routes import RouteTable
from exactflow._formats.text.endings import check_ending
from exactflow._formats.text.files import check_writable, naming
from exactflow._formats.text.json_text import read_json
from exactflow._formats.text.schedules import split_schedule
from exactflow._model.arc import Arc
from exactflow._model.fields import to_mapping
from exactflow._model.naming import with_ids
from exactflow._model.network import check_one_trip
from exactflow._model.routes import trips_of
from exactflow._model.trips import Trip
from exactflow._views.tables.text import aligned

_HEADINGS: tuple[str, ...] = ("arc", "entered", "left", "queue", "load", "storage")


def register(commands: options.Commands) -> None:
    summary = "compute the feasible flow that turning fractions or routes produce, and verify it"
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
    group = parser.add_argument_group("routes, in place of turning fractions")
    group.add_argument(
        "--routes", metavar="FILE", help="a table of routes, which replace the network's demand"
    )
    group.add_argument(
        "--route-names",
        action="append",
        metavar="FIELD=NAME",
        help="the column of that table that holds a field; may be repeated",
    )
    group.add_argument(
        "--route-decimal-mark", metavar="MARK", help="that table's decimal mark: '.' or ','"
    )
    group.add_argument(
        "--free-flow", action="store_true", help="send each trip along its free-flow route"
    )
    group.add_argument(
        "--regret", action="store_true", help="say how far the routes are from an equilibrium"
    )
    group = parser.add_argument_group("limits")
    group.add_argument("--horizon", metavar="TIME", help="stop at this clock time")
    group.add_argument(
        "--max-phases", type=int, metavar="N", help="default: 20,000 unless there is a time limit"
    )
    options.add_time_limit_argument(group)
    add_network_arguments(parser)
    parser.set_defaults(run=_run)


def _run(arguments: Namespace) -> int:
    _check_choice(arguments)
    if (output := arguments.output) is not None:
        check_ending(output, ".json")
        for source in (arguments.network, arguments.turning, arguments.routes):
            check_writable(output, keeping=source)
    flow = _load(arguments)
    if output is not None:
        options.save(flow, output)
    print_in_time(arguments, lambda: _report(flow), _status_line(flow))
    status = print_verdict(arguments, flow, equilibrium=False)
    if arguments.regret and status != options.VIOLATION:
        status = _print_regret(arguments, flow) or status
    if flow.deadlock:
        return options.VIOLATION
    return status or (options.STOPPED if flow.status == "limit" else options.DONE)


def _print_regret(arguments: Namespace, flow: "ef.LoadedFlow") -> int:
    try:
        with options.time_limit(arguments).stage("the search for quickest routes"):
            regret = ef.regret(flow)
    except NotKnownError as error:
        print(f"No regret is known yet. {error}")
    except LimitReached as limit:
        print(f"No regret: {limit}.")
        return options.STOPPED
    else:
        print(regret)
    return options.DONE


def _check_choice(arguments: Namespace) -> None:
    by_routes = {"--routes": arguments.routes is not None, "--free-flow": arguments.free_flow}
    by_turns = "--turn" if arguments.turn else "--turning" if arguments.turning else None
    chosen = [flag for flag, is_given in by_routes.items() if is_given]
    if len(both := [*chosen, *filter(None, [by_turns])]) > 1:
        raise InputError(f"{both[0]} and {both[1]} both say which way flow takes. Give one.")
    if arguments.regret and not chosen:
        raise InputError("--regret needs routes. Give --routes FILE or --free-flow.")
    if arguments.routes is None and (arguments.route_names or arguments.route_decimal_mark):
        raise InputError("An option describes a table of routes, but there is none. Give --routes.")


def _load(arguments: Namespace) -> "ef.LoadedFlow":
    if arguments.routes is not None:
        return ef.load_routes(*_network_and_routes(arguments), **options.limits_from(arguments))
    network = network_from(arguments)
    if arguments.free_flow:
        with options.time_limit(arguments).stage("the search for free-flow routes"):
            routes = ef.free_flow_routes(network)
        return ef.load_routes(network, routes, **options.limits_from(arguments))
    check_one_trip(network, "Loading by turning fractions", "Give --free-flow or --routes FILE.")
    return ef.load_network(network, _turning(arguments), **options.limits_from(arguments))


def _network_and_routes(arguments: Namespace) -> tuple["ef.Network", list["ef.Route"]]:
    names = pairs_from(arguments.route_names or (), "--route-names", "amount=cars")
    with options.time_limit(arguments).stage("reading"):
        table = RouteTable(
            arguments.routes, names, arguments.route_decimal_mark, arguments.encoding
        )

    def trips_for(arcs: list[Arc]) -> list[Trip]:
        return trips_of(table.routes(arcs), {arc.id: arc for arc in with_ids(arcs, Arc)})

    network = network_from(arguments, trips_for)
    with options.time_limit(arguments).stage("reading"):
        routes = table.routes(network.arcs)
    taken = (
        f"The demand is that of {counted(len(routes), 'route')}, whose times and inflows are read "
        "in the network's own unit of time."
    )
    print_notes([taken, *table.notes])
    return network, routes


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


def _status_line(flow: "ef.LoadedFlow") -> str:
    where = "" if flow.horizon is INFINITY else f" at time {short_text(flow.horizon)}"
    return f"Status {flow.status}{where}, after {flow.phase_count:,} phases: {flow.reason}."


def _report(flow: "ef.LoadedFlow") -> str:
    """Why the loading ended, and the state of each used arc by then."""
    rates = rates_of(flow)
    used = [arc for arc in flow.network.arcs if arc.id in rates.inflow]
    last_change = max(
        (rate.starts[-1] for rate in (*rates.inflow.values(), *rates.outflow.values())),
        default=ZERO,
    )
    time = last_change if flow.horizon is INFINITY else flow.horizon
    lines = [_status_line(flow)]
    if used:
        rows = [_HEADINGS]
        for arc in used:
            cells: list[Extended] = [flow.cumulative_inflow(arc.id)(time)]
            cells += [flow.cumulative_outflow(arc.id)(time), flow.queue(arc.id)(time)]
            cells += [flow.load(arc.id)(time), arc.storage]
            rows.append((arc.id, *map(short_text, cells)))
        when = ", when the last rate changes" if flow.horizon is INFINITY else ""
        lines.append(f"At time {short_text(time)}{when}:")
        lines += aligned(rows)
    return "\n".join(lines)
