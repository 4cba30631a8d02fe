"""Positions, names and other ids of the nodes."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from fnjm.errors import DataError
from fnjm.reading import names
from fnjm.reading.blocks import Block
from fnjm.reading.degrees import is_position
from fnjm.reading.names import Matcher, find
from fnjm.reading.network import positions
from fnjm.reading.network.outlines import take_geometry
from fnjm.reading.numbers import mostly_numbers
from fnjm.reading.report import Context, counted, listing, shown
from fnjm.reading.table import Column, Table
from fnjm.reading.values import keys
from fnjm.shapes import Shapes

_NAME_WORDS = ("name", "label", "title", "description")


@dataclass
class NodeFacts:
    """Arrays with an entry per node."""

    ids: list[str]
    listed: np.ndarray
    points: np.ndarray
    names: list[str]
    geographic: bool = False
    aliases: dict[str, list[str]] = field(default_factory=dict)
    """The node file's other columns of ids, by which edges may name the nodes."""
    order: np.ndarray | None = None
    """The nodes as the node file lists them, if it lists just these."""
    rows: dict[Table, np.ndarray] = field(default_factory=dict)
    """For each node file, each row's node or -1."""
    shapes: Shapes | None = None

    @property
    def coordinates(self) -> np.ndarray | None:
        return None if np.isnan(self.points).all() else self.points


def id_columns(table: Table) -> list[Column]:
    """The columns that could hold ids, the likeliest first."""
    named = [table.columns[k] for k in find(table.names, names.NODE)]
    axes = positions.likely_axes(table) or ()
    others = [c for c in table.columns[:40] if c not in named and c not in axes and keys.holds_ids(c)]
    others = [c for c in others if not is_position(c.sample[0])]
    # A region's area is a size, though "area" can also be what a node is called.
    named = [c for c in named if keys.holds_ids(c) or not table.geometry]
    return named + sorted(others, key=lambda column: names.word(column.name) in names.INDEX)


def read_nodes(tables: list[Table], ids: list[str], blocks: list[Block], context: Context) -> NodeFacts:
    facts = NodeFacts(list(ids), np.zeros(len(ids), bool), np.full((len(ids), 2), np.nan), [""] * len(ids))
    has_ids = any(block.has_ids for block in blocks)
    x_name = source = ""
    for table in tables:
        column, nodes = _match(table, facts, has_ids, blocks[0].node.title, context)
        table.describe(counted(len(table), "row"))
        if column:
            table.mark(column, "id")
        if (nodes < 0).all() and len(tables) > 1:
            if table.geometry and len(table.geometry.shapes.points):
                context.caution(
                    f"{table.name} was left out, as none of its ids matches a node of the readings "
                    f"({listing(ids, 3)}). Use the same ids in both."
                )
            continue
        facts.rows[table] = nodes
        is_placed = table.geometry and context.options.x_column not in table.names
        axes = None if is_placed else positions.chosen_axes(table, context)
        rows = np.flatnonzero(nodes >= 0)[::-1]
        facts.listed[nodes[rows]] = True
        if len(rows) == len(table) == len(ids) and facts.listed.all():
            facts.order = nodes
        if len(rows) < len(table):
            context.note(f"{table.name} lists {counted(len(table) - len(rows), 'node')} with no readings.")
        _take_names(table, column, nodes, rows, facts, context)
        if axes:
            x_name, source = axes[0].name, table.name
            table.mark(axes[0], "x")
            table.mark(axes[1], "y")
            _take_points(table, axes, nodes, facts, context)
    if tables and not facts.listed.any():
        candidates = id_columns(tables[0])
        theirs = listing(candidates[0].labels.texts, 3) if candidates else "none"
        raise DataError(
            f"{tables[0].name}: none of its ids ({theirs}) matches a node of the readings "
            f"({listing(ids, 3)}). Use the same ids in both, set `id_column`, or leave the file out."
        )
    for block in blocks if not x_name else []:
        if isinstance(block.part, Table) and (block.node.title or not block.is_grid):
            x_name, source = _beside_readings(block.part, block, facts, context) or x_name, block.part.name
    if facts.coordinates is not None:
        facts.geographic = positions.settle(facts.points, x_name, source, facts.ids, context)
        context.guess(geographic=facts.geographic)
    take_geometry(facts, blocks, context)
    if x_name and (unplaced := np.isnan(facts.points[:, 0])).any() and not context.options.only_listed:
        context.caution(
            f"{source} gives no position for {counted(unplaced.sum(), 'node')}: "
            f"{listing(np.array(facts.ids)[unplaced])}. Add them, or set `only_listed`."
        )
    return facts


