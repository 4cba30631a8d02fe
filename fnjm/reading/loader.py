"""Files to a Dataset: the steps in order."""

from __future__ import annotations

import gc
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Unpack

import pyarrow as pa

from fnjm.dataset import Dataset
from fnjm.errors import Cancelled, DataError
from fnjm.proximity import Points
from fnjm.reading import summary
from fnjm.reading.dataset_name import dataset_name
from fnjm.reading.formats.catalogue import is_documentation
from fnjm.reading.formats.sources import Source, check_sources, list_sources, open_source
from fnjm.reading.keywords import Keywords, with_options
from fnjm.reading.limits import Limits, check_limit
from fnjm.reading.network import graph_files, road_columns, road_graph
from fnjm.reading.network.node_file import read_nodes
from fnjm.reading.network.spelled_positions import spell_out
from fnjm.reading.options import Options
from fnjm.reading.report import Context, FileReport, Reading, ReadWarning, listing, shown
from fnjm.reading.review import review
from fnjm.reading.roles import assign_roles, guess_role, is_edge_file
from fnjm.reading.table import Array, NoRows, Part, Table
from fnjm.reading.values import observed, readings
from fnjm.reading.values.layouts import make_blocks
from fnjm.traffic.flows import after_means


@with_options
def load(
    values: Any,
    edges: Any = None,
    nodes: Any = None,
    *,
    limits: Limits | None = None,
    **options: Unpack[Keywords],
) -> Dataset:
    """Read time series on a graph from files, folders, DataFrames or arrays.

    Each argument is one source or a list of them. The role of whatever is in `values` is guessed, so it may
    hold the edges and the nodes too. An option left at None is guessed. Input that cannot be used raises
    DataError; a guess that should be checked warns with ReadWarning. The Dataset's `notes` tell the rest.
    """
    reading = inspect(values, edges, nodes, limits=limits, **options)
    data = reading.dataset()
    for caution in reading.cautions:
        warnings.warn(caution, ReadWarning, stacklevel=2)
    return data


@with_options
def inspect(
    values: Any,
    edges: Any = None,
    nodes: Any = None,
    *,
    limits: Limits | None = None,
    progress: Callable[[float], None] | None = None,
    cancel: Callable[[], bool] | None = None,
    **options: Unpack[Keywords],
) -> Reading:
    """Read like `load`, but return the dataset or the error together with all that was understood."""
    context = Context(limits=limits or Limits())

    def advance(fraction: float) -> None:
        if cancel and cancel():
            raise Cancelled
        if progress:
            progress(fraction)

    try:
        context.options = Options.parse(options)
        context.reading.options = context.options.chosen()
        sources = [*list_sources(values, None), *list_sources(edges, "edges"), *list_sources(nodes, "nodes")]
        check_sources(sources, context)
        parts = _open(sources, context, lambda fraction: advance(0.5 * fraction))
        context.reading.call = summary.python_call(sources, context.reading)
        context.reading.data = _build(sources, parts, context, lambda done: advance(0.5 + done / 2))
        for column in (column for file in context.reading.files for column in file.columns):
            column.role = column.role or "ignore"
        del parts
        _release_cells()
        advance(1.0)
    except DataError as error:
        context.reading.error = error
    return context.reading


def _release_cells() -> None:
    """The files' text takes several times the dataset's memory, which Arrow would keep during the fit."""
    if pa.total_allocated_bytes() > 100_000_000:
        gc.collect()
    pa.default_memory_pool().release_unused()


