"""What each table of readings is: its layout, and its columns of times and nodes."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np

from fnjm.errors import DataError
from fnjm.reading import names
from fnjm.reading.names import Matcher, is_product, mentions, tidy
from fnjm.reading.network.outlines import key_column
from fnjm.reading.network.positions import named_axes
from fnjm.reading.numbers import mostly_numbers
from fnjm.reading.report import Context, listing, shown
from fnjm.reading.table import Column, Labels, Table, cell_text
from fnjm.reading.times.dates import is_date
from fnjm.reading.values import keys, node_choice
from fnjm.reading.values.time_columns import (
    counter_column,
    is_stamp,
    is_sure_time,
    named_time_columns,
    on_day,
    time_labels,
)
from fnjm.reading.values.transposed import Periods, find_periods, row_node, split_dimensions


@dataclass
class Plan:
    table: Table
    time_columns: list[Column]
    time: Labels | None
    node: Column | None
    free: list[Column]
    layout: str | None
    periods: Periods = field(default_factory=dict)
    """Of a transposed table."""
    variable: Column | None = None
    """The column that says what each row measures."""
    dividers: list[Column] = field(default_factory=list)

    @property
    def labels(self) -> list[Column]:
        """The columns that could help to name a row."""
        axes = named_axes(self.table) or ()
        others = [c for c in self.table.columns if c not in self.periods and c not in self.time_columns]
        return [c for c in others[:40] if c not in axes]


def make_plan(table: Table, known: Matcher, is_one_of_many: bool, day: str | None, context: Context) -> Plan:
    """`day` is the time in the file's name, if the names of all the files have one."""
    options = context.options
    _settle_header(table, known, context)
    split_dimensions(table, known, context)
    _choose_rows(table, context)
    named = [*(options.ignore or []), *(options.continuous or []), *(options.categorical or [])]
    taken = {table.get(name) for name in named}
    if known.share(table.names) == 1:
        taken.update(table.columns[1:])  # Nodes may be called s, t and u.
    usable = replace(table, columns=[c for c in table.columns if c not in taken] or table.columns)
    node = keys.require_key(table, options.node_column, "node_column") if options.node_column else None
    node = node or key_column(table)
    time_columns = [table.require(name, "time_column") for name in options.time_column or []]
    time_columns = time_columns or [c for c in named_time_columns(usable) if c is not node]
    if plan := _transposed(table, usable.columns, node, time_columns, known, context):
        return plan
    is_open = options.layout in (None, "long") and not options.time_column
    if day and is_open and all(map(is_stamp, time_columns)):
        ids = node or node_choice.of_one_time(usable, known)
        if ids and len(ids.labels.texts) == len(table):
            context.note("The files have a row per node, so their times were taken from their names.")
            one_time = Labels(np.zeros(len(table), np.int32), [day])
            return Plan(table, [], one_time, ids, without_key(table.columns, table, ids), "long")
    if not time_columns and usable.columns[0] is not node:
        time_columns = counter_column(usable, known)
    for column in time_columns:
        table.mark(column, "time")
        if "/" in (zone := getattr(column.cells.type, "tz", None) or ""):
            context.guess(timezone=zone)
    time = time_labels(table, time_columns) if time_columns else None
    if time and day and (dated := on_day(day, time, time_columns)):
        context.note("The rows have only the time of day, so their dates were taken from the files' names.")
        time = dated
    free = [c for c in table.columns if c not in time_columns]
    if options.layout in ("wide", "per_node"):
        return Plan(table, time_columns, time, None, free, options.layout)
    candidates = [c for c in free if c not in taken and c.name != options.feature_column]
    if not node:
        node = node_choice.guess_node(table, candidates, time, known, context)
        if not (time or node) and (is_one_of_many or named_axes(table)):
            node = node_choice.id_column(usable, known)
        node = node if time else node_choice.of_cross_section(node, candidates, known)
    if options.layout == "long" and not node:
        raise DataError(
            f"{table.name} has no column of node ids. Set `node_column` to one of {listing(table.names)}."
        )
    layout = "long" if node else "wide" if split_titles([c.name for c in free if c.name], known) else None
    return Plan(table, time_columns, time, node, without_key(free, table, node), layout)


def without_key(columns: list[Column], table: Table, key: Column | None) -> list[Column]:
    parts = [] if key is None else [key] if key in table.columns else keys.key_parts(table, key.name)
    return [column for column in columns if column not in parts]


def _settle_header(table: Table, known: Matcher, context: Context) -> None:
    if context.options.header is not None:
        table.set_header(context.options.header)
    elif not table.has_header and len(table) > 2:
        top = [cell_text(column.cells[0].as_py()) for column in table.columns]
        below = [text for column in table.columns[:40] for text in column.sample[1:5]]
        # The other files may mention only some of the nodes.
        is_listed = known.share(top[1:]) > 0.9 or (known.share(top) >= 0.5 and not known.share(below))
        if len(set(top)) == len(top) > 1 and is_listed and not is_date(top[0]):
            table.set_header(True)


def _choose_rows(table: Table, context: Context) -> None:
    for name, wanted in (context.options.where or {}).items():
        labels = table.require(name, "where").labels
        matches = Matcher(map(tidy, wanted)).positions(labels.texts) >= 0
        if not matches.any():
            raise DataError(
                f"{table.name}: no row has {listing(wanted)} in the column {shown(name)}. "
                f"Set `where` to some of {listing(labels.texts, 10)}."
            )
        table.keep_rows(matches[labels.codes])


def _transposed(
    table: Table,
    columns: list[Column],
    node: Column | None,
    time_columns: list[Column],
    known: Matcher,
    context: Context,
) -> Plan | None:
    """The plan, if the header holds dates or years."""
    options = context.options
    asked = options.layout == "transposed"
    if not asked:
        # A row may have a date of its own, such as that of its last change.
        is_timed = any(is_sure_time(c) and not is_stamp(c) for c in time_columns)
        if options.layout or options.time_column or is_timed:
            return None
        if time_columns and all(mostly_numbers(c) or c in time_columns for c in columns[:20]):
            return None
    periods = find_periods(table, columns, known, asked, context)
    if not (periods or asked):
        return None
    node = node or row_node(table, [c for c in columns if c not in periods] or columns[:1], known)
    periods.pop(node, None)
    return Plan(table, [], None, node, list(periods), "transposed", periods)


def split_titles(titles: list[str], known: Matcher) -> list[tuple[str, str]] | None:
    """Each column's feature and node, if they are named like speed_A, speed_B, flow_A and flow_B."""
    if len(titles) < 4 or known.share(titles) >= 0.5:
        return None
    for mark, split in product("/_.:- ", (str.partition, str.rpartition)):
        pairs = [split(title, mark)[::2] for title in titles]
        if not is_product(pairs):
            continue
        for ordered in (pairs, [(b, a) for a, b in pairs]):
            features, nodes = (list(side) for side in zip(*ordered, strict=True))
            if known.share(nodes) >= 0.5 or any(mentions(name, names.MEASURES) for name in features):
                return ordered
        if mark == "/":
            return pairs
    return None
