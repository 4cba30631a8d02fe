"""Other data laid onto a project's nodes, with the project's graph and places where it brings none."""

from __future__ import annotations

import dataclasses
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fnjm.dataset import Dataset
from fnjm.errors import DataError
from fnjm.graph import Graph
from fnjm.reading.report import listing
from fnjm.traffic.roads import Roads

# The reader's words for what the files lack, which are untrue once the project has supplied it.
_LACKS = {"graph": "There is no graph,", "roads": "The files name the nodes' roads, but no positions."}


class Aligned(NamedTuple):
    data: Dataset
    """The project's nodes in their order, and then the new ones."""
    new: list[str]
    absent: list[str]
    borrowed: list[str]
    """The parts that are the project's."""


class _Side(NamedTuple):
    """A dataset, and for each aligned node its position there, or -1."""

    data: Dataset
    at: np.ndarray

    def take(self, array: np.ndarray, fill: float = np.nan) -> np.ndarray:
        taken = array[self.at]
        taken[self.at < 0] = fill
        return taken

    def moved(self, pairs: np.ndarray) -> np.ndarray:
        places = np.empty(len(self.data.nodes), np.int64)
        places[self.at[self.at >= 0]] = np.flatnonzero(self.at >= 0)
        return places[pairs]

    def graph(self) -> Graph:
        graph = self.data.graph
        if np.array_equal(self.at, range(graph.n_nodes)):
            return graph
        weights = np.asarray(graph.weights[tuple(graph.edges.T)]).ravel() if graph.n_edges else np.empty(0)
        return Graph.from_edges(len(self.at), self.moved(graph.edges), weights, normalise=False)

    def roads(self) -> Roads | None:
        if (roads := self.data.roads) is None:
            return None
        along: Any = {name: self.take(getattr(roads, name)) for name in ("position", "marker", "length")}
        return dataclasses.replace(
            roads, carriageway=self.take(roads.carriageway, -1), links=self.moved(roads.links), **along
        )


def align(fitted: Dataset, later: Dataset) -> Aligned:
    nodes, ours, theirs = _match(fitted, later)
    new, absent = nodes[len(fitted.nodes) :], [nodes[m] for m in np.flatnonzero(theirs.at < 0)]
    values = later.values[:, theirs.at]
    values[:, theirs.at < 0] = np.nan

    geographic = fitted.geographic if later.coordinates is None else later.geographic
    placed = [it for it in (theirs, ours) if it.data.coordinates is not None]
    placed = [it for it in placed if it.data.geographic == geographic]
    sources = {
        "graph": ours if fitted.graph.n_edges and not later.graph.n_edges else theirs,
        "coordinates": next(iter(placed), theirs),
        "shapes": next((it for it in placed if it.data.shapes is not None), theirs),
        "roads": ours if _knows_roads_better(fitted.roads, later.roads, bool(new), bool(absent)) else theirs,
    }
    borrowed = [part for part, side in sources.items() if side is ours]
    untrue = tuple(words for part, words in _LACKS.items() if part in borrowed)
    shaped = sources["shapes"]
    data = dataclasses.replace(
        later,
        values=np.ascontiguousarray(values),
        nodes=nodes,
        graph=sources["graph"].graph(),
        coordinates=_coordinates(placed),
        geographic=geographic,
        node_names=_names(nodes, ours, theirs),
        notes=[note for note in later.notes if not note.startswith(untrue)],
        shapes=shaped.data.shapes and shaped.data.shapes.take(shaped.at),
        roads=sources["roads"].roads(),
        observed=None if later.observed is None else theirs.take(later.observed),
    )
    return Aligned(data, new, absent, borrowed)


def _match(fitted: Dataset, later: Dataset) -> tuple[list[str], _Side, _Side]:
    old, given = (pd.Index([str(node) for node in data.nodes]) for data in (fitted, later))
    if old.equals(given):
        return list(old), _Side(fitted, np.arange(len(old))), _Side(later, np.arange(len(old)))
    if len(twins := old[old.duplicated()].append(given[given.duplicated()])):
        raise DataError(f"Several nodes are named {twins[0]!r}, so they cannot be matched. Rename them.")
    if not (known := given.isin(old)).any():
        raise DataError(
            f"No node of this data is among the fitted ones: it has {listing(given, 3)}, and the model "
            f"{listing(old, 3)}. Give readings of the same nodes under the same ids, or fit this data afresh."
        )
    nodes = old.append(given[~known])
    return list(nodes), _Side(fitted, old.get_indexer(nodes)), _Side(later, given.get_indexer(nodes))


def _knows_roads_better(fitted: Roads | None, later: Roads | None, new: bool, absent: bool) -> bool:
    if fitted is None or later is None:
        return fitted is not None
    return not new and (absent or (fitted.directed and not later.directed))


def _coordinates(placed: list[_Side]) -> np.ndarray | None:
    """Each node's position from the first that has one."""
    found = [side.take(side.data.coordinates) for side in placed if side.data.coordinates is not None]
    return np.where(np.isnan(found[0]).any(axis=1, keepdims=True), found[-1], found[0]) if found else None


def _names(nodes: list[str], *sides: _Side) -> list[str] | None:
    """The last side that names a node decides."""
    names = list(nodes)
    for data, at in sides:
        for m, position in enumerate(at.tolist()):
            if data.node_names and position >= 0 and data.node_names[position] != nodes[m]:
                names[m] = data.node_names[position]
    return None if names == nodes else names
