"""Where to draw the nodes of a graph that has no coordinates, and in what order to list them."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import depth_first_order, dijkstra

from fnjm.dataset import Dataset
from fnjm.graph import Graph

_PIVOTS = 40
_ASPECT = 1.9  # of the map's card


def row_order(data: Dataset) -> np.ndarray:
    """The nodes from the top of a timeline down: by road with the traffic running up, or along the graph."""
    roads = data.roads
    return order_along_graph(data.graph) if roads is None else roads.reversed().order()


def order_along_graph(graph: Graph) -> np.ndarray:
    """Nodes in the order of a walk that starts at a far end of each component and follows each branch."""
    n_nodes, adjacency, components = graph.n_nodes, graph.adjacency(), graph.components()
    firsts = np.unique(components, return_index=True)[1]
    depth = dijkstra(adjacency, indices=firsts, unweighted=True, min_only=True)
    deepest = np.lexsort((-depth, components))
    ends = deepest[np.unique(components[deepest], return_index=True)[1]]
    # A chain of extra nodes, each leading into one component, makes it a single walk.
    chain = n_nodes + np.arange(len(ends))
    first, second = adjacency.nonzero()
    links = np.concatenate([first, chain, chain[:-1]]), np.concatenate([second, ends, chain[1:]])
    linked = sparse.csr_matrix((np.ones(len(links[0])), links), shape=(chain[-1] + 1,) * 2)
    walk = depth_first_order(linked, n_nodes, return_predecessors=False)
    return walk[walk < n_nodes]


def graph_layout(graph: Graph) -> np.ndarray:
    """(M, 2) positions at which an edge is about 1 long. Time and memory grow with nodes plus edges."""
    components = graph.components()
    by_component = np.argsort(components, kind="stable")
    adjacency = graph.adjacency()[by_component][:, by_component]
    stops = np.cumsum(np.bincount(components))
    shapes = [
        _lay_out(adjacency[start:stop, start:stop])
        if stop - start > 2
        else np.eye(2)[::-1][: stop - start] * [1.0, 0]
        for start, stop in zip([0, *stops[:-1]], stops, strict=True)
    ]
    places = np.empty((graph.n_nodes, 2))
    places[by_component] = np.concatenate(_pack(shapes))
    return places


def _lay_out(adjacency: sparse.csr_matrix) -> np.ndarray:
    """Pivot MDS (Brandes and Pich), refined by sparse stress majorisation (Ortmann, Klimenta and Brandes)."""
    n_nodes = adjacency.shape[0]
    pivots, hops = _pivots(adjacency)
    centred = hops.T**2 - (hops**2).mean(axis=1)
    centred -= centred.mean(axis=1, keepdims=True)
    vectors, strengths, _ = np.linalg.svd(centred, full_matrices=False)
    start = vectors[:, :2] * np.sqrt(strengths[:2])
    points = start[:, 0] + 1j * start[:, 1]
    points *= hops[0].max() / abs(points - points[pivots[0]]).max()
    # Nodes with the same neighbours start at the same place, and would never part.
    points += 0.1 * np.exp(2j * np.pi * np.random.default_rng(0).random(n_nodes))

    # A pivot stands for all the nodes nearest to it.
    region = np.bincount(hops.argmin(axis=0), minlength=len(pivots))[:, None]
    pull = np.where(hops > 1, np.minimum(region, hops) / np.maximum(hops, 1) ** 2, 0)
    near, far, length = _close_pairs(adjacency)
    weight = length**-2.0
    total = pull.sum(axis=0) + np.bincount(near, weight, n_nodes)
    for _ in range(int(np.clip(150_000 / n_nodes, 25, min(150, 25 + 2 * n_nodes)))):
        wanted = weight * _at_distance(points[far], points[near], length)
        summed = np.bincount(near, wanted.real, n_nodes) + 1j * np.bincount(near, wanted.imag, n_nodes)
        summed += (pull * _at_distance(points[pivots, None], points, hops)).sum(axis=0)
        points += 0.8 * (summed / total - points)
    return np.column_stack([points.real, points.imag])


def _at_distance(anchor: np.ndarray, point: np.ndarray, distance: np.ndarray) -> np.ndarray:
    offset = point - anchor
    return anchor + offset * (distance / np.maximum(abs(offset), 1e-9))


def _pivots(adjacency: sparse.csr_matrix) -> tuple[np.ndarray, np.ndarray]:
    """Nodes far from each other, and the number of hops from each to every node."""
    pivots, hops = [], []
    nearest = np.full(adjacency.shape[0], np.inf)
    for _ in range(min(_PIVOTS, len(nearest))):
        pivots.append(int(nearest.argmax()))
        hops.append(dijkstra(adjacency, indices=pivots[-1], unweighted=True))
        nearest = np.minimum(nearest, hops[-1])
    return np.array(pivots), np.array(hops)


def _close_pairs(adjacency: sparse.csr_matrix) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Pairs one hop apart and, unless hubs make them too many, pairs two hops apart."""
    degrees = np.diff(adjacency.indptr).astype(float)
    reach = adjacency
    if (degrees**2).sum() < 50 * len(degrees):
        reach = adjacency.maximum((adjacency @ adjacency).sign() / 2)
    pairs = reach.tocoo()
    distinct = pairs.row != pairs.col
    return pairs.row[distinct], pairs.col[distinct], 1 / pairs.data[distinct]


def _pack(shapes: list[np.ndarray]) -> list[np.ndarray]:
    """Shift the components onto shelves, tallest first."""
    shapes = [shape - shape.min(axis=0) for shape in shapes]
    sizes = np.array([shape.max(axis=0) for shape in shapes])
    sizes += max(1.5, 0.04 * sizes.max())
    width = max(sizes[:, 0].max(), np.sqrt(_ASPECT * sizes.prod(axis=1).sum()))
    left = top = shelf = 0.0
    for index in np.argsort(-sizes[:, 1], kind="stable"):
        if left + sizes[index, 0] > width:
            left, top, shelf = 0.0, top + shelf, 0.0
        shapes[index] = (shapes[index] + [left, top]) * [1, -1]
        left, shelf = left + sizes[index, 0], max(shelf, sizes[index, 1])
    return shapes
