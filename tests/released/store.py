"""Writes a file of each stored format into a folder, through the public interface alone.

The folder version-1/ is what commit b7d5662 wrote. Its files are never edited or written anew. To
confirm where they are from, put a copy of that commit on PYTHONPATH, run
`python tests/released/store.py FOLDER`, and compare.
"""

import sys
from pathlib import Path

import exactflow as ef
from exactflow import catalogue, corpus

NETWORK_ENDINGS = ("json", "csv", "graphml", "json.gz", "csv.gz", "graphml.gz")


def network_with_every_field():
    """Its names and numbers are those that a table or XML has to escape."""
    arcs = [
        ef.Arc("s", "Süd & <Ost>", id="=A1", transit_time="1/3", outflow_capacity=10**12),
        ef.Arc(
            "Süd & <Ost>",
            "7",
            id='a "long", narrow bridge',
            transit_time="0.1",
            outflow_capacity=[(0, "2/3"), (5, 2)],
            inflow_capacity=[(0, 3), ("15/2", 1)],
            storage=8,
            gap_time="3/2",
        ),
        ef.Arc("Süd & <Ost>", "7", transit_time=7, outflow_capacity=3),
    ]
    return ef.Network(
        source="s",
        sink="7",
        inflow=[(0, 3), (10, "1/2")],
        arcs=arcs,
        positions={"s": (0, 0), "Süd & <Ost>": ("1/2", -1), "7": (2, 0)},
        notes=["Times are in minutes.", "A second note."],
    )


def _solved(name, **options):
    return ef.solve(catalogue.network(name), **options)


def _intro_wide_with_a_spur():
    """No flow reaches the end of the spur, so its label follows another node's."""
    network = catalogue.network("intro-wide")
    spur = ef.Arc("v", "w", id="spur", transit_time=2, outflow_capacity=1)
    return network.replace(arcs=[*network.arcs, spur])


def contents():
    """What is in each file outside the corpus, by the file's name."""
    wide, zeno = ef.solve(_intro_wide_with_a_spur()), _solved("zeno")
    partial = _solved("intro-narrow", max_phases=1)
    problem = _solved("non-unique").phases[1].problem
    ring = catalogue.network("feasible-deadlock")
    return {
        **{f"network.{ending}": network_with_every_field() for ending in NETWORK_ENDINGS},
        "solution.json": wide,
        "solution.json.gz": wide,
        "solution-partial.json": partial,
        "solution-horizon.json": _solved("intro-narrow", horizon=2),
        "solution-zeno.json": zeno,
        "solution-periodic.json": _solved("periodic", select="greatest"),
        "flow.json": wide.flow,
        "flow-restricted.json": partial.flow,
        "flow-zeno.json": zeno.flow,
        "flow-loaded.json": ef.load_network(ring, {"ca": 1}, horizon=20),
        "thin-flow-problem.json": problem,
        "thin-flow.json": problem.solve(select="greatest"),
        "thin-flow-set.json": ef.thin_flows(problem),
        "table-phases.csv": wide,
        "table-phases-partial.csv": partial,
        "table-phases-zeno.csv": zeno,
        "table-queue.csv": wide.queue("e2"),
        "table-label.csv": wide.label("t"),
        "table-rate.csv": zeno.inflow("ac").until(3),
    }


def store(folder):
    for name, content in contents().items():
        ef.write(content, folder / name)
    corpus.build(folder / "corpus", families=["parallel"], sizes=[3], count=1)


if __name__ == "__main__":
    store(Path(sys.argv[1]))
