"""The prototype step: weighted medians and modes.

A median moves little from one iteration to the next. So one vectorised pass weighs the readings on either
side of the current one, and only the readings that it then has to pass are visited in sorted order.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fnjm.solvers.compiled import kernel
from fnjm.solvers.gower import Readings
from fnjm.solvers.lanes import WIDTH, full, load, store, total

CHUNK = 64 * WIDTH
"""Cells that are summed in float32 before the sum moves to float64."""
PINNED = -1


class Ranking(NamedTuple):
    cells: np.ndarray
    """(P, cells) each feature's cells by ascending reading, the missing ones last."""
    counts: np.ndarray
    """(P,) readings that are not missing."""


class Prototypes(NamedTuple):
    centres: np.ndarray
    """(K, P) float32."""
    sources: np.ndarray
    """(K, P) a cell that holds each value, from which it is read back exactly; or PINNED."""


def rank(readings: Readings) -> Ranking:
    values = readings.values
    cells, counts = np.empty(values.shape, np.uint32), np.empty(len(values), np.int64)
    keys = np.empty((2, values.shape[1]), np.uint64)
    for p, row in enumerate(values):
        counts[p] = _sort(row.view(np.int32), keys[0], keys[1], cells[p])
    return Ranking(cells, counts)


@kernel
def _sort(bits: np.ndarray, keys: np.ndarray, spare: np.ndarray, cells: np.ndarray) -> int:
    """A stable radix sort, in which the cell rides in the key's low half. Returns the count of readings."""
    places, count = np.zeros((3, 2048), np.uint32), 0
    for i in range(len(bits)):
        size = bits[i] & 0x7FFFFFFF
        observed = size <= 0x7F800000
        key = (-size if bits[i] < 0 and observed else size) + 0x80000000
        keys[i] = (key << 32) + i
        count += observed
        for digit in range(3):
            places[digit, (key >> 11 * digit) & 2047] += 1
    for digit in range(3):
        ahead, place, shift = 0, places[digit], np.uint64(32 + 11 * digit)
        for value in range(2048):
            place[value], ahead = ahead, ahead + place[value]
        for key_and_cell in keys:
            bucket = (key_and_cell >> shift) & np.uint64(2047)
            spare[place[bucket]] = key_and_cell
            place[bucket] += 1
        keys, spare = spare, keys
    for i in range(len(bits)):
        cells[i] = keys[i]
    return count


@kernel
def fill_mass(u: np.ndarray, phi: float, rescale: np.ndarray, mass: np.ndarray) -> None:
    """A cell's weight in the prototype step: u^φ over the weight of the features observed there."""
    for k in range(len(u)):
        for i in range(0, u.shape[1], WIDTH):
            own = load(u, k, i)
            if phi > 1:
                own *= own ** (phi - 1)
            store(mass, k, i, own * load(rescale, 0, i))


@kernel
def update_prototypes(readings: Readings, ranking: Ranking, mass: np.ndarray, prototypes: Prototypes) -> bool:
    """Move each prototype to the medians and modes under its row of `mass`; say whether any moved.

    A pinned value stays, and so does that of a regime with no mass on the feature.
    """
    values, categorical = readings.values, readings.categorical
    centres, sources = prototypes
    sides = np.zeros((len(centres), len(values), 3))
    for first in range(0, values.shape[1], CHUNK):
        for k in range(len(centres)):
            for p in range(len(values)):
                if sources[k, p] == PINNED:
                    continue
                centre = full(centres[k, p])
                below = level = above = full(0)
                for i in range(first, min(first + CHUNK, values.shape[1]), WIDTH):
                    value, weight = load(values, p, i), load(mass, k, i)
                    below += weight * (value < centre)
                    level += weight * (value == centre)
                    above += weight * (value > centre)
                sides[k, p, 0] += total(below)
                sides[k, p, 1] += total(level)
                sides[k, p, 2] += total(above)
    moved = False
    for k in range(len(centres)):
        for p in range(len(values)):
            below, level, above = sides[k, p, 0], sides[k, p, 1], sides[k, p, 2]
            half = (below + level + above) / 2
            if half == 0 or (level > half if categorical[p] else below < half <= below + level):
                continue
            cells = ranking.cells[p, : ranking.counts[p]]
            if categorical[p]:
                cell = _mode(values[p], mass[k], cells)
            else:
                cell = _median(values[p], mass[k], cells, centres[k, p], below - half, half - below - level)
            moved |= values[p, cell] != centres[k, p]
            centres[k, p], sources[k, p] = values[p, cell], cell
    return moved


@kernel
def _median(
    values: np.ndarray, mass: np.ndarray, cells: np.ndarray, centre: float, excess: float, lack: float
) -> int:
    """The smallest value whose cumulative mass reaches half: `lack` above the centre or `excess` below."""
    upward = lack > 0
    low, high = 0, len(cells)
    while low < high:
        middle = (low + high) // 2
        value = values[cells[middle]]
        if value < centre or (upward and value == centre):
            low = middle + 1
        else:
            high = middle
    if upward:
        for place in range(low, len(cells)):
            lack -= mass[cells[place]]
            if lack <= 0:
                return cells[place]
        return cells[-1]
    for place in range(low - 1, -1, -1):
        excess -= mass[cells[place]]
        if excess < 0:
            return cells[place]
    return cells[0]


@kernel
def _mode(values: np.ndarray, mass: np.ndarray, cells: np.ndarray) -> int:
    """A cell of the heaviest category; of the first one, on a tie."""
    best, heaviest, run = cells[0], -1.0, 0.0
    for place in range(len(cells)):
        run += mass[cells[place]]
        if place + 1 == len(cells) or values[cells[place + 1]] != values[cells[place]]:
            if run > heaviest:
                best, heaviest = cells[place], run
            run = 0.0
    return best
