"""Selection in the solver, the choices of an equilibrium, and the walk through all of them."""

import random
from itertools import combinations, islice

import pytest
from gmpy2 import mpq

import exactflow as ef
from exactflow._thin.find_all import selection
from exactflow._thin.find_one.branching import PatternSearch
from exactflow.catalogue import network as named


def generated_network(seed):
    chance = random.Random(seed)
    ends = [(0, 1), (1, 2), (2, 3), *(sorted(chance.sample(range(1, 4), 2)) for _ in range(3))]
    arcs = []
    for tail, head in ends:
        transit_time, capacity = chance.randint(1, 4), chance.randint(1, 3)
        limits = {"inflow_capacity": 3, "storage": 3 * transit_time + chance.randint(1, 3)}
        data = {"transit_time": transit_time, "outflow_capacity": capacity if tail else 4}
        arcs.append(ef.Arc(tail, head, **data, **(limits if tail else {})))
    return ef.Network(source=0, sink=3, inflow=4, arcs=arcs)


def starts(nash):
    return [str(phase.start) for phase in nash.phases]


def test_the_published_segment_and_its_nash_flows():
    network = named("non-unique")
    flows = ef.thin_flows(ef.solve(network).phases[1].problem)
    assert [piece.dimension for piece in flows.pieces] == [1]
    assert flows.slope_range("t") == flows.slope_range("v") == flows.flow_range("e2") == (1, 3)

    def inner(flows):
        return flows.mix([flows.least(), flows.greatest()])

    for select, k in (("least", 1), (inner, 2), ("greatest", 3)):
        nash = ef.solve(network, select=select)
        phase = nash.phase_at(3)
        assert nash.status == "complete" and ef.verify(nash).ok
        assert phase.flow == {"e1": 3, "e2": k, "e3": 3 - k}
        assert phase.spillback_factor["v"] == mpq(1, k)


@pytest.mark.parametrize(
    ("select", "last", "repeat"),
    [("greatest", "61", (50, 18)), ("least", "129/2", (54, mpq(29, 2)))],
)
def test_the_two_periodic_equilibria(select, last, repeat):
    nash = ef.solve(named("periodic"), select=select)
    assert starts(nash) == ["0", "14", "19", "21", "50", "53", "54", last]
    assert [(block.start, block.length) for block in nash.repeats] == [repeat]
    assert nash.status == "complete" and ef.verify(nash).ok
    assert ef.choices(nash)[0].particle == 54


def test_every_way_of_choosing_verifies():
    for network in map(generated_network, range(12)):
        for options in ({"method": "enumerate"}, {"select": "greatest"}, {"select": "least"}):
            assert ef.verify(ef.solve(network, max_phases=12, **options)).ok


def test_selection_past_its_reach_stops_the_solver_and_says_so(monkeypatch):
    monkeypatch.setattr(selection, "DEFAULT_MAX_STEPS", 3)
    monkeypatch.setattr("exactflow._thin.problem.DEFAULT_MAX_STEPS", 3)
    for select in ("greatest", lambda flows: flows.least()):
        nash = ef.solve(named("periodic"), select=select)
        assert nash.status == "limit" and "3 steps" in nash.reason and ef.verify(nash).ok


def test_a_choice_can_last_through_a_phase():
    network = named("non-unique")
    for select, expected in (("least", [(3, True)]), ("greatest", [(3, True), (4, False)])):
        nash = ef.solve(network, select=select)
        found = ef.choices(ef.NashFlow.from_dict(nash.to_dict()))
        assert [(choice.particle, choice.at_event) for choice in found] == expected
        assert found.status == "complete" and {c.phase for c in found} == {nash.phases[1]}


