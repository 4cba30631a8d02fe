"""The labelled arrays and graphs of other packages. They are told apart without importing those."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import pandas as pd

from fnjm.errors import DataError

LIBPYSAL = ("libpysal.W", "libpysal.WSP", "libpysal.Graph")
_AXES = ("time|date", "node|station|sensor|site|location", "feature|variable")


def is_a(given: Any, *kinds: str) -> bool:
    """Whether the object's class, or a base of it, is one such as "xarray.Dataset"."""
    return any(f"{it.__module__.partition('.')[0]}.{it.__name__}" in kinds for it in type(given).__mro__)


def labelled_weights(given: Any) -> tuple[Any, list[Any] | None]:
    """Weights as a matrix whose rows and columns are in one order, and the nodes' labels if it has any."""
    if is_a(given, *LIBPYSAL):
        ids = given.unique_ids if is_a(given, "libpysal.Graph") else given.id_order
        return given.sparse, list(range(given.sparse.shape[0]) if ids is None else ids)
    if is_a(given, "networkx.Graph"):
        import networkx

        # The order in which numbered nodes were added says nothing.
        nodes = list(range(len(given)) if set(given) == set(range(len(given))) else given)
        return networkx.to_scipy_sparse_array(given, nodes), nodes
    if is_a(given, "xarray.DataArray") and given.ndim == 2:
        given = given.to_pandas()
    return _frame_weights(given) if isinstance(given, pd.DataFrame) else (given, None)


def _frame_weights(frame: pd.DataFrame) -> tuple[Any, list[Any] | None]:
    # A file's header gives texts where its first column gives numbers.
    rows, columns = (pd.Index(list(map(str, axis))) for axis in frame.axes)
    counted = [axis.equals(pd.RangeIndex(len(axis))) for axis in frame.axes]
    labels = None if all(counted) else list(frame.columns if counted[0] else frame.index)
    if len(rows) != len(columns) or rows.equals(columns) or rows.intersection(columns).empty:
        return frame, labels
    is_same = rows.is_unique and set(rows) == set(columns)
    if any(counted) and (not is_same or np.array_equal(frame.to_numpy(), frame.to_numpy().T)):
        return frame, labels  # One side was never labelled.
    if not is_same:
        odd = list(rows.symmetric_difference(columns)[:3]) or list(rows[rows.duplicated()][:3])
        raise DataError(
            f"The weights' rows and columns have different labels, such as {odd}. "
            "Label both with the same nodes, or pass W.to_numpy()."
        )
    return frame.iloc[:, columns.get_indexer(rows)], list(frame.index)


def labelled_values(given: Any) -> tuple[Any, list[Any] | None]:
    """A DataArray as (times, nodes, features), going by its dimensions' names, and its nodes' labels."""
    if not is_a(given, "xarray.DataArray") or given.ndim != 3:
        return given, None
    found = [next((d for d in given.dims if re.match(axis, str(d).lower())), None) for axis in _AXES]
    rest = iter(d for d in given.dims if d not in found)
    given = given.transpose(*(next(rest) if dimension is None else dimension for dimension in found))
    return given.to_numpy(), list(given.indexes[given.dims[1]]) if given.dims[1] in given.indexes else None
