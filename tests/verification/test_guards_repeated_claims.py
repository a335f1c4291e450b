"""Claims about repeats that are true in the first rounds and false only later."""

import pytest
from gmpy2 import mpq

import exactflow as ef
from tests.nash import endless
from tests.verification.flows import TINY, arc, network, with_arc
from tests.verification.written import false_labels, found, moved_to, phase, repeat, solution


def switching(ratio, *more_arcs, afterwards=("at", "at2")):
    """Behind a bottleneck, flow switches between two equal arcs. t has the label 2 + 2θ."""
    net = network(4, arc("sa", 1, 2), arc("at", 1, 2), arc("at2", 1, 2), *more_arcs)
    block = repeat(0, 3, ratio)
    phases = [phase(0, {"sa": 4, "at": 4}, {"s": 1, "a": 2, "t": 2}), phase(1, {"at": 0, "at2": 4})]
    if block["end"] != "inf":
        phases.append(phase(block["end"], dict(zip(afterwards, (4, 0), strict=True))))
    return solution(net, {"s": 0, "a": 1, "t": 2}, *phases, repeats=[block])


def test_a_bypass_that_wins_only_after_the_zeno_point():
    assert false_labels(switching("1/2", arc("st", 100, 1))) == [("st", "t", 98)]


def test_a_bypass_that_wins_late_is_named_with_its_round():
    """It ties at particle 98, in the round from 96 to 99."""
    violation = ef.verify(switching(1, arc("st", 100, 1))).violations[-1]
    assert (violation.arc, violation.time) == ("st", 99)
    assert "After 33 rounds" in violation.message


def test_the_phase_after_a_zeno_point_may_be_like_the_last_of_a_round():
    said = switching("1/2", afterwards=("at2", "at"))
    assert [v[0] for v in found(said)] == ["claimed event"]


@pytest.mark.parametrize(("ratio", "length", "is_true"), [(1, 1, False), ("1/2", 5, True)])
def test_a_label_stands_still_in_all_rounds_only_if_the_queue_outlasts_them(ratio, length, is_true):
    """The queue on sa lasts until particle 11, and that on at for as long as a stands still."""

    def claimed(length):
        block = repeat(1, length, ratio)
        return solution(
            network([(0, 11), (1, 0)], arc("sa", 1, 1), arc("at", 1, "1/2")),
            {"s": 0, "a": 1, "t": 2},
            phase(0, {"sa": 11, "at": 11}, {"s": 1, "a": 11, "t": 22}),
            phase(1, {"sa": 0, "at": 0}, {"a": 0, "t": 0}),
            repeats=[block],
            horizon=block["end"],
        )

    assert (false_labels(claimed(length)) == []) == is_true
    assert [node for _, node, _ in false_labels(claimed(length + TINY))] == ["a"]


@pytest.mark.parametrize(("horizon", "expected"), [(11, []), (11 + TINY, [(None, "t", 4)])])
def test_a_queue_that_outlasts_a_zeno_point_still_runs_out(horizon, expected):
    said = solution(
        network([(0, 11), (1, 0)], arc("st", 1, 1)),
        {"s": 0, "t": 1},
        phase(0, {"st": 11}, {"s": 1, "t": 11}),
        phase(1, {"st": 0}, {"t": 0}),
        phase(3),
        phase(4),
        repeats=[repeat(1, 1, "1/2")],
        horizon=horizon,
    )
    assert false_labels(said) == expected


def test_a_zeno_point_may_not_be_moved_together_with_the_next_phase():
    document = switching("1/2").to_dict()
    document["repeats"][0]["end"] = document["phases"][-1]["start"] = "7"
    assert [v[0] for v in found(ef.NashFlow.from_dict(document))] == ["well-formed claims"]


