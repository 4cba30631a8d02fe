"""What the browser is told of where everything lies."""

from __future__ import annotations

import base64
from typing import Any

import numpy as np

from components import theme
from components.map import carriageways
from components.map.outlines import around, thinned
from components.network import drawn_edges, has_coordinates, marker_size, unwrapped
from fnjm.dataset import Dataset
from fnjm.shapes import Shapes


def geometry(data: Dataset, network: theme.Figure) -> dict[str, Any]:
    """Places are degrees if `geographic`. `network` is the dataset's `network_figure`, for its layout."""
    level = np.array([network["data"][1][axis] for axis in "xy"], float).T  # in equal units along both axes
    geographic = bool(data.geographic and has_coordinates(data))
    places = unwrapped(data.coordinates) if geographic and data.coordinates is not None else level
    shapes, roads = data.shapes, data.roads
    if shapes is not None and shapes.present.any():
        shapes = thinned(around(shapes, places) if geographic else shapes)
    elif roads is not None:
        shapes = carriageways.lines(roads, places)
    else:
        shapes = Shapes.from_geometries([None] * len(places))

    # Between shapes, edges would only hide the colours.
    edges = drawn_edges(data, level)
    edges = edges[~shapes.present[edges].all(axis=1) & np.isfinite(places[edges]).all(axis=(1, 2))]
    is_line = shapes.kind == "line"
    origin = np.nanmin(places, axis=0)  # float32 is exact enough only near zero
    return {
        "geographic": geographic,
        "origin": origin.tolist(),
        "places": _packed(places - origin, "<f4"),
        "edges": _packed(edges, "<i4"),
        "size": marker_size(len(places)),
        "kind": shapes.kind,
        "points": _packed(shapes.points - origin, "<f4"),
        "part_starts": _packed(shapes.part_starts, "<i4"),
        "node_starts": _packed(shapes.node_starts, "<i4"),
        "lanes": _packed(carriageways.lanes(shapes, roads, level) if is_line else np.zeros(0), "<f4"),
        "signs": carriageways.signs(roads, shapes) if is_line and roads is not None else [],
    }


def _packed(array: np.ndarray, kind: str) -> str:
    """As text: Dash would copy and compare a list number by number."""
    return base64.b64encode(array.astype(kind).tobytes()).decode()
