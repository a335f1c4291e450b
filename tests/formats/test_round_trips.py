import networkx as nx
import pytest
from hypothesis import given

import exactflow as ef
from exactflow._formats.networks.writer import network_content, write_network
from tests.formats.samples import PROBLEM, SMALL, networks

KINDS = ["json", "csv", "graphml"]


def everything(network):
    return network, network.positions, network.notes


@pytest.mark.parametrize("kind", KINDS)
@given(networks())
def test_a_written_network_reads_back_whole(read, kind, network):
    text = network_content(network, kind)
    assert everything(read(f"n.{kind}", text)) == everything(network)


@given(networks())
def test_through_networkx(network):
    assert everything(ef.from_networkx(ef.to_networkx(network))) == everything(network)
    names = {"transit_time": "weight", "storage": "room"}
    graph = ef.to_networkx(network, names=names, numbers=str)
    assert ef.from_networkx(graph, names=names) == network


@pytest.mark.parametrize("kind", KINDS)
def test_a_number_of_100_000_digits(tmp_path, kind):
    arc = ef.Arc("s", "t", transit_time=f"{'7' * 100_000}/1{'0' * 100_000}", outflow_capacity=1)
    network = ef.Network(**PROBLEM, arcs=[arc])
    write_network(network, path := tmp_path / f"n.{kind}")
    assert ef.read(path) == network


def test_networkx_reads_the_graphml_that_is_written(tmp_path):
    write_network(SMALL, path := tmp_path / "n.graphml")
    assert ef.from_networkx(nx.read_graphml(path)) == SMALL


def test_a_format_that_cannot_be_written_is_refused(tmp_path):
    with pytest.raises(ef.InputError, match=r"cannot be written as '\.tntp'"):
        write_network(SMALL, tmp_path / "n.tntp")
