"""The side of a process that runs jobs: it proves that it is alive, and keeps the kernels ready."""

from __future__ import annotations

import secrets
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from numba.core import event

from server.context import current_job
from server.errors import Unavailable
from server.jobs.handle import Job
from server.settings import Settings
from server.storage.notes import Notes


class _Compiler(event.Listener):
    """numba announces a compilation, but not the loading of a kernel from disk."""

    depth = 0
    ended = -float("inf")

    def on_start(self, event: event.Event) -> None:
        self.depth += 1

    def on_end(self, event: event.Event) -> None:
        self.depth -= 1
        self.ended = time.monotonic()

    def busy(self) -> bool:
        return self.depth > 0 or time.monotonic() < self.ended + 0.5  # bridge the gaps between kernels


_compiler = _Compiler()
event.register("numba:compile", _compiler)


class Worker:
    def __init__(self, notes: Notes, settings: Settings) -> None:
        self.id = secrets.token_hex(8)
        self._notes, self._settings = notes, settings
        self._threads: dict[str, int] = {}
        self._running: dict[Job, str] = {}
        self._fits_wait = False
        self._stop = threading.Event()

    def start(self, threads: dict[str, int]) -> None:
        """Announce how many jobs of each lane this process runs at once, until `stop`."""
        self._threads = threads
        self._announce()
        threading.Thread(target=self._pulse, name="fnjm-pulse", daemon=True).start()

    def stop(self) -> None:
        self._stop.set()
        with suppress(Unavailable):
            for job in list(self._running):
                self._notes.remove("job", job.id)
            self._notes.remove("worker", self.id)

    @contextmanager
    def running(self, job: Job, lane: str) -> Iterator[None]:
        self._running[job] = lane
        token = current_job.set(job)
        try:
            yield
        finally:
            current_job.reset(token)
            del self._running[job]

    def cores_for_a_fit(self) -> int:
        """Its share: more threads than cores would only take turns at the GIL."""
        return max(self._settings.cores // max(list(self._running.values()).count("fit"), 1), 1)

    def pacer(self, job: Job | None) -> Callable[[], bool]:
        """A `cancel` function that also stands aside for slider fits, but not so long as to starve."""
        resumed = time.monotonic()

        def cancel() -> bool:
            nonlocal resumed
            paused = time.monotonic()
            while time.monotonic() < paused + self._pause(paused - resumed):
                time.sleep(0.2 if self._fits_wait else 0.02)
                if job and job.cancelled():
                    break
            resumed = time.monotonic()
            return job is not None and job.cancelled()

        return cancel

    def _pause(self, worked: float) -> float:
        """Four times as long as it worked while a slider's fit runs, and 50 times while more are waiting."""
        if self._fits_wait:
            return min(50 * worked, 5)
        return min(4 * worked, 0.5) if "fit" in list(self._running.values()) else 0

    def _look_at_queue(self) -> None:
        """In the notes, so that a worker for grids alone also leaves the machine to the sliders."""
        with suppress(Unavailable):
            fits = sum(job["lane"] == "fit" for job in self._notes.all("job").values())
            threads = sum(it["threads"].get("fit", 0) for it in self._notes.all("worker").values())
            self._fits_wait = fits > threads

    def _announce(self) -> None:
        with suppress(Unavailable):
            note = {"threads": self._threads, "compiling": _compiler.busy()}
            self._notes.put("worker", self.id, note, self._settings.lost_seconds)

    def _pulse(self) -> None:
        while not self._stop.wait(min(0.5, self._settings.lost_seconds / 4)):
            self._announce()
            self._look_at_queue()
            for job in list(self._running):
                job.flush()
