"""What each regime's readings look like: Laplace and category distributions, fitted as a mixture by EM.

This minimises the calibrated objective over memberships that are the same in every cell. Letting each cell's
own memberships weigh its reading would count that reading twice, and push the prototypes apart.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fnjm.solvers.compiled import kernel
from fnjm.solvers.gower import fill_distances
from fnjm.solvers.lanes import WIDTH, full, load, total
from fnjm.solvers.layout import new_table
from fnjm.solvers.problem import Problem, Report, Run
from fnjm.solvers.prototypes import CHUNK, update_prototypes
from fnjm.solvers.seeding import seed

# EM stops when the log-likelihood gains less than this per observed cell.
GAIN = 2e-6
RAREST = 1e-6
# A density this far below the cell's largest is as good as 0, and its square still fits float32.
LEAST_LOG_DENSITY = -30.0


class Regimes(NamedTuple):
    centres: np.ndarray
    """(K, P) in units of the range."""
    scales: np.ndarray
    """(P,) in units of the range; NaN for a feature that is categorical, constant or never observed."""
    probabilities: dict[int, np.ndarray]
    """(K, C) by the position of each categorical feature."""


class Densities(NamedTuple):
    relative: np.ndarray
    """A table of each regime's density over the cell's largest; all 1 where nothing was observed."""
    log_largest: np.ndarray


@dataclass
class Mixture(Run):
    """Its `memberships` are each cell's posterior."""

    regimes: Regimes
    shares: np.ndarray


class Likelihood:
    """A problem's readings, ready to be scored under any regimes. Threads may share it."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        data, weights = problem.data, problem.gower.weights
        # Each feature's density is raised to its weight, and the weights in use average 1.
        self._powers = weights * np.count_nonzero(weights)
        self._seen = ~np.isnan(problem.readings.values)
        self._counts = self._seen.sum(1)
        self._sizes = {
            p: len(data.categories[x]) for p, x in enumerate(data.features) if x in data.categories
        }
        # One code past the last stands for a gap, or for a category that the fit never saw.
        self._codes = {
            p: np.fmin(problem.readings.values[p], n).astype(np.intp) for p, n in self._sizes.items()
        }
        self._scaled = ~problem.gower.categorical & (problem.gower.ranges > 0) & (self._counts > 0)
        self._ones = new_table(problem.layout, 1, 1.0)

    def densities(self, regimes: Regimes) -> Densities:
        used = ~np.isnan(regimes.scales)
        slopes = np.where(used, self._powers / regimes.scales, 0).astype(np.float32)
        cost = new_table(self.problem.layout, len(regimes.centres))
        readings = self.problem.readings._replace(weights=slopes, rescale=self._ones)
        fill_distances(readings, regimes.centres, cost, 0, cost.shape[1])
        for p, table in regimes.probabilities.items():
            by_code = np.pad(-self._powers[p] * np.log(table), ((0, 0), (0, 1))).astype(np.float32)
            cost += by_code.take(self._codes[p], axis=1)
        least = cost.min(0)
        np.subtract(least, cost, out=cost)
        np.exp(np.maximum(cost, LEAST_LOG_DENSITY, out=cost), out=cost)
        for p in np.flatnonzero(used).tolist():
            width = 2 * regimes.scales[p] * self.problem.gower.ranges[p]
            least += np.float32(self._powers[p] * np.log(width)) * self._seen[p]
        return Densities(cost, -least)

    def fit(
        self,
        n_regimes: int,
        rng: np.random.Generator,
        max_iter: int,
        report: Report,
        pins: np.ndarray | None = None,
    ) -> Mixture:
        problem = self.problem
        prototypes = seed(problem, n_regimes, rng, pins)
        observed = problem.readings.rescale[0] > 0
        posterior = problem.distances(prototypes.centres)
        nearest = posterior == posterior.min(0)
        # A hard start would give a category no chance in other regimes, and EM cannot leave a zero.
        posterior[:] = 0.9 * nearest / nearest.sum(0) + 0.1 / n_regimes
        history: list[float] = []
        converged = False
        while len(history) < max_iter and not converged:
            update_prototypes(problem.readings, problem.ranking, posterior, prototypes)
            regimes = Regimes(
                prototypes.centres, self._scales(posterior, prototypes.centres), self._tables(posterior)
            )
            shares = _proportions((posterior * observed).sum(1).astype(float))
            posterior, log_largest = self.densities(regimes)
            posterior *= shares.astype(np.float32)[:, None]
            mixed = posterior.sum(0)
            posterior /= mixed
            history.append(-float((np.log(mixed) + log_largest).sum(dtype=float)))
            converged = len(history) > 1 and history[-2] - history[-1] <= GAIN * problem.n_observed
            report(len(history) / (len(history) + 20))
        return Mixture(
            posterior, problem.in_data_units(prototypes), np.array(history), converged, regimes, shares
        )

    def _scales(self, posterior: np.ndarray, centres: np.ndarray) -> np.ndarray:
        mean = _deviations(self.problem.readings.values, posterior, centres) / np.maximum(self._counts, 1)
        return np.where(self._scaled, np.maximum(mean, self._least_scales), np.nan)

    def _tables(self, posterior: np.ndarray) -> dict[int, np.ndarray]:
        return {
            p: _proportions(
                np.array([np.bincount(self._codes[p], row, size + 1)[:size] for row in posterior])
            )
            for p, size in self._sizes.items()
        }

    @cached_property
    def _least_scales(self) -> np.ndarray:
        """A quarter of each feature's finest step. Else a 0/1 feature would have an infinite likelihood."""
        values, (cells, counts) = self.problem.readings.values, self.problem.ranking
        steps = (np.diff(row[order[:count]]) for row, order, count in zip(values, cells, counts, strict=True))
        return np.array([max(float(step.min(where=step > 0, initial=1)) / 4, 1e-12) for step in steps])


def _proportions(counts: np.ndarray) -> np.ndarray:
    floored = np.maximum(counts / np.maximum(counts.sum(-1, keepdims=True), 1e-300), RAREST)
    return floored / floored.sum(-1, keepdims=True)


@kernel
def _deviations(values: np.ndarray, posterior: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """(P,) the absolute deviations from each regime's centre, weighted by the posterior and summed."""
    sums = np.zeros(len(values))
    for first in range(0, values.shape[1], CHUNK):
        for p in range(len(values)):
            part = full(0)
            for k in range(len(centres)):
                for i in range(first, min(first + CHUNK, values.shape[1]), WIDTH):
                    part += load(posterior, k, i) * max(abs(load(values, p, i) - centres[k, p]), 0)
            sums[p] += total(part)
    return sums
