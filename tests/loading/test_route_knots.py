"""Routes on arcs that tie their two ends together at one instant, or fill without a queue."""

from gmpy2 import mpq

import exactflow as ef
from tests.loading.route_cases import arc, route, until


def knot(capacities, bound, routes, limit=20):
    """From u to v lead an empty arc and one that fills, both with transit time 0."""
    first, second, instant, filling = capacities
    arcs = [
        *(arc("au", 1, first), arc("bu", 1, second)),
        *(arc("uv", 0, instant), arc("uv2", 0, filling, storage=1)),
        *(arc("vx", 1, 9, inflow_capacity=bound), arc("vy", 1, 9, inflow_capacity=2)),
    ]
    chosen = [ef.Route(way.split(), inflow) for way, inflow in routes.items()]
    flow = ef.load_routes(arcs, chosen, max_phases=limit)
    assert ef.verify(flow, equilibrium=False).ok
    return flow


def test_a_knot_may_need_a_factor_below_the_greatest():
    routes = {"au uv2 vx": until(10, 1), "bu uv vx": until(10, 2), "bu uv2 vy": until(10, 1)}
    assert knot((3, 4, 7, 3), 1, routes, limit=60).status == "complete"


def test_a_mix_that_is_passed_on_whole_is_linear():
    routes = {"bu uv2 vx": 2, "au uv vx": [(0, 0), (7, 2)], "bu uv vy": 1}
    # From time 8, vx gets 9c from au and 2c from bu, and its bound is 2.
    assert knot((9, 3, 7, 1), 2, routes).spillback_factor("u")(8) == mpq(2, 11)


def test_irrational_rates_end_the_loading():
    routes = {"bu uv2 vx": 2, "au uv vx": [(0, 0), (8, 1)], "bu uv vy": 2}
    # From time 9 both nodes have one factor c, and vx gets 4c/(1 + 2c) + 2c = 1.
    flow = knot((9, 4, 4, 2), 1, routes)
    assert (flow.status, flow.horizon) == ("limit", 9)
    assert "'u', 'v'" in flow.reason and "nonlinear" in flow.reason


def test_routes_may_use_an_arc_and_its_reverse_in_no_time():
    routes = [route("ab", 1), route("ba", 2)]
    flow = ef.load_routes([arc("ab", 0, 3), arc("ba", 0, 3)], routes)
    assert ef.verify(flow).ok and flow.arrivals(1) == 3
    more = {"ab": 2, "ba": 3}
    circling = ef.FlowOverTime(flow.network, inflow=more, outflow=more, routes=routes)
    assert ef.verify(circling, equilibrium=False).violations[0].condition == "first in, first out"


def test_a_jam_moves_up_a_corridor_with_a_triangular_diagram():
    street = {"inflow_capacity": "4/5", "storage": 200, "gap_time": 200}
    names = ["ab", "bc", "cd", "de", "ef"]
    arcs = [arc(name, 50, "3/10" if name == "de" else "4/5", **street) for name in names]
    flow = ef.load_routes(arcs, [route("abcdef", until(1500, "3/5"))])
    drops = [flow.inflow(name).pieces()[2].start for name in ("de", "cd", "bc", "ef")]
    assert drops == [mpq(1700, 3), mpq(2800, 3), 1300, 3200]
    assert ef.verify(flow).ok


def test_an_arc_may_be_full_without_a_queue():
    arcs = [arc("sv", 1, 4), arc("vt", 1, 3, inflow_capacity=[(0, 2), (5, 1), (9, 2)], storage=2)]
    flow = ef.load_routes(arcs, [route("svt", 2)])
    assert flow.load("vt")(3) == 2 and flow.queue("vt") == 0
    assert ef.verify(flow, equilibrium=False).ok
