"""How far enumeration reaches: python -m tests.benchmarks.enumeration [FOLDER]

Each row is phases of one network. A ratio is the time for a phase's whole set of thin flows over
that for one thin flow, by pivoting from a tree or, in the last column, by the cold start. FOLDER
holds roads/tntp/SiouxFalls_net.tntp. Without it, only grids are measured.
"""

import gc
import random
import statistics
import sys
import time
from itertools import product
from pathlib import Path

import exactflow as ef
from exactflow._exact.limits import Deadline
from exactflow._thin.core import ThinCore
from exactflow._thin.find_one.lemke import cold_start
from exactflow._thin.problem import numbering_of
from exactflow._views.tables.text import aligned

MAX_STEPS = 2000
SIOUX_FALLS_TRIPS = 8
GRID_SIZES = (4, 5, 6, 7, 8)


def grid(size):
    """Arcs lead right and down, with small whole numbers, so that ties are common."""
    chance = random.Random(size)
    last = f"{size - 1},{size - 1}"
    arcs = []
    for row, column in product(range(size), repeat=2):
        for head in ((row, column + 1), (row + 1, column)):
            if max(head) < size:
                # Capacity grows towards both corners, so that the flow spreads over the grid.
                width = min(row + column, 2 * size - 3 - row - column) + 1
                capacity, transit_time = chance.randint(1, 3) * size // width, chance.randint(1, 3)
                arcs.append(
                    ef.Arc(
                        f"{row},{column}",
                        f"{head[0]},{head[1]}",
                        transit_time=transit_time,
                        outflow_capacity=capacity,
                        inflow_capacity=capacity + 1,
                        storage=3 * (capacity + 1) * transit_time,
                    )
                )
    entry = ef.Arc("s", "0,0", transit_time=1, outflow_capacity=4 * size)
    return ef.Network(source="s", sink=last, inflow=4 * size, arcs=[entry, *arcs])


def sioux_falls_problems(path, model):
    chance = random.Random(0)
    trips = [(1, 20), *(chance.sample(range(1, 25), 2) for _ in range(SIOUX_FALLS_TRIPS - 1))]
    for source, sink in trips:
        network = ef.read(path, source=source, sink=sink, inflow=56700, model=model)
        yield from (phase.problem for phase in ef.solve(network, max_phases=40).phases)


def grid_problems(size):
    """That of the phase in which most arcs matter."""
    problems = [phase.problem for phase in ef.solve(grid(size), max_phases=150).phases]
    return [max(problems, key=arcs_that_matter)]


def arcs_that_matter(problem):
    return len(ThinCore(numbering_of(problem).graph).arcs)


def timed(task):
    """As `timeit` does, this keeps the garbage collector's pauses out of the time."""
    gc.disable()
    start = time.process_time()
    result, seconds = task(), time.process_time() - start
    gc.enable()
    return result, seconds


def measure(problem):
    pivoting = min(timed(problem.solve)[1] for _ in range(2))
    flows, seconds = timed(lambda: ef.thin_flows(problem, max_steps=MAX_STEPS))
    graph = ThinCore(numbering_of(problem).graph).graph
    cold = min(timed(lambda: cold_start(graph, Deadline()))[1] for _ in range(2))
    return flows, seconds, (seconds / pivoting, seconds / cold)


def table_row(name, problems):
    print(name, file=sys.stderr, flush=True)
    problems = list(problems)
    sets, seconds, ratios = zip(*map(measure, problems), strict=True)
    whole = [ratio for flows, ratio in zip(sets, ratios, strict=True) if flows.status == "complete"]
    return [
        name,
        f"{len(whole)} of {len(sets)}",
        str(max(map(arcs_that_matter, problems))),
        str(max(len(flows.pieces) for flows in sets)),
        f"{max(flows.steps for flows in sets):,}",
        f"{max(seconds):.2f}",
        f"{statistics.median(tree for tree, _ in whole):.0f}" if whole else "-",
        f"{max(tree for tree, _ in whole):.0f}" if whole else "-",
        f"{max(cold for _, cold in whole):.0f}" if whole else "-",
    ]


def main(arguments):
    measure(*grid_problems(2))  # so that no import is timed
    titles = ["whole sets", "most arcs", "most pieces", "most steps", "most seconds"]
    rows = [["network", *titles, "median ratio", "worst ratio", "worst to cold start"]]
    for folder in arguments[:1]:
        path = Path(folder) / "roads" / "tntp" / "SiouxFalls_net.tntp"
        for model in ("point-queue", "spillback", "waves"):
            rows.append(table_row(f"Sioux Falls, {model}", sioux_falls_problems(path, model)))
    rows += [table_row(f"grid {size} x {size}", grid_problems(size)) for size in GRID_SIZES]
    print("\n".join(aligned(rows)))


if __name__ == "__main__":
    main(sys.argv[1:])
