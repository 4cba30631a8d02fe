"""Each visitor's share of the storage for uploads, so that one cannot fill it for everyone."""

from __future__ import annotations

from typing import Any

from server.errors import OverLimit
from server.settings import MB, Settings
from server.storage.locks import Locks
from server.storage.notes import Notes
from server.storage.objects import ObjectStore

_SMALLEST = 20_000  # bytes that any entry counts as, which keeps an account short
_ACCOUNT_LIFETIMES = 100  # entries that are used outlive their lifetime, and their account must too


class Shares:
    """An account lists what a visitor stored. What has since expired or been deleted counts no longer."""

    def __init__(self, store: ObjectStore, notes: Notes, locks: Locks, settings: Settings) -> None:
        self._store, self._notes, self._locks, self._settings = store, notes, locks, settings
        self._share = settings.visitor_share * settings.max_storage_mb * MB / 2

    def check_room(self, visitor: str | None, n_bytes: int) -> None:
        self._store.check_room(n_bytes)
        if visitor and self._settings.visitor_share < 1:
            self._account(visitor, n_bytes)

    def put(self, visitor: str | None, key: str, value: Any, *, remember: bool = True) -> None:
        if not visitor or self._settings.visitor_share == 1:
            return self._store.put(key, value, remember=remember)

        def charge(size: int) -> None:
            account = self._account(visitor, size) | {key: max(size, _SMALLEST)}
            seconds = _ACCOUNT_LIFETIMES * self._settings.keep_hours * 3600
            self._notes.put("account", visitor, account, seconds)

        with self._locks.hold(f"account-{visitor}"):
            self._store.put(key, value, remember=remember, charge=charge)

    def _account(self, visitor: str, wanted: int) -> dict[str, int]:
        account = self._notes.get("account", visitor) or {}
        if sum(account.values()) + wanted > self._share:
            account = {key: size for key, size in account.items() if self._store.has(key)}
        if (used := sum(account.values())) + wanted > self._share:
            raise OverLimit(
                f"This server keeps {self._share / MB:,g} MB for each visitor. You have {used / MB:,.1f} MB "
                f"here, and no room for {wanted / MB:,.1f} MB more. {self._settings.retention} "
                "Remove files in the load dialog, try later, or run FNJM on your own computer."
            )
        return account
