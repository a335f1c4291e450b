import signal
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import pytest
from hypothesis import given, settings

import exactflow as ef
from exactflow import Arc, strategies
from exactflow.generators import generate

GRID = generate("grid", size=3, model="waves")


def always(network):
    return True


def has_three_phases(network):
    return network.model == "point-queue" and len(ef.solve(network, max_phases=3).phases) == 3


def in_a_row(*arcs, inflow=1):
    return ef.Network(source=arcs[0].tail, sink=arcs[-1].head, inflow=inflow, arcs=arcs)


@settings(max_examples=25)
@given(strategies.networks(schedules=True, blockable_source=True))
def test_without_a_condition_every_network_becomes_the_simplest(network):
    small = ef.shrink(network, always)
    (arc,) = small.arcs
    assert small.inflow == 0
    assert arc == Arc("s", "t", id=arc.id, transit_time=0, outflow_capacity=1)


@pytest.mark.parametrize("family", ["grid", "random", "parallel", "braess"])
def test_three_phases_need_no_more_than_four_arcs_with_small_numbers(family):
    network = generate(family, seed=1)
    small = ef.shrink(network, has_three_phases)
    assert has_three_phases(small) and len(small.arcs) <= 4
    assert all(arc.transit_time <= 5 and arc.outflow_capacity <= 5 for arc in small.arcs)
    assert small.to_dict() == ef.shrink(network, has_three_phases).to_dict()
    assert ef.shrink(small, has_three_phases) == small


def test_fractions_become_whole_numbers_where_no_single_one_could():
    def slope_rises(network):
        slopes = [phase.label_slope["t"] for phase in ef.solve(network, max_phases=20).phases]
        return any(before < after for before, after in pairwise(slopes))

    small = ef.shrink(ef.catalogue.network("overshoot"), slope_rises)
    assert slope_rises(small)
    assert small.inflow <= 4 and {arc.outflow_capacity for arc in small.arcs} <= {1, 2, 3}


def test_arcs_in_series_merge_with_their_total_time_and_least_capacity():
    network = in_a_row(
        Arc("s", "v", transit_time=3, outflow_capacity=7),
        Arc("v", "w", transit_time=4, outflow_capacity=5),
        Arc("w", "t", transit_time=6, outflow_capacity=8),
        inflow=10,
    )
    small = ef.shrink(network, lambda n: [ef.solve(n).label("t")(i) for i in (0, 1)] == [13, 15])
    assert [(arc.transit_time, arc.outflow_capacity) for arc in small.arcs] == [(13, 1)]
    assert small.inflow == 2


def test_parallel_arcs_merge_with_their_total_capacity():
    arcs = [Arc("s", "t", transit_time=1, outflow_capacity=c) for c in (3, [(0, 4), (2, 5)])]
    small = ef.shrink(in_a_row(*arcs), lambda n: sum(map(least_capacity, n.arcs)) == 7)
    assert [arc.outflow_capacity for arc in small.arcs] == [7]


def least_capacity(arc):
    rate = arc.outflow_capacity
    return min(value for _, value in rate) if isinstance(rate, tuple) else rate


def test_a_schedule_that_is_needed_gets_short_and_small():
    inflow = [(0, "17/3"), (40, 90), (77, 0), (123, 8)]
    network = in_a_row(Arc("s", "t", transit_time=9, outflow_capacity=4), inflow=inflow)
    small = ef.shrink(network, lambda n: isinstance(n.inflow, tuple))
    assert small.inflow in (((0, 0), (1, 1)), ((0, 1), (1, 0)))


@pytest.mark.parametrize("model", ["spillback", "waves"])
def test_the_model_is_the_simplest_that_the_predicate_allows(model):
    allowed = {model, "waves"}
    small = ef.shrink(GRID, lambda network: network.model in allowed)
    assert (small.model, len(small.arcs)) == (model, 1)


def test_an_arc_that_no_route_needs_stays_if_the_predicate_names_it():
    dead_end = Arc("o", "nowhere", id="dead end", transit_time=5, outflow_capacity=5)
    network = GRID.replace(arcs=[*GRID.arcs, dead_end])
    small = ef.shrink(network, lambda n: not n.leaving(n.arc("dead end").head) and n.leaving("s"))
    assert "dead end" in [arc.id for arc in small.arcs] and len(small.arcs) <= 2
    assert "raised an error" in small.notes[0] and "InputError" in small.notes[0]


def test_positions_stay_and_notes_on_the_first_network_go():
    small = ef.shrink(GRID, always)
    assert small.positions == {node: GRID.positions[node] for node in "st"}
    (note,) = small.notes
    assert note.startswith("Shrunk from 25 arcs to 1") and "no further change" in note


def test_the_limit_on_steps_keeps_the_best_so_far():
    asked = []
    small = ef.shrink(GRID, lambda n: asked.append(n) or len(n.arcs) > 5, max_steps=4)
    assert len(asked) == 1 + 4
    assert 5 < len(small.arcs) < 25 and "limit on steps" in small.notes[-1]


def test_the_time_limit_is_reported():
    small = ef.shrink(GRID, always, time_limit=0)
    assert small == GRID and "time limit" in small.notes[-1]


@pytest.mark.parametrize("inside_the_solver", [False, True])
def test_ctrl_c_keeps_the_best_so_far(inside_the_solver):
    asked = []

    def press(*_):
        signal.raise_signal(signal.SIGINT)

    def predicate(network):
        asked.append(network)
        if len(asked) == 4:
            ef.solve(network, progress=press) if inside_the_solver else press()
        return True

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        small = ef.shrink(GRID, predicate)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert len(asked) == 4 and small == asked[2]
    assert "interrupted" in small.notes[-1]


def test_it_runs_outside_the_main_thread():
    with ThreadPoolExecutor(1) as pool:
        assert len(pool.submit(ef.shrink, GRID, always).result().arcs) == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((GRID, lambda network: False), "gives False for the network"),
        ((GRID, lambda network: None), "gives None for the network"),
        ((GRID, True), "predicate is True"),
        (("grid", always), "Give a Network"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(ef.InputError, match=message):
        ef.shrink(*arguments)


def test_an_error_of_the_predicate_at_the_start_is_not_hidden():
    with pytest.raises(ZeroDivisionError):
        ef.shrink(GRID, lambda network: 1 / 0)


TRIPS = [
    ef.Trip("s", "t", inflow=[(0, 9), (14, 0), (30, "7/2")]),
    ef.Trip("v1", "t", inflow=5),
    ef.Trip("v2", "v6", inflow=[(0, 0), (8, 4)]),
    ef.Trip("v3", "t", inflow=12),
]


def test_trips_are_removed_and_merged():
    small = ef.shrink(ef.Network(arcs=GRID.arcs, trips=TRIPS), always)
    assert len(small.trips) == len(small.arcs) == 1 and small.inflow == 0


@pytest.mark.parametrize("end", ["origin", "destination"])
def test_trips_that_are_needed_stay_and_get_simple(end):
    def has_two(network):
        return len({getattr(trip, end) for trip in network.trips if trip.inflow}) >= 2

    small = ef.shrink(ef.Network(arcs=GRID.arcs, trips=TRIPS), has_two)
    assert has_two(small) and len(small.arcs) == 2 and small.model == "point-queue"
    assert [trip.inflow for trip in small.trips] == [1, 1]
