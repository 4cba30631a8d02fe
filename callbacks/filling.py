"""Filling a grid: on large data with estimates first, and unasked only as far as that is cheap."""

from __future__ import annotations

import statistics
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from components.words import percent
from fnjm.selection.plan import Point, Score
from server import Job, Services
from server.fitting.options import arguments
from server.fitting.scores import MANY_CELLS


class Filled(NamedTuple):
    scores: list[Score]
    """All estimates or all exact: a sample shifts all scores alike, so the two must not be mixed."""
    exact: int
    """How many exact ones there are so far."""

    def remark(self) -> str:
        """Says that the scores are estimates, if they are."""
        share = self.scores and self.scores[0].get("sample")
        return f"Estimated from {percent(share)} of the times." if share else ""


def fill(
    services: Services,
    job: Job | None,
    dataset: str,
    settings: Mapping[str, Any],
    points: Sequence[Point],
    report: Callable[[Filled], None],
    asked: Any = False,
) -> Filled:
    n_times, n_nodes, _ = services.dataset(dataset).shape
    paper_solver = arguments(settings).get("solver") == "paper"
    estimates: list[Score] = []

    def so_far(exact: list[Score]) -> Filled:
        return Filled(estimates if estimates and len(exact) < len(points) else exact, len(exact))

    if paper_solver or n_times * n_nodes > MANY_CELLS:
        known = services.known_scores(dataset, settings, points)
        if not paper_solver and len(known) < len(points):
            estimates = services.scores(
                dataset, settings, points, job, lambda some: report(Filled(some, len(known))), rough=True
            )
        if not asked and not _is_cheap(services, estimates, len(points) - len(known)):
            return so_far(known)
    return so_far(services.scores(dataset, settings, points, job, lambda some: report(so_far(some))))


def _is_cheap(services: Services, estimates: list[Score], n_left: int) -> bool:
    if not estimates:
        return False
    each = statistics.median(it["exact_seconds"] for it in estimates)  # the first may have compiled kernels
    return each * n_left <= services.settings.unasked_seconds
