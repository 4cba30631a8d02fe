"""What the server knows of the browser behind a request, and tells assets/runtime.js beside the answer."""

from __future__ import annotations

import json
import secrets
from typing import Any

from flask import Response, g, request

from server.errors import Failure
from server.storage.keys import key_of

COOKIE = "fnjm_visitor"
NOTICE_HEADER = "X-FNJM-Notice"


def visitor_id() -> str:
    """Only for counting jobs and uploads. What one may see or cancel rests on keys and signed handles."""
    return key_of(request.cookies.get(COOKIE) or request.remote_addr)


def tab_id() -> str | None:
    """From the token that Dash makes for each page load."""
    token = request.args.get("endId")
    return key_of(token) if token else None


def notify(**notice: Any) -> None:
    g.notice = g.get("notice", {}) | notice


def notify_failure(failure: Failure) -> None:
    notify(message=failure.message[:600], retry=failure.retry)


def finish_response(response: Response, path_prefix: str) -> Response:
    if "notice" in g:
        response.headers[NOTICE_HEADER] = json.dumps(g.notice)
    if request.path == "/" and COOKIE not in request.cookies:
        secure = request.is_secure or request.headers.get("X-Forwarded-Proto") == "https"
        response.set_cookie(
            COOKIE, secrets.token_hex(16), path=path_prefix, httponly=True, samesite="Lax", secure=secure
        )
    return response
