"""A diskcache folder that is simply replaced when it was deleted or damaged."""

from __future__ import annotations

import secrets
import shutil
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

import diskcache

from server.errors import STORAGE_AWAY, Unavailable, log, reaching_storage

# Every thread has a connection of its own, so each must be small.
_SQLITE = {"sqlite_synchronous": 0, "sqlite_cache_size": 64, "sqlite_mmap_size": 0, "sqlite_secure_delete": 1}
_writing = threading.local()


class Damaged(Unavailable):
    """The database was damaged, and is empty now."""


class _FlatDisk(diskcache.Disk):
    """Tells which file is being written, as diskcache leaves it behind when the disk is full."""

    def __init__(self, directory: str, **options: Any) -> None:
        super().__init__(directory, **options)
        self._folder = Path(directory)

    def filename(self, key: Any = None, value: Any = None) -> tuple[str, str]:
        _writing.path = self._folder / f"{secrets.token_hex(16)}.val"
        return _writing.path.name, str(_writing.path)


class Database:
    def __init__(self, folder: Path, **options: Any) -> None:
        self._file, self._options = folder / diskcache.core.DBNAME, _SQLITE | options
        self._inode: int | None = None
        self._lock = threading.RLock()
        self.cache = diskcache.Cache.__new__(diskcache.Cache)
        with suppress(Damaged):
            self.expire()
        self.expire()

    @contextmanager
    def open(self, *, in_turn: bool = True) -> Iterator[diskcache.Cache]:
        """Writers take turns here: SQLite would let them sleep and try again, which starves some."""
        with reaching_storage(), self._lock if in_turn else nullcontext():
            _writing.path = None
            try:
                if self._is_replaced():
                    self._connect()
                yield self.cache
            except BaseException as error:
                if _writing.path:
                    _writing.path.unlink(missing_ok=True)
                if type(error) is sqlite3.DatabaseError:  # its subclasses are a lock or a full disk
                    self._inode = None
                    shutil.rmtree(self._file.parent, ignore_errors=True)
                    log.warning("Replaced %s, which was damaged: %s", self._file, error)
                    raise Damaged(STORAGE_AWAY) from error
                raise

    def expire(self) -> None:
        with self.open() as cache:
            cache.expire()

    def _is_replaced(self) -> bool:
        try:
            return self._file.stat().st_ino != self._inode
        except FileNotFoundError:
            return True

    def _connect(self) -> None:
        with self._lock:
            if self._is_replaced():
                self._file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
                # In place, as Dash holds this object too.
                self.cache.__init__(self._file.parent, timeout=5, disk=_FlatDisk, **self._options)
                self._inode = self._file.stat().st_ino
