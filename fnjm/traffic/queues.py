"""Following each queue to its head, and merging neighbouring heads into places."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fnjm.traffic.delay import Delay, road_free_flow
from fnjm.traffic.regimes import CONGESTED
from fnjm.traffic.roads import KM_PER
from fnjm.traffic.stretches import Stretches

MOST_SKIPPED = 3  # stations in a row with no speed, through which a queue is followed
MOST_TRIED = 16  # of the nodes around one, where the graph is dense
RECOVERED = 0.8  # of the free-flow speed: one station slower than this does not cut a queue in two
MERGED_KM, MERGED_NEXT_KM = 0.5 * KM_PER["mi"], KM_PER["mi"]

Onward = list[list[tuple[int, float]]]


def queue_cells(delay: Delay) -> pd.DataFrame:
    """A row for each queued cell: its `time`, `node`, `length` and `delay`, and its queue's `place`.

    With no direction known, a queue is followed toward the nodes that are queued for longest.
    """
    stretches, queued = delay.stretches, delay.congestion.queued
    nodes, times = np.nonzero(queued.T)
    lost = delay.cells[times, nodes]
    standing = np.lexsort((np.nansum(delay.cells, axis=0), queued.sum(axis=0))).argsort()
    ahead, skipped = _next_cells(delay, nodes, times, standing)
    cells = np.arange(len(nodes))
    steps = sparse.coo_matrix((np.ones(len(cells), bool), (cells, ahead)), shape=(len(cells),) * 2)
    count, queue = connected_components(steps, directed=False)
    # A queue that fills a ring road has no last cell.
    order = np.lexsort((standing[nodes], ahead == cells, queue))
    heads = nodes[order[np.searchsorted(queue[order], np.arange(count), side="right") - 1]][queue]
    place = _merged(stretches, heads, lost)[heads]
    length = stretches.length[nodes] + skipped
    return pd.DataFrame({"place": place, "time": times, "node": nodes, "length": length, "delay": lost})


def _next_cells(
    delay: Delay, nodes: np.ndarray, times: np.ndarray, standing: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For each queued cell, the next one in its queue or else itself, and the length of road between."""
    stretches, congestion = delay.stretches, delay.congestion
    queued, speeds = congestion.queued, congestion.speeds
    passable = queued | np.isnan(speeds)
    always_slow = congestion.free_flow < CONGESTED * road_free_flow(congestion, stretches)
    slowed = (speeds < RECOVERED * congestion.free_flow) | always_slow
    onward = _onward(stretches, both_ways=not stretches.directed)
    starts = np.searchsorted(nodes, np.arange(len(onward) + 1))
    ahead, skipped = np.arange(len(nodes)), np.zeros(len(nodes))
    for node in np.unique(nodes).tolist():
        cells = np.arange(starts[node], starts[node + 1])
        for target, between in _paths(onward, node):
            if not stretches.directed and standing[target] < standing[node]:
                continue
            at = times[cells]
            block = np.ix_(at, np.array(between, int))
            is_open = (passable[block] | (slowed[block] & (len(between) == 1))).all(axis=1)
            joined = queued[at, target] & is_open
            theirs = times[starts[target] : starts[target + 1]]
            ahead[cells[joined]] = starts[target] + np.searchsorted(theirs, at[joined])
            skipped[cells[joined]] = ~queued[block][joined] @ stretches.length[between]
            if not len(cells := cells[~joined]):
                break
    return ahead, skipped


def _onward(stretches: Stretches, both_ways: bool) -> Onward:
    """Each node's neighbours and their km, the nearest first."""
    onward: Onward = [[] for _ in stretches.length]
    for link in np.argsort(stretches.km, kind="stable"):
        first, second = stretches.links[link].tolist()
        onward[first].append((second, stretches.km[link]))
        if both_ways:
            onward[second].append((first, stretches.km[link]))
    return onward


def _paths(onward: Onward, node: int) -> Iterator[tuple[int, list[int]]]:
    """The nodes that follow, the nearest first, each with those between."""
    seen = {node}
    waiting: deque[tuple[int, list[int]]] = deque([(node, [])])
    while waiting and len(seen) <= MOST_TRIED:
        last, between = waiting.popleft()
        for target, _ in onward[last]:
            if target not in seen:
                seen.add(target)
                yield target, between
                if len(between) < MOST_SKIPPED:
                    waiting.append((target, [*between, target]))


def _merged(stretches: Stretches, heads: np.ndarray, lost: np.ndarray) -> np.ndarray:
    """(M,) each head's place. The worst takes the heads near it, then the worst of the rest does."""
    around = _onward(stretches, both_ways=True)
    place = np.full(len(around), -1)
    candidates, counts = np.unique(heads, return_counts=True)
    for head in candidates[np.lexsort((-counts, -np.bincount(heads, lost)[candidates]))]:
        if place[head] >= 0:
            continue
        near, waiting = {head: 0.0}, [head]
        while waiting:
            last = waiting.pop()
            for other, km in around[last]:
                if (total := near[last] + km) < near.get(other, MERGED_KM + 1e-6):
                    near[other] = total
                    waiting.append(other)
        taken = np.array([*near, *(other for other, km in around[head] if not km > MERGED_NEXT_KM + 1e-6)])
        place[taken[place[taken] < 0]] = head
    return place
