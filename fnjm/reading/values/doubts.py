"""Why a column is no feature unless the user asks for it. An empty reason means that it is one."""

from __future__ import annotations

import numpy as np

from fnjm.reading import names
from fnjm.reading.blocks import Axis, Block, Series
from fnjm.reading.degrees import is_position
from fnjm.reading.names import mentions, word
from fnjm.reading.numbers import is_whole
from fnjm.reading.table import Column
from fnjm.reading.values import keys
from fnjm.reading.values.time_columns import WHEN, holds_coded_times

_TIME_WORDS = (*names.TIME[:4], *names.CALENDAR, "weekday", "dayofweek")
_CLOCK_WORDS = (*WHEN, "utc", "gmt", "unix", "doy", "epiweek", "mmwr")
_ROWS = 20_000
_NUMBERED = (
    *names.PLACES,
    *names.REGIONS,
    *names.vocabulary("instrument monitor channel serial parameter method"),
)
_NUMBER_WORDS = names.vocabulary("code cd codice no nr num number")
_FLAG_WORDS = names.vocabulary("flag flags attributes cd qc qualifier qualifiers footnotes")


def is_code(column: Column) -> bool:
    """Whether its name says that it numbers places or instruments, and its cells agree."""
    *others, last = names.words(column.name) or ("",)
    is_numbered = (last in _NUMBER_WORDS and not set(others).isdisjoint(_NUMBERED)) or others[:1] == [
        "codice"
    ]
    is_named = is_numbered or word(column.name) in ("poc", "instrument", "serial", "wban", "usaf")
    return (is_named or names.is_identifier(column.name)) and keys.holds_ids(column)


def is_second_time(column: Column) -> bool:
    """Dates as digits, such as the end of a period or the same time in UTC."""
    is_named = mentions(column.name, WHEN)
    return keys.holds_dates(column) or (holds_coded_times(column) and (is_named or len(column.sample[0]) > 7))


def _is_flag(name: str, block: Block) -> bool:
    """Whether it is named after another column, whose quality it gives."""
    *others, last = names.words(name) or ("",)
    if word(name) in ("obsflag", "obsstatus", "confstatus", "flagcodes"):
        return True
    return last in _FLAG_WORDS and any(names.words(s.name) == tuple(others) for s in block.series)


def _is_address(column: Column, block: Block) -> bool:
    """A lone region may be a kind of place, but a county and a state say where the node is."""
    endings = {*names.REGIONS, "name", "abbreviation", "stname", "ctyname", "admin2"}
    places = [s.name for s in block.series[:60] if {word(s.name), *names.words(s.name)[-1:]} & endings]
    is_one_of_several = column.name in places and (len(places) > 1 or "+" in block.node.title)
    if not (is_one_of_several and keys.holds_ids(column)):
        return False
    # A few places are renamed over the years.
    nodes = block.node.codes[:_ROWS]
    pairs = keys.combined(nodes, Column(column.name, column.cells[:_ROWS]).labels)
    return bool(pairs.max() < 1.3 * len(np.unique(nodes)))


def doubt_from_name(block: Block, series: Series) -> str:
    """The cells must bear the name out: an index may be of air quality, and a time one of travel."""
    if not series.columns or series.unnamed:
        return ""
    name, column = series.name, series.columns[0]
    # NO is also nitric oxide.
    if names.is_identifier(name) and keys.holds_ids(column) and name != "NO":
        return "an id" if word(name) != "index" or _is_index(column, block) else ""
    if word(name) in (*names.LATITUDE, *names.LONGITUDE):
        return "a coordinate"
    if column.sample and is_position(column.sample[0]) and "°" not in column.sample[0]:
        return "a coordinate"
    if is_second_time(column) or (word(name) in _TIME_WORDS and _follows(column, block.time)):
        return "a time"
    if block.is_grid:
        return ""
    is_shared = len(column.cells) >= 2 * len(block.time.texts) > 4
    if mentions(name, _CLOCK_WORDS) and is_shared and _follows(column, block.time):
        return "a time"
    if keys.holds_zones(column):
        return "a time zone"
    *others, last = names.words(name) or ("",)
    named_alike = (tuple(others), (*others, "name"))
    is_twin = last == "code" and others and any(names.words(s.name) in named_alike for s in block.series[:60])
    if is_twin and _follows(column, block.node):
        return "an id"
    is_divider = any(c.name == column.name for c in block.dividers)
    if (is_code(column) and name != "NO") or is_divider:
        return "an id"
    if _is_flag(name, block):
        return "a flag"
    return "where the node is" if _is_address(column, block) else ""


def _follows(column: Column, axis: Axis) -> bool:
    """Whether the axis decides the column's value."""
    codes = axis.codes.ravel()[:_ROWS]
    head = Column(column.name, column.cells[: len(codes)])
    n_repeated = len(codes) - len(np.unique(codes))
    return keys.repeats(codes, head.labels) == n_repeated if n_repeated else keys.holds_ids(column)


def _is_index(column: Column, block: Block) -> bool:
    """Whether the column numbers the rows, the times or the nodes."""
    if not all(map(is_whole, column.sample)):
        return len(set(column.sample)) == len(column.sample) or _follows(column, block.node)
    numbers = np.array(column.sample, float)
    is_distinct = len(set(numbers)) == len(numbers)
    return bool(
        2 * (np.diff(numbers) == 1).sum() >= len(numbers) - 1
        or (is_distinct and (len(numbers) > 50 or np.ptp(numbers) < 2 * len(numbers)))
        or any(
            len(axis.texts) < len(column.cells) and _follows(column, axis)
            for axis in (block.time, block.node)
        )
    )


def is_fixed(plane: np.ndarray, n_times: int = 3) -> bool:
    """Whether no node's value changes, though some node has `n_times` readings."""
    changes = np.fmin.reduce(plane) < np.fmax.reduce(plane)
    return not changes.any() and bool((np.count_nonzero(~np.isnan(plane), axis=0) >= n_times).any())


def doubt_from_values(name: str, plane: np.ndarray) -> str:
    """`plane` is (T, M)."""
    low, high = np.fmin.reduce(plane), np.fmax.reduce(plane)
    if np.isnan(low).all():
        return "empty"
    if np.nanmin(low) == np.nanmax(high):
        return "constant"
    # A value of its own for most nodes is one more id. Values that nodes share, such as a road type, are not.
    per_node = low[~np.isnan(low)]
    count = len(np.unique(per_node))
    is_named = mentions(name, ("name", "label", "code"))
    is_own = 2 * count > len(per_node) and (is_named or count > 3 or count == len(per_node) == 3)
    return "fixed for each node" if is_own and is_fixed(plane, 2 if is_named else 3) else ""
