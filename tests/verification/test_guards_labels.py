"""Claimed labels at nodes without flow, where no rate can give a false one away."""

from collections import Counter
from random import Random

import pytest
from gmpy2 import mpq

import exactflow as ef
from tests.verification.flows import TINY, arc, network
from tests.verification.written import false_labels, found, phase, solution

INFLOW_CHANGES = [("inflow changes", None)]


class TestALabelThatStandsStill:
    """A queue of 1 is left on the arc when the inflow stops at time 1."""

    def claimed(self, *phases, beyond=(), horizon="inf"):
        return solution(
            network([(0, 2), (1, 0)], arc("st", 1, 1), *beyond),
            {"s": 0, "t": 1},
            phase(0, {"st": 2}, {"s": 1, "t": 2}, ended_by=INFLOW_CHANGES),
            *phases,
            horizon=horizon,
        )

    def test_not_for_ever(self):
        assert false_labels(self.claimed(phase(1, {"st": 0}, {"t": 0}))) == [(None, "t", 1)]

    @pytest.mark.parametrize(("horizon", "expected"), [(2, []), (2 + TINY, [(None, "t", 1)])])
    def test_only_while_the_queue_lasts(self, horizon, expected):
        still = phase(1, {"st": 0}, {"t": 0})
        assert false_labels(self.claimed(still, horizon=horizon)) == expected

    def test_it_may_not_move_on_early_and_lean_on_a_slower_arc(self):
        early = phase(1, {"st": 0}, follows={"t": "s"})
        assert false_labels(self.claimed(early, beyond=[arc("st2", 2, 1)])) == [("st", "t", 1)]


def test_an_arc_that_has_drained_is_a_route_again():
    net = network([(0, 1), (1, 2)], arc("st", 1, 1), arc("st2", 1, 1))
    first = phase(0, {"st": 1}, {"s": 1, "t": 1}, ended_by=INFLOW_CHANGES)
    said = solution(net, {"s": 0, "t": 1}, first, phase(1, {"st": 0, "st2": 2}, {"t": 2}))
    assert false_labels(said) == [("st", "t", 1)]


def test_a_node_that_is_followed_may_not_start_to_follow():
    said = solution(
        network([(0, 1), (1, 2)], arc("st", 1, 2), arc("ta", 1, 1), arc("ab", 1, 1)),
        {"s": 0, "t": 1, "a": 2, "b": 3},
        phase(0, {"st": 1}, {"s": 1, "t": 1, "a": 1}, {"b": "a"}, ended_by=INFLOW_CHANGES),
        phase(1, {"st": 2}, follows={"a": "t"}),
    )
    assert found(said) == [("well-formed claims", None, "a", 1)]


@pytest.mark.parametrize("hangers", ["b", "bc"])
def test_a_cycle_of_no_time_cannot_hold_itself_up_once_its_way_in_is_lost(hangers):
    """The zones follow t, rightly, and are then said to follow s, from which no arc leads there."""
    zones = "a" + hangers
    ring = [arc(tail + head, 0, 1) for tail, head in zip(zones, hangers + "a", strict=True)]

    def claimed(leader):
        return solution(
            network([(0, 1), (1, 2)], arc("st", 1, 1), arc("ta", 1, 1), *ring),
            {"s": 0, "t": 1} | dict.fromkeys(zones, 2),
            phase(0, {"st": 1}, {"s": 1, "t": 1}, dict.fromkeys(zones, "t"), (), INFLOW_CHANGES),
            phase(1, {"st": 2}, {"t": 2}, dict.fromkeys(zones, leader)),
        )

    assert found(claimed("t")) == []
    assert false_labels(claimed("s")) == [(None, "a", 1)]


def test_no_label_falls():
    net = network(1, arc("st", 1, 1), arc("ta", 1, 1))
    said = solution(net, {"s": 0, "t": 1, "a": 2}, phase(0, {"st": 1}, {"s": 1, "t": 1, "a": -1}))
    assert not ef.verify(said)


def with_dead_ends(random):
    """Two queues that grow and shrink, and dead ends whose quickest routes change with them."""
    inflow = [(2 * k, random.choice([0, 1, 3, 4])) for k in range(5)] + [(10, 1)]
    arcs = [arc("sa", 1, 2), arc("at", 1, 1), arc("at2", random.randint(2, 5), 1)]
    arcs += [arc(f"t{node}", random.randint(0, 2), 1) for node in "xyz"]
    arcs += [dead_end(random, number) for number in range(7)]
    return network(inflow, *arcs)


def dead_end(random, number):
    tail, head = random.choice("ssaatxyz"), random.choice("xyz")
    return arc(f"{tail}{head}{number}", random.randint(0, {"s": 9, "a": 6}.get(tail, 2)), 1)


def rewritten(random, net, nash):
    """The labels and flows of `nash`, claimed for `net`, with any choice of who follows whom."""
    phases, leader = [], {}
    for each in nash.phases:
        slope = each.label_slope
        leading = [node for node in net.nodes if node in "sat" or random.random() < 0.15]
        for node in net.nodes:
            alike = [other for other in leading if slope[other] == slope[node]]
            if node in leading or not alike:
                leading.append(node)
                leader[node] = node
            elif leader.get(node) not in alike or random.random() < 0.2:
                leader[node] = random.choice(alike)
        flow = {name: each.flow[name] for name in ("sa", "at", "at2")}
        follows = {node: other for node, other in leader.items() if other != node}
        phases.append(phase(each.start, flow, {node: slope[node] for node in leading}, follows))
    return solution(net, {node: nash.label(node)(0) for node in net.nodes}, *phases)


def first_difference(one, other):
    """The particle from which on two solutions have different labels, or None."""
    marks = sorted({each.start for each in (*one.phases, *other.phases)})
    for before, particle in zip([0, *marks], [*marks, marks[-1] + 1], strict=True):
        if any(one.label(n)(particle) != other.label(n)(particle) for n in one.network.nodes):
            return before
    return None


@pytest.mark.parametrize("seed", range(12))
def test_labels_pass_on_another_network_exactly_if_they_are_its_own(seed):
    random, outcomes = Random(seed), Counter()
    net = with_dead_ends(random)
    nash = ef.solve(net)
    others = [net.replace(arcs=[a for a in net.arcs if a is not gone]) for gone in net.arcs[6:]]
    for number in range(7, 15):
        tail, head = random.sample(net.nodes, 2)
        lead = max(nash.label(head)(p.start) - nash.label(tail)(p.start) for p in nash.phases)
        if lead > 0 and head in "xyz":
            time = lead - random.choice([0, TINY, TINY, mpq(lead, 2)])
            others.append(net.replace(arcs=[*net.arcs, arc(f"{tail}{head}{number}", time, 1)]))
    for other in others:
        differs_from = first_difference(nash, ef.solve(other))
        outcomes[differs_from is None] += 1
        for _ in range(2):
            faults = false_labels(rewritten(random, other, nash))
            assert bool(faults) == (differs_from is not None)
            assert all(particle <= differs_from for _, _, particle in faults)
    assert outcomes[True] and outcomes[False]
