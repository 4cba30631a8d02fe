"""A job as the code that runs it sees it."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from fnjm.errors import Cancelled
from server.errors import Unavailable
from server.storage.notes import Notes


class Job:
    """Threads cannot be killed, so work must ask `cancelled()` often. It is cheap and thread-safe."""

    CHECK_SECONDS = 0.03
    REPORT_SECONDS = 0.1

    def __init__(self, notes: Notes, job_id: str, send: Callable[[list[Any]], None] | None = None) -> None:
        self.id = job_id
        self.visitor: str | None = None
        """Whom it works for. Known from the first check on."""
        self._notes, self._send = notes, send
        self._stopped = False
        self._next_check = self._next_report = 0.0
        self._unsent: list[Any] | None = None
        self._lock = threading.Lock()

    def cancelled(self) -> bool:
        """True once nobody waits: after Cancel, a newer request, a closed tab or the deadline."""
        if not self._stopped and time.monotonic() >= self._next_check:
            self._next_check = time.monotonic() + self.CHECK_SECONDS
            try:
                record = self._notes.get("job", self.id)
            except Unavailable:
                record = None
            if record is None or time.time() > record["deadline"]:
                self._stopped = True
            else:
                self.visitor = record["visitor"]
        return self._stopped

    def check(self) -> None:
        if self.cancelled():
            raise Cancelled

    def report(self, *values: Any) -> None:
        """Give one value for each of the callback's progress outputs."""
        with self._lock:
            self._unsent = list(values)
        if time.monotonic() >= self._next_report:
            self.flush()

    def flush(self) -> None:
        with self._lock:
            values, self._unsent = self._unsent, None
            if values is not None and self._send:
                self._next_report = time.monotonic() + self.REPORT_SECONDS
                with suppress(Unavailable):
                    self._send(values)
