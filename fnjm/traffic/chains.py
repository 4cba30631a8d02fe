"""Directed edges, which may branch, merge and loop, to carriageways."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from fnjm.traffic.roads import KM_PER, REACH_KM, Roads


def one_way(pairs: np.ndarray, n_nodes: int) -> tuple[np.ndarray, int]:
    """The first row of each pair that is listed one way only, and how many are listed both ways."""
    keys, rows = np.unique(pairs[:, 0] * n_nodes + pairs[:, 1], return_index=True)
    first, second = pairs[rows].T
    both = np.isin(second * n_nodes + first, keys)
    return np.sort(rows[~both]), int((both & (first < second)).sum())


def from_links(links: np.ndarray, distances: np.ndarray, unit: str, nodes: list[str]) -> Roads:
    """`links` run downstream, each once. `distances` are in `unit`, if there is one."""
    count = len(nodes)
    carriageway, position = np.full(count, -1), np.full(count, np.nan)
    steps = dict(zip(map(tuple, links.tolist()), distances if unit else np.ones(len(links)), strict=True))
    chains = _chains(links, distances, count)
    for number, chain in enumerate(chains):
        carriageway[chain] = number
        along = [max(steps[pair], 1e-9) for pair in pairwise(chain)]
        position[chain] = np.cumsum([0, *along])
    length = np.full(count, np.nan)
    if unit:
        # Half of the way to the nearest node on each side, or the whole way if there is only one side.
        before, after = np.full((2, count), np.nan)
        np.fmin.at(after, links[:, 0], distances)
        np.fmin.at(before, links[:, 1], distances)
        sides = np.where(np.isnan([before, after]), [after, before], [before, after])
        length = np.minimum(sides / 2, REACH_KM / KM_PER[unit]).sum(axis=0)
    names = [" to ".join(dict.fromkeys([nodes[chain[0]], nodes[chain[-1]]])) for chain in chains]
    return Roads(names, carriageway, position, np.full(count, np.nan), length, unit, links)


def _chains(links: np.ndarray, distances: np.ndarray, count: int) -> list[list[int]]:
    """Every linked node in one chain, the longest chain first. At a fork the longer stretch carries on."""
    following = np.full(count, -1)
    has_previous = np.zeros(count, bool)
    other_end, size = np.arange(count), np.ones(count, int)  # both hold only at the ends of a chain

    def join(rows: np.ndarray) -> None:
        for first, second in links[rows].tolist():
            if following[first] < 0 and not has_previous[second] and other_end[first] != second:
                following[first], has_previous[second] = second, True
                head, tail = other_end[first], other_end[second]
                other_end[head], other_end[tail] = tail, head
                size[head] = size[tail] = size[first] + size[second]

    leaving, entering = (np.bincount(end, minlength=count)[end] for end in links.T)
    join(np.flatnonzero((leaving == 1) & (entering == 1)))
    join(np.lexsort((np.nan_to_num(distances), -size[links].sum(axis=1))))
    chains = []
    for head in np.unique(links)[~has_previous[np.unique(links)]].tolist():
        chain = [head]
        while following[chain[-1]] >= 0:
            chain.append(int(following[chain[-1]]))
        chains.append(chain)
    return sorted(chains, key=len, reverse=True)
