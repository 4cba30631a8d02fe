"""Stations to carriageways: which belong together, in what order, and how far apart."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from fnjm.proximity import Points
from fnjm.traffic import columns
from fnjm.traffic.columns import COMPASS, KM_IN
from fnjm.traffic.roads import KM_PER, REACH_KM, Roads
from fnjm.traffic.stations import Stations


@dataclass(frozen=True)
class Run:
    """The nodes of one carriageway, by rising position."""

    name: str
    nodes: np.ndarray
    sense: int = 0
    """1 if traffic runs in this order, -1 if against it, and 0 if unknown."""
    is_assumed: bool = False
    """The sense is only the custom that markers rise to the north and the east."""

    @property
    def travelled(self) -> np.ndarray:
        return self.nodes[:: self.sense or 1]


def find_runs(stations: Stations) -> list[Run]:
    """Ramps are in none, nor are nodes that lack the road, direction or position that the others have."""
    key = stations.marker if np.isfinite(stations.marker).any() else stations.order
    by_map = not np.isfinite(key).any()
    usable = np.isfinite(stations.start[:, 0] if by_map else key) & (stations.lane != columns.RAMP)
    for texts in (stations.road, stations.direction):
        usable &= (texts != "") | (texts == "").all()
    groups: dict[str, tuple[str, list[int]]] = {}
    for node in np.flatnonzero(usable):
        name = " ".join(filter(None, (stations.road[node], stations.direction[node], stations.lane[node])))
        groups.setdefault(name.casefold(), (name or "The road", []))[1].append(int(node))
    runs = []
    for name, members in sorted(groups.values(), key=lambda group: natural(group[0])):
        nodes = np.array(members)
        ranks = _along_map(stations, nodes) if by_map else key[nodes]
        nodes = nodes[np.lexsort((stations.order[nodes], ranks))]
        runs.append(Run(name, nodes, *_sense(stations, nodes, by_map)))
    return runs


def natural(name: str) -> list[str]:
    """A sort key that puts road 5 before road 22."""
    return [part.zfill(12) if part.isdecimal() else part for part in re.split(r"(\d+)", name.casefold())]


def _along_map(stations: Stations, nodes: np.ndarray) -> np.ndarray:
    """The distance from one end, along the shortest tree through the nodes."""
    points = Points(stations.middle[nodes], stations.geographic)
    tree = points.spanning_tree()
    steps = sparse.csr_matrix((points.distances(tree) + 1e-9, tuple(tree.T)), shape=(len(nodes),) * 2)
    far_end = int(dijkstra(steps, directed=False, indices=0).argmax())
    return dijkstra(steps, directed=False, indices=far_end)


def _sense(stations: Stations, nodes: np.ndarray, by_map: bool) -> tuple[int, bool]:
    """From the surest evidence there is, and whether that was only custom."""
    direction, orders = stations.direction[nodes[0]], stations.order[nodes]
    by_order = int(np.sign(np.nansum(np.sign(np.diff(orders)))))
    has_markers = bool(np.isfinite(stations.marker[nodes[0]]))
    compass = COMPASS.get(direction)
    custom = sum(compass) if compass and has_markers else 0
    if stations.is_standard and (custom or by_order):
        return custom or by_order, False
    places = stations.middle[nodes]
    onward = stations.offsets(places[:-1], places[1:])
    pointing = stations.offsets(stations.start[nodes[:-1]], stations.end[nodes[:-1]])
    if by_segments := np.nansum(np.sign((onward * pointing).sum(axis=1))):
        return int(np.sign(by_segments)), False
    if not by_map and (stated := columns.stated_sense(direction)):
        return stated, False
    if compass and (extent := np.nansum(onward, axis=0)).any():
        # A northbound road may run west for a while, so only a clear course overrules the custom.
        course = float(extent @ compass / np.linalg.norm(extent))
        if abs(course) > 0.7 or (by_map and course) or course * custom > 0.2:
            return int(np.sign(course)), False
    if len(nodes) == 1 and direction:
        return custom or 1, False
    return (custom, True) if custom else (by_order * bool(direction), False)


def consecutive(sequences: list[np.ndarray]) -> np.ndarray:
    """(E, 2): each node with the next of its sequence."""
    pairs = [np.column_stack([nodes[:-1], nodes[1:]]) for nodes in sequences]
    return np.concatenate([np.empty((0, 2), np.int64), *pairs])


def unit_by_map(amounts: np.ndarray, km: np.ndarray) -> str:
    """The unit in which these amounts are about those distances on the map, if there is one."""
    known = (amounts > 0) & (km > 0)
    ratio = np.median(km[known] / amounts[known]) if known.any() else np.nan
    return next((unit for unit, size in KM_IN.items() if 0.75 < ratio / size < 1.15), "")


def with_units(stations: Stations, runs: list[Run]) -> Stations:
    """Fill in the units that no name gives, from the map or from each other."""
    first, second = consecutive([run.nodes for run in runs]).T
    gaps = stations.marker[second] - stations.marker[first]
    apart = stations.km(stations.middle[first], stations.middle[second])
    marker_unit = stations.marker_unit or unit_by_map(gaps, apart)
    spacing = gaps * KM_IN[marker_unit] if marker_unit else apart
    length_unit = (
        stations.length_unit
        or unit_by_map(stations.length, stations.km(stations.start, stations.end))
        or unit_by_map((stations.length[first] + stations.length[second]) / 2, spacing)
    )
    lengths, gaps = stations.length[stations.length > 0], gaps[gaps > 0]
    # A few stations picked from a list are far apart for their lengths, but lengths never dwarf the gaps.
    if len(lengths) and (not len(gaps) or np.median(lengths) < 20 * np.median(gaps)):
        marker_unit, length_unit = marker_unit or length_unit, length_unit or marker_unit
    return replace(stations, marker_unit=marker_unit, length_unit=length_unit)


def agrees_with_map(stations: Stations, runs: list[Run]) -> bool:
    """False if neighbours by marker often lie far apart: the markers start anew, or are of several roads."""
    for run in [] if stations.is_standard else runs:
        gaps = np.diff(stations.marker[run.nodes]) * KM_IN.get(stations.marker_unit, np.nan)
        places = stations.middle[run.nodes]
        if (stations.km(places[:-1], places[1:]) > 2 * gaps + 1).sum() > max(2, 0.2 * len(gaps)):
            return False
    return True


def lay_out(stations: Stations, runs: list[Run], directed: bool) -> Roads:
    """Positions come from the markers, else from the lengths, else from the map, else from the order."""
    count = len(stations.road)
    on_road = np.concatenate([run.nodes for run in runs])
    by_markers = bool(stations.marker_unit and np.isfinite(stations.marker[on_road]).all())
    lengths = stations.length * KM_IN.get(stations.length_unit, np.nan)
    spans = stations.km(stations.start, stations.end)
    lengths = np.where(np.isnan(lengths) & (spans > 0), spans, lengths)
    steps = [_steps(stations, run.travelled, lengths) for run in runs]
    is_measured = by_markers or all(np.isfinite(step).all() for step in steps)
    given = stations.marker_unit if by_markers else stations.length_unit
    unit = "" if not is_measured else "mi" if given in ("mi", "ft") else "km"
    size = KM_PER.get(unit, np.nan)
    markers = stations.marker * (KM_IN[given] / size if by_markers else np.nan if unit else 1)
    carriageway, position, length = np.full(count, -1), np.full(count, np.nan), lengths / size
    for number, (run, step) in enumerate(zip(runs, steps, strict=True)):
        nodes = run.travelled
        carriageway[nodes] = number
        if np.isfinite(markers[nodes]).all():
            position[nodes] = markers[nodes] * (run.sense or 1)
        else:
            position[nodes] = np.r_[0, np.cumsum(step)] / size if unit else np.arange(len(nodes))
        if unit and len(nodes) > 1:
            halves = np.pad(np.minimum(np.diff(position[nodes]) / 2, REACH_KM / size), 1, "edge")
            length[nodes] = np.where(np.isnan(length[nodes]), halves[:-1] + halves[1:], length[nodes])
    # Stations may share a marker, and every later sort by position must give the order of the links.
    for run in runs:
        tied = np.r_[False, np.diff(position[run.travelled]) == 0]
        position[run.travelled] += 1e-9 * np.cumsum(tied)
    links = consecutive([run.travelled for run in runs])
    return Roads([run.name for run in runs], carriageway, position, markers, length, unit, links, directed)


def _steps(stations: Stations, nodes: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """The km from the middle of each node to that of the next."""
    first, second = nodes[:-1], nodes[1:]
    by_length = (lengths[first] + lengths[second]) / 2
    is_segment = (stations.start[first] != stations.end[first]).any(axis=1)
    left_out = np.nan_to_num(stations.km(stations.end[first], stations.start[second]))
    by_map = stations.km(stations.middle[first], stations.middle[second])
    return np.where(
        np.isnan(by_length), by_map, np.where(is_segment, by_length + left_out, np.fmax(by_length, by_map))
    )
