"""The Export menu and its dialogs. The scripts in assets/export act on them."""

from __future__ import annotations

from typing import Any

from dash import dcc, html

from components import pieces

FIGURES_DIALOG, CODE_DIALOG = "figures-dialog", "code-dialog"
PROJECT_UPLOAD, PROJECT_ERROR, PROJECT_OPENED = "project-upload", "project-error", "project-opened"

# By group: what the browser asks for, then the item's label and its format.
_ITEMS = {
    "Tables": [
        ("memberships.csv", "Memberships", "CSV"),
        ("memberships.parquet", "Memberships", "Parquet"),
        ("prototypes.csv", "Prototypes", "CSV"),
        ("bottlenecks.csv", "Bottlenecks", "CSV"),
        ("grid.csv", "Grid of the settings scored", "CSV"),
    ],
    "Pictures and maps": [
        ("figures", "Figures of this view…", "PNG, SVG"),
        ("animation", "Export the animation…", "GIF, video"),
        ("report.html", "Report with the animated map", "HTML"),
        ("memberships.geojson", "For kepler.gl or QGIS", "GeoJSON"),
    ],
    "Your work": [
        ("project.fnjm", "Save the project", ".fnjm"),
        ("open", "Open a project…", ""),
        ("code", "Copy as Python", ""),
    ],
}


def menu() -> html.Details:
    entries: list[Any] = []
    for group, items in _ITEMS.items():
        entries.append(html.H3(group))
        for export, label, kind in items:
            asks: dict[str, Any] = {"data-export": export}
            entries.append(pieces.button([label, html.Small(kind)], kind="item", **asks))
    return pieces.menu("Export", *entries, id="export-menu")


def dialogs() -> html.Div:
    closes: dict[str, Any] = {"data-closes": ""}
    figures = pieces.dialog(
        FIGURES_DIALOG,
        "Save a figure",
        html.P(
            "Each is saved as it stands on the page, on white. SVG suits print and editing.",
            className="muted",
        ),
        html.Div(id="figure-list"),
    )
    animation = pieces.dialog(
        "animation-dialog",
        "Export the animation",
        html.P("The map as it stands, with its zoom and its colours, on white.", className="muted"),
        html.Fieldset(id="animation-fields"),
        html.P(id="animation-summary", className="muted", role="status"),
        html.Div(id="animation-error"),
        footer=[
            pieces.progress("animation-progress"),
            pieces.button("Cancel", **closes),
            pieces.button("Save", "animation-save", "primary"),
        ],
    )
    code = pieces.dialog(
        CODE_DIALOG,
        "This fit in Python",
        html.Pre(id="python-code", tabIndex=0),
        footer=[
            html.Span(id="code-status", className="muted", role="status"),
            pieces.button("Copy", "code-copy", "primary"),
        ],
    )
    stores = [dcc.Store(id=store) for store in (PROJECT_UPLOAD, PROJECT_ERROR, PROJECT_OPENED)]
    return html.Div([figures, animation, code, html.Div(id="export-status", role="status"), *stores])
