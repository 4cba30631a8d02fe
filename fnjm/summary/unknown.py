"""The cells that no reading supports. A fit gives them memberships too, but those say nothing."""

from __future__ import annotations

from typing import Any

import numpy as np

from fnjm.dataset import Dataset
from fnjm.graph import Graph
from fnjm.summary.times import longest_bridge

LEAST_WEIGHT = 0.25  # of a typical node's links; across weaker ones little of a hidden jam is recovered
CHUNK_CELLS = 2**22


def unknown_cells(data: Dataset, model: Any = None) -> np.ndarray:
    """(T, M): true where no reading supports the regime that the fitted `model` gives.

    A cell is known if it has a reading of a feature in use, if its neighbours have (with λS above 0), or if
    it lies in a gap of at most three steps, or six within half an hour (with λT above 0).
    With no model, these are the cells that are unknown whatever the features and the smoothing.
    A fitted node that other data lacks altogether is unknown. Online, a gap is unknown once it is too long.
    """
    applied = getattr(model, "applied_", None)
    missing = np.ones(data.shape[:2], bool)
    for position in _positions_in_use(data, model):
        missing &= np.isnan(data.values[:, :, position])
    if missing.any() and _smooths(model, "lambda_s"):
        missing = _unheard(missing, data.graph)
    if missing.any() and _smooths(model, "lambda_t"):
        too_long = _overdue if applied and applied.online else _long_gaps
        missing = too_long(missing, longest_bridge(data.times))
    if applied and (absent := set(applied.absent_nodes)):
        missing[:, [node in absent for node in data.nodes]] = True
    return missing


def feature_weights(model: Any) -> dict[str, float]:
    """Each fitted feature's share of the weight."""
    return dict(zip(model.prototypes_.columns, map(float, model.feature_weights_), strict=True))


def _positions_in_use(data: Dataset, model: Any) -> list[int]:
    if model is None:
        return list(range(len(data.features)))
    weights = feature_weights(model)
    weighted = {feature for feature, weight in weights.items() if weight > 0}
    # A constant feature tells no regime from another.
    used = weighted & {f for f, spread in zip(weights, model.ranges_, strict=True) if spread > 0} or weighted
    named = [p for p, feature in enumerate(data.features) if feature in used]
    # A later array has the fitted features in their order, but not their names.
    return named or [p for p, feature in enumerate(weights) if feature in used]


def _smooths(model: Any, penalty: str) -> bool:
    return model is None or bool(model._used(penalty) > 0)


def _unheard(missing: np.ndarray, graph: Graph) -> np.ndarray:
    """The missing cells whose links to nodes with a reading weigh too little beside a typical node's."""
    totals = np.asarray(graph.weights.sum(axis=1)).ravel()
    if not totals.any():
        return missing
    least, unheard = LEAST_WEIGHT * np.median(totals[totals > 0]), missing.copy()
    gappy = np.flatnonzero(missing.any(axis=0))
    links, batch = graph.weights[gappy], max(1, CHUNK_CELLS // graph.n_nodes)
    for start in range(0, len(missing), batch):
        times = slice(start, start + batch)
        heard = links @ ~missing[times].T
        unheard[times, gappy] &= (heard < least).T
    return unheard


def _overdue(missing: np.ndarray, bridged: int) -> np.ndarray:
    """The missing cells with no reading in the `bridged` steps before them."""
    overdue = missing.copy()
    for offset in range(1, bridged + 1):
        overdue[offset:] &= missing[:-offset]
    return overdue


def _long_gaps(missing: np.ndarray, bridged: int) -> np.ndarray:
    """The missing cells in runs of more than `bridged` steps, or at a node that has nothing else."""
    room = max(len(missing) - bridged, 0)
    opens = missing[:room].copy()
    for offset in range(1, bridged + 1):
        opens &= missing[offset : offset + room]
    long = np.tile(missing.all(axis=0), (len(missing), 1))
    for offset in range(bridged + 1):
        long[offset : offset + room] |= opens
    return long
