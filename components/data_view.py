"""The Data view: what the readings and the graph look like before any fit."""

from __future__ import annotations

import dataclasses
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from dash import html

from components import pieces, roads, theme
from components.feature_figures import category_bars, series_and_violin
from components.load.controls import in_labels
from components.timeline import timeline_figure
from components.words import count, feature_title, percent, time_labels
from fnjm import summary
from fnjm.dataset import Dataset
from fnjm.summary import format_number
from fnjm.summary.statistics import sample_cells

CARDS, ERROR = "data-cards", "data-error"
MOST_DRAWN, MOST_LISTED = 24, 200


def layout() -> html.Div:
    cards = pieces.view(pieces.state("busy", "Describing the data…"), id=CARDS)
    return html.Div([html.Div(id=ERROR, className="note error", role="alert"), cards], className="stack")


def cards(data: Dataset, network: theme.Figure) -> list[html.Section]:
    """`network` is the dataset's `network_figure`."""
    missing = np.isnan(data.values).sum(axis=2, dtype=np.float32) / len(data.features)
    statistics = summary.feature_statistics(_first(data, MOST_LISTED))
    span = 6 if missing.any() else 12
    return [
        _overview(data, float(missing.mean(dtype=float))),
        *_features(_first(data, MOST_DRAWN), statistics),
        *_numbers(data, statistics),
        *roads.observed_cards(data, "data-observed"),
        _missing(data, missing, span),
        _graph(data, network, span),
        *roads.carriageway_cards(data),
    ]


def _first(data: Dataset, n_features: int) -> Dataset:
    return dataclasses.replace(
        data, values=data.values[:, :, :n_features], features=data.features[:n_features]
    )


def _stats(figures: dict[str, str]) -> html.Div:
    return html.Div([pieces.stat(label, value) for label, value in figures.items()], className="stats")


def _counts(amounts: dict[str, int]) -> dict[str, str]:
    return {noun + "s" * (amount != 1): f"{amount:,}" for noun, amount in amounts.items()}


def _share(share: float) -> str:
    return "none" if share == 0 else f"{float(f'{100 * share:.2g}'):g}%" if share < 0.1 else percent(share)


def _overview(data: Dataset, missing: float) -> html.Section:
    n_times, n_nodes, n_features = data.shape
    labels = time_labels(data.times, with_year=True)
    figures = _counts({summary.node_word(data): n_nodes, "time": n_times})
    if not (step := summary.format_duration(data.times, 1)).endswith("step"):
        figures["step"] = step
    figures |= {
        **_counts({"feature": n_features}),
        "missing": _share(missing),
        "first": labels[0],
        "last": labels[-1],
    }
    notes = [in_labels(note) for note in data.notes]
    if n_features > MOST_DRAWN:
        notes.append(f"The first {MOST_DRAWN} features are drawn, and at most {MOST_LISTED} listed.")
    listed = html.Ul([html.Li(note) for note in notes], className="data-notes")
    return pieces.card(data.name or "Your data", _stats(figures), listed, id="data-overview")


def _features(data: Dataset, statistics: pd.DataFrame) -> list[html.Section]:
    shown = data.features
    means, cells = summary.mean_series(data), sample_cells(data)
    across = min(len(shown), 2 if len(shown) == 4 else 3)
    last_row = len(shown) % across
    cards = []
    for p, feature in enumerate(shown):
        if feature in data.categories:
            figure, question = category_bars(data, feature), "The share of the readings in each category"
        else:
            figure = series_and_violin(data, means[feature], cells[:, p], statistics.loc[feature])
            question = f"The mean over the {summary.node_word(data)}s, and the spread of all readings"
        span = 12 // (last_row if p >= len(shown) - last_row else across)
        cards.append(
            pieces.card(feature_title(data, p), pieces.graph(None, figure, 200), question=question, span=span)
        )
    return cards


def _numbers(data: Dataset, statistics: pd.DataFrame) -> list[html.Section]:
    if statistics.empty:
        return []
    columns = {"median": "Median", "deviation": "Std. deviation", "mean": "Mean", "min": "Min", "max": "Max"}
    rows = [
        [
            feature_title(data, data.features.index(feature)),
            *(format_number(row[column]) for column in columns),
            _share(row["missing"]),
        ]
        for feature, row in statistics.iterrows()
    ]
    table = pieces.card(
        "Statistics",
        pieces.table(["Feature", *columns.values(), "Missing"], rows),
        question="What is usual for each feature, and how far does it vary?",
        span=7 if len(rows) > 1 else 12,
        id="data-statistics",
    )
    return [table, _correlations(data)] if len(rows) > 1 else [table]


