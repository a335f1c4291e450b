"""Trips that share their origin or their destination."""

import json
from itertools import islice

import pytest
from gmpy2 import mpq

import exactflow as ef
from exactflow import symbolic
from exactflow._results.nash import record_of
from tests.nash import endless
from tests.nash.reductions import differences
from tests.networks import MODELS, trip_network

SHARED = ("origin", "destination")


def arc(name, transit_time, outflow_capacity, **rest):
    return ef.Arc(
        *name, id=name, transit_time=transit_time, outflow_capacity=outflow_capacity, **rest
    )


# The late trip from q joins that from p at the bottleneck qz, which fills.
MERGE = ef.Network(
    arcs=[arc("pq", 1, 2), arc("qz", 1, 1, inflow_capacity=3, storage=4)],
    trips=[ef.Trip("p", "z", [(0, 2), (4, 0)]), ef.Trip("q", "z", [(0, 0), (2, 1), (3, 0)])],
)
# Once ul is full, the flow to r is held up behind that to l, until the bypass pays.
FORK = ef.Network(
    arcs=[
        arc("ou", 2, 6),
        arc("ul", 1, 1, inflow_capacity=3, storage=5),
        arc("ur", 1, 6),
        arc("or", 7, 3),
    ],
    trips=[ef.Trip("o", "l", [(0, 3), (6, 0)]), ef.Trip("o", "r", [(0, 3), (6, 0)])],
)


def steps(function):
    return [(piece.start, piece.value) for piece in function.pieces()]


def arrivals(nash, origin, destination, times):
    return [nash.arrival_time(origin, destination)(time) for time in times]


def test_two_origins_share_a_bottleneck_by_their_capacities():
    nash = ef.solve(MERGE)
    assert ef.verify(nash)
    # The load is 4 at time 3, just as q's demand ends. Then pq has qz to itself.
    assert steps(nash.inflow("qz")) == [(0, 0), (1, 2), (2, 3), (3, 1), (7, 0)]
    assert arrivals(nash, "p", "z", [0, 1, 2, 4]) == [2, 4, 7, 11]
    assert arrivals(nash, "q", "z", [0, 2, 3]) == [1, 4, 7]


def test_a_full_arc_holds_up_the_flow_to_another_destination():
    nash = ef.solve(FORK)
    assert ef.verify(nash)
    # ul fills at time 4. From then on u passes a third of what comes.
    assert arrivals(nash, "o", "l", [0, 2, 6]) == [3, 9, 21]
    assert arrivals(nash, "o", "r", [0, 2, 3, 4, 6]) == [3, 5, 8, 11, 13]
    assert steps(nash.inflow("or")) == [(0, 0), (4, 3), (6, 0)]
    assert nash.phase_at(5).paths() == {("ou", "ul"): 3, ("or",): 3}


def test_the_outside_case_with_two_origins(outside_data):
    nash = ef.solve(ef.read(outside_data / "cases" / "two-origins.json"))
    assert ef.verify(nash)
    assert steps(nash.inflow("at")) == [(0, 0), (mpq(13, 5), mpq(8, 7)), (8, 0)]
    assert steps(nash.inflow("bt")) == [(0, 0), (1, 2), (2, 3), (3, 1), (mpq(379, 35), 0)]
    assert arrivals(nash, "a", "t", [0, 1, 2, 3, 8]) == [2, 4, 7, mpq(317, 35), mpq(517, 35)]
    assert arrivals(nash, "b", "t", [2, 3, 4, 5]) == [4, 7, 11, mpq(519, 35)]


def test_the_outside_case_with_two_destinations(outside_data):
    nash = ef.solve(ef.read(outside_data / "cases" / "two-destinations.json"))
    assert ef.verify(nash)
    assert nash.load("vx")("2.99") < nash.load("vx")(3) == 3
    assert arrivals(nash, "s", "x", range(11)) == [2 + 2 * time for time in range(11)]
    assert arrivals(nash, "s", "y", range(11)) == [2, 3, 4, 6, 8, 10, 11, 12, 13, 14, 15]


