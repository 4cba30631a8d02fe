"""Tune's cards. Callbacks fill them."""

from __future__ import annotations

from dash import dcc, html

from components import pieces
from components.tune.scores import metric_options, waiting
from fnjm.models.table import MODEL

SEARCH_SIZE, SEARCH_START, SEARCH_CANCEL = "search-size", "search-start", "search-cancel"
SEARCH_STATE, SEARCH_DONE, SEARCH_RUNNING = "search-state", "search-done", "search-running"
SEARCH_STATUS, SEARCH_BEST, SEARCH_ERROR = "search-status", "search-best", "search-error"

SCORES, SCORES_DONE, SCORES_RUNNING = "tune-scores", "tune-scores-done", "tune-scores-running"
SCORES_START, SCORES_STOP, SCORES_STATUS = "tune-scores-start", "tune-scores-stop", "tune-scores-status"
METRIC, METRIC_HELP, RANGE = "tune-metric", "tune-metric-help", "tune-range"
GRID, PHI, REGIMES = "tune-grid", "tune-phi", "tune-regimes"
RANGE_FIELD, PHI_CARD, CHECKS = "tune-range-field", "tune-phi-card", "tune-checks"

RANGES = {0: "Automatic"} | {top: f"0 to {top:g}" for top in (0.2, 1, 2, 5, 10)}


def layout() -> html.Div:
    profiles = html.Div(
        [
            pieces.card(
                "Fuzziness φ",
                pieces.graph(PHI, waiting(), height=190),
                question="What if only φ changed? Click a point to use it.",
                id=PHI_CARD,
            ),
            pieces.card(
                "Regimes K",
                pieces.graph(REGIMES, waiting(), height=190),
                question="What if only K changed? Click a point to use it.",
            ),
        ],
        className="profiles",
        style={"--span": 5},
    )
    stores = [SEARCH_STATE, SEARCH_DONE, SEARCH_RUNNING, SCORES, SCORES_DONE, SCORES_RUNNING]
    checks = html.Div(id=CHECKS, className="cards result")
    return html.Div([pieces.view(_search(), _grid(), profiles, checks), *(dcc.Store(id=s) for s in stores)])


def _search() -> html.Section:
    size = pieces.choice(SEARCH_SIZE, {"quick": "Quick", "full": "Full grid"}, "quick")
    return pieces.card(
        "Find the best settings",
        html.Div(id=SEARCH_STATUS, className="stack"),
        html.Div(id=SEARCH_ERROR, className="note error", role="alert"),
        html.Div(id=SEARCH_BEST, className="stack"),
        tools=[
            pieces.field("Size of the search", size, kind="bare"),
            pieces.button("Search", SEARCH_START, "primary"),
            pieces.button("Cancel", SEARCH_CANCEL, hidden=True),
        ],
        question="Which settings suit this data?",
        id="search-card",
    )


def _grid() -> html.Section:
    metric = pieces.choice(METRIC, metric_options(MODEL.default), "score")
    footer = [
        html.Span(id=SCORES_STATUS, role="status"),
        pieces.button("Compute", SCORES_START, "small", hidden=True),
        pieces.button("Stop", SCORES_STOP, "small", hidden=True),
    ]
    return pieces.card(
        "λ grid",
        pieces.field("Show", metric, kind="bare"),
        html.P(id=METRIC_HELP, className="muted small"),
        pieces.graph(GRID, waiting(), height=390),
        html.Div(footer, className="tune-footer"),
        question="What would each pair of smoothings give? Click one to use it.",
        tools=[pieces.field("Range", pieces.select(RANGE, RANGES, 0), id=RANGE_FIELD, kind="inline")],
        span=7,
    )
