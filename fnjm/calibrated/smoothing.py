"""The memberships under fixed regimes: a convex problem, solved by successive over-relaxation.

Plain Gauss-Seidel needs sweeps in proportion to λ. The best relaxation brings that down to √λ.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from fnjm.calibrated.outages import Outages
from fnjm.calibrated.sweep import sweep
from fnjm.solvers.layout import Layout, new_table
from fnjm.solvers.objective import roughness
from fnjm.solvers.problem import Penalties, Report

MAX_ITER = 1000
TOL = 2e-3
DOUBT = 2e-3
"""This much of every membership is spread evenly, so that no regime is ever said to be impossible."""
SWEEPS = 8
MOST_RELAXATION = 1.995
# Past this, a reading moves a membership by less than float32 resolves, so a fit only seems to settle.
MOST_STIFFNESS = 1e6
# The largest change over their root mean square, where all cells settle alike.
_PEAK = 5


class Smoothing(NamedTuple):
    lambda_t: float
    lambda_s: float
    max_iter: int = MAX_ITER
    tol: float = TOL


class Smoothed(NamedTuple):
    memberships: np.ndarray
    """A table of K rows."""
    history: np.ndarray
    """If asked for, the objective after each iteration, with each cell's largest density taken as 1."""
    converged: bool


def mean_degree(layout: Layout) -> float:
    return float(layout.weights.sum()) / (len(layout.starts) - 1)


def doubted(table: np.ndarray) -> np.ndarray:
    return table + DOUBT * (table.mean(0) - table)


def smooth(
    layout: Layout,
    f: np.ndarray,
    shares: np.ndarray,
    settings: Smoothing,
    report: Report,
    *,
    record: bool = False,
    typical: bool = False,
) -> Smoothed:
    """Start every cell at `shares`, and sweep until no membership is estimated to be `tol` from its limit.

    With `typical`, it does not wait for a few cells that lag far behind the rest, and take most sweeps.
    """
    lambda_t, lambda_s, max_iter, tol = settings
    # The sweeps move the undoubted part. In its terms the problem has the same form, with these in place.
    f, lambda_t, lambda_s = doubted(f), lambda_t * (1 - DOUBT) ** 2, lambda_s * (1 - DOUBT) ** 2
    start = np.maximum(shares - DOUBT / len(f), 0)
    u = new_table(layout, len(f))
    u[:] = start[:, None] / start.sum()
    stiffness = 2 * lambda_t * (len(layout.slots) > 1) + lambda_s * mean_degree(layout)
    relaxation = _best_relaxation(stiffness / (stiffness + _curvature(u, f)))
    history, earlier, converged = [], math.inf, False
    outages = Outages(layout, f)
    for done in range(1, max_iter + 1):
        if lambda_t:
            outages.bridge(u)
        for _ in range(SWEEPS):
            most, norm = sweep(u, f, layout, lambda_t, lambda_s, relaxation)
        if record:
            fit = np.log(np.einsum("kn,kn->n", u, f)).sum(dtype=float)
            history.append(roughness(u, layout, Penalties(1.0, lambda_t, lambda_s)) - fit)
        rate = max((norm / earlier) ** (1 / SWEEPS), relaxation - 1)
        rounding = 5e-7 / math.sqrt(2 - relaxation)
        change = min(_PEAK * norm / math.sqrt(u.size), most) if typical else most
        if converged := most <= rounding or (done > 1 and change <= tol * (1 - rate)):
            break
        report(max(done / max_iter, min(tol * (2 - relaxation) / most, 1.0) ** 0.25))
        # A slower rate than expected, as across a long gap in the data, reveals the true Jacobi radius.
        if (relaxation - 1) ** 0.75 < rate < 1:
            jacobi = (rate + relaxation - 1) / (relaxation * math.sqrt(rate))
            relaxation = min(_best_relaxation(jacobi), 1 + relaxation / 2)
        earlier = norm
    return Smoothed(doubted(u), np.array(history), converged and stiffness <= MOST_STIFFNESS)


def _curvature(u: np.ndarray, f: np.ndarray) -> float:
    """Of the data term along the simplex, averaged over cells and directions."""
    slopes = (f - f.mean(0)) / np.maximum(np.einsum("kn,kn->n", u, f), 0.5 / len(f))
    return float(np.einsum("kn,kn->", slopes, slopes)) / (f.shape[1] * (len(f) - 1)) + 1e-12


def _best_relaxation(jacobi: float) -> float:
    """Young's formula, from the rate at which Jacobi's iteration would converge."""
    return min(2 / (1 + math.sqrt(max(1 - jacobi**2, 0))), MOST_RELAXATION)
