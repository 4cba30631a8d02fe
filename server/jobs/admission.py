"""Which jobs are wanted, by whom, and what became of them.

In the notes, `job` lasts while the browser keeps asking for the result, `holder` names the worker that took
the job and says if it has started, and `stopped` tells a job that was cancelled from one that was lost.
"""

from __future__ import annotations

import time
from typing import Any

from server.errors import Failure, Unavailable
from server.jobs.lanes import LANES
from server.settings import Settings
from server.storage.notes import Notes

INTERRUPTED = Failure("The work was interrupted on the server. Try again.", retry=True)
NO_WORKER = Failure("No worker is running on the server. Try again in a moment.", retry=True)


class Admission:
    def __init__(self, notes: Notes, settings: Settings) -> None:
        self.notes, self._settings = notes, settings

    def admit(self, job_id: str, lane: str, visitor: str, slot: str | None, turn: int) -> bool:
        """Enter a job, or raise `Unavailable`. False means that a newer request has overtaken it.

        A job enters first and is counted after, so a race may refuse too many but never admits too many.
        `slot` is one callback of one tab, and `turn` the browser's count: requests may arrive out of order.
        """
        record = {"lane": lane, "visitor": visitor, "slot": slot, "turn": turn}
        self.notes.put("job", job_id, record | {"deadline": time.time() + self._seconds(lane)}, self.patience)
        jobs = self.notes.all("job")
        rivals = [name for name in jobs if slot and jobs[name]["slot"] == slot]
        for name in sorted(rivals, key=lambda name: (jobs[name]["turn"], jobs[name]["deadline"]))[:-1]:
            self.stop(name)
            del jobs[name]
        if job_id not in jobs:
            return False
        if refusal := self._refusal(list(jobs.values()), lane, visitor):
            self.forget(job_id)
            raise Unavailable(refusal)
        return True

    def _refusal(self, jobs: list[dict[str, Any]], lane: str, visitor: str) -> str | None:
        if lane in LANES and not self.threads(lane):
            return NO_WORKER.message
        if sum(job["visitor"] == visitor for job in jobs) > self._settings.max_visitor_jobs:
            return (
                f"This server runs {self._settings.max_visitor_jobs} jobs at a time for each visitor. "
                "Let one finish or cancel it, then try again."
            )
        if sum(job["lane"] == lane for job in jobs) > self._settings.max_queue:
            return "The server is busy and its queue is full. Try again in a moment."
        return None

    def queue_here(self, job_id: str, lane: str, worker_id: str) -> None:
        """The job waits in this process, and dies with it."""
        self.notes.put("holder", job_id, [worker_id, False], self._seconds(lane))
        self.notes.expect(f"{job_id}-start")
        self.notes.expect(job_id)

    def start(self, job_id: str, lane: str, worker_id: str) -> None:
        self.notes.put("holder", job_id, [worker_id, True], self._seconds(lane))
        self.notes.signal(f"{job_id}-start")

    def end(self, job_id: str) -> None:
        """Wake the polls for a job that has its result, or will have none."""
        self.notes.signal(job_id)
        self.notes.signal(f"{job_id}-start")

    def has_started(self, job_id: str) -> bool:
        return bool((holder := self.notes.get("holder", job_id)) and holder[1])

    def wait_for_start(self, job_id: str, seconds: float) -> bool:
        return self.notes.wait(f"{job_id}-start", seconds)

    def renew(self, job_id: str) -> None:
        self.notes.renew("job", job_id, self.patience)

    def stop(self, job_id: str) -> None:
        self.notes.put("stopped", job_id, True, self.patience)
        self.forget(job_id)
        self.end(job_id)

    def forget(self, job_id: str) -> None:
        self.notes.remove("job", job_id)
        self.notes.remove("holder", job_id)

    def was_stopped(self, job_id: str) -> bool:
        return bool(self.notes.get("stopped", job_id))

    def trouble(self, job_id: str) -> Failure | None:
        """Why a job that has no result yet will never have one."""
        record = self.notes.get("job", job_id)
        if record is None:
            return INTERRUPTED
        if failure := self._overdue(record):
            return failure
        if holder := self.notes.get("holder", job_id):
            return None if self.notes.get("worker", holder[0]) else INTERRUPTED
        return None if self.threads(record["lane"]) else NO_WORKER

    def overdue(self, job_id: str) -> Failure | None:
        return self._overdue(record) if (record := self.notes.get("job", job_id)) else None

    def _overdue(self, record: dict[str, Any]) -> Failure | None:
        if time.time() <= record["deadline"]:
            return None
        cause = (
            f"This took longer than the {self._seconds(record['lane']):g} seconds that this server allows."
        )
        if record["lane"] == "long":
            return Failure(f"{cause} Try again: a search goes on where it stopped.", retry=True)
        return Failure(f"{cause} Try again, or use less data, fewer regimes or fewer starts.", retry=True)

    def threads(self, lane: str) -> int:
        """How many jobs of a lane the living workers can run at once."""
        return sum(worker["threads"].get(lane, 0) for worker in self.notes.all("worker").values())

    def compiling(self) -> bool:
        return any(worker["compiling"] for worker in self.notes.all("worker").values())

    @property
    def patience(self) -> float:
        return self._settings.abandon_seconds

    def _seconds(self, lane: str) -> float:
        return (
            self._settings.fit_seconds if lane in LANES and LANES[lane].brief else self._settings.job_seconds
        )
