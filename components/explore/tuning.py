"""What a fit tells the controls: the values on its cards, its pins, and what the smoothing does."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from fnjm import summary
from fnjm.dataset import Dataset
from fnjm.export.results import plain_value
from fnjm.models.table import MODELS, name_of

_ROOM = 6


def prototype_text(value: Any) -> str:
    return value if isinstance(value, str) else "–" if value is None else summary.format_number(value)


def card_values(data: Dataset, model: Any, regime: int, used: list[int]) -> list[dict[str, Any]]:
    """The features in use, and after them as many others as there may be room for."""
    others = [p for p in range(len(data.features)) if p not in used][: max(_ROOM - len(used), 0)]
    held, row = ~np.isnan(model._pins_in_units(data)[regime]), model.prototypes_.iloc[regime]
    return [
        {
            "feature": data.features[p],
            "value": prototype_text(row.iloc[p]),
            "exact": plain_value(row.iloc[p]),
            "unit": data.units.get(data.features[p], ""),
            "pinned": bool(held[p]),
            "used": p in used,
        }
        for p in used + others
    ]


def pins(data: Dataset, model: Any) -> dict[str, list[Any]]:
    """The `pins` setting, with an entry for each regime."""
    held = ~np.isnan(model._pins_in_units(data))
    return {
        feature: [plain_value(x) if kept else None for x, kept in zip(column, held[:, p], strict=True)]
        for p, (feature, column) in enumerate(model.prototypes_.items())
        if held[:, p].any()
    }


def effects(data: Dataset, model: Any) -> dict[str, str]:
    """By setting, a line on what its value does to this data."""
    if MODELS[name_of(model)].lambdas or len(data.times) < 2:
        return {}
    steps = model._reach()
    if steps >= len(data.times):
        return {"lambda_t": "Smooths away almost every change."}
    if steps < math.sqrt(2):  # A single step is lifted twice as far as the formula says.
        return {"lambda_t": f"Keeps even spells of {summary.format_duration(data.times, 1)}."}
    shortest = summary.format_duration(data.times, math.ceil(steps))
    return {"lambda_t": f"Smooths away spells under about {shortest}."}
