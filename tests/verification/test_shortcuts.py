"""Leaving out unused nodes changes no distance and no verdict."""

import random

import networkx
import pytest

import exactflow as ef
from exactflow._verification.definitions import equilibrium
from exactflow._verification.definitions.shortcuts import UnusedArcs


@pytest.mark.parametrize("seed", range(30))
def test_the_nodes_that_are_kept_keep_their_distances(seed):
    draw = random.Random(seed).randrange
    links = [(str(draw(40)), str(draw(40)), draw(6)) for _ in range(60 + 10 * seed)]
    keep = {str(draw(40)) for _ in range(6)}
    unused = UnusedArcs(ef.Arc(u, v, transit_time=t, outflow_capacity=1) for u, v, t in links)
    unused.bypass_nodes(keep)
    left = [(u, v, time) for u, heads in unused.out_of.items() for v, time in heads.items()]

    def distances(arcs):
        graph = networkx.MultiDiGraph()
        graph.add_nodes_from(keep)
        graph.add_weighted_edges_from(arcs)
        found = {u: networkx.single_source_dijkstra_path_length(graph, u) for u in keep}
        return {(u, v): found[u].get(v) for u in keep for v in keep}

    assert distances(left) == distances(links)
    assert len({v for _, v, _ in left}) < len({v for _, v, _ in links})


@pytest.mark.parametrize("seed", range(6))
def test_a_quicker_way_through_unused_nodes_is_found_at_the_same_time(seed, monkeypatch):
    network = ef.generators.generate("grid", size=5, seed=seed)
    nash = ef.solve(network)
    late = nash.phases[-1].start / 2
    time = nash.label("t")(late) - late
    bypass = [
        ef.Arc(u, v, id=u + v, transit_time=time / 3, outflow_capacity=1)
        for u, v in ("sx", "xy", "yt")
    ]
    other = network.replace(arcs=[*network.arcs, *bypass], positions=None)
    verdicts = []
    for pieces in 0, 3, None:
        monkeypatch.setattr(equilibrium, "_PIECES_BEFORE_SHORTCUTS", pieces)
        verdicts.append(ef.verify(nash.flow, other))
    assert verdicts[0] == verdicts[1] == verdicts[2]
    assert verdicts[0].violations[0].condition == "Nash condition"
