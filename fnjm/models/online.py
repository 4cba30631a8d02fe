"""Memberships from the readings up to each time alone: the last of the best path through the recent ones.

The pull of an old reading fades geometrically, so a window of a few spells stands for the whole history.
Each time's result is a function of its window and nothing else.
"""

from __future__ import annotations

import copy
import math
from typing import TYPE_CHECKING

import numpy as np

from fnjm.dataset import Dataset
from fnjm.solvers.lanes import WIDTH
from fnjm.solvers.layout import SHORTEST
from fnjm.solvers.problem import Report
from fnjm.threads import Monitor, run_tasks

if TYPE_CHECKING:
    from fnjm.models.estimator import Estimator

_SPELLS, _LONGEST = 4, 512
_BATCH = 64


class Window:
    """Solves the last `length` times of readings that lie on the nodes of `like`."""

    def __init__(self, model: Estimator, like: Dataset) -> None:
        wanted = min(max(_SPELLS * model._reach(), SHORTEST), _LONGEST)
        self.length = math.ceil(wanted / WIDTH) * WIDTH
        self._model, self._like, self._gower, self._assign = model, like, model._gower(), model._assigner()
        self.n_iter, self.converged = 0, True
        """Of the worst window so far."""

    def last(self, values: np.ndarray, report: Report = lambda _: None) -> np.ndarray:
        """(M, K) from (T, M, P) readings that have been restated."""
        data = copy.copy(self._like)  # `replace` would check every label again, at each step.
        vars(data).update(values=values[-self.length :], times=range(min(len(values), self.length)))
        problem = self._model._problem(data, self._gower)
        (table, n_iter, converged), layout = self._assign(problem, report), problem.layout
        self.n_iter, self.converged = max(self.n_iter, n_iter), self.converged and converged
        last = table[:, layout.slots[-1] :: layout.span].T.astype(float)
        return last / last.sum(axis=1, keepdims=True)


def online_memberships(model: Estimator, data: Dataset, monitor: Monitor) -> tuple[np.ndarray, int, bool]:
    """(T, M, K) from conformed and restated data, the most iterations, and whether all converged."""
    window, n_times = Window(model, data), len(data.times)
    out = np.empty((*data.shape[:2], len(model.prototypes_)))

    def batch(number: int, report: Report) -> None:
        for time in range(number * _BATCH, min((number + 1) * _BATCH, n_times)):
            out[time] = window.last(data.values[: time + 1])
            report(time % _BATCH / _BATCH)

    # A step is mostly Python, so more threads would only wait for each other.
    list(run_tasks(batch, math.ceil(n_times / _BATCH), 1, monitor))
    return out, window.n_iter, window.converged
