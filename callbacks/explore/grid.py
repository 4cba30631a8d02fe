"""Explore's λ grid, filled in the background."""

from __future__ import annotations

from typing import Any

from dash import Dash, Input, Output

from callbacks.filling import Filled, fill
from callbacks.grids import coarse_to_fine, lambda_axes, recommend
from callbacks.shell import to_browser
from components.explore import layout
from components.lambda_grid import grid_figure
from components.tune.scores import metrics
from fnjm.models.table import MODELS
from server import Job, Services


def register(app: Dash, services: Services) -> None:
    @services.job(
        Output(layout.GRID_RESULT, "data"),
        Input(layout.GRID_REQUEST, "data"),
        lane="long",
        progress=[Output(layout.GRID_PARTIAL, "data")],
        cancel=[Input(layout.GRID_STOP, "data")],
        error=Output(layout.GRID_ERROR, "data"),
        prevent_initial_call=True,
    )
    def fill_grid(job: Job, request: dict[str, Any]) -> dict[str, Any]:
        settings = services.check_settings(request["settings"])
        around = None if MODELS[settings["model"]].lambdas else request.get("around")
        across, up = lambda_axes(settings, around, request.get("range"))
        points = [(settings["n_regimes"], settings["phi"], *pair) for pair in coarse_to_fine(across, up)]
        metric = metrics(settings["model"])["score"]

        def drawn(filled: Filled) -> dict[str, Any]:
            best, why_none = recommend(settings, filled.scores)
            return {
                "id": request["id"],
                "figure": grid_figure(
                    filled.scores,
                    across,
                    up,
                    metric=metric.column,
                    label=metric.label,
                    best=best,
                    suggested=around,
                    compact=True,
                ),
                "axes": {"lambda_t": across, "lambda_s": up},
                "best": best and {name: best[name] for name in ("lambda_t", "lambda_s")},
                "why_none": why_none,
                "done": len(filled.scores),
                "total": len(points),
                "estimate": filled.remark(),
                "exact": filled.exact,
            }

        def report(filled: Filled) -> None:
            job.report(drawn(filled))

        return drawn(fill(services, job, request["dataset"], settings, points, report, request.get("asked")))

    for store in (layout.GRID_PARTIAL, layout.GRID_RESULT, layout.GRID_ERROR):
        to_browser(app, store)
    to_browser(app, layout.GRID, "clickData")