def test_a_choice_at_an_event_that_ends_no_phase():
    arcs = [
        ef.Arc("s", "t", id="a", transit_time=1, outflow_capacity=1),
        ef.Arc("s", "t", id="b", transit_time=1, outflow_capacity=[(0, 1), (5, 2)]),
    ]
    nash = ef.solve(ef.Network(source="s", sink="t", inflow=2, arcs=arcs), select="greatest")
    assert len(nash.phases) == 1 and ef.thin_flows(nash.phases[0].problem).has_unique_flow
    assert [choice.particle for choice in ef.choices(nash)] == [4]
    assert ef.is_unique(nash) is False


def test_uniqueness_is_claimed_only_where_it_is_shown():
    assert ef.is_unique(ef.solve(named("intro-wide"))) is True
    assert ef.is_unique(ef.solve(named("intro-wide"), horizon=2)) is None
    assert ef.is_unique(ef.solve(named("zeno"))) is None
    assert ef.is_unique(ef.solve(named("non-unique"), horizon=4)) is False
    nash = ef.solve(named("intro-wide"))
    for limit in ({"max_steps": 0}, {"time_limit": 0}):
        assert ef.is_unique(nash, **limit) is None
        assert ef.choices(nash, **limit).status == "limit"


def test_a_label_that_follows_an_arc_out_of_the_sink_is_no_forgery():
    arcs = [
        ef.Arc(tail, head, transit_time=time, outflow_capacity=1)
        for tail, head, time in (("s", "t", 0), ("s", "v", 1), ("v", "t", 0), ("t", "v", 0))
    ]
    nash = ef.solve(ef.Network(source="s", sink="t", inflow=[(0, 2), (1, 0)], arcs=arcs))
    assert nash.phases[1].label_slope["v"] == 0
    assert ef.is_unique(nash) is True


def test_a_forged_solution_has_no_choices():
    document = ef.solve(named("non-unique")).to_dict()
    document["network"]["inflow"] = "2"
    with pytest.raises(ef.InputError, match="no Nash flow"):
        ef.choices(ef.NashFlow.from_dict(document))


def differ(first, second):
    end = min(first.horizon, second.horizon)
    particles = [p.start for nash in (first, second) for p in nash.phases if p.start < end]
    return any(first.phase_at(p).flow != second.phase_at(p).flow for p in particles)


def test_the_walk_gives_distinct_equilibria_wherever_there_is_a_choice():
    verdicts = set()
    for network in map(generated_network, range(25)):
        walked = list(islice(ef.equilibria(network, horizon=40), 4))
        assert all(ef.verify(nash).ok for nash in walked)
        assert all(differ(*pair) for pair in combinations(walked, 2))
        assert (len(walked) > 1) == any(choice.at_event for choice in ef.choices(walked[0]))
        verdicts.add(len(walked) > 1)
    assert verdicts == {True, False}


def test_the_walk_through_an_endless_tree_is_lazy():
    walked = list(islice(ef.equilibria(named("periodic")), 4))
    assert {nash.repeats[0].length for nash in walked[:2]} == {18, mpq(29, 2)}
    assert len({str(nash.to_dict()) for nash in walked}) == 4


@pytest.mark.parametrize(
    ("limits", "count"), [({}, 2), ({"horizon": 3}, 1), ({"horizon": 4}, 2), ({"max_phases": 1}, 1)]
)
def test_the_walk_forks_only_within_its_limits(limits, count):
    assert len(list(ef.equilibria(named("non-unique"), **limits))) == count


def test_the_walk_refuses_bad_input_before_its_first_step():
    with pytest.raises(ef.InputError, match="horizon"):
        ef.equilibria(named("non-unique"), horizon=-1)
    with pytest.raises(ef.InputError, match="Network"):
        ef.equilibria("non-unique")


def test_an_interrupt_ends_the_walk_and_the_search_for_choices(monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    walk = ef.equilibria(named("periodic"))
    first = next(walk)
    monkeypatch.setattr(PatternSearch, "next_pattern", interrupt)
    assert [nash.status for nash in walk] == ["limit"]
    assert "interrupted" in ef.choices(first).reason
