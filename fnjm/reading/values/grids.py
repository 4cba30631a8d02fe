"""Tables with a column per node or per time, to blocks."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from itertools import product

import numpy as np

from fnjm.errors import DataError
from fnjm.reading import names
from fnjm.reading.blocks import Axis, Block, Series
from fnjm.reading.names import Matcher, word
from fnjm.reading.numbers import is_no_number, is_number, mostly_numbers, to_number
from fnjm.reading.report import Context, counted, listing, shown
from fnjm.reading.table import Column, Labels, Table
from fnjm.reading.times.periods import is_year, month_titles
from fnjm.reading.values import keys
from fnjm.reading.values.doubts import is_code, is_second_time
from fnjm.reading.values.lists import by_variable, counted_rows, row_nodes
from fnjm.reading.values.plans import Plan, split_titles

_NO_NODES = ("", "index", "unnamed0", *names.TOTALS, *names.TIME[:5], *names.CALENDAR)


def from_transposed(plan: Plan, known: Matcher, context: Context) -> list[Block]:
    table, node = plan.table, row_nodes(plan, known)
    columns = _grid_columns(plan, known, context)
    is_used = set(columns).__contains__
    by_name: dict[str, list[int]] = defaultdict(list)
    for position, column in enumerate(table.columns):
        if is_used(column):
            by_name[plan.periods[column][0]].append(position)
    others = [c for c in plan.labels if mostly_numbers(c) and not is_code(c) and c is not plan.node]
    if others:
        context.note(f"{table.name}: left out {listing(c.name for c in others)}, of no time in the series.")
    variable = plan.variable
    if context.options.feature_column:
        variable = keys.require_key(table, context.options.feature_column, "feature_column")
    pieces = (
        by_variable(table, table, variable, context) if variable else [("", np.arange(len(table)), table)]
    )
    blocks = []
    for (label, rows, piece), (name, positions) in product(pieces, by_name.items()):
        times = Labels.of(
            [
                plan.periods[table.columns[k]][1] if table.has_header else str(n)
                for n, k in enumerate(positions)
            ]
        )
        title = " ".join(filter(None, (label, name)))
        cells = [piece.columns[k] for k in positions]
        series = Series(title or table.stem, cells, unnamed=not title, unit=cells[0].unit)
        axes = Axis(times.codes[:, None], times.texts), replace(node, codes=node.codes[rows][None])
        blocks.append(Block(piece, *axes, [series], dividers=plan.dividers))
    return blocks


def from_months(plan: Plan, known: Matcher, context: Context) -> list[Block]:
    """Climate tables have a row per year and a column per month."""
    table, months = plan.table, month_titles([column.name for column in plan.free])
    if not months or not plan.time or not all(map(is_year, plan.time.texts)):
        return []
    if context.options.layout or context.options.features:
        return []
    table.report.form = "a row per year and a column per month"
    columns = [plan.free[k] for k in months]
    for column in columns:
        table.mark(column, "readings")
    context.note(f"{table.name} has a column per month, and was read month by month. `layout` changes that.")
    texts = [f"{year}-{month:02}" for month in months.values() for year in plan.time.texts]
    time = Axis(np.arange(12)[:, None] * len(plan.time.texts) + plan.time.codes, texts)
    node = row_nodes(plan, known)
    node.codes = node.codes[None]
    return [
        Block(
            table,
            time,
            node,
            [Series(table.stem if plan.node else "value", columns, unnamed=bool(plan.node))],
        )
    ]


def _report_no_header(table: Table, columns: list[Column], context: Context) -> None:
    """Warn if the first row is unlike the others, as a header of numeric ids would be."""
    cells = [[to_number(text) or 0 for text in column.sample] for column in columns[:40] if column.sample]
    top, below = np.nan_to_num([c[0] for c in cells]), np.nan_to_num([x for c in cells for x in c[1:]])
    is_unlike = len(below) > 0 and (
        top.min() / 2 > np.abs(below).max() or (not (top % 1).any() and (below % 1 > 0).mean() > 0.7)
    )
    if is_unlike and len(set(top)) == len(top) > 1 and context.options.header is None:
        context.caution(
            f"{table.at(0)}: {listing((c.labels[0] for c in columns), 3)} were read as readings, though they "
            "are unlike the others. If they are the nodes' ids, turn `header` on."
        )
    else:
        context.note(f"{table.name} has no header, so its nodes are numbered from 0. `header` changes that.")


def _grid_columns(plan: Plan, known: Matcher, context: Context) -> list[Column]:
    """The columns of a wide or transposed table that hold readings."""
    table = plan.table
    ignored = [table.get(name) for name in context.options.ignore or []]
    numeric = 2 * sum(map(mostly_numbers, plan.free[:40])) >= len(plan.free[:40])

    def is_aside(column: Column) -> bool:
        if known.position(column.name) >= 0:
            return False
        if word(column.name) == "id":
            return column is table.columns[0]  # Further along it may be Idaho.
        if word(column.name) in _NO_NODES:
            return True
        if plan.time and is_second_time(column):
            return True
        has_numbers = any(map(is_number, column.sample)) or mostly_numbers(column)
        return numeric and not has_numbers and not all(map(is_no_number, column.sample))

    aside = [c for c in plan.free if c not in ignored and is_aside(c)]
    columns = [c for c in plan.free if c not in ignored and c not in aside] or plan.free
    if any(c.name for c in aside) and columns is not plan.free:
        context.note(f"{table.name}: left out {listing(c.name for c in aside)}, which is no node's readings.")
    if not table.has_header:
        _report_no_header(table, columns, context)
    row_names = [c for c in aside if len(c.labels.texts) == len(table) > 2 and not is_second_time(c)]
    if (
        plan.layout == "wide"
        and not (plan.time or context.options.layout)
        and any(not mostly_numbers(c) for c in row_names)
    ):
        context.caution(
            f"{table.name} has no times, so its rows were taken as time steps, though "
            f"{shown(row_names[0].name)} names each of them. If they are nodes, set `node_column`."
        )
    used = {column.name for column in columns}
    listed = {column.name for column in columns[:4]}
    table.report.columns = [e for e in table.report.columns if e.name not in used or e.name in listed]
    for column in columns[:4]:
        table.mark(column, "readings")
    table.report.form += f" ({counted(len(columns), 'column')})"
    return columns


def from_wide(plan: Plan, known: Matcher, context: Context) -> list[Block]:
    table, columns = plan.table, _grid_columns(plan, known, context)
    titles = [column.name if table.has_header else str(k) for k, column in enumerate(columns)]
    across = Labels.of(titles)
    if len(across.texts) < len(titles):
        twice = next(title for k, title in enumerate(titles) if across.codes[k] != k)
        raise DataError(
            f"{table.name} has two columns named {shown(twice)}. Rename one, put each feature in a file or "
            "sheet of its own, or turn `header` off if the first row holds readings."
        )
    by_column = Axis(across.codes[:, None], across.texts)
    series = [Series(table.stem, columns, unnamed=True, unit=columns[0].unit)]
    # With no times, a row of bare separators is a step with no readings.
    time = counted_rows((np.arange(len(table)) + np.searchsorted(table.gaps, table.rows))[None])
    if plan.time:
        time = Axis(plan.time.codes[None], plan.time.texts, plan.time_columns[0].name)
    pairs = split_titles(titles, known)
    if not pairs:
        return [Block(table, time, by_column, series, bool(plan.time), table.has_header)]
    table.report.form = f"a column per feature and node ({counted(len(columns), 'column')})"
    by_pair = dict(zip(pairs, columns, strict=True))
    features, ids = (list(dict.fromkeys(side)) for side in zip(*pairs, strict=True))
    series = [Series(feature, [by_pair[feature, node] for node in ids]) for feature in features]
    return [Block(table, time, Axis(np.arange(len(ids))[:, None], ids), series, bool(plan.time))]
