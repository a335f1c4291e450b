"""Each kind of event, on a network small enough to work out on paper."""

from gmpy2 import mpq

import exactflow as ef


def solved(inflow, *arcs):
    nash = ef.solve(ef.Network(source="s", sink="t", inflow=inflow, arcs=arcs))
    assert ef.verify(nash).ok
    return nash


def road(name, time, capacity, **rest):
    return ef.Arc(name[0], name[1], id=name, transit_time=time, outflow_capacity=capacity, **rest)


def endings(nash):
    return [(phase.end, *map(str, phase.ended_by)) for phase in nash.phases]


def test_a_queue_empties_after_the_inflow_stops():
    nash = solved([(0, 0), (1, 3), (3, 0)], road("st", 1, 1))
    assert endings(nash) == [
        (1, "inflow changes"),
        (3, "inflow changes"),
        (7, "queue empties: st"),
        (ef.INFINITY,),
    ]
    assert [phase.label_slope["t"] for phase in nash.phases] == [1, 3, 0, 1]
    assert (nash.queue("st")(4), nash.cumulative_outflow("st")(100)) == (4, 6)
    assert nash.long_run.throughput == 0


def test_no_inflow_at_all():
    nash = solved(0, road("st", 2, 1))
    assert (len(nash.phases), nash.label("t")(5), nash.phases[0].paths()) == (1, 7, {})


def test_flow_meets_the_capacity_of_the_time_at_which_it_leaves():
    nash = solved(2, road("st", 3, [(0, 2), (5, 1), (7, 4)]))
    assert endings(nash)[:3] == [
        (2, "capacity changes: st"),
        (3, "capacity changes: st"),
        (5, "queue empties: st"),
    ]
    assert [nash.outflow("st")(time) for time in (4, 5, 7, 8)] == [2, 1, 4, 2]


def test_gaps_carry_a_change_upstream_after_the_gap_time():
    narrow = road("vt", 1, [(0, 1), (20, "3/2")], storage=7, gap_time=2)
    nash = solved(2, road("sv", 0, 2), narrow)
    assert [ending[1:] for ending in endings(nash)] == [
        ("arc fills: vt",),
        ("capacity changes: vt",),
        ("inflow bound changes: vt",),
        (),
    ]
    assert nash.inflow("vt").breakpoints() == [0, 4, 22]


def test_a_full_arc_stops_being_full_at_once_and_fills_again_in_the_same_phase():
    narrow = road("vt", 1, [(0, 1), (10, 4), (11, 1)], storage=6)
    nash = solved(2, road("sv", 0, 2), narrow)
    assert [nash.load("vt")(time) for time in (10, 11, 13)] == [6, 4, 6]
    assert nash.inflow("vt").breakpoints() == [0, 5, 10, 13]


def test_flow_waits_at_a_blocked_source():
    nash = solved(3, road("st", 1, 5, inflow_capacity=2))
    assert (nash.label("s")(4), nash.phases[0].spillback_factor["s"]) == (6, mpq(2, 3))
    assert nash.long_run == ef.LongRun("settles", 2, mpq(1, 2), (), True)


def test_a_schedule_waits_at_a_blocked_source_until_its_queue_is_gone():
    nash = solved([(0, 3), (1, 1)], road("st", 1, 5, inflow_capacity=2))
    assert [(p.start, p.label_slope["s"]) for p in nash.phases] == [
        (0, mpq(3, 2)),
        (1, mpq(1, 2)),
        (2, 1),
    ]
    assert nash.phases[1].ended_by == (ef.Event("queue empties", None),)
    assert nash.to_dict()["version"] == 2
    assert solved([(0, 3), (1, 1)], road("st", 1, 5, inflow_capacity=3)).to_dict()["version"] == 1


def test_a_change_of_slope_at_an_unused_node_starts_a_phase():
    nash = solved(2, road("st", 1, 1), road("tw", 1, 1), road("sw", 5, 1))
    assert endings(nash) == [(3, "arc turns active: sw"), (ef.INFINITY,)]
    assert [phase.label_slope["w"] for phase in nash.phases] == [2, 1]


def test_a_node_that_follows_the_sink_in_no_time_can_still_carry_flow():
    nash = solved(2, road("st", 1, 1), road("tw", 0, 1), road("wt", 0, 1), road("sw", 5, 1))
    assert [(p.start, p.flow["wt"]) for p in nash.phases] == [(0, 0), (4, 1)]
