"""Load a TNTP trip table on its free-flow routes, beside the floating-point loader dynflows."""

from argparse import ArgumentParser
from collections import defaultdict

import exactflow as ef
from exactflow._exact.numbers import size_in_bits
from exactflow._flow.flow import rates_of
from exactflow._model.fields import as_schedule
from exactflow.generators import MODELS
from tests.benchmarks.measuring import Report, timed


def load_in_floats(network, routes, merge):
    """dynflows chooses routes itself. For given ones, this drives its flow as its builder does.

    With `merge`, routes with the same rest of their way are one commodity, as they are for us.
    """
    from dynflows.core.dynamic_flow import DynamicFlow
    from dynflows.core.network import Network

    theirs = Network()
    node, edge = ({name: i for i, name in enumerate(n)} for n in (network.nodes, network.arcs))
    for arc in network.arcs:
        theirs.add_edge(
            node[arc.tail], node[arc.head], float(arc.transit_time), float(arc.outflow_capacity)
        )
    numbers, onward, changes = {}, [], defaultdict(list)
    for index, route in enumerate(routes):
        rest = None
        for name in reversed(route.arcs):
            key = edge[network.arc(name)], rest
            if (own := key if merge else (key, index)) not in numbers:
                numbers[own] = len(onward)
                onward.append(key)
            rest = numbers[own]
        for time, rate in as_schedule(route.inflow):
            changes[float(time)].append((node[network.arc(route.arcs[0]).tail], rest, float(rate)))
    flow, offered, touched = DynamicFlow(theirs), defaultdict(dict), set()
    times = [float("inf"), *sorted(changes, reverse=True)]
    while flow.phi < float("inf"):
        while times[-1] <= flow.phi:
            for origin, rest, rate in changes[times.pop()]:
                offered[origin][rest] = rate
                touched.add(origin)
        inflows = {}
        for junction in map(theirs.graph.nodes.get, touched):
            inflows |= {leaving.id: {} for leaving in junction.outgoing_edges}
            arriving = list(offered[junction.id].items())
            for entering in junction.incoming_edges:
                rates = flow.outflow[entering.id].get_values_at_time(flow.phi)
                arriving += [(onward[rest][1], rate) for rest, rate in rates.items()]
            for rest, rate in arriving:
                if rest is not None and rate:
                    into = inflows[onward[rest][0]]
                    into[rest] = into.get(rest, 0.0) + rate
        touched = {theirs.graph.edges[e].node_to.id for e in flow.extend(inflows, times[-1])}
    return flow


def greatest_difference(ours, theirs):
    """Between the two queues, on each arc at each of our breakpoints."""
    return max(
        abs(float(piece.value) - queue(float(piece.start - arc.transit_time)))
        for arc, queue in zip(ours.network.arcs, theirs.queues, strict=True)
        for piece in ours.queue(arc).pieces()
        if piece.start >= arc.transit_time
    )


def longest_number(flow):
    rates = rates_of(flow).outflow.values()
    return max(size_in_bits(number) for rate in rates for number in (*rate.starts, *rate.values))


def beside_dynflows(report, network, runs):
    routes = ef.free_flow_routes(network)
    seconds, last = defaultdict(list), {}
    for _ in range(runs):
        for name, load in {
            "exactflow": lambda: ef.load_routes(network, routes),
            "dynflows": lambda: load_in_floats(network, routes, merge=False),
            "dynflows, routes merged": lambda: load_in_floats(network, routes, merge=True),
        }.items():
            time, last[name] = timed(load)
            seconds[name].append(time)
    report.table("Point queues", "loader", "seconds", "over ours", "greatest difference")
    ours = min(seconds.pop("exactflow"))
    report.row("exactflow", f"{ours:.2f}", "", "")
    for name, times in seconds.items():
        difference = greatest_difference(last["exactflow"], last[name])
        cells = f"{min(times):.2f}", f"{min(times) / ours:.2f}", f"{difference:.1e}"
        report.row(name, *cells, note=report.at_least(min(times) / ours, 1))


def how_far(report, name, network, with_regret):
    load, flow = timed(ef.load_routes, network, ef.free_flow_routes(network))
    verify, verdict = timed(ef.verify, flow, equilibrium=False)
    if not verdict.ok:
        raise SystemExit(f"A wrong flow is not worth timing. {verdict}")
    until = "for ever" if flow.horizon is ef.INFINITY else f"{float(flow.horizon):.1f}"
    cells = flow.phase_count, longest_number(flow), until, f"{load:.2f}", f"{verify:.2f}"
    report.row(name, *cells, note=flow.reason)
    if with_regret and flow.status == "complete":
        seconds, regret = timed(ef.regret, flow)
        print(f"  {regret} That took {seconds:.1f} s.")


def main():
    parser = ArgumentParser(prog="python -m tests.benchmarks.routes", description=__doc__)
    parser.add_argument("network")
    parser.add_argument("trips")
    parser.add_argument("--runs", type=int, default=5, help="take the best of this many")
    parser.add_argument("--scale", action="append", help="of the trips; may be repeated")
    parser.add_argument("--model", action="append", choices=MODELS, help="by default all")
    parser.add_argument("--regret", action="store_true", help="time the regret too")
    arguments, report = parser.parse_args(), Report()

    def read(**options):
        return ef.read(arguments.network, demand=arguments.trips, **options)

    beside_dynflows(report, read(), arguments.runs)
    report.table("How far", "model", "phases", "bits", "known until", "load (s)", "verify (s)")
    for scale in arguments.scale or ["1"]:
        for model in arguments.model or MODELS:
            how_far(report, f"{model} x {scale}", read(model=model, scale=scale), arguments.regret)
    return 1 if report.missed else 0


if __name__ == "__main__":
    raise SystemExit(main())
