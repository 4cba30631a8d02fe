"""Applying the fit on screen to other data. assets/apply.js fills these parts and shows them."""

from __future__ import annotations

from typing import Any

from dash import dcc, html

from components import pieces
from components.load.controls import in_labels

REFIT_REQUEST, REFIT_ANSWER, REFIT_ERROR = "refit-request", "refit-answer", "refit-error"


def tune_card() -> html.Section:
    told = (
        "Keeps these regimes, with their names, prototypes and baselines, and finds them in other readings "
        "of the same nodes. To use a saved project's regimes, open it first."
    )
    return pieces.card(
        "Other data",
        html.P(told, className="muted"),
        html.P(
            "A saved model is on screen, so there is nothing to tune. To tune, choose Fit this data afresh.",
            className="note info when-applied",
        ),
        *(dcc.Store(id=store) for store in (REFIT_REQUEST, REFIT_ANSWER, REFIT_ERROR)),
        question="What do these regimes say of another day, week or year?",
        tools=[pieces.button("Apply to other data…", "apply-start")],
        id="apply-card",
    )


def dialog_part() -> html.Div:
    told = (
        "Nothing is fitted: the regimes on screen are kept, and nodes are matched by id. "
        "Readings alone will do, as a graph or places that the files lack come from the data on screen."
    )
    return html.Div([html.P(told), html.Div(id="apply-choice")], id="apply-part", className="note info")


def sidebar_part() -> html.Div:
    parts = [
        html.Strong("Saved model, settings locked"),
        html.P("Other settings would mean a new fit, with other regimes.", className="field-help"),
        pieces.button("Fit this data afresh", "apply-refit", "small"),
    ]
    return html.Div(parts, id="apply-lock", className="when-applied")


def report_card() -> html.Section:
    """It takes the place of the λ grid, whose points are fits."""
    return pieces.card(
        "A saved model, applied",
        html.Div(id="apply-report", className="stack", tabIndex=0),
        question="Where do these regimes come from, and do they suit this data?",
        id="applied-card",
    )


def report(model: Any) -> dict[str, Any]:
    applied = model.applied_
    return {"told": applied.told(), "warnings": list(map(in_labels, model.warnings_)), "notes": applied.notes}
