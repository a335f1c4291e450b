"""The curves, jams and layouts that all pictures are made of, against their definitions."""

from itertools import combinations, pairwise

import pytest
from gmpy2 import mpq
from hypothesis import given, settings

import exactflow as ef
from exactflow import catalogue, strategies
from exactflow._views.drawing.captions import distance
from exactflow._views.drawing.curves import Detail, trace
from exactflow._views.drawing.jam import Traffic, full_spans
from exactflow._views.drawing.layout import course, lay_out
from exactflow._views.drawing.paths import busiest_path, to_path
from exactflow._views.drawing.timeline import (
    Window,
    clock_window,
    phase_curve,
    round_starts,
    used_arcs,
)
from tests.views.examples import solved


def window(start, end):
    return Window(mpq(start), mpq(end))


def assert_exact_outside_skips(curve, function):
    for index, (first, last) in enumerate(pairwise(curve.times)):
        assert first < last
        assert curve.values[index] == function(first)
        if index not in curve.skips:
            inside = first + (last - first) * mpq(5, 7)
            assert function(inside) == (curve.values[index] if curve.is_steps else curve.at(inside))


@pytest.mark.parametrize("name", ["wave", "periodic", "zeno"])
@pytest.mark.parametrize("detail", [Detail(1000, 10_000), Detail(3, 0)])
def test_a_traced_curve_is_exact_wherever_it_says_so(name, detail):
    nash = solved(name)
    for arc in used_arcs(nash):
        for function in (nash.queue(arc.id), nash.inflow(arc.id), nash.label(arc.head)):
            curve = trace(function, *clock_window(nash, 0, None), detail)
            assert_exact_outside_skips(curve, function)


def test_a_curve_passes_a_zeno_point_and_has_a_point_on_it():
    curve = trace(solved("zeno").label("t"), mpq(0), mpq(5))
    place = curve.times.index(mpq(115, 38))
    assert curve.values[place] == mpq(170, 19)
    assert curve.skips == {place - 1}
    assert curve.times[place] - curve.times[place - 1] < mpq(1, 10**9)


def test_the_work_on_endless_rounds_is_bounded():
    curve = trace(solved("periodic").queue("v1v2"), mpq(0), mpq(10) ** 40, Detail(50, 100))
    assert len(curve.times) <= 3 * 50 + 100 + 1
    assert curve.times[-1] == mpq(10) ** 40


def test_a_curve_ends_where_knowledge_does():
    nash = solved("intro-wide", horizon=3)
    assert trace(nash.queue("e2"), mpq(0), mpq(20)).times[-1] == 5
    assert trace(nash.inflow("e2"), mpq(0), mpq(20)).is_cut
    assert trace(nash.queue("e2"), mpq(6), mpq(20)).times == []


def test_phases_and_rounds_are_marked_in_far_rounds():
    nash, far = solved("periodic"), 50 + 18 * 10**20
    curve = phase_curve(nash, window(far, far + 20))
    assert [time - far for time in curve.times] == [0, 3, 4, 11, 18, 20]
    assert curve.values[:5] == [4, 5, 6, 7, 4]
    assert round_starts(nash.repeats[0], window(far - 1, far + 20)) == [far, far + 18]


def test_the_waves_back_and_front_travel_upstream():
    nash = solved("wave")
    for place, arc in enumerate(reversed(nash.network.arcs[1:])):
        traffic = Traffic(nash, arc, window(0, 40))
        jam, discharge = traffic.strips()
        assert (jam.speed, discharge.speed) == (mpq(2, 7), mpq(4, 5))
        assert next(time for time, depth in jam.back if depth == 1) == 15 + 3 * place
        assert discharge.start == 18 + 2 * place
        assert full_spans(trace(nash.load(arc.id), *traffic.window), arc) == [(15 + 3 * place, 40)]


def assert_follows_newell(nash):
    view = clock_window(nash, 0, None)
    for arc in used_arcs(nash):
        traffic, flow = Traffic(nash, arc, view), nash.flow
        entered, left = flow.cumulative_inflow(arc.id), flow.cumulative_outflow(arc.id)
        if traffic.entered.skips or traffic.left.skips:
            continue
        assert (traffic.storage is None) == (arc.storage is ef.INFINITY)

        def bounds(time, depth, arc=arc, entered=entered, left=left):
            free = entered(max(0, time - (1 - depth) * arc.transit_time))
            return free, left(max(0, time - depth * arc.gap_time)) + depth * arc.storage

        for strip in traffic.strips():
            for a, b in pairwise(strip.back):
                free, jammed = bounds((a.time + 2 * b.time) / 3, (a.depth + 2 * b.depth) / 3)
                assert free == jammed
        for entry in (view.end * k / 11 for k in range(8)):
            spots, leaves = traffic.trajectory(entry), flow.exit_time(arc.id)(entry)
            assert all(a.time <= b.time and a.depth >= b.depth for a, b in pairwise(spots))
            if leaves <= view.end:
                assert spots[-1] == (leaves, 0)
            for a, b in pairwise(spots if traffic.storage else []):
                middle = (a.time + b.time) / 2, (a.depth + b.depth) / 2
                assert min(bounds(*middle)) == entered(entry)


