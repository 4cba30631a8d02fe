"""How many regimes are distinct, which features tell them apart, and whether they survive resampling."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from dash import html

from components import pieces, theme
from components.timeline import timeline_figure
from components.words import count, feature_title, percent
from fnjm import summary
from fnjm.dataset import Dataset
from fnjm.models.stability import Stability
from fnjm.selection.distinctness import LEAST_GAP, Curve

_MOST_BARS, _MOST_COLUMNS = 12, 8
_STILL = {"itemclick": False, "itemdoubleclick": False}
_VERDICTS = {
    "stable": "The same cells come back when the times are resampled.",
    "uncertain": "It comes back when the times are resampled, but its bounds move.",
    "unstable": "It dissolves when the times are resampled. Try fewer regimes.",
}


def _sets(label: str, **settings: Any) -> html.Button:
    attributes: dict[str, Any] = {"data-settings": json.dumps(settings)}
    return pieces.button(label, kind="small", **attributes)


def regimes(curve: Curve, model: Any, most: int) -> list[Any]:
    """`most` is the server's limit."""
    if not curve.n_regimes:
        return [pieces.state("empty", curve.finding())]
    distinct = np.isin(curve.n_regimes, curve.distinct())
    gap, least = np.array(curve.gap), np.array(curve.at_least)
    bars = [
        {
            "type": "bar",
            "name": name,
            "x": np.array(curve.n_regimes)[chosen].tolist(),
            "y": gap[chosen].tolist(),
            "customdata": least[chosen].tolist(),
            "error_y": {
                "symmetric": False,
                "array": [0] * int(chosen.sum()),
                "arrayminus": (gap - least)[chosen].tolist(),
                "color": theme.INK,
                "thickness": 1,
            },
            "width": 0.6,
            "marker": {"color": colour},
            "hovertemplate": "K = %{x}: a gap of <b>%{y:.0%}</b>, surely %{customdata:.0%}<extra></extra>",
        }
        for name, chosen, colour in (
            ("distinct", distinct, theme.ACCENT),
            ("not surely", ~distinct, theme.EDGE),
        )
    ]
    needed = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": LEAST_GAP, "y1": LEAST_GAP}
    figure = theme.figure(
        bars,
        barmode="overlay",
        shapes=[needed | {"line": {"color": theme.MUTED, "width": 1, "dash": "dot"}}],
        xaxis={"title": {"text": "Regimes K"}, "dtick": 1, "fixedrange": True},
        yaxis={"title": {"text": "Weakest gap"}, "range": [0, 1], "tickformat": ".0%", "fixedrange": True},
        legend=_STILL,
        showlegend=True,
    )
    best = curve.choice(most)
    offer = (
        [_sets(f"Use {best} regimes", n_regimes=best)] if curve.distinct() and best != model.n_regimes else []
    )
    told = "A gap is how much rarer the readings are between two regimes. Its whisker must clear the line."
    if not model.feature_weights_.all():
        told += " Only the features in use count."
    finding = curve.finding(most)
    if model.pins and curve.n_regimes and not curve.distinct():
        finding = (
            "The readings shade into each other. The pinned regimes are what you asked for, and need no gap."
        )
    return [
        pieces.graph("gap-curve", figure, 210),
        html.Div([html.P(finding), *offer], className="finding"),
        html.P(told, className="muted small"),
    ]


