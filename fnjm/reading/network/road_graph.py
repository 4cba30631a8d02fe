"""The roads of a dataset, and the graph that follows them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from fnjm.errors import DataError
from fnjm.graph import Graph
from fnjm.proximity import Points, union
from fnjm.reading.network import building, graph_files, road_direction
from fnjm.reading.network.links import Links
from fnjm.reading.report import Context, counted, listing
from fnjm.shapes import Shapes
from fnjm.traffic import corridors
from fnjm.traffic.columns import RAMP
from fnjm.traffic.corridors import Run
from fnjm.traffic.roads import KM_PER, Roads
from fnjm.traffic.stations import Stations


@dataclass
class Network:
    graph: Graph
    origin: str
    weighting: str
    roads: Roads | None


def without_ramps(stations: Stations | None, kept: np.ndarray, context: Context) -> np.ndarray:
    if context.options.ramps or stations is None:
        return kept
    ramps = kept & (stations.lane == RAMP)
    if (ramps == kept).all():
        raise DataError("Every station is on a ramp. Turn `ramps` on, or add the main road's readings.")
    if ramps.any():
        context.note(f"{counted(int(ramps.sum()), 'ramp')} left out.")
    return kept & ~ramps


def make_network(
    stations: Stations | None,
    links: Links | None,
    kept: np.ndarray,
    nodes: list[str],
    points: Points | None,
    context: Context,
    shapes: Shapes | None,
) -> Network:
    options = context.options
    stations = stations and stations.take(kept)
    runs: list[Run] = []
    if stations:
        stations, runs = _runs(stations, context)
    if options.graph == "roads" and not runs:
        raise DataError(
            "No file places the nodes along roads. Add a node file with a road, a direction and a position, "
            "name them in `road_column`, `direction_column` and `position_column`, or change `graph`."
        )
    if stations and runs and _follows_roads(stations, links, points, context):
        roads = road_direction.from_runs(stations, runs, None, context)
        context.guess(graph="roads")
        edges = building.thin(_edges(roads), len(nodes), points, context)
        graph, weighting = building.weigh(edges, nodes, context, in_parts=True)
        context.note("Each node is linked to the next on its own carriageway. `graph` changes that.")
        _report(stations, roads, nodes, graph, context)
        return Network(graph, edges.origin, weighting, roads)
    graph, origin, weighting = graph_files.make_graph(links, kept, nodes, points, context, shapes)
    listed = road_direction.listed_links(links, kept, graph, context)
    if (
        stations
        and links
        and not (stations.road.any() or stations.direction.any() or options.position_column)
    ):
        runs = _as_linked(runs, graph)
    if not stations or not runs:
        return Network(graph, origin, weighting, road_direction.from_links(listed, nodes, points, context))
    roads = road_direction.from_runs(stations, runs, listed, context)
    _report(stations, roads, nodes, graph, context)
    ends = roads.carriageway[graph.edges]
    if not links and (crossing := int((ends[:, 0] != ends[:, 1]).sum())):
        context.offer(
            f"{crossing:,} of {counted(graph.n_edges, 'edge')} join different carriageways or ramps, so a "
            "jam can spread from one to the other. Set `graph` to 'roads'.",
            ("Link along the roads", {"graph": "roads"}),
            caution=True,
        )
    return Network(graph, origin, weighting, roads)


def _runs(stations: Stations, context: Context) -> tuple[Stations, list[Run]]:
    """No runs unless the columns bear out that they are of roads."""
    options = context.options
    runs = corridors.find_runs(stations)
    stations = corridors.with_units(stations, runs)
    if not corridors.agrees_with_map(stations, runs) and not options.position_column:
        by_map = bool(stations.road.any() and stations.direction.any())
        (context.caution if by_map else context.note)(
            "The positions along the road disagree with the coordinates, as when markers start anew in each "
            f"county, and were left out{': the order is that on the map' * by_map}. "
            "To use them all the same, set `position_column`."
        )
        stations = replace(stations, marker=stations.marker * np.nan, is_standard=False)
        runs = corridors.find_runs(stations) if by_map else []
    if not runs and stations.road.any() and stations.direction.any():
        context.note("The files name the nodes' roads, but no positions. A station list would link them.")
    in_company = sum(len(run.nodes) for run in runs if len(run.nodes) > 1)
    is_asked = options.graph == "roads" or options.road_column or options.position_column
    return stations, runs if is_asked or 2 * in_company >= max((stations.lane != RAMP).sum(), 1) else []


def _follows_roads(stations: Stations, links: Links | None, points: Points | None, context: Context) -> bool:
    """Given edges come first, and so do coordinates if the user tunes their graph or no road is named."""
    options = context.options
    if options.graph or links:
        return options.graph == "roads"
    is_tuned = options.neighbours or options.threshold or options.spanning_tree
    is_named = stations.road.any() or stations.direction.any() or options.position_column
    return points is None or bool(is_named and not is_tuned)


def _as_linked(runs: list[Run], graph: Graph) -> list[Run]:
    """Markers with no road's name are of one road only as far as the edges agree."""
    component = graph.components()
    parts = [
        replace(run, nodes=run.nodes[component[run.nodes] == number])
        for run in runs
        for number in dict.fromkeys(component[run.nodes].tolist())
    ]
    parts = [run for run in parts if len(run.nodes) > 1]
    pairs = corridors.consecutive([run.nodes for run in parts])
    if not len(pairs) or graph.adjacency()[tuple(pairs.T)].mean() < 0.8:
        return []
    return parts if len(parts) == 1 else [replace(run, name=f"Road {k + 1}") for k, run in enumerate(parts)]


