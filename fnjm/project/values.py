"""Python values as JSON and numeric arrays, and back, without loss.

Null, booleans, finite numbers, texts and lists stand as they are. Anything else is an object whose "type"
says what it is. Saved files depend on every name here: add types, but change none.
"""

from __future__ import annotations

import dataclasses
import datetime
import math
from collections.abc import Callable, Mapping
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from fnjm.errors import DataError
from fnjm.models.applied import Applied
from fnjm.models.comparison import Comparison
from fnjm.models.extent import Extent
from fnjm.models.stability import Stability
from fnjm.shapes import Shapes
from fnjm.traffic.roads import Roads

# Dataclasses that are saved field by field. Each checks its own fields, since they come from a file.
RECORDS: dict[str, type] = {
    "comparison": Comparison,
    "shapes": Shapes,
    "roads": Roads,
    "stability": Stability,
    "extent": Extent,
    "applied": Applied,
}


def encode(value: Any, name: str, arrays: dict[str, np.ndarray]) -> Any:
    """Arrays of numbers are put in `arrays`, under names that begin with `name`."""

    def inner(item: Any, part: object) -> Any:
        return encode(item, f"{name}.{part}", arrays)

    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return {"type": "float", "value": str(value)}
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, list | tuple):
        items = [inner(item, position) for position, item in enumerate(value)]
        return items if isinstance(value, list) else {"type": "tuple", "items": items}
    if isinstance(value, Mapping):
        return {"type": "dict", "items": inner([list(pair) for pair in value.items()], "items")}
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        arrays[f"{name}.npy"] = value
        return {"type": "array", "file": f"{name}.npy"}
    if isinstance(value, pd.DataFrame):
        columns = [inner(_cells(column), position) for position, (_, column) in enumerate(value.items())]
        labels = {"index": inner(value.index, "index"), "names": inner(value.columns, "names")}
        return {"type": "table", **labels, "columns": columns}
    if isinstance(value, pd.Series):
        labels = {"index": inner(value.index, "index"), "name": inner(value.name, "name")}
        return {"type": "series", **labels, "values": inner(_cells(value), "values")}
    if isinstance(value, pd.RangeIndex):
        return {"type": "range", "name": value.name, "range": [value.start, value.stop, value.step]}
    if isinstance(value, pd.DatetimeIndex):
        clock = {"unit": value.unit, "zone": _zone_name(value.tz), "step": value.freqstr}
        return {"type": "times", "name": value.name, **clock, "values": encode(value.asi8, name, arrays)}
    if isinstance(value, pd.Index):
        return {"type": "index", "name": value.name, "values": encode(_cells(value), name, arrays)}
    for kind, record in RECORDS.items():
        if isinstance(value, record):
            parts = {it.name: inner(getattr(value, it.name), it.name) for it in dataclasses.fields(record)}
            return {"type": kind, **parts}
    raise DataError(
        f"{name} is a {type(value).__name__}, which a project cannot hold. Use numbers, texts or lists."
    )


def decode(value: Any, read_array: Callable[[str], np.ndarray]) -> Any:
    if isinstance(value, list):
        return [decode(item, read_array) for item in value]
    if not isinstance(value, dict):
        return value
    field = {key: decode(item, read_array) for key, item in value.items()}
    match field["type"]:
        case "float":
            return float(field["value"])
        case "tuple":
            return tuple(field["items"])
        case "dict":
            return dict(field["items"])
        case "array":
            return read_array(field["file"])
        case "table":
            table = pd.DataFrame(dict(enumerate(map(_column, field["columns"]))), copy=False)
            return table.set_axis(field["index"]).set_axis(field["names"], axis=1)
        case "series":
            return pd.Series(_column(field["values"]), name=field["name"]).set_axis(field["index"])
        case "range":
            return pd.RangeIndex(*field["range"], name=field["name"])
        case "index":
            return pd.Index(_column(field["values"]), name=field["name"])
        case "times":
            return _times(field)
        case kind if kind in RECORDS:
            return RECORDS[field.pop("type")](**field)
    raise ValueError(f"it holds an unknown type of value, {field['type']!r}")


def _cells(column: pd.Series | pd.Index) -> Any:
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "biuf":
        return column.to_numpy()
    return [None if pd.isna(cell) else cell for cell in column]


def _column(cells: Any) -> Any:
    if not isinstance(cells, list | np.ndarray):
        raise ValueError("a column is no list")
    return cells


def _zone_name(zone: Any) -> str | int | None:
    """A name from the time zone database, or a fixed offset in seconds."""
    if zone is None:
        return None
    # zoneinfo, pytz and dateutil each keep the name elsewhere.
    path = getattr(zone, "_filename", "")
    name = getattr(zone, "key", None) or getattr(zone, "zone", None) or path.partition("zoneinfo/")[2]
    if name:
        return name
    if zone.utcoffset(None) is None:
        raise DataError(f'The time zone {zone} has no name. Convert the times to one such as "Europe/Rome".')
    return int(zone.utcoffset(None).total_seconds())


def _times(field: dict[str, Any]) -> pd.DatetimeIndex:
    if field["unit"] not in ("s", "ms", "us", "ns") or field["values"].dtype != np.int64:
        raise ValueError("the times have an unknown unit")
    times = pd.DatetimeIndex(field["values"].view(f"datetime64[{field['unit']}]"), name=field["name"])
    if (zone := field["zone"]) is not None:
        zone = (
            ZoneInfo(zone) if isinstance(zone, str) else datetime.timezone(datetime.timedelta(seconds=zone))
        )
        times = times.tz_localize("UTC").tz_convert(zone)
    try:
        return pd.DatetimeIndex(times, freq=field["step"])
    except ValueError:  # pandas renames its frequencies now and then, and the times are whole without one
        return times
