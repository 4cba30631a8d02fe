"""A fit folded on its cycle."""

from __future__ import annotations

import numpy as np
from scipy import ndimage, sparse

from fnjm.cycles.folding import Cycle, cycles_of
from fnjm.dataset import Dataset

CHUNK_CELLS = 2**22
SAMPLE_NODES = 200
RARE = 0.25
FEW = 3  # turns: fewer say little of what is usual
WEAK = 0.2  # a smaller `repetition` is no pattern to speak of


class Usual:
    """What is usual at each node and point of a cycle. All planes are (T, M)."""

    def __init__(self, cycle: Cycle, known: np.ndarray) -> None:
        self.cycle, self.known = cycle, known

    @classmethod
    def of(cls, data: Dataset, memberships: np.ndarray, unknown: np.ndarray) -> Usual | None:
        """On the cycle in which the memberships repeat best, or None if the times have none."""
        cycles = cycles_of(data.times)
        if not cycles:
            return None
        # Data of weekdays alone has its weekends bridged, but nothing is typical of those.
        known = ~unknown & ~np.isnan(data.values).all(axis=(1, 2))[:, None]
        found = [cls(cycle, known) for cycle in cycles]
        if len(found) == 1:
            return found[0]
        return max(found, key=lambda usual: sum(map(usual.repetition, np.moveaxis(memberships, -1, 0))))

    def turns(self) -> dict[str, int]:
        """The parts of which something is known, and how many days, weeks or years of each."""
        seen = self.known.any(axis=1)
        parts, turns = self.cycle.part()[seen], self.cycle.turn[seen]
        return {part: len(np.unique(turns[parts == part])) for part in np.unique(parts)}

    def typical(self, plane: np.ndarray, known: np.ndarray | None = None) -> np.ndarray:
        """(slots, M): the mean, or NaN where nothing is known."""
        known = self.known if known is None else known & self.known.any(axis=1, keepdims=True)
        means = np.empty((len(self.cycle.slots), plane.shape[1]))
        for nodes in self._chunks():
            means[:, nodes] = _mean(*_totals(self.cycle.slot, plane[:, nodes], known[:, nodes]))
        return means

    def unusual(self, active: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The cells in which a node is seldom active at about that time, and those that can be compared.

        Seldom is in under a quarter of the other turns. Days must pass two more tests, so that neither a
        Friday's weekly queue nor a Saturday's, beside a single Sunday, comes out as unusual.
        """
        cycle, daily = self.cycle, self.cycle.name == "day"
        clock = cycle.slots.codes[1][cycle.slot].astype(int)
        thin = np.isin(cycle.part(), [part for part, turns in self.turns().items() if turns < FEW])
        rare, compared = np.empty((2, *active.shape), bool)
        for nodes in self._chunks():
            known = self.known[:, nodes]
            seen = active[:, nodes] & known
            near = ndimage.maximum_filter1d(seen.view(np.uint8), 2 * cycle.slack + 1, axis=0)
            often = self._often(cycle.slot, seen, near, known)
            if daily and thin.any():
                often[thin] = np.fmax(often, self._often(clock, seen, near, known))[thin]
            rare[:, nodes], compared[:, nodes] = often < RARE, ~np.isnan(often)
            if daily:
                rare[:, nodes] &= ~(self._often(7 * clock + cycle.turn % 7, seen, near, known) >= 0.5)
        return rare, compared

    def repetition(self, plane: np.ndarray) -> float:
        """The correlation of a node's ups and downs with its mean ones in the other turns."""
        nodes = slice(None, None, -(-plane.shape[1] // SAMPLE_NODES))
        own, known, cycle = plane[:, nodes], self.known[:, nodes], self.cycle
        at_that_time, level = (
            _mean(*self._elsewhen(slot, own, known)) for slot in (cycle.slot, np.zeros_like(cycle.slot))
        )
        both = known & ~np.isnan(at_that_time)
        own, others = (np.where(both, series - level, 0) for series in (own, at_that_time))
        spread = np.sqrt((own**2).sum() * (others**2).sum())
        return float((own * others).sum() / spread) if spread > 1e-6 else 0.0

    def _elsewhen(
        self, slot: np.ndarray, plane: np.ndarray, known: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """For each cell, the sum and the number of the known cells of its slot in the other turns."""
        visit = np.unique(self.cycle.turn * (slot.max() + 1) + slot, return_inverse=True)[1]
        (sums, counts), (own_sums, own_counts) = (_totals(groups, plane, known) for groups in (slot, visit))
        return sums[slot] - own_sums[visit], counts[slot] - own_counts[visit]

    def _often(self, slot: np.ndarray, seen: np.ndarray, near: np.ndarray, known: np.ndarray) -> np.ndarray:
        """The mean of `near` in the other turns. A spell longer than a turn is no witness to itself."""
        sums, counts = self._elsewhen(slot, near, known)
        nodes, edges = np.nonzero(np.diff(seen, axis=0, prepend=False, append=False).T)
        nodes, starts, stops = nodes[::2], edges[::2], edges[1::2]
        turn, lengths = self.cycle.turn, stops - starts
        # One that fills most of the data is what is usual there.
        long = (lengths > len(turn) / (len(np.unique(turn)) + 1)) & (2 * lengths < len(turn))
        for node, start, stop in zip(nodes[long], starts[long], stops[long], strict=True):
            slots = slot[start:stop]
            visit = np.unique(turn[start:stop] * (slot.max() + 1) + slots, return_inverse=True)[1]
            repeats = np.bincount(slots)[slots] - np.bincount(visit)[visit]
            sums[start:stop, node] -= repeats
            counts[start:stop, node] -= repeats
        return _mean(sums, counts)

    def _chunks(self) -> list[slice]:
        n_times, n_nodes = self.known.shape
        width = max(1, CHUNK_CELLS // n_times)
        return [slice(start, start + width) for start in range(0, n_nodes, width)]


def _mean(sums: np.ndarray, counts: np.ndarray) -> np.ndarray:
    return sums / np.where(counts > 0, counts, np.nan)


def _totals(groups: np.ndarray, plane: np.ndarray, known: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """By group of times: the sum of the known cells, and their number."""
    adding = sparse.csr_matrix((np.ones(len(groups), np.float32), (groups, np.arange(len(groups)))))
    return adding @ np.where(known, plane, 0), adding @ known