def _edges(roads: Roads) -> building.Edges:
    pairs = union(roads.links)
    gaps = np.abs(np.diff(roads.position[pairs], axis=1)).ravel().round(6) * KM_PER.get(roads.unit, 1)
    measure = " (km along them)" if roads.unit else ""
    return building.Edges(pairs, gaps, "distance", f"the roads{measure}: each node and the next on its way")


def _report(stations: Stations, roads: Roads, nodes: list[str], graph: Graph, context: Context) -> None:
    is_ramp = stations.lane == RAMP
    if is_ramp.any():
        alone = " and linked to nothing" * (not graph.degrees()[is_ramp].any())
        context.offer(
            f"Ramps and connectors measure no speed, so the {counted(int(is_ramp.sum()), 'station')} on them "
            f"are on no carriageway{alone}. Turn `ramps` off to leave them out.",
            ("Leave the ramps out", {"ramps": False}),
        )
    for kind in ("HOV", "express"):
        if count := int(((stations.lane == kind) & (roads.carriageway >= 0)).sum()):
            context.note(
                f"The {kind} lanes, with {counted(count, 'station')}, are carriageways of their own."
            )
    if len(lost := np.flatnonzero((roads.carriageway < 0) & ~is_ramp)):
        context.caution(
            f"No place on a road for {counted(len(lost), 'node')}: {listing(nodes[k] for k in lost)}. "
            "Give each its road, direction and position in the node file."
        )
    ties = np.diff(roads.marker[roads.links], axis=1) == 0
    if not stations.direction.any() and ties.sum() > max(2, 0.3 * len(ties)):
        context.caution(
            "Many nodes share a position. If they are on opposite carriageways, set `direction_column`."
        )
    if not roads.unit and np.isfinite(roads.marker).any():
        context.note("The positions along the road have no unit, so lengths are unknown. Set `road_unit`.")


def describe(roads: Roads) -> str:
    """The roads in a line, for the summary of a load."""
    total = np.nansum(roads.length[roads.carriageway >= 0])
    parts = [f"{counted(len(roads.names), 'carriageway')} ({listing(roads.names, 4, quote=False)})"]
    parts += [f"{total:,.1f} {roads.unit}"] * bool(roads.unit and total)
    first, last = roads.marker[roads.along(0)[[0, -1]]]
    if not roads.directed:
        parts.append("direction unknown")
    elif len(roads.names) == 1 and np.isfinite(first + last):
        parts.append(f"traffic runs from marker {first:g} to {last:g}")
    return ", ".join(parts)
