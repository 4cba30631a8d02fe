"""Where each (time, node) cell sits in the solvers' tables, and which cells are its neighbours.

A table has a row per regime or feature and a column per cell. A node's cells are contiguous. Its timeline is
cut into WIDTH stretches, one per lane, and block j holds the j-th time of every stretch. So the times before
and after a block are again whole blocks, and no two cells of one block are neighbours. Padding cells have no
reading and no link to a real cell.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from fnjm.solvers.compiled import kernel
from fnjm.solvers.lanes import WIDTH, aligned

BATCH = 8
"""The most blocks that are updated together: enough to keep the CPU busy, few enough for its first cache."""
SHORTEST = 2 * WIDTH
"""A shorter timeline takes the memory of this many times."""


class Layout(NamedTuple):
    span: int
    """Columns per node."""
    slots: np.ndarray
    """(T,) each time's column within its node's span."""
    steps: np.ndarray
    """(blocks, 2) where the times before and after each block start."""
    linked: np.ndarray
    """(2, span) 1 where the time before, or after, exists."""
    batches: np.ndarray
    """(n, 2) ranges of every other block: blocks that are not neighbours of each other."""
    starts: np.ndarray
    """With `neighbours` and `weights`, the graph in compressed rows."""
    neighbours: np.ndarray
    weights: np.ndarray


def make_layout(n_times: int, graph: sparse.csr_matrix) -> Layout:
    blocks = -(-max(n_times, SHORTEST) // WIDTH)
    times = np.arange(n_times)
    slots = times % blocks * WIDTH + times // blocks
    steps = (np.arange(blocks)[:, None] + [-1, 1]) * WIDTH
    # A stretch's ends meet the next lane's, which a load shifted by one column brings into line.
    steps[0, 0], steps[-1, 1] = (blocks - 1) * WIDTH - 1, 1
    linked = aligned(2, blocks * WIDTH)
    linked[0, slots[1:]] = linked[1, slots[:-1]] = 1
    even = blocks - blocks % 2
    batches = [(j + odd, min(j + 2 * BATCH, even)) for j in range(0, even, 2 * BATCH) for odd in (0, 1)]
    if blocks > even:  # This last block touches the first, so it cannot join the even ones.
        batches.append((even, blocks))
    starts, neighbours = graph.indptr.astype(np.int64), graph.indices.astype(np.int64)
    return Layout(
        blocks * WIDTH, slots, steps, linked, np.array(batches), starts, neighbours, graph.data.copy()
    )


def new_table(layout: Layout, rows: int, fill: float = 0.0) -> np.ndarray:
    table = aligned(rows, (len(layout.starts) - 1) * layout.span)
    if fill:
        table.fill(fill)
    return table


def pack(
    layout: Layout,
    array: np.ndarray,
    fill: float = 0.0,
    shift: np.ndarray | None = None,
    factor: np.ndarray | None = None,
    rows: np.ndarray | None = None,
) -> np.ndarray:
    """A (T, M, n) array as a table, holding `(array - shift) * factor` and padded with `fill`.

    It has n rows, or those listed in `rows`.
    """
    n = array.shape[2]
    rows = np.arange(n) if rows is None else rows
    table = new_table(layout, len(rows), fill)
    shift, factor = np.zeros(n) if shift is None else shift, np.ones(n) if factor is None else factor
    _pack(np.ascontiguousarray(array, float), layout.span, shift, factor, rows, table)
    return table


def unpack_memberships(layout: Layout, table: np.ndarray, order: np.ndarray) -> np.ndarray:
    """The table's rows, taken in `order`, as (T, M, K) float64 memberships that sum to 1."""
    out = np.empty((len(layout.slots), len(layout.starts) - 1, len(table)))
    _unpack(table, layout.span, order, out)
    return out


# Both copy a block of a few nodes at a time, so that either side is used a whole cache line at a time.
_TILE = 32


@kernel
def _pack(
    array: np.ndarray, span: int, shift: np.ndarray, factor: np.ndarray, rows: np.ndarray, table: np.ndarray
) -> None:
    (n_times, n_nodes, _), blocks = array.shape, span // WIDTH
    for first in range(0, n_nodes, _TILE):
        for j in range(blocks):
            for row, p in enumerate(rows):
                origin, unit = shift[p], factor[p]
                for m in range(first, min(first + _TILE, n_nodes)):
                    cells = table[row, m * span + j * WIDTH :]
                    for lane in range((n_times - j + blocks - 1) // blocks):
                        cells[lane] = (array[lane * blocks + j, m, p] - origin) * unit


@kernel
def _unpack(table: np.ndarray, span: int, order: np.ndarray, out: np.ndarray) -> None:
    (n_times, n_nodes, rows), blocks = out.shape, span // WIDTH
    masses = np.empty(WIDTH)
    for first in range(0, n_nodes, _TILE):
        for j in range(blocks):
            for m in range(first, min(first + _TILE, n_nodes)):
                at = m * span + j * WIDTH
                for lane in range(WIDTH):
                    masses[lane] = 0
                for k in range(rows):
                    cells = table[order[k], at:]
                    for lane in range(WIDTH):
                        masses[lane] += cells[lane]
                for k in range(rows):
                    cells = table[order[k], at:]
                    for lane in range((n_times - j + blocks - 1) // blocks):
                        out[lane * blocks + j, m, k] = cells[lane] / masses[lane]
