"""Where the server keeps things: in a private folder, or in Redis."""

from __future__ import annotations

import os
import secrets
import shutil
import tempfile
import time
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from fnjm.errors import DataError
from server.errors import reaching_storage
from server.settings import MB, Settings
from server.storage.backends import DiskBackend, RedisBackend
from server.storage.memory import MemoryCache
from server.storage.notes import DiskNotes, Notes, RedisNotes
from server.storage.objects import ObjectStore

REDIS_OPTIONS: dict[str, Any] = {"socket_connect_timeout": 2, "socket_timeout": 10}


class Storage:
    """Half the budget is for what visitors brought, which is never dropped early, and half for results."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._folder = _private(settings.cache_dir)
        self._redis = _connect(settings.redis_url) if settings.redis_url else None
        self.notes: Notes = RedisNotes(self._redis) if self._redis else DiskNotes(self._folder / "fnjm-jobs")
        self.memory = MemoryCache(settings.memory_cache_mb * MB)
        self.uploads = ObjectStore(
            self._backend("uploads", evicts=False),
            self.memory,
            f"The server's storage has no room for this data. {settings.retention} "
            "Try later, or run FNJM on your own computer.",
        )
        self.results = ObjectStore(
            self._backend("results", evicts=True),
            self.memory,
            "The result is larger than this server's storage. Use less data or fewer regimes.",
        )

    def _backend(self, name: str, evicts: bool) -> DiskBackend | RedisBackend:
        budget, lifetime = int(self._settings.max_storage_mb * MB / 2), self._settings.keep_hours * 3600
        if self._redis:
            return RedisBackend(self._redis, name, budget=budget, lifetime=lifetime, evicts=evicts)
        return DiskBackend(self._folder / f"fnjm-{name}", budget=budget, lifetime=lifetime, evicts=evicts)

    @cached_property
    def secret(self) -> str:
        """The same in every process, and after a restart."""
        return self._settings.secret_key or self.notes.settle("secret", secrets.token_hex(32))

    @reaching_storage()
    def scratch(self) -> tempfile.TemporaryDirectory[str]:
        parent = self._folder / "fnjm-scratch"
        parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        return tempfile.TemporaryDirectory(dir=parent, ignore_cleanup_errors=True)

    @reaching_storage()
    def sweep(self) -> None:
        self.uploads.backend.sweep()
        self.results.backend.sweep()
        self.notes.sweep()
        if not self._settings.secret_key:
            self.notes.settle("secret", self.secret)  # the notes may have come back empty
        for left in self._folder.glob("fnjm-scratch/*"):  # by a process that was killed
            with suppress(FileNotFoundError):
                if left.stat().st_mtime + self._settings.job_seconds < time.time():
                    shutil.rmtree(left, ignore_errors=True)


def _private(folder: Path) -> Path:
    """Entries are unpickled, so nobody else may be able to write here."""
    remedy = "Set FNJM_CACHE_DIR to a folder of your own."
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if hasattr(os, "getuid"):
            if folder.stat().st_uid != os.getuid() or folder.stat().st_mode & 0o1000:
                raise DataError(f"The cache folder {folder} is shared or another user's. {remedy}")
            folder.chmod(0o700)
    except OSError as error:
        raise DataError(f"The cache folder {folder} cannot be used: {error.strerror}. {remedy}") from error
    return folder


def _connect(url: str) -> Any:
    try:
        import celery  # noqa: F401
        import redis
    except ImportError as error:
        raise DataError('FNJM_REDIS_URL needs Celery and Redis. Install the "cluster" extra.') from error
    from redis.backoff import NoBackoff
    from redis.retry import Retry

    try:
        # One retry replaces a connection that died with the last Redis; more would delay the bad news.
        return redis.Redis.from_url(url, retry=Retry(NoBackoff(), 1), **REDIS_OPTIONS)
    except ValueError as error:
        raise DataError("FNJM_REDIS_URL is no Redis address. Write it as redis://host:6379/0.") from error
