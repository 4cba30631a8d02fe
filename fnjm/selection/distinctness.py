"""Choosing K: the most regimes of which every two have a gap between them.

A cut through a single cloud has no such gap, however far it lowers the objective and however long its
halves last.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fnjm.dataset import Dataset, as_dataset
from fnjm.models.cells import as_numbers, cluster, draw_cells
from fnjm.models.comparison import quantiles
from fnjm.models.estimator import Estimator
from fnjm.selection.gaps import Gap, Gaps, resamples
from fnjm.solvers.gower import Gower
from fnjm.solvers.problem import Problem
from fnjm.threads import Monitor

MOST = 8
"""The largest K that is tried."""
LEAST_GAP = 0.15
_CLEAR = 0.5
_CELLS, _CLUSTERED, _MOST_READINGS = 12_000, 3000, 200_000
_FEWEST_CELLS = 30
_STARTS = 3
_REACH, _NEIGHBOURS = 3, 8


class Curve(NamedTuple):
    """For each K, how much thinner the readings lie between its two least distinct regimes, from 0 to 1.

    It is empty if there are too few readings to tell.
    """

    n_regimes: list[int]
    gap: list[float]
    at_least: list[float]
    """What the gap exceeds in nine of ten resamples of the times and the nodes."""

    def distinct(self) -> list[int]:
        """The K whose regimes all are."""
        return [k for k, least in zip(self.n_regimes, self.at_least, strict=True) if least >= LEAST_GAP]

    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self._asdict()).assign(distinct=np.isin(self.n_regimes, self.distinct()))

    def choice(self, most: int = MOST) -> int:
        return max((k for k in self.distinct() if k <= most), default=2)

    def finding(self, most: int = MOST) -> str:
        if not self.n_regimes:
            return "There are too few readings that vary by degrees to tell how many regimes are distinct."
        if not self.distinct():
            return (
                "The data has no distinct regimes: its readings shade into each other, with no gap to cut at."
            )
        found = f"The data has {max(self.distinct())} distinct regimes, with a gap between every two"
        return f"{found}; this server fits at most {most}." if max(self.distinct()) > most else f"{found}."


def regime_gaps(
    data: Any,
    model: Estimator,
    *,
    progress: Callable[[float], object] | None = None,
    cancel: Callable[[], bool] | None = None,
) -> pd.DataFrame:
    """The curve by which `suggest` chooses K: a row for each, with its `gap`, `at_least` and `distinct`.

    `model` says which features are compared, and how. It need not be fitted.
    """
    return curve_of(as_dataset(data), model, Monitor(progress, cancel)).table()


def curve_of(data: Dataset, model: Estimator, monitor: Monitor) -> Curve:
    if model.__sklearn_is_fitted__():
        model = model._with(feature_weights=model.feature_weights_)
    return distinctness(model._with(pins=None)._prepare(data), monitor)


def distinctness(problem: Problem, monitor: Monitor) -> Curve:
    used, times, nodes = _sample(problem)
    if len(times) < _FEWEST_CELLS or not used:
        return Curve([], [], [])
    rng, most = np.random.default_rng(0), min(MOST, 2 * len(times) // _FEWEST_CELLS)
    groups, views = resamples(times, nodes, rng), _views(problem, used, times, nodes, rng)
    best = dict(_weakest_gaps(Gaps(next(views), *groups), most, monitor.part(0, 0.5)))
    doubtful = set(best)
    if max(best.values()).at_least >= _CLEAR:
        # With little noise, medians make regimes of two others' mixed features: let them only confirm a gap.
        sure = max(k for k, gap in best.items() if gap.at_least >= LEAST_GAP)
        doubtful = {k for k, gap in best.items() if k > sure and gap.depth >= LEAST_GAP}
    for done, cells in enumerate(views if doubtful else ()):
        part = monitor.part(0.5 + done / 4, 0.75 + done / 4)
        for k, gap in _weakest_gaps(Gaps(cells, *groups), most, part):
            best[k] = max(best[k], gap) if k in doubtful else best[k]
    tried = sorted(best)
    return Curve(tried, [best[k].depth for k in tried], [best[k].at_least for k in tried])


def _sample(problem: Problem) -> tuple[list[int], np.ndarray, np.ndarray]:
    """The features, times and nodes to look at. Categories and flags are left out: they always have gaps."""
    numeric = np.flatnonzero((problem.gower.weights > 0) & ~problem.gower.categorical)
    times, nodes = draw_cells(problem, min(_CELLS, max(_MOST_READINGS // max(len(numeric), 1), _CLUSTERED)))
    cells = pd.DataFrame(problem.values[times, nodes])
    used = [int(p) for p in numeric if cells[p].nunique() > 2]
    seen = cells[used].notna().to_numpy()
    # Cells that lack a feature can bunch by that alone.
    whole = seen.all(axis=1) & seen.any(axis=1)
    kept = whole if whole.sum() >= max(len(times) / 4, 500) else seen.any(axis=1)
    return [p for p in used if cells[p][kept].nunique() > 1], times[kept], nodes[kept]


def _views(
    problem: Problem, used: list[int], times: np.ndarray, nodes: np.ndarray, rng: np.random.Generator
) -> Iterator[np.ndarray]:
    """The cells as read; then as medians over time and over neighbours, where those quieten the noise.

    A mean would make a regime of the moments of change.
    """

    def read(at_times: np.ndarray, at_nodes: np.ndarray, there: np.ndarray) -> np.ndarray:
        """(P, places, cells), the cell itself first."""
        planes = (np.where(there, problem.values[at_times, at_nodes, p], np.nan) for p in used)
        return np.stack([_blurred(as_numbers(it.ravel(), False), rng).reshape(it.shape) for it in planes])

    yield read(times[None], nodes[None], np.array(True))[:, 0].T.copy()
    graph, places = problem.data.graph.weights, np.arange(_NEIGHBOURS + 1)[:, None]
    beside = np.append(graph.indices, 0)[np.minimum(graph.indptr[nodes] + places[:-1], graph.nnz)]
    around = times + np.array(sorted(range(-_REACH, _REACH + 1), key=abs))[:, None]
    inside = (around >= 0) & (around < len(problem.values))
    for near in (
        (around * inside, nodes, inside),
        (times, np.vstack([nodes, beside]), places <= np.diff(graph.indptr)[nodes]),
    ):
        planes = read(*near)
        own, usual = planes[:, 0], np.stack([quantiles(plane[1:], 0.5) for plane in planes])
        if (np.nansum(own * usual, axis=1) > 0.1 * np.nansum(own**2, axis=1)).any():
            yield np.column_stack([quantiles(plane, 0.5) for plane in planes])


def _blurred(readings: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Spread each reading over the step it was rounded to, or every whole number would be a regime."""
    seen = ~np.isnan(readings)
    levels, level = np.unique(readings[seen], return_inverse=True)
    steps = np.pad(np.diff(levels), 1, mode="edge")
    below, above = np.minimum(steps[:-1], 2 * steps[1:]) / 2, np.minimum(steps[1:], 2 * steps[:-1]) / 2
    blurred = readings.copy()
    blurred[seen] += rng.uniform(-below[level], above[level])
    return blurred


def _weakest_gaps(gaps: Gaps, most: int, monitor: Monitor) -> Iterator[tuple[int, Gap]]:
    """From the most regimes down. Each K is clustered anew, and also made by joining two of the K above.

    Clustering alone would sooner split a large regime than set a small one apart.
    """
    ones = np.ones(gaps.cells.shape[1])
    gower = Gower(ones / len(ones), ones < 0, ones, 0 * ones)
    joined: list[list[np.ndarray]] = []
    for done, k in enumerate(range(most, 1, -1)):
        part = monitor.part(done / (most - 1), (done + 1) / (most - 1))
        labels = cluster(gaps.cells, gower, k, _STARTS, part, learn_from=_CLUSTERED)
        tried = []
        for regimes in ([labels == j for j in range(k)], *joined):
            gap, a, b = min(
                (gaps.between(regimes[a], regimes[b]), a, b) for a, b in combinations(range(k), 2)
            )
            others = [cells for j, cells in enumerate(regimes) if j not in (a, b)]
            tried.append((gap, [*others, regimes[a] | regimes[b]]))
        yield k, max(gap for gap, _ in tried)
        joined = [regimes for _, regimes in tried][-2:]
