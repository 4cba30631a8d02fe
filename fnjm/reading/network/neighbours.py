"""Edges that come with a list of all their nodes, which they may only number: GAL, GWT and graph objects."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyarrow as pa

from fnjm.errors import DataError
from fnjm.proximity import Points
from fnjm.reading.names import Matcher, word
from fnjm.reading.network.node_file import NodeFacts
from fnjm.reading.report import Context, listing
from fnjm.reading.table import Column, Table

_TOO_FEW_TO_TELL = 12


@dataclass(eq=False)
class Neighbours(Table):
    """A table whose first two columns are the ends of the edges."""

    ids: list[str] = field(default_factory=list)
    id_name: str = ""
    """The column of a node file that the ids are said to come from."""

    @classmethod
    def of(
        cls, name: str, ids: list[str], columns: dict[str, Any], rows: Any, id_name: str = ""
    ) -> Neighbours:
        cells = [
            Column(title, pa.chunked_array([values], pa.string() if k < 2 else pa.float64()))
            for k, (title, values) in enumerate(columns.items())
        ]
        return cls(name, cells, np.asarray(rows, np.int64), ids=ids, id_name=id_name, known_role="edges")

    @property
    def first_number(self) -> int | None:
        """0 or 1, if the ids may just count the nodes from there."""
        ids = set(self.ids)
        return next((base for base in (0, 1) if ids == {str(base + k) for k in range(len(ids))}), None)


def name_ends(table: Neighbours, facts: NodeFacts, has_ids: bool, context: Context) -> None:
    """Put the nodes' ids in place of numbers, which might match some ids by chance."""
    base = table.first_number
    if base is None or not len(table):
        return
    numbers = [str(base + k) for k in range(len(set(table.ids)))]
    ways = _ways(table, numbers, facts, has_ids)
    if not ways:
        raise DataError(
            f"{table.name} numbers {len(numbers):,} nodes from {base}, and the readings have "
            f"{len(facts.ids):,} ({listing(facts.ids, 3)}). Add the node file or shapefile whose rows it "
            "counts, or use the same ids in both."
        )
    ends = [np.array(list(map(int, c.labels.texts)))[c.labels.codes] - base for c in table.columns[:2]]
    pairs = {way: nodes[np.column_stack(ends)] for way, nodes in ways.items()}
    way = next(iter(ways))
    is_sure = all((nodes == ways[way]).all() for nodes in ways.values())
    is_sure |= word(table.id_name) in map(word, facts.aliases)
    if facts.coordinates is not None:
        # Neighbours lie close together, so a wrong order shows on the map.
        points = Points(facts.points, facts.geographic)
        lengths = {way: _usual_length(points, ends) for way, ends in pairs.items()}
        shortest = min(lengths, key=lengths.__getitem__)
        way = shortest if 1.5 * lengths[shortest] < lengths[way] else way
        by_chance = _usual_length(points, np.random.default_rng(0).integers(len(facts.ids), size=(2000, 2)))
        is_sure = len(facts.ids) < _TOO_FEW_TO_TELL or lengths[way] < 0.75 * by_chance
    if way:
        (context.note if is_sure else context.caution)(
            f"{table.name} numbers the nodes from {base}, and was matched to them by {way}."
            + ("" if is_sure else " If that is wrong, use the same ids in both.")
        )
    known = (pairs[way] >= 0).all(axis=1)
    ids = pa.array(facts.ids)
    table.keep_rows(known)
    for side in (0, 1):
        cells = pa.chunked_array([ids.take(pairs[way][known, side])])
        table.columns[side] = replace(table.columns[side], cells=cells)


def _ways(table: Neighbours, numbers: list[str], facts: NodeFacts, has_ids: bool) -> dict[str, np.ndarray]:
    """Each number's node or -1, for every way to match that leaves no gap. The likeliest is first."""
    ways = {"": Matcher(facts.ids).positions(numbers)} if has_ids else {}
    aliases = {
        name: (f"the node file's column {name!r}", Matcher(ids).positions(numbers))
        for name, ids in facts.aliases.items()
    }
    ways = dict(way for name, way in aliases.items() if word(name) == word(table.id_name)) | ways
    if len(numbers) == len(facts.ids):
        ways["the order of the readings"] = np.arange(len(numbers))
    for node_file, nodes in facts.rows.items():
        if len(nodes) == len(numbers):
            ways[f"the order of the rows of {node_file.name}"] = nodes
    ways |= dict(aliases.values())
    enough = min(len(numbers), len(facts.ids))
    return {way: nodes for way, nodes in ways.items() if len(set(nodes.tolist()) - {-1}) == enough}


def _usual_length(points: Points, pairs: np.ndarray) -> float:
    lengths = points.distances(pairs[(pairs >= 0).all(axis=1)][:50_000])
    return float(np.nanmean(lengths)) if np.isfinite(lengths).any() else np.inf