def test_a_far_origin_sets_out_at_time_0_though_its_flow_is_due_last():
    trips = [ef.Trip("f", "t", 1), ef.Trip("n", "t", 2)]
    nash = ef.solve(ef.Network(arcs=[arc("ft", 10, 5), arc("nt", 1, 5)], trips=trips))
    assert steps(nash.inflow("ft")) == [(0, 1)]
    # The inflows add up to 3, so the 18 units that arrive before f's first are 6 particles.
    assert [phase.start for phase in nash.phases] == [0, 6]
    assert [nash.departure_time(origin)(6) for origin in "fn"] == [0, 9]
    assert [phase.paths() for phase in nash.phases] == [{("nt",): 3}, {("ft",): 1, ("nt",): 2}]
    with pytest.raises(ef.InputError, match="No trip starts at 't'"):
        nash.departure_time("t")


@pytest.mark.parametrize("shared", SHARED)
@pytest.mark.parametrize("model", MODELS)
def test_generated_networks_verify_whole_and_in_part(model, shared):
    for seed in range(12):
        network = trip_network(seed, model, shared, untidy=seed % 2)
        nash = ef.solve(network, max_phases=80)
        assert ef.verify(nash), seed
        assert ef.NashFlow.from_dict(json.loads(json.dumps(nash.to_dict()))) == nash
        partial = ef.solve(network, max_phases=1 + seed)
        assert ef.verify(partial), seed
        assert ef.verify(ef.FlowOverTime.from_dict(partial.flow.to_dict())), seed


@pytest.mark.parametrize("shared", SHARED)
@pytest.mark.parametrize("model", MODELS)
def test_arrival_times_are_those_of_the_reduction_to_one_trip(model, shared):
    compared = 0
    for seed in range(6):
        network = trip_network(seed, model, shared, one_profile=shared == "origin")
        nash = ef.solve(network, max_phases=80)
        found = differences(nash) or []
        if max(found, default=0) > (0 if shared == "origin" else mpq(1, 10**30)):
            assert ef.is_unique(nash) is False, seed
        else:
            compared += len(found)
    assert compared > 20


@pytest.mark.parametrize("shared", SHARED)
@pytest.mark.parametrize("options", [{"select": "least"}, {"method": "enumerate"}])
def test_other_ways_to_pick_a_thin_flow(shared, options):
    for seed in range(4):
        network = trip_network(seed, "waves", shared, untidy=seed % 2)
        assert ef.verify(ef.solve(network, max_phases=20, **options)), seed


@pytest.mark.parametrize("shared", SHARED)
def test_each_phase_solves_its_problem(shared):
    for seed in range(8):
        nash = ef.solve(trip_network(seed, "spillback", shared, untidy=seed % 2), max_phases=20)
        for index, phase in enumerate(nash.phases):
            problem = phase.problem
            assert ef.ThinFlowProblem.from_dict(problem.to_dict()) == problem
            flow, slope = dict(phase.flow), dict(phase.label_slope) | {"*": 1}
            for origin in {trip.origin for trip in nash.network.trips}:
                paths = phase.paths().items()
                sent = sum(x for path, x in paths if nash.network.arc(path[0]).tail == origin)
                flow[f"*->{origin}*"] = flow[f"{origin}*->{origin}"] = sent
                slope[f"{origin}*"] = record_of(nash).history.departure_slope(origin, index)
            thin_flow = ef.ThinFlow(
                flow={a.id: flow[a.id] for a in problem.arcs},
                label_slope={node: slope[node] for node in problem.nodes},
            )
            assert problem.check(thin_flow), (seed, phase)


def with_side_trip(network, shared, inflow):
    """The network with a second trip, which has an arc of its own."""
    ends = ("s", "x") if shared == "origin" else ("x", "t")
    side = ef.Arc(*ends, transit_time=3, outflow_capacity=1)
    return network.replace(
        arcs=[*network.arcs, side], trips=[*network.trips, ef.Trip(*ends, inflow)]
    )


