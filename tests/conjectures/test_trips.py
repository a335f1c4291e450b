import json
from hashlib import sha256

import pytest
from hypothesis import given, settings

import exactflow as ef
from exactflow import strategies
from exactflow._model.fields import as_schedule
from exactflow.generators import FAMILIES, MODELS, generate

ENDS = ["origin", "destination"]


def ends_of(network, end):
    return {getattr(trip, end) for trip in network.trips}


def features(network, end):
    others = ends_of(network, end) - {"s", "t"}
    rates = [[rate for _, rate in as_schedule(trip.inflow)] for trip in network.trips]
    return {
        "three": len(others) == 2,
        "passed through": any(network.entering(v) and network.leaving(v) for v in others),
        "aside": any(not (network.entering(v) and network.leaving(v)) for v in others),
        "starts late": any(len(rate) > 1 and not rate[0] for rate in rates),
        "pauses": any(0 in rate[1:-1] for rate in rates),
        "ends": any(len(rate) > 1 and not rate[-1] for rate in rates),
    }


@pytest.mark.parametrize("end", ENDS)
def test_drawn_trips_are_of_every_kind_and_their_equilibria_verify(end):
    seen = set()

    @settings(max_examples=max(80, settings.default.max_examples))
    @given(strategies.networks(max_extra_arcs=3, schedules=True, **{f"max_{end}s": 3}))
    def check(network):
        other = ENDS[end == "origin"]
        assert len(network.nodes) <= 6
        assert len(ends_of(network, end)) <= 3 and len(ends_of(network, other)) == 1
        assert ef.verify(ef.solve(network, max_phases=8)).ok
        seen.update(name for name, is_met in features(network, end).items() if is_met)

    check()
    assert seen == {"three", "passed through", "aside", "starts late", "pauses", "ends"}


def test_general_demand_is_loaded_along_routes():
    general = []
    networks = strategies.networks(
        max_extra_arcs=3, schedules=True, blockable_source=True, max_origins=3, max_destinations=3
    )

    @settings(max_examples=settings.default.max_examples // 2)
    @given(
        networks.flatmap(lambda n: strategies.feasible_flows(n, horizon=12).map(lambda f: (n, f)))
    )
    def check(drawn):
        network, flow = drawn
        assert flow.network == network and ef.verify(flow, equilibrium=False).ok
        general.append(all(len(ends_of(network, end)) > 1 for end in ENDS))

    check()
    assert any(general)


@pytest.mark.parametrize("end", ENDS)
@pytest.mark.parametrize("family", FAMILIES)
def test_generated_trips_keep_the_arcs_and_their_equilibria_verify(family, end):
    model = MODELS[FAMILIES.index(family) % 3]
    network = generate(family, size=2, model=model, seed=3, **{f"{end}s": 4})
    plain = generate(family, size=2, model=model, seed=3)
    assert network.arcs[1 : len(plain.arcs)] == plain.arcs[1:]
    assert len(network.trips) == len(ends_of(network, end)) == 4
    kinds = features(network, end)
    assert kinds["passed through"] and kinds["aside"]
    assert all(trip.inflow[-1][1] == 0 for trip in network.trips)
    assert ef.verify(ef.solve(network, max_phases=15)).ok


def test_a_seed_names_the_same_trips_for_good():
    documents = [
        generate(family, model="waves", origins=origins, destinations=destinations).to_dict()
        for family in FAMILIES
        for origins, destinations in ((5, 1), (1, 5), (3, 4))
    ]
    text = json.dumps(documents, sort_keys=True)
    assert sha256(text.encode()).hexdigest()[:32] == "cf184c60e798ecaba726232f33addcc6"


def test_generated_general_demand_has_all_its_origins_and_destinations():
    network = generate("grid", origins=3, destinations=4)
    assert [len(ends_of(network, end)) for end in ENDS] == [3, 4]
    assert "3 origins, 4 destinations" in network.notes[0]


@pytest.mark.parametrize(
    "make",
    [
        lambda: strategies.networks(max_origins=0),
        lambda: strategies.networks(max_destinations="two"),
        lambda: strategies.turning_fractions(generate("grid", origins=2)),
        lambda: generate("grid", origins=0),
        lambda: generate("grid", destinations=101),
    ],
)
def test_bad_options_are_refused_at_once(make):
    with pytest.raises(ef.InputError):
        make()
