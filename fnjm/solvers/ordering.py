"""A stable order of regimes, so that each keeps its place and colour from fit to fit."""

from __future__ import annotations

import numpy as np

from fnjm.dataset import Dataset
from fnjm.traffic.regimes import order_keys


def regime_order(data: Dataset, prototypes: np.ndarray) -> np.ndarray:
    """Ascending by occupancy, else descending by speed, else ascending by the first continuous feature.

    The remaining features break ties.
    """
    continuous = [p for p, name in enumerate(data.features) if name not in data.categories]
    return np.lexsort([*order_keys(data, prototypes), *prototypes.T[continuous], *prototypes.T][::-1])
