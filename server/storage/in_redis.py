"""Entries in flask-caching's RedisCache. Redis expires them.

It cannot evict them: its limit and policy hold for the whole server, and would drop uploads and queued jobs
with the results. So a ledger, changed atomically by scripts, keeps each key's last use and size.
"""

from __future__ import annotations

from typing import Any

from cachelib.serializers import BaseSerializer

_LEDGER = """
local order, sizes = KEYS[1], KEYS[2]
local key, lifetime = ARGV[1], tonumber(ARGV[2])
local clock = redis.call('TIME')
local now = clock[1] * 1000 + clock[2] / 1000
local function used() return tonumber(redis.call('HGET', sizes, 'total') or 0) end
local function leave(name)
    redis.call('ZREM', order, name)
    local size = redis.call('HGET', sizes, name)
    if size then
        redis.call('HDEL', sizes, name)
        redis.call('HINCRBY', sizes, 'total', '-' .. size)
    end
end
local function sweep()
    for _, name in ipairs(redis.call('ZRANGEBYSCORE', order, 0, now - lifetime)) do leave(name) end
end
local function touch()
    if redis.call('PEXPIRE', key, lifetime) == 0 then return 0 end
    redis.call('ZADD', order, now, key)
    return 1
end
"""
_SCRIPTS = {
    "used": "sweep() return used()",
    "leave": "leave(key) return 1",
    "touch": "return touch()",
    "enter": """
        local size, budget, evicts = redis.call('STRLEN', key) + 400, tonumber(ARGV[3]), ARGV[4] == '1'
        sweep()
        leave(key)
        while used() + size > budget do
            local oldest = redis.call('ZRANGE', order, 0, 0)[1]
            if not evicts or not oldest then return 0 end
            redis.call('DEL', oldest)
            leave(oldest)
        end
        if touch() == 0 then return 0 end
        redis.call('HSET', sizes, key, size)
        redis.call('HINCRBY', sizes, 'total', size)
        return 1""",
}


class _Unchanged(BaseSerializer):
    """The values are pickled already."""

    def dumps(self, value: Any, *args: Any, **kwargs: Any) -> Any:
        return bytes(value)

    def loads(self, bvalue: Any, *args: Any, **kwargs: Any) -> Any:
        return bvalue


class RedisBudget:
    largest_entry = 512 * 2**20  # Redis closes the connection on a larger one

    def __init__(self, client: Any, name: str, *, size: int, lifetime: float, evicts: bool) -> None:
        self._prefix, self._size, self._lifetime, self._evicts = f"fnjm:{name}:", size, lifetime, evicts
        self._scripts = {name: client.register_script(_LEDGER + body) for name, body in _SCRIPTS.items()}
        self.cache_config = {
            "CACHE_TYPE": "RedisCache",
            "CACHE_REDIS_HOST": client,
            "CACHE_KEY_PREFIX": self._prefix,
            "CACHE_SERIALIZER": _Unchanged,
        }

    def _run(self, script: str, key: str = "", *arguments: Any) -> int:
        ledger = [self._prefix + "ledger-order", self._prefix + "ledger-sizes"]
        milliseconds = max(1, int(self._lifetime * 1000))
        return self._scripts[script](ledger, [self._prefix + key, milliseconds, *arguments])

    def has_room(self, n_bytes: int) -> bool:
        return n_bytes + (0 if self._evicts else self._run("used")) <= self._size

    def enter(self, key: str) -> bool:
        return bool(self._run("enter", key, self._size, int(self._evicts)))

    def touch(self, key: str) -> bool:
        return bool(self._run("touch", key))

    def leave(self, key: str) -> None:
        self._run("leave", key)

    def sweep(self) -> None:
        self._run("used")
