"""The typical weekday and weekend, week or year."""

from __future__ import annotations

from typing import Any

import numpy as np
from dash import html

from components import pieces, theme
from components.explore.details.shown import Shown
from components.explore.layers import typical_title
from components.timeline import timeline_figure
from fnjm import summary


def cards(shown: Shown) -> list[html.Section]:
    if (usual := shown.usual) is None:
        return []
    cycle, charts = usual.cycle, []
    means = usual.typical(shown.model.memberships_[:, :, shown.regime])
    scale = theme.membership_scale(shown.regime, shown.names)
    for part in usual.turns():
        labels = cycle.labels(part)
        plane = means[cycle.slots.get_loc(part)]
        figure = timeline_figure(shown.data, plane, "Mean membership", labels, colorscale=scale)
        figure["layout"]["xaxis"] |= {
            "type": "category",
            "dtick": 1 if len(labels) <= 7 else -(-len(labels) // 4),
            "tickangle": 0,
        }
        plays: dict[str, Any] = {"data-typical": part, "aria-label": f"Play the typical {part} on the map"}
        play = pieces.button("Play on the map", kind="small page-only", **plays)
        heading = html.Div([html.H4(typical_title(usual, part)), play], className="chart-heading")
        charts.append(html.Div([heading, pieces.graph(f"typical-{part}", figure, 300)]))
    flat = f"This regime hardly follows the time of {cycle.name}: one {cycle.name} says little of another."
    card = pieces.card(
        f"The typical {cycle.name}",
        html.Div(charts, className="node-charts"),
        *([] if shown.repeats else [html.P(flat, className="muted small")]),
        question=f"When is each {summary.node_word(shown.data)} usually in this regime? Its mean membership.",
        tools=[*(shown.key() if np.isnan(means).any() else []), shown.named(shown.regime)],
        id="typical",
    )
    return [card]
