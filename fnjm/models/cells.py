"""A sample of cells, clustered with no smoothing and with every feature in units of its own spread.

Choosing K and the features' weights rests on it, so neither depends on a slider or takes long at any size.
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from fnjm.dataset import Dataset
from fnjm.graph import Graph
from fnjm.solvers import fast
from fnjm.solvers.gower import Gower, distances
from fnjm.solvers.problem import Penalties, Problem, Report, Run
from fnjm.solvers.seeding import seed
from fnjm.solvers.starts import run_starts
from fnjm.threads import Monitor

_HARD = Penalties(1.0, 0.0, 0.0)
_MOST_ITERATIONS = 60
_MOST_CATEGORIES = 12
_WILD = 0.002


def draw_cells(problem: Problem, most: int) -> tuple[np.ndarray, np.ndarray]:
    """The times and nodes of cells that have a reading, in random order."""
    n_times, n_nodes, _ = problem.values.shape
    n_cells = n_times * n_nodes
    drawn = min(n_cells, 3 * most * n_cells // problem.n_observed)
    times, nodes = np.divmod(np.random.default_rng(0).choice(n_cells, drawn, replace=False), n_nodes)
    seen = (~np.isnan(problem.values[times, nodes])) @ (problem.gower.weights > 0).astype(int)
    kept = np.flatnonzero(seen)[:most]
    return times[kept], nodes[kept]


def tamed(readings: np.ndarray) -> np.ndarray:
    """One feature's readings, with the few wildest moved in, so that they do not decide its spread."""
    seen = readings[~np.isnan(readings)]
    low, high = np.quantile(seen, (_WILD, 1 - _WILD)) if len(seen) else (0, 0)
    return np.clip(readings, low, high) if low < high else readings


def as_numbers(readings: np.ndarray, categorical: bool) -> np.ndarray:
    """(n, C) one feature about its mean, with a variance of 1 in all. Each common category is a column."""
    missing = np.isnan(readings)
    if missing.all() or np.nanmin(readings) == np.nanmax(readings):
        return np.empty((len(readings), 0))
    if categorical:
        common = pd.Series(readings).value_counts().index[:_MOST_CATEGORIES].to_numpy()
        columns = np.where(missing[:, None], np.nan, readings[:, None] == common)
    else:
        columns = tamed(readings)[:, None]
        columns = (columns - np.nanmin(columns)) / (np.nanmax(columns) - np.nanmin(columns))
    columns = columns - np.nanmean(columns, axis=0)
    return columns / np.sqrt(np.nanvar(columns, axis=0).sum())


def cluster(
    cells: np.ndarray,
    gower: Gower,
    n_regimes: int,
    n_starts: int,
    monitor: Monitor,
    pins: np.ndarray | None = None,
    learn_from: int | None = None,
) -> np.ndarray:
    """(n,) the labels of k-medians on (n, P) cells, whose centres are learned from all or the first few."""
    some = cells[:learn_from, None]
    features = [str(p) for p in range(cells.shape[1])]
    alone = Graph.from_edges(1, np.empty((0, 2), int), np.empty(0))
    problem = Problem(Dataset(some, pd.RangeIndex(len(some)), ["all"], features, alone), gower)

    def start(rng: np.random.Generator, report: Report) -> Run:
        begun = seed(problem, n_regimes, rng, pins)
        run = fast.fit(problem, begun, _HARD, _MOST_ITERATIONS, 10 * fast.TOL, report)
        run.finish = None
        return run

    prototypes = run_starts(problem, start, n_starts, 0, 1, monitor).best.prototypes
    return distances(np.ascontiguousarray(cells[:, None]), prototypes, gower)[:, 0].argmin(axis=1)
