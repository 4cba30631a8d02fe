"""The Export menu."""

from dash import Dash

from callbacks.export import downloads, projects
from server import Services


def register(app: Dash, services: Services) -> None:
    downloads.register(app, services)
    projects.register(app, services)
