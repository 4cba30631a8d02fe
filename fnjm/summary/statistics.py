"""What a dataset and its graph look like before any fit."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from fnjm.dataset import Dataset
from fnjm.graph import Graph

SAMPLE_CELLS = 200_000
_RUNGS = 501


def continuous_features(data: Dataset) -> dict[str, int]:
    """The position of each feature that is not categorical."""
    return {feature: p for p, feature in enumerate(data.features) if feature not in data.categories}


def sample_cells(data: Dataset) -> np.ndarray:
    """(N, P): every cell, or of a large dataset a fixed random sample, which no daily cycle can bias."""
    n_times, n_nodes, n_features = data.shape
    if n_times * n_nodes <= SAMPLE_CELLS:
        return data.values.reshape(-1, n_features)
    chosen = np.random.default_rng(0).integers(n_times * n_nodes, size=SAMPLE_CELLS)
    return data.values[np.divmod(chosen, n_nodes)]


class Sketch(NamedTuple):
    """How a continuous feature's readings are spread."""

    ladder: np.ndarray
    """The readings in ascending order; of many, some at even steps from the lowest to the highest."""
    deviation: float


def sketches(data: Dataset) -> dict[str, Sketch]:
    """Of each continuous feature that has readings. They are small, and serve every fit of the data."""
    cells, found = sample_cells(data), {}
    for feature, p in continuous_features(data).items():
        if len(seen := np.sort(cells[~np.isnan(cells[:, p]), p])):
            rungs = np.linspace(0, len(seen) - 1, min(len(seen), _RUNGS)).round().astype(int)
            found[feature] = Sketch(seen[rungs], float(seen.std()))
    return found


def feature_statistics(data: Dataset) -> pd.DataFrame:
    """A row per continuous feature, over all its readings. `missing` is a share."""
    rows = {}
    for feature, p in continuous_features(data).items():
        column = pd.Series(data.values[:, :, p].ravel())
        seen = column.dropna()
        quantiles = np.quantile(seen, [0, 0.25, 0.5, 0.75, 1]) if len(seen) else np.full(5, np.nan)
        rows[feature] = [*quantiles, seen.mean(), seen.std(), 1 - len(seen) / len(column)]
    columns = ["min", "q1", "median", "q3", "max", "mean", "deviation", "missing"]
    return pd.DataFrame(list(rows.values()), index=list(rows), columns=columns, dtype=float)


def category_counts(data: Dataset, feature: str) -> np.ndarray:
    """How many readings are in each category of `feature`."""
    codes = data.values[:, :, data.features.index(feature)]
    return np.bincount(codes[~np.isnan(codes)].astype(int), minlength=len(data.categories[feature]))


def correlations(data: Dataset) -> pd.DataFrame:
    """Pearson's, between continuous features, over the cells where both were observed."""
    positions = continuous_features(data)
    cells = data.values.reshape(-1, len(data.features))
    return pd.DataFrame(cells, columns=data.features, copy=False)[list(positions)].corr()


def mean_series(data: Dataset) -> pd.DataFrame:
    """The mean over the nodes of each continuous feature, by time. NaN where no node has a reading."""
    means = {}
    for feature, p in continuous_features(data).items():
        plane = data.values[:, :, p]
        seen = ~np.isnan(plane)
        means[feature] = plane.sum(axis=1, where=seen) / np.where(seen.any(axis=1), seen.sum(axis=1), np.nan)
    return pd.DataFrame(means, index=data.times)


def graph_statistics(graph: Graph) -> dict[str, float]:
    """`density` is the share of all pairs of nodes that are linked."""
    n_nodes, n_edges, sizes = graph.n_nodes, graph.n_edges, np.bincount(graph.components())
    return {
        "n_nodes": n_nodes,
        "n_edges": n_edges,
        "density": 2 * n_edges / max(n_nodes * (n_nodes - 1), 1),
        "mean_degree": 2 * n_edges / n_nodes,
        "n_components": len(sizes),
        "largest_component": int(sizes.max()),
        "n_isolated": int((sizes == 1).sum()),
    }
