"""What else tells apart the rows of one time, when the node's column alone does not."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from fnjm.reading import names
from fnjm.reading.names import Matcher, mentions, word, words
from fnjm.reading.numbers import mostly_numbers
from fnjm.reading.table import Column, Labels
from fnjm.reading.values import keys

_SITES = (
    "station",
    "site",
    "location",
    "loc",
    "place",
    "geo",
    "key",
    "node",
    "segment",
    "link",
    "zone",
    "area",
)
_CODES = names.vocabulary("id code cd no nr num number codice fips geoid iso key")
_VARIABLES = (
    *names.VARIABLE,
    *names.vocabulary("series item subject param species datatype description unit units"),
)
_ROWS = 50_000


def names_variables(column: Column) -> bool:
    return mentions(column.name, _VARIABLES) and not mentions(column.name, (*names.REGIONS, *_SITES, "id"))


def names_places(column: Column, also: tuple[str, ...] = _SITES) -> bool:
    """By its name; but numbers under station_1 or city_temp are readings."""
    if not keys.holds_ids(column) or names_variables(column):
        return False
    found = {*words(column.name), word(column.name)}
    is_place = not found.isdisjoint((*names.REGIONS, *also)) or re.search("fips|geoid", word(column.name))
    if not mostly_numbers(column):
        return bool(is_place) or re.fullmatch(r"\w{2,3}name", word(column.name)) is not None
    return bool(is_place) and (len(words(column.name)) == 1 or not found.isdisjoint(_CODES))


@dataclass
class Rows:
    """The rows of some tables that have the same columns, one table after the other."""

    times: np.ndarray
    """A code for each row's time."""
    files: np.ndarray

    def repeats(self, *labels: Labels, across_files: bool = False) -> int:
        """How many rows have the time and the labels of an earlier one."""
        codes = (
            self.times
            if across_files or not self.files[-1]
            else self.files * (self.times.max() + 1) + self.times
        )
        for one in labels[:-1]:
            codes = keys.combined(codes, one)
        return keys.count_repeats(codes.astype(np.int64) * len(labels[-1].texts) + labels[-1].codes)

    def splits(self, node: Labels, other: Labels) -> bool:
        """Whether `other` divides the nodes that repeat. A reading would divide the others too."""
        cells = keys.combined(self.files * (self.times.max() + 1) + self.times, node)
        most = np.zeros(len(node.texts), np.int64)
        np.maximum.at(most, node.codes, np.bincount(cells)[cells])
        n_added = keys.combined(node.codes, other).max() + 1 - len(node.texts)
        return 0 < n_added <= 1.5 * (most - 1).sum() and self.repeats(node, other) < self.repeats(node)

    def is_per_file(self, labels: Labels) -> bool:
        return len(labels.texts) > 1 and keys.combined(self.files, labels).max() == self.files[-1]


def better_key(node: Column, others: list[Column], rows: Rows, known: Matcher, strict: bool) -> list[Column]:
    """Those of `others` that name the nodes: `node`, unless it repeats within a time or has blanks.

    With `strict`, the user has said what to do with repeats, and only regions count.
    """
    own = node.labels
    has_blanks = "" in own.texts
    places = [c for c in others if c is not node and names_places(c, ("key",) if strict else _SITES)]
    places = [c for c in places if len(c.labels.texts) > 1]
    if not places and strict:
        return [node]
    n_repeats = rows.repeats(own)
    partners = [
        c
        for c in places
        if has_blanks
        or (n_repeats and rows.splits(own, c.labels))
        or (
            rows.is_per_file(c.labels)
            and rows.repeats(own, c.labels, across_files=True) < rows.repeats(own, across_files=True)
        )
    ]
    if not partners:
        return [node] if strict or not n_repeats else [_finer(node, others, rows) or node]
    is_kept = not names_variables(node)  # A unit may be a machine, but beside a place it is a measure.
    return _best_key([c for c in others if (c is node and is_kept) or c in places[:8]], rows, known)


