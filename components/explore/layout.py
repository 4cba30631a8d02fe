"""Explore's cards. The scripts in assets/explore fill the empty ones."""

from __future__ import annotations

from typing import Any

from dash import dcc, html

from components import apply, pieces

FIT_REQUEST, FIT_RESULT, FIT_ERROR = "fit-request", "fit-result", "fit-error"
GRID_REQUEST, GRID_STOP, GRID_ERROR = "explore-grid-request", "explore-grid-stop", "explore-grid-error"
GRID_PARTIAL, GRID_RESULT, GRID = "explore-grid-partial", "explore-grid-result", "explore-grid"
NODE_REQUEST, NODE_SEARCH, NODE_PANEL = "node-request", "node-search", "node-panel"
DETAILS_REQUEST, DETAILS_ERROR = "details-request", "details-error"
FINDINGS, DETAILS = "findings", "details"


def layout() -> html.Div:
    cards = [html.Div(id="regimes"), _map(), _grid(), apply.report_card(), _heatmap()]
    first_screen = html.Div(cards, className="first-screen")
    findings, details = (html.Div(id=place, className="cards") for place in (FINDINGS, DETAILS))
    below = html.Div([findings, _node(), _snapshots(), details], id="below", className="below")
    stores = [
        *(FIT_REQUEST, FIT_RESULT, FIT_ERROR, NODE_REQUEST, DETAILS_REQUEST, DETAILS_ERROR),
        *(GRID_REQUEST, GRID_STOP, GRID_PARTIAL, GRID_RESULT, GRID_ERROR),
    ]
    return html.Div([first_screen, below, *(dcc.Store(id=store) for store in stores)])


def _map() -> html.Section:
    zoom = [
        pieces.icon_button("plus", "Zoom in", "map-in"),
        pieces.icon_button("minus", "Zoom out", "map-out"),
        pieces.icon_button("whole", "Show the whole map", "map-whole"),
    ]
    stage = [
        html.Div(id="map", className="map result", role="img", **_label("The network, coloured by regime")),
        html.Div(zoom, className="map-zoom"),
        pieces.button("Back to the real times", "typical-leave", "small", hidden=True),
        html.Div(id="map-selection"),
        html.Div([html.P(id="map-remark"), html.P(id="map-credit")], className="map-foot"),
        html.Div(id="map-state"),
    ]
    return pieces.card(
        "Map",
        html.Div(stage, className="stage"),
        html.Div(id="player"),
        question=_plane_question("Where is each regime at this time?"),
        tools=[html.Div(id="colour-by")],
        id="map-card",
    )


def _grid() -> html.Section:
    return pieces.card(
        "λ grid of smoothings",
        html.Div([pieces.graph(GRID, height="100%"), html.Div(id="grid-state")], className="stage"),
        html.Div(id="grid-footer"),
        question=html.Span(id="grid-question"),
        tools=[pieces.menu("Range", html.Div(id="grid-range"), id="grid-menu")],
        id="grid-card",
    )


def _heatmap() -> html.Section:
    plot = html.Div(id="heatmap", className="plot result", role="img", **_label("Regimes by node and time"))
    return pieces.card(
        "Timeline",
        html.Div([plot, html.Div(id="heatmap-overlay")], className="stage"),
        question=[
            _plane_question("When does each ", _noun(), " change regime?"),
            " Click to move the map; drag to zoom.",
        ],
        tools=[_key(), pieces.button("Show all", "heatmap-whole", "small"), html.Div(id="row-order")],
        id="heatmap-card",
    )


def _node() -> html.Section:
    search = pieces.select(NODE_SEARCH, searchable=True, clearable=True, placeholder="Search by name…")
    return pieces.card(
        ["One ", _noun()],
        html.Div(
            ["Click a ", _noun(), " on the map or a row of the timeline, or search for one by name."],
            id="node-hint",
            className="muted",
        ),
        html.Div(id=NODE_PANEL, className="result"),
        question="How do its readings compare with the regimes?",
        tools=[pieces.field("Search by name", search, kind="bare search")],
        id="node-card",
    )


def _snapshots() -> html.Section:
    return pieces.card(
        "Snapshots",
        html.Div(id="snapshots", className="result"),
        question="How does the map differ from one time to another?",
        tools=[_key(), pieces.button("Add the map's time", "snapshot-add")],
        id="snapshots-card",
    )


def _plane_question(*words: Any) -> html.Span:
    """Its last part takes the place of the words while a reading or a typical day is on show."""
    return html.Span([html.Span(list(words)), html.Strong()], className="plane-question")


def _key() -> html.Span:
    """Filled with the colour of what is unknown, if anything is."""
    return html.Span(className="unknown-key")


def _noun() -> html.Span:
    """Filled with "station" or "node", as suits the data."""
    return html.Span(className="noun")


def _label(text: str) -> dict[str, Any]:
    return {"aria-label": text}
