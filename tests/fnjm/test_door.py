"""What Graph, Dataset and fit refuse, mend or take as it is."""

import dataclasses
import io
import warnings

import libpysal
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import fnjm
from fnjm import DataError, Dataset, Graph
from fnjm.dataset import as_dataset

X = np.random.default_rng(0).integers(0, 9, (8, 4, 2))
W = np.array([[0, 1, 0, 0], [1, 0, 2, 0], [0, 2, 0, 3], [0, 0, 3, 0.0]])
IDS = ["d", "a", "c", "b"]
PLAIN = Dataset.from_array(X, W)


def dense(graph):
    return graph.weights.toarray()


@pytest.mark.parametrize(
    ("pairs", "weights", "message"),
    [
        *(([[0, 1], [1, 2]], [1, bad], "nodes 1 and 2 is") for bad in (-1, np.nan, np.inf, None)),
        *(([[0, bad]], [1], "names the node") for bad in (3, -1, 1.5, np.nan)),
        ([["a", "b"]], [1], "not numbers"),
        ([[0, 1, 2], [1, 2, 0]], [1, 1, 1], r"shape \(2, 3\)"),
        ([[0, 1], [1, 2]], [1], "2 pairs"),
        ([[0, 1]], [1j], "not numbers"),
    ],
)
def test_bad_edges_are_refused(pairs, weights, message):
    with pytest.raises(DataError, match=message):
        Graph.from_edges(3, pairs, weights)


@settings(max_examples=50, derandomize=True)
@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4), st.integers(1, 9)), max_size=12))
def test_pairs_count_once_with_their_mean_and_loops_not_at_all(rows):
    expected = np.zeros((5, 5))
    for a, b, _ in rows:
        expected[a, b] = expected[b, a] = (a != b) * np.mean([w for *ends, w in rows if set(ends) == {a, b}])
    with warnings.catch_warnings(action="ignore"):
        graph = Graph.from_edges(5, [row[:2] for row in rows], [row[2] for row in rows], normalise=False)
    np.testing.assert_allclose(dense(graph), expected)
    assert sorted(graph.edges.tolist()) == np.argwhere(np.triu(expected)).tolist()


def test_two_weights_for_a_pair_warn_and_huge_ones_normalise():
    with pytest.warns(UserWarning, match="mean"):
        Graph.from_edges(2, [[0, 1], [1, 0]], [1, 3])
    huge = Graph.from_edges(3, [[0, 1], [1, 2]], [1e308, 1e308])
    np.testing.assert_allclose(huge.weights.data, 0.5**0.5)


@pytest.mark.parametrize("diagonal", [1e12, np.inf, np.nan, -1])
def test_the_diagonal_neither_hides_nor_causes_a_fault(diagonal):
    matrix = W + np.diag([diagonal] * 4)
    np.testing.assert_array_equal(dense(Graph.from_matrix(matrix, 4)), W)
    with pytest.raises(DataError, match="not symmetric"):
        Graph.from_matrix(np.triu(matrix), 4)


def test_one_large_weight_hides_no_asymmetry_and_rounding_is_none():
    matrix = W.copy()
    matrix[0, 1], matrix[1, 0], matrix[0, 3] = 1e12, 1e12, 1
    with pytest.raises(DataError, match="not symmetric"):
        Graph.from_matrix(matrix, 4)
    assert Graph.from_matrix(W + 1e-12 * np.tri(4), 4).n_edges == 3


def test_a_graph_built_from_its_fields_is_checked_too():
    graph = Graph(W + np.eye(4), np.array([[3, 0]]))
    assert graph.edges.tolist() == [[0, 3], [0, 1], [1, 2], [2, 3]]
    np.testing.assert_array_equal(dense(graph), W)
    with pytest.raises(DataError, match="negative"):
        dataclasses.replace(graph, weights=-graph.weights)


FRAME = pd.DataFrame(W, IDS, IDS)


