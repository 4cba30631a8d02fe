"""The published algorithm, in float64: Gauss-Seidel sweeps of projected gradient descent."""

from __future__ import annotations

import numpy as np

from fnjm.solvers.compiled import inlined, kernel
from fnjm.solvers.gower import distances
from fnjm.solvers.layout import Layout, pack
from fnjm.solvers.objective import objective
from fnjm.solvers.problem import Penalties, Problem, Report, Run
from fnjm.solvers.prototypes import Prototypes, update_prototypes

MAX_ITER = 1000
TOL = 1e-4

# The paper leaves open how far a cell's own problem is solved.
_STEPS = 20
_HALVINGS = 30
_SETTLED = 1e-3
"""A cell is done when a step is this fraction of its first one, or vanishes."""


def fit(
    problem: Problem, start: Prototypes, penalties: Penalties, max_iter: int, tol: float, report: Report
) -> Run:
    return _run(problem, problem.in_data_units(start), start, penalties, max_iter, tol, report)


def assign(
    problem: Problem, prototypes: np.ndarray, penalties: Penalties, max_iter: int, tol: float, report: Report
) -> Run:
    """Solve for the memberships under fixed prototypes."""
    return _run(problem, prototypes, None, penalties, max_iter, tol, report)


def _run(
    problem: Problem,
    prototypes: np.ndarray,
    moving: Prototypes | None,
    penalties: Penalties,
    max_iter: int,
    tol: float,
    report: Report,
) -> Run:
    layout = problem.layout
    g = distances(problem.values, prototypes, problem.gower)
    # One-hot on the nearest prototype. A tie, as in a cell with no reading, favours no regime.
    nearest = g == g.min(axis=2, keepdims=True)
    u = nearest / nearest.sum(axis=2, keepdims=True)
    history, converged = [objective(problem, u, prototypes, penalties)], False
    while len(history) <= max_iter and not converged:
        _sweep(u, g, layout, penalties, len(history) % 2 == 0)
        if moving is not None:
            mass = pack(layout, u**penalties.phi)
            mass *= problem.readings.rescale
            if update_prototypes(problem.readings, problem.ranking, mass, moving):
                prototypes = problem.in_data_units(moving)
                g = distances(problem.values, prototypes, problem.gower)
        history.append(objective(problem, u, prototypes, penalties))
        gain = abs(history[-2] - history[-1]) / (1 + abs(history[-2]))
        converged = gain <= tol
        report(max((len(history) - 1) / max_iter, 1.0 if converged else (tol / gain) ** 0.25))
    return Run(pack(layout, u, 1 / len(prototypes)), prototypes, np.array(history[1:]), converged)


@kernel
def _sweep(u: np.ndarray, g: np.ndarray, layout: Layout, penalties: Penalties, backward: bool) -> None:
    n_times, n_nodes, n_regimes = u.shape
    starts, neighbours, weights = layout.starts, layout.neighbours, layout.weights
    phi, lambda_t, lambda_s = penalties
    work = np.empty((7, n_regimes))
    own, cost, pull, trial, slope, trial_slope, ranked = (
        work[0],
        work[1],
        work[2],
        work[3],
        work[4],
        work[5],
        work[6],
    )
    for t in range(n_times - 1, -1, -1) if backward else range(n_times):
        for m in range(n_nodes - 1, -1, -1) if backward else range(n_nodes):
            # Up to a constant, the penalties are stiffness / 2 · |u|² − pull · u.
            stiffness = highest = 0.0
            for k in range(n_regimes):
                own[k], cost[k], pull[k] = u[t, m, k], g[t, m, k], 0.0
                highest = max(highest, cost[k])
            for r in (t - 1, t + 1):
                if 0 <= r < n_times:
                    stiffness += lambda_t
                    for k in range(n_regimes):
                        pull[k] += lambda_t * u[r, m, k]
            for e in range(starts[m], starts[m + 1]):
                stiffness += lambda_s * weights[e]
                for k in range(n_regimes):
                    pull[k] += lambda_s * weights[e] * u[t, neighbours[e], k]

            value = _evaluate(own, cost, pull, stiffness, phi, slope)
            rate, first_move = 1 / (stiffness + phi * (phi - 1) * highest + 1e-9), 0.0
            for _ in range(_STEPS):
                move = 0.0
                for _ in range(_HALVINGS):
                    for k in range(n_regimes):
                        trial[k] = own[k] - rate * slope[k]
                    _project(trial, ranked)
                    distance = 0.0
                    for k in range(n_regimes):
                        distance = max(distance, abs(trial[k] - own[k]))
                    if distance <= _SETTLED * first_move + 1e-8:
                        break
                    trial_value = _evaluate(trial, cost, pull, stiffness, phi, trial_slope)
                    if trial_value <= value:
                        value, move = trial_value, distance
                        break
                    rate /= 2
                if move == 0:
                    break
                first_move = max(first_move, move)
                for k in range(n_regimes):
                    own[k], slope[k] = trial[k], trial_slope[k]
            for k in range(n_regimes):
                u[t, m, k] = own[k]


@inlined
def _evaluate(
    u: np.ndarray, cost: np.ndarray, pull: np.ndarray, stiffness: float, phi: float, slope: np.ndarray
) -> float:
    """A cell's objective, with its gradient written to `slope`."""
    value = 0.0
    for k in range(len(u)):
        data = cost[k] if phi == 1 else cost[k] * u[k] ** (phi - 1)
        value += (data + stiffness / 2 * u[k] - pull[k]) * u[k]
        slope[k] = phi * data + stiffness * u[k] - pull[k]
    return value


@inlined
def _project(point: np.ndarray, ranked: np.ndarray) -> None:
    """Project onto the simplex in place, by sorting (Duchi et al., 2008)."""
    for k in range(len(point)):
        place = k
        while place > 0 and ranked[place - 1] < point[k]:
            ranked[place] = ranked[place - 1]
            place -= 1
        ranked[place] = point[k]
    # Measured from the top, so that a very long step loses no digits.
    running = threshold = 0.0
    for k in range(len(point)):
        running += ranked[k] - ranked[0]
        if (ranked[k] - ranked[0]) * (k + 1) > running - 1:
            threshold = (running - 1) / (k + 1)
    for k in range(len(point)):
        point[k] = max(point[k] - ranked[0] - threshold, 0.0)
