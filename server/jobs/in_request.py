"""Jobs that run inside their request, as its answer is a file. They are held to the limits of the others."""

from __future__ import annotations

import secrets
import selectors
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from flask import request

from fnjm.errors import Cancelled
from server import visitor
from server.errors import Unavailable
from server.jobs.admission import INTERRUPTED, Admission
from server.jobs.handle import Job
from server.jobs.worker import Worker

LANE = "export"
_AT_ONCE, _WAIT_SECONDS = 2, 20


class _RequestJob(Job):
    """It is wanted for as long as its connection is open."""

    def __init__(self, admission: Admission, connection: socket.socket | None) -> None:
        super().__init__(admission.notes, secrets.token_hex(16))
        self._connection = connection

    def cancelled(self) -> bool:
        if not self._stopped and time.monotonic() >= self._next_check and _is_closed(self._connection):
            self._stopped = True
        return super().cancelled()


class RequestJobs:
    def __init__(self, admission: Admission, worker: Worker) -> None:
        self._admission, self._worker = admission, worker
        self._turns = threading.BoundedSemaphore(_AT_ONCE)
        self._wanted: set[str] = set()

    @contextmanager
    def run(self) -> Iterator[Job]:
        environ: dict[str, Any] = request.environ
        job = _RequestJob(self._admission, environ.get("gunicorn.socket") or environ.get("werkzeug.socket"))
        self._admission.admit(job.id, LANE, visitor.visitor_id(), None, 0)
        self._wanted.add(job.id)
        try:
            with self._turn(job), self._worker.running(job, LANE):
                yield job
                job.check()
        except Cancelled:
            raise Unavailable((self._admission.overdue(job.id) or INTERRUPTED).message) from None
        finally:
            self._wanted.remove(job.id)
            with suppress(Unavailable):
                self._admission.forget(job.id)

    def renew(self) -> None:
        """Do for these jobs what polls do for the others."""
        for job_id in list(self._wanted):
            self._admission.renew(job_id)

    @contextmanager
    def _turn(self, job: Job) -> Iterator[None]:
        until = time.monotonic() + _WAIT_SECONDS
        while not self._turns.acquire(timeout=0.1):
            job.check()
            if time.monotonic() > until:
                raise Unavailable("The server is busy with other exports. Try again in a moment.")
        try:
            yield
        finally:
            self._turns.release()


def _is_closed(connection: socket.socket | None) -> bool:
    if connection is None:
        return False
    try:
        with selectors.DefaultSelector() as selector:
            selector.register(connection, selectors.EVENT_READ)
            return bool(selector.select(0)) and not connection.recv(1, socket.MSG_PEEK)
    except ValueError:  # TLS allows no peeking
        return False
    except OSError:
        return True
