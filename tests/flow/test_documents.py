"""Building a flow from what users and files give."""

import dataclasses
import json
import pickle

import pytest

import exactflow as ef
from exactflow import FlowOverTime, catalogue

NETWORK = catalogue.network("intro-wide")
SHRINKING = {"ratio": "1/2", "steps": [[1, 2], [1, 1]]}


@pytest.mark.parametrize("name", ["intro-wide", "zeno", "periodic", "wave"])
@pytest.mark.parametrize("horizon", [None, 3])
def test_files_and_pickles_lose_nothing(name, horizon):
    flow = ef.solve(catalogue.network(name), horizon=horizon).flow
    flow.label(flow.network.sink)
    document = json.loads(json.dumps(flow.to_dict()))
    assert (document["format"], document["version"]) == ("exactflow-flow", 1)
    assert FlowOverTime.from_dict(document) == flow == pickle.loads(pickle.dumps(flow))
    assert FlowOverTime.from_dict(document).to_dict() == document


def test_another_flows_functions_are_rates():
    whole = ef.solve(NETWORK).flow
    cut = FlowOverTime.from_dict(whole.to_dict() | {"horizon": 5})
    rates = {kind: {a.id: getattr(cut, kind)(a.id) for a in NETWORK.arcs} for kind in KINDS}
    assert FlowOverTime(NETWORK, **rates, horizon=5) == cut != whole
    with pytest.raises(ef.InputError, match="known until inf"):
        FlowOverTime(NETWORK, **rates)


KINDS = ("inflow", "outflow")


def test_a_flow_is_frozen():
    with pytest.raises(dataclasses.FrozenInstanceError):
        FlowOverTime(NETWORK, inflow={}, outflow={}).horizon = 3


@pytest.mark.parametrize(
    ("inflow", "message"),
    [
        ({"e4": 1}, "inflow: There is no arc 'e4'"),
        ([1], "Give keys and values"),
        ({"e1": "inf"}, "cannot be unbounded"),
        ({"e1": []}, "no entry at time 0"),
        ({"e1": [[1, 1]]}, "no entry at time 0"),
        ({"e1": [[0, 1], [0, 2]]}, "entry 2 starts at 0"),
        ({"e1": [0, 1]}, "entry 1 is not a pair"),
        ({"e1": [[0, SHRINKING], [3, 1]]}, "arc 'e1': The rounds from 0 end at 4"),
        ({"e1": [[0, {"ratio": "1/2", "steps": [[1, 2]]}], [3, 1]]}, "rounds from 0 end at 2"),
        ({"e1": [[0, SHRINKING | {"ratio": 1}], [3, 1]]}, "end at inf"),
        ({"e1": [[0, SHRINKING | {"ratio": 0}]]}, "ratio above 0"),
        ({"e1": [[0, SHRINKING | {"steps": [[-1, 1]]}]]}, "lengths above 0"),
        ({"e1": [[0, {"ration": 1}]]}, "Did you mean 'ratio'"),
    ],
)
def test_bad_rates_are_named(inflow, message):
    with pytest.raises(ef.InputError, match=message):
        FlowOverTime(NETWORK, inflow=inflow, outflow={})


@pytest.mark.parametrize(
    "change", [{"format": "exactflow-network"}, {"version": 3}, {"horizon": -1}, {"inflw": {}}]
)
def test_bad_files_are_refused(change):
    with pytest.raises(ef.InputError):
        FlowOverTime.from_dict(ef.solve(NETWORK).flow.to_dict() | change)
