"""A table with a row per edge."""

from __future__ import annotations

import re
from itertools import pairwise, product

import numpy as np

from fnjm.errors import DataError
from fnjm.reading import names
from fnjm.reading.names import Matcher, mentions, word, words
from fnjm.reading.network.links import Links, match_ends, matchers
from fnjm.reading.network.node_file import NodeFacts
from fnjm.reading.numbers import mostly_numbers, read_numbers
from fnjm.reading.report import Context, counted, listing, shown
from fnjm.reading.table import Column, Labels, Table
from fnjm.reading.values import keys

_WHEN = ("date", "time", "datetime", "timestamp", "year")


def named_ends(table: Table) -> tuple[Column, Column] | None:
    """Two columns named like from and to, or like node_1 and node_2."""
    if not table.has_header or len(table.columns) > 30:
        return None
    columns = [c for c in table.columns if keys.holds_ids(c) and not mentions(c.name, _WHEN)]
    # Among many columns, Lane I and Lane J are two more nodes.
    ends = ([w for w in known if len(w) > 1 or len(table.columns) < 8] for known in (names.FROM, names.TO))
    first, second = ([c for c in columns if mentions(c.name, known)] for known in ends)
    if first and second and first[0] is not second[0]:
        return first[0], second[0]
    for a, b in pairwise(columns):
        one, other = words(a.name), words(b.name)
        if (
            one[:-1] == other[:-1]
            and (*one[-1:], *other[-1:]) in (("1", "2"), ("a", "b"))
            and "".join(one[:-1]) in names.NODE
        ):
            shared = set(a.labels.texts) & set(b.labels.texts)
            if shared and len(table.columns) < 7 and len(table.columns) - len(columns) <= 2:
                return a, b
    return None


def likely_ends(table: Table) -> list[Column]:
    """The columns, without row numbers, distances and weights, which can look like numeric ids."""
    others = (*names.WEIGHT, *names.DISTANCE, "", "index", "unnamed0", "edge", "edgeid")
    columns = [column for column in table.columns[:30] if word(column.name) not in others]
    return columns if len(columns) > 1 else table.columns


def read_edge_list(table: Table, facts: NodeFacts, has_ids: bool, context: Context) -> Links:
    if len(table.columns) < 2:
        raise DataError(
            f"{table.name} has one column, {shown(table.names[0])}, and an edge needs two nodes. "
            "Give the columns from and to, or set `separator`."
        )
    ways = [matcher for _, matcher in matchers(facts, has_ids)]
    named = named_ends(table)
    # Nodes may be called a and b, like the columns.
    names_value = any(mentions(name, names.WEIGHT + names.DISTANCE) for name in table.names[2:])
    if not (named or names_value) and any(way.share(table.names[:2]) == 1 for way in ways):
        table.set_header(False)
    if not len(table):
        context.caution(f"{table.name} lists no edges. If it should, export it again.")
        return Links(table.name, np.empty((0, 2), np.int64), None, str)
    options = context.options
    if (edges := _unpacked(table, ways, context)) is not table:
        table, named = edges, named_ends(edges)
    likely = likely_ends(table)
    share = {
        c: max(way.share(c.labels.texts[:500]) for way in ways)
        for c in table.columns[:30]
        if keys.holds_ids(c)
    }
    ends = list(named or ())
    if not ends or not any(share[column] for column in ends):
        ends = [column for column in likely if share.get(column, 0) >= 0.5][:2] or ends
    ends = ends if len(ends) == 2 else likely[:2]
    for position, option in enumerate(("from_column", "to_column")):
        if getattr(options, option):
            ends[position] = table.require(getattr(options, option), option)
    if ends[0] is ends[1]:
        raise DataError(
            f"{table.name}: both ends are in one column. Set `from_column` and `to_column` to two."
        )
    table.describe(f"a list of {counted(len(table), 'row')}")
    table.mark(ends[0], "from")
    table.mark(ends[1], "to")
    first, second = (keys.id_labels(table, end) for end in ends)
    ids = Labels.of(first.texts + second.texts)
    nodes = match_ends(table.name, ids.texts, facts, has_ids, context)[ids.codes]
    pairs = np.column_stack([nodes[first.codes], nodes[len(first.texts) + second.codes]])
    rows = np.flatnonzero((pairs >= 0).all(axis=1))
    if not len(rows):
        raise DataError(
            f"{table.name}: no row matches two nodes of the readings ({listing(facts.ids, 3)}); the first "
            f"has {listing([first[0], second[0]])}. Use the same ids in both, or set `from_column` and "
            "`to_column`."
        )
    column = _value_column(table, ends, context)
    links = Links(table.name, pairs[rows], None, lambda k: table.at(rows[k], column))
    if column:
        table.mark(column, "value")
        links.values = read_numbers(table, column, context).values[rows]
        if (bad := np.isnan(links.values) & (links.pairs[:, 0] != links.pairs[:, 1])).any():
            text = column.labels[rows[np.argmax(bad)]]
            raise DataError(
                f"{links.place(int(np.argmax(bad)))}: {shown(text) if text else 'an empty cell'} is not a "
                "number. Fill it in, delete the row, or set `edge_values` to 'none'."
            )
        is_weight, is_distance = (mentions(column.name, known) for known in (names.WEIGHT, names.DISTANCE))
        if is_weight or is_distance:
            is_weight = is_weight or mentions(column.name, ("inverse", "inv"))
            links.kind, links.reason = (
                "weight" if is_weight else "distance",
                f"the column is named {shown(column.name)}",
            )
    return links


