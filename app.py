"""The dashboard. Run `python app.py`, or give `app:server` to a WSGI server and `app:celery` to a worker."""

from __future__ import annotations

import argparse
import logging
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from dash import Dash
from werkzeug.serving import make_server

from callbacks import register
from components import layout, scripts
from fnjm.errors import DataError
from server import Services, Settings, Unavailable, web
from server.settings import ROOT

ASSETS = ROOT / "assets"


def create_app(settings: Settings | None = None) -> Dash:
    """Build the dashboard. Without `settings` they are read from the FNJM_* environment variables."""
    settings = settings or Settings.from_env()
    app = Dash(
        "fnjm",
        title="FNJM",
        update_title=None,
        assets_folder=str(ASSETS),
        requests_pathname_prefix=settings.path_prefix,
        routes_pathname_prefix="/",
        suppress_callback_exceptions=True,
        on_error=web.report_callback_error,
        shared_storage=None,
        enable_mcp=False,
    )
    scripts.load_module(app)
    services = Services(app, settings)
    web.serve(app, services)
    register(app, services)
    page = layout.page(basemap_light=settings.basemap_url, basemap_dark=settings.basemap_dark_url)
    app.layout = [page, *services.job.retry_stores()]
    if not settings.redis_url:
        services.warm_up()
    return app


_default_app = cache(create_app)


def __getattr__(name: str) -> Any:
    """`server` and `celery` are made on first use, so that importing this module starts nothing."""
    if name == "server":
        return _default_app().server
    if name == "celery":
        if not Settings.from_env().redis_url:
            raise DataError(
                "A worker needs Redis. Set FNJM_REDIS_URL, for example to redis://localhost:6379/0."
            )
        return _default_app().server.extensions["fnjm"].manager.handle
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="fnjm-dashboard", description="Serve the FNJM dashboard.")
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: %(default)s)")
    parser.add_argument("--port", type=int, default=8050, help="0 takes any free one (default: %(default)s)")
    parser.add_argument("--examples", type=Path, metavar="DIR", help="offer each subfolder with a values.csv")
    options = parser.parse_args(argv)
    if not 0 <= options.port <= 65535:
        parser.error("--port must be from 0 to 65535")
    logging.getLogger("werkzeug").setLevel(logging.WARNING)  # it would print a line for every poll
    try:
        settings = Settings.from_env(**({"examples": options.examples} if options.examples else {}))
        app = create_app(settings)
    except (DataError, Unavailable) as error:
        print(f"fnjm-dashboard: {error}", file=sys.stderr)
        return 2
    try:
        http = make_server(options.host, options.port, app.server, threaded=True)
        host = f"[{options.host}]" if ":" in options.host else options.host
        print(f"FNJM is at http://{host}:{http.port}{settings.path_prefix} (Ctrl+C stops it)", flush=True)
        with suppress(KeyboardInterrupt):
            http.serve_forever()
    finally:
        app.server.extensions["fnjm"].close()
    return 0


if __name__ == "__main__":
    sys.exit(main())