@pytest.mark.parametrize("name", catalogue.names())
def test_jams_and_particles_follow_newells_rule_in_the_catalogue(name):
    assert_follows_newell(solved(name))


@settings(max_examples=settings.default.max_examples // 2)
@given(strategies.networks(schedules=True))
def test_jams_and_particles_follow_newells_rule_on_generated_networks(network):
    assert_follows_newell(ef.solve(network, max_phases=30))


def layout_of(network):
    return lay_out(network.arcs, network.source, network.sink, network.positions)


@pytest.mark.parametrize("name", catalogue.names())
def test_nodes_are_apart_and_no_arc_runs_through_one(name):
    network = catalogue.network(name)
    nodes, shapes = layout_of(network)
    assert min(abs(a - b) for a, b in combinations(nodes.values(), 2)) > 0.6
    assert nodes[network.source].real < nodes[network.sink].real
    for arc in network.arcs:
        line = course(nodes[arc.tail], nodes[arc.head], shapes[arc.id].bend)
        others = (at for node, at in nodes.items() if node not in (arc.tail, arc.head))
        assert all(distance(at, line) > 0.19 for at in others)


def network_of(*pairs, **rest):
    arcs = [ef.Arc(*pair, transit_time=1, outflow_capacity=1) for pair in pairs]
    return ef.Network(source="s", sink="t", inflow=1, arcs=arcs, **rest)


def test_parallel_and_opposite_arcs_are_apart():
    network = network_of("st", "st", "ts", "st", "ts")
    nodes, shapes = layout_of(network)
    middles = [
        course(nodes[a.tail], nodes[a.head], shapes[a.id].bend or 1e-9)[8] for a in network.arcs
    ]
    assert min(abs(a - b) for a, b in combinations(middles, 2)) > 0.06


def test_given_positions_are_kept_at_any_magnitude_and_an_arc_bends_around_a_node():
    positions = {"s": (0, 0), "v": ("1e500", 0), "t": ("2e500", 0)}
    nodes, shapes = layout_of(network_of("sv", "vt", "st", "tw", positions=positions))
    assert [nodes[node].imag for node in "svt"] == [0, 0, 0]
    assert nodes["v"] == (nodes["s"] + nodes["t"]) / 2
    assert abs(nodes["w"] - nodes["t"]) > 0.5
    assert shapes["s->t"].bend and not shapes["s->v"].bend


def test_a_large_layout_puts_neighbours_near_each_other():
    side = range(17)
    name = {(0, 0): "s", (16, 16): "t"}
    pairs = [((x, y), to) for x in side for y in side for to in ((x + 1, y), (x, y + 1))]
    network = network_of(
        *([name.get(p, str(p)) for p in pair] for pair in pairs if max(pair[1]) < 17)
    )
    nodes, _ = layout_of(network)
    assert max(abs(nodes[arc.tail] - nodes[arc.head]) for arc in network.arcs) < 2
    assert abs(nodes["t"] - nodes["s"]) > 16


def test_paths_are_read_from_arcs_or_nodes_or_follow_the_flow():
    nash = solved("intro-narrow")
    assert [arc.id for arc in to_path(nash.network, ["s", "v"])] == ["e1"]
    assert [arc.id for arc in to_path(nash.network, "e3")] == ["e3"]
    assert [arc.id for arc in busiest_path(nash, window(0, 5))] == ["e1", "e2"]
    assert [arc.id for arc in busiest_path(nash, window(0, 50))] == ["e1", "e3"]


@pytest.mark.parametrize(
    ("path", "message"),
    [
        ([], "is empty"),
        (["e1", "e9"], "neither an arc nor a node"),
        (["e2", "e1"], "follow one another"),
        (["s", "v", "t"], "2 arcs lead from 'v' to 't'"),
        (["t", "s"], "no arcs lead"),
        (["s", "e1"], "only arcs"),
    ],
)
def test_a_bad_path_is_refused(path, message):
    with pytest.raises(ef.InputError, match=message):
        to_path(catalogue.network("intro-wide"), path)
