"""Several starts on threads, of which the best is kept."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from fnjm.solvers.compiled import kernel
from fnjm.solvers.lanes import WIDTH, full, load, store
from fnjm.solvers.layout import new_table
from fnjm.solvers.problem import Problem, Report, Run
from fnjm.threads import Monitor, run_tasks


class Starts(NamedTuple):
    best: Run
    objectives: np.ndarray
    agreement: np.ndarray
    """The share of cells that each start labels as the best one does, after matching their regimes."""
    on_readings: np.ndarray
    """The same of the cells that have a reading. Any other may be a tie."""


def run_starts(
    problem: Problem,
    start: Callable[[np.random.Generator, Report], Run],
    n_init: int,
    random_state: int | None,
    n_jobs: int | None,
    monitor: Monitor,
) -> Starts:
    """Each start has its own random stream and ties go to the first, so the threads change nothing."""
    seeds = np.random.SeedSequence(random_state).spawn(n_init)

    def task(number: int, report: Report) -> tuple[Run, np.ndarray]:
        run = start(np.random.default_rng(seeds[number]), report)
        return run, _labels(problem, run)

    share = n_init / (n_init + 0.5)
    objectives, labels, best = np.empty(n_init), [], None
    for number, (run, dominant) in enumerate(run_tasks(task, n_init, n_jobs, monitor.part(0, share))):
        objectives[number] = run.history[-1]
        labels.append(dominant)
        if best is None or run.history[-1] < best.history[-1]:
            best = run
        del run  # Its tables would otherwise outlive the next start.
    assert best is not None
    (best,) = run_tasks(partial(_finish, best), 1, 1, monitor.part(share, 1))
    winner, final, n_regimes = int(objectives.argmin()), _labels(problem, best), len(best.prototypes)
    objectives[winner] = best.history[-1]
    agreement = [
        (1.0, 1.0) if n == winner else _agreement(problem, x, final, n_regimes) for n, x in enumerate(labels)
    ]
    return Starts(best, objectives, *np.array(agreement).T.copy())


def _finish(run: Run, _: int, report: Report) -> Run:
    finish, run.finish = run.finish, None  # The solver's working tables go with it.
    return finish(report) if finish else run


def _labels(problem: Problem, run: Run) -> np.ndarray:
    table = new_table(problem.layout, 1)
    _fill_labels(run.memberships, table)
    return table[0].astype(np.uint8)


@kernel
def _fill_labels(u: np.ndarray, out: np.ndarray) -> None:
    for i in range(0, u.shape[1], WIDTH):
        top, label = load(u, 0, i), full(0)
        for k in range(1, len(u)):
            label = max(k * (load(u, k, i) > top), label)
            top = max(load(u, k, i), top)
        store(out, 0, i, label)


def _agreement(
    problem: Problem, first: np.ndarray, second: np.ndarray, n_regimes: int
) -> tuple[float, float]:
    counts = np.zeros((2, n_regimes, n_regimes), np.int64)
    # In the table's order one cell is less like the next, so the counts wait less for each other.
    slots = np.sort(problem.layout.slots).astype(np.uint32)
    _count_pairs(first, second, problem.in_use.rescale[0], slots, problem.layout.span, counts)
    return _share_alike(counts.sum(axis=0)), _share_alike(counts[1])


def match(overlap: np.ndarray) -> np.ndarray:
    """For each row of a square table, its column, such that the overlaps sum to the most."""
    # Not scipy.optimize's matching, whose import would hold up the first page. A 0 would mean "no edge".
    return min_weight_full_bipartite_matching(csr_array(overlap + 1), maximize=True)[1]


def _share_alike(counts: np.ndarray) -> float:
    partners = counts.argmax(axis=1)
    if len(set(partners)) < len(partners):
        partners = match(counts)
    return float(counts[np.arange(len(counts)), partners].sum() / max(counts.sum(), 1))


@kernel
def _count_pairs(
    first: np.ndarray, second: np.ndarray, seen: np.ndarray, slots: np.ndarray, span: int, counts: np.ndarray
) -> None:
    n_regimes, flat = counts.shape[1], counts.reshape(-1)
    codes = np.empty(span, np.uint32)
    for row in range(0, len(first), span):
        a, b, observed = first[row:], second[row:], seen[row:]
        for i in range(span):
            codes[i] = ((observed[i] > 0) * n_regimes + a[i]) * n_regimes + b[i]
        for slot in slots:
            flat[codes[slot]] += 1
