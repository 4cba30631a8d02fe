"""Each node's road, direction and position, from the node files or from columns beside the readings."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from fnjm.errors import DataError
from fnjm.reading.blocks import Block
from fnjm.reading.network.node_file import NodeFacts
from fnjm.reading.numbers import read_numbers
from fnjm.reading.report import Context, shown
from fnjm.reading.table import Column, Table
from fnjm.shapes import Shapes
from fnjm.traffic import columns
from fnjm.traffic.columns import Meaning
from fnjm.traffic.stations import Stations

_OPTIONS = {
    "road": "road_column",
    "direction": "direction_column",
    "marker": "position_column",
    "length": "length_column",
}
_TEXTS = ("road", "direction", "lane")
_ENDS = ("start x", "start y", "end x", "end y")


@dataclass
class _Source:
    """A table, with the first and the last row of each node that it has."""

    table: Table
    nodes: np.ndarray
    rows: np.ndarray
    last_rows: np.ndarray | None

    @classmethod
    def of(cls, table: Table, node_of_row: np.ndarray, is_readings: bool) -> _Source:
        first, last = np.full((2, node_of_row.max(initial=0) + 2), -1)
        rows = np.arange(len(node_of_row))
        first[node_of_row[::-1]], last[node_of_row] = rows[::-1], rows
        nodes = np.flatnonzero(first[:-1] >= 0)
        return cls(table, nodes, first[nodes], last[nodes] if is_readings else None)

    def cells(self, column: Column) -> Column | None:
        """A cell for each node, unless the column changes over time, as a wind's direction does."""
        cells = replace(column, cells=column.cells.take(self.rows))
        if self.last_rows is None:
            return cells
        pairs = zip(cells.cells.to_pylist(), column.cells.take(self.last_rows).to_pylist(), strict=True)
        return cells if sum(str(a) != str(b) for a, b in pairs) <= 0.1 * len(self.rows) else None


@dataclass
class _Found:
    meaning: Meaning
    values: np.ndarray
    places: list[tuple[Table, Column]]


def read_stations(facts: NodeFacts, blocks: list[Block], context: Context) -> Stations | None:
    """None unless the files place nodes on roads. Segments' ends also go into `facts`, as lines."""
    found = _find(facts, blocks, context)
    count = len(facts.ids)
    start, end = _ends(found, facts)
    if "road" not in found and "direction" not in found:
        # On their own such names could be of anything.
        found = {role: it for role, it in found.items() if role not in ("position", "order")}
    if "position" in found:
        found.setdefault("marker", found.pop("position"))
    by_map = {"road", "direction"} <= found.keys()
    if not (by_map or "marker" in found or "order" in found):
        return None
    blank = {role: np.full(count, "", object) for role in _TEXTS}
    given = blank | {role: np.full(count, np.nan) for role in ("marker", "order", "length")}
    given |= {role: it.values for role, it in found.items() if role in given}
    given["road"], given["direction"] = _ways(given["road"], given["direction"])
    given["lane"] = np.array([columns.lane_kind(text) for text in given["lane"]], object)
    given["length"] = np.where(given["length"] > 0, given["length"], np.nan)
    for role, it in found.items():
        for table, column in it.places if role in given and (role != "lane" or given["lane"].any()) else []:
            table.mark(column, {"marker": "position", "lane": "lane type"}.get(role, role))
    units = {role: found[role].meaning.unit if role in found else "" for role in ("marker", "length")}
    asked = context.options.road_unit
    key = found.get("marker") or found.get("order")
    return Stations(
        **given,
        start=start,
        end=end,
        geographic=facts.geographic,
        marker_unit=asked or units["marker"],
        length_unit=units["length"] if asked and "marker" in found else asked or units["length"],
        is_standard=bool(key and key.meaning.is_standard),
    )


