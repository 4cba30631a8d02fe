"""The road that each node stands for, and what adjoins it: from the data's roads, or else from its graph."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fnjm.dataset import Dataset
from fnjm.proximity import Points
from fnjm.traffic.roads import KM_PER

FAR_KM = 2 * KM_PER["mi"]
"""As in PeMS, stations further apart than this say nothing of the road between them."""


@dataclass(frozen=True, eq=False)
class Stretches:
    length: np.ndarray
    """(M,) in `unit`. With no unit, each node counts as 1."""
    unit: str
    links: np.ndarray
    """(E, 2), the upstream node first if `directed`."""
    km: np.ndarray
    """(E,) NaN if unknown."""
    directed: bool
    road: np.ndarray
    """(M,) a number that the nodes of one road share."""


def find_stretches(data: Dataset, map_unit: str) -> Stretches:
    """Lengths that have to be taken from the map are in `map_unit`."""
    roads = data.roads
    links = data.graph.edges if roads is None else roads.links
    first, second = links.T
    km, length, unit = np.full(len(links), np.nan), np.full(len(data.nodes), np.nan), ""
    if roads is not None and roads.unit:
        along = roads.carriageway[first] == roads.carriageway[second]
        apart = np.where(along, abs(np.diff(roads.position[links]).ravel()), roads.length[links].mean(axis=1))
        km, length, unit = apart * KM_PER[roads.unit], roads.length, roads.unit
    elif data.geographic and data.coordinates is not None and len(links):
        km = Points(data.coordinates, geographic=True).distances(links)
        length, unit = _halfway(links, km, len(data.nodes)) / KM_PER[map_unit], map_unit
    if np.isnan(length).all():
        length, unit = np.ones(len(length)), ""
    near = ~(km > max(FAR_KM, 3 * np.median(km[km > 0]) if (km > 0).any() else 0))
    return Stretches(
        length=np.where(np.isnan(length), np.nanmedian(length), length),
        unit=unit,
        links=links[near],
        km=km[near],
        directed=roads is not None and roads.directed,
        road=data.graph.components() if roads is None else roads.carriageway,
    )


def _halfway(links: np.ndarray, km: np.ndarray, n_nodes: int) -> np.ndarray:
    """Half of the way to the node on each side. NaN unless the links run along roads, as chains."""
    degrees = np.bincount(links.ravel(), minlength=n_nodes)
    if (degrees > 2).mean() > 0.25:
        return np.full(n_nodes, np.nan)
    total = np.bincount(links.ravel(), np.minimum(km, 2 * FAR_KM).repeat(2), n_nodes)
    return total / np.where(degrees, degrees, np.nan)