def test_each_round_starts_without_the_flows_and_factors_that_only_its_later_phases_name():
    said = solution(
        network(4, arc("sa", 1, 2), arc("at", 2, 2), arc("ab", 1, 2), arc("bt", 1, 2)),
        {"s": 0, "a": 1, "b": 2, "t": 3},
        phase(0, {"sa": 4, "at": 4}, {"s": 1, "a": 2, "t": 2}, {"b": "a"}),
        phase(1, {"at": 0, "ab": 4, "bt": 4}, {"b": 2}, factor={"b": 1}),
        repeats=[repeat(0, 3, 1)],
    )
    assert [v[0] for v in found(said)] == ["claimed event"]


class TestAtTheZenoPoint:
    """The first arc of this network is throttled in every round."""

    NET = network(
        4,
        *(arc("sa", 0, 4), arc("ab", 1, 4, inflow_capacity=2), arc("ac", 3, 2)),
        *(arc("bc", 1, 1, inflow_capacity=1), arc("bt", 3, 3), arc("ct", 1, 2)),
    )
    POINT = mpq(115, 38)

    def test_a_capacity_may_change(self):
        nash = ef.solve(self.NET)
        schedule = [(0, 4), (nash.label("a")(self.POINT), 5)]
        document = moved_to(with_arc(self.NET, "sa", outflow_capacity=schedule), nash).to_dict()
        document["phases"][-1]["spillback_factor"]["a"] = "3/5"
        assert ef.verify(ef.NashFlow.from_dict(document))

    @pytest.mark.parametrize("early", [0, TINY])
    def test_a_follower_has_the_distance_to_its_leader_that_the_rounds_tend_to(self, early):
        """x lies behind t, but follows a wherever a has the slope of t. It does so to the end."""
        nash = ef.solve(self.NET)
        tie = arc("sx", nash.label("t")(9) - 9 - early, 1)
        net = self.NET.replace(arcs=[*self.NET.arcs, arc("tx", 0, 1), tie])
        document = moved_to(net, nash).to_dict() | {"status": "horizon", "horizon": "9"}
        document["initial_labels"]["x"] = document["initial_labels"]["t"]
        for written, each in zip(document["phases"], nash.phases, strict=True):
            written["follows"] = {
                "x": "a" if each.label_slope["a"] == each.label_slope["t"] else "t"
            }
        faults = false_labels(ef.NashFlow.from_dict(document))
        assert faults == ([("sx", "x", 9 - 3 * early)] if early else [])


class TestACapacityThatChangesOnlyAFactor:
    """The first arc is throttled in every round, so a higher capacity changes no rate."""

    NET = endless.PERIODIC
    ARC = NET.arcs[0].id

    @pytest.fixture
    def nash(self):
        return ef.solve(self.NET)

    def widened(self, nash, *schedule):
        net = with_arc(self.NET, self.ARC, outflow_capacity=[(0, 4), *schedule])
        return found(moved_to(net, nash))

    def far_start(self, nash):
        """The first particle of round 1000, and its label at the arc's head."""
        (block,) = nash.repeats
        particle = block.start + 1000 * block.length
        return particle, nash.label("b")(particle)

    def test_while_a_phase_starts(self, nash):
        particle, time = self.far_start(nash)
        faults = self.widened(nash, (time, 5), (time + TINY, 4))
        assert faults == [("claimed factor", self.ARC, "b", particle)]

    def test_between_the_starts_of_two_phases(self, nash):
        _, time = self.far_start(nash)
        assert self.widened(nash, (time + TINY, 5), (time + 2 * TINY, 4)) == []

    def test_ending_as_a_phase_starts(self, nash):
        _, time = self.far_start(nash)
        assert self.widened(nash, (time - TINY, 5), (time, 4)) == []


@pytest.mark.parametrize("time", ["1/2", 9, 10**6])
@pytest.mark.parametrize("name", ["zeno", "periodic"])
def test_a_capacity_may_change_before_a_repeat_or_after_its_zeno_point(name, time):
    net = ef.catalogue.network(name)
    first = net.arcs[0]
    schedule = [(0, first.outflow_capacity + 1), (time, first.outflow_capacity)]
    assert ef.verify(ef.solve(with_arc(net, first.id, outflow_capacity=schedule), max_phases=40))
