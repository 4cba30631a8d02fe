"""Long, wide, transposed and per-node tables, and arrays, to blocks."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from fnjm.errors import DataError
from fnjm.reading import names
from fnjm.reading.blocks import Axis, Block, Series
from fnjm.reading.formats.arrays import array_block
from fnjm.reading.names import Matcher, find, word
from fnjm.reading.numbers import is_missing, is_number, mostly_numbers, to_number
from fnjm.reading.report import Context, counted, listing, shown
from fnjm.reading.table import Array, Column, Labels, Table
from fnjm.reading.values import keys
from fnjm.reading.values.plans import Plan, make_plans, node_in_name, split_titles
from fnjm.traffic import pems

_FORMS = {
    "long": "a row per time and node",
    "wide": "a column per node",
    "transposed": "a column per time",
    "per_node": "the readings of one node",
}
_NO_NODES = ("", "index", "unnamed0", *names.TOTALS, *names.TIME[:5], *names.CALENDAR)


def make_blocks(parts: list[Table | Array], known: Matcher, context: Context) -> list[Block]:
    parts = [p.as_table() if isinstance(p, Array) and p.values.dtype.kind == "U" else p for p in parts]
    tables = [part for part in parts if isinstance(part, Table)]
    plans = dict(zip(tables, make_plans(tables, known, context), strict=True))
    blocks = []
    for part in parts:
        if isinstance(part, Array):
            blocks.append(array_block(part, context))
            continue
        plan = plans[part]
        context.guess(layout=plan.layout)
        part.describe(_FORMS[str(plan.layout)])
        for column in plan.time_columns:
            part.mark(column, "time")
        if plan.node:
            part.mark(plan.node, "node")
        if not plan.free:
            raise DataError(f"{part.name} has no column of readings, only {listing(part.names)}. Add one.")
        if len(part.columns) == 1 and _is_prose(part.columns[0]):
            raise DataError(f"{part.name} has lines of text, and no table. Give one, or set `separator`.")
        make = _from_grid if plan.layout in ("wide", "transposed") else _from_list
        blocks += make(plan, known, context)
    return blocks


def _is_prose(column: Column) -> bool:
    lines = column.sample
    return " " in "".join(lines) and len(set(lines)) == len(lines) and not mostly_numbers(column)


def _counted_rows(codes: np.ndarray) -> Axis:
    return Axis(codes, [str(k) for k in range(codes.max() + 1)])


def _from_list(plan: Plan, known: Matcher, context: Context) -> list[Block]:
    table = plan.table
    nodes = (
        keys.id_labels(table, plan.node)
        if plan.node
        else Labels(np.zeros(len(table), np.int32), [node_in_name(table.stem, known)])
    )
    node = Axis(nodes.codes, nodes.texts, plan.node.name if plan.node else "")
    if plan.time:
        time = Axis(plan.time.codes, plan.time.texts, plan.time_columns[0].name)
    else:
        time = _counted_rows(pd.Series(nodes.codes).groupby(nodes.codes).cumcount().to_numpy())
    titles = [column.name for column in plan.free]
    values = [plan.free[k] for k in find(titles, names.VALUE)]
    variables = [
        plan.free[k] for k in find(titles, names.VARIABLE) if values and not mostly_numbers(plan.free[k])
    ]
    if variables and word(variables[0].name) in ("feature", "indicator") and plan.time:
        # With a single row for each time and node, such a column is a category.
        is_category = len(variables[0].labels.texts) > 1 and not keys.repeats(time.codes, nodes)
        variables = [] if is_category else variables
    if context.options.feature_column:
        variables = [table.require(context.options.feature_column, "feature_column")]
        values = values or [c for c in plan.free if c is not variables[0] and mostly_numbers(c)]
    if variables and values and variables[0].name not in (context.options.ignore or []):
        table.mark(variables[0], "feature names")
        table.mark(values[0], "readings")
        blocks = []
        for code, name in enumerate(variables[0].labels.texts[: context.limits.max_files]):
            kept = variables[0].labels.codes == code
            piece = replace(table, columns=[replace(values[0], name=name or "value")])
            piece.keep_rows(kept)
            axes = [replace(axis, codes=axis.codes[kept]) for axis in (time, node)]
            blocks.append(
                Block(piece, axes[0], axes[1], [Series(name or "value", piece.columns)], bool(plan.time))
            )
        return blocks
    series = [
        Series(c.name, [c], unnamed=len(plan.free) == 1 and bool(values), unit=c.unit) for c in plan.free
    ]
    if pems.is_station_table(table.names):
        table.report.form = "a PeMS station file"
        for one in series:
            one.doubt = "" if word(one.name) in pems.FEATURES else "about the station"
            one.name = pems.FEATURES.get(word(one.name), one.name)
            one.unit = pems.UNITS.get(one.name, "")
    return [Block(table, time, node, series, bool(plan.time))]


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


def _from_grid(plan: Plan, known: Matcher, context: Context) -> list[Block]:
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
        return numeric and not any(map(is_number, column.sample)) and not all(map(is_missing, column.sample))

    aside = [c for c in plan.free if c not in ignored and is_aside(c)]
    columns = [c for c in plan.free if c not in ignored and c not in aside] or plan.free
    if any(c.name for c in aside) and columns is not plan.free:
        context.note(f"{table.name}: left out {listing(c.name for c in aside)}, which is no node's readings.")
    titles = (
        [column.name for column in columns] if table.has_header else [str(k) for k in range(len(columns))]
    )
    across = Labels.of(titles)
    if not table.has_header:
        _report_no_header(table, columns, context)
    if len(across.texts) < len(titles) and plan.layout == "wide":
        twice = next(title for k, title in enumerate(titles) if across.codes[k] != k)
        raise DataError(
            f"{table.name} has two columns named {shown(twice)}. Rename one, put each feature in a file or "
            "sheet of its own, or turn `header` off if the first row holds readings."
        )
    used = {column.name for column in columns}
    listed = {column.name for column in columns[:4]}
    table.report.columns = [e for e in table.report.columns if e.name not in used or e.name in listed]
    for column in columns[:4]:
        table.mark(column, "readings")
    table.report.form += f" ({counted(len(columns), 'column')})"
    by_column = Axis(across.codes[:, None], across.texts)
    series = [Series(table.stem, columns, unnamed=True, unit=columns[0].unit)]
    if plan.node:
        nodes = keys.id_labels(table, plan.node)
        return [Block(table, by_column, Axis(nodes.codes[None], nodes.texts, plan.node.name), series)]
    # With no times, a row of bare separators is a step with no readings.
    time = _counted_rows((np.arange(len(table)) + np.searchsorted(table.gaps, table.rows))[None])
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
