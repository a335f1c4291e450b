import pickle

import pytest
from gmpy2 import mpq

import exactflow as ef
from exactflow import catalogue


def arc(tail, head, time=1, capacity=1, **rest):
    return {"tail": tail, "head": head, "transit_time": time, "outflow_capacity": capacity, **rest}


def build(*arcs, **rest):
    return ef.Network.from_dict({"source": "s", "sink": "t", "inflow": 3, "arcs": arcs, **rest})


@pytest.mark.parametrize("name", catalogue.names())
def test_documents_and_pickles_are_lossless(name):
    network = catalogue.network(name)
    assert ef.Network.from_dict(network.to_dict()) == network == pickle.loads(pickle.dumps(network))


def test_parallel_arcs_are_numbered_around_given_ids():
    network = build(arc("s", "t"), arc("s", "t"), arc("s", "t", id="s->t#2"), arc("s", "t"))
    assert [a.id for a in network.arcs] == ["s->t", "s->t#3", "s->t#2", "s->t#4"]


def test_the_data_decides_the_model():
    extras = [{}, {"storage": 9}, {"inflow_capacity": 1}, {"storage": 9, "gap_time": 1}]
    models = [build(arc("s", "t", **extra)).model for extra in extras]
    assert models == ["point-queue", "spillback", "spillback", "waves"]


def test_a_schedule_that_never_changes_is_a_constant():
    assert build(arc("s", "t"), inflow=[[0, "1/2"], [4, 0.5]]).inflow == mpq(1, 2)


@pytest.mark.parametrize(
    ("arcs", "rest", "message"),
    [
        ([arc("s", "t", storge=5)], {}, "'storge'. Did you mean 'storage'"),
        ([arc("s", "t")], {"inflw": 1}, "Did you mean 'inflow'"),
        ([{"tail": "s", "head": "t", "transit_time": 1}], {}, "lacks the key 'outflow_capacity'"),
        ([arc("s", "t", -1, id="e")], {}, "Arc 'e': transit_time is -1"),
        ([arc("s", "t", 1, 0)], {}, "Arc 's->t': outflow_capacity is 0. Give a value above 0"),
        ([arc("s", "t", 1, "inf")], {}, "outflow_capacity cannot be unbounded"),
        ([arc("s", "t", 1, [[0, 1], [2, 0]])], {}, "outflow_capacity, entry 2 is 0"),
        ([arc("s", "t")], {"inflow": [[1, 1]]}, "Start the schedule at 0"),
        ([arc("s", "t")], {"inflow": [[0, 1], [2, 1], [2, 3]]}, "entry 3 starts at 2"),
        ([arc("s", "t")], {"inflow": []}, "empty schedule"),
        ([arc("s", "t", id="e"), arc("s", "t", id="e")], {}, "Two arcs have the id 'e'"),
        ([arc("s", "t", id="a\x1b[2J")], {}, "control character"),
        ([arc("s", None)], {}, "is not a name"),
        ([arc("t", "s")], {}, "No route leads"),
        ([arc("s", "T")], {}, "sink: no arc starts or ends at 't'"),
        ([arc("s", "t")], {"sink": "s"}, "both 's'"),
        ([], {}, "no arcs"),
        ([arc("s", "t")], {"version": 3}, "upgrade exactflow"),
        ([arc("s", "t")], {"format": "other"}, "'exactflow-network' is needed"),
        ([arc("s", "t")], {"positions": {"s": [1]}}, "two coordinates"),
        ([arc("s", "t", 2, storage=5)], {}, "Arc 's->t'.*storage of at least 6"),
        ([arc("s", "t", 2, 5, storage=8, inflow_capacity=2, gap_time=1)], {}, "at least 9"),
        (
            [arc("s", "a"), arc("a", "b", 0), arc("b", "a", 0, storage=1), arc("b", "t")],
            {},
            "transit time 0 .* cycles: 'a->b', 'b->a'. Remove the two limits from 'b->a'",
        ),
    ],
)
def test_bad_input_names_the_place_and_the_remedy(arcs, rest, message):
    with pytest.raises(ef.InputError, match=message):
        build(*arcs, **rest)


def test_storage_is_checked_with_the_most_that_can_enter():
    assert build(arc("s", "v", 1, 2), arc("v", "t", 3, storage=6)).model == "spillback"
    with pytest.raises(ef.InputError, match="storage of at least 6"):
        build(arc("s", "v", 1, 2), arc("v", "t", 3, storage="5.9"))


def test_untidy_parts_carry_no_flow_and_keep_their_labels():
    network = build(
        *[arc("s", "v"), arc("v", "t", 2), arc("v", "v", 0), arc("v", "s", 0), arc("t", "past")],
        *[arc("v", "zone", 0, storage="1/9"), arc("zone", "v", 0), arc("nowhere", "v")],
    )
    nash = ef.solve(network)
    assert {name for name, flow in nash.phases[0].flow.items() if flow} == {"s->v", "v->t"}
    assert [nash.label(node)(1) for node in ("v", "zone", "t", "past")] == [4, 4, 6, 7]
    assert "nowhere" not in nash.phases[0].label_slope
    with pytest.raises(ef.InputError, match="does not reach 'nowhere'"):
        nash.label("nowhere")
    assert ef.verify(nash).ok
