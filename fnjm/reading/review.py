"""A last look at the whole reading, for outcomes that nobody means. Each guess on the way may seem sound."""

from __future__ import annotations

import re
from collections import Counter

import numpy as np

from fnjm.dataset import Dataset
from fnjm.reading.blocks import Block
from fnjm.reading.names import LATITUDE, LONGITUDE, mentions
from fnjm.reading.numbers import is_number, is_whole
from fnjm.reading.report import Context, counted, listing, shown
from fnjm.reading.table import Column, Part, Table
from fnjm.reading.times.periods import dated_titles
from fnjm.reading.values.keys import holds_ids

_DEGREES = re.compile(r"-?(1[0-7]\d|\d\d?)\.\d{3,}")


def review(data: Dataset, parts: list[Part], blocks: list[Block], context: Context) -> None:
    _check_times(data, blocks, context)
    _check_ids(data, blocks[0], context)
    _check_use(data, parts, blocks, context)


def _check_times(data: Dataset, blocks: list[Block], context: Context) -> None:
    options, block = context.options, blocks[0]
    if len(data.times) == 1 and not (options.first or options.since or options.until):
        remedy = (
            "Set a shorter `resample`."
            if options.resample
            else "Add the files of other times, or check `time_column`, `layout` and `roles`."
        )
        context.caution(f"{block.part.name} gives only one time, so nothing can change over time. {remedy}")
    if options.layout or options.features:
        return
    if not block.has_times and not block.is_grid and block.node.title:
        rows = np.bincount(block.node.codes)
        if (rows := rows[rows > 0]).max() > 1.2 * rows.min():
            context.caution(
                f"{block.part.name} has no times, so the rows of each {shown(block.node.title)} were taken "
                f"as its time steps, though they number from {rows.min():,} to {rows.max():,}. "
                "If the rows are no steps, set `time_column` or `node_column`."
            )
    suspects = {"features": data.features}
    if block.is_grid and not (block.has_times or data.graph.n_edges):
        suspects["nodes"] = [node for node in data.nodes[:500] if not is_number(node)]
    for kind, titles in suspects.items():
        if len(dated := [titles[k] for k in dated_titles(titles)]) > max(2, len(titles) / 2):
            context.caution(
                f"The {kind} {listing(dated, 3)} look like times. If they are, set `layout` to 'transposed'."
            )


def _check_ids(data: Dataset, block: Block, context: Context) -> None:
    ids = data.nodes[:200]
    fractions = [text for text in ids if is_number(text) and not is_whole(text)]
    if context.options.node_column or not block.node.title or 2 * len(fractions) <= len(ids):
        return
    are_degrees = mentions(block.node.title, LATITUDE + LONGITUDE) or any(map(_DEGREES.fullmatch, fractions))
    # In a long table, other fractions that recur at each time are mileposts or depths.
    if are_degrees or block.is_grid:
        context.caution(
            f"The node ids from {shown(block.node.title)} look like "
            f"{'coordinates' if are_degrees else 'readings'}: {listing(ids, 3)}. If so, set `node_column`."
        )


def _check_use(data: Dataset, parts: list[Part], blocks: list[Block], context: Context) -> None:
    """Warn if most of the numbers went nowhere, and neither the user nor a stated reason left them out."""
    options = context.options
    if options.features or options.ignore:
        return
    read = {id(block.part.report) for block in blocks}
    n_read = sum(int(np.prod(block.shape)) * len(block.series) for block in blocks)
    unused: Counter[str] = Counter()
    for table in parts:
        if (
            not isinstance(table, Table)
            or table.report.role == "edges"
            or table.name in (options.roles or {})
        ):
            continue
        taken = {entry.name for entry in table.report.columns if entry.role or entry.reason}
        if id(table.report) in read:
            taken |= {
                column.name
                for block in blocks
                if block.part.report is table.report
                for series in block.series
                for column in series.columns
            }
        # A list of stations may be far longer than the readings need.
        n_rows = min(len(table), len(data.nodes)) if table.report.role == "nodes" else len(table)
        unused[table.name] = n_rows * sum(_holds_readings(c) for c in table.columns if c.name not in taken)
    if unused.total() > 3 * n_read:
        most = [name for name, count in unused.most_common() if count]
        context.caution(
            f"Only {n_read:,} of some {counted(n_read + unused.total(), 'number')} were used. The others are "
            f"in {listing(most, 3)}. If they are readings, check `roles`, `layout` and `feature_column`."
        )


def _holds_readings(column: Column) -> bool:
    some = column.sample[::8]
    is_code = mentions(column.name, ("id", "code", "fips")) and holds_ids(column)
    return 2 * sum(map(is_number, some)) > len(some) and not is_code
