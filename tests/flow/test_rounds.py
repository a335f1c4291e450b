"""Functions inside and beyond endless rounds."""

import pytest
from gmpy2 import mpq

import exactflow as ef
from exactflow import INFINITY, Arc, FlowOverTime, catalogue

FAR = 10**12


def one_arc(inflow, outflow, **data):
    arc = Arc("s", "t", id="e", transit_time=1, outflow_capacity=2, **data)
    network = ef.Network(source="s", sink="t", inflow=0, arcs=[arc])
    return FlowOverTime(network, inflow={"e": inflow}, outflow={"e": outflow})


def test_a_far_particle_of_a_periodic_flow():
    nash = ef.solve(catalogue.network("periodic"), select="greatest")
    for node in nash.network.nodes:
        label = nash.flow.label(node)
        assert label.accumulation_points == nash.label(node).accumulation_points or node == "t"
        assert label.pieces(FAR, FAR + 40) == nash.label(node).pieces(FAR, FAR + 40)
    assert nash.flow.queue("sv1")(FAR) > FAR
    assert {piece.value for piece in nash.flow.spillback_factor("v1").pieces(FAR, FAR + 99)} >= {
        mpq(1, 3)
    }


def test_inside_at_and_beyond_a_zeno_point():
    nash = ef.solve(catalogue.network("zeno"))
    flow, point = nash.flow, mpq(115, 38)
    assert [flow.label(node)(point) * 19 for node in "abct"] == [75, 113, 132, 170]
    for node in "abct":
        label = flow.label(node)
        assert label.accumulation_points == (point,)
        assert label.pieces(point) == nash.label(node).pieces(point)
        near, nearer = point - mpq(1, 10**300), point - mpq(1, 10**303)
        assert label.pieces(near, nearer) == nash.label(node).pieces(near, nearer)
        with pytest.raises(ef.InputError, match="without end"):
            label.pieces()
    assert flow.exit_time("ac").accumulation_points == (mpq(75, 19),)
    assert flow.label("s").pieces() == [(0, INFINITY, 0, 1)]


@pytest.mark.parametrize("ratio", ["1/2", 1, 3])
def test_an_arc_that_never_queues_has_few_pieces(ratio):
    rounds = {"ratio": ratio, "steps": [[1, 2], [2, 1]]}
    flow = one_arc([[0, rounds]], [[0, 0], [1, rounds]], storage=9, gap_time=1)
    assert flow.queue("e").pieces() == flow.waiting_time("e").pieces() == [(0, INFINITY, 0, 0)]
    assert flow.exit_time("e").pieces() == flow.label("t").pieces() == [(0, INFINITY, 1, 1)]
    assert flow.spillback_factor("t").pieces() == [(0, INFINITY, 1, 0)]
    assert flow.inflow_bound("e").pieces() == [(0, INFINITY, INFINITY, 0)]
    assert flow.load("e").accumulation_points


def test_rounds_of_unlike_ratios_are_read_on_demand():
    periodic = {"ratio": 1, "steps": [[1, 2], [1, 4]]}
    growing = {"ratio": 2, "steps": [[1, 1], [1, 2]]}
    flow = one_arc([[0, periodic]], [[0, 0], [1, growing]])
    time = 1 + 2 * (2**40 - 1)
    assert flow.queue("e")(time) == (3 - mpq(3, 2)) * (time - 1)
    assert flow.exit_time("e")((time - 1) // 2 + 1) < time + 4
    assert flow.cumulative_outflow("e")(flow.exit_time("e")(FAR)) == 3 * FAR
    assert flow.queue("e").accumulation_points == (INFINITY,)


def test_periods_of_different_lengths_combine():
    twos, threes = ({"ratio": 1, "steps": [[half, 2], [half, 0]]} for half in (1, "3/2"))
    queue = one_arc([[0, twos]], [[0, 0], [3, threes]]).queue("e")
    assert [queue(6 * FAR + time) for time in range(9, 15)] == [
        queue(time) for time in range(9, 15)
    ]
    assert [queue(time) for time in range(9, 15)] == [2, 2, 1, 3, 1, 2]


@pytest.mark.parametrize("ratio", ["0.999999999999", "1.000000000001"])
def test_a_ratio_near_1_does_not_make_early_times_costly(ratio):
    rounds = {"ratio": ratio, "steps": [[1, 2], [2, 1]]}
    flow = one_arc([[0, rounds]], [[0, 0], [1, rounds]], storage=9)
    assert (flow.push_rate("e")(1), flow.inflow_bound("e")(1)) == (2, INFINITY)
    assert (flow.label("t")(2), flow.spillback_factor("t")(2)) == (3, 1)
