"""The jobs that users wait for, against the last release: python -m tests.benchmarks.waiting --help

Each job runs in a process of its own, on the released tree and on this one in turns, so it uses
only what the release has. A shared machine changes its pace from minute to minute, so each turn
gives a ratio of processor times, and the median of these counts.
"""

import argparse
import hashlib
import json
import os
import pkgutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from importlib import import_module
from operator import truediv
from pathlib import Path
from statistics import median
from typing import NamedTuple

import exactflow as ef
from exactflow import _formats

RELEASED_COMMIT = "b7d5662"
THIS_TREE = Path(__file__).resolve().parents[2]


def _load_readers():
    for module in pkgutil.walk_packages(_formats.__path__, f"{_formats.__name__}."):
        import_module(module.name)


def reading(data):
    _load_readers()
    path = data / "roads/tntp/Sydney_net.tntp"
    return lambda: ef.read(path, model="waves", source="1", sink="2000", inflow=3600), _documents


def large_grid():
    return ef.generators.generate("grid", size=70, model="waves", seed=0)


def _reading_back(read, name, write):
    _load_readers()
    folder = tempfile.TemporaryDirectory()
    write(Path(folder.name, name))
    # The folder lasts as long as the function that names it.
    return lambda: read(Path(folder.name, name)), _documents


def reading_grid(ending, data):
    return _reading_back(ef.read, f"grid.{ending}", partial(ef.write, large_grid()))


def reading_matsim(data):
    """The grid as streets, nearly each with a length of its own. Some need more storage."""
    grid = large_grid()
    nodes = [f'<node id="{node}" x="{x}.5" y="{y}.5"/>' for node, (x, y) in grid.positions.items()]
    links = [
        f'<link id="{arc.id}" from="{arc.tail}" to="{arc.head}" freespeed="13.89" permlanes="2.0" '
        f'length="{20 + 10 * arc.transit_time}.{n % 997}" capacity="{400 * arc.outflow_capacity}"/>'
        for n, arc in enumerate(grid.arcs)
    ]
    text = "\n".join(["<network><nodes>", *nodes, "</nodes><links>", *links, "</links></network>"])
    read = partial(ef.read, model="waves", source="s", sink="t", inflow=3600)
    work, _ = _reading_back(read, "grid.xml", lambda path: path.write_text(text))
    # The release words its note on enlarged storage otherwise.
    return work, lambda network: network.to_dict() | {"notes": len(network.notes)}


def reading_solution(data):
    nash = ef.solve(large_grid(), max_phases=500)
    return _reading_back(ef.read_solution, "solution.json", partial(ef.write, nash))


def tight_grid(side, seed):
    """Two-way streets that hold one unit more than the least storage that the paper allows."""
    network = ef.generators.generate("grid", size=side, model="spillback", seed=seed)
    entry, *streets = network.arcs
    tight = [arc.replace(storage=arc.inflow_capacity * arc.transit_time + 1) for arc in streets]
    return network.replace(arcs=[entry, *tight])


def tight_grids(data):
    networks = [tight_grid(side, seed) for side in (15, 20) for seed in range(3)]
    return lambda: [ef.solve(network, max_phases=250) for network in networks], _documents


def waves(data):
    network = ef.generators.generate("grid", model="waves", seed=0)
    return lambda: ef.solve(network, max_phases=2500), _documents


def small_networks(data):
    """Networks of 9 to 13 arcs in each model, built from plain integers as a search would."""
    sizes = {"series-parallel": 11, "random": 4, "braess": 2, "grid": 2}
    fields = ("transit_time", "outflow_capacity", "inflow_capacity", "storage", "gap_time")

    def plain(arc):
        finite = [name for name in fields if getattr(arc, name) is not ef.INFINITY]
        return arc.tail, arc.head, {name: int(getattr(arc, name)) for name in finite}

    networks = [
        ef.generators.generate(family, size=size, model=model, seed=seed)
        for family, size in sizes.items()
        for model in ef.generators.MODELS
        for seed in range(25)
    ]
    plans = [([plain(arc) for arc in each.arcs], int(each.inflow)) for each in networks]

    def examine(plan, inflow):
        arcs = [ef.Arc(u, v, id=f"e{n}", **numbers) for n, (u, v, numbers) in enumerate(plan)]
        nash = ef.solve(ef.Network(source="s", sink="t", inflow=inflow, arcs=arcs), max_phases=50)
        return [nash, ef.verify(nash)]

    return lambda: [examine(*plan) for plan in plans], _documents


def bare_chicago(data):
    flow = ef.solve(ef.read(data / "bench/chicago-point-queue.json")).flow
    return lambda: ef.verify(flow), _documents


def bare_austin(data):
    path = data / "roads/tntp/Austin_net.tntp"
    flow = ef.solve(ef.read(path, model="waves", source="100", sink="5000", inflow=7200)).flow
    return lambda: ef.verify(flow), _documents


