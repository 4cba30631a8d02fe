"""What the page does: one module for each panel."""

from __future__ import annotations

from dash import Dash

from callbacks import apply, data_view, explore, export, load, shell, simulation, tune
from server import Services


def register(app: Dash, services: Services) -> None:
    shell.register(app, services)
    explore.register(app, services)
    tune.register(app, services)
    data_view.register(app, services)
    export.register(app, services)
    load.register(app, services)
    apply.register(app, services)
    simulation.register(app, services)
