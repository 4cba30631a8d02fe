"""The bytes that the map and the timeline draw."""

from __future__ import annotations

from typing import Any

from dash import Dash
from flask import Response, abort, request

from components.explore.layers import layer
from components.explore.result import DOMINANT, plane
from fnjm.summary import unknown_cells
from server import Services

_BYTES = "application/octet-stream"


def register(app: Dash, services: Services) -> None:
    @app.server.route("/memberships/<fit_key>/<shown>")
    def memberships(fit_key: str, shown: str) -> Response:
        fit = services.stored_fit(fit_key)
        if shown == "unknown":
            return Response(unknown_cells(fit.data, fit.model).tobytes(), mimetype=_BYTES)
        return Response(plane(fit.model, _regime(fit.model, shown)), mimetype=_BYTES)

    @app.server.route("/layers/<fit_key>/<shown>")
    def layers(fit_key: str, shown: str) -> Response:
        fit = services.stored_fit(fit_key)
        asked = _regime(fit.model, shown), request.args.get("reading"), request.args.get("typical")
        body = services.memo("layer", [fit.key, *asked], lambda: layer(fit.data, fit.model, *asked))
        return Response(body, mimetype=_BYTES)


def _regime(model: Any, shown: str) -> int | str:
    if shown not in (DOMINANT, *map(str, range(model.memberships_.shape[2]))):
        abort(404)
    return shown if shown == DOMINANT else int(shown)
