"""Columns that hold ids or dates, and the one that says where."""

from __future__ import annotations

import re
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa

from fnjm.errors import DataError
from fnjm.reading import names
from fnjm.reading.names import Matcher, find, mentions
from fnjm.reading.numbers import is_number, is_whole, mostly_numbers
from fnjm.reading.table import Column, Labels, Table
from fnjm.reading.times.dates import is_date

HEAD = 200_000
"""Rows enough to tell a column's role."""


def holds_dates(column: Column) -> bool:
    sample = column.sample[::4]
    return 2 * sum(map(is_date, sample)) > len(sample)


def holds_ids(column: Column) -> bool:
    """Whole numbers or words, as ids are and readings seldom are."""
    return bool(column.sample) and not any(is_number(text) and not is_whole(text) for text in column.sample)


def holds_zones(column: Column) -> bool:
    zone = re.compile(r"(Africa|America|Asia|Atlantic|Australia|Etc|Europe|Indian|Pacific|US)/[A-Z][\w/+-]+")
    is_named = names.word(column.name).startswith("timezone") or "tz" in names.words(column.name)
    return is_named or (bool(column.sample) and all(map(zone.fullmatch, column.sample)))


def combined(codes: np.ndarray, labels: Labels) -> np.ndarray:
    """A code for each pair of a code and a label, in order of first appearance."""
    return pd.factorize(codes.astype(np.int64) * len(labels.texts) + labels.codes)[0]


def compacted(codes: np.ndarray, texts: list[str]) -> Labels:
    """Labels with only the texts that are in use."""
    codes, used = pd.factorize(codes)
    return Labels(codes.astype(np.int32), [texts[code] for code in used])


def stacked(pieces: list[Labels]) -> Labels:
    if len(pieces) == 1:
        return pieces[0]
    every = Labels.of([text for piece in pieces for text in piece.texts])
    starts = np.cumsum([0, *(len(piece.texts) for piece in pieces)])
    codes = [every.codes[start + piece.codes] for start, piece in zip(starts, pieces, strict=False)]
    return Labels(np.concatenate(codes), every.texts)


