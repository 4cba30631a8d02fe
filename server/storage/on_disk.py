"""Entries in a folder. diskcache expires them, counts their bytes and evicts the least recently used."""

from __future__ import annotations

import io
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from flask_caching.backends.base import BaseCache

from server.errors import Unavailable
from server.storage.database import Damaged, Database
from server.storage.sealed import Sealed

_LARGE = 8 * 2**20  # others do not wait while an entry of this size is written


class DiskCache(BaseCache):
    """A flask-caching backend for bytes. Its own FileSystemCache counts files, and hides a full disk."""

    def __init__(self, database: Database, **options: Any) -> None:
        super().__init__(**options)
        self._database = database

    @classmethod
    def factory(cls, app: Any, config: dict[str, Any], args: list[Any], kwargs: dict[str, Any]) -> DiskCache:
        return cls(*args, **kwargs)

    def get(self, key: str) -> bytes | None:
        with self._database.open() as cache:
            found = cache.get(key, read=True)
        if isinstance(found, io.BufferedReader):
            with found:
                return found.read()
        return found

    def has(self, key: str) -> bool:
        with self._database.open(in_turn=False) as cache:
            return key in cache

    def set(self, key: str, value: Any, timeout: Any = None) -> bool:
        with self._database.open(in_turn=len(value) < _LARGE) as cache:
            expire = timeout or self.default_timeout
            if len(value) < cache.disk_min_file_size:
                return cache.set(key, bytes(value), expire)
            pieces = iter(value.pieces if isinstance(value, Sealed) else [value])
            return cache.set(key, SimpleNamespace(read=lambda _: next(pieces, b"")), expire, read=True)

    def delete(self, key: str) -> bool:
        with self._database.open() as cache:
            return cache.delete(key)


class DiskBudget:
    largest_entry = float("inf")

    def __init__(self, folder: Path, *, size: int, lifetime: float, evicts: bool) -> None:
        self._size, self._lifetime, self._evicts = size, lifetime, evicts
        policy = "least-recently-used" if evicts else "none"
        self._database = Database(folder, size_limit=size, cull_limit=1, eviction_policy=policy)
        self.cache_config = {"CACHE_TYPE": f"{__name__}.DiskCache", "CACHE_ARGS": [self._database]}
        with suppress(Unavailable), self._database.open() as cache:
            cache.check(fix=True)  # deletes the files that a killed process was writing

    def has_room(self, n_bytes: int) -> bool:
        if self._evicts:
            return n_bytes <= self._size
        with self._database.open() as cache:
            cache.expire()
            return cache.volume() + n_bytes <= self._size

    def enter(self, key: str) -> bool:
        with self._database.open() as cache:
            # Each write evicts one entry. `cull` takes ten at a time, and so perhaps the new one.
            while self._evicts and cache.volume() > self._size and key in cache:
                cache.set("", b"")
            return cache.volume() <= self._size and cache.touch(key, self._lifetime)

    def touch(self, key: str) -> bool:
        with suppress(Damaged), self._database.open() as cache, cache.transact():
            if not cache.touch(key, self._lifetime):
                return False
            found = cache.get(key, read=True)  # only a read counts as a use
            if isinstance(found, io.BufferedReader):
                found.close()
            return found is not None
        return False

    def leave(self, key: str) -> None:
        """diskcache has counted it out already."""

    def sweep(self) -> None:
        self._database.expire()
