"""The data of a fit, for what judges that fit."""

from __future__ import annotations

import dataclasses
from typing import Any

from fnjm.dataset import Dataset, as_dataset
from fnjm.errors import DataError
from fnjm.models.estimator import Estimator


def as_fitted(model: Estimator, data: Any) -> Dataset:
    """An array lies on the fitted graph."""
    if not model.__sklearn_is_fitted__():
        raise DataError("The model is not fitted yet. Call fit first.")
    given, features = as_dataset(data), list(model.prototypes_.columns)
    if given.shape != (*model.labels_.shape, len(features)) or (given is data and given.features != features):
        raise DataError("The model was fitted to other data. Give the data that it was fitted to.")
    if given is data:
        return given
    return dataclasses.replace(given, graph=model.graph_, features=features, categories=model.categories_)