@pytest.mark.parametrize(
    ("weights", "nodes"),
    [
        (FRAME[sorted(IDS)], IDS),
        (FRAME.reset_index(drop=True), IDS),
        (pd.DataFrame(W, [7, 5, 6, 9], list("7569"))[list("5679")], list("7569")),
        (pd.DataFrame(W, columns=list("2031")), list("2031")),
        (pd.DataFrame(W)[[2, 0, 3, 1]], list("0123")),
        (nx.from_pandas_adjacency(FRAME), IDS),
        (nx.Graph([(2, 3, {"weight": 3}), (1, 2, {"weight": 2}), (0, 1)]), list("0123")),
        (libpysal.weights.full2W(W, IDS), IDS),
        (libpysal.graph.Graph.from_sparse(sparse.csr_array(W), IDS), IDS),
        (np.ma.masked_array(W + 5 * (W == 0), W == 0), list("0123")),
        (PLAIN.graph, list("0123")),
    ],
    ids=range(11),
)
def test_labelled_weights_are_aligned_and_name_the_nodes(weights, nodes):
    data = as_dataset(X, weights)
    np.testing.assert_array_equal(dense(data.graph), W)
    assert data.nodes == nodes


def test_labels_that_disagree_are_refused_or_warn():
    with pytest.raises(DataError, match=r"different labels, such as \['b', 'x'\]"):
        as_dataset(X, FRAME.rename(columns={"b": "x"}))
    with pytest.warns(UserWarning, match="out of order"):
        as_dataset(X, pd.DataFrame(W, [2, 0, 3, 1], [2, 0, 3, 1]))
    with pytest.raises(DataError, match=r"fnjm\.load"):
        as_dataset(pd.DataFrame(X[:, :, 0]), W)


def test_a_data_array_is_taken_by_its_dimensions_and_labels():
    array = xr.DataArray(X, {"station": IDS}, ("time", "station", "what")).transpose(
        "station", "what", "time"
    )
    data = as_dataset(array, FRAME.loc[sorted(IDS), sorted(IDS)])
    np.testing.assert_array_equal(data.values, X)
    np.testing.assert_array_equal(dense(data.graph), W)
    with pytest.raises(DataError, match="different nodes"):
        as_dataset(array.assign_coords(station=list("dacx")), FRAME)


@pytest.mark.parametrize(
    "values", [X, X.astype(np.float16), X.astype(">f8"), X.astype(object), X.tolist()], ids=range(5)
)
def test_any_numbers_and_any_lists_fit_predict_and_save(values):
    data = Dataset(values, range(8), pd.Index(IDS), ("u", "v"), W, coordinates=X[0])
    model = fnjm.FNJM().fit(data)
    np.testing.assert_array_equal(model.predict_proba(data), fnjm.FNJM().fit(PLAIN).predict_proba(PLAIN))
    fnjm.save_project(io.BytesIO(), data, model)


def test_masked_values_are_missing():
    data = dataclasses.replace(PLAIN, values=np.ma.masked_equal(X, 3))
    np.testing.assert_array_equal(np.isnan(data.values), X == 3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"features": ["u", "u"]}, "Several features are named 'u'"),
        ({"values": X * 1j}, "not an array of numbers"),
        ({"values": X.astype("datetime64[D]")}, "not an array of numbers"),
        ({"nodes": None}, "Give a list"),
        ({"categories": {"feature_1": list("abcdefgh")}}, "holds 8"),
        ({"categories": {"feature_1": list("abcdefghi")}, "values": X / 2}, r"holds \d\.5"),
    ],
)
def test_a_dataset_that_would_fit_wrongly_is_refused(changes, message):
    with pytest.raises(DataError, match=message):
        fnjm.FNJM().fit(dataclasses.replace(PLAIN, **changes))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"nodes": list("abca")}, "Several nodes"),
        ({"times": pd.Index([0, 1, 2, 3] * 2)}, "do not ascend"),
        ({"categories": {"gone": ["a"]}}, "no feature"),
        ({"coordinates": np.zeros((5, 2))}, "`coordinates`"),
        ({"node_names": ["a"]}, "`node_names`"),
    ],
)
def test_labels_that_only_mislead_warn_and_leave_the_fit_alone(changes, message):
    with pytest.warns(UserWarning, match=message):
        data = dataclasses.replace(PLAIN, **changes)
    np.testing.assert_array_equal(fnjm.FNJM().fit(data).memberships_, fnjm.FNJM().fit(PLAIN).memberships_)
