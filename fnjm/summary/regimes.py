"""When each regime holds, for how long, and how surely. Cells marked in `unknown`, (T, M), do not count."""

from __future__ import annotations

import numpy as np
import pandas as pd

from fnjm.summary.times import breaks, step_bounds, wall_clock


def known_mean(values: np.ndarray, unknown: np.ndarray | None, axis: int) -> np.ndarray:
    """The mean of (T, M) values along an axis, or NaN where all are unknown."""
    if unknown is None:
        return values.mean(axis=axis, dtype=float)
    return _ratio(values.sum(axis=axis, dtype=float, where=~unknown), (~unknown).sum(axis=axis))


def _ratio(sums: np.ndarray, counts: np.ndarray) -> np.ndarray:
    return sums / np.where(counts > 0, counts, np.nan)


def _totals(memberships: np.ndarray, unknown: np.ndarray | None) -> tuple[np.ndarray, np.ndarray]:
    """By time: the sums of the known memberships, (T, K), and the number of known nodes, (T, 1)."""
    if unknown is None or not unknown.any():
        counts = np.full((len(memberships), 1), memberships.shape[1])
        return np.einsum("tmk->tk", memberships, dtype=float), counts
    return np.einsum("tmk,tm->tk", memberships, ~unknown, dtype=float), (~unknown).sum(axis=1, keepdims=True)


def shares_over_time(memberships: np.ndarray, unknown: np.ndarray | None = None) -> np.ndarray:
    """(T, K): the mean membership over the nodes, or NaN where none is known."""
    return _ratio(*_totals(memberships, unknown))


def shares(memberships: np.ndarray, unknown: np.ndarray | None = None) -> np.ndarray:
    sums, counts = _totals(memberships, unknown)
    return _ratio(sums.sum(axis=0), counts.sum())


def shares_by_hour(
    times: pd.Index, memberships: np.ndarray, unknown: np.ndarray | None = None
) -> pd.DataFrame | None:
    """A row for each hour of the day that occurs, or None if the times do not tell hours apart."""
    if not isinstance(times, pd.DatetimeIndex) or not wall_clock(times).normalize().has_duplicates:
        return None
    sums, counts = (
        pd.DataFrame(part).groupby(times.hour.to_numpy()).sum() for part in _totals(memberships, unknown)
    )
    return pd.DataFrame(_ratio(sums.to_numpy(), counts.to_numpy()), index=sums.index)


def durations(
    labels: np.ndarray, n_regimes: int, unknown: np.ndarray | None = None, times: pd.Index | None = None
) -> pd.DataFrame:
    """Per regime, the number of unbroken spells at a node and their median, mean and longest length.

    Lengths are in usual steps of `times`. A spell cut off by an end of the data, or by what is unknown,
    counts with the length seen.
    """
    times = pd.RangeIndex(len(labels)) if times is None else times
    by_node = np.ascontiguousarray(_known_labels(labels, n_regimes, unknown).T)
    opens = np.ones(by_node.shape, bool)
    opens[:, 1:] = (by_node[:, 1:] != by_node[:, :-1]) | breaks(times)
    first = np.flatnonzero(opens)
    last = np.append(first[1:], by_node.size) - 1
    begins, ends = step_bounds(times)
    lengths = pd.Series(ends[last % len(times)] - begins[first % len(times)]).groupby(by_node.ravel()[first])
    table = lengths.agg(spells="size", median="median", mean="mean", longest="max").reindex(range(n_regimes))
    return table.fillna({"spells": 0, "longest": 0}).astype({"spells": int})


def transitions(
    labels: np.ndarray, n_regimes: int, unknown: np.ndarray | None = None, times: pd.Index | None = None
) -> np.ndarray:
    """(K, K): how often a node went from the row's regime to the column's in one step."""
    known, size = _known_labels(labels, n_regimes, unknown), n_regimes + 1
    pairs = known[:-1].astype(np.int16) * size + known[1:]
    if times is not None:
        pairs[breaks(times)] = size**2 - 1
    return np.bincount(pairs.ravel(), minlength=size**2).reshape(size, size)[:-1, :-1]


def _known_labels(labels: np.ndarray, n_regimes: int, unknown: np.ndarray | None) -> np.ndarray:
    """What is unknown becomes one more regime."""
    known = labels.astype(np.int8)
    if unknown is not None:
        known[unknown] = n_regimes
    return known


def uncertainty(memberships: np.ndarray) -> np.ndarray:
    """(T, M): one minus the gap between the two largest memberships, so 0 is certain and 1 a tie."""
    first, second = np.zeros((2, *memberships.shape[:2]), np.float32)
    for plane in np.moveaxis(memberships, -1, 0):
        plane = plane.astype(np.float32)
        np.maximum(second, np.minimum(first, plane), out=second)
        np.maximum(first, plane, out=first)
    return 1 - (first - second)


def snapshot_times(
    memberships: np.ndarray, regime: int, unknown: np.ndarray | None = None, *, n: int = 3
) -> list[int]:
    """Distinct times at which the regime's share is lowest, highest, and evenly between; lowest first.

    Times at which few nodes are known are passed over.
    """
    sums, counts = (part[:, 0] for part in _totals(memberships[:, :, regime : regime + 1], unknown))
    usable = np.flatnonzero(2 * counts >= counts.max())
    share = sums[usable] / np.maximum(counts[usable], 1)
    targets = np.linspace(share.max(), share.min(), min(n, len(share)))
    chosen: list[int] = []
    # The extremes choose first, so that a middle one cannot take their time.
    for target in [*targets[:1], *targets[:0:-1]]:
        distance = np.abs(share - target)
        distance[chosen] = np.inf
        chosen.append(int(distance.argmin()))
    return usable[sorted(chosen, key=lambda t: (share[t], t))].tolist()
