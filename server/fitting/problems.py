"""A dataset as the solvers need it, prepared once for all the fits and grids that compare readings alike."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import AbstractContextManager
from typing import Any

from fnjm.models.prepared import Prepared
from fnjm.selection.plan import Space
from server.fitting.options import arguments, build
from server.storage.datasets import Entry
from server.storage.keys import key_of
from server.storage.memory import MemoryCache

# Any other setting, a new one too, gets a preparation of its own.
_OF_THE_SOLVING = {*Space._fields, "n_init", "random_state", "solver", "max_iter", "tol"}


def prepared(
    memory: MemoryCache, entry: Entry, options: Mapping[str, Any]
) -> AbstractContextManager[Prepared]:
    deciding = {name: value for name, value in arguments(options).items() if name not in _OF_THE_SOLVING}
    key = f"problem-{key_of(entry.identity, deciding)}"
    return memory.borrow(key, lambda: build(options)._prepare(entry.data), entry.data)
