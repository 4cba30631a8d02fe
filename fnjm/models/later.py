"""Other data, put into the form of the data that a model was fitted to."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from fnjm.dataset import Dataset, as_dataset
from fnjm.errors import DataError

if TYPE_CHECKING:
    from fnjm.models.estimator import Estimator


def conform(model: Estimator, data: Any, weights: Any = None) -> Dataset:
    """A Dataset's features and categories are matched by name, and an array's by position."""
    later, features = as_dataset(data, weights), list(model.prototypes_.columns)
    graph, nodes = later.graph, later.nodes
    if isinstance(data, Dataset):
        sources = match_features(model, later)
        values = np.stack([_feature(model, later, name, sources.get(name)) for name in features], axis=2)
    elif later.shape[2] != len(features):
        raise DataError(
            f"The array has {later.shape[2]} features. Give the fitted ones in order: {features}."
        )
    else:
        values = later.values.copy()
        if weights is None and model.graph_.n_edges:
            graph = model.graph_
            _same_nodes(len(nodes), graph.n_nodes, "graph", "Pass the array's own weights.")
        if model.comparison_ and len(model.comparison_.levels):
            nodes = model.comparison_.nodes
            _same_nodes(len(later.nodes), len(nodes), "baseline", "Pass a Dataset, whose nodes have ids.")
    if np.isinf(values).any():
        feature = features[np.isinf(values).any(axis=(0, 1)).argmax()]
        raise DataError(
            f"The feature '{feature}' holds an infinite value. Replace it, or mark it as missing."
        )
    values[:, :, model.prototypes_.isna().any().to_numpy()] = np.nan
    return dataclasses.replace(
        later, values=values, nodes=nodes, features=features, categories=model.categories_, graph=graph
    )


def _same_nodes(given: int, fitted: int, what: str, remedy: str) -> None:
    if given != fitted:
        raise DataError(f"The array has {given} nodes, and the fitted {what} {fitted}. {remedy}")


def match_features(model: Estimator, data: Dataset) -> dict[str, str]:
    """The data's name for each fitted feature that it has. One that the fit gave no weight may be lacking."""
    fitted = list(model.prototypes_.columns)
    used = [name for name, weight in zip(fitted, model.feature_weights_, strict=True) if weight > 0]
    # A wide table's only feature is named after its file, and so is another name each week.
    if len(used) == len(data.features) == 1 and data.features[0] not in fitted:
        return {used[0]: data.features[0]}
    if lacking := [name for name in used if name not in data.features]:
        raise DataError(
            f"The data lacks the fitted feature '{lacking[0]}', and has {data.features}. Give all of {used}. "
            "`features` picks among columns, and `feature_names` names arrays and wide tables."
        )
    return {name: name for name in fitted if name in data.features}


def doubts(model: Estimator, given: Any, weights: Any = None) -> list[str]:
    """What a user should check before trusting the memberships of other data, a sentence each."""
    said = []
    sources = match_features(model, given) if isinstance(given, Dataset) else {}
    for name, source in sources.items():
        if source != name:
            said.append(f"The data's only feature, '{source}', was taken for the fitted '{name}'.")
        if unseen := [it for it in given.categories.get(source, []) if it not in model.categories_[name]]:
            more = f" and {len(unseen) - 3:,} more" if len(unseen) > 3 else ""
            listed = ", ".join(map(repr, unseen[:3])) + more
            said.append(f"The fit never saw {listed} in '{name}'. Such readings speak for no regime.")
    return said + (model.extent_.doubts(model, conform(model, given, weights)) if model.extent_ else [])


def _feature(model: Estimator, data: Dataset, name: str, source: str | None) -> np.ndarray:
    if source is None:
        return np.full(data.shape[:2], np.nan)
    if (source in data.categories) != (name in model.categories_):
        kind = "categorical" if name in model.categories_ else "continuous"
        raise DataError(f"The feature '{name}' was {kind} in the fit and is not now. Load it as {kind}.")
    column = data.values[:, :, data.features.index(source)]
    if source not in data.categories:
        return column
    known = model.categories_[name]
    # A category that the fit never saw differs from every prototype.
    codes = pd.Index(known).get_indexer(data.categories[source])
    codes = np.append(np.where(codes < 0, len(known), codes), np.nan)
    return codes[np.nan_to_num(column, nan=-1).astype(np.int64)]
