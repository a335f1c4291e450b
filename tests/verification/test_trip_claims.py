"""Claims with several trips, worked out on paper, before both checkers."""

from dataclasses import replace

import pytest
from gmpy2 import mpq

from exactflow import INFINITY, Repeat
from exactflow._model.claims import Outcome
from exactflow._model.solution_document import solution_document
from exactflow._verification import check
from tests.verification.corruptions import by_reference
from tests.verification.flows import (
    TINY,
    arc,
    claims,
    conditions,
    first,
    network_of,
    phase,
    rates,
    unhindered,
)


@pytest.fixture
def judged(tmp_path):
    """The verifier's conditions, once the reference checker has agreed."""

    def judge(net, flow, said):
        verdict = check(net, flow, said)
        document = solution_document(net, Outcome(said, "complete", ""))
        answer = by_reference(document, tmp_path / "solution.json")
        assert answer.startswith("Verified") == verdict.ok, (answer, str(verdict))
        return conditions(verdict)

    return judge


class TestOneDestination:
    """The flow from b is two units of time further away, so at first only a's arrives."""

    NET = network_of({"at": 1, "bt": 1}, arc("at", 1, 9), arc("bt", 3, 9))
    FLOW = rates(at=unhindered(1, {0: 1}), bt=unhindered(3, {0: 1}))
    NEAR = phase(
        0,
        {"at": 1},
        {"a": 1, "b": 0, "t": 1},
        ended_by=[("arc turns active", "bt")],
        departure={"a": 1, "b": 0},
    )

    def said(self, *later, **more):
        return claims({"a": 0, "b": 0, "t": 1}, self.NEAR, *later, **more)

    def both(self, start=2, pace=1, **more):
        slopes = dict.fromkeys("abt", pace)
        departure = {"a": pace, "b": pace} | more
        return phase(start, {"at": pace, "bt": pace}, slopes, departure=departure)

    @pytest.mark.parametrize("pace", [1, "1/2", 7])
    def test_any_pace_of_the_particles_is_true(self, judged, pace):
        assert judged(self.NET, self.FLOW, self.said(self.both(pace=pace))) == []

    @pytest.mark.parametrize("change", [TINY, -TINY])
    def test_a_far_origin_joins_at_the_right_particle(self, judged, change):
        assert judged(self.NET, self.FLOW, self.said(self.both(2 + change)))

    @pytest.mark.parametrize("slope", [0, 1 - TINY, 1 + TINY])
    def test_a_false_time_of_departure(self, judged, slope):
        assert judged(self.NET, self.FLOW, self.said(self.both(b=slope)))

    def test_labels_that_stop_for_good_leave_demand_out(self, judged):
        still = phase(2, {"at": 0}, {"a": 0, "t": 0}, departure={"a": 0})
        assert judged(self.NET, self.FLOW, self.said(still))[0] == "claimed flow"

    def test_so_do_labels_that_stand_still_in_all_rounds(self):
        net = network_of({"at": 1, "bt": 0}, *self.NET.arcs)
        still = phase(2, {"at": 0}, {"a": 0, "t": 0}, departure={"a": 0})
        said = self.said(still, repeats=[Repeat(mpq(2), INFINITY, mpq(1), mpq(1))])
        assert first(check(net, rates(at=unhindered(1, {0: 1})), said))[0] == "claimed flow"

    def test_a_partial_solution_stops_each_origin_at_its_own_time(self, judged):
        flow = rates(
            last_particle=5, at=unhindered(1, {0: 1, 5: 0}), bt=unhindered(3, {0: 1, 3: 0})
        )
        flow = replace(flow, last_departures={"a": mpq(5), "b": mpq(3)})
        said = self.said(self.both(), horizon=5)
        assert judged(self.NET, flow, said) == []
        assert check(self.NET, flow, said).scope.endswith("for the particles before 5")
        assert str(check(self.NET, flow)) == (
            "Verified: a Nash flow, if each origin's inflow stops at its last departure."
        )
        assert not check(self.NET, replace(flow, last_departures={"a": mpq(5), "b": 3 + TINY}))

    def test_a_partial_solution_may_not_pass_over_demand(self):
        passing = phase(0, {"at": 1}, dict.fromkeys("abt", 1), departure={"a": 1, "b": 1})
        said = claims({"a": 0, "b": 0, "t": 1}, passing, horizon=1)
        flow = rates(last_particle=1, at=unhindered(1, {0: 1, 1: 0}))
        flow = replace(flow, last_departures={"a": mpq(1), "b": mpq(0)})
        assert first(check(self.NET, flow, said)) == ("well-formed claims", None, "b", 1)

    @pytest.mark.parametrize("departure", [{"a": 1}, {"a": 1, "b": 0, "t": 1}])
    def test_the_first_phase_names_the_origins(self, judged, departure):
        near = replace(self.NEAR, departure_slope=phase(0, departure=departure).departure_slope)
        said = claims({"a": 0, "b": 0, "t": 1}, near, self.both())
        assert judged(self.NET, self.FLOW, said) == ["well-formed claims"]

    @pytest.mark.parametrize("kind", ["queue empties", "arc turns active", "inflow changes"])
    def test_an_event_at_an_origin_that_does_not_happen(self, kind):
        near = replace(self.NEAR, ended_by=phase(0, ended_by=[(kind, None)]).ended_by)
        said = claims({"a": 0, "b": 0, "t": 1}, near, self.both())
        assert conditions(check(self.NET, self.FLOW, said)) == ["claimed event"]