def _is_twin(column: Column, end: Column) -> bool:
    one, other = keys.filled_down(column.labels), keys.filled_down(end.labels)
    return len(one.texts) == len(other.texts) < len(one.codes) and bool((one.codes == other.codes).all())


def _unpacked(table: Table, ways: list[Matcher], context: Context) -> Table:
    """An adjacency list has a row per node, with its neighbours in one cell or in a cell each."""
    options, first = context.options, table.columns[0]
    if options.from_column or options.to_column or len(first.labels.texts) < len(table):
        return table

    def are_nodes(texts: list[str]) -> bool:
        return bool(texts) and any(way.share(texts[:200]) > 0.9 for way in ways)

    lists = [
        c
        for c in table.columns[1:]
        if are_nodes(c.sample) and not mentions(c.name, names.WEIGHT + names.DISTANCE)
    ]
    if len(lists) > 1 and "" in lists[-1].labels.texts:
        pairs = [(row, c.labels[row]) for row in range(len(table)) for c in lists if c.labels[row]]
    elif lists:
        return table
    else:
        for column, mark in product(table.columns[1:6], (r" *[;,|] *", " +")):
            cells = [re.split(mark, text.strip("[](){} ")) for text in column.labels.texts]
            pairs = [
                (row, end.strip("'\""))
                for row, code in enumerate(column.labels.codes)
                for end in cells[code]
                if end
            ]
            if any(len(cell) > 1 for cell in cells) and are_nodes([end for _, end in pairs]):
                break
        else:
            return table
    rows = np.array([row for row, _ in pairs])
    ends = Labels(first.labels.codes[rows], first.labels.texts), Labels.of([end for _, end in pairs])
    columns = [
        keys.from_labels(name, keys.compacted(end.codes, end.texts))
        for name, end in zip(("from", "to"), ends, strict=True)
    ]
    edges = Table(table.name, columns, table.rows[rows])
    edges.report = table.report
    return edges


def _value_column(table: Table, ends: list[Column], context: Context) -> Column | None:
    if context.options.edge_values == "none":
        return None
    if context.options.edge_column:
        return table.require(context.options.edge_column, "edge_column")
    others = [c for c in table.columns if c not in ends and not names.is_identifier(c.name) and c.sample]
    wanted = (
        (names.WEIGHT, names.DISTANCE)
        if context.options.edge_values == "weight"
        else (names.DISTANCE, names.WEIGHT)
    )
    named = [c for known in wanted for c in others if mentions(c.name, known) and not keys.holds_dates(c)]
    skipped = (*names.LATITUDE, *names.LONGITUDE, *names.FROM, *names.TO)
    numeric = list(dict.fromkeys(named)) or [
        c for c in others if mostly_numbers(c) and not mentions(c.name, skipped)
    ]
    if not named:
        # The same node under another kind of id, as a county's code beside its name.
        twins = [[c for c in numeric if keys.holds_ids(c) and _is_twin(c, end)] for end in ends]
        numeric = [c for c in numeric if not (all(twins) and c in twins[0] + twins[1])]
    if len(numeric) > 1:
        context.note(
            f"{table.name}: of {listing(c.name for c in numeric)} the first is used. "
            "`edge_column` changes that."
        )
    return numeric[0] if numeric else None
