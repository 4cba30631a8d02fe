"""Which way the traffic runs: from the road columns, from edges marked as directed, or as the user says."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fnjm.errors import DataError
from fnjm.graph import Graph
from fnjm.proximity import Points
from fnjm.reading.names import Matcher
from fnjm.reading.network.links import Links
from fnjm.reading.report import Context, counted, listing, shown
from fnjm.traffic import chains, columns, corridors
from fnjm.traffic.corridors import Run
from fnjm.traffic.roads import KM_PER, Roads
from fnjm.traffic.stations import Stations


def listed_links(links: Links | None, kept: np.ndarray, graph: Graph, context: Context) -> Links | None:
    """The graph's edges that are listed one way only, if the user gives their direction a meaning."""
    options = context.options
    if links is None or options.directed is False or not (options.directed or options.reverse):
        return None
    rows = np.flatnonzero(kept[links.pairs].all(axis=1))
    is_weight = context.reading.guesses.get("edge_values") == "weight"
    if is_weight and links.values is not None:
        rows = rows[links.values[rows] > 0]
    pairs = (np.cumsum(kept) - 1)[links.pairs[rows]]
    keys = pairs.min(axis=1) * graph.n_nodes + pairs.max(axis=1)
    in_graph = np.flatnonzero(np.isin(keys, graph.edges[:, 0] * graph.n_nodes + graph.edges[:, 1]))
    once, n_both = chains.one_way(pairs[in_graph], graph.n_nodes)
    if n_both and len(once):
        context.note(f"{links.source}: {counted(n_both, 'edge')} listed both ways, which gives no direction.")
    chosen = in_graph[once]
    is_distance = context.reading.guesses.get("edge_values") == "distance"
    values = links.values[rows[chosen]] if is_distance and links.values is not None else None
    return replace(links, pairs=pairs[chosen], values=values)


def from_links(
    links: Links | None, nodes: list[str], points: Points | None, context: Context
) -> Roads | None:
    """Roads from directed edges alone."""
    options = context.options
    if options.reverse_roads:
        raise DataError("`reverse_roads` needs roads with names. Add a road column, or use `reverse`.")
    if links is None:
        if options.directed or (options.reverse and options.directed is None):
            raise DataError(
                "There is no direction of travel without edges or positions along a road. Add either, or "
                f"turn `{'directed' if options.directed else 'reverse'}` off."
            )
        return None
    if not len(links.pairs):
        raise DataError(
            f"{links.source} lists every edge both ways, so it gives no direction. List each once, from "
            "upstream to downstream, or turn `directed` and `reverse` off."
        )
    on_map = (
        points.distances(links.pairs) if points and points.geographic else np.full(len(links.pairs), np.nan)
    )
    distances, unit = on_map, "km" if np.isfinite(on_map).all() else ""
    if links.values is not None:
        titles = [c.name for file in context.reading.files for c in file.columns if c.role == "value"]
        given = options.road_unit or columns.length_unit("".join(titles[:1]))
        if given := given or corridors.unit_by_map(links.values, on_map):
            unit = "mi" if given in ("mi", "ft") else "km"
            distances = links.values * columns.KM_IN[given] / KM_PER[unit]
        elif not unit:
            distances = links.values
            context.note(
                f"{links.source} gives no unit for its distances, so lengths are unknown. Set `road_unit`."
            )
    return chains.from_links(links.pairs[:, :: -1 if options.reverse else 1], distances, unit, nodes)


def from_runs(stations: Stations, runs: list[Run], listed: Links | None, context: Context) -> Roads:
    """Roads from the road columns. Edges marked as directed overrule the direction that those give."""
    options = context.options
    pairs = listed.pairs if listed and options.directed else np.empty((0, 2), np.int64)
    runs = _as_listed(runs, pairs, len(stations.road))
    unknown = [run for run in runs if not run.sense]
    is_told = options.directed or options.reverse or options.reverse_roads
    is_known = 2 * sum(len(run.nodes) for run in unknown) < sum(len(run.nodes) for run in runs)
    directed = options.directed is not False and bool(is_told or is_known)
    if not directed:
        if options.directed is None:
            has_edges = context.reading.guesses.get("graph") == "edges"
            forward = "as the edges are listed" if has_edges else "toward higher positions"
            context.offer(
                f"The direction of travel is unknown. Turn `directed` on if traffic runs {forward}, or "
                "`reverse` if it runs toward lower positions.",
                (forward.capitalize(), {"directed": True}),
                ("Toward lower positions", {"reverse": True}),
            )
        return corridors.lay_out(stations, runs, directed=False)
    if unknown and len(runs) > 1 and not options.reverse_roads:
        context.caution(
            f"No direction is known for {listing(run.name for run in unknown)}, so traffic was taken to run "
            f"toward {'lower' if options.reverse else 'higher'} positions. Name those that do not in "
            "`reverse_roads`."
        )
    if any(run.is_assumed for run in runs):
        context.note(
            "Markers were taken to rise to the north and the east. `reverse` or `reverse_roads` changes that."
        )
    turned = _turned(runs, context)
    runs = [replace(run, sense=(run.sense or 1) * turn) for run, turn in zip(runs, turned, strict=True)]
    roads = corridors.lay_out(stations, runs, directed=True)
    pairs = pairs[(roads.carriageway[pairs] >= 0).all(axis=1)]
    if not len(pairs):
        return roads
    is_turned = turned[roads.carriageway[pairs[:, :1]]] < 0
    return replace(roads, links=np.where(is_turned, pairs[:, ::-1], pairs))


def _as_listed(runs: list[Run], pairs: np.ndarray, n_nodes: int) -> list[Run]:
    """Each run takes the sense of most of its own edges."""
    number, rank = np.full((2, n_nodes), -1)
    for k, run in enumerate(runs):
        number[run.nodes], rank[run.nodes] = k, np.arange(len(run.nodes))
    first, second = pairs[(number[pairs[:, 0]] == number[pairs[:, 1]]) & (number[pairs[:, 0]] >= 0)].T
    votes = np.sign(np.bincount(number[first], np.sign(rank[second] - rank[first]), len(runs)))
    return [
        replace(run, sense=int(vote), is_assumed=False) if vote else run
        for run, vote in zip(runs, votes, strict=True)
    ]


def _turned(runs: list[Run], context: Context) -> np.ndarray:
    """-1 for each run that the user reverses, else 1."""
    turned = np.full(len(runs), -1 if context.options.reverse else 1)
    names, wanted = [run.name for run in runs], context.options.reverse_roads or []
    positions = Matcher(names).positions(wanted)
    if (positions < 0).any():
        raise DataError(
            f"`reverse_roads` names {shown(wanted[positions.argmin()])}, which is no carriageway. "
            f"Choose from {listing(names, 12)}."
        )
    turned[np.unique(positions)] *= -1
    return turned
