"""Filling a grid: with estimates first if it is slow, and unasked only as far as that is cheap."""

from __future__ import annotations

import statistics
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from components.words import percent
from fnjm.selection.plan import Point, Score
from server import Job, Services
from server.fitting.options import arguments

# Of one point, as `Work` counts it. On two cores, a grid takes about four seconds at the first.
MUCH_WORK, TOO_MUCH_WORK = 1_000_000, 6_000_000


class Filled(NamedTuple):
    scores: list[Score]
    """All estimates or all exact: a sample shifts all scores alike, so the two must not be mixed."""
    exact: int
    """How many exact ones there are so far."""

    def remark(self) -> str:
        """Says that the scores are estimates, if they are."""
        if not self.scores or "sample" not in (score := self.scores[0]):
            return ""
        used = []
        if score["sample"] < 1:
            used.append(f"{percent(score['sample'])} of the times")
        if score["starts"] > 1:
            used.append("one start")
        return f"Estimated from {' and '.join(used)}."


def fill(
    services: Services,
    job: Job | None,
    dataset: str,
    settings: Mapping[str, Any],
    points: Sequence[Point],
    report: Callable[[Filled], None],
    asked: Any = False,
) -> Filled:
    estimates: list[Score] = []

    def so_far(exact: list[Score]) -> Filled:
        return Filled(estimates if estimates and len(exact) < len(points) else exact, len(exact))

    known = services.known_scores(dataset, settings, points)
    if len(known) == len(points):
        return so_far(known)
    work = services.grid_work(dataset, settings)
    if work.rough > TOO_MUCH_WORK or arguments(settings).get("solver") == "paper":
        if not asked:
            return so_far(known)
    elif work.exact > max(MUCH_WORK, work.rough):
        estimates = services.scores(
            dataset, settings, points, job, lambda some: report(Filled(some, len(known))), rough=True
        )
        if not asked and not _is_cheap(services, estimates, len(points) - len(known)):
            return so_far(known)
    return so_far(services.scores(dataset, settings, points, job, lambda some: report(so_far(some))))


def _is_cheap(services: Services, estimates: list[Score], n_left: int) -> bool:
    each = statistics.median(it["exact_seconds"] for it in estimates)  # the first may have compiled kernels
    return each * n_left <= services.settings.unasked_seconds
