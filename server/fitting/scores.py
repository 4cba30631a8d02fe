"""The scores of a grid's points, memoised one by one and shared out over the threads of the long lane.

The job writes a plan in the notes and takes points from it by a shared counter. So do its helpers, as far as
the lane has room for them. The job depends on none: it computes itself whatever they leave unfinished.
"""

from __future__ import annotations

import secrets
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

from fnjm.errors import Cancelled, DataError
from fnjm.selection import Scorer
from fnjm.selection.plan import Score, Space
from fnjm.selection.suggestion import pilot
from server.errors import Unavailable, reaching_storage
from server.fitting.options import arguments, build, check_options, check_points
from server.fitting.problems import prepared
from server.jobs.handle import Job
from server.jobs.manager import JobManager
from server.settings import Settings
from server.storage import Storage
from server.storage.datasets import Datasets
from server.storage.keys import code_version, key_of

# Between reports, at first and at most: each redraws a figure, often on the cores that do the scoring.
REPORT_SECONDS = 0.25, 1.0
_ROUGH_TOL = 0.05  # a lone start that stops here is as near the best of several as one that runs on
STINT_SECONDS = 1.0  # then a helper goes to the back of the queue, and other jobs get their turn


class Work(NamedTuple):
    """What one point of a grid costs, in memberships solved for: cells × regimes × solves."""

    exact: float
    rough: float
    """Of its estimate. The same if there is nothing to leave out."""


class _Cut(NamedTuple):
    """What an estimate leaves out."""

    sample: float
    starts: int

    @property
    def effort(self) -> float:
        """As a share of the exact score's. The score itself takes a solve, beside the starts."""
        return self.sample * 2 / (self.starts + 1)


class _Grid:
    """The scores of one dataset under one choice of the other options, or their estimates if `rough`."""

    def __init__(self, scores: Scores, dataset_key: Any, settings: Any, rough: bool = False) -> None:
        self._scores, self.rough = scores, rough
        self.options = check_options(settings, scores.settings)
        self._entry = scores.datasets.get(dataset_key)
        fixed = {name: value for name, value in arguments(self.options).items() if name not in Space._fields}
        self._key = key_of(code_version(), self._entry.identity, fixed, rough)

    def _key_of(self, point: Sequence[float]) -> str:
        return f"score-{key_of(self._key, point)}"

    def known(self, point: Sequence[float]) -> Score | None:
        return self._scores.storage.results.get(self._key_of(point))

    def compute(self, point: Sequence[float], job: Job | None) -> Score:
        storage, worker = self._scores.storage, self._scores.manager.worker

        def score() -> Score:
            with self.scorer() as (scorer, cut):
                began = time.thread_time()
                found = scorer.score(*point, cancel=worker.pacer(job))
                seconds = time.thread_time() - began
            return _estimate(found, cut, seconds) if self.rough else found

        return storage.results.memo(self._key_of(point), score)

    @contextmanager
    def scorer(self) -> Iterator[tuple[Scorer, _Cut]]:
        memory = self._scores.storage.memory

        def make() -> tuple[Scorer, _Cut]:
            model, scored = build(self.options), pilot(problem) if self.rough else problem
            starts = model._starts_per_point(problem)
            if self.rough and starts > 1:
                model.set_params(n_init=1, tol=max(model.tol or 0, _ROUGH_TOL))
            return Scorer(scored, model), _Cut(len(scored.values) / len(problem.values), starts)

        with (
            prepared(memory, self._entry, self.options) as problem,
            memory.borrow(self._key, make, problem) as it,
        ):
            yield it

    def work(self) -> Work:
        (n_times, n_nodes, _), n_regimes = self._entry.data.shape, self.options["n_regimes"]
        with self.scorer() as (_, cut):
            exact = n_times * n_nodes * n_regimes * (cut.starts + 1)
            return Work(exact, exact * cut.effort)


def _estimate(score: Score, cut: _Cut, seconds: float) -> Score:
    """Sums over the sampled times are scaled up to all of them."""
    sums = {
        "objective": score["objective"] / cut.sample,
        "n_undefined": round(score["n_undefined"] / cut.sample),
    }
    return score | sums | cut._asdict() | {"exact_seconds": seconds / cut.effort}


