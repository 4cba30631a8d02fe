"""Failures whose message is meant for the visitor."""

from __future__ import annotations

import logging
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import diskcache

from fnjm.errors import DataError

log = logging.getLogger("fnjm")

_OUTAGES: tuple[type[Exception], ...] = (OSError, sqlite3.Error, diskcache.Timeout)
try:
    import kombu.exceptions
    import redis
except ImportError:
    pass
else:
    _OUTAGES += (redis.RedisError, kombu.exceptions.OperationalError)


class Expired(DataError):
    """The key names nothing that the server still holds."""


class OverLimit(DataError):
    """The request asks for more than this server's settings allow."""


class Unavailable(Exception):
    """Nothing is wrong with the request, and it may well work a moment later."""


class Failure(NamedTuple):
    message: str
    retry: bool


STORAGE_AWAY = "The server's storage is full or cannot be reached. Try again in a moment."


@contextmanager
def reaching_storage() -> Iterator[None]:
    """Turn a full disk or an absent Redis into `Unavailable`."""
    try:
        yield
    except _OUTAGES as error:
        log.warning("Storage failed: %s: %s", type(error).__name__, error)
        raise Unavailable(STORAGE_AWAY) from error


def explain(error: BaseException) -> Failure:
    """What to tell the visitor. The details of an unforeseen error go to the log alone."""
    if isinstance(error, DataError):
        return Failure(str(error), retry=False)
    if isinstance(error, Unavailable):
        return Failure(str(error), retry=True)
    log.error("A request failed", exc_info=error)
    if isinstance(error, MemoryError):
        return Failure("The server ran out of memory. Try again, or use less data or fewer regimes.", True)
    if isinstance(error, _OUTAGES):
        return Failure(STORAGE_AWAY, retry=True)
    return Failure("Something went wrong on the server. Try again, or change the settings.", retry=True)
