"""The gap between two regimes: how much rarer the cells are between them than at the rarer of the two."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fnjm.models.comparison import quantiles

_FEWEST_CELLS, _SMALLEST_SHARE = 8, 0.005
_GROUPS, _RESAMPLES = 12, 60
# From one regime's centre to the other's. There are as many again beyond each.
_BINS = 24


class Gap(NamedTuple):
    at_least: float
    """What the depth exceeds in nine of ten resamples."""
    depth: float


def resamples(
    times: np.ndarray, nodes: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's group, by stretch of time and set of nodes, and the groups' weights in each resample.

    Cells are not independent: a slow swing that all nodes share, or a few nodes' levels, leave gaps by luck.
    Weights, unlike draws, never leave out a regime that came only once.
    """
    stretches = (times - times.min()) * _GROUPS // (np.ptp(times) + 1)
    by_time, by_node = rng.exponential(size=(2, _RESAMPLES, _GROUPS))
    weights = (by_time[:, :, None] * by_node[:, None]).reshape(_RESAMPLES, -1)
    return stretches * _GROUPS + nodes % _GROUPS, np.vstack([np.ones(_GROUPS**2), weights])


class Gaps:
    def __init__(self, cells: np.ndarray, groups: np.ndarray, weights: np.ndarray) -> None:
        """`cells` is (n, P), and the rest as `resamples` gives it."""
        self.cells, self._groups, self._weights = cells, groups, weights
        self._known: dict[bytes, Gap] = {}

    def between(self, first: np.ndarray, second: np.ndarray) -> Gap:
        """Each regime is a mask of the cells."""
        key = np.packbits([first, second]).tobytes()
        if key not in self._known:
            self._known[key] = self._measure(np.flatnonzero(first), np.flatnonzero(second))
        return self._known[key]

    def _measure(self, first: np.ndarray, second: np.ndarray) -> Gap:
        fewer = min(len(first), len(second))
        if fewer < max(_SMALLEST_SHARE * len(self.cells), _FEWEST_CELLS):
            return Gap(0.0, 0.0)
        bins = np.floor((_along(self.cells[first], self.cells[second]) + 1) * _BINS)
        kept = (bins >= 0) & (bins < 3 * _BINS)
        places = self._groups[np.concatenate([first, second])][kept] * 3 * _BINS + bins[kept].astype(int)
        counts = np.bincount(places, minlength=_GROUPS**2 * 3 * _BINS).reshape(_GROUPS**2, -1)
        width = _BINS * max(0.3 * fewer**-0.2, 0.06)  # It narrows with the count as Silverman's does.
        offsets = np.arange(3 * _BINS)[:, None] - np.arange(_BINS - 3, 2 * _BINS + 3)
        density = self._weights @ (counts @ np.exp(-0.5 * (offsets / width) ** 2))
        left, right = (np.maximum.accumulate(it, axis=1) for it in (density, density[:, ::-1]))
        lower_peak = np.minimum(left, right[:, ::-1])
        depths = (lower_peak - density) / np.maximum(lower_peak, 1e-9)
        depth, *resampled = depths[:, depths[0].argmax()].tolist()
        return Gap(min(sorted(resampled)[_RESAMPLES // 10], depth), depth)


def _along(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Each cell's place on the line from the first regime's centre, at 0, to the second's, at 1."""
    cells = np.vstack([first, second])
    seen = ~np.isnan(cells)
    start, end = quantiles(first[:400], 0.5), quantiles(second[:400], 0.5)
    step = np.nan_to_num(end - start)
    within = np.nan_to_num(np.vstack([first[:1000] - start, second[:1000] - end]))
    scatter = within.T @ within
    variances = scatter.diagonal() + 1e-6 * len(within)
    # Fisher's direction needs whole cells, and many more of them than features.
    trust = max(1 - 10 * len(step) / len(within), 0) * 0.95 if seen.all() else 0
    direction = np.linalg.solve(trust * scatter + (1 - trust) * np.diag(variances), step)
    lengths = seen @ (direction * step)
    told = lengths > 0.25 * (direction @ step)
    return np.where(told, np.nan_to_num(cells - start) @ direction / np.where(told, lengths, 1), np.inf)