def _ways(roads: np.ndarray, directions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each direction in one spelling, and taken out of the road's name if it stands there."""
    directions = np.array([columns.heading(text) for text in directions], object)
    bare, named = np.array([columns.split_heading(road) for road in roads], object).T
    if not directions.any() and ((named != "") | (roads == "")).all():
        directions = named
    return np.where(named == directions, bare, roads), directions


def _find(facts: NodeFacts, blocks: list[Block], context: Context) -> dict[str, _Found]:
    tables = [(table, nodes, False) for table, nodes in facts.rows.items()]
    tables += [
        (block.part, block.node.codes, True)
        for block in blocks
        if isinstance(block.part, Table) and not block.is_grid
    ]
    found: dict[str, _Found] = {}
    for table, nodes, is_readings in tables:
        candidates = _candidates(table, context)
        source = _Source.of(table, nodes, is_readings) if candidates else None
        for meaning, column in candidates:
            assert source
            known = found.get(meaning.role)
            # Another table may fill the blanks, but positions of two kinds would not line up.
            if known and (
                known.places[-1][0] is table or (known.meaning != meaning and meaning.role not in _TEXTS)
            ):
                continue
            values = _values(source, column, meaning.role, context)
            if values is None:
                continue
            if not known:
                blank = np.full(len(facts.ids), "" if meaning.role in _TEXTS else np.nan, values.dtype)
                unit = meaning.unit or columns.length_unit(column.unit)
                known = found[meaning.role] = _Found(replace(meaning, unit=unit), blank, [])
            so_far = known.values[source.nodes]
            is_blank = so_far == "" if meaning.role in _TEXTS else np.isnan(so_far)
            known.values[source.nodes[is_blank]] = values[is_blank]
            known.places.append((table, column))
    for role, option in _OPTIONS.items():
        name = getattr(context.options, option)
        if name and role not in found and not (role == "marker" and "order" in found):
            holders = [table for table, _, _ in tables if table.get(name)]
            if tables and not holders:
                tables[0][0].require(name, option)
            raise DataError(
                f"`{option}` names {shown(name)}, but no file has such a column with one "
                f"{'text' if role in _TEXTS else 'number'} for each node. Name a column of the node file."
            )
    return found


def _candidates(table: Table, context: Context) -> list[tuple[Meaning, Column]]:
    """The columns that say something of roads, the surest first."""
    chosen = {role: name for role, option in _OPTIONS.items() if (name := getattr(context.options, option))}
    taken = {table.get(name): role for role, name in chosen.items()}
    candidates = []
    for column in table.columns[:200]:
        meaning = columns.meaning(column.name)
        if column in taken:
            role = taken[column]
            unit = (meaning and meaning.unit) or columns.length_unit(column.name)
            role = "order" if role == "marker" and meaning and meaning.role == "order" else role
            candidates.append((Meaning(role, 0, unit, bool(meaning and meaning.is_standard)), column))
        elif (
            meaning
            and {"position": "marker", "order": "marker"}.get(meaning.role, meaning.role) not in chosen
        ):
            candidates.append((meaning, column))
    return sorted(candidates, key=lambda candidate: candidate[0].rank)


def _values(source: _Source, column: Column, role: str, context: Context) -> np.ndarray | None:
    cells = source.cells(column)
    if cells is None or not cells.sample:
        return None
    if role in _TEXTS:
        return np.array(cells.labels.texts, object)[cells.labels.codes]
    try:
        numbers = read_numbers(replace(source.table, rows=source.table.rows[source.rows]), cells, context)
    except DataError as error:
        context.caution(f"{error} Until then the column is left out.")
        return None
    values = np.where(np.abs(numbers.values) < 1e12, numbers.values, np.nan)
    for row in numbers.word_rows:
        # A marker may carry letters, as in MM53.3, or R12.4 for a realigned road.
        if lettered := re.fullmatch(r"[A-Za-z]{1,2} ?(\d{1,9}(?:\.\d+)?)[A-Za-z]?", cells.labels[row]):
            values[row] = float(lettered[1])
    return values if np.isfinite(values).any() else None


def _ends(found: dict[str, _Found], facts: NodeFacts) -> tuple[np.ndarray, np.ndarray]:
    """Where each segment starts and ends. A node with no two ends has its own place for both."""
    if not set(_ENDS) <= found.keys() or not (facts.geographic or facts.coordinates is None):
        return facts.points, facts.points
    ends = np.column_stack([found[role].values for role in _ENDS]).reshape(-1, 2, 2)
    is_line = ((np.abs(ends) <= (180, 90)).all(axis=2) & ends.any(axis=2)).all(axis=1)
    if is_line.any():
        unplaced = is_line & np.isnan(facts.points[:, 0])
        facts.points[unplaced], facts.geographic = ends[unplaced].mean(axis=1), True
        if facts.shapes is None:
            facts.shapes = Shapes.from_geometries(
                {"type": "LineString", "coordinates": line} if has else None
                for line, has in zip(ends, is_line, strict=True)
            )
        for role in _ENDS[2:]:
            for table, column in found[role].places:
                table.mark(column, role)
    ends[~is_line] = facts.points[~is_line, None]
    return ends[:, 0], ends[:, 1]
