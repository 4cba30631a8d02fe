"""What each table of readings is: its layout, and its columns of times and nodes."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fnjm.errors import DataError
from fnjm.reading import names
from fnjm.reading.degrees import is_position
from fnjm.reading.names import Matcher, is_product, mentions, tidy, word
from fnjm.reading.network.positions import named_axes
from fnjm.reading.numbers import is_number, mostly_numbers
from fnjm.reading.report import Context, listing, shown
from fnjm.reading.table import Column, Labels, Table, cell_text
from fnjm.reading.times.dates import is_date
from fnjm.reading.times.periods import split_period
from fnjm.reading.values import keys, node_key
from fnjm.reading.values.time_columns import (
    counter_column,
    is_stamp,
    is_sure_time,
    named_time_columns,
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


def make_plans(tables: list[Table], known: Matcher, context: Context) -> list[Plan]:
    """`known` has the ids that the edges and the node file mention."""
    plans = [_plan(table, known, len(tables) > 1, context) for table in tables]
    alike: dict[object, list[Plan]] = defaultdict(list)
    for plan in plans:
        titles = [c.name for c in plan.table.columns if c not in plan.periods]
        alike[tuple(titles), plan.layout, plan.time is None].append(plan)
    for group in alike.values():
        if group[0].layout is None and group[0].time and len(group) > 1:
            _find_own_ids(group, known)
        if group[0].node:
            _settle_keys(group, known, context)
    if undecided := [plan for plan in plans if plan.layout is None]:
        layout = _wide_or_per_node(undecided, known, context)
        for plan in undecided:
            plan.layout = layout
    return plans


def _plan(table: Table, known: Matcher, is_one_of_many: bool, context: Context) -> Plan:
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
    time_columns = [table.require(name, "time_column") for name in options.time_column or []]
    time_columns = time_columns or [c for c in named_time_columns(usable) if c is not node]
    if plan := _transposed(table, usable.columns, node, time_columns, known, context):
        return plan
    day = split_period(table.stem) if is_one_of_many and not (options.time_column or options.step) else None
    if day and not options.layout and all(map(is_stamp, time_columns)):
        # A file per day, with a row per node, may have its date only in its name.
        key = [node] if node else node_key.row_key(usable.columns, known) or _row_ids(usable, known)
        if key and len((ids := keys.join_columns(key)).labels.texts) == len(table):
            context.note("The files have a row per node, so their times were taken from their names.")
            time = Labels(np.zeros(len(table), np.int32), [day[1]])
            return Plan(table, [], time, ids, [c for c in table.columns if c not in key], "long")
    if not time_columns and usable.columns[0] is not node:
        time_columns = counter_column(usable, known)
    for column in time_columns:
        table.mark(column, "time")
        if "/" in (zone := getattr(column.cells.type, "tz", None) or ""):
            context.guess(timezone=zone)
    time = time_labels(table, time_columns) if time_columns else None
    free = [c for c in table.columns if c not in time_columns]
    if options.layout in ("wide", "per_node"):
        return Plan(table, time_columns, time, None, free, options.layout)
    candidates = [c for c in free if c not in taken and c.name != options.feature_column]
    if not node:
        node = _guess_node(table, candidates, time, known, context)
        if not (time or node) and (is_one_of_many or named_axes(table)):
            node = _id_column(usable, known)
        node = node if time else _of_cross_section(node, candidates, known)
    if options.layout == "long" and not node:
        raise DataError(
            f"{table.name} has no column of node ids. Set `node_column` to one of {listing(table.names)}."
        )
    layout = "long" if node else "wide" if split_titles([c.name for c in free if c.name], known) else None
    return Plan(table, time_columns, time, node, _without(free, table, node), layout)


def _without(columns: list[Column], table: Table, key: Column | None) -> list[Column]:
    parts = [] if key is None else [key] if key in table.columns else keys.key_parts(table, key.name)
    return [column for column in columns if column not in parts]


def _id_column(table: Table, known: Matcher) -> Column | None:
    """A first column named id, which in a table by itself would only number the rows."""
    first = table.columns[0]
    is_id = word(first.name) == "id" and keys.holds_ids(first) and len(first.labels.texts) == len(table)
    return (
        first if is_id and not known.share(table.names) and not all(map(is_number, table.names[1:])) else None
    )


def _row_ids(table: Table, known: Matcher) -> list[Column]:
    node = keys.node_column(table, table.columns, None, known) or _id_column(table, known)
    first = table.columns[0]
    is_listed = known.share(first.labels.texts[:200]) > 0.5 or not (mostly_numbers(first) or is_stamp(first))
    return [node] if node else [first] if is_listed else []


def _of_cross_section(node: Column | None, columns: list[Column], known: Matcher) -> Column | None:
    """With no times, a node's rows are its steps, unless each row is a place of its own."""
    if node and len(node.labels.texts) == len(node.cells):
        return node
    key = node_key.row_key(columns, known)
    is_even = node is not None and len(set(np.bincount(node.labels.codes))) == 1
    return keys.join_columns(key) if key and (len(key) == 1 or not is_even) else node


