"""Choosing the smoothing by how well it predicts readings that were hidden from the fit."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from fnjm.calibrated.climbing import Point, climb
from fnjm.calibrated.mixture import Densities, Mixture
from fnjm.calibrated.smoothing import Smoothing, doubted, mean_degree, smooth
from fnjm.calibrated.sweep import LEAST_STIFFNESS, respond
from fnjm.solvers.lanes import WIDTH
from fnjm.solvers.problem import Problem, Report
from fnjm.threads import Monitor, run_tasks

# Of the observed cells. With their twins, about 15% are hidden.
DRAWN = 0.08

LAMBDA_RANGE = (0.03, 3000.0)
LAMBDA_GRID = (0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0, 300.0, 1000.0, 3000.0)
# Four steps to a decade, through LAMBDA_GRID.
_LADDER = (
    *(0.03, 0.055, 0.1, 0.18, 0.3, 0.55, 1.0, 1.8, 3.0, 5.5),
    *(10.0, 18.0, 30.0, 55.0, 100.0, 180.0, 300.0, 550.0, 1000.0, 1800.0, 3000.0),
)
_USUAL_FITS = 40


class HeldOut:
    """Hides a share of the observed cells, and scores settings on them from any thread.

    A hidden cell is the mean of its neighbours, however weak the smoothing. An observed cell also follows its
    own reading, the more so the weaker the smoothing. The plain held-out likelihood is blind to that: on a
    dense graph it chooses memberships that are mostly noise. So cells are hidden in twins, and each is scored
    twice: as its neighbours predict it, and after it has taken its twin's reading for its own.
    """

    def __init__(
        self, problem: Problem, mixture: Mixture, densities: Densities, random_state: int | None
    ) -> None:
        layout = self._layout = problem.layout
        self._shares = mixture.shares
        cells, twins = hide(problem, np.random.default_rng(random_state))
        self._count, self._offset = len(cells), float(densities.log_largest[cells].mean(dtype=float))
        self._training = densities.relative.copy()
        self._training[:, cells] = 1
        # The kernels take whole blocks, so some cells repeat at the end.
        self._cells, twins = (np.resize(x, -(-len(x) // WIDTH) * WIDTH) for x in (cells, twins))
        self._own, self._borrowed = (densities.relative.take(x, axis=1) for x in (self._cells, twins))
        self._borrowed[:, twins == self._cells] = 1
        nodes, slots = np.divmod(self._cells, layout.span)
        self._time_links = layout.linked.sum(0)[slots]
        self._space_links = np.asarray(problem.data.graph.weights.sum(1)).ravel()[nodes]

    def scores(
        self, settings: list[Smoothing], n_jobs: int | None, cancel: Callable[[], bool] | None
    ) -> Iterator[float]:
        """The mean log-likelihood of a hidden cell under each setting. Higher is better."""
        return run_tasks(
            lambda number, report: self._score(settings[number], report),
            len(settings),
            n_jobs,
            Monitor(cancel=cancel),
        )

    def _score(self, settings: Smoothing, report: Report) -> float:
        u = smooth(self._layout, self._training, self._shares, settings, report, typical=True).memberships
        predicted = u.take(self._cells, axis=1)
        stiffness = settings.lambda_t * self._time_links + settings.lambda_s * self._space_links
        rates = (1 / (stiffness[None] + LEAST_STIFFNESS)).astype(np.float32)
        both = np.stack([predicted, doubted(respond(predicted, self._borrowed, rates))])
        return float(np.log((both * self._own).sum(1))[:, : self._count].mean(dtype=float)) + self._offset

    def search(
        self,
        lambda_t: float | None,
        lambda_s: float | None,
        base: Smoothing,
        n_jobs: int | None,
        monitor: Monitor,
    ) -> pd.DataFrame:
        """Climb over each penalty that is None. Returns the settings tried, the best first."""
        degree = mean_degree(self._layout)
        # Weights that were not normalised shift the useful range of λS.
        unit = 10.0 ** -round(math.log10(degree)) if degree > 1e-100 else 0.0
        in_time = _LADDER if len(self._layout.slots) > 1 else (0.0,)
        in_space = tuple(unit * value for value in _LADDER) if unit else (0.0,)
        axes = in_time if lambda_t is None else (lambda_t,), in_space if lambda_s is None else (lambda_s,)
        done = 0

        def evaluate(points: list[Point]) -> list[float]:
            nonlocal done
            settings = [base._replace(lambda_t=axes[0][i], lambda_s=axes[1][j]) for i, j in points]
            scores = []
            for value in self.scores(settings, n_jobs, monitor.cancel):
                scores.append(value)
                done += 1
                if monitor.progress:
                    monitor.progress(math.tanh(1.5 * done / _USUAL_FITS))
            return scores

        _, tried = climb(evaluate, [len(axis) for axis in axes], stride=4)
        return search_table([(axes[0][i], axes[1][j], value) for (i, j), value in tried.items()])


def hide(problem: Problem, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """The cells to hide, and the twin of each, which is hidden too.

    A twin is the observed cell likeliest to be alike: the most strongly linked node at the same
    time, or else the same node at an adjacent time. A cell with neither is its own twin.
    """
    layout, weights = problem.layout, problem.data.graph.weights
    observed = problem.readings.rescale[0] > 0
    drawn = rng.choice(np.flatnonzero(observed), math.ceil(DRAWN * problem.n_observed), replace=False)
    nodes, slots = np.divmod(drawn, layout.span)
    times = np.zeros(layout.span, np.int64)
    times[layout.slots] = np.arange(len(layout.slots))
    linked = np.asarray(weights.sum(1)).ravel() > 0
    closest = np.where(linked, np.asarray(weights.argmax(1)).ravel(), np.arange(len(linked)))
    adjacent = (layout.slots.take(times[slots] + step, mode="clip") for step in (-1, 1))
    twins = drawn
    for better in (*(nodes * layout.span + slot for slot in adjacent), closest[nodes] * layout.span + slots):
        twins = np.where(observed[better] & (better != drawn), better, twins)
    cells, first = np.unique(np.concatenate([drawn, twins]), return_index=True)
    return cells, np.concatenate([twins, drawn])[first]


def search_table(rows: list[tuple[float, float, float]]) -> pd.DataFrame:
    ranked = sorted(rows, key=lambda row: -row[2])
    return pd.DataFrame(ranked, columns=["lambda_t", "lambda_s", "held_out"], dtype=float)
