"""Weighted medians and modes that are needed only once, and so are not worth sorting the readings for."""

from __future__ import annotations

import numpy as np

from fnjm.solvers.compiled import kernel

# In each half of -1 to 1, where the readings lie.
_BINS = 2048


def middles(values: np.ndarray, mass: np.ndarray, categorical: bool) -> np.ndarray:
    """(K,) for each row of the table `mass`, a cell that holds the median or mode of a row of readings.

    A histogram tells in which bin a median lies; only that bin is sorted. Without mass, all count alike.
    """
    if categorical:
        n_bins, scale, shift = int(np.fmax.reduce(values, initial=0)) + 1, 1.0, 0.0
    else:
        n_bins, scale, shift = 2 * _BINS + 1, float(_BINS), float(_BINS)
    bins, sums = _histogram(values, mass, n_bins, scale, shift)
    found = np.zeros(len(mass), np.int64)
    for k, by_bin in enumerate(sums[:, :n_bins]):
        below = np.append(0, by_bin.cumsum())
        if (half := below[-1] / 2) == 0:
            if (bins < n_bins).any():
                found[k] = middles(values, np.ones_like(mass[:1]), categorical)[0]
        elif categorical:
            found[k] = np.argmax(bins == int(by_bin.argmax()))
        else:
            middle = int(np.searchsorted(below, half)) - 1
            cells = np.flatnonzero(bins == middle)
            cells = cells[values[cells].argsort(kind="stable")]
            place = np.searchsorted(mass[k, cells].cumsum(dtype=float), half - below[middle])
            found[k] = cells[min(int(place), len(cells) - 1)]
    return found


@kernel
def _histogram(
    values: np.ndarray, mass: np.ndarray, n_bins: int, scale: float, shift: float
) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's bin, which is `n_bins` if it has no reading, and the mass in each."""
    bins, sums = np.empty(len(values), np.uint32), np.zeros((len(mass), n_bins + 1))
    for i in range(len(values)):
        place = values[i] * scale + shift
        bins[i] = min(max(place, 0.0), n_bins - 1.0) if place == place else n_bins
    for k in range(len(mass)):
        for i in range(len(values)):
            sums[k, bins[i]] += mass[k, i]
    return bins, sums
