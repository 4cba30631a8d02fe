"""The undirected weighted graph along which memberships are smoothed."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fnjm.errors import DataError
from fnjm.foreign import labelled_weights


@dataclass(frozen=True, eq=False)
class Graph:
    """`weights` is the symmetric (M, M) matrix that the model uses, with an empty diagonal.

    `edges` is (E, 2), each edge once with the smaller node first. It keeps an edge whose weight underflowed.
    """

    weights: sparse.csr_matrix
    edges: np.ndarray

    def __post_init__(self) -> None:
        """Only a graph that is built from its fields comes here. The class methods check what they take."""
        weights = _checked_matrix(self.weights)
        n_nodes, upper = weights.shape[0], sparse.triu(weights).tocoo()
        pairs = np.r_[_checked_pairs(self.edges, n_nodes), np.column_stack([upper.row, upper.col])]
        first = np.unique(pairs[:, 0] * n_nodes + pairs[:, 1], return_index=True)[1]
        edges = pairs[np.sort(first)]
        vars(self).update(weights=weights, edges=edges[edges[:, 0] != edges[:, 1]])

    @classmethod
    def empty(cls, n_nodes: int) -> Graph:
        return cls.from_edges(n_nodes, np.empty((0, 2), np.int64), np.empty(0))

    @classmethod
    def from_edges(
        cls, n_nodes: int, pairs: np.ndarray, weights: np.ndarray, normalise: bool = True
    ) -> Graph:
        """Build from (E, 2) node positions and a weight of 0 or more for each pair.

        A pair that is listed again, either way round, counts once with its mean weight. A node paired with
        itself is left out.
        """
        if not isinstance(n_nodes, Integral) or int(n_nodes) < 0:
            raise DataError(f"n_nodes is {n_nodes!r}. Give the number of nodes, as a whole number.")
        edges = _checked_pairs(pairs, n_nodes)
        weights = _real(weights, "The weights are not numbers. Give one for each pair.")
        if weights.shape != (len(edges),):
            raise DataError(
                f"There are {len(edges)} pairs, and the weights have shape {weights.shape}. "
                "Give one for each pair."
            )
        edges, weights = _once_each(edges, weights, n_nodes)
        first, second = edges.T
        if normalise:
            weights = weights / weights.max() if weights.max(initial=0) > 1e150 else weights  # Sums overflow.
            root = np.sqrt(np.bincount(edges.ravel(), np.repeat(weights, 2), n_nodes))
            root[root == 0] = 1
            weights = weights / root[first] / root[second]
        upper = sparse.csr_matrix((weights, (first, second)), shape=(n_nodes, n_nodes))
        graph = object.__new__(cls)
        vars(graph).update(weights=(upper + upper.T).tocsr(), edges=edges)
        return graph

    @classmethod
    def from_matrix(cls, matrix: Any, n_nodes: int) -> Graph:
        """Take weights as they are: an array, a sparse matrix, a DataFrame, or a networkx or libpysal graph.

        A DataFrame's columns are matched to its rows by their labels. The diagonal has no effect.
        """
        upper = sparse.triu(_checked_matrix(labelled_weights(matrix)[0], n_nodes)).tocoo()
        return cls.from_edges(n_nodes, np.column_stack([upper.row, upper.col]), upper.data, normalise=False)

    @property
    def n_nodes(self) -> int:
        return int(self.weights.shape[0])

    @property
    def n_edges(self) -> int:
        return len(self.edges)

    def adjacency(self) -> sparse.csr_matrix:
        """A one for every edge, in both directions."""
        return Graph.from_edges(self.n_nodes, self.edges, np.ones(self.n_edges), normalise=False).weights

    def degrees(self) -> np.ndarray:
        return np.bincount(self.edges.ravel(), minlength=self.n_nodes)

    def components(self) -> np.ndarray:
        """Each node's connected component, numbered from 0."""
        return connected_components(self.adjacency(), directed=False)[1]


def _real(given: Any, complaint: str) -> np.ndarray:
    try:
        if not np.iscomplexobj(given):
            return np.ma.filled(
                np.ma.asarray(given if np.ma.isMA(given) else np.asarray(given), float), np.nan
            )
    except (TypeError, ValueError, OverflowError):
        pass
    raise DataError(complaint)


