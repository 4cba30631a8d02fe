"""The choices a user can make about reading. A field's name is a keyword of `load` and a flag of the CLI."""

# ruff: noqa: RUF009 (_option returns a dataclass field)

from __future__ import annotations

import datetime
import difflib
import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from numbers import Real
from typing import Any

import numpy as np

from fnjm.errors import DataError

ROLES = ("values", "edges", "nodes", "ignore")


def _option(kind: str, about: str, *choices: str, default: Any = None) -> Any:
    return field(default=default, metadata={"kind": kind, "about": about, "choices": choices})


@dataclass(frozen=True, kw_only=True)
class Options:
    """Every value can be written as JSON. None leaves the choice to the reader."""

    roles: dict[str, str] | None = _option("pairs", "the role of a file or sheet, by its name", *ROLES)
    encoding: str | None = _option("text", "encoding of text files that are not UTF-8, such as cp1250")
    separator: str | None = _option("text", "the character between fields, or 'tab' or 'space'")
    decimal: str | None = _option("text", "the decimal mark, where 1,234 could be either", ".", ",")
    header: bool | None = _option("switch", "whether the first row of the readings names the columns")
    layout: str | None = _option(
        "text",
        "long: a row per time and node; wide: a column per node; transposed: a column per time; "
        "per_node: a file per node",
        *("long", "wide", "transposed", "per_node"),
    )
    time_column: list[str] | None = _option("names", "the column, or columns, with the time")
    node_column: str | None = _option(
        "column", "the column with the node ids, or several, as in county+state"
    )
    feature_column: str | None = _option("text", "the column that says which feature a row holds")
    where: dict[str, list[str]] | None = _option("lists", "keep only the rows with these values in a column")
    only_listed: bool = _option(
        "switch", "keep only nodes in the node file, or else in the edges", default=False
    )

    features: list[str] | None = _option("names", "the features to use, in this order")
    ignore: list[str] | None = _option("names", "columns of the readings to leave out")
    continuous: list[str] | None = _option("names", "columns to read as numbers; words become missing")
    categorical: list[str] | None = _option("names", "columns to read as categories")
    feature_names: list[str] | None = _option("names", "names for the features of an array or of wide tables")
    missing: list[str] | None = _option("names", "further spellings of a missing reading, such as -999")
    zeros_missing: bool = _option("switch", "treat readings of 0 as missing", default=False)
    duplicates: str | None = _option(
        "text", "what to keep of differing readings for one time and node", "mean", "first", "last"
    )

    date_order: str | None = _option("text", "the order of day, month and year", "dmy", "mdy", "ymd")
    timezone: str | None = _option("text", "the time zone of the data, such as America/Los_Angeles")
    start: str | None = _option("text", "the first time, for data without dates")
    step: str | None = _option("text", "the time between rows, for data without dates, such as 5min")
    since: str | None = _option("text", "leave out earlier times")
    until: str | None = _option("text", "leave out later times; a date includes its whole day")
    first: str | None = _option("text", "keep this much from the start, such as 7d, or a number of steps")
    resample: str | None = _option("text", "take means and modes per 15min, 1h, 1d, 1month, or so many steps")
    fill_gaps: bool = _option("switch", "add absent time steps as missing", default=True)

    id_column: str | None = _option("text", "the node file's column of ids")
    name_column: str | None = _option("text", "the node file's column of readable names")
    x_column: str | None = _option("text", "the column with x or the longitude")
    y_column: str | None = _option("text", "the column with y or the latitude")
    geographic: bool | None = _option("switch", "whether the coordinates are longitude and latitude")

    graph: str | None = _option(
        "text", "what to build the graph from", "edges", "roads", "shapes", "coordinates", "none"
    )
    from_column: str | None = _option("text", "the edge list's column with one end")
    to_column: str | None = _option("text", "the edge list's column with the other end")
    edge_column: str | None = _option("text", "the edge list's column with the distance or weight")
    edge_values: str | None = _option("text", "what the edges' numbers are", "distance", "weight", "none")
    kernel: str = _option(
        "text", "how a distance becomes a weight", "gaussian", "exponential", "constant", default="gaussian"
    )
    bandwidth: float | None = _option("number", "the kernel's scale; the median edge distance if not given")
    threshold: float | None = _option("number", "link nodes up to this distance (km for longitude, latitude)")
    neighbours: int | None = _option("count", "link each node to this many nearest nodes")
    spanning_tree: bool = _option("switch", "connect the graph with a minimum spanning tree", default=False)
    normalise: bool = _option("switch", "normalise the weights by the degrees", default=True)

    road_column: str | None = _option("text", "the column with each node's road")
    direction_column: str | None = _option("text", "the column with each node's direction of travel")
    position_column: str | None = _option(
        "text", "the column with each node's marker or order along its road"
    )
    length_column: str | None = _option("text", "the column with the length of road that a node stands for")
    road_unit: str | None = _option("text", "the unit of positions along a road", "mi", "km", "m", "ft")
    directed: bool | None = _option(
        "switch", "traffic runs as the edges are listed, or with no edges toward higher positions"
    )
    reverse: bool = _option("switch", "traffic runs the other way", default=False)
    reverse_roads: list[str] | None = _option("names", "carriageways on which traffic runs the other way")
    ramps: bool = _option("switch", "keep the stations on ramps, which measure no speed", default=True)
    min_pct_observed: float | None = _option(
        "number", "treat readings as missing if less than this percentage was observed, such as 50"
    )

    @classmethod
    def parse(cls, given: Mapping[str, Any]) -> Options:
        """Check values from a caller, a command line or a browser."""
        known = {option.name: option.metadata for option in fields(cls)}
        parsed = {}
        for name, value in given.items():
            if name not in known:
                close = difflib.get_close_matches(name, known, 1)
                hint = f"Did you mean `{close[0]}`?" if close else f"The options are {', '.join(known)}."
                raise DataError(f"There is no option {name!r}. {hint}")
            if value is None:
                continue
            convert, expected = _KINDS[known[name]["kind"]]
            choices = known[name]["choices"]
            try:
                parsed[name] = convert(value)
                chosen = parsed[name].values() if isinstance(parsed[name], dict) else [parsed[name]]
                if choices and not set(chosen) <= set(choices):
                    raise ValueError(value)
            except (TypeError, ValueError, AttributeError, OverflowError):
                expected = " or ".join(map(repr, choices)) or expected
                raise DataError(f"`{name}` cannot be {value!r:.80}. Give {expected}.") from None
        return cls(**parsed)

    def chosen(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        return {f.name: getattr(self, f.name) for f in fields(self) if getattr(self, f.name) != f.default}


def respell(message: str, spell: Callable[[str], str]) -> str:
    """Messages name an option in backticks; the CLI and the page put their own name for it there."""
    names = {option.name for option in fields(Options)}
    return re.sub(r"`(\w+)`", lambda found: spell(found[1]) if found[1] in names else found[0], message)


def _text(value: Any) -> str:
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds():.0f}s"
    if isinstance(value, bool) or not isinstance(value, str | Real | datetime.date | np.datetime64):
        raise TypeError(value)
    return str(value)


def _names(value: Any) -> list[str]:
    many = isinstance(value, Iterable) and not isinstance(value, str)
    return [_text(item) for item in (value if many else [value])]


def _column(value: Any) -> str:
    return "+".join(_names(value))


def _switch(value: Any) -> bool:
    if value not in (True, False):
        raise TypeError(value)
    return bool(value)


def _number(value: Any) -> float:
    if isinstance(value, bool) or not 0 < float(value) < math.inf:
        raise ValueError(value)
    return float(value)


def _count(value: Any) -> int:
    if not _number(value).is_integer():
        raise ValueError(value)
    return int(float(value))


_KINDS: dict[str, tuple[Callable[[Any], Any], str]] = {
    "text": (_text, "a text"),
    "column": (_column, "a name or a list of names"),
    "names": (_names, "a name or a list of names"),
    "switch": (_switch, "true or false"),
    "number": (_number, "a number above 0"),
    "count": (_count, "a whole number above 0"),
    "pairs": (lambda value: {_text(k): _text(v) for k, v in value.items()}, "a mapping of names"),
    "lists": (
        lambda value: {_text(k): _names(v) for k, v in value.items()},
        "a mapping of columns to values",
    ),
}
