"""Python objects in flask-caching, within a budget, with the recently used ones also kept in memory."""

from __future__ import annotations

import math
import secrets
import threading
from collections.abc import Callable
from typing import Any, Protocol

from flask import Flask
from flask_caching import Cache

from server.errors import OverLimit, log, reaching_storage
from server.storage.locks import Locks
from server.storage.memory import MemoryCache
from server.storage.sealed import Sealed, unseal


class Budget(Protocol):
    """What flask-caching lacks: a limit in bytes, and entries that live for as long as they are used."""

    cache_config: dict[str, Any]
    """The flask-caching backend whose entries it counts."""

    @property
    def largest_entry(self) -> float: ...

    def has_room(self, n_bytes: int) -> bool: ...

    def enter(self, key: str) -> bool:
        """Count an entry that was just written, evicting others if this budget may. False if it must go."""

    def touch(self, key: str) -> bool:
        """Note a use. False if the entry is gone."""

    def leave(self, key: str) -> None: ...

    def sweep(self) -> None: ...


class ObjectStore:
    """An entry is there whole or not at all: a damaged one fails its checksum and counts as absent."""

    WORTH_REMEMBERING = 20_000  # bytes; smaller entries load as fast as they are looked up

    def __init__(
        self, app: Flask, budget: Budget, lifetime: float, memory: MemoryCache, locks: Locks, full: str
    ) -> None:
        config = budget.cache_config | {"CACHE_DEFAULT_TIMEOUT": math.ceil(lifetime)}
        self.cache = Cache(app, with_jinja2_ext=False, config=config)
        self.budget, self.memory, self._locks, self._full = budget, memory, locks, full
        self._writing = threading.Lock()

    def get(self, key: str, *, remember: bool = True) -> Any:
        with reaching_storage():
            if not self.budget.touch(key):
                self.memory.forget(key)
                return None
            if (value := self.memory.get(key)) is not None:
                return value
            if (sealed := self.cache.get(key)) is None:
                return None
        try:
            value = unseal(sealed)
        except MemoryError:
            raise
        except Exception as error:  # damaged, or pickled by other versions of the libraries
            log.warning("Dropped a stored entry that cannot be read: %r", error)
            self.delete(key)
            return None
        if remember:
            self._remember(key, value, len(sealed))
        return value

    @reaching_storage()
    def has(self, key: str) -> bool:
        """Asking is no use of the entry, and does not lengthen its life."""
        return self.cache.has(key)

    def put(
        self, key: str, value: Any, *, remember: bool = True, charge: Callable[[int], object] | None = None
    ) -> None:
        """`charge` is told the entry's size first, and may refuse it."""
        sealed = Sealed(value)
        if len(sealed) > self.budget.largest_entry:
            raise OverLimit(self._full)
        if charge:
            charge(len(sealed))
        with self._writing, reaching_storage():
            self.check_room(len(sealed))
            self.cache.set(key, sealed)
            if not self.budget.enter(key):  # another process took the room meanwhile
                self.delete(key)
                raise OverLimit(self._full)
        if remember:
            self._remember(key, value, len(sealed))

    def memo(self, key: str, compute: Callable[[], Any]) -> Any:
        """Of all who ask at once, in any process, one computes. If that one gives up, the next does."""
        if (value := self.get(key)) is None:
            with self._locks.hold(key):
                if (value := self.get(key)) is None:
                    value = compute()
                    self.put(key, value)
        return value

    @reaching_storage()
    def delete(self, key: str) -> None:
        self.memory.forget(key)
        self.cache.delete(key)
        self.budget.leave(key)

    @reaching_storage()
    def check_room(self, n_bytes: int) -> None:
        if not self.budget.has_room(n_bytes):
            raise OverLimit(self._full)

    @reaching_storage()
    def check_health(self) -> None:
        """Write and read back enough bytes to need a file of their own."""
        key, sample = f"health-{secrets.token_hex(8)}", secrets.token_bytes(2**15)
        self.cache.set(key, sample, timeout=60)
        found = self.cache.get(key)
        self.cache.delete(key)
        if found != sample:
            raise OSError("what was written did not come back")

    def _remember(self, key: str, value: Any, size: int) -> None:
        if size >= self.WORTH_REMEMBERING:
            self.memory.put(key, value, size)
