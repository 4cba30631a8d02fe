"""All that the server takes from Dash beyond its documented interface.

pyproject.toml caps Dash's version for these, and tests/server/test_dash_private.py fails when one moves.
"""

from __future__ import annotations

from typing import Any

from dash import Dash
from dash._get_app import with_app_context_factory
from dash.background_callback.managers import BaseBackgroundCallbackManager as BaseManager

CALLBACK_ROUTE = "/_dash-update-component"
STATIC_ROUTES = ("/assets/", "/_dash-component-suites/", "/_favicon")
PREVENTED = "_dash_no_update"
"""The key in the result of a job that raised PreventUpdate."""

progress_key = BaseManager._make_progress_key
props_key = BaseManager._make_set_props_key


def bind_requests(app: Dash) -> None:
    """Else Dash signs a job with the secret of the last app made in this process, and refuses its Cancel."""
    app.server.wsgi_app = with_app_context_factory(app.server.wsgi_app, app)


def callbacks(app: Dash) -> dict[str, dict[str, Any]]:
    """By their outputs, oldest first. Each has "inputs" and "state", and "callback" if it runs here."""
    return app.callback_map


def keep_job(manager: BaseManager, key: str, function: Any, job: Any) -> None:
    """Make `job` what Dash hands to `call_job_fn`, and keep `function` from the managers of later apps."""
    manager.func_registry[key] = job
    manager.functions[:] = [entry for entry in manager.functions if entry[1] is not function]
