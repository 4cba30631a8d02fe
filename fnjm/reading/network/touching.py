"""Edges between shapes that touch."""

from __future__ import annotations

import numpy as np

from fnjm.reading.limits import check_limit
from fnjm.reading.network.building import Edges
from fnjm.reading.report import Context
from fnjm.shapes import Shapes

# Rounding leaves slivers between neighbours. This share of the usual shape's size still counts as touching.
_GAP = 1e-3
_AT_ONCE = 256


def from_shapes(shapes: Shapes, context: Context) -> Edges:
    """Regions that share a border or a corner, or lines of which one ends on the other."""
    import shapely

    part_nodes = np.repeat(np.arange(len(shapes)), np.diff(shapes.node_starts))
    point_parts = np.repeat(np.arange(len(part_nodes)), np.diff(shapes.part_starts))
    if shapes.kind == "polygon":
        rings = shapely.linearrings(shapes.points, indices=point_parts)
        pieces = probes = shapely.polygons(rings, indices=np.cumsum(~shapes.holes) - 1)
        owners = part_nodes[~shapes.holes]
    else:
        # Lines that only cross, as a bridge does a road, are not joined.
        pieces, owners = shapely.linestrings(shapes.points, indices=point_parts), part_nodes
        ends = np.column_stack([shapes.part_starts[:-1], shapes.part_starts[1:] - 1])
        probes = shapely.multipoints(shapes.points[ends])
    bounds = shapely.bounds(pieces)
    gap = _GAP * np.median(np.hypot(*(bounds[:, 2:] - bounds[:, :2]).T))
    tree = shapely.STRtree(pieces)
    keys, n_tried = [], 0
    for start in range(0, len(pieces), _AT_ONCE):
        some = probes[start : start + _AT_ONCE]
        n_tried += tree.query(some).shape[1]
        check_limit(
            n_tried // 2,
            context.limits.max_edges,
            "The shapes overlap in at least {} pairs",
            "Add a file of edges, or set `graph` to 'coordinates'.",
        )
        near, far = tree.query(some, "dwithin", gap)
        first, second = np.sort([owners[start + near], owners[far]], axis=0)
        keys.append((first * len(shapes) + second)[first != second])
    pairs = np.column_stack(np.divmod(np.unique(np.concatenate(keys)), len(shapes)))
    what = "regions that touch" if shapes.kind == "polygon" else "lines that meet"
    return Edges(pairs, np.ones(len(pairs)), "none", f"the shapes: {what}")
