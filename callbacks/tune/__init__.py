"""The Tune view."""

from dash import Dash

from callbacks.tune import scores, search, trust
from server import Services


def register(app: Dash, services: Services) -> None:
    scores.register(app, services)
    search.register(app, services)
    trust.register(app, services)
