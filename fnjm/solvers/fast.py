"""The fast solver: vectorised sweeps and prototype steps in float32, run to convergence."""

from __future__ import annotations

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from fnjm.solvers.compiled import kernel
from fnjm.solvers.gower import Readings, fill_distances, to_centres
from fnjm.solvers.lanes import WIDTH, full, load, store, total
from fnjm.solvers.layout import Layout, new_table
from fnjm.solvers.momentum import measure, push
from fnjm.solvers.objective import roughness
from fnjm.solvers.problem import Penalties, Problem, Report, Run
from fnjm.solvers.prototypes import CHUNK, Prototypes, Ranking, fill_mass, update_prototypes
from fnjm.solvers.sweep import new_scratch, sweep

MAX_ITER = 1000
TOL = 5e-3

SWEEPS = 3
# Times `tol`: the relative gain at which a start pauses. Ten times as much began to pick worse optima.
_LEVEL = 0.006
# What float32 rounding alone does: to a membership, and to the objective as a fraction of itself.
_NOISE = 3e-6
_ROUNDING = 3e-7
_OBJECTIVE, _CHANGE, _STREAK = range(3)
_NO_LOG = np.empty((0, 3))
_UNRANKED = Ranking(np.empty((0, 0), np.uint32), np.empty(0, np.int64))
_RUNNING, _LEVELLED, _CONVERGED = range(3)
# Table entries worked through between two looks at `report`, some 20 ms: each return has to wait for the GIL.
_STINT = 10_000_000


class _State(NamedTuple):
    memberships: np.ndarray
    distances: np.ndarray
    mass: np.ndarray
    """Holds the last memberships during the sweeps, when the mass is not needed."""
    velocity: np.ndarray
    scratch: np.ndarray
    prototypes: Prototypes
    last_centres: np.ndarray
    relaxation: float
    tol: float
    learn: bool
    """Whether the prototypes move."""


def fit(
    problem: Problem, start: Prototypes, penalties: Penalties, max_iter: int, tol: float, report: Report
) -> Run:
    """Run until the objective tells this start from others. The last digits take as long again."""
    state = _begin(problem, start, penalties, tol, learn=True)
    return _go_on(problem, state, penalties, max_iter, _NO_LOG, _LEVEL * tol, report)


def _go_on(
    problem: Problem,
    state: _State,
    penalties: Penalties,
    max_iter: int,
    log: np.ndarray,
    level: float,
    report: Report,
) -> Run:
    log, converged = _converge(problem, state, penalties, max_iter, log, level, report)
    run = Run(
        state.memberships, problem.in_data_units(state.prototypes), log[:, _OBJECTIVE].copy(), converged
    )
    if not converged and len(log) < max_iter:
        # While it waits, it does without the two tables that can be made again.
        light = state._replace(distances=np.empty(0), mass=np.empty(0))
        run.finish = partial(_resume, problem, light, penalties, max_iter, log)
    return run


def _resume(
    problem: Problem, state: _State, penalties: Penalties, max_iter: int, log: np.ndarray, report: Report
) -> Run:
    centres = state.prototypes.centres
    state = state._replace(distances=problem.distances(centres), mass=new_table(problem.layout, len(centres)))
    return _go_on(problem, state, penalties, max_iter, log, 0.0, report)


def assign(
    problem: Problem, prototypes: np.ndarray, penalties: Penalties, max_iter: int, tol: float, report: Report
) -> Run:
    """Solve for the memberships under fixed prototypes."""
    fixed = Prototypes(to_centres(problem.gower, prototypes), np.zeros(prototypes.shape, np.int64))
    state = _begin(problem, fixed, penalties, tol, learn=False)
    state = state._replace(prototypes=Prototypes(*(part.take(problem.used, axis=1) for part in fixed)))
    log, converged = _converge(problem, state, penalties, max_iter, _NO_LOG, 0.0, report)
    return Run(state.memberships, prototypes, log[:, _OBJECTIVE], converged)


def _begin(problem: Problem, prototypes: Prototypes, penalties: Penalties, tol: float, learn: bool) -> _State:
    n_regimes = len(prototypes.centres)
    distances = problem.distances(prototypes.centres)
    memberships, mass, velocity = (new_table(problem.layout, n_regimes) for _ in range(3))
    cost = _start_at_nearest(distances, memberships) / max(problem.n_observed, 1)
    relaxation = _relaxation(problem.layout, penalties, n_regimes, cost)
    scratch = new_scratch(problem.layout, n_regimes)
    last = prototypes.centres.copy()
    return _State(
        memberships, distances, mass, velocity, scratch, prototypes, last, relaxation, float(tol), learn
    )


def _relaxation(layout: Layout, penalties: Penalties, n_regimes: int, cost: float) -> float:
    """Young's optimal over-relaxation, for a cell with typical neighbours and dissimilarity `cost`."""
    phi, lambda_t, lambda_s = penalties
    coupling = 2 * lambda_t * (len(layout.slots) > 1) + lambda_s * layout.weights.sum() / (
        len(layout.starts) - 1
    )
    # At φ = 1 the data has no curvature, but holds memberships against the simplex's edges to similar effect.
    anchoring = cost * (phi * (phi - 1) * n_regimes ** (2 - phi) + 0.2)
    jacobi = coupling / (coupling + anchoring) if coupling else 0.0
    # Any higher, and its oscillation would feed on the momentum.
    return min(2 / (1 + math.sqrt(1 - jacobi**2)), 1.6)


