"""What it means to look for congestion: speed alone, against each station's own free-flow speed."""

from __future__ import annotations

from typing import Any

import numpy as np

from fnjm.dataset import Dataset
from fnjm.errors import DataError
from fnjm.traffic.features import FREE_FLOW_QUANTILE, speed_feature
from fnjm.traffic.regimes import CONGESTED

_FREE = 0.95


def speed_of(data: Dataset) -> str:
    if (speed := speed_feature(data)) is None:
        raise DataError(
            f"Congestion is found from the speed of road traffic, and none of {data.features} is known as "
            "that. Name the feature 'traffic speed', or look for 'low:NAME'."
        )
    return speed


def comparison(data: Dataset) -> dict[str, Any]:
    """The settings that say what is compared. Flow and occupancy would split the day from the night."""
    speed = speed_of(data)
    return {
        "feature_weights": {feature: 0.0 for feature in data.features if feature != speed} or None,
        "baseline": "node",
        "baseline_quantile": FREE_FLOW_QUANTILE,
        "ranges": "robust",
    }


def grades(n_regimes: int) -> np.ndarray:
    """Shares of the free-flow speed, falling evenly, such that two of them meet where congestion begins."""
    return np.linspace(_FREE, 2 * CONGESTED - _FREE, n_regimes + n_regimes % 2)[:n_regimes]


def has_jam(slow: np.ndarray, data: Dataset) -> bool:
    """Whether any slow reading has another beside it, in time or along an edge. A lone one may be a fault."""
    if (slow[1:] & slow[:-1]).any():
        return True
    return bool((slow[:, data.graph.edges[:, 0]] & slow[:, data.graph.edges[:, 1]]).any())


def reason(speed: str, jammed: bool) -> str:
    limit = f"below {CONGESTED:.0%} of a station's own free-flow speed"
    if not jammed:
        return f"There is no jam in this data: {speed} never stays {limit}."
    return f"This is road traffic, so a jam is {speed} {limit}."
