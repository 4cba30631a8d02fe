"""λ in proportion to the data: it means something only beside s, the gap between the closest prototypes."""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse

from fnjm.graph import Graph

# In units of s. The least still fills gaps; the most removes spells of two steps, and merges no regimes.
LEAST, MOST = 0.03, 1.2
# What is smoothed away is about a third as long as the usual spell, less its first step.
_FRACTION = 1 / 3
# Of the agreement beyond chance. Less than this may be luck.
_SLIGHT = 0.05
_MOST_PAIRS = 2000


def over_time(labels: np.ndarray) -> float:
    """λT over s, from (T, M) unsmoothed labels that are -1 where there is no reading."""
    counts = _counts(labels)
    chance = float(((counts**2).sum(axis=0) / np.maximum(counts.sum(axis=0), 1)).sum() / max(counts.sum(), 1))
    return _from_agreement(*(_agreement(labels[lag:], labels[:-lag], chance) for lag in (1, 2)))


def over_space(labels: np.ndarray, graph: Graph) -> float:
    """λS over s, likewise, in which an edge is a step."""
    if not graph.weights.nnz:
        return LEAST
    counts, linked = _counts(labels).sum(axis=1), graph.adjacency()
    chance, rng = float((counts**2).sum() / max(counts.sum(), 1) ** 2), np.random.default_rng(0)
    some = np.sort(rng.permutation(graph.n_nodes)[:200])
    near = linked[some]
    itself = sparse.identity(graph.n_nodes, format="csr")[some]
    by_node, agreements = np.ascontiguousarray(labels.T), []
    for reached in (near, ((near @ linked) > 0) > ((near + itself) > 0)):
        rows, others = reached.nonzero()
        chosen = rng.permutation(len(rows))[:_MOST_PAIRS]
        agreements.append(_agreement(by_node[some[rows[chosen]]], by_node[others[chosen]], chance))
    return _from_agreement(*agreements)


def per_weight(graph: Graph) -> float:
    """What λS is multiplied by, for a graph whose weights do not sum to about 1 at a node."""
    linked = np.count_nonzero(graph.weights.getnnz(axis=1))
    degree = graph.weights.sum() / linked if linked else 0
    return 1.0 if degree == 0 or 0.7 <= degree <= 1.4 else 1 / degree


def _counts(labels: np.ndarray) -> np.ndarray:
    return np.array([(labels == k).sum(axis=0) for k in range(max(int(labels.max()), 0) + 1)], float)


def _agreement(first: np.ndarray, second: np.ndarray, chance: float) -> float:
    """Cohen's kappa."""
    both = (first >= 0) & (second >= 0)
    pairs = np.count_nonzero(both)
    if not pairs or chance >= 1:
        return 0.0
    return (np.count_nonzero(both & (first == second)) / pairs - chance) / (1 - chance)


def _from_agreement(near: float, far: float) -> float:
    """Noise lowers the agreement alike at one step and at two, so their ratio tells how long spells last."""
    if near < _SLIGHT or far <= 0:
        return LEAST
    further = far / (near - far) if near > far else math.inf
    return float(np.clip((_FRACTION * further / 2) ** 2, LEAST, MOST))


def rounded(value: float, digits: int = 2) -> float:
    return float(f"{value:.{digits}g}")


def ladder(centre: float) -> list[float]:
    """What a grid tries around a suggested λ: 0, and from a tenth of it to 18 times, in equal ratios."""
    return sorted({0.0, *(rounded(centre * 10 ** (step / 4)) for step in range(-4, 6))})
