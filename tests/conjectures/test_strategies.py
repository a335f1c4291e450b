from itertools import pairwise
from statistics import median

import pytest
from hypothesis import Phase, given, seed, settings

import exactflow as ef
from exactflow import strategies


def fills(flow):
    return any(
        piece.value == arc.storage
        for arc in flow.network.arcs
        for piece in flow.load(arc.id).pieces(0, min(30, flow.horizon))
    )


@pytest.mark.parametrize("flows", [strategies.nash_flows(), strategies.feasible_flows()])
def test_full_arcs_are_common(flows):
    seen = []

    @settings(max_examples=80)
    @given(flows)
    def collect(flow):
        seen.append(fills(getattr(flow, "flow", flow)))

    collect()
    assert sum(seen) >= len(seen) / 8


@settings(max_examples=25)
@given(strategies.networks(model="point-queue", cycles=False, max_nodes=3, max_extra_arcs=0))
def test_options_bound_the_networks(network):
    assert network.model == "point-queue"
    assert len(network.nodes) <= 3 and len(network.arcs) <= 2


@pytest.mark.parametrize(
    "make",
    [
        lambda: strategies.networks(model="wave"),
        lambda: strategies.networks(max_nodes=1),
        lambda: strategies.thin_flow_problems(max_extra_arcs=-1),
        lambda: strategies.nash_flows("intro-wide"),
        lambda: strategies.turning_fractions(None),
    ],
)
def test_bad_options_are_refused_at_once(make):
    with pytest.raises(ef.InputError):
        make()


@pytest.mark.parametrize("model", ["point-queue", "spillback", "waves"])
def test_most_flows_have_several_phases_and_some_have_many(model):
    counts = []

    @settings(max_examples=150)
    @given(strategies.nash_flows(strategies.networks(model=model)))
    def collect(nash):
        counts.append(len(nash.phases))

    collect()
    assert median(counts) >= 3 and max(counts) >= 6 and min(counts) == 1


def test_the_claim_that_the_slope_of_the_sink_never_rises_falls():
    @seed(0)
    @settings(max_examples=2000, phases=[Phase.generate])
    @given(strategies.nash_flows(strategies.networks(model="point-queue")))
    def claim(nash):
        slopes = [phase.label_slope["t"] for phase in nash.phases]
        assert all(before >= after for before, after in pairwise(slopes)), "it rises"

    with pytest.raises(AssertionError, match="it rises"):
        claim()
