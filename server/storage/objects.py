"""Python objects in a flask-caching backend, with the recently used ones also kept in memory."""

from __future__ import annotations

import io
import pickle
import zlib
from collections.abc import Callable
from typing import Any

from server.errors import OverLimit, log, reaching_storage
from server.storage.backends import DiskBackend, RedisBackend
from server.storage.memory import MemoryCache


class ObjectStore:
    """An entry is there whole or not at all: a damaged one fails its checksum and counts as absent."""

    WORTH_REMEMBERING = 20_000  # bytes; smaller entries load as fast as they are looked up

    def __init__(self, backend: DiskBackend | RedisBackend, memory: MemoryCache, full: str) -> None:
        self.backend, self._memory, self._full = backend, memory, full

    def get(self, key: str, *, remember: bool = True) -> Any:
        with reaching_storage():
            if (value := self._memory.get(key)) is not None:
                if self.backend.touch(key):
                    return value
                self._memory.forget(key)
            sealed = self.backend.get(key)
            if sealed is None:
                return None
            try:
                value = _unseal(sealed)
            except MemoryError:
                raise
            except Exception as error:  # damaged, or pickled by other versions of the libraries
                log.warning("Dropped a stored entry that cannot be read: %r", error)
                self.backend.delete(key)
                return None
        if remember:
            self._remember(key, value, len(sealed))
        return value

    def put(self, key: str, value: Any, *, remember: bool = True) -> None:
        sealed = _seal(value)
        with reaching_storage():
            if not self.backend.set(key, sealed):
                raise OverLimit(self._full)
        if remember:
            self._remember(key, value, len(sealed))

    def memo(self, key: str, compute: Callable[[], Any]) -> Any:
        if (value := self.get(key)) is None:
            value = compute()
            self.put(key, value)
        return value

    def delete(self, key: str) -> None:
        self._memory.forget(key)
        with reaching_storage():
            self.backend.delete(key)

    def check_room(self, n_bytes: int) -> None:
        with reaching_storage():
            if not self.backend.has_room(n_bytes):
                raise OverLimit(self._full)

    def _remember(self, key: str, value: Any, size: int) -> None:
        if size >= self.WORTH_REMEMBERING:
            self._memory.put(key, value, size)


def _seal(value: Any) -> memoryview:
    buffer = io.BytesIO()
    pickle.dump(value, buffer, protocol=5)
    buffer.write(zlib.crc32(buffer.getbuffer()).to_bytes(4))
    return buffer.getbuffer()


def _unseal(sealed: bytes) -> Any:
    payload = memoryview(sealed)[:-4]
    if zlib.crc32(payload).to_bytes(4) != sealed[-4:]:
        raise ValueError("wrong checksum")
    return pickle.loads(payload)
