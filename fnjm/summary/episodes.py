"""Stretches of one regime that hang together along the graph and through time."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fnjm.dataset import Dataset
from fnjm.summary.times import breaks, step_bounds

COLUMNS = ["start", "end", "peak", "steps", "n_nodes", "cells", "node", "where", "members"]
CHUNK_CELLS = 2**24


def episodes(
    data: Dataset, memberships: np.ndarray, regime: int, unknown: np.ndarray | None = None, *, limit: int = 20
) -> pd.DataFrame:
    """The `limit` largest episodes, by the number of cells in which `regime` is known to be the dominant one.

    `start`, `end` (inclusive) and `peak` (when it was widest) are time positions, and `steps` is how long it
    lasted in usual steps. `members` holds the positions of its nodes; `node` is the one that stayed in it
    longest, and `where` its name.
    """
    dominant = memberships.argmax(axis=-1) == regime
    active = np.ascontiguousarray((dominant if unknown is None else dominant & ~unknown).T)
    joined, (opens, closes) = ~breaks(data.times), step_bounds(data.times)
    # Linking whole spells instead of cells keeps the problem small.
    begins, ends = active.copy(), active.copy()
    begins[:, 1:] &= ~(active[:, :-1] & joined)
    ends[:, :-1] &= ~(active[:, 1:] & joined)
    nodes, first = np.nonzero(begins)
    last = np.nonzero(ends)[1]
    lengths = last - first + 1
    episode = _link_spells(active, begins, data.graph.edges)
    sizes = np.bincount(episode, lengths).astype(int)

    rows = []
    for largest in np.argsort(-sizes, kind="stable")[:limit]:
        spells = np.flatnonzero(episode == largest)
        start, end = int(first[spells].min()), int(last[spells].max())
        change = np.bincount(first[spells], minlength=end + 2) - np.bincount(last[spells] + 1)
        peak = int(change.cumsum().argmax())
        stay = np.bincount(nodes[spells], lengths[spells])
        members, longest = np.flatnonzero(stay), np.flatnonzero(stay == stay.max())
        core = int(longest[memberships[start : end + 1, longest, regime].sum(axis=0).argmax()])
        where = (data.node_names[core] if data.node_names else "") or data.nodes[core]
        steps = closes[end] - opens[start]
        rows.append((start, end, peak, steps, len(members), sizes[largest], core, where, members))
    return pd.DataFrame(rows, columns=COLUMNS)


def _link_spells(active: np.ndarray, begins: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Each spell's episode. Spells at neighbouring nodes join if they overlap in time."""
    spell = begins.cumsum(dtype=np.int32).reshape(begins.shape) - 1
    count = int(spell[-1, -1]) + 1
    episode = np.arange(count)
    batch = max(1, CHUNK_CELLS // active.shape[1])
    for offset in range(0, len(edges) if count else 0, batch):
        one, other = edges[offset : offset + batch].T
        # Two spells overlap exactly when one begins during the other.
        edge, time = np.nonzero((begins[one] & active[other]) | (active[one] & begins[other]))
        pairs = episode[spell[one[edge], time]], episode[spell[other[edge], time]]
        links = sparse.coo_matrix((np.ones(len(edge), bool), pairs), shape=(count, count))
        count, merged = connected_components(links, directed=False)
        episode = merged[episode]
    return episode
