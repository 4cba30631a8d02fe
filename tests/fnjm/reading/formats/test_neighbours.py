"""GAL and GWT files, and networkx and libpysal objects."""

import libpysal
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import fnjm
from fnjm.reading import inspect

# The nodes lie along a line as a, b, c, d.
READINGS = pd.DataFrame(np.arange(12.0).reshape(3, 4), pd.date_range("2024-01-01", periods=3), list("cadb"))
PLACES = pd.DataFrame({"node": list("abcd"), "code": [4, 1, 3, 2], "x": [0, 100, 200, 300.5], "y": 0.5})
CHAIN = "4|0 1|1|1 2|0 2|2 2|1 3|3 1|2"


def edges(data):
    return {"".join(sorted(data.nodes[k] for k in pair)) for pair in data.graph.edges}


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("w.gal", "0 4 layer NAME|a 1|b|b 2|a c|c 1|b|d 0|", {"ab", "bc"}),
        ("w.gal", "4|d 0|a 1|b|b 2|a|c|c 1|b", {"ab", "bc"}),
        ("w.GAL", CHAIN, {"ac", "ad", "bd"}),
        ("w.gwt", "0 4 layer id|1 2 1|2 1 1|2 4 1|4 2 1", {"ac", "ab"}),
    ],
)
def test_neighbours_are_named_or_counted_along_the_readings(write, name, text, expected):
    assert edges(fnjm.load([READINGS, write(name, text)])) == expected


def test_the_map_shows_whose_rows_are_counted(write):
    data = fnjm.load([READINGS, write("w.gal", CHAIN), PLACES])
    assert edges(data) == {"ab", "bc", "cd"}
    with pytest.warns(fnjm.ReadWarning, match="If that is wrong"):
        fnjm.load(READINGS, write("w.gal", CHAIN), PLACES[["node"]])


def test_an_order_that_links_distant_nodes_warns():
    places = pd.DataFrame({"node": [f"n{k}" for k in range(30)], "x": np.arange(30) * 100.5, "y": 0.5})
    readings = pd.DataFrame(np.arange(90.0).reshape(3, 30), READINGS.index, places["node"])
    assert not inspect(readings, nx.path_graph(30), places).cautions
    shuffled = nx.path_graph(np.random.default_rng(0).permutation(30).tolist())
    assert "If that is wrong" in inspect(readings, shuffled, places).cautions[0]


def test_the_header_names_the_column_of_ids(write):
    named = write("w.gal", "0 4 layer CODE|4 1|1|1 2|4 3|3 2|1 2|2 1|3")
    assert edges(fnjm.load(READINGS, named, PLACES[["node", "code"]])) == {"ab", "bc", "cd"}


def test_numbers_that_match_some_ids_by_chance_are_not_taken_for_them(write):
    numbered = READINGS.set_axis([1, 2, 3, 6], axis=1)
    assert edges(fnjm.load([numbered, write("w.gal", CHAIN)])) == {"12", "23", "36"}
    with pytest.raises(fnjm.DataError, match="numbers 4 nodes from 0, and the readings have 3"):
        fnjm.load([numbered[[1, 2, 6]], write("w.gal", CHAIN)])


def test_a_gwts_distances_become_weights(write):
    data = fnjm.load(
        READINGS, write("w.gwt", "4|a b 10|b c 20"), edge_values="distance", bandwidth=10, normalise=False
    )
    np.testing.assert_allclose([data.graph.weights[1, 3], data.graph.weights[0, 3]], np.exp([-0.5, -2]))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("w.gal", "4|a 2|b c d|b 0", "row 2: node 'a' should have 2 neighbours, and 3 follow"),
        ("w.gal", "4|a 1|b|b 1|a", "should have 4 nodes, and has 2"),
        ("w.gal", "from,to|a,b", "row 1: 'from,to' is not a header"),
        ("w.gwt", "4|a b 1|a c", "row 3: 'a c' is not two ids and a number"),
    ],
)
def test_a_broken_file_is_refused_with_its_row(write, name, text, message):
    with pytest.raises(fnjm.DataError, match=message):
        fnjm.load([READINGS, write(name, text)])


WEIGHTS = np.array([[0, 2, 0, 0], [2, 0, 1, 0], [0, 1, 0, 0], [0, 0, 0, 0.0]])
PYSAL = libpysal.weights.full2W(WEIGHTS, list("abcd"), silence_warnings=True)


@pytest.mark.parametrize(
    "graph",
    [
        nx.Graph([("a", "b", {"weight": 2}), ("c", "b")]),
        PYSAL,
        PYSAL.to_WSP(),
        libpysal.graph.Graph.from_W(PYSAL),
    ],
    ids=range(4),
)
def test_graph_objects_give_their_weights(graph):
    for data in (fnjm.load(READINGS, graph, normalise=False), fnjm.load([READINGS, graph], normalise=False)):
        assert (edges(data), data.graph.weights[1, 3], data.graph.weights[0, 3]) == ({"ab", "bc"}, 2, 1)


def test_a_graphs_nodes_may_have_positions():
    graph = nx.path_graph("abcd")
    nx.set_node_attributes(graph, {node: (k, 7) for k, node in enumerate("abcd")}, "pos")
    assert fnjm.load([READINGS, graph]).coordinates.tolist() == [[2, 7], [0, 7], [3, 7], [1, 7]]
