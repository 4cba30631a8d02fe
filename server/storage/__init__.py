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

from flask import Flask

from fnjm.errors import DataError
from server.errors import reaching_storage
from server.redis_address import RedisAddress
from server.settings import MB, Settings
from server.storage.in_redis import RedisBudget
from server.storage.locks import Locks
from server.storage.memory import MemoryCache
from server.storage.notes import DiskNotes, Notes, RedisNotes
from server.storage.objects import Budget, ObjectStore
from server.storage.on_disk import DiskBudget
from server.storage.shares import Shares


class Storage:
    """Half the budget is for what visitors brought, which is never dropped early, and half for results."""

    def __init__(self, app: Flask, settings: Settings) -> None:
        self._app, self._settings = app, settings
        self._folder = _private(settings.cache_dir)
        self._redis = RedisAddress.parse(settings.redis_url).connect() if settings.redis_url else None
        self.notes: Notes = RedisNotes(self._redis) if self._redis else DiskNotes(self._folder / "fnjm-jobs")
        self.locks = Locks(self.notes, lease=min(5, settings.lost_seconds))
        self.memory = MemoryCache(settings.memory_cache_mb * MB)
        self.uploads = self._store(
            "uploads",
            evicts=False,
            full=f"The server's storage has no room for this data. {settings.retention} "
            "Try later, or run FNJM on your own computer.",
        )
        self.results = self._store(
            "results",
            evicts=True,
            full="The result is larger than this server's storage. Use less data or fewer regimes.",
        )
        self.shares = Shares(self.uploads, self.notes, self.locks, settings)

    def _store(self, name: str, *, evicts: bool, full: str) -> ObjectStore:
        size, lifetime = int(self._settings.max_storage_mb * MB / 2), self._settings.keep_hours * 3600
        limits: dict[str, Any] = {"size": size, "lifetime": lifetime, "evicts": evicts}
        budget: Budget
        if self._redis:
            budget = RedisBudget(self._redis, name, **limits)
        else:
            budget = DiskBudget(self._folder / f"fnjm-{name}", **limits)
        return ObjectStore(self._app, budget, lifetime, self.memory, self.locks, full)

    def check_health(self) -> None:
        self.uploads.check_health()
        self.results.check_health()
        self.notes.put("health", "", True, 1)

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
        self.uploads.budget.sweep()
        self.results.budget.sweep()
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
