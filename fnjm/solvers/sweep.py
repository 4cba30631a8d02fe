"""The fast membership step: one over-relaxed, projected Newton step in every cell, in Gauss-Seidel order.

A projected step lowers a function if its curvature is more than half that of a quadratic that majorises it.
For 1 ≤ φ ≤ 2, g·u^φ is majorised on u ≥ 0 with curvature 2(φ−1)·g·u^(φ−2), and Newton's is φ/2 of that.
For φ > 2 the step is shortened so that the curvature cannot double along it. The penalties are quadratic, so
theirs may be divided by any relaxation below 2. Hence no step raises the objective, and none needs a search.

Each stage loops over a whole batch of blocks: short independent chains keep the CPU's pipelines full.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from fnjm.solvers.compiled import inlined, kernel
from fnjm.solvers.lanes import WIDTH, aligned, exceeds, full, load, lowest_bit, store
from fnjm.solvers.layout import BATCH, Layout
from fnjm.solvers.problem import Penalties

# Derivatives are taken at no less than this membership, since for φ < 2 the curvature is infinite at 0.
FLOOR = 1e-7
# The scratch table has a row per regime. Its parts are a batch wide, but for the last, which holds a node.
_GIVE, _LEVEL, _NEXT, _MASS, _PULL = (part * BATCH * WIDTH for part in range(1, 6))


def new_scratch(layout: Layout, n_regimes: int) -> np.ndarray:
    return aligned(n_regimes, _PULL + layout.span)


@kernel
def sweep(
    u: np.ndarray,
    g: np.ndarray,
    layout: Layout,
    penalties: Penalties,
    relaxation: float,
    scratch: np.ndarray,
    count: int,
) -> None:
    """Update the memberships `u` under the dissimilarities `g`, `count` times over."""
    span, _, steps, linked, batches, starts, neighbours, weights = layout
    phi, lambda_t, lambda_s = penalties
    # Two regimes mirror each other, so the first row stands for both until the end.
    mirrored = len(u) == 2 and phi <= 2
    for left in range(count, 0, -1):
        for m in range(len(starts) - 1):
            row, degree = m * span, 0.0
            for e in range(starts[m], starts[m + 1]):
                degree += lambda_s * weights[e]
            last = starts[m + 1] if lambda_s else starts[m]
            for k in range(1 if mirrored else len(u)):
                _pull(u, k, row, span, starts[m], last, neighbours, weights, lambda_s, scratch)
            cell = full(lambda_t), full(degree), full(1 / relaxation)
            for batch in range(len(batches)):
                first, stop = batches[batch, 0], batches[batch, 1]
                if mirrored:
                    _step_pair(u, g, row, first, stop, steps, linked, phi, cell, scratch, left == 1)
                else:
                    width = (stop - first + 1) // 2 * WIDTH
                    _model(u, g, row, first, stop, steps, linked, phi, cell, scratch)
                    _find_levels(u, row + first * WIDTH, width, scratch)
                    _step(u, row + first * WIDTH, width, phi, scratch)


@inlined
def _pull(
    u: np.ndarray,
    k: int,
    row: int,
    span: int,
    first: int,
    stop: int,
    neighbours: np.ndarray,
    weights: np.ndarray,
    lambda_s: float,
    scratch: np.ndarray,
) -> None:
    """The slopes that a node's edges `first:stop` give it. Four blocks share each look at the graph."""
    end = span - WIDTH
    for a in range(0, span, 4 * WIDTH):
        b, c, d = min(a + WIDTH, end), min(a + 2 * WIDTH, end), min(a + 3 * WIDTH, end)
        own = load(u, k, row + a), load(u, k, row + b), load(u, k, row + c), load(u, k, row + d)
        at_a = at_b = at_c = at_d = full(0)
        for e in range(first, stop):
            weight, other = full(lambda_s * weights[e]), neighbours[e] * span
            at_a += weight * (own[0] - load(u, k, other + a))
            at_b += weight * (own[1] - load(u, k, other + b))
            at_c += weight * (own[2] - load(u, k, other + c))
            at_d += weight * (own[3] - load(u, k, other + d))
        store(scratch, k, _PULL + a, at_a)
        store(scratch, k, _PULL + b, at_b)
        store(scratch, k, _PULL + c, at_c)
        store(scratch, k, _PULL + d, at_d)


@inlined
def _step_pair(
    u: np.ndarray,
    g: np.ndarray,
    row: int,
    first: int,
    stop: int,
    steps: np.ndarray,
    linked: np.ndarray,
    phi: float,
    cell: Any,
    scratch: np.ndarray,
    both: bool,
) -> None:
    """The whole step of a batch for two regimes, whose simplex is an interval."""
    lambda_t, degree, per_relaxation = cell
    for j in range(first, stop, 2):
        at = j * WIDTH
        own = load(u, 0, row + at)
        before, after = lambda_t * load(linked, 0, at), lambda_t * load(linked, 1, at)
        pull = load(scratch, 0, _PULL + at) + before * (own - load(u, 0, row + steps[j, 0]))
        pull += after * (own - load(u, 0, row + steps[j, 1]))
        curvature = (before + after + degree) * per_relaxation + 1e-25
        # Both are half of what they are along the interval.
        slope, other_slope = phi / 2 * load(g, 0, row + at), phi / 2 * load(g, 1, row + at)
        if phi > 1:
            share, other = max(own, FLOOR), max(1 - own, FLOOR)
            slope *= share ** (phi - 2)
            other_slope *= other ** (phi - 2)
            curvature += (phi - 1) * (slope + other_slope)
            slope *= share
            other_slope *= other
        new = min(max(own + (other_slope - slope - pull) / curvature, 0), 1)
        store(u, 0, row + at, new)
        if both:
            store(u, 1, row + at, 1 - new)


