"""The Gower dissimilarity: the weighted mean, over the features observed, of range-scaled differences."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from fnjm.dataset import Dataset
from fnjm.errors import DataError
from fnjm.solvers.compiled import kernel
from fnjm.solvers.lanes import WIDTH, full, load, store
from fnjm.solvers.layout import Layout, new_table, pack


class Gower(NamedTuple):
    """Per feature: what is needed to compare two readings."""

    weights: np.ndarray
    """Sums to 1."""
    categorical: np.ndarray
    ranges: np.ndarray
    """0 for a constant feature, which then contributes nothing; 1 for a categorical one."""
    origins: np.ndarray
    """Taken off before rounding to float32, so that a large offset does not swallow the differences."""


class Readings(NamedTuple):
    """The data as the kernels read it. Prototypes in these units are called centres."""

    values: np.ndarray
    """(P, cells) in units of the range, NaN where missing."""
    weights: np.ndarray
    categorical: np.ndarray
    rescale: np.ndarray
    """(1, cells) one over the weight of the features observed in the cell; 0 where there is none."""


def make_gower(data: Dataset, feature_weights: Any = None) -> Gower:
    low, high = _extremes(np.ascontiguousarray(data.values, float))
    weights = share_weights(data.features, feature_weights)
    seen = low <= high
    if not (seen & (weights > 0)).any():
        raise DataError(
            "Every reading of the features in use is missing. Choose features that have readings."
        )
    low, high = np.where(seen, low, 0), np.where(seen, high, 0)
    for name, smallest, greatest in zip(data.features, low, high, strict=True):
        if max(-smallest, greatest) > 1e300:
            raise DataError(
                f"The feature '{name}' holds an infinite value. Replace it, or mark it as missing."
            )
    categorical = np.array([name in data.categories for name in data.features])
    ranges = np.where(categorical, 1.0, np.where(high - low > 1e-300, high - low, 0))
    return Gower(weights, categorical, ranges, np.where(categorical, 0.0, np.clip(0, low, high)))


def share_weights(features: list[str], given: Any) -> np.ndarray:
    """Each feature's share of the weight, from the `feature_weights` setting."""
    if given is None:
        given = np.ones(len(features))
    elif isinstance(given, Mapping) or hasattr(given, "to_dict"):
        given = dict(given)
        if unknown := [name for name in given if name not in features]:
            raise DataError(
                f"feature_weights names {unknown}, which the data lacks. Choose among {features}."
            )
        given = [given.get(name, 1.0) for name in features]
    try:
        weights = np.array(given, float)
    except (TypeError, ValueError):
        weights = np.empty(0)
    if weights.shape != (len(features),) or not np.isfinite(weights).all() or (weights < 0).any():
        raise DataError(f"feature_weights is {given!r}. Give a number of 0 or more for each of {features}.")
    if not weights.any():
        raise DataError("Every feature has weight 0. Give at least one feature a positive weight.")
    weights /= weights.max()
    # Smaller weights would overflow float32 in a cell where nothing else was observed.
    return np.where(weights < 1e-20, 0, weights) / weights.sum()


@kernel
def _extremes(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    n_times, n_nodes, n_features = values.shape
    low, high = np.empty(n_features), np.empty(n_features)
    for p in range(n_features):
        low[p], high[p] = np.inf, -np.inf
    for t in range(n_times):
        for p in range(n_features):
            smallest, greatest = low[p], high[p]
            for m in range(n_nodes):
                value = values[t, m, p]
                smallest = value if value < smallest else smallest
                greatest = value if value > greatest else greatest
            low[p], high[p] = smallest, greatest
    return low, high


def per_range(gower: Gower) -> np.ndarray:
    return np.divide(1, gower.ranges, out=np.zeros(len(gower.ranges)), where=gower.ranges > 0)


def to_centres(gower: Gower, prototypes: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray((prototypes - gower.origins) * per_range(gower), np.float32)


def make_readings(values: np.ndarray, gower: Gower, layout: Layout, features: np.ndarray) -> Readings:
    """With a row for each of `features`, among which are all that have weight."""
    table = pack(layout, values, np.nan, gower.origins, per_range(gower), features)
    weights = gower.weights[features].astype(np.float32)
    readings = Readings(table, weights, gower.categorical[features], new_table(layout, 1))
    _fill_rescale(readings)
    return readings


@kernel
def _fill_rescale(readings: Readings) -> None:
    values, weights, _, rescale = readings
    for i in range(0, values.shape[1], WIDTH):
        observed = full(0)
        for p in range(len(weights)):
            value = load(values, p, i)
            observed += weights[p] * (value == value)
        store(rescale, 0, i, (observed > 0) / max(observed, 1e-30))


@kernel
def fill_distances(readings: Readings, centres: np.ndarray, out: np.ndarray, first: int, stop: int) -> None:
    """Write the dissimilarity of the cells `first:stop` to each centre into the table `out`."""
    values, weights, categorical, rescale = readings
    for k in range(len(centres)):
        for i in range(first, stop, WIDTH):
            distance = full(0)
            for p in range(len(weights)):
                gap = max(abs(load(values, p, i) - centres[k, p]), 0)  # A missing reading gives 0.
                distance += weights[p] * (min(gap, 1) if categorical[p] else gap)
            store(out, k, i, distance * load(rescale, 0, i))


def distances(values: np.ndarray, prototypes: np.ndarray, gower: Gower) -> np.ndarray:
    """(T, M, K) in float64, between (T, M, P) values and (K, P) prototypes in the data's units."""
    out = np.empty((*values.shape[:2], len(prototypes)))
    _distances(values, prototypes, gower, per_range(gower), out)
    return out


@kernel
def _distances(
    values: np.ndarray, prototypes: np.ndarray, gower: Gower, unit: np.ndarray, out: np.ndarray
) -> None:
    n_nodes = values.shape[1]
    readings = np.empty(n_nodes)
    sums, observed = np.empty((len(prototypes), n_nodes)), np.empty((len(prototypes), n_nodes))
    for t in range(len(values)):
        for k in range(len(prototypes)):
            for m in range(n_nodes):
                sums[k, m] = observed[k, m] = 0.0
        for p, weight in enumerate(gower.weights):
            if weight == 0:
                continue
            for m in range(n_nodes):
                readings[m] = values[t, m, p]
            per_unit, most = unit[p], 1.0 if gower.categorical[p] else np.inf
            for k in range(len(prototypes)):
                centre = prototypes[k, p]
                for m in range(n_nodes):
                    gap = abs(readings[m] - centre) * per_unit
                    sums[k, m] += weight * (gap if gap < most else most) if gap == gap else 0.0
                    observed[k, m] += weight if gap == gap else 0.0
        for k in range(len(prototypes)):
            for m in range(n_nodes):
                sums[k, m] = sums[k, m] / observed[k, m] if observed[k, m] > 0 else 0.0
            for m in range(n_nodes):
                out[t, m, k] = sums[k, m]
