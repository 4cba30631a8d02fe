"""Whether the fit on screen settled, and whether its starts agree."""

from __future__ import annotations

from typing import Any

import numpy as np
from dash import html

from components import pieces, theme
from components.words import count
from fnjm.models.table import MODELS, name_of

SAME_OBJECTIVE = 1e-4


def cards(model: Any) -> list[html.Section]:
    if len(model.start_agreement_) > 1:
        return [_convergence(model, 6), _starts(model)]
    if model.n_init > 1:
        why = "Every prototype is pinned, so there is only one answer, and one start finds it."
    else:
        why = "There was one start. To see whether others agree, ask for more under Advanced."
    return [_convergence(model, 12, html.P(why, className="muted small"))]


def _convergence(model: Any, span: int, *more: Any) -> html.Section:
    history = model.objective_history_
    curve = {
        "x": np.arange(1, len(history) + 1),
        "y": history,
        "mode": "lines+markers" if len(history) <= 40 else "lines",
        "line": {"width": 2},
        "hovertemplate": "Iteration %{x}<br>Objective <b>%{y:,.3f}</b><extra></extra>",
    }
    figure = theme.figure(
        [curve],
        xaxis={"title": {"text": "Iteration"}, "showgrid": False, "dtick": 1 if len(history) <= 12 else None},
        yaxis={"title": {"text": "Objective"}, "nticks": 6, "tickformat": ",~f"},
        hovermode="x",
    )
    ending = f"{count(model.n_iter_, 'iteration')}, at an objective of {model.objective_:,.2f}."
    ending = f"{ending} {MODELS[name_of(model)].history}".strip()
    said = (
        html.P(f"Converged in {ending}")
        if model.converged_
        else pieces.note(f"Unsettled after {ending}", "warning")
    )
    graph = pieces.graph("convergence", figure, 210)
    return pieces.card("Convergence", graph, said, *more, question="Did the best start settle?", span=span)


def _starts(model: Any) -> html.Section:
    objectives, agreement = model.start_objectives_, model.start_agreement_
    excess = (objectives - objectives.min()) / max(abs(objectives.min()), 1e-12)
    reached = excess <= SAME_OBJECTIVE
    bars = [
        {
            "type": "bar",
            "name": name,
            "x": np.flatnonzero(chosen) + 1,
            "y": agreement[chosen],
            "customdata": excess[chosen],
            "width": 0.6,
            "marker": {"color": colour},
            "hovertemplate": "<b>%{y:.1%}</b> alike<br>Objective +%{customdata:.2%}<extra></extra>",
        }
        for name, chosen, colour in (
            ("best objective", reached, theme.ACCENT),
            ("worse", ~reached, theme.EDGE),
        )
    ]
    figure = theme.figure(
        bars,
        barmode="overlay",
        xaxis={
            "title": {"text": "Start"},
            "range": [0.5, len(agreement) + 0.5],
            "dtick": 1 if len(agreement) <= 16 else None,
            "fixedrange": True,
        },
        yaxis={
            "title": {"text": "Agreement with the best"},
            "range": [0, 1],
            "tickformat": ".0%",
            "fixedrange": True,
        },
        legend={"itemclick": False, "itemdoubleclick": False},
        showlegend=True,
    )
    graph = pieces.graph("starts", figure, 210)
    said = _agreement_words(int(reached.sum()), agreement)
    return pieces.card(
        "Agreement of the starts", graph, said, question="Do random starts find the same answer?", span=6
    )


def _agreement_words(reached: int, agreement: np.ndarray) -> Any:
    least = np.floor(1000 * agreement.min()) / 10
    alike = "every reading" if least == 100 else f"at least {least:g}% of the readings"
    text = (
        f"{reached} of {len(agreement)} starts reached the best objective. "
        f"Each agrees with the best on the regime of {alike}."
    )
    return (
        html.P(text) if reached > 1 else pieces.note(f"{text} More starts may find a better fit.", "warning")
    )
