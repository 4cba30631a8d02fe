"""The HTTP side: the path prefix, headers, errors, and the routes that are not Dash's."""

from __future__ import annotations

import mimetypes
from collections.abc import Iterable
from functools import cache
from typing import Any
from urllib.parse import unquote, urlsplit

from dash import Dash
from flask import Response, abort, g, request
from flask_compress import Compress
from werkzeug.exceptions import HTTPException
from werkzeug.utils import redirect

from fnjm.errors import DataError
from server import dash_private, visitor
from server.errors import Expired, OverLimit, Unavailable, explain
from server.services import Services
from server.settings import MB, Settings

LARGEST_CALLBACK = 8 * MB
# Python takes these from the system, and Windows may say text/plain, which a browser then refuses to run.
_TYPES = {".js": "text/javascript", ".mjs": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_COMPRESSED = [
    *_TYPES.values(),
    *("text/html", "text/csv", "application/json", "application/geo+json", "application/octet-stream"),
    "application/javascript",
]


def report_callback_error(error: Exception) -> None:
    """Dash's `on_error`: the outputs keep their values, and the page shows a plain message."""
    visitor.notify_failure(explain(error))


def serve(app: Dash, services: Services) -> None:
    server, settings = app.server, services.settings
    server.extensions["fnjm"] = services
    server.config["MAX_CONTENT_LENGTH"] = LARGEST_CALLBACK
    # The quickest methods, as a slider waits for them.
    server.config.update(
        COMPRESS_ALGORITHM="zstd,gzip", COMPRESS_ALGORITHM_STREAMING="zstd,gzip", COMPRESS_LEVEL=3
    )
    server.config["COMPRESS_MIMETYPES"] = _COMPRESSED
    Compress(server)
    dash_private.bind_requests(app)
    server.wsgi_app = _under_prefix(server.wsgi_app, settings.path_prefix)
    for extension, kind in _TYPES.items():
        mimetypes.add_type(kind, extension)
    server.register_error_handler(Exception, _answer_error)
    headers = cache(lambda: _security_headers(app, settings))  # later, when every script is known

    @server.before_request
    def check_request() -> None:
        if request.content_encoding:  # a small body could unpack to any size
            abort(415)
        if not server.secret_key:
            server.secret_key = services.storage.secret
        if request.path == dash_private.CALLBACK_ROUTE:
            g.job_spec = services.job.specs.get(_callback_name(app, request.json))

    @server.after_request
    def finish(response: Response) -> Response:
        response.headers.update(headers())
        if not request.path.startswith(dash_private.STATIC_ROUTES):
            response.headers.setdefault("Cache-Control", "no-store")
        return visitor.finish_response(response, settings.path_prefix)

    @server.get("/health")
    def health() -> dict[str, Any]:
        services.storage.check_health()
        return {"status": "ok", "compiling": services.compiling()}

    @server.post("/upload")
    def upload() -> dict[str, Any]:
        # Another site's page cannot send this header without a consent that is never given.
        name, size = request.headers.get("X-File-Name"), request.content_length
        if name is None or size is None:
            raise DataError("An upload needs the headers X-File-Name and Content-Length.")
        request.max_content_length = size + 1  # `receive` holds it to the limit before it reads a byte
        return services.uploads.receive(request.stream, unquote(name), size, visitor.visitor_id())

    @server.post("/upload/check")
    def check_upload() -> dict[str, Any]:
        """A browser reads no answer until it has sent the whole file, so it asks first."""
        try:
            services.uploads.check_size(request.args.get("size", 0, type=int), visitor.visitor_id())
        except (OverLimit, Unavailable) as error:
            return {"refusal": str(error)}
        return {}

    @server.post("/leave")
    def leave() -> Response:
        """The tab is closing. Without this word its jobs would run on until they are found abandoned."""
        for job_id, record in services.storage.notes.all("job").items():
            if (record["slot"] or "").startswith(f"{visitor.tab_id()}:"):
                services.admission.forget(job_id)
        return Response(status=204)


def _callback_name(app: Dash, body: Any) -> Any:
    output = body.get("output") if isinstance(body, dict) else None
    spec = dash_private.callbacks(app).get(output, {}) if isinstance(output, str) else {}
    if "callback" not in spec or not all(_matches(body.get(k, []), spec[k]) for k in ("inputs", "state")):
        raise DataError("This page is from another version of the server. Reload it.")
    return output


def _matches(sent: Any, declared: list[Any]) -> bool:
    return isinstance(sent, list) and len(sent) == len(declared)


def _answer_error(error: Exception) -> Response | HTTPException:
    if isinstance(error, HTTPException):
        return error
    failure = explain(error)
    visitor.notify_failure(failure)
    statuses: dict[type, int] = {Expired: 410, OverLimit: 413}
    status = 503 if failure.retry else statuses.get(type(error), 400)
    return Response(failure.message, status, mimetype="text/plain")


def _under_prefix(wsgi_app: Any, prefix: str) -> Any:
    """Answer with the prefix and without it: some proxies strip it and some pass it on."""

    def strip(environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        if path + "/" == prefix:
            return redirect(f"{prefix}?{environ.get('QUERY_STRING', '')}".rstrip("?"))(
                environ, start_response
            )
        if path.startswith(prefix):
            environ["PATH_INFO"] = path[len(prefix) - 1 :]
        return wsgi_app(environ, start_response)

    return wsgi_app if prefix == "/" else strip


def _security_headers(app: Dash, settings: Settings) -> dict[str, str]:
    styles = [urlsplit(url) for url in (settings.basemap_url, settings.basemap_dark_url)]
    basemap = sorted({f"{url.scheme}://{url.netloc}" for url in styles if url.netloc})
    remote = ["'self'", "data:", "blob:", *basemap, *settings.basemap_origins.replace(",", " ").split()]
    policy = {
        "default-src": ["'self'"],
        "script-src": ["'self'", *app.csp_hashes()],
        "style-src": ["'self'", "'unsafe-inline'"],  # Plotly and Dash write style elements
        "worker-src": ["'self'", "blob:"],  # the map's
        "img-src": remote,
        "connect-src": remote,
        "font-src": ["'self'", "data:"],
        "object-src": ["'none'"],
        "base-uri": ["'self'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'self'"],
    }
    return {
        "Content-Security-Policy": "; ".join(f"{name} {' '.join(value)}" for name, value in policy.items()),
        "X-Content-Type-Options": "nosniff",
        "X-Frame-Options": "SAMEORIGIN",
        "Referrer-Policy": "strict-origin",  # the address holds the key to the data
        "Cross-Origin-Opener-Policy": "same-origin",
        "Permissions-Policy": "camera=(), microphone=(), geolocation=()",
    }
