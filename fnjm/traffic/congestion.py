"""Which cells a fit puts in a queue."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fnjm.dataset import Dataset
from fnjm.errors import DataError
from fnjm.models.comparison import quantiles
from fnjm.summary import unknown_cells
from fnjm.traffic.features import FREE_FLOW_QUANTILE, speed_feature
from fnjm.traffic.regimes import CONGESTED, SLOWED

WHOLLY_CONGESTED = 0.6
"""A milder grade of congestion holds speeds on both sides of `CONGESTED`."""


@dataclass(frozen=True, eq=False)
class Congestion:
    feature: str
    speeds: np.ndarray
    """(T, M), NaN where there is none. Detectors write 0 for none."""
    free_flow: np.ndarray
    """(M,)"""
    queued: np.ndarray
    unknown: np.ndarray
    typical_speed: float
    """The slowest regime's."""


def find_congestion(data: Dataset, model: Any) -> Congestion | None:
    """None if the data has no speed of traffic, or the fitted `model` no congested regime."""
    if not hasattr(model, "memberships_"):
        raise DataError("The model is not fitted. Pass fnjm.suggest(data).fit(data).")
    if model.memberships_.shape[:2] != data.shape[:2] or len(model.prototypes_.columns) != data.shape[2]:
        raise DataError("The model was fitted to other data. Pass the data that it was fitted to.")
    if (feature := speed_feature(data)) is None:
        return None
    position = data.features.index(feature)
    read = data.values[:, :, position]
    speeds = np.where(read > 0, read, np.nan)
    free_flow = _free_flow(speeds)
    # A model fitted to the bare array has the features in their order, but not their names.
    named = feature in model.prototypes_.columns
    prototypes = (model.prototypes_[feature] if named else model.prototypes_.iloc[:, position]).to_numpy(
        float
    )
    shares = prototypes / np.median(free_flow)
    if not (shares < CONGESTED).any():
        return None

    labels = model.labels_
    queued = (shares < CONGESTED)[labels]
    borderline = (shares >= WHOLLY_CONGESTED) & (shares < SLOWED) & (shares > np.nanmin(shares))
    if borderline.any():
        split = borderline[labels] & ~np.isnan(speeds)
        queued[split] = (speeds < CONGESTED * free_flow)[split]
    unknown = unknown_cells(data, model) | (read <= 0)
    return Congestion(feature, speeds, free_flow, queued & ~unknown, unknown, float(np.nanmin(prototypes)))


def _free_flow(speeds: np.ndarray) -> np.ndarray:
    """A node with no speeds takes the others' median."""
    own = pd.Series(quantiles(speeds, FREE_FLOW_QUANTILE))
    return own.fillna(own.median()).to_numpy()
