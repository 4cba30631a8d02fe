"""The scores around the settings on screen: over both smoothings, over φ and over K."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from components import theme
from fnjm.models.table import MODELS, all_settings
from fnjm.selection.plan import Score, Space, line, point_of

SYMBOLS = {name: setting.symbol for name, setting in all_settings().items() if setting.slider}


class Metric(NamedTuple):
    column: str
    label: str
    help: str


_SILHOUETTE = Metric(
    "silhouette", "Silhouette", "How well the regimes stand apart, from −1 to 1. It favours little smoothing."
)
_SCORES = {
    "recovery": Metric(
        "recovery", "Recovery", "How well the regimes are found again after some readings are made wrong."
    ),
    "held_out": Metric(
        "held_out", "Held-out score", "How well hidden readings are predicted. Higher is better."
    ),
}
_OTHERS = [
    _SILHOUETTE,
    Metric(
        "objective", "Objective", "What a fit minimises. Each setting has its own, so it cannot choose one."
    ),
    Metric("fuzziness", "Fuzziness", "0 if every membership is 0 or 1; 1 if all regimes are always tied."),
    Metric("switch_rate", "Switching rate", "The share of time steps at which the dominant regime changes."),
]


def metrics(model: str) -> dict[str, Metric]:
    """By the value of the control. "score" is what chooses settings for this model."""
    return {"score": _SCORES[MODELS[model].estimator._score]} | {it.column: it for it in _OTHERS}


def metric_options(model: str) -> dict[str, str]:
    return {value: metric.label for value, metric in metrics(model).items()}


def on_plane(rows: Sequence[Score], current: Score, space: Space) -> list[Score]:
    """The scores of the λ grid."""
    return [
        row
        for row in rows
        if point_of(row)[:2] == point_of(current)[:2]
        and row["lambda_t"] in space.lambda_t
        and row["lambda_s"] in space.lambda_s
    ]


def profile(
    rows: Sequence[Score], current: Score, space: Space, setting: str, metric: Metric
) -> theme.Figure:
    """The metric as one setting varies."""
    values = getattr(space, setting)
    known = {point_of(row): row for row in rows}
    along = [known[point] for point in line(point_of(current), setting, values) if point in known]

    def trace(chosen: list[Score], **style: Any) -> dict[str, Any]:
        points = {"x": [row[setting] for row in chosen], "y": [row[metric.column] for row in chosen]}
        return {"mode": "markers", "hoverinfo": "skip", "cliponaxis": False, **points, **style}

    hover = {
        "hoverinfo": "all",
        "hovertext": ["<br>Collapsed: regimes merged or emptied" * row["collapsed"] for row in along],
        "hovertemplate": f"{metric.label} <b>%{{y:.4~g}}</b>%{{hovertext}}<extra></extra>",
        "showlegend": False,
    }
    colours = [theme.EDGE if row["collapsed"] else theme.ACCENT for row in along]
    main = trace(
        along, mode="lines+markers", marker={"color": colours, "size": 8}, line={"width": 2}, **hover
    )
    margin = 0.06 * (values[-1] - values[0]) or 0.5
    axis = {
        "range": [values[0] - margin, values[-1] + margin],
        "dtick": 1 if setting == "n_regimes" else None,
    }
    ring = {"symbol": "circle-open", "size": 17, "color": "#f0437a", "line": {"width": 2.5}}
    cross = {"symbol": "x-thin", "size": 8, "line": {"color": theme.INK, "width": 1.5}}
    marks = [
        trace([row for row in along if row["collapsed"]], name="collapsed", marker=cross),
        trace([row for row in along if row[setting] == current[setting]], name="current", marker=ring),
    ]
    return theme.figure(
        [main, *marks],
        xaxis={"title": {"text": SYMBOLS[setting]}, "showgrid": False, "fixedrange": True, **axis},
        yaxis={
            "title": {"text": metric.label},
            "fixedrange": True,
            "nticks": 5,
            "showticklabels": bool(along),
        },
        legend={"itemclick": False, "itemdoubleclick": False},
        showlegend=True,
        hovermode="x",
        margin={"t": 26},
    )


def explanation(metric: Metric, rows: Sequence[Score]) -> str:
    """What the metric means, and why it is flat if it is."""
    if metric is _SILHOUETTE and any(row["silhouette"] == 0 and row["n_undefined"] for row in rows):
        return f"{metric.help} It is 0 where, at most times, the whole network is in a single regime."
    return metric.help


def waiting() -> theme.Figure:
    """What stands in for a figure until there is a fit."""
    hidden = {"visible": False, "fixedrange": True}
    text = "The scores follow the fit."
    note = {"text": text, "showarrow": False, "xref": "paper", "yref": "paper", "font": {"size": 13}}
    return theme.figure(xaxis=hidden, yaxis=hidden, annotations=[note])


def setting_words(row: Mapping[str, Any], settings: Sequence[str]) -> str:
    return ", ".join(f"{SYMBOLS[name]} {row[name]:g}" for name in settings)