class Scores:
    def __init__(self, storage: Storage, datasets: Datasets, manager: JobManager, settings: Settings) -> None:
        self.storage, self.datasets, self.manager, self.settings = storage, datasets, manager, settings
        self._notes = storage.notes
        self._call_helper = manager.chore(self._help)

    def work(self, dataset_key: Any, settings: Any) -> Work:
        return _Grid(self, dataset_key, settings, rough=True).work()

    def known(self, dataset_key: Any, settings: Any, points: Any) -> list[Score]:
        grid = _Grid(self, dataset_key, settings)
        return [score for point in check_points(points, self.settings) if (score := grid.known(point))]

    def compute(
        self,
        dataset_key: Any,
        settings: Any,
        points: Any,
        job: Job | None = None,
        report: Callable[[list[Score]], None] | None = None,
        *,
        rough: bool = False,
    ) -> list[Score]:
        """With `rough`, estimates from one start on a sample of time.

        An estimate also has `sample`, the share of the times; `starts`, those of the exact fit; and
        `exact_seconds`, the CPU time to expect of that.
        """
        points, grid = check_points(points, self.settings), _Grid(self, dataset_key, settings, rough)
        done = {point: score for point in points if (score := grid.known(point))}
        todo = [point for point in dict.fromkeys(points) if point not in done]
        next_report = began = time.monotonic()

        def tell() -> None:
            nonlocal next_report
            if job:
                job.check()
            if report and time.monotonic() >= next_report:
                report(list(done.values()))
                now, (least, most) = time.monotonic(), REPORT_SECONDS
                next_report = now + min(least + (now - began) / 4, most)

        if todo:
            tell()
            run = secrets.token_hex(8)
            try:
                self._notes.put("next", run, -1, self.settings.job_seconds)
                if job:
                    plan = {"job": job.id, "data": dataset_key, "options": grid.options, "rough": rough}
                    self._recruit(run, plan, todo)
                self._work(run, grid, todo, done, job, tell)
            finally:
                self._notes.remove("next", run)
                self._notes.remove("plan", run)
        return [done[point] for point in points]

    def _recruit(self, run: str, plan: dict[str, Any], todo: list[Any]) -> None:
        self._notes.put("plan", run, plan | {"points": todo}, self.settings.job_seconds)
        threads = self.manager.admission.threads("long") if self.settings.redis_url else self.settings.cores
        with reaching_storage():
            for _ in range(min(threads, len(todo)) - 1):
                self._call_helper(run)

    def _work(
        self, run: str, grid: _Grid, todo: list[Any], done: dict[Any, Score], job: Job | None, tell: Callable
    ) -> None:
        lent: list[Any] = []
        seen, slowest = 0, 0.0

        def collect() -> None:
            done.update({point: score for point in lent if (score := grid.known(point))})
            lent[:] = [point for point in lent if point not in done]
            tell()

        while (index := self._notes.increase("next", run)) is not None and index < len(todo):
            lent += todo[seen:index]
            seen, began = index + 1, time.monotonic()
            done[todo[index]] = grid.compute(todo[index], job)
            slowest = max(slowest, time.monotonic() - began)
            collect()
        lent += todo[seen:]
        until = time.monotonic() + 1 + 2 * slowest
        while lent:
            if time.monotonic() > until:
                done[lent[0]] = grid.compute(lent[0], job)
            else:
                time.sleep(0.01)
            collect()

    def _help(self, run: str) -> None:
        # The job meets the same error when it comes to this point, and reports it.
        with suppress(Cancelled, DataError, Unavailable):
            if (plan := self._notes.get("plan", run)) is None:
                return
            grid = _Grid(self, plan["data"], plan["options"], plan["rough"])
            job = Job(self._notes, plan["job"])
            until = time.monotonic() + STINT_SECONDS
            while time.monotonic() < until:
                job.check()
                index = self._notes.increase("next", run)
                if index is None or index >= len(plan["points"]):
                    return
                grid.compute(plan["points"][index], job)
            with reaching_storage():
                self._call_helper(run)
