"""Objects of packages that FNJM does not require, told apart without importing those."""

from __future__ import annotations

from typing import Any

LIBPYSAL = ("libpysal.W", "libpysal.WSP", "libpysal.Graph")


def is_a(given: Any, *kinds: str) -> bool:
    """Whether the object's class, or a base of it, is one such as "xarray.Dataset"."""
    return any(f"{it.__module__.partition('.')[0]}.{it.__name__}" in kinds for it in type(given).__mro__)


def graph_matrix(given: Any) -> tuple[Any, list[Any]]:
    """The sparse weights of a libpysal object, and the id of each row."""
    ids = given.unique_ids if is_a(given, "libpysal.Graph") else given.id_order
    return given.sparse, list(range(given.sparse.shape[0]) if ids is None else ids)
