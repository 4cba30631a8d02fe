"""Simulated datasets with regions and with roads."""

import dataclasses
from itertools import pairwise

import numpy as np

from fnjm.graph import Graph
from fnjm.shapes import Shapes
from fnjm.traffic.roads import Roads
from tests.browser.exploring import river


def patchwork(across, down, detail=3, n_times=24, **changes):
    """Regions with wavy borders of `detail` points a side, over which a front passes from west to east."""
    column, row = (axis.ravel() for axis in np.meshgrid(np.arange(across), np.arange(down)))
    corners = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]) * detail
    ring = np.concatenate([np.linspace(a, b, detail, endpoint=False) for a, b in pairwise(corners)]).round()
    points = (ring + detail * np.column_stack([column, row])[:, None]) / detail
    points += 0.08 * np.sin(5 * points[..., ::-1])
    points = points * [50 / across, 22 / down] + [-122, 26]
    shapes = Shapes.from_geometries({"type": "Polygon", "coordinates": [it]} for it in points)
    index = np.arange(across * down).reshape(down, across)
    edges = np.concatenate([np.stack([it[:, :-1], it[:, 1:]], 2).reshape(-1, 2) for it in (index, index.T)])
    passed = (column + 0.5) / across < np.linspace(0, 1, n_times)[:, None]
    data = river(
        n_times,
        index.size,
        values=passed[..., None] * [3.0, -2] + np.random.default_rng(0).normal(8, 0.3, (*passed.shape, 2)),
        graph=Graph.from_edges(index.size, edges, np.ones(len(edges))),
        coordinates=shapes.centres(),
        geographic=True,
        shapes=shapes,
        name="Patchwork",
    )
    return dataclasses.replace(data, **changes)


def roads_of(ways, n_nodes):
    """`ways` has each carriageway's nodes, in the direction of travel."""
    way, position, unknown = np.full(n_nodes, -1), np.full(n_nodes, np.nan), np.full(n_nodes, np.nan)
    for number, nodes in enumerate(ways.values()):
        way[nodes], position[nodes] = number, np.arange(len(nodes))
    links = [pair for nodes in ways.values() for pair in pairwise(nodes)]
    return Roads(list(ways), way, position, unknown, unknown, "", np.array(links))


def motorway(**changes):
    """Both directions at the same 12 places, an HOV lane and a ramp. Only northbound jams, from noon."""
    north = np.column_stack([np.sin(np.arange(12) / 3), np.arange(12.0)]) * 1000
    roads = roads_of({"5 N": range(12), "5 S": range(23, 11, -1), "5 N HOV": range(24, 30)}, 31)
    jammed = (np.arange(24) >= 12)[:, None] & (roads.carriageway == 0)
    data = river(
        24,
        31,
        values=jammed[..., None] * [3.0, -2] + np.random.default_rng(0).normal(8, 0.2, (24, 31, 2)),
        graph=Graph.from_edges(31, roads.links, np.ones(len(roads.links))),
        coordinates=np.concatenate([north, north, north[3:9], [[2500, 6000]]]),
        roads=roads,
        name="Motorway",
    )
    return dataclasses.replace(data, **changes)
