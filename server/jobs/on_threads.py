"""Background callbacks on threads of the web server. The kernels release the GIL, so threads suffice."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from dash import DiskcacheManager

from server.dash_private import progress_key, props_key
from server.errors import log
from server.jobs.admission import Admission
from server.jobs.lanes import LANES
from server.jobs.manager import RESULT_SECONDS, JobManager
from server.jobs.worker import Worker
from server.storage.notes import DiskNotes


class ThreadJobs(JobManager, DiskcacheManager):
    """Dash's own manager forks a process for each job, with no cap, and can hang in a threaded server."""

    def __init__(self, admission: Admission, worker: Worker, cores: int) -> None:
        assert isinstance(admission.notes, DiskNotes)
        self.admission, self.worker = admission, worker
        DiskcacheManager.__init__(self, admission.notes.cache)
        threads = {name: lane.threads(cores) for name, lane in LANES.items()}
        self._pools = {lane: ThreadPoolExecutor(n, f"fnjm-{lane}") for lane, n in threads.items()}
        worker.start(threads)

    def _submit(self, job_fn: Any, lane: str, key: str, args: Any, context: dict[str, Any]) -> None:
        def run() -> None:
            try:
                job_fn(key, progress_key(key), args, context, expire=RESULT_SECONDS)
            except Exception:  # the result could not be written
                self.admission.forget(key)
                raise
            finally:
                self.admission.end(key)

        self.admission.queue_here(key, lane, self.worker.id)
        self._pools[lane].submit(run).add_done_callback(_log_failure)

    def chore(self, function: Callable[[str], None]) -> Callable[[str], None]:
        return lambda argument: self._pools["long"].submit(function, argument).add_done_callback(_log_failure)

    def _take_props(self, key: str) -> dict[str, Any]:
        return self.handle.pop(props_key(key), {}) if props_key(key) in self.handle else {}

    def close(self) -> None:
        for pool in self._pools.values():
            pool.shutdown(wait=False, cancel_futures=True)


def _log_failure(future: Future[None]) -> None:
    if not future.cancelled() and (error := future.exception()):
        log.error("A job failed", exc_info=error)