def _find_own_ids(group: list[Plan], known: Matcher) -> None:
    """A file per node may repeat the node's id in every row, under any name."""
    for position, column in enumerate(group[0].free[:5]):
        cells = [plan.free[position] for plan in group if position < len(plan.free)]
        if (
            len(cells) < len(group)
            or any(len(set(c.sample)) != 1 for c in cells)
            or not keys.holds_ids(column)
        ):
            continue
        ids = [c.sample[0] for c in cells]
        in_names = all(
            re.search(r"\d", text)
            and Matcher([*names.words(plan.table.stem), *re.split("[-_ ]", plan.table.stem)]).position(text)
            >= 0
            for text, plan in zip(ids, group, strict=True)
        )
        if (
            len(set(ids)) > 1
            and (in_names or known.share(ids) > 0.5)
            and not node_key.names_variables(column)
        ):
            for plan in group:
                plan.node, plan.layout = plan.free.pop(position), "long"
            return


def _settle_keys(group: list[Plan], known: Matcher, context: Context) -> None:
    """Files with the same columns name their nodes in the same way, which must hold for all of them."""
    options, first = context.options, group[0]
    if first.layout == "long" and first.time is None:
        return
    nodes = [plan.node for plan in group if plan.node]
    sizes = [len(plan.table) for plan in group]
    times = keys.stacked([p.time for p in group if p.time]).codes if first.time else np.zeros(sum(sizes), int)
    rows = node_key.Rows(times, np.repeat(np.arange(len(group)), sizes))
    node = keys.Stack(nodes)
    is_agreed = len({column.name for column in nodes}) == 1
    if is_agreed and "" not in node.labels.texts and not rows.repeats(node.labels, across_files=True):
        return
    ruled_out = [*(options.ignore or []), *(options.continuous or []), *(options.categorical or [])]
    every = [plan.labels for plan in group]
    labels: list[Column] = [keys.Stack(list(alike)) for alike in zip(*every, strict=False)]
    labels = [c for c in labels if c.name not in ruled_out or c.name == node.name]
    key = [c for c in labels if c.name in (node.name, *node.name.split("+"))]
    if len(key) == 1 and not options.node_column:
        key = node_key.better_key(key[0], labels, rows, known, strict=bool(options.duplicates))
    if key and (title := "+".join(c.name for c in key)) and (title != node.name or not is_agreed):
        for plan in group:
            plan.node = keys.require_key(plan.table, title, "node_column")
            if not plan.periods:
                plan.free = _without(
                    [c for c in plan.table.columns if c not in plan.time_columns], plan.table, plan.node
                )
            plan.node = node_key.with_codes(plan.node, plan.labels, known)
        node = keys.Stack([plan.node for plan in group if plan.node])
        context.note(
            f"It takes {listing(c.name for c in key)} to tell the nodes apart. `node_column` changes that."
        )
    others = [c for c in labels if c not in key]
    variable = [c for c in others if c.name in first.table.dimensions and len(c.labels.texts) > 1]
    variable = variable or node_key.variable_columns(
        node.labels, others, rows, across_files=not first.periods
    )
    dividers = node_key.dividers(node.labels, [c for c in others if c not in variable], rows)
    for plan in group:
        plan.variable = keys.key_named(plan.table, "+".join(c.name for c in variable))
        plan.dividers = [c for c in plan.labels if any(c.name == d.name for d in dividers)]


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


