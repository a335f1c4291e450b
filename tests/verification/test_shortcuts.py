"""Leaving out unused nodes changes no distance and no verdict."""

import random

import networkx
import pytest

import exactflow as ef
from exactflow._verification import check
from exactflow._verification.definitions import equilibrium
from exactflow._verification.definitions.shortcuts import UnusedArcs
from tests.verification.flows import arc, first, network, network_of, number, rates, unhindered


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
    for pieces in 0, 3, 10**9:
        monkeypatch.setattr(equilibrium, "_PIECES_BEFORE_SHORTCUTS", pieces)
        verdicts.append(ef.verify(nash.flow, other))
    assert verdicts[0] == verdicts[1] == verdicts[2]
    assert verdicts[0].violations[0].condition == "Nash condition"


@pytest.mark.parametrize("pause", [False, True])
def test_an_arc_that_was_left_out_is_back_when_it_has_caught_up(pause, monkeypatch):
    """The bypass to v is the quicker way once the wait is 3. In a pause no labels are computed."""
    monkeypatch.setattr(equilibrium, "_PIECES_BEFORE_SHORTCUTS", 0)
    arcs = arc("sv", 1, 1), arc("sv2", 4, 9), arc("vt", 1, 9)
    inflow = {0: 2, 2: 0, 3: 5, 4: 0} if pause else {0: 2, 4: 0}
    outflow = {1: 1, 10 if pause else 9: 0}
    flow = rates(sv=(inflow, outflow), vt=unhindered(1, outflow))
    verdict = check(network(list(inflow.items()), *arcs), flow)
    assert first(verdict) == ("Nash condition", "sv", "v", number("7/2" if pause else 3))


def test_an_arc_that_catches_up_while_no_flow_sets_out(monkeypatch):
    """The queue of the flow from x has gone when s starts again, and uv is then the quicker way."""
    monkeypatch.setattr(equilibrium, "_PIECES_BEFORE_SHORTCUTS", 0)
    monkeypatch.setattr(equilibrium.ArrivalCheck, "holds", lambda _: False)
    from_s, served = {0: 0, 2: 1, 3: 0, 10: 1}, {1: 1, 7: 0}
    arcs = [arc(*each, 9) for each in [("sx", 0), ("ut", 0), ("uv", 1), ("sv", 3), ("vt", 0)]]
    net = network_of({"st": list(from_s.items()), "xt": [(0, 3), (2, 0)]}, arc("xu", 1, 1), *arcs)
    sv = unhindered(3, from_s)
    flow = rates(xu=({0: 3, 2: 0}, served), ut=(served, served), sv=sv, vt=(sv[1], sv[1]))
    assert first(check(net, flow)) == ("Nash condition", "sv", "v", 10)
