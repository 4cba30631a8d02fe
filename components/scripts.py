"""How the ES modules in assets/ reach the browser."""

from __future__ import annotations

from dash import Dash


def load_module(app: Dash, entry: str = "main.js") -> None:
    """Load one module, and so what it imports, in place of every script in alphabetical order.

    Imported files have no version in their address. They stay fresh because they are sent with `no-cache`.
    """
    app.config.assets_ignore = r"\.js$"
    app.config.external_scripts.append({"src": app.get_asset_url(entry), "type": "module"})
    # Modules run after the page is parsed, and Dash must find their functions when it starts.
    app.renderer = 'addEventListener("DOMContentLoaded", () => new DashRenderer());'
