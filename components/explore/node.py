"""One node: its readings against the prototypes, its memberships and its neighbours."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from dash import html

from components import pieces, roads, theme
from components.explore.result import shown_features, unshown_features
from components.explore.series import share_figure, time_axis
from components.words import count, feature_title, node_labels, percent
from fnjm import summary
from fnjm.dataset import Dataset

_MAX_NEIGHBOURS = 16


def panel(data: Dataset, model: Any, node: int, names: Sequence[str]) -> list[Any]:
    unknown = summary.unknown_cells(data, model)
    memberships = np.where(unknown[:, node, None], np.nan, model.memberships_[:, node])
    means = summary.shares(model.memberships_[:, [node]], unknown[:, [node]])
    colours = theme.colours_of(names)
    shares = [
        html.Span([pieces.swatch(colour), f"{name} ", html.Strong(percent(share))])
        for colour, name, share in zip(colours, names, means, strict=True)
        if share >= 0
    ]
    if unknown[:, node].any():
        words = f"No reading supports {percent(unknown[:, node].mean())} of its times"
        shares.append(html.Span([pieces.swatch(theme.UNKNOWN), words], className="muted"))
    charts = [_chart("Memberships", share_figure(time_axis(data), memberships, names, legend=False))]
    shown = shown_features(data, model)
    charts += [_chart(feature_title(data, p), reading_figure(data, model, node, p, names)) for p in shown]
    remark = "Dashed lines are the prototypes; each reading has the colour of its dominant regime."
    remark += unshown_features(data, shown)
    return [
        html.Div(
            [html.H3(node_labels(data)[node]), *shares, *roads.station_facts(data, node)],
            className="node-summary",
        ),
        _neighbours(data, model.labels_, unknown, node),
        html.P(remark, className="muted small"),
        html.Div(charts, className="node-charts"),
    ]


def reading_figure(data: Dataset, model: Any, node: int, index: int, names: Sequence[str]) -> theme.Figure:
    feature, times = data.features[index], time_axis(data)
    readings, categories = data.values[:, node, index], data.categories.get(feature)
    colours, labels = theme.colours_of(names), model.labels_[:, node]
    traces: list[dict[str, Any]] = []
    y_axis: dict[str, Any] = {"nticks": 5}
    if categories is None:
        traces.append({"x": times, "y": readings, "mode": "lines", "line": {"color": theme.EDGE, "width": 1}})
        traces[0]["hoverinfo"] = "skip"
        texts = np.array([summary.format_number(reading) for reading in readings])
    else:
        shown = [theme.plain(category) for category in categories]
        texts = np.array([shown[int(code)] if np.isfinite(code) else "" for code in readings])
        stride = -(-len(shown) // 8)
        ticks = [theme.plain(category, 16) for category in categories[::stride]]
        y_axis = {"tickvals": list(range(len(shown)))[::stride], "ticktext": ticks}
    for regime, (name, colour) in enumerate(zip(names, colours, strict=True)):
        prototype = model.prototypes_.iloc[regime, index]
        if categories is not None:
            prototype = categories.index(prototype) if prototype in categories else None
        line = {"color": colour, "width": 1.5, "dash": "dash"}
        traces.append(
            {"x": times[[0, -1]], "y": [prototype] * 2, "mode": "lines", "line": line, "hoverinfo": "skip"}
        )
        own = (labels == regime) & np.isfinite(readings)
        traces.append(
            {
                "x": times[own],
                "y": readings[own],
                "text": texts[own].tolist(),
                "mode": "markers",
                "marker": {"color": colour, "size": 5 if len(times) < 400 else 3},
                "hovertemplate": f"%{{x}}<br><b>%{{text}}</b> · {theme.plain(name)}<extra></extra>",
            }
        )
    empty = {"text": "No readings here", "showarrow": False, "xref": "paper", "yref": "paper"}
    return theme.figure(
        traces,
        showlegend=False,
        xaxis={"showgrid": False, "nticks": 6},
        yaxis=y_axis,
        annotations=[] if np.isfinite(readings).any() else [empty],
    )


def _chart(title: str, figure: theme.Figure) -> html.Div:
    return html.Div([html.H4(title), pieces.graph(figure=figure, height=150)])


def _neighbours(data: Dataset, labels: np.ndarray, unknown: np.ndarray, node: int) -> html.Div:
    neighbours = data.graph.adjacency()[node].indices
    if not len(neighbours):
        return html.Div("It has no neighbours in the graph, so only time smooths it.", className="muted")
    weights = data.graph.weights[node, neighbours].toarray().ravel()
    closest = neighbours[np.argsort(-weights, kind="stable")][:_MAX_NEIGHBOURS]
    names = node_labels(data)
    buttons = []
    for other in closest:
        same = (labels[:, other] == labels[:, node])[~unknown[:, other] & ~unknown[:, node]]
        agreement = html.Span(percent(same.mean()) if len(same) else "–", className="muted")
        opens: dict[str, Any] = {"data-node": str(other)}
        buttons.append(pieces.button([names[other], agreement], kind="small neighbour", **opens))
    title = count(len(neighbours), "neighbour")
    if len(closest) < len(neighbours):
        title = f"The closest {len(closest)} of {title}"
    return html.Div([html.Span(f"{title}, and how often in the same regime:"), *buttons], className="row")
