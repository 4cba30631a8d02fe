"""From the files of edges and nodes to the graph."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from fnjm.errors import DataError
from fnjm.graph import Graph
from fnjm.proximity import Points
from fnjm.reading.names import Matcher
from fnjm.reading.network import building, touching
from fnjm.reading.network.edge_list import likely_ends, named_ends, read_edge_list
from fnjm.reading.network.links import Links
from fnjm.reading.network.listed import from_links
from fnjm.reading.network.matrix import read_matrix, square_form
from fnjm.reading.network.neighbours import Neighbours, name_ends
from fnjm.reading.network.node_file import NodeFacts, id_columns
from fnjm.reading.report import Context, Question, counted, listing
from fnjm.reading.table import Array, Table
from fnjm.reading.values.keys import holds_ids
from fnjm.shapes import Shapes


def list_or_matrix(part: Table | Array) -> tuple[Table | Array, bool]:
    if isinstance(part, Neighbours):
        return part, False
    if isinstance(part, Array):
        is_square = part.values.ndim == 2 and part.values.shape[0] == part.values.shape[1]
        if sparse.issparse(part.values) or (
            is_square and part.values.dtype.kind != "U" and len(part.values) > 3
        ):
            return part, True
        if part.values.ndim == 2 and len(part.values) == 2 and part.values.shape[1] > 3:
            part.values = part.values.T  # PyTorch Geometric's edge_index has a column per edge.
        part = part.as_table()
    return part, not named_ends(part) and square_form(part, strict=_could_be_list(part)) is not None


def _could_be_list(table: Table) -> bool:
    """With up to three columns, an edge list can be square by chance."""
    return len(table.columns) <= 3 and all(map(holds_ids, table.columns[:2]))


def _is_list_after_all(part: Table | Array, n_nodes: int) -> bool:
    """One or two edges can pass for a matrix of as many nodes, unless the readings have more."""
    if isinstance(part, Array) or not _could_be_list(part):
        return False
    has_header, side = square_form(part) or (False, None)
    size = len(part.columns) - (side is not None)
    is_labelled = has_header and side is not None and size == 2
    return size < 3 and size != n_nodes and not is_labelled


def mentioned_ids(edge_parts: list[tuple[Table | Array, bool]], node_tables: list[Table]) -> Matcher:
    ids: list[str] = []
    for part, is_matrix in edge_parts:
        if isinstance(part, Neighbours):
            ids += part.ids if part.first_number is None else []
        elif isinstance(part, Table) and is_matrix:
            ids += part.names[1:] if part.has_header else []
        elif isinstance(part, Table):
            ids += [
                text for column in named_ends(part) or likely_ends(part)[:2] for text in column.labels.texts
            ]
    for table in node_tables:
        ids += [
            t for c in id_columns(table) if len(c.labels.texts) >= 0.9 * len(table) for t in c.labels.texts
        ]
    return Matcher(ids, any_spelling=True)


def read_links(
    parts: list[tuple[Table | Array, bool]], facts: NodeFacts, has_ids: bool, is_wide: bool, context: Context
) -> Links | None:
    for part, _ in parts:
        if isinstance(part, Neighbours):
            name_ends(part, facts, has_ids, context)
    every = [
        read_matrix(part, facts, has_ids, is_wide, context)
        if is_matrix and not _is_list_after_all(part, len(facts.ids))
        else read_edge_list(part.as_table(), facts, has_ids, context)
        for part, is_matrix in parts
    ]
    if len(every) < 2:
        return every[0] if every else None
    sources = [links.source for links in every]
    if len({(links.kind, links.values is None) for links in every}) > 1:
        roles = context.options.roles or {}
        raise Question(
            f"{listing(sources)} each hold edges, of different kinds. Give only one, or set `roles`.",
            [(f"Use {s}", {"roles": roles | {o: "ignore" for o in sources if o != s}}) for s in sources],
        )
    starts = np.cumsum([0, *(len(links.pairs) for links in every)])

    def place(k: int) -> str:
        which = int(np.searchsorted(starts, k, side="right")) - 1
        return every[which].place(k - starts[which])

    values = [links.values for links in every if links.values is not None]
    pairs = np.concatenate([links.pairs for links in every])
    return replace(
        every[0],
        source=" and ".join(sources),
        pairs=pairs,
        values=np.concatenate(values) if values else None,
        place=place,
    )


def kept_nodes(facts: NodeFacts, links: Links | None, has_node_file: bool, context: Context) -> np.ndarray:
    if not context.options.only_listed:
        return np.ones(len(facts.ids), bool)
    if not has_node_file and links is None:
        raise DataError("`only_listed` needs a node file or edges. Add one, or turn it off.")
    kept = facts.listed if has_node_file or links is None else np.isin(np.arange(len(facts.ids)), links.pairs)
    if not kept.any():
        raise DataError("No node of the readings is in the edges. Turn `only_listed` off.")
    context.note(f"{counted(int((~kept).sum()), 'unlisted node')} left out.")
    return kept


def make_graph(
    links: Links | None,
    kept: np.ndarray,
    nodes: list[str],
    points: Points | None,
    context: Context,
    shapes: Shapes | None = None,
) -> tuple[Graph, str, str]:
    """The graph, what it was built from, and how it was weighted."""
    options = context.options
    borders = None if links and options.graph != "shapes" else _borders(shapes, context)
    choice = options.graph or (
        "edges" if links else "shapes" if borders else "coordinates" if points else "none"
    )
    context.guess(graph=choice)
    if choice == "edges" and links:
        inside = np.flatnonzero(kept[links.pairs].all(axis=1))
        place = links.place
        links = replace(
            links,
            pairs=(np.cumsum(kept) - 1)[links.pairs[inside]],
            values=None if links.values is None else links.values[inside],
            place=lambda k: place(inside[k]),
        )
        edges = building.thin(from_links(links, nodes, points, context), len(nodes), points, context)
    elif choice == "shapes" and borders:
        if points and (options.edge_values == "distance" or options.threshold or options.neighbours):
            borders = replace(borders, values=points.distances(borders.pairs), kind="distance")
        edges = building.thin(borders, len(nodes), points, context)
    elif choice == "coordinates" and points:
        edges = building.from_points(points, len(nodes), context)
    elif options.graph != "none" and (
        options.graph or options.threshold or options.neighbours or options.spanning_tree
    ):
        lacking = options.graph or "edges or coordinates"
        raise DataError(
            f"No file gives the {lacking} to build a graph from. Add one, or set `graph` to 'none'."
        )
    else:
        context.note(
            "There is no graph, so each node is smoothed over time only. Edges or coordinates give one."
        )
        return Graph.empty(len(nodes)), "", ""
    graph, weighting = building.weigh(edges, nodes, context)
    return graph, edges.origin, weighting


def _borders(shapes: Shapes | None, context: Context) -> building.Edges | None:
    """The edges between shapes that touch, if those are asked for or are the best there is."""
    options = context.options
    if shapes is None or not len(shapes.points):
        return None
    if options.graph:
        return touching.from_shapes(shapes, context) if options.graph == "shapes" else None
    if options.threshold or options.neighbours:
        return None
    edges = touching.from_shapes(shapes, context)
    if 2 * len(np.unique(edges.pairs)) > len(shapes):
        return edges
    context.note("Most nodes have no shape that touches another, so the graph is built from their positions.")
    return None
