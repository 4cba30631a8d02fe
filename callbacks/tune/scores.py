"""Scoring the settings around those on screen, and the checks of the fit."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from dash import Dash, Input, Output, State, ctx, no_update

from callbacks.filling import Filled, fill
from callbacks.grids import coarse_to_fine, lambda_axes, recommend, search_space
from callbacks.shell import to_browser
from components import ids
from components.lambda_grid import grid_figure
from components.tune import checks, layout, scores
from fnjm.errors import DataError
from fnjm.models.settings import SMOOTHINGS
from fnjm.models.table import MODELS
from fnjm.selection.plan import Space, edges, line, point_of
from server import Job, Services

_MOST_REGIMES = 6
_LONGEST_AXIS = 20


def _space(services: Services, settings: Mapping[str, Any], around: Any, top: float) -> Space:
    """`top` is where the user wants both smoothings to end, or 0."""
    regimes = range(2, min(_MOST_REGIMES, services.settings.max_regimes) + 1)
    return Space(
        sorted({*regimes, settings["n_regimes"]}),
        sorted({*search_space(services, settings).phi, settings["phi"]}),
        *lambda_axes(settings, around, {name: (0, top) for name in SMOOTHINGS if top}),
    )


def _sent_space(state: Mapping[str, Any]) -> Space:
    """The state has been through the browser, and its axes decide how much is allocated."""
    space = Space(*state["space"])
    if max(map(len, space)) > _LONGEST_AXIS:
        raise DataError("These scores are not from this page. Reload it.")
    return space


def register(app: Dash, services: Services) -> None:
    @services.job(
        Output(layout.SCORES_DONE, "data"),
        Input(ids.fit_in("tune"), "data"),
        Input(layout.RANGE, "value"),
        Input(layout.SCORES_START, "n_clicks"),
        State(ids.AROUND, "data"),
        lane="long",
        progress=[Output(layout.SCORES, "data")],
        running=[(Output(layout.SCORES_RUNNING, "data"), True, False)],
        cancel=[Input(layout.SCORES_STOP, "n_clicks")],
        prevent_initial_call=True,
    )
    def score(
        job: Job, shown: dict[str, Any] | None, top: float, _: int, around: Any
    ) -> dict[str, Any] | None:
        if shown is None:
            return None
        fit = services.stored_fit(shown["key"])
        settings, space = fit.settings, _space(services, fit.settings, around, top)
        # An automatic smoothing stands at the value that was chosen for it.
        current = {name: getattr(fit.model, f"{name}_", settings[name]) for name in Space._fields}
        here = point_of(services.check_settings(settings | current))
        plane = [(*here[:2], *pair) for pair in coarse_to_fine(space.lambda_t, space.lambda_s)]
        points = [*line(here, "phi", space.phi), *line(here, "n_regimes", space.n_regimes), *plane]
        points = list(dict.fromkeys(points))

        def state(filled: Filled) -> dict[str, Any]:
            place = {"current": dict(zip(Space._fields, here, strict=True)), "space": list(space)}
            progress = {"total": len(points), "exact": filled.exact, "estimate": filled.remark()}
            return {"settings": settings, "rows": filled.scores, **progress, **place}

        def report(filled: Filled) -> None:
            job.report(state(filled))

        asked = ctx.triggered_id == layout.SCORES_START
        return state(fill(services, job, fit.dataset_key, settings, points, report, asked))

    @app.callback(
        Output(layout.GRID, "figure"),
        Output(layout.PHI, "figure"),
        Output(layout.REGIMES, "figure"),
        Output(layout.METRIC_HELP, "children"),
        Input(layout.SCORES, "data"),
        Input(layout.METRIC, "value"),
        prevent_initial_call=True,
    )
    def draw(state: dict[str, Any] | None, chosen: str) -> tuple:
        if state is None:
            return *[scores.waiting()] * 3, ""
        rows, current, space = state["rows"], state["current"], _sent_space(state)
        offered = scores.metrics(state["settings"]["model"])
        metric = offered.get(chosen, offered["score"])
        plane = scores.on_plane(rows, current, space)
        marks: dict[str, Any] = {"best": recommend(state["settings"], plane)[0], "current": current}
        grid = grid_figure(
            plane, space.lambda_t, space.lambda_s, metric=metric.column, label=metric.label, **marks
        )
        titled = metric._replace(label=f"{metric.label}, estimated") if state.get("estimate") else metric
        phi, regimes = (scores.profile(rows, current, space, name, titled) for name in ("phi", "n_regimes"))
        return grid, phi, regimes, scores.explanation(metric, plane)

    @app.callback(
        Output(layout.SCORES_STATUS, "children"),
        Output(layout.SCORES_START, "hidden"),
        Output(layout.SCORES_STOP, "hidden"),
        Input(layout.SCORES, "data"),
        Input(layout.SCORES_RUNNING, "data"),
        prevent_initial_call=True,
    )
    def tell(state: dict[str, Any] | None, running: bool) -> tuple[str, bool, bool]:
        if state is None:
            return "", True, True
        if state["exact"] < state["total"]:
            text = f"{state['exact']} of {state['total']}"
            text = f"{state['estimate']} Exact: {text}" if state["estimate"] else f"Scored {text}"
            return f"{text}…" if running else f"{text}. Each takes a fit.", running, not running
        space = _sent_space(state)
        best, why_none = recommend(state["settings"], scores.on_plane(state["rows"], state["current"], space))
        if best is None:
            return why_none, True, True
        on_edge = any(edge.open and edge.setting.startswith("lambda") for edge in edges(best, space))
        where = ", on the edge of the grid: a better one may lie beyond" if on_edge else ""
        return f"Best: {scores.setting_words(best, ['lambda_t', 'lambda_s'])}{where}.", True, True

    @app.callback(
        Output(layout.CHECKS, "children"),
        Output(layout.METRIC, "options"),
        Output(layout.RANGE_FIELD, "hidden"),
        Output(layout.PHI_CARD, "hidden"),
        Input(ids.fit_in("tune"), "data"),
        prevent_initial_call=True,
    )
    def check(shown: dict[str, Any] | None) -> tuple:
        if shown is None:
            return [], no_update, no_update, no_update
        fit = services.stored_fit(shown["key"])
        options = [
            {"value": value, "label": label}
            for value, label in scores.metric_options(fit.settings["model"]).items()
        ]
        model = MODELS[fit.settings["model"]]
        return checks.cards(fit.model), options, model.lambdas is not None, "phi" not in model.settings

    to_browser(app, layout.SCORES_DONE)
    for graph in (layout.GRID, layout.PHI, layout.REGIMES):
        to_browser(app, graph, "clickData")