def _open(sources: list[Source], context: Context, advance: Callable[[float], None]) -> list[Part]:
    roles = context.options.roles or {}
    parts: list[Part] = []
    in_folder: set[Part] = set()
    failure = None
    for number, source in enumerate(sources):
        advance(number / len(sources))
        role = roles.get(source.name) or source.role or ""
        if not role and len(sources) > 1 and is_documentation(source.name):
            role = "ignore"
        try:
            opened = [] if role == "ignore" else _open_one(source, role, context)
        except DataError as error:
            # The other files are still opened, so that a preview can show them all.
            failure, opened = failure or error, []
        if not opened:
            context.reading.files.append(FileReport(source.name, role))
        if source.role and len(opened) > 1:
            # A workbook given as the edges may hold the readings and the nodes too.
            opened = [part for part in opened if guess_role(part) == source.role] or opened[:1]
        for part in opened:
            part.report.role = roles.get(part.name) or role
            context.reading.files.append(part.report)
            if isinstance(part, Table):
                spell_out(part, context)
                part.describe("")
        parts += opened
        in_folder.update(opened if source.folder else [])
        check_limit(
            len(parts), context.limits.max_files, "There are {} files and sheets", "Join some of them."
        )
    try:
        assign_roles(parts, in_folder, context)
    except DataError as error:
        failure = failure or error
    if failure:
        raise failure
    known = [source.name for source in sources] + [report.name for report in context.reading.files]
    for name in set(roles) - set(known):
        raise DataError(
            f"`roles` names {shown(name)}, which is none of {listing(dict.fromkeys(known), 10)}. Correct it."
        )
    return parts


def _open_one(source: Source, role: str, context: Context) -> list[Part]:
    try:
        return open_source(source, context)
    except NoRows as error:
        is_edges = role == "edges" if role else is_edge_file(error.table)
        if not is_edges or error.table.name != source.name or len(error.table.columns) < 2:
            raise
        return [error.table]


def _build(
    sources: list[Source], parts: list[Part], context: Context, advance: Callable[[float], None]
) -> Dataset:
    options = context.options
    by_role = {
        role: [p for p in parts if p.report.role == role and isinstance(p, Table | Array)]
        for role in ("values", "edges", "nodes")
    }
    node_tables = [part.as_table() for part in by_role["nodes"]]
    edge_parts = (
        []
        if options.graph in ("roads", "shapes", "coordinates", "none")
        else list(map(graph_files.list_or_matrix, by_role["edges"]))
    )
    blocks = make_blocks(by_role["values"], graph_files.mentioned_ids(edge_parts, node_tables), context)
    advance(0.3)
    clock, ids = readings.align(blocks, context)
    facts = read_nodes(node_tables, ids, blocks, context)
    has_ids, is_wide = any(b.has_ids for b in blocks), all(b.is_grid for b in blocks)
    links = graph_files.read_links(edge_parts, facts, has_ids, is_wide, context)
    kept = graph_files.kept_nodes(facts, links, bool(node_tables), context)
    stations = road_columns.read_stations(facts, blocks, context)
    kept = road_graph.without_ramps(stations, kept, context)
    read = readings.assemble(blocks, clock, facts.ids, kept, context, lambda done: advance(0.4 + 0.5 * done))
    nodes = [node for node, keep in zip(facts.ids, kept, strict=True) if keep]
    coordinates = None if facts.coordinates is None else facts.coordinates[kept]
    points = None if coordinates is None else Points(coordinates, facts.geographic)
    shapes = facts.shapes and facts.shapes.take(kept.nonzero()[0])
    network = road_graph.make_network(stations, links, kept, nodes, points, context, shapes)
    names = [label or node for label, node, keep in zip(facts.names, facts.ids, kept, strict=True) if keep]
    data = Dataset(
        values=read.values,
        times=read.times,
        nodes=nodes,
        features=[feature.name for feature in read.features],
        graph=network.graph,
        categories={f.name: f.categories for f in read.features if f.categories is not None},
        coordinates=coordinates,
        geographic=facts.geographic,
        node_names=names if names != nodes else None,
        units={feature.name: feature.unit for feature in read.features if feature.unit},
        name=dataset_name(sources, parts, [feature.name for feature in read.features]),
        shapes=shapes,
        roads=network.roads,
        observed=observed.settle(read.observed, facts.rows, kept, read.values, nodes, context),
    )
    data = after_means(data, context.averaged) if context.averaged else data
    review(data, parts, blocks, context)
    summary.summarise(data, read.step, network.origin, network.weighting, context)
    return replace(data, notes=context.reading.cautions + context.reading.notes)
