"""The Explore view."""

from __future__ import annotations

from dash import Dash

from callbacks.explore import details, fit, grid, planes
from server import Services


def register(app: Dash, services: Services) -> None:
    for panel in (fit, planes, grid, details):
        panel.register(app, services)