@pytest.mark.parametrize("shared", SHARED)
@pytest.mark.parametrize("inflow", [0, 2, [(0, 0), (2, 1), (30, 0)]])
@pytest.mark.parametrize("name", ["PERIODIC", "ZENO_THEN_PERIODIC"])
def test_repeats_are_proved_with_several_trips(name, inflow, shared):
    network = getattr(endless, name)
    # An arc of its own keeps the side trip out of the queue at a blocked source.
    first = ef.Arc("o", "s", transit_time=0, outflow_capacity=network.inflow)
    moved = {"s": "o", "o": "s"}
    arcs = [
        a.replace(tail=moved.get(a.tail, a.tail), head=moved.get(a.head, a.head))
        for a in (first, *network.arcs)
    ]
    alone = ef.solve(network.replace(arcs=arcs))
    nash = ef.solve(with_side_trip(alone.network, shared, inflow), max_phases=500)
    assert nash.status == "complete"
    assert [repeat.ratio for repeat in nash.repeats] == [repeat.ratio for repeat in alone.repeats]
    assert ef.verify(nash)
    assert nash.long_run.throughput == alone.long_run.throughput + (inflow == 2)


@pytest.mark.parametrize("shared", SHARED)
def test_choices_and_equilibria(shared):
    network = with_side_trip(ef.catalogue.network("non-unique"), shared, 1)
    assert len(ef.choices(ef.solve(network))) > 0
    least, greatest = (ef.solve(network, select=which) for which in ("least", "greatest"))
    assert least.arrival_time("s", "t")(20) < greatest.arrival_time("s", "t")(20)
    found = list(islice(ef.equilibria(network), 3))
    assert len({nash.arrival_time("s", "t")(20) for nash in found}) > 1
    assert all(ef.verify(nash) for nash in found)
    assert ef.is_unique(ef.solve(MERGE)) is True


def test_the_long_run_takes_the_trips_whose_demand_goes_on():
    arcs = [arc("at", 1, 1), arc("bt", 2, 5, inflow_capacity=2), arc("ct", 1, 1)]
    trips = [ef.Trip("a", "t", 3), ef.Trip("b", "t", 4), ef.Trip("c", "t", [(0, 9), (1, 0)])]
    long_run = ef.solve(ef.Network(arcs=arcs, trips=trips)).long_run
    assert long_run == ef.LongRun("settles", 3, 2, ("at",), True)
    assert ef.solve(MERGE).long_run == ef.LongRun("settles", 0, 0, (), False)


def test_a_partial_result_agrees_with_the_whole_one_as_far_as_it_is_known():
    whole, partial = ef.solve(MERGE), ef.solve(MERGE, horizon=2)
    known = partial.inflow("qz").horizon
    assert 2 < known < 7
    assert partial.inflow("qz") <= whole.inflow("qz") and partial.inflow("qz") >= whole.inflow("qz")
    with pytest.raises(ef.NotKnownError):
        partial.inflow("qz")(known + 1)
    sent = 2 * partial.departure_time("p")(2)
    assert partial.flow.cumulative_inflow("pq")(100) == sent < 8


def test_the_added_nodes_keep_clear_of_the_users_names():
    ends = ["a", "a*", "*", "x" * 1000]
    arcs = [
        ef.Arc(v, "t", id=f"{v[0]}*->{v[:9]}", transit_time=1, outflow_capacity=1) for v in ends
    ]
    network = ef.Network(arcs=arcs, trips=[ef.Trip(v, "t", 2) for v in ends])
    nash = ef.solve(network, select="least")
    assert ef.verify(nash)
    assert len(nash.phases[0].problem.nodes) == 10


@pytest.mark.parametrize("call", [ef.solve, ef.equilibria])
def test_general_demand_is_refused_with_a_pointer_to_routes(call):
    network = MERGE.replace(trips=[*MERGE.trips, ef.Trip("p", "q", 1)])
    with pytest.raises(ef.InputError, match=r"2 origins and 2 destinations.*load_routes"):
        call(network)


@pytest.mark.parametrize(
    "call",
    [
        ef.social_optimum,
        ef.price_of_anarchy,
        lambda network: ef.braess_ratio(network, without=["or"]),
        lambda network: symbolic.solve(network.to_dict(), "r", (1, 2)),
    ],
)
def test_what_takes_one_trip_says_so(call):
    with pytest.raises(ef.InputError, match="a network with one trip"):
        call(FORK)
