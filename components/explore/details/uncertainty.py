"""Where and when the memberships are in doubt."""

from __future__ import annotations

from typing import Any

import numpy as np
from dash import html

from components import pieces, theme
from components.explore.details.places import place_figure
from components.explore.details.shown import Shown
from components.explore.series import time_axis
from components.words import node_labels
from fnjm import summary
from fnjm.summary.regimes import known_mean


def cards(shown: Shown) -> list[html.Section]:
    data, network = shown.data, shown.network
    doubt = summary.uncertainty(shown.model.memberships_)
    by_node, by_time = known_mean(doubt, shown.unknown, 0), known_mean(doubt, shown.unknown, 1)
    scale = [[0, theme.translucent("#9aa3b2", 0.25)], [1, theme.translucent(theme.ACCENT, 1)]]
    most = np.nanmax([*by_node, 0.05])
    where = place_figure(
        network, by_node, "Uncertainty <b>{:.2f}</b>".format, colorscale=scale, cmin=0, cmax=most
    )
    labels, least_sure = node_labels(data), []
    for node in np.argsort(-by_node, kind="stable")[:3]:
        opens: dict[str, Any] = {"data-node": str(node)}
        least_sure.append(pieces.button(labels[node], kind="small neighbour", **opens))
    line = {
        "x": time_axis(data),
        "y": by_time.round(4),
        "fill": "none" if np.isnan(by_time).any() else "tozeroy",
        "fillcolor": theme.translucent(theme.ACCENT, 0.15),
        "line": {"width": 1.5},
        "hovertemplate": "%{x}<br>Uncertainty <b>%{y:.2f}</b><extra></extra>",
    }
    when = theme.figure([line], xaxis={"showgrid": False, "nticks": 8}, yaxis={"rangemode": "tozero"})
    return [
        pieces.card(
            "Uncertainty by place",
            pieces.graph("uncertain-places", where, 280),
            html.Div([html.Span("Least certain:", className="muted"), *least_sure], className="row"),
            question="Where are memberships in doubt? 0 is certain, 1 a tie between two regimes.",
            span=4,
        ),
        pieces.card(
            "Uncertainty over time",
            pieces.graph("uncertain-times", when, 310),
            question="When are memberships in doubt? The mean over the network.",
            span=4,
        ),
    ]
