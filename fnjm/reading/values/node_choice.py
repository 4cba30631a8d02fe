"""The first guess at a table's column of nodes."""

from __future__ import annotations

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fnjm.reading import names
from fnjm.reading.degrees import is_position
from fnjm.reading.names import Matcher, find, mentions, word
from fnjm.reading.network.positions import named_axes
from fnjm.reading.numbers import is_number, mostly_numbers
from fnjm.reading.report import Context, shown
from fnjm.reading.table import Column, Labels, Table
from fnjm.reading.values import keys, node_key


def _is_last_resort(column: Column) -> bool:
    """Whether it gives a position or says what was measured, and so is an id only for want of another."""
    is_variable = mentions(column.name, names.VARIABLE) and not mentions(column.name, ("id", *names.PLACES))
    return is_variable or any(map(is_position, column.sample[:1]))


def guess_node(
    table: Table, free: list[Column], time: Labels | None, known: Matcher, context: Context
) -> Column | None:
    free = [column for column in free if word(column.name) not in names.VARIABLE]
    plain = [column for column in free if not _is_last_resort(column)]
    node = keys.node_column(table, plain, time, known) or (
        keys.node_column(table, free, time, known) if len(plain) < len(free) else None
    )
    node = _site_of(node, table, time) if node and time else node
    if node and (mentions(node.name, names.NODE) or known.share(node.labels.texts)):
        return node
    axes = named_axes(table)
    is_first = node and axes and table.columns.index(node) < min(map(table.columns.index, axes))
    is_id = (
        node
        and node not in (axes or ())
        and (is_first or node_key.names_places(node) or not mostly_numbers(node))
    )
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


def _site_of(node: Column, table: Table, time: Labels) -> Column:
    """If each id is that of an instrument for one variable, the site that has the instruments."""
    named = [table.columns[k] for k in find(table.names, names.VARIABLE)]
    if not named or not find(table.names, names.VALUE) or len((variable := named[0].labels).texts) == 1:
        return node
    if keys.combined(node.labels.codes, variable).max() >= len(node.labels.texts):
        return node
    cells = keys.combined(time.codes, variable)
    sites = [table.columns[k] for k in find(table.names, names.NODE)]
    fewer = (
        c for c in sites if len(c.labels.texts) < len(node.labels.texts) and not node_key.names_variables(c)
    )
    return next((c for c in fewer if "" not in c.labels.texts and not keys.repeats(cells, c.labels)), node)


def id_column(table: Table, known: Matcher) -> Column | None:
    """A first column named id, which in a table by itself would only number the rows."""
    first = table.columns[0]
    is_id = word(first.name) == "id" and keys.holds_ids(first) and len(first.labels.texts) == len(table)
    return (
        first if is_id and not known.share(table.names) and not all(map(is_number, table.names[1:])) else None
    )


def of_one_time(table: Table, known: Matcher) -> Column | None:
    """The likeliest ids of a table that is known to be of one time."""
    if key := node_key.row_key(table.columns, known):
        return keys.join_columns(key)
    first = table.columns[0]
    is_label = not (mostly_numbers(first) or keys.holds_dates(first) or known.share(table.names) > 0.5)
    is_id = is_label or known.share(first.labels.texts[:200]) > 0.5
    return (
        keys.node_column(table, table.columns, None, known)
        or id_column(table, known)
        or (first if is_id else None)
    )


def of_cross_section(node: Column | None, columns: list[Column], known: Matcher) -> Column | None:
    """With no times, a node's rows are its steps, unless each row is a place of its own."""
    if node and len(node.labels.texts) == len(node.cells):
        return node
    key = node_key.row_key(columns, known)
    is_even = node is not None and len(set(np.bincount(node.labels.codes))) == 1
    return keys.join_columns(key) if key and (len(key) == 1 or not is_even) else node
