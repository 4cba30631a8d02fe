"""What a project holds of a dataset and a fitted model, and the checks that it all belongs together."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

from fnjm.dataset import Dataset
from fnjm.errors import DataError
from fnjm.export.results import check_memberships
from fnjm.graph import Graph
from fnjm.models.applied import Applied
from fnjm.models.comparison import Comparison
from fnjm.models.estimator import Estimator
from fnjm.models.extent import Extent
from fnjm.models.stability import Stability
from fnjm.models.table import MODELS, name_of

PARTS = ("data", "graph", "model", "settings", "result")
_FITTED = re.compile(r"[a-z][a-z0-9_]*_")
# These follow from the rest, so a file cannot contradict itself in them.
_DERIVED = ("labels_", "categories_", "graph_", "nodes_")

Parts = dict[str, dict[str, Any]]


def unknown_parts(parts: Parts) -> list[str]:
    """The model, settings or fields of the data that only a later version has."""
    if (kind := parts["model"]["kind"]) not in MODELS:
        return [kind]
    known: dict[str, Any] = {
        "settings": MODELS[kind].settings,
        "data": [field.name for field in fields(Dataset)],
    }
    return [name for part, names in known.items() for name in parts[part] if name not in names]


def take_apart(data: Dataset, model: Any) -> Parts:
    edges = data.graph.edges
    weights = np.asarray(data.graph.weights[tuple(edges.T)], float).ravel() if len(edges) else np.empty(0)
    fitted = {name: value for name, value in sorted(vars(model).items()) if _FITTED.fullmatch(name)}
    return {
        "data": {name: value for name, value in vars(data).items() if name != "graph"},
        "graph": {"edges": edges, "weights": weights},
        "model": {"kind": name_of(model)},
        "settings": model.get_params(),
        "result": {name[:-1]: value for name, value in fitted.items() if name not in _DERIVED},
    }


def put_together(parts: Parts) -> tuple[Dataset, Any]:
    n_nodes = len(parts["data"]["nodes"])
    edges, weights = parts["graph"]["edges"], parts["graph"]["weights"]
    _require(_numbers(weights, len(edges)) and (weights >= 0).all(), "the edge weights")
    _require(edges.dtype.kind == "i" and edges.shape[1:] == (2,), "the edges")
    _require(((edges[:, 0] >= 0) & (edges[:, 0] < edges[:, 1]) & (edges[:, 1] < n_nodes)).all(), "the edges")
    data = Dataset(**parts["data"], graph=Graph.from_edges(n_nodes, edges, weights, normalise=False))

    model = MODELS[parts["model"]["kind"]].estimator().set_params(**parts["settings"])
    _require(all(_FITTED.fullmatch(f"{name}_") for name in parts["result"]), "the results' names")
    vars(model).update({f"{name}_": value for name, value in parts["result"].items()})
    model.labels_ = model.memberships_.argmax(axis=2)
    model.categories_ = {feature: list(names) for feature, names in data.categories.items()}
    model.graph_, model.nodes_ = data.graph, list(data.nodes)
    return data, model


def check(data: Dataset, model: Any, regime_names: Sequence[str] | None) -> None:
    """Run on saving too, so that no file is written that would not open.

    The kernels check no bounds: whatever they index by must be right.
    """
    if not isinstance(data, Dataset):
        raise DataError(
            "A project needs a Dataset. Wrap an array with fnjm.Dataset.from_array(values, weights)."
        )
    if not isinstance(model, Estimator) or not hasattr(model, "memberships_"):
        raise DataError("A project needs a fitted model. Call fit first.")
    check_memberships(data, model.memberships_, regime_names)
    _check_data(data)
    _check_result(data, model)


def _check_data(data: Dataset) -> None:
    n_nodes, times = len(data.nodes), data.times
    _require(_numbers(data.values, *data.shape, gaps=True), "the values")
    _require(isinstance(times, pd.Index) and times.is_monotonic_increasing, "the times")
    _require(_texts(data.nodes), "the node ids")
    _require(_texts(data.features) and len(set(data.features)) == len(data.features), "the feature names")
    _require(
        data.node_names is None or (_texts(data.node_names) and len(data.node_names) == n_nodes), "the names"
    )
    _require(data.coordinates is None or _numbers(data.coordinates, n_nodes, 2, gaps=True), "the coordinates")
    _require(
        _texts(data.notes) and _texts([data.name, *data.units, *data.units.values()]), "the notes and units"
    )
    for feature, names in data.categories.items():
        codes = data.values[:, :, data.features.index(feature)]
        _require(
            _texts(names) and np.isin(codes[~np.isnan(codes)], range(len(names))).all(), "the categories"
        )


def _check_result(data: Dataset, model: Any) -> None:
    u, prototypes = model.memberships_, model.prototypes_
    n_regimes, n_features = u.shape[2], len(data.features)
    _require(
        _numbers(u, *u.shape) and u.min() >= 0 and np.abs(u.sum(axis=2) - 1).max() < 1e-4, "the memberships"
    )
    _require(model.n_regimes == n_regimes, "the settings")
    _require(list(prototypes.columns) == data.features and len(prototypes) == n_regimes, "the prototypes")
    _require(model.categories_ == data.categories, "the categories")
    for feature, column in prototypes.items():
        names = data.categories.get(feature)
        known = (
            _numbers(column.to_numpy(), n_regimes, gaps=True)
            if names is None
            else set(column.dropna()) <= set(names)
        )
        _require(known, "the prototypes")
    fitted_on = model.graph_.weights
    _require(
        fitted_on.shape == data.graph.weights.shape and not (fitted_on != data.graph.weights).nnz, "the edges"
    )
    _require(_numbers(model.ranges_, n_features, gaps=True), "the ranges")
    _require(_numbers(model.objective_history_, len(model.objective_history_)), "the objectives")
    n_starts = len(model.start_objectives_)
    _require(
        _numbers(model.start_objectives_, n_starts) and _numbers(model.start_agreement_, n_starts),
        "the starts",
    )
    outcome = (model.objective_, model.n_iter_, model.converged_, model.collapsed_)
    _require(
        all(isinstance(x, int | float | np.generic) for x in outcome) and _texts(model.warnings_),
        "the results",
    )
    comparison = model.comparison_
    _require(
        comparison is None or (isinstance(comparison, Comparison) and comparison.suits(n_features)),
        "the baselines",
    )
    weights, found = model.feature_weights_, model.stability_
    _require(_numbers(weights, n_features) and weights.min() >= 0 and weights.any(), "the feature weights")
    continuous = [feature for feature in data.features if feature not in data.categories]
    _require(
        found is None or (isinstance(found, Stability) and found.suits(u.shape, continuous)), "the stability"
    )
    extent, applied = model.extent_, model.applied_
    _require(
        extent is None or (isinstance(extent, Extent) and extent.suits(n_regimes, n_features)), "the extent"
    )
    _require(applied is None or (isinstance(applied, Applied) and applied.suits(n_regimes)), "the origin")
    for what, array, shape, gaps in model._own_results():
        _require(_numbers(array, *shape, gaps=gaps), what)


def _require(holds: Any, what: str) -> None:
    if not holds:
        raise DataError(
            f"Something is wrong with {what}. Save a model with the data it was fitted to, both unchanged."
        )


def _numbers(array: Any, *shape: int, gaps: bool = False) -> bool:
    if not isinstance(array, np.ndarray) or array.dtype.kind != "f" or array.shape != shape:
        return False
    return bool(not np.isinf(array).any() if gaps else np.isfinite(array).all())


def _texts(items: Any) -> bool:
    return isinstance(items, list) and all(isinstance(item, str) for item in items)
