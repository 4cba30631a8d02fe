"""The membership step: each cell's own problem solved exactly, over-relaxed, in Gauss-Seidel order.

In one cell the penalties are a quadratic of curvature a. Dividing a by any relaxation below 2, and minimising
that with the exact data term, still lowers the objective. So no step needs a search or a guard.
"""

from __future__ import annotations

import numpy as np

from fnjm.solvers.compiled import inlined, kernel
from fnjm.solvers.lanes import WIDTH, exceeds, full, largest, load, lowest_bit, root, store, total
from fnjm.solvers.layout import BATCH, Layout

LEAST_STIFFNESS = 1e-6
"""Gives a cell with no neighbours a finite step, which reaches the likeliest regime all the same."""
# The last regime's pull is the others' sum, with their rounding. Where that regime is absent, the rounding
# alone would point out of the simplex and forbid all relaxation, which costs five times the sweeps.
_SLACK = 1e-6
# The work table has a row per regime, and these parts of a batch each, after the centres.
_NEW, _RATE, _MASS, _COLUMNS = (part * BATCH * WIDTH for part in range(1, 5))


@kernel
def sweep(
    u: np.ndarray, f: np.ndarray, layout: Layout, lambda_t: float, lambda_s: float, relaxation: float
) -> tuple[float, float]:
    """Update the table `u` under the densities `f`. Returns the changes' maximum and their norm."""
    span, steps, linked = layout.span, layout.steps, layout.linked
    starts, neighbours, weights = layout.starts, layout.neighbours, layout.weights
    last = len(u) - 1
    work = np.empty((len(u), _COLUMNS), np.float32)
    most = squares = full(0)
    for m in range(len(starts) - 1):
        row, degree = m * span, LEAST_STIFFNESS
        for e in range(starts[m], starts[m + 1]):
            degree += lambda_s * weights[e]
        for batch in range(len(layout.batches)):
            first, stop = layout.batches[batch, 0], layout.batches[batch, 1]
            origin, width = row + first * WIDTH, (stop - first + 1) // 2 * WIDTH
            for j in range(first, stop, 2):
                at, place = j * WIDTH, (j - first) * (WIDTH // 2)
                before, after = lambda_t * load(linked, 0, at), lambda_t * load(linked, 1, at)
                plain = 1 / (before + after + degree)
                rate, pulls = relaxation * plain, full(0)
                for k in range(len(u)):
                    own, pull = load(u, k, row + at), full(0)
                    if k == last:  # The memberships sum to 1, so their gradients sum to 0.
                        pull -= pulls
                    else:
                        for e in range(starts[m], starts[m + 1]):
                            pull += weights[e] * (own - load(u, k, neighbours[e] * span + at))
                        pull = lambda_s * pull + before * (own - load(u, k, row + steps[j, 0]))
                        pull += after * (own - load(u, k, row + steps[j, 1]))
                        pulls += pull
                    store(work, k, place, pull)
                    # Relax only as far as the simplex's edge: `_settle` needs a centre inside it.
                    rate = min((own + _SLACK) / max(pull, 1e-20), rate)
                rate = max(rate, plain)
                for k in range(len(u)):
                    store(work, k, place, max(load(u, k, row + at) - rate * load(work, k, place), 0))
                store(work, 0, place + _RATE, rate)
            _settle(work, f, origin, width)
            for place in range(0, width, WIDTH):
                per_mass = 1 / load(work, 0, place + _MASS)
                for k in range(len(u)):
                    new = load(work, k, place + _NEW) * per_mass
                    change = abs(new - load(u, k, origin + 2 * place))
                    most = max(change, most)
                    squares += change * change
                    store(u, k, origin + 2 * place, new)
    return largest(most), np.sqrt(total(squares))


@kernel
def respond(centres: np.ndarray, f: np.ndarray, rates: np.ndarray) -> np.ndarray:
    """The memberships that cells take on seeing `f`, when their neighbours hold them at `centres`."""
    out, work = np.empty_like(centres), np.empty((len(f), _COLUMNS), np.float32)
    for i in range(0, centres.shape[1], WIDTH):
        for k in range(len(f)):
            store(work, k, 0, load(centres, k, i))
        store(work, 0, _RATE, load(rates, 0, i))
        _settle(work, f, i, WIDTH)
        for k in range(len(f)):
            store(out, k, i, load(work, k, _NEW) / load(work, 0, _MASS))
    return out


@inlined
def _settle(work: np.ndarray, f: np.ndarray, origin: int, width: int) -> None:
    """Minimise |u − centre|²/2rate − log(u·f) on the simplex, where `place` is `origin + 2 * place` in `f`.

    The minimiser is the projection of centre + θf, where θ (u·f) = rate: a quadratic in θ once it is known
    which regimes stay positive. Dropping a regime only raises θ, so none that is dropped ever returns.
    A round goes through every block that still drops one, so that no block waits for another's answer.
    """
    waiting = (1 << width // WIDTH) - 1
    for _ in range(len(f) - 1):
        blocks, waiting = waiting, 0
        while blocks:
            block = lowest_bit(blocks)
            blocks &= blocks - 1
            waiting |= _drop(work, f, block * WIDTH, origin + 2 * block * WIDTH) << block


@inlined
def _drop(work: np.ndarray, f: np.ndarray, place: int, i: int) -> bool:
    """Solve a block as if its regimes stayed positive, and say whether any did not."""
    rate = load(work, 0, place + _RATE)
    count = density = share = full(0)
    for k in range(len(f)):
        active = load(work, k, place) > -1
        count += active
        density += active * load(f, k, i)
        share += active * load(work, k, place)
    each = 1 / count
    mean, shift = density * each, (1 - share) * each
    level = slope = full(0)
    for k in range(len(f)):
        active, gap = load(work, k, place) > -1, load(f, k, i) - mean
        level += active * load(f, k, i) * (load(work, k, place) + shift)
        slope += active * gap * gap
    theta = 2 * rate / (level + root(max(level * level + 4 * slope * rate, 1e-30)))
    dropped = mass = full(0)
    for k in range(len(f)):
        centre = load(work, k, place)
        new = (centre > -1) * (centre + shift + theta * (load(f, k, i) - mean))
        dropped += new < 0
        mass += max(new, 0)
        store(work, k, place, centre - 3 * (new < 0))  # Below -1 marks a dropped regime.
        store(work, k, place + _NEW, max(new, 0))
    store(work, 0, place + _MASS, mass)
    return exceeds(dropped, 0)
