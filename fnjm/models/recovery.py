"""The recovery score: how well a fit finds the readings' regimes again after some have been made wrong.

Hiding readings cannot choose the smoothing, as a hidden cell is the mean of its neighbours however weak the
smoothing is. A wrong reading has to be outvoted: too little smoothing believes it, too much blurs the rest.
"""

from __future__ import annotations

import dataclasses

import numpy as np

from fnjm.solvers.compiled import kernel
from fnjm.solvers.lanes import WIDTH, full, load, total
from fnjm.solvers.problem import Problem

# The shares of the cells that take their node's reading from a random time: singly, and in stretches.
SINGLY, IN_STRETCHES = 0.2, 0.1
STRETCH = 12


def with_wrong_readings(problem: Problem, random_state: int | None) -> Problem:
    """Single errors call for smoothing over time, and lasting ones for smoothing between neighbours."""
    rng, (n_times, n_nodes, _) = np.random.default_rng(random_state), problem.values.shape
    times, nodes = np.arange(n_times)[:, None], np.arange(n_nodes)
    length = max(min(STRETCH, n_times // 4), 1)
    shape = (n_times // length + 2, n_nodes)
    shifts = rng.integers(n_times, size=shape) * (rng.random(shape) < IN_STRETCHES)
    sources = (times + shifts[(times + rng.integers(length, size=n_nodes)) // length, nodes]) % n_times
    single = rng.random(sources.shape) < SINGLY
    sources[single] = rng.integers(n_times, size=int(single.sum()))
    return Problem(dataclasses.replace(problem.data, values=problem.values[sources, nodes]), problem.gower)


def recovery(problem: Problem, centres: np.ndarray, memberships: np.ndarray) -> float:
    """The Brier skill of a table of memberships, against the regime nearest to each true reading.

    1 is perfect, and 0 no better than the regimes' overall shares.
    """
    counts = np.zeros(len(centres))
    error = _squared_error(memberships, problem.distances(centres), problem.in_use.rescale, counts)
    by_chance = counts.sum() - (counts**2).sum() / counts.sum()
    return float(1 - error / by_chance) if by_chance > 0.5 else 0.0


@kernel
def _squared_error(u: np.ndarray, g: np.ndarray, rescale: np.ndarray, counts: np.ndarray) -> float:
    error = 0.0
    for i in range(0, u.shape[1], WIDTH):
        least, seen = load(g, 0, i), load(rescale, 0, i) > 0
        for k in range(1, len(u)):
            least = min(load(g, k, i), least)
        waiting, part = seen, full(0)
        for k in range(len(u)):
            nearest = waiting * (load(g, k, i) == least)
            waiting = waiting - nearest
            gap = load(u, k, i) - nearest
            part += seen * gap * gap
            counts[k] += total(nearest)
        error += total(part)
    return error