class TestOneOrigin:
    ARCS = arc("sx", 1, 9), arc("sy", 1, 9)
    FLOW = rates(sx=unhindered(1, {0: 1}), sy=unhindered(1, {0: 2}))
    START = phase(0, {"sx": 1, "sy": 2}, {"s": 1, "x": 1, "y": 1})
    SAID = claims({"s": 0, "x": 1, "y": 1}, START)

    def test_each_destination_takes_its_own_amount(self, judged):
        assert judged(network_of({"sx": 1, "sy": 2}, *self.ARCS), self.FLOW, self.SAID) == []
        swapped = network_of({"sx": 2, "sy": 1}, *self.ARCS)
        assert judged(swapped, self.FLOW, self.SAID) == ["delivery", "claimed flow"]

    def test_shares_that_change_inside_a_phase(self, judged):
        net = network_of({"sx": [(0, 1), (10**9, 2)], "sy": [(0, 2), (10**9, 1)]}, *self.ARCS)
        assert judged(net, self.FLOW, self.SAID) == ["delivery", "claimed flow"]
        repeated = replace(self.SAID, repeats=[Repeat(mpq(0), INFINITY, mpq(1), mpq(1))])
        assert conditions(check(net, self.FLOW, repeated)) == ["delivery", "claimed flow"]

    def test_the_particle_is_the_time_of_departure(self, judged):
        net = network_of({"sx": 1, "sy": 2}, *self.ARCS)
        quick = phase(0, {"sx": 2, "sy": 4}, dict.fromkeys("sxy", 2), departure={"s": 2})
        assert judged(net, self.FLOW, replace(self.SAID, phases=[quick])) == ["well-formed claims"]

    def test_claims_cannot_name_the_implicit_node(self):
        net = network_of({"sx": 1, "sy": 2}, *self.ARCS)
        quick = phase(0, {"sx": 2, "sy": 4}, dict.fromkeys(["s", "x", "y", "*0"], 2))
        verdict = check(net, self.FLOW, replace(self.SAID, phases=[quick]))
        assert conditions(verdict) == ["well-formed claims"]


def test_a_scheduled_inflow_waits_on_the_entry_arc(judged):
    net = network_of({"st": [(0, 2), (1, 0)]}, arc("st", 1, 9, inflow_capacity=1))
    flow = rates(st=unhindered(1, {0: 1, 2: 0}))

    def said(empties):
        return claims(
            {"s": 0, "t": 1},
            phase(0, {"st": 2}, {"s": 2, "t": 2}, (), {"s": "1/2"}, [("inflow changes", None)]),
            phase(1, {"st": 0}, {"s": 0, "t": 0}, (), {"s": 1}, [("queue empties", None)]),
            phase(empties, slope={"s": 1, "t": 1}),
        )

    assert judged(net, flow, said(2)) == []
    assert judged(net, flow, said(2 + TINY)) == ["Bellman equations"]
    assert judged(net, flow, said(2 - TINY)) == ["Bellman equations"]
