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
    """The `Episodes.table` of the `limit` largest."""
    found = Episodes(data, memberships, regime, unknown)
    return found.table(found.largest()[:limit]).reset_index(drop=True)


class Episodes:
    """All episodes of the cells in which `regime` is known to be the dominant one, numbered from 0."""

    def __init__(
        self, data: Dataset, memberships: np.ndarray, regime: int, unknown: np.ndarray | None = None
    ) -> None:
        self._data, self._membership = data, memberships[:, :, regime]
        dominant = memberships.argmax(axis=-1) == regime
        active = np.ascontiguousarray((dominant if unknown is None else dominant & ~unknown).T)
        # Linking whole spells instead of cells keeps the problem small.
        begins, ends, joined = active.copy(), active.copy(), ~breaks(data.times)
        begins[:, 1:] &= ~(active[:, :-1] & joined)
        ends[:, :-1] &= ~(active[:, 1:] & joined)
        self._nodes, self._first = np.nonzero(begins)
        self._lengths = np.nonzero(ends)[1] - self._first + 1
        self._episode = _link_spells(active, begins, data.graph.edges)
        self.active = active.T
        self.sizes = np.bincount(self._episode, self._lengths).astype(int)

    def largest(self) -> np.ndarray:
        return np.argsort(-self.sizes, kind="stable")

    def count(self, marked: np.ndarray) -> np.ndarray:
        """How many of each episode's cells are `marked`, which is (T, M)."""
        owners = np.repeat(self._episode, self._lengths)
        return np.bincount(owners[marked.T[self.active.T]], minlength=len(self.sizes))

    def table(self, chosen: np.ndarray) -> pd.DataFrame:
        """A row for each of the chosen episodes.

        `start`, `end` (inclusive) and `peak` (when it was widest) are time positions, and `steps` is how long
        it lasted in usual steps. `members` holds the positions of its nodes; `node` is the one that stayed in
        it longest, and `where` its name.
        """
        data, (opens, closes), rows = self._data, step_bounds(self._data.times), []
        order = np.argsort(self._episode, kind="stable")
        bounds = np.append(0, np.bincount(self._episode).cumsum())
        for number in chosen:
            spells = order[bounds[number] : bounds[number + 1]]
            first, lengths = self._first[spells], self._lengths[spells]
            start, stop = int(first.min()), int((first + lengths).max())
            change = np.bincount(first - start, minlength=stop - start + 1) - np.bincount(
                first + lengths - start
            )
            peak = start + int(change.cumsum().argmax())
            stay = np.bincount(self._nodes[spells], lengths)
            members, longest = np.flatnonzero(stay), np.flatnonzero(stay == stay.max())
            core = int(longest[self._membership[start:stop, longest].sum(axis=0).argmax()])
            where = (data.node_names[core] if data.node_names else "") or data.nodes[core]
            steps = closes[stop - 1] - opens[start]
            rows.append(
                (start, stop - 1, peak, steps, len(members), self.sizes[number], core, where, members)
            )
        return pd.DataFrame(rows, index=chosen, columns=COLUMNS)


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
