"""The geometry of a GeoJSON file, a shapefile or a GeoDataFrame, brought to the nodes."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from fnjm.errors import DataError
from fnjm.reading import names
from fnjm.reading.blocks import Block
from fnjm.reading.numbers import mostly_numbers
from fnjm.reading.report import Context, counted, listing
from fnjm.reading.table import Column, Geometry, Table
from fnjm.reading.values import keys
from fnjm.shapes import Shapes

if TYPE_CHECKING:
    from fnjm.reading.network.node_file import NodeFacts


def take_geometry(facts: NodeFacts, blocks: list[Block], context: Context) -> None:
    """Give the nodes their shapes, and a position to those that have none yet."""
    beside = {
        block.part: np.broadcast_to(block.node.codes.ravel(), len(block.part))
        for block in blocks
        if isinstance(block.part, Table) and block.part.geometry and (block.node.title or not block.is_grid)
    }
    found = [
        (table, table.geometry, nodes) for table, nodes in (facts.rows | beside).items() if table.geometry
    ]
    if not found:
        return
    # Shapes matter more than points, so the first of them decide the system of coordinates.
    found.sort(key=lambda entry: not len(entry[1].shapes.points))
    source, first = found[0][0].name, found[0][1]
    geographic = _is_geographic(source, first, context)
    if facts.coordinates is not None and facts.geographic != geographic:
        if not len(first.shapes.points):
            return
        context.caution(
            f"{source} is in another system than the nodes' coordinates, which were left out. "
            "Give both in longitude and latitude, or add the .prj file."
        )
        facts.points[:] = np.nan
    facts.geographic = geographic
    context.guess(geographic=geographic)
    for table, geometry, nodes in found:
        if _is_geographic(table.name, geometry, context) != geographic:
            context.caution(f"{table.name} is in another system than {source}, so its geometry was left out.")
            continue
        pairs = np.unique(np.column_stack([nodes, geometry.codes[table.rows - 1]])[nodes >= 0], axis=0)
        shapes = _gathered(geometry.shapes, pairs, len(facts.ids))
        centres = shapes.centres()
        points = pairs[~np.isnan(geometry.points[pairs[:, 1], 0])][::-1]
        centres[points[:, 0]] = geometry.points[points[:, 1]]
        unplaced = np.isnan(facts.points[:, 0])
        facts.points[unplaced] = centres[unplaced]
        if len(shapes.points):
            facts.shapes = shapes if facts.shapes is None else _filled(facts.shapes, shapes)
    lacking = np.isnan(facts.points[:, 0]) if facts.shapes is None else ~facts.shapes.present
    if (lacking := lacking & (facts.listed | (not context.options.only_listed))).any():
        context.caution(
            f"{source} gives no {'position' if facts.shapes is None else 'shape'} for "
            f"{counted(lacking.sum(), 'node')}: {listing(np.array(facts.ids)[lacking])}. "
            "Add them, or set `only_listed`."
        )


def key_column(table: Table) -> Column | None:
    """In readings that have geometries, the column with an id of its own for each."""
    # Stations may share a place, so a column that surely has the ids is left to be found by its name.
    if not table.geometry or names.find(table.names, names.SURE_NODE):
        return None
    codes = table.geometry.codes[table.rows - 1]
    n_places, n_rows = len(np.unique(codes)), len(table)
    found = [
        column
        for column in table.columns[:40]
        if keys.holds_ids(column)
        and not keys.holds_dates(column)
        and n_places == len(column.labels.texts) == len(np.unique(codes * n_rows + column.labels.codes)) > 1
    ]
    named = [found[k] for k in names.find([column.name for column in found], names.NODE)]
    worded = [column for column in found if not mostly_numbers(column)]
    return next(iter([c for c in named if c in worded or names.word(c.name) != "id"] + worded + named), None)


def _is_geographic(source: str, geometry: Geometry, context: Context) -> bool:
    asked = context.options.geographic
    if asked and not geometry.could_be_degrees():
        raise DataError(f"{source}: the coordinates are beyond the range of degrees. Turn `geographic` off.")
    return geometry.geographic if asked is None else asked


def _gathered(shapes: Shapes, pairs: np.ndarray, n_nodes: int) -> Shapes:
    """`pairs` has a node and one of its shapes in each row, in order. A region may come in several pieces."""
    pieces = shapes.take(pairs[:, 1])
    return replace(pieces, node_starts=pieces.node_starts[np.searchsorted(pairs[:, 0], range(n_nodes + 1))])


def _filled(shapes: Shapes, more: Shapes) -> Shapes:
    if not (more.present & ~shapes.present).any():
        return shapes
    return Shapes.from_geometries(shapes.geometry(m) or more.geometry(m) for m in range(len(shapes)))
