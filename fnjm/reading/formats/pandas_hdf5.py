"""What `DataFrame.to_hdf` writes, in its fixed and table layouts.

PyTables unpickles attributes and columns as it opens a file, so it is not used. Pickled columns are refused,
and the labels that attributes hold are picked out of their text.
"""

from __future__ import annotations

import datetime
import pickletools
import re
from typing import Any
from zoneinfo import available_timezones

import numpy as np
import pandas as pd

from fnjm.errors import DataError
from fnjm.reading.formats.frames import read_frame
from fnjm.reading.formats.hdf5_file import Hdf5File
from fnjm.reading.report import listing, shown
from fnjm.reading.table import Part

# What the ordinals of periods count, by the start of the name of their frequency's class.
_PERIODS = {"Year": "Y", "Quarter": "Q", "Month": "M", "Week": "W", "Day": "D", "Hour": "h", "Minute": "min"}
_WEEKDAYS = ("MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN")
_MONTHS = ("", "JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")


def read_store(file: Hdf5File) -> list[Part]:
    keys = [key for key, group in file.groups.items() if "pandas_type" in group.attrs]
    # A table's categories are stored as tables within it.
    keys = [key for key in keys if key.rpartition("/meta/")[0].partition("/meta/")[0] not in keys or not key]
    parts = []
    for key in keys:
        is_table = "table" in file.text(file.groups[key], "pandas_type")
        frame = _table(file, key) if is_table else _fixed(file, key)
        is_nameless = len(keys) == 1 and key.lower() in ("df", "data", "table", "frame", "key", "values")
        parts += read_frame(file.name if is_nameless else f"{file.name}/{key}", frame)
    return parts


def _fixed(file: Hdf5File, key: str) -> pd.DataFrame:
    group = file.groups[key]
    if file.text(group, "pandas_type") == "series":
        title = _label(file.attribute(group, "name")) or "value"
        index = _axis(file, key, "index")
        return pd.DataFrame({title: _array(file, key, "values", [title])}).set_axis(index)
    index, titles = _axis(file, key, "axis1"), _axis(file, key, "axis0")
    columns: dict[Any, Any] = {}
    for block in range(file.attribute(group, "nblocks")):
        items = _axis(file, key, f"block{block}_items")
        cells = _array(file, key, f"block{block}_values", list(items)).reshape(len(index), len(items))
        zone = _outline(file.attribute(file.arrays[f"{key}/block{block}_values"], "tz"))
        columns |= {title: _zoned(cells[:, k], zone) for k, title in enumerate(items)}
    return _frame(columns, titles, index)


def _frame(columns: dict[Any, Any], titles: pd.Index, index: pd.Index) -> pd.DataFrame:
    if titles.has_duplicates:
        raise ValueError("two columns have one name")
    frame = pd.DataFrame({k: columns[title] for k, title in enumerate(titles)}, pd.RangeIndex(len(index)))
    return frame.set_axis(titles, axis=1).set_axis(index)


def _axis(file: Hdf5File, key: str, axis: str) -> pd.Index:
    group = file.groups[key]
    if file.text(group, f"{axis}_variety") != "multi":
        return _index(file, key, axis)
    count = range(file.attribute(group, f"{axis}_nlevels"))
    levels = [_index(file, key, f"{axis}_level{k}") for k in count]
    codes = [file.read(f"{key}/{axis}_label{k}") for k in count]
    return pd.MultiIndex(levels, codes, names=[level.name for level in levels])


def _index(file: Hdf5File, key: str, member: str) -> pd.Index:
    cells = _array(file, key, member, ["the labels"])
    about = {
        name: _outline(file.attribute(file.arrays[f"{key}/{member}"], name))
        for name in ("tz", "freq", "name")
    }
    return _as_index(cells, about | {"index_name": about["name"]})


def _as_index(cells: np.ndarray, about: dict[str, Any]) -> pd.Index:
    name = about.get("index_name")
    name = name if isinstance(name, str | int) else None
    if cells.dtype.kind == "i" and about.get("freq"):
        rule, *_, anchor = _flat(about["freq"])
        unit = next(unit for start, unit in _PERIODS.items() if start in rule)
        if unit in "YQW":
            unit += f"-{(_WEEKDAYS if unit == 'W' else _MONTHS)[anchor]}"
        return pd.Index(_period_starts(cells, unit), name=name)
    return pd.Index(_zoned(cells, about.get("tz")), name=name)


def _period_starts(ordinals: np.ndarray, unit: str) -> np.ndarray:
    # pandas misreads ordinals that are not contiguous; flatten copies them.
    starts = pd.PeriodIndex.from_ordinals(ordinals.flatten(), freq=unit).to_timestamp()
    return starts.to_numpy().reshape(ordinals.shape)


def _array(file: Hdf5File, key: str, member: str, titles: list[Any]) -> np.ndarray:
    array = file.arrays[f"{key}/{member}"]
    if "PSEUDOATOM" in array.attrs:
        raise DataError(
            f"{file.name}: pandas stored {listing(titles)} as a pickle, which is never opened. "
            "Save the table with format='table', or as Parquet or CSV."
        )
    if "shape" in array.attrs:
        raise DataError(f"{file.name}: the table {shown(key)} is empty. Export it again, or leave it out.")
    cells = file.read(f"{key}/{member}")
    kind = file.text(array, "value_type") or file.text(array, "kind")
    return _typed(cells if file.attribute(array, "transposed") else cells.T, kind, file, key)