def _correlations(data: Dataset) -> html.Section:
    table = summary.correlations(_first(data, MOST_DRAWN))
    names = [theme.plain(name) for name in table]
    heatmap = {
        "type": "heatmap",
        "x": names,
        "y": names,
        "z": table.round(3).to_numpy().tolist(),
        "zmin": -1,
        "zmax": 1,
        "colorscale": theme.DIVERGING,
        "showscale": len(names) > 12,
        "texttemplate": "%{z:.2f}" if len(names) <= 12 else "",
        "hovertemplate": "%{y} and %{x}: <b>%{z:.3f}</b><extra></extra>",
        "hoverongaps": False,
        "xgap": 2,
        "ygap": 2,
    }
    axis = theme.category_axis(table.columns, 18) | {"showgrid": False}
    figure = theme.figure([heatmap], xaxis=axis, yaxis={**axis, "autorange": "reversed"})
    graph = pieces.graph("correlations", figure, min(80 + 30 * len(names), 460))
    return pieces.card("Correlations", graph, question="Which features move together? Pearson's ρ.", span=5)


def _missing(data: Dataset, missing: np.ndarray, span: int) -> html.Section:
    noun = summary.node_word(data)
    body: list[Any] = [html.P("No value is missing.")]
    if missing.any():
        # Any gap at all must stand out from none, however few cells of its block it takes.
        some, whole = (theme.translucent(theme.ACCENT, alpha) for alpha in (0.5, 1))
        scale = [[0, theme.RULE], [1e-4, some], [1, whole]]
        figure = timeline_figure(data, missing, "Missing", colorscale=scale, colorbar={"tickformat": ".0%"})
        by_node = missing.mean(axis=0)
        text = f"{count(int((by_node > 0).sum()), noun)} with gaps; the worst lacks {percent(by_node.max())}."
        body = [
            pieces.graph("missing-values", figure, 330),
            html.P(f"{text} A fit goes by what is there, and by the neighbours.", className="muted"),
        ]
    return pieces.card("Missing values", *body, question="Where and when are the gaps?", span=span)


def _graph(data: Dataset, network: theme.Figure, span: int) -> html.Section:
    facts, noun = summary.graph_statistics(data.graph), summary.node_word(data)
    card = partial(pieces.card, "Graph", question="Who is linked to whom?", span=span, id="data-graph-card")
    if not facts["n_edges"]:
        return card(html.P(f"No {noun} is linked to another, so λS does nothing."))
    figures = {
        **_counts({noun: int(facts["n_nodes"]), "edge": int(facts["n_edges"])}),
        "density": f"{format_number(100 * facts['density'])}%",
        "mean degree": format_number(facts["mean_degree"]),
        **_counts({"component": int(facts["n_components"])}),
    }
    edges, nodes = network["data"]
    components = data.graph.components()
    colours = np.array(theme.SERIES)[
        np.argsort(-np.bincount(components), kind="stable").argsort() % len(theme.SERIES)
    ]
    nodes = nodes | {
        "marker": {"color": colours[components].tolist(), "size": 0.55 * nodes["marker"]["size"]},
        "customdata": data.graph.degrees().tolist(),
        "hovertemplate": "%{text}<br>Neighbours: %{customdata}<extra></extra>",
    }
    figure = {"data": [edges, nodes], "layout": network["layout"] | {"dragmode": "zoom"}}
    parts: list[Any] = [_stats(figures), pieces.graph("data-graph", figure, 290 if span < 12 else 380)]
    if facts["n_components"] > 1:
        text = f"Coloured by component. The largest has {count(int(facts['largest_component']), noun)}"
        alone = (
            f"; {facts['n_isolated']:,} with no neighbour, so λS does nothing there"
            if facts["n_isolated"]
            else ""
        )
        parts.append(html.P(f"{text}{alone}.", className="muted"))
    return card(*parts)
