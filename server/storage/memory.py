"""The objects that this process keeps in memory, up to a budget in bytes."""

from __future__ import annotations

import gc
import sys
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from types import FunctionType, ModuleType
from typing import Any

import numpy as np


class MemoryCache:
    """The most recently used objects of this process, up to a budget in bytes."""

    # However large they are: a dataset, its fit and its scorer would else keep pushing each other out.
    FEWEST = 3

    def __init__(self, budget: float) -> None:
        self._budget, self._used = budget, 0
        self._items: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._lock = threading.Lock()
        self._making = threading.Lock()

    def get(self, key: Hashable) -> Any:
        with self._lock:
            if key not in self._items:
                return None
            self._items.move_to_end(key)
            return self._items[key][0]

    def put(self, key: Hashable, value: Any, size: int) -> None:
        with self._lock:
            self._used += size - self._items.pop(key, (None, 0))[1]
            self._items[key] = value, size
            while self._used > self._budget and len(self._items) > self.FEWEST:
                self._used -= self._items.popitem(last=False)[1][1]

    def forget(self, key: Hashable) -> None:
        with self._lock:
            self._used -= self._items.pop(key, (None, 0))[1]

    @contextmanager
    def borrow(self, key: Hashable, make: Callable[[], Any]) -> Iterator[Any]:
        """An object that is made once and may grow with use, so it is weighed again when it comes back."""
        with self._making:
            if (value := self.get(key)) is None:
                value = make()
                self.put(key, value, weigh(value))
        try:
            yield value
        finally:
            self.put(key, value, weigh(value))


def weigh(root: Any) -> int:
    """The bytes that an object keeps alive. Views of one array count once."""
    found, todo = {id(root): root}, [root]
    while todo:
        item = todo.pop()
        for part in [item.base] if isinstance(item, np.ndarray) else gc.get_referents(item):
            if id(part) not in found and not isinstance(part, (type, ModuleType, FunctionType)):
                found[id(part)] = part
                todo.append(part)
    return sum(map(_own_bytes, found.values()))


def _own_bytes(item: Any) -> int:
    if isinstance(item, np.ndarray):  # one that a kernel made has a base that does not tell its size
        return 0 if isinstance(item.base, (np.ndarray, bytes, bytearray, memoryview)) else item.nbytes
    return object.__sizeof__(item) if hasattr(item, "memory_usage") else sys.getsizeof(item)
