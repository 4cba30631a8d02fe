"""flask-caching's two backends, held to a budget in bytes, with entries that live while they are used.

Both take and give bytes. When the budget is reached, one that `evicts` drops its least recently used entries,
and one that does not refuses the new entry.
"""

from __future__ import annotations

import os
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from flask_caching.backends import FileSystemCache, RedisCache


class DiskBackend(FileSystemCache):
    """A file an entry, named by the hash of its key. Its modification time is its last use."""

    def __init__(self, folder: Path, *, budget: int, lifetime: float, evicts: bool) -> None:
        super().__init__(str(folder), threshold=0)
        self.budget, self.lifetime, self.evicts = budget, lifetime, evicts
        # Other processes may write here too. Results are many small files, too slow to count often.
        self._recount_seconds = 60 if evicts else 1
        self._lock = threading.RLock()
        self._used, self._counted = 0, -float("inf")

    def touch(self, key: str) -> bool:
        path = self._get_filename(key)
        try:
            if os.stat(path).st_mtime + self.lifetime < time.time():
                return False
            os.utime(path)
        except FileNotFoundError:
            return False
        return True

    def get(self, key: str) -> bytes | None:
        with suppress(FileNotFoundError):
            return Path(self._get_filename(key)).read_bytes() if self.touch(key) else None
        return None

    def set(self, key: str, value: Any, timeout: Any = None, mgmt_element: bool = False) -> bool:
        with self._lock:
            if not self.has_room(len(value)):
                return False
            self._used += _on_disk(len(value))
        # The inherited method leaves its temporary file behind on a full disk, and hides the error.
        os.makedirs(self._path, mode=0o700, exist_ok=True)
        handle, temporary = tempfile.mkstemp(dir=self._path)
        try:
            with os.fdopen(handle, "wb") as file:
                file.write(value)
            self._run_safely(os.replace, temporary, self._get_filename(key))
        finally:
            Path(temporary).unlink(missing_ok=True)
        return True

    def has_room(self, n_bytes: int) -> bool:
        n_bytes = _on_disk(n_bytes)
        if n_bytes > self.budget:
            return False
        with self._lock:
            if self._used + n_bytes > self.budget or time.monotonic() > self._counted + self._recount_seconds:
                self.sweep(n_bytes)
            return self._used + n_bytes <= self.budget

    def sweep(self, wanted: int = 0) -> None:
        """Delete what has expired and, if this backend evicts, make room for `wanted` bytes."""
        with self._lock:
            entries = []
            with suppress(FileNotFoundError), os.scandir(self._path) as found:
                for entry in found:
                    with suppress(FileNotFoundError):
                        status = entry.stat()
                        entries.append((status.st_mtime, _on_disk(status.st_size), entry.path))
            self._used, self._counted = sum(size for _, size, _ in entries), time.monotonic()
            crowded = self.evicts and self._used + wanted > self.budget
            for used_at, size, path in sorted(entries):
                # Freeing a tenth more than is needed spares the next writes this scan.
                in_the_way = crowded and self._used + wanted > 0.9 * self.budget
                if not in_the_way and used_at + self.lifetime >= time.time():
                    break
                with suppress(OSError):
                    os.remove(path)
                    self._used -= size


def _on_disk(n_bytes: int) -> int:
    return -(-n_bytes // 4096) * 4096


# The ledger is a sorted set of keys by last use and a hash of their sizes. Scripts change it atomically.
_LEDGER = """
local order, sizes = KEYS[1], KEYS[2]
local key, lifetime = ARGV[1], tonumber(ARGV[2])
local clock = redis.call('TIME')
local now = clock[1] * 1000 + clock[2] / 1000
local function used() return tonumber(redis.call('HGET', sizes, 'total') or 0) end
local function drop(name)
    redis.call('DEL', name)
    redis.call('ZREM', order, name)
    local size = redis.call('HGET', sizes, name)
    if size then
        redis.call('HDEL', sizes, name)
        redis.call('HINCRBY', sizes, 'total', '-' .. size)
    end
end
local function sweep()
    for _, name in ipairs(redis.call('ZRANGEBYSCORE', order, 0, now - lifetime)) do drop(name) end
end
"""
_SCRIPTS = {
    "used": "sweep() return used()",
    "delete": "drop(key) return 1",
    "touch": """
        if redis.call('PEXPIRE', key, lifetime) == 0 then return 0 end
        redis.call('ZADD', order, now, key)
        return 1""",
    "set": """
        local size, budget, evicts = #ARGV[3] + 400, tonumber(ARGV[4]), ARGV[5] == '1'
        if size > budget then return 0 end
        sweep()
        while used() + size - tonumber(redis.call('HGET', sizes, key) or 0) > budget do
            local oldest = redis.call('ZRANGE', order, 0, 0)[1]
            if not evicts or not oldest then return 0 end
            drop(oldest)
        end
        drop(key)
        redis.call('SET', key, ARGV[3], 'PX', lifetime)
        redis.call('ZADD', order, now, key)
        redis.call('HSET', sizes, key, size)
        redis.call('HINCRBY', sizes, 'total', size)
        return 1""",
}


class RedisBackend(RedisCache):
    LARGEST_VALUE = 512 * 2**20  # Redis closes the connection on a larger one

    def __init__(self, client: Any, name: str, *, budget: int, lifetime: float, evicts: bool) -> None:
        super().__init__(host=client, key_prefix=f"fnjm:{name}:")
        self.budget, self.lifetime, self.evicts = budget, lifetime, evicts
        self._scripts = {name: client.register_script(_LEDGER + body) for name, body in _SCRIPTS.items()}

    def _run(self, script: str, key: str = "", *arguments: Any) -> int:
        prefix = self._get_prefix()
        ledger = [prefix + "ledger-order", prefix + "ledger-sizes"]
        return self._scripts[script](ledger, [prefix + key, max(1, int(self.lifetime * 1000)), *arguments])

    def touch(self, key: str) -> bool:
        return bool(self._run("touch", key))

    def get(self, key: str) -> bytes | None:
        return self._read_client.get(self._get_prefix() + key) if self.touch(key) else None

    def set(self, key: str, value: Any, timeout: Any = None) -> bool:
        fits = len(value) <= min(self.budget, self.LARGEST_VALUE)
        return fits and bool(self._run("set", key, value, self.budget, int(self.evicts)))

    def delete(self, key: str) -> bool:
        return bool(self._run("delete", key))

    def has_room(self, n_bytes: int) -> bool:
        return n_bytes + (0 if self.evicts else self._run("used")) <= self.budget

    def sweep(self) -> None:
        self._run("used")
