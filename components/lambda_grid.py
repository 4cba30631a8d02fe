"""A score for each pair of time and space penalties."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from components import theme
from components.words import count

Score = Mapping[str, Any]

_WAITING = "not computed yet"


def grid_figure(
    scored: Iterable[Score],
    lambda_t: Sequence[float],
    lambda_s: Sequence[float],
    *,
    metric: str = "silhouette",
    label: str = "Silhouette",
    best: Score | None = None,
    current: Score | None = None,
    suggested: Score | None = None,
    lower_is_better: bool = False,
    compact: bool = False,
) -> theme.Figure:
    """Points are drawn equally wide however the values are spaced; the stronger the colour, the better.

    The traces are the scores, then marks for collapsed fits and the best, current and suggested points.
    """
    across, up = [float(value) for value in lambda_t], [float(value) for value in lambda_s]
    scores: list[list[float | None]] = [[None] * len(across) for _ in up]
    notes = [[_WAITING] * len(across) for _ in up]
    collapsed = []
    for point in scored:
        column, row = _index(across, point["lambda_t"]), _index(up, point["lambda_s"])
        if column is None or row is None:
            continue
        score = point.get(metric)
        known = score is not None and math.isfinite(score)
        # A collapsed fit may score highest of all, and its colour would recommend it.
        scores[row][column] = score if known and not point.get("collapsed") else None
        notes[row][column] = f"{label} <b>{score:.4g}</b>" if known else "no score"
        if point.get("sample"):
            notes[row][column] += " (estimate)"
        if metric == "silhouette" and point.get("n_undefined"):
            notes[row][column] += (
                f"<br>Counts 0 at {count(point['n_undefined'], 'time')} with one regime only"
            )
        if point.get("collapsed"):
            collapsed.append(point)
            notes[row][column] += "<br>Collapsed: regimes merged or emptied"
    empty = all(score is None for row in scores for score in row)
    heatmap = {
        "type": "heatmap",
        "x": list(range(len(across))),
        "y": list(range(len(up))),
        "z": scores,
        "customdata": [[[t, s] for t in across] for s in up],
        # Dash leaves a heatmap's customdata out of `clickData`, so `gridPoint` reads this.
        "text": [[f"{t!r} {s!r}" for t in across] for s in up],
        "hovertext": notes,
        "hovertemplate": "λT %{customdata[0]:.4~g} · λS %{customdata[1]:.4~g}<br>%{hovertext}<extra></extra>",
        "colorscale": theme.SEQUENTIAL,
        "reversescale": lower_is_better,
        "showscale": not empty,
        "colorbar": {"title": {"text": label}, "nticks": 6},
        "xgap": 2,
        "ygap": 2,
    }
    leader = "best so far" if any(_WAITING in row for row in notes) else "best"
    leader = "estimated best" if best and best.get("sample") else leader
    outline = {"color": "#1b2231", "width": 1}  # not INK: it outlines the star in either theme
    styles: list[tuple[str, list[Any], dict[str, Any]]] = [
        ("collapsed", collapsed, {"symbol": "x-thin", "size": 7, "line": {"color": "#8d96a5", "width": 1.5}}),
        (leader, [best], {"symbol": "star", "size": 13, "color": "#ffd54a", "line": outline}),
        (
            "current",
            [current],
            {"symbol": "circle-open", "size": 19, "color": "#f0437a", "line": {"width": 2.5}},
        ),
        ("suggested", [suggested], {"symbol": "diamond", "size": 7, "color": "#ffffff", "line": outline}),
    ]
    marks = [_marks(name, marked, across, up, marker) for name, marked, marker in styles]
    return theme.figure(
        [heatmap, *marks],
        xaxis=_axis("Time smoothing λT", across, compact),
        yaxis=_axis("Space smoothing λS", up, compact),
        legend={"x": -0.2 if compact else 0, "itemclick": False, "itemdoubleclick": False},
        showlegend=True,
        plot_bgcolor="rgba(128,138,157,0.07)",
        margin={"t": 26},
    )


def _index(values: list[float], value: float) -> int | None:
    return next((i for i, known in enumerate(values) if math.isclose(known, value, abs_tol=1e-9)), None)


def _marks(
    name: str, scored: list[Score | None], across: list[float], up: list[float], marker: dict[str, Any]
) -> dict[str, Any]:
    places = [(_place(across, point["lambda_t"]), _place(up, point["lambda_s"])) for point in scored if point]
    inside = [place for place in places if None not in place]
    return {
        "type": "scatter",
        "mode": "markers",
        "name": name,
        "x": [x for x, _ in inside],
        "y": [y for _, y in inside],
        "marker": marker,
        "hoverinfo": "skip",
        "cliponaxis": False,
    }


def _place(values: list[float], value: Any) -> float | None:
    """Where a value lies along an axis, between points if need be; None outside it."""
    if isinstance(value, str) or not min(values) - 1e-9 <= value <= max(values) + 1e-9:
        return None
    order = np.argsort(values)
    return float(np.interp(value, np.array(values)[order], order))


def _axis(title: str, values: list[float], compact: bool) -> dict[str, Any]:
    labels = [f"{float(f'{value:.3g}'):g}" for value in values]
    # As many as fit side by side in the narrowest card.
    stride = math.ceil(len(labels) * max(3, *map(len, labels)) / (24 if compact else 33))
    return {
        "title": {"text": title},
        "tickangle": 0,
        "tickvals": list(range(len(values)))[::stride],
        "ticktext": labels[::stride],
        "range": [-0.5, len(values) - 0.5],
        "showgrid": False,
        "fixedrange": True,
    }
