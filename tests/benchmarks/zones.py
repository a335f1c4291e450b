"""Solve and verify a peak of all trips to each zone of a TNTP network, and of all trips from it.

Times are CPU times of one run. There is no time limit, so that which runs stop does not depend on
the machine. The exit status is 1 if a solution does not verify.
"""

from argparse import ArgumentParser
from pathlib import Path
from statistics import median
from typing import NamedTuple

import exactflow as ef
from exactflow.generators import MODELS
from tests.benchmarks.measuring import Report, largest_number, timed, timed_verify

DIRECTIONS = {"to": "destination", "from": "origin"}


class Run(NamedTuple):
    zone: str
    phases: int
    bits: int
    solving: float
    verifying: float
    limit: str | None


def arguments_from(argv):
    parser = ArgumentParser(prog="python -m tests.benchmarks.zones", description=__doc__)
    add = parser.add_argument
    add("network", type=Path, help="a file like SiouxFalls_net.tntp, with its trips file beside it")
    add("--zones", nargs="+", metavar="ZONE", help="default: all")
    add("--models", nargs="+", choices=MODELS, default=MODELS, help="default: all")
    add("--directions", nargs="+", choices=DIRECTIONS, default=DIRECTIONS, help="default: both")
    add("--scale", default="4", help="default: 4")
    add("--profile", default="1h", help="default: 1h")
    add("--max-phases", type=int, help="for each solve; it lifts the default limit on bits")
    return parser.parse_args(argv)


def measure(arguments, model, end, zone):
    network = ef.read(
        arguments.network,
        demand=trips_file(arguments.network),
        scale=arguments.scale,
        profile=arguments.profile,
        model=model,
        **{end: zone},
    )
    solving, nash = timed(ef.solve, network, max_phases=arguments.max_phases)
    limit = nash.reason if nash.status == "limit" else None
    bits = largest_number(nash) if nash.phases else 0
    return Run(zone, len(nash.phases), bits, solving, timed_verify(nash), limit)


def trips_file(network):
    return network.with_name(network.name.replace("_net.", "_trips."))


def median_and_most(values, digits):
    return f"{median(values):,.{digits}f} / {max(values):,.{digits}f}"


def main(argv=None):
    arguments, report, stopped = arguments_from(argv), Report(), []
    whole = ef.read(arguments.network, demand=trips_file(arguments.network), first_thru_node=1)
    report.table(
        f"{arguments.network.name}, {arguments.scale} times the table over {arguments.profile}. "
        "Each pair is the median and the greatest over the zones.",
        *("trips", "zones", "at a limit", "       phases", "           bits"),
        *("    solve (s)", "   verify (s)"),
    )
    for word in arguments.directions:
        end = DIRECTIONS[word]
        zones = arguments.zones or sorted({getattr(trip, end) for trip in whole.trips}, key=int)
        for model in arguments.models:
            runs = [measure(arguments, model, end, zone) for zone in zones]
            limited = [run for run in runs if run.limit]
            report.row(
                f"{word} a zone, {model}",
                len(runs),
                len(limited),
                median_and_most([run.phases for run in runs], 0),
                median_and_most([run.bits for run in runs], 0),
                median_and_most([run.solving for run in runs], 2),
                median_and_most([run.verifying for run in runs], 2),
            )
            stopped += [f"{word} {run.zone}, {model}: {run.limit}" for run in limited]
    print("", *stopped, "Every result was verified.", sep="\n")


if __name__ == "__main__":
    main()
