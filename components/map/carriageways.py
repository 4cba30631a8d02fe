"""Roads as lines, with those that share a route side by side."""

from __future__ import annotations

from itertools import zip_longest
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from fnjm.shapes import Shapes
from fnjm.traffic.roads import Roads


def lines(roads: Roads, places: np.ndarray) -> Shapes:
    """Each station's stretch, in the direction of travel: from halfway to the last to halfway to the next."""
    before: list[list[np.ndarray]] = [[] for _ in places]
    after: list[list[np.ndarray]] = [[] for _ in places]
    for first, second in _links(roads, places):
        halfway = (places[first] + places[second]) / 2
        after[first].append(halfway)
        before[second].append(halfway)
    paths = [
        [[point for point in (start, place, end) if point is not None] for start, end in zip_longest(*ends)]
        for place, *ends in zip(places, before, after, strict=True)
    ]
    return Shapes.from_geometries({"type": "MultiLineString", "coordinates": parts} for parts in paths)


def lanes(shapes: Shapes, roads: Roads | None, places: np.ndarray) -> np.ndarray:
    """How many line widths each node's line is moved to its right, on the screen.

    Half a width parts the two directions. One that runs with another, as an HOV lane does, goes outside it.
    """
    starts, ends = _ends(shapes)
    if roads is None:
        drawn = {(*start, *end) for start, end in zip(starts.tolist(), ends.tolist(), strict=True)}
        two_way = any((*line[2:], *line[:2]) in drawn and line[:2] != line[2:] for line in drawn)
        return np.full(len(shapes), 0.5 * two_way)

    links = _links(roads, places)
    steps = places[links[:, 1]] - places[links[:, 0]]
    heading = np.zeros_like(places)
    np.add.at(heading, links, steps[:, None])
    heading /= np.maximum(np.hypot(*heading.T), 1e-300)[:, None]
    lane = np.zeros(len(roads.names) + 1)
    if len(links):
        beside = _running_together(roads, places, heading, np.median(np.hypot(*steps.T)))
        sizes = np.bincount(roads.carriageway[roads.carriageway >= 0], minlength=len(roads.names))
        for way in np.argsort(-sizes, kind="stable"):
            taken = {lane[other] for other in beside.get(way, ())}
            lane[way] = next(n + 0.5 for n in range(len(taken) + 1) if n + 0.5 not in taken)
    # A line from a file may have been drawn against the traffic.
    against = ((ends - starts) * heading).sum(axis=1) < 0
    return np.where(against, -1, 1) * lane[roads.carriageway]


def signs(roads: Roads, shapes: Shapes) -> list[dict[str, Any]]:
    """Each carriageway's name and its drawn nodes, upstream first. The longest comes first."""
    present = shapes.present
    drawn = [nodes[present[nodes]] for nodes in map(roads.along, range(len(roads.names)))]
    made: list[dict[str, Any]] = [
        {"name": name, "nodes": nodes.tolist(), "arrow": bool(roads.directed)}
        for name, nodes in zip(roads.names, drawn, strict=True)
        if len(nodes) > 1
    ]
    return sorted(made, key=lambda sign: -len(sign["nodes"]))


def _links(roads: Roads, places: np.ndarray) -> np.ndarray:
    """The links between placed nodes. A carriageway goes on past a node without a place."""
    placed = np.isfinite(places).all(axis=1)
    following = dict(roads.links[::-1].tolist())
    links = []
    for first, second in roads.links[placed[roads.links[:, 0]]].tolist():
        passed = set()
        while not placed[second] and second in following and second not in passed:
            passed.add(second)
            second = following[second]
        if placed[second]:
            links.append((first, second))
    return np.array(links, np.int64).reshape(-1, 2)


def _ends(shapes: Shapes) -> tuple[np.ndarray, np.ndarray]:
    """Where each node's first line starts and ends; zero without one."""
    starts, ends = np.zeros((2, len(shapes), 2))
    first = shapes.node_starts[:-1][shapes.present]
    starts[shapes.present] = shapes.points[shapes.part_starts[first]]
    ends[shapes.present] = shapes.points[shapes.part_starts[first + 1] - 1]
    return starts, ends


def _running_together(
    roads: Roads, places: np.ndarray, heading: np.ndarray, reach: float
) -> dict[int, set[int]]:
    """The carriageways that each runs with: one has half its nodes near the other's, heading the same way."""
    nodes = np.flatnonzero((roads.carriageway >= 0) & heading.any(axis=1))
    way = roads.carriageway[nodes]
    distance, near = KDTree(places[nodes]).query(places[nodes], 12)
    own, rank = np.nonzero(distance <= reach)
    other = near[own, rank]
    alike = (way[own] != way[other]) & ((heading[nodes[own]] * heading[nodes[other]]).sum(axis=1) > 0.9)
    own, others_way = np.unique([own[alike], way[other[alike]]], axis=1)
    pairs, counts = np.unique([way[own], others_way], axis=1, return_counts=True)
    beside: dict[int, set[int]] = {}
    for first, second in pairs.T[2 * counts >= np.bincount(way)[pairs[0]]].tolist():
        beside.setdefault(first, set()).add(second)
        beside.setdefault(second, set()).add(first)
    return beside
