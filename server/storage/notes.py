"""Small, short-lived notes that every process sees: which jobs are wanted, and who works on them.

Each note has a kind and a name, and some kinds can be listed. A signal is given once, and wakes all who wait.
"""

from __future__ import annotations

import json
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from cachetools import LRUCache

from server.errors import reaching_storage
from server.storage.database import Database

LISTED = ("job", "worker")


class DiskNotes:
    """A kind that is listed is one entry, with each note's value and end: listing it is then one read."""

    def __init__(self, folder: Path) -> None:
        self._database = Database(folder, eviction_policy="none", disk_min_file_size=2**18)
        self.cache = self._database.cache
        self._signals: LRUCache[str, threading.Event] = LRUCache(4096)
        self._signals_lock = threading.Lock()

    def get(self, kind: str, name: str) -> Any:
        if kind in LISTED:
            return self.all(kind).get(name)
        with self._database.open(in_turn=False) as cache:
            return cache.get(f"{kind}:{name}")

    def put(self, kind: str, name: str, value: Any, seconds: float) -> None:
        if kind in LISTED:
            with self._changing(kind) as notes:
                notes[name] = value, time.time() + seconds
        else:
            with self._database.open() as cache:
                cache.set(f"{kind}:{name}", value, expire=seconds)

    def add(self, kind: str, name: str, value: str, seconds: float) -> str:
        """Put a note unless there is one. Return the one that is there."""
        with self._database.open() as cache, cache.transact():
            if (found := cache.get(f"{kind}:{name}")) is None:
                cache.set(f"{kind}:{name}", value, expire=seconds)
            return found or value

    def settle(self, name: str, value: str) -> str:
        """Keep a value for good, unless there is one already. Return the one that is kept."""
        with self._database.open() as cache:
            cache.add(name, value)
            return cache[name]

    def renew(self, kind: str, name: str, seconds: float) -> None:
        if kind in LISTED:
            with self._changing(kind) as notes:
                if name in notes:
                    notes[name] = notes[name][0], time.time() + seconds
        else:
            with self._database.open() as cache:
                cache.touch(f"{kind}:{name}", expire=seconds)

    def remove(self, kind: str, name: str) -> None:
        if kind in LISTED:
            with self._changing(kind) as notes:
                notes.pop(name, None)
        else:
            with self._database.open() as cache:
                cache.delete(f"{kind}:{name}")

    def increase(self, kind: str, name: str) -> int | None:
        """Add one to a number, unless it is gone."""
        with self._database.open() as cache, suppress(KeyError):
            return cache.incr(f"{kind}:{name}", default=None)
        return None

    def all(self, kind: str) -> dict[str, Any]:
        with self._database.open(in_turn=False) as cache:
            return {name: value for name, (value, _) in _living(cache, kind).items()}

    def expect(self, name: str) -> None:
        """Say that this process will give the signal."""
        with self._signals_lock:
            self._signals[name] = threading.Event()

    def signal(self, name: str) -> None:
        if event := self._event(name):
            event.set()

    def wait(self, name: str, seconds: float) -> bool:
        """True if the signal was given. It may return early, and never hears another process."""
        if event := self._event(name):
            return event.wait(seconds)
        time.sleep(min(seconds, 0.02))
        return False

    def sweep(self) -> None:
        self._database.expire()

    def _event(self, name: str) -> threading.Event | None:
        with self._signals_lock:
            return self._signals.get(name)

    @contextmanager
    def _changing(self, kind: str) -> Iterator[dict[str, tuple[Any, float]]]:
        with self._database.open() as cache, cache.transact():
            yield (notes := _living(cache, kind))
            cache.set(kind, notes)


def _living(cache: Any, kind: str) -> dict[str, tuple[Any, float]]:
    # A large value is a file, which a writer may replace between the look-up and the read.
    if (notes := cache.get(kind)) is None:
        with cache.transact():
            notes = cache.get(kind, {})
    now = time.time()
    return {name: note for name, note in notes.items() if note[1] > now}


class RedisNotes:
    """A kind that is listed keeps a set of its names, as Redis cannot find keys by their prefix cheaply."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._increase = client.register_script(
            "if redis.call('EXISTS', KEYS[1]) == 1 then return redis.call('INCR', KEYS[1]) end"
        )

    @reaching_storage()
    def get(self, kind: str, name: str) -> Any:
        return json.loads(self._client.get(f"fnjm:{kind}:{name}") or "null")

    @reaching_storage()
    def put(self, kind: str, name: str, value: Any, seconds: float) -> None:
        with self._client.pipeline() as both:
            both.set(f"fnjm:{kind}:{name}", json.dumps(value), px=int(seconds * 1000))
            if kind in LISTED:
                both.sadd(f"fnjm:{kind}", name)
            both.execute()

    @reaching_storage()
    def add(self, kind: str, name: str, value: str, seconds: float) -> str:
        with self._client.pipeline() as both:
            both.set(f"fnjm:{kind}:{name}", json.dumps(value), px=int(seconds * 1000), nx=True)
            return json.loads(both.get(f"fnjm:{kind}:{name}").execute()[1])

    @reaching_storage()
    def settle(self, name: str, value: str) -> str:
        with self._client.pipeline() as both:
            return both.set(f"fnjm:{name}", value, nx=True).get(f"fnjm:{name}").execute()[1].decode()

    @reaching_storage()
    def renew(self, kind: str, name: str, seconds: float) -> None:
        self._client.pexpire(f"fnjm:{kind}:{name}", int(seconds * 1000))

    @reaching_storage()
    def remove(self, kind: str, name: str) -> None:
        self._client.delete(f"fnjm:{kind}:{name}")

    @reaching_storage()
    def increase(self, kind: str, name: str) -> int | None:
        return self._increase([f"fnjm:{kind}:{name}"])

    @reaching_storage()
    def all(self, kind: str) -> dict[str, Any]:
        names = [name.decode() for name in self._client.smembers(f"fnjm:{kind}")]
        values = dict(zip(names, self._client.mget([f"fnjm:{kind}:{name}" for name in names]), strict=True))
        if gone := [name for name, value in values.items() if value is None]:
            self._client.srem(f"fnjm:{kind}", *gone)
        return {name: json.loads(value) for name, value in values.items() if value is not None}

    def expect(self, name: str) -> None:
        """Every process hears a signal here."""

    @reaching_storage()
    def signal(self, name: str) -> None:
        with self._client.pipeline() as both:
            both.rpush(f"fnjm:signal:{name}", 1).expire(f"fnjm:signal:{name}", 10).execute()

    @reaching_storage()
    def wait(self, name: str, seconds: float) -> bool:
        key = f"fnjm:signal:{name}"  # moved onto itself, so that it stays for the other waiters
        return bool(self._client.blmove(key, key, min(max(seconds, 0.01), 0.8)))  # within any socket_timeout

    def sweep(self) -> None:
        for kind in LISTED:
            self.all(kind)


Notes = DiskNotes | RedisNotes
