"""Finding the best settings."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

from dash import Dash, Input, Output, State

from callbacks.grids import chooser, search_space
from callbacks.shell import to_browser
from components import ids
from components.tune import layout
from components.tune import search as words
from fnjm.selection import plan
from fnjm.selection.plan import Cell, Point, Space
from server import Job, Services


def _leaders(cells: list[Cell], best_of: Callable[[list[Cell]], Cell | None]) -> list[Cell]:
    """The best cell of each K, best first."""
    best = best_of(cells)
    if best is None:
        return []
    return [best, *_leaders([cell for cell in cells if cell["n_regimes"] != best["n_regimes"]], best_of)]


def register(app: Dash, services: Services) -> None:
    @services.job(
        Output(layout.SEARCH_DONE, "data"),
        Input(layout.SEARCH_START, "n_clicks"),
        State(layout.SEARCH_SIZE, "value"),
        State(ids.DATASET, "data"),
        State(ids.SETTINGS, "data"),
        lane="long",
        progress=[Output(layout.SEARCH_STATE, "data")],
        running=[
            (Output(layout.SEARCH_RUNNING, "data"), True, False),
            (Output(layout.SEARCH_START, "hidden"), True, False),
            (Output(layout.SEARCH_CANCEL, "hidden"), False, True),
        ],
        cancel=[Input(layout.SEARCH_CANCEL, "n_clicks")],
        error=Output(layout.SEARCH_ERROR, "children"),
        prevent_initial_call=True,
    )
    def search(job: Job, _: int, size: str, dataset: str, given: Any) -> dict[str, Any]:
        settings = services.check_settings(given)
        space, best_of = search_space(services, settings), chooser(settings)
        total = len(plan.full_grid(space)) if size == "full" else plan.quick_budget(space)
        services.settings.check_grid(total)
        began, scored, recalled = time.monotonic(), list[Cell](), 0

        def state(cells: list[Cell], finished: bool = False) -> dict[str, Any]:
            # Cells kept from an earlier search took no time, and would make the rest look quick.
            fresh = len(cells) - recalled
            left = (time.monotonic() - began) / fresh * (total - len(cells)) if fresh >= 4 else None
            progress = {"done": len(cells), "total": total, "seconds_left": left, "finished": finished}
            outcome = {
                "leaders": _leaders(cells, best_of),
                "collapsed": sum(cell["collapsed"] for cell in cells),
            }
            return {"dataset": dataset, "settings": settings, "size": size, **progress, **outcome}

        def score(points: list[Point]) -> list[Cell]:
            nonlocal recalled
            recalled += len(services.known_scores(dataset, settings, points))
            cells = services.scores(
                dataset, settings, points, job, lambda done: job.report(state(scored + done))
            )
            scored.extend(cells)
            return cells

        cells = score(plan.full_grid(space)) if size == "full" else plan.quick_search(space, score, best_of)
        return state(cells, finished=True)

    @app.callback(
        Output(layout.SEARCH_STATUS, "children"),
        Output(layout.SEARCH_BEST, "children"),
        Output(layout.SEARCH_START, "children"),
        Input(layout.SEARCH_STATE, "data"),
        Input(layout.SEARCH_RUNNING, "data"),
        Input(layout.SEARCH_SIZE, "value"),
        Input(ids.fit_in("tune"), "data"),
        prevent_initial_call=True,
    )
    def show(search: dict[str, Any] | None, running: bool, size: str, fit: dict[str, Any] | None) -> tuple:
        if fit is None:
            return [], [], "Search"
        settings = services.check_settings(fit["settings"])
        introduction = words.introduction(search_space(services, settings), size, settings["model"])
        if not search or search["dataset"] != fit["dataset"]:
            return introduction, [], "Search"
        verdict = words.verdict(search, search_space(services, search["settings"]))
        outdated = any(
            search["settings"].get(name) != settings[name] for name in settings.keys() - Space._fields
        )
        if outdated and verdict:
            verdict.insert(0, words.outdated())
        if (outdated or search["size"] != size) and not running:
            return introduction, verdict, "Search"
        return words.status(search, running), verdict, "Search" if search["finished"] else "Resume"

    to_browser(app, layout.SEARCH_DONE)