@inlined
def _model(
    u: np.ndarray,
    g: np.ndarray,
    row: int,
    first: int,
    stop: int,
    steps: np.ndarray,
    linked: np.ndarray,
    phi: float,
    cell: Any,
    scratch: np.ndarray,
) -> None:
    """Write a batch's slopes, their lowest, and how much each membership gives: one over its curvature."""
    lambda_t, degree, per_relaxation = cell
    least_bend = _base(u) ** (phi - 2) if phi > 2 else 0.0
    for j in range(first, stop, 2):
        at, place = j * WIDTH, (j - first) * (WIDTH // 2)
        earlier, later = row + steps[j, 0], row + steps[j, 1]
        before, after = lambda_t * load(linked, 0, at), lambda_t * load(linked, 1, at)
        stiffness, lowest = (before + after + degree) * per_relaxation + 1e-25, full(np.inf)
        for k in range(len(u)):
            own = load(u, k, row + at)
            pull = load(scratch, k, _PULL + at) + before * (own - load(u, k, earlier))
            pull += after * (own - load(u, k, later))
            slope, curvature = phi * load(g, k, row + at), stiffness
            if phi > 1:
                own = max(own, FLOOR)
                bend = own ** (phi - 2)
                curvature += (phi - 1) * slope * max(bend, least_bend)
                slope *= bend * own
            lowest = min(slope + pull, lowest)
            store(scratch, k, place, slope + pull)
            store(scratch, k, place + _GIVE, 1 / curvature)
        store(scratch, 0, place + _LEVEL, lowest)


@inlined
def _find_levels(u: np.ndarray, origin: int, width: int, scratch: np.ndarray) -> None:
    """Minimise the quadratic model on the simplex. The block at `place` is at `origin + 2 * place` in `u`.

    That is max(0, free + level · give) at the level where it sums to 1, which Newton's method finds exactly.
    """
    for place in range(0, width, WIDTH):
        # Slopes are measured from the lowest: otherwise they would cancel where the curvature is almost 0.
        lowest = load(scratch, 0, place + _LEVEL)
        free_sum = give_sum = full(0)
        for k in range(len(u)):
            own, slope = load(u, k, origin + 2 * place), load(scratch, k, place) - lowest
            give = load(scratch, k, place + _GIVE)
            free = own - slope * give
            store(scratch, k, place, free)
            # Guessing that the same regimes stay positive usually saves every further round.
            active = max(own > 0, slope <= 0)
            free_sum += active * free
            give_sum += active * give
        store(scratch, 0, place + _NEXT, max((1 - free_sum) / give_sum, 0))
    waiting = (1 << width // WIDTH) - 1
    for _ in range(len(u) + 1):
        blocks, waiting = waiting, 0
        while blocks:
            block = lowest_bit(blocks)
            blocks, place = blocks & (blocks - 1), block * WIDTH
            level = load(scratch, 0, place + _NEXT)
            free_sum = give_sum = mass = full(0)
            for k in range(len(u)):
                free, give = load(scratch, k, place), load(scratch, k, place + _GIVE)
                new = free + level * give
                mass += max(new, 0)
                free_sum += (new >= 0) * free
                give_sum += (new >= 0) * give
            store(scratch, 0, place + _LEVEL, level)
            store(scratch, 0, place + _MASS, mass)
            store(scratch, 0, place + _NEXT, max((1 - free_sum) / give_sum, 0))
            waiting |= exceeds(abs(mass - 1), 2e-6) << block
        if not waiting:
            break


@inlined
def _step(u: np.ndarray, origin: int, width: int, phi: float, scratch: np.ndarray) -> None:
    # For φ > 2: how much a membership may grow in one step.
    growth = min(1.5 ** (1 / (phi - 2)), 1e6) if phi > 2 else 0.0
    for place in range(0, width, WIDTH):
        level, per_mass = load(scratch, 0, place + _LEVEL), 1 / max(load(scratch, 0, place + _MASS), 1e-30)
        length = full(1)
        for k in range(len(u)):
            new = max(load(scratch, k, place) + level * load(scratch, k, place + _GIVE), 0) * per_mass
            if phi > 2:
                own = load(u, k, origin + 2 * place)
                length = min((growth * max(own, _base(u)) - own) / max(new - own, 1e-30), length)
                store(scratch, k, place, new - own)
            else:
                store(u, k, origin + 2 * place, new)
        if phi > 2:
            for k in range(len(u)):
                own = load(u, k, origin + 2 * place)
                store(u, k, origin + 2 * place, own + length * load(scratch, k, place))


@inlined
def _base(u: np.ndarray) -> float:
    """For φ > 2, a membership near 0 grows as if from here."""
    return 0.25 / len(u)
