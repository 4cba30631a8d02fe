"""How much each feature separates the regimes, and sparse weights that follow from it.

After Nystrup, Kolm and Lindström (2021): clustering alternates with weights that are each feature's
soft-thresholded between-regime spread. The threshold is a share of the largest, so there is no κ to tune.
"""

from __future__ import annotations

import numpy as np

from fnjm.models.cells import as_numbers, cluster, draw_cells, tamed
from fnjm.solvers.gower import Gower, per_range
from fnjm.solvers.problem import Problem
from fnjm.threads import Monitor

_CELLS, _AMPLE = 20_000, 1000
_MOST_READINGS = 2_000_000
_ROUNDS, _STARTS = 4, 4
# Of the best feature's gap between the regimes. A feature with less gets no weight.
_THRESHOLD = 0.25
# Standard errors of a correlation, beyond which it is no luck even among thousands.
_SURE = 4.5


def separation(columns: np.ndarray, labels: np.ndarray) -> float:
    """The share of a feature's variance that lies between the regimes, less what chance would give."""
    if not columns.size:
        return 0.0
    seen = ~np.isnan(columns[:, 0])
    columns, labels = columns[seen], labels[seen]
    sizes = np.bincount(labels)
    between = sum((np.bincount(labels, column) ** 2 / np.maximum(sizes, 1)).sum() for column in columns.T)
    spare = len(labels) - np.count_nonzero(sizes)
    return max(1 - (1 - between / len(labels)) * (len(labels) - 1) / spare, 0.0) if spare else 0.0


def learn_weights(problem: Problem, pins: np.ndarray, monitor: Monitor) -> np.ndarray:
    """(P,) shares of the weight. `pins` is (K, P); a pinned feature counts as much as any."""
    gower = problem.gower
    times, nodes, columns = _sample(problem)
    cells, varies = problem.values[times, nodes], np.array([bool(it.size) for it in columns])
    if varies.sum() < 2:
        return varies / 1.0 if varies.any() else gower.weights
    pinned = ~np.isnan(pins).all(axis=0) & varies
    weights = pinned if pinned.any() else _not_alone(problem, times, nodes, columns)
    weights = (weights if weights.any() else varies) / 1.0
    per_spread = _per_spread(cells, gower) * varies
    for done in range(_ROUNDS):
        scaled = gower._replace(weights=weights * per_spread / (weights @ per_spread))
        part = monitor.part(done / _ROUNDS, (done + 1) / _ROUNDS)
        labels = cluster(cells, scaled, len(pins), _STARTS, part, pins)
        gaps = np.sqrt([separation(it, labels) for it in columns])
        if not gaps.any():
            break
        gaps[pinned] = gaps.max()
        last, weights = weights, np.maximum(gaps / gaps.max() - _THRESHOLD, 0) / (1 - _THRESHOLD)
        if np.abs(weights - last).max() < 0.05:
            break
    return weights / weights.sum()


def noise(problem: Problem) -> list[str]:
    """The features that move with nothing, where others do and there are readings enough to be sure."""
    times, nodes, columns = _sample(problem)
    linked = _not_alone(problem, times, nodes, columns)
    ample = np.array([np.isfinite(it[:, :1]).sum() >= _AMPLE for it in columns])
    return [problem.data.features[p] for p in np.flatnonzero(ample & ~linked & linked.any())]


def _sample(problem: Problem) -> tuple[np.ndarray, np.ndarray, list[np.ndarray]]:
    """The times and nodes of some cells, and each feature there as numbers."""
    categorical = problem.gower.categorical
    times, nodes = draw_cells(problem, min(_CELLS, max(_MOST_READINGS // len(categorical), 2 * _AMPLE)))
    return times, nodes, list(map(as_numbers, problem.values[times, nodes].T, categorical))


def _per_spread(cells: np.ndarray, gower: Gower) -> np.ndarray:
    """What a weight is multiplied by, so that a feature counts by its spread and not by its range."""
    spreads = np.ones(len(gower.ranges))
    for p, readings in enumerate((cells - gower.origins).T * per_range(gower)[:, None]):
        if len(seen := readings[~np.isnan(readings)]):
            shares = np.unique(seen, return_counts=True)[1] / len(seen) if gower.categorical[p] else None
            spreads[p] = tamed(seen).std() if shares is None else np.sqrt(1 - (shares**2).sum())
    return 1 / np.maximum(spreads, 1e-6)


def _not_alone(
    problem: Problem, times: np.ndarray, nodes: np.ndarray, columns: list[np.ndarray]
) -> np.ndarray:
    """The features that move with another, with their own last reading or with a neighbour's.

    Any other could only split the cells by itself, as a coin does, and would then seem to separate them.
    """
    graph, rng = problem.data.graph.weights, np.random.default_rng(0)
    degrees = np.diff(graph.indptr)[nodes]
    beside = np.append(graph.indices, 0)[graph.indptr[nodes] + (rng.random(len(nodes)) * degrees).astype(int)]
    others = [
        np.where((times > 0)[:, None], problem.values[times - 1, nodes], np.nan),
        np.where((degrees > 0)[:, None], problem.values[times, beside], np.nan),
    ]
    owners = np.repeat(np.arange(len(columns)), [it.shape[1] for it in columns])
    own = np.hstack(columns)
    linked = (_related(own, own) & (owners[:, None] != owners)).any(axis=1)
    found = np.bincount(owners, linked, len(columns)) > 0
    for p in np.flatnonzero(~found):
        near = [as_numbers(other[:, p], problem.gower.categorical[p]) for other in others]
        found[p] = _related(columns[p], np.hstack(near)).any()
    return found


def _related(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """For each pair of centred columns, whether they are correlated beyond doubt."""
    first, second = np.nan_to_num(first), np.nan_to_num(second)
    return (first.T @ second) ** 2 > _SURE**2 * ((first**2).T @ second**2)