def formulas(data):
    from exactflow import symbolic

    network = ef.read(data / "roads/tntp/SiouxFalls_net.tntp", source="1", sink="20", inflow=1)
    document = {**network.to_dict(), "inflow": "u"}

    def solve_and_print():
        regimes = symbolic.solve(document, "u", (0, "inf"), max_samples=50)
        str(regimes)
        return regimes

    def ends(regimes):
        return repr([getattr(end, "_key", end) for each in regimes for end in each._group.range])

    return solve_and_print, ends


def _documents(result):
    if isinstance(result, list):
        return [_documents(each) for each in result]
    return str(result) if isinstance(result, ef.Verdict) else result.to_dict()


class Job(NamedTuple):
    """`prepare` gives the work to be timed, and a function that puts its result as JSON data."""

    prepare: Callable
    aim: float
    needs_data: bool = False


JOBS = {
    "reading": Job(reading, 4, needs_data=True),
    "reading-json": Job(partial(reading_grid, "json"), 4),
    "reading-csv": Job(partial(reading_grid, "csv"), 4),
    "reading-graphml": Job(partial(reading_grid, "graphml"), 4),
    "reading-matsim": Job(reading_matsim, 4),
    "reading-solution": Job(reading_solution, 4),
    "tight-grids": Job(tight_grids, 2.5),
    "waves": Job(waves, 2.5),
    "small-networks": Job(small_networks, 1.5),
    "bare-chicago": Job(bare_chicago, 4, needs_data=True),
    "bare-austin": Job(bare_austin, 4, needs_data=True),
    "formulas": Job(formulas, 4, needs_data=True),
}


def measure(name, data):
    """Print the seconds that a job takes in this process, and a digest of its result."""
    # Modules load on first use, which is no part of any job.
    ef.verify(ef.solve(ef.generators.generate("parallel")))
    work, as_data = JOBS[name].prepare(Path(data))
    start = time.process_time()
    result = work()
    seconds = time.process_time() - start
    print(seconds, hashlib.sha256(json.dumps(as_data(result)).encode()).hexdigest())


def measure_on(tree, name, data):
    code = "import runpy, sys; runpy.run_path(sys.argv[1])['measure'](*sys.argv[2:])"
    command = [sys.executable, "-c", code, Path(__file__).resolve(), name, data]
    environment = os.environ | {"PYTHONPATH": str(tree)}
    output = subprocess.check_output(command, cwd=tree, env=environment, text=True)
    seconds, digest = output.split()
    return float(seconds), digest


def compare(names, released, data, turns):
    """Whether every result is the same on both trees, and every aim is met."""
    all_is_well = True
    print(f"{'job':<16}{'released (s)':>14}{'this tree (s)':>15}{'ratio':>8}")
    for name in names:
        runs = [measure_on(tree, name, data) for tree in (released, THIS_TREE) * turns]
        seconds, digests = zip(*runs, strict=True)
        before, now, aim = seconds[::2], seconds[1::2], JOBS[name].aim
        ratios = sorted(map(truediv, before, now))
        is_met, is_same = median(ratios) >= aim, len(set(digests)) == 1
        print(
            f"{name:<16}{median(before):>14.2f}{median(now):>15.2f}{median(ratios):>8.2f}",
            f"({ratios[0]:.2f} to {ratios[-1]:.2f}),",
            f"at least {aim}: {'met' if is_met else 'MISSED'},",
            "same results" if is_same else "THE RESULTS DIFFER",
            flush=True,
        )
        all_is_well &= is_met and is_same
    return all_is_well


def main():
    parser = argparse.ArgumentParser(description="Time this tree against the last release.")
    parser.add_argument(
        "jobs", nargs="*", help=f"of {', '.join(JOBS)}; by default all that can run"
    )
    parser.add_argument("--data", type=Path, help="the folder that has bench/ and roads/")
    parser.add_argument("--released", type=Path, help=f"a tree of {RELEASED_COMMIT}; else from git")
    parser.add_argument("--turns", type=int, default=3, help="runs on each tree; by default 3")
    given = parser.parse_args()
    possible = [name for name, job in JOBS.items() if given.data or not job.needs_data]
    for name in given.jobs:
        if name not in possible:
            parser.error(f"{name} needs --data" if name in JOBS else f"there is no job {name}")
    with tempfile.TemporaryDirectory() as folder:
        if given.released is None:
            command = ["git", "archive", RELEASED_COMMIT, "exactflow"]
            archive = subprocess.check_output(command, cwd=THIS_TREE)
            subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        released, data = Path(given.released or folder).resolve(), Path(given.data or ".").resolve()
        return 0 if compare(given.jobs or possible, released, data, given.turns) else 1


if __name__ == "__main__":
    sys.exit(main())
