"""Tasks on threads, with progress and cancellation."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple, TypeVar

from fnjm.errors import Cancelled

Result = TypeVar("Result")


class Monitor(NamedTuple):
    progress: Callable[[float], object] | None = None
    """Is told the fraction done, which never falls."""
    cancel: Callable[[], bool] | None = None
    """Returns true to stop the work."""

    def part(self, start: float, end: float) -> Monitor:
        """For a stage that makes up this stretch of the whole."""
        progress = self.progress
        return Monitor(progress and (lambda done: progress(end - (1 - done) * (end - start))), self.cancel)


def count_threads(n_jobs: int | None) -> int:
    """None and -1 mean every core that the process may use, -2 all but one."""
    if n_jobs is not None and n_jobs > 0:
        return n_jobs
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, cores + 1 + (n_jobs or -1))


def run_tasks(
    task: Callable[[int, Callable[[float], None]], Result], count: int, n_jobs: int | None, monitor: Monitor
) -> Iterator[Result]:
    """Yield `task(number, report)` in order. `report(fraction)` raises Cancelled when the task is to stop."""
    fractions, done = [0.0] * count, 0.0
    lock, abandoned = threading.Lock(), threading.Event()

    def run(number: int) -> Result:
        def report(fraction: float) -> None:
            nonlocal done
            if abandoned.is_set() or (monitor.cancel and monitor.cancel()):
                raise Cancelled
            with lock:
                if monitor.progress and fraction > fractions[number]:
                    done += fraction - fractions[number]
                    fractions[number] = fraction
                    monitor.progress(1.0 if min(fractions) == 1 else min(done / count, 1.0))

        report(0.0)
        result = task(number, report)
        report(1.0)
        return result

    threads = min(count_threads(n_jobs), count)
    if threads <= 1:
        yield from map(run, range(count))
        return
    with ThreadPoolExecutor(threads) as pool:
        try:
            yield from pool.map(run, range(count))
        finally:
            abandoned.set()  # After an error or Ctrl-C, the other threads must not run on.


class Once:
    """Values that threads share. The first to ask computes one, and the others wait for it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self.values: dict[Hashable, Any] = {}

    def get(self, key: Hashable, compute: Callable[[], Result], cancel: Callable[[], bool] | None) -> Result:
        while key not in self.values:
            if cancel and cancel():
                raise Cancelled
            if self._lock.acquire(timeout=0.1):
                try:
                    if key not in self.values:
                        self.values[key] = compute()
                finally:
                    self._lock.release()
        return self.values[key]
