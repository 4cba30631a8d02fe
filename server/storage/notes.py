"""Small, short-lived notes that every process sees: which jobs are wanted, and who works on them.

Each note has a kind and a name, and a whole kind can be listed.
"""

from __future__ import annotations

import json
import shutil
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import diskcache

from server.errors import Unavailable, reaching_storage

_SQLITE = {"eviction_policy": "none", "sqlite_synchronous": 0}


class DiskNotes:
    """Nothing here lasts, so a database that was deleted or damaged is simply replaced."""

    def __init__(self, folder: Path) -> None:
        self._database = folder / diskcache.core.DBNAME
        self._inode: int | None = None
        self._lock = threading.Lock()
        self.cache = diskcache.Cache.__new__(diskcache.Cache)
        with suppress(Unavailable):  # a first failure clears a damaged database away
            self.sweep()
        self.sweep()

    @contextmanager
    def _open(self) -> Iterator[diskcache.Cache]:
        with reaching_storage():
            try:
                with self._lock:
                    if not self._database.exists() or self._database.stat().st_ino != self._inode:
                        self._database.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
                        # In place, as Dash holds this object too.
                        self.cache.__init__(self._database.parent, timeout=5, **_SQLITE)
                        self._inode = self._database.stat().st_ino
                yield self.cache
            except sqlite3.DatabaseError as error:
                if type(error) is sqlite3.DatabaseError:  # its subclasses are a lock or a full disk
                    self._inode = None
                    shutil.rmtree(self._database.parent, ignore_errors=True)
                raise

    def get(self, kind: str, name: str) -> Any:
        with self._open() as cache:
            return cache.get(f"{kind}:{name}")

    def put(self, kind: str, name: str, value: Any, seconds: float) -> None:
        with self._open() as cache:
            cache.set(f"{kind}:{name}", value, expire=seconds)

    def settle(self, name: str, value: str) -> str:
        """Keep a value for good, unless there is one already. Return the one that is kept."""
        with self._open() as cache:
            cache.add(name, value)
            return cache[name]

    def renew(self, kind: str, name: str, seconds: float) -> None:
        with self._open() as cache:
            cache.touch(f"{kind}:{name}", expire=seconds)

    def remove(self, kind: str, name: str) -> None:
        with self._open() as cache:
            cache.delete(f"{kind}:{name}")

    def increase(self, kind: str, name: str) -> int | None:
        """Add one to a number, unless it is gone."""
        with self._open() as cache, suppress(KeyError):
            return cache.incr(f"{kind}:{name}", default=None)
        return None

    def all(self, kind: str) -> dict[str, Any]:
        with self._open() as cache:
            values = {key.partition(":")[2]: cache.get(key) for key in cache if key.startswith(f"{kind}:")}
        return {name: value for name, value in values.items() if value is not None}

    def sweep(self) -> None:
        with self._open() as cache:
            cache.expire()


class RedisNotes:
    # Redis cannot list keys by their prefix cheaply, so these kinds keep a set of their names.
    LISTED = ("job", "worker")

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
            if kind in self.LISTED:
                both.sadd(f"fnjm:{kind}", name)
            both.execute()

    @reaching_storage()
    def settle(self, name: str, value: str) -> str:
        self._client.set(f"fnjm:{name}", value, nx=True)
        return self._client.get(f"fnjm:{name}").decode()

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

    def sweep(self) -> None:
        for kind in self.LISTED:
            self.all(kind)


Notes = DiskNotes | RedisNotes
