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
from fnjm.traffic.features import FREE_FLOW_QUANTILE, roles, speed_feature
from fnjm.traffic.regimes import CONGESTED, SLOWED

WHOLLY_CONGESTED = 0.6
"""A milder grade of congestion holds speeds on both sides of `CONGESTED`."""


@dataclass(frozen=True, eq=False)
class Congestion:
    feature: str
    speeds: np.ndarray
    """(T, M), NaN where there is none. Detectors write 0 for none, unless a vehicle stands on them."""
    free_flow: np.ndarray
    """(M,)"""
    queued: np.ndarray
    unknown: np.ndarray
    typical_speed: float
    """The slowest regime's."""
    n_zeros: int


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
    if occupancy := roles(data).get("occupancy"):
        speeds[(read == 0) & (data.values[:, :, data.features.index(occupancy)] > 0)] = 0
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
        slow = np.pad(speeds < CONGESTED * free_flow, ((1, 1), (0, 0)))
        queued[split] = (slow[1:-1] & (slow[:-2] | slow[2:]))[split]  # a lone slow reading may be a fault
    zeros = np.isnan(speeds) & ~np.isnan(read)
    unknown = unknown_cells(data, model) | zeros
    slowest = float(np.nanmin(prototypes))
    return Congestion(feature, speeds, free_flow, queued & ~unknown, unknown, slowest, int(zeros.sum()))


def _free_flow(speeds: np.ndarray) -> np.ndarray:
    """A node with no speeds takes the others' median."""
    own = pd.Series(quantiles(speeds, FREE_FLOW_QUANTILE))
    return own.fillna(own.median()).to_numpy()