def _is_variable(column: Column) -> bool:
    """Whether it says what was measured, and not where."""
    return mentions(column.name, names.VARIABLE) and not mentions(column.name, ("id", *names.PLACES))


def _guess_node(
    table: Table, free: list[Column], time: Labels | None, known: Matcher, context: Context
) -> Column | None:
    free = [column for column in free if not _is_variable(column)]
    # A position is an id only for want of another.
    plain = [column for column in free if not (column.sample and is_position(column.sample[0]))]
    node = keys.node_column(table, plain, time, known) or (
        keys.node_column(table, free, time, known) if len(plain) < len(free) else None
    )
    if node and (mentions(node.name, names.NODE) or known.share(node.labels.texts)):
        return node
    axes = named_axes(table)
    is_first = node and axes and table.columns.index(node) < min(map(table.columns.index, axes))
    is_id = node and node not in (axes or ()) and (is_first or not mostly_numbers(node))
    if axes and time and 2 * len(time.texts) <= len(table) and not is_id:
        # Gridded data tells its nodes apart by position alone.
        x, y = (pa.array(axis.labels.texts).take(axis.labels.codes) for axis in axes)
        context.note("The readings have no node ids, so each position is a node.")
        return Column(
            " ".join(a.name for a in axes), pa.chunked_array([pc.binary_join_element_wise(x, y, " ")])
        )
    if node:
        context.note(f"The column {shown(node.name)} was taken for the node ids. `node_column` changes that.")
    return node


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


def _wide_or_per_node(plans: list[Plan], known: Matcher, context: Context) -> str:
    """Both have a row per time: are the columns nodes and the files features, or the reverse?"""
    titles = [column.name for column in plans[0].free]
    stems = [plan.table.stem for plan in plans]
    if known.share(titles) >= 0.5 or not plans[0].table.has_header or all(map(is_number, titles)):
        return "wide"
    if known.share([node_in_name(stem, known) for stem in stems]) > 0.5:
        return "per_node"
    measures = {tuple(w for w in names.words(stem) if w in names.MEASURES) for stem in stems}
    if len(measures) > 1 and all(measures):
        return "wide"
    if 2 * sum(mentions(title, names.MEASURES) for title in titles) >= len(titles):
        return "per_node"
    times = [set(plan.time.texts) if plan.time else {""} for plan in plans[:2]]
    if len(plans) == 1 or len(times[0] & times[1]) < len(times[0]) / 2:
        return "wide"
    layout = "wide" if len(titles) >= len(plans) else "per_node"
    nodes, features = (titles, stems) if layout == "wide" else (stems, titles)
    context.caution(
        f"{listing(nodes, 3)} were taken as the nodes and {listing(features, 3)} as the features. "
        "If it is the other way round, set `layout`."
    )
    return layout


def node_in_name(stem: str, known: Matcher) -> str:
    """The id in a file name such as `station_12_2024`."""
    undated = re.sub(r"(^|[-_ ])\d{4}[-_]\d\d([-_]\d\d)?$", "", stem)
    pieces = stem.replace("-", "_").replace(" ", "_").split("_")
    return next((piece for piece in [undated, *pieces] if known.position(piece) >= 0), undated or "node")