def _checked_pairs(pairs: Any, n_nodes: int) -> np.ndarray:
    """(E, 2) positions, the smaller first."""
    remedy = f"Give (E, 2) positions from 0 to {n_nodes - 1}, or read edges between ids with fnjm.load."
    ends = _real(pairs, f"The pairs are not numbers. {remedy}")
    if ends.size and (ends.size % 2 or (ends.ndim > 1 and ends.shape[-1] != 2)):
        raise DataError(f"The pairs have shape {ends.shape}. {remedy}")
    if (wrong := ~((ends >= 0) & (ends < n_nodes) & (ends == np.floor(ends)))).any():
        raise DataError(f"A pair names the node {ends[wrong][0]:g}, and there are {n_nodes} nodes. {remedy}")
    return np.sort(ends.astype(np.int64).reshape(-1, 2), axis=1)


def _check_weights(weights: np.ndarray, first: np.ndarray, second: np.ndarray) -> None:
    if (wrong := ~((weights >= 0) & (weights < np.inf))).any():
        k = np.argmax(wrong)
        raise DataError(
            f"Some weights are negative, missing or infinite: that of nodes {first[k]} and {second[k]} is "
            f"{weights[k]:g}. Use 0 where there is no edge."
        )


def _once_each(edges: np.ndarray, weights: np.ndarray, n_nodes: int) -> tuple[np.ndarray, np.ndarray]:
    apart = edges[:, 0] != edges[:, 1]
    edges, weights = edges[apart], weights[apart]
    _check_weights(weights, *edges.T)
    keys = edges[:, 0] * n_nodes + edges[:, 1]
    if (np.diff(keys) > 0).all():
        return edges, weights
    _, first, codes, counts = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
    if not np.allclose(weights, weights[first[codes]], rtol=1e-6, atol=0):
        warnings.warn("Some pairs are listed again with another weight, and got the mean.", stacklevel=3)
    kept = np.sort(first)
    return edges[kept], np.bincount(codes, weights / counts[codes])[codes[kept]]


def _checked_matrix(matrix: Any, n_nodes: int | None = None) -> sparse.csr_matrix:
    """The matrix without its diagonal, which may hold anything."""
    complaint = "The weights are not a matrix of numbers. Pass an (M, M) array."
    try:
        if np.iscomplexobj(matrix if hasattr(matrix, "dtype") else 0):
            raise TypeError
        given = sparse.csr_matrix(
            np.ma.filled(matrix, 0) if np.ma.isMA(matrix) else matrix, dtype=float
        ).tocoo()
    except (TypeError, ValueError) as error:
        raise DataError(complaint) from error
    n_nodes = given.shape[0] if n_nodes is None else n_nodes
    if given.shape != (n_nodes, n_nodes):
        raise DataError(
            f"The weights have shape {given.shape}, but the data has {n_nodes} nodes. "
            f"Pass a {n_nodes} × {n_nodes} matrix."
        )
    kept = (given.row != given.col) & (given.data != 0)
    _check_weights(given.data[kept], given.row[kept], given.col[kept])
    weights = sparse.csr_matrix((given.data[kept], (given.row[kept], given.col[kept])), given.shape)
    gaps = abs(weights - weights.T)
    # Rounding is allowed for against the largest weight, which must not hide a real gap between two others.
    beyond = gaps - 1e-3 * weights.maximum(weights.T)
    if gaps.nnz and (gaps.max() > 1e-6 * weights.max() or beyond.max() > 1e-6):
        raise DataError("The weights are not symmetric, and the graph is undirected. Pass (W + W.T) / 2.")
    return weights


def default_bandwidth(distances: np.ndarray) -> float:
    """The median distance, or that of the positive ones if it is 0."""
    return float(np.median(distances) or np.median(distances[distances > 0])) if distances.any() else 1.0


def kernel_weights(
    distances: np.ndarray, kernel: str = "gaussian", bandwidth: float | None = None
) -> np.ndarray:
    """Turn edge distances into raw weights. The bandwidth defaults to the median distance."""
    distances = np.asarray(distances, float)
    if kernel == "constant" or not distances.any():
        return np.ones(len(distances))
    with np.errstate(over="ignore"):
        scaled = distances / (bandwidth or default_bandwidth(distances))
        return np.exp(-0.5 * scaled**2 if kernel == "gaussian" else -scaled)