def _match(
    table: Table, facts: NodeFacts, has_ids: bool, title: str, context: Context
) -> tuple[Column | None, np.ndarray]:
    """The column of ids, and each row's node or -1. `title` is that of the readings' column of ids."""
    matcher = Matcher(facts.ids)
    if len(table) == len(facts.ids) - 1 and not has_ids and len(table.columns) == 1:
        table.set_header(False)
    if (
        has_ids
        and any(matcher.position(name) >= 0 for name in table.names[:1])
        and not positions.named_axes(table)
    ):
        table.set_header(False)
    chosen = context.options.id_column
    candidates = [keys.require_key(table, chosen, "id_column")] if chosen else id_columns(table)
    if not chosen and (joined := keys.key_named(table, title)) and joined not in table.columns:
        candidates.append(joined)
    matches = {column: matcher.positions(column.labels.texts) for column in candidates}
    counts = {column: len(set(found.tolist()) - {-1}) for column, found in matches.items()}
    # A column of small numbers, such as lanes, may match a few more by chance than the namesake does.
    best = max(counts, key=lambda c: counts[c] * (2 if title and c.name == title else 1), default=None)
    count = counts[best] if best else 0
    if not has_ids and len(table) == len(facts.ids):
        # The rows name the positions, in their own order or that of a column of positions.
        nodes = matches[best][best.labels.codes] if best and count == len(table) else np.arange(len(table))
        unique = [c for c in candidates if len(set(c.labels.texts) - {""}) == len(table)]
        if unique:
            facts.ids = [unique[0].labels[row] for row in np.argsort(nodes)]
        context.note(
            f"The readings have no node ids, so they were matched to the rows of {table.name} in order."
        )
        return (unique[0] if unique else None), nodes
    if not candidates and len(table) == len(facts.ids):
        context.caution(
            f"{table.name} has no ids, so its rows were matched to the nodes in order. Add an id column."
        )
        return None, np.arange(len(table))
    return best, matches[best][best.labels.codes] if best else np.full(len(table), -1)


def _tells_apart(column: Column, ids: Column | None) -> bool:
    """Whether the column could name the nodes, unlike that of their county or their time zone."""
    texts = set(column.labels.texts)
    n_nodes = len(ids.labels.texts) if ids else len(column.cells)
    if keys.holds_zones(column) or (len(texts) == 1 < n_nodes):
        return False
    return names.word(column.name) in _NAME_WORDS or 2 * len(texts) > n_nodes


def _take_names(
    table: Table, ids: Column | None, nodes: np.ndarray, rows: np.ndarray, facts: NodeFacts, context: Context
) -> None:
    others = [column for column in id_columns(table) if column is not ids]
    for column in others:
        if len(column.labels.texts) >= 0.9 * len(table):
            alias = facts.aliases.setdefault(column.name, [""] * len(facts.ids))
            for row in rows:
                alias[nodes[row]] = column.labels[row]
    worded = [c for c in others if not mostly_numbers(c) and _tells_apart(c, ids)]
    readable = [c for c in worded if names.mentions(c.name, _NAME_WORDS)]
    readable += [c for c in worded if names.word(c.name).endswith(("name", "intersection"))]
    readable += [c for c in worded if c.name in facts.aliases and all(t != t.upper() for t in c.sample)]
    chosen = context.options.name_column
    for column in [table.require(chosen, "name_column")] if chosen else readable[:1]:
        if column is not ids:
            table.mark(column, "name")
        for row in rows:
            facts.names[nodes[row]] = column.labels[row]


def _take_points(
    table: Table, axes: tuple[Column, Column], nodes: np.ndarray, facts: NodeFacts, context: Context
) -> None:
    points = positions.read_axes(table, axes, context)
    rows = np.flatnonzero(~np.isnan(points[:, 0]) & (nodes >= 0))
    facts.points[nodes[rows[::-1]]] = points[rows[::-1]]
    moved = rows[(facts.points[nodes[rows]] != points[rows]).any(axis=1)]
    if len(moved):
        context.caution(
            f"{table.at(moved[0])}: node {shown(facts.ids[nodes[moved[0]]])} has a second, different "
            "position. The first was kept; remove the wrong one."
        )


def _beside_readings(table: Table, block: Block, facts: NodeFacts, context: Context) -> str:
    """Take coordinates from a long table's own columns, and give the name of the x column."""
    chosen = context.options.x_column and table.get(context.options.x_column)
    axes = positions.chosen_axes(table, context) if chosen else positions.named_axes(table)
    if not axes or not all(map(mostly_numbers, axes)):
        return ""
    nodes = np.broadcast_to(block.node.codes.ravel(), len(table))
    # Features may be called x and y too, but they change over time.
    is_fixed = len(nodes) > len(set(nodes[:100_000])) and len(axes[0].labels.texts) <= len(facts.ids)
    if not (chosen or is_fixed or positions.is_longitude(axes[0].name)):
        return ""
    _take_points(table, axes, nodes, facts, context)
    for series in block.series:
        if any(column in axes for column in series.columns[:1]):
            series.doubt = "a coordinate"
    return axes[0].name
