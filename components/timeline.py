"""A node × time heatmap drawn on the server, for the Data view and the report."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Any

import numpy as np

from components import theme
from components.explore.series import time_axis
from components.placement import row_order
from components.words import UNKNOWN, node_labels
from fnjm.dataset import Dataset

MOST_TIMES, MOST_ROWS = 600, 320
_MOST_TICKS, _MOST_ROADS = 20, 40
_BORDER = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "line": {"color": theme.SURFACE, "width": 1}}


def timeline_figure(
    data: Dataset, plane: np.ndarray, label: str, x: Any = None, **style: Any
) -> theme.Figure:
    """`plane` is (T, M), NaN where unknown, at the data's times or at `x`.

    Rows follow the roads or the graph; where there are too many cells, neighbours are averaged.
    """
    order = row_order(data)
    times, rows = (
        np.arange(0, n, math.ceil(n / most))
        for n, most in zip(plane.shape, (MOST_TIMES, MOST_ROWS), strict=True)
    )
    known = ~np.isnan(plane)
    sums, counts = (
        np.add.reduceat(np.add.reduceat(cells, times, axis=0, dtype=float)[:, order], rows, axis=1)
        for cells in (np.where(known, plane, False), known)
    )
    sizes = np.outer(np.diff(times, append=len(plane)), np.diff(rows, append=len(order)))
    means = sums / np.where(2 * counts >= sizes, counts, np.nan)
    labels = node_labels(data)
    names = [labels[node] for node in order[rows]]
    ticks, borders = _row_ticks(data, order[rows], names)
    averaged = "<br>(mean of a block that starts here)" if means.size < plane.size else ""
    heatmap = {
        "type": "heatmap",
        "x": (time_axis(data) if x is None else np.asarray(x))[times],
        "y": [theme.plain(name) for name in names],
        "z": means.T.round(4).tolist(),
        "hoverongaps": False,
        "zmin": 0,
        "zmax": 1,
        "hovertemplate": f"%{{y}}<br>%{{x}}<br>{label} <b>%{{z:.1~%}}</b>{averaged}<extra></extra>",
        **style,
    }
    gaps = {
        **heatmap,
        "z": np.where(np.isnan(means.T), 1, np.nan).tolist(),
        "colorscale": [[0, theme.UNKNOWN], [1, theme.UNKNOWN]],
        "showscale": False,
        "hovertemplate": f"%{{y}}<br>%{{x}}<br><b>{UNKNOWN}</b><extra></extra>",
    }
    short = [theme.plain(name, 18) for name in ticks.values()]
    rows_axis = {"type": "category", "tickvals": list(ticks), "ticktext": short, "tickfont": {"size": 10}}
    if data.roads and data.roads.directed:
        rows_axis["title"] = {"text": "Traffic →", "standoff": 6}
    return theme.figure(
        [heatmap, gaps] if np.isnan(means).any() else [heatmap],
        xaxis={"showgrid": False},
        yaxis={**rows_axis, "showgrid": False, "autorange": "reversed"},
        shapes=[_BORDER | {"y0": y, "y1": y} for y in borders],
    )


def _row_ticks(data: Dataset, nodes: np.ndarray, names: list[str]) -> tuple[dict[float, str], list[float]]:
    """Labels by height, and the borders between carriageways. Several of those are named, not the nodes."""
    roads, n_rows = data.roads, len(nodes)
    if roads is None or not 1 < len(roads.names) <= _MOST_ROADS or n_rows <= _MOST_TICKS:
        every = 1 if n_rows <= _MOST_TICKS else math.ceil(n_rows / 10)
        return {row: names[row] for row in range(0, n_rows, every)}, []
    ways = roads.carriageway[nodes]
    bounds = [0, *(np.flatnonzero(np.diff(ways)) + 1).tolist(), n_rows]
    ticks: dict[float, str] = {}
    for first, stop in sorted(pairwise(bounds), key=lambda ends: ends[0] - ends[1]):  # the longest first
        middle = (first + stop - 1) / 2
        if ways[first] >= 0 and all(abs(middle - other) >= n_rows / _MOST_TICKS for other in ticks):
            ticks[middle] = roads.names[ways[first]]
    return ticks, [row - 0.5 for row in bounds[1:-1]]