def _typed(cells: np.ndarray, kind: str, file: Hdf5File, key: str) -> np.ndarray:
    if cells.dtype.kind == "S":
        encoding = _label(file.attribute(file.groups[key], "encoding")) or "utf-8"
        return np.char.decode(cells, encoding, "replace").astype(object)
    if clock := re.match(r"(datetime64|timedelta64)(?:\[(s|ms|us|ns)\b)?", kind):
        return cells.astype(np.int64).view(f"{clock[1]}[{clock[2] or 'ns'}]")
    if period := re.match(r"period\[(.+)\]", kind):
        return _period_starts(cells, period[1])
    return np.datetime64("0000-12-31") + cells.astype(np.int64) if kind == "date" else cells


def _table(file: Hdf5File, key: str) -> pd.DataFrame:
    group, table = file.groups[key], file.arrays[f"{key}/table"]
    records = file.read(f"{key}/table")
    info = _outline(file.attribute(group, "info"))
    blanks = ["nan", _label(file.attribute(group, "nan_rep"))]
    columns: dict[Any, Any] = {}
    for field in _outline(file.attribute(group, "values_cols")):
        cells = _typed(records[field], file.text(table, f"{field}_dtype"), file, key)
        titles = list(map(_title, _outline(file.attribute(table, f"{field}_kind"))))
        if cells.dtype == object:
            cells[(cells == blanks[0]) | (cells == blanks[1])] = None
        if file.text(table, f"{field}_meta") == "category":
            inner = f"{key}/meta/{field}/meta"
            known = _table(file, inner).iloc[:, 0].tolist() if inner in file.groups else []
            cells = np.array([*known, None], object)[cells]
        cells = cells.reshape(len(records), len(titles))
        zone = info.get(field, {}).get("tz")
        columns |= {title: _zoned(cells[:, k], zone) for k, title in enumerate(titles)}
    index = _as_index(
        _typed(records["index"], file.text(table, "index_kind"), file, key), info.get("index", {})
    )
    titles = list(map(_title, _outline(file.attribute(group, "non_index_axes"))[0][1]))
    return _frame(columns, pd.Index(titles), index)


def _title(label: Any) -> Any:
    """A column's name, or its names on several levels."""
    if not all(
        isinstance(part, str | int | float) for part in (label if isinstance(label, tuple) else [label])
    ):
        raise ValueError("its columns are named by pickled objects; name them by texts")
    return label


def _zoned(cells: np.ndarray, zone: Any) -> Any:
    """Times with a zone are stored in UTC. A zone that cannot be made out stays that."""
    if cells.dtype.kind != "M" or zone is None:
        return cells
    parts = _flat(zone)
    names = available_timezones().intersection(str(part).rpartition("zoneinfo/")[2] for part in parts)
    shown_in: Any = names.pop() if names else "UTC"
    if "datetime timedelta" in parts and shown_in == "UTC":
        days, seconds = parts[parts.index("datetime timedelta") + 1 :][:2]
        shown_in = datetime.timezone(datetime.timedelta(days, seconds))
    return pd.DatetimeIndex(cells).tz_localize("UTC").tz_convert(shown_in)


def _label(attribute: Any) -> str | None:
    found = _outline(attribute)
    return str(found) if isinstance(found, str | int | np.integer) else None


def _flat(outline: Any) -> list[Any]:
    return [x for part in outline for x in _flat(part)] if isinstance(outline, list | tuple) else [outline]


def _outline(attribute: Any) -> Any:
    """The texts, numbers, lists and dicts that an attribute spells out.

    PyTables writes anything but a text or a number in pickle's first, textual notation. Here nothing that it
    names is imported, built or called: a class stays its name, and a call the list of its words.
    """
    if not isinstance(attribute, bytes):
        return attribute
    if not (attribute == b"N." or (attribute.endswith(b".") and b"\n" in attribute)):
        return attribute.decode(errors="replace")
    stack: list[Any] = []
    marks: list[int] = []
    remembered: dict[Any, Any] = {}
    for step, word, _ in pickletools.genops(attribute):
        match step.name:
            case "MARK":
                marks.append(len(stack))
            case "LIST" | "TUPLE" | "DICT":
                items = stack[marks[-1] :]
                del stack[marks.pop() :]
                stack.append({} if step.name == "DICT" else items if step.name == "LIST" else tuple(items))
            case "APPEND":
                stack[-2].append(stack[-1])
                stack.pop()
            case "SETITEM":
                value, label = stack.pop(), stack.pop()
                stack[-1][label if isinstance(label, str) else None] = value
            case "REDUCE" | "BUILD":
                stack[-2:] = [stack[-2:]]
            case "PUT":
                # Only single values are repeated, or a short text could spell out a vast structure.
                remembered[word] = stack[-1] if isinstance(stack[-1], str | int | float) else "?"
            case "GET":
                stack.append(remembered[word])
            case "STOP":
                break
            case _:
                stack.append(word)
    return stack[-1]
