"""The objects that this process keeps in memory, up to a budget in bytes."""

from __future__ import annotations

import gc
import math
import sys
import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from operator import itemgetter
from types import FunctionType, ModuleType
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
from cachetools import LRUCache


class MemoryCache:
    """The most recently used objects of this process, up to a budget in bytes."""

    # However large they are: a dataset, its preparation, fit and scorer would else push each other out.
    FEWEST = 4

    def __init__(self, budget: float) -> None:
        self._budget = budget
        self._items: LRUCache[Hashable, tuple[Any, int]] = LRUCache(math.inf, getsizeof=itemgetter(1))
        self._lock = threading.Lock()
        self._making: WeakValueDictionary[Hashable, threading.Lock] = WeakValueDictionary()

    @property
    def used(self) -> float:
        return self._items.currsize

    def get(self, key: Hashable) -> Any:
        with self._lock:
            return self._items.get(key, (None,))[0]

    def put(self, key: Hashable, value: Any, size: int | None = None) -> None:
        size = weigh(value) if size is None else size
        with self._lock:
            self._items[key] = value, size
            while self.used > self._budget and len(self._items) > self.FEWEST:
                self._items.popitem()

    def forget(self, key: Hashable) -> None:
        with self._lock:
            self._items.pop(key, None)

    @contextmanager
    def borrow(self, key: Hashable, make: Callable[[], Any], beside: Any = None) -> Iterator[Any]:
        """An object that is made once and may grow with use, so it is weighed again when it comes back.

        It may be built on `beside`, which is booked already and is used whenever this is.
        """
        with self._lock:
            making = self._making.setdefault(key, threading.Lock())
        with making:
            if (value := self.get(key)) is None:
                value = make()
                self.put(key, value, weigh(value, beside))
        try:
            yield value
        finally:
            self.put(key, value, weigh(value, beside))


def weigh(root: Any, beside: Any = None) -> int:
    """The bytes that an object keeps alive, but for `beside` and its fields. Views of an array count once."""
    booked = set() if beside is None else {id(beside), *map(id, vars(beside).values())}
    found, todo = {id(root): root}, [root]
    while todo:
        item = todo.pop()
        for part in [item.base] if isinstance(item, np.ndarray) else gc.get_referents(item):
            known = id(part) in found or id(part) in booked
            if not known and not isinstance(part, (type, ModuleType, FunctionType)):
                found[id(part)] = part
                todo.append(part)
    return sum(map(_own_bytes, found.values()))


def _own_bytes(item: Any) -> int:
    if isinstance(item, np.ndarray):  # one that a kernel made has a base that does not tell its size
        return 0 if isinstance(item.base, (np.ndarray, bytes, bytearray, memoryview)) else item.nbytes
    return object.__sizeof__(item) if hasattr(item, "memory_usage") else sys.getsizeof(item)
