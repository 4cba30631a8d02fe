"""Refitting when a setting changes."""

from __future__ import annotations

from typing import Any

from dash import Dash, Input, Output

from callbacks.shell import to_browser
from callbacks.tune.trust import known_stability
from components import sidebar
from components.explore import layout
from components.explore.result import result
from components.tune.trust import on_cards
from fnjm.summary.statistics import sketches
from server import Job, Services


def register(app: Dash, services: Services) -> None:
    @services.job(
        Output(layout.FIT_RESULT, "data"),
        Input(layout.FIT_REQUEST, "data"),
        lane="fit",
        progress=[Output(sidebar.PROGRESS, "value")],
        progress_default=["0"],
        cancel=[Input(sidebar.CANCEL, "n_clicks")],
        error=Output(layout.FIT_ERROR, "data"),
        prevent_initial_call=True,
    )
    def refit(job: Job, request: dict[str, Any]) -> dict[str, Any]:
        fit = services.fit(
            request["dataset"], request["settings"], job, progress=lambda done: job.report(f"{done:.3f}")
        )
        shown = result(
            fit.data, fit.model, services.memo("sketches", [fit.dataset_key], lambda: sketches(fit.data))
        )
        known = {"stability": on_cards(known_stability(services, fit))}
        return {**shown, **known, "id": request["id"], "key": fit.key, "settings": fit.settings}

    to_browser(app, layout.FIT_RESULT)
    to_browser(app, layout.FIT_ERROR)
