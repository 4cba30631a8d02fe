"""The whole page."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from dash import dcc, html

from components import data_view, export_menu, help, ids
from components.explore import layout as explore
from components.header import header
from components.load import layout as load
from components.sidebar import sidebar
from components.simulation import layout as simulation
from components.tune import layout as tune

OPENING, OPENED, OPEN_ERROR = "opening", "opened", "open-error"

VIEWS: dict[str, Callable[[], Any]] = {
    "explore": explore.layout,
    "tune": tune.layout,
    "data": data_view.layout,
    "simulation": simulation.layout,
}


def page(*, basemap_light: str = "", basemap_dark: str = "") -> html.Div:
    """The basemaps are addresses of MapLibre styles; an empty one means none."""
    menus = [export_menu.menu()]
    dialogs = [help.dialog(), export_menu.dialogs(), load.dialog()]
    views = [html.Div(layout(), id=f"view-{name}", className="view") for name, layout in VIEWS.items()]
    content = html.Main([html.Div(id="page-notice"), *views])
    basemaps: dict[str, Any] = {"data-basemap-light": basemap_light, "data-basemap-dark": basemap_dark}
    parts = [header(*menus), html.Div([sidebar(), content], className="body"), *dialogs, *_stores()]
    return html.Div(parts, id="page", **basemaps)


def _stores() -> list[dcc.Store]:
    shared = [ids.DATASET, ids.SETTINGS, ids.FIT, ids.AROUND]
    copies = [ids.fit_in("tune"), ids.dataset_in("data"), ids.dataset_in("simulation")]
    return [dcc.Store(id=name) for name in [*shared, *copies, OPENING, OPENED, OPEN_ERROR]]