def _converge(
    problem: Problem,
    state: _State,
    penalties: Penalties,
    max_iter: int,
    log: np.ndarray,
    level: float,
    report: Report,
) -> tuple[np.ndarray, bool]:
    """Extend `log` until converged, or until two iterations gain less than `level` of the objective."""
    stint = min(max(1, _STINT // state.memberships.size), 500)
    readings, ranking = (problem.readings, problem.ranking) if state.learn else (problem.in_use, _UNRANKED)
    outcome = _RUNNING
    while (done := len(log)) < max_iter and outcome == _RUNNING:
        log = np.concatenate([log, np.empty((min(stint, max_iter - done), 3))])
        done, outcome = _iterate(readings, problem.layout, ranking, state, penalties, level, log, done)
        log = log[:done]
        # Changes shrink about geometrically, so their logarithm measures the way gone.
        goal = math.log(max(min(state.tol, 0.1) / 5, _NOISE))
        report(min(max(done / max_iter, math.log(max(log[:, _CHANGE].min(), _NOISE)) / goal), 1.0))
    return log, outcome == _CONVERGED


@kernel
def _iterate(
    readings: Readings,
    layout: Layout,
    ranking: Ranking,
    state: _State,
    penalties: Penalties,
    level: float,
    log: np.ndarray,
    done: int,
) -> tuple[int, int]:
    """Write the rows of `log` from `done` on. Return how many it then has, and why that is all."""
    u, g, mass, velocity = state.memberships, state.distances, state.mass, state.velocity
    centres, sources = state.prototypes
    for n in range(done, len(log)):
        streak = log[n - 1, _STREAK] if n > 1 else 0.0
        momentum = streak / (streak + 2)
        old_centres, old_sources = centres.copy(), sources.copy()
        push(u, velocity, momentum, mass)
        if momentum and state.learn:
            fill_distances(
                readings,
                _ahead(centres, state.last_centres, momentum, readings.categorical),
                g,
                0,
                u.shape[1],
            )
        sweep(u, g, layout, penalties, state.relaxation, state.scratch, SWEEPS)
        change, kept_up = measure(u, velocity, mass)

        fill_mass(u, penalties.phi, readings.rescale, mass)
        moved = state.learn and update_prototypes(readings, ranking, mass, state.prototypes)
        objective = roughness(u, layout, penalties)
        for first in range(0, u.shape[1], CHUNK):
            stop = min(first + CHUNK, u.shape[1])
            if moved or (momentum and state.learn):
                fill_distances(readings, centres, g, first, stop)
            objective += _cost(mass, g, readings.rescale, first, stop)

        _copy(old_centres, state.last_centres)
        if momentum and objective > log[n - 1, _OBJECTIVE] * (1 + _ROUNDING):
            # Only momentum can raise the objective. Take the iteration back, and start from rest.
            push(u, velocity, -1.0, mass)
            _copy(old_centres, centres)
            _copy(old_sources, sources)
            fill_distances(readings, centres, g, 0, u.shape[1])
            objective, kept_up, moved = log[n - 1, _OBJECTIVE], -1.0, True
        log[n, _OBJECTIVE], log[n, _CHANGE] = objective, change
        log[n, _STREAK] = streak + 1 if kept_up >= momentum else 0

        # A window that grows with the run keeps a slow drift from passing for convergence.
        for earlier in range(max(0, n - max(1, n // 5)), n):
            change += log[earlier, _CHANGE]
        if not moved and (change <= state.tol or log[n, _CHANGE] <= _NOISE):
            return n + 1, _CONVERGED
        if n > 1 and objective < log[n - 1, _OBJECTIVE] <= log[n - 2, _OBJECTIVE] < objective * (1 + level):
            return n + 1, _LEVELLED
    return len(log), _RUNNING


@kernel
def _ahead(centres: np.ndarray, last: np.ndarray, momentum: float, categorical: np.ndarray) -> np.ndarray:
    ahead = centres.copy()
    for k in range(len(centres)):
        for p in range(len(categorical)):
            if not categorical[p]:
                ahead[k, p] += momentum * (centres[k, p] - last[k, p])
    return ahead


@kernel
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    """`target[:] = source`, which takes numba seconds to compile."""
    for k in range(source.shape[0]):
        for p in range(source.shape[1]):
            target[k, p] = source[k, p]


@kernel
def _start_at_nearest(g: np.ndarray, u: np.ndarray) -> float:
    """Put most of each membership on the nearest centres, and return the summed dissimilarity to them."""
    cost = 0.0
    for i in range(0, u.shape[1], WIDTH):
        nearest, ties = load(g, 0, i), full(0)
        for k in range(1, len(u)):
            nearest = min(load(g, k, i), nearest)
        for k in range(len(u)):
            ties += load(g, k, i) == nearest
        for k in range(len(u)):
            store(u, k, i, 0.9 * (load(g, k, i) == nearest) / ties + 0.1 / len(u))
        cost += total(nearest)
    return cost


@kernel
def _cost(mass: np.ndarray, g: np.ndarray, rescale: np.ndarray, first: int, stop: int) -> float:
    cost = full(0)
    for i in range(first, stop, WIDTH):
        part = full(0)
        for k in range(len(mass)):
            part += load(mass, k, i) * load(g, k, i)
        cost += part / max(load(rescale, 0, i), 0.5)
    return total(cost)
