"""Which regime follows which."""

from __future__ import annotations

import numpy as np
from dash import html

from components import pieces, theme
from components.explore.details.shown import Shown
from components.words import percent
from fnjm import summary


def cards(shown: Shown) -> list[html.Section]:
    names = shown.names
    counts = summary.transitions(shown.model.labels_, len(names), shown.unknown, shown.data.times)
    totals = counts.sum(axis=1, keepdims=True)
    if not totals.any():
        return []
    chances = np.where(totals > 0, counts / np.maximum(totals, 1), np.nan)
    # Positions, not categories: two regimes may be given the same name.
    short = [theme.plain(name, 18) for name in names]
    across = short
    if len(names) * max(map(len, names)) > 40:  # too wide side by side, so the columns go by number
        across = [str(number) for number in range(1, len(names) + 1)]
        short = [f"{name} · {number}" for name, number in zip(short, across, strict=True)]
    axis = {"tickvals": list(range(len(names))), "showgrid": False, "fixedrange": True}
    heatmap = {
        "type": "heatmap",
        "z": chances.tolist(),
        "text": [[percent(chance) if chance >= 0 else "" for chance in row] for row in chances],
        "hovertext": [
            [
                f"{theme.plain(old)} → {theme.plain(new)}: {counts[i, j]:,} times"
                for j, new in enumerate(names)
            ]
            for i, old in enumerate(names)
        ],
        "texttemplate": "%{text}",
        "hovertemplate": "%{hovertext}<extra></extra>",
        "hoverongaps": False,
        "colorscale": theme.SEQUENTIAL,
        "zmin": 0,
        "zmax": 1,
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
    }
    figure = theme.figure(
        [heatmap],
        xaxis={**axis, "ticktext": across, "title": {"text": "One step later"}},
        yaxis={**axis, "ticktext": short, "title": {"text": "Now"}, "autorange": "reversed"},
    )
    graph = pieces.graph("transitions", figure, 300)
    return [pieces.card("Transitions", graph, question="Which regime comes next?", span=4)]
