"""The dialog's frame."""

from __future__ import annotations

from typing import Any

from dash import dcc, html

from components import apply, ids, pieces

REQUEST, ANSWER, FAILURE, PROGRESS = "load-request", "load-answer", "load-failure", "load-progress"
STOP, RETENTION = "load-stop", "load-retention"

_FORMATS = "CSV, Excel, Parquet, NumPy, NetCDF, HDF5, GeoJSON, shapefiles or archives, as they are"
_KINDS = {
    "values": ("Readings", "A row per time and node, or a column per node."),
    "edges": ("Edges, optional", "Pairs of nodes with a distance, a weight or neither; a matrix; or GAL."),
    "nodes": ("Places, optional", "A row per node with latitude and longitude; or its region or line."),
}


def dialog() -> html.Div:
    status: dict[str, Any] = {"role": "status"}
    drop = html.Div(
        [
            html.Strong("Drop all your files here"),
            pieces.button("Browse…", "load-browse"),
            html.Span(_FORMATS, className="muted small"),
        ],
        id="load-drop",
    )
    kinds = [
        html.Div([html.H3(title), html.P(about, className="muted"), _sample(name)])
        for name, (title, about) in _KINDS.items()
    ]
    boxes = [html.Div(id=f"load-{name}") for name in ("naming", "files", "options")]
    choices = html.Div([drop, *boxes], id="load-choices")
    footer = [
        html.Span(id=RETENTION, className="muted small"),
        html.Span(id="load-status", className="muted", **status),
        pieces.button("Stop", STOP, hidden=True),
        pieces.button("Adjust the last load", "load-restore", hidden=True),
        pieces.button("Remove all", "load-clear", "quiet", hidden=True),
        pieces.button("Fit this data", "load-use", "primary"),
    ]
    frame = pieces.dialog(
        ids.LOAD_DIALOG,
        "Load your data",
        apply.dialog_part(),
        html.Div([choices, html.Div(id="load-preview")], id="load-panes"),
        html.Div(kinds, id="load-kinds"),
        html.Form(id="load-renaming", hidden=True),
        footer=footer,
    )
    return html.Div([frame, *(dcc.Store(id=name) for name in (REQUEST, ANSWER, FAILURE, PROGRESS))])


def _sample(name: str) -> html.A:
    return html.A(f"Sample {name}.csv (simulated)", href=f"samples/{name}.csv", download=f"{name}.csv")