def _best_key(columns: list[Column], rows: Rows, known: Matcher) -> list[Column]:
    """Of up to three columns: those that tell most rows apart, that other files know, and that are few."""
    every = np.zeros(len(rows.times), np.int64)
    for column in columns:
        every = keys.combined(every, column.labels)
    # Each place at its first time, and then whole times.
    some = np.union1d(
        np.unique(every, return_index=True)[1][:_ROWS], np.argsort(rows.times, kind="stable")[:_ROWS]
    )
    few = Rows(rows.times[some], rows.files[some])
    short = {c: keys.from_labels(c.name, Labels(c.labels.codes[some], c.labels.texts)) for c in columns}
    tried = [key for size in (1, 2, 3) for key in combinations(columns, size)]
    ids = {key: keys.join_columns([short[c] for c in key]).labels for key in tried}
    faults = {key: ("" in ids[key].texts, few.repeats(ids[key], across_files=True)) for key in tried}
    least = min(faults.values())
    sizes = {key: len(ids[key].texts) for key in tried if faults[key] == least}
    # A few more ids are namesakes that seldom meet, and many more a place that changes from day to day.
    most = max(size for size in sizes.values() if size <= 1.1 * min(sizes.values()))

    def merit(key: tuple[Column, ...]) -> tuple[float, ...]:
        return (
            not any("" in c.labels.texts and mostly_numbers(c) for c in key),
            0.99 * most <= sizes[key] <= most,
            round(known.share(ids[key].texts[:200]), 1),
            -len(key),
            -sum(map(mostly_numbers, key)),
        )

    return list(max(sizes, key=merit))


def _finer(node: Column, others: list[Column], rows: Rows) -> Column | None:
    """A column of ids under a name that says nothing, each of which lies within one of `node`."""
    if len(node.labels.texts) == 1 and mentions(node.name, (*names.SURE_NODE, *_SITES)):
        return None  # At one site, it more likely says what is measured.
    n_times = len(np.unique(rows.times))
    for column in others:
        if keys.holds_ids(column) and not names_variables(column) and "" not in (ids := column.labels).texts:
            is_dense = len(ids.texts) * n_times <= 1.5 * len(rows.times) and (
                n_times > 1 or not mostly_numbers(column)
            )
            if (
                is_dense
                and keys.combined(ids.codes, node.labels).max() < len(ids.texts)
                and not rows.repeats(ids)
            ):
                return column
    return None


def with_codes(node: Column, others: list[Column], known: Matcher) -> Column:
    """Codes that the other files use, where a node has one of its own, and else the id from `node`."""
    own = node.labels
    for column in filter(names_places, others):
        codes = column.labels
        if known.share(codes.texts[:200]) >= max(0.5, known.share(own.texts[:200]) + 0.1):
            pairs = np.unique(keys.combined(codes.codes, own), return_index=True)[1]
            is_own = (np.bincount(codes.codes[pairs]) == 1) & (np.array(codes.texts) != "")
            ids = Labels.of(codes.texts + own.texts)
            picked = ids.codes[np.where(is_own[codes.codes], codes.codes, len(codes.texts) + own.codes)]
            if 2 * is_own.sum() >= len(own.texts):
                return keys.from_labels(node.name, keys.compacted(picked, ids.texts))
    return node


def variable_columns(node: Labels, others: list[Column], rows: Rows, across_files: bool) -> list[Column]:
    """The columns that say what each row measures, if they are why a node has several rows at a time."""
    named = [c for c in others if names_variables(c) and keys.holds_ids(c) and len(c.labels.texts) > 1]
    if not named or not (n_repeats := rows.repeats(node, across_files=across_files)):
        return []
    named.sort(
        key=lambda c: (mostly_numbers(c), mentions(c.name, _CODES), not mentions(c.name, names.VARIABLE))
    )
    tried = [key for size in (1, 2) for key in combinations(named[:5], size) if not mostly_numbers(key[0])]
    left = {key: rows.repeats(node, *(c.labels for c in key), across_files=across_files) for key in tried}
    if left and min(left.values()) <= 0.5 * n_repeats:
        return list(min(left, key=left.__getitem__))
    return []


def dividers(node: Labels, others: list[Column], rows: Rows) -> list[Column]:
    """Columns such as an instrument's number or a lane, for which a node has several rows at a time."""
    if rows.repeats(node) < 2:
        return []
    few = [c for c in others if keys.holds_ids(c) and 1 < len(c.labels.texts) <= len(node.codes) / 3]
    few = [c for c in few if rows.splits(node, c.labels)][:6]
    for key in (key for size in (1, 2, 3) for key in combinations(few, size)):
        if rows.repeats(node, *(c.labels for c in key)) <= 0.05 * rows.repeats(node):
            return list(key)
    return []


def row_key(columns: list[Column], known: Matcher) -> list[Column]:
    """The columns of places that give each row a node of its own, if there are any."""
    places = [
        c for c in columns[:30] if names_places(c) or (word(c.name) == "name" and not mostly_numbers(c))
    ]
    places = [c for c in places if known.position(c.name) < 0 and len(c.labels.texts) > 1][:8]
    if not places:
        return []
    none = np.zeros(len(places[0].cells), np.int64)
    key = _best_key(places, Rows(none, none), known)
    ids = keys.join_columns(key).labels.texts
    return key if len(ids) == len(none) and "" not in ids else []
