"""Starting prototypes: k-means++ under the Gower dissimilarity."""

from __future__ import annotations

import numpy as np

from fnjm.solvers.compiled import kernel
from fnjm.solvers.gower import Readings, fill_distances, to_centres
from fnjm.solvers.lanes import WIDTH, full, load, store, total
from fnjm.solvers.layout import new_table
from fnjm.solvers.problem import Problem
from fnjm.solvers.prototypes import CHUNK, PINNED, Prototypes

# A single seeding often lands on an outlier, so the cheapest of several is kept.
DRAWS = 10
_REMEMBERED = 256


def seed(
    problem: Problem, n_regimes: int, rng: np.random.Generator, pins: np.ndarray | None = None
) -> Prototypes:
    """`pins` is (K, P), with NaN for what is to be learned."""
    if pins is None:
        pins = np.full((n_regimes, len(problem.typical)), np.nan)
    chances = rng.random((DRAWS, n_regimes))
    # No λ or φ enters here, so every point of a grid and every place of a slider has the same seedings.
    key = chances.tobytes() + pins.tobytes()
    if (known := problem.seedings.get(key)) is None:
        if len(problem.seedings) >= _REMEMBERED:
            problem.seedings.clear()
        known = problem.seedings[key] = _cheapest(problem, chances, pins)
    return Prototypes(known.centres.copy(), known.sources.copy())


def _cheapest(problem: Problem, chances: np.ndarray, pins: np.ndarray) -> Prototypes:
    # Pinned regimes are placed first, so that the others keep away from them.
    order = np.argsort(np.isnan(pins).sum(axis=1), kind="stable")
    pinned = to_centres(problem.gower, pins[order])
    sources = np.empty((*chances.shape, len(problem.typical)), np.int64)
    centres = np.empty(sources.shape, np.float32)
    scratch = new_table(problem.layout, 2)
    best = _draw(problem.readings, problem.typical, pinned, chances, Prototypes(centres, sources), scratch)
    back = order.argsort()
    return Prototypes(centres[best][back], sources[best][back])


@kernel
def _draw(
    readings: Readings,
    typical: np.ndarray,
    pinned: np.ndarray,
    chances: np.ndarray,
    out: Prototypes,
    scratch: np.ndarray,
) -> int:
    """Make a seeding for each row of `chances`, and return the number of the cheapest."""
    values, rescale = readings.values, readings.rescale
    n_cells = values.shape[1]
    n_chunks = -(-n_cells // CHUNK)
    observed, sums = np.zeros(n_chunks), np.zeros(n_chunks)
    for i in range(0, n_cells, WIDTH):
        observed[i // CHUNK] += total(load(rescale, 0, i) > 0)
    best, cheapest = 0, np.inf
    for draw in range(len(chances)):
        cost = 0.0
        for k in range(chances.shape[1]):
            # With no seed yet, or none left that differs from them all, every observed cell is as likely.
            uniform = cost == 0
            cell = _pick(
                rescale[0] if uniform else scratch[1],
                observed if uniform else sums,
                chances[draw, k],
                uniform,
            )
            for p in range(len(values)):
                source = typical[p] if np.isnan(values[p, cell]) else cell
                out.centres[draw, k, p], out.sources[draw, k, p] = values[p, source], source
                if not np.isnan(pinned[k, p]):
                    out.centres[draw, k, p], out.sources[draw, k, p] = pinned[k, p], PINNED
            cost = 0.0
            for chunk in range(n_chunks):
                first, stop = chunk * CHUNK, min((chunk + 1) * CHUNK, n_cells)
                fill_distances(readings, out.centres[draw][k : k + 1], scratch, first, stop)
                part = full(0)
                for i in range(first, stop, WIDTH):
                    nearest = min(load(scratch, 0, i), load(scratch, 1, i)) if k else load(scratch, 0, i)
                    store(scratch, 1, i, nearest)
                    part += nearest
                sums[chunk] = total(part)
                cost += sums[chunk]
        if cost < cheapest:
            best, cheapest = draw, cost
    return best


@kernel
def _pick(odds: np.ndarray, sums: np.ndarray, chance: float, uniform: bool) -> int:
    """The cell at the fraction `chance` of the cumulative odds, which `sums` holds by chunk."""
    left = 0.0
    for part in sums:
        left += part * chance
    chunk = 0
    while chunk + 1 < len(sums) and left >= sums[chunk]:
        left -= sums[chunk]
        chunk += 1
    cell = 0
    for i in range(chunk * CHUNK, min((chunk + 1) * CHUNK, len(odds))):
        if odds[i] > 0 and left >= 0:
            cell = i
            left -= 1.0 if uniform else odds[i]
    return cell