def features(table: pd.DataFrame, learned: bool) -> list[Any]:
    shown = table.sort_values("separation", ascending=False, kind="stable").head(_MOST_BARS)
    used, unequal = (shown.weight > 0).to_numpy(), table.weight.nunique() > 1
    bars = [
        {
            "type": "bar",
            "orientation": "h",
            "name": name,
            "x": shown.separation[chosen].tolist(),
            "y": np.flatnonzero(chosen).tolist(),
            "text": [f"weight {percent(x)}" if x and unequal else "" for x in shown.weight[chosen]],
            "textposition": np.where(shown.separation[chosen] > 0.6, "inside", "outside").tolist(),
            "constraintext": "none",
            "textangle": 0,
            "hovertext": [theme.plain(feature) for feature in shown.index[chosen]],
            "width": 0.7 if len(shown) > 4 else 0.5,
            "marker": {"color": colour},
            "hovertemplate": "%{hovertext}: <b>%{x:.0%}</b><extra></extra>",
        }
        for name, chosen, colour in (("in use", used, theme.ACCENT), ("no weight", ~used, theme.EDGE))
    ]
    names = theme.category_axis(shown.index, 20) | {"type": "linear", "range": [len(shown) - 0.5, -0.5]}
    axis = {"title": {"text": "Variance between the regimes"}, "tickformat": ".0%", "fixedrange": True}
    figure = theme.figure(
        bars,
        barmode="overlay",
        xaxis=axis | {"range": [0, 1]},
        yaxis=names | {"showgrid": False},
        legend=_STILL,
        showlegend=True,
    )
    kept = f"{np.count_nonzero(table.weight)} of {count(len(table), 'feature')}"
    said = f"The learned weights keep {kept}." if learned else f"The fit uses {kept}."
    if len(table) > len(shown):
        said += f" Shown: the {len(shown)} that separate most."
    offer = [_sets("Learn the weights", feature_weights="auto")] if len(table) > 1 and not learned else []
    return [
        pieces.graph("separation", figure, max(210, 70 + 17 * len(shown))),
        html.Div([html.P(said), *offer], className="finding"),
    ]


def on_cards(found: Stability | None) -> list[dict[str, str]] | None:
    """For each regime's card."""
    if found is None:
        return None
    return [
        {"verdict": verdict, "told": f"{_VERDICTS[verdict]} Score: {_score(score)} of 1."}
        for verdict, score in zip(found.verdicts, found.scores, strict=True)
    ]


def _score(score: float) -> str:
    return f"{np.floor(100 * score + 1e-9) / 100:.2f}"  # so that no 0.80 is called uncertain


def stability(data: Dataset, model: Any, found: Stability, names: Sequence[str]) -> list[Any]:
    heaviest = np.argsort(-model.feature_weights_, kind="stable")
    shown = [p for p in heaviest if model.feature_weights_[p] and data.features[p] in found.low]
    shown, held = sorted(shown[:_MOST_COLUMNS]), ~np.isnan(model._pins_in_units(data))

    def interval(regime: int, p: int) -> str:
        low, high = (summary.format_number(end[data.features[p]][regime]) for end in (found.low, found.high))
        return f"{low}, pinned" if held[regime, p] else low if low == high else f"{low} to {high}"

    rows = [
        [
            html.Span([pieces.swatch(colour), name], className="named"),
            html.Span(verdict, className=f"verdict {verdict}", title=_VERDICTS[verdict]),
            _score(found.scores[regime]),
            *(interval(regime, p) for p in shown),
        ]
        for regime, (name, colour, verdict) in enumerate(
            zip(names, theme.colours_of(names), found.verdicts, strict=True)
        )
    ]
    told = (
        f"From {found.n_refits} refits on blocks of {summary.format_duration(data.times, found.block)}. "
        "The score is how far a regime keeps its cells, up to 1. The intervals hold 9 in 10 prototypes."
    )
    if held[:, model.feature_weights_ > 0].all():
        told += " Pinned prototypes cannot move, so this tries only the usual levels and the ranges."
    known = found.agreement[~np.isnan(found.agreement)]
    sure = f"At least 9 in 10 refits agree on {int(100 * (known >= 0.9 - 1e-6).mean())}% of the cells."
    style = {"colorscale": theme.SEQUENTIAL, "colorbar": {"title": {"text": "Disagree"}, "tickformat": ".0%"}}
    figure = timeline_figure(data, 1 - found.agreement, "Refits that disagree", **style)
    return [
        pieces.table(["Regime", "Verdict", "Score", *(feature_title(data, p) for p in shown)], rows),
        html.P(told, className="muted small"),
        html.P(f"{sure} The others are marked below."),
        pieces.graph("doubt", figure, 240),
    ]
