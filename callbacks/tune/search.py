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
from fnjm.selection.plan import Point, Score, Space
from server import Job, Services


def _leaders(rows: list[Score], best_of: Callable[[list[Score]], Score | None]) -> list[Score]:
    """The best point of each K, best first."""
    best = best_of(rows)
    if best is None:
        return []
    return [best, *_leaders([row for row in rows if row["n_regimes"] != best["n_regimes"]], best_of)]


def register(app: Dash, services: Services) -> None:
    @services.job(
        Output(layout.SEARCH_DONE, "data"),
        Input(layout.SEARCH_START, "n_clicks"),
        State(layout.SEARCH_SIZE, "value"),
        State(ids.DATASET, "data"),
        State(ids.SETTINGS, "data"),
        State(ids.AROUND, "data"),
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
    def search(job: Job, _: int, size: str, dataset: str, given: Any, around: Any) -> dict[str, Any]:
        settings = services.check_settings(given)
        space, best_of = search_space(services, settings, around), chooser(settings)
        total = len(plan.full_grid(space)) if size == "full" else plan.quick_budget(space)
        services.settings.check_grid(total)
        began, scored, recalled = time.monotonic(), list[Score](), 0

        def state(rows: list[Score], finished: bool = False) -> dict[str, Any]:
            # Scores kept from an earlier search took no time, and would make the rest look quick.
            fresh = len(rows) - recalled
            left = (time.monotonic() - began) / fresh * (total - len(rows)) if fresh >= 4 else None
            progress = {"done": len(rows), "total": total, "seconds_left": left, "finished": finished}
            outcome = {
                "leaders": _leaders(rows, best_of),
                "collapsed": sum(row["collapsed"] for row in rows),
            }
            return (
                {"dataset": dataset, "settings": settings, "around": around, "size": size}
                | progress
                | outcome
            )

        def score(points: list[Point]) -> list[Score]:
            nonlocal recalled
            recalled += len(services.known_scores(dataset, settings, points))
            rows = services.scores(
                dataset, settings, points, job, lambda done: job.report(state(scored + done))
            )
            scored.extend(rows)
            return rows

        rows = score(plan.full_grid(space)) if size == "full" else plan.quick_search(space, score, best_of)
        return state(rows, finished=True)

    @app.callback(
        Output(layout.SEARCH_STATUS, "children"),
        Output(layout.SEARCH_BEST, "children"),
        Output(layout.SEARCH_START, "children"),
        Input(layout.SEARCH_STATE, "data"),
        Input(layout.SEARCH_RUNNING, "data"),
        Input(layout.SEARCH_SIZE, "value"),
        Input(ids.fit_in("tune"), "data"),
        State(ids.AROUND, "data"),
        prevent_initial_call=True,
    )
    def show(
        search: dict[str, Any] | None, running: bool, size: str, fit: dict[str, Any] | None, around: Any
    ) -> tuple:
        if fit is None:
            return [], [], "Search"
        settings = services.check_settings(fit["settings"])
        introduction = words.introduction(search_space(services, settings, around), size)
        if not search or search["dataset"] != fit["dataset"]:
            return introduction, [], "Search"
        verdict = words.verdict(search, search_space(services, search["settings"], search["around"]))
        outdated = any(
            search["settings"].get(name) != settings[name] for name in settings.keys() - Space._fields
        )
        if outdated and verdict:
            verdict.insert(0, words.outdated())
        if (outdated or search["size"] != size) and not running:
            return introduction, verdict, "Search"
        return words.status(search, running), verdict, "Search" if search["finished"] else "Resume"

    to_browser(app, layout.SEARCH_DONE)
