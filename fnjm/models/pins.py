"""Pinned prototypes: from the `pins` setting to a value for each regime and feature."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fnjm.dataset import Dataset
from fnjm.errors import DataError


def pin_table(data: Dataset, pins: Mapping[str, Sequence[Any]] | None, n_regimes: int) -> np.ndarray:
    """(K, P) in the data's units, with categories as positions and NaN for what is learned."""
    table = np.full((n_regimes, len(data.features)), np.nan)
    for feature, column in (pins or {}).items():
        if feature not in data.features:
            raise DataError(f"pins names '{feature}', which the data lacks. Choose among {data.features}.")
        values = [_number(data, feature, value) for value in column]
        table[:, data.features.index(feature)] = _spread(values, n_regimes, feature not in data.categories)
    return table


def _number(data: Dataset, feature: str, value: Any) -> float:
    if value is None:
        return math.nan
    if (names := data.categories.get(feature)) is not None:
        name = value if isinstance(value, str) else f"{value:g}"
        if name not in names:
            raise DataError(f"'{feature}' has no category '{name}' to pin. Choose among {names[:20]}.")
        return names.index(name)
    try:
        number = float(value)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise DataError(f"'{feature}' is pinned at {value!r}, but it holds numbers. Give a number.")
    return number


def _spread(values: list[float], n_regimes: int, between: bool) -> list[float]:
    """The first stays first and the last last, so that pins outlive a change of K and give grades."""
    spread = []
    for regime in range(n_regimes):
        below, rest = divmod(regime * (len(values) - 1), n_regimes - 1)
        if rest == 0:
            spread.append(values[below])
        else:
            gap = values[below + 1] - values[below] if between else math.nan
            spread.append(values[below] + gap * rest / (n_regimes - 1))
    return spread


def pinned_numbers(data: Dataset, pins: Mapping[str, Sequence[Any]] | None) -> dict[str, list[float]]:
    """By feature, every value that is pinned, whatever K is."""
    return {
        feature: [_number(data, feature, value) for value in column if value is not None]
        for feature, column in (pins or {}).items()
        if feature in data.features
    }
