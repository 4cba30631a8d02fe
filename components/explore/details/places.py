"""A small map of a number for each node."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from components import theme
from components.words import UNKNOWN


def place_figure(
    network: theme.Figure, values: np.ndarray, words: Callable[[float], str], **colouring: Any
) -> theme.Figure:
    """`network` is the dataset's `network_figure`. A NaN is drawn as unknown; `words` tell the others."""
    edges, nodes = network["data"]
    # Where nodes overlap, as two carriageways do, the one with more to say is drawn on top.
    order = np.argsort(np.nan_to_num(np.abs(values)), kind="stable")
    nodes = nodes | {key: [nodes[key][node] for node in order] for key in ("x", "y", "text")}
    values = values[order]
    colours = [theme.UNKNOWN if np.isnan(value) else value for value in values]
    nodes = {
        **nodes,
        "marker": {"color": colours, "size": 0.85 * nodes["marker"]["size"], "showscale": True, **colouring},
        "customdata": [UNKNOWN if np.isnan(value) else words(value) for value in values],
        "hovertemplate": "%{text}<br>%{customdata}<extra></extra>",
    }
    return {"data": [edges, nodes], "layout": {**network["layout"], "dragmode": "zoom"}}
