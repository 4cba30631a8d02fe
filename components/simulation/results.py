"""What the Simulation view's cards show."""

from __future__ import annotations

import base64
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from dash import html

from components import pieces, theme
from components.lambda_grid import grid_figure
from components.placement import order_along_graph
from fnjm.simulation import Simulation, align, score
from fnjm.simulation.methods import LAMBDAS, METHODS
from fnjm.simulation.metrics import METRICS

_SYMBOLS = {"lambda_t": "λT", "lambda_s": "λS", "phi": "φ", "penalty": "λ", "beta": "β"}
_BETTER = {"rmse": "lower", "cross_entropy": "lower", "balanced_accuracy": "higher", "ari": "higher"}
_OURS = ("paper", "converged", "calibrated")


def truth_alone(simulated: Simulation, method: str) -> list[Any]:
    """The card while the method is tuned, laid out as it will be."""
    waiting = pieces.state("empty", "The estimate appears here once the method is tuned.")
    return [
        _stats(dict.fromkeys(METRICS, "…")),
        html.Div(
            [
                _map("Truth", simulated, simulated.memberships),
                html.Div([html.H3(METHODS[method].label), waiting]),
            ],
            className="panels",
        ),
    ]


def _stats(values: Mapping[str, str]) -> html.Div:
    stats = [pieces.stat(f"{METRICS[name]}, {_BETTER[name]} is better", values[name]) for name in METRICS]
    return html.Div(stats, className="stats")


def _map(title: str, simulated: Simulation, memberships: np.ndarray) -> html.Div:
    return _panel(title, membership_figure(memberships[:, order_along_graph(simulated.data.graph), 1]), 290)


def estimate(
    simulated: Simulation, memberships: np.ndarray, method: str, setting: Mapping[str, float]
) -> list[Any]:
    metrics = {name: f"{value:.3f}" for name, value in score(memberships, simulated.memberships).items()}
    shown = {"Truth": simulated.memberships, METHODS[method].label: align(memberships, simulated.memberships)}
    maps = [_map(title, simulated, u) for title, u in shown.items()]
    if setting:
        tuning = f"Tuned by looking at the truth, which no user can do: {_written(setting)}."
    elif method == "calibrated":
        tuning = "This project's extension. It chose its own smoothing from the data, without the truth."
    else:
        tuning = "This method has no setting to tune."
    return [_stats(metrics), html.Div(maps, className="panels"), _caption(tuning)]


def membership_figure(membership: np.ndarray) -> theme.Figure:
    """(T, M) memberships of the second of two regimes, on the same scale whatever their spread."""
    cells = np.ascontiguousarray(membership.T, "<f4")
    heatmap = {
        "type": "heatmap",
        "z": {
            "dtype": "f4",
            "bdata": base64.b64encode(cells.tobytes()).decode(),
            "shape": "{}, {}".format(*cells.shape),
        },
        "x0": 1,
        "zmin": 0,
        "zmax": 1,
        "colorscale": theme.membership_scale(1, 2),
        "colorbar": {"title": {"text": "Membership in regime 2"}},
        "hovertemplate": "Time %{x}<br>Membership <b>%{z:.2f}</b><extra></extra>",
    }
    nodes = {**_axis("Nodes, along the graph"), "showticklabels": False}
    return theme.figure([heatmap], xaxis=_axis("Time"), yaxis=nodes)


def sensitivity(
    method: str, scores: Sequence[Mapping[str, float]], profile: Sequence[Mapping[str, float]]
) -> list[Any]:
    """Each of `scores` and `profile` holds a setting with its metrics."""
    best = min(scores, key=lambda row: row["rmse"])
    grid = grid_figure(scores, LAMBDAS, LAMBDAS, metric="rmse", label="RMSE", best=best, lower_is_better=True)
    line = {
        "type": "scatter",
        "mode": "lines+markers",
        "x": [point["phi"] for point in profile],
        "y": [point["rmse"] for point in profile],
        "hovertemplate": "φ %{x}<br>RMSE <b>%{y:.3f}</b><extra></extra>",
    }
    over_phi = theme.figure(
        [line], xaxis={**_axis("Fuzziness φ"), "dtick": 0.25}, yaxis={**_axis("RMSE"), "rangemode": "tozero"}
    )
    at_best = _written({name: best[name] for name in ("lambda_t", "lambda_s")})
    panels = [
        _panel(f"λ grid at φ = {best['phi']:g}", grid, 320),
        _panel(f"Profile over φ at {at_best}", over_phi, 320),
    ]
    lowest = (
        f"{METHODS[method].label}, on the dataset above. The star marks the lowest RMSE, {best['rmse']:.3f}."
    )
    return [html.Div(panels, className="panels"), _caption(lowest)]


def comparison(summary: pd.DataFrame, n_tuning: int) -> list[Any]:
    panels = [
        _panel(f"{label}, {_BETTER[name]} is better", methods_figure(summary, name), 230)
        for name, label in METRICS.items()
    ]
    caption = (
        f"Medians over {summary.replicates.iloc[0]} simulated datasets; whiskers are one standard deviation. "
        f"Settings were chosen against the truth on {n_tuning} others, except for the calibrated model, "
        "this project's extension, which never sees the truth."
    )
    if summary.rmse_published.notna().any():
        caption += " Diamonds are the paper's figures."
    if len(summary) < len(METHODS):
        caption = f"{len(summary)} of {len(METHODS)} methods so far. {caption}"
    return [html.Div(panels, className="panels"), _caption(caption)]


def methods_figure(summary: pd.DataFrame, metric: str) -> theme.Figure:
    labels = [METHODS[name].label for name in summary.method]
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": labels,
        "x": summary[metric].tolist(),
        "error_x": {
            "array": summary[f"{metric}_sd"].tolist(),
            "color": theme.INK,
            "thickness": 1,
            "width": 3,
        },
        "marker": {"color": [theme.ACCENT if name in _OURS else theme.SERIES[-1] for name in summary.method]},
        "customdata": summary[f"{metric}_sd"].tolist(),
        "hovertemplate": "%{y}<br>Median <b>%{x:.3f}</b>, deviation %{customdata:.3f}<extra></extra>",
    }
    known = summary[f"{metric}_published"].notna().to_numpy()
    published = {
        "type": "scatter",
        "mode": "markers",
        "y": np.array(labels)[known].tolist(),
        "x": summary[f"{metric}_published"][known].tolist(),
        "marker": {"symbol": "diamond", "size": 9, "color": theme.SERIES[2]},
        "hovertemplate": "%{y}<br>Published <b>%{x:.3f}</b><extra></extra>",
    }
    methods = {
        "categoryarray": [method.label for method in METHODS.values()],  # also those still to come
        "range": [len(METHODS) - 0.5, -0.5],
        "fixedrange": True,
        "showgrid": False,
        "ticklabelstandoff": 6,
    }
    return theme.figure(
        [bars, published],
        xaxis={"fixedrange": True, "rangemode": "nonnegative"},
        yaxis=methods,
        showlegend=False,
        bargap=0.3,
    )


def _axis(title: str) -> dict[str, Any]:
    return {"title": {"text": title}, "fixedrange": True}


def _panel(title: str, figure: theme.Figure, height: int) -> html.Div:
    return html.Div([html.H3(title), pieces.graph(figure=figure, height=height)])


def _caption(text: str) -> html.P:
    return html.P(text, className="muted small")


def _written(setting: Mapping[str, float]) -> str:
    return ", ".join(f"{_SYMBOLS[name]} = {value:g}" for name, value in setting.items())
