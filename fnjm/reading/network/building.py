"""Edges from coordinates; thresholds, neighbours and the spanning tree; and the weights."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fnjm.errors import DataError
from fnjm.graph import Graph, default_bandwidth, kernel_weights
from fnjm.proximity import Points, among_nearest, in_spanning_tree, union
from fnjm.reading.limits import check_limit
from fnjm.reading.report import Context, counted, listing

_DEFAULT_NEIGHBOURS = 4
_FEWER_EDGES = "Set a smaller `threshold` or fewer `neighbours`."


@dataclass
class Edges:
    """Distinct pairs of different nodes."""

    pairs: np.ndarray
    values: np.ndarray
    kind: str
    """'distance', 'weight' or 'none'."""
    origin: str


def from_points(points: Points, n_nodes: int, context: Context) -> Edges:
    threshold, count = context.options.threshold, context.options.neighbours
    if threshold and not count:
        check_limit(
            points.count_within(threshold),
            context.limits.max_edges,
            "`threshold` gives {} edges",
            _FEWER_EDGES,
        )
        pairs, how = points.within(threshold), f"pairs within {threshold:g}{' km' * points.geographic}"
    else:
        if not count:
            count = _DEFAULT_NEIGHBOURS
            context.guess(neighbours=count)
            context.note(
                f"Each node is linked to its {count} nearest. `neighbours` or `threshold` changes that."
            )
        check_limit(
            min(count, n_nodes) * n_nodes // 2,
            context.limits.max_edges,
            "`neighbours` gives {} edges",
            _FEWER_EDGES,
        )
        pairs, how = points.nearest(count), f"the {count} nearest"
        if threshold:
            pairs, how = pairs[points.distances(pairs) <= threshold], f"{how} within {threshold:g}"
    if context.options.spanning_tree:
        pairs, how = union(pairs, points.spanning_tree()), f"{how} and a spanning tree"
    measure = "great-circle km" if points.geographic else "planar distances"
    return Edges(pairs, points.distances(pairs), "distance", f"the coordinates ({measure}): {how}")


def thin(edges: Edges, n_nodes: int, points: Points | None, context: Context) -> Edges:
    """Apply the threshold, the neighbours and the spanning tree to listed edges."""
    options = context.options
    pairs, values = edges.pairs, edges.values
    lengths = -values if edges.kind == "weight" else values
    if (options.threshold and edges.kind != "distance") or (options.neighbours and edges.kind == "none"):
        raise DataError(
            f"`{'threshold' if options.threshold else 'neighbours'}` needs distances, and the edges are from "
            f"{edges.origin}. Set `edge_values` to 'distance', or `graph` to 'coordinates'."
        )
    kept = np.ones(len(pairs), bool)
    if options.threshold:
        kept &= values <= options.threshold
    if options.neighbours:
        kept &= among_nearest(pairs, lengths, options.neighbours)
    if options.spanning_tree:
        kept |= in_spanning_tree(pairs, lengths)
    if kept.all() and n_nodes > 30 and len(pairs) > 0.45 * n_nodes * (n_nodes - 1):
        context.caution(
            "Nearly all pairs of nodes are linked, which is slow to fit. Set `threshold` or `neighbours`."
        )
    pairs, values = pairs[kept], values[kept]
    if options.spanning_tree:
        pairs, values = _bridge(Edges(pairs, values, edges.kind, ""), n_nodes, points, context)
    return Edges(pairs, values, edges.kind, edges.origin)


def _bridge(
    edges: Edges, n_nodes: int, points: Points | None, context: Context
) -> tuple[np.ndarray, np.ndarray]:
    """Join components that no listed pair joins, by the shortest links on the map."""
    component = Graph.from_edges(n_nodes, edges.pairs, np.ones(len(edges.pairs)), False).components()
    if not component.any():
        return edges.pairs, edges.values
    if points is None:
        context.caution(
            "`spanning_tree` cannot join components that no edge links. Add a node file with coordinates."
        )
        return edges.pairs, edges.values
    tree = points.spanning_tree()
    tree = tree[np.argsort(points.distances(tree), kind="stable")]
    joins, first = np.unique(np.sort(component[tree], axis=1), axis=0, return_index=True)
    bridges = tree[first[in_spanning_tree(joins, first.astype(float)) & (joins[:, 0] != joins[:, 1])]]
    added = np.full(len(bridges), edges.values.min() if len(edges.values) else 1.0)
    if edges.kind == "distance":
        # The listed distances may be in another unit than the map's.
        apart = points.distances(edges.pairs)
        ratios = edges.values[apart > 0] / apart[apart > 0]
        added = points.distances(bridges) * (np.median(ratios) if len(ratios) else 1)
    context.note(f"The spanning tree added {counted(len(bridges), 'edge')} between components.")
    return np.r_[edges.pairs, bridges], np.r_[edges.values, added]


def weigh(edges: Edges, nodes: list[str], context: Context, in_parts: bool = False) -> tuple[Graph, str]:
    """The graph, and how its weights were made. A graph `in_parts` is meant to fall into components."""
    options = context.options
    weights, how = edges.values, "as given" if edges.kind == "weight" else "equal"
    if edges.kind == "distance":
        bandwidth = options.bandwidth or default_bandwidth(edges.values)
        weights, how = kernel_weights(edges.values, options.kernel, bandwidth), f"{options.kernel} kernel"
        if options.kernel != "constant":
            how += f", bandwidth {bandwidth:.4g}{'' if options.bandwidth else ' (the median distance)'}"
            context.guess(bandwidth=float(f"{bandwidth:.4g}"))
    elif options.kernel == "constant":
        weights, how = np.ones(len(weights)), "equal"
    elif options.bandwidth or options.kernel != "gaussian":
        context.caution(
            "`kernel` and `bandwidth` have no effect, as the edges have no distances. Check `edge_values`."
        )
    if vanished := int((weights < 1e-12).sum() if edges.kind == "distance" else 0):
        context.note(
            f"{counted(vanished, 'long edge')} got next to no weight. A larger `bandwidth` gives more."
        )
    graph = Graph.from_edges(len(nodes), edges.pairs, weights, options.normalise)
    how += ", normalised by degree" if options.normalise else ""
    if in_parts:
        return graph, how
    isolated = np.flatnonzero(graph.degrees() == 0)
    if len(isolated):
        report = context.caution if 2 * len(isolated) > len(nodes) > 1 else context.note
        report(
            f"{counted(len(isolated), 'isolated node')}, smoothed over time only: "
            f"{listing(nodes[k] for k in isolated)}."
        )
    if (count := graph.components().max() + 1) > len(isolated) + 1:
        context.note(
            f"The graph has {count} components, which do not affect each other. `spanning_tree` joins them."
        )
    return graph, how
