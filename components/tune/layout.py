"""Tune's cards. Callbacks fill them."""

from __future__ import annotations

from dash import dcc, html

from components import apply, pieces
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

DISTINCT, FEATURES, DISTINCT_ERROR = "tune-distinct", "tune-features", "distinct-error"
DISTINCT_START, DISTINCT_CANCEL = "distinct-start", "distinct-cancel"
DISTINCT_BUSY, DISTINCT_PROGRESS = "distinct-busy", "distinct-progress"
STABILITY, STABILITY_REQUEST, STABILITY_DONE = "tune-stability", "stability-request", "stability-done"
STABILITY_START, STABILITY_CANCEL, STABILITY_ERROR = "stability-start", "stability-cancel", "stability-error"
STABILITY_BUSY, STABILITY_PROGRESS = "stability-busy", "stability-progress"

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
    cards = [_search(), _grid(), profiles, *_trust(), apply.tune_card(), checks]
    stores += [STABILITY_REQUEST, STABILITY_DONE]
    return html.Div([pieces.view(*cards), *(dcc.Store(id=store) for store in stores)])


def _busy(id: str, progress: str, cancel: str, label: str) -> html.Div:
    parts = [pieces.progress(progress, label), pieces.button("Cancel", cancel, "small")]
    return html.Div(parts, id=id, className="under-way", hidden=True)


def _trust() -> list[html.Section]:
    distinct = pieces.card(
        "Distinct regimes",
        html.Div(id=DISTINCT_ERROR, className="note error", role="alert"),
        html.Div(id=DISTINCT, className="stack result"),
        question="How many regimes does the data itself set apart?",
        tools=[
            _busy(DISTINCT_BUSY, DISTINCT_PROGRESS, DISTINCT_CANCEL, "Progress of the search for gaps"),
            pieces.button("Compute", DISTINCT_START, "small", hidden=True),
        ],
        span=6,
        id="distinct-card",
    )
    features = pieces.card(
        "Features that matter",
        html.Div(id=FEATURES, className="stack result"),
        question="How much does each feature separate these regimes?",
        span=6,
        id="features-card",
    )
    stability = pieces.card(
        "Stability",
        html.Div(id=STABILITY_ERROR, className="note error", role="alert"),
        html.Div(id=STABILITY, className="stack result"),
        question="Would other stretches of time have given the same regimes?",
        tools=[
            _busy(STABILITY_BUSY, STABILITY_PROGRESS, STABILITY_CANCEL, "Progress of the refits"),
            pieces.button("Check stability", STABILITY_START, hidden=True),
        ],
        id="stability-card",
    )
    return [distinct, features, stability]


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
