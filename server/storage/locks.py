"""Locks that hold across processes and machines, and come free when their holder dies."""

from __future__ import annotations

import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from server.context import current_job
from server.errors import Unavailable
from server.storage.notes import Notes


class Locks:
    """A lock lapses after `lease` seconds, so its process must call `renew` more often than that."""

    def __init__(self, notes: Notes, lease: float) -> None:
        self._notes, self.lease = notes, lease
        self._held: dict[str, str] = {}

    @contextmanager
    def hold(self, name: str) -> Iterator[None]:
        """A job that waits here can still be cancelled."""
        token = secrets.token_hex(8)
        self._notes.expect(token)
        while (holder := self._notes.add("lock", name, token, self.lease)) != token:
            if job := current_job.get():
                job.check()
            self._notes.wait(holder, 0.1)
        self._held[token] = name
        try:
            yield
        finally:
            del self._held[token]
            with suppress(Unavailable):
                if self._notes.get("lock", name) == token:
                    self._notes.remove("lock", name)
                self._notes.signal(token)

    def renew(self) -> None:
        for name in list(self._held.values()):
            self._notes.renew("lock", name, self.lease)