class Stack(Column):
    """The same column of several tables. Only its labels and its sample are of use."""

    def __init__(self, pieces: list[Column]) -> None:
        super().__init__(pieces[0].name, pieces[0].cells)
        self._pieces = pieces
        self.sample = [text for piece in pieces[:: -(-len(pieces) // 4)] for text in piece.sample]

    @cached_property
    def labels(self) -> Labels:
        return stacked([piece.labels for piece in self._pieces])


def count_repeats(keys: np.ndarray) -> int:
    """How many of these whole numbers equal an earlier one."""
    if not len(keys) or keys.max() > 32 * len(keys):
        return len(keys) - len(pd.unique(keys))
    seen = np.zeros(keys.max() + 1, bool)
    seen[keys] = True
    return len(keys) - int(np.count_nonzero(seen))


def filled_down(labels: Labels) -> Labels:
    """A report gives a label only in the first row of its group. Blanks here and there are no such thing."""
    if "" not in labels.texts[1:]:
        return labels
    rows = np.flatnonzero(labels.codes != labels.texts.index(""))
    sizes = np.diff(np.r_[rows, len(labels.codes)])
    if 2 * (sizes > 1).sum() <= len(rows) or (np.diff(labels.codes[rows]) == 0).any():
        return labels
    return compacted(np.repeat(labels.codes[rows], sizes), labels.texts)


def from_labels(name: str, labels: Labels) -> Column:
    column = Column(name, pa.chunked_array([pa.array(labels.texts, pa.string()).take(labels.codes)]))
    column.labels = labels
    return column


def join_columns(columns: list[Column]) -> Column:
    """One id from several: 'Alder, Ohio' from names, and 39001 from codes of fixed length like 39 and 001."""
    if len(columns) == 1:
        return columns[0]
    codes = np.zeros(len(columns[0].cells), np.int64)
    for column in columns:
        codes = combined(codes, column.labels)
    are_codes = (
        all(
            all(map(str.isdecimal, c.labels.texts)) and len(set(map(len, c.labels.texts))) == 1
            for c in columns
        )
        and len(columns[-1].labels.texts[0]) > 2
    )
    rows = np.unique(codes, return_index=True)[1]
    ids = Labels.of(
        [("" if are_codes else ", ").join(filter(None, (c.labels[k] for c in columns))) for k in rows]
    )
    return from_labels("+".join(column.name for column in columns), Labels(ids.codes[codes], ids.texts))


def key_parts(table: Table, name: str) -> list[Column]:
    """The column of this name, or those that `county+state` names; none if one is not there."""
    whole = table.get(name) if name else None
    parts = [table.get(part) for part in name.split("+")] if "+" in name else []
    if whole and (whole.name == name or not parts or not all(parts)):
        return [whole]
    return [part for part in parts if part] if all(parts) else []


def key_named(table: Table, name: str) -> Column | None:
    return join_columns(parts) if (parts := key_parts(table, name)) else None


def require_key(table: Table, name: str, option: str) -> Column:
    return key_named(table, name) or table.require(name, option)


def repeats(time_codes: np.ndarray, labels: Labels) -> int:
    """How many of the first rows repeat an earlier row's time and label."""
    head = slice(HEAD)
    return count_repeats(time_codes[head].astype(np.int64) * len(labels.texts) + labels.codes[head])


def _is_status(column: Column, time: Labels, known: Matcher) -> bool:
    """Whether a column named state says how a node is, such as on or off, and not which it is."""
    labels = column.labels
    if names.word(column.name) != "state" or len(labels.texts) == 1 or known.share(labels.texts):
        return False
    n_rows = len(labels.codes)
    is_few = len(labels.texts) < 10
    return is_few and (len(time.texts) == n_rows or repeats(time.codes, labels) > 0.1 * min(n_rows, HEAD))


def _is_unit(column: Column, known: Matcher) -> bool:
    """Whether a column named unit is that of the readings, and not a machine or a ward."""
    measure = re.compile(r".*[°%/²³].*|[kMG]?Wh?|[ckm]m|kg|ppm|ppb|mph|h?Pa|deg.*|percent|EUR|USD|PC|NR")
    is_measure = all(map(measure.fullmatch, column.sample)) and not known.share(column.sample)
    return names.word(column.name) == "unit" and is_measure


def node_column(table: Table, free: list[Column], time: Labels | None, known: Matcher) -> Column | None:
    """The column that tells apart the rows of one time, if this is a long table."""
    named = [free[k] for k in find([column.name for column in free], names.NODE)]
    named += [
        c for c in free if c not in named and mentions(c.name, names.PLACES) and "id" in names.words(c.name)
    ]
    named = [c for c in named if known.position(c.name) < 0 and (holds_ids(c) or c is named[0])]
    named = [c for c in named if not ((time and _is_status(c, time, known)) or _is_unit(c, known))]
    if time is None or len(time.texts) > 0.7 * len(table):
        # Times seldom repeat, so only a name can show a node column; ids that never repeat number the rows.
        codes = [free[k] for k in find([column.name for column in free], names.NODE_CODES)]
        for column in named + [c for c in codes if known.position(c.name) < 0]:
            count = len(column.labels.texts)
            is_row_number = count == len(table) > 1 and names.word(column.name) in names.INDEX
            is_sure = column in codes or (column is named[0] and mentions(column.name, names.SURE_NODE))
            if (
                holds_ids(column)
                and not is_row_number
                and (count == 1 or is_sure or not mostly_numbers(column))
            ):
                return column
        return None
    others = [c for c in free[:30] if c not in named and holds_ids(c) and known.position(c.name) < 0]
    others = [c for c in others if not (holds_dates(c) or holds_zones(c) or _is_unit(c, known))]
    if any(not mostly_numbers(c) and not repeats(time.codes, c.labels) for c in others):
        # Fractions may be mileposts, but beside names an area is a size.
        named = [c for c in named if holds_ids(c) or known.share(c.labels.texts[:200]) > 0.5]

    def merit(column: Column) -> tuple[bool, float, float, bool, bool]:
        labels = column.labels
        is_row_number = len(labels.texts) == len(table) and len(time.texts) > 1
        repeated = repeats(time.codes, labels) / min(len(table), HEAD)
        is_listed = known.share(labels.texts[:200]) > 0.5
        # Whole-number readings also tell rows apart, but fill few of the pairs of time and value.
        is_dense = len(labels.texts) * len(time.texts) <= 3 * len(table)
        fit = (column in named or (is_listed and is_dense)) + (column in named and is_listed)
        return (
            not is_row_number,
            bool(fit) or is_dense or not mostly_numbers(column),
            -round(repeated, 1) + fit,
            is_listed,
            is_dense,
        )

    best = max([*named, *others], key=merit, default=None)
    if best is None or best in named:
        return best
    is_key = repeats(time.codes, best.labels) <= 0.1 * min(len(table), HEAD)
    return best if all(merit(best)[:2]) and (is_key or not mostly_numbers(best)) else None


def id_labels(table: Table, column: Column) -> Labels:
    labels = filled_down(column.labels)
    if "" in labels.texts:
        raise DataError(
            f"{table.at(labels.first_row(labels.texts.index('')), column)}: the node id is missing. "
            "Fill it in, delete the row, or choose another column."
        )
    return labels
