"""The model's objective."""

from __future__ import annotations

import numpy as np

from fnjm.solvers.compiled import kernel
from fnjm.solvers.gower import distances
from fnjm.solvers.lanes import WIDTH, full, load, total
from fnjm.solvers.layout import Layout
from fnjm.solvers.problem import Penalties, Problem

# Memberships that are worked through at a time, so that their powers and dissimilarities stay in the cache.
_PIECE = 32_768


def objective(problem: Problem, u: np.ndarray, prototypes: np.ndarray, penalties: Penalties) -> float:
    """In float64, from (T, M, K) memberships and (K, P) prototypes in the data's units."""
    layout, step = problem.layout, max(_PIECE // u[0].size, 1)
    cost = 0.0
    for first in range(0, len(u), step):
        g = distances(problem.values[first : first + step], prototypes, problem.gower)
        own = u[first : first + step]
        # Several times faster than a power, above all of zeros.
        g *= np.exp((penalties.phi - 1) * np.log(np.maximum(own, 1e-30)))
        cost += float(np.einsum("tmk,tmk->", g, own))
    owners = np.repeat(np.arange(u.shape[1]), np.diff(layout.starts))
    once = layout.neighbours < owners
    ends = (np.array([owners[once], layout.neighbours[once]]) * u.shape[2]).astype(np.uint64)
    in_time, in_space = _squared_gaps(u.reshape(len(u), -1), u.shape[2], ends, layout.weights[once])
    return cost + penalties.lambda_t / 2 * in_time + penalties.lambda_s / 2 * in_space


@kernel
def _squared_gaps(
    u: np.ndarray, n_regimes: int, ends: np.ndarray, weights: np.ndarray
) -> tuple[float, float]:
    """Summed over time, and over the edges. `u` is (T, M × K), and `ends` are places in its rows."""
    # Two regimes mirror each other.
    rows = 1 if n_regimes == 2 else n_regimes
    over_time, in_space = np.zeros(u.shape[1]), 0.0
    for t in range(len(u)):
        now, before = u[t], u[max(t - 1, 0)]
        for i in range(len(now)):
            over_time[i] += (now[i] - before[i]) ** 2
        for k in range(rows):
            own, part = now[k:], 0.0
            for e in range(len(weights)):
                part += weights[e] * (own[ends[0, e]] - own[ends[1, e]]) ** 2
            in_space += part
    in_time = 0.0
    for part in over_time:
        in_time += part
    return in_time, in_space * n_regimes / rows


@kernel
def roughness(u: np.ndarray, layout: Layout, penalties: Penalties) -> float:
    """The two penalty terms of a table of memberships, to float32's precision."""
    span, _, steps, linked, _, starts, neighbours, weights = layout
    # Two regimes mirror each other.
    rows = 1 if len(u) == 2 else len(u)
    in_time = in_space = 0.0
    for k in range(rows):
        for m in range(len(starts) - 1):
            part = full(0)
            for j in range(len(steps)):
                gap = load(u, k, m * span + j * WIDTH) - load(u, k, m * span + steps[j, 0])
                part += load(linked, 0, j * WIDTH) * gap * gap
            in_time += total(part)
            for e in range(starts[m], starts[m + 1]):
                if neighbours[e] < m:
                    part = full(0)
                    for at in range(0, span, WIDTH):
                        gap = load(u, k, m * span + at) - load(u, k, neighbours[e] * span + at)
                        part += gap * gap
                    in_space += weights[e] * total(part)
    return (penalties.lambda_t * in_time + penalties.lambda_s * in_space) * len(u) / rows / 2
