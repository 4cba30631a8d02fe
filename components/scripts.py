"""How the ES modules in assets/ reach the browser."""

from __future__ import annotations

import base64
import json
import re
from pathlib import Path

from dash import Dash

ASSETS = Path(__file__).resolve().parents[1] / "assets"
_IMPORTED = re.compile(r'(?:(?<= from ")|(?<=^import "))\.[^"]+\.js(?=";$)', re.MULTILINE)


def load_module(app: Dash, entry: str = "main.js") -> None:
    """Load one module, and so what it imports, in place of every script in alphabetical order.

    Imported files have no version in their address. They stay fresh because they are sent with `no-cache`.
    """
    app.config.assets_ignore = r"\.js$"
    app.config.external_scripts.append({"src": app.get_asset_url(entry), "type": "module"})
    # Modules run after the page is parsed, and Dash must find their functions when it starts.
    app.renderer = 'addEventListener("DOMContentLoaded", () => new DashRenderer());'


def inlined(entry: Path) -> str:
    """Script elements that run a module in a page with no server. An import map holds what it imports."""
    modules: dict[str, str] = {}

    def add(path: Path) -> str:
        name = path.relative_to(ASSETS.parent).as_posix()
        if name not in modules:
            source = _IMPORTED.sub(lambda it: add((path.parent / it[0]).resolve()), path.read_text("utf-8"))
            modules[name] = f"data:text/javascript;base64,{base64.b64encode(source.encode()).decode()}"
        return name

    first = add(entry.resolve())
    known = json.dumps({"imports": modules})
    return f'<script type="importmap">{known}</script>\n<script type="module">import "{first}";</script>'
